"""The kind `bevel_pair`: its results, its warnings and its motion."""

from cmath import phase
from math import asin, atan, cos, degrees, pi, radians, sin, sqrt, tan
from typing import Any

import numpy as np

from geomgen.elements.tooth_depths import THIN_TIP, Depths
from geomgen.geometry.generated import is_undercut
from geomgen.geometry.pose import rotation, translation
from geomgen.geometry.shape import BRASS, STEEL
from geomgen.mechanisms.bevel.blank import bevel_part
from geomgen.mechanisms.bevel.cones import Cones
from geomgen.mechanisms.bevel.cutting import Member, Pairing, cut_pair, remedies
from geomgen.mechanisms.bevel.hypoid import pressure_angles
from geomgen.mechanisms.bevel.specs import BevelPair, BevelWheel
from geomgen.mechanisms.gears.tools import RackTool
from geomgen.model.advice import or_refuse
from geomgen.model.assembly import Instance
from geomgen.model.legacy import Mechanism, at_least_text, at_most_text
from geomgen.model.mechanism import Chart
from geomgen.model.spec import within

ADVISED_CONTACT_RATIO = 1.2
ADVISED_FACE = 1 / 3
STEPS = 16
"""Poses for each tooth of the pinion."""
_ENDS = np.array([0.0, 1.0])


def bevel_pair(spec: BevelPair) -> Mechanism:
    if not spec.offset:
        with within("wheel", BevelWheel):
            spec.wheel.forbid("cone_angle", "follows from the teeth unless there is an `offset`")
    pairing = or_refuse(spec, cut_pair, lambda _: remedies(spec))
    cones = pairing.cones
    keys, results = pairing.keys, _pair_results(spec, pairing)
    keys["spiral_angle"] = round(degrees(cones.pinion.spiral_angle), 12)
    parts, apexes, warnings = {}, [], []
    for name, color, member, crossing in zip(
        ("pinion", "wheel"), (BRASS, STEEL), pairing.members, cones.crossings, strict=True
    ):
        with within(name, BevelWheel):
            parts[name], own, apex = bevel_part(getattr(spec, name), member.gear, member.blank, spec.tolerance, color)
        keys[name] = own | {"profile_shift": member.gear.shift}
        results[name] = _gear_results(member, apex, float(crossing))
        warnings += [f"{name} {text}" for text in _gear_warnings(spec, pairing.depths, member, name)]
        apexes.append(apex)
    seat = translation(z=apexes[0]) @ cones.seat @ translation(z=-apexes[1])
    instances = [
        Instance("pinion", "pinion", rotation),
        Instance("wheel", "wheel", lambda angles: seat @ rotation(cones.wheel.pitch / 2 - angles / results["ratio"])),
    ]
    angles = np.linspace(0, cones.pinion.pitch, STEPS + 1)
    warnings += _mesh_warnings(cones, results)
    return Mechanism(
        keys, results, warnings, parts, instances, angles, charts=lambda: [*map(_tooth_chart, parts, pairing.members)]
    )


def _tooth_chart(name: str, member: Member) -> Chart:
    survey, lines = member.survey, {}
    for place, station in (("heel", 0), ("mid-face", survey.circles.shape[1] // 2), ("toe", -1)):
        circles, behind, ahead = (grid[:, station] for grid in (survey.circles, survey.behind, survey.ahead))
        middle, heights = (behind[-1] + ahead[-1]) / 2, (circles / member.gear.cone.generator).imag
        sides = [(angles - middle) * circles.real + 1j * heights for angles in (behind, ahead)]
        lines[place] = np.r_[sides[0], sides[1][::-1]]
    return Chart(f"The {name}'s tooth", "Round the axis, mm", "Over the pitch cone, mm", lines, true_shape=True)


def _pair_results(spec: BevelPair, pairing: Pairing) -> dict[str, Any]:
    cones, wheel = pairing.cones, pairing.cones.wheel
    module = spec.module * wheel.mean_distance / wheel.outer_distance
    results = {
        "ratio": spec.wheel.teeth / spec.pinion.teeth,
        "cone_distance": wheel.outer_distance,
        "mean_normal_module": module * cos(wheel.spiral_angle),
        "contact_ratio": _contact_ratio(spec, pairing),
        "overlap_ratio": wheel.face_width * abs(tan(wheel.spiral_angle)) / (pi * module),
    }
    if spec.offset:
        angles = pressure_angles(spec, cones)
        results["drive_pressure_angle"] = degrees(angles[-cones.hand])
        results["coast_pressure_angle"] = degrees(angles[cones.hand])
    return results


def _contact_ratio(spec: BevelPair, pairing: Pairing) -> float:
    """Of the spur gears that the back cones unroll to, scaled from the outer end to each gear's own pitch there."""
    ratio = 0.0
    for gear in (member.gear for member in pairing.members):
        cone = gear.cone
        angle = atan(tan(radians(spec.pressure_angle)) / cos(cone.spiral_angle))
        radius, addendum = cone.outer_distance * tan(cone.angle), (gear.band.tip(_ENDS)[0] / cone.generator).imag
        rise = addendum * (2 + addendum / radius)  # written so that a crown wheel, of endless radius, is a rack
        path = rise / (sqrt(max(sin(angle) ** 2 + rise / radius, 0)) + sin(angle))
        ratio += path / (cone.pitch * cone.outer_distance * sin(cone.angle) * cos(angle))
    return ratio


def _gear_results(member: Member, apex: float, crossing: float) -> dict[str, Any]:
    gear, cone = member.gear, member.gear.cone
    roots, tips = gear.band.root(_ENDS), gear.band.tip(_ENDS)
    return {
        "teeth": cone.teeth,
        "profile_shift": gear.shift,
        "cone_angle": degrees(cone.angle),
        "tip_angle": degrees(phase(1j * (tips[0] - tips[1]))),
        "root_angle": degrees(phase(1j * (roots[0] - roots[1]))),
        "spiral_angle": degrees(cone.spiral_angle) + 0.0,
        "face_width": cone.face_width,
        "reference_diameter": 2 * cone.outer_distance * sin(cone.angle),
        "tip_diameter": 2 * float(tips[0].real),
        "root_diameter": 2 * float(roots[0].real),
        "tip_thickness": member.tip_thickness,
        "mounting_distance": apex + crossing,
        "crown_height": apex + float(tips[0].imag),
    }


def _gear_warnings(spec: BevelPair, depths: Depths, member: Member, name: str) -> list[str]:
    gear, warnings = member.gear, []
    if not spec.offset and (least := _least_shift(spec, depths, member)) > gear.shift + 1e-9:
        cure = f">= {at_least_text(least)}" if name == "pinion" else f"<= {at_most_text(-least)}"
        warnings.append(f"is undercut ({gear.cone.teeth} teeth). pinion.profile_shift {cure} avoids it.")
    elif spec.offset and name == "pinion" and is_undercut(gear.cut, gear.band):
        warnings.append(f"is undercut ({gear.cone.teeth} teeth). A larger pinion.profile_shift lessens it.")
    cure = f"Use a smaller addendum, or a {'smaller' if name == 'pinion' else 'larger'} pinion.profile_shift."
    if member.shortened:
        warnings.append(f"has its tips shortened by {member.shortened:.3f}, as its flanks would meet. {cure}")
    elif member.tip_thickness < THIN_TIP * spec.module:
        warnings.append(f"has nearly pointed tips ({member.tip_thickness:.3f} thick). {cure}")
    return warnings


def _least_shift(spec: BevelPair, depths: Depths, member: Member) -> float:
    """Against undercut, on the unrolled cones at heel and toe. The tool's corner does not shrink toward the toe."""
    cone, normal, shifts = member.gear.cone, radians(spec.pressure_angle), []
    for distance in (cone.outer_distance, cone.inner_distance):
        tool = RackTool(normal, depths.dedendum, depths.root_radius * cone.outer_distance / distance)
        angle = atan(tan(normal) / cos(asin(member.gear.trace.spiral_sine(distance))))
        shifts.append(tool.straight_depth - cone.teeth / max(cos(cone.angle), 1e-9) * sin(angle) ** 2 / 2)
    return max(shifts)


def _mesh_warnings(cones: Cones, results: dict[str, Any]) -> list[str]:
    warnings = []
    if cones.wheel.face_width > (advised := ADVISED_FACE * cones.wheel.outer_distance):
        warnings.append(f"the teeth are small and weak at the toe. face_width <= {at_most_text(advised)} is advised.")
    if (total := np.hypot(results["contact_ratio"], results["overlap_ratio"])) < ADVISED_CONTACT_RATIO:
        effect = "the teeth lose contact" if total < 1 else f"{ADVISED_CONTACT_RATIO} is advised"
        warnings.append(f"the contact ratio is low ({total:.2f}): {effect}. Use more teeth or a larger addendum.")
    return warnings
