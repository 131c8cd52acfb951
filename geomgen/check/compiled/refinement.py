"""A closed mesh that follows the true faces more closely inside a box."""

from math import inf
from typing import Any

from geomgen.check.compiled import entry, inner
from geomgen.check.compiled.layouts import ALONE
from geomgen.check.compiled.pieces import bisect, error_along, side_middle, worst_side
from geomgen.check.compiled.vectors import distance, load, store

_AXES = (1.0, 0.0, 0.0), (0.0, 1.0, 0.0), (0.0, 0.0, 1.0)
_PASSES = 64.0, 16.0, 4.0, 1.0
"""Multiples of the sag. A mesh that cannot be finished is then evenly fine all the same."""


@inner
def _is_near(piece: Any, side: int, box: Any) -> bool:
    start = load(piece.points[side])
    end = load(piece.points[(side + 1) % 3])
    near = True
    for axis in range(3):
        margin = error_along(piece, _AXES[axis])
        near &= (
            min(start[axis], end[axis]) - margin < box[1, axis] and max(start[axis], end[axis]) + margin > box[0, axis]
        )
    return near


@inner
def _side_to_divide(piece: Any, splits: Any, sag: float, fraction: float, box: Any) -> int:
    """Return a side that the neighbor has divided, or else the worst one of a piece that sags too much, or else -1."""
    for side in range(3):
        if splits[piece.sides[side] // 2, 0]:
            return side
    for side in range(3):
        # A side that only bows within its face changes nothing.
        matters = piece.normal_error > sag or (piece.error > 0 and piece.curves[side] >= 0)
        chord = distance(load(piece.points[side]), load(piece.points[(side + 1) % 3])) if fraction else 0.0
        if piece.sags[side] > max(sag, fraction * chord) and matters and _is_near(piece, side, box):
            return worst_side(piece)
    return -1


@inner
def _divide(table: Any, mesh: Any, splits: Any, index: int, side: int) -> None:
    pieces, triangles, vertices, counts = mesh
    piece, corners, new = pieces[index], triangles[index], counts[0]
    following, opposite = (side + 1) % 3, (side + 2) % 3
    split = splits[piece.sides[side] // 2]
    backward = piece.sides[side] % 2
    if not split[0]:
        split[0], split[1] = counts[1], counts[2]
        counts[1], counts[2] = counts[1] + 1, counts[2] + 2
        store(vertices[split[0]], side_middle(table, piece, side))
    pieces[-1], pieces[new] = piece, piece
    bisect(table, pieces[-1], side, load(vertices[split[0]]), piece, pieces[new])
    is_alone = piece.sides[side] == ALONE
    piece.sides[side] = 2 * split[1] if is_alone else 2 * (split[1] + backward) + backward
    pieces[new].sides[side] = 2 * (split[1] + 1 - backward) + backward
    piece.sides[following], pieces[new].sides[opposite] = 2 * counts[2], 2 * counts[2] + 1
    counts[0], counts[2] = new + 1, counts[2] + 1
    for corner in range(3):
        triangles[new, corner] = corners[corner]
    corners[following], triangles[new, side] = split[0], split[0]
    if is_alone:
        split[0] = 0  # all such sides use the last row


@entry
def refine(table: Any, mesh: Any, splits: Any, limits: Any, box: Any) -> float:
    """Divide each side near the box until its sag is small enough. Return the sag that was reached.

    `mesh` holds the pieces, their vertex numbers, the vertices, and how many triangles, vertices and sides are in use.
    Each new vertex needs room for two more pieces and four more sides, and the last of each is scratch. `limits` holds
    the sag that is allowed, in mm and as a fraction of the side, of which the larger counts; and how often a piece may
    be divided. `splits` comes as zeros. For each side that is divided it gets the new vertex, and the number of its
    first half. Both triangles at a side use these, so the mesh stays closed.
    """
    (pieces, _, vertices, counts), (sag, fraction, max_divisions), reached = mesh, limits, inf
    for multiple in _PASSES:
        before = -1
        while counts[0] > before:
            before, index = counts[0], 0
            while index < counts[0]:
                may_start = counts[1] < len(vertices) and pieces[index].divisions < max_divisions
                side = _side_to_divide(
                    pieces[index], splits, multiple * sag if may_start else inf, multiple * fraction, box
                )
                if side < 0:
                    index += 1
                else:
                    _divide(table, mesh, splits, index, side)
        if counts[1] == len(vertices):
            break
        reached = multiple * sag
    return reached
