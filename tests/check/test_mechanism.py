"""The check in motion, on mechanisms of plain shapes whose answers are known."""

import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

import geomgen
from geomgen.check import Criteria
from geomgen.check.bodies import Placed
from geomgen.check.engine import check_placed
from geomgen.check.mechanism import check_mechanism, part_bodies
from geomgen.geometry.contour import Loop, arc, disc, hole, polyline
from geomgen.geometry.pose import IDENTITY, rotation, translation
from geomgen.geometry.shape import Boolean, Shape, plate, revolve
from geomgen.meshes.build import build_mesh
from geomgen.model.assembly import Instance
from tests.support.mechanisms import mechanism_from
from tests.support.motion import nudged_check

TURN = np.radians(np.arange(0, 361, 30))


def body_of(part):
    return part_bodies({"": part}, 0.01, "", lambda _: None)[""]


def block(x, y, z):
    """Centered on the origin."""
    corners = [complex(x * i, y * j) / 2 for i, j in ((-1, -1), (1, -1), (1, 1), (-1, 1), (-1, -1))]
    return plate([Loop(polyline(*corners))], -z / 2, z / 2)


def ring(outer, inner, height=10):
    return plate([disc(outer), hole(inner)], -height / 2, height / 2)


def rod(radius, height=30):
    return plate([disc(radius)], -height / 2, height / 2)


def ball(radius):
    return Shape(revolve([arc(0, radius, -np.pi / 2, np.pi / 2)]))


def mechanism(fixed, moving, motion, flex=None):
    motion = motion if callable(motion) else lambda _, pose=motion: pose
    instances = [Instance("fixed", "fixed", lambda _: IDENTITY), Instance("moving", "moving", motion, flex)]
    return mechanism_from({"fixed": fixed, "moving": moving}, instances, TURN)


def only_pair(*arguments):
    check = check_mechanism(mechanism(*arguments), 0.01)
    (pair,) = check["pairs"]
    assert check["verdict"] == pair["verdict"]
    assert "note" not in pair and "warnings" not in check
    assert pair["depth"] <= pair["bound"] and (pair["verdict"] == "collision" or pair["bound"] <= 0.1)
    return pair


def test_a_cube_buried_in_the_wall_of_a_ring_collides():
    pair = only_pair(ring(30, 20), block(2, 2, 2), lambda angles: rotation(angles) @ translation(25))
    assert pair["verdict"] == "collision"
    assert pair["volume"] == pytest.approx(8)
    assert pair["depth"] == pytest.approx(6, rel=0.03)
    assert np.hypot(*pair["point"][:2]) == pytest.approx(25, abs=1)


@pytest.mark.parametrize("foil", [block(2, 2, 0.004), block(40, 2, 0.004), ball(0.003)])
def test_a_part_thinner_than_the_tolerance_collides_when_buried_or_run_through(foil):
    pair = only_pair(block(10, 10, 10), foil, IDENTITY)
    assert pair["verdict"] == "collision"
    assert pair["depth"] == pytest.approx(5, abs=0.05)


def test_a_part_in_the_very_place_of_its_twin_collides():
    pair = only_pair(ring(30, 20), ring(30, 20), IDENTITY)
    assert (pair["verdict"], pair["volume"]) == ("collision", pytest.approx(np.pi * 500 * 10, rel=0.01))


@pytest.mark.parametrize(
    ("gap", "verdict"),
    [(0, "contact"), (0.007, "contact"), (-0.007, "contact"), (0.013, "clear"), (-0.013, "collision")],
)
def test_a_cube_on_a_block(gap, verdict):
    pair = only_pair(block(50, 50, 10), block(4, 4, 4), lambda angles: rotation(angles) @ translation(9, 0, 7 + gap))
    assert pair["verdict"] == verdict
    assert pair["gap"] - pair["depth"] == pytest.approx(gap, abs=3e-4)
    assert pair["volume"] == pytest.approx(-16 * gap if verdict == "collision" else 0)


@pytest.mark.parametrize("radius", [1, 10, 250])
@pytest.mark.parametrize(("gap", "verdict"), [(0, "contact"), (0.02, "clear"), (-0.02, "collision")])
def test_a_shaft_in_a_bore(radius, gap, verdict):
    pair = only_pair(ring(2 * radius, radius), rod(radius - gap), rotation)
    assert pair["verdict"] == verdict
    assert pair["gap"] - pair["depth"] == pytest.approx(gap, abs=0.003)


@pytest.mark.parametrize(("gap", "verdict"), [(0, "contact"), (0.02, "clear"), (-0.02, "collision")])
def test_a_ball_that_rolls_in_a_ring(gap, verdict):
    pair = only_pair(ring(30, 20), ball(3), lambda angles: rotation(angles) @ translation(17 - gap))
    assert pair["verdict"] == verdict
    assert pair["gap"] - pair["depth"] == pytest.approx(gap, abs=0.003)


@pytest.mark.parametrize("pin", [rod(1), ball(1)])
@pytest.mark.parametrize("gap", [0.7, 0.3, -0.1])
def test_the_worst_angle_is_found_between_the_samples(pin, gap):
    """A pin swings past a post at 41 degrees, and is millimeters from it at every listed angle."""
    post = rotation(np.radians(-41))
    pair = only_pair(rod(1), pin, lambda angles: translation(-52 - gap) @ post @ rotation(angles) @ translation(50))
    assert pair["gap"] - pair["depth"] == pytest.approx(gap, abs=0.006)
    assert pair["input_angle"] == pytest.approx(41, abs=0.2)


def test_a_wide_gap_inside_a_ring_is_found_between_the_samples():
    pair = only_pair(
        ring(300, 200), rod(50), lambda angles: translation(10) @ rotation(angles - 0.7) @ translation(135)
    )
    assert (pair["gap"], pair["input_angle"]) == (pytest.approx(5, abs=0.08), pytest.approx(40, abs=8))


def test_a_steady_gap_does_not_hide_a_passing_blow():
    """An arm sweeps 0.1 above a table, and clips a stud on it between two listed angles."""
    table = replace(block(120, 120, 2), joins=[Boolean(rod(0.5, 3), rotation(0.72) @ translation(50, 0, 0.5))])
    pair = only_pair(table, block(1, 1, 2), lambda angles: rotation(angles) @ translation(50, 0, 2.1))
    assert pair["verdict"] == "collision"
    assert pair["input_angle"] == pytest.approx(np.degrees(0.72), abs=1.2)


@pytest.mark.parametrize(("gap", "clearance"), [(0.04, 0.1), (-0.04, 0)])
def test_a_stud_is_followed_past_the_surfaces_that_slide_in_a_hinge(gap, clearance):
    """A shaft turns 0.2 from its bore. Above the bore, its lobe swings past a stud."""
    sleeve = replace(ring(30, 5.2), joins=[Boolean(rod(1, 10), rotation(2.0) @ translation(20, 0, 5))])
    shaft = replace(rod(5), joins=[Boolean(rod(8, 2), translation(11 - gap, 0, 8))])
    placed = [
        Placed(name, body_of(part), motion, TURN)
        for name, part, motion in (("sleeve", sleeve, lambda _: IDENTITY), ("shaft", shaft, rotation))
    ]
    (pair,) = check_placed(placed, Criteria(clearance=clearance))["pairs"]
    assert pair["verdict"] == "collision"
    assert pair["gap"] - pair["depth"] == pytest.approx(gap, abs=0.006)
    assert pair["input_angle"] == pytest.approx(np.degrees(2), abs=0.5)


@pytest.mark.parametrize("gap", [0.04, -0.04])
def test_a_rod_that_wobbles_on_a_ball_joint_meets_the_rim_of_its_socket(gap):
    """It leans most at 100 degrees, and about no one axis."""
    reach = np.hypot(8, 5)
    most = np.arctan2(8, 5) - np.arcsin((2 + gap) / reach)

    def wobble(angles):
        return rotation(angles) @ rotation(most * (3 + np.cos(angles - np.radians(100))) / 4, (0, 1, 0))

    pair = only_pair(ring(30, 8), rod(2, 40), wobble)
    assert pair["gap"] - pair["depth"] == pytest.approx(gap, abs=0.006)


def test_a_part_that_flexes_is_checked_in_the_shape_that_it_runs_in():
    def oval(points, angle):
        return points * [1 + 0.1 * np.sin(angle / 2), 1, 1]

    assert only_pair(ring(30, 20), rod(19), IDENTITY)["verdict"] == "clear"
    pair = only_pair(ring(30, 20), rod(19), IDENTITY, oval)
    assert (pair["verdict"], pair["input_angle"]) == ("collision", 180)
    assert pair["depth"] == pytest.approx(0.9, abs=0.01)


def test_a_check_that_would_fill_the_memory_is_refused_with_a_tolerance_that_works(monkeypatch):
    parts = mechanism(ring(40, 20), ball(19), rotation)
    triangles = sum(len(body_of(part).triangles) for part in parts.shapes.values())
    monkeypatch.setattr("geomgen.check.mechanism.memory", lambda: 1200 * triangles)
    assert check_mechanism(parts, 0.01)["verdict"] == "clear"
    monkeypatch.setattr("geomgen.check.mechanism.memory", lambda: 800 * triangles)
    with pytest.raises(geomgen.SpecError) as refusal:
        check_mechanism(parts, 0.01)
    assert (refusal.value.code, refusal.value.fixes) == ("not_enough_memory", [{"mesh_tolerance": 0.02}])
    assert check_mechanism(parts, 0.02)["verdict"] == "clear"


def test_a_mesh_of_too_many_triangles_is_refused_with_a_tolerance_that_works(monkeypatch):
    monkeypatch.setattr("geomgen.meshes.spacing.MAX_TRIANGLES", 2000)
    with pytest.raises(geomgen.SpecError) as refusal:
        build_mesh(ball(20), 0.01)
    assert (refusal.value.code, refusal.value.key) == ("too_many_triangles", "mesh_tolerance")
    assert build_mesh(ball(20), refusal.value.fixes[0]["mesh_tolerance"]).is_volume


def test_a_check_of_too_many_triangles_is_refused_with_a_tolerance_for_the_check(monkeypatch):
    monkeypatch.setattr("geomgen.meshes.spacing.MAX_TRIANGLES", 2000)
    monkeypatch.setattr("geomgen.workers.running.in_worker", lambda: True)
    with pytest.raises(geomgen.SpecError) as refusal:
        part_bodies({"ball": ball(20)}, 0.01, "tolerance", lambda _: None)
    assert (refusal.value.code, refusal.value.key) == ("too_many_triangles", "tolerance")
    assert part_bodies({"ball": ball(20)}, refusal.value.fixes[0]["tolerance"], "tolerance", lambda _: None)


def test_parts_that_stay_far_apart_are_left_out():
    assert check_mechanism(mechanism(rod(1), rod(1), translation(9)), 0.01) == {"verdict": "clear", "pairs": []}


@pytest.mark.parametrize("way", [1, -1])
def test_gears_without_backlash_touch_and_collide_when_one_is_nudged(way):
    spec = geomgen.GearPair(module=2, face_width=8, backlash=0, pinion={"teeth": 19}, wheel={"teeth": 30})
    assert nudged_check(spec, "pinion", IDENTITY)["verdict"] == "contact"
    (pair,) = nudged_check(spec, "pinion", rotation(way * 0.002))["pairs"]
    assert pair["verdict"] == "collision"
    assert pair["depth"] == pytest.approx(0.002 * 19 * np.cos(np.radians(20)), abs=0.005)


def test_the_check_in_motion_needs_no_kernel():
    code = "import sys, geomgen.workers.serving as s; s._serving = True\n"  # so that the jobs run in that process
    code += "import geomgen; geomgen.build('rack_and_pinion').check(); sys.exit('OCP' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


def test_a_disc_that_spins_off_its_center_is_not_taken_for_a_round_part():
    pair = only_pair(block(4, 4, 4), plate([disc(5, 1)], -1, 1), lambda angles: translation(7.9) @ rotation(angles))
    assert (pair["depth"], pair["input_angle"]) == (pytest.approx(0.1, abs=0.004), pytest.approx(180, abs=5))
