"""The signed distance from a point to a body's true surface."""

from math import inf
from typing import Any

from geomgen.check.compiled import inner, scratch
from geomgen.check.compiled.convex import Triangle, nearest_on_triangle, offset_to_triangle
from geomgen.check.compiled.layouts import LINE, Tree
from geomgen.check.compiled.pieces import worst_side
from geomgen.check.compiled.surfaces import TORUS, height_over
from geomgen.check.compiled.trees import children
from geomgen.check.compiled.vectors import (
    ZERO,
    Vector,
    absolute,
    add,
    along_axes,
    combine,
    cross,
    dot,
    greatest,
    length,
    load,
    load_triangle,
    scale,
    subtract,
    unit,
)

ACCURACY = 5e-5
RELATIVE_ACCURACY = 1e-3
"""A distance to a curved face is right to the first, in mm, plus this fraction of itself."""

_RAY = (0.3182471, 0.5473912, 0.7739928)
"""A direction along which no part has an edge."""
_NOWHERE = (1e9, 1e9, 1e9)
_STACK = 2048


@inner
def _in_box(node: Any, vector: Vector) -> Vector:
    return along_axes(load(node.axes[0]), load(node.axes[1]), load(node.axes[2]), vector)


@inner
def _box_distance(node: Any, point: Vector) -> float:
    beyond_rotated = subtract(absolute(_in_box(node, subtract(point, load(node.center)))), load(node.half))
    beyond_aligned = greatest(subtract(load(node.low), point), subtract(point, load(node.high)))
    return max(length(greatest(beyond_rotated, ZERO)), length(greatest(beyond_aligned, ZERO)))


@inner
def _piece_distance(tree: Tree, node: Any, point: Vector) -> tuple[float, Vector]:
    """Return a lower bound of the distance from a point to a single piece, and the way to its flat triangle."""
    triangle = tree.order[node.start]
    a, b, c = load_triangle(tree.corners[triangle])
    offset = offset_to_triangle(point, (a, b, c))
    level = 0.0
    if node.error:
        piece = tree.pieces[triangle]
        for axis, error in ((load(piece.level_axis), 0.0), (load(piece.normal), piece.normal_error)):
            heights = along_axes(subtract(a, point), subtract(b, point), subtract(c, point), axis)
            level = max(level, max(min(heights), -max(heights)) - error - 1e-6)
    return max(length(offset) - node.error, level), offset


@inner
def _surface_distance(tree: Tree, triangle: int, point: Vector) -> float:
    """Return the distance to the whole of a piece's surface, where a formula gives it. On an axis, all are as near."""
    at = tree.pieces[triangle].surface
    return abs(height_over(tree.table, at, point)) - tree.pieces[triangle].misfit if tree.table[at] <= TORUS else 0.0


@inner
def _crossing(point: Vector, corners: Triangle) -> int:
    """Return 1 if the ray from a point leaves the body through a triangle, -1 if it enters, and else 0."""
    a, b, c = subtract(corners[0], point), subtract(corners[1], point), subtract(corners[2], point)
    sides = along_axes(cross(a, b), cross(b, c), cross(c, a), _RAY)
    height = dot(a, cross(subtract(b, a), subtract(c, a)))
    if min(sides) > 0 and height > 0:
        return 1
    if max(sides) < 0 and height < 0:
        return -1
    return 0


@inner
def _ray_meets_box(node: Any, point: Vector) -> bool:
    start, direction = _in_box(node, subtract(point, load(node.center))), _in_box(node, _RAY)
    enters, leaves = 0.0, inf
    for axis in range(3):
        middle, reach = -start[axis] / direction[axis], (node.half[axis] + 1e-7) / abs(direction[axis])
        enters = max(enters, middle - reach)
        leaves = min(leaves, middle + reach)
    return enters <= leaves


@inner
def _winding(tree: Tree, point: Vector) -> int:
    """Count how often the surface winds round a point.

    A flat triangle serves for a curved one unless the point may lie between them. There its halves are taken, with a
    third triangle that closes the crack along the divided side.
    """
    point = add(point, (1.7e-8, -2.3e-8, 2.9e-8))  # points that were taken from a mesh lie in its triangles
    stack = scratch(1, _STACK)[0]
    stack[0], size, winding = 0, 1, 0
    while size:
        size -= 1
        number = int(stack[size])
        node = tree.nodes[int(stack[size])]
        if node.spread:
            child = children(tree, number) if _ray_meets_box(node, point) else 0
        else:
            triangle = tree.order[node.start]
            corners = load_triangle(tree.corners[triangle])
            near = node.error > ACCURACY and _piece_distance(tree, node, point)[0] <= tree.pieces[triangle].misfit
            child = children(tree, number) if near else 0
            if child:
                side = worst_side(tree.pieces[triangle])
                middle = load(tree.corners[tree.nodes[child].start, (side + 1) % 3])
                corners = corners[side], corners[(side + 1) % 3], middle
            winding += _crossing(point, corners)
        if child:
            stack[size], stack[size + 1] = child, child + 1
            size += 2
    return winding


@inner
def is_on_face(tree: Tree, skin: Tree, triangle: int, point: Vector) -> bool:
    """Tell whether a point of a nearly flat piece belongs to the trimmed face. `skin` is the same body, not sunk.

    The kernel's triangles are right for the chords of the edges. Once an edge is bent into its true curve, a triangle
    can reach beyond it, where another lies folded back over it. The two cancel: the winding does not change there.
    """
    if not (len(tree.pieces) and tree.closed and tree.pieces[triangle].may_fold):
        return True
    piece = tree.pieces[triangle]
    a, b, c = load_triangle(tree.corners[triangle])
    weights, _ = nearest_on_triangle(subtract(a, point), subtract(b, point), subtract(c, point))
    for side in range(3):
        if piece.curves[side] >= LINE and weights[(side + 2) % 3] < 1e-9:
            return True
    a, b, c = load_triangle(piece.points)
    point = combine(weights, a, b, c)
    reach = 2 * (piece.error + piece.misfit) + 3 * ACCURACY
    step = scale(unit(cross(subtract(b, a), subtract(c, a))), reach)
    return _winding(skin, add(point, step)) != _winding(skin, subtract(point, step))


@inner
def edge_of(tree: Tree, triangle: int) -> Triangle:
    """Return the side of a piece that lies on an edge, as a triangle without area. With none, it is out of reach.

    If the nearest point of a triangle is off its face, the nearest one on the face lies on an edge.
    """
    for side in range(3):
        if tree.pieces[triangle].curves[side] >= LINE:
            end = load(tree.corners[triangle, (side + 1) % 3])
            return load(tree.corners[triangle, side]), end, end
    return _NOWHERE, _NOWHERE, _NOWHERE


@inner
def _nearest(tree: Tree, point: Vector, careful: bool) -> tuple[Vector, int]:
    """Return the shortest vector from a point to the surface, and the triangle at which it ends.

    Only a careful search leaves out what is folded beyond the edges of the faces.
    """
    stack = scratch(_STACK, 2)
    stack[0, 0], stack[0, 1], size = 0, 0, 1
    best, limit, shortest, found = inf, inf, ZERO, 0
    while size:
        size -= 1
        number = int(stack[size, 0])
        node = tree.nodes[int(stack[size, 0])]
        if stack[size, 1] >= limit:
            continue
        if not node.spread:
            triangle = tree.order[node.start]
            lower, offset = _piece_distance(tree, node, point)
            gap = length(offset)
            if lower >= limit or (node.error and _surface_distance(tree, triangle, point) >= limit):
                continue
            accuracy = ACCURACY + RELATIVE_ACCURACY * gap
            if node.error <= accuracy or not children(tree, number):
                if gap < best and careful and not is_on_face(tree, tree, triangle, add(point, offset)):
                    offset = offset_to_triangle(point, edge_of(tree, triangle))
                if length(offset) < best:
                    best = length(offset)
                    shortest = offset
                    found = triangle
                    limit = min(limit, best - node.error - 2e-6)
                continue
        child = children(tree, number)
        gaps = _box_distance(tree.nodes[child], point), _box_distance(tree.nodes[child + 1], point)
        nearer = int(gaps[1] < gaps[0])
        for half in (1 - nearer, nearer):
            stack[size, 0] = child + half
            stack[size, 1] = gaps[half]
            size += 1
    return shortest, found


@inner
def signed_distance(tree: Tree, point: Vector, careful: bool) -> tuple[float, Vector, int]:
    """Return the distance, which is negative inside the body; the nearest point of the surface; and its triangle.

    Without care the nearest point may lie on a fold, which `is_on_face` tells.
    """
    offset, triangle = ZERO, 0
    for again in (False, True):
        offset, triangle = _nearest(tree, point, again)
        if again or not careful or is_on_face(tree, tree, triangle, add(point, offset)):
            break
    gap, foot = length(offset), add(point, offset)
    if tree.radius:
        return gap - tree.radius, subtract(foot, scale(unit(offset) if gap else _RAY, tree.radius)), triangle
    if tree.closed and gap > 1e-9 and _winding(tree, point) > 0:
        return -gap, foot, triangle
    return gap, foot, triangle
