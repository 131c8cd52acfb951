"""The bodies of one part, overlaps that are accepted, a design among other parts, and meshes in the wrong unit."""

import json

import cadquery as cq
import pytest
import trimesh

import geomgen
from tests.support.command import refusal, run
from tests.support.fits import assembly, box, write_step


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def verdicts(check):
    return {(pair["a"], pair["b"]): pair["verdict"] for pair in check["pairs"]}


def test_the_bodies_of_one_part_are_tested_against_each_other_unless_they_are_ignored():
    frame = cq.Compound.makeCompound([box(10, 10, 10), box(10, 10, 10, (5, 0, 0)), box(2, 2, 2, (0, 0, 10))])
    path = write_step(assembly(frame=frame, foot=box(20, 10, 1, (0, 0, -1))), "frame.step")
    check = geomgen.check_assembly(path, overlaps="red.glb")
    assert verdicts(check) == {
        ("frame (body 1)", "frame (body 2)"): "collision",
        ("frame (body 1)", "frame (body 3)"): "contact",
        ("frame", "foot"): "contact",
    }
    assert check["pairs"][0]["volume"] == pytest.approx(500)
    scene = trimesh.load("red.glb")
    assert scene.geometry["frame (body 1) in frame (body 2)"].volume == pytest.approx(500)
    assert len(scene.graph.nodes_geometry) == 5
    assert verdicts(geomgen.check_assembly(path, ignore="frame,frame")) == {("frame", "foot"): "contact"}
    assert geomgen.check_assembly(path, ignore="frame (body 2),frame (body 1)")["verdict"] == "contact"


def press_fit(path="fit.step", interference=0.03, length=10, **more):
    hub = cq.Solid.makeCylinder(20, length).cut(cq.Solid.makeCylinder(10, length))
    return write_step(assembly(hub=hub, shaft=cq.Solid.makeCylinder(10 + interference, 30), **more), path)


@pytest.mark.parametrize(
    ("changes", "status", "note"),
    [
        ({}, 0, "accepted"),
        ({"interference": 0.02}, 0, "accepted"),
        ({"interference": 0.035}, 0, "accepted"),
        ({"interference": 0.06}, 1, "worse than the accepted depth of 0.030"),
        ({"length": 20}, 1, "larger than the accepted 18."),
        ({"length": 10.6}, 1, "larger than the accepted 18."),
        ({"key": box(2, 2, 2, (9, 0, 20))}, 1, "accepted"),
    ],
)
@pytest.mark.wording
def test_only_new_or_grown_overlaps_fail_once_a_result_is_accepted(changes, status, note, tmp_path):
    first = run("check", press_fit(), "--json")
    assert first.status == 1
    (tmp_path / "known.json").write_text(first.out, "utf-16")  # as PowerShell saves it
    outcome = run("check", press_fit(**changes), "--accept", "known.json", "--json")
    check = json.loads(outcome.out)
    (pair,) = (pair for pair in check["pairs"] if (pair["a"], pair["b"]) == ("hub", "shaft"))
    assert (outcome.status, check["verdict"]) == (status, "collision" if status else "contact")
    assert (pair["verdict"], pair.get("accepted", False)) == ("collision", note == "accepted")
    assert pair["note"].startswith(note)
    assert not (status and check["pairs"][0].get("accepted"))
    assert (check["pairs"][0]["note"] == "new") == ("key" in changes)


@pytest.mark.wording
def test_the_output_says_what_ignoring_and_accepting_leave_unseen(tmp_path):
    path = press_fit()
    (tmp_path / "known.json").write_text(run("check", path, "--json").out)
    assert "a second overlap" in run("check", path, "--accept", "known.json").out
    outcome = run("check", path, "--ignore", "*")
    assert outcome.status == 0 and "ignored, and so not checked: 1 of 1." in outcome.err


def test_a_result_that_accepts_can_be_accepted_in_turn_but_never_for_a_pair_that_was_not_checked():
    path = press_fit()
    again = geomgen.check_assembly(path, accept=geomgen.check_assembly(path))
    assert geomgen.check_assembly(path, accept={"check": again})["verdict"] == "contact"
    (pair,) = again["pairs"]
    # A result that was saved by an earlier release has only the note.
    for mark in ({"unchecked": True}, {"note": "not checked: its measurement crashed"}):
        assert geomgen.check_assembly(path, accept={"pairs": [pair | mark]})["verdict"] == "collision"


@pytest.mark.wording
@pytest.mark.parametrize("text", ["", "[]", "{}", "check: collision", '{"pairs": [{"a": "x"}]}', '{"check": null}'])
def test_a_file_that_is_no_result_is_refused_with_the_way_to_make_one(text, tmp_path):
    (tmp_path / "known.json").write_text(text)
    trimesh.creation.box().export("cube.stl")
    assert "known.json: " in (message := refusal("check", "cube.stl", "--accept", "known.json"))
    assert "--json > known.json" in message
    assert "gone.json: " in refusal("check", "cube.stl", "--accept", "gone.json")


def test_a_design_runs_among_other_parts():
    design = geomgen.build({"kind": "gear", "module": 2, "teeth": 18, "face_width": 6})
    for distance, verdict in ((19.9, "collision"), (20.1, "clear")):
        stop = trimesh.creation.box(bounds=[(-0.05, distance, 2), (0.05, 25, 3)])
        (pair,) = geomgen.check_assembly(design, {"stop": stop})["pairs"]
        assert (pair["verdict"], pair["gap"] - pair["depth"]) == (verdict, pytest.approx(distance - 20, abs=0.004))
    pair = geomgen.build("rack_and_pinion")
    assert geomgen.check_assembly(pair) == pair.check()
    with pytest.raises(geomgen.SpecError) as caught:
        geomgen.check_assembly(design, pair)
    assert caught.value.code == "several_mechanisms"


@pytest.mark.wording
def test_meshes_that_seem_to_be_in_meters_draw_a_warning():
    trimesh.creation.box(bounds=[(0, 0, 0), (0.02, 0.02, 0.02)]).export("a.stl")
    trimesh.creation.box(bounds=[(0.015, 0, 0), (0.035, 0.02, 0.02)]).export("b.stl")
    assert "only 0.035 mm long in all. If they are in meters, give --unit m." in run("check", "a.stl", "b.stl").err
    outcome = run("check", "a.stl", "b.stl", "--unit", "m")
    assert (outcome.status, outcome.err) == (1, "")
