import tomllib

import pytest

import geomgen
from geomgen.reading.templates import templates
from tests.support.command import run
from tests.support.problems import codes, refused

SIX_BAR = tomllib.loads(templates()["mobility"].read_text())["joint"]
CORNERS = [[0, 0], [10, 30], [90, 70], [100, 0]]


def results(joints, **keys):
    return geomgen.build({"kind": "mobility", "joint": joints, **keys}).results


def figures(found):
    return found["mobility"], found["redundant_constraints"]


def ring(types, places=CORNERS, axes=None):
    links = ["frame", *(f"link{number}" for number in range(1, len(types))), "frame"]
    return [
        {"type": kind, "links": links[index : index + 2], "at": places[index]} | ({"axis": axes[index]} if axes else {})
        for index, kind in enumerate(types)
    ]


def changed(placement):
    types = dict(change.split("=") for change in placement.split())
    return [joint | {"type": types.get(joint["name"], "R")} for joint in SIX_BAR]


def test_the_six_bar_has_six_redundant_constraints():
    found = geomgen.build("mobility").results
    assert (found["moving_links"], found["joints"], found["loops"]) == (5, 7, 2)
    assert figures(found) == figures(found["counting"]) == (1, 6)


def test_its_partial_solutions_leave_two():
    partial = [change for change in results(SIX_BAR)["joint_changes"] if change["common_constraints"] == 1]
    assert [change["joints_by_class"] for change in partial] == [[5, 0, 2], [4, 2, 1]]
    assert [change["redundant_constraints"] for change in partial] == [2, 2]
    assert set(partial[0]["placements"][:4]) == {"C=S D=S", "C=S F=S", "D=S E=S", "E=S F=S"}


def test_every_listed_change_does_what_it_says():
    changes = results(SIX_BAR)["joint_changes"]
    assert {change["redundant_constraints"] for change in changes} == {0, 2, 4}
    for change in changes:
        for placement in change["placements"][::5]:
            assert figures(results(changed(placement))) == (1, change["redundant_constraints"])


def test_two_balls_and_two_cylinders_remove_all():
    assert figures(results(changed("D=S E=S C=C F=C"))) == (1, 0)
    assert any("C=C D=S E=S F=C" in change["placements"] for change in results(SIX_BAR)["joint_changes"])


@pytest.mark.parametrize(
    ("types", "expected", "counted"),
    [
        ("RRRR", (1, 3), (1, 3)),
        ("RSCR", (1, 0), (1, 0)),
        ("RSSR", (2, 0), (2, 0)),
        ("RCCC", (3, 2), (1, 0)),
        ("RRRP", (1, 3), (1, 3)),
        ("RSCP", (1, 0), (1, 0)),
    ],
)
def test_four_bars(types, expected, counted):
    found = results(ring(types))
    assert (figures(found), figures(found["counting"])) == (expected, counted)


def three_parallel_links():
    joints = []
    for index in range(3):
        joints += [
            {"name": f"A{index}", "links": ["frame", f"arm{index}"], "at": [50 * index, 7 * index**2]},
            {"name": f"B{index}", "links": [f"arm{index}", "bar"], "at": [50 * index + 10, 7 * index**2 + 30]},
        ]
    return joints


def test_a_third_parallel_link_is_where_counting_fails():
    joints = three_parallel_links()
    design = geomgen.build({"kind": "mobility", "joint": joints})
    assert (figures(design.results), design.results["counting"]["mobility"]) == ((1, 7), 0)
    assert codes(design)[0] == "special_geometry"
    joints[-1]["at"][0] += 1
    assert figures(results(joints)) == (0, 6)


def test_the_sarrus_linkage_moves_although_it_counts_as_rigid():
    places = [[40, 0, 0], [60, 0, 30], [40, 0, 60], [0, 40, 60], [0, 60, 30], [0, 40, 0]]
    found = results(ring("RRRRRR", places, [[0, 1, 0]] * 3 + [[1, 0, 0]] * 3))
    assert (figures(found), found["counting"]["mobility"]) == ((1, 1), 0)


def test_a_screw_jack():
    joints = ring("RHP", [[0, 0, 0]] * 3, [[0, 0, 1]] * 3)
    joints[1]["lead"] = 4
    assert figures(results(joints)) == (1, 4)


def cam_with_roller():
    joints = ring(["R", "cam", "R", "P"], [[0, 0], [6, 42], [9, 46], [9, 80]])
    joints[1]["across"], joints[3]["axis"] = [4, -3, 0], [0, 1, 0]
    return geomgen.build({"kind": "mobility", "joint": joints, "inputs": 1})


def test_a_rollers_spin_is_idle():
    design = cam_with_roller()
    assert (design.results["mobility"], design.results["counting"]["idle_freedoms"]) == (2, 1)
    assert codes(design)[0] == "idle_freedoms"


@pytest.mark.wording
def test_the_warnings_name_the_loop_and_the_idle_link():
    warning = geomgen.build({"kind": "mobility", "joint": three_parallel_links()}).warnings[0]
    assert "mobility of 0, but the rank test gives 1" in warning
    assert "A2-B2" in warning
    assert "link2 can move" in cam_with_roller().warnings[0]


@pytest.mark.parametrize(("kind", "freedoms"), [("U", 2), ("E", 3), ("groove", 4), ("line", 4), ("point", 5)])
def test_an_open_chain_has_the_freedoms_of_its_joint(kind, freedoms):
    assert figures(results([{"type": kind, "links": ["frame", "body"]}])) == (freedoms, 0)


def test_joints_without_places_are_put_in_general_position():
    design = geomgen.build({"kind": "mobility", "joint": [{"links": joint["links"]} for joint in SIX_BAR]})
    assert figures(design.results) == (1, 6)
    assert codes(design) == ["general_position"]


def test_a_mobility_other_than_the_inputs_says_why():
    five_bar = {"kind": "mobility", "joint": ring("RRRRR", [*CORNERS, [60, -20]])}
    assert refused(five_bar | {"inputs": 1}, "too_few_inputs", "inputs").fixes == [{"inputs": 2}]
    assert refused(five_bar | {"inputs": 3}, "too_many_inputs", "inputs").fixes == [{"inputs": 2}]
    assert geomgen.build(five_bar | {"inputs": 2}).results["mobility"] == 2


def test_a_linkage_lists_its_own_changes():
    whole, *_, partial, _ = geomgen.build("slider_crank").results["joint_changes"]
    assert (whole["redundant_constraints"], partial["redundant_constraints"]) == (0, 1)
    assert "B=S C=C" in whole["placements"]


def test_building_it_writes_the_report(tmp_path):
    assert run("build", "mobility", "--formats", "stl,csv,html", "-o", tmp_path).status == 0
    assert (tmp_path / "report.json").exists()
