"""Which pairs of an assembly are near enough to be measured, and which of them are in the same relative position."""

from collections.abc import Hashable, Iterator, Sequence
from functools import cache

import numpy as np

from geomgen.check.bodies import Placed
from geomgen.geometry.numbers import Array
from geomgen.geometry.pose import transform
from geomgen.geometry.vectors import length

_AT_REST = np.zeros(1)
_STEPS = 4
"""Into how many parts each listed step is divided for the boxes."""


def near_pairs(placed: Sequence[Placed], margin: float) -> Iterator[tuple[Placed, Placed]]:
    """Yield the pairs whose bounding boxes come within a margin, in mm, of each other.

    A sweep over the boxes around each body's whole motion finds the candidates. For two bodies that move in step, the
    boxes of each step are then compared too.
    """
    if len(placed) < 2:
        return
    step_boxes = cache(lambda item: _step_boxes(item, item.angles))
    cycle_boxes = [step_boxes(item) if item.cycle is None else _step_boxes(item, item.cycle) for item in placed]
    lows = np.array([low.min(0) for low, _ in cycle_boxes])
    highs = np.array([high.max(0) for _, high in cycle_boxes]) + margin
    axis = (lows.std(0) / (highs - lows).mean(0)).argmax()
    order = np.argsort(lows[:, axis], kind="stable")
    ends = np.searchsorted(lows[order, axis], highs[order, axis])
    candidates = []
    for rank, i in enumerate(order):
        others = order[rank + 1 : ends[rank]]
        others = others[((lows[others] < highs[i]) & (lows[i] < highs[others])).all(1)]
        candidates += [(min(i, j), max(i, j)) for j in others]
    for i, j in sorted(candidates):
        a, b = placed[i], placed[j]
        if a.periodic and b.periodic:
            low, high = step_boxes(a)
            other_low, other_high = step_boxes(b)
            if not (np.maximum(low - other_high, other_low - high) < margin).all(1).any():
                continue
        yield a, b


def shared_angles(a: Placed, b: Placed) -> Array | None:
    """Return the input angles, in radians, through which a pair must go, or None if both stand still."""
    if a.periodic and b.periodic:
        return a.angles
    ranges = [item.angles if item.cycle is None else item.cycle for item in (a, b)]
    return max((angles for angles in ranges if angles is not None), key=np.ptp, default=None)


def pair_key(a: Placed, b: Placed) -> Hashable:
    """Return a key that is equal for pairs of the same bodies in the same places, as seen from the first."""
    angles = shared_angles(a, b)
    sampled_angles = _AT_REST
    if angles is not None:  # Two motions that agree at the listed angles could still differ between them.
        sampled_angles = np.r_[angles, angles[:-1] + 0.37 * np.diff(angles)]
    corners = transform(np.linalg.solve(a.poses(sampled_angles), b.poses(sampled_angles)), b.body.corners)
    return a.body, b.body, a.flex, b.flex, (corners.round(6) + 0.0).tobytes()


def _step_boxes(item: Placed, angles: Array | None) -> tuple[Array, Array]:
    """Return the low and the high corner of a box round each step of the motion."""
    sampled_angles = _AT_REST
    if angles is not None:
        sampled_angles = np.interp(np.arange(_STEPS * (len(angles) - 1) + 1) / _STEPS, np.arange(len(angles)), angles)
    if item.body.ball:
        points, pad = item.body.ball.center[None], item.body.ball.radius
    else:
        points, pad = item.body.corners, 0.0
    if item.flex:
        # Where a wave runs round a body, no point goes much farther than the farthest does at any one angle.
        pad += 2 * float(length(item.flex(item.body.vertices, float(sampled_angles[0])) - item.body.vertices).max())
    paths = transform(item.poses(sampled_angles), points)
    low, high = paths.min(1) - pad, paths.max(1) + pad
    if len(sampled_angles) < 2:
        return low, high
    bend = abs(np.diff(paths, 2, axis=0)).max((0, 1)) / 2
    return np.minimum(low[1:], low[:-1]) - bend, np.maximum(high[1:], high[:-1]) + bend
