"""Plates that carry pins: a planet carrier, a crank, and the flange that takes the turn from an orbiting part."""

from cmath import rect
from math import floor, log10, pi, sin, tau
from typing import Any, TypeVar

from geomgen.errors import Unsound
from geomgen.geometry.contour import disc, hole
from geomgen.geometry.part import BLUED, Part, Section, extrude
from geomgen.mechanisms.advice import at_least
from geomgen.mechanisms.body import WEB, BodyKeys, body, keyway_size, length

Held = TypeVar("Held", bound=BodyKeys)

OUTPUT_HOLES = 6
BEARING = (0.36, 0.38, 0.40)


class Plate(BodyKeys):
    """A round plate with pins on the face away from its hub."""

    thickness: float | None = length("Of the plate")
    outside_diameter: float | None = length("Of the plate")


def stock(size: float) -> float:
    """The largest round figure up to a size: whole millimeters from 4, and finer steps below."""
    step = 1.0 if size >= 4 else 10.0 ** floor(log10(size / 4))
    return round(floor(size / step + 1e-9) * step, 9)


def bearing_ring(inside: float, outside: float, width: float) -> Part:
    """A plain ring, between two radii, that stands for a bought bearing. It has no contours to cut."""
    return Part([extrude(disc(outside), 0, width), extrude(hole(inside), 0, width)], color=BEARING)


def pin_plate(
    spec: Plate, count: int, circle: float, pin: float, pin_length: float, thickness: float
) -> tuple[Part, dict[str, Any]]:
    """The part and its keys. Its pins, of radius `pin`, hang below z = 0 on the radius `circle`, the first on +X."""
    thickness, reach = spec.thickness or thickness, circle + pin
    outside = spec.outside_diameter or float(at_least(2 * (reach + max(min(pin, circle) / 2, 2 * WEB))))
    if outside < 2 * (reach + WEB):
        raise spec.refuse("outside_diameter", f"does not hold the pins. Use at least {at_least(2 * (reach + WEB))}.")
    through = pin > circle  # one pin that covers the axis is an eccentric, and the bore runs through it
    held = body(spec, -pin_length * through, thickness, abs(circle - pin), "the eccentric" if through else "the pins")
    pins = [disc(pin, rect(circle, tau * index / count)) for index in range(count)]
    walls = [extrude(disc(outside / 2), 0, thickness), *(extrude(one, -pin_length, 0) for one in pins), *held.walls]
    sections = [
        Section([disc(outside / 2), *held.contours], 0, thickness),
        Section([*pins, *(held.contours if through else ())], -pin_length, 0, "pins"),
    ]
    return Part(walls, sections, BLUED), held.keys | {"thickness": thickness, "outside_diameter": outside}


def with_output_holes(spec: Held, room: float, sound: float, orbit: float) -> Held:
    """The keys of an orbiting part, with holes for the output pins filled in.

    The part is solid out to the radius `room`, and best left so outside `sound`. A hole is `orbit` wider than its pin.
    """
    bore = spec.bore or 0
    inside = max(bore / 2 + 1.2 * (keyway_size(spec, bore) or (0, 0))[1], (spec.hub_diameter or 0) / 2)
    if spec.hub_length and not spec.hub_diameter:
        inside *= 1.3
        spec = spec.model_copy(update={"hub_diameter": 2 * inside})
    if spec.holes is not None and spec.holes < 3:
        raise spec.refuse("holes", "are too few to drive the output at every angle. Use at least 3.")
    if spec.hole_diameter and spec.hole_diameter < orbit + 2 * WEB:
        raise spec.refuse(
            "hole_diameter", f"leaves no pin to orbit in it. Use at least {at_least(1.5 * orbit + 2 * WEB)}."
        )
    wanted = max(spec.hole_diameter or 0, 2 * orbit)
    outside = sound if 0.7 * (sound - inside) > wanted else room
    circle = spec.hole_circle or float(f"{inside + outside:.3g}")
    counts = [spec.holes] if spec.holes else range(OUTPUT_HOLES, 2, -1)
    count = next((count for count in counts if 0.75 * circle * sin(pi / count) > wanted), counts[-1])
    widest = min(circle - 2 * inside, 2 * room - circle, circle * sin(pi / count)) - 2 * WEB
    pin = max(0.7 * min(widest, outside - inside) - orbit, (widest - orbit) / 2 if outside == room else 0)
    if room - bore / 2 < orbit + 4 * WEB or (not spec.hole_diameter and pin < 2 * WEB):
        raise Unsound("leaves no room for the output pins' holes")
    diameter = spec.hole_diameter or stock(pin) + orbit
    return spec.model_copy(update={"holes": count, "hole_diameter": diameter, "hole_circle": circle})
