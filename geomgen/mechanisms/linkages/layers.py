"""The order of the stack: a layer for each plate, so that nothing meets anything else through the whole cycle."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from itertools import combinations, product

import numpy as np

from geomgen.errors import InfeasibleGeometry
from geomgen.mechanisms.linkages.chain import CRANK, FRAME
from geomgen.mechanisms.linkages.hulls import Hull, circle, separation
from geomgen.mechanisms.linkages.ordering import Ordering, Rule, Step, above, level_with
from geomgen.mechanisms.linkages.plates import COVER, Kit, Pin
from geomgen.mechanisms.linkages.running import Run


@dataclass(frozen=True)
class _Shape:
    """An outline on a link. Equal ones are compared with another only once."""

    link: str
    discs: bytes
    hull: Hull = field(compare=False)


@dataclass(frozen=True)
class _Thing:
    name: str
    shape: _Shape
    carriers: list[str]
    """It fills the layers between these plates."""


@dataclass(frozen=True, eq=False)
class Sweep:
    """Tells which outlines cross in plan as the links move."""

    run: Run
    _known: dict[tuple[_Shape, _Shape, float], bool] = field(default_factory=dict)

    def meet(self, first: _Shape, second: _Shape, least: float) -> bool:
        if (first, second, least) not in self._known:
            self._known[first, second, least] = self._meet(first, second, least)
        return self._known[first, second, least]

    def _meet(self, first: _Shape, second: _Shape, least: float) -> bool:
        """Between two sampled positions, things come nearer by at most half of the way that they move."""
        here, there = self.run.state.places[first.link], self.run.state.places[second.link]
        origins = (there.origin.value - here.origin.value) / here.heading.value
        headings = there.heading.value / here.heading.value
        steps = abs(np.diff(origins[:, None] + headings[:, None] * second.hull.bare.centers, axis=0)).max(1)
        traveled = np.r_[0, steps.cumsum()]
        for stride in (16, 1):
            picks = np.r_[: len(steps) : stride, len(steps)]
            distances = separation(first.hull, second.hull, origins[picks], headings[picks])
            if distances.min() < least:
                return True
            if (distances[:-1] + distances[1:] - np.diff(traveled[picks])).min() / 2 >= least:
                return False
        return True


def find_layers(kit: Kit, sweep: Sweep, fixed: Mapping[str, int]) -> dict[str, int]:
    """With the frame, which is layer 0, in few plates; then the lowest stack; then the shortest pins."""
    carriers = [plate.name for plate in kit.plates.values() if not plate.host]
    pieces = [name for name in carriers if kit.plates[name].link == FRAME]
    moving = [name for name in carriers if name not in pieces]
    order = Ordering([FRAME, COVER, *carriers], [*_clashes(kit, sweep), *_framing(kit, pieces, moving)])
    steps = [*above([FRAME], moving), *above(moving, [COVER]), *above([FRAME], pieces, 0), *above(pieces, [COVER], 0)]
    if not order.demand(steps + [step for name, layer in fixed.items() for step in level_with(FRAME, name, layer)]):
        raise InfeasibleGeometry(f"leaves no order of layers in which the parts clear each other: {order.obstacle}")
    for first, second in (*combinations([FRAME, *pieces], 2), *product([COVER], pieces)):
        order.demand(level_with(first, second))
    for things in ([FRAME, COVER], *(pin.carriers for pin in kit.pins.values())):
        span = max(order.levels[name] for name in things) - min(order.levels[name] for name in things)
        while order.demand(above(things, things, -span)):
            span -= 1
    return {name: order.levels[name] for name in carriers}


def _clashes(kit: Kit, sweep: Sweep) -> Iterator[Rule]:
    """Two things that cross in plan may share no layer."""

    def thing(name: str, link: str, hull: Hull, carriers: list[str]) -> _Thing:
        return _Thing(name, _Shape(link, hull.centers.tobytes() + hull.radii.tobytes(), hull), carriers)

    plates, blocks, pins = list[_Thing](), list[_Thing](), dict[Pin, _Thing]()
    for plate in kit.plates.values():
        if plate.link != FRAME:
            (blocks if plate.block else plates).append(
                thing(plate.name, plate.link, kit.outline(plate), [plate.carrier])
            )
    for pin in kit.pins.values():
        hull = circle(pin.plates[0].bores[pin.name], kit.sizes.collar(pin.diameter))
        pins[pin] = thing(pin.label, pin.plates[0].link, hull, pin.carriers)
    for first, second in (
        *combinations(plates, 2),
        *((first, second) for first, second in combinations(blocks, 2) if first.carriers == second.carriers),
        *((plate, pin) for plate, pin in product(plates, pins.values()) if plate.name not in pin.carriers),
        *((pins[one], pins[other]) for one, other in combinations(pins, 2) if not {*one.plates} & {*other.plates}),
    ):
        if sweep.meet(first.shape, second.shape, kit.sizes.pin / 20):
            yield Rule(f"{first.name} meets {second.name}", _apart(first.carriers, second.carriers))


def _framing(kit: Kit, pieces: list[str], moving: list[str]) -> Iterator[Rule]:
    """A plate of the frame has its layer to itself, and only its own pins go through it."""
    for piece, name in product(pieces, moving):
        yield Rule(f"{name} meets the {piece}", _apart([piece], [name]))
    for first, second in combinations(pieces, 2):
        if kit.crowded(*kit.seats(kit.plates[first]).values(), *kit.seats(kit.plates[second]).values()):
            yield Rule(f"the {first} meets the {second}", _apart([first], [second]))
    for pin in kit.pins.values():
        own = [name for name in pin.carriers if name in pieces]
        for piece in (piece for piece in pieces if piece not in own):
            ways = [*(level_with(piece, name) for name in own), *_apart([piece], pin.carriers)]
            yield Rule(f"{pin.label} meets the {piece}", ways)
        if pin.shaft and pin.shaft.link == CRANK:
            yield Rule("the crank's shaft cannot stand out", [level_with(side, own[0]) for side in (FRAME, COVER)])
        if len(pin.carriers) > 2 and pin.tight:
            ends = [_apart([end.carrier], [name for name in pin.carriers if name != end.carrier]) for end in pin.tight]
            yield Rule(f"{pin.label} would need two heads", [way for ways in ends for way in ways])


def _apart(first: list[str], second: list[str]) -> list[list[Step]]:
    return [above(first, second), above(second, first)]
