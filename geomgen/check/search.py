"""The search for the smallest distance between two surfaces. It sets the goals and the effort of the compiled loop."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from math import inf

import numpy as np

from geomgen.check.bodies import Body
from geomgen.check.compiled.pairs import TOUCH, search
from geomgen.check.paths import Trajectory
from geomgen.check.surfaces import InsetSurface, surface_of, with_room
from geomgen.geometry.numbers import Array
from geomgen.geometry.pose import inverse, transform

PROOF_WORK = 30_000_000
"""The most tests of two boxes that one proof may take: some seconds."""
_REFINING_WORK_AT_REST = 20_000
_REFINING_WORK_IN_MOTION = 50_000
"""The tests that may be spent on a more exact figure, once the verdict is known."""
_RELATIVE_ACCURACY = 0.003
"""The search finds a gap to this fraction of itself. The descent then finds the exact minimum at the best place."""
_MAX_DISTANCE = 1e8
_WINDOWS = 16
"""A motion is divided into this many intervals, and an overlap is looked for in each of them."""
_NOTHING_FOUND = np.array([10 * TOUCH, 0, 0, 0, 0, -inf, 0])


@dataclass(frozen=True)
class Search:
    """Two surfaces in relative motion, and the smallest distance between them that is known so far, in mm."""

    a: InsetSurface
    b: InsetSurface
    skins: tuple[InsetSurface, InsetSurface]
    """The surfaces of the same two bodies, not sunk."""
    trajectory: Trajectory
    state: Array
    """The compiled loop updates this. The properties below name its entries."""

    @staticmethod
    def of(a: Body, b: Body, trajectory: Trajectory, sinks: Sequence[float] = (0.0, 0.0)) -> "Search":
        """Start a search of two bodies' surfaces. `sinks` says how far each lies under its body's skin, in mm."""
        first, second = map(surface_of, (a, b), sinks, trajectory.pivots)
        skin_a = surface_of(a) if a.exact else first
        skin_b = surface_of(b) if b.exact else second
        return Search(first, second, (skin_a, skin_b), trajectory, _NOTHING_FOUND.copy())

    @property
    def distance(self) -> float:
        """The smallest distance that was found. The search does not look at anything farther."""
        return float(self.state[0])

    @property
    def place(self) -> Array:
        """The time and the point of that distance."""
        return self.state[1:5].copy()

    @property
    def last_proved(self) -> float:
        """The lower bound that the last run proved, or -inf if it ended early."""
        return float(self.state[5])

    @property
    def last_work(self) -> float:
        """The number of tests that the last run made."""
        return float(self.state[6])

    def run(
        self, work: float, relative: float, slack: float = TOUCH, floor: float = 0.0, stop: float = TOUCH, row: int = 1
    ) -> float:
        """Return a distance that the surfaces are proved to keep in one row's interval of time, or -inf.

        Row 1 is the whole motion, and row 0 its first moment. The limits are those of `compiled.pairs.search`.
        """
        first_row = 1 << max(row.bit_length() - 1, 0)
        duration = self.trajectory.steps / first_row if row else 0.0
        interval = (row - first_row) * duration, (row + 1 - first_row) * duration, float(row)
        limits = float(stop), float(slack), relative, float(floor), float(work)
        surfaces = self.a, self.b, *self.skins

        def work_once() -> None:
            search(tuple(surface.tree for surface in surfaces), self.trajectory.path, interval, limits, self.state)

        with_room(work_once, *set(surfaces))
        return self.last_proved

    def buried(self) -> list[Array]:
        """Return the places where a shell of one surface lies inside the other at the start of the motion."""
        pose = self.trajectory.poses[0]
        places = []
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
        """Find the smallest distance within a factor of two, or find a touch. Return the distance that is proved.

        The search looks only within a reach, which grows until it holds something. That keeps it off far surfaces.
        """
        limits = {"relative": 0.5, "floor": tolerance, "stop": tolerance / 10}
        reach = (100 if self.trajectory.steps else 4) * tolerance
        self._look_within(reach)
        if self.trajectory.steps:
            # Surfaces that slide cost as much at any reach, and their gap shows at the first moment.
            self.run(PROOF_WORK / 1000, row=0, **limits)
        while True:
            proved = self.run(PROOF_WORK, row=1, **limits)
            if self.distance != reach or not 0 <= proved < _MAX_DISTANCE:
                break
            reach = max(6 * reach, 3 * proved)
            self._look_within(reach)
        if proved < 0 and self.distance > tolerance:  # That took too much work, but the verdict may still be proved.
            return self.prove_gap(tolerance)
        return proved

    def prove_gap(self, gap: float) -> float:
        """Prove that the surfaces keep a gap, or find a place where they do not. Return the distance that is proved."""
        return self.run(PROOF_WORK, relative=1.0, floor=gap)

    def narrow_down(self, proved: float) -> float:
        """Narrow down the smallest distance while that costs little. Return the distance that is proved by then."""
        work: float = _REFINING_WORK_IN_MOTION
        if not self.trajectory.steps:
            work = _REFINING_WORK_AT_REST + min(4 * self.last_work, 1e6)
        while work > 0:
            uncertainty = self.distance - proved
            accuracy = max(TOUCH, _RELATIVE_ACCURACY * self.distance)
            if not uncertainty > 1.5 * accuracy:
                break
            proved = max(proved, self.run(work, 0.0, max(uncertainty / 8, accuracy)))
            if not self.last_proved > -inf:
                break
            work -= self.last_work
        return proved

    def probe(self, below: float, slack: float) -> None:
        """Look briefly for the place where the surfaces are nearest, if they come closer than `below` mm."""
        work = _REFINING_WORK_IN_MOTION / 5
        if not self.trajectory.steps:
            work = _REFINING_WORK_AT_REST / 5 + min(self.last_work, 1e5)
        self._look_within(below)
        self.run(work, 0.0, slack)

    def crossings_in_time(self) -> list[Array]:
        """Return a place where the surfaces meet for each interval of the motion in which they do."""
        places = []
        for row in range(_WINDOWS, 2 * _WINDOWS):
            window = replace(self, state=_NOTHING_FOUND.copy())
            if window.run(PROOF_WORK / 100, 1.0, row=row) < 0:
                places.append(window.place)
        return places

    def _look_within(self, distance: float) -> None:
        self.state[0] = distance
