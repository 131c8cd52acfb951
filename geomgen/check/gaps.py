"""Triangles for what the kernel's mesher leaves out of a face.

It leaves gaps where the chords of two edges cross, and some faces it leaves out whole. Each gap is filled with a fan.
Its triangles need not lie within the face: where they do not, they fold back over each other and cancel.
"""

import numpy as np

from geomgen.check.bodies import Flags
from geomgen.check.repair import lowest_linked
from geomgen.geometry.numbers import Array, Indices
from geomgen.geometry.vectors import NEXT, cross


def gap_sides(triangles: Indices, outline: Indices, faces: Indices) -> Indices:
    """Return the sides that new triangles must run along, for the triangles of each face to end at its outline.

    `faces` gives the face of each node. One without an outline is left as it is.
    """
    count = len(faces)
    sides = np.concatenate([outline, np.c_[triangles[:, NEXT].ravel(), triangles.ravel()]])
    keys, rows = np.unique(sides.min(1) * count + sides.max(1), return_inverse=True)
    lacking = np.bincount(rows, np.sign(sides[:, 1] - sides[:, 0])).astype(np.int64)
    sides = np.stack(np.divmod(keys, count), 1)
    sides = np.repeat(np.where(lacking[:, None] < 0, sides[:, ::-1], sides), abs(lacking), 0)
    return sides[np.isin(faces[sides[:, 0]], faces[outline[:, 0]])] if len(sides) else sides


def gap_numbers(sides: Indices, faces: Indices, vertices: Indices) -> Indices:
    """Return for each side the number of its gap. `vertices` tells which nodes of a face lie at one place."""
    count = len(faces)
    _, first, alike = np.unique(faces * count + vertices, return_index=True, return_inverse=True)
    lowest = lowest_linked(np.concatenate([sides, np.c_[np.arange(count), first[alike]]]), count)
    return np.unique(lowest[sides[:, 0]], return_inverse=True)[1]


def lie_backward(places: Array, faces: Indices) -> Flags:
    """Tell which triangles face against the whole of their face. Their corners are given in a plane of that face."""
    areas = cross(places[:, 1] - places[:, 0], places[:, 2] - places[:, 0])
    sums = np.zeros((faces.max() + 1, 3))
    np.add.at(sums, faces, areas)
    return (areas * sums[faces]).sum(1) < 0
