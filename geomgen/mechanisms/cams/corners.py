"""One side of a follower's envelope, divided into faces, with the corners that jumps in velocity make.

A jump is a corner in the roller's path. On the outside of the corner, the roller leaves its own shape. That is a
separate face, along which the cam angle stays the same while the velocity runs from one value to the other. On the
inside, the faces before and after the corner cross in a sharp edge, called a crease. Angles are in radians.
"""

from collections.abc import Callable, Iterator
from functools import cached_property
from itertools import pairwise
from math import degrees, tau
from typing import NamedTuple

import numpy as np
from numpy.polynomial import Chebyshev

from geomgen.errors import InfeasibleGeometry
from geomgen.geometry.numbers import COINCIDENT, Array, Plane, interpolate
from geomgen.geometry.position import Transfer
from geomgen.geometry.solvers import first_converged
from geomgen.mechanisms.cams.program import NUDGE, MotionProgram

Trace = Callable[[Array, Transfer, Array], Plane]
"""Takes cam angles, the lift, and a depth from 0 to 1. Returns the points of contact, in two coordinates on the cam."""
Span = tuple[float, float]
"""The cam angles at which a face starts and ends. They are equal for the face of a corner."""

_DEGREE = 14
_DEPTHS = (1 - np.cos(np.linspace(0, np.pi, _DEGREE + 1))) / 2
"""The Chebyshev points at which a crease is found."""
_DIFFERENCE_STEP = 1e-5
_CREASE_TOLERANCE = 1e-10
"""The gap, in mm, that may remain between the two faces of a crease."""


class Crease(NamedTuple):
    """The cam angles at which the faces before and after a corner cross, as functions of the depth."""

    before: Chebyshev
    after: Chebyshev


class Envelope:
    """The faces that one side of a follower leaves on the cam in a turn."""

    def __init__(self, program: MotionProgram, trace: Trace) -> None:
        self.program = program
        self.trace = trace
        self.faces: list[Span] = []
        corners = program.jumps(1)
        for start, end in pairwise(program.joints.tolist()):
            self.faces.append((start, end))
            if end % tau in corners:
                self.faces.append((end, end))

    def point(self, face: int, fraction: Array, depth: Array) -> Plane:
        """Return the points at a fraction of the way along a face. Inside a corner, the face shrinks to the crease."""
        start, end = self.faces[face]
        if start == end and end in self.creases:
            angles = self.creases[end].before(depth) + np.zeros_like(fraction)
            return self._trace_face(angles, self.faces[face - 1], depth)
        if start == end:
            corner = np.array(end)
            before, after = self.program(corner, end - NUDGE), self.program(corner, end + NUDGE)
            return self.trace(corner, before._replace(first=interpolate(before.first, after.first, fraction)), depth)
        first, last = _trimmed(self.faces[face], self.creases, depth)
        return self._trace_face(interpolate(first, last, fraction), self.faces[face], depth)

    @cached_property
    def creases(self) -> dict[float, Crease]:
        """The creases, by the angles of their corners. Raises InfeasibleGeometry if they leave nothing of a face."""
        spans = [(start, end) for start, end in self.faces if start < end]
        wrapped = [(spans[-1][0] - tau, 0.0), *spans, (tau, spans[0][1] + tau)]
        corners = self.program.jumps(1)
        creases = {}
        for before, after in pairwise(wrapped):
            if after[0] % tau in corners and self._doubles_back(before, after):
                creases[after[0]] = self._find_crease(before, after)
        for start, end in spans:
            first, last = _trimmed((start, end), creases, _DEPTHS)
            if np.min(last - first) < 0.02 * (end - start):
                raise _lost_face_fault(end if end in creases else start)
        return creases

    def _trace_face(self, angles: Array, span: Span, depth: Array) -> Plane:
        """Trace by the law of one face, also at angles just outside it."""
        inside = np.clip(angles, span[0] + NUDGE, span[1] - NUDGE)
        return self.trace(angles, self.program(angles, inside), depth)

    def _doubles_back(self, before: Span, after: Span) -> bool:
        """Return whether the second face starts behind the end of the first, so that the two cross."""
        corner, depth = after[0], np.array(0.5)
        near_end, end = self._trace_face(np.array([corner - _DIFFERENCE_STEP, corner]), before, depth)
        step = self._trace_face(np.array(corner), after, depth) - end
        return bool(abs(step) > COINCIDENT / 100 and (step / (end - near_end)).real < 0)

    def _find_crease(self, before: Span, after: Span) -> Crease:
        """Use Newton's method on the angles of both faces, at all depths at once."""
        corner = after[0]
        offsets = np.array([[0], [-_DIFFERENCE_STEP], [_DIFFERENCE_STEP]])

        def point_and_tangent(angles: Array, span: Span) -> tuple[Plane, Plane]:
            point, behind, ahead = self._trace_face(angles + offsets, span, _DEPTHS)
            return point, (ahead - behind) / (2 * _DIFFERENCE_STEP)

        def iterates() -> Iterator[tuple[tuple[Array, Array], Array]]:
            on_before = on_after = np.full_like(_DEPTHS, corner)
            while True:
                end, arriving = point_and_tangent(on_before, before)
                start, leaving = point_and_tangent(on_after, after)
                gap = start - end
                yield (on_before, on_after), abs(gap)
                determinant = (arriving * leaving.conj()).imag
                if not abs(determinant).min() > 0:
                    return
                on_before = np.clip(on_before + (gap * leaving.conj()).imag / determinant, *before)
                on_after = np.clip(on_after + (gap * arriving.conj()).imag / determinant, *after)

        solution = first_converged(iterates(), _CREASE_TOLERANCE, max_steps=12)
        if not solution.converged.all():
            raise _lost_face_fault(corner)
        on_before, on_after = solution.estimate
        return Crease(Chebyshev.fit(_DEPTHS, on_before, _DEGREE), Chebyshev.fit(_DEPTHS, on_after, _DEGREE))


def undercut_fault(angle: float) -> InfeasibleGeometry:
    """Return the fault of a roller that cuts away its own track, at a cam angle in degrees."""
    return InfeasibleGeometry(f"lets the roller undercut the cam at {angle:.0f}°", code="undercut")


def _trimmed(span: Span, creases: dict[float, Crease], depth: Array) -> tuple[Array | float, Array | float]:
    """Return the angles between which a face remains, after the creases at its ends have cut it short."""
    start, end = span
    first = creases[start].after(depth) if start in creases else start
    last = creases[end].before(depth) if end in creases else end
    return first, last


def _lost_face_fault(corner: float) -> InfeasibleGeometry:
    problem = f"lets the roller cut a whole face away at the jump in velocity at {degrees(corner) % 360:.4g}°"
    return InfeasibleGeometry(problem, code="face_cut_away")
