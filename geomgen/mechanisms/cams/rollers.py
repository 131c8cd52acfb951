"""A roller that stands square to a cylinder, a cone or a torus, and where it touches the cam at each depth.

Here the cam turns counterclockwise about Z, and the roller is on its +X side. As in `geometry.meridian`, a point on the
cam has an angle, a travel along the meridian, and a level above the groove's floor. A height is measured along the
roller's axis, from the floor. Lengths are in mm, and angles in radians.
"""

from dataclasses import dataclass
from functools import cached_property
from math import cos, tau
from typing import NamedTuple

import numpy as np

from geomgen.geometry.meridian import Surface
from geomgen.geometry.numbers import Array, Plane
from geomgen.geometry.position import Transfer
from geomgen.geometry.solvers import secant
from geomgen.mechanisms.cams.corners import Envelope
from geomgen.mechanisms.cams.program import MotionProgram

SIDES = (-1, 1)
"""The lower and the upper flank: the one at less travel, and the one at more."""
EDGE_FRACTIONS = np.linspace(0, 1, 65)
"""Where the edges of each face are sampled."""


class RollerEngagement(NamedTuple):
    """How a roller meets its groove."""

    pressure_angle: Array
    lead_angle: Array
    """The angle between the groove and a circle round the cam."""
    contact_speeds: Array
    """For each side, the speed of the contact along the flank, over that of the roller. Below 0 there is undercut."""
    contact_offset: Array
    """The greatest distance of the contact from the XZ plane."""


class _Touch(NamedTuple):
    """A point of contact in the fixed frame."""

    x: Array
    y: Array
    from_foot: Plane
    """The point in the meridian plane, from the roller's foot and along the floor. No angle can wrap round there."""


@dataclass(frozen=True, eq=False)
class RollerPath:
    """One roller's motion over the cam."""

    surface: Surface
    """The groove's floor."""
    program: MotionProgram
    envelope_radius: float
    """The distance from the roller's axis to a flank."""
    depth: float
    arm: float = 0.0
    """The length of a swinging arm. It is negative if the pivot lies on the -Y side."""
    phase: float = 0.0
    """The angle of a turret's roller from the line of centers, at no lift."""

    def center(self, lift: Transfer) -> Transfer:
        """Return where the roller's axis meets the floor, as y + i travel, with its derivatives by the cam angle."""
        if not self.arm:
            scale = -1j / self.surface.curvature if self.surface.curvature else 1j
            return Transfer(scale * (lift.position + self.phase), scale * lift.first, scale * lift.second)  # type: ignore[arg-type]

        def at_arm_end(vector: Plane) -> Array:
            return -self.arm * vector.real + 1j * abs(self.arm) * vector.imag

        # The pivot is placed so that the roller's arc strays equally far to both sides of the XZ plane.
        half_swing = self.program.stroke / 2
        pivot = self.arm * (1 + cos(half_swing)) / 2 + 1j * abs(self.arm) * np.sin(half_swing)
        direction = np.exp(1j * (lift.position - half_swing))
        return Transfer(
            at_arm_end(direction) + pivot,
            at_arm_end(1j * direction * lift.first),
            at_arm_end(direction * (1j * lift.second - lift.first**2)),
        )

    def touch(self, angles: Array, lift: Transfer, side: int, level: Array) -> Plane:
        """Return the roller's contact with one flank at a level, as angle + i travel on the cam.

        Raises InfeasibleGeometry if no height on the roller touches at that level.
        """
        center, velocity, _ = self.center(lift)
        curvature = self.surface.curvature
        tangent = self.surface.direction(center.imag)
        foot = self.surface.at(center.imag)
        outward = -1j * tangent
        drift = center.real * tangent.real
        touch: _Touch | None = None

        def level_error(height: Array) -> Array:
            nonlocal touch  # The solver's last call is at the solution, so that contact need not be found again.
            on_axis = foot + outward * height
            normal = velocity.imag * (1 + curvature * height) + drift + 1j * (on_axis.real - velocity.real)
            to_flank = normal * (side * self.envelope_radius / abs(normal))
            in_plane = on_axis + to_flank.imag * tangent
            x, y = in_plane.real, center.real + to_flank.real
            touch = _Touch(x, y, (np.sqrt(x**2 + y**2) + 1j * in_plane.imag - foot) * tangent.conj())
            if curvature:
                return (abs(1 + 1j * curvature * touch.from_foot) - 1) / curvature - level
            return -touch.from_foot.imag - level

        solution = secant(level_error, level + np.zeros_like(center.real), 1e-13 * self.size)
        solution.require("makes the cam too small for the roller to reach the floor of its groove", "cam_too_small")
        assert touch is not None
        travel, _ = Surface(0, 1, curvature).locate(touch.from_foot)
        return np.arctan2(touch.y, touch.x) - angles + 1j * (center.imag + travel)

    @property
    def size(self) -> float:
        """A length of the order of the cam's size. The tolerances of solvers are fractions of it."""
        return abs(self.surface.origin) + self.depth + self.envelope_radius

    def engagement(self, lift: Transfer, height: Array | float) -> RollerEngagement:
        """Return the engagement at a height on the roller.

        The contact speeds include the twist of the flank, which its unrolled curve does not show.
        """
        center, velocity, acceleration = self.center(lift)
        curvature = self.surface.curvature
        tangent = self.surface.direction(center.imag)
        sine, cosine = tangent.real, tangent.imag
        stretch = 1 + curvature * height
        tilt_rate = -curvature * velocity.imag
        radius = self.surface.at(center.imag, height).real
        # The velocity of the roller's axis against the cam is given as: round the cam + i along the meridian.
        relative_velocity = radius - velocity.real + 1j * (velocity.imag * stretch + center.real * sine)
        relative_acceleration = (velocity.imag * stretch * sine - acceleration.real) + 1j * (
            acceleration.imag * stretch + velocity.real * sine
        )
        speed = abs(relative_velocity)
        lead_angle = np.angle(relative_velocity)
        # These are the derivatives of the lead angle by the cam angle, and by the height.
        bend = (relative_acceleration / relative_velocity).imag
        twist = ((cosine - 1j * tilt_rate) / relative_velocity).imag
        rocking = (tilt_rate * relative_velocity.real + cosine * relative_velocity.imag) / speed
        mean_speed = 1 + self.envelope_radius**2 * twist * rocking / speed
        speed_difference = self.envelope_radius * (sine - bend + twist * center.real * cosine) / speed
        arm_angle = np.sign(self.arm) * (lift.position - self.program.stroke / 2)
        return RollerEngagement(
            pressure_angle=lead_angle - arm_angle,
            lead_angle=lead_angle,
            contact_speeds=np.array([mean_speed - speed_difference, mean_speed + speed_difference]),
            contact_offset=abs(center.real) + self.envelope_radius * abs(relative_velocity.imag) / speed,
        )

    @cached_property
    def heights(self) -> Array:
        """The bottom, the middle and the top of the flank, on an axis before the two of the program's grid."""
        return np.linspace(0, self.depth, 3)[:, None, None]

    def curvature_radius(self, contact_speeds: Array) -> Array:
        """Return a flank's radius of curvature along the roller's path. It is positive where the flank is convex."""
        return self.envelope_radius * contact_speeds / np.where(contact_speeds == 1, 1e-100, 1 - contact_speeds)


@dataclass(frozen=True, eq=False)
class GrooveWall:
    """One wall of a roller's groove. Its faces, and the fractions along each, run counterclockwise round the cam."""

    path: RollerPath
    side: int
    clockwise: bool

    @cached_property
    def envelope(self) -> Envelope:
        """The faces in the order in which the roller meets them, with points as arc on the floor + i travel."""

        def trace(angles: Array, lift: Transfer, depth: Array) -> Plane:
            point = self.path.touch(angles, lift, self.side, depth * self.path.depth)
            return point.real * self.path.surface.origin.real + 1j * point.imag

        return Envelope(self.path.program, trace)

    @property
    def face_count(self) -> int:
        """The number of faces in one turn."""
        return len(self.envelope.faces)

    def point(self, face: int, fraction: Array, level: Array | float) -> Plane:
        """Return angle + i travel at a fraction of the way along a face, and at a level."""
        if not self.clockwise:
            face = self.face_count - 1 - face
            fraction = 1 - fraction
        point = self.envelope.point(face, fraction, np.asarray(level) / self.path.depth)
        angle = point.real / self.path.surface.origin.real
        if self.clockwise:
            return -angle + 1j * point.imag
        return angle + tau + 1j * point.imag

    @cached_property
    def edges(self) -> Plane:
        """Points of the edges at the floor and at the top: by level, by face and by EDGE_FRACTIONS."""
        levels = np.array([[0], [self.path.depth]])
        return np.stack([self.point(face, EDGE_FRACTIONS, levels) for face in range(self.face_count)], 1)
