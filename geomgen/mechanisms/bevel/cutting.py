"""From a spec to the teeth of both bevel gears, proved sound."""

from dataclasses import dataclass, replace
from math import copysign, radians, sin
from typing import Any

import numpy as np

from geomgen.elements.tooth_depths import LEAST_LAND, Depths, depth_remedies, fitted_depths
from geomgen.errors import InfeasibleGeometry, SpecError
from geomgen.geometry.contour import line
from geomgen.geometry.generated import Band, Survey, root_land
from geomgen.mechanisms.bevel.blank import Blank, blank
from geomgen.mechanisms.bevel.cones import Cones, pitch_cones
from geomgen.mechanisms.bevel.crown import Gear, Trace, cut_by_crown
from geomgen.mechanisms.bevel.hypoid import cut_hypoid
from geomgen.mechanisms.bevel.specs import BevelPair
from geomgen.model.advice import LimitExceeded
from geomgen.model.spec import MAX_LENGTH
from geomgen.problems import format_value, round_down, round_up

WIDEST_FACE = 0.6
"""Of the cone distance. The teeth have a quarter of their depth left at the toe."""
STEEPEST_SPIRAL = radians(72)


@dataclass(frozen=True)
class Member:
    gear: Gear
    blank: Blank
    survey: Survey
    shortened: float
    """What the tips have lost at the heel so as not to be pointed."""

    @property
    def tip_thickness(self) -> float:
        """The least, along the circle."""
        return float(self.survey.thickness[-1].min())


@dataclass(frozen=True)
class Pairing:
    cones: Cones
    depths: Depths
    members: list[Member]

    @property
    def keys(self) -> dict[str, Any]:
        cutter_radius = self.members[0].gear.trace.cutter_radius
        return self.depths.keys | {"face_width": self.cones.wheel.face_width, "cutter_radius": cutter_radius}


def cut_pair(spec: BevelPair) -> Pairing:
    cones, shift = pitch_cones(spec), _pinion_shift(spec)
    slimmest = min(cones.pinion, cones.wheel, key=lambda cone: cone.outer_distance / cone.face_width)
    if (excess := slimmest.face_width / slimmest.outer_distance / WIDEST_FACE) > 1 and spec.face_width:
        problem = f"runs into the apex (cone distance {cones.wheel.outer_distance:.2f}), where the teeth vanish"
        widest = min(spec.face_width / excess, WIDEST_FACE * cones.wheel.outer_distance)
        raise LimitExceeded(problem, "face_width", "at most", widest * np.array([1, 0.9, 0.8, 0.65, 0.5, 0.3]))
    if excess > 1:
        raise InfeasibleGeometry("brings the apex into the teeth")
    traces = _traces(spec, cones)

    def cut(depths: Depths) -> list[Gear]:
        if spec.offset:
            return cut_hypoid(spec, cones, traces, depths, shift)
        return [cut_by_crown(spec, trace, depths, sign * shift) for trace, sign in zip(traces, (1, -1), strict=True)]

    def narrowest(depths: Depths) -> float:
        return (
            min(root_land(gear.cut, gear.band, gear.cone.pitch) for gear in map(_with_core, cut(depths))) / spec.module
        )

    depths = fitted_depths(spec, radians(spec.pressure_angle), narrowest)
    return Pairing(cones, depths, [_member(gear, spec.module) for gear in cut(depths)])


def _pinion_shift(spec: BevelPair) -> float:
    pinion, wheel = spec.pinion.profile_shift, spec.wheel.profile_shift
    if pinion is not None and wheel is not None and abs(pinion + wheel) > 1e-9:
        problem = f"must be the opposite of the pinion's, as one tool cuts both. Use {format_value(0 - pinion)}."
        raise SpecError(problem, "wheel.profile_shift", wheel)
    return pinion if pinion is not None else 0 - (wheel or 0.0)


def _traces(spec: BevelPair, cones: Cones) -> list[Trace]:
    mean, curved = cones.wheel.mean_distance, bool(spec.spiral_angle or spec.offset)
    radius = spec.cutter_radius or (round(mean, 3) if curved else None)
    pinion, wheel = Trace(cones.pinion, radius, cones.hand), Trace(cones.wheel, radius, -cones.hand)
    steepest = max(abs(wheel.spiral_sine(end)) for end in (cones.wheel.inner_distance, cones.wheel.outer_distance))
    problem, too_steep = "turns the teeth back before they have crossed the face", steepest > sin(STEEPEST_SPIRAL)
    if radius and radius < round(mean, 3) and (too_steep or radius < 3 * spec.module):
        raise LimitExceeded(problem, "cutter_radius", "at least", np.geomspace(radius, mean, 7)[1:])
    if too_steep:
        raise InfeasibleGeometry(problem)
    return [pinion, wheel]


def _with_core(gear: Gear) -> Gear:
    if not (gear.band.root(np.array([0.0, 1.0])).real > 0.02 * gear.cone.face_width).all():
        raise InfeasibleGeometry("lets the tool cut through to the axis")
    return gear


def _member(gear: Gear, module: float) -> Member:
    ends = np.array([0.0, 1.0])
    roots, tips = gear.band.root(ends), gear.band.tip(ends)
    if (((tips - roots) / gear.cone.generator).imag < 0.2 * module).any():
        raise InfeasibleGeometry("leaves the teeth no height at the toe")
    survey = Survey.of(gear.cut, gear.band)
    share = 1.0 if survey.standing(LEAST_LAND * module) == 1 else survey.standing(2.5 * LEAST_LAND * module)
    if share < 0.6:
        raise InfeasibleGeometry("lets the flanks of a tooth cross")
    if share < 1:
        gear = replace(gear, band=Band(gear.band.root, line(*(roots + (tips - roots) * share))))
        survey = Survey.of(gear.cut, gear.band)
    if not (survey.thickness.min() > 0 and root_land(gear.cut, gear.band, gear.cone.pitch) > 0):
        raise InfeasibleGeometry("lets the flanks of a tooth cross")
    lost = float(abs(tips - roots)[0] * (1 - share))
    # An undercut is steepest just where it meets the flank, which the coarse grid steps over.
    outlines = Survey.of(gear.cut, gear.band, 400, 2) if survey.overhangs else survey
    return Member(gear, blank(gear.cone, outlines, module), survey, lost)


def remedies(spec: BevelPair) -> dict[str, list[Any]]:
    """The values to try, key by key, on teeth that are unsound."""
    trials = depth_remedies(spec, spec.backlash, spec.pressure_angle)
    shifted = [name for name in ("pinion", "wheel") if getattr(spec, name).profile_shift]
    trials |= {f"{name}.profile_shift": [0] for name in shifted}
    if spec.wheel.cone_angle:
        trials["wheel.cone_angle"] = [None]
    if spec.offset:
        trials["offset"] = [round_down(spec.offset * share) for share in (0.6, 0.3)]
    if spec.face_width:
        trials["face_width"] = [round_down(spec.face_width * share) for share in (0.7, 0.4)]
    if spec.cutter_radius:
        trials["cutter_radius"] = [round_up(min(spec.cutter_radius * 3, MAX_LENGTH))]
    if abs(spec.spiral_angle or 0) > 35:
        trials["spiral_angle"] = [copysign(35, spec.spiral_angle or 0)]
    fewest = "pinion" if spec.pinion.teeth <= spec.wheel.teeth else "wheel"
    trials[f"{fewest}.teeth"] = [getattr(spec, fewest).teeth + more for more in (1, 3, 8)]
    return trials | ({"shaft_angle": [90]} if spec.shaft_angle != 90 else {})
