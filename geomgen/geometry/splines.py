"""B-splines that follow a function within a tolerance. Spans are halved only where that is needed."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.interpolate import BSpline

from geomgen.errors import GeomgenError
from geomgen.geometry.numbers import Array

DEGREE = 5
MAX_SPANS = 2000
_PROBES = np.array([0.1, 0.3, 0.5, 0.7, 0.9])


@dataclass(frozen=True, eq=False)
class Basis:
    """The clamped B-splines of one degree. `breaks` are their distinct knots, from 0 to 1."""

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
        """Return the control points of the spline that has these values, along the first axis, at the sites."""
        return np.linalg.solve(self._collocation, values.reshape(len(values), -1)).reshape(values.shape)

    def evaluate(self, poles: Array, at: Array) -> Array:
        """Return the spline with these control points at the parameters `at`."""
        return BSpline.construct_fast(self._knots, np.ascontiguousarray(poles), self.degree)(at)

    def probes(self) -> Array:
        """Return the parameters at which a fit is tested, with shape (spans, probes in a span)."""
        return self.breaks[:-1, None] + np.diff(self.breaks)[:, None] * _PROBES


LINEAR = Basis(1, np.array([0.0, 1.0]))

_FIRST_BASES = [Basis(DEGREE, np.linspace(0, 1, spans + 1)) for spans in (1, 2)]
_COMMON_PARAMETERS = sorted(
    {at for basis in _FIRST_BASES for at in [*basis.sites.tolist(), *basis.probes().ravel().tolist()]}
)
"""Most fits need only these parameters. One call for all of them costs little more than a call for one."""


def fit(function: Callable[[Array], Array], tolerance: float, basis: Basis = LINEAR) -> Basis:
    """Refine a basis until its interpolant stays within a tolerance, in mm, of a function.

    The function gives points along its last axis.
    """
    known = dict(zip(_COMMON_PARAMETERS, function(np.array(_COMMON_PARAMETERS)), strict=True))
    while len(basis.breaks) <= MAX_SPANS and np.diff(basis.breaks).min() > 1e-12:
        probes = basis.probes()
        needed = np.concatenate([basis.sites, probes.ravel()]).tolist()
        missing = [parameter for parameter in needed if parameter not in known]
        if missing:
            known.update(zip(missing, function(np.array(missing)), strict=True))
        values = np.array([known[parameter] for parameter in needed])
        at_sites, at_probes = values[: len(basis.sites)], values[len(basis.sites) :]
        distances = np.linalg.norm(basis.evaluate(basis.poles(at_sites), probes.ravel()) - at_probes, axis=-1)
        errors = distances.reshape(len(probes), -1).max(1)
        if basis.degree == 1:
            # A straight line must be exact. A chord that is only close would turn a smooth joint into a corner.
            if errors.max() <= 1e-9:
                return basis
            basis = Basis(DEGREE, basis.breaks)
        elif errors.max() <= tolerance:
            return basis
        else:
            # Only the worst spans are halved. They disturb their neighbors, which then often need nothing.
            middles = probes[~(errors <= max(tolerance, errors.max() / 4)), 2]
            basis = Basis(DEGREE, np.sort(np.concatenate([basis.breaks, middles])))
    problem = "a surface cannot be fitted within the tolerance. Use a larger `tolerance`."
    raise GeomgenError(problem, code="surface_not_fitted")
