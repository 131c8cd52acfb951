"""The exported parts, run through the turn."""

import json
from dataclasses import replace

import ezdxf
import numpy as np
import pytest
import shapely
from pytest import approx

import geomgen
from geomgen.check.mechanism import check_mechanism
from geomgen.geometry.pose import rotation
from geomgen.mechanisms import calculate
from geomgen.mechanisms.geneva.specs import Geneva
from geomgen.meshes.convert import to_manifold
from tests.support.files import assert_sound, dxf_vertices, face_points, read_dxf, read_step
from tests.support.mechanisms import altered

CLEARANCE = 0.05


def spec(form, slots, **keys):
    return Geneva(form=form, slots=slots, **{"center_distance": 100, "clearance": CLEARANCE} | keys)


def spread(usual, everything):
    return [*usual, *(pytest.param(*case, marks=pytest.mark.exhaustive) for case in everything if case not in usual)]


def cross_angle(form, slots, pins, crank):
    """From where the pin is: the slot points at it, or else stands where the pin left it."""
    half, inward = np.pi / slots, -1 if form == "internal" else 1
    entry = np.pi / 2 - inward * half
    crank = np.clip((crank + np.pi / pins) % (2 * np.pi / pins) - np.pi / pins, -entry, entry)
    return np.angle(np.sin(half) * np.exp(1j * crank) - inward)


@pytest.mark.parametrize(
    ("form", "slots", "pins"),
    spread(
        [
            *(("external", slots, 1) for slots in (3, 4, 6, 11, 24)),
            ("external", 3, 5),
            ("external", 8, 2),
            *(("internal", slots, 1) for slots in (3, 6, 24)),
        ],
        [
            (form, slots, pins)
            for form, pins in (("external", 1), ("external", 2), ("internal", 1))
            for slots in range(3, 25)
        ],
    ),
)
def test_the_contours_keep_the_clearance_through_the_turn_and_no_more(tmp_path, form, slots, pins):
    geomgen.build(spec(form, slots, pins=pins)).export(tmp_path, "dxf", check=False)
    driver, cross = read_dxf(tmp_path / "driver.lock.dxf", 200), read_dxf(tmp_path / "cross.dxf", 120)
    rings = [np.c_[points.real, points.imag] for points in cross]
    metal, center = shapely.Polygon(rings[0], rings[1:]), 100 if form == "external" else -100
    shapely.prepare(metal)

    def seen_from_cross(crank, nudge=0):
        back = np.exp(-1j * (cross_angle(form, slots, pins, crank) + nudge))
        placed = ((points * np.exp(1j * crank) - center) * back for points in driver)
        return shapely.MultiPolygon([shapely.Polygon(np.c_[points.real, points.imag]) for points in placed])

    for crank in np.radians(np.arange(0, 360 / pins, 1.0)):
        assert not shapely.dwithin(metal, seen_from_cross(crank), CLEARANCE - 0.005)
    for crank in (0, 0.3, np.pi / pins):
        assert shapely.dwithin(metal, seen_from_cross(crank), CLEARANCE + 0.005)
        assert all(metal.intersects(seen_from_cross(crank, nudge)) for nudge in (-0.012, 0.012))


@pytest.mark.parametrize(
    ("form", "slots"),
    spread(
        [("external", 4), ("internal", 5), ("spherical", 3)],
        [("spherical", slots) for slots in range(3, 25)],
    ),
)
def test_the_parts_run_clear_and_collide_when_the_cross_is_nudged(form, slots):
    given = spec(form, slots, center_distance=40, mesh_tolerance=0.02)
    mechanism, design = calculate(given), geomgen.build(given)
    assert check_mechanism(mechanism, 0.02)["verdict"] == "clear"
    driver, cross = (to_manifold(design.mesh(name)) for name in ("driver", "cross"))
    for angle in (0, 0.5, np.pi):
        first, second = (one.poses(np.array([angle]))[0] for one in mechanism.instances)
        shared = [
            (driver.transform(first[:3]) ^ cross.transform((second @ rotation(nudge))[:3])).volume()
            for nudge in (-0.02, 0, 0.02)
        ]
        assert [volume > 1e-3 for volume in shared] == [True, False, True]


def test_the_check_reports_a_cross_out_of_place():
    mechanism = calculate(spec("external", 4, center_distance=40))
    driver, cross = mechanism.instances
    nudged = replace(cross, motion=lambda angles: cross.motion(angles) @ rotation(0.01))
    assert check_mechanism(altered(mechanism, instances=[driver, nudged]), 0.01)["verdict"] == "collision"


def test_the_lock_of_a_crank_of_fifty_clears_through_the_turn():
    check = geomgen.build(Geneva(slots=4, crank_radius=50, pin_diameter=6)).check()
    assert (check["verdict"], check["pairs"][0]["gap"]) == ("clear", approx(CLEARANCE, abs=0.01))


@pytest.mark.parametrize("template", ["geneva", "internal_geneva", "spherical_geneva"])
def test_the_files_are_sound_and_exact(tmp_path, template):
    report = geomgen.build(template).export(tmp_path, check=False)
    assert_sound(tmp_path, report)
    assert report["warnings"] == []
    assert {"driver.crank.dxf", "driver.lock.dxf", "cross.csv"} <= {path.name for path in tmp_path.iterdir()}
    for name in ("driver", "cross"):
        assert {face.geomType() for face in read_step(tmp_path / f"{name}.step").Faces()} <= {
            "PLANE",
            "CYLINDER",
            "SPHERE",
        }
    written = json.loads((tmp_path / "motion.json").read_text())
    assert written["input_angles"][:: len(written["input_angles"]) - 1] == [0, 360]
    poses = np.array(written["instances"][1]["poses"])
    assert abs(np.diff(np.unwrap(np.arctan2(poses[:, 1, 0], poses[:, 0, 0])))).sum() == approx(
        np.radians(report["results"]["index_angle"])
    )


def test_a_cross_is_six_lines_and_arcs_to_a_slot(tmp_path):
    geomgen.build(spec("external", 5)).export(tmp_path, "dxf", check=False)
    (outline,) = ezdxf.readfile(tmp_path / "cross.dxf").modelspace()
    assert len(dxf_vertices(outline)) == 6 * 5


def test_every_slot_and_seat_of_a_spherical_cross_is_cut(tmp_path):
    design = geomgen.build(spec("spherical", 5, pin_diameter=12))
    faces = design.solid("cross").faces("%CYLINDER").Faces()
    half, seat = np.pi / 5, design.results["driver"]["lock_diameter"] / 2 + CLEARANCE
    ends = [(rotation(2 * half * index)[:3, :3] @ [np.cos(half), 0, np.sin(half)], 6.05) for index in range(5)]
    seats = [(rotation(half * (2 * index + 1))[:3, 0], seat) for index in range(5)]
    points = [face_points(face, 5) for face in faces]
    for axis, radius in ends + seats:
        assert any(
            abs(np.linalg.norm(np.cross(on, axis), axis=1) - radius).max() < 1e-6 and (on @ axis).min() > 0
            for on in points
        )
