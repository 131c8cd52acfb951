"""The mesh of an exact solid, divided so that it follows the true faces more closely and stays closed."""

from dataclasses import replace

import numpy as np

from geomgen.check.bodies import Body
from geomgen.check.compiled.layouts import ALONE, with_length
from geomgen.check.compiled.refinement import refine
from geomgen.check.repair import has_three_vertices
from geomgen.geometry.numbers import Array, Indices
from geomgen.geometry.vectors import NEXT

MAX_NEW_VERTICES = 30_000
"""How many vertices one division may add to a mesh."""
_OBLIQUE = np.array([0.3182471, 0.5473912, 0.7739928])


def side_numbers(triangles: Indices, uv: Array, middles: Array) -> Indices:
    """Number the sides as `PIECE` holds them.

    Round a thin rod, two different sides can have the same ends. They are told apart by the order of their middles.
    A side that goes all the way round has one vertex at both ends, and gets its direction from u and v.
    """
    starts, ends = triangles.ravel(), triangles[:, NEXT].ravel()
    backward = np.where(starts == ends, ((uv - uv[:, NEXT]) @ _OBLIQUE[:2]).ravel() > 0, starts > ends)
    keys = 2 * (np.minimum(starts, ends) * (triangles.max() + 1) + np.maximum(starts, ends)) + backward
    order = np.lexsort(((middles @ _OBLIQUE).ravel(), keys))
    keys = keys[order]
    numbers = np.empty_like(order)
    numbers[order] = np.searchsorted(keys, keys & ~1) + np.arange(len(keys)) - np.searchsorted(keys, keys)
    is_alone = (starts == ends) & (np.bincount(numbers)[numbers] == 1)
    return np.where(is_alone, ALONE, 2 * numbers + backward).reshape(-1, 3)


def divided(body: Body, sag: float, box: Array, fraction: float = 0.0, max_divisions: int = 40) -> tuple[Body, float]:
    """Divide the sides within a box that sag by more than `sag` mm, and by more than a fraction of their length.

    Return the finer body and the sag that was reached. That exceeds `sag` if too many vertices would be needed.
    """
    exact = body.exact
    if not exact or not exact.pieces["error"].any():
        return body, 0.0
    side_count = exact.pieces["sides"].max() // 2 + 1
    counts = np.array([len(exact.pieces), len(body.vertices), side_count])
    pieces = with_length(exact.pieces, len(exact.pieces) + 2 * MAX_NEW_VERTICES + 1)
    triangles = with_length(exact.triangles, len(exact.triangles) + 2 * MAX_NEW_VERTICES + 1)
    vertices = with_length(body.vertices, len(body.vertices) + MAX_NEW_VERTICES)
    splits = np.zeros((side_count + 4 * MAX_NEW_VERTICES + 1, 2), np.int32)
    limits = float(sag), fraction, float(max_divisions)
    reached = refine(exact.table, (pieces, triangles, vertices, counts), splits, limits, box)
    piece_count, vertex_count, _ = counts
    if piece_count == len(exact.pieces):
        return body, reached
    exact = replace(exact, pieces=pieces[:piece_count], triangles=triangles[:piece_count])
    kept = exact.triangles[has_three_vertices(exact.triangles)]
    return replace(body, vertices=vertices[:vertex_count], triangles=kept, exact=exact), reached
