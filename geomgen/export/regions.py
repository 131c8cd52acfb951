"""Plane regions and lines, between manifold3d, shapely and arrays of x + iy."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely

from geomgen.geometry.numbers import Array, Plane
from geomgen.geometry.pose import to_plane
from geomgen.geometry.surfaces import Surface

Region = Any
"""A geometry of shapely's."""


def region(section: Any) -> Region:
    """A cross section of manifold3d's, as polygons."""
    polygons = [shapely.Polygon()]
    for piece in section.decompose():
        rings = sorted(piece.to_polygons(), key=lambda ring: -shapely.Polygon(ring).area)
        polygons += [shapely.Polygon(rings[0], rings[1:]).buffer(0)] if rings else []
    return shapely.union_all(polygons)


def xy(points: Plane) -> Array:
    return np.stack([points.real, points.imag], -1)


def vertices(shape: Region) -> Plane:
    return shapely.get_coordinates(shape) @ np.array([1, 1j])


def rings(shape: Region) -> list[Plane]:
    """The outlines and the holes of a region."""
    return [vertices(ring) for ring in shapely.get_rings(shapely.get_parts(shape)) if not ring.is_empty]


def swept_zone(among: Sequence[Surface], tolerance: float) -> Region:
    """The region of z + i radius that some surfaces sweep as the part turns: what a lathe cannot clear."""
    cells = []
    for surface in among:
        if not surface.turned:
            grid = surface.grid(17)
            flat = grid[..., 2] + 1j * abs(to_plane(grid))
            cells.append(np.stack([flat[:-1, :-1], flat[1:, :-1], flat[1:, 1:], flat[:-1, 1:]], -1).reshape(-1, 4))
    if not cells:
        return shapely.Polygon()
    hulls = shapely.convex_hull(shapely.multipoints(xy(np.concatenate(cells))))
    zone = shapely.union_all(hulls[shapely.area(hulls) > 0], grid_size=tolerance / 100)
    zone = zone.buffer(2 * tolerance, join_style="mitre").buffer(-2 * tolerance, join_style="mitre")
    return shapely.union_all([shapely.Polygon(piece.exterior) for piece in shapely.get_parts(zone)]).simplify(
        tolerance / 2
    )
