"""Solids and meshes of shapes whose volumes are known."""

from math import pi

import numpy as np
import pytest
from cadquery import Solid
from OCP.TopoDS import TopoDS_Shell
from pytest import approx

from geomgen.errors import BuildError
from geomgen.geometry.contour import Loop, arc, disc, hole, line, polyline
from geomgen.geometry.pose import rotation, translation
from geomgen.geometry.shape import Boolean, Shape, plate, revolve
from geomgen.meshes.build import build_mesh
from geomgen.solids.build import build_solid
from geomgen.solids.measure import is_valid, part_volume, volume
from geomgen.solids.topology import BUILDER

BLOCK = plate([Loop(polyline(0, 20, 20 + 10j, 10j, 0))], 0, 8)
ROD = plate([disc(2)], -1, 11)
CROSSWISE = translation([5, 15], 0, 4) @ rotation(-pi / 2, (1, 0, 0))
SHAPES = {
    "ball": (Shape(revolve([arc(0, 5, -pi / 2, pi / 2)])), 500 * pi / 3, {"SPHERE"}),
    "torus": (Shape(revolve([arc(10, 3, 0, 2 * pi)])), 180 * pi**2, {"TORUS"}),
    "cone": (Shape(revolve(polyline(0, 5, 8j, 0))), 200 * pi / 3, {"CONE", "PLANE"}),
    "stepped": (Shape(revolve(polyline(3, 10, 10 + 5j, 6 + 5j, 6 + 9j, 3 + 9j, 3))), 563 * pi, {"CYLINDER", "PLANE"}),
    "bowl": (
        Shape(revolve([*polyline(0, 9, 9 + 10j, 5 + 10j), arc(10j, 5, 0, -pi / 2)])),
        810 * pi - 250 * pi / 3,
        {"CYLINDER", "PLANE", "SPHERE"},
    ),
    "ellipse": (
        plate([Loop([lambda t: 9 * np.cos(2 * pi * t) + 4j * np.sin(2 * pi * t)]), hole(1)], 0, 2),
        70 * pi,
        {"BSPLINE", "CYLINDER", "PLANE"},
    ),
    "star": (plate([Loop([line(4, 1 + 1j), line(1 + 1j, 4j)], 4, rotation(pi / 2))], 0, 3), 48, {"PLANE"}),
    "drilled": (Shape(BLOCK.walls, cuts=[Boolean(ROD, CROSSWISE)]), 1600 - 80 * pi, {"CYLINDER", "PLANE"}),
    "pinned": (Shape(BLOCK.walls, joins=[Boolean(ROD, CROSSWISE)]), 1600 + 16 * pi, {"CYLINDER", "PLANE"}),
}


@pytest.mark.parametrize("name", SHAPES)
def test_solid_and_mesh(name):
    part, expected, surfaces = SHAPES[name]
    solid, mesh = build_solid(part, 0.001), build_mesh(part, 0.01)
    assert is_valid(solid) and Solid(solid).isValid()
    assert (volume(solid), part_volume(solid)) == approx((expected, expected), rel=1e-4)
    assert {face.geomType() for face in Solid(solid).Faces()} == surfaces
    assert mesh.is_volume and mesh.volume == approx(expected, abs=mesh.area * 0.01)


def test_a_ball_s_mesh_keeps_its_tolerance():
    mesh = build_mesh(SHAPES["ball"][0], 0.01)
    assert 0.005 < 5 - (mesh.triangles_center * mesh.face_normals).sum(1).min() <= 0.01


def test_a_cut_that_parts_the_part_is_an_error():
    with pytest.raises(BuildError) as caught:
        build_solid(Shape(BLOCK.walls, cuts=[Boolean(plate([disc(6)], -1, 9), translation(10, 5))]), 0.001)
    assert caught.value.code == "not_one_piece"


@pytest.mark.parametrize("fault", ["none", "missing", "reversed"])
def test_a_shell_with_a_face_missing_or_reversed_is_invalid(fault):
    first, *others = (face.wrapped for face in Solid(build_solid(BLOCK, 0.001)).Faces())
    shell = TopoDS_Shell()
    BUILDER.MakeShell(shell)
    for face in others + {"none": [first], "missing": [], "reversed": [first.Reversed()]}[fault]:
        BUILDER.Add(shell, face)
    assert is_valid(shell) == (fault == "none")


def test_a_bend_narrower_than_the_mesher_s_own_steps_keeps_the_tolerance():
    def radius(angle):
        return 50 + 0.3 * np.exp(-(((angle - 2) / 0.01) ** 2))

    mesh = build_mesh(plate([Loop([lambda t: radius(2 * pi * t) * np.exp(2j * pi * t)])], 0, 1), 0.002)
    points = mesh.triangles_center[abs(mesh.face_normals[:, 2]) < 0.5] @ [1, 1j, 0]
    assert abs(abs(points) - radius(np.angle(points) % (2 * pi))).max() < 0.003
    assert abs(points).max() > 50.29
