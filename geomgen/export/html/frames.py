"""The slider's stops. Each shows true poses: a blend of two could show an overlap that is not there."""

from collections.abc import Callable, Iterable
from math import tau

import numpy as np

from geomgen.geometry.numbers import COINCIDENT, Array
from geomgen.model.mechanism import Mechanism

STEPS_PER_TURN = 720
FEWEST_STEPS, MOST_STEPS = 90, 2880
MOST_POSES = 100_000
"""Of all instances together."""
BENDING_SAMPLES, MOST_MODES = 40, 16


def frame_angles(mechanism: Mechanism, also: Iterable[float]) -> Array:
    """Input angles over the mechanism's own range, or over a whole turn where it plainly runs on."""
    start, span = float(mechanism.input_angles.min()), float(np.ptp(mechanism.input_angles))
    if span < tau and _runs_on(mechanism):
        span = tau
    most = min(MOST_STEPS, MOST_POSES // len(mechanism.instances))
    steps = max(min(round(span / tau * STEPS_PER_TURN), most), FEWEST_STEPS)
    return np.unique(np.r_[np.linspace(start, start + span, steps + 1), [*also]].round(9))


def _runs_on(mechanism: Mechanism) -> bool:
    """Whether all turns steadily. A rack would run out, and a linkage that stops short of a turn is never steady."""
    angles = np.linspace(mechanism.input_angles.min(), mechanism.input_angles.max(), 12)
    for instance in mechanism.instances:
        steps = np.diff(instance.poses(angles)[:, :3], axis=0)
        turning, travel = np.linalg.norm(steps[..., :3], axis=(1, 2)), np.linalg.norm(steps[..., 3], axis=1)
        slides = travel.max() > COINCIDENT and np.ptp(steps[..., 3], axis=0).max() < COINCIDENT
        if slides or max(np.ptp(turning), np.ptp(travel)) > COINCIDENT:
            return False
    return True


def bending(
    flex: Callable[[Array, float], Array], points: Array, angles: Array, tolerance: float
) -> tuple[Array, Array]:
    """A few shapes, and for each angle the weights by which they add up to the points' displacement."""
    # Steps of the golden ratio fall in with no period of the motion.
    samples = angles[0] + np.ptp(angles) * (np.arange(BENDING_SAMPLES) * (5**0.5 - 1) / 2 % 1)
    moves = np.array([(flex(points, angle) - points).ravel() for angle in samples])
    modes, left = [], moves
    for mixture in np.linalg.eigh(moves @ moves.T)[1].T[::-1][:MOST_MODES]:
        modes.append(mixture @ moves)
        left = left - np.outer(mixture, modes[-1])
        if abs(left).max() <= tolerance:
            break
    shapes = np.reshape(modes, (len(modes), -1, 3))
    probes = np.random.default_rng(0).permutation(len(points))[:400]
    probed = np.array([(flex(points[probes], angle) - points[probes]).ravel() for angle in angles])
    return shapes, np.linalg.lstsq(shapes[:, probes].reshape(len(modes), -1).T, probed.T)[0].T
