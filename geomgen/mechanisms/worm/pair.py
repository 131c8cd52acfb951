"""The kind `worm_pair`: its results, its warnings and its motion."""

from functools import partial
from math import asin, atan, cos, degrees, pi, sin, sqrt, tau
from typing import Any

import numpy as np

from geomgen.elements.tooth_depths import THIN_TIP
from geomgen.geometry.numbers import Array
from geomgen.geometry.pose import rotation, translation
from geomgen.mechanisms.worm.cutting import STEEPEST_LEAD, Drive, crease_refusal, cut_drive, remedies
from geomgen.mechanisms.worm.specs import Worm, WormPair, WormWheel
from geomgen.mechanisms.worm.threads import InvoluteThread
from geomgen.mechanisms.worm.wheel import wheel_part
from geomgen.mechanisms.worm.worm import worm_part
from geomgen.model.advice import or_refuse
from geomgen.model.assembly import Instance
from geomgen.model.legacy import Mechanism, at_least_text
from geomgen.model.mechanism import Chart
from geomgen.model.spec import within

SLENDER = 4.0
"""A root diameter, in modules, under which a worm bends easily."""
STEPS = 16
"""Poses for each tooth of the wheel."""


def worm_pair(spec: WormPair) -> Mechanism:
    globoid = spec.form == "globoid"
    with within("worm", Worm):
        spec.worm.forbid("" if globoid else "entry_relief", 'is for form = "globoid"')
    if globoid and spec.wheel.profile_shift:
        with within("wheel", WormWheel):
            spec.wheel.forbid(
                "profile_shift", "does not go with a globoid worm, which is curved about the wheel's axis"
            )
    drive = or_refuse(spec, cut_drive, lambda _: remedies(spec))
    screw, rim, thread = drive.screw, drive.rim, drive.screw.thread
    with within("worm", Worm):
        worm, worm_keys, middle = worm_part(spec.worm, screw)
    with within("wheel", WormWheel):
        wheel, wheel_keys = wheel_part(spec.wheel, drive.hob, rim, spec.tolerance, partial(crease_refusal, spec))
    worm_keys |= {
        "diameter": 2 * thread.radius,
        "length": screw.length,
        "entry_relief": screw.relief if globoid else None,
    }
    wheel_keys |= {
        "profile_shift": drive.profile_shift,
        "face_width": rim.width,
        "outside_diameter": 2 * rim.outside_radius,
    }
    results = _results(spec, drive)
    # The hob's frame: X toward the wheel's axis, and Z along the wheel's Y.
    seat = translation(drive.hob.center_distance, 0, rim.width / 2) @ rotation(pi, (0, 1, 1)) @ translation(z=-middle)
    instances = [
        Instance("worm", "worm", lambda angles: seat @ rotation(angles)),
        Instance(
            "wheel", "wheel", lambda angles: rotation(pi / spec.wheel.teeth - thread.hand * angles / results["ratio"])
        ),
    ]
    return Mechanism(
        drive.depths.keys | {"worm": worm_keys, "wheel": wheel_keys},
        results,
        _warnings(spec, drive, results["contact_ratio"]),
        {"worm": worm, "wheel": wheel},
        instances,
        np.linspace(0, tau / thread.starts, STEPS + 1),
        charts=lambda: [_efficiency_chart(*_lead_and_friction(spec, drive))],
    )


def _lead_and_friction(spec: WormPair, drive: Drive) -> tuple[float, float]:
    """Both as angles, at the pitch point."""
    thread = drive.screw.thread
    rolling_radius = drive.hob.center_distance - thread.wheel_radius
    return atan(thread.advance / rolling_radius), atan(spec.friction / cos(thread.normal_angle))


def _efficiencies(lead: Array | float, friction: float) -> Array:
    """With the worm driving, and with the wheel."""
    return np.maximum([np.tan(lead) / np.tan(lead + friction), np.tan(lead - friction) / np.tan(lead)], 0)


def _efficiency_chart(lead: float, friction: float) -> Chart:
    leads = np.linspace(0, STEEPEST_LEAD, 91)[1:]
    forward, backward = np.degrees(leads) + 1j * _efficiencies(leads, friction)
    design = degrees(lead) + 1j * _efficiencies(lead, friction)[:1]
    lines = {"worm driving": forward, "wheel driving": backward, "design": design}
    return Chart("Efficiency at other lead angles", "Lead angle at the pitch point, degrees", "Efficiency", lines)


def _results(spec: WormPair, drive: Drive) -> dict[str, Any]:
    screw, rim, thread, distance = drive.screw, drive.rim, drive.screw.thread, drive.hob.center_distance
    lead, friction = _lead_and_friction(spec, drive)
    forward, backward = _efficiencies(lead, friction).tolist()
    return {
        "ratio": spec.wheel.teeth / thread.starts,
        "center_distance": distance,
        "lead_angle": degrees(thread.lead_angle),
        "contact_ratio": _contact_ratio(spec, drive),
        "sliding_speed": spec.speed * tau / 60 * thread.advance / sin(lead) / 1000,
        "efficiency": forward,
        "reverse_efficiency": backward,
        "self_locking": lead <= friction,
        "worm": {
            "starts": thread.starts,
            "lead": tau * thread.advance,
            "reference_diameter": 2 * thread.radius,
            "base_diameter": 2 * thread.base_radius if isinstance(thread, InvoluteThread) else None,
            "tip_diameter": 2 * (thread.radius + screw.tip),
            "root_diameter": 2 * screw.core_radius,
            "tip_thickness": 2 * float(thread.half_thickness(np.array(screw.tip))),
            "length": screw.length,
        },
        "wheel": {
            "teeth": spec.wheel.teeth,
            "profile_shift": drive.profile_shift,
            "reference_diameter": 2 * thread.wheel_radius,
            "tip_diameter": 2 * rim.throat.bottom,
            "outside_diameter": 2 * rim.outside_radius,
            "root_diameter": 2 * float(drive.hob.root(np.array(0.0)).real),
            "throat_radius": rim.throat.radius,
            "tip_thickness": float(rim.tip_thickness),
            "face_width": rim.width,
        },
    }


def _contact_ratio(spec: WormPair, drive: Drive) -> float:
    """In the mid-plane. A cylindrical worm is a rack there, and a globoid one touches every tooth that it wraps."""
    screw, thread = drive.screw, drive.screw.thread
    radius, angle = thread.wheel_radius, thread.flank_angle(0)
    if spec.form == "globoid":
        return 2 * radius * asin(screw.length / 2 / radius) / thread.pitch
    approach = sqrt(max(drive.rim.throat.bottom**2 - (radius * cos(angle)) ** 2, 0)) - radius * sin(angle)
    recess = min((screw.tip - drive.profile_shift * spec.module) / sin(angle), radius * sin(angle))
    reach = screw.length / 2 / cos(angle)
    return (min(approach, reach) + min(recess, reach)) / (thread.pitch * cos(angle))


def _warnings(spec: WormPair, drive: Drive, contact_ratio: float) -> list[str]:
    screw, hob, thread, warnings = drive.screw, drive.hob, drive.screw.thread, []
    least = (hob.tip - hob.corner.depth - thread.wheel_radius * sin(thread.flank_angle(0)) ** 2) / spec.module
    if spec.form != "globoid" and least > drive.profile_shift + 1e-9:
        warnings.append(
            f"wheel is undercut ({spec.wheel.teeth} teeth). wheel.profile_shift >= {at_least_text(least)} avoids it."
        )
    if drive.rim.tip_thickness < THIN_TIP * spec.module:
        cure = "Use a smaller wheel.outside_diameter or wheel.profile_shift."
        warnings.append(f"wheel has nearly pointed tips ({drive.rim.tip_thickness:.3f} thick). {cure}")
    if 2 * screw.core_radius < SLENDER * spec.module:
        cure = f"worm.diameter >= {at_least_text(SLENDER * spec.module - 2 * screw.root)} is advised."
        warnings.append(f"worm has a thin core ({2 * screw.core_radius:.2f} across), and bends under load. {cure}")
    if contact_ratio < 1:
        warnings.append(f"the contact ratio is low ({contact_ratio:.2f}). Use a longer worm or a larger addendum.")
    return warnings
