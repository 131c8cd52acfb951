"""Points of the true surfaces and edges. Each is a run of numbers in a body's table, and is known by where it starts.

A curve is a surface that does not depend on v. The first number is the kind, and the rest is:

- FLAT, CONE and TORUS: the axes X, Y, Z and the origin, and then three sizes (see `_simple_point`).
- EXTRUDED and REVOLVED: the same, with the start of the base curve as the first size.
- SPLINE: for u and then v the degree, the number of poles and the period (or 0); the knots of u and of v, each
  repeated by its multiplicity; and the poles, row by row, as weighted x, y, z and the weight.
"""

from math import ceil, cos, floor, hypot, inf, sin
from typing import Any

from geomgen.check.compiled import inner, scratch
from geomgen.check.compiled.vectors import (
    ZERO,
    Frame,
    Vector,
    add,
    along_axes,
    cross,
    distance,
    dot,
    length,
    load,
    place,
    rotate,
    scale,
    subtract,
)

FLAT, CONE, TORUS, SPLINE, EXTRUDED, REVOLVED = range(6)
_SIZES = 13
_MAX_POLES = 26
"""How many control points, in one direction, can affect a point of a spline. The kernel's highest degree is 25."""


@inner
def _frame(table: Any, at: int) -> Frame:
    return load(table[at + 1 :]), load(table[at + 4 :]), load(table[at + 7 :]), load(table[at + 10 :])


@inner
def _knots(table: Any, at: int, direction: int) -> tuple[int, int, int, float]:
    """Return where a spline's knots start, and its degree, number of poles and period in u (0) or v (1)."""
    start = at + 7 + direction * int(table[at + 1] + table[at + 2] + 1)
    degree, count, period = load(table[at + 1 + 3 * direction :])
    return start, int(degree), int(count), period


@inner
def _span(knots: Any, degree: int, count: int, period: float, parameter: float) -> tuple[int, float]:
    """Return the knot at which a parameter's span starts, and the whole periods to take off the parameter."""
    periods = period * floor((parameter - knots[degree]) / period) if period else 0.0
    low, high = degree, count
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (low, middle) if parameter - periods < knots[middle] else (middle, high)
    return low, periods


@inner
def _basis(table: Any, at: int, direction: int, parameter: float, values: Any) -> tuple[int, int]:
    """Fill in the basis functions by the recurrence of Cox and de Boor. Return the first pole and their number."""
    start, degree, count, period = _knots(table, at, direction)
    knots = table[start:]
    span, periods = _span(knots, degree, count, period, parameter)
    parameter -= periods
    values[0] = 1.0
    for order in range(1, degree + 1):
        carried = 0.0
        for index in range(order):
            low, high = knots[span + index + 1 - order], knots[span + index + 1]
            term = values[index] / (high - low)
            values[index], carried = carried + (high - parameter) * term, (parameter - low) * term
        values[order] = carried
    return span - degree, degree + 1


@inner
def _simple_point(table: Any, at: int, u: float, v: float) -> Vector:
    kind = table[at]
    if kind == SPLINE:
        values = scratch(2, _MAX_POLES)
        first_row = rows = first_column = columns = 0
        for direction in range(2):
            first_row, rows = first_column, columns
            first_column, columns = _basis(table, at, direction, v if direction else u, values[direction])
        poles = at + 9 + int(table[at + 1] + table[at + 2] + table[at + 4] + table[at + 5])
        point, weight = (0.0, 0.0, 0.0), 0.0
        for row in range(rows):
            start = poles + 4 * ((first_row + row) * int(table[at + 5]) + first_column)
            for column in range(columns):
                pole, basis_weight = start + 4 * column, values[0, row] * values[1, column]
                point = add(point, scale((table[pole], table[pole + 1], table[pole + 2]), basis_weight))
                weight += table[pole + 3] * basis_weight
        return scale(point, 1 / weight)
    if kind == FLAT:
        return place(_frame(table, at), (u, v, 0.0))
    radius, outward, upward = load(table[at + _SIZES :])
    radius += outward * (v if kind == CONE else cos(v))
    return place(_frame(table, at), (radius * cos(u), radius * sin(u), upward * (v if kind == CONE else sin(v))))


@inner
def point_at(table: Any, at: int, u: float, v: float) -> Vector:
    """Return the point at the parameters u and v of the surface or curve that starts at the index `at`."""
    kind = table[at]
    if kind < EXTRUDED:
        return _simple_point(table, at, u, v)
    frame = _frame(table, at)
    base = _simple_point(table, int(table[at + _SIZES]), u if kind == EXTRUDED else v, 0.0)
    if kind == EXTRUDED:
        return add(base, scale(frame[2], v))
    x, y, z = along_axes(frame[0], frame[1], frame[2], subtract(base, frame[3]))
    return place(frame, (x * cos(u) - y * sin(u), x * sin(u) + y * cos(u), z))


@inner
def next_sample(table: Any, at: int, direction: int, current: float, low: float, high: float) -> float:
    """Return the next parameter at which to look for the largest error between two others.

    The range is divided into four at least, and each span of a spline by more than its degree. So no wave of the
    surface can lie between two samples, however the knots are spaced.
    """
    if table[at] == CONE and high - low < 0.3:  # so short an arc is highest at its middle
        return (low + high) / 2 if current < (low + high) / 2 else high
    step, end = (high - low) / 4, inf
    if table[at] >= EXTRUDED and direction == (table[at] == REVOLVED):
        at, direction = int(table[at + _SIZES]), 0
    if table[at] == SPLINE:
        start, degree, count, period = _knots(table, at, direction)
        knots = table[start:]
        span, periods = _span(knots, degree, count, period, current + 1e-6 * step)
        if knots[span + 1] + periods > current + 1e-6 * step:
            step = min(step, (knots[span + 1] - knots[span]) / (degree + 1))
            end = knots[span + 1] + periods
    rest = min(end, high) - current
    return (
        high if rest < 1e-9 * (high - low) or rest < 1e-13 * abs(current) else current + rest / ceil(rest / step - 1e-6)
    )


@inner
def straight_axis(table: Any, at: int) -> Vector:
    """Return the direction along which a surface's height is linear in its parameters, or zero if there is none."""
    return _frame(table, at)[2] if at >= 0 and table[at] in (FLAT, CONE, EXTRUDED) else (0.0, 0.0, 0.0)


@inner
def round_axis(table: Any, at: int) -> tuple[Vector, Vector]:
    """Return a point and the direction of the axis of a circle, a cylinder or a cone. For anything else it is zero."""
    if table[at] != CONE or abs(length(_frame(table, at)[1]) - 1) > 1e-9:  # an ellipse has a shorter Y
        return ZERO, ZERO
    return _frame(table, at)[3], _frame(table, at)[2]


@inner
def cylinder_axis(table: Any, at: int) -> tuple[Vector, Vector]:
    """Return a point and the direction of a cylinder's axis. For any other surface both are zero."""
    return round_axis(table, at) if table[at] == CONE and not table[at + _SIZES + 1] else (ZERO, ZERO)


@inner
def height_over(table: Any, at: int, point: Vector) -> float:
    """Return the signed distance from a whole plane, cylinder, cone, sphere or torus."""
    frame = _frame(table, at)
    x, y, z = along_axes(frame[0], frame[1], frame[2], subtract(point, frame[3]))
    if table[at] == FLAT:
        return z
    radius, outward, upward = load(table[at + _SIZES :])
    # A cone goes on past its tip, and a torus may cross its axis, so the nearest point can lie on the far side.
    if table[at] == CONE:
        near = (hypot(x, y) - radius) * upward - z * outward
        far = (hypot(x, y) + radius) * upward + z * outward
    else:
        near, far = hypot(hypot(x, y) - radius, z) - outward, hypot(hypot(x, y) + radius, z) - outward
    return near if abs(near) <= abs(far) else far


@inner
def are_parallel(table: Any, at: int, other_table: Any, other: int, pose: Frame) -> bool:
    """Tell whether two surfaces are parallel planes, or are round, alike and on one axis or center."""
    kind = table[at]
    if kind > TORUS or kind != other_table[other]:
        return False
    frame, other_frame = _frame(table, at), _frame(other_table, other)
    aligned = length(cross(frame[2], rotate(pose, other_frame[2]))) < 1e-7
    if kind == FLAT:
        return aligned
    origin = place(pose, other_frame[3])
    sizes = table[at + _SIZES :]
    other_sizes = other_table[other + _SIZES :]
    if kind == CONE:
        slope = other_sizes[1] * dot(frame[2], rotate(pose, other_frame[2]))
        return aligned and length(cross(frame[2], subtract(origin, frame[3]))) < 2e-5 and abs(sizes[1] - slope) < 1e-7
    return distance(origin, frame[3]) < 2e-5 and abs(sizes[0] - other_sizes[0]) < 2e-5 and (aligned or sizes[0] == 0)
