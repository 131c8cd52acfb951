"""What a track's own shape decides: its curvature, the contact lost to undercut, its development and its table."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import pairwise
from math import degrees, inf, tau
from typing import Any

import numpy as np

from geomgen.errors import InfeasibleGeometry
from geomgen.geometry.contour import Curve
from geomgen.geometry.meridian import Path
from geomgen.geometry.numbers import Array, Plane, interpolate
from geomgen.geometry.pose import to_plane
from geomgen.geometry.trimming import stations, trimmed
from geomgen.geometry.undercut import Undercut, find_undercuts

_SHARES = np.linspace(0, 1, 2001)
_ANY_DEPTH = (0.0, 1.0)


@dataclass(frozen=True, eq=False)
class Profile:
    """A track laid flat, with walls one body's radius to its sides. A sphere is laid flat as its equator's cylinder."""

    path: Path
    radius: float
    sides: tuple[int, ...] = (-1, 1)

    @property
    def _mean(self) -> float:
        return self.path.surface.origin.real

    @property
    def _taper(self) -> float:
        return self.path.surface.heading.real

    def center(self, share: Array) -> Plane:
        place = self.path.trace(share)[0]
        return self._mean * place.real + 1j * place.imag

    def wall(self, side: int, share: Array, depth: Array) -> Plane:
        """Mean radius * angle + i travel, before trimming. It is the same at every depth."""
        place, velocity = self.path.trace(share)
        across = 1j * (self._mean + self._taper * place.imag) * velocity.real - velocity.imag
        step = side * self.radius * across / abs(across) + 0 * depth
        if not self._taper:
            return self._mean * place.real + 1j * place.imag + step
        apex = self._mean / self._taper
        ray = apex + place.imag + step.imag + 1j * step.real
        return self._mean * place.real + apex * np.angle(ray) + 1j * (abs(ray) - apex)

    @cached_property
    def _undercuts(self) -> dict[int, list[Undercut]]:
        return {
            side: find_undercuts(partial(self.wall, side), self.center, side, self.path.joints, _ANY_DEPTH)
            for side in self.sides
        }

    @cached_property
    def gaps(self) -> dict[int, list[tuple[float, float]]]:
        """For each wall, the stretches of the path, in shares, along which the body has no wall to touch."""
        found: dict[int, list[tuple[float, float]]] = {side: [] for side in self.sides}
        for side, gaps in found.items():
            for start, end in sorted(np.ravel(cut.crossing(np.zeros(1))).tolist() for cut in self._undercuts[side]):
                joined = gaps.pop() if gaps and start < gaps[-1][1] else (start, end)
                gaps.append((joined[0], max(joined[1], end)))
        return found

    @property
    def contact(self) -> float:
        """The share of a turn for which a body touches a wall."""
        lost = sum(float(np.ptp(self.center(np.array(gap)).real)) for gaps in self.gaps.values() for gap in gaps)
        return 1 - lost * self.path.periods / (tau * self._mean * len(self.sides))

    def curvature_radius(self, side: int) -> float:
        """The least, within the surface, of the bends that have a wall on their inside."""
        shares = np.r_[_SHARES, np.add.outer(self.path.joints, [-3e-6, 3e-6]).ravel()]
        place, velocity = self.path.trace(shares + np.array([[-1e-6], [0], [1e-6]]))
        surface = self.path.surface
        heading = surface.at(place.imag).real * velocity.real + 1j * velocity.imag
        turning = np.angle(heading[2] / heading[0]) / 2e-6 - surface.direction(place[1].imag).real * velocity[1].real
        sharpest = float((side * turning / abs(heading[1])).max())
        return 1 / sharpest if sharpest > 1e-7 else inf

    def results(self) -> dict[str, Any]:
        place, velocity = self.path.trace(_SHARES)
        leads = np.arctan2(abs(velocity.imag), self.path.surface.at(place.imag).real * velocity.real)
        least = min(map(self.curvature_radius, self.sides))
        return {
            "periods": self.path.periods,
            "lead_angle": degrees(np.arctan(2 * np.ptp(place.imag) * self.path.periods / (tau * self._mean))),
            "greatest_lead_angle": degrees(leads.max()),
            "curvature_radius": least if least < inf else None,
            "undercut": any(self.gaps.values()),
            "lost_contact": 1 - self.contact,
        }

    def chains(self) -> dict[str, list[list[Curve]]]:
        """The track and its walls over the whole turn, developed, by layer."""
        marks = stations(self.path.joints)
        track = [partial(_stretch, self.center, *ends) for ends in pairwise([*marks, marks[0] + 1])]
        walls = []
        for side, undercuts in self._undercuts.items():
            starts = stations([*self.path.joints, *(undercut.bend for undercut in undercuts)])
            with suppress(InfeasibleGeometry):  # undercuts that merge only at the ball's full width
                strips = trimmed(partial(self.wall, side), undercuts, starts, _ANY_DEPTH)
                walls.append([lambda u, sheet=sheet: sheet(u, np.zeros((1,) * u.ndim))[0] for (sheet,) in strips])
        return {"track": [self._developed(track)], "walls": [*map(self._developed, walls)]}

    def _developed(self, period: Sequence[Curve]) -> list[Curve]:
        def laid(curve: Curve, turn: int, share: Array) -> Plane:
            flat = curve(share) + turn * tau * self._mean / self.path.periods
            if not self._taper:
                return flat
            apex = self._mean / self._taper
            return 1j * ((apex + flat.imag) * np.exp(-1j * flat.real / apex) - apex)

        long = [curve for curve in period if abs(np.diff(curve(_SHARES[::1000]))).sum() > 1e-5]
        return [partial(laid, curve, turn) for turn in range(self.path.periods) for curve in long]


def _stretch(curve: Callable[[Array], Plane], start: float, end: float, share: Array) -> Plane:
    return curve(interpolate(start, end, share))


def unrolled(profiles: Sequence[Profile]) -> dict[str, list[list[Curve]]]:
    """Nothing for a plane or a sphere."""
    surface = profiles[0].path.surface
    if surface.flat or surface.curvature:
        return {}
    layers = [profile.chains() for profile in profiles]
    return {name: [chain for layer in layers for chain in layer[name]] for name in layers[0]}


def center_table(path: Path, tolerance: float, height: float = 0) -> dict[str, Array]:
    """The path of the body's center, in steps whose chords stay within the tolerance."""
    sag = np.linalg.norm(np.diff(path.points(_SHARES), 2, axis=0), axis=1).max() / 8
    steps = 4 * int(np.clip(np.ceil(500 * np.sqrt(sag / tolerance)), 9, 20_000 // path.periods))
    shares = np.linspace(0, path.periods, steps * path.periods + 1)
    place, points = path.trace(shares)[0], path.points(shares, -height)
    x, y, z = points.T
    return {
        "x": x,
        "y": y,
        "z": z,
        "angle": np.degrees(place.real),
        "travel": place.imag,
        "radius": abs(to_plane(points)),
    }


def profile_lines(profile: Profile) -> dict[str, Plane]:
    """For a chart: the track and its walls, each as one line with breaks."""
    shares, gap = np.linspace(0, 1, 24), np.array([complex(np.nan, np.nan)])
    return {
        name: np.concatenate([points for chain in chains for points in (*(curve(shares) for curve in chain), gap)])
        for name, chains in profile.chains().items()
        if chains
    }
