"""What a turning part is held by: bore, keyway, hub and a circle of holes."""

from cmath import rect
from dataclasses import dataclass, field
from math import asin, hypot, inf, pi, sin, sqrt, tau
from typing import Any

from pydantic import Field

from geomgen.geometry.contour import Contour, Loop, arc, disc, hole, polyline
from geomgen.geometry.part import Wall, extrude
from geomgen.mechanisms.advice import amid, at_least, at_most
from geomgen.mechanisms.spec import LONGEST, DrawingKeys

# DIN 6885-1: for bores over 6 and up to each size, the keyway's width and its depth in the hub.
KEYWAYS = (
    (8, 2, 1.0), (10, 3, 1.4), (12, 4, 1.8), (17, 5, 2.3), (22, 6, 2.8), (30, 8, 3.3), (38, 10, 3.3),
    (44, 12, 3.3), (50, 14, 3.8), (58, 16, 4.3), (65, 18, 4.4), (75, 20, 4.9), (85, 22, 5.4), (95, 25, 5.4),
    (110, 28, 6.4), (130, 32, 7.4), (150, 36, 8.4), (170, 40, 9.4), (200, 45, 10.4), (230, 50, 11.4),
)  # fmt: skip
SMALLEST_KEYED_BORE = 6
SHORTEST = 0.01
WEB = 0.05
"""The least metal, in mm, between any two surfaces. Less counts as breaking through."""

SHAFT_KEYS = "bore keyway keyway_width keyway_depth hub_diameter hub_length"


def length(description: str) -> Any:
    """The declaration of a length that may be left out."""
    return Field(default=None, ge=SHORTEST, le=LONGEST, description=f"{description}, mm")


class BodyKeys(DrawingKeys):
    bore: float | None = length("Diameter of the shaft hole")
    keyway: bool = Field(default=False, description="A keyway on +X, sized to DIN 6885-1 by the bore")
    keyway_width: float | None = length("Width of a keyway that is not the standard one")
    keyway_depth: float | None = length("Its depth: the size across bore and keyway, less the bore")
    hub_diameter: float | None = length("Diameter of a hub on the top face")
    hub_length: float | None = length("How far the hub stands out from that face")
    holes: int | None = Field(default=None, ge=1, le=200, description="Number of through holes, the first on +X")
    hole_diameter: float | None = length("Their diameter")
    hole_circle: float | None = length("Diameter of the circle that their centers lie on")


@dataclass
class Body:
    walls: list[Wall] = field(default_factory=list)
    contours: list[Contour] = field(default_factory=list)
    keys: dict[str, Any] = field(default_factory=dict)
    """The values chosen for keys that were left out."""
    reach: float = 0.0
    """The greatest radius of any cut."""
    reach_key: str = ""
    """The key that sets that radius."""


def body(
    spec: BodyKeys, bottom: float, top: float, room: float, beyond: str = "the outline", sound: float = inf
) -> Body:
    """The body of a part that is solid from bottom to top out to the radius `room`, where `beyond` begins.

    Holes whose sizes are left out stay inside the radius `sound`, if they can.
    """
    made = Body()
    bore = _bore(spec, made, room, beyond)
    hub_radius, hub_length = _hub(spec, made, room, top - bottom, beyond)
    if hub_length:
        made.walls.append(extrude(disc(hub_radius), top, top + hub_length))
    if bore:
        made.contours.append(bore)
        made.walls.append(extrude(bore, bottom, top + hub_length))
    inside = max(made.reach, hub_radius)
    free = not (spec.hole_circle or spec.hole_diameter) and sound - inside > max((room - inside) / 3, 1)
    _holes(spec, made, bottom, top, inside, min(room, sound) if free else room)
    return made


def ring_body(spec: BodyKeys, bottom: float, top: float, inside: float, outside: float) -> Body:
    """The body of a ring that is solid between two radii."""
    spec.forbid(SHAFT_KEYS, "has no metal to be cut in, as the part is a ring")
    made = Body([extrude(disc(outside), bottom, top)], [disc(outside)])
    _holes(spec, made, bottom, top, inside, outside)
    return made


def keyway_size(spec: BodyKeys, bore: float) -> tuple[float, float] | None:
    """Width and depth. Outside the standard's range the sizes keep its proportions."""
    if not (spec.keyway or spec.keyway_width or spec.keyway_depth):
        return None
    rows = [row for row in KEYWAYS if SMALLEST_KEYED_BORE <= bore <= row[0]]
    width, depth = rows[0][1:] if rows else (bore / 4, bore / (8 if bore < SMALLEST_KEYED_BORE else 20))
    return spec.keyway_width or float(width), spec.keyway_depth or depth


def bore_reach(spec: BodyKeys, bore: float) -> float:
    width, depth = keyway_size(spec, bore) or (0, 0)
    return hypot(bore / 2 + depth, width / 2)


def _bore(spec: BodyKeys, made: Body, room: float, beyond: str) -> Contour | None:
    if spec.given("keyway") and not spec.keyway:
        spec.forbid("keyway_width keyway_depth", "contradicts keyway = false")
    if spec.bore is None:
        spec.forbid("keyway keyway_width keyway_depth", "has no effect without `bore`")
        return None
    radius, size = spec.bore / 2, keyway_size(spec, spec.bore)
    if size and 0.9 * spec.bore < SHORTEST:
        raise spec.refuse("bore", "is too small to be keyed: leave out the keyway.")
    if (
        size
        and not SMALLEST_KEYED_BORE <= spec.bore <= KEYWAYS[-1][0]
        and not (spec.keyway_width and spec.keyway_depth)
    ):
        advice = f"Give keyway_width and keyway_depth, such as {' and '.join(at_most(max(s, SHORTEST)) for s in size)}."
        raise spec.refuse("bore", f"has no keyway in DIN 6885-1, which runs from 6 to 230. {advice}")
    if size and size[0] > 0.9 * spec.bore:
        raise spec.refuse("keyway_width", f"is too wide for the bore. Use at most {at_most(0.9 * spec.bore)}.")
    made.reach, made.reach_key = bore_reach(spec, spec.bore), "bore"
    if made.reach > room - WEB:
        problem = f"{'with its keyway ' if size else ''}breaks into {beyond}."
        if largest := largest_bore(spec, room - WEB):
            raise spec.refuse("bore", f"{problem} Use at most {largest}.")
        raise spec.refuse(
            "bore", f"{problem} There is no room for any: leave out {'the keyway' if size else 'the bore'}."
        )
    if not size:
        return hole(radius)
    width, depth = size
    made.keys |= {"keyway": True, "keyway_width": width, "keyway_depth": depth}
    corner, floor = complex(sqrt(radius**2 - width**2 / 4), width / 2), complex(radius + depth, width / 2)
    half_angle = asin(width / spec.bore)
    return Loop(
        [arc(0, radius, tau - half_angle, half_angle), *polyline(corner, floor, floor.conjugate(), corner.conjugate())]
    )


def largest_bore(spec: BodyKeys, room: float) -> str | None:
    """The largest round figure for a bore that stays, with the spec's keyway, within a radius."""
    smallest = SHORTEST
    if keyway_size(spec, room):
        smallest = max(
            (spec.keyway_width or 0) / 0.9, 0 if spec.keyway_width and spec.keyway_depth else SMALLEST_KEYED_BORE
        )
    bores = (float(at_most(2 * room * (1 - share / 400))) for share in range(400))
    return next((f"{bore:g}" for bore in bores if bore >= smallest and bore_reach(spec, bore) <= room), None)


def _hub(spec: BodyKeys, made: Body, room: float, width: float, beyond: str) -> tuple[float, float]:
    if spec.hub_diameter is None and spec.hub_length is None:
        return 0, 0
    least, most = made.reach + WEB, room - WEB
    within = not spec.hub_diameter or least <= spec.hub_diameter / 2 <= most
    if least > most or (not within and float(at_most(2 * most)) < 2 * least):
        key = "hub_diameter" if spec.hub_diameter else "hub_length"
        raise spec.refuse(key, f"leaves no room for a hub between the bore and {beyond}. Leave it out.")
    usual = 1.7 * made.reach if made.reach else room / 2
    radius = spec.hub_diameter / 2 if spec.hub_diameter else min(max(usual, least), (least + 3 * most) / 4)
    if not spec.hub_diameter and least <= round(2 * radius) / 2 <= most:
        radius = round(2 * radius) / 2
    if radius > most:
        raise spec.refuse("hub_diameter", f"reaches into {beyond}. Use at most {at_most(2 * most)}.")
    if radius < least:
        raise spec.refuse("hub_diameter", f"leaves no metal round the bore. Use at least {at_least(2 * least)}.")
    made.keys |= {"hub_diameter": 2 * radius, "hub_length": spec.hub_length or max(width / 2, SHORTEST)}
    return radius, made.keys["hub_length"]


def _holes(spec: BodyKeys, made: Body, bottom: float, top: float, inside: float, outside: float) -> None:
    if spec.holes is None:
        spec.forbid("hole_diameter hole_circle", "has no effect without `holes`, their number")
        return
    inside, outside = inside + WEB, outside - WEB
    if outside - inside < 0.1:
        raise spec.refuse("holes", "have no room on the face. Leave them out.")
    circle = spec.hole_circle / 2 if spec.hole_circle else (inside + outside) / 2
    if not spec.hole_circle and outside - inside > 3:
        circle = round(2 * circle) / 2
    if not inside + 0.04 < circle < outside - 0.04:
        raise spec.refuse("hole_circle", f"lies off the face. Use {amid(2 * inside + 0.08, 2 * outside - 0.08)}.")
    apart = circle * sin(pi / spec.holes) - WEB / 2 if spec.holes > 1 else outside
    if apart < 0.01:
        raise spec.refuse("holes", f"do not fit round their circle. Use at most {max(1, int(circle / WEB))}.")
    largest = min(circle - inside, outside - circle, apart)
    radius = spec.hole_diameter / 2 if spec.hole_diameter else float(at_most(largest)) / 2
    if radius > largest:
        problem = "makes the holes run into each other" if largest == apart else "makes the holes break out of the face"
        raise spec.refuse("hole_diameter", f"{problem}. Use at most {at_most(2 * largest)}.")
    holes = [hole(radius, rect(circle, tau * index / spec.holes)) for index in range(spec.holes)]
    made.contours += holes
    made.walls += [extrude(contour, bottom, top) for contour in holes]
    made.keys |= {"hole_diameter": 2 * radius, "hole_circle": 2 * circle}
    made.reach, made.reach_key = circle + radius, "hole_circle"
