"""How far apart two bodies stay, or how deep they go into each other, at rest or over a motion.

Add a point's signed distances to both bodies. The least of that sum over all of space is their gap if they are apart,
and minus their depth if they overlap. Any point proves that the least is no greater than its own sum. The proof from
the other side is a search of the skins, or of the cores under them, that finds no place where they meet.
"""

from dataclasses import dataclass, replace
from math import inf, sqrt

import numpy as np

from geomgen.check.bodies import Body
from geomgen.check.compiled.descent import descend
from geomgen.check.compiled.pairs import TOUCH
from geomgen.check.paths import Course, at_rest
from geomgen.check.search import Search
from geomgen.check.shared import Shared
from geomgen.check.surfaces import surface_of, with_room
from geomgen.geometry.numbers import Array
from geomgen.geometry.pose import IDENTITY, Pose, inverse, transform
from geomgen.geometry.vectors import cross, unit

_MOST_CORES = 7
_MOST_FACES = 40
_DICE = np.random.default_rng(0).normal(size=(600, 5))


@dataclass(frozen=True)
class Separation:
    distance: float
    """The gap, or minus the depth."""
    time: float
    point: Array
    """Where the sum is the distance, in the frame of the first body."""
    proved: float = -inf
    """A gap that the bodies are proved to keep, or minus a depth that no point of either surface exceeds."""
    shared: Shared | None = None
    """What the bodies share, if they stand still and the search has needed it."""


def separation(a: Body, b: Body, course: Course, tolerance: float, clearance: float = 0.0) -> Separation:
    skins = Search.of(a, b, course)
    proved = skins.approach(tolerance)
    if proved >= 0 and not skins.buried():
        proved = skins.sharpen(proved)
        if proved < clearance < skins.found[0]:
            proved = max(proved, skins.keeps(clearance))
        # Where the gap is much the same over a wide area, the search has not told where it is least.
        doubt = max(skins.found[0] - proved, 0.0)
        places = [skins.place, *(_best_face(a, b, course, skins.found[0]) if skins.found[5] < 0 else [])]
        found = _downhill(a, b, course, places, 24 if doubt > 2 * TOUCH else 4, _stride(a, b, doubt))
        return replace(found, proved=proved)
    found = _downhill(a, b, course, [skins.place], 4, tolerance)
    return _overlap(a, b, course, tolerance, found)


def _overlap(a: Body, b: Body, course: Course, tolerance: float, found: Separation) -> Separation:
    """Sink the cores until they no longer meet. Each place where they do is a place to look for a deeper overlap."""
    # No point lies deeper in a body than half of its thickness.
    sink, most = tolerance / 2, sum(np.ptp(body.box, axis=0).min() / 2 for body in (a, b))
    shared = None
    for count in range(_MOST_CORES):
        sinks = [sink * (one.closed or not other.closed) for one, other in ((a, b), (b, a))]
        cores = Search.of(a, b, course, sinks)
        places = cores.buried()
        if not places and cores.keeps(0.0) >= 0:
            if not count:
                # The cores are nearest where the skins overlap most, though by less than the tolerance.
                cores.glance(sum(sinks), tolerance / 10)
                found = _least(found, _downhill(a, b, course, [cores.place, *_best_face(a, b, course, 0.0)], 1, 0.0))
            if abs(found.distance) > TOUCH / 2:
                found = _downhill(a, b, course, [np.r_[found.time, found.point]], 24, _stride(a, b, tolerance))
            return replace(found, proved=min(-sum(sinks), found.distance))
        places += [cores.place] * (not places)
        if not count and course.steps:
            places += cores.crossings_in_time()
        found = _least(found, _deepest(a, b, course, places, 2 * sink))
        if a.closed and b.closed and (not count or found.distance < -2 * sink):
            shared = Shared.of(a, b, course.pose(found.time), max(-found.distance, tolerance))
            found = _least(found, _deepest_in_shared(a, b, course, found.time, shared, tolerance) or found)
        sink = max(2 * sink, -0.7 * found.distance)
        if (found.distance < -tolerance and not course.steps) or sink > most:
            break
    return replace(found, proved=min(-most, found.distance), shared=None if course.steps else shared)


def _deepest(a: Body, b: Body, course: Course, places: list[Array], step: float) -> Separation:
    if a.closed or b.closed:
        return _downhill(a, b, course, places, 60 if course.steps else 24, step)
    depths = [_reach_through(a, b, course.pose(time), np.array(point)) for time, *point in places]
    time, *point = places[int(np.argmax(depths))]
    return Separation(-max(depths), time, np.array(point))


def _deepest_in_shared(a: Body, b: Body, course: Course, time: float, shared: Shared, step: float) -> Separation | None:
    """Start from points all over what the bodies share, since the first crossing need not be near the deepest point."""
    if not len(points := shared.sample_points()):
        return None
    rows = _descend(a, b, at_rest(shared.pose), np.c_[np.zeros(len(points)), points], 1, 0.0)
    places = [np.r_[time, row[2:]] for row in rows[np.argsort(rows[:, 0])[:3]]]
    return _downhill(a, b, course, places, 36, max(-rows[:, 0].min(), step) / 2)


def _best_face(a: Body, b: Body, course: Course, gap: float) -> list[Array]:
    """Try a point of each face that may be within a gap, at rest. Return the best place, if there is any.

    A search can spend all its work on a wide fit, and never come to a face that is a little nearer.
    """
    if course.steps:
        return []
    pose = course.poses[0]
    points = np.concatenate([a.face_points, transform(pose, b.face_points)])
    for body, own in ((a, IDENTITY), (b, inverse(pose))):
        points = points[
            (abs(transform(own, points) - body.box.mean(0)) <= np.ptp(body.box, axis=0) / 2 + gap + TOUCH).all(1)
        ]
    points = points[:: len(points) // _MOST_FACES + 1]
    rows = _descend(a, b, course, np.c_[np.zeros(len(points)), points], 1, 0.0)
    return [*rows[np.argsort(rows[:, 0])[:1], 1:]]


def _stride(a: Body, b: Body, change: float) -> float:
    """Return about how far one must go along two curved faces for their gap to change by so much."""
    return sqrt(change * min(a.size, b.size)) + TOUCH


def _downhill(a: Body, b: Body, course: Course, places: list[Array], patience: int, step: float) -> Separation:
    """All places get a short descent, and the best of them a long one."""
    if len(places) > 1:
        rows = _descend(a, b, course, np.array(places), patience // 3, step)
        places = [rows[rows[:, 0].argmin(), 1:]]
    ((total, time, *point),) = _descend(a, b, course, np.array(places), patience, step)
    return Separation(float(total), float(time), np.array(point))


def _descend(a: Body, b: Body, course: Course, places: Array, patience: int, step: float) -> Array:
    first, second, rows = surface_of(a), surface_of(b), np.c_[np.zeros(len(places)), places]
    dice = _DICE[: 10 * patience if step else 1]
    with_room(lambda: descend(first.tree, second.tree, course.path, rows, dice, patience, float(step)), first, second)
    return rows


def _reach_through(a: Body, b: Body, pose: Pose, point: Array) -> float:
    """Return how far the triangles of two open surfaces at a point reach through each other's planes."""

    def triangle(body: Body, at: Array) -> Array:
        corners = body.vertices[body.triangles]
        return corners[surface_of(Body(body.vertices, body.triangles, False)).distances(at[None])[2][0]]

    def through(corners: Array, plane: Array) -> float:
        heights = (corners - plane[0]) @ unit(cross(plane[1] - plane[0], plane[2] - plane[0]))
        return max(min(heights.max(), -heights.min()), 0.0)

    first, second = triangle(a, point), transform(pose, triangle(b, transform(inverse(pose), point)))
    return min(through(first, second), through(second, first))


def _least(one: Separation, other: Separation) -> Separation:
    return other if other.distance < one.distance else one
