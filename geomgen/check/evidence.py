"""The point that proves a finding, and the kernel's confirmation of it."""

from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np

from geomgen.check.bodies import Body, ExactFaces
from geomgen.check.separation import Separation
from geomgen.check.surfaces import surface_of
from geomgen.geometry.numbers import Array
from geomgen.geometry.pose import IDENTITY, Pose, inverse, transform
from geomgen.geometry.vectors import cross, length, unit

_MAX_DISAGREEMENT = 1e-3
"""How far, in mm, the kernel's distance may differ from ours, beyond 0.3% and the inexactness of the file's edges."""
_DIRECTIONS = unit(np.array([direction for direction in product((-1.0, 0.0, 1.0), repeat=3) if any(direction)]) + 0.01)
_MAX_SMOOTH_ANGLE = np.radians(35)


@dataclass(frozen=True)
class Evidence:
    """A distance in mm, the point that shows it, and whether the kernel agrees."""

    distance: float
    """The gap or minus the depth. For an exact solid it is the kernel's measurement to the trimmed faces."""
    point: Array
    """In a collision, a point inside both bodies. Otherwise it lies between their surfaces."""
    confirmed: bool


def evidence(a: Body, b: Body, pose: Pose, found: Separation, tolerance: float) -> Evidence:
    """Measure again at the point that the search has found. `pose` is that of `b` in the frame of `a`."""
    views = (a, IDENTITY), (b, inverse(pose))
    distance = 0.0
    feet = []
    for body, view in views:
        point = transform(view, found.point)
        (signed,), (foot,), (triangle,) = surface_of(body).distances(point[None])
        feet.append(transform(inverse(view), foot))
        distance += signed
        if not body.exact or body.ball:
            continue
        piece = surface_of(body).tree.pieces[triangle]
        if piece["surface"] >= 0:
            measured = _confirmed_distance(body.exact, piece, point, foot, abs(signed))
            if measured is None:
                return Evidence(found.distance, found.point, confirmed=False)
            distance += np.copysign(measured, signed) - signed
    if not (a.closed or b.closed) and found.distance < 0:  # Two open surfaces have no inside to measure in.
        distance = found.distance
    if abs(distance - found.distance) > tolerance / 2 + 0.01 * abs(distance):
        return Evidence(distance, found.point, confirmed=False)
    if distance >= -tolerance:
        return Evidence(distance, np.mean(feet, 0), confirmed=True)
    if round(distance, 6) >= -tolerance or not (a.closed and b.closed):
        return Evidence(distance, found.point, confirmed=True)
    for point in _points_inside_both(a, b, pose, found, feet):
        if all(_is_confirmed_inside(body, transform(view, point)) for body, view in views):
            return Evidence(distance, point, confirmed=True)
    return Evidence(distance, found.point, confirmed=False)


def facet_sag(body: Body, point: Array) -> float:
    """Estimate how far, in mm, the smooth surface behind a user's mesh lies from that mesh near a point."""
    if not body.faceted:
        return 0.0
    from trimesh import Trimesh

    mesh = Trimesh(body.vertices, body.triangles, process=False)
    (nearest,) = surface_of(body).distances(point[None])[2]
    angles = mesh.face_adjacency_angles
    bends = (mesh.face_adjacency == nearest).any(1) & (angles < _MAX_SMOOTH_ANGLE)
    lengths = length(np.diff(body.vertices[mesh.face_adjacency_edges[bends]], axis=1)[:, 0])
    widths = 2 * mesh.area_faces[mesh.face_adjacency[bends]].min(1) / np.maximum(lengths, 1e-300)
    return float((widths * angles[bends] / 8).max(initial=0))


def _confirmed_distance(exact: ExactFaces, piece: Any, point: Array, foot: Array, distance: float) -> float | None:
    """Return the distance from a point to the trimmed face of a piece, or None if the kernel does not agree."""
    from geomgen.check.kernel import face_distance, is_inside

    measured = face_distance(exact, int(piece["face"]), point)
    allowance = _MAX_DISAGREEMENT + 0.003 * distance + 2 * piece["misfit"]
    if abs(measured - distance) <= allowance:
        return measured
    # The kernel's search misses the nearest point of some faces. Its classifier can still show that ours is on one.
    step = allowance * unit(cross(*(piece["points"][1:] - piece["points"][0])))
    if measured > distance and is_inside(exact, foot + step) != is_inside(exact, foot - step):
        return distance
    return None


def _points_inside_both(a: Body, b: Body, pose: Pose, found: Separation, feet: list[Array]) -> list[Array]:
    """Return a few points near the deepest one that lie well inside both bodies. The deepest may lie on a surface."""
    depth = -found.distance
    toward_feet = unit(np.array(feet) - found.point)
    for directions, fractions in (
        (toward_feet, [0, 0.25, 0.5]),
        (_DIRECTIONS, 0.5 ** np.arange(1, 5 + np.log2(depth / 0.01), 2)),
    ):
        points = (found.point + depth * np.reshape(fractions, (-1, 1, 1)) * directions).reshape(-1, 3)
        inside = -np.maximum(
            surface_of(a).distances(points)[0], surface_of(b).distances(transform(inverse(pose), points))[0]
        )
        if inside.max() > depth / 10:
            break
    return [points[index] for index in np.argsort(-inside)[:3] if inside[index] > 1e-5]


def _is_confirmed_inside(body: Body, point: Array) -> bool:
    # The kernel has no inside for a solid that lacks faces.
    if not body.exact or body.filled:
        return True
    from geomgen.check.kernel import is_behind, is_inside

    if is_inside(body.exact, point):
        return True
    # The classifier overlooks small waves of a spline. The side of the nearest face gives the same answer.
    surface = surface_of(body)
    (triangle,) = surface.distances(point[None])[2]
    return not body.ball and is_behind(body.exact, int(surface.tree.pieces[triangle]["face"]), point)
