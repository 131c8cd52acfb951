"""Teeth that a tool leaves on a turned blank.

A circle about the work's axis is written as radius + i z. Whatever the tool and its motion, a flank is then one
function: the angle at which each circle leaves the tooth. The tooth lies on +X, with its side 1 counterclockwise.
"""

from collections.abc import Callable
from dataclasses import dataclass
from math import cos, sin, tan
from typing import Protocol

import numpy as np

from geomgen.geometry.chebyshev import nodes
from geomgen.geometry.contour import Curve
from geomgen.geometry.envelope import deepest
from geomgen.geometry.numbers import Array, Plane, interpolate

Cut = Callable[[Plane, int], tuple[Array, Array]]
"""For circles and a side: the flank's angle, and how far past its rounded corner the tool touches there."""


class Tool(Protocol):
    """A circle's point is named by its bearing: its angle in the frame of the machine."""

    def window(self, circles: Plane) -> tuple[Array, Array]:
        """The bearings between which circles run inside the tool's blank."""

    def touch(self, circles: Plane, bearings: Array, side: int) -> tuple[Array, Array]:
        """As a Cut, for the one moment at which the tool's flank passes through a point."""


def generate(tool: Tool, circles: Plane, side: int) -> tuple[Array, Array]:
    """The Cut of a tool in motion."""
    reach, bearings = deepest(lambda at: -side * tool.touch(circles, at, side)[0], *tool.window(circles))
    return -side * reach, tool.touch(circles, bearings, side)[1]


def rounded(depth: Array, radius: float, pressure_angle: float) -> tuple[Array, Array]:
    """At a depth under a tool's tip: what its rounded corner takes off the flank, and the distance past that corner."""
    end = radius * (1 - sin(pressure_angle))
    within = np.clip(depth, 0, end)
    arc = np.sqrt(within * (2 * radius - within))
    return (within - end) * tan(pressure_angle) + radius * cos(pressure_angle) - arc, depth - end


@dataclass(frozen=True)
class Band:
    """A stretch of the face width. Each station, from 0 to 1, has a straight line of circles from root to tip."""

    root: Curve
    tip: Curve

    def circles(self, shares: Array, stations: Array) -> Plane:
        return self.root(stations) * (1 - shares) + self.tip(stations) * shares

    def stretch(self, start: float, end: float) -> "Band":
        return Band(lambda at: self.root(interpolate(start, end, at)), lambda at: self.tip(interpolate(start, end, at)))


@dataclass(frozen=True, eq=False)
class Survey:
    """Both flanks on a coarse grid, by height and station: enough to tell whether the teeth are sound."""

    shares: Array
    circles: Plane
    behind: Array
    ahead: Array

    @staticmethod
    def of(cut: Cut, band: Band, heights: int = 20, stations: int = 7) -> "Survey":
        shares = nodes(heights)
        circles = band.circles(shares[:, None], np.linspace(0, 1, stations))
        return Survey(shares, circles, cut(circles, -1)[0], cut(circles, 1)[0])

    @property
    def thickness(self) -> Array:
        return (self.ahead - self.behind) * self.circles.real

    @property
    def overhangs(self) -> bool:
        return bool(np.diff(self.ahead - self.behind, axis=0).max() > 0)

    def standing(self, land: float) -> float:
        """The share of their height up to which the teeth are as thick as a land."""
        thickness = self.thickness.min(1)
        if not (thin := np.flatnonzero(~(thickness >= land))).size:
            return 1.0
        crossing = [thin[0], max(thin[0] - 1, 0)]
        return float(np.interp(land, thickness[crossing], self.shares[crossing]))


def root_land(cut: Cut, band: Band, pitch: float) -> float:
    """The least width between two fillets."""
    circles = band.root(np.linspace(0, 1, 7))
    return float(((pitch + cut(circles, -1)[0] - cut(circles, 1)[0]) * circles.real).min())


def is_undercut(cut: Cut, band: Band) -> bool:
    """Whether, on the way up an end of the tooth, the contact leaps from the tool's corner to well up its flank."""
    circles = band.circles(np.linspace(0, 0.6, 100)[:, None], np.array([0.0, 1.0]))
    leaps = [np.diff(cut(circles, side)[1], axis=0) / abs(np.diff(circles, axis=0)) for side in (-1, 1)]
    return bool(np.max(leaps) > 25)
