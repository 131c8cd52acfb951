"""The root finders. Each works on many equations at once, and none needs scipy, which is slow to import.

Bisection always converges. The others return a `Solution`, whose value cannot be had without facing a failure.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from geomgen.errors import InfeasibleGeometry
from geomgen.geometry.numbers import Array

Value = TypeVar("Value")

_BITS = 53


@dataclass(frozen=True, eq=False)
class Solution(Generic[Value]):
    """What an iteration reached, and whether it converged."""

    estimate: Value
    """The last iterate. Use it only where `converged` is true."""
    converged: NDArray[np.bool_]
    """For each equation."""

    def require(self, text: str, code: str) -> Value:
        """Return the solution. If any equation did not converge, raise InfeasibleGeometry with this text and code."""
        if not self.converged.all():
            raise InfeasibleGeometry(text, code=code)
        return self.estimate


def bisect(function: Callable[[Array], ArrayLike], negative: ArrayLike, positive: ArrayLike) -> Array:
    """Return where a function changes sign, between an argument at which it is negative and one at which it is not.

    The function need not be smooth. If it has one sign all the way, the result is the end that lies toward the root.
    """
    low, high = np.asarray(negative, float), np.asarray(positive, float)
    for _ in range(_BITS):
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
