"""A wall with its loops trimmed away, as smooth sheets.

The wall is divided into strips at *stations* along the path, and into bands by depth. Positions along the path are
fractions of its period.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import pairwise, product

import numpy as np

from geomgen.geometry.numbers import COINCIDENT, Array, Plane, interpolate
from geomgen.geometry.undercut import SAME_DEPTH, Offset, Undercut, close_gap, tangled

Sheet = Callable[[Array, Array], tuple[Plane, Array]]
"""For u along the path and v across it, both from 0 to 1, it gives a point of the unrolled wall and its depth."""

# The two sides of a crease are pulled together in the end. These limit the gap between them before that, in mm.
_TARGET_GAP = 2e-6
_MAX_UNCORRECTED_GAP = 6e-5
"""Up to this gap no steps of correction are tried, because they are less smooth than a series."""
_MAX_GAP = 2e-4

_BLEND_LENGTH = 0.02
"""The fraction of a band in which a crease blends from its series into its exact end."""
_MIN_LOOP_WIDTH = 1e-4
_DIFFERENCE_STEP = 1e-7
_SAMPLES = np.linspace(0, 1, 9)


def stations(joints: Iterable[float], optional: Iterable[float] = (0.0, 0.5)) -> list[float]:
    """Return the fractions at which the strips of one period start.

    These are all of the `joints`, and those of `optional` that are a tenth of a period from any other.
    """
    chosen: list[float] = []
    for fractions, min_distance in ((joints, 1e-9), (optional, 0.1)):
        for fraction in fractions:
            if all(abs((fraction - other + 0.5) % 1 - 0.5) > min_distance for other in chosen):
                chosen.append(float(fraction % 1))
    return sorted(chosen)


def trimmed(
    offset: Offset, undercuts: Sequence[Undercut], starts: Sequence[float], depths: tuple[float, float]
) -> list[list[Sheet]]:
    """Return the sheets of each strip, from the first depth to the second.

    `starts` are the stations, and must include the bends of the undercuts. Raises InfeasibleGeometry with the code
    `track_tangled` if the sheets do not join.
    """
    bands = []
    for band in pairwise(sorted(_band_limits(undercuts, starts, depths), reverse=depths[0] > depths[1])):
        creases = []
        for undercut in undercuts:
            if any(low < sum(band) / 2 < high for low, high in undercut.spans):
                creases.append(_Crease(undercut, band))
        bands.append([_sheet(offset, band, creases, *ends) for ends in pairwise([*starts, starts[0] + 1])])
    for lower, upper in pairwise(bands):
        for first, second in zip(lower, upper, strict=True):
            if abs(first(_SAMPLES, np.ones(1))[0] - second(_SAMPLES, np.zeros(1))[0]).max() > COINCIDENT / 2:
                raise tangled()
    return [list(strip) for strip in zip(*bands, strict=True)]


def _band_limits(undercuts: Sequence[Undercut], starts: Sequence[float], depths: tuple[float, float]) -> list[float]:
    """A band ends wherever a loop opens or closes, or its crease passes a station."""
    candidates: list[float] = []
    for undercut in undercuts:
        candidates += undercut.onsets
    for undercut in undercuts:
        candidates += _passing_depths(undercut, starts)
    limits = sorted(depths)
    for depth in candidates:
        if min(abs(depth - other) for other in limits) > SAME_DEPTH:
            limits.append(depth)
    return limits


def _depth_spacing(start: float, end: float, onsets: Sequence[float]) -> Callable[[Array], Array]:
    """Return the depth as a function of v, such that a loop widens evenly with v.

    The width of a loop grows as the square root of the depth past its onset.
    """
    near = [onset for onset in onsets if min(abs(onset - start), abs(onset - end)) <= abs(end - start)]
    near_start = sum(abs(onset - start) < abs(onset - end) for onset in near)

    def eased(v: Array) -> Array:
        if not near:
            return interpolate(start, end, v)
        if 0 < near_start < len(near):  # There is an onset at each end.
            return interpolate(start, end, np.sin(np.pi / 2 * v) ** 2)
        onset = min(near, key=lambda onset: abs(2 * onset - start - end))
        roots = abs(start - onset) ** 0.5, abs(end - onset) ** 0.5
        return onset + np.sign(start + end - 2 * onset) * interpolate(*roots, v) ** 2

    return lambda v: np.where(v <= 0, start, np.where(v >= 1, end, eased(v)))


def _passing_depths(undercut: Undercut, starts: Sequence[float]) -> list[float]:
    """Return the depths at which a crease passes a station, and so cuts a strip off."""
    passings = []
    for span in undercut.spans:
        depths = _depth_spacing(*span, undercut.onsets)(_SAMPLES)
        before, after = undercut.crossing(depths)
        for start, period in product(starts, (0, 1)):
            station = start + period
            if not 1e-9 < abs(station - undercut.bend) < 1:
                continue
            past = (before if station < undercut.bend else after) - station
            past = np.where(abs(past) < 1e-8, np.nan, past)
            for index in np.flatnonzero(past[:-1] * past[1:] < 0):
                passings.append(_passing_depth(undercut, station, depths[index], depths[index + 1]))
            if len(undercut.spans) == 1 and not all(span[0] <= depth <= span[1] for depth in passings):
                raise tangled()
    return passings


def _passing_depth(undercut: Undercut, station: float, start_depth: float, end_depth: float) -> float:
    def gap(depth: Array, fraction: Array) -> Plane:
        points = undercut.offset(np.stack([np.full_like(fraction, station), fraction]), depth)
        return points[0] - points[1]

    depths = np.linspace(start_depth, end_depth, 9)
    this_side, other_side = undercut.crossing(depths)
    if station >= undercut.bend:
        this_side, other_side = other_side, this_side
    order = this_side.argsort()
    rough_depth = np.interp([station], this_side[order], depths[order])
    rough_fraction = np.interp([station], this_side[order], other_side[order])
    # The estimate is enough here, because `trimmed` refuses two bands that do not meet at this depth.
    depth, _ = close_gap(gap, rough_depth, rough_fraction).estimate
    return float(depth[0])


class _Crease:
    """The line along which a wall crosses itself within one band, as a Chebyshev series in v."""

    def __init__(self, undercut: Undercut, band: tuple[float, float]) -> None:
        self.bend = undercut.bend
        self.depth = _depth_spacing(*band, undercut.onsets)
        self._offset = undercut.offset
        self._cache: dict[tuple[tuple[int, ...], bytes], tuple[Array, Plane]] = {}
        self._corrections = 0
        fits = []
        # A loop that opens just beside its bend has some width at once, and is hard to find while it is small.
        # A series through those points would oscillate, so the last try has spare points and leaves them out.
        for count, degree in ((4, 4), (12, 12), (24, 24), (48, 18)):
            angles = np.linspace(np.pi, 0, 2 * count + 1)
            v = (1 + np.cos(angles)) / 2
            depths = self.depth(v[::2])
            crossing = np.stack(undercut.crossing(depths), 1)
            terms = np.cos(angles[::2, None] * np.arange(degree + 1))
            is_closed = abs(np.diff(self._offset(crossing, depths[:, None]))) < _TARGET_GAP
            used = (is_closed & (np.diff(crossing) > _MIN_LOOP_WIDTH))[:, 0] | (count == degree)
            self._series = np.linalg.lstsq(terms[used], crossing[used])[0]
            self._end_errors = (crossing - terms @ self._series)[[0, -1]]
            gap = self._max_gap(v)
            if gap < _TARGET_GAP:
                return
            fits.append((gap, self._series, self._end_errors))
        _, self._series, self._end_errors = min(fits, key=lambda fit: fit[0])
        for corrections, limit in ((0, _MAX_UNCORRECTED_GAP), (3, _MAX_GAP), (0, _MAX_GAP)):
            self._corrections = corrections
            if self._max_gap(v) < limit:
                return
        raise tangled()

    def sides(self, v: Array) -> tuple[Array, Plane]:
        """Return the fractions before and after the bend, and the small vector between the wall's points there."""
        key = v.shape, v.tobytes()
        if key not in self._cache:
            self._cache[key] = self._sides(v)
        return self._cache[key]

    def _max_gap(self, v: Array) -> float:
        return float(abs(self._sides(v)[1]).max())

    def _sides(self, v: Array) -> tuple[Array, Plane]:
        terms = np.cos(np.arccos(np.clip(2 * v - 1, -1, 1))[..., None] * np.arange(len(self._series)))
        blend = np.exp(-np.stack([v, 1 - v], -1) / _BLEND_LENGTH)
        fractions = np.moveaxis(terms @ self._series + blend @ self._end_errors, -1, 0)
        depth = self.depth(v)
        # The number of steps is fixed so that the crease is a smooth function of v. `__init__` has tested the gap.
        for _ in range(self._corrections):
            fractions = self._corrected(fractions, depth)
        return fractions, np.diff(self._offset(fractions, depth), axis=0)[0]

    def _corrected(self, fractions: Array, depth: Array) -> Array:
        """Take one Gauss-Newton step. It is damped, because the two sides are parallel where the loop opens."""
        outward = np.array([-1.0, 1.0]).reshape(2, *(1,) * (fractions.ndim - 1))
        points, moved = self._offset(np.stack([fractions, fractions + _DIFFERENCE_STEP * outward]), depth)
        gap = points[1] - points[0]
        slopes = (moved - points) / _DIFFERENCE_STEP
        slopes[0] *= -1  # Both are now slopes of the gap, for a step away from the bend.
        diagonal = abs(slopes) ** 2
        diagonal = diagonal + 1e-6 * diagonal.sum(0) + 1e-4
        coupling = (slopes[0].conj() * slopes[1]).real
        gradient = (slopes.conj() * gap).real
        determinant = diagonal.prod(0) - coupling**2
        return fractions - outward * (diagonal[::-1] * gradient - coupling * gradient[::-1]) / determinant


@dataclass(frozen=True)
class _Border:
    """The left or the right side of a sheet."""

    at: Callable[[Array], tuple[Array, Array, Plane]]
    """For v it gives the fraction, the depth, and the small shift that makes the sheet meet its neighbor."""
    is_crease: bool


def _border(band: tuple[float, float], creases: Sequence[_Crease], station: float, middle: float) -> _Border:
    """A border follows its station, or the crease that has passed that station. `middle` lies within the strip."""
    passed = []
    for crease in creases:
        before, after = crease.sides(np.array(0.5))[0]
        periods = round(station - float(before + after) / 2)
        if before - 1e-9 < station - periods < after + 1e-9:
            passed.append((crease, periods))
    if not passed:
        return _Border(lambda v: (np.asarray(station), interpolate(*band, v), np.zeros((), complex)), False)
    if len(passed) > 1:
        raise tangled()
    crease, periods = passed[0]
    return _Border(partial(_along_crease, crease, periods, middle > crease.bend + periods), True)


def _along_crease(crease: _Crease, periods: int, is_after_bend: bool, v: Array) -> tuple[Array, Array, Plane]:
    (before, after), gap = crease.sides(v)
    if is_after_bend:
        return after + periods, crease.depth(v), np.zeros_like(gap)
    return before + periods, crease.depth(v), gap


def _sheet(offset: Offset, band: tuple[float, float], creases: Sequence[_Crease], start: float, end: float) -> Sheet:
    left = _border(band, creases, start, (start + end) / 2)
    right = _border(band, creases, end, (start + end) / 2)
    if left.is_crease and right.is_crease and (left.at(_SAMPLES)[0] > right.at(_SAMPLES)[0] + 1e-9).any():
        raise tangled()

    def sheet(u: Array, v: Array) -> tuple[Plane, Array]:
        left_fraction, depth, left_shift = left.at(v)
        right_fraction, right_depth, right_shift = right.at(v)
        if not np.array_equal(depth, right_depth):
            depth = interpolate(depth, right_depth, u)
        points = offset(interpolate(left_fraction, right_fraction, u), depth)
        return points + left_shift + (right_shift - left_shift) * u, depth

    return sheet
