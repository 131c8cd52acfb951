"""The base radius and the offset of a disc cam. Lengths are in mm."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from geomgen.elements.hubs import MIN_WALL
from geomgen.errors import InfeasibleGeometry
from geomgen.geometry.numbers import Array
from geomgen.geometry.solvers import bisect
from geomgen.mechanisms.cams.disc_followers import FollowerBody
from geomgen.mechanisms.cams.disc_keys import with_defaults
from geomgen.mechanisms.cams.discs import CamDisc, lay_out
from geomgen.mechanisms.cams.limits import Limits
from geomgen.mechanisms.cams.motion import Motion
from geomgen.mechanisms.cams.program import peak
from geomgen.mechanisms.cams.sizing import Sizing, required_radius
from geomgen.mechanisms.cams.specs import DiscCam
from geomgen.model.spec import MAX_LENGTH, MIN_LENGTH


@dataclass(frozen=True, eq=False)
class DiscSizing(Sizing[list[CamDisc]]):
    """The search for a disc cam's size. The spec must have its default sizes filled in."""

    spec: DiscCam
    limits: Limits

    def lay_out(self, radius: float) -> list[CamDisc]:
        """Return one disc, or a conjugate pair, for a base radius."""
        return lay_out(self.spec, self.limits.program, radius, self.offset)

    def pressure_ratio(self, layout: list[CamDisc]) -> float:
        """Return the ratio of the pressure angle to its limit. A flat follower has no such limit."""
        if self.spec.follower == "flat":
            return 0
        return self.limits.pressure_ratio(pressure_angles(layout))

    def other_ratio(self, layout: list[CamDisc]) -> float:
        """Return the greater of the ratios for the curvature, and for the room that an arm leaves for the cam's hub."""
        curvature_ratio = self.limits.curvature_ratio(min(disc.min_convex_radius for disc in layout))
        hub_radius = required_radius(self.spec.cam)
        if not hub_radius or curvature_ratio > 1:
            return curvature_ratio
        return max(curvature_ratio, hub_radius / max(self._follower(layout).shaft_room, 1e-9))

    def check(self, layout: list[CamDisc]) -> None:
        """Raise InfeasibleGeometry if a disc is undercut, or if an arm has no room for its bore."""
        for disc in layout:
            disc.check()
        if self.spec.swinging and self._follower(layout).pivot_room < MIN_WALL + MIN_LENGTH / 2:
            raise InfeasibleGeometry("leaves the arm too short for its pivot", code="arm_too_short")

    @property
    def bounds(self) -> tuple[float, float]:
        """The range of base radii that holds the cam's hub and that an arm can reach."""
        spec = self.spec
        low = max(required_radius(spec.cam), MIN_LENGTH)
        if spec.pivot_distance and spec.arm_length:
            nearest = abs(spec.pivot_distance - spec.arm_length) - spec.envelope_radius
            farthest = spec.pivot_distance + spec.arm_length - spec.envelope_radius
            return max(low, nearest), min(farthest, MAX_LENGTH)
        if spec.pivot_distance:
            return max(low, spec.offset - spec.pivot_distance), min(spec.pivot_distance + spec.offset, MAX_LENGTH)
        return low, MAX_LENGTH

    @cached_property
    def offset(self) -> float:
        """The given offset, or the best one.

        The best one gives the smallest cam. On a cam of a given size, it gives the least ratio of the pressure angle.
        """
        if not self.spec.best_offset:
            return self.spec.offset
        lift, slope, _ = self.limits.program.samples
        if self.spec.base_radius:
            prime_radius = self.spec.base_radius + self.spec.envelope_radius
            bound = 0.99 * prime_radius
        else:
            prime_radius = None
            bound = float(abs(slope).max())

        def cost(offset: float) -> float:
            if prime_radius:
                heights = np.sqrt(prime_radius**2 - offset**2) + lift
                return self.limits.pressure_ratio(np.arctan2(slope - offset, heights))
            min_height = peak(abs(slope - offset) / np.tan(self.limits.angles) - lift)
            return float(np.hypot(offset, min_height))

        def cost_increase(offset: Array) -> float:
            return cost(float(offset) + 1e-9 * bound) - cost(float(offset))

        return round(float(bisect(cost_increase, -bound, bound)), 7) + 0.0  # Adding 0.0 turns -0.0 into 0.0.

    def _follower(self, layout: list[CamDisc]) -> FollowerBody:
        return FollowerBody(self.spec, layout, self.spec.width or 0)


@dataclass(frozen=True, eq=False)
class SizedDiscs:
    """The outcome of the search."""

    sizing: DiscSizing
    base_radius: float
    discs: list[CamDisc]


def size_discs(spec: DiscCam, motion: Motion) -> SizedDiscs:
    """Return discs that can be made, at the given base radius or else at the least. Raises InfeasibleGeometry."""
    sizing = DiscSizing(*with_defaults(spec, motion))
    base_radius, discs = sizing.sized(spec.base_radius)
    return SizedDiscs(sizing, base_radius, discs)


def pressure_angles(discs: list[CamDisc]) -> Array:
    """Return the pressure angles in radians, by disc and on the program's grid."""
    return np.array([disc.samples.pressure_angle for disc in discs])
