"""Curved triangles: pieces of a true face, each with a bound on how far it lies from its flat triangle."""

from math import sqrt
from typing import Any

import numpy as np

from geomgen.check.compiled import entry, inner
from geomgen.check.compiled.convex import nearest_on_segment, nearest_on_triangle, offset_to_triangle
from geomgen.check.compiled.layouts import INTERIOR, STRAIGHT
from geomgen.check.compiled.surfaces import CONE, FLAT, SPLINE, next_sample, point_at, straight_axis
from geomgen.check.compiled.vectors import (
    ZERO,
    Vector,
    add,
    between,
    combine,
    cross,
    distance,
    dot,
    greatest,
    least,
    length,
    load,
    load_triangle,
    scale,
    store,
    subtract,
    unit,
)

_MARGIN = 1.3
"""How much a low polynomial can exceed the largest of its samples."""
_STUCK_DIVISIONS = 24
"""After so many divisions, every second one takes the longest side, whatever the sags are."""
_MAX_DIVISIONS = 200


@inner
def _is_flat(table: Any, piece: Any) -> bool:
    return piece.surface < 0 or table[piece.surface] == FLAT


@inner
def _corner_parameters(piece: Any) -> tuple[Vector, Vector, Vector]:
    uv = piece.uv
    return (uv[0, 0], uv[0, 1], 0.0), (uv[1, 0], uv[1, 1], 0.0), (uv[2, 0], uv[2, 1], 0.0)


@inner
def _side_line(piece: Any, side: int) -> tuple[int, Vector, Vector]:
    """Return the curve or surface that a side follows, and its parameters at the two ends."""
    if piece.curves[side] >= 0:
        return piece.curves[side], (piece.ranges[side, 0], 0.0, 0.0), (piece.ranges[side, 1], 0.0, 0.0)
    start, end = piece.uv[side], piece.uv[(side + 1) % 3]
    return piece.surface, (start[0], start[1], 0.0), (end[0], end[1], 0.0)


@inner
def _point(table: Any, at: int, parameters: Vector) -> Vector:
    return point_at(table, at, parameters[0], parameters[1])


@inner
def side_middle(table: Any, piece: Any, side: int) -> Vector:
    """Return the point at which a side is divided."""
    if INTERIOR < piece.curves[side] < 0:
        return between(load(piece.points[side]), load(piece.points[(side + 1) % 3]), 0.5)
    at, start, end = _side_line(piece, side)
    return _point(table, at, between(start, end, piece.cuts[side]))


@inner
def _measure_side(table: Any, piece: Any, side: int, axis: Vector) -> float:
    """Set a side's length, its distance from its chord, and the place to divide it. Return that distance along an axis.

    A shift along the chord, which comes from uneven parameters, is no error. The side is divided near where it sags
    most, so that new corners come to lie on the sharp bends of a spline.
    """
    piece.sags[side], piece.cuts[side] = 0.0, 0.5
    piece.lengths[side] = distance(load(piece.points[side]), load(piece.points[(side + 1) % 3]))
    if INTERIOR < piece.curves[side] < 0:
        return 0.0
    at, start, end = _side_line(piece, side)
    first = _point(table, at, start)
    last = _point(table, at, end)
    rise = 0.0
    best = 1e-7
    # Without knots, one direction serves alone: that of the turn on a cone, and else the longer.
    longer = int(abs(end[1] - start[1]) > abs(end[0] - start[0]) and table[at] != CONE)
    for direction in range(2) if table[at] >= SPLINE else range(longer, longer + 1):
        low = min(start[direction], end[direction])
        high = max(start[direction], end[direction])
        parameter = next_sample(table, at, direction, low, low, high) if high - low > 1e-11 else high
        before, final = (first, last) if start[direction] < end[direction] else (last, first)
        arc_length = 0.0
        while high - parameter > 1e-6 * (high - low):
            fraction = (parameter - start[direction]) / (end[direction] - start[direction])
            point = _point(table, at, between(start, end, fraction))
            arc_length = arc_length + distance(before, point)
            before = point
            offset = nearest_on_segment(subtract(first, point), subtract(last, point))[1]
            piece.sags[side], rise = max(piece.sags[side], length(offset)), max(rise, abs(dot(offset, axis)))
            # The slight bias breaks ties, and alike for both triangles at the side.
            score = length(offset) * (
                1 - 0.3 * abs(fraction - 0.5) + 1e-4 * ((parameter - low) / (high - low) + direction)
            )
            if score > best:
                best, piece.cuts[side] = score, fraction
            parameter = next_sample(table, at, direction, parameter, low, high)
        piece.lengths[side] = max(piece.lengths[side], arc_length + distance(before, final))
    return rise


@inner
def _measure(table: Any, piece: Any, kept_side: int) -> None:
    """Set the errors from samples of the sides and of the inside. One side may be known already."""
    points = load_triangle(piece.points)
    is_spline = piece.surface >= 0 and table[piece.surface] >= SPLINE
    normal = unit(cross(subtract(points[1], points[0]), subtract(points[2], points[0])))
    height = 0.0
    for side in range(3):
        if is_spline or side != kept_side:
            height = max(height, _measure_side(table, piece, side, normal))
    error, piece.misfit = max(load(piece.sags)), 0.0
    if not _is_flat(table, piece):
        at = piece.surface
        a, b, c = _corner_parameters(piece)
        corners = _point(table, at, a), _point(table, at, b), _point(table, at, c)
        for corner in range(3):
            piece.misfit = max(piece.misfit, distance(corners[corner], points[corner]))
        offset = offset_to_triangle(_point(table, at, combine((1 / 3, 1 / 3, 1 / 3), a, b, c)), corners)
        error, height = max(error, length(offset)), max(height, abs(dot(offset, normal)))
        first, second = subtract(b, a), subtract(c, a)
        area = first[0] * second[1] - first[1] * second[0]
        left, bottom, _ = least(least(a, b), c)
        right, top, _ = greatest(greatest(a, b), c)
        # A cylinder or a cone is straight in one direction, so it stands farthest off along the sides.
        u = next_sample(table, at, 0, left, left, right) if area and table[at] != CONE else right
        while right - u > 1e-6 * (right - left):
            v = next_sample(table, at, 1, bottom, bottom, top)
            while top - v > 1e-6 * (top - bottom):
                weight_b = ((u - a[0]) * second[1] - (v - a[1]) * second[0]) / area
                weight_c = ((v - a[1]) * first[0] - (u - a[0]) * first[1]) / area
                if weight_b > 0 and weight_c > 0 and weight_b + weight_c < 1:
                    offset = offset_to_triangle(point_at(table, at, u, v), corners)
                    error, height = max(error, length(offset)), max(height, abs(dot(offset, normal)))
                v = next_sample(table, at, 1, v, bottom, top)
            u = next_sample(table, at, 0, u, left, right)
    piece.error = _MARGIN * error if 1e-9 < error < np.inf and piece.divisions < _MAX_DIVISIONS else 0.0
    store(piece.normal, normal)
    piece.normal_error = min(_MARGIN * height, piece.error) if is_spline and length(normal) > 0.5 else piece.error


@inner
def error_along(piece: Any, direction: Vector) -> float:
    """Return how far the true face can lie from the flat triangle along a unit vector."""
    level = dot(load(piece.level_axis), direction)
    upright = abs(dot(load(piece.normal), direction))
    by_normal = piece.normal_error * upright + piece.error * sqrt(max(1 - upright**2, 0.0))
    return min(by_normal, piece.error * sqrt(max(1 - level**2, 0.0)))


@entry
def measure_pieces(table: Any, pieces: Any, middles: Any) -> None:
    """Set the errors of new pieces, and fill in the points at which their sides will be divided."""
    for index, piece in enumerate(pieces):
        axis = straight_axis(table, piece.surface)
        for side in range(3):
            rise = abs(dot(subtract(load(piece.points[side]), load(piece.points[(side + 1) % 3])), axis))
            if (
                piece.curves[side] >= 0
                and not _is_flat(table, piece)
                and rise + _measure_side(table, piece, side, axis) > 1e-6
            ):
                axis = ZERO
        store(piece.level_axis, axis)
        _measure(table, piece, -1)
        for side in range(3):
            store(middles[index, side], side_middle(table, piece, side))


@inner
def worst_side(piece: Any) -> int:
    """Return the side to divide: the longest of those that sag much. If the error lies inside, the longest of all.

    The greatest sag alone would not do: the parts of a wavy side can sag twice as much as the whole, which would then
    never be divided. An edge of the face goes early, so that new sides do not cut across it.
    """
    sag = max(load(piece.sags))
    is_stuck = piece.divisions > _STUCK_DIVISIONS and piece.divisions % 2
    enough = 0.0 if is_stuck or piece.error > 2 * _MARGIN * sag else 0.4 * sag
    best, best_priority = 0, -1.0
    for side in range(3):
        priority = piece.lengths[side] + (1e9 if enough and piece.curves[side] >= 0 else 0.0)
        if piece.sags[side] >= enough and priority > best_priority:
            best, best_priority = side, priority
    return best


@inner
def _parameters_of(table: Any, at: int, point: Vector, start: Vector, reach: Vector) -> Vector:
    """Return the parameters of a point that lies on a surface, by damped Gauss-Newton steps of up to the reach."""
    here, damping = _point(table, at, start), 1e-9
    # An inexact edge may lie off the surface, so this need not converge. In a new piece, `misfit` records the rest.
    for _ in range(10):
        residual = subtract(point, here)
        if length(residual) < 1e-7 or damping > 10:
            break
        along_u = scale(subtract(_point(table, at, add(start, (1e-5 * reach[0], 0.0, 0.0))), here), 1e5)
        along_v = scale(subtract(_point(table, at, add(start, (0.0, 1e-5 * reach[1], 0.0))), here), 1e5)
        extra = damping * (dot(along_u, along_u) + dot(along_v, along_v)) + 1e-30
        uu = dot(along_u, along_u) + extra
        uv = dot(along_u, along_v)
        vv = dot(along_v, along_v) + extra
        gradient_u, gradient_v = dot(residual, along_u), dot(residual, along_v)
        step = scale(
            (vv * gradient_u - uv * gradient_v, uu * gradient_v - uv * gradient_u, 0.0), 1 / (uu * vv - uv * uv)
        )
        step = scale((step[0] * reach[0], step[1] * reach[1], 0.0), 1 / max(1.0, abs(step[0]), abs(step[1])))
        there = _point(table, at, add(start, step))
        if distance(point, there) < length(residual):
            start, here, moved = add(start, step), there, distance(here, there)
            if moved < 1e-3 * length(residual):
                break
        else:
            damping = max(30 * damping, 1e-2)
    return start


@inner
def bisect(table: Any, piece: Any, side: int, middle: Vector, first: Any, second: Any) -> None:
    """Divide a piece at a point of a side. The two halves come as copies of it.

    The first keeps the side's start and the second its end. Each has the middle in place of the other corner.
    """
    following = (side + 1) % 3
    opposite = (side + 2) % 3
    uv = piece.uv
    fraction = piece.cuts[side]
    parameters = between((uv[side, 0], uv[side, 1], 0.0), (uv[following, 0], uv[following, 1], 0.0), fraction)
    flat = _is_flat(table, piece)
    if piece.curves[side] != INTERIOR and not flat:
        width = abs(uv[side, 0] - uv[following, 0]) + abs(uv[opposite, 0] - parameters[0])
        height = abs(uv[side, 1] - uv[following, 1]) + abs(uv[opposite, 1] - parameters[1])
        parameters = _parameters_of(table, piece.surface, middle, parameters, (width / 2, height / 2, 0.0))
    for end in range(2):
        half, corner, cut = (second, side, opposite) if end else (first, following, following)
        store(half.points[corner], middle)
        half.uv[corner, 0], half.uv[corner, 1] = parameters[0], parameters[1]
        half.ranges[side, 1 - end] = piece.ranges[side, 0] * (1 - fraction) + piece.ranges[side, 1] * fraction
        half.curves[cut] = STRAIGHT if flat else INTERIOR
        half.divisions = piece.divisions + 1
        _measure(table, half, following if end else opposite)


@entry
def mean_heights(table: Any, pieces: Any, numbers: Any, corners: Any, heights: Any) -> None:
    """Fill in how high the true face stands, on average, over each of some triangles that lie in numbered pieces.

    The mean over the middles of the three sides is exact for a face of the second degree.
    """
    for index, number in enumerate(numbers):
        piece, heights[index] = pieces[number], 0.0
        a, b, c = load_triangle(piece.points)
        places = _corner_parameters(piece)
        low = least(least(places[0], places[1]), places[2])
        high = greatest(greatest(places[0], places[1]), places[2])
        for side in range(0 if _is_flat(table, piece) else 3):
            point = between(load(corners[index, side]), load(corners[index, (side + 1) % 3]), 0.5)
            weights, _ = nearest_on_triangle(subtract(a, point), subtract(b, point), subtract(c, point))
            start = combine(weights, places[0], places[1], places[2])
            foot = _parameters_of(table, piece.surface, point, start, scale(subtract(high, low), 0.5))
            heights[index] += dot(subtract(_point(table, piece.surface, foot), point), load(piece.normal)) / 3
