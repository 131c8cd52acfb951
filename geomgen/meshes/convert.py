"""Conversion of meshes to and from manifold3d, and to the single precision of STL."""

import manifold3d
import numpy as np
import trimesh

from geomgen.geometry.numbers import Array, Indices


def to_manifold(mesh: trimesh.Trimesh) -> manifold3d.Manifold:
    """Return a watertight mesh as a manifold, in double precision."""
    return as_manifold(mesh.vertices, mesh.faces)


def as_manifold(vertices: Array, triangles: Indices, labels: Indices | None = None) -> manifold3d.Manifold:
    """Return the manifold of some triangles. Whatever a boolean leaves of a triangle keeps its label, as `face_id`."""
    faces = None if labels is None else np.array(labels, np.uint64)
    mesh = manifold3d.Mesh64(np.array(vertices, np.float64), np.array(triangles, np.uint64), face_id=faces)
    return manifold3d.Manifold(mesh)


def from_manifold(manifold: manifold3d.Manifold) -> trimesh.Trimesh:
    """Return a manifold as a mesh, in double precision."""
    mesh = manifold.to_mesh64()
    return trimesh.Trimesh(mesh.vert_properties[:, :3], mesh.tri_verts.astype(np.int64), process=False)


def renumbered(triangles: Indices, vertex_count: int) -> tuple[Indices, Indices]:
    """Return the indices of the vertices that the triangles use, and the triangles numbered by that list."""
    used = np.zeros(vertex_count, bool)
    used[triangles] = True
    return np.flatnonzero(used), (used.cumsum() - 1)[triangles]


def single_precision(mesh: trimesh.Trimesh) -> trimesh.Trimesh:
    """Return the mesh as STL stores it.

    Readers of STL merge equal vertices, so vertices that the rounding has made equal are moved apart again.
    """
    vertices = mesh.vertices.astype(np.float32)
    step = np.maximum(np.spacing(abs(vertices).max(1, keepdims=True)), 2e-6)
    for _ in range(8):  # A vertex that was moved can land on another one, but that is rare.
        # Some readers also merge vertices that are very close.
        _, first = np.unique(vertices.astype(np.float64).round(6) + 0.0, axis=0, return_index=True)
        repeated = np.setdiff1d(np.arange(len(vertices)), first)
        if not len(repeated):
            break
        vertices[repeated] += step[repeated] * (1 + np.arange(len(repeated))[:, None] * [1, 2, 3] % 7)
    return trimesh.Trimesh(vertices, mesh.faces, process=False)
