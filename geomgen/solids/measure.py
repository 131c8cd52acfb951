"""Whether a solid is valid, and how much it holds."""

from OCP.BRepAdaptor import BRepAdaptor_Surface
from OCP.BRepCheck import BRepCheck_Analyzer, BRepCheck_NoError, BRepCheck_Shell
from OCP.BRepGProp import BRepGProp, BRepGProp_Domain, BRepGProp_Face, BRepGProp_Vinert
from OCP.GeomAbs import GeomAbs_Plane
from OCP.GProp import GProp_GProps
from OCP.ShapeAnalysis import ShapeAnalysis_Shell
from OCP.TopAbs import TopAbs_EDGE, TopAbs_FACE, TopAbs_SHELL
from OCP.TopLoc import TopLoc_Location
from OCP.TopoDS import TopoDS, TopoDS_Shape
from OCP.TopTools import TopTools_IndexedMapOfOrientedShape, TopTools_MapOfShape

from geomgen.solids.topology import children

MANY_EDGES = 200
_ACCURACY = 1e-4
"""Of the kernel's estimate of its error, which is many times the true one."""


def is_valid(solid: TopoDS_Shape) -> bool:
    """The kernel's own check, at a cost that grows no faster than the part.

    A face that repeats is checked once. The kernel tests every edge of a face against every other, which takes a
    minute on the side of a large gear; such flat faces are left to the builder's own test of their outlines.
    """
    seen = TopTools_MapOfShape()
    for face in children(solid, TopAbs_FACE):
        if seen.Add(face.Located(TopLoc_Location())):
            flat = BRepAdaptor_Surface(TopoDS.Face(face), False).GetType() == GeomAbs_Plane
            if not (flat and len(children(face, TopAbs_EDGE)) > MANY_EDGES) and not BRepCheck_Analyzer(face).IsValid():
                return False
    shells = [BRepCheck_Shell(TopoDS.Shell(shell)) for shell in children(solid, TopAbs_SHELL)]
    closed = bool(shells) and all(shell.Closed() == BRepCheck_NoError for shell in shells)
    # Despite its name, this is true if it finds a face the wrong way round.
    return closed and not ShapeAnalysis_Shell().CheckOrientedShells(solid)


def volume(shape: TopoDS_Shape) -> float:
    """By adaptive integration: the kernel's default rule is far off on faces bounded by long splines."""
    properties = GProp_GProps()
    BRepGProp.VolumeProperties_s(shape, properties, 1e-6)
    return float(properties.Mass())


def part_volume(solid: TopoDS_Shape) -> float:
    """Of a solid about the origin: the sum of the cones from there to its faces, alike for those that repeat."""
    known, cones, total = TopTools_IndexedMapOfOrientedShape(), dict[int, float](), 0.0
    for face in map(TopoDS.Face, children(solid, TopAbs_FACE)):
        turned = face.Location().Transformation().TranslationPart().Modulus() == 0
        if (index := known.Add(face.Located(TopLoc_Location()) if turned else face)) not in cones:
            cone = BRepGProp_Vinert()
            cone.Perform(BRepGProp_Face(face), BRepGProp_Domain(face), _ACCURACY)
            cones[index] = cone.Mass()
        total += cones[index]
    return total
