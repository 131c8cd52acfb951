"""The faces beside the walls of a track: the lands that remain of the blank, and the floor of a roller's groove."""

from collections.abc import Callable, Sequence
from functools import partial
from math import tau

import numpy as np

from geomgen.errors import InfeasibleGeometry
from geomgen.geometry.meridian import Path
from geomgen.geometry.numbers import COINCIDENT, Array, Plane, interpolate
from geomgen.geometry.shape import Patch

Edge = Callable[[Array], Plane]
"""For u from 0 to 1 along one strip, it gives angle + i travel."""

MIN_LEAD_COSINE = 0.03
"""Where the cosine of the lead angle is smaller, the wall is so steep that a land's lines cannot follow meridians."""
_SAMPLES = np.linspace(0, 1, 65)


def ruled(path: Path, first: Edge, second: Edge, start_level: float, end_level: float) -> Patch:
    """Return the patch that joins two edges by straight lines in angle, travel and level. Levels are in mm."""

    def patch(u: Array, v: Array) -> Array:
        start = first(u)
        end = start if second is first else second(u)
        return path.surface.points(start + (end - start) * v, interpolate(start_level, end_level, v))

    return patch


def land(path: Path, rims: Sequence[Edge], level: float, travel: float, leaving: bool) -> list[list[Patch]]:
    """Return the strips of the blank's face between the rim of a wall and the circle at a travel, in mm.

    If `leaving`, v runs from the rim to the circle, and otherwise from the circle to the rim.
    """
    places = np.array([rim(_SAMPLES) for rim in rims])
    steps = np.diff(places.real) * path.surface.origin.real + 1j * np.diff(places.imag)
    has_length = abs(steps).sum(1) > COINCIDENT
    lead_cosines = np.where(abs(steps) > 1e-5, steps.real / np.maximum(abs(steps), 1e-5), 1)
    angles = None
    if lead_cosines.min() < MIN_LEAD_COSINE:
        angles = _leaning_angles(places, lead_cosines, has_length, travel, tau / path.periods)

    def patch(index: int, u: Array, v: Array) -> Array:
        rim = rims[index](u)
        far_angle = rim.real if angles is None else interpolate(angles[index], angles[index + 1], u)
        if not leaving:
            v = 1 - v
        return path.surface.points(rim + (far_angle + 1j * travel - rim) * v, level)

    return [[partial(patch, index)] for index in range(len(rims))]


def _leaning_angles(places: Plane, lead_cosines: Array, has_length: Array, travel: float, pitch: float) -> Array:
    """Return the angles at which a land's strips end on the circle, so that they lean away from a steep wall."""
    strips = np.flatnonzero(has_length)
    rim_angles = places[strips, 0].real
    neighbors = np.r_[rim_angles[-1] - pitch, rim_angles, rim_angles[0] + pitch]
    far_angles = rim_angles.copy()
    for index, strip in enumerate(strips):
        if min(lead_cosines[strip, :8].min(), lead_cosines[strips[index - 1], -8:].min()) < 3 * MIN_LEAD_COSINE:
            receding = (places[strip, 1] - places[strip, 0]).imag * (travel - places[strip, 0].imag) < 0
            neighbor = neighbors[index + 2] if receding else neighbors[index]
            far_angles[index] = interpolate(rim_angles[index], neighbor, 0.7)
    angles = np.r_[far_angles, far_angles[0] + pitch][np.r_[0, has_length.cumsum()]]
    rays = interpolate(angles[:-1, None], angles[1:, None], _SAMPLES) + 1j * travel - places
    sweeps = (np.diff(places).conj() * rays[:, 1:]).imag * np.sign(rays[:, 1:].imag)
    if (np.diff(angles) < 0).any() or sweeps[has_length].min() < -1e-9:
        raise InfeasibleGeometry("makes a wall overhang", code="track_overhangs")
    return angles
