"""The kind `barrel_cam`: its parts, its results, its warnings and its motion."""

from collections.abc import Iterable
from dataclasses import replace
from math import inf
from typing import Any

import numpy as np

from geomgen.elements.hubs import Hub, HubKeys, make_hub
from geomgen.geometry.numbers import Array
from geomgen.geometry.pose import rotation, translation
from geomgen.geometry.position import Output
from geomgen.geometry.shape import BRASS, Shape, moved_strip
from geomgen.mechanisms.cams import kinematics
from geomgen.mechanisms.cams.barrel_followers import stem_or_arm, turret
from geomgen.mechanisms.cams.barrel_keys import check_keys, roller_count, with_defaults
from geomgen.mechanisms.cams.barrel_sizing import BarrelSizing, Trial
from geomgen.mechanisms.cams.barrels import Barrel
from geomgen.mechanisms.cams.globoids import Globoid
from geomgen.mechanisms.cams.motion import Motion, read_motion
from geomgen.mechanisms.cams.outlines import pin_radius
from geomgen.mechanisms.cams.sizing import other_sizes
from geomgen.mechanisms.cams.specs import BarrelCam
from geomgen.model.advice import or_refuse
from geomgen.model.assembly import Instance
from geomgen.model.legacy import Mechanism, at_least_text
from geomgen.model.spec import within
from geomgen.problems import round_up

_FACTORS = {
    "roller_diameter": (0.6, 0.2),
    "turret_diameter": (1.5, 3),
    "groove_depth": (2, 10, 50, 0.4),
    "arm_length": (0.5,),
}


def calculate(given: BarrelCam) -> Mechanism:
    check_keys(given)
    if given.form == "globoidal":
        given = given.model_copy(update={"rollers": roller_count(given)})
    motion = read_motion(given, bool(given.rollers or given.arm_length), given.rollers and 360 / given.rollers)
    sizing, trial = _sized(given, motion)
    spec, cam = sizing.spec, trial.cam
    part, held = _cam_part(cam)
    followers = turret(cam) if isinstance(cam, Globoid) else stem_or_arm(cam)
    sizes = _sizes(cam)
    keys = {key: getattr(spec, key) for key in ("roller_diameter", "groove_depth", "rollers", "turret_diameter")}
    keys |= {"base_radius": cam.base_radius} if sizing.size_key == "base_radius" else {}
    keys |= {"length": sizes["length"]} if isinstance(cam, Barrel) else {}
    keys |= sizing.limits.keys | followers.keys | {"cam": held.keys, "roller": {"bore": 2 * pin_radius(spec)}}
    results = sizes | kinematics.pressure_results(motion.program, trial.pressure_angles)
    results["min_curvature_radius"] = 0.0 if any(_creased(cam)) else trial.least_radius
    table, sense = _table(motion, cam), -1 if spec.clockwise else 1
    return Mechanism(
        keys,
        results | kinematics.motion_results(motion, spec.speed),
        [*motion.warnings, *_warnings(sizing, trial)],
        {"cam": part} | followers.parts,
        [Instance("cam", "cam", lambda angles: rotation(sense * angles)), *followers.instances],
        kinematics.input_angles(motion),
        {"cam": table},
        lambda: kinematics.lift_charts(table, motion.swinging),
        Output(motion.program, motion.swinging),
    )


def _sized(given: BarrelCam, motion: Motion) -> tuple[BarrelSizing, Trial]:
    def attempt(spec: BarrelCam) -> tuple[BarrelSizing, Trial]:
        sizing = BarrelSizing(*with_defaults(spec, motion))
        return sizing, sizing.sized(sizing.given_radius)[1]

    def remedies(_: str) -> dict[str, Iterable[Any]]:
        sizing, trials = BarrelSizing(*with_defaults(given, motion)), dict[str, Iterable[Any]]()
        if sizing.given_radius:
            radius = sizing.likely(inf, sizing.given_radius)
            sizes = [sizing.size(radius) * factor for factor in (1, 1.5, 3, 10)] if radius else []
            trials[sizing.size_key] = [*(round_up(size) for size in sizes), None]
        return trials | other_sizes(given, _FACTORS) or {"base_radius": []}

    return or_refuse(given, attempt, remedies)


def _cam_part(cam: Barrel | Globoid) -> tuple[Shape, Hub]:
    """It stands on z = 0."""
    lifted = cam.top if isinstance(cam, Globoid) else 0
    with within("cam", HubKeys):
        beyond = "the tube's wall" if cam.spec.form == "face" else "the groove"
        held = make_hub(cam.spec.cam, 0, lifted + cam.top, cam.base_radius, beyond)
    if isinstance(cam, Barrel):
        return Shape([*cam.walls, *held.walls], color=BRASS, tracks=cam.tracks, unrolled=cam.unrolled), held
    walls = [
        replace(wall, pitch=[moved_strip(strip, translation(z=lifted)) for strip in wall.pitch]) for wall in cam.walls
    ]
    return Shape([*walls, *held.walls], color=BRASS), held


def _sizes(cam: Barrel | Globoid) -> dict[str, Any]:
    sizes = {"base_radius": cam.base_radius, "outside_diameter": 2 * cam.outside_radius}
    if isinstance(cam, Barrel):
        return sizes | {"length": cam.length}
    return sizes | {
        "length": 2 * cam.top,
        "center_distance": cam.base_radius + cam.floor,
        "index_angle": np.degrees(cam.path.program.advance),
        "min_rib_thickness": cam.rib_thickness,
    }


def _creased(cam: Barrel | Globoid) -> list[bool]:
    if isinstance(cam, Globoid):
        return [bool(len(cam.path.program.jumps(1)))]
    return [bool(flank.envelope.creases) for flank in cam.flanks]


def _table(motion: Motion, cam: Barrel | Globoid) -> dict[str, Array]:
    """At the bottom of the groove. The curvature is that of the lower flank."""
    lift = motion.program(kinematics.TABLE_ANGLES)
    found = cam.path.engagement(cam.nearest(lift) if isinstance(cam, Globoid) else lift, 0)
    radii = cam.path.curvature_radius(found.speeds[0])
    return kinematics.lift_table(motion, cam.spec.speed, found.pressure_angle, radii)


def _warnings(sizing: BarrelSizing, trial: Trial) -> list[str]:
    warnings = kinematics.limit_warnings(sizing.limits, trial.pressure_angles, trial.least_radius)
    if warnings:
        radius = sizing.likely(1, trial.cam.base_radius)
        cure = f"{sizing.size_key} = {at_least_text(sizing.size(radius))} avoids it." if radius else kinematics.NO_CURE
        warnings = [f"{warning} {cure}" for warning in warnings]
    return warnings + kinematics.jump_warnings(sizing.limits.program, trial.pressure_angles, sizing.spec.reach)
