"""The ball or roller, and the levels at which the three members of a drive hold it."""

from dataclasses import dataclass
from math import acos, hypot, pi, radians

import numpy as np

from geomgen.errors import InfeasibleGeometry
from geomgen.geometry.contour import arc, polyline
from geomgen.geometry.cutters import Ball, Cutter, Roller
from geomgen.geometry.meridian import Surface
from geomgen.geometry.shape import BRASS, Shape, revolve

STOCK_BALLS = (
    0.5, 0.8, 1.0, 1.5, 2.0, 2.5, 3.0, 3.5, 4.0, 4.5, 5.0, 5.5, 6.0, 7.0, 8.0, 9.0, 10.0, 11.0, 12.0, 13.0, 14.0, 15.0,
    16.0, 18.0, 20.0, 22.0, 25.0, 28.0, 30.0, 32.0, 35.0, 40.0, 45.0, 50.0, 60.0, 70.0, 80.0, 100.0,
)  # fmt: skip
CONTACT_MARGIN = radians(15)
"""An arched groove touches the ball this far under its rim, which leaves room for the contact ellipse."""


def usual_clearance(diameter: float) -> float:
    return min(0.05, round(diameter / 80, 3))


@dataclass(frozen=True)
class RollingBody:
    diameter: float
    clearance: float
    length: float = 0.0
    """A roller's; 0 for a ball."""
    step: float = 0.0
    """The diameter of a stepped roller's ends."""
    flank_radius: float = 0.0

    @property
    def name(self) -> str:
        return "roller" if self.length else "ball"

    @property
    def radius(self) -> float:
        return self.diameter / 2

    @property
    def reach(self) -> float:
        """Half the width of the widest groove."""
        return self.radius + self.clearance / 2 + max(self.flank_radius - self.radius, 0) / 3

    @property
    def gap(self) -> float:
        """Between members that turn in each other."""
        return self.diameter / 32

    @property
    def wall(self) -> float:
        """The metal beside and behind a groove."""
        return 0.75 * self.radius

    def part(self) -> Shape:
        if not self.length:
            return Shape(revolve([arc(0, self.radius, -pi / 2, pi / 2)]), color=BRASS)
        end, collar = self.length / 2, self.length / 6 - self.gap
        half = (
            [self.step / 2 + 1j * end, self.step / 2 + 1j * collar, self.radius + 1j * collar]
            if self.step
            else [self.radius + 1j * end]
        )
        return Shape(revolve(polyline(*(corner.conjugate() for corner in half), *half[::-1])), color=BRASS)

    def diameter_at(self, place: int) -> float:
        """In the inner member (-1), the middle one (0) or the outer one (1)."""
        return self.step if self.step and place else self.diameter

    def cutter(self, place: int, sink: int, level: float, floor: float) -> Cutter:
        """For a member whose face is at a level."""
        radius = (self.diameter_at(place) + self.clearance) / 2
        if self.length:
            return Roller(radius, floor)
        return Ball(radius, sink, self.flank_radius, self.contact_angle(level))

    def contact_angle(self, level: float) -> float:
        """From the floor of a groove to where the ball bears on it under torque."""
        rim = acos(min(abs(level) / self.radius, 1))
        return max(rim - CONTACT_MARGIN, rim / 2) if self.flank_radius else rim

    def floor(self, surface: Surface, sink: int, least_radius: float, end: float = 0.0) -> float:
        """The level that clears the body; a roller's flat end digs deeper into a hollow surface."""
        if not self.length:
            return sink * (
                self.reach if not self.flank_radius else self.reach + 0.1 * (self.flank_radius - self.radius)
            )
        end, radius = end or self.length / 2, self.diameter_at(1) / 2
        return sink * (end + self.clearance / 2 + (bulge(surface, least_radius, radius) if sink > 0 else 0))


def bulge(surface: Surface, least_radius: float, half_width: float) -> float:
    """How far above a surface a tangent plane rises, at most, within a distance."""
    if surface.curvature:
        least_radius = 1 / surface.curvature
    return (hypot(least_radius, half_width) - least_radius) * surface.heading.imag


@dataclass(frozen=True)
class Stack:
    """Levels, from the inside outward."""

    core_floor: float
    core: float
    shell: tuple[float, float]
    ring: float
    ring_floor: float


def stack(body: RollingBody, layout: str, surface: Surface, least_radius: float) -> Stack:
    gap, half = body.gap, body.radius / 2
    if body.length:
        collar = bulge(surface, least_radius, body.radius) if body.step else 0
        core, ring = -body.length / 6, body.length / 6 + collar
        if ring > 0.4 * body.length or body.length / 6 < 3 * gap:
            raise InfeasibleGeometry("leaves the rollers too short for three members")
    else:
        core, ring = {"cage_outside": (-gap, half), "cage_inside": (-half, gap)}.get(layout, (-half, half))
    floors = (body.floor(surface, sink, least_radius) for sink in (-1, 1))
    return Stack(next(floors), core, (core + gap, ring - gap), ring, next(floors))


def extremes(surface: Surface, travels: tuple[float, float], levels: tuple[float, float]) -> tuple[complex, complex]:
    """The least and the greatest of radius and of z in a part of the meridian plane."""
    points = surface.at(np.array([*travels, min(max(0, travels[0]), travels[1])])[:, None], np.array(levels))
    return complex(points.real.min(), points.imag.min()), complex(points.real.max(), points.imag.max())
