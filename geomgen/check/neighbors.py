"""Which pairs of an assembly are near enough to be worth measuring, and which of them stand alike."""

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
    """Sweep over the boxes round the whole motion. Then, for two that move in step, compare the boxes of each step."""
    if len(placed) < 2:
        return
    steps = cache(lambda one: _step_boxes(one, one.angles))
    whole = [steps(one) if one.cycle is None else _step_boxes(one, one.cycle) for one in placed]
    lows, highs = np.array([low.min(0) for low, _ in whole]), np.array([high.max(0) for _, high in whole]) + margin
    axis = (lows.std(0) / (highs - lows).mean(0)).argmax()
    order = np.argsort(lows[:, axis], kind="stable")
    ends = np.searchsorted(lows[order, axis], highs[order, axis])
    found = []
    for rank, i in enumerate(order):
        others = order[rank + 1 : ends[rank]]
        others = others[((lows[others] < highs[i]) & (lows[i] < highs[others])).all(1)]
        found += [(min(i, j), max(i, j)) for j in others]
    for a, b in ((placed[i], placed[j]) for i, j in sorted(found)):
        if a.periodic and b.periodic:
            (low, high), (other_low, other_high) = steps(a), steps(b)
            if not (np.maximum(low - other_high, other_low - high) < margin).all(1).any():
                continue
        yield a, b


def shared_angles(a: Placed, b: Placed) -> Array | None:
    """Return the input angles through which a pair must go, or None if both stand still."""
    if a.periodic and b.periodic:
        return a.angles
    ranges = [one.angles if one.cycle is None else one.cycle for one in (a, b)]
    return max((angles for angles in ranges if angles is not None), key=np.ptp, default=None)


def likeness(a: Placed, b: Placed) -> Hashable:
    """Return a key that is equal for pairs of the same bodies in the same places, as seen from the first."""
    angles = shared_angles(a, b)
    at = _AT_REST if angles is None else np.r_[angles, angles[:-1] + 0.37 * np.diff(angles)]
    corners = transform(np.linalg.solve(a.poses(at), b.poses(at)), b.body.corners)
    return a.body, b.body, a.flex, b.flex, (corners.round(6) + 0.0).tobytes()


def _step_boxes(one: Placed, angles: Array | None) -> tuple[Array, Array]:
    """Return the low and the high corner of a box round each step of the motion."""
    at = (
        _AT_REST
        if angles is None
        else np.interp(np.arange(_STEPS * (len(angles) - 1) + 1) / _STEPS, np.arange(len(angles)), angles)
    )
    points, pad = (one.body.ball.center[None], one.body.ball.radius) if one.body.ball else (one.body.corners, 0.0)
    if one.flex:
        # Where a wave runs round a body, no point goes much farther than the farthest does at any one angle.
        pad += 2 * float(length(one.flex(one.body.vertices, float(at[0])) - one.body.vertices).max())
    paths = transform(one.poses(at), points)
    low, high = paths.min(1) - pad, paths.max(1) + pad
    if len(at) < 2:
        return low, high
    bend = abs(np.diff(paths, 2, axis=0)).max((0, 1)) / 2
    return np.minimum(low[1:], low[:-1]) - bend, np.maximum(high[1:], high[:-1]) + bend
