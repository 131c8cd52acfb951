"""The wall of a globoidal cam. The grooves of all the rollers form one thread, which a cone cuts off at each end.

Along the cam's axis, the thread's profile is a chain of bands: down a flank, across a floor, up a flank, across the top
of a rib, and so on. Even bands are flanks. Band n lies between the edges n and n + 1.

Round the cam, the wall is divided into strips. A strip ends wherever an edge passes through one of the cones, so that
each cone cuts only one band in each strip.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property, partial
from itertools import pairwise
from typing import Any

import numpy as np

from geomgen.errors import InfeasibleGeometry
from geomgen.geometry.meridian import Surface
from geomgen.geometry.numbers import Array, Plane, interpolate
from geomgen.geometry.shape import Patch, Thread
from geomgen.geometry.solvers import false_position
from geomgen.mechanisms.cams.rollers import EDGE_FRACTIONS, GrooveWall

BANDS_PER_ROLLER = 4


def no_rib_fault() -> InfeasibleGeometry:
    """Return the fault of grooves that run into each other."""
    return InfeasibleGeometry("leaves no rib between the grooves", code="no_rib")


@dataclass(frozen=True, eq=False)
class ThreadProfile:
    """The chain of bands and edges."""

    flanks: Sequence[GrooveWall]
    """Two for each roller, in the order of their travel."""

    @property
    def surface(self) -> Surface:
        """The floor of the grooves."""
        return self.flanks[0].path.surface

    def flank(self, edge: int) -> GrooveWall:
        """Return the flank that an edge belongs to."""
        return self.flanks[edge // 2]

    def level(self, edge: int) -> float:
        """Return the level of an edge, in mm. It lies either on the floor or at the top of the rib."""
        if edge % BANDS_PER_ROLLER in (1, 2):
            return 0.0
        return self.flanks[0].path.depth

    @cached_property
    def travels(self) -> Array:
        """The travel of the edges, in mm: by edge, by face and by EDGE_FRACTIONS."""
        travels = []
        for edge in range(2 * len(self.flanks)):
            at_floor, at_top = self.flank(edge).edges.imag
            travels.append(at_top if self.level(edge) else at_floor)
        return np.array(travels)

    def wall(self, end_travel: float) -> Thread:
        """Return the wall between two cones, at plus and minus a travel in mm. Raises InfeasibleGeometry."""
        band_widths = np.diff(self.travels, axis=0)
        if band_widths[abs(self.travels[1:]) < 1.1 * end_travel].min() <= 0:
            raise no_rib_fault()
        strips = []
        for face in range(self.flanks[0].face_count):
            for fractions in pairwise(self._strip_borders(face, end_travel)):
                strip = _Strip(self, face, fractions, end_travel)
                strip.check()
                strips.append(strip)
        cut_bands = np.array([strip.cut_bands for strip in strips])
        bands = range(cut_bands[:, 0].min(), cut_bands[:, 1].max() + 1)
        return Thread([strip.patches(bands) for strip in strips], bands=BANDS_PER_ROLLER)

    def reach_cone(self, travel_past_cone: Callable[[Array], Array], first: Array, second: Array) -> Array:
        """Return the parameter, between two bounds, at which a curve meets a cone; or else the nearer bound."""
        # The points of a flank come from an iteration themselves. This is ten times their own tolerance.
        tolerance = 1e-12 * max(self.flanks[0].path.size, -1 / self.surface.curvature)
        solution = false_position(travel_past_cone, first, second, tolerance)
        return solution.require("gives a thread that cannot be cut off at the end of the cam", "thread_end_not_found")

    def _strip_borders(self, face: int, end_travel: float) -> list[float]:
        """Return the fractions of a face at which its strips start and end."""

        def travel_past_cone(edge: int, cone_travel: float, fraction: Array) -> Array:
            return self.flank(edge).point(face, fraction, self.level(edge)).imag - cone_travel

        borders = [0.0, 1.0]
        for cone_travel in (-end_travel, end_travel):
            for edge, sample in np.argwhere(np.diff(self.travels[:, face] > cone_travel)):
                bounds = EDGE_FRACTIONS[sample : sample + 2]
                border = float(self.reach_cone(partial(travel_past_cone, edge, cone_travel), *bounds))
                if abs(np.array(borders) - border).min() > 1e-9:
                    borders.append(border)
        return sorted(borders)


@dataclass(frozen=True, eq=False)
class _Strip:
    """A piece of the wall between two fractions of one face. The parameter u runs round the cam, and v along it.

    Points are given as angle + i travel, together with their level.
    """

    profile: ThreadProfile
    face: int
    fractions: tuple[float, float]
    end_travel: float
    _cache: dict[tuple[object, ...], Array] = field(default_factory=dict)
    """The builders ask every band of a strip for the same u."""

    @cached_property
    def cut_bands(self) -> tuple[int, int]:
        """The bands that the lower and the upper cone cut."""
        edges = range(len(self.profile.travels))
        travels = np.array([float(self._edge(edge, np.array(0.5)).imag) for edge in edges])
        return int(np.argmax(travels > -self.end_travel)) - 1, int(np.argmax(travels > self.end_travel)) - 1

    def check(self) -> None:
        """Raise InfeasibleGeometry if the foot of a cone turns back on itself round the cam."""
        for upper in (False, True):
            foot, _ = self._cone(upper, EDGE_FRACTIONS[::4], np.array(0.0))
            if np.diff(foot.real).min() < -1e-9:
                raise no_rib_fault()

    def patches(self, bands: range) -> list[Patch]:
        """Return the patches of the lower cone, of some bands, and of the upper cone."""
        surface = self.profile.surface
        patches: list[Patch] = [lambda u, v: surface.points(*self._cone(False, u, v))]
        for band in bands:
            patches.append(partial(self._band_patch, band))
        patches.append(lambda u, v: surface.points(*self._cone(True, u, 1 - v)))
        return patches

    def _band_patch(self, band: int, u: Array, v: Array) -> Array:
        """Beyond a cone, a band shrinks to the line in which that cone cuts the profile."""
        lowest, highest = self.cut_bands
        if not lowest <= band <= highest:
            upper = band > highest
            points = self._cached(("cut", upper), u, lambda: self._cut_line(upper, u))
            return np.broadcast_to(points, (*np.broadcast_shapes(u.shape, v.shape), 3))
        start = self._cut_fraction(False, u) if band == lowest else 0
        end = self._cut_fraction(True, u) if band == highest else 1
        return self.profile.surface.points(*self._across_band(band, u, interpolate(start, end, v)))

    def _cut_line(self, upper: bool, u: Array) -> Array:
        return self.profile.surface.points(*self._across_band(self.cut_bands[upper], u, self._cut_fraction(upper, u)))

    def _band_level(self, band: int, fraction: Array) -> Array:
        return interpolate(self.profile.level(band), self.profile.level(band + 1), fraction)

    def _across_band(self, band: int, u: Array, fraction: Array) -> tuple[Plane, Array]:
        """Return the points at a fraction of the way across a band."""
        level = self._band_level(band, fraction)
        if band % 2 == 0:
            return self._on_flank(band, u, level), level
        start = self._edge(band, u)
        return start + (self._edge(band + 1, u) - start) * fraction, level

    def _cone(self, upper: bool, u: Array, v: Array) -> tuple[Plane, Array]:
        """Return points of a cone, from the floor up to the profile. It follows the flanks, or it could fold."""
        band = self.cut_bands[upper]
        fraction = self._cut_fraction(upper, u)
        level = v * self._band_level(band, fraction)
        angle = self._on_flank(band, u, level).real
        if band % 2:
            angle = interpolate(angle, self._on_flank(band + 1, u, level).real, fraction)
        return angle + 1j * self._cone_travel(upper), level

    def _cone_travel(self, upper: bool) -> float:
        return self.end_travel if upper else -self.end_travel

    def _cut_fraction(self, upper: bool, u: Array) -> Array:
        """Return the fraction of the way across its band at which a cone cuts it."""

        def travel_past_cone(fraction: Array) -> Array:
            points, _ = self._across_band(self.cut_bands[upper], u, fraction)
            return points.imag - self._cone_travel(upper)

        def solve() -> Array:
            return self.profile.reach_cone(travel_past_cone, np.zeros(u.shape), np.ones(u.shape))

        return self._cached(("fraction", upper), u, solve)

    def _edge(self, edge: int, u: Array) -> Plane:
        return self._cached(("edge", edge), u, lambda: self._on_flank(edge, u, self.profile.level(edge)))

    def _on_flank(self, edge: int, u: Array, level: Array | float) -> Plane:
        return self.profile.flank(edge).point(self.face, interpolate(*self.fractions, u), level)

    def _cached(self, name: tuple[object, ...], u: Array, compute: Callable[[], Any]) -> Any:
        key = (*name, u.shape, u.tobytes())
        if key not in self._cache:
            self._cache[key] = compute()
        return self._cache[key]
