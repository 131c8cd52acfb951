"""`geomgen check DIR`, and the assembly.step of each template read back."""

import json
import shutil
from dataclasses import replace

import cadquery as cq
import numpy as np
import pytest
import trimesh

import geomgen
from geomgen.check import Criteria
from geomgen.check.bodies import standing
from geomgen.check.engine import check_placed
from geomgen.geometry.pose import rotation, translation
from geomgen.reading.parts import Source, read_parts
from geomgen.reading.templates import templates
from tests.support.cases import among
from tests.support.command import refusal, run
from tests.support.fits import box

PAIR = {"kind": "gear_pair", "module": 2, "face_width": 6, "backlash": 0.1}
PAIR |= {"pinion": {"teeth": 18, "bore": 12, "keyway": True}, "wheel": {"teeth": 27}}
QUICK = {"internal_pair", "disc_cam"}


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    folder = tmp_path_factory.mktemp("pair")
    return folder, geomgen.build(PAIR).export(folder, "step,stl")


@pytest.fixture
def folder(built, tmp_path):
    return shutil.copytree(built[0], tmp_path / "pair")


def test_a_folder_gives_the_check_of_its_build(built):
    outcome = run("check", built[0], "--json")
    assert (outcome.status, json.loads(outcome.out)) == (0, built[1]["check"])


@pytest.mark.parametrize(("play", "verdict"), [(0.3, "clear"), (-0.1, "collision")])
def test_a_housing_stands_still_round_the_mechanism(built, tmp_path, play, verdict):
    housing = box(30, 60, 6, (-30, -30, 0)).cut(cq.Solid.makeCylinder(20 + play, 6))
    housing.exportStep(str(tmp_path / "housing.step"))
    check = geomgen.check_assembly(built[0], tmp_path / "housing.step")
    (pair,) = (pair for pair in check["pairs"] if {pair["a"], pair["b"]} == {"pinion", "housing"})
    assert (check["verdict"], pair["gap"] - pair["depth"]) == (verdict, pytest.approx(play, abs=0.004))


def test_fixed_parts_meet_the_whole_turn_and_not_only_the_listed_tooth(built):
    """A fixed shaft fills the bore, and a key that fits its keyway for the first 25 degrees only does not."""
    key = trimesh.creation.box(bounds=[(5, -0.2, 1), (6.5, 0.2, 5)]).apply_transform(rotation(np.radians(10)))
    check = geomgen.check_assembly(built[0], {"shaft": cq.Solid.makeCylinder(6, 6), "key": key}, ignore="key,shaft")
    found = {pair["b"]: pair for pair in check["pairs"] if pair["a"] == "pinion"}
    assert (found["shaft"]["verdict"], found["key"]["verdict"]) == ("contact", "collision")
    assert found["key"]["input_angle"] > 20


def test_a_part_whose_file_was_changed_is_read_from_that_file(folder):
    wheel = cq.importers.importStep(str(folder / "wheel.step")).val()
    wheel.rotate((0, 0, 0), (0, 0, 1), 0.5).exportStep(str(folder / "wheel.step"))
    (pair,) = geomgen.check_assembly(folder)["pairs"]
    assert (pair["verdict"], pair["depth"]) == ("collision", pytest.approx(0.221 - 0.047, abs=0.01))


@pytest.mark.wording
def test_poses_that_were_changed_are_checked_as_they_are_listed(folder):
    motion = json.loads((folder / "motion.json").read_text())
    poses = motion["instances"][1]["poses"]
    poses[5] = (translation(-0.5) @ np.reshape(poses[5], (4, 4))).tolist()
    (folder / "motion.json").write_text(json.dumps(motion))
    for part in ("pinion", "wheel"):
        (folder / f"{part}.step").unlink()
    check = geomgen.check_assembly(folder)
    assert check["verdict"] == "collision"
    assert check["pairs"][0]["input_angle"] == pytest.approx(motion["input_angles"][5])
    assert "only its poses are checked" in check["warnings"][0]


@pytest.mark.wording
def test_a_folder_that_is_no_build_is_refused(folder, tmp_path):
    assert "it has no motion.json" in refusal("check", tmp_path)
    assert "is a second folder" in refusal("check", folder, folder)
    for name in ("report.json", "wheel.step", "wheel.stl"):
        (folder / name).unlink()
    assert "has neither wheel.step nor wheel.stl" in refusal("check", folder)
    for text in ("", "[]", '{"input_angles": [0], "instances": [{"name": "a", "part": "a", "poses": [[1]]}]}'):
        (folder / "motion.json").write_text(text)
        assert "motion.json: is damaged" in refusal("check", folder)


@pytest.mark.parametrize("name", among(templates(), QUICK))
def test_a_templates_assembly_is_free_of_collisions_until_a_part_is_moved_into_its_mate(name, tmp_path):
    design = geomgen.build(name)
    report = design.export(tmp_path, "step", check=False)
    if not report["parts"]:
        assert refusal("check", tmp_path)
        return
    (members,), warnings, unread = read_parts([Source(name, tmp_path / "assembly.step")], 1, 0.01, lambda _: None)
    placed = {member.name: standing(member.name, *member.solids[0]) for member in members}
    assert len(placed) == sum(part["quantity"] for part in report["parts"])
    assert not warnings + unread and all(one.body.closed and not one.body.failure for one in placed.values())
    check = check_placed([*placed.values()], Criteria())
    assert check["verdict"] != "collision", check["pairs"][0]
    if len(placed) == 1:
        return
    # Of a shift both ways along three axes, one goes into the mate by over half of its length.
    pair = check["pairs"][0]
    a, b, distance = placed[pair["a"]], placed[pair["b"]], 2 * pair["gap"] + 0.5

    def collides(way):
        moved = replace(b, motion=lambda angles: translation(*way * distance) @ b.poses(angles))
        return check_placed([a, moved], Criteria())["verdict"] == "collision"

    assert any(map(collides, np.r_[np.eye(3), -np.eye(3)]))
