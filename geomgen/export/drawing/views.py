"""The face view and the section, from a mesh: visible edges alone, at full size."""

from dataclasses import dataclass, field
from functools import cached_property
from math import radians

import numpy as np
import shapely
from numpy.typing import NDArray
from trimesh import Trimesh

from geomgen.export.regions import Region, region, rings, vertices, xy
from geomgen.geometry.numbers import Array, Plane
from geomgen.geometry.pose import to_plane
from geomgen.meshes.convert import from_manifold, to_manifold

_FROM_THE_LEFT = np.array([[0, 0, 1, 0], [0, 1, 0, 0], [-1, 0, 0, 0]], float)
_CHUNK = 2000


@dataclass(frozen=True, eq=False)
class View:
    edges: list[Plane]
    covered: Region
    """Where the part is."""
    cut: Region = field(default_factory=shapely.Polygon)
    in_front: list[Plane] = field(default_factory=list)
    """The outline of what the section has taken away, if that would make the part look shorter than it is."""

    @cached_property
    def lines(self) -> Region:
        lines = shapely.MultiLineString([*map(xy, self.edges)])
        shapely.prepare(lines)
        return lines


def face_view(mesh: Trimesh, tolerance: float) -> View:
    """From +Z."""
    return View(_joined(_visible_edges(mesh, tolerance), tolerance), region(to_manifold(mesh).project()))


def section_view(mesh: Trimesh, x: float, teeth: Region, tolerance: float) -> View:
    """What lies beyond a plane of constant x, as z + iy. Teeth are shown whole and unhatched, as ISO 2203 asks."""
    x += tolerance / 50  # seams lie on the plane through the axis
    metal = to_manifold(mesh).transform(_FROM_THE_LEFT)
    half = metal.trim_by_plane((0, 0, -1), x)
    cut, covered = region(metal.slice(-x)), region(half.project())
    segments = _visible_edges(from_manifold(half), tolerance)
    segments = segments[(abs(segments[..., 2] + x) > tolerance / 100).any(1)]
    if teeth.is_empty:
        shorter = np.ptp(covered.bounds[::2]) < mesh.extents[2] - 2 * tolerance
        lost = _opened(region(metal.project()).difference(covered), 2 * tolerance) if shorter else shapely.Polygon()
        edges = _joined(segments, tolerance) + rings(cut.simplify(tolerance / 4))
        return View(edges, covered.union(lost), cut, rings(lost))
    near_teeth, middles = teeth.buffer(3 * tolerance), segments.mean(1)
    segments = segments[~shapely.contains_xy(near_teeth, middles[:, 0], np.hypot(middles[:, 1], middles[:, 2]))]
    both = shapely.union(teeth, shapely.transform(teeth, lambda points: points * [1, -1]))
    cut = _opened(cut.difference(both), 2 * tolerance)
    sides = np.concatenate([np.stack([ring[:-1], ring[1:]], 1) for ring in rings(teeth)])
    turned = shapely.convex_hull(shapely.multipoints(xy(np.concatenate([sides, sides.conj()], 1))))
    covered = shapely.union_all([covered, *turned[shapely.area(turned) > 0]])
    covered = covered.buffer(tolerance, join_style="mitre").buffer(-tolerance, join_style="mitre")
    outlines = [ring for shape in (cut, both, covered) for ring in rings(shape.simplify(tolerance))]
    return View(_joined(segments, tolerance) + outlines, covered, cut)


def _opened(shape: Region, distance: float) -> Region:
    """Without its slivers."""
    return shape.buffer(-distance, join_style="mitre").buffer(distance, join_style="mitre")


def _visible_edges(mesh: Trimesh, tolerance: float) -> Array:
    """The creases and the silhouette that are seen from +Z, as short segments of shape (n, 2, 3)."""
    pairs, ends = mesh.face_adjacency, mesh.vertices[mesh.face_adjacency_edges]
    lengths = np.linalg.norm(ends[:, 1] - ends[:, 0], axis=1)
    up, angles = mesh.face_normals[:, 2] > 1e-4, mesh.face_adjacency_angles
    widths = 2 * mesh.area_faces[pairs].min(1) / np.maximum(lengths, 1e-12)
    # A shallow bend is a crease only if facets of a smooth surface could not bend so much within the tolerance.
    creased = (angles > radians(40)) | ((angles > radians(6)) & (angles * widths > 16 * tolerance))
    ends = ends[(up[pairs].sum(1) == 1) | (creased & up[pairs].all(1))]
    chords = ends[:, 1] - ends[:, 0]
    counts = (abs(to_plane(chords)) / (8 * tolerance)).astype(int) + 1
    owners = np.repeat(np.arange(len(ends)), counts)
    shares = ((np.arange(len(owners)) - (counts.cumsum() - counts)[owners])[:, None] + [0, 1]) / counts[owners, None]
    segments = ends[owners, None, 0] + chords[owners, None] * shares[..., None]
    return segments[~_hidden(segments.mean(1), mesh.triangles[up], 2 * tolerance)]


def _hidden(points: Array, triangles: Array, margin: float) -> NDArray[np.bool]:
    """Whether any of some triangles, all facing up, stands over each point by more than a margin."""
    low, high = triangles.min(1) - 1e-7, triangles.max(1) + 1e-7
    tree, corners = shapely.STRtree(shapely.box(*low.T[:2], *high.T[:2])), to_plane(triangles)
    hidden = np.zeros(len(points), bool)
    for first in range(0, len(points), _CHUNK):
        point, triangle = tree.query(shapely.points(points[first : first + _CHUNK, :2]))
        point += first
        higher = high[triangle, 2] > points[point, 2] + margin
        point, triangle = point[higher], triangle[higher]
        rays = corners[triangle] - to_plane(points[point])[:, None]
        weights = (np.roll(rays, -1, 1).conj() * np.roll(rays, -2, 1)).imag
        weights /= np.maximum(weights.sum(1, keepdims=True), 1e-300)
        over = (weights > -1e-6).all(1) & ((weights * triangles[triangle, :, 2]).sum(1) > points[point, 2] + margin)
        hidden[point[over]] = True
    return hidden


def _joined(segments: Array, tolerance: float) -> list[Plane]:
    """Segments end to end as lines, without the specks that a facet's edge leaves on a silhouette."""
    flat = segments[..., :2].round(7)
    merged = shapely.line_merge(shapely.multilinestrings(shapely.linestrings(flat[(flat[:, 0] != flat[:, 1]).any(1)])))
    lines = shapely.simplify(shapely.get_parts(merged), tolerance / 100, preserve_topology=False)
    return [vertices(line) for line in lines if line.length > 2 * tolerance]
