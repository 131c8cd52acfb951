"""Contours as lines and tangent arcs, which is what a CNC machine follows."""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass
from math import ceil, pi

import numpy as np

from geomgen.errors import BuildError
from geomgen.geometry.contour import Contour, Curve
from geomgen.geometry.numbers import COINCIDENT, Array, Plane
from geomgen.geometry.pose import powers, to_plane, to_space, transform

_SAMPLES = np.linspace(0, 1, 257)
_FEWEST_SAMPLES = 12
"""Along a pair of arcs: with fewer, the curve could stray between them unseen."""


@dataclass(frozen=True, eq=False)
class Arcs:
    """A chain of arcs, each of at most half a turn. A closed chain ends at its first point."""

    points: Plane
    turns: Array
    """From each point to the next, counterclockwise positive; 0 for a line."""

    @property
    def chords(self) -> Plane:
        return np.diff(self.points)

    @property
    def lengths(self) -> Array:
        return abs(self.chords) / np.sinc(self.turns / (2 * pi))

    @property
    def headings(self) -> Plane:
        """The unit tangent with which each arc starts."""
        return self.chords / abs(self.chords) * np.exp(-0.5j * self.turns)

    def at(self, share: Array) -> Plane:
        """Points a share of the way along the arcs; the last axis runs over the arcs."""
        turned = self.turns * share
        return self.points[:-1] + self.headings * self.lengths * share * np.sinc(turned / (2 * pi)) * np.exp(
            0.5j * turned
        )

    def circle(self) -> tuple[complex, float] | None:
        """Center and radius, if the chain is one whole circle."""
        if abs(abs(self.turns.sum()) - 2 * pi) > 1e-6 or not self.turns.all():
            return None
        radii = self.lengths / self.turns
        centers = self.points[:-1] + 1j * self.headings * radii
        return (complex(centers[0]), abs(float(radii[0]))) if abs(centers - centers[0]).max() < COINCIDENT else None


def contour_arcs(contour: Contour, tolerance: float) -> Arcs:
    pitch = chain_arcs(contour.pitch, tolerance)
    points = to_plane(transform(powers(contour.step, contour.count), to_space(pitch.points[:-1]))).ravel()
    turns = np.tile(pitch.turns, contour.count)
    if contour.closing:
        closing = chain_arcs(contour.closing, tolerance)
        points, turns = np.append(points, closing.points[:-1]), np.append(turns, closing.turns)
    return Arcs(np.append(points, points[0]), turns)


def chain_arcs(curves: Sequence[Curve], tolerance: float) -> Arcs:
    """Arcs within the tolerance of curves that lie end to end, and tangent wherever the curves are."""
    pieces = [piece for curve in curves for piece in _exact(curve) or _fitted(curve, 0.8 * tolerance, *_moving(curve))]
    points = np.concatenate([*(piece.points[:-1] for piece in pieces), pieces[-1].points[-1:]])
    turns = np.concatenate([piece.turns for piece in pieces])
    long = abs(np.diff(points)) > COINCIDENT / 10
    return Arcs(points[np.append(long, True)], turns[long])


def offside(points: Plane, start: Plane | complex, heading: Plane | complex, curvature: Array | float) -> Array:
    """How far points lie to the left of a circle, given by a point on it. Stays exact as that becomes a line."""
    local = (points - start) / heading
    return (2 * local.imag - curvature * abs(local) ** 2) / (abs(curvature * local - 1j) + 1)


def _exact(curve: Curve) -> list[Arcs]:
    """The curve itself, if it is a line or an arc."""
    points = curve(_SAMPLES[::8])
    if abs(points - points[0]).max() < COINCIDENT:
        return [Arcs(points[[0, -1]], np.zeros(1))]
    quarters = np.array(
        [2 * np.angle((c - b) / (b - a)) for a, b, c in zip(*(points[k::8] for k in (0, 4, 8)), strict=False)]
    )
    first = Arcs(points[[0, 8]], quarters[:1])
    if abs(offside(points, points[0], first.headings, first.turns / first.lengths)).max() > COINCIDENT / 10:
        return []
    turn = quarters.sum() if abs(quarters.sum()) * first.lengths[0] > COINCIDENT / 10 else 0
    count = min(ceil(abs(turn) / pi - 1e-9), 2) or 1
    return [Arcs(points[:: 32 // count], quarters.reshape(count, -1).sum(1) * bool(turn))]


def _moving(curve: Curve) -> tuple[float, float]:
    """The shares between which a curve gets anywhere. Where it comes to rest at an end, rounding may turn it back."""
    shares = np.r_[0, np.geomspace(1e-4, 0.1, 25)]
    start, end = (
        float(shares[np.logical_and.accumulate(abs(points - points[0]) < COINCIDENT)][-1])
        for points in (curve(shares), curve(1 - shares))
    )
    return start, 1 - end


def _fitted(curve: Curve, tolerance: float, start: float, end: float) -> list[Arcs]:
    """Pairs of arcs, each reaching as far as it can."""
    shares = start + (end - start) * _SAMPLES
    points, tangents = curve(shares), _tangents(curve, shares, (end - start) * 1e-4)

    def strays(first: int, last: int) -> bool:
        pair = _biarc(points[first], tangents[first], points[last], tangents[last])
        if not abs(pair.turns).max() < pi / 2:
            return True
        along, headings = points[first : last + 1], pair.headings
        second = (((along - pair.points[1]) / headings[1]).real > 0).astype(int)
        misses = offside(along, pair.points[second], headings[second], (pair.turns / pair.lengths)[second])
        return not abs(misses).max() <= tolerance

    pairs, first, final = [], 0, len(shares) - 1
    while first < final:
        last = final
        if strays(first, last):
            last = bisect_left(range(final), True, first + 2, key=lambda last, first=first: strays(first, last)) - 1  # type: ignore[misc]
            if last - first < _FEWEST_SAMPLES:
                if end - start < 1e-9:
                    raise BuildError("its contour has a corner where it should be smooth", code="contour_not_smooth")
                last = min(first + 4 * _FEWEST_SAMPLES, final)
                pairs += _fitted(curve, tolerance, shares[first], shares[last])
                first = last
                continue
            halfway = (first + final) // 2  # two even pairs rather than a long one and a stub
            last = halfway if halfway < last and not strays(first, halfway) else last
        pairs.append(_biarc(points[first], tangents[first], points[last], tangents[last]))
        first = last
    return pairs


def _tangents(curve: Curve, shares: Array, step: float) -> Plane:
    """Those of the circle through each point and two more just beside it, toward the middle of the curve."""
    steps = np.where(shares < 0.5, step, -step)
    near, far = (curve(shares + steps * count) - curve(shares) for count in (1, 2))
    angles = np.angle(near * far * (far - near).conj())
    return np.exp(1j * angles) * np.sign(steps)


def _biarc(start: complex, start_tangent: complex, end: complex, end_tangent: complex) -> Arcs:
    """The two tangent arcs, with equal chords, between two points."""
    chord = (end - start) or complex(1e-300)
    leaving, arriving = np.angle(start_tangent / chord), np.angle(end_tangent / chord)
    rise = (leaving - arriving) / 4
    joint = start + chord * (1 + 1j * np.tan(rise)) / 2
    return Arcs(np.array([start, joint, end]), 2 * np.array([rise - leaving, arriving + rise]))
