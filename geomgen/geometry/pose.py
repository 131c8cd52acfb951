"""Rigid motions as 4 x 4 matrices, which `@` composes. Arrays of arguments give arrays of poses."""

import numpy as np
from numpy.typing import ArrayLike

from geomgen.geometry.numbers import Array, Plane

Pose = Array

IDENTITY: Pose = np.eye(4)


def rotation(angle: ArrayLike, axis: ArrayLike = (0, 0, 1)) -> Pose:
    """Return the right-handed rotation by an angle in radians about an axis through the origin."""
    direction = np.asarray(axis, float) / np.linalg.norm(np.asarray(axis, float))
    cross = np.zeros((4, 4))
    cross[:3, :3] = np.cross(np.eye(3), direction)
    angles = np.asarray(angle, float)[..., None, None]
    return IDENTITY + np.sin(angles) * cross + (1 - np.cos(angles)) * (cross @ cross)


UPSIDE_DOWN: Pose = rotation(np.pi, (1, 0, 0))
"""Half a turn about X, which turns a part over."""


def translation(x: ArrayLike = 0, y: ArrayLike = 0, z: ArrayLike = 0) -> Pose:
    """Return the translation by x, y and z in mm."""
    offset = np.stack(np.broadcast_arrays(x, y, z), -1)
    poses = np.tile(IDENTITY, (*offset.shape[:-1], 1, 1))
    poses[..., :3, 3] = offset
    return poses


def inverse(poses: Pose) -> Pose:
    """Return the inverse of each rigid motion."""
    inverses = np.zeros(poses.shape)
    inverses[..., :3, :3] = poses[..., :3, :3].swapaxes(-1, -2)
    inverses[..., :3, 3] = -(inverses[..., :3, :3] @ poses[..., :3, 3:])[..., 0]
    inverses[..., 3, 3] = 1
    return inverses


def powers(step: Pose, count: int) -> Pose:
    """Return the poses that result from taking a step 0, 1, ... `count - 1` times."""
    poses = IDENTITY[None]
    while len(poses) < count:
        poses = np.concatenate([poses, poses[-1] @ step @ poses])
    return poses[:count]


def transform(pose: Pose, points: Array) -> Array:
    """Move points of shape (..., 3) by one pose, or points of shape (n, 3) by each of many poses."""
    moved = points @ np.swapaxes(pose[..., :3, :3], -1, -2)
    if pose.ndim == 2:
        return moved + pose[:3, 3]
    return moved + pose[..., None, :3, 3]


def to_space(points: Plane, z: ArrayLike = 0) -> Array:
    """Return 3D points, of shape (..., 3), from points x + iy and their height z."""
    space = np.empty((*np.broadcast(points, z).shape, 3))
    space[..., 0], space[..., 1], space[..., 2] = points.real, points.imag, z
    return space


def to_plane(points: Array) -> Plane:
    """Return x + iy of 3D points."""
    return points[..., 0] + 1j * points[..., 1]
