"""The parts between the gears: the ball stage with a hub at each end, on a crank pin, and the crank."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from geomgen.elements.gears.finishing import FinishedGear
from geomgen.elements.hubs import HubKeys, keyway_size, make_hub
from geomgen.elements.pins import stock_size
from geomgen.elements.shafts import usual_keyseat_depth
from geomgen.errors import InfeasibleGeometry
from geomgen.geometry.contour import disc
from geomgen.geometry.pose import translation
from geomgen.geometry.shape import Shape, extrude, moved_strip
from geomgen.mechanisms.rolling import blanks
from geomgen.mechanisms.rolling.assembly import COLORS
from geomgen.mechanisms.rolling.blanks import Blank
from geomgen.mechanisms.rolling.contact import unrolled
from geomgen.mechanisms.rolling.finishing import keyseat, with_shaft
from geomgen.mechanisms.rolling.loading import plugged
from geomgen.mechanisms.rolling.members import face, members, plate_thickness
from geomgen.mechanisms.rolling.stage import Stage
from geomgen.problems import round_up
from geomgen.standards.keys import MIN_KEYED_DIAMETER, key_for_shaft

THINNEST_PIN = 0.2
"""A thinner one, in mm, has no metal left beside its key."""


@dataclass(frozen=True, eq=False)
class Links:
    parts: dict[str, Shape]
    """The outer cam and its plug are drawn upside down."""
    seats: dict[str, float]
    """For the cage and the outer cam, the height of the middle of its gear."""
    carrier_keys: dict[str, Any]


def keyed_bore(diameter: float) -> dict[str, Any]:
    """Keys for a bore of any size: outside the standard's range the keyway keeps its proportions."""
    width, depth = keyway_size(HubKeys(keyway=True), diameter) or (0, 0)
    return {"bore": diameter, "keyway": True, "keyway_width": width, "keyway_depth": depth}


def links(
    stage: Stage, gears: Mapping[str, FinishedGear], widths: Mapping[str, float], distance: float, carrier: HubKeys
) -> Links:
    """By link, its gear, and the width of the row that the gear runs in."""
    gap, thickness, bore = 4 * stage.body.gap, plate_thickness(stage), face(stage, 1, stage.rows)
    made = members(stage, stage.envelope)
    end = made["cage"].heights[1] + gap
    made["outer_cam"] = blanks.ring(bore, stage.envelope, (-end - thickness, -end))
    hubs = {link: gear.keys["bore"] for link, gear in gears.items()}
    pin = stock_size(0.8 * min(hub - 2 * _room_for_keyseat(hub) for hub in hubs.values()))
    if pin < THINNEST_PIN:
        raise InfeasibleGeometry("leaves the planet's bore too small for a crank pin")
    if max(hubs.values()) > 1.9 * made["cage"].room:
        raise InfeasibleGeometry("makes the ball stage too small for the hubs of the gears")
    parts: dict[str, Shape] = {}
    seats, ends = {}, {}
    for link, gear in gears.items():
        blank, width = made[link], gear.keys["keyway_width"]
        length = max(widths[link] + gap, 2 * width)
        done = with_shaft(blank, HubKeys(bore=pin, hub_diameter=hubs[link], hub_length=length))
        ends[link] = length - blank.face[0]
        cut = keyseat(hubs[link], blank.face[0] - length, -length, width, usual_keyseat_depth(hubs[link], width))
        done = replace(done, part=replace(done.part, color=COLORS[link], cuts=[*done.part.cuts, cut]))
        parts |= {link: done.part} if link == "cage" else plugged(link, stage, bore, done, stage.envelope)
        seats[link] = (ends[link] - widths[link] / 2) * (-1 if link == "cage" else 1)
    core, foot = made["inner_cam"], ends["outer_cam"] + gap
    socket = keyed_bore(pin)
    journal = HubKeys(
        hub_diameter=pin, hub_length=foot + 1.5 * pin - core.face[1], keyway=True, keyway_width=socket["keyway_width"]
    )
    cam = with_shaft(replace(core, walls=[*core.walls, extrude(disc(pin / 2), -ends["cage"], core.face[0])]), journal)
    parts["inner_cam"] = replace(cam.part, color=COLORS["inner_cam"])
    for name in ("inner_cam", "outer_cam"):
        parts[name] = replace(parts[name], unrolled=unrolled(stage.profiles[name]))
    parts["carrier"], keys = _crank(carrier, socket, distance, foot, gap)
    return Links(parts, seats, keys)


def _crank(
    keys: HubKeys, socket: dict[str, Any], distance: float, foot: float, gap: float
) -> tuple[Shape, dict[str, Any]]:
    """A disc with the input shaft on top, and underneath a blind, keyed bore for the crank pin."""
    pin = socket["bore"]
    depth, radius = foot + 1.5 * pin + gap, round_up(distance + 1.1 * pin)
    hollow = (
        make_hub(HubKeys(**socket), foot, depth, pin)
        .walls[0]
        .map(lambda strip: moved_strip(strip, translation(distance)))
    )
    top = depth + pin / 2
    blank = Blank([extrude(disc(radius), foot, top), hollow], "up", (depth + pin / 4, top), radius, (foot, top))
    shaft = keys.hub_diameter or (None if keys.bore else stock_size(1.3 * pin))
    keys = keys.model_copy(
        update={"hub_diameter": shaft, "hub_length": keys.hub_length or 2 * (shaft or keys.bore or 0)}
    )
    done = with_shaft(blank, keys, keyed=True)
    return done.part, done.keys


def _room_for_keyseat(diameter: float) -> float:
    """Return the depth, in mm, that the crank pin leaves for the standard key of a hub."""
    if key := key_for_shaft(diameter):
        return key.shaft_depth
    return diameter / (6 if diameter < MIN_KEYED_DIAMETER else 14)
