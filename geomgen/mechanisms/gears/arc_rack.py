"""The rack that cuts Novikov teeth, in its normal section. Lengths are in modules."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from math import acos, asin, atan2, cos, hypot, pi, sin

import numpy as np

from geomgen.errors import InfeasibleGeometry
from geomgen.geometry.numbers import Array, interpolate

Piece = Callable[[Array], tuple[Array, Array, Array]]
"""From its parameter: distance from the middle of the tool's tooth, depth below the pitch line, angle of the normal."""


@dataclass(frozen=True)
class ArcRack:
    """The arcs are named for what they cut. The convex one is centered on the pitch line."""

    contact_angle: float
    convex_radius: float
    convex_offset: float
    concave_radius: float
    concave_offset: float
    widening: float = 0.0
    """Of each side of the tool's tooth, for more or less backlash than the rack's own play."""

    @property
    def play(self) -> float:
        mismatch = (self.concave_radius - self.convex_radius) * cos(self.contact_angle)
        return 2 * (self.convex_offset + mismatch - self.concave_offset)

    @property
    def concave_rise(self) -> float:
        """Of its center above the pitch line, so that the two arcs touch at the contact angle."""
        return (self.concave_radius - self.convex_radius) * sin(self.contact_angle)

    @cached_property
    def link_angle(self) -> float:
        """The pressure angle of the straight line that is tangent to both arcs."""
        across, radii = pi / 2 + self.convex_offset + self.concave_offset, self.convex_radius + self.concave_radius
        apart = hypot(across, self.concave_rise)
        if radii < apart and (angle := atan2(self.concave_rise, across) + acos(radii / apart)) < self.contact_angle:
            return angle
        raise InfeasibleGeometry("leaves the rack's arcs no straight link between the points of contact")

    def largest_root_radius(self, depth: float) -> float:
        """That of a fully rounded tip."""
        height, offset = depth + self.concave_rise, self.concave_offset - self.widening
        spare = self.concave_radius**2 - max(offset, 0) ** 2 - height**2
        if spare <= 0:
            raise InfeasibleGeometry("makes the tool pointed")
        # A larger corner would start above the point of contact.
        sine = sin(self.contact_angle + 0.05)
        at_contact = (height - self.concave_radius * sine) / (1 - sine)
        if at_contact <= 0:
            raise InfeasibleGeometry("leaves the roots above the point of contact")
        return min(spare / (2 * (self.concave_radius - height)), at_contact)

    def convex_angle(self, share: Array | float) -> Array:
        return interpolate(self.link_angle, pi / 2, share)

    def pieces(self, depth: float, root_radius: float) -> list[Piece]:
        """From the tool's tip: its corner, the concave arc, the link, and the convex arc up to its crown."""
        concave = complex(self.widening - self.concave_offset, -self.concave_rise)
        convex = complex(pi / 2 + self.convex_offset + self.widening)
        joint = asin((depth - root_radius + self.concave_rise) / (self.concave_radius - root_radius))
        corner = concave + (self.concave_radius - root_radius) * np.exp(1j * joint)
        normal = np.exp(1j * self.link_angle)
        start, end = concave + self.concave_radius * normal, convex - self.convex_radius * normal

        def link(share: Array) -> tuple[Array, Array, Array]:
            point = start + (end - start) * share
            return point.real, point.imag, np.full_like(share, self.link_angle)

        return [
            _arc(corner, root_radius, pi / 2, joint),
            _arc(concave, self.concave_radius, joint, self.link_angle),
            link,
            _arc(convex, -self.convex_radius, self.link_angle, pi / 2),
        ]

    def nests(self, height: float) -> bool:
        """Whether two racks of the teeth's form fit each other up to a height, so that the gears cannot overlap."""
        share = np.linspace(0, 1, 2001)
        deepest = self.concave_radius * 0.999 - self.concave_rise
        across, depth, _ = np.concatenate([np.stack(piece(share)) for piece in self.pieces(deepest, 0)[1:]], 1)
        heights = np.linspace(0, min(height, self.convex_radius, deepest), 200)
        return bool((np.interp(heights, -depth, across) + np.interp(-heights, -depth, across)).min() > pi / 2 - 1e-6)


def _arc(center: complex, radius: float, start: float, end: float) -> Piece:
    def piece(share: Array) -> tuple[Array, Array, Array]:
        normal = interpolate(start, end, share)
        return center.real + radius * np.cos(normal), center.imag + radius * np.sin(normal), normal

    return piece
