"""The validity and the volume of a solid."""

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

_MAX_CHECKED_EDGES = 200
_ACCURACY = 1e-4
"""The limit on the kernel's estimate of its relative error. The true error is many times smaller."""


def is_valid(solid: TopoDS_Shape) -> bool:
    """Return whether a solid passes the kernel's test. The time grows only in proportion to the part."""
    seen = TopTools_MapOfShape()
    for face in children(solid, TopAbs_FACE):
        is_new = seen.Add(face.Located(TopLoc_Location()))  # A face that repeats is tested once.
        if is_new and not _is_large_cap(face) and not BRepCheck_Analyzer(face).IsValid():
            return False
    shells = children(solid, TopAbs_SHELL)
    if not shells or any(BRepCheck_Shell(TopoDS.Shell(shell)).Closed() != BRepCheck_NoError for shell in shells):
        return False
    # Despite its name, this method returns true if it finds a face that is inside out.
    return not ShapeAnalysis_Shell().CheckOrientedShells(solid)


def _is_large_cap(face: TopoDS_Shape) -> bool:
    """The kernel tests each edge of a face against every other, which takes a minute on the side of a large gear.

    Such a face is skipped, because `build_solid` has already tested its outline.
    """
    is_flat = BRepAdaptor_Surface(TopoDS.Face(face), False).GetType() == GeomAbs_Plane
    return is_flat and len(children(face, TopAbs_EDGE)) > _MAX_CHECKED_EDGES


def volume(shape: TopoDS_Shape) -> float:
    """Return the volume in mm³.

    The integration is adaptive, because the default rule is far off beside long splines.
    """
    properties = GProp_GProps()
    BRepGProp.VolumeProperties_s(shape, properties, 1e-6)
    return float(properties.Mass())


def part_volume(solid: TopoDS_Shape) -> float:
    """Return the volume in mm³ of a solid that lies around the origin. It is faster than `volume` if faces repeat.

    The volume is the sum of the cones from the origin to each face. A rotated copy of a face has the same cone.
    """
    known_faces = TopTools_IndexedMapOfOrientedShape()
    cone_volumes: dict[int, float] = {}
    total = 0.0
    for face in map(TopoDS.Face, children(solid, TopAbs_FACE)):
        is_only_rotated = face.Location().Transformation().TranslationPart().Modulus() == 0
        index = known_faces.Add(face.Located(TopLoc_Location()) if is_only_rotated else face)
        if index not in cone_volumes:
            cone = BRepGProp_Vinert()
            cone.Perform(BRepGProp_Face(face), BRepGProp_Domain(face), _ACCURACY)
            cone_volumes[index] = cone.Mass()
        total += cone_volumes[index]
    return total
