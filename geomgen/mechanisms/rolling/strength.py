"""Forces on a ball, and the stresses that they cause in steel."""

from dataclasses import dataclass
from functools import cache
from math import atan, cos, inf, pi, sin, sqrt

import numpy as np

from geomgen.geometry.numbers import Array
from geomgen.geometry.solvers import bisect

COMPLIANCE = 2 * (1 - 0.3**2) / 210_000
"""Of two steel bodies together, per MPa."""
CLOSEST_FIT = 0.99
"""The ball's radius over the groove's. Hertz's theory fails for a closer fit."""


@dataclass(frozen=True)
class Forces:
    inner_cam: float
    cage: float
    outer_cam: float


def ball_forces(push: float, leads: tuple[float, float], friction: float, sign: int = 1, tilt: float = 0) -> Forces:
    """The normal forces on a ball that pushes the cage round with a force, touching it `tilt` above its equator."""
    (inner, outer), on_cage = leads, push / cos(tilt)
    balance = [
        [sign * (sin(inner) + friction * cos(inner)), sin(outer)],
        [cos(inner) - friction * sin(inner), -cos(outer) - friction * sin(outer)],
    ]
    on_inner, on_outer = abs(np.linalg.lstsq(np.array(balance), [push, friction * on_cage * (1 - sin(tilt))])[0])
    return Forces(float(on_inner), on_cage, float(on_outer))


def ball_stress(force: float, radius: float, groove_radius: float = inf) -> float:
    fit = min(radius / groove_radius, CLOSEST_FIT)
    return 1.5 / pi * (force * ((2 - fit) / (1.5 * radius * COMPLIANCE)) ** 2) ** (1 / 3) / ellipse_factor(fit)


@cache
def ellipse_factor(fit: float) -> float:
    """The area of the contact ellipse over that of the circle for the same sum of curvatures."""
    squares = np.sin((np.arange(400) + 0.5) * pi / 800) ** 2

    def integrals(aspect: Array) -> tuple[float, float]:
        root = np.sqrt(1 - (1 - aspect**2) * squares)
        return float((1 / root).mean() * pi / 2), float(root.mean() * pi / 2)

    def excess(aspect: Array) -> float:
        first, second = integrals(aspect)
        return first - second - (1 - fit) * (second / float(aspect) ** 2 - first)

    aspect = bisect(excess, 0.01, 0.999) if fit > 0.01 else np.array(1.0)
    return float((2 * integrals(aspect)[1] / pi) ** (2 / 3) / aspect ** (1 / 3))


def roller_stress(force: float, diameter: float, length: float) -> float:
    return sqrt(2 * force / (pi * diameter * length * COMPLIANCE))


def lobe_stress(
    force: float, radius: float, amplitude: float, periods: int, diameter: float, depth: float
) -> float | None:
    """At the root of a lobe that stands free. None where the pitch is too short to leave one."""
    root, lead = 2 * pi * radius / periods - diameter, atan(periods * amplitude / radius)
    if root < diameter / 10:
        return None
    return abs(force * (6 * amplitude * sin(lead) / root - cos(lead)) / (depth * root))


def web_stress(push: float, span: float, web: float, wall: float) -> float:
    """In a bar of the cage that is held at both ends."""
    return 6 * push * span / 8 / (wall * web**2)
