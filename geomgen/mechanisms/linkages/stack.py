"""From plates in their layers to parts and instances."""

from collections.abc import Callable, Mapping
from itertools import pairwise
from math import pi

import numpy as np

from geomgen.geometry.contour import hole
from geomgen.geometry.numbers import Array
from geomgen.geometry.pose import Pose, rotation, translation
from geomgen.geometry.shape import BLUED, BRASS, STEEL
from geomgen.mechanisms.linkages.assembly import Assembly, remembered
from geomgen.mechanisms.linkages.chain import CRANK, FRAME
from geomgen.mechanisms.linkages.hardware import link_part, pin_part, spacer_part, with_keyseats
from geomgen.mechanisms.linkages.hulls import circle
from geomgen.mechanisms.linkages.plates import COVER, Kit, Pin, Plate
from geomgen.mechanisms.linkages.running import Run
from geomgen.model.assembly import Motion

_COLORS = ((0.72, 0.36, 0.28), BLUED, (0.36, 0.58, 0.44), (0.55, 0.44, 0.66))


def stack(kit: Kit, run: Run, layers: Mapping[str, int]) -> Assembly:
    sizes, assembly = kit.sizes, Assembly()
    shafts = {plate.name: held for pin in kit.pins.values() for plate in pin.plates if (held := pin.keyed(plate))}
    heights = np.full(max(layers.values()) + 1, sizes.thickness + sizes.gap)
    for name, shaft in shafts.items():
        layer = layers[kit.plates[name].carrier]
        heights[layer] = max(heights[layer], sizes.thickness + sizes.gap + shaft.hub_length)
    floors = np.r_[0, heights.cumsum()]
    bottoms = {name: float(floors[layers[plate.carrier]]) for name, plate in kit.plates.items()}

    @remembered
    def link_poses(angles: Array) -> dict[str, Pose]:
        places = run.at(run.cycle.held(angles)).places.items()
        return {
            link: translation(at.value.real, at.value.imag) @ rotation(np.angle(to.value)) for link, (at, to) in places
        }

    def on(link: str, seat: Pose) -> Motion:
        return lambda angles: link_poses(angles)[link] @ seat

    tight = {name: _tight_plates(pin, bottoms) for name, pin in kit.pins.items()}
    for name, plate in kit.plates.items():
        holes = [slot.contour(hole=True) for slot in plate.slots.values()]
        for pin in (kit.pins[bore] for bore in plate.bores):
            if not pin.keyed(plate):
                bore = pin.diameter + sizes.clearance * (plate not in tight[pin.name])
                holes.append(hole(bore / 2, plate.bores[pin.name]))
        taken = [*kit.seats(plate).values()]
        for at in plate.marks.values():
            if not any(kit.crowded(seat, circle(at, sizes.pin / 2)) for seat in taken):
                taken.append(circle(at, sizes.pin / 2))
                holes.append(hole(sizes.pin / 2, at))
        own = _COLORS[[*kit.plates].index(plate.link) % len(_COLORS) - 1]
        color = STEEL if plate.link == FRAME else BRASS if plate.block else own
        part = link_part(kit.outline(plate).contour(), holes, sizes.thickness, shafts.get(name), color)
        assembly.add(name, part, on(plate.link, translation(z=bottoms[name])))
    for pin in kit.pins.values():
        _add_pin(assembly, kit, pin, tight[pin.name], bottoms, on)
    return assembly


def _tight_plates(pin: Pin, bottoms: Mapping[str, float]) -> list[Plate]:
    """A pin is pressed into the plate at one end, a block if it can be, and its head holds the others on."""
    plates = sorted(pin.plates, key=lambda plate: bottoms[plate.name])
    return pin.tight or [plates[-1] if plates[-1].block and not plates[0].block else plates[0]]


def _add_pin(
    assembly: Assembly,
    kit: Kit,
    pin: Pin,
    tight: list[Plate],
    bottoms: Mapping[str, float],
    on: Callable[[str, Pose], Motion],
) -> None:
    """With its spacers. One that is tight at both ends has no head."""
    sizes, at, label, link = kit.sizes, tight[0].bores[pin.name], pin.name.replace(" ", "_"), tight[0].link
    plates = sorted(pin.plates, key=lambda plate: bottoms[plate.name])
    hubs = [held.hub_length if (held := pin.keyed(plate)) else 0 for plate in plates]
    levels = [(bottoms[p.name], bottoms[p.name] + sizes.thickness + hub) for p, hub in zip(plates, hubs, strict=True)]
    axis, low, high, collar = translation(at.real, at.imag), levels[0][0], levels[-1][1], sizes.collar(pin.diameter)
    upright = plates[0] in tight
    motion = on(link, axis @ (translation(z=low) if upright else translation(z=high) @ rotation(pi, (1, 0, 0))))
    far_end = plates[-1 if upright else 0]
    play, head = (0.0, 0.0) if far_end in tight else (sizes.play, sizes.head)
    shape = pin.diameter, high - low + play, collar * bool(head), head
    if pin.shaft:
        stands_out = link in (CRANK, kit.output) and far_end.name in (FRAME, COVER)
        spans = [span for plate, span in zip(plates, levels, strict=True) if plate in tight]
        seats = [(-1.0, spans[-1][1] - low if upright else high - spans[0][0])]
        if far_end in tight:
            seats = [(-1.0, spans[0][1] - low), (spans[-1][0] - low, high - low + 1)]
        part = pin_part(*shape, 2 * pin.diameter * stands_out)
        assembly.add(f"{link}_shaft", with_keyseats(part, pin.shaft, seats), motion)
    elif pin.post:
        assembly.add_stock(label, "post", pin_part, shape, motion)
    else:
        assembly.add_stock(f"pin_at_{label}", "pin", pin_part, shape, motion)
    for number, ((_, below), (above, _)) in enumerate(pairwise(levels), 1):
        if above > below:
            name = f"spacer_at_{label}" + (f"_{number}" if len(levels) > 2 else "")
            spacer = (pin.diameter + sizes.clearance, collar, above - below)
            assembly.add_stock(name, "spacer", spacer_part, spacer, on(link, axis @ translation(z=below)))
