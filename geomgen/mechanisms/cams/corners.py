"""The faces of one side of a follower's envelope, with what a jump in velocity does to them.

A jump is a corner in the roller's path. Outside the corner the roller leaves its own shape: a face on which the cam
stands still while the velocity runs from one value to the other. Inside, the faces before and after cross at a crease.
"""

from collections.abc import Callable
from functools import cached_property
from itertools import pairwise
from math import degrees, tau

import numpy as np
from numpy.polynomial import Chebyshev

from geomgen.errors import InfeasibleGeometry
from geomgen.geometry.numbers import COINCIDENT, Array, Plane, interpolate
from geomgen.geometry.position import Transfer
from geomgen.mechanisms.cams.program import NUDGE, Program

Trace = Callable[[Array, Transfer, Array], Plane]
"""From the cam's angle, the lift, and a depth from 0 to 1: the point touched, in two coordinates fixed to the cam."""

_DEPTHS = (1 - np.cos(np.linspace(0, np.pi, 15))) / 2
_STEP = 1e-5


def legs(program: Program) -> list[tuple[float, float]]:
    """The angles at which each face starts and ends. Those of a corner are equal."""
    corners = program.jumps(1)
    spans = pairwise(program.joints.tolist())
    return [leg for start, end in spans for leg in [(start, end), (end, end)][: 1 + (end % tau in corners)]]


class Envelope:
    def __init__(self, program: Program, trace: Trace) -> None:
        self.program, self.trace, self.legs = program, trace, legs(program)

    def point(self, leg: int, share: Array, depth: Array) -> Plane:
        """A share of the way along a face. Inside a corner, the face is no more than the crease."""
        start, end = self.legs[leg]
        if start == end and end not in self.creases:
            before, after = (self.program(np.array(end), end + side * NUDGE) for side in (-1, 1))
            return self.trace(
                np.array(end), before._replace(first=interpolate(before.first, after.first, share)), depth
            )
        last = self.creases[end][0](depth) if end in self.creases else end
        if start == end:
            return self._on(last + 0 * share, self.legs[leg - 1], depth)
        first = self.creases[start][1](depth) if start in self.creases else start
        return self._on(interpolate(first, last, share), self.legs[leg], depth)

    @cached_property
    def creases(self) -> dict[float, tuple[Chebyshev, Chebyshev]]:
        """By the corner's angle: the angles, as functions of depth, at which the faces before and after it cross."""
        spans = [leg for leg in self.legs if leg[0] < leg[1]]
        spans = [(spans[-1][0] - tau, 0.0), *spans, (tau, spans[0][1] + tau)]
        corners, found = self.program.jumps(1), {}
        for before, after in pairwise(spans):
            if after[0] % tau in corners and self._doubles_back(before, after):
                found[after[0]] = self._crossing(before, after)
        for start, end in spans[1:-1]:
            first = found[start][1](_DEPTHS) if start in found else start
            last = found[end][0](_DEPTHS) if end in found else end
            if np.min(last - first) < 0.02 * (end - start):
                raise _too_short(end if end in found else start)
        return found

    def _on(self, angles: Array, span: tuple[float, float], depth: Array) -> Plane:
        return self.trace(angles, self.program(angles, np.clip(angles, span[0] + NUDGE, span[1] - NUDGE)), depth)

    def _doubles_back(self, before: tuple[float, float], after: tuple[float, float]) -> bool:
        middle, corner = np.array(0.5), after[0]
        near, end = self._on(np.array([corner - _STEP, corner]), before, middle)
        step = self._on(np.array(corner), after, middle) - end
        return bool(abs(step) > COINCIDENT / 100 and (step / (end - near)).real < 0)

    def _crossing(self, before: tuple[float, float], after: tuple[float, float]) -> tuple[Chebyshev, Chebyshev]:
        """Newton's method on both angles, at all depths at once."""
        corner = after[0]
        early, late, around = corner + 0 * _DEPTHS, corner + 0 * _DEPTHS, np.array([[0], [-_STEP], [_STEP]])
        for _ in range(12):
            a, b = self._on(early + around, before, _DEPTHS), self._on(late + around, after, _DEPTHS)
            gap, arriving, leaving = b[0] - a[0], (a[2] - a[1]) / (2 * _STEP), (b[2] - b[1]) / (2 * _STEP)
            if abs(gap).max() < 1e-10:
                return Chebyshev.fit(_DEPTHS, early, 14), Chebyshev.fit(_DEPTHS, late, 14)
            spread = (arriving * leaving.conj()).imag
            if not abs(spread).min() > 0:
                break
            early = np.clip(early + (gap * leaving.conj()).imag / spread, *before)
            late = np.clip(late + (gap * arriving.conj()).imag / spread, *after)
        raise _too_short(corner)


def _too_short(corner: float) -> InfeasibleGeometry:
    return InfeasibleGeometry(
        f"lets the roller cut a whole face away at the jump in velocity at {degrees(corner) % 360:.4g}°"
    )
