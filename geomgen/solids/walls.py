"""The faces of a wall. Only one pitch is built, and the other pitches are placed copies of its faces."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
from OCP.TopLoc import TopLoc_Location
from OCP.TopoDS import TopoDS_Shape

from geomgen.geometry.numbers import COINCIDENT, Array
from geomgen.geometry.pose import Pose, powers, transform
from geomgen.geometry.shape import Patch, Strip, Wall, moved_strip, sample
from geomgen.geometry.splines import LINEAR, Basis, fit
from geomgen.solids.analytic import KernelSurface, recognize_surface
from geomgen.solids.splines import spline_surface
from geomgen.solids.topology import SIDES, Edge, Topology, location, patch_face, wire

_GRID = np.linspace(0, 1, 17)
_MAX_RIM_SAG = 0.002


@dataclass(frozen=True)
class WallEnd:
    """An open end of a wall. It runs in the direction that its cap needs."""

    wire: TopoDS_Shape
    polygon: Array


@dataclass(frozen=True)
class _StripFaces:
    faces: list[TopoDS_Shape]
    right: list[Edge]
    rims: tuple[Edge, Edge]
    rim_points: tuple[Array, Array]


_Copy = tuple[_StripFaces, int]
"""A strip's faces, and the number of steps by which they are moved."""


def wall_faces(wall: Wall, tolerance: float) -> tuple[list[TopoDS_Shape], list[WallEnd]]:
    """Return a wall's faces, within a tolerance in mm, and the rims that caps must close."""
    poses = powers(wall.step, wall.count)
    step = location(wall.step)
    copies = _strip_copies(wall, poses, step, tolerance)
    places = [step.Powered(count) for count in range(wall.count)]
    faces = []
    for strip, count in copies:
        faces += [face.Moved(places[count]) for face in strip.faces]
    if all(strip.rims[0] is strip.rims[1] for strip, _ in copies):
        return faces, []
    rims = []
    for end in (0, 1):
        edges, polylines, counts = [], [], []
        for strip, count in copies:
            if not strip.rims[end].collapsed:
                edges.append(strip.rims[end].shape.Moved(places[count]))
                polylines.append(strip.rim_points[end])
                counts.append(count)
        if not edges:
            continue
        point_poses = poses[np.repeat(counts, [*map(len, polylines)])]
        polygon = transform(point_poses, np.concatenate(polylines)[:, None])[:, 0]
        if end == 0:
            rims.append(WallEnd(wire(edges).Reversed(), polygon[::-1]))
        else:
            rims.append(WallEnd(wire(edges), polygon))
    return faces, rims


def _strip_copies(wall: Wall, poses: Pose, step: TopLoc_Location, tolerance: float) -> list[_Copy]:
    """Return all strips around the wall, in order. Neighbors have their edges in common."""
    # The kernel never takes `count` steps for exactly one turn, so the very last strip is built in its own place.
    closing = wall.closing or [moved_strip(strip, poses[-1]) for strip in _last_strips(wall.pitch)]
    fitter = _PatchFitter([*wall.pitch, *closing], tolerance)
    topology = Topology()
    first_edges = fitter.left_edges(0, topology)
    if wall.count == 1:
        return [(fitter.strip_faces(index, topology), 0) for index in range(len(wall.pitch) + len(wall.closing))]
    topology.adopt(edge.moved(wall.step, step) for edge in first_edges)
    pitch = [fitter.strip_faces(index, topology) for index in range(len(wall.pitch))]
    copies = [(strip, count) for count in range(wall.count) for strip in pitch]
    if not wall.closing:
        del copies[-len(closing) :]
    last_strip, count = copies[-1]
    last_edges = [edge.moved(poses[count], step.Powered(count)) for edge in last_strip.right]
    topology = Topology([*first_edges, *last_edges])
    for index in range(len(closing)):
        copies.append((fitter.strip_faces(len(wall.pitch) + index, topology), 0))
    return copies


def _last_strips(strips: Sequence[Strip]) -> Sequence[Strip]:
    """Return the last strip. If it shrinks to nothing somewhere, add earlier ones until there is width everywhere."""

    def side(strip: Strip, u: float) -> Array:
        return np.array([sample(patch, np.array([u]), _GRID[::8]) for patch in strip])

    end = side(strips[-1], 1.0)
    for first in range(len(strips) - 1, 0, -1):
        if abs(side(strips[first], 0.0) - end).max(-1).min() > 10 * COINCIDENT:
            return strips[first:]
    return strips


class _PatchFitter:
    """Fits a wall's patches. A strip has common knots in u, and a band in v, so that neighbors meet exactly."""

    def __init__(self, strips: Sequence[Strip], tolerance: float) -> None:
        self.strips = strips
        self.grids = [[sample(patch, _GRID, _GRID) for patch in strip] for strip in strips]
        self.tolerance = tolerance / 4  # The errors of the two directions add up, and the probes may miss a peak.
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
        return fit(lambda at: np.concatenate([lines(patch, at, _GRID) for patch in patches], 1), self.tolerance)

    def left_edges(self, strip: int, topology: Topology) -> list[Edge]:
        return [self._edge(strip, band, 3, topology) for band in range(len(self.strips[strip]))]

    def strip_faces(self, strip: int, topology: Topology) -> _StripFaces:
        grids = self.grids[strip]
        edges = [[self._edge(strip, band, side, topology) for side in range(4)] for band in range(len(grids))]
        faces = [self._face(strip, band, edges[band]) for band, grid in enumerate(grids) if _has_area(grid)]
        rim_points = self._rim_points(strip, 0), self._rim_points(strip, -1)
        return _StripFaces(faces, [sides[1] for sides in edges], (edges[0][0], edges[-1][2]), rim_points)

    def _rim_points(self, strip: int, end: int) -> Array:
        """The points are dense enough to tell on which side of the rim a thin web lies."""
        points = self.grids[strip][end][:, end]
        sag = np.linalg.norm(np.diff(points, 2, axis=0), axis=1).max() / 8
        if sag > _MAX_RIM_SAG:
            u = np.linspace(0, 1, int(len(points) * np.sqrt(sag / _MAX_RIM_SAG)) + 1)
            points = sample(self.strips[strip][end], u, _GRID[[end]])[:, 0]
        return points[:-1]

    def _edge(self, strip: int, band: int, side: int, topology: Topology) -> Edge:
        return topology.edge(self.grids[strip][band][SIDES[side]], partial(self._side_spline, strip, band, side))

    def _side_spline(self, strip: int, band: int, side: int) -> tuple[Basis, Array]:
        patch = self.strips[strip][band]
        if side % 2:  # the right or the left side
            basis = self.v_basis(band)
            return basis, sample(patch, LINEAR.sites, basis.sites)[SIDES[side]]
        basis = self.u_basis(strip)
        return basis, sample(patch, basis.sites, LINEAR.sites)[SIDES[side]]

    def _face(self, strip: int, band: int, edges: Sequence[Edge]) -> TopoDS_Shape:
        patch = self.strips[strip][band]
        grid = self.grids[strip][band]
        u = _sampling_parameters(self._u.get(strip, LINEAR))
        v = _sampling_parameters(self._v.get(band, LINEAR))
        surface = recognize_surface(grid)
        if not (surface or any(edge.locate for edge in edges)):  # A spline with spline edges needs no finer grid.
            u = v = _GRID
        elif grid.shape[:2] != (len(u), len(v)):
            grid = sample(patch, u, v)
            surface = recognize_surface(grid)
        if surface is None:
            u_basis, v_basis = self.u_basis(strip), self.v_basis(band)
            spline = spline_surface(u_basis, v_basis, sample(patch, u_basis.sites, v_basis.sites))
            surface = KernelSurface(spline, np.stack(np.meshgrid(u, v, indexing="ij"), -1), True)
        return patch_face(surface, grid, edges)


def _sampling_parameters(basis: Basis) -> Array:
    """Return evenly spaced parameters that resolve the shortest span of a basis."""
    return np.linspace(0, 1, int(np.clip(2 / np.diff(basis.breaks).min(), 16, 256)) + 1)


def _has_area(grid: Array) -> bool:
    return bool(min(np.ptp(grid, axis=0).max(), np.ptp(grid, axis=1).max()) >= COINCIDENT)
