"""The input angle at which two moving bodies are worst off: quick tests at many angles, then a search."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from geomgen.check.bodies import Placed
from geomgen.check.cropping import Cores, are_large, local_gap, worth_following
from geomgen.check.screening import ball_gaps, box_gaps, core_gap, cores_meet, have_triangles, travel, wrap_gaps
from geomgen.check.separation import Separation, rough_separation, separation
from geomgen.geometry.numbers import Array
from geomgen.geometry.pose import Pose

_FEWEST_ANGLES = 48
_MOST_ANGLES = 360
_WIDE = 100
"""In tolerances."""
_GOLDEN = (3 - 5**0.5) / 2


@dataclass(frozen=True)
class Course:
    """Two bodies through their motion."""

    a: Placed
    b: Placed
    angles: Array
    between: bool
    """Whether the motion is known between those angles."""
    tolerance: float
    clearance: float
    effort: int
    """How many costly measurements to spread over the motion. As many again close in on the worst."""

    def worst(self) -> tuple[float, Separation]:
        a, b = self.a.body, self.b.body
        grid = self._divided(np.ceil(_FEWEST_ANGLES / max(len(self.angles) - 1, 1)))
        grid = self._distinct(grid)
        if a.ball or b.ball:
            at = max(grid, self._dense(0), key=len) if len(grid) > 1 else grid
            angle = self._search(lambda poses: ball_gaps(a, b, poses), at)
        else:
            angle, nearest = self._of_cores(grid)
            if nearest and not (a.error or b.error):
                return angle, nearest
        return angle, separation(a, b, self._pose(angle), self.tolerance, self.clearance)

    def _of_cores(self, grid: Array) -> tuple[float, Separation | None]:
        """The worst angle, and the gap there unless the bodies collide."""
        cores = self.a.body.core(self.tolerance / 2), self.b.body.core(self.tolerance / 2)
        if are_large(cores) and (wide := self._wide_gap(cores)):
            return wide
        poses = self._poses(self._divided(self._most) if len(grid) > 1 else grid)
        cores, start = worth_following(cores, poses, self.tolerance)
        if len(hits := self._hits(cores, grid)):
            return self._deepest(hits, grid), None
        if not have_triangles(cores):
            return float(grid[0]), start
        angle, nearest = self._nearest(cores, grid)
        # A part can strike another and pass on between two angles, and a steady gap elsewhere would hide that.
        dense = self._dense(nearest.distance) if len(grid) > 1 else grid
        more = np.sort(np.r_[angle, dense if len(dense) > len(grid) and self._apart(nearest) else []])
        if len(hits := self._hits(cores, more)):
            return self._deepest(hits, grid), None
        return (float(grid[0]), start) if start and start.distance < nearest.distance else (angle, nearest)

    def _wide_gap(self, cores: Cores) -> tuple[float, Separation] | None:
        """Where even the wraps stay well apart, they tell the worst angle and place."""
        (a, b), wide = (core.body for core in cores), _WIDE * self.tolerance + self.clearance
        if not (a.wrap and b.wrap) or wrap_gaps(a, b, self._poses(self.angles[:1]))[0] < wide:
            return None
        angle, rough = replace(self, a=replace(self.a, body=a.wrap), b=replace(self.b, body=b.wrap)).worst()
        found = local_gap(cores, self._pose(angle)) if rough.distance > wide else None
        return (angle, found) if found else None

    def _apart(self, nearest: Separation) -> bool:
        """Whether many more tests will cost little: surfaces that touch are slow to tell apart."""
        small = min(len(one.body.triangles) for one in (self.a, self.b)) < 1000
        return small or nearest.distance > 2 * self.tolerance

    def _poses(self, angles: Array) -> Pose:
        return np.linalg.inv(self.a.poses(angles)) @ self.b.poses(angles)

    def _pose(self, angle: float) -> Pose:
        return self._poses(np.array([angle]))[0]

    @property
    def _most(self) -> int:
        """Into how many parts a step between the listed angles may be divided."""
        return max(_MOST_ANGLES // len(self.angles), 2)

    def _distinct(self, angles: Array) -> Array:
        """Less those at which the bodies stand as they did before. The spin of a round body changes nothing."""
        poses = self._poses(angles)
        views = [poses, *[poses[..., 2:]] * self.b.body.round, *[np.linalg.inv(poses)[..., 2:]] * self.a.body.round]
        firsts = (np.unique(view.round(8).reshape(len(angles), -1) + 0.0, True, axis=0)[1] for view in views)
        return angles[np.sort(min(firsts, key=len))]

    def _divided(self, parts: Array | float) -> Array:
        steps = np.r_[0, np.cumsum(np.broadcast_to(parts if self.between else 1, len(self.angles) - 1))]
        return np.interp(np.arange(steps[-1] + 1), steps, self.angles)

    def _dense(self, gap: float) -> Array:
        """Angles between which the bodies move too little to close a gap, or by a small share of the smaller's size."""
        a, b = self.a.body, self.b.body
        stride = max(2 * gap, min(a.size, b.size) / (8 if a.ball or b.ball else 80))
        wanted = travel(a, b, self._poses(self.angles)) / stride
        return self._divided(np.ceil(np.clip(wanted, 1, self._most)))

    def _hits(self, cores: Cores, angles: Array) -> Array:
        return angles[cores_meet(*cores, self._poses(angles))]

    def _deepest(self, hits: Array, grid: Array) -> float:
        def depths(poses: Pose) -> Array:
            return np.array([rough_separation(self.a.body, self.b.body, pose) for pose in poses])

        return self._search(depths, _some(hits, self.effort)) if len(grid) > 1 else grid[0]

    def _nearest(self, cores: Cores, grid: Array) -> tuple[float, Separation]:
        a, b = self.a.body, self.b.body

        def gap(angle: float) -> Separation:
            return core_gap(*cores, self._pose(angle))

        def gaps(poses: Pose) -> Array:
            return np.array([core_gap(*cores, pose).distance for pose in poses])

        if len(grid) == 1:
            return grid[0], gap(grid[0])
        bounds = box_gaps(a, b, self._poses(grid))
        if bounds.max() > 0:
            grid = grid[bounds <= max(gap(grid[bounds.argmin()]).distance, bounds.min())]
        spread = _some(grid, self.effort)
        # Sleeves that turn in each other keep one gap all round, which is the slowest kind to measure finely.
        rough = wrap_gaps(a, b, self._poses(spread))
        steady = (
            len(spread) > 4 and rough.min() > self.clearance and np.ptp(rough) < min(a.slack + b.slack, rough.min())
        )
        angle = float(spread[rough.argmin()]) if steady else self._search(gaps, spread)
        found = gap(angle)
        if not self.clearance or (spare := found.distance - self.clearance) <= -self.tolerance:
            return angle, found
        # A steady gap could hide a near miss, which a demanded clearance makes a fault.
        angle = self._search(gaps, np.union1d(angle, self._dense(spare)))
        return angle, gap(angle)

    def _search(self, measure: Callable[[Pose], Array], at: Array) -> float:
        """Where a measure is least: at some angles, and then between the neighbors of the best by golden sections."""
        values = measure(self._poses(at))
        index = int(values.argmin())
        best, least = float(at[index]), float(values[index])
        # A running gap that varies by no more than the meshes' error has no worst angle to close in on.
        noise = self.tolerance / (2 if least > self.clearance + 2 * self.tolerance else 100)
        if not self.between or len(self.angles) < 2 or (len(at) > 4 and np.ptp(values) < noise):
            return best
        step = float(np.median(np.diff(at)) if len(at) > 1 else np.diff(self.angles).max() / 2)
        low, high = max(best - step, float(self.angles[0])), min(best + step, float(self.angles[-1]))
        for _ in range(self.effort):
            trial = best + _GOLDEN * (high - best if high - best > best - low else low - best)
            if (value := float(measure(self._poses(np.array([trial])))[0])) < least:
                low, high = (best, high) if trial > best else (low, best)
                best, least = trial, value
            else:
                low, high = (low, trial) if trial > best else (trial, high)
        return best


def _some(angles: Array, count: int) -> Array:
    return angles[np.unique(np.linspace(0, len(angles) - 1, count).round().astype(int))]
