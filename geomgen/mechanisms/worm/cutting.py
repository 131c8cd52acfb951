"""From a spec to the worm's thread and the wheel's teeth, proved sound."""

from dataclasses import dataclass
from functools import partial
from math import ceil, pi, radians, sin, tau
from typing import Any

import numpy as np

from geomgen.elements.tooth_depths import USUAL, Depths, depth_remedies, fitted_depths
from geomgen.errors import InfeasibleGeometry, SpecError
from geomgen.geometry.flanks import Teeth
from geomgen.geometry.generated import generate
from geomgen.mechanisms.worm.hob import Corner, GloboidHob, Hob
from geomgen.mechanisms.worm.specs import WormPair
from geomgen.mechanisms.worm.threads import FORMS, Thread
from geomgen.mechanisms.worm.wheel import Rim, fitted_rim
from geomgen.mechanisms.worm.worm import Screw
from geomgen.model.advice import LimitExceeded, refusal, value_of
from geomgen.problems import round_down, round_up

GLOBOID_DEPTHS = Depths(0.9, 1.0, 0.3, fixed_clearance=0.2)
THINNEST_CORE = 1.0
"""The least root diameter of a worm, in modules."""
STEEPEST_LEAD = radians(45)
MOST_PITCHES = 100
WIDEST_WRAP = radians(30)
"""Of half of a globoid worm round its wheel."""


@dataclass(frozen=True)
class Drive:
    depths: Depths
    profile_shift: float
    screw: Screw
    hob: Hob
    rim: Rim


def cut_drive(spec: WormPair) -> Drive:
    module, globoid = spec.module, spec.form == "globoid"
    wheel_radius, hand = module * spec.wheel.teeth / 2, 1 if spec.hand == "right" else -1
    radius = _diameter(spec) / 2
    thread = FORMS[spec.form](module, spec.worm.starts, radius, radians(spec.pressure_angle), hand, wheel_radius)
    shift = _profile_shift(spec, radius + wheel_radius)
    center_distance = radius + wheel_radius + shift * module

    def tools(depths: Depths) -> tuple[Screw, Hob]:
        clearance = depths.clearance * module
        tip, root = depths.addendum * module, -depths.dedendum * module
        _require_core(spec, thread, root)
        corner, fillet = (
            Corner.within(clearance, depths.root_radius * module, thread.flank_angle(height))
            for height in (tip + clearance, root)
        )
        length, cutting = _length(spec, thread, tip + clearance), (thread, center_distance, tip + clearance, corner)
        screw = Screw(thread, tip, root, fillet, length, _entry_relief(spec, center_distance))
        return screw, GloboidHob(*cutting, spec.backlash, length) if globoid else Hob(*cutting, spec.backlash)

    def narrowest(depths: Depths) -> float:
        """Of the hob's tip and the worm's root, with corners of the whole radius."""
        screw, hob = tools(depths)
        halves = thread.half_thickness(np.array([hob.tip, screw.root])) * [1, -1] + [0, thread.pitch / 2]
        corners = [Corner(depths.root_radius * module, corner.flank_angle) for corner in (hob.corner, screw.fillet)]
        return 2 * float((halves - [corner.at(np.array(0.0))[0] for corner in corners]).min()) / module

    depths = fitted_depths(spec, thread.pressure_angle, narrowest, GLOBOID_DEPTHS if globoid else USUAL)
    screw, hob = tools(depths)
    if screw.relief > (thickest := float(thread.half_thickness(np.array(screw.tip))) / 2):
        raise LimitExceeded("wears the ends of the thread away", "worm.entry_relief", "at most", [thickest])
    return Drive(depths, shift, screw, hob, fitted_rim(spec, screw, hob, partial(generate, hob)))


def _diameter(spec: WormPair) -> float:
    if spec.worm.diameter:
        return spec.worm.diameter
    wheel = spec.module * spec.wheel.teeth
    usual = spec.module * max(10, 2.5 * spec.worm.starts, ceil(spec.wheel.teeth / 6) * (spec.form == "globoid"))
    if not spec.center_distance:
        return usual
    diameter = 2 * spec.center_distance - wheel - 2 * (spec.wheel.profile_shift or 0) * spec.module
    if diameter < (least := spec.module * max(5, 1.5 * spec.worm.starts)):
        distance = spec.center_distance + (least - diameter) / 2
        raise LimitExceeded("leaves the worm no room", "center_distance", "at least", [distance, (wheel + usual) / 2])
    return diameter


def _profile_shift(spec: WormPair, unshifted: float) -> float:
    shift = spec.wheel.profile_shift
    if not spec.center_distance:
        return shift or 0.0
    needed = (spec.center_distance - unshifted) / spec.module
    if spec.form == "globoid" or shift is not None:
        if abs(needed - (shift or 0)) > 1e-6:
            fitting = unshifted + (shift or 0) * spec.module
            raise spec.refuse("center_distance", f"is not what the other keys give. Use {fitting:.10g}.")
        return shift or 0.0
    if abs(needed) > 1 + 1e-9:
        distances = unshifted + np.sign(needed) * spec.module * np.array([1, 0.5, 0])
        problem = f"needs a profile shift of {needed:.2f}, and the limit is 1 either way"
        raise LimitExceeded(problem, "center_distance", "at most" if needed > 0 else "at least", distances)
    return float(np.clip(needed, -1, 1))


def _require_core(spec: WormPair, thread: Thread, root: float) -> None:
    for problem, least in (
        (
            f"leaves the worm no core (root diameter {2 * (thread.radius + root):.2f})",
            THINNEST_CORE * spec.module - 2 * root,
        ),
        ("makes the lead angle steeper than 45 degrees", 2 * thread.advance / np.tan(STEEPEST_LEAD)),
    ):
        if 2 * thread.radius < least - 1e-9:
            raise LimitExceeded(problem, "worm.diameter", "at least", least * np.array([1, 1.2, 1.5, 2, 3]))


def _length(spec: WormPair, thread: Thread, hob_tip: float) -> float:
    teeth, module = spec.wheel.teeth, spec.module
    if spec.form == "globoid":
        longest = 2 * (thread.wheel_radius - hob_tip) * sin(min(WIDEST_WRAP, thread.pressure_angle + pi / teeth))
        usual = 2 * thread.wheel_radius * sin(pi * (max(ceil(teeth / 10) - 1, 1) + 0.5) / teeth)
        problem = "wraps the worm so far round the wheel that the two cannot be put together"
        if longest < 1.02 * thread.pitch:
            raise InfeasibleGeometry("leaves no room for one pitch of a globoid worm")
    else:
        longest, problem = MOST_PITCHES * thread.pitch, f"is over {MOST_PITCHES} pitches"
        usual = module * (11 + 0.06 * teeth if spec.worm.starts <= 2 else 12.5 + 0.09 * teeth)
    if (spec.worm.length or 0) > longest:
        raise LimitExceeded(problem, "worm.length", "at most", [longest, usual])
    if (spec.worm.length or np.inf) < thread.pitch:
        raise LimitExceeded("is shorter than one pitch", "worm.length", "at least", [thread.pitch, usual])
    return spec.worm.length or min(round_up(usual), round_down(longest))


def _entry_relief(spec: WormPair, center_distance: float) -> float:
    if spec.form != "globoid":
        return 0.0
    usual = min((3e-4 + 3.4e-5 * spec.wheel.teeth / spec.worm.starts) * center_distance, 0.05 * spec.module)
    return round_down(usual) if spec.worm.entry_relief is None else spec.worm.entry_relief


def remedies(spec: WormPair) -> dict[str, list[Any]]:
    """The values to try, key by key, on teeth that are unsound."""
    trials = depth_remedies(spec, spec.backlash, spec.pressure_angle)
    if spec.wheel.face_width:
        trials["wheel.face_width"] = [
            *(round_down(spec.wheel.face_width * share) for share in (0.85, 0.7, 0.5)),
            None,
        ]
    trials |= {key: [None] for key in ("wheel.outside_diameter", "worm.length") if value_of(spec, key)}
    if spec.center_distance:
        trials["center_distance"] = [
            round(((spec.worm.diameter or 10 * spec.module) + spec.module * spec.wheel.teeth) / 2, 6)
        ]
        return trials
    if spec.wheel.profile_shift:
        trials["wheel.profile_shift"] = [round(spec.wheel.profile_shift / 2, 2), 0]
    if spec.worm.diameter:
        trials["worm.diameter"] = [round_up(spec.worm.diameter * share) for share in (1.25, 1.6, 2.5)]
    return trials | {"wheel.teeth": [spec.wheel.teeth + more for more in (4, 10, 20)]}


def crease_refusal(spec: WormPair) -> SpecError:
    """A steep hob cuts the wheel's tips a second time."""
    fault = InfeasibleGeometry("lets the hob cut a crease in the wheel's flanks")

    def fit(other: WormPair) -> object:
        rim = cut_drive(other).rim
        return Teeth.of(rim.cut, rim.bands, tau / other.wheel.teeth, other.tolerance, lambda: fault).sides

    angles = [angle for angle in (25.0, 30.0) if angle > spec.pressure_angle]
    starts = sorted({ceil(spec.worm.starts * share) for share in (0.7, 0.5, 0.25)} - {spec.worm.starts}, reverse=True)
    return refusal(spec, fit, fault, lambda _: {"pressure_angle": angles, "worm.starts": starts})
