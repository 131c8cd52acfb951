"""The hob. It is the worm, made taller by the clearance and thicker by the backlash, with rounded corners.

The wheel turns about Z, with its mid-plane at z = 0. The hob lies along Y, at the center distance out on +X. A circle
about the wheel's axis is written as radius + i z. Lengths are in mm and angles in radians.
"""

from dataclasses import dataclass
from functools import cached_property
from math import sin, sqrt

import numpy as np

from geomgen.geometry.generated import corner_form
from geomgen.geometry.numbers import Array, Plane
from geomgen.mechanisms.worm.threads import ThreadForm

_MISS_PENALTY = 1e3
"""A point outside the hob cuts nothing. Its angle is moved away by this much for each module that it lies outside."""


@dataclass(frozen=True)
class Corner:
    """The rounding between a flank and the tip of a hob, or between a flank and the root of a worm."""

    radius: float
    flank_angle: float

    @staticmethod
    def within(clearance: float, radius: float, flank_angle: float) -> "Corner":
        """Return a corner of some radius, or of a smaller one if that would be deeper than the clearance."""
        return Corner(min(radius, clearance / (1 - sin(flank_angle))), flank_angle)

    @property
    def depth(self) -> float:
        """The depth under the tip at which the corner joins the flank."""
        return self.radius * (1 - sin(self.flank_angle))

    def at(self, depth: Array) -> tuple[Array, Array]:
        """Return what the corner takes off the flank at depths under the tip, and their distance past the corner."""
        return corner_form(depth, self.radius, self.flank_angle)


@dataclass(frozen=True)
class Hob:
    """A cylindrical hob, which is as long as the mesh needs."""

    thread: ThreadForm
    center_distance: float
    tip: float
    """The height of its tips over the reference line."""
    corner: Corner
    backlash: float

    @cached_property
    def outside_radius(self) -> float:
        """The greatest radius of the hob, with which it cuts the wheel's root."""
        return self.thread.radius + self.tip

    def root(self, z: Array) -> Plane:
        """Return the circles of the wheel that the hob just touches, at some heights."""
        return self.center_distance - np.sqrt(self.outside_radius**2 - z**2) + 1j * z

    @property
    def root_radius(self) -> float:
        """The radius of the wheel's root in the mid-plane."""
        return float(self.root(np.array(0.0)).real)

    def window(self, circles: Plane) -> tuple[Array, Array]:
        """Return the bearings between which each circle runs inside the hob's blank."""
        half = np.arccos(np.minimum(self.root(circles.imag).real / circles.real, 1))
        return -half, half

    def touch(self, circles: Plane, bearings: Array, side: int) -> tuple[Array, Array]:
        """Return the angle on the wheel at which the hob's flank meets each point, and how far past its corner."""
        thread = self.thread
        across = self.center_distance - circles.real * np.cos(bearings)
        height, along = thread.height_and_along(np.sqrt(across**2 + circles.imag**2), circles.real * np.sin(bearings))
        corner_relief, past_corner = self.corner.at(self.tip - height)
        half_space = (thread.pitch - self.backlash) / 2 - thread.half_thickness(height) + corner_relief
        feed = along - thread.hand * thread.lead_per_radian * np.arctan2(circles.imag, across) - side * half_space
        penalty = _MISS_PENALTY * np.maximum(height - self.tip, 0) / thread.module
        return bearings - feed / thread.wheel_radius + side * penalty, past_corner


@dataclass(frozen=True)
class GloboidHob(Hob):
    """A hob that is as long as the worm. Its ends are widest, and cut the root and the outer zones of each flank."""

    length: float

    @cached_property
    def outside_radius(self) -> float:
        """The radius of the hob at its ends."""
        return self.center_distance - sqrt((self.thread.wheel_radius - self.tip) ** 2 - self.length**2 / 4)

    def root(self, z: Array) -> Plane:
        """Return the circles of the wheel that the hob's ends just touch, at some heights."""
        return np.hypot(super().root(z).real, self.length / 2) + 1j * z

    def window(self, circles: Plane) -> tuple[Array, Array]:
        """Return the bearings between which each circle runs between the hob's ends."""
        half = np.arcsin(self.length / 2 / circles.real)
        return -half, half
