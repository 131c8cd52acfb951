"""The motion of a Hooke joint. Angles are in radians."""

from dataclasses import dataclass
from math import cos, pi, sin

import numpy as np

from geomgen.geometry.numbers import Array
from geomgen.geometry.pose import Pose, rotation
from geomgen.geometry.position import PositionFunction, Transfer, in_series


def hooke_function(bend: float) -> PositionFunction:
    """Return the position function of one joint. At angle 0, the input fork's pins lie in the plane of the shafts."""

    def function(at: Array) -> Transfer:
        denominator = 1 - (sin(bend) * np.cos(at)) ** 2
        lead = np.arctan2((1 - cos(bend)) * np.sin(at) * np.cos(at), np.sin(at) ** 2 + cos(bend) * np.cos(at) ** 2)
        second = -cos(bend) * sin(bend) ** 2 * np.sin(2 * at) / denominator**2
        return Transfer(at + lead, cos(bend) / denominator, second)

    return function


@dataclass(frozen=True, eq=False)
class Bend:
    """One joint. The methods take the input angles of the whole mechanism."""

    frame: Pose
    """The origin is the joint's center. The driving shaft lies along Z, and the bend is toward X."""
    angle: float
    driving_angle: PositionFunction

    @property
    def driven_angle(self) -> PositionFunction:
        """The angle of the driven shaft."""
        return in_series(self.driving_angle, hooke_function(self.angle))

    def driving_fork(self, angles: Array) -> Pose:
        """Return the poses of the driving fork, which has its pins on Y and its hub toward -Z."""
        return self.frame @ rotation(self.driving_angle(angles).position - pi / 2)

    def driven_fork(self, angles: Array) -> Pose:
        """Return the poses of the driven fork, which has its pins on Y and its hub toward +Z."""
        return self.frame @ rotation(self.angle, (0, 1, 0)) @ rotation(self.driven_angle(angles).position)

    def block(self, angles: Array) -> Pose:
        """Return the poses of the block, which has the driving fork's pins on X and the driven fork's on Y."""
        poses = self.driving_fork(angles).copy()
        poses[..., :3, 0] = poses[..., :3, 1]
        poses[..., :3, 1] = self.driven_fork(angles)[..., :3, 1]
        poses[..., :3, 2] = np.cross(poses[..., :3, 0], poses[..., :3, 1])
        return poses
