"""A body from an exact solid: a coarse mesh of curved triangles. Importing this module loads the kernel."""

from dataclasses import replace

import numpy as np

from geomgen.check.bodies import Body, ExactFaces, ExactSphere
from geomgen.check.compiled.layouts import PIECE, STRAIGHT
from geomgen.check.compiled.pieces import measure_pieces
from geomgen.check.compiled.surfaces import TORUS
from geomgen.check.division import divided, side_numbers
from geomgen.check.facets import Facets, read_facets
from geomgen.check.repair import compact, has_three_vertices, hole_patches, is_paired, signed_volumes, welded
from geomgen.geometry.numbers import Array
from geomgen.solids.topology import children
from geomgen.solids.transfer import shape_from_bytes, shape_to_bytes
from geomgen.workers import Failure

# isort: split
from OCP.Bnd import Bnd_Box
from OCP.BRep import BRep_Tool
from OCP.BRepBndLib import BRepBndLib
from OCP.BRepMesh import BRepMesh_IncrementalMesh
from OCP.IMeshTools import IMeshTools_Parameters
from OCP.TopAbs import TopAbs_FACE, TopAbs_SHELL
from OCP.TopoDS import TopoDS, TopoDS_Shape

_MAX_SAG = 0.12
"""The greatest sag of a side, as a fraction of its length. It is that of an arc of 54 degrees."""
MAX_LEVEL = 2
"""The last level. Each has an eighth of the deflection of the one before."""


def solid_body(content: bytes, level: int = 0) -> Body | Failure:
    """Mesh a solid, given as the bytes of `solids.transfer`, coarsely.

    The check divides the triangles where it must.
    """
    shape = shape_from_bytes(content)
    size = np.ptp(solid_box(shape), axis=0).max()
    settings = IMeshTools_Parameters()
    settings.Deflection = max(max(min(size * 4e-3, 0.05), size * 5e-5) / 8**level, 1e-3)
    settings.Angle = 0.9 / 2**level
    settings.DeflectionInterior = size * 0.01 / 2**level
    settings.AngleInterior = 2
    settings.ControlSurfaceDeflection = False
    BRepMesh_IncrementalMesh(shape, settings)
    facets = read_facets([TopoDS.Face(face) for face in children(shape, TopAbs_FACE)])
    if facets is None or not has_three_vertices(facets.triangles).any():
        return Failure("made no triangles")
    body = _body_of(facets, shape, level, settings.Deflection)
    # A triangle that reaches far round a curve cannot sink evenly under the skin.
    body, _ = divided(body, 0.002, body.box, _MAX_SAG, 6)
    # A hole in the mesh of a solid that has all of its faces is no fault of the part's.
    filled = body.filled and not all(BRep_Tool.IsClosed_s(shell) for shell in children(shape, TopAbs_SHELL))
    return replace(body, ball=_ball(body), filled=filled)


def solid_box(shape: TopoDS_Shape) -> Array:
    """Return the low and the high corner of a solid's bounding box, in mm."""
    box = Bnd_Box()
    BRepBndLib.Add_s(shape, box)
    return np.reshape(box.Get(), (2, 3))


def _body_of(facets: Facets, shape: TopoDS_Shape, level: int, deflection: float) -> Body:
    points, triangles = facets.points, facets.triangles
    patches = np.empty((0, 3), np.int64)
    closed = is_paired(triangles[has_three_vertices(triangles)])
    if not closed:
        triangles = welded(points, 1e-4)[triangles]
        patches = hole_patches(points, triangles[has_three_vertices(triangles)], 2 * deflection)
        closed = is_paired(np.concatenate([triangles[has_three_vertices(triangles)], patches]))
        if not closed:
            patches = patches[:0]
    flat = np.zeros(len(patches), PIECE)
    flat["surface"], flat["curves"] = -1, STRAIGHT
    triangles = np.concatenate([triangles, patches])
    pieces = np.concatenate([facets.pieces, flat], dtype=PIECE)
    vertices, triangles = compact(points, triangles)
    if closed and signed_volumes(vertices[triangles]).sum() < 0:
        shape = shape.Reversed()  # The solid is inside out.
        triangles = triangles[:, ::-1].copy()
        pieces["uv"] = pieces["uv"][:, ::-1].copy()
        pieces["curves"] = pieces["curves"][:, [1, 0, 2]]
        pieces["ranges"] = pieces["ranges"][:, [1, 0, 2], ::-1]
    pieces["points"] = vertices[triangles]
    middles = np.empty((len(pieces), 3, 3))
    measure_pieces(facets.table, pieces, middles)
    pieces["sides"] = side_numbers(triangles, pieces["uv"], middles)
    exact = ExactFaces(shape_to_bytes(shape), facets.table, pieces, triangles, level)
    return Body(vertices, triangles[has_three_vertices(triangles)], closed, exact, filled=bool(len(patches)))


def _ball(body: Body) -> ExactSphere | None:
    """Return the ball that the body is, if all of its faces lie on one sphere."""
    assert body.exact
    table = body.exact.table
    starts = np.unique(body.exact.pieces["surface"])
    if not body.closed or starts.min() < 0 or (table[starts] != TORUS).any():
        return None
    spheres = table[starts[:, None] + np.arange(10, 15)]  # the center, the radius of a torus's ring, and the radius
    is_one_sphere = np.ptp(spheres, axis=0).max() < 1e-6 and not spheres[0, 3]
    return ExactSphere(spheres[0, :3], float(spheres[0, 4])) if is_one_sphere else None
