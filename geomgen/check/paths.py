"""The motion of one body as seen from another, as a table of poses so close that straight lines can join them."""

from dataclasses import dataclass
from functools import cached_property
from weakref import WeakKeyDictionary

import numpy as np

from geomgen.check.bodies import Body, Placed
from geomgen.check.compiled.layouts import Path
from geomgen.geometry.numbers import COINCIDENT, Array
from geomgen.geometry.pose import Pose, inverse, rotation, to_plane, transform, translation
from geomgen.geometry.vectors import cross, length

FEWEST_STEPS, MOST_STEPS = 256, 65536

_poses: WeakKeyDictionary[Placed, dict[tuple[float, float, int], Pose]] = WeakKeyDictionary()


@dataclass(frozen=True, eq=False)
class Course:
    """Poses of the second body in the frame of the first, at equal steps of the input angle. Time counts the steps."""

    poses: Pose
    angles: Array
    spins: Array
    """By how much a round first body was turned about its axis to make the poses simpler."""
    error: float = 0.0
    """How far, in mm, a point can stray from the straight line between two poses."""

    @property
    def steps(self) -> int:
        return len(self.poses) - 1

    @cached_property
    def path(self) -> Path:
        poses = self.poses if self.steps else self.poses[[0, 0]]
        frames = np.ascontiguousarray(np.stack([poses, inverse(poses)])[:, :, :3].swapaxes(2, 3))
        steps = len(poses) - 1
        bends, rows = np.zeros((2, steps, 4, 3)), 1
        while rows < steps:
            stretches, ends = frames[:, :-1].reshape(2, rows, -1, 4, 3), frames[:, steps // rows :: steps // rows, None]
            fractions = (np.arange(steps // rows) * rows / steps)[:, None, None]
            lines = stretches[:, :, :1] + fractions * (ends - stretches[:, :, :1])
            bends[:, rows : 2 * rows] = abs(stretches - lines).max(2)
            rows *= 2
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
        axis = axis * np.sign(axis.sum() + 0.1) * (abs(changes[:, :3] @ axis).max() < COINCIDENT / 1000)
        back = inverse(self.poses[0])
        return np.array([center, axis]), np.array([transform(back, center), back[:3, :3] @ axis])

    def angle(self, time: float) -> float:
        return float(np.interp(time, np.arange(len(self.angles)), self.angles))

    def pose(self, time: float) -> Pose:
        if not self.steps:
            return self.poses[0]
        row = min(int(time), self.steps - 1)
        pose = self.poses[row] + (time - row) * (self.poses[row + 1] - self.poses[row])
        left, _, right = np.linalg.svd(pose[:3, :3])
        pose[:3, :3] = left @ right
        return pose

    def own_point(self, time: float, point: Array) -> Array:
        """Return where a point lies in the first body as that really turns."""
        return transform(rotation(np.interp(time, np.arange(len(self.spins)), self.spins)), point)


def at_rest(pose: Pose, angle: float = 0.0) -> Course:
    return Course(pose[None], np.array([angle]), np.zeros(1))


def first_steps(angles: Array) -> int:
    """Return a power of two that divides each listed step into four at least."""
    return min(max(1 << (4 * len(angles)).bit_length(), FEWEST_STEPS), MOST_STEPS)


def course_of(a: Placed, b: Placed, start: float, end: float, steps: int, error: float) -> Course:
    """Take more steps until the lines between the poses are right to the error, or no more steps are allowed."""
    while True:
        poses: Pose = inverse(_table(a, start, end, steps)) @ _table(b, start, end, steps)
        poses, spins = _without_spin(a.body, b.body, poses)
        paths = [transform(poses, b.body.corners)] + [transform(inverse(poses), a.body.corners)] * (not b.body.ball)
        if np.ptp(paths[0], axis=0).max() < COINCIDENT:
            return Course(poses[:1], np.array([start]), spins[:1])
        stray = max(map(straying, paths))
        if stray <= error or steps >= MOST_STEPS:
            return Course(poses, np.linspace(start, end, steps + 1), spins, stray)
        steps = min(steps << int(np.ceil(np.log2(stray / error) / 2)), MOST_STEPS)


def straying(paths: Array) -> float:
    """Return how far points can stray from the lines between their places at equal steps of time.

    On a smooth path that is an eighth of the second difference. At a sudden change of direction it can be half.
    """
    bends = length(np.diff(paths, 2, axis=0))
    return float((bends / 8).max(initial=0) + (abs(np.diff(bends, axis=0)) / 2).max(initial=0))


def _table(one: Placed, start: float, end: float, steps: int) -> Pose:
    tables = _poses.setdefault(one, {})
    if (start, end, steps) not in tables:
        if len(tables) > 3:
            tables.clear()
        tables[start, end, steps] = one.poses(np.linspace(start, end, steps + 1))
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
        sines, cosines, first = (
            cross(axes[:1], axes)[:, None],
            (axes @ axes[0])[:, None, None],
            poses[:1, :3, :3].swapaxes(1, 2),
        )
        poses = poses.copy()
        poses[:, :3, :3] = (first + cross(sines, first) + cross(sines, cross(sines, first)) / (1 + cosines)).swapaxes(
            1, 2
        )
    return poses, spins
