"""The bounds on which the verdicts rest, and what is said when one of them cannot be had."""

import cadquery as cq
import numpy as np
import pytest
from OCP.BRepBuilderAPI import BRepBuilderAPI_MakeFace
from OCP.BRepTools import BRepTools
from OCP.Geom import Geom_BSplineSurface, Geom_OffsetSurface
from OCP.gp import gp_Pnt
from OCP.TColgp import TColgp_Array2OfPnt
from OCP.TColStd import TColStd_Array1OfInteger, TColStd_Array1OfReal

import geomgen
from geomgen.check import division, facets, tessellation
from geomgen.check.mechanism import check_mechanism
from geomgen.check.repair import has_three_vertices, is_paired
from geomgen.check.surfaces import surface_of
from geomgen.geometry.pose import rotation, translation
from geomgen.solids.transfer import shape_to_bytes
from tests.check.test_mechanism import block, mechanism, ring, rod
from tests.support.fits import box, placing, sphere
from tests.support.jobs import in_this_process


@pytest.fixture(autouse=True)
def patches_reach_the_jobs():
    with in_this_process():
        yield


def filled(kind, values):
    array = kind(1, len(values))
    for index, value in enumerate(values, 1):
        array.SetValue(index, value)
    return array


def sheet_with_a_pimple():
    """A spline surface that is flat but for one control point, among knots that lie close together."""
    knots = [0, 0.4, 0.41, 0.42, 0.43, 0.44, 1]
    places = np.convolve([0, 0, *knots, 1, 1], np.ones(3) / 3, "valid") * 100
    poles = TColgp_Array2OfPnt(1, 9, 1, 9)
    for i, j in np.ndindex(9, 9):
        poles.SetValue(i + 1, j + 1, gp_Pnt(places[i], places[j], 0.9 * (i == j == 4)))
    both = 2 * [filled(TColStd_Array1OfReal, knots)] + 2 * [filled(TColStd_Array1OfInteger, [4, 1, 1, 1, 1, 1, 4])]
    return Geom_BSplineSurface(poles, *both, 3, 3)


def face_of(surface):
    return cq.Face(BRepBuilderAPI_MakeFace(surface, 1e-7).Face())


def wavy():
    points = [(5, 0), (5.1, 0.1), (5.2, 0.15), (9, 3), (4, 8), (6, 12)]
    return cq.Workplane("XZ").moveTo(0, 0).lineTo(5, 0).spline(points[1:], includeCurrent=True).lineTo(0, 12).close()


def dome():
    points = [[cq.Vector(10 * i, 10 * j, 2 * np.sin(i + j)) for j in range(4)] for i in range(4)]
    return cq.Face.makeSplineApprox(points)._geomAdaptor()


SHAPES = {
    "pimple": lambda: face_of(sheet_with_a_pimple()),
    "extruded": lambda: wavy().extrude(7).val(),
    "revolved": lambda: wavy().revolve(360, (0, 0, 0), (0, 1, 0)).val(),
    "offset": lambda: face_of(Geom_OffsetSurface(dome(), 1.0)),
    "fillets": lambda: cq.Workplane().box(20, 14, 8).edges().fillet(3).faces(">Z").hole(5).val(),
    "cut cone": lambda: cq.Solid.makeCone(10, 0, 15).cut(box(30, 30, 30, (4, -15, -1))),
    "ellipse": lambda: cq.Workplane().ellipse(20, 3).extrude(4).val(),
    "rational": lambda: cq.Solid.makeTorus(10, 3).toNURBS(),
    "mirrored": lambda: cq.Solid.makeTorus(10, 3).fuse(cq.Solid.makeCylinder(9, 2)).mirror("XY"),
}


@pytest.mark.parametrize("name", SHAPES)
def test_the_kernels_points_of_every_kind_of_face_lie_on_our_surface(name):
    """The search skips any triangle whose error bound excludes a point, so a bound that is too low shows here."""
    rng = np.random.default_rng(0)
    shape = SHAPES[name]().moved(placing(rng, 50))
    body = tessellation.solid_body(shape_to_bytes(shape.wrapped))
    vertices, _ = shape.tessellate(0.002, 0.3)
    points = np.array([vertex.toTuple() for vertex in vertices])[:: len(vertices) // 1500 + 1]
    assert abs(surface_of(body).distances(points)[0]).max() < 2e-4


def test_a_pimple_between_the_corners_of_the_kernels_triangles_collides():
    plate = cq.Solid.extrudeLinear(face_of(sheet_with_a_pimple()), (0, 0, -5))
    (pair,) = geomgen.check_assembly(plate, box(100, 100, 5, (0, 0, 0.3)))["pairs"]
    assert (pair["verdict"], pair["depth"]) == ("collision", pytest.approx(0.9 * 4 / 9 - 0.3, abs=1e-3))


def test_a_flat_face_beside_an_uneven_spline_has_no_error_across_its_plane():
    side = cq.Workplane().splineApprox([(10 * np.cos(t**3), 8 * np.sin(t**3)) for t in np.linspace(0.2, 1.6, 12)])
    (pair,) = geomgen.check_assembly(side.close().extrude(4).val(), box(40, 40, 2, (-20, -20, -2)))["pairs"]
    assert (pair["verdict"], pair["gap"], pair["depth"]) == ("contact", 0, 0)


@pytest.mark.parametrize("gap", [0, 0.02])
def test_a_triangle_that_reaches_into_a_hole_is_no_part_of_the_face(gap, monkeypatch):
    """Beside a large plate's holes the kernel's triangles cross the arcs. No finer mesh is allowed here."""
    monkeypatch.setattr("geomgen.check.motion.finer_body", lambda body: body)
    places = [(0, 0), (23, 9), (-30, 14), (41, -17)]
    plate = cq.Workplane().rect(400, 60).pushPoints(places).circle(4).extrude(5).val()
    pins = {f"pin{x}": cq.Solid.makeCylinder(4 - gap, 20, (x, y, -5)) for x, y in places}
    pairs = geomgen.check_assembly({"plate": plate} | pins)["pairs"]
    assert [pair["gap"] - pair["depth"] for pair in pairs] == pytest.approx([gap] * 4, abs=3e-4)
    assert not any("note" in pair for pair in pairs)


def test_faces_that_the_kernel_cannot_mesh_are_tested_all_the_same(monkeypatch):
    def losing_faces(faces):
        for face in faces[::2]:
            BRepTools.Clean_s(face)
        return facets.read_facets(faces)

    monkeypatch.setattr(tessellation, "read_facets", losing_faces)
    hub = cq.Solid.makeCylinder(20, 10).cut(cq.Solid.makeCylinder(10, 10))
    for radius, verdict in ((9.95, "clear"), (10, "contact"), (10.05, "collision")):
        check = geomgen.check_assembly(hub, cq.Solid.makeCylinder(radius, 30, (0, 0, -5)))
        (pair,) = check["pairs"]
        assert (pair["verdict"], pair["gap"] - pair["depth"]) == (verdict, pytest.approx(10 - radius, abs=5e-4))
        assert "warnings" not in check


@pytest.mark.parametrize("seed", range(3))
def test_gaps_that_the_kernel_leaves_in_its_triangles_are_filled(seed, monkeypatch):
    """Public assemblies have them on screws and on drilled tips. No finer mesh is allowed here."""
    rng, add_triangles = np.random.default_rng(seed), facets._Mesh.add_triangles

    def losing_triangles(mesh, *face):
        add_triangles(mesh, *face)
        mesh.triangles[-1] = mesh.triangles[-1][rng.random(len(mesh.triangles[-1])) > 0.3]

    monkeypatch.setattr(facets._Mesh, "add_triangles", losing_triangles)
    monkeypatch.setattr("geomgen.check.motion.finer_body", lambda body: body)
    hub = cq.Solid.makeCylinder(20, 10).cut(cq.Solid.makeCylinder(10, 10))
    for radius, verdict in ((9.95, "clear"), (10, "contact"), (10.05, "collision")):
        check = geomgen.check_assembly(hub, cq.Solid.makeCylinder(radius, 30, (0, 0, -5)))
        (pair,) = check["pairs"]
        assert (pair["verdict"], pair["gap"] - pair["depth"]) == (verdict, pytest.approx(10 - radius, abs=5e-4))
        assert pair["volume"] == pytest.approx(max(10 * np.pi * (radius**2 - 100), 0), rel=0.02)
        assert "warnings" not in check


def test_a_mesh_stays_closed_where_its_triangles_disagree_on_a_side():
    """The patch in a cup's missing lid has straight sides, where the wall's triangles follow the rim."""
    wall_and_floor = cq.Workplane(obj=cq.Solid.makeCylinder(3, 40)).faces("not >Z").vals()
    body = tessellation.solid_body(shape_to_bytes(cq.Shell.makeShell(wall_and_floor).wrapped))
    finer, sag = division.divided(body, 1e-4, body.box)
    assert body.filled and sag == 1e-4 and len(finer.triangles) > 4 * len(body.triangles)
    assert finer.manifold.volume() == pytest.approx(np.pi * 9 * 40, rel=1e-4)


def test_a_side_that_runs_once_round_a_cylinder_is_divided_on_it(monkeypatch):
    """Such a side starts and ends at one vertex. The mesher leaves them where it fails on a face with a seam."""
    add_triangles = facets._Mesh.add_triangles

    def only_the_corners(mesh, *face):
        start = mesh.count
        add_triangles(mesh, *face)
        if (uv := mesh.nodes[-1][1]).any():
            a, b, c, d = start + (uv @ [[-1, 1, 1, -1], [-1, -1, 1, 1]]).argmax(0)
            mesh.triangles[-1] = np.array([[a, b, c], [a, c, d]])

    monkeypatch.setattr(facets._Mesh, "add_triangles", only_the_corners)
    body = tessellation.solid_body(shape_to_bytes(cq.Solid.makeCylinder(3, 4).wrapped))
    finer, _ = division.divided(body, 2e-3, body.box)
    assert finer.exact.pieces["misfit"].max() < 1e-6
    assert finer.manifold.volume() == pytest.approx(np.pi * 9 * 4, rel=2e-3)


def test_a_mesh_stays_closed_where_an_edge_that_should_be_a_point_is_a_loop(monkeypatch):
    """Faces that the kernel finds invalid have such edges, which have no second triangle."""

    def with_loops_at_the_poles(faces):
        read = facets.read_facets(faces)
        read.pieces["uv"][~has_three_vertices(read.triangles)] *= [1, 0.5]
        return read

    monkeypatch.setattr(tessellation, "read_facets", with_loops_at_the_poles)
    body = tessellation.solid_body(shape_to_bytes(sphere(5).wrapped))
    assert is_paired(division.divided(body, 0.01, body.box)[0].triangles)


def test_a_mesh_that_cannot_be_made_fine_enough_is_closed_and_tells_its_sag(monkeypatch):
    body = tessellation.solid_body(shape_to_bytes(cq.Solid.makeTorus(10, 3).wrapped))
    monkeypatch.setattr(division, "MAX_NEW_VERTICES", 5000)
    finer, sag = division.divided(body, 5e-4, body.box)
    assert 5e-4 < sag < 0.04 and finer.exact.pieces["sags"].max() <= 2 * sag
    assert 0 < 2 * np.pi**2 * 90 - finer.manifold.volume() < 4 * np.pi**2 * 30 * sag


RIMS = {
    "round": (lambda plate: plate.circle(10), 0.0),
    "off center": (lambda plate: plate.center(0.4, 0.3).circle(10.5), 0.0),
    "elliptic": (lambda plate: plate.ellipse(10.3, 10, 7), 0.0),
    "chamfered": (lambda plate: plate.center(0.4, 0.3).circle(10.5), -30.0),
}


@pytest.mark.parametrize("gap", [-0.03, 0.012])
@pytest.mark.parametrize("name", RIMS)
def test_a_rim_that_comes_near_a_shaft_between_its_nodes_is_not_passed_over(name, gap):
    """A rim is taken to keep the distance of its nodes from a shaft's axis only as far as it is round that axis."""
    outline, taper = RIMS[name]
    plate = box(60, 60, 1, (-30, -30, 0)).cut(outline(cq.Workplane()).extrude(1, taper=taper).val())
    (pair,) = geomgen.check_assembly(plate, cq.Solid.makeCylinder(10 - gap, 9, (0, 0, -4)))["pairs"]
    assert pair["verdict"] == ("clear" if gap > 0 else "collision")
    assert pair["gap"] - pair["depth"] == pytest.approx(gap, abs=5e-4)


def test_the_volume_in_a_thin_coil_is_right_though_its_triangles_reach_round_the_wire():
    helix = cq.Wire.makeHelix(3, 9, 4)
    coil = cq.Workplane("XZ").center(4, 0).circle(0.4).sweep(cq.Workplane(obj=helix), isFrenet=True).val()
    (pair,) = geomgen.check_assembly(coil, box(20, 20, 3, (-10, -10, 3)))["pairs"]
    assert pair["volume"] == pytest.approx(np.pi * 0.4**2 * 2 * np.pi * 4, rel=0.02)
    surface = surface_of(tessellation.solid_body(shape_to_bytes(coil.wrapped)))
    assert surface.distances(np.linspace((0, 0, 1), (0, 0, 8), 50))[0] == pytest.approx(3.6, abs=0.01)
    assert surface.tree.pieces["divisions"][: surface.tree.state[1]].max() < 40


@pytest.mark.parametrize("answers", [["is_inside", "is_behind"], ["face_distance"]])
@pytest.mark.wording
def test_what_the_kernel_does_not_confirm_is_tried_on_finer_meshes_and_then_is_no_verdict(answers, monkeypatch):
    levels = set()
    for name in answers:
        monkeypatch.setattr(f"geomgen.check.kernel.{name}", lambda exact, *_: levels.add(exact.level) or 0)
    (pair,) = geomgen.check_assembly(box(5, 5, 5), box(1, 1, 5, (2, 2, 4)))["pairs"]
    assert (pair["verdict"], pair["depth"], levels) == ("collision", 0, {0, 1, 2})
    assert pair["note"] == "not checked: the kernel does not confirm what the meshes show"


def test_a_solid_that_is_inside_out_collides_as_any_other():
    inside_out = cq.Solid(box(5, 5, 5).wrapped.Reversed())
    (pair,) = geomgen.check_assembly(inside_out, box(1, 1, 5, (2, 2, 4)))["pairs"]
    assert (pair["depth"], pair["volume"], pair.get("note")) == (pytest.approx(1), pytest.approx(1), None)


def test_a_blade_thinner_than_a_step_of_the_motion_cannot_pass_through_another():
    motion = lambda angles: translation(-1000) @ rotation(angles - 1.2345) @ translation(1000)  # noqa: E731
    (pair,) = check_mechanism(mechanism(block(4, 0.05, 4), block(4, 0.05, 4), motion), 0.01)["pairs"]
    assert (pair["verdict"], pair["input_angle"]) == ("collision", pytest.approx(np.degrees(1.2345), abs=0.01))


@pytest.mark.wording
def test_a_proof_that_costs_too_much_gives_the_bound_that_it_reached(monkeypatch):
    sliding = mechanism(ring(30, 20), rod(5), lambda angles: rotation(angles) @ translation(15) @ rotation(-3 * angles))
    assert check_mechanism(sliding, 0.01)["pairs"][0]["bound"] <= 0.02
    monkeypatch.setattr("geomgen.check.mechanism._is_round", lambda _: False)
    monkeypatch.setattr("geomgen.check.search.PROOF_WORK", 3000)
    check = check_mechanism(sliding, 0.01)
    (pair,) = check["pairs"]
    assert pair["verdict"] == "contact" and pair["bound"] > 0.1
    (warning,) = check["warnings"]
    assert warning.startswith(f"fixed and moving could not be proved closely: an overlap up to {pair['bound']:.3g} mm")
