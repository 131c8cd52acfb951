"""The flat faces, or caps, that close the open ends of a part's walls."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from geomgen.geometry.contour import signed_area
from geomgen.geometry.numbers import COINCIDENT, Array, Plane
from geomgen.geometry.pose import to_plane


@dataclass(frozen=True)
class Cap:
    """A flat face at the height `z`, in mm."""

    z: float
    faces_up: bool
    rims: list[int]
    """The indices of the rims that bound it: first the outline, then the holes."""


def find_caps(rims: Sequence[Array]) -> list[Cap]:
    """Group the rims that lie at one height into faces with holes.

    Each rim is a 3D polygon. Seen from outside the metal, an outline runs counterclockwise and a hole clockwise.
    """
    polygons = [to_plane(rim) for rim in rims]
    areas = [signed_area(polygon) for polygon in polygons]
    caps: list[Cap] = []
    for index in sorted(range(len(rims)), key=lambda index: -abs(areas[index])):
        if np.ptp(rims[index][:, 2]) > COINCIDENT:
            raise ValueError("a wall's rim must lie in a plane of constant z")
        z = float(rims[index][0, 2])
        counterclockwise = areas[index] > 0
        # A rim is a hole of the smallest cap that covers it and whose outline runs in the other direction.
        for cap in reversed(caps):
            same_height = abs(cap.z - z) < COINCIDENT
            if same_height and cap.faces_up != counterclockwise and _covers(cap, polygons, polygons[index][0]):
                cap.rims.append(index)
                break
        else:
            caps.append(Cap(z, counterclockwise, [index]))
    return caps


def _covers(cap: Cap, polygons: Sequence[Plane], point: complex) -> bool:
    outline, *holes = cap.rims
    return _surrounds(polygons[outline], point) and not any(_surrounds(polygons[hole], point) for hole in holes)


def _surrounds(polygon: Plane, point: complex) -> bool:
    rays = polygon - point
    return bool(abs(np.angle(np.roll(rays, -1) * rays.conj()).sum()) > np.pi)
