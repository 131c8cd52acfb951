"""How far apart two bodies are, or how deep in each other. A pose is that of the second in the frame of the first.

Add a point's signed distances to both bodies. The least of that sum over all of space is the gap between bodies that
are apart, and minus the depth of bodies that overlap. Any point gives a bound on it, so meshes only have to say where
to look: the figure itself is taken from the true surfaces, and the point is its proof.
"""

from dataclasses import dataclass
from typing import Any

import fcl
import manifold3d
import numpy as np
from numpy.typing import NDArray

from geomgen.check.bodies import Body, Flags, located, shells
from geomgen.check.nearest import signed_distance
from geomgen.geometry.numbers import Array
from geomgen.geometry.pose import Pose, move
from geomgen.geometry.vectors import length, unit

_SEEDS = 240
_MOST_SEEDS = 4000
_CLIMBERS = (4,) * 3 + (2,) * 5 + (1,) * 22
"""How many of the best points go into each round of the descent."""
_WIDE = 0.25
"""A gap over this, in mm, is taken near where the meshes have it, with no long descent."""
_BAND = 0.05
"""How far, in mm, a point may stray from between the surfaces at no cost."""
_SCALES = 3.0 ** np.arange(-2, 2)


@dataclass(frozen=True)
class Separation:
    distance: float
    """The gap, or minus the depth."""
    point: Array


def separation(a: Body, b: Body, pose: Pose, tolerance: float, clearance: float = 0.0) -> Separation:
    if a.ball or b.ball:
        return _of_ball(a, b, pose)
    error, found = a.error + b.error, surface_gap(a.skin, b.skin, pose)[0]
    if found.distance <= error or buried(a, b, pose[None])[0]:
        gap = 0.0
    elif not error:
        return found
    else:
        gap = found.distance
    seeds = found.point[None]
    if not (a.closed and b.closed):
        crossings, depths = _crossings(a, b, pose)
        if not (a.closed or b.closed) and depths.max(initial=0) > tolerance:
            return Separation(-float(depths.max()), crossings[depths.argmax()])
        seeds = np.concatenate([seeds, _thinned(crossings), _spread(a), move(pose, _spread(b))])
    elif gap < max(tolerance, clearance) + 2 * error:
        # What lies near both bodies, and what lies deep in both, lest a wide contact hide a small collision.
        growths = (gap / 2 + tolerance / 2, -tolerance / 3)
        seeds = np.concatenate([seeds, *(_samples(a.grown(by) ^ b.grown(by).transform(pose[:3])) for by in growths)])
    elif gap > _WIDE:
        return _descend(a, b, pose, seeds, tolerance, _CLIMBERS[:1])
    return _descend(a, b, pose, seeds, tolerance, _CLIMBERS)


def rough_separation(a: Body, b: Body, pose: Pose) -> float:
    """Of bodies that overlap: enough to tell a worse pose from a better one."""
    if a.closed and b.closed:
        seeds = _samples(a.manifold ^ b.manifold.transform(pose[:3]), _SEEDS // 4)
    else:
        seeds = np.concatenate([_thinned(_crossings(a, b, pose)[0]), _spread(a), move(pose, _spread(b))])
    return float(_sums(a, b, pose, seeds)[0].min()) if len(seeds) else 0.0


def surface_gap(first: fcl.BVHModel, second: fcl.BVHModel, pose: Pose) -> tuple[Separation, int, int]:
    """Between two meshes, 0 if they cross; and the triangle of each at which that is so."""
    one, other, touch = located(first), located(second, pose), fcl.CollisionResult()
    if fcl.collide(one, other, fcl.CollisionRequest(enable_contact=True), touch):
        contact = touch.contacts[0]
        return Separation(0.0, np.nan_to_num(contact.pos)), contact.b1, contact.b2
    result = fcl.DistanceResult()
    distance = fcl.distance(one, other, fcl.DistanceRequest(enable_nearest_points=True), result)
    return Separation(max(distance, 0.0), np.mean(result.nearest_points, 0)), result.b1, result.b2


def buried(a: Body, b: Body, poses: Pose, under: float = 0.0) -> Flags:
    """For each pose, whether a landmark of either body, sunk so far under its skin, lies in the other."""

    def sunk(body: Body) -> Array:
        return body.vertices[body.landmarks] - (under * body.landmarks_outward if under else 0)

    return np.asarray(np.c_[a.holds(move(poses, sunk(b))), b.holds(move(np.linalg.inv(poses), sunk(a)))].any(1))


def _of_ball(a: Body, b: Body, pose: Pose) -> Separation:
    """A ball's center settles it."""
    if not b.ball:
        found = _of_ball(b, a, np.linalg.inv(pose))
        return Separation(found.distance, move(pose, found.point))
    center = move(pose, b.ball.center)
    (distance,), (foot,) = signed_distance(a, center[None])
    middle = center + unit(foot - center) * (distance + b.ball.radius) / 2
    return Separation(float(distance - b.ball.radius), middle if distance > 0 else center)


def _sums(a: Body, b: Body, pose: Pose, points: Array) -> tuple[Array, Array, Array]:
    """At each point the sum of the signed distances, the way in which it falls, and the nearest point of each body."""
    to_a, on_a = signed_distance(a, points)
    to_b, on_b = signed_distance(b, move(np.linalg.inv(pose), points))
    feet = np.stack([on_a, move(pose, on_b)], 1)
    downhill = (unit(feet - points[:, None]) * np.sign(np.c_[to_a, to_b])[..., None]).sum(1)
    # Far inside one body and outside the other, the sum is a small difference of large and less exact distances.
    astray = np.minimum(np.maximum(to_a, to_b), -np.minimum(to_a, to_b)) - 3 * (a.error + b.error) - _BAND
    return to_a + to_b + np.maximum(astray, 0) / 5, unit(downhill), feet


def _descend(a: Body, b: Body, pose: Pose, points: Array, tolerance: float, climbers: tuple[int, ...]) -> Separation:
    """From the best of the points, by steps downhill and at random: the sum has creases that stop a gradient alone."""
    rng = np.random.default_rng(0)
    sums, downhill, feet = _sums(a, b, pose, points)
    steps, idle = np.full(len(points), min(a.size, b.size) / 30), 0
    exact_fit = abs(sums.min()) < 1e-6 and (sums < 1e-6).sum() > 12  # a level floor, with nowhere lower to go
    for count in () if exact_fit else climbers:
        best = np.argsort(sums, kind="stable")[:count]
        points, sums, downhill, feet, steps = (values[best] for values in (points, sums, downhill, feet, steps))
        ways = unit(rng.normal(size=(len(best), 1, len(_SCALES), 3)))
        ways = np.concatenate([ways, -ways, np.broadcast_to(downhill[:, None, None], ways.shape)], 1)
        moves = (ways * _SCALES[:, None]).reshape(len(best), -1, 3) * steps[:, None, None]
        trials = np.concatenate([points[:, None] + moves, feet, feet.mean(1, keepdims=True)], 1)
        trial_sums, trial_downhill, trial_feet = _sums(a, b, pose, trials.reshape(-1, 3))
        chosen = trial_sums.reshape(len(best), -1).argmin(1) + np.arange(len(best)) * trials.shape[1]
        before, better = sums.min(), trial_sums[chosen] < sums - tolerance * 1e-5
        winners = chosen[better]
        strides = length(trials.reshape(-1, 3)[chosen] - points)
        steps = np.where(better, np.maximum(1.5 * strides, steps / 3), steps / 4)
        points[better], sums[better] = trials.reshape(-1, 3)[winners], trial_sums[winners]
        downhill[better], feet[better] = trial_downhill[winners], trial_feet[winners]
        idle = idle + 1 if before - sums.min() < 1e-3 * max(tolerance, abs(before) / 5) else 0
        if idle >= 5 and steps[sums.argmin()] < 3 * max(tolerance, abs(before)):
            break
    last = sums.argmin()
    # The sum is the same all along a line through both surfaces, but only between them is the place worth showing.
    choices = np.stack([feet[last].mean(0), points[last]])
    return Separation(float(sums[last]), choices[int(_sums(a, b, pose, choices[:1])[0][0] > sums[last] + tolerance)])


def _samples(shared: manifold3d.Manifold, count: int = _SEEDS) -> Array:
    """Points of a solid: corners, sides and middles of triangles, chosen by area, by number and from every piece."""
    if shared.is_empty():
        return np.empty((0, 3))
    mesh = shared.to_mesh64()
    vertices, triangles = mesh.vert_properties[:, :3], mesh.tri_verts.astype(np.int64)
    corners, pieces = vertices[triangles], shells(triangles, len(vertices))[triangles[:, 0]]
    areas = length(np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]))
    count = min(max(count, len(triangles) * count // 6000), _MOST_SEEDS) // 4
    rng = np.random.default_rng(0)
    by_area = np.searchsorted(areas.cumsum(), (np.arange(count) + 0.5) / count * areas.sum() * (1 - 1e-9))
    by_number = rng.permutation(len(triangles))[:count]
    largest = np.argsort(-areas, kind="stable")
    by_piece = largest[np.sort(np.unique(pieces[largest], return_index=True)[1])[: 4 * count]]
    moments = np.stack([np.bincount(pieces, areas * axis) for axis in corners.mean(1).T], 1)
    centers = moments / np.maximum(np.bincount(pieces, areas), 1e-300)[:, None]
    return np.concatenate(
        [
            np.einsum("ni,nij->nj", rng.dirichlet((2, 2, 2), count), corners[by_area]),
            corners[np.r_[by_number, by_piece]].mean(1),
            corners[rng.permutation(len(triangles))[:count], :2].mean(1),
            vertices[rng.permutation(len(vertices))[:count]],
            centers[pieces[by_piece]],
        ]
    )


def _crossings(a: Body, b: Body, pose: Pose) -> tuple[Array, Array]:
    """Where triangles meet, and how far the two reach through each other's planes."""
    result = fcl.CollisionResult()
    fcl.collide(located(a.skin), located(b.skin, pose), fcl.CollisionRequest(_MOST_SEEDS, True), result)
    first = a.vertices[a.triangles[[contact.b1 for contact in result.contacts]]]
    second = move(pose, b.vertices[b.triangles[[contact.b2 for contact in result.contacts]]])

    def through(corners: Array, plane: Array) -> Array:
        normals = unit(np.cross(plane[:, 1] - plane[:, 0], plane[:, 2] - plane[:, 0]))
        heights = np.einsum("nij,nj->ni", corners - plane[:, :1], normals)
        return np.minimum(heights.max(1), -heights.min(1))

    points = np.nan_to_num([contact.pos for contact in result.contacts]).reshape(-1, 3)
    return points, np.minimum(through(first, second), through(second, first))


def _spread(body: Body) -> Array:
    return np.concatenate([_thinned(body.vertices), body.vertices[_thinned(body.triangles)].mean(1)])


def _thinned(rows: NDArray[Any]) -> NDArray[Any]:
    return rows[:: len(rows) // _SEEDS + 1]
