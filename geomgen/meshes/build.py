"""A part's mesh: one pitch of each wall is divided and repeated, and the rims are capped."""

from collections.abc import Sequence
from functools import lru_cache

import manifold3d
import numpy as np
import trimesh
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from geomgen.geometry.caps import find_caps
from geomgen.geometry.numbers import COINCIDENT, Array, Indices
from geomgen.geometry.pose import powers, transform
from geomgen.geometry.shape import Shape, Thread, Wall
from geomgen.meshes.convert import from_manifold, renumbered, to_manifold
from geomgen.meshes.spacing import Cells, divide


def build_mesh(part: Shape, tolerance: float) -> trimesh.Trimesh:
    """A watertight, outward mesh within the tolerance of the part's patches."""
    if not (part.joins or part.cuts):
        return _enclosed(part.walls, tolerance)
    metal = _blank(tuple(part.walls), tolerance)
    for operation, features in ((manifold3d.OpType.Add, part.joins), (manifold3d.OpType.Subtract, part.cuts)):
        tools = []
        for feature in features:
            shape = to_manifold(build_mesh(feature.shape, tolerance))
            tools += [shape.transform(pose[:3]) for pose in feature.poses.reshape(-1, 4, 4)]
        metal = manifold3d.Manifold.batch_boolean([metal, *tools], operation)
    # Slivers would collapse, and open the mesh, when STL rounds their corners to single precision.
    return from_manifold(metal.as_original().simplify(tolerance / 50))


@lru_cache(1)
def _blank(walls: tuple[Wall, ...], tolerance: float) -> manifold3d.Manifold:
    """Parts that follow each other may be cut from one blank, as a cam and its plugs are."""
    return to_manifold(_enclosed(walls, tolerance))


def _enclosed(walls: Sequence[Wall], tolerance: float) -> trimesh.Trimesh:
    blocks, triangles, rims, first = [], [], [], 0
    for wall in walls:
        points, rising = _wall_grid(wall, tolerance)
        grid = first + _welded(points, seam=len(rising) < len(points))
        first += grid.size
        blocks.append(points.reshape(-1, 3))
        triangles.append(_triangles(grid, rising))
        if (grid[:, 0] != grid[:, -1]).any():
            rims += [rim[rim != np.roll(rim, 1)] for rim in (grid[::-1, 0], grid[:, -1])]
    vertices = np.concatenate(blocks)
    rims = [rim for rim in rims if len(rim)]
    for cap in find_caps([vertices[rim] for rim in rims]):
        mirror = np.array([1, 1 if cap.faces_up else -1])
        polygons = [vertices[rims[index], :2] * mirror for index in cap.rims]
        triangles.append(np.concatenate([rims[index] for index in cap.rims])[manifold3d.triangulate(polygons)])
    used, faces = renumbered(np.concatenate(triangles), len(vertices))
    return trimesh.Trimesh(vertices[used], faces, process=False)


def _wall_grid(wall: Wall, tolerance: float) -> tuple[Array, Array]:
    """The vertices round the whole wall, of shape (columns, rows, 3), and the diagonals of its cells."""
    copies = [wall.count] * len(wall.pitch) + [1] * len(wall.closing)
    if isinstance(wall, Thread):  # it keeps its last column, which is not its first
        divided = divide(wall.pitch, copies, tolerance, wall.bands)
        strips = [*map(_joined, divided)]
        last = np.concatenate([divided[-1][0].points[-1:, :1], *(cells.points[-1:, 1:] for cells in divided[-1])], 1)
        points = np.concatenate([*(strip.points for strip in strips), last])
        return points, np.concatenate([strip.rising for strip in strips])
    strips = [*map(_joined, divide([*wall.pitch, *wall.closing], copies, tolerance))]
    pitch, closing = strips[: len(wall.pitch)], strips[len(wall.pitch) :]
    points = np.concatenate([strip.points for strip in pitch])
    repeated = transform(powers(wall.step, wall.count), points.reshape(-1, 3)).reshape(-1, *points.shape[1:])
    rising = np.tile(np.concatenate([strip.rising for strip in pitch]), (wall.count, 1))
    return (
        np.concatenate([repeated, *(strip.points for strip in closing)]),
        np.concatenate([rising, *(strip.rising for strip in closing)]),
    )


def _joined(strip: list[Cells]) -> Cells:
    """A strip's cells as one grid, less its last column of vertices, which is the next strip's first."""
    points = np.concatenate([strip[0].points[:-1, :1], *(cells.points[:-1, 1:] for cells in strip)], 1)
    return Cells(points, np.concatenate([cells.rising for cells in strip], 1))


def _welded(points: Array, seam: bool) -> Indices:
    """A vertex number for each point of a grid; one for all that meet where a side collapses or the wall closes."""
    grid = np.arange(points.size // 3).reshape(points.shape[:2])
    pairs = []
    for axis in (0, 1):
        same = abs(points - np.roll(points, 1, axis)).max(-1) < COINCIDENT
        pairs.append(np.stack([grid[same], np.roll(grid, 1, axis)[same]]))
    if seam:
        first, last = np.nonzero(abs(points[0, :, None] - points[-1]).max(-1) < COINCIDENT)
        pairs.append(np.stack([grid[0, first], grid[-1, last]]))
    links = np.concatenate(pairs, 1)
    if not links.size:
        return grid
    _, labels = connected_components(coo_array((np.ones(links.shape[1]), links), (grid.size,) * 2), directed=False)
    return np.unique(labels, return_index=True)[1][labels].reshape(grid.shape)


def _triangles(grid: Indices, rising: Array) -> Indices:
    beside = np.roll(grid, -1, 0)
    corners = np.stack([grid[:, :-1], beside[:, :-1], beside[:, 1:], grid[:, 1:]], -1)[: len(rising)]
    halves = np.where(rising[..., None], corners[..., [0, 1, 2, 0, 2, 3]], corners[..., [0, 1, 3, 1, 2, 3]])
    triangles = halves.reshape(-1, 3)
    return triangles[(triangles != np.roll(triangles, 1, 1)).all(1)]
