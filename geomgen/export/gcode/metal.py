"""The finished part as the spindle sees it: the metal that a cutter must not touch. Lengths are in mm."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import shapely
from manifold3d import Manifold
from trimesh import Trimesh

from geomgen.export.regions import Region, region, rings, xy
from geomgen.geometry.numbers import Plane
from geomgen.geometry.pose import to_plane
from geomgen.meshes.convert import to_manifold

MESH_TOLERANCE = 0.01
MESH_MARGIN = 2.5 * MESH_TOLERANCE
"""The mesh cannot show a gap or an overlap that is smaller than this. The contours themselves are checked exactly."""
_OFF_FACE = 1e-4
"""How far above or below a flat face the mesh is cut, to stay out of that face."""


@dataclass(eq=False)
class Metal:
    """The mesh of a part, lying as it does on the machine."""

    mesh: Trimesh
    _shadows: dict[float, Region] = field(default_factory=dict)

    @cached_property
    def _solid(self) -> Manifold:
        return to_manifold(self.mesh)

    @property
    def top(self) -> float:
        """The height of its highest point."""
        return float(self.mesh.bounds[1, 2])

    def shadow(self, z: float) -> Region:
        """Return the region that the metal above a height covers, seen from above."""
        if z not in self._shadows:
            self._shadows[z] = region(self._solid.trim_by_plane((0, 0, 1), z + _OFF_FACE).project())
            shapely.prepare(self._shadows[z])
        return self._shadows[z]

    def floors(self, z: float) -> list[Region]:
        """Return the flat faces at a height that are open from above."""
        floor = region(self._solid.slice(z - _OFF_FACE)).difference(self.shadow(z))
        return [face for face in shapely.get_parts(floor) if not face.buffer(-MESH_MARGIN).is_empty]

    def is_clear(self, path: Region, z: float, cutter_radius: float) -> bool:
        """Return whether a cutter can follow a path with its tip at a height, as far as the mesh can show."""
        if cutter_radius <= MESH_MARGIN:
            return True
        return not shapely.dwithin(self.shadow(z), path, cutter_radius - MESH_MARGIN)

    def outline_apart_from(self, lines: Sequence[Region], z: float) -> Region:
        """Return the outline of the shadow at a height, without the pieces that run along some lines."""
        segments = [np.empty((0, 2), complex)]
        for ring in rings(self.shadow(z).segmentize(self.mesh.scale / 500)):
            points = shapely.points(xy(ring))
            on_line = np.any([shapely.dwithin(line, points, MESH_MARGIN) for line in lines], 0)
            segments.append(np.stack([ring[:-1], ring[1:]], 1)[~(on_line[:-1] | on_line[1:])])
        outline = shapely.MultiLineString(xy(np.concatenate(segments)).tolist())
        shapely.prepare(outline)
        return outline

    def turned_top(self, points: Plane, cutter_radius: float) -> float:
        """Return the height of a blank that is turned to the part's shape, where a cutter passes over some points."""
        inner = abs(points).min() - cutter_radius - MESH_MARGIN
        outer = abs(points).max() + cutter_radius + MESH_MARGIN
        radii = abs(to_plane(self.mesh.triangles))
        in_ring = (radii.max(1) > inner) & (radii.min(1) < outer)
        return float(self.mesh.triangles[in_ring, :, 2].max(initial=-np.inf))
