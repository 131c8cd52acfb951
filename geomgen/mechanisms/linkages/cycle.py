"""The input angles through which a plane or spatial linkage runs, and its output as a function of them.

Angles are in radians, unless a function says otherwise.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from math import ceil, degrees, floor, inf, radians, tau

import numpy as np
from numpy.typing import ArrayLike

from geomgen.errors import SpecError
from geomgen.geometry.numbers import Array, Plane
from geomgen.geometry.position import Output, Transfer
from geomgen.geometry.solvers import bisect
from geomgen.mechanisms.linkages.jets import Jet
from geomgen.problems import leave_out, use

JetFunction = Callable[[Array], Jet]

STEP = radians(1)
_TOUCHING = 1e-12
"""A margin whose minimum is nearer to zero than this touches zero."""
_LIMIT_INSET = 1e-10
"""A range ends this far inside its limits, where the transfer functions are still finite."""
_TRIAL_RANGES = ((0, 1 / 2), (1 / 2, 1 / 2), (3 / 8, 1 / 4), (1 / 4, 1 / 12), (2 / 3, 1 / 12))
"""The start and the width of shorter ranges, as fractions of a cycle."""


@dataclass(frozen=True)
class Cycle:
    """A range of input angles: one period of an endless motion, or the range between two limits."""

    start: float = 0.0
    end: float = tau
    endless: bool = True
    period: float = tau

    @property
    def width(self) -> float:
        """The angle from its start to its end."""
        return self.end - self.start

    def grid(self, step: float = STEP) -> Array:
        """Return evenly spaced angles from the start to the end, in at least 24 steps."""
        return np.linspace(self.start, self.end, max(ceil(self.width / step - 1e-9), 24) + 1)

    def clamp(self, angles: Array) -> Array:
        """Return the angles, with those past a limit moved to that limit."""
        if self.endless:
            return angles
        return np.clip(angles, self.start, self.end)

    def restricted_to(self, wanted: "Cycle") -> "Cycle | None":
        """Return the wanted range with this cycle's period, or None if this cycle does not contain it."""
        if self.endless:
            return Cycle(wanted.start, wanted.end, False, self.period)
        shift = np.floor((wanted.start - self.start + 1e-9) / self.period) * self.period
        if wanted.end - shift > self.end + 1e-9:
            return None
        return Cycle(max(wanted.start, self.start + shift), min(wanted.end, self.end + shift), False, self.period)

    def shorter_ranges(self) -> Iterator[list[int]]:
        """Yield ever shorter ranges in whole degrees, which a refusal can try as the `input_range`."""
        for start, width in _TRIAL_RANGES:
            first = ceil(degrees(self.start + self.width * start))
            last = floor(degrees(self.start + self.width * (start + width)))
            if first < last:
                yield [first, last]

    def __str__(self) -> str:
        # Adding 0.0 turns -0.0 into 0.0.
        return f"from {round(degrees(self.start), 2) + 0.0:g} to {round(degrees(self.end), 2) + 0.0:g}"


def wanted_cycle(input_range: list[float] | None) -> Cycle | None:
    """Return the range that the key `input_range` gives in degrees, or None if it is left out."""
    if input_range is None:
        return None
    first, last = input_range
    if not 0.1 <= round(last - first, 9) <= 360:
        fixes = [leave_out("input_range")]
        if 0.1 <= first - last <= 360:
            fixes.insert(0, use("input_range", [last, first]))
        problem = "must be two rising angles that are from 0.1 to 360 degrees apart."
        raise SpecError(problem, "input_range", input_range, code="invalid_value", fixes=fixes)
    return Cycle(radians(first), radians(last), False)


def find_zeros(function: Callable[[Array], Array], angles: Array, values: Array, where: ArrayLike = True) -> Array:
    """Return the angles at which a function changes sign, given its values at some sorted angles.

    `where` selects the intervals that are searched.
    """
    positive = values >= 0
    crosses = (positive[:-1] != positive[1:]) & np.isfinite(values[:-1] + values[1:]) & np.asarray(where)
    index = np.flatnonzero(crosses)
    if not index.size:
        return np.zeros(0)
    before, after = angles[index], angles[index + 1]
    return bisect(function, np.where(positive[index], after, before), np.where(positive[index], before, after))


def assembly_ranges(cycle: Cycle, margin: JetFunction) -> tuple[list[Cycle], Array]:
    """Return the parts of a cycle in which a margin is positive, and the change points, where it touches zero."""
    angles = cycle.grid()
    if cycle.endless:
        angles = angles + 0.37 * STEP  # Change points tend to lie at round angles.
    sampled = margin(angles)
    slope = np.maximum(abs(sampled.first[:-1]), abs(sampled.first[1:]))
    near_zero = abs(sampled.value[1:]) < 2 * STEP * slope
    extrema = find_zeros(lambda at: margin(at).first, angles, sampled.first, near_zero)
    at_extrema = margin(extrema)
    touching = abs(at_extrema.value) < _TOUCHING
    change_points = extrema[touching & (at_extrema.second > 0)]

    # The extrema are added to the samples, so that a gap narrower than one step is found too.
    angles = np.r_[angles, extrema[~touching]]
    values = np.nan_to_num(np.r_[sampled.value, at_extrema.value[~touching]], nan=-1)
    order = np.argsort(angles)
    angles, values = angles[order], values[order]
    if values.max() < _TOUCHING:
        return [], np.zeros(0)
    if values.min() >= 0:
        return [cycle], change_points

    limits = list(find_zeros(lambda at: margin(at).value, angles, values))
    if values[0] >= 0 and cycle.endless:
        limits.append(limits.pop(0) + cycle.period)
    elif values[0] >= 0:
        limits.insert(0, cycle.start)
    if len(limits) % 2:
        limits.append(cycle.end)
    ranges = []
    for start, end in zip(limits[::2], limits[1::2], strict=True):
        shift = np.floor(end / cycle.period - 1e-9) * cycle.period
        found = Cycle(start - shift + _LIMIT_INSET, end - shift - _LIMIT_INSET, False, cycle.period)
        if found.width > 1e-3:
            ranges.append(found)
    return ranges, change_points


def describe_gaps(wanted: Cycle, ranges: list[Cycle]) -> str:
    """Return, in words and in degrees, the wanted angles that none of the ranges contains."""
    if wanted.endless and ranges:
        wanted = replace(wanted, start=ranges[0].start, end=ranges[0].start + wanted.period)
    covered = [(inf, inf)]
    for part in ranges:
        for periods in range(-2, 3):
            covered.append((part.start + periods * part.period, part.end + periods * part.period))
    gaps = []
    reached = wanted.start
    for start, end in sorted(covered):
        if min(start, wanted.end) > reached + 1e-8:
            gaps.append(str(Cycle(reached, min(start, wanted.end))))
        reached = max(reached, end)
    return " and ".join(gaps)


@dataclass(frozen=True, eq=False)
class Sampling:
    """Input angles that are so close together that no link turns more than two degrees between them."""

    angles: Array
    rotation: Array
    """Up to each angle, the sum of the steps of whichever link turns fastest."""

    def pose_angles(self) -> Array:
        """Return the angles that are shown and checked: one for about every 8 degrees of the fastest link."""
        total = self.rotation[-1]
        marks = np.linspace(0, total, max(ceil(total / (8 * STEP)), 12) + 1)
        indices = np.minimum(self.rotation.searchsorted(marks - 1e-9), len(self.angles) - 1)
        return np.unique(self.angles[indices])


def sample_cycle(cycle: Cycle, headings: Callable[[Array], Plane]) -> Sampling:
    """Return fine input angles over a cycle. `headings` gives the unit vectors along the links."""
    angles = cycle.grid()
    for _ in range(12):
        sampled = headings(angles)
        steps = abs(np.angle(sampled[..., 1:] * sampled[..., :-1].conj())).reshape(-1, len(angles) - 1).max(0)
        sampling = Sampling(angles, np.r_[0, np.maximum(steps, np.diff(angles)).cumsum()])
        coarse = np.flatnonzero(steps > 2 * STEP)
        if not coarse.size:
            break
        angles = np.union1d(angles, np.linspace(angles[coarse], angles[coarse + 1], 5)[1:-1])
    return sampling


def make_output(cycle: Cycle, coordinate: JetFunction, turns: bool, fine_angles: Array, offset: float = 0.0) -> Output:
    """Return the position function of a coordinate, less an offset. It is NaN outside the cycle.

    If the output turns, its coordinate lies between -pi and pi. Whole turns are counted along the fine angles.
    """
    unwrapped = np.unwrap(coordinate(fine_angles).value) if turns else fine_angles

    def with_whole_turns(wrapped: Array, angles: Array) -> Array:
        if cycle.endless:
            periods, remainder = np.divmod(angles, cycle.period)
            estimate = np.interp(remainder, fine_angles, unwrapped) + periods * (unwrapped[-1] - unwrapped[0])
        else:
            estimate = np.interp(angles, fine_angles, unwrapped)
        return wrapped + tau * np.round((estimate - wrapped) / tau)

    def function(angles: Array) -> Transfer:
        with np.errstate(all="ignore"):
            clamped = cycle.clamp(angles)
            found = coordinate(clamped)
            position = with_whole_turns(found.value, angles) if turns else found.value
            one_or_nan = np.where(abs(clamped - angles) < 1e-8, 1, np.nan)
            return Transfer((position - offset) * one_or_nan, found.first * one_or_nan, found.second * one_or_nan)

    return Output(function, turns)
