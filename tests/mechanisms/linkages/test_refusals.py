"""Each refusal fires, names its key, and suggests only what works."""

import copy
import re

import pytest

import geomgen
from geomgen.model.paths import set_key
from geomgen.reading.specs import parse_value
from tests.support import command
from tests.support.linkages import RRR, four_bar, linkage, refusal
from tests.sweep.advice import follow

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


CURED = [
    (four_bar(**long(crank=10, coupler=20, rocker=30)), "rocker.length", "input angles from 0 to 360"),
    (four_bar(**long(coupler=500)), "coupler.length", "input angles from 0 to 360"),
    (four_bar(100, 60, **long(coupler=50, rocker=70), input_range=[0, 120]), "coupler.length", "from 93.82 to 120"),
    (kind("slider_crank", crank=30, **long(rod=20), offset=60), "rod.length", "being assembled"),
    (kind("slotted_link", frame=60, crank=30, offset=95), "offset", "being assembled"),
    (kind("slotted_link", **long(frame=30), crank=30), "frame.length", "a change point"),
    (kind("slotted_link", frame=60, crank=30, **long(lever=80)), "lever.length", "inside its own slot"),
    (kind("slotted_link", frame=60, crank=30, stroke=50), "stroke", "inside its own slot"),
    (kind("slotted_link", time_ratio=1), "time_ratio", "almost no swing"),
    (kind("shaper", frame=30, **long(crank=70)), "crank.length", "turns the lever fully"),
    (kind("shaper", frame=120, crank=45, **long(rod=20), ram_height=400), "rod.length", "being assembled"),
    (four_bar(pin_diameter=30), "pin_diameter", "no metal"),
    (four_bar(pin_diameter=8, width=9), "width", "no metal"),
    (four_bar(clearance=3), "clearance", "too much"),
    (four_bar(crank={"length": 30, "bore": 70}), "crank.bore", "breaks into the next joint"),
    (four_bar(crank={"length": 30, "layer": 1}, coupler={"length": 90, "layer": 1}),
     "coupler.layer", "crank meets coupler"),
    (linkage(RRR | {"on": ["A", "D"]}), "output", "does not move"),
    (four_bar(output="rod"), "output", "not a link"),
    (kind("four_bar", swing=40, time_ratio=1.2, rocker=70, **long(coupler=300)), "coupler.length", "no linkage"),
    (kind("four_bar", swing=10, time_ratio=5), "time_ratio", "no linkage"),
    (kind("four_bar", swing=5, **long(rocker=5)), "rocker.length", "gives a link of"),
    (kind("slider_crank", stroke=60, time_ratio=4), "time_ratio", "no linkage"),
    (kind("slider_crank", stroke=19_000), "stroke", "gives a link of"),
    (linkage(RRR | {"on": ["B", "Q"]}), "group[1].on[2]", "not a point"),
    (linkage(RRR, crank={"length": 30, "pivot": "B"}), "crank.pivot", "not a point of the frame"),
    (linkage(RRR, points=[{"name": "P", "link": "copler", "at": [1, 2]}]), "point[3].link", "not a link"),
    (linkage(RRR, points=[{"name": "D", "at": [1, 40]}]), "point[3].name", "new name"),
    (linkage(RRR | {"links": ["swing", "rocker"]}), "group[1].links[1]", "new name"),
    (linkage(RRR | {"links": ["../up", "rocker"]}), "group[1].links[1]", "new name"),
    (linkage(RRR, link=[{"name": "lever"}]), "link[1].name", "not a link"),
    (linkage(RRR, {"type": "RRP", "on": ["C", "up"], "lengths": [20]}, guides=[{"name": "up", "through": [0, 200]}]),
     "group[2].lengths[1]", "rod and slider"),
    (rssr(200), "coupler.length", "being assembled"),
    (rssr(95, input_range=[0, 359]), "coupler.length", "being assembled"),
    (kind("rssr", **long(crank=40, coupler=60, rocker=40)), "input_range", "further than a ball joint allows"),
    (rssr(ball_diameter=40), "ball_diameter", "too large"),
    (rssr(clearance=2), "clearance", "too much"),
    (kind("hooke_joint", angle=20, double=True, length=20), "length", "between the forks"),
    (kind("hooke_joint", angle=20, yoke={"bore": 20, "hub_diameter": 25}), "yoke.hub_diameter", "too little metal"),
    (kind("hooke_joint", angle=20, clearance=3), "clearance", "too much"),
    (kind("mobility", joint=[PIN | {"type": "H"}]), "joint[1].lead", "needed for a screw"),
    (kind("mobility", joint=[PIN | {"name": "A"}, PIN | {"name": "A"}]), "joint[2].name", "new name"),
]  # fmt: skip

EXPLAINED = [
    (kind("four_bar", frame=100), "crank.length", "is missing"),
    (kind("rssr"), "crank.length", "is missing"),
    (four_bar(input_range=[90, 30]), "input_range", "two rising angles"),
    (four_bar(time_ratio=1.2), "time_ratio", "without `swing`"),
    (four_bar(swing=40), "crank.length", "cannot go with a swing"),
    (four_bar(100, 90, 5, 4), "", "Make coupler.length and rocker.length both"),
    (four_bar(crank={"length": 30, "keyway": True}), "crank.keyway", "without `bore`"),
    (kind("four_bar", swing=40, positions=ROWS), "positions", "together with swing"),
    (kind("four_bar", positions=ROWS[:2]), "positions", "must have 3 rows"),
    (kind("four_bar", positions=[ROWS[1], ROWS[0], ROWS[2]]), "positions", "in order"),
    (kind("four_bar", positions=[[0, 5], [30, 5], [60, 5]]), "positions", "stands still"),
    (kind("four_bar", positions=[[0, 5], [30, 5], [60, 1e9]]), "positions", "out of range"),
    (kind("four_bar", positions=ROWS, input_range=[0, 40]), "input_range", "synthesis needs"),
    (kind("four_bar", positions=ROWS, rocker=60, input_offset=3), "input_offset", "follows from rocker.length"),
    (kind("four_bar", coupler_positions=[[0, 0, 0], [0, 0, 360]]), "coupler_positions", "same position twice"),
    (kind("slotted_link", frame=20, crank=50, stroke=40), "stroke", "lever that rocks"),
    (linkage(RRR | {"type": "RRS"}), "group[1].type", '"RRR" or "RRP"'),
    (linkage(RRR | {"on": ["B", "B"]}), "group[1].on", "mobility of 2 for one input"),
    (linkage(RRR | {"on": ["B", "E"]}, RRR | {"joint": "E"}), "group[1].on[2]", "an earlier group"),
    (linkage(RRR | {"type": "RRP"}), "group[1].on[2]", "not a guide"),
    (linkage(RRR | {"lengths": [90]}), "group[1].lengths", "one length for each"),
    (linkage(RRR | {"offset": 3}), "group[1].offset", "no meaning"),
    (linkage(RRR, guides=[ARM]), "guide[1]", "nothing that slides"),
    (linkage(RRR, link=[{"name": "coupler", "bore": 9}]), "link[1].bore", "no shaft"),
    (linkage({"type": "RRP", "on": ["B", "way"], "lengths": [90]}, link=[{"name": "slider", "layer": 2}]),
     "link[1].layer", "layer of its slot"),
    (linkage({"type": "PRP", "on": ["arm", "up"]}, guides=[ARM, {"name": "up", "through": [0, 0.05]}]),
     "guide[2].through", "no metal"),
    (linkage({"type": "PRP", "on": ["up", "way"]}, guides=[{"name": "up", "angle": 3}]), "group[1].on", "Turn a guide"),
    (kind("hooke_joint", angle=20, phase=5), "phase", "without double"),
    (kind("mobility", joint=[{"links": ["a", "b"]}]), "joint", 'no link named "frame"'),
    (kind("mobility", joint=[PIN, {"links": ["b", "c"]}]), "joint[2].links", "not connected"),
    (kind("mobility", joint=[{"links": ["frame", "frame"]}]), "joint[1].links", "two different"),
    (kind("mobility", joint=[PIN | {"type": "Q"}]), "joint[1].type", '"R" or "P"'),
    (kind("mobility", joint=[PIN | {"axis": [0, 0, 0]}]), "joint[1].axis", "no direction"),
    (kind("mobility", joint=[PIN | {"type": "U", "across": [0, 0, 2]}]), "joint[1].across", "away from the axis"),
    (kind("mobility", joint=[PIN | {"lead": 2}]), "joint[1].lead", "no meaning"),
    (kind("mobility", joint=[PIN], kerf=0.2), "kerf", "no parts"),
]  # fmt: skip


@pytest.mark.parametrize(("spec", "key", "words"), CURED)
def test_the_value_that_is_suggested_builds(spec, key, words):
    error = refusal(spec)
    assert (error.key, words in error.problem) == (key, True), str(error)
    assert key not in (later.key for later in follow(spec)[0][1:])
    value = error.problem.split("Use ")[-1].removeprefix("at most ").removeprefix("at least ").split(" or ")[0]
    if key != "group[1].on[2]":  # any point will do, but not with these lengths
        mended = copy.deepcopy(spec)
        set_key(mended, key, parse_value(re.match(r"\[.*\]|[^,]*", value)[0].removesuffix(".")))
        assert geomgen.build(mended).results


@pytest.mark.parametrize(("spec", "key", "words"), EXPLAINED)
def test_the_reason_is_given(spec, key, words):
    error = refusal(spec)
    assert (error.key == key or not key, words in error.problem) == (True, True), str(error)


def test_the_command_gives_one_line():
    message = command.refusal("calc", "four_bar", "coupler.length=500")
    assert "coupler.length = 500 keeps coupler and rocker from being assembled at input angles from 0 to 360" in message
