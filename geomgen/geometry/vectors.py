"""Operations on vectors along the last axis of an array. On short arrays they are several times faster than numpy's."""

import numpy as np

from geomgen.geometry.numbers import Array

NEXT, LAST = np.array([1, 2, 0]), np.array([2, 0, 1])
"""For each of three coordinates or corners, the index of the next one and of the previous one."""


def dot(first: Array, second: Array) -> Array:
    """Return the dot products of two arrays of vectors."""
    return np.einsum("...i,...i", first, second)


def cross(first: Array, second: Array) -> Array:
    """Return the cross products of two arrays of 3D vectors."""
    return first.take(NEXT, -1) * second.take(LAST, -1) - first.take(LAST, -1) * second.take(NEXT, -1)


def length(vectors: Array) -> Array:
    """Return the length of each vector."""
    return np.sqrt(dot(vectors, vectors))


def unit(vectors: Array) -> Array:
    """Return each vector scaled to length 1. A zero vector stays zero."""
    return vectors / np.maximum(length(vectors), 1e-300)[..., None]
