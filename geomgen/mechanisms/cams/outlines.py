"""The plain outlines that followers are made of. Points are x + iy, in mm."""

from collections.abc import Sequence
from math import tau

import numpy as np

from geomgen.geometry.contour import Contour, Curve, Loop, arc, line, polyline, signed_area
from geomgen.geometry.numbers import COINCIDENT

Circle = tuple[complex, float]
"""A center and a radius."""


def polygon(*corners: complex) -> Contour:
    """Return the counterclockwise polygon through some corners, whichever way round they are given."""
    if signed_area(np.array(corners)) <= 0:
        corners = corners[::-1]
    return Loop(polyline(*corners, corners[0]))


def belt(circles: Sequence[Circle]) -> Contour:
    """Return the outline of a belt that runs counterclockwise round some circles, in their order.

    A circle with no radius is a sharp corner, which may be concave.
    """
    centers = np.array([center for center, _ in circles])
    radii = np.array([radius for _, radius in circles])
    spans = np.roll(centers, -1) - centers
    normal_angles = np.angle(spans) - np.arccos((radii - np.roll(radii, -1)) / abs(spans))
    curves: list[Curve] = []
    for index, (center, radius) in enumerate(circles):
        start_angle = normal_angles[index - 1]
        wrap_angle = (normal_angles[index] - start_angle + 1e-9) % tau - 1e-9
        if wrap_angle * radius > COINCIDENT:
            curves.append(arc(center, radius, start_angle, start_angle + wrap_angle))
        next_center, next_radius = circles[(index + 1) % len(circles)]
        normal = np.exp(1j * normal_angles[index])
        curves.append(line(center + radius * normal, next_center + next_radius * normal))
    return Loop(curves)


def slotted_hole(start: complex, end: complex, radius: float) -> Contour:
    """Return a hole with two round ends, between their centers."""

    def reverse(curve: Curve) -> Curve:
        return lambda fraction: curve(1 - fraction)

    outline = belt([(start, radius), (end, radius)])
    return Loop([reverse(curve) for curve in outline.pitch[::-1]])
