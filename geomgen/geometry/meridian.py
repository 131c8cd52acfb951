"""Coordinates on a cylinder, cone, plane, sphere or torus about Z, and closed paths in them.

A point has an *angle* round Z, a *travel* along the meridian, and a *level* above the surface.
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
    """What a line or an arc of radius + i z sweeps about Z. Levels count to the right of the heading."""

    origin: complex
    heading: complex = 1j
    """The unit direction of travel at the origin. Straight up makes a cylinder, with its levels counting outward."""
    curvature: float = 0.0
    """Positive where the meridian turns left, as a sphere's does."""

    @property
    def flat(self) -> bool:
        return not (self.curvature or self.heading.imag)

    def direction(self, travel: ArrayLike) -> Plane:
        return self.heading * np.exp(1j * self.curvature * np.asarray(travel))

    def at(self, travel: ArrayLike, level: ArrayLike = 0) -> Plane:
        """Radius + i z."""
        if not self.curvature:
            return self.origin + self.heading * (np.asarray(travel) - 1j * np.asarray(level))
        bend = 1 / self.curvature
        return self.origin + 1j * (self.heading * bend - (bend + np.asarray(level)) * self.direction(travel))

    def locate(self, points: Plane) -> tuple[Array, Array]:
        """The travel and the level of points of radius + i z."""
        local = (points - self.origin) * self.heading.conjugate()
        if not self.curvature:
            return local.real, -local.imag
        turned = 1 + 1j * self.curvature * local
        return np.angle(turned) / self.curvature, (abs(turned) - 1) / self.curvature

    def points(self, place: Plane, level: ArrayLike = 0) -> Array:
        """Points in space from angle + i travel."""
        meridian = self.at(place.imag, level)
        return to_space(meridian.real * np.exp(1j * place.real), meridian.imag)

    def meridian(self, start: float, end: float, level: float) -> Curve:
        return lambda share: self.at(interpolate(start, end, share), level)


@dataclass(frozen=True, eq=False)
class Path:
    """A closed path on a surface, which goes counterclockwise round Z."""

    surface: Surface
    period: Callable[[Array], tuple[Plane, Plane]]
    """From a share of one period, 0 to 1: angle + i travel, and its derivative, whose direction has no jumps."""
    periods: int = 1
    joints: Sequence[float] = ()
    """The shares, from 0 up to 1, at which the curvature jumps."""

    def trace(self, share: Array) -> tuple[Plane, Plane]:
        """As `period`, for shares beyond the first period too."""
        whole = np.floor(share)
        place, velocity = self.period(share - whole)
        return place + whole * (tau / self.periods), velocity

    def points(self, share: Array, level: float = 0) -> Array:
        return self.surface.points(self.trace(share)[0], level)

    def normals(self, share: Array) -> Array:
        """Unit vectors toward higher levels."""
        return self.points(share, 1) - self.points(share)
