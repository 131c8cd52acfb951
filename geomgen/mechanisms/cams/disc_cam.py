"""The kind `disc_cam`: its parts, its results, its warnings and its motion."""

from collections.abc import Iterable
from math import inf
from typing import Any

import numpy as np

from geomgen.elements.hubs import MIN_WALL, Hub, HubKeys, make_hub
from geomgen.geometry.contour import disc as circle
from geomgen.geometry.numbers import Array
from geomgen.geometry.pose import rotation, translation
from geomgen.geometry.position import Output
from geomgen.geometry.shape import BRASS, Section, Shape, extrude
from geomgen.mechanisms.cams import kinematics
from geomgen.mechanisms.cams.carriers import Carrier
from geomgen.mechanisms.cams.disc_keys import check_keys, check_motion, with_defaults
from geomgen.mechanisms.cams.disc_sizing import DiscSizing, pressure_angles
from geomgen.mechanisms.cams.discs import INNER, OUTER, Disc
from geomgen.mechanisms.cams.motion import Motion, read_motion
from geomgen.mechanisms.cams.outlines import axial_gap, carried, pin_radius, roller_part
from geomgen.mechanisms.cams.sizing import other_sizes
from geomgen.mechanisms.cams.specs import DiscCam
from geomgen.model.advice import or_refuse
from geomgen.model.assembly import Instance
from geomgen.model.legacy import Mechanism, at_least_text, at_most_text
from geomgen.model.spec import within

_FACTORS = {
    "pivot_distance": (1.5, 0.7, 3, 10, 30),
    "arm_length": (1.5, 0.7, 3),
    "roller_diameter": (0.5, 0.2),
    "min_curvature_radius": (0.3,),
    "offset": (0,),
}


def calculate(given: DiscCam) -> Mechanism:
    check_keys(given)
    motion = read_motion(given, given.swinging)
    check_motion(given, motion.program)
    sizing, base_radius, discs = _sized(given, motion)
    spec, first = sizing.spec, discs[0]
    carrier = Carrier(spec, discs, spec.width or 0)
    with within("cam", HubKeys):
        beyond = "the base circle" if base_radius <= carrier.room else "the path of the arm"
        held = make_hub(spec.cam, 0, carrier.width, min(base_radius, carrier.room), beyond)
    parts, instances, keys = _assembly(spec, carrier, held, base_radius)
    keys |= {"base_radius": base_radius, "offset": sizing.offset, "best_offset": False, "width": spec.width}
    keys |= {"cam": held.keys, "arm": carrier.pivot.keys, "min_curvature_radius": sizing.limits.curvature_radius}
    results: dict[str, Any] = {"base_radius": base_radius, "greatest_radius": first.greatest_radius(INNER)}
    if not spec.swinging:
        results["offset"] = sizing.offset
    if spec.follower == "flat":
        results["face_width"] = carrier.face[1] - carrier.face[0]
    else:
        keys |= sizing.limits.keys
    if first.follower.pivot:
        arm = {} if spec.follower == "flat" else {"arm_length": abs(first.follower.rest - first.follower.pivot)}
        results |= arm | {"pivot_distance": first.follower.pivot}
        keys |= arm | {"pivot_distance": first.follower.pivot}
    results |= kinematics.pressure_results(motion.program, pressure_angles(discs))
    convex, concave = np.min([disc.curvature_radii for disc in discs], 0)
    results |= {"min_curvature_radius": convex, "min_concave_radius": concave}
    tables = {name: _table(motion, spec.speed, disc) for name, disc in zip(parts, discs, strict=False)}
    return Mechanism(
        keys,
        results | kinematics.motion_results(motion, spec.speed),
        [*motion.warnings, *_warnings(sizing, discs, carrier, keys)],
        parts,
        instances,
        kinematics.input_angles(motion),
        tables,
        lambda: kinematics.lift_charts(tables["cam"], spec.swinging),
        Output(motion.program, spec.swinging),
    )


def _sized(given: DiscCam, motion: Motion) -> tuple[DiscSizing, float, list[Disc]]:
    def attempt(spec: DiscCam) -> tuple[DiscSizing, float, list[Disc]]:
        sizing = DiscSizing(*with_defaults(spec, motion))
        return sizing, *sizing.sized(spec.base_radius)

    def remedies(_: str) -> dict[str, Iterable[Any]]:
        sizing, trials = DiscSizing(*with_defaults(given, motion)), dict[str, Iterable[Any]]()
        if given.base_radius:
            radius = sizing.advised(inf, given.base_radius) or sizing.advised(inf)
            trials["base_radius"] = [float(radius)] if radius else []
        return trials | other_sizes(given, _FACTORS) or {"base_radius": []}

    return or_refuse(given, attempt, remedies)


def _assembly(
    spec: DiscCam, carrier: Carrier, held: Hub, base_radius: float
) -> tuple[dict[str, Shape], list[Instance], dict[str, Any]]:
    width, gap, keys = carrier.width, axial_gap(carrier.width), dict[str, Any]()
    floor, sense = 0.0, carrier.discs[0].sense
    if spec.form == "groove":
        cam, keys = _grooved(spec, carrier.discs[0], held, width)
        floor = width - keys["groove_depth"] + axial_gap(keys["groove_depth"])
        parts = {"cam": cam}
    else:
        names = ("cam", "return_cam")
        parts = {name: _plate(disc, held, width) for name, disc in zip(names, carrier.discs, strict=False)}
    second = max(carrier.levels[1] + gap, width + held.keys.get("hub_length", 0))
    instances = [
        carried(name, name, lambda angles: rotation(sense * angles), translation(z=z))
        for name, z in zip(parts, (0, second), strict=False)
    ]
    if spec.follower == "roller":
        parts["roller"] = roller_part(spec, width - floor)
        seats = carrier.seats([floor, second][: len(carrier.discs)])
        names = ("roller", "return_roller")
        instances += [carried(name, "roller", carrier.pose, seat) for name, seat in zip(names, seats, strict=False)]
        keys |= {"roller_diameter": spec.roller_diameter, "roller": {"bore": 2 * pin_radius(spec)}}
    shaft = held.keys.get("hub_diameter", spec.cam.bore or base_radius) / 2
    parts["follower"] = carrier.part(floor, shaft, second + width)
    return parts, [*instances, Instance("follower", "follower", carrier.pose)], keys


def _plate(disc: Disc, held: Hub, width: float) -> Shape:
    contour = disc.contour(INNER)
    section = Section([contour, *held.contours], 0, width, leverage=disc.leverage)
    return Shape([extrude(contour, 0, width), *held.walls], [section], BRASS)


def _grooved(spec: DiscCam, disc: Disc, held: Hub, width: float) -> tuple[Shape, dict[str, Any]]:
    depth, least = spec.groove_depth or 0.6 * width, 2 * (disc.greatest_radius(OUTER) + MIN_WALL)
    if depth > width - min(MIN_WALL, width / 4):
        raise spec.refuse(
            "groove_depth", f"cuts the disc in two. Use at most {at_most_text(width - min(MIN_WALL, width / 4))}."
        )
    diameter = spec.outside_diameter or least + 1.2 * disc.reach
    if diameter < least:
        raise spec.refuse("outside_diameter", f"leaves no rim round the groove. Use at least {at_least_text(least)}.")
    rim, groove, floor = circle(diameter / 2), [disc.contour(OUTER), disc.contour(INNER)], width - depth
    walls = [extrude(rim, 0, width), *(extrude(wall, floor, width) for wall in groove), *held.walls]
    sections = [
        Section([rim, *groove, *held.contours], floor, width, leverage=disc.leverage),
        Section([rim, *held.contours], 0, floor, "back"),
    ]
    return Shape(walls, sections, BRASS), {"groove_depth": depth, "outside_diameter": diameter}


def _table(motion: Motion, speed: float, disc: Disc) -> dict[str, Array]:
    angles = kinematics.TABLE_ANGLES
    contact, wall = disc.contact(disc.program(angles)), disc.point(angles, disc.program(angles), INNER)
    table = kinematics.lift_table(motion, speed, contact.pressure_angle, contact.radius - disc.reach)
    return table | {"x": wall.real, "y": wall.imag}


def _warnings(sizing: DiscSizing, discs: list[Disc], carrier: Carrier, keys: dict[str, Any]) -> list[str]:
    spec, angles = sizing.spec, pressure_angles(discs)
    least = min(disc.least_radius for disc in discs)
    warnings = kinematics.limit_warnings(sizing.limits, angles * (spec.follower != "flat"), least)
    if warnings:
        radius = sizing.advised(1, keys["base_radius"])
        cure = f"base_radius = {radius} avoids it." if radius else kinematics.NO_CURE
        warnings = [f"{warning} {cure}" for warning in warnings]
    warnings += kinematics.jump_warnings(sizing.limits.program, angles, spec.reach)
    swept = keys.get("outside_diameter", 0) / 2 or max(disc.greatest_radius(INNER) for disc in discs)
    if spec.swinging and keys["pivot_distance"] < swept + carrier.pivot.reach:
        warnings.append(
            f"the cam, of radius {swept:.4g}, sweeps under the arm's pivot, whose shaft must stop short of the cam. "
            "A longer arm, on a pivot farther out, avoids it."
        )
    return warnings
