"""The motion of one body relative to another, as a table of poses that are close enough for linear interpolation."""

from dataclasses import dataclass
from functools import cached_property
from weakref import WeakKeyDictionary

import numpy as np

from geomgen.check.bodies import Body, Placed
from geomgen.check.compiled.layouts import Path
from geomgen.geometry.numbers import COINCIDENT, Array
from geomgen.geometry.pose import Pose, inverse, rotation, to_plane, transform, translation
from geomgen.geometry.vectors import cross, length

MIN_STEPS, MAX_STEPS = 256, 65536

_poses: WeakKeyDictionary[Placed, dict[tuple[float, float, int], Pose]] = WeakKeyDictionary()


@dataclass(frozen=True, eq=False)
class Trajectory:
    """Poses of the second body in the frame of the first, at equal steps of the input angle. Time counts the steps."""

    poses: Pose
    angles: Array
    spins: Array
    """The angles, in radians, by which a round first body was rotated about its axis to make the poses simpler."""
    error: float = 0.0
    """How far, in mm, a point can stray from the straight line between two poses."""

    @property
    def steps(self) -> int:
        """The number of steps. It is 0 for a pair at rest."""
        return len(self.poses) - 1

    @cached_property
    def path(self) -> Path:
        """The motion as the compiled loops read it."""
        poses = self.poses if self.steps else self.poses[[0, 0]]
        frames = np.ascontiguousarray(np.stack([poses, inverse(poses)])[:, :, :3].swapaxes(2, 3))
        steps = len(poses) - 1
        bends = np.zeros((2, steps, 4, 3))
        count = 1
        while count < steps:  # The motion is divided into 1, 2, 4, ... intervals.
            interval_steps = steps // count
            intervals = frames[:, :-1].reshape(2, count, -1, 4, 3)
            starts = intervals[:, :, :1]
            ends = frames[:, interval_steps::interval_steps, None]
            fractions = (np.arange(interval_steps) * count / steps)[:, None, None]
            bends[:, count : 2 * count] = abs(intervals - (starts + fractions * (ends - starts))).max(2)
            count *= 2
        return Path(frames, bends, self.steps > 0, self.pivots[0] is not None)

    @cached_property
    def pivots(self) -> tuple[Array, Array] | tuple[None, None]:
        """The point that the motion leaves in place, and the axis if it is a hinge, in the frame of each body."""
        if not self.steps:
            return None, None
        changes = (self.poses @ inverse(self.poses[0]) - np.eye(4))[:, :3].reshape(-1, 4)
        center = np.linalg.lstsq(changes[:, :3], -changes[:, 3], rcond=1e-8)[0]
        if abs(changes @ np.r_[center, 1]).max() > COINCIDENT:
            return None, None
        axis = np.linalg.svd(changes[:, :3], full_matrices=False)[2][-1]
        axis = axis * np.sign(axis.sum() + 0.1)  # With one sign for all pairs, they can use the same trees.
        if not abs(changes[:, :3] @ axis).max() < COINCIDENT / 1000:
            axis = np.zeros(3)
        back = inverse(self.poses[0])
        return np.array([center, axis]), np.array([transform(back, center), back[:3, :3] @ axis])

    def angle(self, time: float) -> float:
        """Return the input angle, in radians, at a time."""
        return float(np.interp(time, np.arange(len(self.angles)), self.angles))

    def pose(self, time: float) -> Pose:
        """Return the rigid pose of the second body at a time."""
        if not self.steps:
            return self.poses[0]
        row = min(int(time), self.steps - 1)
        pose = self.poses[row] + (time - row) * (self.poses[row + 1] - self.poses[row])
        left, _, right = np.linalg.svd(pose[:3, :3])
        pose[:3, :3] = left @ right
        return pose

    def with_spin(self, time: float, point: Array) -> Array:
        """Return a point in the first body's own frame, with the spin that was taken out put back."""
        return transform(rotation(np.interp(time, np.arange(len(self.spins)), self.spins)), point)


def at_rest(pose: Pose, angle: float = 0.0) -> Trajectory:
    """Return the trajectory of a pair that does not move, at an input angle in radians."""
    return Trajectory(pose[None], np.array([angle]), np.zeros(1))


def first_steps(angles: Array) -> int:
    """Return a power of two that divides each listed step into four at least."""
    return min(max(1 << (4 * len(angles)).bit_length(), MIN_STEPS), MAX_STEPS)


def trajectory_of(a: Placed, b: Placed, start: float, end: float, steps: int, error: float) -> Trajectory:
    """Tabulate the relative motion between two input angles, in radians.

    The steps are increased until linear interpolation is right to `error` mm, or until no more are allowed.
    """
    while True:
        poses: Pose = inverse(_pose_table(a, start, end, steps)) @ _pose_table(b, start, end, steps)
        poses, spins = _without_spin(a.body, b.body, poses)
        paths = transform(poses, b.body.corners)
        if np.ptp(paths, axis=0).max() < COINCIDENT:
            return Trajectory(poses[:1], np.array([start]), spins[:1])
        deviation = chord_error(paths)
        if not b.body.ball:
            deviation = max(deviation, chord_error(transform(inverse(poses), a.body.corners)))
        if deviation <= error or steps >= MAX_STEPS:
            return Trajectory(poses, np.linspace(start, end, steps + 1), spins, deviation)
        doublings = int(np.ceil(np.log2(deviation / error) / 2))  # The deviation falls as the square of the step.
        steps = min(steps * 2**doublings, MAX_STEPS)


def chord_error(paths: Array) -> float:
    """Return how far points can stray from the lines between their places at equal steps of time.

    On a smooth path that is an eighth of the second difference. At a sudden change of direction it can be half.
    """
    bends = length(np.diff(paths, 2, axis=0))
    return float((bends / 8).max(initial=0) + (abs(np.diff(bends, axis=0)) / 2).max(initial=0))


def _pose_table(placed: Placed, start: float, end: float, steps: int) -> Pose:
    tables = _poses.setdefault(placed, {})
    if (start, end, steps) not in tables:
        if len(tables) > 3:
            tables.clear()
        tables[start, end, steps] = placed.poses(np.linspace(start, end, steps + 1))
    return tables[start, end, steps]


def _without_spin(a: Body, b: Body, poses: Pose) -> tuple[Pose, Array]:
    """Take out the spin of round bodies and of a ball. It changes nothing, and surfaces that slide are slow to test."""
    spins: Array = np.zeros(len(poses))
    if a.round and (b.round or b.ball):
        places = to_plane(transform(poses, b.box.mean(0)[None])[:, 0] if b.ball else poses[:, :3, 3])
        if abs(places).min() > b.size / 10:
            spins = np.unwrap(np.angle(places / places[0]))
            poses = rotation(-spins) @ poses
    if b.ball:
        return translation(*(transform(poses, b.ball.center[None])[:, 0] - b.ball.center).T), spins
    axes = poses[:, :3, 2]
    if b.round and (axes @ axes[0]).min() > -0.5:
        # The shortest rotation from the first direction of the axis, by Rodrigues' formula.
        sines = cross(axes[:1], axes)[:, None]
        cosines = (axes @ axes[0])[:, None, None]
        first = poses[:1, :3, :3].swapaxes(1, 2)
        rotated = first + cross(sines, first) + cross(sines, cross(sines, first)) / (1 + cosines)
        poses = poses.copy()
        poses[:, :3, :3] = rotated.swapaxes(1, 2)
    return poses, spins
