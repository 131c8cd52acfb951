"""Where to put a wall's rows and columns of vertices so that its triangles stay within a tolerance."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import ceil

import numpy as np
from numpy.typing import NDArray

from geomgen.errors import BuildError, SpecError
from geomgen.geometry.numbers import COINCIDENT, Array
from geomgen.geometry.shape import Patch, Strip, sample
from geomgen.geometry.vectors import cross, length
from geomgen.problems import at_least

MOST_TRIANGLES = 12_000_000
LARGEST_TURN = np.radians(25)
"""Of a curve along one edge: keeps the shape of details that are no larger than the tolerance."""

_MOST_ROUNDS = 30
_ALONG, _ACROSS = np.linspace(0, 1, 129), np.linspace(0, 1, 5)


@dataclass(frozen=True)
class Cells:
    """A patch's vertices, and for each cell whether its diagonal rises from the lower left corner."""

    points: Array
    rising: NDArray[np.bool_]


def divide(strips: Sequence[Strip], copies: Sequence[int], tolerance: float, thread: int = 0) -> list[list[Cells]]:
    """Cells for each patch. A strip shares its columns and a band its rows, so no cracks open between patches.

    In a thread, so do the bands that are a multiple of `thread` apart.
    """
    bands = list(zip(*strips, strict=True))
    columns = [_demand([sample(patch, _ALONG, _ACROSS) for patch in strip], tolerance) for strip in strips]
    rows = [_demand([sample(patch, _ACROSS, _ALONG).swapaxes(0, 1) for patch in band], tolerance) for band in bands]
    for _ in range(_MOST_ROUNDS):
        if thread:
            rows = [np.max(rows[band % thread :: thread], 0) for band in range(len(rows))]
        us, vs = [*map(_spread, columns)], [*map(_spread, rows)]
        triangles = (
            2 * sum((len(u) - 1) * count for u, count in zip(us, copies, strict=True)) * sum(len(v) - 1 for v in vs)
        )
        if triangles > MOST_TRIANGLES:
            fix = at_least("mesh_tolerance", tolerance * ceil(3 * triangles / MOST_TRIANGLES))
            problem = f"needs over {MOST_TRIANGLES:,} triangles for one part."
            raise SpecError(problem, "mesh_tolerance", code="too_many_triangles", fixes=[fix])
        measured = [
            [_measure(patch, u, v) for patch, v in zip(strip, vs, strict=True)]
            for strip, u in zip(strips, us, strict=True)
        ]
        more_columns, more_rows = np.zeros((len(us), len(_ALONG) - 1)), np.zeros((len(vs), len(_ALONG) - 1))
        for i, j in np.ndindex(len(us), len(vs)):
            _, errors, wide = measured[i][j]
            excess = np.where(errors > tolerance, np.clip(np.sqrt(errors / tolerance) * 1.05, 1.1, 4), 0)
            more_columns[i] = np.maximum(more_columns[i], _raised(columns[i], us[i], (excess * wide).max(1)))
            more_rows[j] = np.maximum(more_rows[j], _raised(rows[j], vs[j], (excess * ~wide).max(0)))
        if not (more_columns.any() or more_rows.any()):
            return [[cells for cells, _, _ in strip] for strip in measured]
        columns, rows = list(np.maximum(columns, more_columns)), list(np.maximum(rows, more_rows))
    raise BuildError("one of its surfaces has a step, and cannot be meshed", code="mesh_failed")


def _demand(grids: Sequence[Array], tolerance: float) -> Array:
    """How many edges each step of _ALONG needs, by the sag and the turn of the curves along the first axis."""
    steps = np.diff(np.concatenate(grids, 1), axis=0)
    lengths = length(steps)
    turns = length(cross(steps[:-1], steps[1:])) / np.maximum(lengths[:-1] * lengths[1:], COINCIDENT**2)
    need = np.maximum(np.sqrt(turns * lengths[1:] / (8 * 0.9 * tolerance)), turns / LARGEST_TURN).max(1)
    return np.maximum(np.r_[need[:1], need], np.r_[need, need[-1:]]) + 1e-9


def _spread(demand: Array) -> Array:
    total = np.r_[0, demand.cumsum()]
    return np.interp(np.linspace(0, total[-1], int(np.ceil(total[-1])) + 1), total, _ALONG)


def _raised(demand: Array, breaks: Array, splits: Array) -> Array:
    """The demand that would divide each interval between the breaks into so many."""
    raised = np.diff(np.interp(_ALONG, breaks, np.r_[0, splits.cumsum()]))
    # An interval may be a small piece of a step, all of which then has to be finer.
    steps = np.searchsorted(_ALONG, (breaks[:-1] + breaks[1:]) / 2) - 1
    np.maximum.at(raised, steps, demand[steps] * splits)
    return raised


def _measure(patch: Patch, u: Array, v: Array) -> tuple[Cells, Array, NDArray[np.bool_]]:
    """Each cell's better diagonal, its error, and whether more columns would mend that sooner than more rows."""
    fine = sample(patch, _with_middles(u), _with_middles(v))
    points, centers = fine[::2, ::2], fine[1::2, 1::2]
    sag_u = _sag(points[:-1], points[1:], fine[1::2, ::2])
    sag_v = _sag(points[:, :-1], points[:, 1:], fine[::2, 1::2])
    sag_u, sag_v = np.maximum(sag_u[:, 1:], sag_u[:, :-1]), np.maximum(sag_v[1:], sag_v[:-1])
    up, down = points[1:, 1:] - points[:-1, :-1], points[:-1, 1:] - points[1:, :-1]
    normal = cross(up, down)
    normal /= np.maximum(length(normal), 1e-300)[..., None]
    rising = abs(((points[:-1, :-1] + up / 2 - centers) * normal).sum(-1))
    falling = abs(((points[1:, :-1] + down / 2 - centers) * normal).sum(-1))
    least, middling, most = np.sort([sag_u, sag_v, np.minimum(rising, falling)], axis=0)
    # Twist shrinks with either side of a cell, so the longer gives way.
    twisted = most > np.maximum(sag_u, sag_v) * 1.5
    wide = np.where(twisted, length(up - down) > length(up + down), sag_u > sag_v)
    # Inside a triangle a dome stands up to a third higher than over the middles of its edges.
    return Cells(points, rising <= falling + 1e-12), np.maximum(most, (least + middling + most) * 4 / 9), wide


def _with_middles(breaks: Array) -> Array:
    return np.interp(np.arange(2 * len(breaks) - 1) / 2, np.arange(len(breaks)), breaks)


def _sag(start: Array, end: Array, middle: Array) -> Array:
    return length(cross(middle - start, end - start)) / np.maximum(length(end - start), COINCIDENT)
