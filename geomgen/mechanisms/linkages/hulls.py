"""The convex hull of some discs, which is the shape of every plate, block and slot of a linkage. Lengths are in mm."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from math import tau
from typing import NamedTuple

import numpy as np

from geomgen.geometry.contour import Contour, Curve, Loop, arc, line
from geomgen.geometry.numbers import Array, Plane

_MIN_CONTRIBUTION = 1e-3
"""A disc that adds less than this to a hull, in mm or in radians of arc, is left out."""


class HullArc(NamedTuple):
    """A part of the outline that lies on one disc, between two directions in radians."""

    disc: int
    start: float
    end: float


@dataclass(frozen=True, eq=False)
class Hull:
    """The convex hull of discs. `first | second` is the hull of both."""

    centers: Plane
    radii: Array

    def __or__(self, other: "Hull") -> "Hull":
        return Hull(np.r_[self.centers, other.centers], np.r_[self.radii, other.radii])

    def grown(self, distance: float) -> "Hull":
        """Return the hull with its outline moved outward."""
        return Hull(self.centers, self.radii + distance)

    def placed(self, origin: complex, heading: complex) -> "Hull":
        """Return the hull with its origin at a point, and its X axis along a unit vector."""
        return Hull(origin + heading * self.centers, self.radii)

    @cached_property
    def arcs(self) -> list[HullArc]:
        """The arcs of the outline, counterclockwise."""
        kept: list[int] = []
        for disc in np.argsort(-self.radii, kind="stable"):
            reach = abs(self.centers[kept] - self.centers[disc]) + self.radii[disc]
            if (reach > self.radii[kept] + _MIN_CONTRIBUTION).all():  # It does not lie inside a larger disc.
                kept.append(int(disc))
        while len(kept) > 1:
            arcs = self._arcs(kept)
            sweeps: dict[int, float] = {}
            for index, start, end in arcs:
                sweeps[index] = sweeps.get(index, 0) + (end - start)
            shortest = min(sweeps, key=lambda index: sweeps[index])
            if sweeps[shortest] > _MIN_CONTRIBUTION:
                return arcs
            kept.remove(shortest)
        return [HullArc(kept[0], 0, tau)]

    def _arcs(self, discs: list[int]) -> list[HullArc]:
        """The outermost disc can change only in a direction in which two discs have a common tangent."""
        centers, radii = self.centers[discs], self.radii[discs]
        first, second = np.nonzero(~np.eye(len(discs), dtype=bool))
        chords = centers[second] - centers[first]
        tangents = np.sort((np.angle(chords) - np.arccos((radii[first] - radii[second]) / abs(chords))) % tau)
        tangents = tangents[np.diff(tangents, append=tangents[0] + tau) > 1e-9]
        middles = tangents + np.diff(tangents, append=tangents[0] + tau) / 2
        outermost = ((centers * np.exp(-1j * middles)[:, None]).real + radii).argmax(1)
        changes = np.flatnonzero(outermost != np.roll(outermost, 1))
        ends = pairwise(np.r_[tangents[changes], tangents[changes[0]] + tau])
        return [HullArc(discs[outermost[change]], *span) for change, span in zip(changes, ends, strict=True)]

    def contour(self, hole: bool = False) -> Contour:
        """Return the outline of a part, or else that of a hole, which runs clockwise."""
        arcs = self.arcs
        if hole:
            arcs = [HullArc(disc, end, start) for disc, start, end in reversed(arcs)]
        corners = [arc(self.centers[disc], self.radii[disc], start, end) for disc, start, end in arcs]
        if len(corners) == 1:
            return Loop(corners)
        curves: list[Curve] = []
        for corner, following in pairwise([*corners, corners[0]]):
            curves += [corner, line(corner(np.ones(1))[0], following(np.zeros(1))[0])]
        return Loop(curves)

    def point_near_edge(self, distance: float) -> complex:
        """Return a point that lies a small distance inside the outline."""
        disc, start, end = self.arcs[0]
        return complex(self.centers[disc] + (self.radii[disc] - distance) * np.exp(0.5j * (start + end)))

    @cached_property
    def reduced(self) -> "Hull":
        """The same hull, without the discs that do not reach its outline."""
        discs = sorted({part.disc for part in self.arcs})
        return Hull(self.centers[discs], self.radii[discs])

    @cached_property
    def normals(self) -> Plane:
        """The outward unit normals of the straight sides."""
        return np.exp(1j * np.array([part.end for part in self.arcs]))


def circle(center: complex, radius: float) -> Hull:
    """Return the hull of one disc."""
    return Hull(np.array([center], complex), np.array([radius], float))


def box(start: float, end: float, width: float, corner_radius: float) -> Hull:
    """Return a rectangle with round corners, which lies along the X axis from start to end."""
    x = np.array([start + corner_radius, end - corner_radius])
    y = width / 2 - corner_radius
    return Hull(np.r_[x - 1j * y, x + 1j * y], np.full(4, corner_radius))


def separation(fixed: Hull, moved: Hull, origins: Plane | complex = 0, headings: Plane | complex = 1) -> Array:
    """Return the distance between two hulls for each placement of the second. It is negative where they overlap."""
    origins = np.atleast_1d(origins)[:, None]
    headings = np.atleast_1d(headings)[:, None]
    fixed_centers = fixed.reduced.centers
    moved_centers = origins + headings * moved.reduced.centers
    count = len(moved_centers)
    # The nearest points lie square to a side of either hull, or on the line between two centers.
    chords = (moved_centers[:, :, None] - fixed_centers).reshape(count, -1)
    fixed_normals = np.broadcast_to(fixed.normals, (count, len(fixed.normals)))
    directions = np.concatenate([fixed_normals, -headings * moved.normals, np.exp(1j * np.angle(chords))], 1)
    onto_direction = directions.conj()[..., None]
    moved_begins = ((moved_centers[:, None] * onto_direction).real - moved.reduced.radii).min(2)
    fixed_ends = ((fixed_centers * onto_direction).real + fixed.reduced.radii).max(2)
    return (moved_begins - fixed_ends).max(1)
