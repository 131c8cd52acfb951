"""The root finders and minimizers. Each works on many equations at once, and none needs scipy, which is slow to import.

The methods that narrow a bracket always converge, and return a plain value. The others return a `Solution`, which says
whether they converged.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import islice
from math import sqrt
from typing import Any, Generic, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from geomgen.errors import InfeasibleGeometry
from geomgen.geometry.numbers import Array, Plane, interpolate

Value = TypeVar("Value")
Cost = TypeVar("Cost", float, tuple[float, float])

_BITS = 53
_GOLDEN_FRACTION = (sqrt(5) - 1) / 2
_DIFFERENCE_STEP = 1e-7
_GRID = np.linspace(0, 1, 25)


@dataclass(frozen=True, eq=False)
class Solution(Generic[Value]):
    """What an iteration reached, and whether it converged."""

    estimate: Value
    """The last iterate. Use it only where `converged` is true."""
    converged: NDArray[np.bool_]
    """Whether each equation converged."""

    def require(self, text: str, code: str) -> Value:
        """Return the solution. If any equation did not converge, raise InfeasibleGeometry with this text and code."""
        if not self.converged.all():
            raise InfeasibleGeometry(text, code=code)
        return self.estimate


def bisect(
    function: Callable[[Array], ArrayLike], negative: ArrayLike, positive: ArrayLike, tolerance: float = 0
) -> Array:
    """Return where a function changes sign, between an argument at which it is negative and one at which it is not.

    The function need not be smooth. If it has one sign all the way, the result is the end that lies toward the root.
    With a tolerance, the search stops as soon as the range is that narrow.
    """
    low, high = np.asarray(negative, float), np.asarray(positive, float)
    for _ in range(_BITS):
        if tolerance and abs(high - low).max() <= tolerance:
            break
        middle = (low + high) / 2
        above = np.asarray(function(middle)) >= 0
        low = np.where(above, low, middle)
        high = np.where(above, middle, high)
    return high


def false_position(
    function: Callable[[Array], Array], first: Array, second: Array, tolerance: float, max_steps: int = 60
) -> Solution[Array]:
    """Find where a smooth function is within a tolerance of zero between two bounds, by Anderson and Björck's method.

    Where the function has the same sign at both bounds, the solution is the bound at which it is nearer to zero.
    """
    at_first, at_second = function(first), function(second)
    nearer_bound = np.where(abs(at_first) < abs(at_second), first, second)
    bracketed = at_first * at_second < 0
    for _ in range(max_steps):
        moving = bracketed & (abs(at_second) > tolerance)
        if not moving.any():
            break
        third = second + moving * at_second * (first - second) / np.where(moving, at_second - at_first, 1)
        at_third = function(third)
        crossed = at_third * at_second < 0
        scale = 1 - at_third / np.where(moving, at_second, 1)
        at_first = np.where(crossed, at_second, at_first * np.where(scale > 0, scale, 0.5))
        first = np.where(crossed, second, first)
        second, at_second = third, at_third
    converged = ~bracketed | (abs(at_second) <= tolerance)
    return Solution(np.where(bracketed, second, nearer_bound), converged)


def secant(function: Callable[[Array], Array], start: Array, tolerance: float, max_steps: int = 30) -> Solution[Array]:
    """Find where a function is within a tolerance of zero, near a start. The first step takes its slope to be 1."""
    argument, residual = start, function(start)
    step = -residual
    for _ in range(max_steps):
        if abs(residual).max() < tolerance:
            break
        argument, previous = argument + step, residual
        residual = function(argument)
        moving = abs(previous - residual) > tolerance / 100
        step = residual * np.where(moving, step / np.where(moving, previous - residual, 1), -1)
    return Solution(argument, abs(residual) < tolerance)


def iterate(correction: Callable[[Any], Any], start: Value, tolerance: float, max_steps: int = 30) -> Solution[Value]:
    """Add corrections to a number or an array until they fall within a tolerance.

    With `-f(x) / f'(x)` as the correction, this is Newton's method. With `g(x) - x`, it finds a fixed point of g.
    """
    estimate: Any = start
    for _ in range(max_steps):
        step = correction(estimate)
        estimate = estimate + step
        converged = np.asarray(abs(step) <= tolerance)
        if converged.all():
            break
    return Solution(estimate, converged)


def first_converged(iterates: Iterator[tuple[Value, Array]], tolerance: float, max_steps: int) -> Solution[Value]:
    """Run an iteration that yields its estimate and its residuals, until all residuals are within a tolerance.

    Use it for a method that suits one problem only, and that keeps its own state from one step to the next.
    """
    for estimate, residuals in islice(iterates, max_steps):  # noqa: B007  (the last estimate is the result)
        converged = np.asarray(abs(residuals) < tolerance)
        if converged.all():
            break
    return Solution(estimate, converged)


def newton_in_plane(
    function: Callable[[Array, Array], Plane],
    first: Array,
    second: Array,
    tolerance: float,
    max_change: float,
    max_steps: int = 20,
) -> Solution[tuple[Array, Array]]:
    """Find two real unknowns that bring a complex function within a tolerance of zero, by Newton's method.

    The starts `first` and `second` have one axis, and the function gets them with one more axis in front. No step
    changes an unknown by more than `max_change`. The slopes are measured below `first` and above `second`, so the two
    may approach a kink from either side.
    """
    first_probes = np.array([[0], [-_DIFFERENCE_STEP], [0]])
    second_probes = np.array([[0], [0], [_DIFFERENCE_STEP]])
    for step in range(max_steps + 1):
        residual, below_first, above_second = function(first + first_probes, second + second_probes)
        converged = abs(residual) < tolerance
        first_slope = (residual - below_first) / _DIFFERENCE_STEP
        second_slope = (above_second - residual) / _DIFFERENCE_STEP
        determinant = (first_slope.conj() * second_slope).imag
        determinant = np.where(converged | (determinant == 0), np.inf, determinant)
        if np.isinf(determinant).all() or step == max_steps:
            break
        first = first - np.clip((residual.conj() * second_slope).imag / determinant, -max_change, max_change)
        second = second + np.clip((residual.conj() * first_slope).imag / determinant, -max_change, max_change)
    return Solution((first, second), converged)


def golden_section(
    function: Callable[[Array], Array], start: Array, value: Array, radius: float, steps: int
) -> tuple[Array, Array]:
    """Return the argument and the value of a maximum that lies within `radius` of `start`.

    `value` is the function's value at `start`, and must be no less than at either end of the range. Each step narrows
    the range to about 0.62 of its width, so the number of steps sets the accuracy.
    """
    best = start
    near, far = start - radius, start + radius  # The longer side of the range ends at `far`.
    for _ in range(steps):
        probe = far + (best - far) * _GOLDEN_FRACTION
        at_probe = function(probe)
        better = at_probe > value
        near, far = np.where(better, best, probe), np.where(better, far, near)
        best = np.where(better, probe, best)
        value = np.where(better, at_probe, value)
    return best, value


def pattern_search(cost: Callable[[float], Cost], start: float, lowest: Cost, step: float, tolerance: float) -> float:
    """Return where a cost is least, within `step` of `start`. `lowest` is the cost at `start`.

    It only compares costs, so they may have corners, or be tuples whose later entries decide a tie.
    """
    best = start
    while step > tolerance:
        step /= 2
        below, above = best - step, best + step
        lowest, best = min((lowest, best), (cost(below), below), (cost(above), above))
    return best


def grid_minimum(function: Callable[[Array], Array], low: float, high: float, rounds: int) -> float:
    """Return where a function is least between two bounds. It need not be smooth.

    Each round calls it once, for 25 arguments, and narrows the range to a twelfth.
    """
    for _ in range(rounds):
        grid = interpolate(low, high, _GRID)
        best = int(function(grid).argmin())
        low = grid[max(best - 1, 0)]
        high = grid[min(best + 1, len(grid) - 1)]
    return float(grid[best])


def grid_root(function: Callable[[Array], Array], start: float, end: float, rounds: int) -> Solution[float]:
    """Find the first change of sign of a function on the way from `start` to `end`. It fails if there is none.

    Each round calls the function once, for 25 arguments, and narrows the range to one step of that grid.
    """
    for _ in range(rounds):
        grid = interpolate(start, end, _GRID)
        values = function(grid)
        changed = (values[1:] < 0) != (values[0] < 0)
        index = int(changed.argmax())
        start, end = grid[index], grid[index + 1]
    with np.errstate(divide="ignore"):
        fraction = np.clip(values[index] / (values[index] - values[index + 1]), 0, 1)
    return Solution(float(interpolate(start, end, fraction)), np.asarray(changed.any()))


def last_true(condition: Callable[[Array], NDArray[np.bool_]], start: Array, span: float, digits: int) -> Array:
    """Return how far from `start`, within `span`, a condition stays true. The result is short by under one digit.

    Each call of the condition gets nine arguments for each start, along a new first axis, and gains one decimal digit.
    This is faster than bisection where a call costs the same for many arguments as for one.
    """
    for _ in range(digits):
        span /= 10
        start = start + span * condition(start + span * np.arange(1, 10)[:, None]).sum(0)
    return start
