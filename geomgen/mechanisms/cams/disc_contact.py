"""Where the follower of a disc cam touches it. Points are x + iy in mm, and angles are in radians.

This module uses the standard arrangement. The cam turns counterclockwise about the origin. A stem rises along +Y. An
arm has its pivot on +X, and swings clockwise as it rises. All other arrangements are mirror images of this one.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from geomgen.geometry.numbers import Array, Plane
from geomgen.geometry.position import Transfer


class Contact(NamedTuple):
    """The contact between cam and follower, in the fixed frame."""

    center: Plane
    """The roller's center, the knife edge, or the point that a flat face touches."""
    normal: Plane
    """The unit normal, pointing out of the cam."""
    radius: Array
    """The radius of curvature of the center's path on the cam. It is positive where the path is convex."""
    pressure_angle: Array


@dataclass(frozen=True)
class Follower:
    """The geometry of a stem or an arm, at no lift."""

    rest_point: complex
    """The roller's center or the knife edge. On a flat face, the point on the stem's line or nearest to the pivot."""
    rise_direction: complex
    """The direction in which that point starts to move. On a flat face, the normal."""
    pivot: float | None = None
    """The x of an arm's pivot."""
    flat: bool = False

    def moved(self, points: Plane | complex, lift: Array | float) -> Plane:
        """Return where a lift takes some points of the follower."""
        if self.pivot is None:
            return np.asarray(points + 1j * lift)
        return self.pivot + (points - self.pivot) * np.exp(-1j * lift)

    def contact(self, lift: Transfer) -> Contact:
        """Return the contact, from the lift and its derivatives by the cam angle."""
        if not self.flat:
            return self._point_contact(lift)
        if self.pivot is None:
            return self._flat_stem_contact(lift)
        return self._flat_arm_contact(lift, self.pivot)

    def _point_contact(self, lift: Transfer) -> Contact:
        center = self.moved(self.rest_point, lift.position)
        travel_per_lift: Plane | complex
        if self.pivot is None:
            travel_per_lift = 1j
            acceleration = travel_per_lift * lift.second
        else:
            travel_per_lift = -1j * (center - self.pivot)
            acceleration = travel_per_lift * (lift.second - 1j * lift.first**2)
        velocity = travel_per_lift * lift.first
        # These are the velocity and the acceleration as the turning cam sees them.
        relative_velocity = velocity - 1j * center
        relative_acceleration = acceleration - 2j * velocity - center
        speed = abs(relative_velocity)
        normal = 1j * relative_velocity / speed
        cross_product = -(relative_velocity.conj() * relative_acceleration).imag
        radius = speed**3 / np.where(cross_product == 0, 1e-100, cross_product)
        return Contact(center, normal, radius, np.angle(normal / travel_per_lift))

    def _flat_stem_contact(self, lift: Transfer) -> Contact:
        height = self.rest_point.imag + lift.position
        point = np.asarray(lift.first + 1j * height, complex)
        return Contact(point, np.full(np.shape(height), 1j), height + lift.second, np.zeros_like(height))

    def _flat_arm_contact(self, lift: Transfer, pivot: float) -> Contact:
        normal = self.rise_direction * np.exp(-1j * lift.position)
        sine, cosine = normal.real, normal.imag
        relative_speed = 1 + lift.first  # The face turns this fast against the cam.
        offset = ((self.rest_point - pivot) / self.rise_direction).real
        along_face = pivot * cosine / relative_speed
        radius = offset + pivot * (
            (2 * relative_speed - 1) * sine / relative_speed**2 + lift.second * cosine / relative_speed**3
        )
        return Contact(pivot + (offset + 1j * along_face) * normal, normal, radius, np.arctan2(offset, along_face))
