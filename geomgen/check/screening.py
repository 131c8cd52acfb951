"""Quick tests of two bodies in many poses. A pose is that of the second in the frame of the first.

Bodies overlap by more than the tolerance when their cores, half of it under the skin, meet. While the cores stay
apart their distance, less the tolerance, is the gap or minus the depth.
"""

import fcl
import numpy as np

from geomgen.check.bodies import Body, Core, Flags, located, tree
from geomgen.check.nearest import nearest_triangles, signed_distance
from geomgen.check.separation import Separation, buried, surface_gap
from geomgen.geometry.numbers import Array
from geomgen.geometry.pose import Pose, move
from geomgen.geometry.vectors import length

_ONE_TRIANGLE = np.array([[0, 1, 2]])


def have_triangles(cores: tuple[Core, Core]) -> bool:
    """A core has none left once all of it is ruled out."""
    return all(len(core.triangles) for core in cores)


def cores_meet(first: Core, second: Core, poses: Pose) -> Flags:
    """For each pose, whether the cores cross or one is buried."""
    a, b = first.body, second.body
    meet, near = np.zeros(len(poses), bool), np.flatnonzero(box_gaps(a, b, poses) <= 0)
    if len(near) and a.wrap and b.wrap and _triangles(a.wrap, b.wrap) < _triangles(first, second):
        near = near[_cross(a.wrap.skin, b.wrap.skin, poses[near]) | buried(a.wrap, b.wrap, poses[near])]
    if len(near):
        meet[near] = buried(a, b, poses[near], 2 * first.under)
        near = near[~meet[near]]
    if len(near) and have_triangles((first, second)):
        meet[near] = _cross(first.tree, second.tree, poses[near])
    return meet


def core_gap(first: Core, second: Core, pose: Pose) -> Separation:
    """Corners sink farther than faces do, so the skins are measured too where the cores are nearest."""
    cores, *nearest = surface_gap(first.tree, second.tree, pose)
    one, other = (
        tree(core.body.vertices[core.triangles[index]], _ONE_TRIANGLE)
        for core, index in zip((first, second), nearest, strict=True)
    )
    skins = surface_gap(one, other, pose)[0].distance
    estimate = cores.distance - sum(core.under for core in (first, second) if core.body.closed)
    return Separation(skins if skins > 0 and estimate > 0 else min(estimate, skins), cores.point)


def wrap_gaps(a: Body, b: Body, poses: Pose) -> Array:
    """For each pose, a distance that the surfaces are no nearer than."""
    if not (a.wrap and b.wrap):
        return np.zeros(len(poses))
    return np.array([surface_gap(a.wrap.skin, b.wrap.skin, pose)[0].distance for pose in poses])


def ball_gaps(a: Body, b: Body, poses: Pose) -> Array:
    """For each pose the gap, or minus the depth, where either body is a ball."""
    if not b.ball:
        return ball_gaps(b, a, np.linalg.inv(poses))
    centers = move(poses, b.ball.center[None])[:, 0]
    if a.ball or a.error:
        return signed_distance(a, centers)[0] - b.ball.radius
    return nearest_triangles(a.skin, centers)[0] * np.where(a.holds(centers), -1, 1) - b.ball.radius


def box_gaps(a: Body, b: Body, poses: Pose) -> Array:
    """For each pose, a distance that the bodies are no nearer than."""

    def seen_from(host: Body, guest: Body, places: Pose) -> Array:
        low, high = guest.boxes(places)
        return np.maximum(low - host.corners.max(0), host.corners.min(0) - high).max(1) - host.error

    return np.maximum(seen_from(a, b, poses), seen_from(b, a, np.linalg.inv(poses)))


def travel(a: Body, b: Body, poses: Pose) -> Array:
    """How far, from each pose to the next, the points of one body move as seen from the other."""
    views = move(poses, b.corners), move(np.linalg.inv(poses), a.corners)
    return np.minimum(*(length(np.diff(paths, axis=0)).max(1) for paths in views))


def _triangles(first: Body | Core, second: Body | Core) -> int:
    return len(first.triangles) + len(second.triangles)


def _cross(first: fcl.BVHModel, second: fcl.BVHModel, poses: Pose) -> Flags:
    still, moving, request = located(first), located(second), fcl.CollisionRequest()
    crossed = np.zeros(len(poses), bool)
    for index, pose in enumerate(poses):
        moving.setTransform(fcl.Transform(pose[:3, :3], pose[:3, 3]))
        crossed[index] = fcl.collide(still, moving, request, fcl.CollisionResult())
    return crossed
