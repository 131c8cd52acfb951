"""Plain shapes that followers are made of."""

from collections.abc import Sequence
from math import tau

import numpy as np

from geomgen.elements.hubs import MIN_WALL, Hub, HubKeys, make_hub
from geomgen.geometry.contour import Contour, Curve, Loop, arc, disc, hole, line, polyline, signed_area
from geomgen.geometry.numbers import COINCIDENT
from geomgen.geometry.pose import Pose
from geomgen.geometry.shape import BLUED, Shape, plate
from geomgen.mechanisms.cams.specs import CamKeys, RollerKeys
from geomgen.model.assembly import Instance, Motion
from geomgen.model.legacy import at_most_text
from geomgen.model.spec import within


def polygon(*corners: complex) -> Contour:
    """Counterclockwise, whichever way the corners run."""
    ordered = corners if signed_area(np.array(corners)) > 0 else corners[::-1]
    return Loop(polyline(*ordered, ordered[0]))


def belt(circles: Sequence[tuple[complex, float]]) -> Contour:
    """A belt counterclockwise round circles, in their order. A circle of no radius is a corner, which may be hollow."""
    centers, radii = (np.array(column) for column in zip(*circles, strict=True))
    spans = np.roll(centers, -1) - centers
    normals = np.angle(spans) - np.arccos((radii - np.roll(radii, -1)) / abs(spans))
    curves: list[Curve] = []
    for index, (center, radius) in enumerate(circles):
        wrap = (normals[index] - normals[index - 1] + 1e-9) % tau - 1e-9
        if wrap * radius > COINCIDENT:
            curves.append(arc(center, radius, normals[index - 1], normals[index - 1] + wrap))
        (ahead, size), normal = circles[(index + 1) % len(circles)], np.exp(1j * normals[index])
        curves.append(line(center + radius * normal, ahead + size * normal))
    return Loop(curves)


def slot(start: complex, end: complex, radius: float) -> Contour:
    """A hole with round ends."""

    def backward(curve: Curve) -> Curve:
        return lambda share: curve(1 - share)

    return Loop([*map(backward, belt([(start, radius), (end, radius)]).pitch[::-1])])


def pin_radius(spec: CamKeys) -> float:
    diameter = spec.roller_diameter or 0
    most = diameter - 2 * min(MIN_WALL, diameter / 10)
    if (spec.roller.bore or 0) > most:
        with within("roller", RollerKeys):
            raise spec.roller.refuse("bore", f"leaves no metal in the roller. Use at most {at_most_text(most)}.")
    return (spec.roller.bore or max(0.4 * diameter, 0.01)) / 2


def roller_part(spec: CamKeys, length: float) -> Shape:
    return plate([disc((spec.roller_diameter or 0) / 2), hole(pin_radius(spec))], 0, length, BLUED)


def pivot_body(keys: HubKeys, bottom: float, top: float, room: float) -> Hub:
    """An arm always has a bore."""
    with within("arm", HubKeys):
        if not keys.bore:
            keys.forbid("keyway keyway_width keyway_depth", "has no effect without `bore`")
            bore = 0.8 * min(room, keys.hub_diameter or room, keys.hole_circle or room)
            keys = keys.model_copy(update={"bore": max(bore, 0.01)})
        return make_hub(keys, bottom, top, room, "the arm's edge")


def carried(name: str, part: str, carrier: Motion, seat: Pose) -> Instance:
    return Instance(name, part, lambda angles: carrier(angles) @ seat)


def axial_gap(size: float) -> float:
    """Between faces that pass each other."""
    return min(1.0, size / 10)
