"""The patches of generated teeth. A `Cut` is slow to evaluate, so polynomials replace it within a tolerance."""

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
from geomgen.geometry.solvers import last_true
from geomgen.problems import use

Sheet = Callable[[Array, Array], tuple[Plane, Array]]
"""A patch that gives its points as circles (radius + i z, in mm) and angles in radians."""
Refusal = Callable[[], SpecError]
"""It returns the error for flanks that no polynomial fits. A small crease does no harm, so only the fit can tell."""

MAX_DEGREE = 128
ROOT_LAND = 5
"""The index of the root land among the strips of a tooth."""
_MIN_DEGREE = 16
_MIN_HEIGHT = 0.002
"""A fraction of the tooth's height. No fillet is lower than this, and a lower flank is left out."""
_MIN_BAND_WIDTH = 1e-4
_MAX_ADVISED_ERROR = 0.002
"""Up to this error of the fit, in mm, a larger tolerance is advised. A greater error may be a step in the flank."""


@dataclass(frozen=True, eq=False)
class FittedTeeth:
    """The teeth of a cut, `pitch` radians apart. Their flanks are fitted when the first point is asked for."""

    cut: Cut
    bands: Sequence[Band]
    pitch: float
    tolerance: float
    crease_refusal: Refusal | None

    @staticmethod
    def of(
        cut: Cut, bands: Sequence[Band], pitch: float, tolerance: float, crease_refusal: Refusal | None = None
    ) -> "FittedTeeth":
        """Return the teeth, with the bands split wherever a fillet reaches the tip. The tolerance is in mm."""
        split_bands = []
        for band in bands:
            split_bands += _split_band(cut, band)
        return FittedTeeth(cut, split_bands, pitch, tolerance, crease_refusal)

    def strips(self) -> list[list[Sheet]]:
        """Return the six strips of one tooth, each with one sheet for each band.

        They run counterclockwise: fillet, flank, tip land, flank, fillet and root land.
        """
        return [[partial(self._sheet, strip, band) for band in range(len(self.bands))] for strip in range(6)]

    def _sheet(self, strip: int, band: int, u: Array, v: Array) -> tuple[Plane, Array]:
        behind, ahead = self.sides[0][band], self.sides[1][band]
        if strip < 2:
            return behind.at(strip, u, v)
        if strip == 2:
            circles, start = behind.at(1, np.ones(1), v)
            _, end = ahead.at(1, np.ones(1), v)
            return circles, interpolate(start, end, u)
        if strip < ROOT_LAND:
            return ahead.at(4 - strip, 1 - u, v)
        circles, start = ahead.at(0, np.zeros(1), v)
        _, end = behind.at(0, np.zeros(1), v)
        return circles, interpolate(start, end + self.pitch, u)

    @cached_property
    def sides(self) -> list[list["_Side"]]:
        """The fits of side -1 and of side 1, each for all bands."""
        try:
            return [_fit_side(self.cut, side, self.bands, self.tolerance) for side in (-1, 1)]
        except BuildError:
            if self.crease_refusal:
                raise self.crease_refusal() from None
            raise


def as_patch(sheet: Sheet, lift: float) -> Patch:
    """Return a sheet as a patch of 3D points, raised by `lift` mm along Z."""

    def patch(u: Array, v: Array) -> Array:
        circles, angles = sheet(u, v)
        return to_space(circles.real * np.exp(1j * angles), circles.imag + lift)

    return patch


@dataclass(frozen=True, eq=False)
class _Side:
    """One side of a tooth in one band. Only the angle is interpolated, so lands and ends stay exactly on the blank."""

    band: Band
    fillet_heights: Array
    """For each node along the tooth, the fraction of its height at which the fillet ends and the flank starts."""
    angles: Array
    """Their shape is (2, nodes up the tooth, nodes along it). Piece 0 is the fillet, and piece 1 the flank."""

    def at(self, piece: int, u: Array, v: Array) -> tuple[Plane, Array]:
        up = weights(self.angles.shape[1] - 1, u)
        along = weights(self.angles.shape[2] - 1, v)
        angles = np.einsum("...i,...i", up @ self.angles[piece], along)
        return _circles(self.band, self.fillet_heights, piece, u, v), angles

    def errors(self) -> tuple[float, float]:
        """Return the errors in mm of a fit through every second node: up the tooth, and along it."""
        u, v = nodes(self.angles.shape[1] - 1), nodes(self.angles.shape[2] - 1)
        circles = _grid(self.band, self.fillet_heights, len(u) - 1, len(v) - 1)
        rise = abs(np.gradient(circles, axis=1))
        run = circles.real * np.gradient(self.angles, axis=1)
        to_normal = circles.real * rise / np.maximum(np.hypot(rise, run), COINCIDENT**2)
        up = weights(len(u) // 2, u) @ self.angles[:, ::2]
        along = self.angles[..., ::2] @ weights(len(v) // 2, v).T
        return float(abs((up - self.angles) * to_normal).max()), float(abs((along - self.angles) * to_normal).max())


def _circles(band: Band, fillet_heights: Array, piece: int, u: Array, v: Array) -> Plane:
    """The fillet is tangent to the root, and the flank curves most at its foot, so the heights are denser at both."""
    fillet_height = np.clip(weights(len(fillet_heights) - 1, v) @ fillet_heights, _MIN_HEIGHT / 2, 1)
    if piece == 0:
        return band.circles(fillet_height * u**2, v)
    return band.circles(interpolate(fillet_height, 1, u * (0.3 + 0.7 * u)), v)


def _grid(band: Band, fillet_heights: Array, up: int, along: int) -> Plane:
    return np.stack([_circles(band, fillet_heights, piece, nodes(up)[:, None], nodes(along)) for piece in (0, 1)])


def _fit_side(
    cut: Cut, side: int, bands: Sequence[Band], tolerance: float, straight: Sequence[Band] = ()
) -> list[_Side]:
    """Double the degrees until a fit through half of the nodes holds the tolerance.

    All bands have the same nodes up the tooth, so that they meet exactly. Where the tool's corner also cuts the tip,
    the flank closes in the middle of the tooth and the fillet's height jumps. Such a band fails, and is tried again
    among the `straight` ones, which have a straight seam between fillet and flank.
    """

    @cache
    def fillet_heights(band: Band, degree: int) -> Array:
        heights = _fillet_heights(cut, side, band, nodes(degree))
        if band in straight:
            return interpolate(heights[0], heights[-1], nodes(degree))
        return heights

    @cache
    def fit(band: Band, degree_up: int, degree_along: int) -> _Side:
        heights = fillet_heights(band, max(degree_along // 2, _MIN_DEGREE))
        return _Side(band, heights, cut(_grid(band, heights, degree_up, degree_along), side)[0])

    degree_up = _MIN_DEGREE
    degrees_along = [_MIN_DEGREE] * len(bands)
    while max(degree_up, *degrees_along) <= MAX_DEGREE:
        sides = [fit(band, degree_up, degree) for band, degree in zip(bands, degrees_along, strict=True)]
        errors = np.array([fitted.errors() for fitted in sides])
        too_coarse = ~(errors <= tolerance)
        if not too_coarse.any():
            return sides
        if too_coarse[:, 0].any():
            degree_up *= 2
        for index in np.flatnonzero(too_coarse[:, 1]):
            degrees_along[index] *= 2
    if not straight:
        return _fit_side(cut, side, bands, tolerance, list(compress(bands, map(any, too_coarse))))
    if errors.max() < _MAX_ADVISED_ERROR:
        fix = use("tolerance", float(f"{1.1 * errors.max():.2g}"))
        problem = "is closer than the flanks can be fitted."
        raise SpecError(problem, "tolerance", tolerance, code="tolerance_too_small", fixes=[fix])
    raise BuildError("its flanks cannot be fitted within `tolerance`", code="flanks_not_fitted")


def _fillet_heights(cut: Cut, side: int, band: Band, stations: Array) -> Array:
    """Return the fraction of the tooth's height up to which the tool's corner cuts, at each station."""

    def is_fillet(fractions: Array) -> NDArray[np.bool_]:
        return cut(band.circles(fractions, stations), side)[1] < 0

    heights = last_true(is_fillet, np.full(len(stations), _MIN_HEIGHT), 1 - _MIN_HEIGHT, digits=6)
    heights[[0, -1]] = np.where(heights[[0, -1]] > 1 - _MIN_HEIGHT, 1, heights[[0, -1]])
    if heights.min() > 1 - _MIN_HEIGHT:
        return np.ones_like(heights)
    return heights


def _split_band(cut: Cut, band: Band) -> list[Band]:
    """Split a band wherever a fillet rises to the tip, as it does near the faces of a wide worm wheel.

    The flank shrinks to a point there, and to a line beyond.
    """

    def all_fillet(side: int, stations: Array) -> NDArray[np.bool_]:
        return cut(band.tip(stations), side)[1] < 0

    def ends(side: int) -> list[float]:
        stations = np.linspace(0, 1, 17)
        scan = all_fillet(side, stations)
        changes = np.flatnonzero(np.diff(scan))
        if not changes.size:
            return []
        step = stations[1]
        return last_true(lambda at: all_fillet(side, at) == scan[changes], stations[changes], step, digits=4).tolist()

    limits = [0.0]
    for station in sorted(ends(-1) + ends(1)):
        if limits[-1] + _MIN_BAND_WIDTH < station < 1 - _MIN_BAND_WIDTH:
            limits.append(station)
    return [band.stretch(*pair) for pair in pairwise([*limits, 1])]
