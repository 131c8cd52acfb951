import numpy as np
import pytest
from pytest import approx

import geomgen
from geomgen.geometry.pose import IDENTITY, rotation, translation
from geomgen.meshes.convert import to_manifold
from tests.support.declarations import faults
from tests.support.linkages import assert_exact_derivatives, four_bar, mechanism_of, poses, transfer
from tests.support.motion import nudged_check
from tests.support.problems import warned

TURN = np.arange(0, 361, 3.0)


def rssr(crank=15, coupler=70, rocker=40, offsets=(40, 50), **keys):
    arms = {"crank": {"length": crank, "offset": offsets[0]}, "rocker": {"length": rocker, "offset": offsets[1]}}
    return {"kind": "rssr", "shaft_distance": 10, "coupler": coupler, **arms, **keys}


def hooke(**keys):
    return geomgen.build({"kind": "hooke_joint", "angle": 30, **keys})


def test_the_rssr():
    design = geomgen.build("rssr")
    assert (transfer(design, 60)[0], design.results["swing"]) == approx((84.551, 66.089), abs=5e-4)
    assert (design.results["mobility"], design.results["redundant_constraints"]) == (2, 0)
    assert design.results["counting"]["idle_freedoms"] == 1


@pytest.mark.parametrize("branch", [1, -1])
def test_its_balls_are_where_the_closed_form_puts_them_and_in_their_sockets(branch):
    design, phi, al = geomgen.build(rssr(shaft_angle=80, branch=branch)), np.radians(TURN), np.radians(80)
    x, y = 40 * np.cos(al) - 15 * np.cos(phi) * np.sin(al), 40 * np.sin(al) + 15 * np.cos(phi) * np.cos(al)
    z = 10 + 15 * np.sin(phi)
    psi = np.arctan2(z, y) + branch * np.arccos(((x - 50) ** 2 + y**2 + z**2 + 40**2 - 70**2) / 80 / np.hypot(y, z))
    for stud, along, expected in (
        ("crank_stud", 0, np.c_[x, y, z]),
        ("rocker_stud", 70, np.c_[0 * x + 50, 40 * np.cos(psi), 40 * np.sin(psi)]),
    ):
        assert poses(design, stud, TURN)[:, :3, 3] == approx(expected)
        assert (poses(design, "coupler", TURN) @ [0, 0, along, 1])[:, :3] == approx(expected)


def test_five_positions_give_back_its_dimensions():
    phi = np.radians([0, 50, 130, 200, 290])
    psi, al = geomgen.build(rssr(shaft_angle=80)).output.function(phi).position, np.radians(80)
    factors = np.c_[np.ones(5), np.cos(phi), np.sin(phi), -np.cos(psi), -np.sin(psi)]
    found = np.linalg.solve(factors, np.cos(al) * np.cos(phi) * np.cos(psi) + np.sin(phi) * np.sin(psi))
    assert found[1:] == approx([50 * np.sin(al) / 40, 10 / 40, 40 * np.sin(al) / 15, 10 / 15])


def test_with_parallel_shafts_it_is_the_plane_four_bar():
    design = geomgen.build(rssr(30, 90, 70, (0, 0), shaft_angle=0, shaft_distance=100))
    plane = geomgen.build(four_bar()).results
    assert (design.results["swing"], design.results["time_ratio"]) == approx((plane["swing"], plane["time_ratio"]))
    assert design.results["transmission_angle"] == approx([plane["transmission_angle"][0], 90])
    assert len(design.warnings) == 0


def test_an_rssr_that_cannot_turn_names_the_coupler_that_can():
    design = geomgen.build(rssr(coupler=95))
    cure = warned(design, "limited_rotation").fixes[0]["coupler.length"]
    assert np.ptp(design.results["input_range"]) < 360
    assert geomgen.build(rssr(coupler=cure)).results["input_range"] == [0, 360]


def shared_volume(design, stud, angle, nudge=IDENTITY):
    """Of a stud and the coupler."""
    (part,) = (instance.part for instance in mechanism_of(design).instances if instance.name == stud)
    pose = np.linalg.inv(poses(design, "coupler", angle)[0]) @ poses(design, stud, angle)[0] @ nudge
    return (to_manifold(design.mesh("coupler")) ^ to_manifold(design.mesh(part)).transform(pose[:3])).volume()


def test_keyed_arms_and_skew_forks_are_declared():
    keyed = rssr(shaft_angle=80, branch=-1)
    keyed["rocker"] |= {"bore": 10, "keyway": True, "hub_length": 5}
    assert faults(geomgen.build(keyed)) == []
    assert faults(hooke(double=True, second_angle=12, plane_angle=70, phase=25)) == []


def test_a_socket_holds_its_ball():
    design = geomgen.build("rssr")
    assert shared_volume(design, "crank_stud", 0) == 0
    assert shared_volume(design, "crank_stud", 0, translation(z=0.5)) > 1


def test_a_stud_that_leans_further_than_it_was_made_for_strikes_its_socket():
    design = geomgen.build(rssr(input_range=[0, 10]))
    assert shared_volume(design, "crank_stud", 5) == 0
    assert shared_volume(design, "crank_stud", 5, rotation(np.radians(10), (1, 0, 0))) > 0.01


def test_the_hooke_joint():
    design = hooke()
    assert transfer(design, 60)[:2] == [approx(63.435, abs=5e-4), approx(0.92376, abs=5e-6)]
    cosine = np.cos(np.radians(30))
    assert design.results["speed_range"] == approx([cosine, 1 / cosine])
    assert design.results["unevenness"] == approx(2 * np.degrees(np.arctan((1 - cosine) / (2 * cosine**0.5))))
    assert (design.results["mobility"], design.results["redundant_constraints"]) == (1, 3)
    assert_exact_derivatives(design, TURN)


@pytest.mark.parametrize("plane_angle", [0, 180, 50])
def test_two_joints_cancel(plane_angle):
    design = hooke(double=True, plane_angle=plane_angle)
    assert design.output.at(TURN)["position"] == approx(TURN, abs=1e-9)
    between = np.degrees(np.arccos(-poses(design, "output_yoke", 0)[0, 2, 2].clip(-1, 1)))
    assert between == approx({0: 0, 180: 60}.get(plane_angle, 24.4), abs=0.05)


def test_middle_forks_set_across_each_other_square_the_unevenness():
    assert hooke(double=True, phase=90).results["speed_range"] == approx([0.75, 1 / 0.75])


def test_every_fork_stays_on_its_pins():
    design = hooke(double=True, second_angle=12, plane_angle=70, phase=25, length=100)
    middle = poses(design, "middle_shaft", TURN)
    forks = {
        "block_1": (poses(design, "input_yoke", TURN), middle),
        "block_2": (middle @ translation(z=100) @ rotation(np.radians(25)), poses(design, "output_yoke", TURN)),
    }
    for name, pair in forks.items():
        block = poses(design, name, TURN)
        assert np.linalg.det(block) == approx(1)
        for axis, fork in enumerate(pair):
            assert fork[:, :3, 3] == approx(block[:, :3, 3])
            assert abs((fork[:, :3, 1] * block[:, :3, axis]).sum(1)) == approx(1)
    turned = np.linalg.inv(poses(design, "output_yoke", 0)) @ poses(design, "output_yoke", TURN)
    assert -np.unwrap(np.arctan2(turned[:, 1, 0], turned[:, 0, 0])) == approx(
        design.output.function(np.radians(TURN)).position
    )
    assert_exact_derivatives(design, TURN)


def test_the_steepest_bend_runs_clear_and_a_fork_turned_on_its_pins_does_not():
    design = hooke(angle=45, double=True, second_angle=45, phase=30)
    assert design.check()["verdict"] == "contact"
    assert nudged_check(hooke().spec, "output_yoke", rotation(np.radians(1)))["verdict"] == "collision"
