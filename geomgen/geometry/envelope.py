"""The equation of meshing: a tool touches the surface that it cuts where its normal is perpendicular to their relative
velocity.

`envelope` solves it for a given point of the tool, and finds the point of the workpiece that it cuts. `maximize` solves
it for a given circle of the workpiece, and finds how far the tool ever gets along that circle. Undercuts need no
trimming in that second form.
"""

from collections.abc import Callable
from math import pi, tau

import numpy as np
from numpy.typing import ArrayLike

from geomgen.geometry.numbers import Array
from geomgen.geometry.pose import rotation
from geomgen.geometry.solvers import golden_section

_SCAN = np.linspace(-pi / 2, pi / 2, 33)
_GOLDEN_STEPS = 22
"""These narrow one step of the scan to about 4e-6 rad. At a smooth peak, the value's error is the square of that."""
_MIN_HALF_RANGE = 1e-6


def envelope(
    points: ArrayLike, normals: ArrayLike, axis: ArrayLike, origin: ArrayLike, ratio: float, near: ArrayLike = 0
) -> tuple[Array, Array]:
    """Return the points of the workpiece that a tool's points cut, and the tool's angles at which they cut.

    The tool rotates about Z. The workpiece rotates `ratio` times as far about the unit vector `axis` through `origin`.
    The points that are returned are in mm from `origin`, and the angles in radians. The equation has two roots, and the
    one closer to `near` is taken. A point that never cuts gives NaN.
    """
    points, normals, axis, origin = (np.asarray(vector, float) for vector in (points, normals, axis, origin))
    moments = np.cross(points, normals)
    lever = np.cross(origin, axis)
    # The equation has the form |amplitude| * cos(angle - arg(amplitude)) = constant.
    amplitude = complex(*axis[:2]) * (moments[..., 0] - 1j * moments[..., 1])
    amplitude = amplitude + complex(*lever[:2]) * (normals[..., 0] - 1j * normals[..., 1])
    constant = moments[..., 2] * (1 / ratio - axis[2]) - lever[2] * normals[..., 2]
    with np.errstate(invalid="ignore", divide="ignore"):
        half_spread = np.arccos(constant / abs(amplitude))
    first, second = ((np.angle(amplitude) + side * half_spread - near + pi) % tau - pi for side in (-1, 1))
    angles = np.where(abs(first) < abs(second), first, second) + near
    contacts = (rotation(angles)[..., :3, :3] @ points[..., None])[..., 0] - origin
    return (rotation(-ratio * angles, axis)[..., :3, :3] @ contacts[..., None])[..., 0], angles


def maximize(reach: Callable[[Array], Array], start: Array, end: Array) -> tuple[Array, Array]:
    """Return the maximum of a function between `start` and `end`, and its argument. Both bounds may be arrays.

    `reach` gets its arguments with one more axis in front. The two highest peaks of a scan are both refined, because at
    an undercut the tool's flank and its corner cut almost equally deep. The scan is denser toward the ends, where the
    corner passes.
    """
    middle, half = (start + end) / 2, (end - start) / 2
    if (abs(half) < _MIN_HALF_RANGE).all():
        return reach(middle[None])[0], middle

    def reach_at_phase(phase: Array) -> Array:
        return reach(middle + half * np.sin(phase))

    scan = reach_at_phase(_SCAN.reshape(-1, *[1] * middle.ndim))
    padded = np.concatenate([scan[1:2], scan, scan[-2:-1]])
    peaks = np.where((scan >= padded[:-2]) & (scan >= padded[2:]), scan, -np.inf)
    best = np.argsort(peaks, axis=0)[-2:]
    step = _SCAN[1] - _SCAN[0]
    phase, value = golden_section(reach_at_phase, _SCAN[best], np.take_along_axis(scan, best, 0), step, _GOLDEN_STEPS)
    return value.max(0), middle + half * np.sin(np.where(value[0] > value[1], phase[0], phase[1]))
