"""Each refusal fires, names its key, and suggests only what works."""

import pytest

import geomgen
from tests.support import command
from tests.support.linkages import RRR, four_bar, linkage
from tests.support.problems import refused

ROWS = [[0, 0], [30, 20], [60, 50]]
PIN = {"links": ["frame", "a"]}
ARM = {"name": "arm", "link": "crank"}


def kind(name, **keys):
    return {"kind": name, **keys}


def long(**lengths):
    return {link: {"length": length} for link, length in lengths.items()}


def rssr(coupler=70, **keys):
    return kind(
        "rssr", crank={"length": 15, "offset": 40}, rocker={"length": 40, "offset": 50}, **long(coupler=coupler), **keys
    )


ONE_VALUE = [
    (four_bar(**long(crank=10, coupler=20, rocker=30)), "rocker.length", "cannot_assemble"),
    (four_bar(**long(coupler=500)), "coupler.length", "cannot_assemble"),
    (four_bar(100, 60, **long(coupler=50, rocker=70), input_range=[0, 120]), "coupler.length", "cannot_assemble"),
    (kind("slider_crank", crank=30, **long(rod=20), offset=60), "rod.length", "cannot_assemble"),
    (kind("slotted_link", frame=60, crank=30, offset=95), "offset", "cannot_assemble"),
    (kind("slotted_link", **long(frame=30), crank=30), "frame.length", "block_meets_pivot"),
    (kind("slotted_link", frame=60, crank=30, **long(lever=80)), "lever.length", "lever_too_short"),
    (kind("slotted_link", frame=60, crank=30, stroke=50), "stroke", "lever_too_short"),
    (kind("slotted_link", time_ratio=1), "time_ratio", "swing_too_small"),
    (kind("shaper", frame=30, **long(crank=70)), "crank.length", "lever_turns_fully"),
    (kind("shaper", frame=120, crank=45, **long(rod=20), ram_height=400), "rod.length", "cannot_assemble"),
    (four_bar(pin_diameter=30), "pin_diameter", "no_metal_between_joints"),
    (four_bar(pin_diameter=8, width=9), "width", "link_too_narrow"),
    (four_bar(clearance=3), "clearance", "clearance_too_large"),
    (four_bar(crank={"length": 30, "bore": 70}), "crank.bore", "bore_too_large"),
    (four_bar(crank={"length": 30, "layer": 1}, coupler={"length": 90, "layer": 1}),
     "coupler.layer", "no_layer_order"),
    (linkage(RRR | {"on": ["A", "D"]}), "output", "output_stands_still"),
    (four_bar(output="rod"), "output", "unknown_name"),
    (kind("four_bar", swing=40, time_ratio=1.2, rocker=70, **long(coupler=300)), "coupler.length", "no_solution"),
    (kind("four_bar", swing=10, time_ratio=5), "time_ratio", "no_solution"),
    (kind("four_bar", swing=5, **long(rocker=5)), "rocker.length", "link_too_short"),
    (kind("slider_crank", stroke=60, time_ratio=4), "time_ratio", "no_solution"),
    (kind("slider_crank", stroke=19_000), "stroke", "link_too_long"),
    (linkage(RRR | {"on": ["B", "Q"]}), "group[1].on[2]", "unknown_name"),
    (linkage(RRR, crank={"length": 30, "pivot": "B"}), "crank.pivot", "unknown_name"),
    (linkage(RRR, points=[{"name": "P", "link": "copler", "at": [1, 2]}]), "point[3].link", "unknown_name"),
    (linkage(RRR, points=[{"name": "D", "at": [1, 40]}]), "point[3].name", "invalid_name"),
    (linkage(RRR | {"links": ["swing", "rocker"]}), "group[1].links[1]", "invalid_name"),
    (linkage(RRR | {"links": ["../up", "rocker"]}), "group[1].links[1]", "invalid_name"),
    (linkage(RRR, link=[{"name": "lever"}]), "link[1].name", "unknown_name"),
    (linkage(RRR, {"type": "RRP", "on": ["C", "up"], "lengths": [20]}, guides=[{"name": "up", "through": [0, 200]}]),
     "group[2].lengths[1]", "cannot_assemble"),
    (rssr(200), "coupler.length", "cannot_assemble"),
    (rssr(95, input_range=[0, 359]), "coupler.length", "cannot_assemble"),
    (kind("rssr", **long(crank=40, coupler=60, rocker=40)), "input_range", "ball_tilt_too_large"),
    (rssr(ball_diameter=40), "ball_diameter", "ball_too_large"),
    (rssr(clearance=2), "clearance", "clearance_too_large"),
    (kind("hooke_joint", angle=20, double=True, length=20), "length", "middle_shaft_too_short"),
    (kind("hooke_joint", angle=20, yoke={"bore": 20, "hub_diameter": 25}), "yoke.hub_diameter", "hub_too_small"),
    (kind("hooke_joint", angle=20, clearance=3), "clearance", "clearance_too_large"),
    (kind("mobility", joint=[PIN | {"type": "H"}]), "joint[1].lead", "missing_key"),
    (kind("mobility", joint=[PIN | {"name": "A"}, PIN | {"name": "A"}]), "joint[2].name", "invalid_name"),
]  # fmt: skip

OTHERS = [
    (kind("four_bar", frame=100), "crank.length", "missing_key"),
    (kind("rssr"), "crank.length", "missing_key"),
    (four_bar(input_range=[90, 30]), "input_range", "invalid_value"),
    (four_bar(time_ratio=1.2), "time_ratio", "unused_key"),
    (four_bar(swing=40), "crank.length", "conflicting_keys"),
    (four_bar(100, 90, 5, 4), "coupler.length", "cannot_assemble"),
    (four_bar(crank={"length": 30, "keyway": True}), "crank.keyway", "unused_key"),
    (kind("four_bar", swing=40, positions=ROWS), "positions", "conflicting_keys"),
    (kind("four_bar", positions=ROWS[:2]), "positions", "invalid_value"),
    (kind("four_bar", positions=[ROWS[1], ROWS[0], ROWS[2]]), "positions", "rows_out_of_order"),
    (kind("four_bar", positions=[[0, 5], [30, 5], [60, 5]]), "positions", "output_stands_still"),
    (kind("four_bar", positions=[[0, 5], [30, 5], [60, 1e9]]), "positions", "out_of_range"),
    (kind("four_bar", positions=ROWS, input_range=[0, 40]), "input_range", "conflicting_keys"),
    (kind("four_bar", positions=ROWS, rocker=60, input_offset=3), "input_offset", "conflicting_keys"),
    (kind("four_bar", coupler_positions=[[0, 0, 0], [0, 0, 360]]), "coupler_positions", "repeated_position"),
    (kind("slotted_link", frame=20, crank=50, stroke=40), "stroke", "lever_turns_fully"),
    (linkage(RRR | {"type": "RRS"}), "group[1].type", "invalid_value"),
    (linkage(RRR | {"on": ["B", "B"]}), "group[1].on", "same_joint_twice"),
    (linkage(RRR | {"on": ["B", "E"]}, RRR | {"joint": "E"}), "group[1].on[2]", "unknown_name"),
    (linkage(RRR | {"type": "RRP"}), "group[1].on[2]", "unknown_name"),
    (linkage(RRR | {"lengths": [90]}), "group[1].lengths", "invalid_value"),
    (linkage(RRR | {"offset": 3}), "group[1].offset", "unused_key"),
    (linkage(RRR, guides=[ARM]), "guide[1]", "unused_key"),
    (linkage(RRR, link=[{"name": "coupler", "bore": 9}]), "link[1].bore", "unused_key"),
    (linkage({"type": "RRP", "on": ["B", "way"], "lengths": [90]}, link=[{"name": "slider", "layer": 2}]),
     "link[1].layer", "unused_key"),
    (linkage({"type": "PRP", "on": ["arm", "up"]}, guides=[ARM, {"name": "up", "through": [0, 0.05]}]),
     "guide[2].through", "no_metal_between_joints"),
    (linkage({"type": "PRP", "on": ["up", "way"]}, guides=[{"name": "up", "angle": 3}]),
     "group[1].on", "cannot_assemble"),
    (kind("hooke_joint", angle=20, phase=5), "phase", "unused_key"),
    (kind("mobility", joint=[{"links": ["a", "b"]}]), "joint", "no_frame"),
    (kind("mobility", joint=[PIN, {"links": ["b", "c"]}]), "joint[2].links", "not_connected"),
    (kind("mobility", joint=[{"links": ["frame", "frame"]}]), "joint[1].links", "invalid_name"),
    (kind("mobility", joint=[PIN | {"type": "Q"}]), "joint[1].type", "invalid_value"),
    (kind("mobility", joint=[PIN | {"axis": [0, 0, 0]}]), "joint[1].axis", "invalid_value"),
    (kind("mobility", joint=[PIN | {"type": "U", "across": [0, 0, 2]}]), "joint[1].across", "invalid_value"),
    (kind("mobility", joint=[PIN | {"lead": 2}]), "joint[1].lead", "unused_key"),
    (kind("mobility", joint=[PIN], kerf=0.2), "kerf", "unused_key"),
]  # fmt: skip


@pytest.mark.parametrize(("spec", "key", "code"), ONE_VALUE)
def test_another_value_of_the_key_at_fault_builds(spec, key, code):
    fix = refused(spec, code, key).fixes[0]
    assert key in fix
    assert len(fix) == 1 or key == "group[1].on[2]"  # There, any point will do, but not with these lengths.


@pytest.mark.parametrize(("spec", "key", "code"), OTHERS)
def test_the_reason_is_given_with_a_fix_that_builds(spec, key, code):
    refused(spec, code, key)


def test_two_short_links_are_both_made_longer():
    assert set(refused(four_bar(100, 90, 5, 4)).fixes[0]) == {"coupler.length", "rocker.length"}


def test_a_key_can_be_changed_in_a_link_that_is_given_as_a_number():
    design = geomgen.build(four_bar(), changes={"crank.bore": 10, "coupler.length": 95})
    assert (design.spec.crank.length, design.spec.crank.bore, design.spec.coupler.length) == (30, 10, 95)


@pytest.mark.wording
@pytest.mark.parametrize(
    ("spec", "words"),
    [
        (four_bar(100, 60, 50, 70, input_range=[0, 120]), "at input angles from 93.82 to 120"),
        (four_bar(crank={"length": 30, "layer": 1}, coupler={"length": 90, "layer": 1}), "crank meets coupler"),
    ],
)
def test_the_message_says_where(spec, words):
    assert words in str(refused(spec))


@pytest.mark.wording
def test_the_command_gives_one_line():
    message = command.refusal("calc", "four_bar", "coupler.length=500")
    assert "coupler.length = 500 keeps coupler and rocker from being assembled at input angles from 0 to 360" in message
