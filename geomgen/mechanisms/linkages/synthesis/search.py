"""The search for the best of many linkages that differ in a few free parameters.

A candidate that cannot be used has NaN as its cost or its merit.
"""

from collections.abc import Callable, Sequence
from itertools import product

import numpy as np
from numpy.typing import NDArray

from geomgen.geometry.numbers import Array, Plane
from geomgen.mechanisms.linkages.keys import MIN_LINK_LENGTH
from geomgen.model.spec import MAX_LENGTH

JAMMING_ANGLE = 1.0
"""A linkage whose transmission angle falls below this, in degrees, does not run."""
GOOD_TRANSMISSION_ANGLE = 30.0
"""A solution that reaches this angle, in degrees, without any of the optional freedoms is kept."""
_STARTS = 6
"""How many of the grid's best points are refined."""


@np.errstate(all="ignore")
def minimize(cost: Callable[..., Array], axes: Sequence[Array], rounds: int = 16) -> list[Array] | None:
    """Return the parameters with the least cost, each in an array of length 1, or None if no cost is finite.

    `cost` takes an array for each parameter. Each axis is evenly spaced, or holds one fixed value. The best points of
    that grid are followed downhill on ever finer grids, so the cost need not be smooth.
    """

    def costs(points: Array) -> Array:
        values = cost(*points.reshape(-1, len(axes)).T)
        return np.nan_to_num(values, nan=np.inf, posinf=np.inf).reshape(points.shape[:-1])

    points = np.stack(np.meshgrid(*axes, indexing="ij"), -1).reshape(-1, len(axes))
    values = costs(points)
    best = np.argsort(values, kind="stable")[:_STARTS]
    best = best[np.isfinite(values[best])]
    if not best.size:
        return None
    points, values = points[best], values[best]
    steps = _pattern(axes)
    if len(steps) > 1:
        for number in range(rounds):
            trials = points[:, None] + steps * 0.65**number
            trial_values = costs(trials)
            points = trials[np.arange(len(points)), trial_values.argmin(1)]
            values = trial_values.min(1)
    return list(points[values.argmin(), :, None])


def _pattern(axes: Sequence[Array]) -> Array:
    """Return the steps from a point to its neighbors, one in each row. The first step is zero."""
    free_axes = sum(len(axis) > 1 for axis in axes)
    fractions = [0, -1, -0.5, 0.5, 1] if free_axes < 4 else [0, -0.7, 0.7]
    steps = []
    for axis in axes:
        steps.append(np.multiply(fractions, axis[1] - axis[0]) if len(axis) > 1 else np.zeros(1))
    return np.array(list(product(*steps)))


def merit(transmission: Array, *lengths: Array | float) -> Array:
    """Return the worst transmission angle in degrees, less 10 for each factor of e in the ratio of the lengths."""
    return np.where(transmission > JAMMING_ANGLE, transmission - 10 * np.log(length_ratio(*lengths)), np.nan)


def length_ratio(*lengths: Array | float) -> Array:
    """Return the longest length divided by the shortest, or NaN if any is not positive."""
    stacked = np.array(np.broadcast_arrays(*lengths))
    return np.where(stacked.min(0) > 0, stacked.max(0) / stacked.min(0), np.nan)


def within_limits(*lengths: Array | float) -> NDArray[np.bool_]:
    """Return whether all lengths, in mm, are within the limits for a link."""
    stacked = np.array(np.broadcast_arrays(*lengths))
    return (stacked.min(0) >= MIN_LINK_LENGTH) & (stacked.max(0) <= MAX_LENGTH)


def circumcenter(points: Plane) -> Plane:
    """Return the center of the circle through three points that lie along the last axis. That axis is kept."""
    first = points[..., :1]
    second = points[..., 1:2] - first
    third = points[..., 2:] - first
    return first + (abs(second) ** 2 * third - abs(third) ** 2 * second) / (2j * (second.conj() * third).imag)
