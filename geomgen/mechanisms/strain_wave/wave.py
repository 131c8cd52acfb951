"""How the flexspline's rim bends, and the spaces that its teeth sweep in the circular spline."""

from dataclasses import dataclass
from math import atan, pi

import numpy as np
from numpy.polynomial import Chebyshev

from geomgen.errors import InfeasibleGeometry
from geomgen.geometry.numbers import Array, Plane, interpolate
from geomgen.geometry.solvers import bisect
from geomgen.mechanisms.gears.tooth import KNIFE_EDGE, Tooth
from geomgen.mechanisms.gears.walls import Side

ROOT_CLEARANCE = 0.2
TIP_CLEARANCE = 0.1
"""In modules: between the ring's tips and all that must pass them."""
SHALLOWEST = 0.3
"""The least working depth, in modules."""


@dataclass(frozen=True)
class Wave:
    """A rim that bends without stretching. A point's *station* is its angle from the major axis in the round rim."""

    radius: float
    """Of the rim's mid-line."""
    deflection: float | Array
    teeth: int

    def bent(self, station: Array, local: Plane | complex) -> Plane:
        """Where a point goes that is carried rigidly by a station: `local` is outward + i along, from the mid-line."""
        share, double = self.deflection / self.radius, 2 * station
        swell, along = 1 + share * np.cos(double), np.exp(1j * (station - share / 2 * np.sin(double)))
        normal = swell * (1 - share * np.cos(double)) + 2j * share * np.sin(double)
        return along * (self.radius * swell + local * normal / abs(normal))

    def in_space(self, station: Array, local: Plane) -> Plane:
        """The same for a point of a tooth, seen from the ring with that tooth's space on +X."""
        return self.bent(station, local) * np.exp(-1j * station * self.teeth / (self.teeth + 2))


@dataclass(frozen=True)
class Space:
    """One side of a space of the ring, by the roll of the tooth's point that touches it."""

    wave: Wave
    tooth: Tooth
    widening: float
    """Along the flank's normal."""
    station: Chebyshev
    """At which each point touches."""

    def at(self, roll: Array) -> Plane:
        return self.wave.in_space(self.station(roll), _flank(self.wave, self.tooth, roll, self.widening))

    def roll(self, radius: float) -> float:
        return float(bisect(lambda roll: abs(self.at(roll)) - radius, *self.station.domain))

    def gaps(self, stations: Array, tip: float, widening: float = 0) -> tuple[Array, Array]:
        """For each station and each point of the tooth's flank, the gap to this side and the point's radius.

        Points that stay inside the radius `tip` have no gap.
        """
        side = self.at(self.station.linspace(801)[0].real)
        rolls = np.linspace(self.tooth.root.form_roll, self.tooth.tip_roll, 81)
        points = self.wave.in_space(stations[:, None], _flank(self.wave, self.tooth, rolls, widening))
        radii = abs(points)
        slant = np.cos(np.angle(np.gradient(side) / side))
        across = np.interp(radii, abs(side), np.angle(side)) - np.angle(points)
        return np.where(radii >= tip, across * radii * np.interp(radii, abs(side), slant), np.inf), radii

    def side(self, root: float, tip: float) -> Side:
        """Of the ring's tooth."""
        start, end = self.roll(root), self.roll(tip)

        def points(share: Array) -> tuple[Array, Array]:
            point = self.at(interpolate(start, end, share))
            return pi / (self.wave.teeth + 2) - np.angle(point), abs(point)

        return points


def _flank(wave: Wave, tooth: Tooth, roll: Array, widening: float) -> Plane:
    flank = tooth.flank
    angle = flank.half_width(roll) + widening / flank.lever
    return np.asarray(flank.height(roll) * np.exp(1j * angle) - wave.radius, complex)


def swept_space(wave: Wave, tooth: Tooth, widening: float) -> Space:
    """The envelope of the tooth's flank, which is carried on past the tip to cut the clearance at the root."""
    flank, step = tooth.flank, 1e-5

    def station(roll: Array) -> Array:
        local = _flank(wave, tooth, roll, widening)
        further = _flank(wave, tooth, roll + step * tooth.module, widening)

        def retreat(station: Array) -> Array:
            """How fast the flank draws back from the ring, along its normal."""
            velocity = wave.in_space(station + step, local) - wave.in_space(station - step, local)
            return -(velocity / (wave.in_space(station, further) - wave.in_space(station, local))).imag

        # It draws back fastest here. If even here it does not, only the tooth's corner ever cuts.
        last = np.full_like(roll, atan(2 * float(roll.mean()) / flank.lever) / 2)
        if not ((retreat(last) > 0) & (retreat(last - pi / 4) < 0)).all():
            raise InfeasibleGeometry("leaves the flanks no point of contact")
        return bisect(retreat, last - pi / 4, last)

    rolls = [max(tooth.root.form_roll, 1e-3 * tooth.module), flank.roll(tooth.tip + 0.6 * tooth.module)]
    return Space(wave, tooth, widening, Chebyshev.interpolate(station, 16, rolls))


def ring_depths(space: Space) -> tuple[float, float]:
    """The radii of the ring's roots and tips. The tips end where the teeth would strike them on their way in."""
    tooth, deflection, module = space.tooth, float(space.wave.deflection), space.tooth.module
    radii = abs(space.at(space.station.linspace(201)[0].real))
    root = tooth.tip + deflection + ROOT_CLEARANCE * module
    if (np.diff(radii) <= 0).any() or radii[-1] < root:
        raise InfeasibleGeometry("leaves the flanks no point of contact")
    tip = max(tooth.form + deflection, radii[0], tooth.tip - deflection + TIP_CLEARANCE * module)
    gaps, reached = space.gaps(np.linspace(-pi / 2, pi / 2, 721), tip, space.widening)
    if (struck := gaps < -1e-4 * module).any():
        tip = reached[struck].max() + TIP_CLEARANCE * module
    if tooth.tip + deflection - tip < SHALLOWEST * module:
        raise InfeasibleGeometry("leaves the teeth no depth of mesh")
    half_angles, _ = space.side(root, tip)(np.array([0.0, 1.0]))
    if min(pi / (space.wave.teeth + 2) - half_angles[0], half_angles[1]) * tip < KNIFE_EDGE * module:
        raise InfeasibleGeometry("leaves the ring's teeth or spaces pointed")
    return root, float(tip)
