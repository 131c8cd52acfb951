"""The stem, arm or turret of a spatial cam, with its rollers."""

from dataclasses import dataclass
from math import pi, sqrt
from typing import Any

import numpy as np

from geomgen.elements.hubs import Hub, HubKeys, make_hub
from geomgen.geometry.contour import disc
from geomgen.geometry.numbers import Array
from geomgen.geometry.pose import Pose, rotation, translation
from geomgen.geometry.shape import Boolean, Section, Shape, extrude, plate
from geomgen.mechanisms.cams.barrels import Barrel
from geomgen.mechanisms.cams.globoids import Globoid
from geomgen.mechanisms.cams.outlines import axial_gap, belt, carried, pin_radius, pivot_body, roller_part
from geomgen.mechanisms.cams.sizing import room_needed
from geomgen.model.assembly import Instance
from geomgen.model.spec import within

_FACING = rotation(pi / 2) @ rotation(pi / 2, (1, 0, 0))
"""Takes Z to X, out of the cam, and Y to Z, along it."""


@dataclass(frozen=True)
class Followers:
    parts: dict[str, Shape]
    instances: list[Instance]
    keys: dict[str, Any]


def stem_or_arm(cam: Barrel) -> Followers:
    """A plate that lies beyond the cam's surface, with the roller's pin under it."""
    spec, path, pin = cam.spec, cam.path, pin_radius(cam.spec)
    gap, arm, sense = axial_gap(path.depth), abs(path.arm), -1 if spec.clockwise else 1
    size = max(min(0.8 * path.reach, arm / 4 or np.inf), 1.2 * pin, 1.2 * room_needed(spec.arm), 0.3)
    low, high = path.depth, path.depth + size
    held = pivot_body(spec.arm, low, high, min(size, arm - pin)) if arm else Hub()
    far = arm or 1j * (path.program.stroke + cam.path.reach + cam.ends[1] - cam.ends[0])
    outline, stud = belt([(0, size), (far, size)]), disc(pin, arm)
    sections = [Section([outline, *held.contours], low, high), Section([stud], 0, low, "pin")]
    part = Shape([extrude(outline, low, high), extrude(stud, 0, low), *held.walls], sections)
    origin, heading = path.surface.at(0, gap), path.surface.heading
    frame = (
        translation(origin.real, 0, origin.imag) @ rotation(np.arctan2(heading.real, heading.imag), (0, 1, 0)) @ _FACING
    )

    def pose(angles: Array) -> Pose:
        lift = path.program(angles)
        center = path.center(lift).position
        swing = np.pi * (sense * path.arm > 0) - np.sign(sense * path.arm) * (lift.position - path.program.stroke / 2)
        return frame @ translation(sense * center.real, center.imag) @ rotation(swing) @ translation(-arm)

    instances = [carried("roller", "roller", pose, translation(arm)), Instance("follower", "follower", pose)]
    return Followers({"roller": roller_part(spec, path.depth - gap), "follower": part}, instances, {"arm": held.keys})


def turret(cam: Globoid) -> Followers:
    """A drum that clears the ribs, with a pin for each roller standing out of its side, the first on +X."""
    spec, path, pin = cam.spec, cam.path, pin_radius(cam.spec)
    radius, end = cam.floor - path.depth - axial_gap(path.depth), (spec.turret_diameter or 0) / 2
    width, count = spec.roller_diameter or 0, spec.rollers or 0
    sunk = sqrt(radius**2 - pin**2) - min(pin, radius / 10) / 2
    with within("turret", HubKeys):
        held = make_hub(spec.turret, 0, width, sunk, "the rollers' pins")
    seats = rotation(cam.pitch * np.arange(count)) @ translation(z=width / 2) @ rotation(pi / 2, (0, 1, 0))
    rim, pins = disc(radius), Boolean(plate([disc(pin)], sunk, end), seats)
    part = Shape([extrude(rim, 0, width), *held.walls], joins=[pins])
    frame = (
        translation(cam.base_radius + cam.floor, 0, cam.top) @ rotation(-pi / 2, (1, 0, 0)) @ translation(z=-width / 2)
    )
    start = radius + axial_gap(path.depth) / 4

    def pose(angles: Array) -> Pose:
        return frame @ rotation(pi + path.phase + path.program(angles).position)

    rollers = [
        carried(f"roller_{index + 1}", "roller", pose, seat @ translation(z=start)) for index, seat in enumerate(seats)
    ]
    parts = {"roller": roller_part(spec, end - start), "turret": part}
    return Followers(parts, [*rollers, Instance("turret", "turret", pose)], {"turret": held.keys})
