"""The signed distance from points to a body: to its true surfaces where it has them, and else to its mesh."""

import fcl
import numpy as np

from geomgen.check.bodies import Body, Flags, located
from geomgen.geometry.numbers import Array, Indices
from geomgen.geometry.vectors import LAST, NEXT, cross, dot, length, unit

_MOST_CANDIDATES = 600
_SMOOTH = np.radians(35)


def signed_distance(body: Body, points: Array) -> tuple[Array, Array]:
    """Negative inside; and the nearest points of the surface."""
    if body.ball:
        rays = points - body.ball.center
        lengths = length(rays)
        return lengths - body.ball.radius, body.ball.center + body.ball.radius * unit(rays)
    triangles = nearest_triangles(body.skin, points)[1]
    corners = body.vertices[body.triangles[triangles]]
    feet, probes = blend(closest_weights(corners, points), corners), points
    if body.exact and body.error:
        reach = length(points - feet)
        flat, feet = _true_feet(body, points, triangles, reach + body.errors[body.triangles[triangles]].max(1))
        # The mesh may pass on the wrong side of a near point. The probe stands to it as the point does to the surface.
        probes = np.where((reach > body.error)[:, None], points, flat + 1e-5 * unit(points - feet))
    return length(points - feet) * np.where(body.holds(probes), -1, 1), feet


def nearest_triangles(model: fcl.BVHModel, points: Array) -> tuple[Array, Indices]:
    """For each point, the distance to a mesh and the triangle that is nearest."""
    surface, probe, request = located(model), fcl.CollisionObject(fcl.Sphere(0.0)), fcl.DistanceRequest()
    distances, triangles = np.empty(len(points)), np.empty(len(points), np.int64)
    # The library gives no answer for a point that lies in a triangle, as points taken from a mesh do.
    for index, point in enumerate(points + np.array([1.7e-8, 2.3e-8, 2.9e-8])):
        probe.setTranslation(point)
        result = fcl.DistanceResult()
        distances[index], triangles[index] = fcl.distance(surface, probe, request, result), result.b1
    return distances, triangles


def facet_sag(body: Body, point: Array) -> float:
    """How far a smooth surface would stand from the user's mesh near a point, going by the slight bends there."""
    if not body.faceted:
        return 0.0
    mesh, (nearest,) = body.mesh, nearest_triangles(body.skin, point[None])[1]
    angles = mesh.face_adjacency_angles
    bends = (mesh.face_adjacency == nearest).any(1) & (angles < _SMOOTH)
    lengths = length(np.diff(body.vertices[mesh.face_adjacency_edges[bends]], axis=1)[:, 0])
    widths = 2 * mesh.area_faces[mesh.face_adjacency[bends]].min(1) / np.maximum(lengths, 1e-300)
    return float((widths * angles[bends] / 8).max(initial=0))


def closest_weights(corners: Array, points: Array) -> Array:
    """The barycentric coordinates of the point of each triangle that is nearest to each point."""
    sides, rays = corners[:, NEXT] - corners, points[:, None] - corners
    squares, along = dot(sides, sides), dot(rays, sides)
    shares = np.clip(along / np.maximum(squares, 1e-300), 0, 1)
    misses = rays - shares[..., None] * sides
    rows, side = np.arange(len(points)), dot(misses, misses).argmin(1)
    weights, share = np.zeros((len(points), 3)), shares[rows, side]
    weights[rows, side], weights[rows, (side + 1) % 3] = 1 - share, share
    areas = dot(rays, cross(cross(sides[:, :1], sides[:, 1:2]), sides))[:, NEXT]
    over = areas.min(1) > 0
    weights[over] = areas[over] / areas[over].sum(1, keepdims=True)
    return weights


def _true_feet(body: Body, points: Array, nearest: Indices, reach: Array) -> tuple[Array, Array]:
    """The nearest points of the true surface, which lie within reach, and the places on the mesh that stand for them.

    Every triangle that may stand for the nearest point is bent to its bulges, and the best are put on the surface.
    """
    assert body.exact
    owners, triangles = _triangles_within(body, points, reach + body.error, nearest)
    corners, bulges, targets = body.vertices[body.triangles[triangles]], body.exact.bulges[triangles], points[owners]
    errors = body.errors[body.triangles[triangles]].max(1)

    def contending(rows: Indices, feet: Array, doubt: float) -> Flags:
        distances, least = length(targets[rows] - feet), np.full(len(points), np.inf)
        np.minimum.at(least, owners[rows], distances + doubt * errors[rows])
        return distances - doubt * errors[rows] <= least[owners[rows]]

    weights = closest_weights(corners, targets)
    best = np.flatnonzero(contending(np.arange(len(owners)), _bent(weights, corners, bulges), 1 / 4))
    weights[best], feet = _closest_on_bent(weights[best], corners[best], bulges[best], targets[best])
    kept = contending(best, feet, 1 / 12)
    best, feet = best[kept], feet[kept]
    feet = body.exact.project(triangles[best], weights[best], feet)
    order = np.lexsort((length(targets[best] - feet), owners[best]))
    winners = order[np.unique(owners[best][order], return_index=True)[1]]
    return blend(weights[best[winners]], corners[best[winners]]), feet[winners]


def _triangles_within(body: Body, points: Array, radii: Array, nearest: Indices) -> tuple[Indices, Indices]:
    surface, request, found = located(body.skin), fcl.CollisionRequest(num_max_contacts=_MOST_CANDIDATES), []
    for point, radius, first in zip(points, radii.tolist(), nearest.tolist(), strict=True):
        result, probe = fcl.CollisionResult(), fcl.CollisionObject(fcl.Sphere(radius))
        probe.setTranslation(point)
        fcl.collide(surface, probe, request, result)
        found.append([*{first, *(contact.b1 for contact in result.contacts)}])
    return np.repeat(np.arange(len(points)), [*map(len, found)]), np.concatenate(found)


def _closest_on_bent(weights: Array, corners: Array, bulges: Array, points: Array) -> tuple[Array, Array]:
    """From the nearest points of the flat triangles, by steps to the nearest point of the tangent triangle."""
    feet = _bent(weights, corners, bulges)
    for damping in (1, 0.6):
        slopes = corners + 4 * (weights[:, NEXT, None] * bulges[:, :, 0] + weights[:, LAST, None] * bulges[:, LAST, 0])
        tangent = slopes + (feet - blend(weights, slopes))[:, None]
        trial = weights + damping * (closest_weights(tangent, points) - weights)
        moved = _bent(trial, corners, bulges)
        better = (length(points - moved) < length(points - feet))[:, None]
        weights, feet = np.where(better, trial, weights), np.where(better, moved, feet)
    return weights, feet


def _bent(weights: Array, corners: Array, bulges: Array) -> Array:
    """Points of cubic triangles."""
    bows, shares = 4 * weights * weights[:, NEXT], weights[:, NEXT] - weights
    return blend(weights, corners) + blend(bows, bulges[:, :, 0]) + blend(bows * shares, bulges[:, :, 1])


def blend(weights: Array, corners: Array) -> Array:
    return np.einsum("ni,nij->nj", weights, corners)
