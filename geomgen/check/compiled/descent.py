"""The sum of a point's signed distances to two bodies, and the descent to its minimum."""

from math import exp, inf
from typing import Any

import numpy as np

from geomgen.check.compiled import entry, inner
from geomgen.check.compiled.layouts import IS_FULL, Path, Tree
from geomgen.check.compiled.points import ACCURACY, is_on_face, signed_distance
from geomgen.check.compiled.vectors import (
    ZERO,
    Vector,
    add,
    distance,
    frame_at,
    load,
    place,
    scale,
    store,
    subtract,
    unit,
)

_MIN_GAIN = 1e-7


@entry
def signed_distances(tree: Tree, points: Any, found: Any) -> None:
    """Fill each row of `found` with a point's signed distance, the nearest point of the surface and its triangle."""
    for row in range(len(points)):
        found[row, 0], foot, found[row, 4] = signed_distance(tree, load(points[row]), True)
        store(found[row, 1:], foot)


@inner
def _sum_at(a: Tree, b: Tree, path: Path, time: float, point: Vector, best: float) -> Any:
    """Return the sum, the point at which it is taken, and the direction in which each distance falls.

    A point outside a body is first moved onto it, which never raises the sum. A sum that would beat the best so far,
    but is measured to a fold, is infinite.
    """
    forward, back = frame_at(path.frames[0], time), frame_at(path.frames[1], time)
    result_a = result_b = (0.0, ZERO, ZERO, 0)  # the distance, its direction, and the foot with its triangle
    stage, measured_at = 0, point
    while stage < 3:  # Measure to the first body, to the second, and to the first again if the point has moved.
        tree = b if stage == 1 else a
        gap, local, triangle = signed_distance(tree, place(back, point) if stage == 1 else point, best == inf)
        foot = place(forward, local) if stage == 1 else local
        down = scale(unit(subtract(foot, point)), 1.0 if gap > 0 else -1.0)
        if gap > 0 and stage < 2:
            gap, point = 0.0, foot
            # From afar the foot is found only roughly, so it is looked for again from there.
            if len(tree.pieces) and tree.pieces[triangle].error > 2 * ACCURACY and not tree.state[IS_FULL]:
                continue
        if stage == 1:
            result_b = gap, down, local, triangle
        else:
            result_a = (gap, down, local, triangle)
            measured_at = point
        stage += 2 if stage == 1 and point == measured_at else 1
    total = result_a[0] + result_b[0]
    if total < best - _MIN_GAIN < inf and not (
        is_on_face(a, a, result_a[3], result_a[2]) and is_on_face(b, b, result_b[3], result_b[2])
    ):
        total = inf
    return total, point, result_a[1], result_b[1]


@entry
def descend(a: Tree, b: Tree, path: Path, places: Any, random_steps: Any, patience: int, step: float) -> None:
    """Move each row of `places` (the sum, the time and the point) downhill, and fill in its sum.

    The sum has creases that stop a gradient, so the steps take turns: down a gradient, on along the last gain, through
    time, and at random. `random_steps` holds five normal random numbers for each step. A point stops after `patience`
    steps in a row without a gain.
    """
    last_time = path.frames.shape[1] - 1.0
    for row in places:
        best = inf
        time = row[1]
        point = load(row[2:])
        down_a = ZERO
        down_b = ZERO
        momentum = ZERO
        time_momentum = 0.0
        steps = (step, step)
        failures = 0
        for count in range(len(random_steps)):
            kind, random = count % 6, random_steps[count]
            in_time = path.moves and kind % 3 == 2
            size = steps[int(in_time)] * exp(1.2 * random[3])
            trial, trial_time = point, time
            if in_time:
                local = place(frame_at(path.frames[1], time), point)
                beside = time + 1e-3 if time < last_time / 2 else time - 1e-3
                moved = place(frame_at(path.frames[0], beside), local)
                speed = 1e3 * distance(moved, place(frame_at(path.frames[0], time), local))
                time_step = np.sign(random[4]) * min(size / max(speed, 1e-9), last_time / 16)
                trial_time = min(max(time + time_step, 0.0), last_time)
                if kind == 5:  # the point rides on the second body
                    trial = place(frame_at(path.frames[0], trial_time), local)
            elif kind == 4 and momentum != ZERO:
                trial = add(point, momentum)
                trial_time = min(max(time + time_momentum, 0.0), last_time)
            elif kind % 3 == 0:
                if random[4] < -0.6:
                    direction = down_a
                elif random[4] > 0.6:
                    direction = down_b
                else:
                    direction = unit(add(down_a, down_b))
                trial = add(point, scale(direction, size))
            else:
                trial = add(point, scale(unit(load(random)), size))
            total, trial, trial_a, trial_b = _sum_at(a, b, path, trial_time, trial, best)
            failures = failures + 1 if total > best - 1e-5 - 1e-4 * abs(total) else 0
            if total < best - _MIN_GAIN:
                if count:
                    momentum = add(momentum, subtract(trial, point))
                    time_momentum = time_momentum + trial_time - time
                    size *= 2
                best, time, point, down_a, down_b = total, trial_time, trial, trial_a, trial_b
            else:
                size = 0.8 * steps[int(in_time)]
                if kind == 4:
                    momentum = scale(momentum, 0.3)
                    time_momentum = 0.3 * time_momentum
            if count and kind != 4:
                steps = (steps[0], size) if in_time else (size, steps[1])
            if failures >= patience:
                break
        row[0], row[1] = best, time
        store(row[2:], point)
