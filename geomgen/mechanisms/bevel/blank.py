"""A bevel gear's body: back cone, inner cone, two flat faces, hub and bore. It stands on its mounting face."""

from dataclasses import dataclass
from math import cos, pi, sin
from typing import Any

import numpy as np

from geomgen.elements.hubs import Hub, make_hub
from geomgen.errors import InfeasibleGeometry
from geomgen.geometry.contour import Loop
from geomgen.geometry.flanks import ROOT_LAND, Sheet, Teeth, as_patch
from geomgen.geometry.generated import Survey
from geomgen.geometry.numbers import Array, Plane, interpolate
from geomgen.geometry.pose import rotation, translation
from geomgen.geometry.shape import Shape, moved_strip
from geomgen.mechanisms.bevel.cones import Cone
from geomgen.mechanisms.bevel.crown import Gear
from geomgen.mechanisms.bevel.specs import BevelGear

SHOULDER = 0.3
"""How far, in modules, the cones at both ends of the teeth reach under the root."""


@dataclass(frozen=True)
class End:
    """The end of a tooth is a fan of faces, from one point on a circle under its root."""

    circle: complex
    angle: float


@dataclass(frozen=True)
class Blank:
    back: complex
    """The edge of the back face."""
    heel: End
    toe: End
    """On the edge of the front face."""


def blank(cone: Cone, survey: Survey, module: float) -> Blank:
    inward, (heel_root, toe_root) = -1j * cone.generator, survey.circles[0, [0, -1]]
    shoulder = min(SHOULDER * module * cone.inner_distance / cone.outer_distance, toe_root.real / 4)
    heel, toe = (_end(survey, station, shoulder, inward) for station in (0, -1))
    # A flat gear needs a web behind its teeth; a slim one has its own length.
    backing = (2.2 * module + 0.06 * heel_root.real) * sin(cone.angle) ** 2
    backing = max(backing, (heel.circle.imag - toe.circle.imag + module) / sin(cone.angle), shoulder)
    return Blank(heel.circle + inward * min(backing, heel.circle.real / 2 / max(cos(cone.angle), 1e-9)), heel, toe)


def _end(survey: Survey, station: int, shoulder: float, inward: complex) -> End:
    """The fan starts where the whole outline is in sight, past the neck of an undercut tooth too."""
    circle = survey.circles[0, station] + shoulder * inward
    heights = abs(survey.circles[:, station] - circle)
    behind, ahead = (
        angles[1:] - np.diff(angles) / np.diff(heights) * heights[1:]
        for angles in (survey.behind[:, station], survey.ahead[:, station])
    )
    if behind.max() >= ahead.min():
        raise InfeasibleGeometry("undercuts the teeth to a thin neck")
    return End(complex(circle), float(behind.max() + ahead.min()) / 2)


def bevel_part(
    spec: BevelGear, gear: Gear, shape: Blank, tolerance: float, color: tuple[float, float, float]
) -> tuple[Shape, dict[str, Any], float]:
    """The part, the values chosen for its keys, and the height of its apex."""
    held = _body(spec, shape)
    back = held.keys.get("hub_length", 0)
    apex, pitch = back - shape.back.imag, gear.cone.pitch
    strips = []
    for index, sheets in enumerate(Teeth.of(gear.cut, [gear.band], pitch, tolerance).strips()):
        span = pitch if index == ROOT_LAND else 0  # only the root land has any width on the turned faces
        heel, toe = _fan(sheets[0], shape.heel, span, 0), _fan(sheets[-1], shape.toe, span, 1)
        strips.append([as_patch(piece, apex) for piece in (_back_cone(shape, span), heel, *sheets, toe)])
    upside_down = translation(z=back) @ rotation(pi, (1, 0, 0))
    walls = [wall.map(lambda strip: moved_strip(strip, upside_down)) for wall in held.walls]
    return Shape([Loop(strips, gear.cone.teeth, rotation(pitch)), *walls], color=color), held.keys, apex


def _body(spec: BevelGear, shape: Blank) -> Hub:
    """With its back face up, at z = 0. A hub may be wider than the front face, which bounds what goes through."""
    front, back, bottom = shape.toe.circle.real, shape.back.real, shape.back.imag - shape.toe.circle.imag
    if spec.holes or back <= front or (spec.hub_diameter is None and spec.hub_length is None):
        return make_hub(spec, bottom, 0, min(front, back), "the teeth")
    make_hub(spec.model_copy(update={"hub_diameter": None, "hub_length": None}), bottom, 0, front, "the teeth")
    return make_hub(spec, bottom, 0, back, "the back cone")


def _back_cone(shape: Blank, span: float) -> Sheet:
    return lambda u, v: (shape.back + (shape.heel.circle - shape.back) * v + 0j, shape.heel.angle + span * u)


def _fan(sheet: Sheet, end: End, span: float, station: int) -> Sheet:
    def fan(u: Array, v: Array) -> tuple[Plane, Array]:
        circles, angles = sheet(u, np.full(1, station))
        share = 1 - v if station else v
        return end.circle + (circles - end.circle) * share, interpolate(end.angle + span * u, angles, share)

    return fan
