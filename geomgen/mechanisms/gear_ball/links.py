"""The parts between the gears: the ball stage with a hub at each end, on a crank pin, and the crank."""

from typing import Any

from geomgen.elements.ball_stage.blanks import Blank
from geomgen.elements.ball_stage.finishing import with_shaft
from geomgen.elements.hubs import HubKeys, keyway_size, make_hub
from geomgen.elements.pins import stock_size
from geomgen.geometry.contour import disc
from geomgen.geometry.pose import translation
from geomgen.geometry.shape import Shape, extrude, moved_strip
from geomgen.problems import round_up


def keyed_bore(diameter: float) -> dict[str, Any]:
    """Keys for a bore of any size: outside the standard's range the keyway keeps its proportions."""
    width, depth = keyway_size(HubKeys(keyway=True), diameter) or (0, 0)
    return {"bore": diameter, "keyway": True, "keyway_width": width, "keyway_depth": depth}


def crank(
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
    blank = Blank(
        walls=[extrude(disc(radius), foot, top), hollow],
        held_at="top",
        solid_heights=(depth + pin / 4, top),
        solid_radius=radius,
        heights=(foot, top),
    )
    shaft = keys.hub_diameter or (None if keys.bore else stock_size(1.3 * pin))
    keys = keys.model_copy(
        update={"hub_diameter": shaft, "hub_length": keys.hub_length or 2 * (shaft or keys.bore or 0)}
    )
    done = with_shaft(blank, keys, keyed=True)
    return done.part.shape, done.keys
