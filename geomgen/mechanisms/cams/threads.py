"""The wall of a globoidal cam: the grooves of all the rollers, which are one thread, cut off by a cone at each end.

Across the cam the wall is a chain of *spans*: down a flank, over a floor, up a flank, over a rib, and so on. Strips
end wherever a joint of that chain passes one of the cones, so that in each strip a cone cuts just one span.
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
from geomgen.mechanisms.cams.rollers import SHARES, Flank

SPANS = 4
"""To each roller."""
THIN_RIB = "leaves no rib between the grooves"


@dataclass(frozen=True, eq=False)
class Chain:
    flanks: Sequence[Flank]
    """In the order of their travel."""

    @property
    def surface(self) -> Surface:
        return self.flanks[0].path.surface

    @property
    def depth(self) -> float:
        return self.flanks[0].path.depth

    def joint(self, index: int) -> tuple[Flank, float]:
        """Its flank and its level."""
        return self.flanks[index // 2], self.depth * (index % SPANS in (0, 3))

    @cached_property
    def travels(self) -> Array:
        """By joint, leg and share."""
        joints = map(self.joint, range(2 * len(self.flanks)))
        return np.array([flank.edges[int(level > 0)].imag for flank, level in joints])

    def wall(self, end: float) -> Thread:
        """Between the cones at the travels -end and end."""
        if np.diff(self.travels, axis=0)[abs(self.travels[1:]) < 1.1 * end].min() <= 0:
            raise InfeasibleGeometry(THIN_RIB)
        strips = [
            _Strip(self, leg, shares, end)
            for leg in range(self.flanks[0].legs)
            for shares in pairwise(self._stations(leg, end))
        ]
        for strip in strips:
            strip.prove()
        first, last = min(strip.cut[0] for strip in strips), max(strip.cut[1] for strip in strips)
        return Thread([strip.patches(range(first, last + 1)) for strip in strips], bands=SPANS)

    def _stations(self, leg: int, end: float) -> list[float]:
        found = [0.0, 1.0]
        for travel in (-end, end):
            for index, at in np.argwhere(np.diff(self.travels[:, leg] > travel)):
                flank, level = self.joint(index)
                share = _root(lambda share: flank.place(leg, share, level).imag - travel, *SHARES[at : at + 2])  # noqa: B023
                if min(abs(share - other) for other in found) > 1e-9:
                    found.append(float(share))
        return sorted(found)


@dataclass(frozen=True, eq=False)
class _Strip:
    chain: Chain
    leg: int
    shares: tuple[float, float]
    end: float
    _known: dict[tuple[object, ...], Array] = field(default_factory=dict)
    """Builders ask every band of a strip for the same u."""

    @cached_property
    def cut(self) -> tuple[int, int]:
        """The spans that the lower and the upper cone cut."""
        travels = [float(self._joint(index, np.array(0.5)).imag) for index in range(len(self.chain.travels))]
        return int(np.argmax(np.array(travels) > -self.end)) - 1, int(np.argmax(np.array(travels) > self.end)) - 1

    def prove(self) -> None:
        for upper in (False, True):
            if np.diff(self._cone(upper, SHARES[::4], np.array(0.0))[0].real).min() < -1e-9:
                raise InfeasibleGeometry(THIN_RIB)

    def patches(self, spans: range) -> list[Patch]:
        points = self.chain.surface.points
        return [
            lambda u, v: points(*self._cone(False, u, v)),
            *(partial(self._band, span) for span in spans),
            lambda u, v: points(*self._cone(True, u, 1 - v)),
        ]

    def _band(self, span: int, u: Array, v: Array) -> Array:
        """Beyond a cone, a band shrinks to the line in which that cuts the chain."""
        lower, upper = self.cut
        if not lower <= span <= upper:
            points = self._remembered(("edge", span > upper), u, lambda: self._edge(span > upper, u))
            return np.broadcast_to(points, (*np.broadcast_shapes(u.shape, v.shape), 3))
        start, end = self._crossing(False, u) if span == lower else 0, self._crossing(True, u) if span == upper else 1
        return self.chain.surface.points(*self._across(span, u, interpolate(start, end, v)))

    def _edge(self, upper: bool, u: Array) -> Array:
        return self.chain.surface.points(*self._across(self.cut[upper], u, self._crossing(upper, u)))

    def _across(self, span: int, u: Array, share: Array) -> tuple[Plane, Array]:
        """Angle + i travel, and the level, a share of the way over a span."""
        level = interpolate(self.chain.joint(span)[1], self.chain.joint(span + 1)[1], share)
        if span % 2:
            start = self._joint(span, u)
            return start + (self._joint(span + 1, u) - start) * share, level
        return self._on(span, u, level), level

    def _cone(self, upper: bool, u: Array, v: Array) -> tuple[Plane, Array]:
        """From the floor up to the chain. At each level it keeps to the flanks' angles, so as not to fold."""
        span, share = self.cut[upper], self._crossing(upper, u)
        level = v * interpolate(self.chain.joint(span)[1], self.chain.joint(span + 1)[1], share)
        angle = self._on(span, u, level).real
        if span % 2:
            angle = interpolate(angle, self._on(span + 1, u, level).real, share)
        return angle + 1j * (self.end if upper else -self.end), level

    def _crossing(self, upper: bool, u: Array) -> Array:
        """How far over its span a cone cuts it."""

        def past(share: Array) -> Array:
            return self._across(self.cut[upper], u, share)[0].imag - (self.end if upper else -self.end)

        return self._remembered(("crossing", upper), u, lambda: _root(past, 0 * u, 1 + 0 * u))

    def _joint(self, index: int, u: Array) -> Plane:
        return self._remembered(("joint", index), u, lambda: self._on(index, u, self.chain.joint(index)[1]))

    def _on(self, joint: int, u: Array, level: Array | float) -> Plane:
        return self.chain.joint(joint)[0].place(self.leg, interpolate(*self.shares, u), level)

    def _remembered(self, what: tuple[object, ...], u: Array, find: Callable[[], Any]) -> Any:
        key = (*what, u.shape, u.tobytes())
        if key not in self._known:
            self._known[key] = find()
        return self._known[key]


def _root(function: Callable[[Array], Array], first: Array, second: Array) -> Array:
    """Where a length passes zero between two bounds, or else the nearer bound: Anderson and Björck's false position."""
    kept, miss = function(first), function(second)
    nearer, apart = np.where(abs(kept) < abs(miss), first, second), kept * miss < 0
    for _ in range(60):
        moving = apart & (abs(miss) > 1e-11)
        if not moving.any():
            break
        third = second + moving * miss * (first - second) / np.where(moving, miss - kept, 1)
        found = function(third)
        crossed, shrink = found * miss < 0, 1 - found / np.where(moving, miss, 1)
        first, kept = (
            np.where(crossed, second, first),
            np.where(crossed, miss, kept * np.where(shrink > 0, shrink, 0.5)),
        )
        second, miss = third, found
    return np.where(apart, second, nearer)
