"""The stem, yoke, arm or rocker of a disc cam's follower.

A stem with a knife or a flat face is a plate in the cam's plane. The others pass over the cam, so that they cannot
touch it, and reach down with a pin, a wedge or a shoe. Heights are the assembly's; the origin is the roller or pivot.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from math import pi, radians, sin, tan

import numpy as np

from geomgen.elements.hubs import Hub
from geomgen.geometry.contour import Contour, disc, signed_area
from geomgen.geometry.numbers import Array
from geomgen.geometry.pose import Pose, rotation, translation
from geomgen.geometry.shape import Section, Shape, extrude, plate
from geomgen.mechanisms.cams.discs import Disc
from geomgen.mechanisms.cams.outlines import axial_gap, belt, pin_radius, pivot_body, polygon, slot
from geomgen.mechanisms.cams.program import peak
from geomgen.mechanisms.cams.sizing import room_needed
from geomgen.mechanisms.cams.specs import DiscCam


@dataclass(frozen=True, eq=False)
class Carrier:
    spec: DiscCam
    discs: Sequence[Disc]
    width: float

    @cached_property
    def origin(self) -> complex:
        """In the fixed frame at no lift, as are all points here until they are made `_own`."""
        first = self.discs[0]
        return complex(first.placed(first.follower.rest if first.follower.pivot is None else first.follower.pivot))

    @cached_property
    def tips(self) -> list[complex]:
        """The rollers' centers, the knife's edge, or both ends of the part of a flat face that the cam touches."""
        first, follower = self.discs[0], self.discs[0].follower
        if follower.flat:
            return [complex(first.placed(follower.rest + 1j * follower.rising * along)) for along in self.face]
        lifts = (0, first.program.stroke)
        return [complex(one.placed(follower.carried(follower.rest, lifts[one.returning]))) for one in self.discs]

    @cached_property
    def face(self) -> tuple[float, float]:
        """How far along a flat face the contact wanders."""
        first, follower = self.discs[0], self.discs[0].follower
        touched = follower.carried(first.placed(first.samples.center), -first.program.samples.position)
        along = ((touched - follower.rest) / follower.rising).imag
        return -peak(-along), peak(along)

    @cached_property
    def size(self) -> float:
        """Half the width of the stem or the arm."""
        pin = pin_radius(self.spec) if self.spec.follower == "roller" else 0
        usual = 0.4 * self.spec.roller_diameter if self.spec.roller_diameter else min(self.width / 2, self._least / 3)
        if self.spec.swinging:
            usual = min(usual, self._arm / 4)
        return max(usual, 1.2 * pin, 1.2 * room_needed(self.spec.arm), 0.3)

    @property
    def room(self) -> float:
        """The radius about the cam's axis that an arm stays out of."""
        if not self.spec.swinging:
            return np.inf
        spans = np.array(self.tips) - self.origin
        nearest = self.origin + spans * np.clip((-self.origin / spans).real, 0, 1)
        return min(float(abs(nearest).min()), self._least) - self.size

    def pose(self, angles: Array) -> Pose:
        first = self.discs[0]
        lift = first.program(angles).position
        if not self.spec.swinging:
            return translation(self.origin.real, self.origin.imag + lift)
        sense = first.sense * (1 if first.leading else -1)
        return translation(self.origin.real, self.origin.imag) @ rotation(np.angle(self._heading) + sense * lift)

    def seats(self, heights: Sequence[float]) -> list[Pose]:
        """Of the rollers, in the follower's frame."""
        return [translation(tip.real, tip.imag, z) for tip, z in zip(map(self._own, self.tips), heights, strict=True)]

    def part(self, bottom: float, shaft: float, second_top: float) -> Shape:
        """It reaches down to `bottom`. A yoke clears a `shaft`'s radius, and a second pin rises to `second_top`."""
        spec, size = self.spec, self.size
        if not spec.swinging and spec.follower != "roller":
            return plate([self._flat_stem() if spec.follower == "flat" else self._knife_stem()], 0, self.width)
        low, high = self.levels
        held = self.pivot
        contours = self._arm_outline() if spec.swinging else self._yoke(shaft) if spec.form == "conjugate" else None
        contours = contours or [belt([(0, size), (1j * self._stem_length, size)])]
        name = {"roller": "pin", "knife": "knife", "flat": "shoe"}[spec.follower]
        studs = [Section([self._stud(0)], bottom, low, name)]
        if spec.form == "conjugate":
            studs.append(Section([self._stud(1)], high, second_top, "return_pin"))
        walls = [extrude(contour, low, high) for contour in contours] + held.walls
        walls += [extrude(stud.contours[0], stud.bottom, stud.top) for stud in studs]
        return Shape(walls, [Section(contours + held.contours, low, high), *studs])

    @property
    def levels(self) -> tuple[float, float]:
        low = self.width + axial_gap(self.width)
        return low, low + self.width / 2

    @property
    def _least(self) -> float:
        """The distance of the roller's center, or of the face, from the cam's axis."""
        follower = self.discs[0].follower
        return (follower.rest / follower.rising).real if follower.flat else abs(follower.rest)

    @property
    def _arm(self) -> float:
        return self.face[0] if self.spec.follower == "flat" else abs(self.tips[0] - self.origin)

    @property
    def _stem_length(self) -> float:
        return 2 * self.discs[0].program.stroke + 6 * self.size

    @cached_property
    def _heading(self) -> complex:
        """Of the follower's own X axis: along an arm, or along its face."""
        span = self.tips[-1] - self.tips[0] if self.spec.follower == "flat" else self.tips[0] - self.origin
        return span / abs(span) if self.spec.swinging else 1

    def _own(self, point: complex) -> complex:
        return (point - self.origin) / self._heading

    @property
    def _rising(self) -> complex:
        return complex(self.discs[0].placed(self.discs[0].follower.rising)) / self._heading

    @property
    def _knife_slope(self) -> float:
        """Of the knife's sides, which must stay off the steepest flank."""
        return tan(min(radians(15), max((pi / 2 - peak(abs(self.discs[0].samples.pressure_angle))) / 2, 0.02)))

    def _knife_stem(self) -> Contour:
        shoulder = complex(self.size, self.size / self._knife_slope)
        end = shoulder + 1j * self._stem_length
        return polygon(0, shoulder, end, -end.conjugate(), -shoulder.conjugate())

    def _flat_stem(self) -> Contour:
        size, ends = self.size, [0, *(self._own(tip).real for tip in self.tips)]
        left, right, back, end = min(ends) - 1.5 * size, max(ends) + 1.5 * size, 1j * size, 1j * self._stem_length
        return polygon(left, right, right + back, size + back, size + end, end - size, back - size, left + back)

    def _stud(self, index: int) -> Contour:
        tip, rising = self._own(self.tips[index]), 0.7 * self.size * self._rising
        if self.spec.follower == "roller":
            return disc(pin_radius(self.spec), tip)
        if self.spec.follower == "knife":
            return polygon(tip, *(tip + rising * complex(1, side * self._knife_slope) for side in (-1, 1)))
        near, far = tip - self.size / 2, self._own(self.tips[1]) + self.size / 2
        return polygon(near, far, far + rising, near + rising)

    def _yoke(self, shaft: float) -> list[Contour]:
        axis, stroke, size = self._own(0), self.discs[0].program.stroke, self.size
        shaft = min(shaft + axial_gap(self.width), self._least - 1.1 * pin_radius(self.spec))
        left, right = min(axis.real - shaft, 0) - size, max(axis.real + shaft, 0) + size
        top = 1j * (max(axis.imag + shaft, 0) + size)
        bottom = self._own(self.tips[1]).imag * 1j - top
        return [polygon(left + bottom, right + bottom, right + top, left + top), slot(axis, axis - 1j * stroke, shaft)]

    def _arm_outline(self) -> list[Contour]:
        size, corners = self.size, [0j, *map(self._own, self.tips)]
        if signed_area(np.array(corners)) < 0:
            corners[1:] = corners[:0:-1]
        circles = [(corner, size) for corner in corners]
        if self.spec.form == "conjugate":  # a rocker is hollowed out between its arms, to pass the shaft
            half = float(np.angle(corners[2] / corners[1])) % (2 * pi) / 2
            if size < 0.9 * self._arm * tan(min(half, 1.5)):
                circles.insert(2, (corners[1] / self._arm * np.exp(1j * half) * size / sin(half), 0))
        return [belt(circles)]

    @cached_property
    def pivot(self) -> Hub:
        """A stem has none."""
        return pivot_body(self.spec.arm, *self.levels, self.pivot_room) if self.spec.swinging else Hub()

    @property
    def pivot_room(self) -> float:
        stud = pin_radius(self.spec) if self.spec.follower == "roller" else self.size / 2
        return min(self.size, self._arm - stud)
