import numpy as np
import pytest
import shapely
from pytest import approx

import geomgen
from geomgen.mechanisms.gears.novikov_keys import STANDARD_RACK
from tests.support.cases import seeds
from tests.support.drives import assert_meshes, speed
from tests.support.files import face_points, read_dxf, read_step
from tests.support.hobbing import nearest_approach
from tests.support.problems import refused, warned


def pair(pinion=None, wheel=None, **keys):
    tables = {"pinion": {"teeth": 15} | (pinion or {}), "wheel": {"teeth": 45} | (wheel or {})}
    return {"kind": "gear_pair", "profile": "novikov", "module": 3, "face_width": 42} | keys | tables


@pytest.fixture(scope="module")
def exported(tmp_path_factory):
    folder = tmp_path_factory.mktemp("novikov")
    return folder, geomgen.build(pair(tolerance=1e-4)).export(folder, "step,dxf", check=False)


def test_handbook_pair(exported):
    results, spec = exported[1]["results"], exported[1]["spec"]
    assert (results["center_distance"], results["axial_pitch"]) == approx((93.17486, 36.41455), abs=1e-5)
    assert (results["pinion"]["tip_diameter"], results["pinion"]["root_diameter"]) == approx((51.98743, 40.28743))
    assert results["contact_spacing"] == approx(25.376, abs=1e-3)
    assert [*spec["novikov"].values()] == approx([1.147, 0.3927, 1.307, 0.50526], abs=1e-5)
    assert (spec["pinion"]["root_radius"], spec["backlash"]) == approx((0.52246, 0.18), abs=1e-5)
    assert np.degrees(STANDARD_RACK.link_angle) == approx(8.175, abs=5e-3)
    (outline,) = read_dxf(exported[0] / "pinion.dxf", 60)
    contact = 25.03170 * np.exp(0.075355j)
    assert (
        shapely.LineString(np.c_[outline.real, outline.imag]).distance(shapely.Point(contact.real, contact.imag)) < 2e-4
    )


def test_the_step_file_is_what_the_rack_cuts(exported):
    def arc(center, radius, start, end):
        return center + radius * np.exp(1j * np.radians(np.linspace(start, end, 200)))

    side = (
        3
        * np.r_[
            arc(1j * (1.05 - 0.52246), 0.52246, 90, 49.908),
            arc(-0.50526 - 0.07264j, 1.307, 49.908, 8.175),
            arc(np.pi / 2 + 0.3927, -1.147, 8.175, 69.9),
        ]
    )
    edge, tool = shapely.LineString(np.c_[side.real, side.imag]), np.r_[side, 1j * side[-1].imag]
    metal = shapely.Polygon(np.c_[tool.real, tool.imag])
    faces = [face for face in read_step(exported[0] / "pinion.step").Faces() if face.geomType() == "BSPLINE"]
    points = np.concatenate([face_points(face, 2) for face in faces[::7]])
    plan, helix = points[:, 0] + 1j * points[:, 1], np.radians(15)
    radius = 3 * 15 / 2 / np.cos(helix)

    def distance(angles):
        turned = plan[:, None] * np.exp(1j * angles)
        across = (turned.imag - radius * angles - points[:, 2:] * np.tan(helix)) * np.cos(helix)
        x, y = abs(across % (3 * np.pi) - 1.5 * np.pi), radius - turned.real
        return shapely.distance(edge, shapely.points(x, y)) * np.where(shapely.contains_xy(metal, x, y), -1, 1)

    assert len(points) > 50
    assert abs(nearest_approach(distance, -np.angle(plan), 0.6, 61)).max() < 2e-4


@pytest.mark.parametrize("seed", seeds(1, 8))
def test_pairs_turn_with_just_their_backlash(seed):
    rng = np.random.default_rng(seed)
    teeth, helix, backlash = (
        rng.integers(13, 26, 2).tolist(),
        rng.uniform(12, 20) * (-1) ** seed,
        [0.18, 0, 0.3][seed % 3],
    )
    arcs = {"convex_radius": rng.uniform(1, 1.3)}
    gears = {"teeth": teeth[0]}, {"teeth": teeth[1]}
    design = geomgen.build(pair(*gears, helix_angle=helix, backlash=backlash, novikov=arcs, mesh_tolerance=0.02))
    assert 1 / speed(design, "wheel") == approx(design.results["ratio"]) == -teeth[1] / teeth[0]
    assert_meshes(design, "wheel", "pinion", backlash / (3 * teeth[1]), 1.3 * teeth[1])


@pytest.mark.parametrize(
    "keys",
    [
        {"pressure_angle": 25},
        {"addendum": 0.8},
        {"dedendum": 1},
        {"root_radius": 0.3},
        {"backlash": 0.1},
        {"novikov": {"convex_radius": 1.2}},
        {"novikov": {"concave_radius": 1.35}},
        {"novikov": {"convex_offset": 0.4}},
        {"novikov": {"concave_offset": 0.51}},
    ],
)
def test_each_figure_changes_the_teeth(keys):
    usual, changed = (geomgen.build(pair(face_width=1, **more)).mesh("pinion").volume for more in ({}, keys))
    assert abs(changed - usual) > 0.01


def test_a_narrow_face_loses_contact():
    assert warned(geomgen.build(pair(face_width=20)), "contact_lost").fixes == [{"face_width": 41.9}]
    fixes = warned(geomgen.build(pair({"face_width": 38}, face_width=40)), "low_overlap_ratio").fixes
    assert fixes == [{"pinion.face_width": 41.9, "face_width": 41.9}]
    assert not geomgen.build(pair(face_width=41.9)).warnings


@pytest.mark.parametrize(
    ("spec", "code", "key"),
    [
        (pair(helix_angle=0), "helix_angle_too_small", "helix_angle"),
        (pair({"teeth": 6}), "undercut", "pinion.teeth"),
        (pair({"profile_shift": 0.3}), "unused_key", "pinion.profile_shift"),
        (pair(wheel={"internal": True}), "unused_key", "wheel.internal"),
        (pair(shaft_angle=90), "unused_key", "shaft_angle"),
        (pair(trace="arc"), "conflicting_keys", "trace"),
        (pair({"root_radius": 0.7}), "root_radius_too_large", "pinion.root_radius"),
        (pair(addendum=0.3), "no_contact", "addendum"),
        (pair(addendum=1, dedendum=1), "root_interference", "addendum"),
        (pair(backlash=5), "pointed_tips", "backlash"),
        (pair(novikov={"concave_radius": 1}), "concave_radius_too_small", "novikov.concave_radius"),
        (pair(novikov={"convex_offset": 0.2}), "arcs_do_not_join", "novikov.convex_offset"),
        (
            pair(novikov={"convex_offset": 0.39, "concave_offset": 0.7}),
            "concave_offset_too_large",
            "novikov.concave_offset",
        ),
        (pair(profile="involute", novikov={"convex_radius": 1.2}), "unused_key", "novikov"),
    ],
)
def test_refusals(spec, code, key):
    refused(spec, code, key)
