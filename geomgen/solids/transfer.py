"""Shapes as bytes, so that a process that has not loaded the kernel can hold them and pass them on.

Healing is most of the cost of reading a STEP file. A solid can therefore be written before it is healed, and is then
healed by whoever loads it, which lets all cores share that work.
"""

import struct
from contextlib import suppress
from io import BytesIO

from OCP.BinTools import BinTools, BinTools_FormatVersion
from OCP.BRep import BRep_Builder
from OCP.ShapeFix import ShapeFix_Shape
from OCP.TopAbs import TopAbs_SHELL, TopAbs_SOLID
from OCP.TopExp import TopExp_Explorer
from OCP.TopoDS import TopoDS_Shape, TopoDS_Solid

_PRECISION = struct.Struct("<d")
_MAX_TOLERANCE = 1.0


def shape_to_bytes(shape: TopoDS_Shape, heal_within: float = 0.0) -> bytes:
    """Write a shape exactly, without triangles. If it still needs healing, give its file's precision in mm."""
    stream = BytesIO()
    BinTools.Write_s(shape, stream, False, False, BinTools_FormatVersion.BinTools_FormatVersion_CURRENT)
    return stream.getvalue() + _PRECISION.pack(heal_within)


def shape_from_bytes(content: bytes) -> TopoDS_Shape:
    """Load a shape, and heal it if it needs that. To heal it only once, write the result and pass those bytes on."""
    shape = TopoDS_Shape()
    BinTools.Read_s(shape, BytesIO(content))
    (heal_within,) = _PRECISION.unpack(content[-_PRECISION.size :])
    return healed(shape, heal_within) if heal_within else shape


def healed(shape: TopoDS_Shape, precision: float = 1e-7) -> TopoDS_Shape:
    """Add the seams, surface curves and tolerances that STEP leaves out, as the kernel's own reader does.

    `precision` is that of the file, in mm.
    """
    fixer = ShapeFix_Shape(shape)
    fixer.SetPrecision(precision)
    fixer.SetMinTolerance(1e-7)
    fixer.SetMaxTolerance(max(precision, _MAX_TOLERANCE))
    fixer.FixSolidTool().CreateOpenSolidMode = False
    fixer.FixWireTool().FixSameParameterMode = 0
    with suppress(Exception):  # The kernel's exceptions share no other base. Its reader also keeps such a shape.
        fixer.Perform()
        return _one_solid(fixer.Shape()) if shape.ShapeType() == TopAbs_SOLID else fixer.Shape()
    return shape


def _one_solid(shape: TopoDS_Shape) -> TopoDS_Shape:
    """Healing splits a solid that has several separate lumps. Join them again, because the caller counts on one."""
    if shape.ShapeType() == TopAbs_SOLID:
        return shape
    builder = BRep_Builder()
    solid = TopoDS_Solid()
    builder.MakeSolid(solid)
    shells = TopExp_Explorer(shape, TopAbs_SHELL)
    while shells.More():
        builder.Add(solid, shells.Current())
        shells.Next()
    return solid
