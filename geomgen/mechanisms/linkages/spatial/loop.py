"""The motion of the RSSR four-bar."""

from dataclasses import dataclass, replace
from functools import cached_property
from math import pi
from typing import NamedTuple

import numpy as np

from geomgen.geometry.numbers import Array
from geomgen.geometry.pose import Pose, rotation, translation
from geomgen.mechanisms.linkages.jets import Jet, turning
from geomgen.mechanisms.linkages.solver import Branch, bridged

Arms = tuple[Pose, Pose]
"""The planes of crank and rocker, turned with them."""


class Closed(NamedTuple):
    heading: Jet
    """Of the rocker, as y + iz."""
    margin: Jet
    """The square of the sine of the transmission angle."""


@dataclass(frozen=True, eq=False)
class SkewLoop:
    lengths: tuple[float, float, float]
    """Of crank, coupler and rocker."""
    offsets: tuple[float, float]
    shaft_angle: float
    shaft_distance: float
    branch: Branch

    @cached_property
    def planes(self) -> tuple[Pose, Pose]:
        """In which the balls of crank and rocker go round the origin, starting from X."""
        upright = rotation(2 * pi / 3, (1, 1, 1))  # takes Z to X, X to Y and Y to Z
        crank = translation(z=self.shaft_distance) @ rotation(self.shaft_angle) @ upright
        return crank @ translation(z=self.offsets[0]), upright @ translation(z=self.offsets[1])

    def ball(self, angles: Array) -> tuple[Jet, Jet]:
        """The crank's, seen from the rocker's plane: its place in that, and its height."""
        seen, arm = np.linalg.inv(self.planes[1]) @ self.planes[0], turning(angles) * self.lengths[0]
        x, y, z = (arm.real * row[0] + arm.imag * row[1] + row[3] for row in seen[:3])
        return x + y * 1j, z

    def close(self, angles: Array) -> Closed:
        return Closed(*bridged(self._closed, [self.branch], angles))

    def _closed(self, angles: Array) -> list[Jet]:
        _, coupler, rocker = self.lengths
        place, height = self.ball(angles)
        square = place.norm()
        along = (square + height * height + (rocker**2 - coupler**2)) / (2 * rocker)
        margin = (square - along * along) / coupler**2
        return [place * (along + margin.sqrt() * self.branch.signs(angles) * (1j * coupler)) / square, margin]

    def on(self, branch: Branch) -> "SkewLoop":
        return replace(self, branch=branch)

    def arms(self, angles: Array) -> Arms:
        return self.planes[0] @ rotation(angles), self.planes[1] @ rotation(np.angle(self.close(angles).heading.value))

    def balls(self, arms: Arms) -> list[Array]:
        return [arm[:, :3, 3] + length * arm[:, :3, 0] for arm, length in zip(arms, self.lengths[::2], strict=True)]

    def coupler(self, arms: Arms, reference: Array) -> Pose:
        """Z runs from ball to ball. Its twist is free, and is set by keeping X toward a fixed direction."""
        start, end = self.balls(arms)
        z = (end - start) / self.lengths[1]
        y = np.cross(z, reference)
        y /= np.maximum(np.linalg.norm(y, axis=1, keepdims=True), 1e-12)
        poses = translation(*start.T)
        poses[:, :3, :3] = np.stack([np.cross(y, z), y, z], -1)
        return poses
