"""Polynomial interpolation at Chebyshev points, which replaces a smooth function that is slow to evaluate."""

from functools import cache

import numpy as np

from geomgen.geometry.numbers import Array


def nodes(degree: int) -> Array:
    """Return the `degree + 1` Chebyshev points from 0 to 1. Every second one is a node of half the degree."""
    return (1 - np.cos(np.linspace(0, np.pi, degree + 1))) / 2


def weights(degree: int, at: Array) -> Array:
    """Return the weight of each node's value in the polynomial at the points `at`, along a new last axis."""
    return _terms(degree, at) @ _coefficients(degree)


def _terms(degree: int, at: Array) -> Array:
    return np.cos(np.arccos(np.clip(1 - 2 * np.asarray(at), -1, 1))[..., None] * np.arange(degree + 1))


@cache
def _coefficients(degree: int) -> Array:
    return np.linalg.inv(_terms(degree, nodes(degree)))
