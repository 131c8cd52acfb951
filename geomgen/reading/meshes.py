"""From triangles to bodies: the shells of one mesh, and the named solids of an STL file."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from geomgen.check.bodies import Body
from geomgen.check.repair import mesh_bodies
from geomgen.errors import SpecError
from geomgen.geometry.numbers import Array, Indices
from geomgen.reading.shells import (
    connected_labels,
    edge_keys,
    find_shells,
    is_balanced,
    join_vertices,
    signed_volume,
    split_by_label,
)


class Mesh(NamedTuple):
    """One part that was given as triangles."""

    name: str
    bodies: list[Body]
    tangled: bool
    """Whether it has shells that could not be told apart, so that an overlap among them would be missed."""


def read_mesh(name: str, vertices: Array, triangles: Indices, tolerance: float) -> Mesh:
    """Return a body for each closed shell with its voids. What is not closed is repaired, or else left open.

    The vertices and the tolerance are in mm.
    """
    if not np.isfinite(vertices).all():
        raise SpecError("is damaged: some coordinates are not usable numbers.", code="damaged_file")
    vertices = np.array(vertices, float)
    triangles = np.array(triangles, np.int64).reshape(-1, 3)
    shells = find_shells(vertices, triangles)
    closed = [_compact(shells.vertices, shell) for shell in shells.closed]
    unclosed = []
    filled = False
    for rest in shells.rest:
        for body in mesh_bodies(*_compact(shells.vertices, rest), tolerance):
            if body.closed:
                closed.append((body.vertices, body.triangles))
                filled = filled or body.filled
            elif not _repeats(rest, shells.closed):
                unclosed.append(body)
    if unclosed and any(signed_volume(points[shell]) < 0 for points, shell in closed):
        # A shell that faces inward may be a void in the open one, so it must not become a solid.
        return Mesh(name, mesh_bodies(vertices, triangles, tolerance), shells.tangled)
    bodies = mesh_bodies(*_side_by_side(closed), tolerance) if closed else []
    if filled:
        bodies = [replace(body, filled=True) for body in bodies]
    return Mesh(name, bodies + unclosed, shells.tangled)


def read_corners(name: str, corners: Array, tolerance: float) -> Mesh:
    """Do as `read_mesh` for loose triangles, whose corners have the shape (n, 3, 3)."""
    return read_mesh(name, corners.reshape(-1, 3), np.arange(corners.size // 3).reshape(-1, 3), tolerance)


def read_solids(solids: Sequence[tuple[str, Array]], tolerance: float) -> list[Mesh]:
    """Return a part for each solid of an STL file. Open solids that together close a body make one part."""
    meshes = []
    for group in _patch_groups([corners for _, corners in solids], tolerance):
        members = [solids[index] for index in group.tolist()]
        names, patches = zip(*members, strict=True)
        common_name = names[0] if len(set(names)) == 1 else ""
        whole = read_corners(common_name, np.concatenate(patches), tolerance)
        if len(group) == 1 or all(body.closed for body in whole.bodies):
            meshes.append(whole)
        else:
            meshes += [read_corners(name, corners, tolerance) for name, corners in members]
    return meshes


def _patch_groups(solids: Sequence[Array], tolerance: float) -> list[Indices]:
    """Group the solids whose rims meet along an edge. A closed solid has no rim, so it stays alone."""
    if len(solids) == 1:
        return [np.zeros(1, np.int64)]
    rims = [np.empty((0, 2, 3))]
    owners = [np.empty(0, np.int64)]
    for index, corners in enumerate(solids):
        vertices, triangles = join_vertices(corners.reshape(-1, 3), np.arange(corners.size // 3).reshape(-1, 3))
        if not is_balanced(triangles):
            keys, uses = np.unique(edge_keys(triangles), return_counts=True)
            rims.append(vertices[np.c_[keys >> 32, keys & 0xFFFFFFFF][uses == 1]])
            owners.append(np.full(len(rims[-1]), index))
    middles = np.concatenate(rims).mean(1)
    pairs = np.concatenate(owners)[KDTree(middles).query_pairs(tolerance / 10, output_type="ndarray")]
    return split_by_label(np.arange(len(solids)), connected_labels(pairs[:, 0], pairs[:, 1], len(solids)))


def _compact(vertices: Array, triangles: Indices) -> tuple[Array, Indices]:
    used, numbers = np.unique(triangles, return_inverse=True)
    return vertices[used], numbers.reshape(-1, 3)


def _side_by_side(shells: Sequence[tuple[Array, Indices]]) -> tuple[Array, Indices]:
    """Make one mesh in which the shells share no vertex."""
    all_vertices, all_triangles = [], []
    count = 0
    for vertices, triangles in shells:
        all_vertices.append(vertices)
        all_triangles.append(triangles + count)
        count += len(vertices)
    return np.concatenate(all_vertices), np.concatenate(all_triangles)


def _repeats(triangles: Indices, shells: Sequence[Indices]) -> bool:
    """Return whether all of the triangles are copies of ones in the shells."""
    known = np.unique(np.sort(np.concatenate([np.empty((0, 3), np.int64), *shells])), axis=0)
    return len(np.unique(np.concatenate([known, np.sort(triangles)]), axis=0)) == len(known)
