"""The solid that two overlapping bodies share: its volume, and sample points of it."""

from dataclasses import dataclass
from functools import cached_property
from math import inf, sqrt

import manifold3d
import numpy as np

from geomgen.check import VOLUME_ACCURACY
from geomgen.check.bodies import Body, box_corners, shells, triangle_areas
from geomgen.check.compiled.pieces import mean_heights
from geomgen.check.compiled.points import ACCURACY
from geomgen.check.division import divided
from geomgen.check.repair import has_three_vertices, signed_volumes
from geomgen.check.surfaces import surface_of
from geomgen.geometry.numbers import Array, Indices
from geomgen.geometry.pose import IDENTITY, Pose, inverse, transform
from geomgen.meshes.convert import as_manifold

_FIRST_SAG = 1 / 8
"""The sag of the first meshes, as a fraction of the depth of the overlap."""
_SAMPLES = 16
_PROBES = 64
_LABELS = 100_000_000
"""The labels of the first body's pieces start at this number, and those of the second body at twice this number."""


@dataclass(frozen=True)
class Overlap:
    """The intersection of two meshes that follow the true faces to a sag, in the frame of the first."""

    bodies: tuple[Body, Body]
    finer: tuple[Body, Body]
    pose: Pose
    sag: float
    is_finest: bool
    """Whether a finer mesh would take too many triangles."""
    vertices: Array
    triangles: Indices
    labels: Indices
    """For each triangle the piece that it lies in. If neither body is curved, there are none."""

    @staticmethod
    def of(a: Body, b: Body, pose: Pose, depth: float) -> "Overlap":
        """Intersect two bodies that overlap by about `depth` mm. `pose` is that of `b` in the frame of `a`."""
        regions = transform(pose, b.corners), transform(inverse(pose), a.corners)
        return _intersected((a, b), (a, b), pose, _FIRST_SAG * depth, regions)

    def refined(self, sag: float) -> "Overlap":
        """Intersect the bodies again, with meshes that follow the faces to a smaller sag in mm."""
        if not len(self.vertices):
            return Overlap.of(*self.bodies, self.pose, sag / _FIRST_SAG)
        low, high = self.vertices.min(0), self.vertices.max(0)
        corners = box_corners(np.array([low, high]) + np.array([[-1], [1]]) * (8 * self.sag + 0.15 * (high - low)))
        return _intersected(self.bodies, self.finer, self.pose, sag, (corners, transform(inverse(self.pose), corners)))

    def volume(self) -> tuple[float, float]:
        """Return the volume between the exact faces, and an estimate of its error, both in mm³.

        To the volume of the mesh is added the layer between each triangle and its true face. That also takes out the
        films which meshes invent on exact fits. It errs only where the true overlap is thinner than the layers.
        """
        if not self._areas.any():
            return 0.0, inf if self.sag else 0.0
        first, second = self._heights(0), self._heights(1)
        heights = first + second
        volume = signed_volumes(self._corners).sum() + self._areas @ heights
        layer_volume = float(self._areas @ abs(heights))
        if layer_volume <= VOLUME_ACCURACY * volume / 2:
            return float(volume), layer_volume
        layer_thickness = 2 * (abs(first).max() + abs(second).max())
        points = self._by_area(_PROBES)
        probe_area = self._areas.sum() / 2 / _PROBES
        distances = sum(
            surface_of(body).distances(transform(view, points))[0] for body, view in self._views(self.bodies)
        )
        distances = np.where(np.abs(distances) > 2 * ACCURACY, distances, 0.0)
        # Where the true faces are apart, the layers have taken out more than the film.
        gap_volume = probe_area * np.maximum(distances, 0).sum()
        thin_volume = -probe_area * np.sum(distances, where=(distances < 0) & (distances > -layer_thickness))
        return max(float(volume + gap_volume), 0.0), float(
            thin_volume + gap_volume / 2 + 0.01 * abs(self._areas @ heights)
        )

    def sample_points(self) -> Array:
        """Return corners and middles of triangles, chosen by area and by number, and the middle of each lump."""
        if not self._areas.any():
            return np.empty((0, 3))
        corners, areas = self._corners, self._areas
        middles = corners.mean(1)
        lumps = shells(self.triangles, len(self.vertices))[self.triangles[:, 0]]
        lump_areas = np.maximum(np.bincount(lumps, areas), 1e-300)
        centers = np.stack([np.bincount(lumps, areas * axis) for axis in middles.T], 1) / lump_areas[:, None]
        thickest = np.argsort(-abs(np.bincount(lumps, np.linalg.det(corners - centers[lumps, None]))) / lump_areas)
        spread = [points[:: len(points) // _SAMPLES + 1] for points in (self.vertices, middles)]
        return np.concatenate([self._by_area(_SAMPLES), centers[thickest[:_SAMPLES]], *spread])

    @cached_property
    def _corners(self) -> Array:
        return self.vertices[self.triangles]

    @cached_property
    def _areas(self) -> Array:
        return triangle_areas(self._corners)

    def _views(self, bodies: tuple[Body, Body]) -> list[tuple[Body, Pose]]:
        return [(bodies[0], IDENTITY), (bodies[1], inverse(self.pose))]

    def _by_area(self, count: int) -> Array:
        """Return points that are spread evenly over the surface."""
        rows = np.searchsorted(self._areas.cumsum(), (np.arange(count) + 0.5) / count * self._areas.sum())
        return np.einsum("ij,ijk->ik", np.random.default_rng(0).dirichlet([1, 1, 1], count), self._corners[rows])

    def _heights(self, body_index: int) -> Array:
        """Return how high the true faces of one body stand over each triangle. It is 0 over those of the other."""
        body, view = self._views(self.finer)[body_index]
        heights = np.zeros(len(self.triangles))
        rows = np.flatnonzero(self.labels // _LABELS == body_index + 1)
        if body.exact and len(rows):
            corners = transform(view, self.vertices)[self.triangles[rows]]
            body_heights = np.empty(len(rows))
            mean_heights(body.exact.table, body.exact.pieces, self.labels[rows] % _LABELS, corners, body_heights)
            heights[rows] = body_heights
        return heights


def shared_volume(overlap: Overlap) -> tuple[float, float]:
    """Refine the meshes until the volume is accurate enough. Return it with an estimate of its error, in mm³."""
    volume, error = overlap.volume()
    for _ in range(3):
        if error <= VOLUME_ACCURACY * volume or overlap.is_finest:
            break
        overlap = overlap.refined(overlap.sag * max(sqrt(VOLUME_ACCURACY * volume / error) / 2, 1 / 8))
        volume, error = overlap.volume()
    return volume, error


def _intersected(
    bodies: tuple[Body, Body], meshes: tuple[Body, Body], pose: Pose, sag: float, regions: tuple[Array, Array]
) -> Overlap:
    """Refine each mesh near the box round some points of its own frame, and intersect the two."""
    solid = manifold3d.Manifold()
    reached = 0.0
    if bodies[0].closed and bodies[1].closed:
        boxes = [np.array([points.min(0), points.max(0)]) for points in regions]
        a, sag_a = divided(meshes[0], sag, boxes[0])
        b, sag_b = divided(meshes[1], sag, boxes[1])
        meshes = a, b
        reached = max(sag_a, sag_b)
        solid = _labeled(a, _LABELS) ^ _labeled(b, 2 * _LABELS).transform(pose[:3])
    mesh = solid.to_mesh64()
    triangles, labels = np.array(mesh.tri_verts, np.int64), np.array(mesh.face_id, np.int64)
    return Overlap(bodies, meshes, pose, reached, reached > sag, mesh.vert_properties[:, :3], triangles, labels)


def _labeled(body: Body, first: int) -> manifold3d.Manifold:
    if not (body.exact and body.exact.pieces["error"].any()):
        return body.manifold
    return as_manifold(body.vertices, body.triangles, first + np.flatnonzero(has_three_vertices(body.exact.triangles)))
