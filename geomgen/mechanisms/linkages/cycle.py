"""The input angles that a mechanism runs through, and its output as a function of them. Plane or spatial."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from math import ceil, degrees, floor, inf, radians, tau
from typing import Any

import numpy as np

from geomgen.errors import SpecError
from geomgen.geometry.numbers import Array, Plane
from geomgen.geometry.position import Output, Transfer
from geomgen.geometry.solvers import bisect
from geomgen.mechanisms.linkages.jets import Jet

Function = Callable[[Array], Jet]

STEP = radians(1)
_ZERO = 1e-12
"""A margin that turns back nearer to zero than this has touched it."""
_INSIDE = 1e-10
"""Limits are taken this far inside, where the transfer functions are still finite."""


@dataclass(frozen=True)
class Cycle:
    """Either one period of a motion that goes on, or the stretch between two limits."""

    start: float = 0.0
    end: float = tau
    endless: bool = True
    period: float = tau

    @property
    def width(self) -> float:
        return self.end - self.start

    def grid(self, step: float = STEP) -> Array:
        return np.linspace(self.start, self.end, max(ceil(self.width / step - 1e-9), 24) + 1)

    def held(self, angles: Array) -> Array:
        """The angles, stopped at the limits."""
        return angles if self.endless else np.clip(angles, self.start, self.end)

    def covering(self, start: float, end: float) -> "Cycle | None":
        """The stretch between two angles, if this holds it."""
        periods = np.floor((start - self.start + 1e-9) / self.period) * self.period
        if self.endless:
            return Cycle(start, end, False, self.period)
        if end - periods > self.end + 1e-9:
            return None
        return Cycle(max(start, self.start + periods), min(end, self.end + periods), False, self.period)

    def parts(self) -> Iterator[list[int]]:
        """Ever shorter stretches in whole degrees, for a refusal to try as the `input_range`."""
        for share, place in ((1 / 2, 0), (1 / 2, 1 / 2), (1 / 4, 3 / 8), (1 / 12, 1 / 4), (1 / 12, 2 / 3)):
            first, last = (degrees(self.start + self.width * at) for at in (place, place + share))
            if ceil(first) < floor(last):
                yield [ceil(first), floor(last)]

    def __str__(self) -> str:
        return f"from {round(degrees(self.start), 2) + 0.0:g} to {round(degrees(self.end), 2) + 0.0:g}"


def wanted_cycle(input_range: list[float] | None) -> Cycle | None:
    if input_range is None:
        return None
    if len(input_range) != 2 or not 0.1 <= round(input_range[1] - input_range[0], 9) <= 360:
        problem = "must be two rising angles, from 0.1 to 360 apart, such as [30, 120]."
        raise SpecError(problem, "input_range", input_range)
    return Cycle(radians(input_range[0]), radians(input_range[1]), False)


def zeros(function: Callable[[Array], Array], angles: Array, values: Array, where: Any = True) -> Array:
    """Where a function changes sign between neighbors of the angles at which it has these values."""
    above = values >= 0
    index = np.flatnonzero((above[:-1] != above[1:]) & np.isfinite(values[:-1] + values[1:]) & where)
    return bisect(function, angles[index + above[index]], angles[index + ~above[index]]) if index.size else angles[:0]


def assembled(cycle: Cycle, margin: Function) -> tuple[list[Cycle], Array]:
    """The parts of a cycle where a margin is positive; and the change points, where it only touches zero."""
    angles = cycle.grid() + 0.37 * STEP * cycle.endless  # off the round angles, where change points tend to lie
    sampled = margin(angles)
    slope = np.maximum(abs(sampled.first[:-1]), abs(sampled.first[1:]))
    turns = zeros(lambda at: margin(at).first, angles, sampled.first, abs(sampled.value[1:]) < 2 * STEP * slope)
    at_turns = margin(turns)
    touching = abs(at_turns.value) < _ZERO
    change_points = turns[touching & (at_turns.second > 0)]
    order = np.argsort(angles := np.r_[angles, turns[~touching]])
    angles, values = angles[order], np.nan_to_num(np.r_[sampled.value, at_turns.value[~touching]][order], nan=-1)
    if values.max() < _ZERO:
        return [], turns[:0]
    if values.min() >= 0:
        return [cycle], change_points
    limits = [*zeros(lambda at: margin(at).value, angles, values)]
    if values[0] >= 0:
        limits = [*limits[1:], limits[0] + cycle.period] if cycle.endless else [cycle.start, *limits]
    limits += [cycle.end] * (len(limits) % 2)
    stretches = []
    for start, end in zip(limits[::2], limits[1::2], strict=True):
        periods = np.floor(end / cycle.period - 1e-9) * cycle.period
        stretches.append(Cycle(start - periods + _INSIDE, end - periods - _INSIDE, False, cycle.period))
    return [stretch for stretch in stretches if stretch.width > 1e-3], change_points


def gaps(wanted: Cycle, stretches: list[Cycle]) -> str:
    """In words, what the stretches leave out of the wanted angles."""
    if wanted.endless and stretches:
        wanted = replace(wanted, start=stretches[0].start, end=stretches[0].start + wanted.period)
    covered = sorted(
        (stretch.start + turns * stretch.period, stretch.end + turns * stretch.period)
        for stretch in stretches
        for turns in range(-2, 3)
    )
    found, reached = [], wanted.start
    for start, end in [*covered, (inf, inf)]:
        if min(start, wanted.end) > reached + 1e-8:
            found.append(Cycle(reached, min(start, wanted.end)))
        reached = max(reached, end)
    return " and ".join(map(str, found))


def fine_angles(cycle: Cycle, headings: Callable[[Array], Plane]) -> tuple[Array, Array]:
    """Angles between which no heading turns over two steps, and the most that any has turned in all up to each."""
    angles = cycle.grid()
    for _ in range(12):
        sampled = headings(angles)
        turned = abs(np.angle(sampled[..., 1:] * sampled[..., :-1].conj())).reshape(-1, len(angles) - 1).max(0)
        coarse = np.flatnonzero(turned > 2 * STEP)
        last = angles, np.r_[0, np.maximum(turned, np.diff(angles)).cumsum()]
        if not coarse.size:
            break
        angles = np.union1d(angles, np.linspace(angles[coarse], angles[coarse + 1], 5)[1:-1])
    return last


def pose_angles(angles: Array, turned: Array) -> Array:
    """Those of the fine angles that are to be shown and checked: a pose for about every 8 degrees of turning."""
    marks = np.linspace(0, turned[-1], max(ceil(turned[-1] / (8 * STEP)), 12) + 1)
    return np.unique(angles[np.minimum(turned.searchsorted(marks - 1e-9), len(angles) - 1)])


def output_of(cycle: Cycle, coordinate: Function, turns: bool, fine: Array, offset: float = 0.0) -> Output:
    """A coordinate as a position function. An angle, which comes wrapped, is followed through the fine angles."""
    followed = np.unwrap(coordinate(fine).value) if turns else fine

    def function(angles: Array) -> Transfer:
        with np.errstate(all="ignore"):
            found = coordinate(cycle.held(angles))
            position = found.value
            if turns:
                periods, within = np.divmod(angles, cycle.period) if cycle.endless else (0, angles)
                near = np.interp(within, fine, followed) + periods * (followed[-1] - followed[0])
                position = position + tau * np.round((near - position) / tau)
            reached = np.where(abs(cycle.held(angles) - angles) < 1e-8, 1, np.nan)
            return Transfer((position - offset) * reached, found.first * reached, found.second * reached)

    return Output(function, turns)
