"""Plane regions and lines, converted between manifold3d, shapely and arrays of x + iy."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely

from geomgen.geometry.numbers import Array, Plane
from geomgen.geometry.pose import to_plane
from geomgen.geometry.surfaces import PatchSurface

Region = Any
"""A geometry of shapely."""


def region(section: Any) -> Region:
    """Return a cross section of manifold3d as polygons."""
    polygons = [shapely.Polygon()]
    for piece in section.decompose():
        outlines = sorted(piece.to_polygons(), key=lambda ring: -shapely.Polygon(ring).area)
        if outlines:
            polygons.append(shapely.Polygon(outlines[0], outlines[1:]).buffer(0))
    return shapely.union_all(polygons)


def xy(points: Plane) -> Array:
    """Return points of x + iy as pairs of x and y."""
    return np.stack([points.real, points.imag], -1)


def vertices(shape: Region) -> Plane:
    """Return all vertices of a region or a line as x + iy."""
    return shapely.get_coordinates(shape) @ np.array([1, 1j])


def rings(shape: Region) -> list[Plane]:
    """Return the outlines and the holes of a region."""
    return [vertices(ring) for ring in shapely.get_rings(shapely.get_parts(shape)) if not ring.is_empty]


def swept_zone(surfaces: Sequence[PatchSurface], tolerance: float) -> Region:
    """Return the region of z + i radius that some surfaces sweep as the part turns. A lathe cannot cut there."""
    cells = []
    for surface in surfaces:
        if not surface.turned:
            grid = surface.grid(17)
            flat = grid[..., 2] + 1j * abs(to_plane(grid))
            cells.append(np.stack([flat[:-1, :-1], flat[1:, :-1], flat[1:, 1:], flat[:-1, 1:]], -1).reshape(-1, 4))
    if not cells:
        return shapely.Polygon()
    hulls = shapely.convex_hull(shapely.multipoints(xy(np.concatenate(cells))))
    zone = shapely.union_all(hulls[shapely.area(hulls) > 0], grid_size=tolerance / 100)
    # Growing and shrinking closes the cracks between cells.
    zone = zone.buffer(2 * tolerance, join_style="mitre").buffer(-2 * tolerance, join_style="mitre")
    without_holes = [shapely.Polygon(piece.exterior) for piece in shapely.get_parts(zone)]
    return shapely.union_all(without_holes).simplify(tolerance / 2)
