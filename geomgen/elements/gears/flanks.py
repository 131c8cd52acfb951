"""The working flank of a gear or a rack, in the transverse section. Lengths are in mm and angles in radians.

Three terms describe a point of a tooth:

- Its *height* is its radius on a gear. On a rack it is the distance above the datum line.
- Its *half width* is measured from the tooth's center line. It is an angle on a gear and a length on a rack.
- Its *roll* is the roll length: the distance along the line of action, from the base circle or the datum line.
"""

from dataclasses import dataclass
from functools import cached_property
from math import asin, atan, cos, pi, sin, tan
from typing import TypeVar

import numpy as np

from geomgen.geometry.numbers import Array
from geomgen.geometry.solvers import iterate

Value = TypeVar("Value", float, Array)


def involute(angle: float) -> float:
    """Return the involute function of an angle in radians."""
    return tan(angle) - angle


def inverse_involute(value: float) -> float:
    """Return the angle in radians whose involute function has a given positive value."""
    # This start lies above the root, from where Newton's method falls steadily to it.
    start = min((3 * value) ** (1 / 3), atan(value + pi / 2))
    solution = iterate(lambda angle: (value - involute(angle)) / tan(angle) ** 2, start, 1e-10)
    return solution.require("leaves no center distance at which the teeth mesh", "no_center_distance")


@dataclass(frozen=True)
class BasicRack:
    """What mating gears have in common. The module and the pressure angle are normal values."""

    module: float
    pressure_angle: float
    helix_angle: float

    @property
    def transverse_module(self) -> float:
        """The module in the transverse section, in mm."""
        return self.module / cos(self.helix_angle)

    @property
    def transverse_angle(self) -> float:
        """The pressure angle in the transverse section, in radians."""
        return atan(tan(self.pressure_angle) / cos(self.helix_angle))

    @property
    def base_helix_angle(self) -> float:
        """The helix angle on the base cylinder, in radians."""
        return asin(sin(self.helix_angle) * cos(self.pressure_angle))

    @property
    def base_pitch(self) -> float:
        """The transverse base pitch, in mm."""
        return pi * self.transverse_module * cos(self.transverse_angle)

    def feed_for_backlash(self, backlash: float) -> float:
        """Return how far, in modules, a tool is fed in to take a backlash in mm off the normal tooth thickness."""
        return backlash / (2 * self.module * tan(self.pressure_angle))


@dataclass(frozen=True)
class Involute:
    """The flank of a gear.

    The tooth space of a ring has the form of an external tooth, so a positive shift moves either outward.
    """

    rack: BasicRack
    teeth: int
    shift: float
    """The profile shift, in modules."""
    internal: bool = False

    @property
    def sense(self) -> int:
        """1 if the height grows from root to tip, and -1 if it falls, as on a ring."""
        return -1 if self.internal else 1

    @property
    def pitch(self) -> float:
        """The angle from one tooth to the next, in radians."""
        return 2 * pi / self.teeth

    @property
    def reference_radius(self) -> float:
        """The radius of the reference circle, in mm."""
        return self.rack.transverse_module * self.teeth / 2

    @cached_property
    def base_radius(self) -> float:
        """The radius of the base circle, in mm."""
        return self.reference_radius * cos(self.rack.transverse_angle)

    @cached_property
    def base_half_angle(self) -> float:
        """Half the angle of an external tooth or an internal space on the base circle, in radians."""
        thickness = pi / 2 + 2 * self.shift * tan(self.rack.pressure_angle)
        return thickness / self.teeth + involute(self.rack.transverse_angle)

    @property
    def lever_arm(self) -> float:
        """How far the flank moves along its normal, in mm, when its half width grows by one radian."""
        return self.base_radius * cos(self.rack.base_helix_angle)

    def roll(self, height: Value) -> Value:
        """Return the roll at a radius, both in mm. It is 0 inside the base circle."""
        square = height**2 - self.base_radius**2
        # This is max(square, 0). It takes arrays too, and on one number it is much faster than numpy.
        return ((square + abs(square)) / 2) ** 0.5

    def height(self, roll: Value) -> Value:
        """Return the radius at a roll, both in mm."""
        return (self.base_radius**2 + roll**2) ** 0.5

    def half_width(self, roll: Value) -> Value:
        """Return half the angle of the tooth, in radians, at a roll in mm."""
        half_angle = self.base_half_angle - roll / self.base_radius + np.arctan(roll / self.base_radius)
        return self.pitch / 2 - half_angle if self.internal else half_angle

    def thickness(self, half_width: Value, height: Value) -> Value:
        """Return the transverse arc thickness in mm, for a half width at a radius."""
        return 2 * half_width * height

    def contact_speed(self, roll: float) -> float:
        """Return the speed of the point of contact along the flank, for unit speed along the line of action."""
        return roll / self.base_radius


@dataclass(frozen=True)
class StraightFlank:
    """The flank of a rack. It has the same methods as an involute."""

    rack: BasicRack
    backlash: float
    sense = 1

    @property
    def pitch(self) -> float:
        """The distance from one tooth to the next, in mm."""
        return pi * self.rack.transverse_module

    @property
    def lever_arm(self) -> float:
        """How far the flank moves along its normal, in mm, when its half width grows by 1 mm."""
        return cos(self.rack.transverse_angle) * cos(self.rack.base_helix_angle)

    def roll(self, height: Value) -> Value:
        """Return the roll at a height, both in mm."""
        return height / sin(self.rack.transverse_angle)

    def height(self, roll: Value) -> Value:
        """Return the height at a roll, both in mm."""
        return roll * sin(self.rack.transverse_angle)

    def half_width(self, roll: Value) -> Value:
        """Return half the thickness of the tooth at a roll, both in mm."""
        on_datum = self.pitch / 4 - self.backlash / (2 * cos(self.rack.helix_angle))
        return on_datum - self.height(roll) * tan(self.rack.transverse_angle)

    def thickness(self, half_width: Value, height: Value) -> Value:
        """Return the transverse thickness in mm, for a half width."""
        return 2 * half_width

    def contact_speed(self, roll: float) -> float:
        """Return the speed of the point of contact along the flank, for unit speed along the line of action."""
        return tan(self.rack.transverse_angle)


Flank = Involute | StraightFlank
