"""Telling apart the closed shells of a mesh, even where they share vertices or edges, or coincide.

STL lists loose triangles. Joining all vertices that are alike would fuse such shells and hide their overlap.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from geomgen.geometry.numbers import Array, Indices


class Shells(NamedTuple):
    """The triangles of a mesh, sorted into closed shells and the rest."""

    vertices: Array
    closed: list[Indices]
    """The triangles of each closed shell."""
    rest: list[Indices]
    """The other triangles, which need repair. A second array holds copies of most of those in the first."""
    tangled: bool
    """Whether the rest is several closed shells that could not be told apart."""


def find_shells(vertices: Array, triangles: Indices) -> Shells:
    """Return the closed shells of a mesh, and the triangles that belong to none."""
    if not _is_manifold(triangles):
        vertices, triangles = join_vertices(vertices, triangles)
    closed, rest = _closed_patches(triangles)
    if not len(rest) or _edge_uses(rest).max() <= 2:
        return Shells(vertices, closed, [rest] if len(rest) else [], False)
    runs, rest = _closed_runs(vertices, rest)
    tangled = False
    leftovers = []
    for group in [*runs, rest]:
        for layer in _layers(group):
            found, others = _closed_patches(layer)
            closed += found
            if len(others):
                tangled = tangled or (is_balanced(others) and _has_volume(vertices[others]))
                leftovers.append(others)
    return Shells(vertices, closed, leftovers, tangled)


def join_vertices(vertices: Array, triangles: Indices) -> tuple[Array, Indices]:
    """Make equal vertices one, and drop the triangles that then have no area."""
    order = np.lexsort(vertices.T)
    is_new = np.ones(len(order), bool)
    is_new[1:] = (vertices[order[1:]] != vertices[order[:-1]]).any(1)
    numbers = np.empty(len(order), np.int64)
    numbers[order] = is_new.cumsum() - 1
    triangles = numbers[triangles]
    return vertices[order[is_new]], triangles[(triangles != np.roll(triangles, 1, 1)).all(1)]


def is_balanced(triangles: Indices) -> bool:
    """Return whether each edge is used as often in one direction as in the other, as it is in closed shells."""
    return not _rim_hashes(triangles).sum()


def signed_volume(corners: Array) -> float:
    """Return the volume of a closed shell, which is negative if the shell faces inward."""
    return float(np.linalg.det(corners - corners[0, 0]).sum() / 6)


def edge_keys(triangles: Indices) -> Indices:
    """Return a number for each side of each triangle, which is the same in both directions."""
    starts, ends = triangles.ravel(), np.roll(triangles, -1, 1).ravel()
    return np.minimum(starts, ends) << 32 | np.maximum(starts, ends)


def connected_labels(first: Indices, second: Indices, count: int) -> Indices:
    """Label the numbers below `count`, so that those which a chain of pairs links have the same label."""
    return connected_components(coo_array((np.ones(len(first)), (first, second)), (count, count)), directed=False)[1]


def split_by_label(values: Indices, labels: Indices) -> list[Indices]:
    """Split the values by their labels, which count from 0."""
    return np.split(values[np.argsort(labels, kind="stable")], np.bincount(labels).cumsum()[:-1])


def _edge_uses(triangles: Indices) -> Indices:
    return np.unique(edge_keys(triangles), return_counts=True)[1]


def _is_manifold(triangles: Indices) -> bool:
    return is_balanced(triangles) and bool((_edge_uses(triangles) == 2).all())


def _rim_hashes(triangles: Indices) -> Indices:
    """Return a hash for each triangle. The hashes of a set of triangles add up to 0 if the set has no rim."""
    hashes = edge_keys(triangles).astype(np.uint64)
    for factor in (0x9E3779B97F4A7C15, 0xBF58476D1CE4E5B9, 0x94D049BB133111EB):
        hashes *= np.uint64(factor)
        hashes ^= hashes >> np.uint64(31)
    signs = np.sign(np.roll(triangles, -1, 1) - triangles)
    return (hashes.view(np.int64).reshape(-1, 3) * signs).sum(1)


def _closed_patches(triangles: Indices) -> tuple[list[Indices], Indices]:
    """Join triangles across the edges that only two share. Return the patches that are closed, and the rest."""
    if not len(triangles):
        return [], triangles
    keys = edge_keys(triangles)
    order = np.argsort(keys)
    starts = np.flatnonzero(np.diff(keys[order], prepend=-1))
    pairs = starts[np.diff(starts, append=len(keys)) == 2]
    labels = connected_labels(order[pairs] // 3, order[pairs + 1] // 3, len(triangles))
    rims = np.zeros(labels.max() + 1, np.int64)
    np.add.at(rims, labels, _rim_hashes(triangles))
    is_closed = ((rims == 0) & (np.bincount(labels) >= 4))[labels]
    if not is_closed.any():
        return [], triangles
    shell_numbers = np.unique(labels[is_closed], return_inverse=True)[1]
    return split_by_label(triangles[is_closed], shell_numbers), triangles[~is_closed]


def _closed_runs(vertices: Array, triangles: Indices) -> tuple[list[Indices], Indices]:
    """Exporters write one shell after another. Return the runs of triangles that are closed, and the rest."""
    sums = np.r_[0, _rim_hashes(triangles).cumsum()]
    _, numbers, counts = np.unique(sums, return_inverse=True, return_counts=True)
    runs = []
    is_left = np.ones(len(triangles), bool)
    starts: dict[int, int] = {}
    for end in np.flatnonzero(counts[numbers] > 1).tolist():
        start = starts.setdefault(int(numbers[end]), end)
        if end - start >= 4 and _has_volume(vertices[triangles[start:end]]):
            runs.append(triangles[start:end])
            is_left[start:end] = False
            starts = {int(numbers[end]): end}
    return runs, triangles[is_left]


def _layers(triangles: Indices) -> Iterator[Indices]:
    """Split shells that coincide. A few doubled triangles are only a flaw, and stay with the others."""
    while len(triangles):
        rotated = np.take_along_axis(triangles, (triangles.argmin(1)[:, None] + np.arange(3)) % 3, 1)
        is_first = np.zeros(len(triangles), bool)
        is_first[np.unique(rotated, axis=0, return_index=True)[1]] = True
        copies = triangles[~is_first]
        if not (is_balanced(copies) or len(copies) > 0.8 * is_first.sum()):
            yield triangles
            return
        yield triangles[is_first]
        triangles = copies


def _has_volume(corners: Array) -> bool:
    return bool(abs(signed_volume(corners)) > 1e-12 * np.ptp(corners, axis=(0, 1)).max() ** 3)
