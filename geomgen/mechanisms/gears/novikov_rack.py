"""The rack that cuts Novikov teeth, in its normal section. Lengths are in modules and angles in radians."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from math import acos, asin, atan2, cos, hypot, pi, sin

import numpy as np

from geomgen.errors import InfeasibleGeometry
from geomgen.geometry.numbers import Array, interpolate

Piece = Callable[[Array], tuple[Array, Array, Array]]
"""A piece of the rack's profile. From a parameter between 0 and 1, it gives the distance from the middle of the
tool's tooth, the depth under the pitch line, and the angle of the normal."""


@dataclass(frozen=True)
class ArcRack:
    """A rack of two arcs and a straight link between them.

    The arcs are named for the flanks that they cut. The convex arc has its center on the pitch line.
    """

    contact_angle: float
    convex_radius: float
    convex_offset: float
    concave_radius: float
    concave_offset: float
    widening: float = 0.0
    """What is added to each side of the tool's tooth, for more or less backlash than the arcs give by themselves."""

    @property
    def own_backlash(self) -> float:
        """The backlash, in modules, that the arcs give to a pair without any widening."""
        mismatch = (self.concave_radius - self.convex_radius) * cos(self.contact_angle)
        return 2 * (self.convex_offset + mismatch - self.concave_offset)

    @property
    def concave_rise(self) -> float:
        """The height of the concave arc's center above the pitch line. It makes the arcs touch at the contact angle."""
        return (self.concave_radius - self.convex_radius) * sin(self.contact_angle)

    @cached_property
    def link_angle(self) -> float:
        """The pressure angle, in radians, of the straight line that is tangent to both arcs."""
        across = pi / 2 + self.convex_offset + self.concave_offset
        between_centers = hypot(across, self.concave_rise)
        radii = self.convex_radius + self.concave_radius
        if radii < between_centers:
            angle = atan2(self.concave_rise, across) + acos(radii / between_centers)
            if angle < self.contact_angle:
                return angle
        problem = "leaves the rack's arcs no straight link between the points of contact"
        raise InfeasibleGeometry(problem, code="arcs_do_not_join")

    def largest_root_radius(self, depth: float) -> float:
        """Return the largest radius of the corners of a tool with some depth, both in modules."""
        height = depth + self.concave_rise
        offset = max(self.concave_offset - self.widening, 0)
        spare = self.concave_radius**2 - offset**2 - height**2
        if spare <= 0:
            raise InfeasibleGeometry("makes the tool pointed", code="pointed_tool")
        fully_rounded = spare / (2 * (self.concave_radius - height))
        # A corner that is larger than this would start above the point of contact.
        sine = sin(self.contact_angle + 0.05)
        up_to_contact = (height - self.concave_radius * sine) / (1 - sine)
        if up_to_contact <= 0:
            raise InfeasibleGeometry("leaves the roots above the point of contact", code="no_contact")
        return min(fully_rounded, up_to_contact)

    def convex_angle(self, fraction: Array | float) -> Array:
        """Return the angle of the normal, in radians, at a fraction of the convex arc."""
        return interpolate(self.link_angle, pi / 2, fraction)

    def pieces(self, depth: float, root_radius: float) -> list[Piece]:
        """Return the profile from the tool's tip upward: its corner, the concave arc, the link and the convex arc."""
        concave_center = complex(self.widening - self.concave_offset, -self.concave_rise)
        convex_center = complex(pi / 2 + self.convex_offset + self.widening)
        corner_angle = asin((depth - root_radius + self.concave_rise) / (self.concave_radius - root_radius))
        corner_center = concave_center + (self.concave_radius - root_radius) * np.exp(1j * corner_angle)
        normal = np.exp(1j * self.link_angle)
        link_start = concave_center + self.concave_radius * normal
        link_end = convex_center - self.convex_radius * normal

        def link(fraction: Array) -> tuple[Array, Array, Array]:
            point = link_start + (link_end - link_start) * fraction
            return point.real, point.imag, np.full_like(fraction, self.link_angle)

        return [
            _arc(corner_center, root_radius, pi / 2, corner_angle),
            _arc(concave_center, self.concave_radius, corner_angle, self.link_angle),
            link,
            _arc(convex_center, -self.convex_radius, self.link_angle, pi / 2),
        ]

    def fits_its_mate(self, addendum: float) -> bool:
        """Return whether two racks of the teeth's form fit together, up to an addendum in modules.

        If they do, the gears cannot overlap either.
        """
        deepest = self.concave_radius * 0.999 - self.concave_rise
        across, depth, _ = sample_pieces(self.pieces(deepest, 0)[1:], 2001)
        heights = np.linspace(0, min(addendum, self.convex_radius, deepest), 200)
        half_spaces = np.interp(heights, -depth, across) + np.interp(-heights, -depth, across)
        return bool(half_spaces.min() > pi / 2 - 1e-6)


def sample_pieces(pieces: list[Piece], count: int) -> Array:
    """Return a number of points on each of some pieces, as three rows in the order of `Piece`."""
    fractions = np.linspace(0, 1, count)
    return np.hstack([piece(fractions) for piece in pieces])


def _arc(center: complex, radius: float, start: float, end: float) -> Piece:
    def piece(fraction: Array) -> tuple[Array, Array, Array]:
        normal = interpolate(start, end, fraction)
        return center.real + radius * np.cos(normal), center.imag + radius * np.sin(normal), normal

    return piece
