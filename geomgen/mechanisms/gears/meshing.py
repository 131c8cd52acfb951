"""Two flanks in tight mesh: an external pinion with an external wheel, a ring or a rack."""

from dataclasses import dataclass
from functools import cached_property
from math import acos, asin, copysign, cos, inf, pi, sin, sqrt, tan

from geomgen.errors import InfeasibleGeometry
from geomgen.mechanisms.gears.flanks import BasicRack, Flank, Involute, inverse_involute, involute


@dataclass(frozen=True)
class Meshing:
    pinion: Involute
    wheel: Flank

    @cached_property
    def working_angle(self) -> float:
        """The transverse pressure angle."""
        pinion, wheel, rack = self.pinion, self.wheel, self.pinion.rack
        if not isinstance(wheel, Involute):
            return rack.transverse_angle
        shifts, teeth = wheel.shift + wheel.sense * pinion.shift, wheel.teeth + wheel.sense * pinion.teeth
        value = involute(rack.transverse_angle) + 2 * shifts * tan(rack.pressure_angle) / teeth
        if value < 1e-6:
            raise InfeasibleGeometry("leaves no center distance at which the teeth mesh")
        return inverse_involute(value)

    @cached_property
    def center_distance(self) -> float:
        """With a rack, the distance from the pinion's axis to the rack's datum line."""
        pinion, wheel = self.pinion, self.wheel
        if not isinstance(wheel, Involute):
            return pinion.reference_radius + pinion.shift * pinion.rack.module
        return (wheel.base_radius + wheel.sense * pinion.base_radius) / cos(self.working_angle)

    @cached_property
    def _line_of_action(self) -> float:
        """The distance between the points from which the two flanks count their roll."""
        pinion = self.pinion
        if not isinstance(self.wheel, Involute):
            return pinion.base_radius * tan(self.working_angle) + self.wheel.roll(pinion.shift * pinion.rack.module)
        return self.center_distance * sin(self.working_angle)

    @property
    def pitch_rolls(self) -> tuple[float, float]:
        """Of the points of both flanks that touch without sliding."""
        roll = self.pinion.base_radius * tan(self.working_angle)
        return roll, self.wheel_roll(roll)

    def pinion_roll(self, wheel_roll: float) -> float:
        """Of the point that touches a given point of the wheel."""
        return self.wheel.sense * (self._line_of_action - wheel_roll)

    def wheel_roll(self, pinion_roll: float) -> float:
        return self._line_of_action - self.wheel.sense * pinion_roll

    def specific_sliding(self, start: float, end: float) -> tuple[float, float]:
        """At the roots of pinion and wheel, where contact starts and ends; both are rolls of the pinion."""

        def speeds(roll: float) -> tuple[float, float]:
            return max(self.pinion.contact_speed(roll), 1e-6), max(
                self.wheel.contact_speed(self.wheel_roll(roll)), 1e-6
            )

        (pinion_root, wheel_tip), (pinion_tip, wheel_root) = speeds(start), speeds(end)
        return 1 - wheel_tip / pinion_root, 1 - pinion_tip / wheel_root

    def efficiency(self, contact_ratio: float, friction: float) -> float:
        wheel = self.wheel.sense / self.wheel.teeth if isinstance(self.wheel, Involute) else 0
        return 1 - pi / 2 * friction * contact_ratio * (1 / self.pinion.teeth + wheel)

    def tips_pass(self, pinion_tip: float, ring_tip: float) -> bool:
        """Whether the tips of a pinion and a ring, of these radii, miss each other as they leave the mesh."""
        return self.tip_lead(pinion_tip, ring_tip) >= 0

    def tip_lead(self, pinion_tip: float, ring_tip: float) -> float:
        """By how much they do, in radians of the tooth cycle."""
        distance = self.center_distance
        pinion_cosine = (ring_tip**2 - pinion_tip**2 - distance**2) / (2 * distance * pinion_tip)
        ring_cosine = (ring_tip**2 - pinion_tip**2 + distance**2) / (2 * distance * ring_tip)
        if abs(pinion_cosine) >= 1:  # the tip circles do not cross
            return copysign(inf, pinion_cosine)
        return self._lead(pinion_tip, ring_tip, acos(pinion_cosine), acos(max(ring_cosine, -1)))

    def assembles_radially(self, pinion_tip: float, ring_tip: float) -> bool:
        """Whether the pinion can be moved into mesh from the ring's center, as a cutter is."""
        ring = self._ring
        cosines = self.pinion.base_radius / pinion_tip * ring_tip / ring.base_radius
        square = max(1 - cosines**2, 0) / (1 - (self.pinion.teeth / ring.teeth) ** 2)
        if square > 1 or pinion_tip * sqrt(square) > ring_tip:
            return False
        return (
            self._lead(pinion_tip, ring_tip, asin(sqrt(square)), asin(pinion_tip / ring_tip * sqrt(square))) >= -1e-12
        )

    def _lead(self, pinion_tip: float, ring_tip: float, pinion_angle: float, ring_angle: float) -> float:
        """By how much the ring's tip is past a point before the pinion's arrives, each point at its own angle."""

        def arrival(gear: Involute, tip: float, angle: float) -> float:
            at_tip = acos(min(gear.base_radius / tip, 1))
            return gear.teeth * (angle + involute(at_tip) - involute(self.working_angle))

        return arrival(self.pinion, pinion_tip, pinion_angle) - arrival(self._ring, ring_tip, ring_angle)

    @property
    def _ring(self) -> Involute:
        assert isinstance(self.wheel, Involute)
        return self.wheel


def shifts_for_distance(rack: BasicRack, teeth: int, center_distance: float) -> float:
    """The sum of the shifts, given the sum of the teeth; for a ring, the differences."""
    cosine = rack.transverse_module * teeth / 2 * cos(rack.transverse_angle) / center_distance
    if cosine >= 1:
        raise InfeasibleGeometry("is too short for the teeth to mesh")
    return (involute(acos(cosine)) - involute(rack.transverse_angle)) * teeth / (2 * tan(rack.pressure_angle))
