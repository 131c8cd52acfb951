"""The cylinders on which crossed helical gears roll.

They mesh as if each rolled on one side of a thin rack. Profile shifts move the cylinders on which they roll, so that
rack has its own pressure angle, and it is the helix angles on those cylinders that add up to the shaft angle.
"""

from dataclasses import dataclass
from math import asin, atan, copysign, cos, inf, pi, radians, sin, tan
from typing import Any

from geomgen.errors import InfeasibleGeometry
from geomgen.geometry.solvers import bisect
from geomgen.mechanisms.gears.cutting import basic_rack
from geomgen.mechanisms.gears.flanks import BasicRack, Involute, involute
from geomgen.mechanisms.gears.shifts import AGREEMENT, LEAST_SHIFT, MOST_SHIFT
from geomgen.mechanisms.gears.specs import NAMES, GearPair

STEEPEST_HELIX = 85


@dataclass(frozen=True)
class Rolling:
    """One gear against the common rack."""

    gear: Involute
    angle: float
    """The rack's normal pressure angle."""

    @property
    def helix_angle(self) -> float:
        return asin(sin(self.gear.rack.base_helix_angle) / cos(self.angle))

    @property
    def transverse_angle(self) -> float:
        return atan(tan(self.angle) / cos(self.helix_angle))

    @property
    def radius(self) -> float:
        return self.gear.base_radius / cos(self.transverse_angle)

    @property
    def shift(self) -> float:
        """The profile shift at which tooth and space are equally wide on the rolling cylinder."""
        rack = self.gear.rack
        spread = involute(self.transverse_angle) - involute(rack.transverse_angle)
        return self.gear.teeth * spread / (2 * tan(rack.pressure_angle))

    @property
    def pitch_roll(self) -> float:
        return self.gear.roll(self.radius)

    def reach(self, roll: float) -> float:
        """How far along the path of contact, from the pitch point toward the tip, a point of the flank touches."""
        return (roll - self.pitch_roll) / cos(self.gear.rack.base_helix_angle)


def crossing(spec: GearPair) -> float:
    """Square shafts are the same for either hand."""
    return copysign(90, spec.helix_angle) if abs(spec.shaft_angle) == 90 else spec.shaft_angle


def _rolling(spec: GearPair, angle: float) -> list[Rolling]:
    rack = basic_rack(spec)
    pinion = Rolling(Involute(rack, spec.pinion.teeth, 0), angle)
    if abs(sin(rack.base_helix_angle)) >= cos(angle):
        raise InfeasibleGeometry("leaves no center distance at which the teeth mesh")
    rest = radians(crossing(spec)) - pinion.helix_angle
    sine = sin(rest) * cos(angle) / cos(rack.pressure_angle)
    if max(abs(sine), sin(min(abs(rest), pi / 2))) > sin(radians(STEEPEST_HELIX + 1)):
        raise InfeasibleGeometry("leaves no center distance at which the teeth mesh")
    helix = asin(sine) if abs(sine) > 1e-12 else 0.0
    return [pinion, Rolling(Involute(BasicRack(rack.module, rack.pressure_angle, helix), spec.wheel.teeth, 0), angle)]


def rolling_sides(spec: GearPair) -> tuple[list[Rolling], list[float]]:
    """The two sides, and their profile shifts."""
    usual, shifts = radians(spec.pressure_angle), [spec.pinion.profile_shift, spec.wheel.profile_shift]
    free = [not getattr(spec, name).given("profile_shift") for name in NAMES]
    distance = spec.center_distance if any(free) else None

    def excess(angle: Any) -> float:
        try:
            sides = _rolling(spec, float(angle))
        except InfeasibleGeometry:
            return copysign(inf, angle - usual)
        return sum(side.radius for side in sides) - distance if distance else sum(s.shift for s in sides) - sum(shifts)

    angle = usual if abs(excess(usual)) < 1e-12 else float(bisect(excess, 0.01, pi / 3))
    if abs(excess(angle)) > 1e-6:
        raise InfeasibleGeometry("leaves no center distance at which the teeth mesh")
    sides = _rolling(spec, angle)
    if distance:
        share = (sum(side.shift for side in sides) - sum(shifts)) / sum(free)
        shifts = [shift + share * is_free for shift, is_free in zip(shifts, free, strict=True)]
    if spec.center_distance and abs(sum(side.radius for side in sides) - spec.center_distance) > AGREEMENT:
        raise InfeasibleGeometry("does not agree with the profile shifts, one of which could be left out")
    if not LEAST_SHIFT <= min(shifts) <= max(shifts) <= MOST_SHIFT:
        raise InfeasibleGeometry("needs profile shifts that leave no sound teeth")
    return sides, shifts
