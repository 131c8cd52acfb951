"""The direction in which each vertex of a mesh sinks under the skin."""

from math import atan2
from typing import Any

from geomgen.check.compiled import entry, inner
from geomgen.check.compiled.convex import Triangle
from geomgen.check.compiled.surfaces import FLAT, point_at
from geomgen.check.compiled.vectors import (
    add,
    along_axes,
    cross,
    dot,
    length,
    load,
    load_triangle,
    scale,
    store,
    subtract,
    unit,
)


@inner
def _tip(table: Any, piece: Any, corner: int) -> Triangle:
    """Return a small triangle of the true surface at a corner of a piece."""
    entry_start = piece.surface
    u = piece.uv[corner, 0]
    v = piece.uv[corner, 1]
    after, before = piece.uv[(corner + 1) % 3], piece.uv[(corner + 2) % 3]
    return (
        point_at(table, entry_start, u, v),
        point_at(table, entry_start, u + (after[0] - u) / 100, v + (after[1] - v) / 100),
        point_at(table, entry_start, u + (before[0] - u) / 100, v + (before[1] - v) / 100),
    )


@entry
def inward_directions(vertices: Any, triangles: Any, table: Any, pieces: Any, sums: Any) -> None:
    """Leave in `sums[:, 3]` the unit vectors that go equally deep under all the faces at a vertex, by least squares.

    `sums` comes as zeros of shape (vertices, 4, 3).
    """
    for index in range(len(triangles)):
        numbers = triangles[index]
        curved = len(pieces) > 0 and pieces[index].surface >= 0 and table[pieces[index].surface] != FLAT
        for corner in range(3):
            tip = (
                load(vertices[numbers[corner]]),
                load(vertices[numbers[(corner + 1) % 3]]),
                load(vertices[numbers[(corner + 2) % 3]]),
            )
            a, b, c = _tip(table, pieces[index], corner) if curved else tip
            area = cross(subtract(b, a), subtract(c, a))
            if length(area) <= 1e-7 * length(subtract(b, a)) * length(subtract(c, a)):
                continue
            # Every face gets some weight, even one that has only a sharp corner here.
            normal = unit(area)
            weight = 0.2 + atan2(length(area), dot(subtract(b, a), subtract(c, a)))
            normal = scale(normal, -1.0) if len(pieces) and pieces[index].backward else normal
            equations = sums[numbers[corner]]
            for row in range(4):
                store(
                    equations[row],
                    add(load(equations[row]), scale(normal, weight * (normal[row] if row < 3 else -1.0))),
                )
    for equations in sums:
        for axis in range(3):
            equations[axis, axis] += 0.003
        x, y, z = load_triangle(equations)
        store(equations[3], unit(along_axes(cross(y, z), cross(z, x), cross(x, y), load(equations[3]))))
