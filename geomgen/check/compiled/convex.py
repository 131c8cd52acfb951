"""Distances to segments and triangles, and between a triangle and the space that another one sweeps."""

from math import inf

from geomgen.check.compiled import inner
from geomgen.check.compiled.vectors import ZERO, Vector, between, combine, cross, dot, length, scale, subtract

Triangle = tuple[Vector, Vector, Vector]


@inner
def nearest_on_segment(a: Vector, b: Vector) -> tuple[float, Vector]:
    """Return the fraction along a segment, and the point, that are nearest to the origin."""
    side = subtract(b, a)
    fraction = min(max(-dot(a, side) / max(dot(side, side), 1e-300), 0.0), 1.0)
    return fraction, between(a, b, fraction)


@inner
def nearest_on_triangle(a: Vector, b: Vector, c: Vector) -> tuple[Vector, Vector]:
    """Return the barycentric weights, and the point, of a triangle that are nearest to the origin."""
    first, second = subtract(b, a), subtract(c, a)
    normal = cross(first, second)
    square = dot(normal, normal)
    if square > 1e-20 * dot(first, first) * dot(second, second):
        weight_b, weight_c = dot(cross(second, a), normal) / square, dot(cross(a, first), normal) / square
        if weight_b >= 0 and weight_c >= 0 and weight_b + weight_c <= 1:
            # On a sliver the normal gives the direction more exactly than the weights do.
            return (1 - weight_b - weight_c, weight_b, weight_c), scale(normal, dot(a, normal) / square)
    fraction, nearest = nearest_on_segment(a, b)
    weights = 1 - fraction, fraction, 0.0
    fraction, point = nearest_on_segment(b, c)
    if dot(point, point) < dot(nearest, nearest):
        weights = (0.0, 1 - fraction, fraction)
        nearest = point
    fraction, point = nearest_on_segment(c, a)
    if dot(point, point) < dot(nearest, nearest):
        weights = (fraction, 0.0, 1 - fraction)
        nearest = point
    return weights, nearest


@inner
def offset_to_triangle(point: Vector, corners: Triangle) -> Vector:
    """Return the shortest vector from a point to a triangle."""
    return nearest_on_triangle(subtract(corners[0], point), subtract(corners[1], point), subtract(corners[2], point))[1]


@inner
def _farthest(corners: Triangle, direction: Vector) -> Vector:
    best = corners[0] if dot(corners[0], direction) > dot(corners[1], direction) else corners[1]
    return best if dot(best, direction) > dot(corners[2], direction) else corners[2]


@inner
def hull_gap(host: Triangle, start: Triangle, end: Triangle, enough: float) -> tuple[float, Vector, float, Vector]:
    """Measure from a triangle to the convex hull of two others, by the method of Gilbert, Johnson and Keerthi.

    Return a lower bound of the distance, the direction that proves it, an upper bound, and the host's point that
    proves that. Both bounds hold after any round, so the work ends once the lower one is enough.
    """
    offset = subtract(start[0], host[0])
    simplex = (offset, offset, offset)
    sources = (host[0], host[0], host[0])
    point = host[0]
    lower = -inf
    direction = ZERO
    upper = length(offset)
    for _ in range(24):
        if upper < 1e-9:
            break
        toward = scale(offset, 1 / upper)
        back = scale(toward, -1.0)
        source, first, last = _farthest(host, toward), _farthest(start, back), _farthest(end, back)
        new = subtract(first if dot(first, toward) < dot(last, toward) else last, source)
        if dot(new, toward) > lower:
            lower, direction = dot(new, toward), toward
        if lower >= enough or upper - lower < 1e-8:
            break
        a, b, c = simplex
        volumes = dot(new, cross(b, c)), dot(new, cross(c, a)), dot(new, cross(a, b))
        rest = -dot(a, cross(b, c))
        total = volumes[0] + volumes[1] + volumes[2] + rest
        has_volume = abs(total) > 1e-12 * length(a) * length(b) * (length(c) + length(new))
        if has_volume and min(volumes[0] * total, volumes[1] * total, volumes[2] * total, rest * total) > 0:
            on_base = combine(scale(volumes, 1 / (total - rest)), sources[0], sources[1], sources[2])
            return min(lower, 0.0), direction, 0.0, between(on_base, source, rest / total)
        before, old, old_sources = upper, simplex, sources
        for side in range(3):
            other = (side + 1) % 3
            weights, nearest = nearest_on_triangle(new, old[side], old[other])
            if length(nearest) < upper:
                offset, upper = nearest, length(nearest)
                simplex, sources = (new, old[side], old[other]), (source, old_sources[side], old_sources[other])
                point = combine(weights, sources[0], sources[1], sources[2])
        if upper >= before:
            break
    return min(lower, upper), direction, upper, point
