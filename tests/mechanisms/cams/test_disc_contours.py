"""Followers pushed against the exported contours give back the law."""

import json

import ezdxf
import numpy as np
import pytest
from OCP.BRepAdaptor import BRepAdaptor_Curve
from pytest import approx

import geomgen
from geomgen.geometry.pose import rotation
from geomgen.mechanisms.cams.discs import lay_out
from geomgen.mechanisms.cams.limits import corner_error
from geomgen.mechanisms.cams.motion import read_motion
from geomgen.mechanisms.cams.specs import DiscCam
from geomgen.reading.specs import read_spec
from tests.support.cams import FIRST_HALVES, evenly, lift_at, pushed_arm, pushed_stem, segments, two_dwells
from tests.support.files import assert_sound, dxf_vertices, read_dxf, read_step
from tests.support.motion import nudged_check

MICRON = 1e-3
ANGLES = np.arange(0.4, 360, 1.7)
RADII = {"roller": 10, "knife": 0, "flat": None}


def exported(folder, formats="dxf", **keys):
    rolls = {"roller_diameter": 20} if keys.get("follower", "roller") == "roller" else {}
    geomgen.build(DiscCam(**{"base_radius": 40} | rolls | keys)).export(folder, formats, check=False)


def contour(folder, name="cam", index=0):
    return evenly(read_dxf(folder / f"{name}.dxf", 501)[index], 500)


def step_contour(folder):
    fractions = np.linspace(0, 1, 1000)
    edges = [BRepAdaptor_Curve(edge.wrapped) for edge in read_step(folder / "cam.step").faces("<Z").Edges()]
    spans = [(edge, edge.FirstParameter() * (1 - fractions) + edge.LastParameter() * fractions) for edge in edges]
    points = np.array([complex(*edge.Value(at).Coord()[:2]) for edge, span in spans for at in span])
    points = points[np.angle(points).argsort()]
    return evenly(np.r_[points, points[0]])


def turned(points, clockwise=False, angles=ANGLES):
    """In the fixed frame; a clockwise mechanism is mirrored back."""
    sense = -1 if clockwise else 1
    placed = (points * np.exp(1j * sense * angle) for angle in np.radians(angles))
    return (-one.conj() if clockwise else one for one in placed)


def stem_error(points, motion, radius, offset=0, clockwise=False, pulled=False, angles=ANGLES):
    rest = 40 if radius is None else np.sqrt((40 + radius) ** 2 - offset**2)
    heights = [pushed_stem(one, offset, radius, pulled) for one in turned(points, clockwise, angles)]
    return abs(np.array(heights) - rest - lift_at(motion, angles)).max()


@pytest.mark.parametrize("law", [law for law in FIRST_HALVES if law != "constant_velocity"])
@pytest.mark.parametrize("follower", RADII)
def test_a_stem_gives_back_each_law(tmp_path, law, follower):
    clockwise, motion = len(law) % 2 == 0, two_dwells(15, law)
    exported(tmp_path, follower=follower, motion=motion, offset=5, clockwise=clockwise)
    assert stem_error(contour(tmp_path), motion, RADII[follower], 5, clockwise) < MICRON


@pytest.mark.parametrize("follower", RADII)
@pytest.mark.parametrize(("clockwise", "leading"), [(False, False), (False, True), (True, False), (True, True)])
def test_an_arm_gives_back_the_law(tmp_path, follower, clockwise, leading):
    radius, motion = RADII[follower], two_dwells(10 if follower == "flat" else 20, "modified_sine", "polynomial_345")
    arm = {"offset": 5} if follower == "flat" else {"arm_length": 70}
    exported(
        tmp_path, follower=follower, motion=motion, pivot_distance=90, clockwise=clockwise, leading_arm=leading, **arm
    )
    rest = np.arcsin(35 / 90) if radius is None else np.arccos((90**2 + 70**2 - (40 + radius) ** 2) / (2 * 90 * 70))
    found = [
        pushed_arm(one.conj() if leading else one, 90, 70, radius, 5) for one in turned(contour(tmp_path), clockwise)
    ]
    assert abs(found - rest - np.radians(lift_at(motion, ANGLES))).max() * 70 < MICRON


@pytest.mark.parametrize("follower", RADII)
def test_the_solid_gives_back_the_law_and_its_dwells_are_cylinders(tmp_path, follower):
    motion = two_dwells(20, "cycloidal", "modified_trapezoid")
    exported(tmp_path, "step,dxf", follower=follower, motion=motion)
    assert stem_error(step_contour(tmp_path), motion, RADII[follower]) < MICRON
    dwells = read_step(tmp_path / "cam.step").faces("%CYLINDER").Faces()
    assert sorted(face.edges("%CIRCLE").Edges()[0].radius() for face in dwells) == approx([40, 60])


def test_a_steep_flank_is_fitted_closer_for_the_lift_that_it_magnifies(tmp_path):
    motion = segments(("cycloidal", 40, 30), ("dwell", 140), ("cycloidal", 40, -30), ("dwell", 140))
    exported(tmp_path, follower="knife", motion=motion)
    assert stem_error(contour(tmp_path), motion, 0, angles=np.arange(0.05, 40, 0.2)) < MICRON


def test_a_dwell_is_one_arc_in_the_dxf(tmp_path):
    exported(tmp_path, motion=two_dwells())
    (polyline,) = ezdxf.readfile(tmp_path / "cam.dxf").modelspace()
    turns = sorted(np.degrees(4 * np.arctan(bulge)) for _, _, bulge in dxf_vertices(polyline))
    assert turns[-2:] == approx([50, 70])


def test_both_walls_of_a_groove_give_back_the_law(tmp_path):
    exported(tmp_path, form="groove", motion=two_dwells(), clearance=0.06, offset=-4)
    assert stem_error(contour(tmp_path, index=2), two_dwells(), 10.03, -4) < MICRON
    assert stem_error(contour(tmp_path, index=1), two_dwells(), 10.03, -4, pulled=True) < MICRON


def test_the_return_cam_holds_a_yoke_and_a_rocker_to_the_law(tmp_path):
    motion, lift = two_dwells(20, "cycloidal", "harmonic"), lift_at(two_dwells(20, "cycloidal", "harmonic"), ANGLES)
    exported(tmp_path, form="conjugate", motion=motion, offset=5)
    below = [pushed_stem(one.conj(), 5, 10) for one in turned(contour(tmp_path, "return_cam"))]
    assert abs(below - np.sqrt(50**2 - 25) - (20 - lift)).max() < MICRON
    exported(tmp_path, form="conjugate", motion=motion, pivot_distance=90, arm_length=70)
    below = [pushed_arm(one.conj(), 90, 70, 10) for one in turned(contour(tmp_path, "return_cam"))]
    assert abs(below - np.arccos((90**2 + 70**2 - 50**2) / (2 * 90 * 70)) - np.radians(20 - lift)).max() * 70 < MICRON


def test_constant_velocity_is_kept_but_at_the_corners_that_the_warning_sizes(tmp_path):
    motion = two_dwells(20, "constant_velocity")
    exported(tmp_path, follower="knife", motion=motion)
    assert stem_error(contour(tmp_path), motion, 0) < MICRON
    exported(tmp_path, motion=motion)
    points, away = contour(tmp_path), ANGLES[(abs(ANGLES - 120) > 1) & (abs(ANGLES - 170) > 1)]
    assert stem_error(points, motion, 10, angles=np.r_[away, 0, 290]) < MICRON
    spec = DiscCam(roller_diameter=20, motion=motion)
    (disc,) = lay_out(spec, read_motion(spec, False).program, 40, 0)
    warned_error = corner_error(spec, disc.samples.pressure_angle)
    assert 0.01 < stem_error(points, motion, 10, angles=np.array([120.0])) < warned_error
    (problem,) = json.loads((tmp_path / "report.json").read_text())["problems"]
    assert problem["code"] == "velocity_jump"


def test_a_cam_from_measured_lifts_gives_them_back(tmp_path):
    at = np.arange(0, 360, 3.0)
    exported(tmp_path, lifts=np.c_[at, lift_at(two_dwells(), at).round(5)].tolist())
    assert stem_error(contour(tmp_path), two_dwells(), 10) < MICRON


def test_the_motion_and_the_table_cover_the_turn_from_the_first_segment(tmp_path):
    motion = segments(("cycloidal", 100.5, 20), ("harmonic", 259.5, -20))
    exported(tmp_path, "csv", motion=motion, offset=5)
    written = json.loads((tmp_path / "motion.json").read_text())
    angles, poses = (
        np.array(written["input_angles"]),
        {one["name"]: np.array(one["poses"]) for one in written["instances"]},
    )
    assert (angles[0], angles[-1]) == (0, 360)
    assert poses["cam"] == approx(rotation(np.radians(angles)), abs=1e-9)
    assert poses["roller"][:, 1, 3] == approx(np.sqrt(50**2 - 25) + lift_at(motion, angles))
    table = np.genfromtxt(tmp_path / "cam.csv", delimiter=",", names=True)
    assert table["lift"] == approx(lift_at(motion, table["angle"]), abs=1e-8)


@pytest.mark.parametrize(
    "arguments",
    [
        "disc_cam",
        "flat_follower_cam",
        "conjugate_cam",
        *(pytest.param(name, marks=pytest.mark.exhaustive) for name in ("swinging_cam", "groove_cam", "measured_cam")),
        "groove_cam motion[1].law=constant_velocity clockwise=true clearance=0",
        "conjugate_cam arm_length= pivot_distance= arm.bore= offset=4 cam.hub_length=20",
        "swinging_cam follower=knife roller_diameter= leading_arm=true",
        "flat_follower_cam pivot_distance=120 offset=-6 motion[1].lift=8 motion[3].lift=-8 clockwise=true",
    ],
)
def test_the_files_are_sound_and_the_follower_runs(tmp_path, arguments):
    template, *overrides = arguments.split()
    report = geomgen.build(read_spec(template, overrides)).export(tmp_path)
    assert_sound(tmp_path, report)
    assert report["check"]["verdict"] == "contact"
    assert overrides or not report["warnings"]


@pytest.mark.parametrize("template", ["disc_cam", "flat_follower_cam"])
@pytest.mark.parametrize("sense", [-1, 1])
def test_a_cam_out_of_phase_collides(template, sense):
    assert nudged_check(read_spec(template), "cam", rotation(sense * 0.005))["verdict"] == "collision"
