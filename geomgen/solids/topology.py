"""Vertices, edges and faces that have their boundaries in common from the start, so that nothing has to be sewn."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from math import dist
from typing import Generic, TypeVar

import numpy as np
from OCP.BRep import BRep_Builder, BRep_Tool
from OCP.BRepAdaptor import BRepAdaptor_Curve
from OCP.BRepLib import BRepLib_ValidateEdge
from OCP.Geom import Geom_Surface
from OCP.Geom2d import Geom2d_BSplineCurve
from OCP.gp import gp_Pnt, gp_Trsf
from OCP.TopAbs import TopAbs_ShapeEnum
from OCP.TopExp import TopExp
from OCP.TopLoc import TopLoc_Location
from OCP.TopoDS import TopoDS, TopoDS_Edge, TopoDS_Face, TopoDS_Shape, TopoDS_Vertex, TopoDS_Wire
from OCP.TopTools import TopTools_IndexedMapOfShape
from scipy.interpolate import make_interp_spline

from geomgen.geometry.numbers import COINCIDENT, Array
from geomgen.geometry.pose import Pose, transform
from geomgen.geometry.splines import DEGREE, Basis
from geomgen.solids.analytic import KernelSurface, Locate, recognize_curve
from geomgen.solids.splines import spline_curve

BUILDER = BRep_Builder()
PRECISION = 1e-7
Item = TypeVar("Item")


@dataclass(frozen=True, eq=False)
class Edge:
    """The kernel's edge along one side of a patch."""

    shape: TopoDS_Edge
    key_points: Array
    """The edge's start, middle and end. A neighboring patch finds the edge by them."""
    locate: Locate | None
    """None if the edge has the same parameter as the patch's side."""
    collapsed: bool = False

    def moved(self, pose: Pose, location: TopLoc_Location) -> "Edge":
        """Return a placed copy. `pose` and `location` are the same motion, as a matrix and as the kernel's object."""
        edge = replace(self, shape=TopoDS.Edge(self.shape.Moved(location)), key_points=transform(pose, self.key_points))
        locate = self.locate
        if locate is None:
            return edge
        back = np.linalg.inv(pose)
        return replace(edge, locate=lambda points: locate(transform(back, points)))


class _SpatialIndex(Generic[Item]):
    """Finds the first item that was added within a tolerance of a place. Items are sorted into bins by x."""

    def __init__(self, tolerance: float) -> None:
        self._tolerance = tolerance
        self._bins: dict[int, list[tuple[list[float], Item]]] = {}

    def add(self, place: list[float], item: Item) -> None:
        for number in {round(100 * (place[0] + side * self._tolerance)) for side in (-1, 1)}:
            self._bins.setdefault(number, []).append((place, item))

    def find(self, place: list[float]) -> Item | None:
        for known_place, item in self._bins.get(round(100 * place[0]), ()):
            if dist(known_place, place) < self._tolerance:
                return item
        return None


class Topology:
    """Hands out one vertex for each corner and one edge for each side, however many patches meet there."""

    def __init__(self, known: Iterable[Edge] = ()) -> None:
        self._vertices = _SpatialIndex[TopoDS_Vertex](COINCIDENT)
        self._edges = _SpatialIndex[Edge](2 * COINCIDENT)
        self.adopt(known)

    def adopt(self, edges: Iterable[Edge]) -> None:
        """Take in existing edges and their vertices, so that later patches use them."""
        for edge in edges:
            self._edges.add(edge.key_points.ravel().tolist(), edge)
            self._vertices.add(edge.key_points[0].tolist(), TopExp.FirstVertex_s(edge.shape))
            self._vertices.add(edge.key_points[2].tolist(), TopExp.LastVertex_s(edge.shape).Reversed())

    def edge(self, points: Array, as_spline: Callable[[], tuple[Basis, Array]]) -> Edge:
        """Return the edge through an odd number of evenly spaced points, in mm. A known edge is used again.

        If the edge is neither a line nor an arc, `as_spline` must give a basis and the points at its sites.
        """
        key_points = points[[0, len(points) // 2, -1]]
        shape = TopoDS_Edge()
        if np.ptp(points, axis=0).max() < COINCIDENT:
            BUILDER.MakeEdge(shape)
            BUILDER.Degenerated(shape, True)
            return self._bounded(Edge(shape, key_points, None, collapsed=True), 1)
        key = key_points.ravel().tolist()
        if known := self._edges.find(key):
            return known
        if analytic := recognize_curve(points):
            curve, locate = analytic
            edge = Edge(shape, key_points, locate)
            end = float(locate(points)[-1])
        else:
            basis, at_sites = as_spline()
            curve = spline_curve(basis.degree, basis.breaks, basis.poles(at_sites))
            edge = Edge(shape, key_points, None)
            end = 1
        BUILDER.MakeEdge(shape, curve, PRECISION)
        self._edges.add(key, edge)
        return self._bounded(edge, end)

    def _bounded(self, edge: Edge, end: float) -> Edge:
        BUILDER.Add(edge.shape, self._vertex(edge.key_points[0].tolist()))
        BUILDER.Add(edge.shape, self._vertex(edge.key_points[2].tolist()).Reversed())
        BUILDER.Range(edge.shape, 0, end)
        return edge

    def _vertex(self, point: list[float]) -> TopoDS_Vertex:
        if (known := self._vertices.find(point)) is not None:
            return known
        vertex = TopoDS_Vertex()
        BUILDER.MakeVertex(vertex, gp_Pnt(*point), 2 * COINCIDENT)
        self._vertices.add(point, vertex)
        return vertex


SIDES: Sequence[tuple[slice | int, slice | int]] = (np.s_[:, 0], np.s_[-1, :], np.s_[:, -1], np.s_[0, :])
"""A grid's bottom, right, top and left sides. On the way around the patch, the last two run backward."""


def patch_face(surface: KernelSurface, grid: Array, edges: Sequence[Edge]) -> TopoDS_Face:
    """Return the face of a surface inside four edges. They follow the sides of the grid, in the order of `SIDES`."""
    face = TopoDS_Face()
    BUILDER.MakeFace(face, surface.geometry, PRECISION)
    used = []
    curves_on_surface: dict[int, Geom2d_BSplineCurve] = {}
    for index, (edge, side) in enumerate(zip(edges, SIDES, strict=True)):
        if edge.collapsed and (surface.parameters is None or np.ptp(surface.parameters[side], axis=0).max() < 1e-5):
            continue
        used.append(edge.shape if index < 2 else edge.shape.Reversed())
        if surface.parameters is None:
            continue
        along = edge.locate(grid[side]) if edge.locate else np.linspace(0, 1, len(grid[side]))
        if edge.locate:  # A neighbor may have made the edge, from slightly different points.
            along[[0, -1]] = BRep_Tool.Range_s(edge.shape)
        curves_on_surface[index] = _curve_on_surface(along, surface.parameters[side])
        if index >= 2 and edge is edges[index - 2]:  # A seam has one curve for each of its sides.
            forward, backward = curves_on_surface[index - 2], curves_on_surface[index]
            if not surface.faces_out:
                forward, backward = backward, forward
            BUILDER.UpdateEdge(edge.shape, forward, backward, face, 0)
        else:
            BUILDER.UpdateEdge(edge.shape, curves_on_surface[index], face, 0)
        if edge.collapsed:
            BUILDER.Range(edge.shape, 0, 1)
        else:
            _widen_tolerance(edge.shape, face)
    boundary = wire(used)
    if surface.faces_out:
        BUILDER.Add(face, boundary)
        return face
    BUILDER.Add(face, boundary.Reversed())
    return face.Reversed()


def bounded_face(surface: Geom_Surface, wires: Iterable[TopoDS_Shape]) -> TopoDS_Face:
    """Return the face of a surface inside some wires: first the outline, then the holes."""
    face = TopoDS_Face()
    BUILDER.MakeFace(face, surface, PRECISION)
    for boundary in wires:
        BUILDER.Add(face, boundary)
    return face


def wire(edges: Iterable[TopoDS_Shape]) -> TopoDS_Wire:
    """Return the closed wire of edges that already have their vertices in common."""
    closed = TopoDS_Wire()
    BUILDER.MakeWire(closed)
    for edge in edges:
        BUILDER.Add(closed, edge)
    closed.Closed(True)
    return closed


def children(shape: TopoDS_Shape, kind: TopAbs_ShapeEnum) -> list[TopoDS_Shape]:
    """Return all of a shape's parts of one kind, such as its faces. Each comes once."""
    found = TopTools_IndexedMapOfShape()
    TopExp.MapShapes_s(shape, kind, found)
    return [found.FindKey(index + 1) for index in range(found.Extent())]


def location(pose: Pose) -> TopLoc_Location:
    """Return a pose as the kernel's location."""
    transform = gp_Trsf()
    transform.SetValues(*pose[:3].ravel().tolist())
    transform.SetScaleFactor(1)  # Rounding leaves it slightly off, which the kernel would take for a scaling.
    return TopLoc_Location(transform)


def pose_of(place: TopLoc_Location) -> Pose:
    """Return the kernel's location as a pose."""
    transform = place.Transformation()
    return np.array([[transform.Value(row, column) for column in (1, 2, 3, 4)] for row in (1, 2, 3)] + [[0, 0, 0, 1]])


def _curve_on_surface(along: Array, parameters: Array) -> Geom2d_BSplineCurve:
    """Return an edge as a curve in a surface's parameters."""
    fractions = (along[:, None] - along[0]) / (along[-1] - along[0])
    if abs(parameters[0] + fractions * (parameters[-1] - parameters[0]) - parameters).max() < 1e-9:
        return spline_curve(1, along[[0, -1]], parameters[[0, -1]])
    spline = make_interp_spline(along, parameters, DEGREE, check_finite=False)
    return spline_curve(DEGREE, spline.t[DEGREE:-DEGREE], spline.c)


def _widen_tolerance(edge: TopoDS_Edge, face: TopoDS_Face) -> None:
    """Record how far an edge lies from a face, as where a fitted helix runs along an exact cylinder."""
    measure = BRepLib_ValidateEdge(BRepAdaptor_Curve(edge), BRepAdaptor_Curve(edge, face).CurveOnSurface(), True)
    measure.SetControlPointsNumber(66)
    measure.Process()
    deviation = 1.5 * measure.GetMaxDistance()
    if deviation > BRep_Tool.Tolerance_s(edge):
        BUILDER.UpdateEdge(edge, deviation)
        BUILDER.UpdateVertex(TopExp.FirstVertex_s(edge), deviation)
        BUILDER.UpdateVertex(TopExp.LastVertex_s(edge), deviation)
