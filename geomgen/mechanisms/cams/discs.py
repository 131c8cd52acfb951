"""The discs of a disc cam, laid out with their follower for a base radius, and their contours."""

from dataclasses import dataclass, replace
from functools import cached_property
from math import acos, asin, cos, inf, pi, sin, sqrt

import numpy as np

from geomgen.errors import InfeasibleGeometry
from geomgen.geometry.contour import Contour, Curve, Loop
from geomgen.geometry.numbers import COINCIDENT, Array, Plane
from geomgen.geometry.position import Transfer
from geomgen.mechanisms.cams.corners import Envelope
from geomgen.mechanisms.cams.followers import Contact, Follower
from geomgen.mechanisms.cams.program import Program, peak
from geomgen.mechanisms.cams.specs import DiscCam

INNER, OUTER = -1, 1
_FACE = np.array(0.0)
"""A disc's contour is the same at any depth."""


@dataclass(frozen=True, eq=False)
class Disc:
    program: Program
    follower: Follower
    reach: float
    """From the roller's center to the metal."""
    sides: tuple[int, ...]
    """INNER, and for a groove also OUTER."""
    clockwise: bool
    leading: bool
    returning: bool = False
    """The second disc of a conjugate pair, which sees the first one's mirror image, rising as that returns."""

    @property
    def sense(self) -> int:
        return -1 if self.clockwise else 1

    def placed(self, points: Plane | complex) -> Plane:
        """From the follower's standard arrangement to this one."""
        flipped = np.conj(points) if self.leading != self.returning else np.asarray(points)
        return -flipped.conj() if self.clockwise else flipped

    def contact(self, lift: Transfer) -> Contact:
        position, first, second = lift
        if self.returning:
            position, first, second = self.program.stroke - position, -first, -second
        found = self.follower.contact(Transfer(position, -first if self.leading != self.returning else first, second))
        return found._replace(center=self.placed(found.center), normal=self.placed(found.normal))

    @cached_property
    def samples(self) -> Contact:
        return self.contact(self.program.samples)

    def point(self, angles: Array, lift: Transfer, side: int) -> Plane:
        """On the cam: of a wall, or for side 0 of the pitch curve."""
        center, normal, _, _ = self.contact(lift)
        return (center + side * self.reach * normal) * np.exp(-1j * self.sense * angles)

    @cached_property
    def least_radius(self) -> float:
        """The least convex radius of curvature of the metal, corners apart. Below zero it is undercut."""
        if self.follower.flat:
            return -peak(-self.samples.radius)
        return 1 / max(peak(-side / self.samples.radius) for side in self.sides) - self.reach

    @property
    def curvature_radii(self) -> tuple[float, float]:
        """The least convex and the least concave one, with the corners that jumps in velocity make."""
        bend = max(peak(side / self.samples.radius) for side in self.sides)
        convex, concave = self.least_radius, 1 / bend + self.reach if bend > 0 else inf
        first = self.program.samples.first * (-1 if self.returning else 1)
        steps = (first[:, 0] - np.roll(first[:, -1], 1))[np.isin(self.program.breaks[:-1], self.program.jumps(1))]
        turns = np.outer(self.sides, steps)
        return 0.0 if (turns > 0).any() else convex, self.reach if (turns < 0).any() else concave

    @property
    def leverage(self) -> float:
        """The greatest error in lift for an error in the contour. The steepest cams are not fitted to the full."""
        return 1 / max(cos(peak(abs(self.samples.pressure_angle))), 0.1)

    def greatest_radius(self, side: int) -> float:
        return peak(abs(self.samples.center)) + side * self.reach

    def prove(self) -> None:
        """Raise Unsound unless the follower can touch all of the contour."""
        radii, program = self.samples.radius, self.program
        if self.least_radius <= COINCIDENT and self.follower.flat:
            raise InfeasibleGeometry(
                f"gives a contour that a flat follower cannot follow at {program.where(-radii):.0f}°"
            )
        if self.least_radius <= COINCIDENT:
            bends = abs(1 / radii) if OUTER in self.sides else 1 / radii
            raise InfeasibleGeometry(f"lets the roller undercut the cam at {program.where(bends):.0f}°")
        if not self.follower.flat:
            for side in self.sides:
                self._prove_apart(side)

    def _prove_apart(self, side: int) -> None:
        """A lobe with a narrow neck can be cut from its other side, though it is nowhere too sharp."""
        envelope = self._envelopes[side]
        shares = np.linspace(0, 1, max(600 // len(envelope.legs), 9))
        wall = np.concatenate([envelope.point(leg, shares, _FACE) for leg in range(len(envelope.legs))])
        if (self.sense * np.angle(wall[1:] / wall[:-1])).max() < 1e-9:
            return  # it runs round the axis without turning back
        every = self.program.grid.size // 1500 + 1
        angles = self.program.grid.ravel()[::every]
        distances = abs(wall - self.point(angles, self.program(angles), 0)[:, None]).min(1)
        if distances.min() < self.reach - 1e-5:
            raise InfeasibleGeometry(
                f"lets the roller undercut the cam at {np.degrees(angles[distances.argmin()]):.0f}°"
            )

    def contour(self, side: int) -> Contour:
        envelope, backward = self._envelopes[side], side * self.sense < 0

        def curve(leg: int) -> Curve:
            return lambda share: envelope.point(leg, 1 - share if backward else share, _FACE)

        curves = [curve(leg) for leg in range(len(envelope.legs))][:: -1 if backward else 1]
        return Loop([curve for curve in curves if abs(np.diff(curve(np.array([0, 0.5])))) > COINCIDENT / 2])

    @cached_property
    def _envelopes(self) -> dict[int, Envelope]:
        def envelope(side: int) -> Envelope:
            return Envelope(self.program, lambda angles, lift, depth: self.point(angles, lift, side))

        return {side: envelope(side) for side in self.sides}


def lay_out(spec: DiscCam, program: Program, base_radius: float, offset: float) -> list[Disc]:
    """One disc, or a conjugate pair."""
    reach = spec.reach
    if spec.follower == "flat":
        follower = _flat(spec, program, base_radius, offset)
    elif spec.swinging:
        follower = _arm(spec, program.stroke, base_radius + reach)
    elif abs(offset) < base_radius + reach:
        follower = Follower(complex(offset, sqrt((base_radius + reach) ** 2 - offset**2)), 1j)
    else:
        raise InfeasibleGeometry(f"is too small for the follower's line, at an offset of {offset:g}, to meet the cam")
    sides = (INNER, OUTER) if spec.form == "groove" else (INNER,)
    disc = Disc(program, follower, reach, sides, spec.clockwise, spec.leading_arm)
    return [disc, replace(disc, returning=True)] if spec.form == "conjugate" else [disc]


def _arm(spec: DiscCam, swing: float, least: float) -> Follower:
    """A length that is left out is the one with which the chord of the roller's arc points at the cam's axis."""
    lean, pivot, arm = sin(swing / 2), spec.pivot_distance, spec.arm_length
    if not arm:
        assert pivot
        arm = sqrt(max(pivot**2 - least**2 * (1 - lean**2), 0)) - least * lean
    pivot = pivot or sqrt(arm**2 + least**2 + 2 * arm * least * lean)
    if not abs(pivot - arm) + COINCIDENT < least < pivot + arm - COINCIDENT:
        raise InfeasibleGeometry("puts the base circle out of the arm's reach")
    angle = acos((pivot**2 + arm**2 - least**2) / (2 * pivot * arm))
    if angle + swing > pi - 0.01:
        raise InfeasibleGeometry("lets the arm swing past its dead point")
    return Follower(pivot - arm * complex(cos(angle), -sin(angle)), complex(sin(angle), cos(angle)), pivot)


def _flat(spec: DiscCam, program: Program, base_radius: float, offset: float) -> Follower:
    if not spec.pivot_distance:
        return Follower(complex(offset, base_radius), 1j, flat=True)
    sine = (base_radius - offset) / spec.pivot_distance
    if not abs(sine) < 1 or asin(sine) + program.stroke > pi / 2 - 0.02:
        raise InfeasibleGeometry("puts the cam out of the reach of the arm's face")
    normal = complex(sine, sqrt(1 - sine**2))
    return Follower(spec.pivot_distance + offset * normal, normal, spec.pivot_distance, flat=True)
