"""The discs, the ring of pins and the eccentric shaft."""

from cmath import rect
from collections.abc import Sequence
from math import tau
from typing import Any

from geomgen.elements.hubs import MIN_WALL, Hub, make_hub, make_rim
from geomgen.elements.pins import PlateKeys, stock_size, with_output_holes
from geomgen.errors import InfeasibleGeometry, SpecError
from geomgen.geometry.contour import disc, hole
from geomgen.geometry.shape import BLUED, BRASS, Shape, extrude, plate
from geomgen.mechanisms.cycloid.bearings import Bearing
from geomgen.mechanisms.cycloid.lobes import Lobes
from geomgen.mechanisms.cycloid.specs import Disc, Eccentric
from geomgen.model.advice import with_value
from geomgen.model.legacy import at_least_text, at_most_text
from geomgen.problems import round_up


def disc_body(spec: Disc, lobes: Lobes, bearing: Bearing, width: float) -> Hub:
    orbit = 2 * (lobes.eccentricity + lobes.clearance)
    if bearing.bore < 2 * lobes.eccentricity + 6 * MIN_WALL:
        raise InfeasibleGeometry("leaves no shaft inside the eccentric")
    if bearing.number and bearing.outside / 2 > lobes.root - MIN_WALL:
        raise InfeasibleGeometry("lets the bearing break into the lobes")
    spec = with_output_holes(with_value(spec, "bore", bearing.outside), lobes.root, 0.95 * lobes.root, orbit)
    held = make_hub(spec, 0, width, lobes.root, f"the lobes (root diameter {2 * lobes.root:.2f})")
    held.keys |= {"bore": spec.bore, "holes": spec.holes}
    return held


def disc_part(lobes: Lobes, held: Hub, width: float, phase: float) -> Shape:
    """The disc whose eccentricity points a phase ahead of the first one's. All have their first hole on +X."""
    outline = lobes.outline(-phase / lobes.count)
    sections = plate([outline, *held.contours], 0, width).sections
    return Shape([extrude(outline, 0, width), *held.walls], sections, BRASS)


def ring_part(spec: PlateKeys, lobes: Lobes, shaft: float) -> tuple[Shape, dict[str, Any]]:
    """A flat ring with a hole for each pin, the first on +X, and any bolt holes outside them."""
    thickness = spec.thickness or stock_size(max(3 * lobes.pin, lobes.radius / 8))
    rim, reach = max(lobes.pin, lobes.radius / 16, 2 * MIN_WALL), lobes.radius + lobes.pin
    bolt = (spec.hole_diameter or 2 * rim) if spec.holes else 0
    room = max(2 * (reach + rim + 1.5 * bolt), (spec.hole_circle or 0) + 2 * bolt)
    outside = spec.outside_diameter or round_up(room)
    if outside < 2 * (reach + MIN_WALL):
        raise spec.refuse(
            "outside_diameter", f"breaks into the pins' holes. Use at least {at_least_text(2 * (reach + rim))}."
        )
    held = make_rim(spec, 0, thickness, reach, outside / 2)
    inside = lobes.radius - lobes.pin - min(rim, (lobes.radius - lobes.pin - shaft) / 2)
    holes = [hole(lobes.pin, rect(lobes.radius, tau * index / lobes.pins)) for index in range(lobes.pins)]
    part = plate([*held.contours, hole(inside), *holes], 0, thickness)
    return part, held.keys | {"thickness": thickness, "outside_diameter": outside}


def shaft_diameter(spec: Eccentric, lobes: Lobes, bearing: Bearing) -> float:
    largest = bearing.bore - 2 * (lobes.eccentricity + MIN_WALL)
    if spec.diameter and spec.diameter > largest + 1e-9:
        raise SpecError(f"stands out from the seats. Use at most {at_most_text(largest)}.", "diameter", spec.diameter)
    return spec.diameter or stock_size(largest)


def eccentric_part(
    spec: Eccentric, lobes: Lobes, bearing: Bearing, diameter: float, seats: Sequence[float]
) -> tuple[Shape, dict[str, Any]]:
    """A shaft from z = 0 up to its last seat. The seats start at the given heights; the first points along +X."""
    walls, top = [], 0.0
    for index, bottom in enumerate(seats):
        seat = disc(bearing.bore / 2, rect(lobes.eccentricity, tau * index / len(seats)))
        walls += [extrude(disc(diameter / 2), top, bottom), extrude(seat, bottom, top := bottom + bearing.width)]
    if spec.hub_diameter and not spec.hub_length:
        spec = with_value(spec, "hub_length", stock_size(diameter / 2))
    held = make_hub(spec, 0, top, diameter / 2, f"the shaft's surface (diameter {diameter:g})")
    return Shape([*walls, *held.walls], color=BLUED), held.keys | {"diameter": diameter}
