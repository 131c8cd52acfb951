"""The triangles that the kernel has put on a solid, each tied to its true surface and edges.

Calls into the kernel are made in plain loops, and the arithmetic once for the whole solid, which may have many faces.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

import numpy as np

from geomgen.check.compiled.layouts import INTERIOR, LINE, PIECE, STRAIGHT
from geomgen.check.definitions import DefinitionTable
from geomgen.check.gaps import gap_numbers, gap_sides, lie_backward
from geomgen.check.repair import lowest_linked
from geomgen.geometry.numbers import Array, Indices
from geomgen.geometry.pose import transform
from geomgen.geometry.vectors import NEXT
from geomgen.solids.topology import pose_of

# isort: split
from OCP.BRep import BRep_Tool
from OCP.BRepAdaptor import BRepAdaptor_Curve, BRepAdaptor_Curve2d, BRepAdaptor_Surface
from OCP.GeomAbs import GeomAbs_Line
from OCP.gp import gp_Pnt2d
from OCP.Poly import Poly_Triangulation
from OCP.TopAbs import TopAbs_EDGE, TopAbs_FORWARD, TopAbs_REVERSED
from OCP.TopExp import TopExp, TopExp_Explorer
from OCP.TopLoc import TopLoc_Location
from OCP.TopoDS import TopoDS, TopoDS_Edge, TopoDS_Face
from OCP.TopTools import TopTools_IndexedMapOfShape

_EDGE_NODES = 9


@dataclass(frozen=True)
class Facets:
    """The mesh of one solid, in mm. Each triangle has a piece, which refers to its surface and edges in the table."""

    points: Array
    triangles: Indices
    pieces: Any
    """Their points and errors are not yet filled in."""
    table: Array


@dataclass(frozen=True)
class _Chain:
    """An edge's nodes in the first face that has it, with their parameters, and its curve."""

    nodes: list[int]
    parameters: list[float]
    curve: int


@dataclass
class _Mesh:
    """The faces that have been read so far. Nodes are numbered through the whole solid."""

    table: DefinitionTable = field(default_factory=DefinitionTable)
    count: int = 0
    nodes: list[tuple[Array, Array]] = field(default_factory=list)
    """For each face its points, and their u and v."""
    triangles: list[Indices] = field(default_factory=lambda: [np.empty((0, 3), np.int64)])
    faces: list[tuple[int, int, int]] = field(default_factory=list)
    """For each its number, its surface, and the kind of its inner sides."""
    outline: list[tuple[int, int]] = field(default_factory=list)
    """The sides that bound the faces, in the direction in which the triangles should run along them."""
    known: TopTools_IndexedMapOfShape = field(default_factory=TopTools_IndexedMapOfShape)
    chains: dict[int, _Chain] = field(default_factory=dict)
    vertices: dict[int, int] = field(default_factory=dict)
    coincident: list[tuple[int, int]] = field(default_factory=list)
    sides: list[tuple[int, int]] = field(default_factory=list)
    curves: list[tuple[float, ...]] = field(default_factory=list)
    """For each of the sides, which lie on edges, its curve and the parameters of its ends."""

    def add_triangles(self, number: int, face: TopoDS_Face, mesh: Poly_Triangulation, place: TopLoc_Location) -> None:
        surface = self.table.surface(BRepAdaptor_Surface(face, False)) if BRep_Tool.IsGeometric_s(face) else -1
        flat = surface < 0 or self.table.is_flat(surface)
        nodes = range(1, mesh.NbNodes() + 1)
        for edge in _edges(face):
            polygon = BRep_Tool.PolygonOnTriangulation_s(edge, mesh, place)
            if polygon is not None:
                steps = range(1, polygon.NbNodes() + 1)
                parameters = map(polygon.Parameter, steps if polygon.HasParameters() else ())
                if not flat and _is_swapped_seam(edge, face, mesh, place):
                    edge.Reverse()
                self._add_edge(edge, [self.count - 1 + polygon.Node(step) for step in steps], parameters)
        points = np.array([mesh.Node(node).Coord() for node in nodes])
        triangles = np.array([mesh.Triangle(index + 1).Get() for index in range(mesh.NbTriangles())]) - 1
        self.triangles.append(self.count + triangles)
        uv = np.zeros((len(nodes), 2)) if flat else np.array([mesh.UVNode(node).Coord() for node in nodes])
        self._add_face(number, surface, points if place.IsIdentity() else transform(pose_of(place), points), uv)

    def add_outline(self, number: int, face: TopoDS_Face) -> None:
        """Take only the edges of a face on which the mesher has failed."""
        surface = BRepAdaptor_Surface(face, False)
        places: list[tuple[float, ...]] = []
        for edge in _edges(face):
            trace = BRepAdaptor_Curve2d(edge, face)
            chain = self.chains.get(self.known.Add(edge))
            first, last = BRep_Tool.Range_s(edge)
            parameters = chain.parameters if chain else np.linspace(first, last, _EDGE_NODES).tolist()
            self._add_edge(edge, [self.count + len(places) + step for step in range(len(parameters))], parameters)
            places += [trace.Value(parameter).Coord() for parameter in parameters]
        if places:
            points = np.array([surface.Value(u, v).Coord() for u, v in places])
            self._add_face(number, self.table.surface(surface), points, np.array(places))

    def fill_gaps(self, faces: list[TopoDS_Face]) -> int:
        """Add a fan from the middle of each gap. Return how many triangles there were before."""
        triangles = np.concatenate(self.triangles)
        owners = self._owners()
        sides = gap_sides(triangles, np.array(self.outline, np.int64).reshape(-1, 2), owners[:, 0])
        if not len(sides):
            return len(triangles)
        points, uv, _, merged = self.arrays()
        gaps = gap_numbers(sides, owners[:, 0], merged)
        self.triangles.append(np.c_[self.count + gaps, sides])
        for gap in range(gaps.max() + 1):
            nodes = sides[gaps == gap, 0]
            number, surface, side_kind = owners[nodes[0]]
            middle_uv = uv[nodes].mean(0)
            middle = points[nodes].mean(0)
            if side_kind == INTERIOR:
                middle = np.array(BRepAdaptor_Surface(faces[number], False).Value(*middle_uv).Coord())
            self._add_face(number, surface, middle[None], middle_uv[None])
        return len(triangles)

    def arrays(self) -> tuple[Array, Array, Indices, Indices]:
        """Return for each node its point, its u and v, the row of its face, and the first node at the same place."""
        points, uv = (np.concatenate(column) for column in zip(*self.nodes, strict=True))
        return points, uv, self._owners(), lowest_linked(np.array(self.coincident, np.int64).reshape(-1, 2), self.count)

    def _owners(self) -> Indices:
        return np.repeat(self.faces, [len(points) for points, _ in self.nodes], 0)

    def _add_face(self, number: int, surface: int, points: Array, uv: Array) -> None:
        self.nodes.append((points, uv))
        self.faces.append((number, surface, STRAIGHT if surface < 0 or self.table.is_flat(surface) else INTERIOR))
        self.count += len(points)

    def _add_edge(self, edge: TopoDS_Edge, nodes: list[int], parameters: Iterable[float]) -> None:
        number = self.known.Add(edge)
        collapsed = BRep_Tool.Degenerated_s(edge)
        if number not in self.chains:
            self.chains[number] = self._new_chain(edge, nodes, list(parameters), collapsed)
        chain = self.chains[number]
        orientation = edge.Orientation()
        if orientation == TopAbs_FORWARD:
            self.outline += pairwise(nodes)
        elif orientation == TopAbs_REVERSED:
            self.outline += pairwise(reversed(nodes))
        if collapsed:
            self.coincident += pairwise(nodes)
            return
        self.coincident += zip(nodes, chain.nodes, strict=False)
        if len(nodes) == len(chain.nodes):
            self.sides += pairwise(nodes)
            self.curves += [(chain.curve, *ends) for ends in pairwise(chain.parameters)]

    def _new_chain(self, edge: TopoDS_Edge, nodes: list[int], parameters: list[float], collapsed: bool) -> _Chain:
        for node, vertex in ((nodes[0], TopExp.FirstVertex_s(edge)), (nodes[-1], TopExp.LastVertex_s(edge))):
            self.coincident.append((node, self.vertices.setdefault(self.known.Add(vertex), node)))
        curve = LINE
        if parameters and not collapsed:
            adaptor = BRepAdaptor_Curve(edge)
            if adaptor.GetType() != GeomAbs_Line:
                curve = self.table.curve(adaptor)
        return _Chain(nodes, parameters or [0.0] * len(nodes), curve)


def read_facets(faces: list[TopoDS_Face]) -> Facets | None:
    """Return the triangles that the kernel's mesher has put on some faces, or None if there are none.

    Faces are joined by the edges that they have in common, and not by where their nodes happen to lie.
    """
    mesh = _Mesh()
    failed = []
    # The kernel keeps the triangles, and the two sides of a seam, as they are on a face that is not reversed.
    for number, face in enumerate(TopoDS.Face(face.Oriented(TopAbs_FORWARD)) for face in faces):
        place = TopLoc_Location()
        triangulation = BRep_Tool.Triangulation_s(face, place)
        if triangulation is not None and triangulation.NbTriangles():
            mesh.add_triangles(number, face, triangulation, place)
        elif BRep_Tool.IsGeometric_s(face):
            failed.append((number, face))
    for number, face in failed:
        mesh.add_outline(number, face)
    if not mesh.count:
        return None
    first_fan = mesh.fill_gaps(faces)
    points, uv, node_owners, merged = mesh.arrays()
    triangles = np.concatenate(mesh.triangles)
    owners = node_owners[triangles[:, 0]]
    is_reversed = np.array([face.Orientation() == TopAbs_REVERSED for face in faces])
    triangles = np.where(is_reversed[owners[:, :1]], triangles[:, ::-1], triangles)
    pieces = np.zeros(len(triangles), PIECE)
    pieces["uv"] = uv[triangles]
    pieces["face"] = owners[:, 0]
    pieces["surface"] = owners[:, 1]
    pieces["curves"] = owners[:, 2:]
    if mesh.sides:
        keys = triangles * mesh.count + triangles[:, NEXT]
        _put_on_edges(pieces, keys, np.array(mesh.sides), np.array(mesh.curves), mesh.count)
    is_fan = np.arange(len(triangles)) >= first_fan
    pieces["may_fold"] = np.isin(owners[:, 0], owners[(pieces["curves"] >= 0).any(1) | is_fan, 0])
    if is_fan.any():
        places = np.where(owners[:, 2:, None] == STRAIGHT, points[triangles], np.c_[uv, np.zeros(len(uv))][triangles])
        pieces["backward"] = is_fan & lie_backward(places, owners[:, 0])
    return Facets(points, merged[triangles], pieces, mesh.table.array())


def _is_swapped_seam(edge: TopoDS_Edge, face: TopoDS_Face, mesh: Poly_Triangulation, place: TopLoc_Location) -> bool:
    """Tell whether the mesher has given an edge the nodes from the other side of a seam, as it often does."""
    if not BRep_Tool.IsClosed_s(edge, mesh, place):
        return False
    start = gp_Pnt2d()
    BRep_Tool.UVPoints_s(edge, face, start, gp_Pnt2d())
    first, second = (
        mesh.UVNode(BRep_Tool.PolygonOnTriangulation_s(directed_edge, mesh, place).Node(1)).Distance(start)
        for directed_edge in (edge, TopoDS.Edge(edge.Reversed()))
    )
    return bool(first > second)


def _edges(face: TopoDS_Face) -> Iterator[TopoDS_Edge]:
    """A seam comes twice, once in each direction."""
    explorer = TopExp_Explorer(face, TopAbs_EDGE)
    while explorer.More():
        yield TopoDS.Edge(explorer.Current())
        explorer.Next()


def _put_on_edges(pieces: Any, keys: Indices, sides: Indices, curves: Array, nodes: int) -> None:
    """Give each side of a triangle that runs along an edge, either way, that edge's curve."""
    side_keys = np.r_[sides @ [nodes, 1], sides @ [1, nodes]]
    curves = np.r_[curves, curves[:, [0, 2, 1]]]
    order = np.argsort(side_keys)
    rows = order[np.minimum(np.searchsorted(side_keys, keys, sorter=order), len(order) - 1)]
    on_edge = side_keys[rows] == keys
    pieces["curves"][on_edge] = curves[rows[on_edge], 0]
    pieces["ranges"][on_edge] = curves[rows[on_edge], 1:]
