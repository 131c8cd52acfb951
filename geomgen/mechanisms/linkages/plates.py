"""The flat pieces of a plane linkage, and the pins through them, before they are stacked."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import reduce
from itertools import combinations, islice, pairwise, permutations, product
from operator import or_

import numpy as np

from geomgen.errors import InfeasibleGeometry
from geomgen.mechanisms.linkages.chain import FRAME, Chain
from geomgen.mechanisms.linkages.hardware import Shaft, Sizes, shaft
from geomgen.mechanisms.linkages.hulls import Hull, box, circle, separation
from geomgen.mechanisms.linkages.keys import ShaftKeys
from geomgen.mechanisms.linkages.running import Run

COVER = "cover"

Webs = Mapping[str, tuple[str, ...]]
"""For links built up like a crankshaft: their pins and slots in order, with a web from each to the next."""


@dataclass(eq=False)
class Plate:
    """A piece of a link, in the link's coordinates. The frame starts as one for each pivot and guide."""

    name: str
    link: str
    bores: dict[str, complex] = field(default_factory=dict)
    """By pin."""
    slots: dict[str, Hull] = field(default_factory=dict)
    marks: dict[str, complex] = field(default_factory=dict)
    """Points that are no joints."""
    block: Hull | None = None
    host: "Plate | None" = None
    """The outline of a block, and the plate in whose slot and layer it lies."""

    @property
    def carrier(self) -> str:
        """The plate that decides its layer."""
        return (self.host or self).name


@dataclass(eq=False)
class Pin:
    name: str
    diameter: float
    plates: list[Plate] = field(default_factory=list)
    shaft: Shaft | None = None
    """On a pivot of the frame."""
    post: bool = False
    """Whether it joins pieces of one link, and is tight in all."""

    @property
    def label(self) -> str:
        return self.name if self.post else f"pin {self.name}"

    @property
    def carriers(self) -> list[str]:
        return [*dict.fromkeys(plate.carrier for plate in self.plates)]

    def keyed(self, plate: Plate) -> Shaft | None:
        """Its shaft, if it is one and the plate turns with it."""
        return self.shaft if self.shaft and self.shaft.link == plate.link else None

    @property
    def tight(self) -> list[Plate]:
        """The plates that it must be fast in. If there are none, any one will do."""
        links = [plate.link for plate in self.plates]
        return [plate for plate in self.plates if links.count(plate.link) > 1 or self.keyed(plate)]


@dataclass(eq=False)
class Kit:
    sizes: Sizes
    output: str
    plates: dict[str, Plate] = field(default_factory=dict)
    pins: dict[str, Pin] = field(default_factory=dict)

    def drill(self, plate: Plate, pin: str, at: complex, post: bool = False) -> None:
        plate.bores[pin] = at
        self.pins.setdefault(pin, Pin(pin, self.sizes.pin, post=post)).plates.append(plate)

    def seats(self, plate: Plate) -> dict[str, Hull]:
        """The room that each pin's spacer, head or hub takes on a plate, and each slot."""
        seats = {}
        for name, at in plate.bores.items():
            pin = self.pins[name]
            hub = held.reach if (held := pin.keyed(plate)) else 0
            seats[name] = circle(at, max(self.sizes.collar(pin.diameter), hub))
        return seats | plate.slots

    def outline(self, plate: Plate) -> Hull:
        if plate.block:
            return plate.block
        wall = self.sizes.wall
        discs = [slot.grown(1.5 * wall) for slot in plate.slots.values()]
        discs += [circle(at, self.sizes.width / 2) for at in plate.marks.values()]
        for name, at in plate.bores.items():
            pin = self.pins[name]
            boss = held.boss(wall) if (held := pin.keyed(plate)) else 0
            discs.append(circle(at, max(pin.diameter / 2 + wall, boss)))
        return reduce(or_, discs)

    def crowded(self, first: Hull, second: Hull) -> bool:
        return bool(separation(first, second)[0] < self.sizes.pin / 20)


def built_up(chain: Chain, most: int) -> list[Webs]:
    """Ways to make links of webs, so that a rod can pass between them: one link first, then two."""

    def orders(link: str) -> Iterator[tuple[str, ...]]:
        pins = [name for name, members in chain.pins.items() if link in members]
        features = [name for name, guide in chain.guides.items() if guide.link == link] + pins
        for middle in permutations(pins, len(features) - 2) if len(features) > 2 else ():
            first, last = (name for name in features if name not in middle)
            yield first, *middle, last

    options = {link: [*islice(orders(link), most)] for link in chain.links[1:] if link not in chain.slides}
    groups = (links for count in (1, 2, 3) for links in combinations(filter(options.get, options), count))
    ways = (dict(zip(links, way, strict=True)) for links in groups for way in product(*map(options.__getitem__, links)))
    return [*islice(ways, most)]


def make_kit(run: Run, sizes: Sizes, shafts: Mapping[str, tuple[str, ShaftKeys]], webs: Webs) -> Kit:
    """`shafts` holds, for links on the frame, the name of their table in the spec and its keys."""
    chain, kit = run.chain, Kit(sizes, run.chain.output)

    def pieces(link: str, feature: str) -> list[Plate]:
        numbers = [number for number, ends in enumerate(pairwise(webs.get(link, ())), 1) if feature in ends] or [1]
        names = [link if number == 1 else f"{link}_web_{number}" for number in numbers]
        names = [f"{FRAME} at {feature}"] if link == FRAME else names
        return [kit.plates.setdefault(name, Plate(name, link)) for name in names]

    for name, members in chain.pins.items():
        for link, at in members.items():
            for plate in pieces(link, name):
                kit.drill(plate, name, at)
    for name, point in chain.points.items():
        if name not in chain.pins and point.link != FRAME:
            pieces(point.link, name)[0].marks[name] = point.at
    # Later links first, as the slots that they need decide whether an earlier slider can be a plain block.
    travels: dict[str, list[float]] = {}
    for link, name in reversed(chain.slides.items()):
        guide, slid = chain.guides[name], run.state.slid(link).value
        slider = _slider(kit, run, pieces(link, name)[0])
        assert slider.block
        slider.host = pieces(guide.link, name)[0]
        ends = travels.setdefault(name, [])
        ends += [slid.min() + slider.block.centers.real.min(), slid.max() + slider.block.centers.real.max()]
        beyond = sizes.corner + sizes.pin / 4
        first_end, last_end = round(min(ends) - beyond, 2), round(max(ends) + beyond, 2)  # the travel is sampled
        slot = box(first_end, last_end, sizes.block + sizes.clearance, sizes.corner)
        slider.host.slots[name] = slot.placed(guide.through, guide.direction)
    for pin in kit.pins.values():
        if pin.plates[0].link == FRAME:
            link = pin.plates[1].link
            others = [
                seat for web in pieces(link, pin.name) for name, seat in kit.seats(web).items() if name != pin.name
            ]
            room = min((separation(seat, circle(0, 0))[0] for seat in others), default=np.inf) - sizes.pin / 10
            pin.shaft = shaft(link, *shafts.get(link, ("", ShaftKeys())), sizes, room)
            pin.diameter = pin.shaft.diameter
        if len({plate.link for plate in pin.tight}) > 1:
            raise InfeasibleGeometry(f"needs {pin.label} to be fast in two links")
    for plate in kit.plates.values():
        for (first, seat), (second, other) in combinations(kit.seats(plate).items(), 2):
            if kit.crowded(seat, other):
                raise InfeasibleGeometry(f"leaves no metal between {first} and {second} on the {plate.link}")
    return kit


def _outward(run: Run, link: str) -> int:
    """The direction, along a slider's X axis, that leads away from the crank."""
    place = run.state.places[link]
    return (
        1
        if ((place.origin.value - run.state.point(run.chain.pivot).value) / place.heading.value).real.mean() > -1e-6
        else -1
    )


def _overrun(run: Run, link: str, side: int, band: float) -> float:
    """How far out along a slider's X axis the earlier links' pins come, where they cross its guide in the frame."""
    chain, state, line = run.chain, run.state, run.state.line(run.chain.slides[link])
    earlier = chain.links[1 : chain.links.index(link)] if chain.guides[chain.slides[link]].link == FRAME else []
    paths = [
        state.point(name).value
        for name, members in chain.pins.items()
        if {*members} & {*earlier} and link not in members
    ]
    seen = (np.reshape(paths, (-1, len(line.origin.value))) - line.origin.value) / line.heading.value
    return (side * seen.real)[abs(seen.imag) < band].max(initial=-np.inf) - (side * state.slid(link).value).min()


def _slider(kit: Kit, run: Run, plate: Plate) -> Plate:
    """The piece that runs in the slot: the link itself if it has just its pin, else a shoe on two posts beside it."""
    sizes, side = kit.sizes, _outward(run, plate.link)
    if not (plate.slots or plate.marks) and [*plate.bores.values()] == [0]:
        plate.block = box(-1.5 * sizes.pin, 1.5 * sizes.pin, sizes.block, sizes.corner)
        return plate
    seats = [*kit.seats(plate).values(), *(circle(at, sizes.pin) for at in plate.marks.values())]
    near = max((side * seat.centers.real + seat.radii).max() for seat in seats) + 1.5 * sizes.pin
    near = max(near, _overrun(run, plate.link, side, 2 * sizes.width) + 2 * sizes.width)
    posts = sorted([side * near, side * (near + 3 * sizes.pin)])
    shoe = kit.plates[f"{plate.name}_shoe"] = Plate(f"{plate.name}_shoe", plate.link)
    shoe.block = box(posts[0] - sizes.pin, posts[1] + sizes.pin, sizes.block, sizes.corner)
    for number, at in enumerate(posts, 1):
        for member in (shoe, plate):
            kit.drill(member, f"{plate.name} post {number}", at, post=True)
    return shoe
