"""The search of two surfaces for their least distance: what is asked of the compiled loop, and with how much work."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from math import inf

import numpy as np

from geomgen.check.bodies import Body
from geomgen.check.compiled.pairs import TOUCH, search
from geomgen.check.paths import Course
from geomgen.check.surfaces import Surface, surface_of, with_room
from geomgen.geometry.numbers import Array
from geomgen.geometry.pose import inverse, transform

PROOF_WORK = 30_000_000
"""The most tests of two boxes that one proof may take: some seconds."""
_FIGURE_WORK = {False: 20_000, True: 50_000}
"""What may go into a more exact figure, at rest and in motion."""
_FINE = 0.003
"""The fraction of a gap to which it is searched for. The descent then finds the bottom of the best place."""
_FARTHEST = 1e8
_WINDOWS = 16
"""Into how many stretches a motion is divided, in each of which an overlap is looked for."""
_NOTHING_FOUND = np.array([10 * TOUCH, 0, 0, 0, 0, -inf, 0])


@dataclass(frozen=True)
class Search:
    """Two surfaces, and the nearest that they have been seen to come."""

    a: Surface
    b: Surface
    skins: tuple[Surface, Surface]
    course: Course
    found: Array
    """The distance, the time, the three coordinates of the point, what the last run proved, and its work."""

    @staticmethod
    def of(a: Body, b: Body, course: Course, sinks: Sequence[float] = (0.0, 0.0)) -> "Search":
        first, second = map(surface_of, (a, b), sinks, course.pivots)
        skins = surface_of(a) if a.exact else first, surface_of(b) if b.exact else second
        return Search(first, second, skins, course, _NOTHING_FOUND.copy())

    @property
    def place(self) -> Array:
        """The time and the point."""
        return self.found[1:5].copy()

    def run(
        self, work: float, relative: float, slack: float = TOUCH, floor: float = 0.0, stop: float = TOUCH, row: int = 1
    ) -> float:
        """Return a distance that the surfaces are proved to keep in one row's stretch of time, or -inf.

        Row 1 is the whole motion, and row 0 its first moment. The limits are those of `compiled.pairs.search`.
        """
        first = 1 << max(row.bit_length() - 1, 0)
        share = self.course.steps / first if row else 0.0
        stretch = (row - first) * share, (row + 1 - first) * share, float(row)
        limits = float(stop), float(slack), relative, float(floor), float(work)
        surfaces = self.a, self.b, *self.skins

        def work_once() -> None:
            search(tuple(surface.tree for surface in surfaces), self.course.path, stretch, limits, self.found)

        with_room(work_once, *{*surfaces})
        return float(self.found[5])

    def buried(self) -> list[Array]:
        """Return the places where a shell of one lies inside the other at the start."""
        pose, places = self.course.poses[0], []
        for host, points, back in (
            (self.a, transform(pose, self.b.landmarks), np.eye(4)),
            (self.b, transform(inverse(pose), self.a.landmarks), pose),
        ):
            root = host.tree.nodes[0]
            points = points[((points >= root["low"]) & (points <= root["high"])).all(1)]
            if host.tree.closed and len(points):
                places += [np.r_[0, point] for point in transform(back, points[host.distances(points)[0] < 0])]
        return places

    def approach(self, tolerance: float) -> float:
        """Find the least distance within a factor of two, or a touch. Return what is proved.

        The search looks only within a reach, which grows until it holds something. That keeps it off far surfaces.
        """
        reach, limits = 4 * tolerance, {"relative": 0.5, "floor": tolerance, "stop": tolerance / 10}
        if self.course.steps:
            # Surfaces that slide cost as much at any reach, and their gap shows at the first moment.
            reach = self.found[0] = 100 * tolerance
            self.run(PROOF_WORK / 1000, row=0, **limits)
        else:
            self.found[0] = reach
        while 0 <= (proved := self.run(PROOF_WORK, row=1, **limits)) < _FARTHEST and self.found[0] == reach:
            reach = self.found[0] = max(6 * reach, 3 * proved)
        # Where that much costs too much, the verdict alone may still be proved.
        return self.keeps(tolerance) if proved < 0 and self.found[0] > tolerance else proved

    def keeps(self, gap: float) -> float:
        """Prove that the surfaces keep a gap, or find a place where they do not. Return what is proved."""
        return self.run(PROOF_WORK, relative=1.0, floor=gap)

    def sharpen(self, proved: float) -> float:
        """Close in on the least distance, for as long as that costs little. Return what is proved by then."""
        work = _FIGURE_WORK[self.course.steps > 0] + (0 if self.course.steps else min(4 * self.found[6], 1e6))
        while work > 0 and (doubt := self.found[0] - proved) > 1.5 * (fine := max(TOUCH, _FINE * self.found[0])):
            proved = max(proved, self.run(work, 0.0, max(doubt / 8, fine)))
            work = work - self.found[6] if self.found[5] > -inf else 0
        return proved

    def glance(self, below: float, slack: float) -> None:
        """Look briefly for the place where the surfaces are nearest, if that is under some distance."""
        work = _FIGURE_WORK[self.course.steps > 0] / 5 + (0 if self.course.steps else min(self.found[6], 1e5))
        self.found[0] = below
        self.run(work, 0.0, slack)

    def crossings_in_time(self) -> list[Array]:
        """Return a place where the surfaces meet for each stretch of the motion in which they do."""
        windows = [replace(self, found=_NOTHING_FOUND.copy()) for _ in range(_WINDOWS)]
        return [one.place for row, one in enumerate(windows, _WINDOWS) if one.run(PROOF_WORK / 100, 1.0, row=row) < 0]
