"""One stage with all of its sizes chosen: its rows, its extent, and whether everything fits."""

from dataclasses import dataclass
from functools import cached_property
from math import asin, pi, sin, sqrt, tau

import numpy as np

from geomgen.errors import InfeasibleGeometry
from geomgen.geometry.meridian import Path, Surface
from geomgen.geometry.numbers import Array
from geomgen.mechanisms.rolling.bodies import RollingBody, Stack, extremes, stack
from geomgen.mechanisms.rolling.contact import Profile
from geomgen.mechanisms.rolling.kinematics import Scheme
from geomgen.mechanisms.rolling.laws import Law

ORDERS = {
    "cage_inside": ("cage", "inner_cam", "outer_cam"),
    "cage_between": ("inner_cam", "cage", "outer_cam"),
    "cage_outside": ("inner_cam", "outer_cam", "cage"),
    "radial": ("inner_cam", "cage", "outer_cam"),
}
"""By layout, the links that are the core, the shell round it, and the ring round both."""


@dataclass(frozen=True, eq=False)
class Row:
    scheme: Scheme
    laws: tuple[Law, Law]
    phases: tuple[float, float]
    offset: float
    """Of its middle: a travel, or in a radial drive a height."""
    ring: str = "outer_cam"

    @property
    def reach(self) -> float:
        return max(law.reach for law in self.laws)

    @property
    def slots(self) -> Array:
        """Their angles in the cage."""
        scheme = self.scheme
        return (tau * np.arange(scheme.balls) - self.phases[1] - scheme.sign * self.phases[0]) / scheme.balls


@dataclass(frozen=True, eq=False)
class Stage:
    surface: Surface
    layout: str
    body: RollingBody
    scheme: Scheme
    laws: tuple[Law, Law]
    count: int = 1
    """Of staggered rows."""
    coupled: tuple[Scheme, Law] | None = None
    rocking: bool = False
    """Two plane ellipses of unequal amplitude, whose crossings always lie opposite each other."""

    @property
    def radius(self) -> float:
        return self.surface.origin.real

    @property
    def radial(self) -> bool:
        return self.layout == "radial"

    @property
    def order(self) -> tuple[str, str, str]:
        return ORDERS[self.layout]

    @property
    def reach(self) -> float:
        return max(law.reach for law in (*self.laws, *(self.coupled or ())[1:]) if isinstance(law, Law))

    @property
    def half_width(self) -> float:
        """Of one row with its lands."""
        body = self.body
        if self.radial:
            return ((body.length or body.diameter) + body.clearance + body.wall) / 2
        return self.reach + body.reach + body.wall

    @cached_property
    def rows(self) -> list[Row]:
        """From the lowest up. Staggering turns the inner track and the slots, so the outer tracks lie parallel."""
        groups = [(self.scheme, self.laws, "outer_cam")]
        if self.coupled:
            groups.insert(0, (self.coupled[0], (self.coupled[1],) * 2, "output_cam"))
        pitch = 2 * self.half_width + (0 if self.radial else 4 * self.body.gap)
        middle = (self.count * len(groups) - 1) / 2
        rows: list[Row] = []
        for scheme, laws, ring in groups:
            # Rows that are evenly spread round a turn balance each other, but may share their dead points.
            spread = pi if scheme.has_dead_point else tau
            for index in range(self.count):
                phases = (pi / 2, -pi / 2) if self.rocking else (spread * index / self.count, 0.0)
                rows.append(Row(scheme, laws, phases, (len(rows) - middle) * pitch, ring))
        return rows

    @property
    def travels(self) -> tuple[float, float]:
        """The ends of the working faces."""
        end = self.reach + self.body.reach + self.body.wall + (0 if self.radial else self.rows[-1].offset)
        return -end, end

    @cached_property
    def stroke(self) -> tuple[float, float]:
        """The least and the greatest travel of any ball."""
        end = self.reach + (0 if self.radial else self.rows[-1].offset)
        return -end, end

    @cached_property
    def least_radius(self) -> float:
        """Of any ball's center."""
        return float(self.surface.at(self.stroke[0]).real)

    @cached_property
    def levels(self) -> Stack:
        return stack(self.body, self.layout, self.surface, self.least_radius)

    @cached_property
    def envelope(self) -> float:
        """The radius within which all working metal lies."""
        if self.radial:
            return self.radius + self.travels[1]
        floor = self.levels.ring_floor + self.body.wall
        return max(
            extremes(self.surface, self.travels, (0, self.levels.ring))[1].real + 2 * self.body.gap,
            extremes(self.surface, (self.stroke[0], self.stroke[1] + self.body.reach), (0, floor))[1].real,
        )

    @property
    def cage_wall(self) -> float:
        if self.radial:
            return 2 * (self.body.radius - self.reach - self.body.gap)
        return self.levels.shell[1] - self.levels.shell[0] if self.order[1] == "cage" else self.body.radius

    @property
    def web(self) -> float:
        """The least metal between two slots."""
        balls, body, place = max(max(row.scheme.balls for row in self.rows), 2), self.body, self.order.index("cage")
        width = body.diameter_at(place - 1) + body.clearance
        if self.radial:
            return slot_web(self.radius - self.cage_wall / 2, width, balls)
        if self.surface.flat:
            return 2 * self.least_radius * sin(pi / balls) - width
        level = (self.levels.core_floor if body.length else self.levels.core, self.levels.shell[0], self.levels.ring)[
            place
        ]
        if place != 1 and not body.length:
            width = 2 * sqrt(width**2 / 4 - level**2)
        return slot_web(float(self.surface.at(self.stroke[0], level).real), width, balls)

    def path(self, row: Row, cam: int) -> Path:
        """Of the inner cam (0) or the outer (1)."""
        periods = (row.scheme.inner, row.scheme.outer)[cam]
        return row.laws[cam].path(self.surface, periods, row.phases[cam], 0 if self.radial else row.offset)

    def sides(self, cam: int) -> tuple[int, ...]:
        """Those of a cam's track that have a wall. A face cam faces away from the end by which it is held."""
        link = ("inner_cam", "outer_cam")[cam]
        if self.radial:
            return (2 * cam - 1,)
        return (-1, 1) if link != self.order[1] else (1,) if link == self.scheme.fixed else (-1,)

    @cached_property
    def profiles(self) -> dict[str, list[Profile]]:
        """By the name of each cam, those of its rows."""
        found: dict[str, list[Profile]] = {}
        for row in self.rows[::-1]:
            for cam, name in enumerate(("inner_cam", row.ring)):
                diameter = self.body.diameter_at(self.order.index(("inner_cam", "outer_cam")[cam]) - 1)
                found.setdefault(name, []).append(Profile(self.path(row, cam), diameter / 2, self.sides(cam)))
        return found

    def check_fit(self) -> None:
        body = self.body
        if not self.rocking and self.count == 1 and any(row.scheme.has_dead_point for row in self.rows):
            raise InfeasibleGeometry("gives the drive a dead point, at which all balls stand on crests")
        levels = (0.0, 0.0) if self.radial else (self.levels.core_floor - body.wall / 2, 0.0)
        check_room(
            self.surface, (self.travels[0] - 2 * body.gap, self.travels[1] + 2 * body.gap), self.stroke, levels, body
        )
        balls = max(row.scheme.balls for row in self.rows)
        nearest = float(self.surface.at(self.stroke[0], -body.length / 2).real)
        if balls > 1 and 2 * nearest * sin(pi / balls) <= body.diameter + body.gap:
            raise InfeasibleGeometry(f"makes the {body.name}s touch each other")
        if self.web < body.diameter / 20:
            raise InfeasibleGeometry("leaves no web between the slots of the cage")
        if self.cage_wall < body.diameter / 16:
            raise InfeasibleGeometry("leaves no room for the cage between the cams")


def slot_web(radius: float, width: float, slots: int) -> float:
    """Between slots with parallel sides, at the least radius that they reach."""
    return 2 * radius * sin(pi / slots - asin(min(width / (2 * radius), 1))) if radius > 0 else 0.0


def check_room(
    surface: Surface,
    face: tuple[float, float],
    stroke: tuple[float, float],
    levels: tuple[float, float],
    body: RollingBody,
) -> None:
    """The face must keep off the axis, and the groove's floor too."""
    if max(map(abs, face)) * surface.curvature > 1.35:
        raise InfeasibleGeometry("runs the groove over the sphere's pole")
    inmost = min(extremes(surface, face, (levels[0] / 2, 0))[0].real, extremes(surface, stroke, levels)[0].real)
    if inmost < 0.7 * body.reach:
        cone = surface.heading.real and not surface.flat
        raise InfeasibleGeometry("runs the groove over the cone's apex" if cone else "leaves no metal round the axis")
