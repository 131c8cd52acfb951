"""The patches of generated teeth. A cut is costly, so polynomials stand in for it, to a tolerance."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache, cached_property, partial
from itertools import compress, pairwise

import numpy as np
from numpy.typing import NDArray

from geomgen.errors import BuildError, SpecError
from geomgen.geometry.chebyshev import nodes, weights
from geomgen.geometry.generated import Band, Cut
from geomgen.geometry.numbers import COINCIDENT, Array, Plane, interpolate
from geomgen.geometry.pose import to_space
from geomgen.geometry.shape import Patch
from geomgen.problems import use

Sheet = Callable[[Array, Array], tuple[Plane, Array]]
"""A patch, as circles and angles."""
Refusal = Callable[[], SpecError]
"""Of flanks that no polynomial fits. A small crease does no harm, so only the fit can tell."""

HIGHEST_DEGREE = 128
ROOT_LAND = 5
"""Its place among the strips."""
_LOWEST_DEGREE = 16
_SLIVER = 0.002
"""Of the tooth's height: no fillet is lower, and a lower flank is left out."""
_NARROWEST_BAND = 1e-4
_WORTH_ADVISING = 0.002
"""The widest miss, in mm, that a looser tolerance cures. A wider one may be a step, which it would only hide."""


@dataclass(frozen=True, eq=False)
class Teeth:
    """Flanks are fitted when a builder first asks for a point."""

    cut: Cut
    bands: Sequence[Band]
    pitch: float
    tolerance: float
    creased: Refusal | None

    @staticmethod
    def of(cut: Cut, bands: Sequence[Band], pitch: float, tolerance: float, creased: Refusal | None = None) -> "Teeth":
        return Teeth(cut, [piece for band in bands for piece in _divided(cut, band)], pitch, tolerance, creased)

    def strips(self) -> list[list[Sheet]]:
        """Fillet, flank, tip land, flank, fillet and root land, counterclockwise; each with a sheet for each band."""
        return [[partial(self._sheet, strip, band) for band in range(len(self.bands))] for strip in range(6)]

    def _sheet(self, strip: int, band: int, u: Array, v: Array) -> tuple[Plane, Array]:
        behind, ahead = (side[band] for side in self.sides)
        if strip < 2:
            return behind.at(strip, u, v)
        if strip == 2:
            (circles, start), (_, end) = (side.at(1, np.ones(1), v) for side in (behind, ahead))
            return circles, interpolate(start, end, u)
        if strip < ROOT_LAND:
            return ahead.at(4 - strip, 1 - u, v)
        (circles, start), (_, end) = (side.at(0, np.zeros(1), v) for side in (ahead, behind))
        return circles, interpolate(start, end + self.pitch, u)

    @cached_property
    def sides(self) -> list[list["_Side"]]:
        try:
            return [_fitted(self.cut, side, self.bands, self.tolerance) for side in (-1, 1)]
        except BuildError as error:
            raise self.creased() if self.creased else error from None


def as_patch(sheet: Sheet, lift: float) -> Patch:
    def patch(u: Array, v: Array) -> Array:
        circles, angles = sheet(u, v)
        return to_space(circles.real * np.exp(1j * angles), circles.imag + lift)

    return patch


@dataclass(frozen=True, eq=False)
class _Side:
    """One side of a tooth in one band. Only the angle is interpolated, so lands and ends stay exactly on the blank."""

    band: Band
    feet: Array
    """At each node along the tooth, the share of its height at which the flank starts."""
    angles: Array
    """Of shape (fillet or flank, nodes up the tooth, nodes along it)."""

    def at(self, piece: int, u: Array, v: Array) -> tuple[Plane, Array]:
        up, along = weights(self.angles.shape[1] - 1, u), weights(self.angles.shape[2] - 1, v)
        return _circles(self.band, self.feet, piece, u, v), np.einsum("...i,...i", up @ self.angles[piece], along)

    def misses(self) -> tuple[float, float]:
        """How far the surface through every second node lies from the others, up the tooth and along it."""
        u, v = nodes(self.angles.shape[1] - 1), nodes(self.angles.shape[2] - 1)
        circles = _grid(self.band, self.feet, len(u) - 1, len(v) - 1)
        rise, run = abs(np.gradient(circles, axis=1)), circles.real * np.gradient(self.angles, axis=1)
        to_normal = circles.real * rise / np.maximum(np.hypot(rise, run), COINCIDENT**2)
        up = weights(len(u) // 2, u) @ self.angles[:, ::2]
        along = self.angles[..., ::2] @ weights(len(v) // 2, v).T
        return float(abs((up - self.angles) * to_normal).max()), float(abs((along - self.angles) * to_normal).max())


def _circles(band: Band, feet: Array, piece: int, u: Array, v: Array) -> Plane:
    """The fillet leaves the root at a tangent, and the flank bends most at its foot: heights crowd at both."""
    foot = np.clip(weights(len(feet) - 1, v) @ feet, _SLIVER / 2, 1)
    return band.circles(interpolate(foot, 1, u * (0.3 + 0.7 * u)) if piece else foot * u**2, v)


def _grid(band: Band, feet: Array, up: int, along: int) -> Plane:
    return np.stack([_circles(band, feet, piece, nodes(up)[:, None], nodes(along)) for piece in (0, 1)])


def _fitted(cut: Cut, side: int, bands: Sequence[Band], tolerance: float, straight: Sequence[Band] = ()) -> list[_Side]:
    """Bands share their nodes up the tooth, so that they meet exactly. Half the nodes must hold the tolerance.

    Where a tool's corner cuts the tip as well, the flank closes in mid-tooth and its foot leaps. Such a band fails, and
    is tried again with a straight seam between its two pieces.
    """

    @cache
    def feet(band: Band, degree: int) -> Array:
        found = _feet(cut, side, band, nodes(degree))
        return interpolate(found[0], found[-1], nodes(degree)) if band in straight else found

    @cache
    def sampled(band: Band, up: int, along: int) -> _Side:
        foot = feet(band, max(along // 2, _LOWEST_DEGREE))
        return _Side(band, foot, cut(_grid(band, foot, up, along), side)[0])

    up, along = _LOWEST_DEGREE, [_LOWEST_DEGREE] * len(bands)
    while max(up, *along) <= HIGHEST_DEGREE:
        sides = [sampled(band, up, degree) for band, degree in zip(bands, along, strict=True)]
        misses = np.array([fitted.misses() for fitted in sides])
        if not (coarse := ~(misses <= tolerance)).any():
            return sides
        up, along = up * (1 + bool(coarse[:, 0].any())), (np.array(along) * (1 + coarse[:, 1])).tolist()
    if not straight:
        return _fitted(cut, side, bands, tolerance, [*compress(bands, map(any, coarse))])
    if misses.max() < _WORTH_ADVISING:
        fix = use("tolerance", float(f"{1.1 * misses.max():.2g}"))
        problem = "is closer than the flanks can be fitted."
        raise SpecError(problem, "tolerance", tolerance, code="tolerance_too_small", fixes=[fix])
    raise BuildError("its flanks cannot be fitted within `tolerance`", code="flanks_not_fitted")


def _feet(cut: Cut, side: int, band: Band, stations: Array) -> Array:
    """The share of the tooth's height up to which the tool's corner cuts."""
    lowest = np.full(len(stations), _SLIVER)
    feet = _last(lambda shares: cut(band.circles(shares, stations), side)[1] < 0, lowest, 1 - _SLIVER)
    feet[[0, -1]] = np.where(feet[[0, -1]] > 1 - _SLIVER, 1, feet[[0, -1]])
    return np.ones_like(feet) if feet.min() > 1 - _SLIVER else feet


def _divided(cut: Cut, band: Band) -> list[Band]:
    """A band ends where a fillet rises to the tip, as it does near the faces of a wide worm wheel.

    The flank shrinks to a point there, and to a line beyond.
    """

    def all_fillet(side: int, stations: Array) -> NDArray[np.bool_]:
        return cut(band.tip(stations), side)[1] < 0

    def ends(side: int) -> list[float]:
        scan = all_fillet(side, stations := np.linspace(0, 1, 17))
        if not (before := np.flatnonzero(np.diff(scan))).size:
            return []
        return _last(lambda at: all_fillet(side, at) == scan[before], stations[before], stations[1], 4).tolist()

    levels = [0.0]
    for level in sorted(ends(-1) + ends(1)):
        if levels[-1] + _NARROWEST_BAND < level < 1 - _NARROWEST_BAND:
            levels.append(level)
    return [band.stretch(*stretch) for stretch in pairwise([*levels, 1])]


def _last(holds: Callable[[Array], NDArray[np.bool_]], start: Array, span: float, digits: int = 6) -> Array:
    """How far from the start something holds. A call costs the same for many arguments, so each gains a digit."""
    for _ in range(digits):
        span /= 10
        start = start + span * holds(start + span * np.arange(1, 10)[:, None]).sum(0)
    return start
