"""Teeth that a moving tool generates on a turned blank.

A circle about the workpiece's axis is written as radius + i z, in mm. For any tool and motion, a flank is then one
function: the angle at which each circle leaves the tooth. The tooth lies on +X. Its side 1 is the counterclockwise one,
and its side -1 the clockwise one.
"""

from collections.abc import Callable
from dataclasses import dataclass
from math import cos, sin, tan
from typing import Protocol

import numpy as np

from geomgen.geometry.chebyshev import nodes
from geomgen.geometry.contour import Curve
from geomgen.geometry.envelope import maximize
from geomgen.geometry.numbers import Array, Plane, interpolate

Cut = Callable[[Plane, int], tuple[Array, Array]]
"""For circles and a side, it gives the flank's angle in radians, and how far past its rounded corner the tool touches.

That distance is in mm. It is negative in the fillet, which the corner cuts.
"""


class Tool(Protocol):
    """A cutting tool in motion. A point of a circle is given by its *bearing*, its angle in the machine's frame."""

    def window(self, circles: Plane) -> tuple[Array, Array]:
        """Return the bearings, in radians, between which the circles run inside the tool's blank."""

    def touch(self, circles: Plane, bearings: Array, side: int) -> tuple[Array, Array]:
        """Return the same as a `Cut`, for the moment at which the tool's flank passes through each point."""


def generate(tool: Tool, circles: Plane, side: int) -> tuple[Array, Array]:
    """Return the values of a `Cut` for a tool in motion: the deepest cut that it ever makes on each circle."""
    reach, bearings = maximize(lambda at: -side * tool.touch(circles, at, side)[0], *tool.window(circles))
    return -side * reach, tool.touch(circles, bearings, side)[1]


def corner_form(depth: Array, radius: float, pressure_angle: float) -> tuple[Array, Array]:
    """Return how much a tool's rounded corner takes off its flank, and the distance past the end of that corner.

    `depth` is measured from the tool's tip. Lengths are in mm, and the pressure angle is in radians.
    """
    corner_height = radius * (1 - sin(pressure_angle))
    corner_depth = np.clip(depth, 0, corner_height)
    arc = np.sqrt(corner_depth * (2 * radius - corner_depth))
    return (corner_depth - corner_height) * tan(pressure_angle) + radius * cos(
        pressure_angle
    ) - arc, depth - corner_height


@dataclass(frozen=True)
class Band:
    """A part of the face width. At each *station* along it, from 0 to 1, a straight line runs from root to tip."""

    root: Curve
    tip: Curve

    def circles(self, fractions: Array, stations: Array) -> Plane:
        """Return the circles at fractions of the tooth's height and at stations along the band."""
        return self.root(stations) * (1 - fractions) + self.tip(stations) * fractions

    def stretch(self, start: float, end: float) -> "Band":
        """Return the part of the band between two stations."""
        return Band(lambda at: self.root(interpolate(start, end, at)), lambda at: self.tip(interpolate(start, end, at)))


@dataclass(frozen=True, eq=False)
class Survey:
    """Both flanks on a coarse grid of heights and stations. It is enough to tell whether the teeth are usable."""

    fractions: Array
    """The fractions of the tooth's height."""
    circles: Plane
    behind: Array
    """The angles of side -1, in radians."""
    ahead: Array
    """The angles of side 1, in radians."""

    @staticmethod
    def of(cut: Cut, band: Band, heights: int = 20, stations: int = 7) -> "Survey":
        """Sample both flanks of a band."""
        fractions = nodes(heights)
        circles = band.circles(fractions[:, None], np.linspace(0, 1, stations))
        return Survey(fractions, circles, cut(circles, -1)[0], cut(circles, 1)[0])

    @property
    def thickness(self) -> Array:
        """The arc thickness of the tooth on each circle, in mm."""
        return (self.ahead - self.behind) * self.circles.real

    @property
    def overhangs(self) -> bool:
        """Whether the tooth spans a greater angle at some height than just below it."""
        return bool(np.diff(self.ahead - self.behind, axis=0).max() > 0)

    def usable_height(self, land: float) -> float:
        """Return the fraction of their height up to which the teeth are at least `land` mm thick."""
        thickness = self.thickness.min(1)
        thin = np.flatnonzero(~(thickness >= land))
        if not thin.size:
            return 1.0
        crossing = [thin[0], max(thin[0] - 1, 0)]
        return float(np.interp(land, thickness[crossing], self.fractions[crossing]))


def root_land(cut: Cut, band: Band, pitch: float) -> float:
    """Return the smallest width in mm between the fillets of two teeth. `pitch` is in radians."""
    circles = band.root(np.linspace(0, 1, 7))
    return float(((pitch + cut(circles, -1)[0] - cut(circles, 1)[0]) * circles.real).min())


def is_undercut(cut: Cut, band: Band) -> bool:
    """Return whether a tooth is undercut at either end. There the contact jumps from the tool's corner to its flank."""
    circles = band.circles(np.linspace(0, 0.6, 100)[:, None], np.array([0.0, 1.0]))
    jumps = [np.diff(cut(circles, side)[1], axis=0) / abs(np.diff(circles, axis=0)) for side in (-1, 1)]
    return bool(np.max(jumps) > 25)
