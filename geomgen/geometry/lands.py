"""The faces beside a track's walls: what is left of the blank, and a roller's floor."""

from collections.abc import Callable, Sequence
from functools import partial
from math import tau

import numpy as np

from geomgen.errors import InfeasibleGeometry
from geomgen.geometry.meridian import Path
from geomgen.geometry.numbers import COINCIDENT, Array, Plane, interpolate
from geomgen.geometry.shape import Patch

Edge = Callable[[Array], Plane]
"""Angle + i travel along one strip."""

OVERHANG = "makes a wall overhang"

STEEP = 0.03
"""The cosine of a lead angle beyond which a meridian is too near the wall to leave it."""
_ALONG = np.linspace(0, 1, 65)


def ruled(path: Path, first: Edge, second: Edge, start_level: float, end_level: float) -> Patch:
    def patch(u: Array, v: Array) -> Array:
        start = first(u)
        end = start if second is first else second(u)
        return path.surface.points(start + (end - start) * v, interpolate(start_level, end_level, v))

    return patch


def land(path: Path, rims: Sequence[Edge], level: float, travel: float, leaving: bool) -> list[list[Patch]]:
    """The blank's face between a wall's rim and a circle. It runs along meridians, unless the wall does too."""
    places = np.array([rim(_ALONG) for rim in rims])
    steps = np.diff(places.real) * path.surface.origin.real + 1j * np.diff(places.imag)
    long = abs(steps).sum(1) > COINCIDENT
    leads = np.where(abs(steps) > 1e-5, steps.real / np.maximum(abs(steps), 1e-5), 1)
    angles = _leaning(places, leads, long, travel, tau / path.periods) if leads.min() < STEEP else None

    def patch(index: int, u: Array, v: Array) -> Array:
        rim = rims[index](u)
        far = (rim.real if angles is None else interpolate(angles[index], angles[index + 1], u)) + 1j * travel
        return path.surface.points(rim + (far - rim) * (v if leaving else 1 - v), level)

    return [[partial(patch, index)] for index in range(len(rims))]


def _leaning(places: Plane, leads: Array, long: Array, travel: float, pitch: float) -> Array:
    """The angles at which a land's strips end, so that their lines lean away from a steep wall."""
    kept = np.flatnonzero(long)
    near = places[kept, 0].real
    around = np.r_[near[-1] - pitch, near, near[0] + pitch]
    far = near.copy()
    for index, strip in enumerate(kept):
        if min(leads[strip, :8].min(), leads[kept[index - 1], -8:].min()) < 3 * STEEP:
            receding = (places[strip, 1] - places[strip, 0]).imag * (travel - places[strip, 0].imag) < 0
            far[index] = interpolate(near[index], around[index + (2 if receding else 0)], 0.7)
    angles = np.r_[far, far[0] + pitch][np.r_[0, long.cumsum()]]
    rays = interpolate(angles[:-1, None], angles[1:, None], _ALONG) + 1j * travel - places
    turns = (np.diff(places).conj() * rays[:, 1:]).imag * np.sign(rays[:, 1:].imag)
    if (np.diff(angles) < 0).any() or turns[long].min() < -1e-9:
        raise InfeasibleGeometry(OVERHANG, code="track_overhangs")
    return angles
