"""The finished part as the spindle sees it: what a cutter must keep clear of."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import shapely
from manifold3d import Manifold
from trimesh import Trimesh

from geomgen.export.regions import Region, region, rings, xy
from geomgen.geometry.arcs import Arcs
from geomgen.geometry.numbers import Plane
from geomgen.geometry.offset import flattened
from geomgen.geometry.pose import to_plane
from geomgen.meshes.convert import to_manifold

MESH_TOLERANCE = 0.01
SLACK = 2.5 * MESH_TOLERANCE
"""What a mesh cannot tell. The contours themselves are checked exactly."""
_ABOVE = 1e-4


@dataclass(eq=False)
class Stock:
    mesh: Trimesh
    _shadows: dict[float, Region] = field(default_factory=dict)

    @cached_property
    def _metal(self) -> Manifold:
        return to_manifold(self.mesh)

    @property
    def top(self) -> float:
        return float(self.mesh.bounds[1, 2])

    def shadow(self, z: float) -> Region:
        """The plan of all that stands above a height."""
        if z not in self._shadows:
            self._shadows[z] = region(self._metal.trim_by_plane((0, 0, 1), z + _ABOVE).project())
            shapely.prepare(self._shadows[z])
        return self._shadows[z]

    def floors(self, z: float) -> list[Region]:
        """The faces at a height that are open from above."""
        floor = region(self._metal.slice(z - _ABOVE)).difference(self.shadow(z))
        return [face for face in shapely.get_parts(floor) if not face.buffer(-SLACK).is_empty]

    def clears(self, path: Region, z: float, radius: float) -> bool:
        """Whether a cutter can follow a path with its tip at a height."""
        return not shapely.dwithin(self.shadow(z), path, max(radius - SLACK, 0)) or radius <= SLACK

    def outline_apart_from(self, lines: Sequence[Region], z: float) -> Region:
        """What is left of a shadow's outline without the stretches that run along some lines."""
        pieces = [np.empty((0, 2), complex)]
        for ring in rings(self.shadow(z).segmentize(self.mesh.scale / 500)):
            along = np.any([shapely.dwithin(line, shapely.points(xy(ring)), SLACK) for line in lines], 0)
            pieces.append(np.stack([ring[:-1], ring[1:]], 1)[~(along[:-1] | along[1:])])
        rest = shapely.MultiLineString(xy(np.concatenate(pieces)).tolist())
        shapely.prepare(rest)
        return rest

    def turned_top(self, points: Plane, radius: float) -> float:
        """How high a blank that is turned to the part's shape stands where a cutter passes some points."""
        radii = abs(to_plane(self.mesh.triangles))
        met = (radii.max(1) > abs(points).min() - radius - SLACK) & (radii.min(1) < abs(points).max() + radius + SLACK)
        return float(self.mesh.triangles[met, :, 2].max(initial=-np.inf))


def as_lines(chains: Iterable[Arcs], sag: float) -> Region:
    return shapely.MultiLineString([xy(flattened(chain, sag)) for chain in chains])
