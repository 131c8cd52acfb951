"""Positions, transfer functions and the results that come of them."""

import numpy as np
import pytest
from pytest import approx

import geomgen
from tests.support.linkages import (
    RRR,
    assert_exact_derivatives,
    four_bar,
    linkage,
    mechanism_of,
    path,
    transfer,
)
from tests.support.problems import codes, warned
from tests.sweep.outcome import drawn

TURN = np.arange(0, 360.5, 0.5)


def test_the_joint_of_a_group_of_three_pins():
    anchors = [{"name": "E", "at": [50, 0]}]
    fixed = {"type": "RRR", "on": ["A", "E"], "lengths": [30, 40], "links": ["left", "right"], "joint": "J"}
    design = geomgen.build(linkage(fixed, RRR, points=anchors))
    assert path(design, "left", 0, 30) == approx(18 + 24j)


def test_the_four_bar():
    design = geomgen.build("four_bar")
    results = design.results
    assert path(design, "rocker", 60, 70) == approx(93.6610 + 69.7124j, abs=1e-4)
    assert transfer(design, 60) == [approx(95.196, abs=5e-4), approx(0.24088, abs=5e-6), approx(0.43842, abs=5e-6)]
    assert results["transmission_angle"] == approx([49.995, 108.031], abs=5e-4)
    assert (results["swing"], results["time_ratio"]) == (approx(51.771, abs=5e-4), approx(1.0915, abs=5e-5))
    assert (results["mobility"], results["redundant_constraints"], results["grashof"]) == (1, 3, "crank-rocker")
    stretched, folded = (np.degrees(np.arccos((100**2 + reach**2 - 70**2) / (200 * reach))) for reach in (120, 60))
    assert results["dead_points"] == approx([stretched, 180 + folded])
    assert not design.warnings


def test_the_coupler_of_the_four_bar_as_output():
    design, phi = geomgen.build(four_bar(output="coupler")), np.radians(60)
    p2, p3, rocker_rate = np.angle(93.6610 + 69.7124j - 30 * np.exp(1j * phi)), np.radians(95.1957), 0.24088
    first = 30 * np.sin(phi - p3) / (90 * np.sin(p3 - p2))
    second = (30 * np.cos(phi - p3) + 90 * first**2 * np.cos(p3 - p2) - 70 * rocker_rate**2) / (90 * np.sin(p3 - p2))
    assert transfer(design, 60) == approx([np.degrees(p2), first, second], abs=1e-4)


def test_the_six_bar():
    design = geomgen.build("linkage")
    assert transfer(design, 60)[0] == approx(167.7059, abs=5e-5)
    assert design.results["stroke"] == approx(73.763, abs=5e-4)
    assert design.results["redundant_constraints"] == 6


def test_the_slider_crank():
    design = geomgen.build("slider_crank")
    assert transfer(design, 60) == approx([113.7148, -28.4091, -13.1331], abs=5e-5)
    assert design.results["stroke"] == approx(np.sqrt(130**2 - 100) - np.sqrt(70**2 - 100))
    assert design.results["transmission_angle"] == approx(90 - np.degrees(np.arcsin([0.4, -0.2])))


def test_the_slotted_link():
    design = geomgen.build("slotted_link")
    assert transfer(design, 60) == [approx(80.104, abs=5e-4), approx(0.32278, abs=5e-6), approx(0.04188, abs=5e-6)]
    assert (design.results["time_ratio"], design.results["swing"]) == approx((2, 60))


def test_a_slotted_link_with_a_long_crank_gains_whole_turns():
    design = geomgen.build({"kind": "slotted_link", "frame": 20, "crank": 50})
    assert (design.results["ratio"], design.results["swing"]) == (1, None)
    assert np.diff(design.output.at([-350, 10, 730])["position"]) == approx([360, 720])


def test_the_shaper():
    results = geomgen.build("shaper").results
    half_swing = np.arcsin(45 / 120)
    assert results["stroke"] == approx(2 * 220 * 45 / 120)
    assert results["time_ratio"] == approx((np.pi + 2 * half_swing) / (np.pi - 2 * half_swing))


def test_chebyshevs_straight_line():
    design = geomgen.build(four_bar(20, 10, {"length": 25, "point": [50, 0]}, 25))
    paths = mechanism_of(design).tables["paths"]
    flat = (paths["input_angle"] >= 90) & (paths["input_angle"] <= 270)
    assert np.ptp(paths["P_x"][flat]) == approx(40)
    assert (paths["P_y"][flat].min(), paths["P_y"][flat].max()) == approx((40, 40.098), abs=5e-4)


@pytest.mark.parametrize("slant", [90, 60])
def test_the_scotch_yoke(slant):
    design = geomgen.build(linkage({"type": "RPP", "on": ["B", "way"], "slot_angle": slant}))
    expected = 30 * (np.cos(np.radians(TURN)) - np.sin(np.radians(TURN)) / np.tan(np.radians(slant)))
    assert design.output.at(TURN)["position"] == approx(expected)


def test_the_tangent_mechanism():
    guides = [{"name": "arm", "link": "crank"}, {"name": "upright", "through": [70, 0], "angle": 90}]
    design = geomgen.build(linkage({"type": "PRP", "on": ["arm", "upright"]}, guides=guides))
    assert design.results["input_range"] == approx([-80, 80])
    assert transfer(design, 30) == approx([70 / 3**0.5, 70 * 4 / 3, 140 * 4 / 3 / 3**0.5])


def test_an_offset_slot_passes_its_pivot_at_that_distance():
    design = geomgen.build({"kind": "slotted_link", "frame": 60, "crank": 30, "offset": 12})
    heading = np.exp(1j * np.radians(design.output.at(TURN)["position"]))
    assert ((60j + 30 * np.exp(1j * np.radians(TURN))) / heading).imag == approx(12)


@pytest.mark.parametrize(
    ("lengths", "name"),
    [
        ((30, 70, 80, 90), "double-crank"),
        ((100, 70, 30, 90), "double-rocker"),
        ((100, 70, 90, 30), "rocker-crank"),
        ((100, 60, 50, 70), "non-Grashof"),
        ((100, 30, 80, 50), "change-point"),
    ],
)
def test_grashof_classes(lengths, name):
    design = geomgen.build(four_bar(*lengths))
    assert design.results["grashof"] == name
    assert ("limited_rotation" in codes(design)) == (name not in ("double-crank", "change-point"))


def test_the_other_branch_is_the_mirror_image():
    one, other = (geomgen.build(four_bar(branch=branch)).output for branch in (1, -1))
    assert other.at(-TURN)["position"] == approx(-one.at(TURN)["position"])


def test_offsets_shift_input_and_output():
    design = geomgen.build(four_bar(input_offset=60, output_offset=90))
    assert transfer(design, 0)[0] == approx(5.196, abs=5e-4)


def test_a_parallelogram_stays_one_through_its_change_points():
    design = geomgen.build(four_bar(100, 30, 100, 30))
    columns = design.output.at(np.r_[TURN, 1e-4, 180.01])
    assert design.results["change_points"] == [0, 180]
    assert codes(design)[0] == "change_point"
    assert columns["position"] == approx(columns["input_angle"], abs=1e-7)
    assert (columns["first_transfer"], columns["second_transfer"]) == (approx(1), approx(0, abs=1e-4))


@pytest.mark.parametrize(
    "spec",
    [
        four_bar(100, 30, 80, 50),
        four_bar(50, 50, 80, 80),
        {"kind": "slider_crank", "crank": 30, "rod": 40, "offset": 10},
    ],
)
def test_one_change_point_a_turn_makes_a_smooth_period_of_two(spec):
    design, angles = geomgen.build(spec), np.arange(-10, 730, 0.25)
    position, first, second = design.output.function(np.radians(angles))
    assert design.results["input_range"] == [0, 720]
    assert np.gradient(position, np.radians(angles))[1:-1] == approx(first[1:-1], abs=1e-4 * abs(first).max())
    assert np.gradient(first, np.radians(angles))[1:-1] == approx(second[1:-1], abs=3e-3 * abs(second).max())


def test_a_crank_that_cannot_turn_runs_between_its_limits():
    design, limit = geomgen.build(four_bar(100, 60, 50, 70)), np.degrees(np.arccos((100**2 + 60**2 - 120**2) / 12_000))
    assert design.results["input_range"] == approx([-limit, limit])
    assert np.degrees(mechanism_of(design).input_angles[[0, -1]]) == approx([-limit, limit])
    assert np.isnan(design.output.at(120)["position"])
    assert design.results["max_velocity"] is None
    assert warned(design, "limited_rotation").fixes == [{"coupler.length": 95}]
    assert geomgen.build(four_bar(100, 60, 95, 70)).results["input_range"] == [0, 360]


def test_a_gap_narrower_than_the_sampling_is_found():
    start, end = geomgen.build(four_bar(100, 30, 80, 49.99999, input_offset=0.3)).results["input_range"]
    assert 359.8 < end - start < 360


def test_the_input_range_chooses_between_two_stretches():
    assert geomgen.build(four_bar(100, 70, 30, 90)).results["input_range"][0] > 0
    design = geomgen.build(four_bar(100, 70, 30, 90, input_range=[-80, -40]))
    assert design.results["input_range"] == approx([-80, -40])
    assert "limited_rotation" not in codes(design)


def test_a_poor_transmission_angle_is_warned_of():
    design = geomgen.build(four_bar(30, 70, 80, 90))
    assert codes(design) == ["poor_transmission_angle"]
    assert design.results["transmission_angle"] == approx([26.4, 71.8], abs=0.05)


@pytest.mark.wording
@pytest.mark.parametrize(
    ("lengths", "words"),
    [
        ((30, 70, 80, 90), "from 26.4 to 71.8 degrees"),
        ((100, 30, 100, 30), "change point at input angle 0 and 180"),
        ((100, 60, 50, 70), "To avoid this, use coupler.length >= 95."),
    ],
)
def test_the_warnings_give_their_figures(lengths, words):
    assert words in geomgen.build(four_bar(*lengths)).warnings[0]


@pytest.mark.parametrize(
    ("spec", "units"),
    [
        ("four_bar", {"swing": "deg", "max_velocity": "rad/s", "max_acceleration": "rad/s²", "crank.pivot": "mm"}),
        ("slider_crank", {"stroke": "mm", "max_velocity": "mm/s", "max_acceleration": "mm/s²", "rod.layer": ""}),
        ({"kind": "four_bar", "swing": 40}, {"synthesis.error": "deg", "synthesis.time_ratio_error": ""}),
        ({"kind": "slotted_link", "stroke": 120, "time_ratio": 2}, {"swing": "deg", "synthesis.error": "mm"}),
    ],
)
def test_the_units_follow_the_output(spec, units):
    assert units.items() <= geomgen.build(spec).units.items()


def test_velocity_and_acceleration_are_tabulated_and_charted():
    design = geomgen.build(linkage({"type": "RPP", "on": ["B", "way"]}, speed=300))
    columns, rate = mechanism_of(design).tables["transfer"], 10 * np.pi
    assert columns["velocity"] == approx(-30 * rate * np.sin(np.radians(columns["input_angle"])), abs=1e-9)
    assert (design.results["max_velocity"], design.results["max_acceleration"]) == approx((30 * rate, 30 * rate**2))
    *by_angle, paths = mechanism_of(design).charts()
    assert by_angle[4].lines["output"].imag == approx(columns["acceleration"])
    assert abs(paths.lines["B"]) == approx(30)


def test_mechanisms_compose_in_series():
    gears = geomgen.build(
        {"kind": "gear_pair", "module": 2, "face_width": 9, "pinion": {"teeth": 20}, "wheel": {"teeth": 40}}
    )
    lever, slider = geomgen.build({"kind": "slotted_link", "frame": 20, "crank": 50}), geomgen.build("slider_crank")
    whole = gears.output.then(lever.output, phase=10).then(slider.output)
    crank = np.arctan2(20 + 50 * np.sin(np.radians(10 - TURN / 2)), 50 * np.cos(np.radians(10 - TURN / 2)))
    assert whole.at(TURN)["position"] == approx(30 * np.cos(crank) + np.sqrt(100**2 - (10 - 30 * np.sin(crank)) ** 2))


def assert_random_linkage_is_exact(kind, seed):
    design = geomgen.build(drawn(kind, 2 * seed))
    start, end = design.results["input_range"]
    assert_exact_derivatives(design, start + (end - start) * np.linspace(0.03, 0.97, 200))
    # No jump to another branch: each step is what the slope at its ends allows.
    position, first, _ = design.output.function(angles := np.radians(np.linspace(start + 1, end - 1, 3000)))
    assert abs(np.diff(position)).max() <= 1.01 * abs(first).max() * (angles[1] - angles[0])


KINDS = ["four_bar", "slider_crank", "slotted_link", "shaper", "rssr"]


@pytest.mark.parametrize(
    ("kind", "seed"), [*((k, s) for k in KINDS for s in range(5)), *(("linkage", s) for s in range(25))]
)
def test_transfer_functions_agree_with_finite_differences(kind, seed):
    assert_random_linkage_is_exact(kind, seed)


@pytest.mark.exhaustive
@pytest.mark.parametrize("kind", [*KINDS, "linkage"])
def test_transfer_functions_of_many_more(kind):
    for seed in range(25, 75):
        assert_random_linkage_is_exact(kind, seed)
