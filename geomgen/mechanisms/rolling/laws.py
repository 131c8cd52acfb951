"""The waves that a track may follow, and their place on a surface."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from math import atan, cos, pi, radians, sin, tan, tau
from typing import Any

import numpy as np

from geomgen.errors import InfeasibleGeometry, SpecError
from geomgen.geometry.meridian import Path, Surface
from geomgen.geometry.numbers import Array, Plane
from geomgen.mechanisms.rolling.specs import CurveKeys, TrackKeys
from geomgen.model.keys import Rows
from geomgen.problems import format_value

BLEND, CONE_ANGLE = 20.0, 20.0
MOST_HARMONICS = 40
_HOMES = {"eccentric": ("plane",), "great_circle": ("sphere",), "ellipse": ("cylinder", "plane")}


@dataclass(frozen=True, eq=False)
class Law:
    """One period of a wave. Its phase runs from 0 to 2 pi, and a named wave has a crest at 0."""

    period: Callable[[Array], tuple[Plane, Plane]]
    """From a share of the period: phase + i travel, and its derivative."""
    amplitude: float
    reach: float
    """The greatest travel either way."""
    joints: Sequence[float] = ()
    share: Callable[[Array], Array] = lambda phase: phase / tau
    misfit: float = 0.0
    """How far it passes from the points that it was fitted to."""
    symmetric: bool = True

    def travel(self, phase: Array) -> Array:
        return self.period(self.share(phase % tau))[0].imag

    def mirrored(self) -> "Law":
        def period(share: Array) -> tuple[Plane, Plane]:
            place, velocity = self.period(1 - share)
            return tau - place.conj(), velocity.conj()

        return self if self.symmetric else Law(period, self.amplitude, self.reach, symmetric=False)

    def path(self, surface: Surface, periods: int, phase: float = 0, travel: float = 0) -> Path:
        """The track whose travel at an angle is the wave's at periods * angle + phase."""

        def period(share: Array) -> tuple[Plane, Plane]:
            place, velocity = self.period(share)
            return (place.real - phase) / periods + 1j * (
                place.imag + travel
            ), velocity.real / periods + 1j * velocity.imag

        return Path(surface, period, periods, self.joints)


def pitch_surface(spec: TrackKeys, radius: float) -> Surface:
    if spec.surface == "cone":
        angle = radians(spec.cone_angle or CONE_ANGLE)
        return Surface(radius, complex(sin(angle), cos(angle)))
    return Surface(radius, 1 + 0j if spec.surface == "plane" else 1j, 1 / radius if spec.surface == "sphere" else 0.0)


def check_curve(keys: CurveKeys, surface: str) -> None:
    if keys.points is not None:
        keys.forbid("curve amplitude blend", "has no effect with `points`")
    if surface not in _HOMES.get(keys.curve or "", (surface,)):
        homes = " or ".join(map(format_value, _HOMES[keys.curve or ""]))
        raise keys.refuse("curve", f'has no meaning on a {surface}, only with surface = {homes}. Use "sine".')


def named_law(name: str, amplitude: float, radius: float, periods: int, blend: float, flat: bool) -> Law:
    if name == "triangle":
        return _triangle(amplitude, radians(blend))
    if name == "ellipse_arc":
        return _arcs(amplitude, pi / 2)
    if name == "circular_arc":
        if amplitude > pi * radius / (2 * periods) + 1e-9:
            raise InfeasibleGeometry("asks for arcs of more than half a circle")
        return _arcs(amplitude, min(2 * atan(2 * periods * amplitude / (pi * radius)), pi / 2))

    def wave(phase: Any) -> Any:
        if name == "eccentric":
            return amplitude * np.cos(phase) + np.sqrt(radius**2 - (amplitude * np.sin(phase)) ** 2) - radius
        if name == "great_circle":
            return radius * np.arctan(tan(amplitude / radius) * np.cos(phase))
        if name == "ellipse" and flat:  # centered, with two periods
            squares, product = radius**2 + amplitude**2, 2 * radius * amplitude
            return (radius**2 - amplitude**2) / np.sqrt(squares - product * np.cos(phase)) - radius
        return amplitude * np.cos(phase)

    def period(share: Array) -> tuple[Plane, Plane]:
        travel = wave(tau * share + 1e-30j)  # a step off the real axis gives the slope exactly
        return tau * share + 1j * travel.real, tau + 1j * tau * 1e30 * travel.imag

    return Law(period, amplitude, amplitude)


def _triangle(amplitude: float, blend: float) -> Law:
    slope = 2 * amplitude / (pi - blend)

    def period(share: Array) -> tuple[Plane, Plane]:
        half = np.round(2 * share)
        sign, past = 1 - 2 * (half % 2), tau * share - pi * half
        rounded = np.clip(past, -blend, blend)
        travel = amplitude - slope * rounded * (past - rounded / 2) / blend
        return tau * share + 1j * sign * travel, tau - 1j * tau * sign * slope * rounded / blend

    edge = blend / tau
    return Law(period, amplitude, amplitude, (edge, 0.5 - edge, 0.5 + edge, 1 - edge))


def _arcs(amplitude: float, half_angle: float) -> Law:
    """Arcs of a circle, stretched to the period. The share runs evenly along them, as they may stand upright."""
    wide, high = pi / 2 / sin(half_angle), amplitude / (1 - cos(half_angle))

    def period(share: Array) -> tuple[Plane, Plane]:
        half = np.round(2 * share)
        sign, angle = 1 - 2 * (half % 2), half_angle * (4 * share - 2 * half)
        place = pi * half + wide * np.sin(angle) + 1j * sign * high * (np.cos(angle) - cos(half_angle))
        return np.asarray(place, complex), 4 * half_angle * (wide * np.cos(angle) - 1j * sign * high * np.sin(angle))

    def share(phase: Array) -> Array:
        half = np.round(phase / pi)
        return half / 2 + np.arcsin(np.clip((phase - pi * half) / wide, -1, 1)) / (4 * half_angle)

    return Law(period, amplitude, amplitude, (0.25, 0.75), share)


def fitted_law(points: Rows, periods: int, tolerance: float) -> Law:
    """The Fourier series with the fewest terms that passes through the points."""
    if len(points) < 5 or any(len(row) != 2 for row in points):
        raise SpecError("needs at least 5 rows, each of an angle and a travel.", "points")
    return _fitted(tuple(map(tuple, points)), periods, tolerance)


@lru_cache(maxsize=8)
def _fitted(points: tuple[tuple[float, ...], ...], periods: int, tolerance: float) -> Law:
    angles, travels = np.array(points).T
    if not 0.1 <= np.ptp(travels) <= abs(travels).max() * 2 <= 4000:
        raise SpecError("must have travels that differ by at least 0.1, and stay within 2000.", "points")
    phases = np.radians(angles % 360) * periods % tau
    known = np.unique(phases.round(7) % round(tau, 7))
    widest = np.diff(known, append=known[0] + tau).max()
    if widest > 0.51 * pi:
        advice = f"Give angles from 0 to {360 / periods:g}, at most {90 / periods:g} apart."
        raise SpecError(f"leave a gap in the period of {360 / periods:g} degrees. {advice}", "points")
    most = min((len(known) - 1) // 2, int(pi / widest + 1e-6), MOST_HARMONICS)
    for count in range(1, most + 1):
        orders = np.arange(count + 1)
        terms = np.exp(1j * phases[:, None] * orders)
        weights = np.linalg.lstsq(np.c_[terms.real, -terms.imag], travels)[0]
        series = weights[: count + 1] + 1j * weights[count + 1 :]
        misfit = float(abs((terms @ series).real - travels).max())
        if misfit <= tolerance:
            break
    if misfit > 0.05 * np.ptp(travels):
        advice = f"They must repeat every {360 / periods:g} degrees, without a jump."
        raise SpecError(f"lie up to {misfit:.3g} off any smooth wave. {advice}", "points")

    def period(share: Array) -> tuple[Plane, Plane]:
        terms = np.exp(1j * tau * share[..., None] * orders)
        return tau * share + 1j * (terms @ series).real, tau - 1j * tau * (terms @ (series * orders)).imag

    dense = period(np.linspace(0, 1, 4001))[0].imag
    return Law(period, float(np.ptp(dense)) / 2, float(abs(dense).max()), misfit=misfit, symmetric=False)
