"""Contours as lines and tangent arcs, which is the form that a CNC machine follows."""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from math import pi

import numpy as np

from geomgen.errors import BuildError
from geomgen.geometry.contour import Contour, Curve
from geomgen.geometry.numbers import COINCIDENT, Array, Plane
from geomgen.geometry.pose import powers, to_plane, to_space, transform

_SAMPLES = np.linspace(0, 1, 257)
_MIN_SAMPLES = 12
"""The samples along one pair of arcs. With fewer, the curve could leave the tolerance between two of them."""


@dataclass(frozen=True, eq=False)
class Arcs:
    """A chain of arcs in mm, each of at most half a turn. A closed chain ends at its first point."""

    points: Plane
    turns: Array
    """The angle of each arc in radians. It is positive counterclockwise, and 0 for a line."""

    @property
    def chords(self) -> Plane:
        """The vector from the start of each arc to its end, in mm."""
        return np.diff(self.points)

    @property
    def lengths(self) -> Array:
        """The length of each arc in mm."""
        return abs(self.chords) / np.sinc(self.turns / (2 * pi))

    @property
    def headings(self) -> Plane:
        """The unit tangent with which each arc starts."""
        return self.chords / abs(self.chords) * np.exp(-0.5j * self.turns)

    def at(self, fraction: Array) -> Plane:
        """Return the points at a fraction of the length of each arc. The last axis runs over the arcs."""
        angles = self.turns * fraction
        straight = self.headings * self.lengths * fraction
        return self.points[:-1] + straight * np.sinc(angles / (2 * pi)) * np.exp(0.5j * angles)

    def circle(self) -> tuple[complex, float] | None:
        """Return the center and the radius in mm if the chain is one whole circle, and otherwise None."""
        if abs(abs(self.turns.sum()) - 2 * pi) > 1e-6 or not self.turns.all():
            return None
        radii = self.lengths / self.turns
        centers = self.points[:-1] + 1j * self.headings * radii
        if abs(centers - centers[0]).max() < COINCIDENT:
            return complex(centers[0]), abs(float(radii[0]))
        return None


def contour_arcs(contour: Contour, tolerance: float) -> Arcs:
    """Return a closed chain of arcs that lies within a tolerance, in mm, of a contour."""
    pitch = chain_arcs(contour.pitch, tolerance)
    points = to_plane(transform(powers(contour.step, contour.count), to_space(pitch.points[:-1]))).ravel()
    turns = np.tile(pitch.turns, contour.count)
    if contour.closing:
        closing = chain_arcs(contour.closing, tolerance)
        points = np.append(points, closing.points[:-1])
        turns = np.append(turns, closing.turns)
    return Arcs(np.append(points, points[0]), turns)


def chain_arcs(curves: Sequence[Curve], tolerance: float) -> Arcs:
    """Return arcs within a tolerance, in mm, of curves that lie end to end. They are tangent where the curves are."""
    pieces = []
    for curve in curves:
        pieces += _exact_arcs(curve) or _fit_biarcs(curve, 0.8 * tolerance, *_moving_range(curve))
    points = np.concatenate([*(piece.points[:-1] for piece in pieces), pieces[-1].points[-1:]])
    turns = np.concatenate([piece.turns for piece in pieces])
    has_length = abs(np.diff(points)) > COINCIDENT / 10
    return Arcs(points[np.append(has_length, True)], turns[has_length])


def distance_left(points: Plane, start: Plane | complex, heading: Plane | complex, curvature: Array | float) -> Array:
    """Return how far points lie to the left of a circle, in mm.

    The circle passes through `start` with the unit tangent `heading` and a curvature in 1/mm. The formula stays exact
    when the curvature is 0.
    """
    local = (points - start) / heading
    return (2 * local.imag - curvature * abs(local) ** 2) / (abs(curvature * local - 1j) + 1)


def _exact_arcs(curve: Curve) -> list[Arcs]:
    """Return the curve itself if it is a line or an arc, and otherwise nothing."""
    points = curve(_SAMPLES[::8])
    if abs(points - points[0]).max() < COINCIDENT:
        return [Arcs(points[[0, -1]], np.zeros(1))]
    starts, middles, ends = points[:-1:8], points[4::8], points[8::8]
    quarter_angles = 2 * np.angle((ends - middles) / (middles - starts))
    quarter = Arcs(points[[0, 8]], quarter_angles[:1])
    if abs(distance_left(points, points[0], quarter.headings, quarter.turns / quarter.lengths)).max() > COINCIDENT / 10:
        return []
    angle = abs(quarter_angles.sum())
    if not angle * quarter.lengths[0] > COINCIDENT / 10:
        return [Arcs(points[[0, -1]], np.zeros(1))]
    count = 2 if angle / pi - 1e-9 > 1 else 1  # No arc may exceed half a turn.
    return [Arcs(points[:: 32 // count], quarter_angles.reshape(count, -1).sum(1))]


def _moving_range(curve: Curve) -> tuple[float, float]:
    """Return the fractions between which a curve moves. Where it comes to rest at an end, rounding may reverse it."""
    fractions = np.r_[0, np.geomspace(1e-4, 0.1, 25)]

    def at_rest_until(points: Plane) -> float:
        at_rest = np.logical_and.accumulate(abs(points - points[0]) < COINCIDENT)
        return float(fractions[at_rest][-1])

    return at_rest_until(curve(fractions)), 1 - at_rest_until(curve(1 - fractions))


def _fit_biarcs(curve: Curve, tolerance: float, start: float, end: float) -> list[Arcs]:
    """Fit pairs of tangent arcs between two fractions of a curve. Each pair is made as long as it can be."""
    fractions = start + (end - start) * _SAMPLES
    points = curve(fractions)
    tangents = _tangents(curve, fractions, (end - start) * 1e-4)

    def too_far(first: int, last: int) -> bool:
        biarc = _biarc(points[first], tangents[first], points[last], tangents[last])
        if not abs(biarc.turns).max() < pi / 2:
            return True
        along = points[first : last + 1]
        headings = biarc.headings
        arc_index = (((along - biarc.points[1]) / headings[1]).real > 0).astype(int)
        errors = distance_left(
            along, biarc.points[arc_index], headings[arc_index], (biarc.turns / biarc.lengths)[arc_index]
        )
        return not abs(errors).max() <= tolerance

    biarcs = []
    first, final = 0, len(fractions) - 1
    while first < final:
        last = final
        if too_far(first, last):
            last = bisect_left(range(final), True, first + 2, key=partial(too_far, first)) - 1
            if last - first < _MIN_SAMPLES:
                if end - start < 1e-9:
                    raise BuildError("its contour has a corner where it should be smooth", code="contour_not_smooth")
                last = min(first + 4 * _MIN_SAMPLES, final)
                biarcs += _fit_biarcs(curve, tolerance, fractions[first], fractions[last])
                first = last
                continue
            halfway = (first + final) // 2  # Two equal pairs are better than a long one and a very short one.
            if halfway < last and not too_far(first, halfway):
                last = halfway
        biarcs.append(_biarc(points[first], tangents[first], points[last], tangents[last]))
        first = last
    return biarcs


def _tangents(curve: Curve, fractions: Array, step: float) -> Plane:
    """Return unit tangents, each from the circle through a point and two more beside it, toward the curve's middle."""
    steps = np.where(fractions < 0.5, step, -step)
    near, far = (curve(fractions + steps * count) - curve(fractions) for count in (1, 2))
    angles = np.angle(near * far * (far - near).conj())
    return np.exp(1j * angles) * np.sign(steps)


def _biarc(start: complex, start_tangent: complex, end: complex, end_tangent: complex) -> Arcs:
    """Return the two tangent arcs with equal chords that join two points with given tangents."""
    chord = (end - start) or complex(1e-300)
    leaving, arriving = np.angle(start_tangent / chord), np.angle(end_tangent / chord)
    rise = (leaving - arriving) / 4
    joint = start + chord * (1 + 1j * np.tan(rise)) / 2
    return Arcs(np.array([start, joint, end]), 2 * np.array([rise - leaving, arriving + rise]))
