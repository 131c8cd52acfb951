"""Where a ball or a roller that follows a path touches the wall of its groove.

The line of contact has a parameter, the *depth*. All points of one depth lie at the same level of the surface.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from math import acos, asin, cos, sin

import numpy as np

from geomgen.geometry.meridian import Path, Surface
from geomgen.geometry.numbers import Array, Plane
from geomgen.geometry.solvers import first_converged

_MAX_STEPS = 100
"""A few steps are usual. Many are needed only where the cutter is almost as large as the surface's radius."""
_LEVEL_TOLERANCE = 1e-8
"""How close to its level, in mm, a point of contact must come."""

_Iterates = Iterator[tuple[tuple[Array, Array], Array]]
"""The angle from the cutter's center and the travel of the contact, with the error of its level."""


@dataclass(frozen=True)
class Ball:
    """A ball of a radius in mm. Its depth is the angle from the bottom of the groove, in radians."""

    radius: float
    sink: int
    """1 if the metal lies toward higher levels, and -1 if it lies toward lower ones."""
    flank_radius: float = 0.0
    """If this exceeds the ball's radius, the groove is a gothic arch whose flanks have this radius, in mm."""
    contact: float = np.pi / 4
    """The angle from the bottom of a gothic arch at which the ball touches it, in radians."""

    @cached_property
    def _flank_arc(self) -> tuple[float, float, float]:
        """The flank's radius, and the offsets of its center into the metal and toward the flank."""
        excess = max(self.flank_radius - self.radius, 0)
        return self.radius + excess, -excess * cos(self.contact), -excess * sin(self.contact)

    @cached_property
    def floor(self) -> float:
        """The depth at which the two flanks meet. It is 0 unless the groove is a gothic arch."""
        radius, _, sideways = self._flank_arc
        return asin(-sideways / radius)

    def level(self, depth: Array) -> Array:
        """Return the level, in mm, of the contact at a depth."""
        radius, inward, _ = self._flank_arc
        return self.sink * (inward + radius * np.cos(depth))

    def depth(self, level: float) -> float:
        """Return the depth of the contact at a level in mm. A level beyond the ball gives the floor."""
        radius, inward, _ = self._flank_arc
        return acos(min((self.sink * level - inward) / radius, cos(self.floor)))

    def touch(self, path: Path, side: int, fraction: Array, depth: Array) -> Plane:
        """Return angle + i travel of the contact, for fractions of the path's period and depths.

        `side` is 1 for the wall of greater travel, and -1 for the other.
        """
        place, velocity = path.trace(fraction)
        return _contact(place, self._iterates(path.surface, side, place, velocity, depth))

    def _iterates(self, surface: Surface, side: int, place: Plane, velocity: Plane, depth: Array) -> _Iterates:
        """Intersect the flank's arc with the wanted level, in the plane that is normal to the path.

        In that plane the level is almost a circle. Each step corrects the circle's curvature from the last result.
        """
        radius, inward, sideways = self._flank_arc
        center = surface.at(place.imag)
        tangent = surface.direction(place.imag)
        across = side * _perpendicular(center.real * velocity.real, velocity.imag)
        into_metal = -1j * self.sink * tangent
        penetration = inward + radius * np.cos(depth)
        target_level = self.sink * penetration
        rise = inward - penetration
        on_floor = np.asarray(depth < self.floor + 1e-7)
        any_on_floor = on_floor.any()
        around_z = across.real**2 * tangent.imag / (center.real + target_level * tangent.imag)
        along_meridian = across.imag**2 * surface.curvature / (1 + surface.curvature * target_level)
        half_curvature = self.sink / 2 * (around_z + along_meridian)
        while True:  # Real numbers are faster here than complex ones.
            # The two circles meet on the line: normal_in * x + normal_out * y = distance.
            normal_in = 1 + 2 * half_curvature * rise
            normal_out = 2 * half_curvature * sideways
            normal_squared = normal_in**2 + normal_out**2
            distance = -(rise + half_curvature * (rise**2 + sideways**2 + radius**2))
            half_chord = np.sqrt(np.maximum(normal_squared * radius**2 - distance**2, 0))
            scale = radius / np.sqrt(normal_squared * (distance**2 + half_chord**2))
            x = scale * (normal_in * distance - normal_out * half_chord)
            y = scale * (normal_out * distance + normal_in * half_chord)
            if any_on_floor:
                x = np.where(on_floor, radius * cos(self.floor), x)
                y = np.where(on_floor, radius * sin(self.floor), y)
            below = inward + x
            beside = sideways + y
            angle, travel, level = _coordinates(surface, center + below * into_metal, tangent, beside * across)
            error = level - target_level
            if any_on_floor:  # Those points are set, and not solved for.
                error = np.where(on_floor, 0, error)
            yield (angle, travel), error
            sag = self.sink * level - below
            half_curvature = sag / (beside**2 + sag**2 + 1e-12)


@dataclass(frozen=True)
class Roller:
    """A cylinder of a radius in mm, whose axis is normal to the surface. Its depth is the level itself."""

    radius: float
    floor: float
    """The level of the groove's floor, in mm."""

    def level(self, depth: Array) -> Array:
        """Return the level, in mm, of the contact at a depth."""
        return depth

    def depth(self, level: float) -> float:
        """Return the depth of the contact at a level in mm."""
        return level

    def touch(self, path: Path, side: int, fraction: Array, depth: Array) -> Plane:
        """Return angle + i travel of the contact, for fractions of the path's period and depths.

        `side` is 1 for the wall of greater travel, and -1 for the other.
        """
        place, velocity = path.trace(fraction)
        return _contact(place, self._iterates(path.surface, side, place, velocity, depth))

    def _iterates(self, surface: Surface, side: int, place: Plane, velocity: Plane, depth: Array) -> _Iterates:
        """Move a cross section along the roller's axis until its point of contact lies at the wanted level."""
        tangent = surface.direction(place.imag)
        height = depth
        while True:
            center = surface.at(place.imag, height)
            across = _perpendicular(center.real * velocity.real, velocity.imag * (1 + surface.curvature * height))
            angle, travel, level = _coordinates(surface, center, tangent, side * self.radius * across)
            yield (angle, travel), level - depth
            height = height + depth - level


Cutter = Ball | Roller


def _contact(place: Plane, iterates: _Iterates) -> Plane:
    solution = first_converged(iterates, _LEVEL_TOLERANCE, _MAX_STEPS)
    problem = "makes the groove so wide for the curve of its surface that its wall cannot be found"
    angle, travel = solution.require(problem, code="contact_not_found")
    return place.real + angle + 1j * travel


def _perpendicular(around: Array, along: Array) -> Plane:
    """Return the unit vector across a velocity, toward greater travel.

    Its real part runs about Z, and its imaginary part along the meridian.
    """
    return np.asarray((1j * around - along) / np.hypot(around, along), complex)


def _coordinates(surface: Surface, start: Plane, tangent: Plane, step: Plane) -> tuple[Array, Array, Array]:
    """Return the angle, travel and level of the point that is one step from a point of the meridian plane."""
    reached = start + step.imag * tangent
    travel, level = surface.locate(np.sqrt(reached.real**2 + step.real**2) + 1j * reached.imag)
    return np.arctan2(step.real, reached.real), travel, level
