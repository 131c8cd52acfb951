"""The discs, the ring of pins and the eccentric shaft."""

from cmath import rect
from collections.abc import Sequence
from math import tau
from typing import Any

from geomgen.errors import SpecError, Unsound
from geomgen.geometry.contour import disc, hole
from geomgen.geometry.part import BLUED, BRASS, Part, extrude, plate
from geomgen.mechanisms.advice import at_least, at_most, changed
from geomgen.mechanisms.body import WEB, Body, body, ring_body
from geomgen.mechanisms.cycloid.bearings import Bearing
from geomgen.mechanisms.cycloid.lobes import Lobes
from geomgen.mechanisms.cycloid.specs import Disc, Eccentric
from geomgen.mechanisms.pins import Plate, stock, with_output_holes


def disc_body(spec: Disc, lobes: Lobes, bearing: Bearing, width: float) -> Body:
    orbit = 2 * (lobes.eccentricity + lobes.clearance)
    if bearing.bore < 2 * lobes.eccentricity + 6 * WEB:
        raise Unsound("leaves no shaft inside the eccentric")
    if bearing.number and bearing.outside / 2 > lobes.root - WEB:
        raise Unsound("lets the bearing break into the lobes")
    spec = with_output_holes(changed(spec, "bore", bearing.outside), lobes.root, 0.95 * lobes.root, orbit)
    held = body(spec, 0, width, lobes.root, f"the lobes (root diameter {2 * lobes.root:.2f})")
    held.keys |= {"bore": spec.bore, "holes": spec.holes}
    return held


def disc_part(lobes: Lobes, held: Body, width: float, phase: float) -> Part:
    """The disc whose eccentricity points a phase ahead of the first one's. All have their first hole on +X."""
    outline = lobes.outline(-phase / lobes.count)
    sections = plate([outline, *held.contours], 0, width).sections
    return Part([extrude(outline, 0, width), *held.walls], sections, BRASS)


def ring_part(spec: Plate, lobes: Lobes, shaft: float) -> tuple[Part, dict[str, Any]]:
    """A flat ring with a hole for each pin, the first on +X, and any bolt holes outside them."""
    thickness = spec.thickness or stock(max(3 * lobes.pin, lobes.radius / 8))
    rim, reach = max(lobes.pin, lobes.radius / 16, 2 * WEB), lobes.radius + lobes.pin
    bolt = (spec.hole_diameter or 2 * rim) if spec.holes else 0
    room = max(2 * (reach + rim + 1.5 * bolt), (spec.hole_circle or 0) + 2 * bolt)
    outside = spec.outside_diameter or float(at_least(room))
    if outside < 2 * (reach + WEB):
        raise spec.refuse(
            "outside_diameter", f"breaks into the pins' holes. Use at least {at_least(2 * (reach + rim))}."
        )
    held = ring_body(spec, 0, thickness, reach, outside / 2)
    inside = lobes.radius - lobes.pin - min(rim, (lobes.radius - lobes.pin - shaft) / 2)
    holes = [hole(lobes.pin, rect(lobes.radius, tau * index / lobes.pins)) for index in range(lobes.pins)]
    part = plate([*held.contours, hole(inside), *holes], 0, thickness)
    return part, held.keys | {"thickness": thickness, "outside_diameter": outside}


def shaft_diameter(spec: Eccentric, lobes: Lobes, bearing: Bearing) -> float:
    largest = bearing.bore - 2 * (lobes.eccentricity + WEB)
    if spec.diameter and spec.diameter > largest + 1e-9:
        raise SpecError(f"stands out from the seats. Use at most {at_most(largest)}.", "diameter", spec.diameter)
    return spec.diameter or stock(largest)


def eccentric_part(
    spec: Eccentric, lobes: Lobes, bearing: Bearing, diameter: float, seats: Sequence[float]
) -> tuple[Part, dict[str, Any]]:
    """A shaft from z = 0 up to its last seat. The seats start at the given heights; the first points along +X."""
    walls, top = [], 0.0
    for index, bottom in enumerate(seats):
        seat = disc(bearing.bore / 2, rect(lobes.eccentricity, tau * index / len(seats)))
        walls += [extrude(disc(diameter / 2), top, bottom), extrude(seat, bottom, top := bottom + bearing.width)]
    if spec.hub_diameter and not spec.hub_length:
        spec = changed(spec, "hub_length", stock(diameter / 2))
    held = body(spec, 0, top, diameter / 2, f"the shaft's surface (diameter {diameter:g})")
    return Part([*walls, *held.walls], color=BLUED), held.keys | {"diameter": diameter}
