"""The handbook's motion laws in closed form, and followers pushed against points. Nothing here is geomgen's."""

from math import pi

import numpy as np


def _modified(p, c, d):
    peak, k = 4 * pi**2 / ((pi**2 - 8) * (p**2 - d**2) - 2 * pi * (pi - 2) * p + pi**2), p**2 * (1 / 8 - 1 / pi**2)

    def half(x):
        start = p * x / pi - (p / pi) ** 2 * np.sin(pi * x / p)
        steady = x**2 / 2 + p * (1 / pi - 1 / 2) * x + k
        end = (p / pi + c / 2) * x + k - (1 - d) ** 2 / 8 + (d / pi) ** 2 * (1 - np.cos(pi * (x - (1 - d) / 2) / d))
        return peak * np.select([x <= p / 2, x <= (1 - d) / 2], [start, steady], end)

    return half


FIRST_HALVES = {
    "constant_velocity": lambda x: x,
    "parabolic": lambda x: 2 * x**2,
    "harmonic": lambda x: (1 - np.cos(pi * x)) / 2,
    "cycloidal": lambda x: x - np.sin(2 * pi * x) / (2 * pi),
    "modified_sine": _modified(1 / 4, 0, 3 / 4),
    "modified_trapezoid": _modified(1 / 4, 1 / 2, 1 / 4),
    "polynomial_345": lambda x: 10 * x**3 - 15 * x**4 + 6 * x**5,
    "polynomial_4567": lambda x: 35 * x**4 - 84 * x**5 + 70 * x**6 - 20 * x**7,
    "sine_cruise": lambda x: np.where(x <= 1 / 4, 2 / 3 * (x - np.sin(4 * pi * x) / (4 * pi)), 4 / 3 * (x - 1 / 8)),
}


def segments(*rows):
    return [dict(zip(("law", "angle", "lift"), row, strict=False)) for row in rows]


def two_dwells(lift=20, law="cycloidal", back=None):
    """The handbook's program."""
    return segments((law, 120, lift), ("dwell", 50), (back or law, 120, -lift), ("dwell", 70))


def lift_at(motion, angles):
    """From the start of the first segment, at angles in degrees."""
    lift, start = 0 * angles, 0
    for segment in motion:
        if half := FIRST_HALVES.get(segment["law"]):
            x = np.clip((angles - start) / segment["angle"], 0, 1)
            lift = lift + segment["lift"] * np.where(x <= 0.5, half(x), 1 - half(1 - x))
        start += segment["angle"]
    return lift


def evenly(polygon, corners=1, step=0.05):
    """Points a step apart, and one in so many of the polygon's own."""
    along = np.r_[0, abs(np.diff(polygon)).cumsum()]
    return np.interp(np.union1d(along[::corners], np.arange(0, along[-1], step)), along, polygon)


def pushed_stem(points, offset, radius, pulled=False):
    """The height at which a roller, a knife (radius 0) or a face (None) on x = offset comes to rest on the points."""
    across = points.real - offset
    if radius is None:
        return points.imag.max()
    if not radius:
        crossed = np.flatnonzero(across[:-1] * across[1:] <= 0)
        fraction = across[crossed] / (across[crossed] - across[crossed + 1])
        return (points[crossed] + fraction * (points[crossed + 1] - points[crossed])).imag.max()
    near = (abs(across) < radius) & (points.imag > 0)
    rise = np.sqrt(radius**2 - across[near] ** 2)
    return (points.imag[near] - rise).min() if pulled else (points.imag[near] + rise).max()


def pushed_arm(points, pivot, length, radius, face_offset=0):
    """The same for an arm over the cam, pivoted on +X: its angle from the line of centers."""
    rays = (pivot - points).conj()
    distances, angles = abs(rays), np.angle(rays)
    if radius is None:
        return (angles - np.arcsin(face_offset / distances)).max()
    if not radius:
        return pushed_stem(distances + 1j * angles, length, 0)
    near = abs(distances - length) < radius
    cosines = (distances[near] ** 2 + length**2 - radius**2) / (2 * distances[near] * length)
    return (angles[near] + np.arccos(cosines)).max()
