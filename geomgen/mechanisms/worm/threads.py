"""The forms of a worm's thread.

A point of the axial section is named by its `height` over the reference line, toward the tips, and by how far `along`
that line it lies. The line is straight on a cylindrical worm, and the wheel's reference circle on a globoid one.
"""

from dataclasses import dataclass
from functools import cached_property
from math import acos, atan, cos, pi, sin, tan

import numpy as np

from geomgen.geometry.numbers import Array
from geomgen.geometry.solvers import bisect


@dataclass(frozen=True)
class Thread:
    """ZA: straight in the axial plane."""

    module: float
    starts: int
    radius: float
    pressure_angle: float
    hand: int
    wheel_radius: float

    @property
    def pitch(self) -> float:
        return pi * self.module

    @property
    def advance(self) -> float:
        """The lead for each radian."""
        return self.module * self.starts / 2

    @property
    def lead_angle(self) -> float:
        return atan(self.advance / self.radius)

    @property
    def normal_angle(self) -> float:
        """The pressure angle in the normal plane."""
        return atan(tan(self.pressure_angle) * cos(self.lead_angle))

    def half_thickness(self, height: Array) -> Array:
        return self.pitch / 4 - height * tan(self.pressure_angle)

    def flank_angle(self, height: float) -> float:
        """In the axial plane."""
        step = 1e-4 * self.module
        lower, upper = self.half_thickness(height + np.array([-step, step]))
        return max(atan((lower - upper) / (2 * step)), 0)

    def locate(self, radius: Array, z: Array) -> tuple[Array, Array]:
        """Height and distance along, for z from the middle of the worm."""
        return radius - self.radius, z

    def place(self, height: Array, z: Array) -> tuple[Array, Array]:
        """Radius and distance along."""
        return self.radius + height, z


class NormalThread(Thread):
    """ZN: straight in the plane that is normal to the middle of the thread."""

    @property
    def normal_angle(self) -> float:
        return self.pressure_angle

    def half_thickness(self, height: Array) -> Array:
        return self._half_thickness(self._normal_half_thickness, self.radius + height)

    @cached_property
    def _normal_half_thickness(self) -> Array:
        return bisect(
            lambda half: self._half_thickness(half, np.array(self.radius)) - self.pitch / 4, 0, self.pitch / 2
        )

    def _half_thickness(self, normal_half: Array, radius: Array) -> Array:
        """Seen along the axis, the flank's line is `start - slope * out` beside a radius; it meets a circle."""
        lead, taper = self.lead_angle, tan(self.pressure_angle)
        start, slope = (normal_half + self.radius * taper) * sin(lead), taper * sin(lead)
        out = (start * slope + np.sqrt(np.maximum((1 + slope**2) * radius**2 - start**2, 0))) / (1 + slope**2)
        aside = start - slope * out
        return aside / tan(lead) + self.advance * np.arctan2(aside, out)


class InvoluteThread(Thread):
    """ZI: a helical gear of few teeth. Inside the base cylinder the flanks run on radially."""

    @property
    def normal_angle(self) -> float:
        return self.pressure_angle

    @property
    def base_radius(self) -> float:
        return self.advance / tan(acos(cos(self.lead_angle) * cos(self.pressure_angle)))

    def half_thickness(self, height: Array) -> Array:
        return self.pitch / 4 - self.advance * (self._involute(height) - self._involute(np.array(0.0)))

    def _involute(self, height: Array) -> Array:
        roll = np.sqrt(np.maximum(((self.radius + height) / self.base_radius) ** 2 - 1, 0))
        return roll - np.arctan(roll)


class GloboidThread(Thread):
    """Swept by straight lines that turn with the wheel, tangent to one circle about its axis."""

    def half_thickness(self, height: Array) -> Array:
        sine = np.minimum(self.wheel_radius * sin(self.pressure_angle) / (self.wheel_radius - height), 1)
        return self.pitch / 4 - self.wheel_radius * (np.arcsin(sine) - self.pressure_angle)

    def locate(self, radius: Array, z: Array) -> tuple[Array, Array]:
        across = self.radius + self.wheel_radius - radius
        return self.wheel_radius - np.sqrt(across**2 + z**2), self.wheel_radius * np.arctan2(z, across)

    def place(self, height: Array, z: Array) -> tuple[Array, Array]:
        arm = self.wheel_radius - height
        return self.radius + self.wheel_radius - np.sqrt(arm**2 - z**2), self.wheel_radius * np.arcsin(z / arm)


FORMS = {"ZA": Thread, "ZI": InvoluteThread, "ZN": NormalThread, "globoid": GloboidThread}
