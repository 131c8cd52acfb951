"""Undercuts: where the offset of a closed path loops over itself, and where it must be trimmed to a crease.

Positions along the path are fractions of its period. A wall's *depth* is the parameter of its cutter.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from geomgen.errors import InfeasibleGeometry
from geomgen.geometry.numbers import Array, Plane, interpolate
from geomgen.geometry.solvers import Solution, grid_minimum, grid_root, newton_in_plane

Offset = Callable[[Array, Array], Plane]
"""For a fraction of the period and a depth, it gives the untrimmed wall, unrolled to about true lengths in mm."""

SAME_DEPTH = 1e-7

_NEGLIGIBLE_SPEED = 2e-3
"""A wall that runs backward no faster than this fraction of the path's speed has a loop far under a micron."""
_DIFFERENCE_STEP = 1e-6
_POLYGON_FRACTIONS = np.r_[0, np.geomspace(2e-5, 0.1, 45), np.linspace(0.1, 1, 37)[1:]]


def tangled() -> InfeasibleGeometry:
    """Return the error for a wall whose loops cannot be trimmed one by one."""
    return InfeasibleGeometry("leaves a wall whose undercuts run into each other", code="track_tangled")


def close_gap(gap: Callable[[Array, Array], Plane], first: Array, second: Array) -> Solution[tuple[Array, Array]]:
    """Find the two unknowns, fractions or depths, that close the gap in mm between two points of a wall."""
    return newton_in_plane(gap, first, second, tolerance=1e-11, max_change=0.02)


@dataclass(frozen=True, eq=False)
class Undercut:
    """One loop of a wall, through all of the depths at which it exists."""

    offset: Offset
    bend: float
    """The fraction at which the loop opens."""
    onsets: Sequence[float]
    """The depths at which it opens or closes."""
    spans: Sequence[tuple[float, float]]
    """The ranges of depth in which it is open."""
    crest: float
    """A fraction that no loop reaches, less than one period before the bend."""

    def crossing(self, depths: Array) -> tuple[Array, Array]:
        """Return the fractions before and after the bend at which the wall crosses itself, at depths of one span.

        In a loop that has only just opened, the two sides are almost parallel and the fractions are only estimates.
        `trimming` therefore measures the gap that they leave, and refuses a crease that does not close.
        """
        before, after = np.full((2, len(depths)), self.bend)
        is_open = (abs(np.subtract.outer(depths, self.onsets)) > SAME_DEPTH).all(1)
        before[is_open], after[is_open] = self._refine(depths[is_open], *self._polygon_crossing(depths[is_open]))
        # Sides that cross at a very small angle can mislead the polygons. The neighboring depths give a better start.
        lost = is_open & ~((before < self.bend) & (self.bend < after))
        if lost.any() and not lost.all():
            origin = self.onsets[0] if self.onsets else depths.min()
            widths = np.sqrt(abs(depths - origin))
            known = np.flatnonzero(~lost)[widths[~lost].argsort()]
            guess_before = np.interp(widths[lost], widths[known], before[known])
            guess_after = np.interp(widths[lost], widths[known], after[known])
            before[lost], after[lost] = self._refine(depths[lost], guess_before, guess_after)
        return before, after

    def _refine(self, depths: Array, before: Array, after: Array) -> tuple[Array, Array]:
        def gap(first: Array, second: Array) -> Plane:
            points = self.offset(np.stack([first, second]), depths)
            return points[0] - points[1]

        return close_gap(gap, before, after).estimate

    def _polygon_crossing(self, depths: Array) -> tuple[Array, Array]:
        """Return the outermost crossing of two polygons that leave the bend in opposite directions."""
        fractions = interpolate(self.bend, np.array([[self.crest], [self.crest + 1]]), _POLYGON_FRACTIONS)
        points = self.offset(fractions, depths[:, None, None])
        first_sides = np.diff(points[:, 0])[:, :, None]
        second_sides = np.diff(points[:, 1])[:, None, :]
        gaps = points[:, 1, None, :-1] - points[:, 0, :-1, None]
        with np.errstate(all="ignore"):
            determinant = _cross(first_sides, second_sides)
            on_first = _cross(gaps, second_sides) / determinant
            on_second = _cross(gaps, first_sides) / determinant
        crosses = (abs(on_first - 0.5) <= 0.5001) & (abs(on_second - 0.5) <= 0.5001)
        loop_sizes = np.add.outer(_POLYGON_FRACTIONS[1:], _POLYGON_FRACTIONS[1:])
        largest = np.where(crosses, loop_sizes, 0).reshape(len(depths), -1).argmax(1)
        i, j = np.unravel_index(largest, loop_sizes.shape)
        rows = np.arange(len(depths))
        corners = np.arange(len(_POLYGON_FRACTIONS))
        before = np.interp(i + np.nan_to_num(on_first[rows, i, j]), corners, fractions[0])
        after = np.interp(j + np.nan_to_num(on_second[rows, i, j]), corners, fractions[1])
        return before, after


def find_undercuts(
    offset: Offset, center: Callable[[Array], Plane], side: int, joints: Sequence[float], depths: tuple[float, float]
) -> list[Undercut]:
    """Return the loops of a wall between two depths, in the order of their bends.

    `center` is the path, unrolled like `offset`. `side` is 1 for the wall of greater travel, and -1 for the other.
    `joints` are the fractions at which the path's curvature jumps.
    """
    stations = sorted({0.0, 0.5, *joints})
    wall = _WallSpeed(offset, center, [*stations, *(station + 1 for station in stations)])
    spacing = (1 - np.cos(np.linspace(0, np.pi, 64, endpoint=False))) / 2
    fractions = np.concatenate([interpolate(*ends, spacing) for ends in pairwise([*stations, 1.0])])
    # The scan runs from crest to crest, because no loop of this wall can lie there.
    crest = int((side * center(fractions).imag).argmax())
    fractions = np.r_[fractions[crest:], fractions[: crest + 1] + 1]
    grid = np.linspace(min(depths), max(depths), 9)
    speeds = wall.speed(fractions, grid)
    runs_backward = (speeds < 0).any(1)
    undercuts = []
    for first, last in np.flatnonzero(np.diff(np.r_[False, runs_backward, False])).reshape(-1, 2):
        min_speeds = speeds[first:last].min(0)
        if min_speeds.min() > -_NEGLIGIBLE_SPEED:
            continue
        if first == 0 or last == len(fractions):
            raise tangled()
        low, high = fractions[first - 1], fractions[last]
        onsets, bends = [], []
        changes: list[int] = np.flatnonzero(np.diff(min_speeds < 0)).tolist()
        for index in changes:
            depth, fraction = wall.onset(low, high, grid[max(index - 1, 0)], grid[min(index + 2, 8)])
            onsets.append(depth)
            bends.append(fraction)
        bend = bends[0] if bends else wall.slowest(low, high, grid[4])
        first_open = int(min_speeds[0] >= 0)
        spans = [*pairwise([grid[0], *onsets, grid[-1]])][first_open::2]
        undercuts.append(Undercut(offset, bend, onsets, spans, fractions[0]))
    return undercuts


@dataclass(frozen=True)
class _WallSpeed:
    """A wall loops where its point of contact runs backward, against the path."""

    offset: Offset
    center: Callable[[Array], Plane]
    stations: Sequence[float]
    """The fractions, through two periods, at which a strip starts in any case."""

    def speed(self, fractions: Array, depths: Array | float) -> Array:
        """Return the ratio of the wall's speed to the path's, with shape (fractions, depths)."""
        pairs = np.stack([fractions - _DIFFERENCE_STEP, fractions + _DIFFERENCE_STEP])[..., None]
        wall_steps = np.diff(self.offset(pairs, np.atleast_1d(depths)), axis=0)[0]
        path_steps = np.diff(self.center(pairs), axis=0)[0]
        return (wall_steps / path_steps).real

    def slowest(self, low: float, high: float, depth: float) -> float:
        """Return the fraction between two bounds at which the wall is slowest."""
        best = grid_minimum(lambda fractions: self.speed(fractions, depth), low, high, rounds=4)
        station = min(self.stations, key=lambda station: abs(station - best))
        probes = np.array([best, station - _DIFFERENCE_STEP, station + _DIFFERENCE_STEP])
        at_best, *beside_station = self.speed(probes, depth)[:, 0]
        # A station that is as good as the bend is preferred, because that avoids a very narrow strip.
        if abs(station - best) < 3e-3 and min(beside_station) < at_best + _NEGLIGIBLE_SPEED:
            return station
        return best

    def onset(self, low: float, high: float, start_depth: float, end_depth: float) -> tuple[float, float]:
        """Return the depth and the fraction at which a loop opens, within bounds on both."""

        def min_speed(depths: Array) -> Array:
            # At a joint, the wall may be slow on one side only.
            return self.speed(fraction + np.array([-_DIFFERENCE_STEP, _DIFFERENCE_STEP]), depths).min(0)

        depth = (start_depth + end_depth) / 2
        # Two rounds are enough: the speed is least at the bend, so an error of the fraction hardly moves the depth.
        for _ in range(2):
            fraction = self.slowest(low, high, depth)
            # With no change of sign, the loop opens at an end of the range. `trimming` tests that its crease closes.
            depth = grid_root(min_speed, start_depth, end_depth, rounds=3).estimate
        return depth, fraction


def _cross(first: Plane, second: Plane) -> Array:
    """Return the cross products of plane vectors. On large arrays, real arithmetic is faster than a complex product."""
    return first.real * second.imag - first.imag * second.real
