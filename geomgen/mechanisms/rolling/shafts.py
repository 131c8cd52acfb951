"""The sizes of shaft ends that are left out, and of the keyed joints between stages."""

from math import ceil

from geomgen.elements.hubs import MIN_WALL, HubKeys, largest_bore
from geomgen.errors import SpecError
from geomgen.mechanisms.rolling.blanks import Blank
from geomgen.mechanisms.rolling.housing import BEARINGS, Bearing
from geomgen.mechanisms.rolling.specs import RollingReducer
from geomgen.mechanisms.rolling.stage import Stage
from geomgen.problems import round_down
from geomgen.standards.keys import MIN_KEYED_DIAMETER

SHAFTS = {"up": 0.5, "down": 0.75}
"""The usual diameter of a shaft end, over the radius of the drive."""


def shaft_end(
    spec: RollingReducer, stage: Stage, blank: Blank, keys: HubKeys, reach: float, bore: float
) -> tuple[HubKeys, Bearing | None]:
    """The keys with a shaft end filled in, unless a bore stands in for it; and its bearing, in a housing."""
    if keys.bore and not (spec.housing or keys.hub_diameter or keys.hub_length):
        return keys, None
    least, most = 1.3 * (keys.bore or 0), 2 * (blank.room - MIN_WALL) * (0.55 if keys.holes else 0.95)
    sizes = [bearing for bearing in BEARINGS if least <= bearing.bore <= most]
    sizes = [bearing for bearing in sizes if bearing.outside < 2 * bore or not spec.housing]
    usual = SHAFTS[blank.grip] * stage.radius
    bearing = min(sizes, key=lambda bearing: abs(bearing.bore - (keys.hub_diameter or usual)), default=None)
    if not spec.housing:
        diameter = keys.hub_diameter or (
            None if keys.bore else bearing.bore if bearing else round_down(min(usual, most))
        )
        length = keys.hub_length or round(reach + 1.5 * (diameter or least), 1)
        return keys.model_copy(update={"hub_diameter": diameter, "hub_length": length}), None
    if bearing is None:
        raise SpecError(
            "has no room for a standard bearing on its shafts. Leave it out, or use a larger radius.", "housing", True
        )
    if keys.hub_diameter and keys.hub_diameter != bearing.bore:
        raise keys.refuse("hub_diameter", f"is not the bore of a standard bearing that fits. Use {bearing.bore:g}.")
    through = reach + bearing.cover
    if keys.hub_length and keys.hub_length < through:
        raise keys.refuse("hub_length", f"does not reach through the cover. Use at least {ceil(through)}.")
    length = keys.hub_length or float(ceil(through + (0 if keys.bore else 1.5 * bearing.bore)))
    return keys.model_copy(update={"hub_diameter": bearing.bore, "hub_length": length}), bearing


def shaft_joint(stage: Stage, blank: Blank, socket: Blank, drop: float) -> tuple[HubKeys, HubKeys]:
    """The keys of a stage's output shaft, and of the keyed bore in the next stage that takes it."""
    keyed = largest_bore(HubKeys(keyway=True), 0.9 * socket.room)
    diameter = min(SHAFTS["down"] * stage.radius, 1.8 * blank.room, float(keyed or socket.room))
    diameter = max((bearing.bore for bearing in BEARINGS if bearing.bore <= diameter), default=round(diameter, 2))
    length = drop + blank.face[0] - socket.face[0] - 0.1 * (socket.face[1] - socket.face[0])
    keyway = bool(keyed) and diameter >= MIN_KEYED_DIAMETER and length > diameter / 2
    return HubKeys(hub_diameter=diameter, hub_length=length, keyway=keyway), HubKeys(bore=diameter, keyway=keyway)
