"""From a blank to a part: its shaft end with a keyseat, or its bore, and its bolt holes."""

from dataclasses import dataclass, replace
from math import floor, pi
from typing import Any

from geomgen.elements.hubs import MIN_WALL, SHAFT_KEYS, HubKeys, keyway_size, make_hub, make_rim
from geomgen.elements.shafts import usual_keyseat_depth
from geomgen.geometry.contour import Contour
from geomgen.geometry.pose import rotation, translation
from geomgen.geometry.shape import Boolean, Shape, Wall, extrude, moved_strip
from geomgen.mechanisms.rolling.blanks import Blank
from geomgen.mechanisms.rolling.slots import stadium
from geomgen.model.legacy import at_most_text
from geomgen.standards.keys import MIN_KEYED_DIAMETER

BOLTS = 6
FLIP = rotation(pi, (1, 0, 0))


@dataclass(frozen=True, eq=False)
class Finished:
    part: Shape
    keys: dict[str, Any]
    holes: list[Contour]


def with_shaft(blank: Blank, keys: HubKeys, keyed: bool = False) -> Finished:
    """A hub without a bore is a shaft end, and its keyway a keyseat. `keyed` makes that the default."""
    way = 1 if blank.grip == "up" else -1
    bottom, top = sorted(way * height for height in blank.face)
    solid = keys.bore is None and (keys.hub_diameter or keys.hub_length)
    plain = keys.model_copy(update={"keyway": False, "keyway_width": None, "keyway_depth": None}) if solid else keys
    made = make_hub(plain, bottom, top, blank.room, "the track" if way > 0 else "the wall")
    walls, cuts = made.walls, []
    if solid:
        if keys.given("keyway") and not keys.keyway:
            keys.forbid("keyway_width keyway_depth", "contradicts keyway = false")
        diameter, length = made.keys["hub_diameter"], made.keys["hub_length"]
        usual = keyed and not keys.given("keyway") and diameter >= MIN_KEYED_DIAMETER and length >= diameter
        if size := keyway_size(keys.model_copy(update={"keyway": keys.keyway or usual}), diameter):
            width, depth = size[0], keys.keyway_depth or usual_keyseat_depth(diameter, size[0])
            _check_keyseat(keys, diameter, min(length, 1.5 * diameter), width, depth)
            cuts = [keyseat(diameter, top + length, min(length, 1.5 * diameter), width, depth)]
            made.keys |= {"keyway": True, "keyway_width": width, "keyway_depth": depth}
    if way < 0:
        walls, cuts = [*map(_flipped, walls)], [replace(cut, poses=FLIP @ cut.poses) for cut in cuts]
    return Finished(_part(blank, walls, cuts, made.contours), made.keys, [])


def with_rim(blank: Blank, keys: HubKeys, inside: float, outside: float, bolted: bool = False) -> Finished:
    """Bolt holes go between two radii. `bolted` makes them the default, where there is room."""
    keys.forbid(SHAFT_KEYS, "has no metal to be cut in, as the part is held by its rim")
    if bolted and keys.holes is None and outside - inside > 0.6:
        keys = keys.model_copy(update={"holes": BOLTS})
    elif keys.hole_circle or outside - inside < 0.6:
        inside = min(inside, blank.room)
    if keys.holes and not (keys.hole_diameter or keys.hole_circle) and outside - inside > 2.5:
        size = min(0.55 * (outside - inside), pi * inside / keys.holes)
        keys = keys.model_copy(update={"hole_diameter": floor(2 * size) / 2 or None})
    made = make_rim(keys, *blank.face, inside, outside)
    chosen = made.keys | ({"holes": keys.holes} if keys.holes else {})
    return Finished(_part(blank, made.walls[1:], [], made.contours[1:]), chosen, made.contours[1:])


def _part(blank: Blank, walls: list[Wall], cuts: list[Boolean], contours: list[Contour]) -> Shape:
    """Only the section of a whole plate shows its holes."""
    sections = [
        replace(section, contours=[*section.contours, *contours]) if section.level[:3] in ("", "row") else section
        for section in blank.sections
    ]
    return Shape([*blank.walls, *walls], sections, cuts=[*blank.cuts, *cuts], tracks=blank.tracks)


def _check_keyseat(keys: HubKeys, diameter: float, length: float, width: float, depth: float) -> None:
    widest = min(0.6 * diameter, 0.7 * length)
    if width > widest:
        if keys.keyway_width:
            raise keys.refuse("keyway_width", f"is too wide for the shaft end. Use at most {at_most_text(widest)}.")
        raise keys.refuse("keyway", f"needs a longer shaft end: a hub_length of {2 * width:g}. Or leave it out.")
    if depth > diameter / 2 - MIN_WALL:
        raise keys.refuse(
            "keyway_depth", f"cuts the shaft end in half. Use at most {at_most_text(diameter / 2 - MIN_WALL)}."
        )


def keyseat(diameter: float, end: float, length: float, width: float, depth: float) -> Boolean:
    """On +X, with round ends, within a length below the height of a shaft's end; above it, if that is negative."""
    middle, half = length / 2, 0.4 * abs(length) - width / 2
    seat = extrude(stadium(middle - half, middle + half, width / 2), diameter / 2 - depth, diameter)
    return Boolean(Shape([seat]), translation(z=end) @ rotation(pi / 2, (0, 1, 0)))


def _flipped(wall: Wall) -> Wall:
    return wall.map(lambda strip: moved_strip(strip, FLIP))
