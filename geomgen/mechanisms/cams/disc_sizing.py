"""The base radius and the offset of a disc cam, and what to tell a user whose own do not serve."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from geomgen.elements.hubs import MIN_WALL
from geomgen.errors import InfeasibleGeometry
from geomgen.geometry.numbers import Array
from geomgen.geometry.solvers import bisect
from geomgen.mechanisms.cams.carriers import Carrier
from geomgen.mechanisms.cams.discs import Disc, lay_out
from geomgen.mechanisms.cams.kinematics import Limits
from geomgen.mechanisms.cams.program import peak
from geomgen.mechanisms.cams.sizing import Sizing, room_needed
from geomgen.mechanisms.cams.specs import DiscCam
from geomgen.model.spec import MAX_LENGTH, MIN_LENGTH


@dataclass(frozen=True, eq=False)
class DiscSizing(Sizing[list[Disc]]):
    spec: DiscCam
    limits: Limits

    def lay_out(self, radius: float) -> list[Disc]:
        return lay_out(self.spec, self.limits.program, radius, self.offset)

    def pressure(self, layout: list[Disc]) -> float:
        return 0 if self.spec.follower == "flat" else self.limits.pressure_excess(pressure_angles(layout))

    def others(self, layout: list[Disc]) -> float:
        curvature = self.limits.curvature_excess(min(disc.least_radius for disc in layout))
        needed = room_needed(self.spec.cam)
        if not needed or curvature > 1:
            return curvature
        return max(curvature, needed / max(Carrier(self.spec, layout, self.spec.width or 0).room, 1e-9))

    def prove(self, layout: list[Disc]) -> None:
        for disc in layout:
            disc.prove()
        if (
            self.spec.swinging
            and Carrier(self.spec, layout, self.spec.width or 0).pivot_room < MIN_WALL + MIN_LENGTH / 2
        ):
            raise InfeasibleGeometry("leaves the arm too short for its pivot")

    @property
    def bounds(self) -> tuple[float, float]:
        spec, low = self.spec, max(room_needed(self.spec.cam), 0.01)
        if spec.pivot_distance and spec.arm_length:
            nearest, farthest = abs(spec.pivot_distance - spec.arm_length), spec.pivot_distance + spec.arm_length
            return max(low, nearest - spec.reach), min(farthest - spec.reach, MAX_LENGTH)
        if spec.pivot_distance:
            return max(low, spec.offset - spec.pivot_distance), min(spec.pivot_distance + spec.offset, MAX_LENGTH)
        return low, MAX_LENGTH

    @cached_property
    def offset(self) -> float:
        """The best one gives the least cam; for a given cam, the least pressure angle for its limit."""
        if not self.spec.best_offset:
            return self.spec.offset
        lift, first, _ = self.limits.program.samples
        least = self.spec.base_radius and self.spec.base_radius + self.spec.reach

        def cost(offset: float) -> float:
            if least:
                return self.limits.pressure_excess(np.arctan2(first - offset, np.sqrt(least**2 - offset**2) + lift))
            return float(np.hypot(offset, peak(abs(first - offset) / np.tan(self.limits.angles) - lift)))

        span = 0.99 * least if least else float(abs(first).max())
        found = bisect(lambda offset: cost(float(offset) + 1e-9 * span) - cost(float(offset)), -span, span)
        return round(float(found), 7) + 0.0


def pressure_angles(discs: list[Disc]) -> Array:
    return np.array([disc.samples.pressure_angle for disc in discs])
