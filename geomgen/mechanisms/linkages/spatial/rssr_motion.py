"""The motion of the RSSR four-bar. Lengths are in mm and angles in radians."""

from dataclasses import dataclass
from functools import cached_property
from math import pi
from typing import NamedTuple

import numpy as np

from geomgen.geometry.numbers import Array
from geomgen.geometry.pose import Pose, rotation, translation
from geomgen.mechanisms.linkages.jets import Jet, unit_vector
from geomgen.mechanisms.linkages.kinematics import Branch, across_change_points

ArmPoses = tuple[Pose, Pose]
"""The poses of the crank and the rocker. Each has its Z axis along its shaft, and its ball on its X axis."""


class RockerState(NamedTuple):
    """Where the rocker is, at some input angles."""

    heading: Jet
    """The rocker's direction, as the unit vector y + iz."""
    margin: Jet
    """The square of the sine of the transmission angle. It is negative where the loop cannot be assembled."""


@dataclass(frozen=True, eq=False)
class SkewLoop:
    """The dimensions of an RSSR, and the branch on which it is assembled."""

    crank: float
    coupler: float
    rocker: float
    offsets: tuple[float, float]
    """The places of the crank's and the rocker's ball along their shafts."""
    shaft_angle: float
    shaft_distance: float
    branch: Branch

    @property
    def arm_lengths(self) -> tuple[float, float]:
        """The lengths of the crank and the rocker."""
        return self.crank, self.rocker

    @cached_property
    def planes(self) -> ArmPoses:
        """The poses of the crank and the rocker at their angle 0."""
        z_to_x = rotation(2 * pi / 3, (1, 1, 1))  # It also takes X to Y, and Y to Z.
        crank = translation(z=self.shaft_distance) @ rotation(self.shaft_angle) @ z_to_x
        return crank @ translation(z=self.offsets[0]), z_to_x @ translation(z=self.offsets[1])

    def crank_ball(self, angles: Array) -> tuple[Jet, Jet]:
        """Return the place of the crank's ball in the rocker's plane, and its height above that plane."""
        into_rocker_plane = np.linalg.inv(self.planes[1]) @ self.planes[0]
        arm = unit_vector(angles) * self.crank
        x, y, z = (arm.real * row[0] + arm.imag * row[1] + row[3] for row in into_rocker_plane[:3])
        return x + y * 1j, z

    def solve(self, angles: Array) -> RockerState:
        """Return the state of the rocker at some input angles."""
        return RockerState(*across_change_points(self._solve, [self.branch], angles))

    def _solve(self, angles: Array) -> list[Jet]:
        place, height = self.crank_ball(angles)
        square = place.abs_squared()
        along_rocker = (square + height * height + (self.rocker**2 - self.coupler**2)) / (2 * self.rocker)
        margin = (square - along_rocker * along_rocker) / self.coupler**2
        across_rocker = margin.sqrt() * self.branch.signs(angles) * (1j * self.coupler)
        return [place * (along_rocker + across_rocker) / square, margin]

    def arm_poses(self, angles: Array) -> ArmPoses:
        """Return the poses of the crank and the rocker at some input angles."""
        rocker_angles = np.angle(self.solve(angles).heading.value)
        return self.planes[0] @ rotation(angles), self.planes[1] @ rotation(rocker_angles)

    def ball_centers(self, arms: ArmPoses) -> list[Array]:
        """Return the paths of the crank's and the rocker's ball."""
        return [arm[:, :3, 3] + length * arm[:, :3, 0] for arm, length in zip(arms, self.arm_lengths, strict=True)]

    def coupler_poses(self, arms: ArmPoses, reference: Array) -> Pose:
        """Return poses whose Z axis runs from ball to ball. The twist is free, so X keeps to a fixed direction."""
        start, end = self.ball_centers(arms)
        z = (end - start) / self.coupler
        y = np.cross(z, reference)
        y /= np.maximum(np.linalg.norm(y, axis=1, keepdims=True), 1e-12)
        poses = translation(*start.T)
        poses[:, :3, :3] = np.stack([np.cross(y, z), y, z], -1)
        return poses
