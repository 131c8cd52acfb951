"""The faces of a wall. One pitch is built; the others are the same faces, placed."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
from OCP.TopoDS import TopoDS_Shape

from geomgen.geometry.numbers import COINCIDENT, Array
from geomgen.geometry.pose import powers, transform
from geomgen.geometry.shape import Patch, Strip, Wall, moved_strip, sample
from geomgen.geometry.splines import LINEAR, Basis, fit
from geomgen.solids.analytic import Surface, recognize_surface
from geomgen.solids.splines import spline_surface
from geomgen.solids.topology import SIDES, Edge, Topology, location, patch_face, wire

_EVEN = np.linspace(0, 1, 17)
_RIM_SAG = 0.002


@dataclass(frozen=True)
class Rim:
    """An open end of a wall, running as its cap needs it to."""

    wire: TopoDS_Shape
    polygon: Array


@dataclass(frozen=True)
class _StripFaces:
    faces: list[TopoDS_Shape]
    right: list[Edge]
    rims: tuple[Edge, Edge]
    rim_points: tuple[Array, Array]


def wall_faces(wall: Wall, tolerance: float) -> tuple[list[TopoDS_Shape], list[Rim]]:
    poses, step = powers(wall.step, wall.count), location(wall.step)
    # The kernel never sees `count` steps as a whole turn, so the last strip of all is built in its own place.
    closing = wall.closing or [moved_strip(strip, poses[-1]) for strip in _tail(wall.pitch)]
    patches = _Patches([*wall.pitch, *closing], tolerance)
    topology = Topology()
    first = patches.left_edges(0, topology)
    if wall.count == 1:
        laid = [(patches.strip_faces(index, topology), 0) for index in range(len(wall.pitch) + len(wall.closing))]
    else:
        topology.adopt(edge.moved(wall.step, step) for edge in first)
        pitch = [patches.strip_faces(index, topology) for index in range(len(wall.pitch))]
        laid = [(strip, turn) for turn in range(wall.count) for strip in pitch]
        if not wall.closing:
            del laid[-len(closing) :]
        last, turn = laid[-1]
        topology = Topology([*first, *(edge.moved(poses[turn], step.Powered(turn)) for edge in last.right)])
        laid += [(patches.strip_faces(len(wall.pitch) + index, topology), 0) for index in range(len(closing))]
    places = [step.Powered(turn) for turn in range(wall.count)]
    faces = [face.Moved(places[turn]) for strip, turn in laid for face in strip.faces]
    if all(strip.rims[0] is strip.rims[1] for strip, _ in laid):
        return faces, []
    rims = []
    for end in (0, 1):
        open_end = [(strip, turn) for strip, turn in laid if not strip.rims[end].collapsed]
        if open_end:
            edges = wire(strip.rims[end].shape.Moved(places[turn]) for strip, turn in open_end)
            pieces = [strip.rim_points[end] for strip, _ in open_end]
            turns = np.repeat([turn for _, turn in open_end], [*map(len, pieces)])
            polygon = transform(poses[turns], np.concatenate(pieces)[:, None])[:, 0]
            rims.append(Rim(edges, polygon) if end else Rim(edges.Reversed(), polygon[::-1]))
    return faces, rims


def _tail(strips: Sequence[Strip]) -> Sequence[Strip]:
    """The last strip; and where that shrinks to nothing, as many before it as give it width everywhere."""

    def side(strip: Strip, u: float) -> Array:
        return np.array([sample(patch, np.array([u]), _EVEN[::8]) for patch in strip])

    end = side(strips[-1], 1.0)
    for first in range(len(strips) - 1, 0, -1):
        if abs(side(strips[first], 0.0) - end).max(-1).min() > 10 * COINCIDENT:
            return strips[first:]
    return strips


class _Patches:
    """Fits a wall's patches. A strip shares its knots in u and a band its knots in v, so neighbors meet exactly."""

    def __init__(self, strips: Sequence[Strip], tolerance: float) -> None:
        self.strips = strips
        self.grids = [[sample(patch, _EVEN, _EVEN) for patch in strip] for strip in strips]
        self.tolerance = tolerance / 4  # the errors of the two directions add, and the probes may miss a peak
        self._u: dict[int, Basis] = {}
        self._v: dict[int, Basis] = {}

    def u_basis(self, strip: int) -> Basis:
        if strip not in self._u:
            self._u[strip] = self._fit(self.strips[strip], sample)
        return self._u[strip]

    def v_basis(self, band: int) -> Basis:
        if band not in self._v:
            patches = [strip[band] for strip in self.strips]
            self._v[band] = self._fit(patches, lambda patch, along, across: sample(patch, across, along).swapaxes(0, 1))
        return self._v[band]

    def _fit(self, patches: Sequence[Patch], lines: Callable[[Patch, Array, Array], Array]) -> Basis:
        return fit(lambda at: np.concatenate([lines(patch, at, _EVEN) for patch in patches], 1), self.tolerance)

    def left_edges(self, strip: int, topology: Topology) -> list[Edge]:
        return [self._edge(strip, band, 3, topology) for band in range(len(self.strips[strip]))]

    def strip_faces(self, strip: int, topology: Topology) -> _StripFaces:
        grids = self.grids[strip]
        edges = [[self._edge(strip, band, side, topology) for side in range(4)] for band in range(len(grids))]
        faces = [self._face(strip, band, edges[band]) for band, grid in enumerate(grids) if _has_area(grid)]
        rim_points = self._rim_points(strip, 0), self._rim_points(strip, -1)
        return _StripFaces(faces, [sides[1] for sides in edges], (edges[0][0], edges[-1][2]), rim_points)

    def _rim_points(self, strip: int, end: int) -> Array:
        """Close enough to tell which side of the rim a thin web lies on."""
        points = self.grids[strip][end][:, end]
        sag = np.linalg.norm(np.diff(points, 2, axis=0), axis=1).max() / 8
        if sag > _RIM_SAG:
            u = np.linspace(0, 1, int(len(points) * np.sqrt(sag / _RIM_SAG)) + 1)
            points = sample(self.strips[strip][end], u, _EVEN[[end]])[:, 0]
        return points[:-1]

    def _edge(self, strip: int, band: int, side: int, topology: Topology) -> Edge:
        return topology.edge(self.grids[strip][band][SIDES[side]], partial(self._side_spline, strip, band, side))

    def _side_spline(self, strip: int, band: int, side: int) -> tuple[Basis, Array]:
        u, v = (LINEAR, self.v_basis(band)) if side % 2 else (self.u_basis(strip), LINEAR)
        return v if side % 2 else u, sample(self.strips[strip][band], u.sites, v.sites)[SIDES[side]]

    def _face(self, strip: int, band: int, edges: Sequence[Edge]) -> TopoDS_Shape:
        patch, grid = self.strips[strip][band], self.grids[strip][band]
        u, v = _even_steps(self._u.get(strip, LINEAR)), _even_steps(self._v.get(band, LINEAR))
        surface = recognize_surface(grid)
        if not (surface or any(edge.locate for edge in edges)):  # a spline between splines needs no closer look
            u = v = _EVEN
        elif grid.shape[:2] != (len(u), len(v)):
            grid = sample(patch, u, v)
            surface = recognize_surface(grid)
        if surface is None:
            u_basis, v_basis = self.u_basis(strip), self.v_basis(band)
            spline = spline_surface(u_basis, v_basis, sample(patch, u_basis.sites, v_basis.sites))
            surface = Surface(spline, np.stack(np.meshgrid(u, v, indexing="ij"), -1), True)
        return patch_face(surface, grid, edges)


def _even_steps(basis: Basis) -> Array:
    """Even parameters, close enough to follow whatever the basis follows."""
    return np.linspace(0, 1, int(np.clip(2 / np.diff(basis.breaks).min(), 16, 256)) + 1)


def _has_area(grid: Array) -> bool:
    return bool(min(np.ptp(grid, axis=0).max(), np.ptp(grid, axis=1).max()) >= COINCIDENT)
