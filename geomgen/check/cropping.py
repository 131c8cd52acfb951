"""The pieces of two bodies that can come nearest in their motion. A tree of all the triangles would cost far more."""

import numpy as np
from trimesh.bounds import corners

from geomgen.check.bodies import Core
from geomgen.check.invariants import invariants, within_reach
from geomgen.check.screening import core_gap, have_triangles
from geomgen.check.separation import Separation, surface_gap
from geomgen.geometry.numbers import Array, Indices
from geomgen.geometry.pose import Pose, move
from geomgen.geometry.vectors import length

Cores = tuple[Core, Core]

_MANY_TRIANGLES = 30_000


def are_large(cores: Cores) -> bool:
    return max(len(core.triangles) for core in cores) > _MANY_TRIANGLES


def worth_following(cores: Cores, poses: Pose, tolerance: float) -> tuple[Cores, Separation | None]:
    """What may come nearer than a gap at the first pose, by more than a mesh's error; and that gap, if measured."""
    measures = invariants(poses, cores[1].body.corners) if len(poses) > 1 else []

    def nearer_than(gap: Separation, cores: Cores) -> Cores:
        reach = max(gap.distance + tolerance * 2 / 3, 0)
        cores = _in_boxes(cores, poses, reach)
        return _in_boxes(within_reach(*cores, poses[0], measures, reach), poses, reach) if measures else cores

    if known := local_gap(cores, poses[0]) if are_large(cores) else None:
        cores = nearer_than(known, cores)
    if measures and have_triangles(cores):
        start = core_gap(*cores, poses[0])
        if not known or start.distance < known.distance - tolerance / 3:
            return nearer_than(start, cores), start
    return cores, known


def local_gap(cores: Cores, pose: Pose) -> Separation | None:
    """Round the triangles at which the wraps are nearest. The least gap is no greater."""
    pieces, wraps = [], [core.body.wrap for core in cores if core.body.wrap]
    if len(wraps) < 2:
        return None
    for core, wrap, index in zip(cores, wraps, surface_gap(wraps[0].skin, wraps[1].skin, pose)[1:], strict=True):
        triangle, margin = wrap.vertices[wrap.triangles[index]], 5 * core.body.slack + core.body.size / 200
        pieces.append(_in_box(core, np.arange(len(core.triangles)), triangle.min(0) - margin, triangle.max(0) + margin))
    return core_gap(cores[0].piece(pieces[0]), cores[1].piece(pieces[1]), pose) if all(map(len, pieces)) else None


def _in_boxes(cores: Cores, poses: Pose, reach: float) -> Cores:
    """The pieces that come within reach of each other's box: of a pair of gears, the few teeth in mesh."""
    if not are_large(cores):
        return cores
    views = poses, np.linalg.inv(poses)
    kept = [np.arange(len(core.triangles)) for core in cores]
    for host, guest in 2 * [(0, 1), (1, 0)]:
        if not (len(kept[0]) and len(kept[1])):
            break
        used = np.zeros(len(cores[guest].body.vertices), bool)
        used[cores[guest].triangles[kept[guest]]] = True
        points = np.ascontiguousarray(cores[guest].body.vertices[used].T)
        paths = move(views[host], corners([points.min(1), points.max(1)]))
        # A corner sinks up to three times as far as a face, and a path bulges between its poses.
        margin = reach + 6 * cores[host].under + length(np.diff(paths, axis=0)).max(initial=0) / 2
        kept[host] = _in_box(cores[host], kept[host], paths.min((0, 1)) - margin, paths.max((0, 1)) + margin)
    return cores[0].piece(kept[0]), cores[1].piece(kept[1])


def _in_box(core: Core, among: Indices, low: Array, high: Array) -> Indices:
    """Less the triangles whose corners all lie beyond one side."""
    beyond = np.packbits(np.c_[core.body.vertices < low, core.body.vertices > high], 1)[:, 0]
    first, second, third = beyond[core.triangles[among]].T
    return among[first & second & third == 0]
