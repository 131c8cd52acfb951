"""Where an offset of a closed path loops over itself, and the crease at which it must be trimmed."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from geomgen.errors import InfeasibleGeometry
from geomgen.geometry.numbers import Array, Plane, interpolate

Offset = Callable[[Array, Array], Plane]
"""From a share of the path's period and a depth, the wall before trimming, laid flat with about true lengths."""

TANGLED = "leaves a wall whose undercuts run into each other"
SLIGHT = 2e-3
"""A wall that runs backward no faster than this, for the path's speed, has a loop far under a micron."""
SAME_DEPTH = 1e-7

_STEP = 1e-6
_ZOOM = np.linspace(0, 1, 25)
_OUTWARD = np.r_[0, np.geomspace(2e-5, 0.1, 45), np.linspace(0.1, 1, 37)[1:]]


@dataclass(frozen=True, eq=False)
class Undercut:
    """One loop of a wall, at all of the depths that have it."""

    offset: Offset
    bend: float
    """The share at which it opens."""
    onsets: Sequence[float]
    """The depths at which it opens or closes."""
    spans: Sequence[tuple[float, float]]
    """The ranges of depth in which it is open."""
    crest: float
    """A share that no loop reaches, less than a period before the bend."""

    def crossing(self, depths: Array) -> tuple[Array, Array]:
        """The shares, before and after the bend, at which the wall crosses itself at some depths of one span."""
        before, after = np.full((2, len(depths)), self.bend)
        opened = (abs(np.subtract.outer(depths, self.onsets)) > SAME_DEPTH).all(1)
        before[opened], after[opened] = self._exactly(depths[opened], *self._roughly(depths[opened]))
        # Sides that cross at a very slight angle can mislead the polygons. Their neighbors give a better start.
        lost = opened & ~((before < self.bend) & (self.bend < after))
        if lost.any() and not lost.all():
            roots = np.sqrt(abs(depths - (self.onsets[0] if self.onsets else depths.min())))
            order = np.flatnonzero(~lost)[roots[~lost].argsort()]
            guesses = (np.interp(roots[lost], roots[order], shares[order]) for shares in (before, after))
            before[lost], after[lost] = self._exactly(depths[lost], *guesses)
        return before, after

    def _exactly(self, depths: Array, before: Array, after: Array) -> tuple[Array, Array]:
        def apart(first: Array, second: Array) -> Plane:
            points = self.offset(np.stack([first, second]), depths)
            return points[0] - points[1]

        return meet(apart, before, after)

    def _roughly(self, depths: Array) -> tuple[Array, Array]:
        """The outermost crossing of two polygons, which start at the bend and have ever longer sides."""
        shares = interpolate(self.bend, np.array([[self.crest], [self.crest + 1]]), _OUTWARD)
        points = self.offset(shares, depths[:, None, None])
        first, second = np.diff(points[:, 0])[:, :, None], np.diff(points[:, 1])[:, None, :]
        gap = points[:, 1, None, :-1] - points[:, 0, :-1, None]
        with np.errstate(all="ignore"):
            on_first, on_second = ((gap.conj() * side).imag / (first.conj() * second).imag for side in (second, first))
        size = np.add.outer(_OUTWARD[1:], _OUTWARD[1:])
        found = np.where((abs(on_first - 0.5) <= 0.5001) & (abs(on_second - 0.5) <= 0.5001), size, 0)
        i, j = np.unravel_index(found.reshape(len(depths), -1).argmax(1), size.shape)
        rows, steps = np.arange(len(depths)), np.arange(len(_OUTWARD))
        before = np.interp(i + np.nan_to_num(on_first[rows, i, j]), steps, shares[0])
        return before, np.interp(j + np.nan_to_num(on_second[rows, i, j]), steps, shares[1])


def meet(apart: Callable[[Array, Array], Plane], first: Array, second: Array) -> tuple[Array, Array]:
    """Newton's method for two unknowns that bring a distance in the plane to nothing, for many cases at once."""
    for _ in range(20):
        miss, *moved = apart(first + np.array([[0], [-1e-7], [0]]), second + np.array([[0], [0], [1e-7]]))
        by_first, by_second = (miss - moved[0]) / 1e-7, (moved[1] - miss) / 1e-7
        area = (by_first.conj() * by_second).imag
        area = np.where((abs(miss) < 1e-11) | (area == 0), np.inf, area)
        if np.isinf(area).all():
            break
        first = first - np.clip((miss.conj() * by_second).imag / area, -0.02, 0.02)
        second = second + np.clip((miss.conj() * by_first).imag / area, -0.02, 0.02)
    return first, second


def find_undercuts(
    offset: Offset, center: Callable[[Array], Plane], side: int, joints: Sequence[float], depths: tuple[float, float]
) -> list[Undercut]:
    """The loops of a wall between two depths, in the order of their bends. `center` is the path, laid flat too."""

    def speed(shares: Array, at: Array | float) -> Array:
        """The wall's, for the path's."""
        pair = np.stack([shares - _STEP, shares + _STEP])[..., None]
        wall, path = np.diff(offset(pair, np.atleast_1d(at)), axis=0)[0], np.diff(center(pair), axis=0)[0]
        return (wall / path).real

    def slowest(low: float, high: float, depth: float) -> float:
        for _ in range(4):
            shares = interpolate(low, high, _ZOOM)
            best = int(speed(shares, depth).argmin())
            low, high = shares[max(best - 1, 0)], shares[min(best + 1, len(shares) - 1)]
        nearest = min(marks, key=lambda mark: abs(mark - shares[best]))
        found, *beside = speed(np.array([shares[best], nearest - _STEP, nearest + _STEP]), depth)[:, 0]
        # A station that is as good as the bend spares a sliver of a strip.
        return nearest if abs(nearest - shares[best]) < 3e-3 and min(beside) < found + SLIGHT else float(shares[best])

    def onset(low: float, high: float, start: float, end: float) -> tuple[float, float]:
        """Depth and share."""
        depth = (start + end) / 2
        for _ in range(2):
            share, bracket = slowest(low, high, depth), (start, end)
            for _ in range(3):
                at = interpolate(*bracket, _ZOOM)
                # At a joint, only one side may be slow.
                speeds = speed(share + np.array([-_STEP, _STEP]), at).min(0)
                index = int(((speeds[1:] < 0) != (speeds[0] < 0)).argmax())
                bracket = at[index], at[index + 1]
            depth = float(interpolate(*bracket, np.clip(speeds[index] / (speeds[index] - speeds[index + 1]), 0, 1)))
        return depth, share

    breaks = sorted({0.0, 0.5, *joints})
    marks = [mark + whole for whole in (0, 1) for mark in breaks]
    dense = (1 - np.cos(np.linspace(0, np.pi, 64, endpoint=False))) / 2
    shares = np.concatenate([interpolate(*ends, dense) for ends in pairwise([*breaks, 1.0])])
    top = int((side * center(shares).imag).argmax())
    shares, grid = np.r_[shares[top:], shares[: top + 1] + 1], np.linspace(min(depths), max(depths), 9)
    speeds = speed(shares, grid)
    edges = np.flatnonzero(np.diff(np.r_[False, (speeds < 0).any(1), False]))
    undercuts = []
    for first, last in edges.reshape(-1, 2):
        least = speeds[first:last].min(0)
        if least.min() > -SLIGHT:
            continue
        if first == 0 or last == len(shares):
            raise InfeasibleGeometry(TANGLED, code="track_tangled")
        low, high = shares[first - 1], shares[last]
        changes: list[int] = np.flatnonzero(np.diff(least < 0)).tolist()
        found = [onset(low, high, grid[max(index - 1, 0)], grid[min(index + 2, 8)]) for index in changes]
        onsets = [depth for depth, _ in found]
        bend = found[0][1] if found else slowest(low, high, grid[4])
        spans = [*pairwise([grid[0], *onsets, grid[-1]])][int(least[0] >= 0) :: 2]
        undercuts.append(Undercut(offset, bend, onsets, spans, shares[0]))
    return undercuts
