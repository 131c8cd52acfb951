"""A roller that stands square to a cylinder, a cone or a torus, and where it touches the cam at each depth.

Here the cam turns counterclockwise, and the roller is on its +X side. Levels count up from the groove's floor.
"""

from dataclasses import dataclass
from functools import cached_property
from math import cos, tau
from typing import NamedTuple

import numpy as np

from geomgen.errors import InfeasibleGeometry
from geomgen.geometry.meridian import Surface
from geomgen.geometry.numbers import Array, Plane
from geomgen.geometry.position import Transfer
from geomgen.mechanisms.cams.corners import Envelope
from geomgen.mechanisms.cams.program import Program

SIDES = (-1, 1)
"""The flank at less travel, and the one at more."""
SHARES = np.linspace(0, 1, 65)


class Engagement(NamedTuple):
    pressure_angle: Array
    lead_angle: Array
    """Between the groove and a circle round the cam."""
    speeds: Array
    """On each side, how fast the contact runs along the flank, for the roller's own speed. Below 0 it is undercut."""
    aside: Array
    """How far the contact can lie from the plane of the cam's axis."""


@dataclass(frozen=True, eq=False)
class RollerPath:
    surface: Surface
    """The groove's floor."""
    program: Program
    reach: float
    """From the roller's axis to the metal."""
    depth: float
    arm: float = 0.0
    """The length of a swinging arm; negative where its pivot lies on the -Y side."""
    phase: float = 0.0
    """Of a turret's roller: its angle from the line of centers at no lift."""

    def center(self, lift: Transfer) -> Transfer:
        """The roller's axis at level 0, as Y + i travel."""
        if self.arm:
            half = self.program.stroke / 2
            swung = np.exp(1j * (lift.position - half))
            moves = swung, 1j * swung * lift.first, swung * (1j * lift.second - lift.first**2)
            position, first, second = (-self.arm * move.real + 1j * abs(self.arm) * move.imag for move in moves)
            rest = self.arm * (1 + cos(half)) / 2 + 1j * abs(self.arm) * np.sin(half)
            return Transfer(position + rest, first, second)
        scale = -1j / self.surface.curvature if self.surface.curvature else 1j
        return Transfer(scale * (lift.position + self.phase), scale * lift.first, scale * lift.second)  # type: ignore[arg-type]

    def touch(self, angles: Array, lift: Transfer, side: int, level: Array) -> Plane:
        """Angle + i travel, on the cam, of the roller's contact with a flank at a level."""
        place, velocity, _ = self.center(lift)
        surface, ahead = self.surface, self.surface.direction(place.imag)
        floor, local = surface.at(place.imag), Surface(0, 1, surface.curvature)
        outward, drift = -1j * ahead, place.real * ahead.real

        def reached(height: Array) -> tuple[Plane, Array, Plane]:
            """In the roller's plane, out of it, and on the meridian from the roller's foot, where nothing wraps."""
            axis = floor + outward * height
            normal = velocity.imag * (1 + surface.curvature * height) + drift + 1j * (axis.real - velocity.real)
            step = normal * (side * self.reach / abs(normal))
            point, aside = axis + step.imag * ahead, place.real + step.real
            return point, aside, (np.sqrt(point.real**2 + aside**2) + 1j * point.imag - floor) * ahead.conj()

        def missed(near: Plane) -> Array:
            bend = surface.curvature
            return ((abs(1 + 1j * bend * near) - 1) / bend if bend else -near.imag) - level

        height = level + 0 * place.real
        point, aside, near = reached(height)
        miss, settled = missed(near), 1e-13 * (abs(surface.origin) + self.depth + self.reach)
        step = -miss
        for _ in range(30):  # the secant method, for the height on the roller
            if abs(miss).max() < settled:
                return np.arctan2(aside, point.real) - angles + 1j * (place.imag + local.locate(near)[0])
            height, before = height + step, miss
            point, aside, near = reached(height)
            miss = missed(near)
            moving = abs(before - miss) > settled / 100
            step = miss * np.where(moving, step / np.where(moving, before - miss, 1), -1)
        raise InfeasibleGeometry("is too small a cam for the roller to reach the floor of its groove")

    def engagement(self, lift: Transfer, height: Array | float) -> Engagement:
        """At a height on the roller. The speeds take in the flank's twist, which its unrolled curve does not show."""
        (place, velocity, acceleration), curvature = self.center(lift), self.surface.curvature
        ahead, stretch = self.surface.direction(place.imag), 1 + curvature * height
        sine, cosine, tilting = ahead.real, ahead.imag, -curvature * velocity.imag
        radius = self.surface.at(place.imag, height).real
        passing = radius - velocity.real + 1j * (velocity.imag * stretch + place.real * sine)
        spreading = velocity.imag * stretch * sine - acceleration.real
        by_angle = spreading + 1j * (acceleration.imag * stretch + velocity.real * sine)
        speed, lead = abs(passing), np.angle(passing)
        bend, twist = (by_angle / passing).imag, ((cosine - 1j * tilting) / passing).imag
        rocking = (tilting * passing.real + cosine * passing.imag) / speed
        either = self.reach * (sine - bend + twist * place.real * cosine) / speed
        both = 1 + self.reach**2 * twist * rocking / speed
        swing = np.sign(self.arm) * (lift.position - self.program.stroke / 2)
        aside = abs(place.real) + self.reach * abs(passing.imag) / speed
        return Engagement(lead - swing, lead, np.array([both + side * either for side in SIDES]), aside)

    @cached_property
    def heights(self) -> Array:
        """Bottom, middle and top of the flank, as a first axis before those of the program's grid."""
        return np.linspace(0, self.depth, 3)[:, None, None]

    def curvature_radius(self, speeds: Array) -> Array:
        """Of a flank along the roller's way, positive where it is convex."""
        return self.reach * speeds / np.where(speeds == 1, 1e-100, 1 - speeds)


@dataclass(frozen=True, eq=False)
class Flank:
    """One wall of a roller's groove. Its legs, and the shares of each, run counterclockwise round the cam."""

    path: RollerPath
    side: int
    clockwise: bool

    @cached_property
    def envelope(self) -> Envelope:
        def trace(angles: Array, lift: Transfer, depth: Array) -> Plane:
            touched = self.path.touch(angles, lift, self.side, depth * self.path.depth)
            return touched.real * self.path.surface.origin.real + 1j * touched.imag

        return Envelope(self.path.program, trace)

    @property
    def legs(self) -> int:
        return len(self.envelope.legs)

    def place(self, leg: int, share: Array, level: Array | float) -> Plane:
        """Angle + i travel."""
        if not self.clockwise:
            leg, share = self.legs - 1 - leg, 1 - share
        point = self.envelope.point(leg, share, np.asarray(level) / self.path.depth)
        angle = point.real / self.path.surface.origin.real
        return (-angle if self.clockwise else angle + tau) + 1j * point.imag

    @cached_property
    def edges(self) -> Plane:
        """On the floor and at the top: by level, leg and share."""
        levels = np.array([[0], [self.path.depth]])
        return np.stack([self.place(leg, SHARES, levels) for leg in range(self.legs)], 1)
