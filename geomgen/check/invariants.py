"""What a motion keeps, which rules triangles out for the whole of it.

A plane motion keeps each point's height, a ball joint its distance from the center, and a hinge both. Triangles that
differ in one of these by some length never come nearer than that. So go the surfaces that slide on each other, which
are the slowest to tell apart.
"""

from collections.abc import Callable

import numpy as np

from geomgen.check.bodies import Core, Flags
from geomgen.check.nearest import blend, closest_weights
from geomgen.geometry.numbers import COINCIDENT, Array
from geomgen.geometry.pose import IDENTITY, Pose, move
from geomgen.geometry.vectors import length

Invariant = Callable[[Array], Array]
"""From the corners of triangles, the least and the most of a measure on each: two rows."""

_BLOCK = 20_000


def invariants(poses: Pose, corners: Array) -> list[Invariant]:
    """Of a body that takes the poses, and lies within the box of the corners."""
    changes = (poses @ np.linalg.inv(poses[0]) - np.eye(4))[:, :3]
    axis = np.linalg.svd(np.hstack([*changes]), full_matrices=False)[0][:, -1]
    center = np.linalg.lstsq(changes[..., :3].reshape(-1, 3), -changes[..., 3].ravel(), rcond=1e-9)[0]
    paths = move(poses, corners)
    level = np.ptp(paths @ axis, axis=0).max() < COINCIDENT
    across = np.eye(3) - level * np.outer(axis, axis)
    centered = np.ptp(length((paths - center) @ across), axis=0).max() < COINCIDENT

    def heights(triangles: Array) -> Array:
        return np.sort(triangles @ axis).T[::2]

    def radii(triangles: Array) -> Array:
        rays = (triangles - center) @ across
        nearest = blend(closest_weights(rays, np.zeros((len(rays), 3))), rays)
        return np.stack([length(nearest), length(rays).max(1)])

    return [measure for measure, kept in ((heights, level), (radii, centered)) if kept]


def within_reach(a: Core, b: Core, pose: Pose, measures: list[Invariant], reach: float) -> tuple[Core, Core]:
    """The pieces of two cores that may come so near each other. The pose is any that the second takes."""
    ranges = [(_ranges(measure, a, IDENTITY), _ranges(measure, b, pose)) for measure in measures]
    of_a, of_b = np.arange(len(a.triangles)), np.arange(len(b.triangles))
    # Once a pin's head has gone by its height, its shank can go by its radius.
    for first, second in 2 * ranges:
        of_a = of_a[_overlap(first[:, of_a], second[:, of_b], reach)]
        of_b = of_b[_overlap(second[:, of_b], first[:, of_a], reach)]
    return a.piece(of_a), b.piece(of_b)


def _ranges(measure: Invariant, core: Core, pose: Pose) -> Array:
    vertices, triangles = move(pose, core.sunk[0]), core.sunk[1]
    blocks = np.array_split(triangles, len(triangles) // _BLOCK + 1)
    return np.hstack([measure(vertices[block]) for block in blocks])


def _overlap(ranges: Array, others: Array, reach: float) -> Flags:
    """For each range, whether any of the others is within reach."""
    lows, highs = others[:, others[0].argsort()]
    highest = np.r_[-np.inf, np.maximum.accumulate(highs)]
    return highest[np.searchsorted(lows, ranges[1] + reach, "right")] >= ranges[0] - reach
