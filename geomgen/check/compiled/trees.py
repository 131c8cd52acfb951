"""The growth of a tree: each node gets its children when a search first needs them."""

from math import atan2, cos, inf, sin, sqrt
from typing import Any

from geomgen.check.compiled import entry, inner
from geomgen.check.compiled.layouts import IS_FULL, NODES_USED, TRIANGLES_USED, Tree
from geomgen.check.compiled.pieces import bisect, error_along, side_middle, worst_side
from geomgen.check.compiled.vectors import (
    ZERO,
    Vector,
    add,
    along_axes,
    between,
    combine,
    cross,
    dot,
    from_axis,
    greatest,
    least,
    length,
    load,
    load_triangle,
    perpendicular,
    scale,
    store,
    subtract,
    unit,
)

_SAMPLES = 16
_PLUS_INFINITY, _MINUS_INFINITY = (inf, inf, inf), (-inf, -inf, -inf)


@inner
def _axes(tree: Tree, start: int, stop: int) -> tuple[Vector, Vector, Vector]:
    """Return the mean normal of some of the triangles, and their principal directions across it."""
    stride = (stop - start) // _SAMPLES + 1
    normal = ZERO
    mean = ZERO
    samples = range(start, stop, stride)
    for index in samples:
        a, b, c = load_triangle(tree.corners[tree.order[index]])
        area = cross(subtract(b, a), subtract(c, a))
        normal = add(normal, area) if dot(normal, area) >= 0 else subtract(normal, area)
        mean = add(mean, scale(add(add(a, b), c), 1 / (3 * len(samples))))
    normal = unit(normal) if length(normal) > 1e-100 else (0.0, 0.0, 1.0)
    x = perpendicular(normal)
    y, sine, cosine = cross(normal, x), 0.0, 0.0
    for index in samples:
        for corner in load_triangle(tree.corners[tree.order[index]]):
            along_x, along_y = dot(subtract(corner, mean), x), dot(subtract(corner, mean), y)
            sine, cosine = sine + 2 * along_x * along_y, cosine + along_x**2 - along_y**2
    angle = atan2(sine, cosine) / 2
    major = add(scale(x, cos(angle)), scale(y, sin(angle)))
    return normal, major, cross(normal, major)


@inner
def _radii(tree: Tree, triangle: int, axis: Vector) -> tuple[float, float]:
    """Return bounds of a triangle's distance from the line through the pivot. With no axis, from the pivot itself."""
    center = load(tree.pivot[0])
    a, b, c = load_triangle(tree.corners[triangle])
    a, b, c = from_axis(a, center, axis), from_axis(b, center, axis), from_axis(c, center, axis)
    return min(along_axes(a, b, c, unit(add(add(a, b), c)))), sqrt(max(dot(a, a), dot(b, b), dot(c, c)))


@inner
def _margins(piece: Any, x: Vector, y: Vector, z: Vector) -> Vector:
    errors = error_along(piece, x), error_along(piece, y), error_along(piece, z)
    return add(errors, (piece.misfit, piece.misfit, piece.misfit))


@inner
def _fit_node(tree: Tree, node: Any, start: int, stop: int) -> None:
    """Fit a node's two boxes and its radii around a range of triangles, and choose where to divide it."""
    x, y, z = _axes(tree, start, stop)
    low = _PLUS_INFINITY
    high = _MINUS_INFINITY
    rotated_low = _PLUS_INFINITY
    rotated_high = _MINUS_INFINITY
    first_middle = _PLUS_INFINITY
    last_middle = _MINUS_INFINITY
    radii = node.radii
    radii[0, 0] = inf
    radii[0, 1] = 0.0
    radii[1, 0] = inf
    radii[1, 1] = 0.0
    for index in range(start, stop):
        triangle = tree.order[index]
        margin, margins, rotated_margins = 0.0, ZERO, ZERO
        if len(tree.pieces):
            piece = tree.pieces[triangle]
            margin = piece.error + piece.misfit
            margins = _margins(piece, (1.0, 0.0, 0.0), (0.0, 1.0, 0.0), (0.0, 0.0, 1.0))
            rotated_margins = _margins(piece, x, y, z)
        for measure in range(len(tree.pivot)):
            near, far = _radii(tree, triangle, scale(load(tree.pivot[1]), float(measure)))
            radii[measure, 0] = min(radii[measure, 0], near - margin)
            radii[measure, 1] = max(radii[measure, 1], far + margin)
        a, b, c = load_triangle(tree.corners[triangle])
        low = least(low, subtract(least(least(a, b), c), margins))
        high = greatest(high, add(greatest(greatest(a, b), c), margins))
        a, b, c = along_axes(x, y, z, a), along_axes(x, y, z, b), along_axes(x, y, z, c)
        triangle_low = least(least(a, b), c)
        triangle_high = greatest(greatest(a, b), c)
        rotated_low = least(rotated_low, subtract(triangle_low, rotated_margins))
        rotated_high = greatest(rotated_high, add(triangle_high, rotated_margins))
        middle = between(triangle_low, triangle_high, 0.5)
        first_middle = least(first_middle, middle)
        last_middle = greatest(last_middle, middle)
    store(node.center, combine(between(rotated_low, rotated_high, 0.5), x, y, z))
    store(node.axes[0], x)
    store(node.axes[1], y)
    store(node.axes[2], z)
    store(node.half, scale(subtract(rotated_high, rotated_low), 0.5))
    store(node.low, low)
    store(node.high, high)
    spreads = subtract(last_middle, first_middle)
    if spreads[0] > max(spreads[1], spreads[2]):
        axis = 0
    elif spreads[1] > spreads[2]:
        axis = 1
    else:
        axis = 2
    node.axis = axis
    node.cut = (first_middle[axis] + last_middle[axis]) / 2
    node.spread = spreads[axis] + node.half[0] + node.half[2] / 4 + 1e-3 if stop - start > 1 else 0.0
    node.error = tree.pieces[tree.order[start]].error if len(tree.pieces) and stop - start == 1 else 0.0
    node.start, node.stop, node.child = start, stop, 0


@entry
def plant(tree: Tree) -> None:
    """Make the root node of a tree."""
    _fit_node(tree, tree.nodes[0], tree.state[NODES_USED] - 1, tree.state[TRIANGLES_USED])


@inner
def _partition(tree: Tree, node: Any) -> int:
    axis = load(node.axes[node.axis])
    order = tree.order
    low = int(node.start)
    high = int(node.stop)
    while low < high:
        a, b, c = load_triangle(tree.corners[order[low]])
        heights = along_axes(a, b, c, axis)
        if min(heights) + max(heights) < 2 * node.cut:
            low += 1
        else:
            high -= 1
            order[low], order[high] = order[high], order[low]
    # Neither child may be tiny, or the tree would grow deeper than the stack of a search.
    min_count = (node.stop - node.start) // 64 + 1
    return min(max(low, node.start + min_count), node.stop - min_count)


@inner
def _halve(tree: Tree, triangle: int, first: int) -> None:
    pieces = tree.pieces
    corners = tree.corners
    piece = tree.pieces[triangle]
    side = worst_side(piece)
    following = (side + 1) % 3
    middle = side_middle(tree.table, piece, side)
    # Where the tree holds a surface under the skin, the middle sinks as the ends of the side do.
    sunk_chord = between(load(corners[triangle, side]), load(corners[triangle, following]), piece.cuts[side])
    sunk = add(
        middle, subtract(sunk_chord, between(load(piece.points[side]), load(piece.points[following]), piece.cuts[side]))
    )
    for half in (first, first + 1):
        pieces[half], tree.order[half] = piece, half
        for corner in range(3):
            store(corners[half, corner], load(corners[triangle, corner]))
        store(corners[half, following if half == first else side], sunk)
    bisect(tree.table, piece, side, middle, pieces[first], pieces[first + 1])


@inner
def children(tree: Tree, number: int) -> int:
    """Return the first of a node's two children. Return 0 for a flat triangle, and if the tree has no more room."""
    node = tree.nodes[number]
    if node.child or not (node.spread or node.error):
        return node.child
    child, first = tree.state[NODES_USED], tree.state[TRIANGLES_USED]
    if node.spread:
        limits = int(node.start), _partition(tree, node), int(node.stop)
    elif first + 2 > len(tree.order):
        tree.state[IS_FULL] = 1
        return 0
    else:
        _halve(tree, tree.order[node.start], first)
        tree.state[TRIANGLES_USED] = first + 2
        limits = (first, first + 1, first + 2)
    for half in range(2):
        _fit_node(tree, tree.nodes[child + half], limits[half], limits[half + 1])
    tree.state[NODES_USED] = child + 2
    node.child = child
    return child
