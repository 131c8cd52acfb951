"""The least distance between two surfaces over a motion, with a proof that none is much less.

It is a branch and bound over a node of each tree and an interval of time. In that interval the smaller node stays in
the convex hull of its first and last place, widened by the bend of its path. If that is far enough from the other
node, these three are settled. If not, one of them is halved.
"""

from math import inf
from typing import Any

from geomgen.check.compiled import entry, inner, scratch
from geomgen.check.compiled.bounds import gap_at_rest, placed
from geomgen.check.compiled.convex import Triangle, hull_gap
from geomgen.check.compiled.layouts import IS_FULL, Path, Tree
from geomgen.check.compiled.points import RELATIVE_ACCURACY, edge_of, is_on_face
from geomgen.check.compiled.trees import children
from geomgen.check.compiled.vectors import (
    ZERO,
    Frame,
    Vector,
    absolute,
    add,
    along_axes,
    between,
    cross,
    distance,
    dot,
    frame_at,
    greatest,
    length,
    load,
    load_frame,
    load_triangle,
    place,
    rotate,
    scale,
    store,
    subtract,
    unit,
)

TOUCH = 2e-4
"""The smallest difference between two distances, in mm, that a search resolves."""

_STACK = 4096
_MIN_INTERVAL = 1e-7
_NEARLY_FLAT = 5e-4
_FOLD_STEP = 0.02


@inner
def _extent(frame: Frame, center: Vector, axes: Triangle, half: Vector, direction: Vector) -> tuple[float, float]:
    """Return the least and the greatest height of a placed box along a direction."""
    local = along_axes(frame[0], frame[1], frame[2], direction)
    middle = dot(center, local) + dot(frame[3], direction)
    reach = dot(half, absolute(along_axes(axes[0], axes[1], axes[2], local)))
    return middle - reach, middle + reach


@inner
def _box_gap(host: Any, guest: Any, start: Frame, end: Frame, bend: Vector, enough: float) -> float:
    """Return a lower bound of the distance between two nodes: the widest gap along any of some directions."""
    best = -inf
    middle = between(load(guest.low), load(guest.high), 0.5)
    half = scale(subtract(load(guest.high), load(guest.low)), 0.5)
    first, last = place(start, middle), place(end, middle)
    for axis in range(3):
        early = dot(half, absolute((start[0][axis], start[1][axis], start[2][axis])))
        late = dot(half, absolute((end[0][axis], end[1][axis], end[2][axis])))
        low = min(first[axis] - early, last[axis] - late)
        high = max(first[axis] + early, last[axis] + late)
        best = max(best, max(low - host.high[axis], host.low[axis] - high) - bend[axis])
    host_axes = load_triangle(host.axes)
    axes = load_triangle(guest.axes)
    center = load(guest.center)
    half = load(guest.half)
    for trial in range(8):
        if best >= enough:
            break
        if trial == 6:
            direction = unit(subtract(between(place(start, center), place(end, center), 0.5), load(host.center)))
        elif trial == 7:
            direction = unit(cross(host_axes[1], rotate(start, axes[1])))
        elif trial % 2:
            direction = unit(add(rotate(start, axes[-(trial // 2) % 3]), rotate(end, axes[-(trial // 2) % 3])))
        else:
            direction = host_axes[-(trial // 2) % 3]
        early_low, early_high = _extent(start, center, axes, half, direction)
        late_low, late_high = _extent(end, center, axes, half, direction)
        height = dot(load(host.center), direction)
        reach = dot(load(host.half), absolute(along_axes(host_axes[0], host_axes[1], host_axes[2], direction)))
        gap = max(min(early_low, late_low) - height, height - max(early_high, late_high)) - reach
        if dot(direction, direction) > 0.5:
            best = max(best, gap - dot(bend, absolute(direction)))
    return best


@inner
def _sweep(path: Path, view: int, guest: Any, start: float, end: float, row: int) -> tuple[Frame, Frame, Vector]:
    """Return a node's first and last pose, and how far along each axis its points stray from the line between."""
    first = frame_at(path.frames[view], start)
    if start == end:
        return first, first, ZERO
    reach = greatest(absolute(load(guest.low)), absolute(load(guest.high)))
    return first, frame_at(path.frames[view], end), place(load_frame(path.bends[view, row]), reach)


@inner
def _view(a: Any, b: Any) -> int:
    """Return 1 if the first node is the smaller, and is therefore seen from the second."""
    return int(dot(load(a.half), load(a.half)) < dot(load(b.half), load(b.half)))


@inner
def _node_gap(a: Any, b: Any, path: Path, start: float, end: float, row: int, enough: float) -> float:
    view, gap = _view(a, b), -inf
    for measure in range(2 * path.pivots):
        gap = max(gap, a.radii[measure, 0] - b.radii[measure, 1], b.radii[measure, 0] - a.radii[measure, 1])
    if gap >= enough:
        return gap
    host, guest = (b, a) if view else (a, b)
    first, last, bend = _sweep(path, view, guest, start, end, row)
    return max(gap, _box_gap(host, guest, first, last, bend, enough))


@inner
def _lower_bound(a: Tree, b: Tree, node_a: Any, node_b: Any, path: Path, interval: Any, enough: float) -> float:
    """Return a lower bound of the distance between two single pieces during an interval of time."""
    start, end, row = interval
    first = a.order[node_a.start]
    second = b.order[node_b.start]
    view = _view(node_a, node_b)
    if start == end:
        forward, back = frame_at(path.frames[0], start), frame_at(path.frames[1], start)
        return gap_at_rest(a, b, first, second, forward, back, enough)
    corners = (load_triangle(a.corners[first]), load_triangle(b.corners[second]))
    error = node_a.error + node_b.error
    early, late, bend = _sweep(path, view, node_a if view else node_b, start, end, row)
    places = placed(early, corners[1 - view]), placed(late, corners[1 - view])
    gap, direction, _, _ = hull_gap(corners[view], places[0], places[1], enough + error + length(bend))
    return gap - error - dot(bend, absolute(direction))


@inner
def _gap_of_pieces(trees: Any, first: int, second: int, path: Path, time: float, enough: float, best: float) -> Any:
    """Return a lower and an upper bound of the distance between two flat triangles, and a point of the first.

    Where that would beat the best so far, what is folded beyond an edge is left out. The last result says so.
    """
    a, b, skin_a, skin_b = trees
    forward, back = frame_at(path.frames[0], time), frame_at(path.frames[1], time)
    host = load_triangle(a.corners[first])
    guest = placed(forward, load_triangle(b.corners[second]))
    lower, upper, point, folds = 0.0, 0.0, ZERO, 0
    for _ in range(3):
        lower, _, upper, point = hull_gap(host, guest, guest, enough)
        if upper >= best:
            break
        if not folds & 1 and not is_on_face(a, skin_a, first, point):
            host, folds = edge_of(a, first), folds | 1
        elif not folds & 2 and not is_on_face(b, skin_b, second, place(back, point)):
            guest = placed(forward, edge_of(b, second))
            folds = folds | 2
        else:
            break
    return lower, upper, point, folds != 0


@inner
def _travel(node: Any, path: Path, start: float, end: float) -> float:
    center = load(node.center)
    return distance(place(frame_at(path.frames[0], start), center), place(frame_at(path.frames[0], end), center))


@entry
def search(trees: Any, path: Path, interval: Any, limits: Any, found: Any) -> None:
    """Improve `found`, which holds the distance, its time and point, a lower bound of all distances, and the work done.

    `trees` holds the two surfaces, and then the skins of the same bodies. `interval` holds the start, the end and the
    row of bends. The lower bound is -inf if the search ends early. `limits` holds five numbers:

    - stop: a distance that is so small that it ends the search;
    - slack and relative: the absolute and the relative amount by which the distance that is found may be too great;
    - floor: a distance for which the search must decide whether any is smaller;
    - max_work: the number of tests that it may make.
    """
    (a, b, _, _), (stop, slack, relative, floor, max_work) = trees, limits
    stack = scratch(_STACK, 6)
    stack[0, 0], stack[0, 1], stack[0, 5] = 0, 0, -inf
    stack[0, 2], stack[0, 3], stack[0, 4] = interval
    radii = a.radius + b.radius
    size = 1
    lower = inf
    work = 0
    while size:
        best = found[0]
        if best <= stop or work > max_work or size > _STACK - 2 or a.state[IS_FULL] or b.state[IS_FULL]:
            lower = -inf
            break
        enough = max(min(best - slack, best * (1 - relative)), floor - TOUCH if best > floor else 0.0) + radii
        size, work = size - 1, work + 1
        first, second, row = int(stack[size, 0]), int(stack[size, 1]), int(stack[size, 4])
        start, end, gap = stack[size, 2], stack[size, 3], stack[size, 5]
        node_a = a.nodes[first]
        node_b = b.nodes[second]
        middle = (start + end) / 2
        nearly_flat = _NEARLY_FLAT + RELATIVE_ACCURACY * max(gap - radii, 0.0)
        if gap < enough and not (node_a.spread or node_b.spread):
            gap = _lower_bound(a, b, node_a, node_b, path, (start, end, row), enough)
            work = work + 3
        if gap >= enough:
            lower = min(lower, gap)
            continue
        if node_a.spread or node_b.spread:
            divides_time = start < end and _node_gap(node_a, node_b, path, middle, middle, row, enough) >= enough
            divides_first = node_a.spread + node_a.error > node_b.spread + node_b.error
        else:
            # Only pieces that are nearly flat can give a new best, since only they can be told from folds.
            error = node_a.error + node_b.error
            to_beat = best + radii - error if error <= nearly_flat else -inf
            lower_now, upper, point, folded = _gap_of_pieces(
                trees, a.order[node_a.start], b.order[node_b.start], path, middle, best + radii + error, to_beat
            )
            if upper < to_beat:
                found[0], found[1] = upper + error - radii, middle
                store(found[2:], point)
            divides_time = lower_now - error >= enough or error < TOUCH / 4
            divides_first = node_a.error > node_b.error
            # A fold stays in the way at every moment, so it is passed once the pieces move little.
            is_short = end - start < _MIN_INTERVAL or (folded and _travel(node_b, path, start, end) < _FOLD_STEP)
            if divides_time and is_short:
                lower = min(lower, max(lower_now - error, min(upper, enough) - TOUCH))
                continue
        if divides_time:
            rows = (2 * row, 2 * row + 1) if 0 < 2 * row < path.bends.shape[1] else (0, 0)
            halves = (first, second, start, middle, rows[0]), (first, second, middle, end, rows[1])
        elif divides_first:
            child = children(a, first)
            halves = (child, second, start, end, row), (child + 1, second, start, end, row)
        else:
            child = children(b, second)
            halves = (first, child, start, end, row), (first, child + 1, start, end, row)
        before = size
        for first, second, start, end, row in halves:
            gap = _node_gap(a.nodes[first], b.nodes[second], path, start, end, row, enough)
            if gap >= enough:
                lower = min(lower, gap)
            else:
                stack[size, 0], stack[size, 1], stack[size, 2] = first, second, start
                stack[size, 3], stack[size, 4], stack[size, 5] = end, row, gap
                size += 1
        if size == before + 2 and stack[before, 5] < stack[before + 1, 5]:  # the nearer half is taken first
            for column in range(6):
                stack[before, column], stack[before + 1, column] = stack[before + 1, column], stack[before, column]
    found[5], found[6] = lower - radii, work
