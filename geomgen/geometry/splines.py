"""B-splines that follow a function within a tolerance, on as few knots as halving finds."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.interpolate import BSpline

from geomgen.errors import GeomgenError
from geomgen.geometry.numbers import Array

DEGREE = 5
MOST_SPANS = 2000
_PROBES = np.array([0.1, 0.3, 0.5, 0.7, 0.9])


@dataclass(frozen=True, eq=False)
class Basis:
    """Clamped B-splines of one degree on the breaks 0, ... 1."""

    degree: int
    breaks: Array

    @cached_property
    def _knots(self) -> Array:
        return np.concatenate([np.zeros(self.degree), self.breaks, np.ones(self.degree)])

    @cached_property
    def sites(self) -> Array:
        """The Greville points, where interpolation is well conditioned. They include both ends."""
        return np.convolve(self._knots[1:-1], np.ones(self.degree), "valid") / self.degree

    @cached_property
    def _collocation(self) -> Array:
        return self.evaluate(np.eye(len(self.sites)), self.sites)

    def poles(self, values: Array) -> Array:
        """The poles of the spline that takes these values, along the first axis, at the sites."""
        return np.linalg.solve(self._collocation, values.reshape(len(values), -1)).reshape(values.shape)

    def evaluate(self, poles: Array, at: Array) -> Array:
        return BSpline.construct_fast(self._knots, np.ascontiguousarray(poles), self.degree)(at)

    def probes(self) -> Array:
        """Parameters between the sites, of shape (spans, probes)."""
        return self.breaks[:-1, None] + np.diff(self.breaks)[:, None] * _PROBES


LINEAR = Basis(1, np.array([0.0, 1.0]))

_FIRST_TRIES = [Basis(DEGREE, np.linspace(0, 1, spans + 1)) for spans in (1, 2)]
_USUAL = sorted({at for basis in _FIRST_TRIES for at in [*basis.sites.tolist(), *basis.probes().ravel().tolist()]})
"""Where most fits come to look. One call for them all costs little more than a call for one."""


def fit(function: Callable[[Array], Array], tolerance: float, basis: Basis = LINEAR) -> Basis:
    """Refine a basis until its interpolant stays within the tolerance of a function, whose last axis is a point."""
    known = dict(zip(_USUAL, function(np.array(_USUAL)), strict=True))
    while len(basis.breaks) <= MOST_SPANS and np.diff(basis.breaks).min() > 1e-12:
        probes = basis.probes()
        wanted = np.concatenate([basis.sites, probes.ravel()]).tolist()
        if new := [at for at in wanted if at not in known]:  # spans that were not halved keep their points
            known.update(zip(new, function(np.array(new)), strict=True))
        values = np.array([known[at] for at in wanted])
        at_sites, at_probes = values[: len(basis.sites)], values[len(basis.sites) :]
        miss = np.linalg.norm(basis.evaluate(basis.poles(at_sites), probes.ravel()) - at_probes, axis=-1)
        errors = miss.reshape(len(probes), -1).max(1)
        # A straight line must be exact: a chord that is merely near would turn a smooth joint into a corner.
        if errors.max() <= (tolerance if basis.degree > 1 else 1e-9):
            return basis
        if basis.degree == 1:
            basis = Basis(DEGREE, basis.breaks)
        else:  # the worst spans spoil their neighbors, which often need nothing once those are mended
            middles = probes[~(errors <= max(tolerance, errors.max() / 4)), 2]
            basis = Basis(DEGREE, np.sort(np.concatenate([basis.breaks, middles])))
    raise GeomgenError(
        "a surface cannot be fitted within the tolerance. Use a larger `tolerance`.", code="surface_not_fitted"
    )
