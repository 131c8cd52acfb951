"""The kernel's own answers about a solid, which confirm ours. Importing this module loads the kernel."""

from functools import cached_property
from math import inf
from weakref import WeakKeyDictionary

from geomgen.check.bodies import ExactFaces
from geomgen.geometry.numbers import Array
from geomgen.geometry.pose import Pose
from geomgen.solids.measure import volume
from geomgen.solids.topology import children, location
from geomgen.solids.transfer import shape_from_bytes

# isort: split
from OCP.BRepAlgoAPI import BRepAlgoAPI_Common
from OCP.BRepBuilderAPI import BRepBuilderAPI_MakeVertex
from OCP.BRepClass3d import BRepClass3d_SolidClassifier
from OCP.BRepExtrema import BRepExtrema_DistShapeShape, BRepExtrema_IsInFace
from OCP.BRepGProp import BRepGProp_Face
from OCP.Extrema import Extrema_ExtFlag_MIN
from OCP.gp import gp_Pnt, gp_Vec
from OCP.TopAbs import TopAbs_FACE, TopAbs_IN
from OCP.TopoDS import TopoDS


class _Solid:
    def __init__(self, content: bytes) -> None:
        self.shape = shape_from_bytes(content)
        self.faces = children(self.shape, TopAbs_FACE)

    @cached_property
    def classifier(self) -> BRepClass3d_SolidClassifier:
        return BRepClass3d_SolidClassifier(self.shape)


_solids: WeakKeyDictionary[ExactFaces, _Solid] = WeakKeyDictionary()


def face_distance(exact: ExactFaces, face: int, point: Array) -> float:
    """Return the distance in mm from a point to a trimmed face, or infinity if the kernel fails."""
    measured = _to_face(exact, face, point)
    return measured.Value() if measured.IsDone() else inf


def is_behind(exact: ExactFaces, face: int, point: Array) -> bool:
    """Tell whether a point lies straight under a trimmed face, on the side of the metal."""
    measured = _to_face(exact, face, point)
    if not measured.IsDone() or measured.SupportTypeShape2(1) != BRepExtrema_IsInFace:
        return False
    foot, normal = gp_Pnt(), gp_Vec()
    BRepGProp_Face(TopoDS.Face(_solid(exact).faces[face])).Normal(*measured.ParOnFaceS2(1), foot, normal)
    return bool((point - foot.Coord()) @ normal.Coord() < 0)


def is_inside(exact: ExactFaces, point: Array) -> bool:
    """Return whether the kernel's classifier finds a point inside a solid."""
    classifier = _solid(exact).classifier
    classifier.Perform(gp_Pnt(*point), 1e-7)
    return classifier.State() == TopAbs_IN


def common_volume(a: ExactFaces, b: ExactFaces, pose: Pose) -> float:
    """Return the volume in mm³ of the kernel's intersection of two solids. It can be wrong without any sign."""
    common = BRepAlgoAPI_Common(_solid(a).shape, _solid(b).shape.Moved(location(pose)))
    return volume(common.Shape()) if common.IsDone() else 0.0


def _to_face(exact: ExactFaces, face: int, point: Array) -> BRepExtrema_DistShapeShape:
    vertex = BRepBuilderAPI_MakeVertex(gp_Pnt(*point)).Vertex()
    return BRepExtrema_DistShapeShape(vertex, _solid(exact).faces[face], Extrema_ExtFlag_MIN)


def _solid(exact: ExactFaces) -> _Solid:
    if exact not in _solids:
        _solids[exact] = _Solid(exact.shape)
    return _solids[exact]
