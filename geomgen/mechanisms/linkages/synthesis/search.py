"""The best of a family of linkages with a few free parameters."""

from collections.abc import Callable, Sequence
from itertools import product

import numpy as np

from geomgen.geometry.numbers import Array, Plane
from geomgen.mechanisms.linkages.keys import SHORTEST
from geomgen.model.spec import MAX_LENGTH

_STARTS = 6
JAMMED = 1.0
"""A transmission angle under this, in degrees, does not count as running."""
GOOD = 30.0
"""With this much, a solution that uses none of the optional freedoms is kept."""


@np.errstate(all="ignore")
def least(cost: Callable[..., Array], axes: Sequence[Array], rounds: int = 16) -> list[Array] | None:
    """The parameters, each in an array of one, with the least cost; None if no cost is finite.

    The cost takes an array for each parameter. The best points of a grid are each followed downhill on ever finer
    ones, which needs no smoothness. An axis is evenly spaced, or holds one fixed value.
    """

    def costs(points: Array) -> Array:
        return np.nan_to_num(cost(*points.reshape(-1, len(axes)).T), nan=np.inf, posinf=np.inf).reshape(
            points.shape[:-1]
        )

    points = np.stack(np.meshgrid(*axes, indexing="ij"), -1).reshape(-1, len(axes))
    found = costs(points)
    order = np.argsort(found, kind="stable")[:_STARTS]
    if not (order := order[np.isfinite(found[order])]).size:
        return None
    points, found = points[order], found[order]
    free = sum(len(axis) > 1 for axis in axes)
    shares = [0, -1, -0.5, 0.5, 1] if free < 4 else [0, -0.7, 0.7]
    steps = np.array([*product(*(np.multiply(shares, axis[1] - axis[0]) if len(axis) > 1 else [0] for axis in axes))])
    for round_ in range(rounds if free else 0):
        trials = points[:, None] + steps * 0.65**round_
        tried = costs(trials)
        points, found = trials[np.arange(len(points)), tried.argmin(1)], tried.min(1)
    return [*points[found.argmin(), :, None]]


def merit(transmission: Array, *lengths: Array | float) -> Array:
    """The worst transmission angle, less 10 degrees for each factor of e between the longest link and the shortest."""
    return np.where(transmission > JAMMED, transmission - 10 * np.log(spread(*lengths)), np.nan)


def spread(*lengths: Array | float) -> Array:
    sizes = np.array(np.broadcast_arrays(*lengths))
    return np.where(sizes.min(0) > 0, sizes.max(0) / sizes.min(0), np.nan)


def buildable(*lengths: Array | float) -> Array:
    """1, or NaN."""
    sizes = np.array(np.broadcast_arrays(*lengths))
    return np.where((sizes.min(0) >= SHORTEST) & (sizes.max(0) <= MAX_LENGTH), 1, np.nan)


def circumcenter(points: Plane) -> Plane:
    """Of three points along the last axis, which is kept."""
    first = points[..., :1]
    second, third = points[..., 1:2] - first, points[..., 2:] - first
    return first + (abs(second) ** 2 * third - abs(third) ** 2 * second) / (2j * (second.conj() * third).imag)
