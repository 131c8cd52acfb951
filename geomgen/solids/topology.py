"""Vertices, edges and faces that share their boundaries from the start, so that nothing has to be sewn."""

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
from geomgen.solids.analytic import Locate, Surface, recognize_curve
from geomgen.solids.splines import spline_curve

BUILDER = BRep_Builder()
PRECISION = 1e-7
Item = TypeVar("Item")


@dataclass(frozen=True, eq=False)
class Edge:
    shape: TopoDS_Edge
    marks: Array
    """Its start, middle and end, by which it is found again."""
    locate: Locate | None
    """None where the edge has the parameter of the patch's side."""
    collapsed: bool = False

    def moved(self, pose: Pose, location: TopLoc_Location) -> "Edge":
        locate, back = self.locate, np.linalg.inv(pose)
        shape = TopoDS.Edge(self.shape.Moved(location))
        return replace(
            self,
            shape=shape,
            marks=transform(pose, self.marks),
            locate=locate and (lambda on: locate(transform(back, on))),
        )


class _ByPlace(Generic[Item]):
    """Finds the first item that was added within reach of a place, among those of much the same x."""

    def __init__(self, reach: float) -> None:
        self._reach, self._bins = reach, dict[int, list[tuple[list[float], Item]]]()

    def add(self, place: list[float], item: Item) -> None:
        for number in {round(100 * (place[0] + side * self._reach)) for side in (-1, 1)}:
            self._bins.setdefault(number, []).append((place, item))

    def find(self, place: list[float]) -> Item | None:
        near = self._bins.get(round(100 * place[0]), ())
        return next((item for known, item in near if dist(known, place) < self._reach), None)


class Topology:
    """Hands out one vertex for each corner and one edge for each side, however many patches meet there."""

    def __init__(self, known: Iterable[Edge] = ()) -> None:
        self._vertices, self._edges = _ByPlace[TopoDS_Vertex](COINCIDENT), _ByPlace[Edge](2 * COINCIDENT)
        self.adopt(known)

    def adopt(self, edges: Iterable[Edge]) -> None:
        for edge in edges:
            self._edges.add(edge.marks.ravel().tolist(), edge)
            self._vertices.add(edge.marks[0].tolist(), TopExp.FirstVertex_s(edge.shape))
            self._vertices.add(edge.marks[2].tolist(), TopExp.LastVertex_s(edge.shape).Reversed())

    def edge(self, points: Array, as_spline: Callable[[], tuple[Basis, Array]]) -> Edge:
        """The edge through an odd number of evenly spaced points. `as_spline` gives a basis and its sites' points."""
        marks = points[[0, len(points) // 2, -1]]
        shape = TopoDS_Edge()
        if np.ptp(points, axis=0).max() < COINCIDENT:
            BUILDER.MakeEdge(shape)
            BUILDER.Degenerated(shape, True)
            return self._bounded(Edge(shape, marks, None, collapsed=True), 1)
        key = marks.ravel().tolist()
        if known := self._edges.find(key):
            return known
        if analytic := recognize_curve(points):
            curve, locate = analytic
            edge, end = Edge(shape, marks, locate), float(locate(points)[-1])
        else:
            basis, at_sites = as_spline()
            curve = spline_curve(basis.degree, basis.breaks, basis.poles(at_sites))
            edge, end = Edge(shape, marks, None), 1
        BUILDER.MakeEdge(shape, curve, PRECISION)
        self._edges.add(key, edge)
        return self._bounded(edge, end)

    def _bounded(self, edge: Edge, end: float) -> Edge:
        BUILDER.Add(edge.shape, self._vertex(edge.marks[0].tolist()))
        BUILDER.Add(edge.shape, self._vertex(edge.marks[2].tolist()).Reversed())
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
"""A grid's bottom, right, top and left sides. Going round the patch, the last two are run backward."""


def patch_face(surface: Surface, grid: Array, edges: Sequence[Edge]) -> TopoDS_Face:
    """The face of a surface within the four edges, in the order of SIDES, that follow the sides of a grid."""
    face = TopoDS_Face()
    BUILDER.MakeFace(face, surface.geometry, PRECISION)
    used = []
    traces: dict[int, Geom2d_BSplineCurve] = {}
    for index, (edge, side) in enumerate(zip(edges, SIDES, strict=True)):
        if edge.collapsed and (surface.parameters is None or np.ptp(surface.parameters[side], axis=0).max() < 1e-5):
            continue
        used.append(edge.shape if index < 2 else edge.shape.Reversed())
        if surface.parameters is None:
            continue
        along = edge.locate(grid[side]) if edge.locate else np.linspace(0, 1, len(grid[side]))
        if edge.locate:  # a neighbor may have made the edge, from points that are a hair away
            along[[0, -1]] = BRep_Tool.Range_s(edge.shape)
        traces[index] = _trace(along, surface.parameters[side])
        if index >= 2 and edge is edges[index - 2]:  # a seam has a trace on either side
            forward, backward = traces[index - 2], traces[index]
            BUILDER.UpdateEdge(
                edge.shape, *((forward, backward) if surface.faces_out else (backward, forward)), face, 0
            )
        else:
            BUILDER.UpdateEdge(edge.shape, traces[index], face, 0)
        if edge.collapsed:
            BUILDER.Range(edge.shape, 0, 1)
        else:
            _widen_to_fit(edge.shape, face)
    boundary = wire(used)
    BUILDER.Add(face, boundary if surface.faces_out else boundary.Reversed())
    return face if surface.faces_out else face.Reversed()


def bounded_face(surface: Geom_Surface, wires: Iterable[TopoDS_Shape]) -> TopoDS_Face:
    face = TopoDS_Face()
    BUILDER.MakeFace(face, surface, PRECISION)
    for boundary in wires:
        BUILDER.Add(face, boundary)
    return face


def wire(edges: Iterable[TopoDS_Shape]) -> TopoDS_Wire:
    closed = TopoDS_Wire()
    BUILDER.MakeWire(closed)
    for edge in edges:
        BUILDER.Add(closed, edge)
    closed.Closed(True)
    return closed


def children(shape: TopoDS_Shape, kind: TopAbs_ShapeEnum) -> list[TopoDS_Shape]:
    found = TopTools_IndexedMapOfShape()
    TopExp.MapShapes_s(shape, kind, found)
    return [found.FindKey(index + 1) for index in range(found.Extent())]


def location(pose: Pose) -> TopLoc_Location:
    transform = gp_Trsf()
    transform.SetValues(*pose[:3].ravel().tolist())
    transform.SetScaleFactor(1)  # rounding leaves it a hair off, which the kernel takes for a scaling
    return TopLoc_Location(transform)


def pose_of(place: TopLoc_Location) -> Pose:
    transform = place.Transformation()
    return np.array([[transform.Value(row, column) for column in (1, 2, 3, 4)] for row in (1, 2, 3)] + [[0, 0, 0, 1]])


def _trace(along: Array, parameters: Array) -> Geom2d_BSplineCurve:
    """An edge as a curve in a surface's parameters."""
    share = (along[:, None] - along[0]) / (along[-1] - along[0])
    if abs(parameters[0] + share * (parameters[-1] - parameters[0]) - parameters).max() < 1e-9:
        return spline_curve(1, along[[0, -1]], parameters[[0, -1]])
    spline = make_interp_spline(along, parameters, DEGREE, check_finite=False)
    return spline_curve(DEGREE, spline.t[DEGREE:-DEGREE], spline.c)


def _widen_to_fit(edge: TopoDS_Edge, face: TopoDS_Face) -> None:
    """Record how far an edge strays from a face, as where a fitted helix runs along a true cylinder."""
    measure = BRepLib_ValidateEdge(BRepAdaptor_Curve(edge), BRepAdaptor_Curve(edge, face).CurveOnSurface(), True)
    measure.SetControlPointsNumber(66)
    measure.Process()
    stray = 1.5 * measure.GetMaxDistance()
    if stray > BRep_Tool.Tolerance_s(edge):
        BUILDER.UpdateEdge(edge, stray)
        BUILDER.UpdateVertex(TopExp.FirstVertex_s(edge), stray)
        BUILDER.UpdateVertex(TopExp.LastVertex_s(edge), stray)
