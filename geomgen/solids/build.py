"""The solid of a shape, assembled from its boundary faces."""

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
from geomgen.solids.walls import WallEnd, wall_faces


def valid_solid(part: Shape, tolerance: float) -> TopoDS_Solid:
    """Return a solid within a tolerance in mm that passes the kernel's test, or raise BuildError."""
    divisors = [1]
    if part.joins or part.cuts:
        # A fitted edge lies slightly off its face, and a boolean that crosses it at a small angle can fail there.
        divisors += [10, 100]
    for divisor in divisors:
        solid = build_solid(part, tolerance / divisor)
        if is_valid(solid):
            return solid
    raise BuildError("the kernel finds its solid invalid", code="invalid_solid")


def build_solid(part: Shape, tolerance: float) -> TopoDS_Solid:
    """Return a solid whose faces lie within a tolerance, in mm, of the shape's patches. It is not tested."""
    solid = _solid_of_walls(part.walls, tolerance)
    for operation, booleans in ((BRepAlgoAPI_Fuse, part.joins), (BRepAlgoAPI_Cut, part.cuts)):
        if booleans:
            solid = _apply_booleans(solid, operation(), booleans, tolerance)
    return solid


def _solid_of_walls(walls: Sequence[Wall], tolerance: float) -> TopoDS_Solid:
    shell = TopoDS_Shell()
    BUILDER.MakeShell(shell)
    rims: list[WallEnd] = []
    for wall in walls:
        faces, open_ends = wall_faces(wall, tolerance)
        rims += open_ends
        for face in faces:
            BUILDER.Add(shell, face)
    for cap in find_caps([rim.polygon for rim in rims]):
        outline, *holes = (rims[index].polygon[:, :2] for index in cap.rims)
        if not shapely.Polygon(outline, holes).is_valid:
            raise BuildError(f"its outline at z = {cap.z:g} crosses itself", code="outline_crosses_itself")
        plane = Geom_Plane(gp_Pnt(0, 0, cap.z), gp_Dir(0, 0, 1 if cap.faces_up else -1))
        BUILDER.Add(shell, bounded_face(plane, (rims[index].wire for index in cap.rims)))
    shell.Closed(True)
    solid = TopoDS_Solid()
    BUILDER.MakeSolid(solid)
    BUILDER.Add(solid, shell)
    return solid


def _apply_booleans(
    solid: TopoDS_Solid, operation: BRepAlgoAPI_BooleanOperation, booleans: Sequence[Boolean], tolerance: float
) -> TopoDS_Solid:
    blank, tools = TopTools_ListOfShape(), TopTools_ListOfShape()
    blank.Append(solid)
    for boolean in booleans:
        shape = build_solid(boolean.shape, tolerance)
        for pose in boolean.poses.reshape(-1, 4, 4):
            tools.Append(BRepBuilderAPI_Transform(shape, location(pose).Transformation(), True).Shape())
    operation.SetArguments(blank)
    operation.SetTools(tools)
    operation.SetNonDestructive(True)
    operation.Build()
    pieces: list[TopoDS_Shape] = children(operation.Shape(), TopAbs_SOLID) if operation.IsDone() else []
    if len(pieces) != 1:
        raise BuildError(f"machining leaves {len(pieces)} pieces of it", code="not_one_piece")
    return TopoDS.Solid(pieces[0])
