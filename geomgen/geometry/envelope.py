"""The meshing equation: a tool touches what it leaves of the work where its normal is square to their relative speed.

`envelope` solves it from the tool's side: which point of the work does this point of the tool cut? `deepest` solves it
from the work's side: how far does the tool ever get along this circle? That answer has the folds trimmed already.
"""

from collections.abc import Callable
from math import pi, sqrt, tau

import numpy as np
from numpy.typing import ArrayLike

from geomgen.geometry.numbers import Array
from geomgen.geometry.pose import rotation

_SCAN = np.linspace(-pi / 2, pi / 2, 33)
_GOLDEN = (sqrt(5) - 1) / 2
_NARROWINGS = 22
_NO_WIDTH = 1e-6


def envelope(
    points: ArrayLike, normals: ArrayLike, axis: ArrayLike, origin: ArrayLike, ratio: float, near: ArrayLike = 0
) -> tuple[Array, Array]:
    """The points that a tool's points cut, measured from `origin`, and the angles of the tool at which they do.

    The tool turns about Z, and the work `ratio` times as far about the unit `axis` through `origin`. Of the two
    angles, that nearer to `near` is taken. A point that never cuts gives NaN.
    """
    points, normals, axis, origin = (np.asarray(vector, float) for vector in (points, normals, axis, origin))
    moments, lever = np.cross(points, normals), np.cross(origin, axis)
    swing = complex(*axis[:2]) * (moments[..., 0] - 1j * moments[..., 1])
    swing = swing + complex(*lever[:2]) * (normals[..., 0] - 1j * normals[..., 1])
    steady = moments[..., 2] * (1 / ratio - axis[2]) - lever[2] * normals[..., 2]
    with np.errstate(invalid="ignore", divide="ignore"):
        spread = np.arccos(steady / abs(swing))
    first, second = ((np.angle(swing) + side * spread - near + pi) % tau - pi for side in (-1, 1))
    angles = np.where(abs(first) < abs(second), first, second) + near
    contacts = (rotation(angles)[..., :3, :3] @ points[..., None])[..., 0] - origin
    return (rotation(-ratio * angles, axis)[..., :3, :3] @ contacts[..., None])[..., 0], angles


def deepest(reach: Callable[[Array], Array], start: Array, end: Array) -> tuple[Array, Array]:
    """The greatest value of a function between two arguments, and where it lies, for arrays of both.

    `reach` gets arguments with one more axis in front. The two highest peaks are both climbed, because at an undercut
    the tool's flank and its corner compete. Steps crowd toward the ends, where the corner passes.
    """
    middle, half = (start + end) / 2, (end - start) / 2
    if (abs(half) < _NO_WIDTH).all():
        return reach(middle[None])[0], middle

    def at(phase: Array) -> Array:
        return reach(middle + half * np.sin(phase))

    scan = at(_SCAN.reshape(-1, *[1] * middle.ndim))
    padded = np.concatenate([scan[1:2], scan, scan[-2:-1]])
    peaks = np.where((scan >= padded[:-2]) & (scan >= padded[2:]), scan, -np.inf)
    best = np.argsort(peaks, axis=0)[-2:]
    phase, value = _SCAN[best], np.take_along_axis(scan, best, 0)
    step = _SCAN[1] - _SCAN[0]
    near, far = phase - step, phase + step
    for _ in range(_NARROWINGS):  # golden section: the probe goes into the longer side, which `far` ends
        probe = far + (phase - far) * _GOLDEN
        found = at(probe)
        better = found > value
        near, far = np.where(better, phase, probe), np.where(better, far, near)
        phase, value = np.where(better, probe, phase), np.where(better, found, value)
    return value.max(0), middle + half * np.sin(np.where(value[0] > value[1], phase[0], phase[1]))
