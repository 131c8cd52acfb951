"""A part's solid, put together from its boundary."""

from collections.abc import Sequence

import shapely
from OCP.BRepAlgoAPI import BRepAlgoAPI_BooleanOperation, BRepAlgoAPI_Cut, BRepAlgoAPI_Fuse
from OCP.BRepBuilderAPI import BRepBuilderAPI_Transform
from OCP.Geom import Geom_Plane
from OCP.gp import gp_Dir, gp_Pnt
from OCP.TopAbs import TopAbs_SOLID
from OCP.TopoDS import TopoDS, TopoDS_Shape, TopoDS_Shell, TopoDS_Solid
from OCP.TopTools import TopTools_ListOfShape

from geomgen.errors import BuildError
from geomgen.geometry.caps import find_caps
from geomgen.geometry.shape import Boolean, Shape, Wall
from geomgen.solids.measure import is_valid
from geomgen.solids.topology import BUILDER, bounded_face, children, location
from geomgen.solids.walls import Rim, wall_faces


def valid_solid(part: Shape, tolerance: float) -> TopoDS_Solid:
    """A fitted edge lies a hair off its face, and a cut that crosses it at a flat angle can tangle there.

    So a part that is machined is tried again with closer fits.
    """
    for closer in (1, 10, 100) if part.joins or part.cuts else (1,):
        if is_valid(solid := build_solid(part, tolerance / closer)):
            return solid
    raise BuildError("the kernel finds its solid invalid")


def build_solid(part: Shape, tolerance: float) -> TopoDS_Solid:
    """A solid whose faces lie within the tolerance of the part's patches."""
    solid = _enclosed(part.walls, tolerance)
    for operation, features in ((BRepAlgoAPI_Fuse, part.joins), (BRepAlgoAPI_Cut, part.cuts)):
        if features:
            solid = _machined(solid, operation(), features, tolerance)
    return solid


def _enclosed(walls: Sequence[Wall], tolerance: float) -> TopoDS_Solid:
    shell = TopoDS_Shell()
    BUILDER.MakeShell(shell)
    rims: list[Rim] = []
    for wall in walls:
        faces, open_ends = wall_faces(wall, tolerance)
        rims += open_ends
        for face in faces:
            BUILDER.Add(shell, face)
    for cap in find_caps([rim.polygon for rim in rims]):
        outline, *holes = (rims[index].polygon[:, :2] for index in cap.rims)
        if not shapely.Polygon(outline, holes).is_valid:
            raise BuildError(f"its outline at z = {cap.z:g} crosses itself")
        plane = Geom_Plane(gp_Pnt(0, 0, cap.z), gp_Dir(0, 0, 1 if cap.faces_up else -1))
        BUILDER.Add(shell, bounded_face(plane, (rims[index].wire for index in cap.rims)))
    shell.Closed(True)
    solid = TopoDS_Solid()
    BUILDER.MakeSolid(solid)
    BUILDER.Add(solid, shell)
    return solid


def _machined(
    solid: TopoDS_Solid, operation: BRepAlgoAPI_BooleanOperation, features: Sequence[Boolean], tolerance: float
) -> TopoDS_Solid:
    blank, tools = TopTools_ListOfShape(), TopTools_ListOfShape()
    blank.Append(solid)
    for feature in features:
        shape = build_solid(feature.shape, tolerance)
        for pose in feature.poses.reshape(-1, 4, 4):
            tools.Append(BRepBuilderAPI_Transform(shape, location(pose).Transformation(), True).Shape())
    operation.SetArguments(blank)
    operation.SetTools(tools)
    operation.SetNonDestructive(True)
    operation.Build()
    pieces: list[TopoDS_Shape] = children(operation.Shape(), TopAbs_SOLID) if operation.IsDone() else []
    if len(pieces) != 1:
        raise BuildError(f"machining leaves {len(pieces)} pieces of it")
    return TopoDS.Solid(pieces[0])
