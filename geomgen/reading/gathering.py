"""From placed shapes to `Solids`: each solid once, in poses that are rigid and right-handed. This loads the kernel."""

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import product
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
    """The placement, which may also scale and mirror the shape."""
    heal_within: float = 0.0
    """The precision of its file in mm, if it is not healed yet."""

    def moved(self, matrix: Array) -> "Piece":
        """Return the piece with a further matrix applied to its place."""
        return self._replace(matrix=matrix @ self.matrix)


class PlacedPart(NamedTuple):
    """One use of a part. Its name may be empty."""

    name: str
    pieces: list[Piece]


def best_name(*names: str) -> str:
    """Return the first of the names that a person gave."""
    for name in names:
        if not _NAMELESS.fullmatch(name.strip()):
            return name.strip()
    return ""


def cadquery_solids(source: Any) -> Solids:
    """Return the solids of a cadquery Assembly, Workplane or Shape."""
    known: dict[int, list[Piece]] = {}

    def parts(node: Any, inherited: str, above: Array) -> Iterator[PlacedPart]:
        name = best_name(node.name, inherited)
        matrix = above @ _matrix(node.loc.wrapped)
        if node.obj is not None:
            if id(node.obj) not in known:
                known[id(node.obj)] = pieces_of([shape.wrapped for shape in node.shapes])
            yield PlacedPart(name, [piece.moved(matrix) for piece in known[id(node.obj)]])
        for child in node.children:
            yield from parts(child, name, matrix)

    if hasattr(source, "children") and hasattr(source, "loc"):
        return gather(parts(source, "", IDENTITY))
    shapes = []
    for value in source.vals() if hasattr(source, "vals") else [source]:
        if isinstance(getattr(value, "wrapped", None), TopoDS_Shape):
            shapes.append(value.wrapped)
    return gather([PlacedPart("", pieces_of(shapes))])


def pieces_of(shapes: Sequence[TopoDS_Shape], heal_within: float = 0.0) -> list[Piece]:
    """Find the solids, and join the other faces where they meet. Wires and points are left out.

    Healing is put off for closed solids. Anything else must be healed now, to learn what it is.
    """
    found = []
    loose = []
    for shape in shapes:
        if heal_within and shape.ShapeType() == TopAbs_SOLID and _is_closed(shape):
            found.append(_piece(shape, heal_within))
            continue
        if heal_within and is_exact(shape):
            shape = healed(_compound([shape]), heal_within)
        found.extend(map(_piece, sub_shapes(shape, TopAbs_SOLID)))
        loose += sub_shapes(shape, TopAbs_FACE, TopAbs_SOLID)
    found.extend(map(_piece, _sewn([face for face in loose if is_exact(face)])))
    triangulated = [face for face in loose if not is_exact(face)]
    if triangulated:
        found.append(_piece(_compound(triangulated)))
    return found


def _piece(shape: TopoDS_Shape, heal_within: float = 0.0) -> Piece:
    return Piece(shape.Located(TopLoc_Location()), _matrix(shape.Location()), heal_within)


def gather(parts: Iterable[PlacedPart]) -> Solids:
    """Return the solids of some parts. A scale or a mirror is applied to one copy of the shape for all its uses."""
    solids = Solids(shapes=[], parts=[], meshes=[], unread=[])
    originals = TopTools_IndexedMapOfShape()
    numbers: dict[tuple[int, float], int] = {}
    any_closed = False
    for name, pieces in parts:
        placed, corners = [], []
        for piece in pieces:
            if not is_exact(piece.shape):
                corners.append(transform(piece.matrix, _corners(piece.shape).reshape(-1, 3)).reshape(-1, 3, 3))
                continue
            scale, pose = _split_scale(piece.matrix, name)
            key = (originals.Add(piece.shape), scale)
            if key not in numbers:
                numbers[key] = len(solids.shapes)
                solids.shapes.append(_scaled_bytes(piece, scale))
                any_closed = any_closed or piece.shape.ShapeType() == TopAbs_SOLID or _is_closed(piece.shape)
            placed.append((numbers[key], pose))
        if placed:
            solids.parts.append((name, placed))
        if corners:
            solids.meshes.append((name, np.concatenate(corners)))
    if not (any_closed or solids.meshes):
        problem = "holds no solid, only open surfaces." if solids.shapes else "holds no solid."
        raise SpecError(f"{problem} Export the parts as solids.", code="no_solid")
    return solids


def sub_shapes(
    shape: TopoDS_Shape, kind: TopAbs_ShapeEnum, outside: TopAbs_ShapeEnum = TopAbs_SHAPE
) -> list[TopoDS_Shape]:
    """Return the shapes of one kind that have faces and are not part of a shape of the kind `outside`."""
    explorer = TopExp_Explorer(shape, kind, outside)
    found = []
    while explorer.More():
        found.append(explorer.Current())
        explorer.Next()
    if kind == TopAbs_FACE:
        return found
    return [inner for inner in found if TopExp_Explorer(inner, TopAbs_FACE).More()]


def is_exact(shape: TopoDS_Shape) -> bool:
    """Return whether a shape has faces on true surfaces. A tessellated part has only triangles."""
    faces = TopExp_Explorer(shape, TopAbs_FACE)
    while faces.More() and not BRep_Tool.IsGeometric_s(TopoDS.Face(faces.Current())):
        faces.Next()
    return faces.More()


def _is_closed(shape: TopoDS_Shape) -> bool:
    shells = sub_shapes(shape, TopAbs_SHELL)
    return bool(shells) and all(BRep_Tool.IsClosed_s(shell) for shell in shells)


def _matrix(location: TopLoc_Location) -> Array:
    if location.IsIdentity():
        return IDENTITY
    transformation = location.Transformation()
    matrix = np.eye(4)
    for row, column in product(range(3), range(4)):
        matrix[row, column] = transformation.Value(row + 1, column + 1)
    return matrix


def _split_scale(matrix: Array, name: str) -> tuple[float, Pose]:
    """Return a scale and the rigid pose that follows it. A mirror is a negative scale and a half turn."""
    scale = float(np.cbrt(np.linalg.det(matrix[:3, :3])))
    pose = matrix.copy()
    if 1e-9 < abs(scale) < 1e9:
        pose[:3, :3] /= scale
        if abs(pose[:3, :3].T @ pose[:3, :3] - np.eye(3)).max() < 1e-5 and abs(pose).max() < 1e12:
            return float(f"{scale:.10g}"), pose
    raise SpecError(
        f"places {name or 'a part'} with an uneven scale or with numbers that are not usable. "
        "Apply the placement to the part itself, and export it again.",
        code="uncertain_placement",
    )


def _scaled_bytes(piece: Piece, scale: float) -> bytes:
    if scale == 1:
        return shape_to_bytes(piece.shape, piece.heal_within)
    scaling = gp_Trsf()
    scaling.SetScale(gp_Pnt(), scale)
    shape = healed(piece.shape, piece.heal_within) if piece.heal_within else piece.shape
    return shape_to_bytes(BRepBuilderAPI_Transform(shape, scaling, True).Shape())


def _corners(shape: TopoDS_Shape) -> Array:
    corners = [np.empty((0, 3, 3))]
    for face in sub_shapes(shape, TopAbs_FACE):
        location = TopLoc_Location()
        mesh = BRep_Tool.Triangulation_s(TopoDS.Face(face), location)
        if mesh and mesh.NbTriangles():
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
    shells = sub_shapes(sewn, TopAbs_SHELL)
    loose = sub_shapes(sewn, TopAbs_FACE, TopAbs_SHELL)
    if loose:
        shells.append(_compound(loose))
    return shells


def _compound(shapes: Iterable[TopoDS_Shape]) -> TopoDS_Compound:
    compound = TopoDS_Compound()
    BUILDER.MakeCompound(compound)
    for shape in shapes:
        BUILDER.Add(compound, shape)
    return compound
