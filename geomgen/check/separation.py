"""How far apart two bodies stay, or how deep they go into each other, at rest or over a motion.

Add a point's signed distances to both bodies. The least of that sum over all of space is their gap if they are apart,
and minus their depth if they overlap. Any point proves that the least is no greater than its own sum. The proof from
the other side is a search that finds no place where two surfaces meet. These are the bodies' *skins*, or their *cores*,
which are the skins sunk a little into the metal. A *place* is a time and a point, as an array of four numbers.
"""

from dataclasses import dataclass, replace
from math import inf, sqrt

import numpy as np

from geomgen.check.bodies import Body
from geomgen.check.compiled.descent import descend
from geomgen.check.compiled.pairs import TOUCH
from geomgen.check.paths import Trajectory, at_rest
from geomgen.check.search import Search
from geomgen.check.shared import Overlap
from geomgen.check.surfaces import surface_of, with_room
from geomgen.geometry.numbers import Array
from geomgen.geometry.pose import IDENTITY, Pose, inverse, transform
from geomgen.geometry.vectors import cross, unit

_MAX_CORES = 7
_MAX_FACES = 40
_RANDOM_STEPS = np.random.default_rng(0).normal(size=(600, 5))


@dataclass(frozen=True)
class Separation:
    """The smallest distance between two bodies, in mm, with its time on their trajectory and its point."""

    distance: float
    """The gap, or minus the depth."""
    time: float
    point: Array
    """Where the sum is the distance, in the frame of the first body."""
    proved: float = -inf
    """A gap that the bodies are proved to keep, or minus a depth that no point of either surface exceeds."""
    overlap: Overlap | None = None
    """What the bodies share, if they stand still and the search has needed it."""


def separation(a: Body, b: Body, trajectory: Trajectory, tolerance: float, clearance: float = 0.0) -> Separation:
    """Return the smallest gap or the greatest depth of two bodies on a trajectory. All lengths are in mm."""
    skins = Search.of(a, b, trajectory)
    proved = skins.approach(tolerance)
    if not proved >= 0 or skins.buried():
        found = _downhill(a, b, trajectory, [skins.place], 4, tolerance)
        return _measure_overlap(a, b, trajectory, tolerance, found)
    proved = skins.narrow_down(proved)
    if proved < clearance < skins.distance:
        proved = max(proved, skins.prove_gap(clearance))
    # Where the gap is almost the same over a wide area, the search has not found where it is smallest.
    uncertainty = max(skins.distance - proved, 0.0)
    places = [skins.place]
    if skins.last_proved < 0:
        places += _best_face(a, b, trajectory, skins.distance)
    patience = 24 if uncertainty > 2 * TOUCH else 4
    found = _downhill(a, b, trajectory, places, patience, _step_length(a, b, uncertainty))
    return replace(found, proved=proved)


def _measure_overlap(a: Body, b: Body, trajectory: Trajectory, tolerance: float, found: Separation) -> Separation:
    """Sink the cores until they no longer meet. Each place where they do is a place to look for a deeper overlap."""
    sink = tolerance / 2
    # No point lies deeper in a body than half of its thickness.
    max_depth = sum(np.ptp(body.box, axis=0).min() / 2 for body in (a, b))
    overlap = None
    for attempt in range(_MAX_CORES):
        sinks = [sink, sink]
        if a.closed != b.closed:  # An open surface has no inside to sink into, so only the closed body shrinks.
            sinks = [sink, 0.0] if a.closed else [0.0, sink]
        cores = Search.of(a, b, trajectory, sinks)
        places = cores.buried()
        if not places and cores.prove_gap(0.0) >= 0:
            if attempt == 0:
                # The cores are nearest where the skins overlap most, though by less than the tolerance.
                cores.probe(sum(sinks), tolerance / 10)
                found = _deeper(
                    found, _downhill(a, b, trajectory, [cores.place, *_best_face(a, b, trajectory, 0.0)], 1, 0.0)
                )
            if abs(found.distance) > TOUCH / 2:
                found = _downhill(a, b, trajectory, [np.r_[found.time, found.point]], 24, _step_length(a, b, tolerance))
            return replace(found, proved=min(-sum(sinks), found.distance))
        if not places:
            places.append(cores.place)
        if attempt == 0 and trajectory.steps:
            places += cores.crossings_in_time()
        found = _deeper(found, _deepest(a, b, trajectory, places, 2 * sink))
        if a.closed and b.closed and (attempt == 0 or found.distance < -2 * sink):
            overlap = Overlap.of(a, b, trajectory.pose(found.time), max(-found.distance, tolerance))
            found = _deeper(found, _deepest_in_overlap(a, b, trajectory, found.time, overlap, tolerance) or found)
        sink = max(2 * sink, -0.7 * found.distance)
        if (found.distance < -tolerance and not trajectory.steps) or sink > max_depth:
            break
    return replace(found, proved=min(-max_depth, found.distance), overlap=None if trajectory.steps else overlap)


def _deepest(a: Body, b: Body, trajectory: Trajectory, places: list[Array], step: float) -> Separation:
    if a.closed or b.closed:
        return _downhill(a, b, trajectory, places, 60 if trajectory.steps else 24, step)
    depths = [_penetration(a, b, trajectory.pose(time), np.array(point)) for time, *point in places]
    time, *point = places[int(np.argmax(depths))]
    return Separation(-max(depths), time, np.array(point))


def _deepest_in_overlap(
    a: Body, b: Body, trajectory: Trajectory, time: float, overlap: Overlap, step: float
) -> Separation | None:
    """Start from points all over what the bodies share, since the first crossing need not be near the deepest point."""
    points = overlap.sample_points()
    if not len(points):
        return None
    rows = _descend(a, b, at_rest(overlap.pose), np.c_[np.zeros(len(points)), points], 1, 0.0)
    places = [np.r_[time, row[2:]] for row in rows[np.argsort(rows[:, 0])[:3]]]
    return _downhill(a, b, trajectory, places, 36, max(-rows[:, 0].min(), step) / 2)


def _best_face(a: Body, b: Body, trajectory: Trajectory, gap: float) -> list[Array]:
    """Try a point of each face that may be within a gap, at rest. Return the best place, if there is any.

    A search can spend all its work on a wide fit, and never come to a face that is a little nearer.
    """
    if trajectory.steps:
        return []
    pose = trajectory.poses[0]
    points = np.concatenate([a.face_points, transform(pose, b.face_points)])
    for body, view in ((a, IDENTITY), (b, inverse(pose))):
        from_center = abs(transform(view, points) - body.box.mean(0))
        points = points[(from_center <= np.ptp(body.box, axis=0) / 2 + gap + TOUCH).all(1)]
    points = points[:: len(points) // _MAX_FACES + 1]
    rows = _descend(a, b, trajectory, np.c_[np.zeros(len(points)), points], 1, 0.0)
    return [*rows[np.argsort(rows[:, 0])[:1], 1:]]


def _step_length(a: Body, b: Body, change: float) -> float:
    """Return about how far one must go along two curved faces for their gap to change by so much."""
    return sqrt(change * min(a.size, b.size)) + TOUCH


def _downhill(a: Body, b: Body, trajectory: Trajectory, places: list[Array], patience: int, step: float) -> Separation:
    """All places get a short descent, and the best of them a long one."""
    if len(places) > 1:
        rows = _descend(a, b, trajectory, np.array(places), patience // 3, step)
        places = [rows[rows[:, 0].argmin(), 1:]]
    ((total, time, *point),) = _descend(a, b, trajectory, np.array(places), patience, step)
    return Separation(float(total), float(time), np.array(point))


def _descend(a: Body, b: Body, trajectory: Trajectory, places: Array, patience: int, step: float) -> Array:
    """Return one row for each place: the sum of the distances after its descent, the time, and the point."""
    first, second = surface_of(a), surface_of(b)
    rows = np.c_[np.zeros(len(places)), places]
    random_steps = _RANDOM_STEPS[: 10 * patience if step else 1]
    with_room(
        lambda: descend(first.tree, second.tree, trajectory.path, rows, random_steps, patience, float(step)),
        first,
        second,
    )
    return rows


def _penetration(a: Body, b: Body, pose: Pose, point: Array) -> float:
    """Return how far the triangles of two open surfaces at a point reach through each other's planes."""

    def triangle(body: Body, at: Array) -> Array:
        corners = body.vertices[body.triangles]
        return corners[surface_of(Body(body.vertices, body.triangles, False)).distances(at[None])[2][0]]

    def through(corners: Array, plane: Array) -> float:
        heights = (corners - plane[0]) @ unit(cross(plane[1] - plane[0], plane[2] - plane[0]))
        return max(min(heights.max(), -heights.min()), 0.0)

    first = triangle(a, point)
    second = transform(pose, triangle(b, transform(inverse(pose), point)))
    return min(through(first, second), through(second, first))


def _deeper(first: Separation, second: Separation) -> Separation:
    return second if second.distance < first.distance else first
