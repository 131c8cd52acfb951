"""The kind `hooke_joint`. The input turns about Z, the first center is the origin, and the first bend is toward +X."""

from dataclasses import dataclass, replace
from math import cos, degrees, pi, radians, sin, tau
from typing import Any

import numpy as np

from geomgen.elements.hubs import Hub, HubKeys, make_hub
from geomgen.errors import SpecError
from geomgen.geometry.contour import Loop, arc, disc, hole, polyline
from geomgen.geometry.numbers import Array
from geomgen.geometry.pose import IDENTITY, Pose, rotation, translation
from geomgen.geometry.position import Output, PositionFunction, Transfer, geared, in_series
from geomgen.geometry.shape import BLUED, BRASS, Boolean, Shape, extrude, plate
from geomgen.mechanisms.linkages.constraints import linkage_constraints
from geomgen.mechanisms.linkages.cycle import Cycle
from geomgen.mechanisms.linkages.hardware import pin_part
from geomgen.mechanisms.linkages.jets import Jet
from geomgen.mechanisms.linkages.spatial.specs import HookeJoint, Yoke
from geomgen.mechanisms.linkages.summary import extremes, motion_charts, table_angles
from geomgen.mechanisms.linkages.twists import Joint
from geomgen.model.assembly import Instance, Motion
from geomgen.model.legacy import Mechanism, at_least_text, at_most_text
from geomgen.model.spec import within
from geomgen.problems import round_up

X, Y = (1, 0, 0), (0, 1, 0)
# In diameters of the joint. Ears this narrow pass each other at any bend under 57 degrees.
_INSIDE, _OUTSIDE, _EAR, _PIN, _PIN_START = 0.28, 0.44, 0.15, 0.16, 0.1
_SMALLEST, _USUAL = 2.0, 40.0


def hooke(bend: float) -> PositionFunction:
    """At 0 the input fork's pins lie in the plane of the shafts."""

    def function(at: Array) -> Transfer:
        below = 1 - (sin(bend) * np.cos(at)) ** 2
        ahead = np.arctan2((1 - cos(bend)) * np.sin(at) * np.cos(at), np.sin(at) ** 2 + cos(bend) * np.cos(at) ** 2)
        return Transfer(at + ahead, cos(bend) / below, -cos(bend) * sin(bend) ** 2 * np.sin(2 * at) / below**2)

    return function


@dataclass(frozen=True, eq=False)
class Bend:
    """One joint: where it is, with the driving shaft along Z and the bend toward X; and how that shaft turns."""

    place: Pose
    angle: float
    drive: PositionFunction

    def driving(self, angles: Array) -> Pose:
        """Of a fork with its pins on Y and its hub below."""
        return self.place @ rotation(self.drive(angles).position - pi / 2)

    def driven(self, angles: Array) -> Pose:
        """Likewise, but with its hub above."""
        return (
            self.place @ rotation(self.angle, Y) @ rotation(in_series(self.drive, hooke(self.angle))(angles).position)
        )

    def block(self, angles: Array) -> Pose:
        poses = self.driving(angles).copy()
        poses[..., :3, 0], poses[..., :3, 1] = poses[..., :3, 1].copy(), self.driven(angles)[..., :3, 1]
        poses[..., :3, 2] = np.cross(poses[..., :3, 0], poses[..., :3, 1])
        return poses


def hooke_joint(spec: HookeJoint) -> Mechanism:
    if not spec.double:
        spec.forbid("length second_angle plane_angle phase", "has no effect without double = true")
    diameter, hub_length, bore, keys = _hub(spec.yoke)
    clearance = min(0.05, diameter / 200) if spec.clearance is None else spec.clearance
    if clearance > diameter / 50:
        raise spec.refuse(
            "clearance", f"is too much for a joint of this size. Use at most {at_most_text(diameter / 50.1)}."
        )
    second_angle = spec.angle if spec.second_angle is None else spec.second_angle
    depth = diameter * max(0.35, _OUTSIDE * sin(radians(max(spec.angle, second_angle))) + _EAR + 0.03)
    bends, chosen = [Bend(IDENTITY, radians(spec.angle), geared(1))], {"clearance": clearance, "yoke": keys}
    hub = Shape([extrude(contour, -depth - hub_length, -depth) for contour in (disc(diameter / 2), *bore.contours)])
    ears = _ears(diameter, depth + min(hub_length, diameter / 10) / 2, clearance)
    parts = {"yoke": replace(hub, color=BLUED, joins=[ears])}
    if spec.double:
        length, phase = spec.length or 3 * diameter, spec.plane_angle if spec.phase is None else spec.phase
        if length < (least := 2 * depth + diameter / 5):
            raise spec.refuse("length", f"leaves no metal between the forks. Use at least {at_least_text(least)}.")
        chosen |= {"length": length, "second_angle": second_angle, "phase": phase}
        plane = pi + radians(spec.plane_angle)
        drive = in_series(hooke(bends[0].angle), geared(1, pi / 2 + radians(phase) - plane))
        bends.append(
            Bend(rotation(bends[0].angle, Y) @ translation(z=length) @ rotation(plane), radians(second_angle), drive)
        )
        ends = np.array([rotation(pi, Y), translation(z=length) @ rotation(radians(phase))])
        forks = Boolean(ears.shape, (ends[:, None] @ ears.poses).reshape(-1, 4, 4))
        parts["middle_shaft"] = Shape([extrude(disc(diameter / 2), depth, length - depth)], joins=[forks])
    parts |= {"block": _block(diameter), "pin": pin_part(_PIN * diameter, (_OUTSIDE - _PIN_START) * diameter)}
    whole = in_series(bends[-1].drive, hooke(bends[-1].angle))
    output = Output(in_series(whole, geared(1, -whole(np.zeros(1)).position[0])), turns=True)
    columns = output.at(table_angles(Cycle()), spec.speed)
    results = _results(output, spec.speed, linkage_constraints(*_joints(bends)))
    return Mechanism(
        chosen,
        results,
        [],
        parts,
        _instances(bends, diameter),
        np.linspace(0, tau, 37),
        {"transfer": columns},
        lambda: motion_charts(columns, True, spec.speed),
        output=output,
    )


def _results(output: Output, speed: float, constraints: dict[str, Any]) -> dict[str, Any]:
    def lead(angles: Array) -> Jet:
        position, first, second = output.function(angles)
        return Jet(position - angles, first - 1, second)

    grid = Cycle().grid()
    return {
        "ratio": 1.0,
        "speed_range": [*extremes(lambda angles: Jet(*output.function(angles)[1:]), grid)],
        "unevenness": round(degrees(np.ptp(extremes(lead, grid))), 10),
        "max_acceleration": abs(output.at(np.arange(0, 180, 0.05), speed)["acceleration"]).max().round(9),
    } | constraints


def _hub(keys: Yoke) -> tuple[float, float, Hub, dict[str, Any]]:
    """Its diameter and length, its bore, and the keys chosen."""
    with within("yoke", Yoke):
        given = {key: getattr(keys, key) for key in ("keyway", "keyway_width", "keyway_depth") if keys.given(key)}
        size = keys.bore or (keys.hub_diameter or _USUAL) / 2
        bore = make_hub(HubKeys(bore=size, **given), 0, 1, 1e9)
    least = max(size / (2 * _INSIDE - 0.02), bore.reach / 0.45, _SMALLEST)
    diameter = keys.hub_diameter or max(2 * size, round_up(least))
    if diameter < least:
        cure = (
            f"Use at least {at_least_text(least)}."
            if keys.bore or least == _SMALLEST
            else "Give a smaller bore or keyway."
        )
        raise SpecError(f"leaves too little metal round the bore. {cure}", "yoke.hub_diameter", diameter)
    length = keys.hub_length or 0.75 * diameter
    return diameter, length, bore, bore.keys | {"bore": size, "hub_diameter": diameter, "hub_length": length}


def _ears(diameter: float, reach: float, clearance: float) -> Boolean:
    """On +Y and -Y, reaching down from the joint's center."""
    radius = _EAR * diameter
    outline = Loop([arc(0, radius, 0, pi), *polyline(-radius, -radius - 1j * reach, radius - 1j * reach, radius)])
    bore = hole((_PIN * diameter + clearance) / 2)
    ear = plate([outline, bore], _INSIDE * diameter + clearance / 2, _OUTSIDE * diameter)
    return Boolean(ear, rotation([0, pi]) @ rotation(pi / 2, X))


def _pin_seats(diameter: float) -> Pose:
    return rotation(np.arange(4) * pi / 2) @ rotation(pi / 2, Y) @ translation(z=_PIN_START * diameter)


def _block(diameter: float) -> Shape:
    corners = _INSIDE * diameter * (1 + 1j) * 1j ** np.arange(5)
    cube = [extrude(Loop(polyline(*corners)), -_EAR * diameter, _EAR * diameter)]
    return Shape(cube, color=BRASS, cuts=[Boolean(pin_part(_PIN * diameter, diameter), _pin_seats(diameter))])


def _instances(bends: list[Bend], diameter: float) -> list[Instance]:
    def carried(motion: Motion, seat: Pose) -> Motion:
        return lambda angles: motion(angles) @ seat

    instances = [
        Instance("input_yoke", "yoke", bends[0].driving),
        Instance("output_yoke", "yoke", carried(bends[-1].driven, rotation(pi, Y))),
        *[Instance("middle_shaft", "middle_shaft", bends[0].driven)] * (len(bends) - 1),
    ]
    for index, bend in enumerate(bends):
        instances.append(Instance(f"block_{index + 1}", "block", bend.block))
        for number, seat in enumerate(_pin_seats(diameter), 4 * index + 1):
            instances.append(Instance(f"pin_{number}", "pin", carried(bend.block, seat)))
    return instances


def _joints(bends: list[Bend]) -> tuple[list[Joint], list[str]]:
    at = np.array([0.6])  # no special position
    shafts = ["input", *["middle"] * (len(bends) - 1), "output"]
    first, last = bends[0].driving(at)[0], bends[-1].driven(at)[0]
    size = max(np.linalg.norm(last[:3, 3]), 1)
    joints = [
        Joint("input", "R", ("frame", "input"), first[:3, 3] - size * first[:3, 2], first[:3, 2]),
        Joint("output", "R", ("frame", "output"), last[:3, 3] + size * last[:3, 2], last[:3, 2]),
    ]
    for index, bend in enumerate(bends):
        pose, block = bend.block(at)[0], f"block_{index + 1}"
        for side in (0, 1):
            shaft, axis = shafts[index + side], pose[:3, side]
            joints.append(Joint(f"{block}({shaft})", "R", (shaft, block), pose[:3, 3] + size * axis, axis))
    return joints, ["frame", *shafts, *(f"block_{index + 1}" for index in range(len(bends)))]
