"""Bodies from users' meshes. A mesh is closed if that needs no guess at the part's shape, and otherwise left open."""

from dataclasses import replace

import manifold3d
import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from geomgen.check.bodies import Body, Flags, shells, triangle_areas
from geomgen.geometry.numbers import Array, Indices
from geomgen.geometry.vectors import length, unit
from geomgen.meshes.convert import as_manifold

MAX_FILLED_FRACTION = 0.1
"""The fraction of a part's surface area that may be filled in."""


def mesh_bodies(vertices: Array, triangles: Indices, tolerance: float) -> list[Body]:
    """Return one body for each separate solid of a mesh. Cracks under a tenth of the tolerance, in mm, are closed."""
    filled = False
    if not is_closed(vertices, triangles):
        vertices, numbers = np.unique(vertices + 0.0, axis=0, return_inverse=True)
        triangles = numbers.ravel()[triangles]
        triangles = triangles[has_three_vertices(triangles)]
    if len(triangles) and not is_closed(vertices, triangles):
        repaired = welded(vertices, tolerance / 10)[triangles]
        repaired = repaired[has_three_vertices(repaired)]
        repaired = _consistently_oriented(repaired[np.sort(np.unique(np.sort(repaired), axis=0, return_index=True)[1])])
        patches = hole_patches(vertices, repaired, tolerance)
        repaired = np.concatenate([repaired, patches])
        if not is_closed(vertices, repaired):
            return [Body(*compact(vertices, triangles), closed=False)]
        triangles = repaired
        filled = len(patches) > 0
    if not len(triangles):
        return []
    return [replace(body, faceted=True, filled=filled) for body in _solids(*compact(vertices, triangles))]


def is_closed(vertices: Array, triangles: Indices) -> bool:
    """Return whether a mesh encloses a volume, so that it has an inside."""
    return is_paired(triangles) and not as_manifold(vertices, triangles).is_empty()


def is_paired(triangles: Indices) -> bool:
    """Return whether each side of a triangle is also the side of another one, in the opposite direction."""
    starts, ends = triangles.ravel(), np.roll(triangles, -1, 1).ravel()
    count = triangles.max(initial=0) + 1
    return np.array_equal(np.sort(starts * count + ends), np.sort(ends * count + starts))


def has_three_vertices(triangles: Indices) -> Flags:
    """Return for each triangle whether its three vertices are different ones."""
    return (triangles != np.roll(triangles, 1, 1)).all(1)


def compact(vertices: Array, triangles: Indices) -> tuple[Array, Indices]:
    """Return a mesh without the vertices that no triangle uses."""
    used, numbers = np.unique(triangles, return_inverse=True)
    return vertices[used], numbers.reshape(-1, 3)


def welded(vertices: Array, within: float) -> Indices:
    """Return for each vertex the first of the vertices that lie within a distance of it, in mm."""
    return lowest_linked(KDTree(vertices).query_pairs(within, output_type="ndarray"), len(vertices))


def lowest_linked(links: Indices, count: int) -> Indices:
    """Return for each number under `count` the lowest number that a chain of links leads to."""
    labels = connected_components(coo_array((np.ones(len(links)), links.T), (count, count)), directed=False)[1]
    return np.unique(labels, return_index=True)[1][labels]


def hole_patches(vertices: Array, triangles: Indices, flatness: float) -> Indices:
    """Return the triangles that fill a mesh's holes.

    Return none unless all are small, and flat within `flatness` mm.
    """
    sides = np.stack([triangles.ravel(), np.roll(triangles, -1, 1).ravel()], 1)
    rims = sides[~np.isin(sides @ [1, len(vertices)], sides @ [len(vertices), 1])]
    following: dict[int, list[int]] = {}
    for end, start in rims.tolist():
        following.setdefault(start, []).append(end)
    nothing = np.empty((0, 3), np.int64)
    patches = [nothing]
    allowance = MAX_FILLED_FRACTION * triangle_areas(vertices[triangles]).sum()
    for start in rims[:, 1].tolist():
        if not following[start]:
            continue
        loop = [start]
        while following.get(loop[-1]):
            ahead = following[loop[-1]].pop()
            if ahead == start:
                break
            loop.append(ahead)
        points = vertices[loop] - vertices[loop].mean(0)
        area = np.cross(points, np.roll(points, -1, 0)).sum(0) / 2
        allowance -= float(length(area))
        if len(loop) < 3 or allowance < 0 or abs(points @ unit(area)).max() > flatness:
            return nothing
        across = unit(points[length(points).argmax()])
        outline = np.c_[points @ across, points @ np.cross(unit(area), across)]
        patches.append(np.array(loop)[manifold3d.triangulate([outline])])
    # Two rims in one plane bound a missing ring, not two discs: filling each would plug a bore.
    if _overlapping([vertices[patch] for patch in patches[1:]]):
        return nothing
    return np.concatenate(patches)


def signed_volumes(corners: Array) -> Array:
    """Return each triangle's contribution, in mm³, to the volume of a closed mesh."""
    return np.linalg.det(corners - corners[0, 0]) / 6


def _overlapping(patches: list[Array]) -> bool:
    if len(patches) > 500:
        return False
    boxes = np.array([(patch.min((0, 1)), patch.max((0, 1))) for patch in patches]).reshape(-1, 2, 3)
    within = ((boxes[:, None, 0] >= boxes[:, 0] - 1e-4) & (boxes[:, None, 1] <= boxes[:, 1] + 1e-4)).all(2)
    return bool(within.sum() > len(boxes))


def _consistently_oriented(triangles: Indices) -> Indices:
    """Turn over the triangles that face against most of their shell."""
    count = len(triangles)
    starts, ends = triangles.ravel(), np.roll(triangles, -1, 1).ravel()
    keys = np.minimum(starts, ends) * (triangles.max(initial=0) + 1) + np.maximum(starts, ends)
    order = np.argsort(keys, kind="stable")
    twins = np.flatnonzero(keys[order][1:] == keys[order][:-1])
    first, second = order[twins], order[twins + 1]
    # Each triangle is here twice, as it is and turned over, and is linked to the neighbors that it then agrees with.
    links = np.c_[first // 3, second // 3 + count * (starts[first] == starts[second])]
    sets = lowest_linked(np.concatenate([links, (links + count) % (2 * count)]), 2 * count)
    votes = np.bincount(sets[:count], minlength=2 * count) - np.arange(2 * count) / (4 * count + 1)
    return np.where((votes[sets[count:]] > votes[sets[:count]])[:, None], triangles[:, ::-1], triangles)


def _solids(vertices: Array, triangles: Indices) -> list[Body]:
    """Return a body for each shell, with the voids in it.

    A shell that faces inward and lies in no other is inside out.
    """
    labels = shells(triangles, len(vertices))[triangles[:, 0]]
    volumes = np.bincount(labels, signed_volumes(vertices[triangles]))
    if volumes[abs(volumes).argmax()] < 0:
        triangles, volumes = triangles[:, ::-1], -volumes
    pieces = np.split(triangles[np.argsort(labels, kind="stable")], np.bincount(labels).cumsum()[:-1])
    solids = {index: Body(*compact(vertices, pieces[index])) for index in np.argsort(volumes) if volumes[index] >= 0}
    for index in np.flatnonzero(volumes < 0):
        point = vertices[pieces[index][:1, 0]]
        hosts = (host for host, body in solids.items() if volumes[host] > -volumes[index] and body.holds(point)[0])
        host = next(hosts, None)
        if host is None:
            solids[index] = Body(*compact(vertices, pieces[index][:, ::-1]))
        else:
            pieces[host] = np.concatenate([pieces[host], pieces[index]])
            solids[host] = Body(*compact(vertices, pieces[host]))
    return [solids[index] for index in sorted(solids)]
