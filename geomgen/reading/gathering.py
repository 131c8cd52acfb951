"""From placed shapes to `Solids`: each solid once, in poses that are rigid and right-handed. This loads the kernel."""

import re
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from geomgen.errors import SpecError
from geomgen.geometry.numbers import Array
from geomgen.geometry.pose import IDENTITY, Pose, transform
from geomgen.reading.exact import Solids
from geomgen.solids.topology import BUILDER
from geomgen.solids.transfer import healed, shape_to_bytes

# isort: split
from OCP.BRep import BRep_Tool
from OCP.BRepBuilderAPI import BRepBuilderAPI_Sewing, BRepBuilderAPI_Transform
from OCP.gp import gp_Pnt, gp_Trsf
from OCP.TopAbs import TopAbs_FACE, TopAbs_REVERSED, TopAbs_SHAPE, TopAbs_ShapeEnum, TopAbs_SHELL, TopAbs_SOLID
from OCP.TopExp import TopExp_Explorer
from OCP.TopLoc import TopLoc_Location
from OCP.TopoDS import TopoDS, TopoDS_Compound, TopoDS_Shape
from OCP.TopTools import TopTools_IndexedMapOfShape

_NAMELESS = re.compile(
    r"(?i)|\d+|nauo\d*|=>.*|open cascade.*|(solid|compound|shell|body|none|assembly)\s*\d*|next assembly relationship"
    r"|[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}"
)
"""What CAD systems write where the user gave no name."""


class Piece(NamedTuple):
    """A solid, a shell, or some loose faces."""

    shape: TopoDS_Shape
    """It has no location of its own."""
    matrix: Array
    """Its place, which may scale and mirror it."""
    heal_within: float = 0.0
    """The precision of its file in mm, if it is not healed yet."""

    def moved(self, matrix: Array) -> "Piece":
        return self._replace(matrix=matrix @ self.matrix)


class Part(NamedTuple):
    name: str
    pieces: list[Piece]


def best_name(*names: str) -> str:
    """Return the first of the names that a person gave."""
    return next((name.strip() for name in names if not _NAMELESS.fullmatch(name.strip())), "")


def cadquery_solids(source: Any) -> Solids:
    """Of an Assembly, a Workplane or a Shape."""
    known: dict[int, list[Piece]] = {}

    def parts(node: Any, inherited: str, above: Array) -> Iterator[Part]:
        name, matrix = best_name(node.name, inherited), above @ _matrix(node.loc.wrapped)
        if node.obj is not None:
            if id(node.obj) not in known:
                known[id(node.obj)] = pieces_of([shape.wrapped for shape in node.shapes])
            yield Part(name, [piece.moved(matrix) for piece in known[id(node.obj)]])
        for child in node.children:
            yield from parts(child, name, matrix)

    if hasattr(source, "children") and hasattr(source, "loc"):
        return gather(parts(source, "", IDENTITY))
    shapes = [getattr(one, "wrapped", None) for one in (source.vals() if hasattr(source, "vals") else [source])]
    return gather([Part("", pieces_of([one for one in shapes if isinstance(one, TopoDS_Shape)]))])


def pieces_of(shapes: Sequence[TopoDS_Shape], heal_within: float = 0.0) -> list[Piece]:
    """Find the solids, and join the other faces where they meet. Wires and points are left out.

    Healing is put off for closed solids. Anything else must be healed now, to learn what it is.
    """
    found, loose = [], []
    for shape in shapes:
        if heal_within and shape.ShapeType() == TopAbs_SOLID and _is_closed(shape):
            found.append((shape, heal_within))
            continue
        if heal_within and is_exact(shape):
            shape = healed(_compound([shape]), heal_within)
        found += [(solid, 0.0) for solid in within(shape, TopAbs_SOLID)]
        loose += within(shape, TopAbs_FACE, TopAbs_SOLID)
    found += [(shape, 0.0) for shape in _sewn([face for face in loose if is_exact(face)])]
    if triangulated := [face for face in loose if not is_exact(face)]:
        found.append((_compound(triangulated), 0.0))
    return [Piece(shape.Located(TopLoc_Location()), _matrix(shape.Location()), heal) for shape, heal in found]


def gather(parts: Iterable[Part]) -> Solids:
    """A scale or a mirror is applied to a copy of the shape, which all uses with that scale share."""
    solids, originals, numbers = Solids([], [], [], []), TopTools_IndexedMapOfShape(), dict[tuple[int, float], int]()
    any_closed = False
    for name, pieces in parts:
        placed, corners = [], []
        for piece in pieces:
            if not is_exact(piece.shape):
                corners.append(transform(piece.matrix, _corners(piece.shape).reshape(-1, 3)).reshape(-1, 3, 3))
                continue
            scale, pose = _split_scale(piece.matrix, name)
            if (key := (originals.Add(piece.shape), scale)) not in numbers:
                numbers[key] = len(solids.shapes)
                solids.shapes.append(_scaled_bytes(piece, scale))
                any_closed = any_closed or piece.shape.ShapeType() == TopAbs_SOLID or _is_closed(piece.shape)
            placed.append((numbers[key], pose))
        if placed:
            solids.parts.append((name, placed))
        if corners:
            solids.meshes.append((name, np.concatenate(corners)))
    if not (any_closed or solids.meshes):
        raise SpecError(f"holds no solid{', only open surfaces' * bool(solids.shapes)}. Export the parts as solids.")
    return solids


def within(shape: TopoDS_Shape, kind: TopAbs_ShapeEnum, outside: TopAbs_ShapeEnum = TopAbs_SHAPE) -> list[TopoDS_Shape]:
    """Return the shapes of one kind that have faces and are not part of a shape of the kind `outside`."""
    explorer, found = TopExp_Explorer(shape, kind, outside), []
    while explorer.More():
        found.append(explorer.Current())
        explorer.Next()
    return found if kind == TopAbs_FACE else [one for one in found if TopExp_Explorer(one, TopAbs_FACE).More()]


def is_exact(shape: TopoDS_Shape) -> bool:
    """Whether it has faces on true surfaces. A tessellated part has only triangles."""
    faces = TopExp_Explorer(shape, TopAbs_FACE)
    while faces.More() and not BRep_Tool.IsGeometric_s(TopoDS.Face(faces.Current())):
        faces.Next()
    return faces.More()


def _is_closed(shape: TopoDS_Shape) -> bool:
    shells = within(shape, TopAbs_SHELL)
    return bool(shells) and all(BRep_Tool.IsClosed_s(shell) for shell in shells)


def _matrix(location: TopLoc_Location) -> Array:
    if location.IsIdentity():
        return IDENTITY
    transform = location.Transformation()
    return np.array([[transform.Value(row, column) for column in (1, 2, 3, 4)] for row in (1, 2, 3)] + [[0, 0, 0, 1]])


def _split_scale(matrix: Array, name: str) -> tuple[float, Pose]:
    """Return a scale and the rigid pose that follows it. A mirror is a negative scale and a half turn."""
    scale, pose = float(np.cbrt(np.linalg.det(matrix[:3, :3]))), matrix.copy()
    if 1e-9 < abs(scale) < 1e9:
        pose[:3, :3] /= scale
        if abs(pose[:3, :3].T @ pose[:3, :3] - np.eye(3)).max() < 1e-5 and abs(pose).max() < 1e12:
            return float(f"{scale:.10g}"), pose
    raise SpecError(
        f"places {name or 'a part'} with an uneven scale or with numbers that are not usable. "
        "Apply the placement to the part itself, and export it again."
    )


def _scaled_bytes(piece: Piece, scale: float) -> bytes:
    if scale == 1:
        return shape_to_bytes(piece.shape, piece.heal_within)
    transform = gp_Trsf()
    transform.SetScale(gp_Pnt(), scale)
    shape = healed(piece.shape, piece.heal_within) if piece.heal_within else piece.shape
    return shape_to_bytes(BRepBuilderAPI_Transform(shape, transform, True).Shape())


def _corners(shape: TopoDS_Shape) -> Array:
    corners = [np.empty((0, 3, 3))]
    for face in within(shape, TopAbs_FACE):
        location = TopLoc_Location()
        if (mesh := BRep_Tool.Triangulation_s(TopoDS.Face(face), location)) and mesh.NbTriangles():
            points = np.array([mesh.Node(index + 1).Coord() for index in range(mesh.NbNodes())])
            triangles = np.array([mesh.Triangle(index + 1).Get() for index in range(mesh.NbTriangles())]) - 1
            if face.Orientation() == TopAbs_REVERSED:
                triangles = triangles[:, ::-1]
            corners.append(transform(_matrix(location), points)[triangles])
    return np.concatenate(corners)


def _sewn(faces: list[TopoDS_Shape]) -> list[TopoDS_Shape]:
    if not faces:
        return []
    sewing = BRepBuilderAPI_Sewing(1e-3)
    for face in faces:
        sewing.Add(face)
    sewing.Perform()
    sewn = _compound(faces) if sewing.SewedShape().IsNull() else sewing.SewedShape()
    loose = within(sewn, TopAbs_FACE, TopAbs_SHELL)
    return within(sewn, TopAbs_SHELL) + ([_compound(loose)] if loose else [])


def _compound(shapes: Iterable[TopoDS_Shape]) -> TopoDS_Compound:
    compound = TopoDS_Compound()
    BUILDER.MakeCompound(compound)
    for shape in shapes:
        BUILDER.Add(compound, shape)
    return compound
