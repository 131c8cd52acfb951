"""Arithmetic on vectors and poses that are held in tuples."""

from math import sqrt
from typing import Any

from geomgen.check.compiled import inner

Vector = tuple[float, float, float]
Frame = tuple[Vector, Vector, Vector, Vector]
"""A pose as its three axes and its origin."""

ZERO = (0.0, 0.0, 0.0)


@inner
def load(array: Any) -> Vector:
    """Return the first three numbers of an array as a vector."""
    return array[0], array[1], array[2]


@inner
def store(array: Any, vector: Vector) -> None:
    """Write a vector into the first three numbers of an array."""
    array[0], array[1], array[2] = vector


@inner
def add(a: Vector, b: Vector) -> Vector:
    """Return the sum of two vectors."""
    return a[0] + b[0], a[1] + b[1], a[2] + b[2]


@inner
def subtract(a: Vector, b: Vector) -> Vector:
    """Return `a - b`."""
    return a[0] - b[0], a[1] - b[1], a[2] - b[2]


@inner
def scale(a: Vector, factor: float) -> Vector:
    """Return a vector times a number."""
    return a[0] * factor, a[1] * factor, a[2] * factor


@inner
def between(a: Vector, b: Vector, fraction: float) -> Vector:
    """Return the point at a fraction of the way from `a` to `b`."""
    return add(scale(a, 1 - fraction), scale(b, fraction))


@inner
def combine(weights: Vector, a: Vector, b: Vector, c: Vector) -> Vector:
    """Return the weighted sum of three vectors."""
    return add(add(scale(a, weights[0]), scale(b, weights[1])), scale(c, weights[2]))


@inner
def dot(a: Vector, b: Vector) -> float:
    """Return the dot product."""
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@inner
def cross(a: Vector, b: Vector) -> Vector:
    """Return the cross product."""
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


@inner
def absolute(a: Vector) -> Vector:
    """Return the absolute value of each coordinate."""
    return abs(a[0]), abs(a[1]), abs(a[2])


@inner
def least(a: Vector, b: Vector) -> Vector:
    """Return the smaller value of each coordinate."""
    return min(a[0], b[0]), min(a[1], b[1]), min(a[2], b[2])


@inner
def greatest(a: Vector, b: Vector) -> Vector:
    """Return the larger value of each coordinate."""
    return max(a[0], b[0]), max(a[1], b[1]), max(a[2], b[2])


@inner
def length(a: Vector) -> float:
    """Return the length of a vector."""
    return sqrt(dot(a, a))


@inner
def distance(a: Vector, b: Vector) -> float:
    """Return the distance between two points."""
    return length(subtract(a, b))


@inner
def unit(a: Vector) -> Vector:
    """Return the vector with length 1. A vector of no length stays as it is."""
    return scale(a, 1 / max(length(a), 1e-150))


@inner
def perpendicular(a: Vector) -> Vector:
    """Return a unit vector at a right angle to a unit vector."""
    return unit(cross(a, (1.0, 0.0, 0.0) if abs(a[0]) < 0.6 else (0.0, 1.0, 0.0)))


@inner
def from_axis(point: Vector, origin: Vector, axis: Vector) -> Vector:
    """Return the shortest vector from a line to a point. The axis is a unit vector, or zero for the origin alone."""
    offset = subtract(point, origin)
    return subtract(offset, scale(axis, dot(offset, axis)))


@inner
def load_triangle(array: Any) -> tuple[Vector, Vector, Vector]:
    """Return the three rows of an array as vectors."""
    return load(array[0]), load(array[1]), load(array[2])


@inner
def load_frame(array: Any) -> Frame:
    """Return the four rows of an array as a frame."""
    return load(array[0]), load(array[1]), load(array[2]), load(array[3])


@inner
def rotate(frame: Frame, direction: Vector) -> Vector:
    """Return a direction rotated by a frame."""
    return combine(direction, frame[0], frame[1], frame[2])


@inner
def place(frame: Frame, point: Vector) -> Vector:
    """Return a point rotated and translated by a frame."""
    return add(rotate(frame, point), frame[3])


@inner
def along_axes(x: Vector, y: Vector, z: Vector, direction: Vector) -> Vector:
    """Return the dot products of three vectors with a direction."""
    return dot(x, direction), dot(y, direction), dot(z, direction)


@inner
def frame_at(frames: Any, time: float) -> Frame:
    """Interpolate in a table of frames. The time counts its rows."""
    row = min(int(time), len(frames) - 2)
    a = load_frame(frames[row])
    b = load_frame(frames[row + 1])
    fraction = time - row
    return (
        between(a[0], b[0], fraction),
        between(a[1], b[1], fraction),
        between(a[2], b[2], fraction),
        between(a[3], b[3], fraction),
    )
