"""The geometry of two flanks in tight mesh: an external pinion with an external wheel, a ring or a rack."""

from dataclasses import dataclass
from functools import cached_property
from math import acos, asin, copysign, cos, inf, pi, sin, sqrt, tan

from geomgen.elements.gears.flanks import BasicRack, Flank, Involute, inverse_involute, involute
from geomgen.errors import InfeasibleGeometry

_MIN_CONTACT_SPEED = 1e-6
"""It keeps the specific sliding finite on a base circle."""


@dataclass(frozen=True)
class Meshing:
    """Two flanks at the center distance at which they have no backlash. Lengths are in mm."""

    pinion: Involute
    wheel: Flank

    @cached_property
    def working_angle(self) -> float:
        """The working transverse pressure angle, in radians."""
        pinion, wheel = self.pinion, self.wheel
        rack = pinion.rack
        if not isinstance(wheel, Involute):
            return rack.transverse_angle
        shifts = wheel.shift + wheel.sense * pinion.shift
        teeth = wheel.teeth + wheel.sense * pinion.teeth
        value = involute(rack.transverse_angle) + 2 * shifts * tan(rack.pressure_angle) / teeth
        if value < 1e-6:
            raise InfeasibleGeometry("leaves no center distance at which the teeth mesh", code="no_center_distance")
        return inverse_involute(value)

    @cached_property
    def center_distance(self) -> float:
        """The distance between the axes, or from the pinion's axis to a rack's datum line, in mm."""
        pinion, wheel = self.pinion, self.wheel
        if not isinstance(wheel, Involute):
            return pinion.reference_radius + pinion.shift * pinion.rack.module
        return (wheel.base_radius + wheel.sense * pinion.base_radius) / cos(self.working_angle)

    @cached_property
    def _line_of_action(self) -> float:
        """The distance between the two points from which the flanks count their roll."""
        pinion = self.pinion
        if not isinstance(self.wheel, Involute):
            return pinion.base_radius * tan(self.working_angle) + self.wheel.roll(pinion.shift * pinion.rack.module)
        return self.center_distance * sin(self.working_angle)

    @property
    def pitch_rolls(self) -> tuple[float, float]:
        """The rolls of pinion and wheel at the pitch point, where the flanks touch without sliding."""
        roll = self.pinion.base_radius * tan(self.working_angle)
        return roll, self.wheel_roll(roll)

    def pinion_roll(self, wheel_roll: float) -> float:
        """Return the roll of the pinion's point that touches a given point of the wheel."""
        return self.wheel.sense * (self._line_of_action - wheel_roll)

    def wheel_roll(self, pinion_roll: float) -> float:
        """Return the roll of the wheel's point that touches a given point of the pinion."""
        return self._line_of_action - self.wheel.sense * pinion_roll

    def specific_sliding(self, start: float, end: float) -> tuple[float, float]:
        """Return the specific sliding of the pinion where contact starts, and of the wheel where it ends.

        Both arguments are rolls of the pinion.
        """
        pinion_root, wheel_tip = self._contact_speeds(start)
        pinion_tip, wheel_root = self._contact_speeds(end)
        return 1 - wheel_tip / pinion_root, 1 - pinion_tip / wheel_root

    def efficiency(self, contact_ratio: float, friction: float) -> float:
        """Return the efficiency as a fraction, for a coefficient of friction."""
        reciprocal_teeth = 1 / self.pinion.teeth
        if isinstance(self.wheel, Involute):
            reciprocal_teeth += self.wheel.sense / self.wheel.teeth
        return 1 - pi / 2 * friction * contact_ratio * reciprocal_teeth

    def tips_pass(self, pinion_tip: float, ring_tip: float) -> bool:
        """Return whether the tips of a pinion and a ring, with these radii, miss each other as they leave the mesh."""
        return self.tip_lead(pinion_tip, ring_tip) >= 0

    def tip_lead(self, pinion_tip: float, ring_tip: float) -> float:
        """Return the margin by which those tips miss each other. It is an angle in which one pitch counts as 2π."""
        distance = self.center_distance
        pinion_cosine = (ring_tip**2 - pinion_tip**2 - distance**2) / (2 * distance * pinion_tip)
        ring_cosine = (ring_tip**2 - pinion_tip**2 + distance**2) / (2 * distance * ring_tip)
        if abs(pinion_cosine) >= 1:  # The tip circles do not cross.
            return copysign(inf, pinion_cosine)
        return self._lead(pinion_tip, ring_tip, acos(pinion_cosine), acos(max(ring_cosine, -1)))

    def assembles_radially(self, pinion_tip: float, ring_tip: float) -> bool:
        """Return whether the pinion can be moved into mesh from the ring's center, as a shaper cutter is."""
        ring = self._ring
        cosine_ratio = self.pinion.base_radius / pinion_tip * ring_tip / ring.base_radius
        sine = sqrt(max(1 - cosine_ratio**2, 0) / (1 - (self.pinion.teeth / ring.teeth) ** 2))
        if sine > 1 or pinion_tip * sine > ring_tip:
            return False
        return self._lead(pinion_tip, ring_tip, asin(sine), asin(pinion_tip / ring_tip * sine)) >= -1e-12

    def _contact_speeds(self, pinion_roll: float) -> tuple[float, float]:
        pinion = self.pinion.contact_speed(pinion_roll)
        wheel = self.wheel.contact_speed(self.wheel_roll(pinion_roll))
        return max(pinion, _MIN_CONTACT_SPEED), max(wheel, _MIN_CONTACT_SPEED)

    def _lead(self, pinion_tip: float, ring_tip: float, pinion_angle: float, ring_angle: float) -> float:
        """Return how much earlier the ring's tip reaches its angle than the pinion's tip reaches its own."""

        def arrival(gear: Involute, tip: float, angle: float) -> float:
            tip_pressure_angle = acos(min(gear.base_radius / tip, 1))
            return gear.teeth * (angle + involute(tip_pressure_angle) - involute(self.working_angle))

        return arrival(self.pinion, pinion_tip, pinion_angle) - arrival(self._ring, ring_tip, ring_angle)

    @property
    def _ring(self) -> Involute:
        assert isinstance(self.wheel, Involute)
        return self.wheel


def shifts_for_distance(rack: BasicRack, teeth: int, center_distance: float) -> float:
    """Return the sum of the profile shifts, in modules, for a sum of teeth and a center distance in mm.

    With a ring, both sums are differences: the ring's value less the pinion's.
    """
    cosine = rack.transverse_module * teeth / 2 * cos(rack.transverse_angle) / center_distance
    if cosine >= 1:
        raise InfeasibleGeometry("is too short for the teeth to mesh", code="center_distance_too_short")
    return (involute(acos(cosine)) - involute(rack.transverse_angle)) * teeth / (2 * tan(rack.pressure_angle))
