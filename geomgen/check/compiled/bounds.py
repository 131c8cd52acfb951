"""Lower bounds of the distance between two pieces at rest, from what is known of their true faces.

They settle a fit at once, where the errors of the flat triangles would call for thousands of halves.
"""

from math import inf, sqrt
from typing import Any

from geomgen.check.compiled import inner
from geomgen.check.compiled.convex import Triangle, nearest_on_segment, nearest_on_triangle
from geomgen.check.compiled.layouts import Tree
from geomgen.check.compiled.pieces import error_along
from geomgen.check.compiled.surfaces import FLAT, TORUS, are_parallel, cylinder_axis, height_over, round_axis
from geomgen.check.compiled.vectors import (
    Frame,
    Vector,
    along_axes,
    cross,
    distance,
    from_axis,
    length,
    load,
    load_triangle,
    place,
    rotate,
    subtract,
)


@inner
def placed(frame: Frame, corners: Triangle) -> Triangle:
    """Return a triangle moved by a frame."""
    return place(frame, corners[0]), place(frame, corners[1]), place(frame, corners[2])


@inner
def gap_at_rest(a: Tree, b: Tree, first: int, second: int, forward: Frame, back: Frame, enough: float) -> float:
    """Return a lower bound of the distance between one piece of each tree. The work stops once the bound reaches
    `enough`.

    `forward` is the pose of `b` in the frame of `a`, and `back` is its inverse.
    """
    gap = max(_level_gap(a, b, first, second, forward), _level_gap(b, a, second, first, back))
    if gap < enough:
        gap = _parallel_gap(a, b, first, second, forward)
    if gap < enough:
        gap = max(_radial_gap(a, b, first, second, back), _radial_gap(b, a, second, first, forward))
    return gap


@inner
def _parallel_gap(a: Tree, b: Tree, first: int, second: int, pose: Frame) -> float:
    """Return a lower bound of the distance between pieces of parallel faces, as in a fit, or to a ball."""
    at = a.pieces[first].surface if len(a.pieces) else -1
    if at < 0 or a.table[at] > TORUS:
        return -inf
    other = b.pieces[second].surface if len(b.pieces) else -1
    if not (b.radius or (other >= 0 and are_parallel(a.table, at, b.table, other, pose))):
        return -inf
    under, over, spread = inf, inf, 0.0
    for own in load_triangle(a.corners[first]):
        for corner in placed(pose, load_triangle(b.corners[second])):
            rise = height_over(a.table, at, corner) - height_over(a.table, at, own)
            over, under = min(over, rise), min(under, -rise)
        spread = max(spread, abs(height_over(a.table, at, own)))
    # Under the skin a surface sinks a little less between its corners than at them.
    points = load_triangle(a.pieces[first].points)
    arc_angle = 8 * a.pieces[first].error / max(distance(points[0], points[1]), distance(points[1], points[2]), 1e-9)
    return max(over, under) - spread * (min(arc_angle, 1 / 3) if b.radius else 1 / 3)


@inner
def _level_gap(a: Tree, b: Tree, first: int, second: int, pose: Frame) -> float:
    """Return a lower bound of the distance between two pieces along the axes in which the first errs least."""
    best = -inf
    if not len(a.pieces):
        return best
    piece = a.pieces[first]
    own = load_triangle(a.corners[first])
    other = placed(pose, load_triangle(b.corners[second]))
    for axis in (load(piece.level_axis), load(piece.normal)):
        if length(axis) > 0.5:
            heights = along_axes(own[0], own[1], own[2], axis)
            others = along_axes(other[0], other[1], other[2], axis)
            error = error_along(b.pieces[second], along_axes(pose[0], pose[1], pose[2], axis)) if len(b.pieces) else 0.0
            gap = max(min(others) - max(heights), min(heights) - max(others))
            best = max(best, gap - error - error_along(piece, axis))
    return best


@inner
def _radial_gap(a: Tree, b: Tree, first: int, second: int, back: Frame) -> float:
    """If the first piece lies on a cylinder, return by how much the two differ in their distances from its axis."""
    if not len(a.pieces) or a.pieces[first].surface < 0:
        return -inf
    origin, axis = cylinder_axis(a.table, a.pieces[first].surface)
    if not length(axis):
        return -inf
    own = _radii(a, first, origin, axis)
    other = _radii(b, second, place(back, origin), rotate(back, axis))
    return max(own[0] - other[1], other[0] - own[1])


@inner
def _radii(tree: Tree, triangle: int, origin: Vector, axis: Vector) -> tuple[float, float]:
    """Return bounds of a piece's distance from an axis. What is curved round that axis keeps that of its corners."""
    sunk = load_triangle(tree.corners[triangle])
    offsets = from_axis(sunk[0], origin, axis), from_axis(sunk[1], origin, axis), from_axis(sunk[2], origin, axis)
    radii = length(offsets[0]), length(offsets[1]), length(offsets[2])
    low = length(nearest_on_triangle(offsets[0], offsets[1], offsets[2])[1])
    high = max(radii)
    if not len(tree.pieces) or not tree.pieces[triangle].error:
        return low, high
    piece = tree.pieces[triangle]
    inside = min(radii)
    off_center = 0.0
    sink = 0.0
    is_flat = tree.table[piece.surface] == FLAT
    for side in range(3):
        sink = max(sink, distance(sunk[side], load(piece.points[side])))
        if is_flat and piece.curves[side] < 0:
            inside = min(inside, length(nearest_on_segment(offsets[side], offsets[(side + 1) % 3])[1]))
        elif is_flat:
            off_center = max(off_center, _off_center(tree.table, piece.curves[side], sunk[side], origin, axis))
    if not is_flat:
        is_level = length(load(piece.level_axis)) or length(cylinder_axis(tree.table, piece.surface)[1])
        off_center = _off_center(tree.table, piece.surface, sunk[0], origin, axis) if is_level else inf
    if 10 * max(off_center, piece.error) > low:
        return low - piece.error, high + piece.error
    # Between its corners a piece sinks a little otherwise than at them. Both errors shrink with the angle of its arc.
    angle = sqrt(8 * piece.error / low)
    margin = (sink * angle + off_center * angle**2) / 4 + piece.misfit
    return inside - margin, high + margin


@inner
def _off_center(table: Any, at: int, near: Vector, origin: Vector, axis: Vector) -> float:
    """Return how far an axis is from that of a circle, a cylinder or a cone, near a point. Else return infinity."""
    own_origin, own_axis = round_axis(table, at)
    if not length(own_axis) or length(cross(axis, own_axis)) > 1e-6:
        return inf
    return length(from_axis(subtract(near, from_axis(near, own_origin, own_axis)), origin, axis))
