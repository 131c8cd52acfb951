"""The frames of the viewer's motion. Each has calculated poses, because a blend of two could show a false overlap."""

from collections.abc import Callable, Iterable
from math import tau

import numpy as np

from geomgen.geometry.numbers import COINCIDENT, Array
from geomgen.model.mechanism import Mechanism

STEPS_PER_TURN = 720
MIN_STEPS = 90
MAX_STEPS = 2880
MAX_POSES = 100_000
"""The greatest number of poses in an animation, for all instances together."""
BENDING_SAMPLES = 40
MAX_MODES = 16
_GOLDEN_RATIO = (5**0.5 - 1) / 2


def frame_angles(mechanism: Mechanism, extra_angles: Iterable[float]) -> Array:
    """Return the input angle of each frame in radians, with some extra angles among them.

    They cover the mechanism's own range, or a whole turn if that is more and all parts turn steadily.
    """
    start = float(mechanism.input_angles.min())
    span = float(np.ptp(mechanism.input_angles))
    if span < tau and _turns_steadily(mechanism):
        span = tau
    steps = min(round(span / tau * STEPS_PER_TURN), MAX_STEPS, MAX_POSES // len(mechanism.instances))
    angles = np.linspace(start, start + span, max(steps, MIN_STEPS) + 1)
    return np.unique(np.r_[angles, list(extra_angles)].round(9))


def bending(
    flex: Callable[[Array, float], Array], points: Array, angles: Array, tolerance: float
) -> tuple[Array, Array]:
    """Return a few modes of bending, and their weights at each input angle in radians.

    The weighted sum of the modes is the displacement of the points, within a tolerance in mm.
    """
    # Steps of the golden ratio do not repeat with any period of the motion.
    sample_angles = angles[0] + np.ptp(angles) * (np.arange(BENDING_SAMPLES) * _GOLDEN_RATIO % 1)
    displacements = _displacements(flex, points, sample_angles)
    principal_directions = np.linalg.eigh(displacements @ displacements.T)[1].T[::-1]
    found = []
    remainder = displacements
    for direction in principal_directions[:MAX_MODES]:
        found.append(direction @ displacements)
        remainder = remainder - np.outer(direction, found[-1])
        if abs(remainder).max() <= tolerance:
            break
    modes = np.reshape(found, (len(found), -1, 3))
    # A few of the points are enough to find the weights.
    chosen = np.random.default_rng(0).permutation(len(points))[:400]
    at_chosen = _displacements(flex, points[chosen], angles)
    weights = np.linalg.lstsq(modes[:, chosen].reshape(len(modes), -1).T, at_chosen.T)[0].T
    return modes, weights


def _displacements(flex: Callable[[Array, float], Array], points: Array, angles: Array) -> Array:
    return np.array([(flex(points, angle) - points).ravel() for angle in angles])


def _turns_steadily(mechanism: Mechanism) -> bool:
    """Return whether the motion can go on past its range. A rack would run out, and a rocker is never steady."""
    angles = np.linspace(mechanism.input_angles.min(), mechanism.input_angles.max(), 12)
    for instance in mechanism.instances:
        steps = np.diff(instance.poses(angles)[:, :3], axis=0)
        rotations = np.linalg.norm(steps[..., :3], axis=(1, 2))
        travels = np.linalg.norm(steps[..., 3], axis=1)
        slides = travels.max() > COINCIDENT and np.ptp(steps[..., 3], axis=0).max() < COINCIDENT
        if slides or max(np.ptp(rotations), np.ptp(travels)) > COINCIDENT:
            return False
    return True
