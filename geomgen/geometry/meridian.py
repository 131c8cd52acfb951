"""Coordinates on a cylinder, cone, plane, sphere or torus about Z, and closed paths in these coordinates.

A point has an *angle* about Z (radians), a *travel* along the meridian (mm), and a *level* above the surface (mm). A
*place* on the surface is the complex number angle + i travel. A point of the meridian plane is radius + i z.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from math import tau

import numpy as np
from numpy.typing import ArrayLike

from geomgen.geometry.contour import Curve
from geomgen.geometry.numbers import Array, Plane, interpolate
from geomgen.geometry.pose import to_space


@dataclass(frozen=True)
class Surface:
    """A surface of revolution about Z whose meridian is a line or an arc. Levels rise to the right of the heading."""

    origin: complex
    heading: complex = 1j
    """The unit direction of travel at the origin. 1j, straight up, gives a cylinder whose levels rise outward."""
    curvature: float = 0.0
    """The meridian's curvature in 1/mm. It is positive if the meridian turns left, as that of a sphere does."""

    @property
    def flat(self) -> bool:
        """Whether the surface is a plane."""
        return not (self.curvature or self.heading.imag)

    def direction(self, travel: ArrayLike) -> Plane:
        """Return the meridian's unit tangent, as radius + i z, at a travel in mm."""
        return self.heading * np.exp(1j * self.curvature * np.asarray(travel))

    def at(self, travel: ArrayLike, level: ArrayLike = 0) -> Plane:
        """Return radius + i z of the point at a travel and a level, all in mm."""
        if not self.curvature:
            return self.origin + self.heading * (np.asarray(travel) - 1j * np.asarray(level))
        radius = 1 / self.curvature
        return self.origin + 1j * (self.heading * radius - (radius + np.asarray(level)) * self.direction(travel))

    def locate(self, points: Plane) -> tuple[Array, Array]:
        """Return the travel and the level of points radius + i z, all in mm."""
        local = (points - self.origin) * self.heading.conjugate()
        if not self.curvature:
            return local.real, -local.imag
        from_center = 1 + 1j * self.curvature * local
        return np.angle(from_center) / self.curvature, (abs(from_center) - 1) / self.curvature

    def points(self, place: Plane, level: ArrayLike = 0) -> Array:
        """Return the 3D points at places (angle + i travel) and a level in mm."""
        meridian = self.at(place.imag, level)
        return to_space(meridian.real * np.exp(1j * place.real), meridian.imag)

    def meridian(self, start: float, end: float, level: float) -> Curve:
        """Return the curve of radius + i z that runs at one level from one travel to another, all in mm."""
        return lambda fraction: self.at(interpolate(start, end, fraction), level)


@dataclass(frozen=True, eq=False)
class Path:
    """A closed path on a surface. It runs counterclockwise about Z, and repeats `periods` times in one turn."""

    surface: Surface
    period: Callable[[Array], tuple[Plane, Plane]]
    """For a fraction of one period, 0 to 1, it gives the place and its derivative. The direction has no jumps."""
    periods: int = 1
    joints: Sequence[float] = ()
    """The fractions of a period, from 0 to under 1, at which the curvature jumps."""

    def trace(self, fraction: Array) -> tuple[Plane, Plane]:
        """Return the place and its derivative at any fractions of a period, also beyond the first period."""
        whole_periods = np.floor(fraction)
        place, velocity = self.period(fraction - whole_periods)
        return place + whole_periods * (tau / self.periods), velocity

    def points(self, fraction: Array, level: float = 0) -> Array:
        """Return the path's 3D points at fractions of a period, raised to a level in mm."""
        return self.surface.points(self.trace(fraction)[0], level)

    def normals(self, fraction: Array) -> Array:
        """Return the unit normals of the surface at fractions of a period. They point toward higher levels."""
        return self.points(fraction, 1) - self.points(fraction)
