from functools import partial
from xml.etree import ElementTree

import cadquery
import numpy as np
import pytest
import trimesh

import geomgen
from geomgen.reading.templates import templates
from geomgen.workers import run_jobs
from tests.support.batches import is_running, wait_until
from tests.support.jobs import hang, noted


def test_a_design_makes_each_thing_once():
    design = geomgen.build(geomgen.Gear(module=2, teeth=20, face_width=20))
    assert (design.parts, design.results["tip_diameter"]) == (["gear"], 44)
    assert isinstance(design.solid("gear"), cadquery.Solid) and design.solid("gear") is design.solid("gear")
    assert isinstance(design.mesh("gear"), trimesh.Trimesh) and design.mesh("gear") is design.mesh("gear")
    assert design.check() == {"verdict": "clear", "pairs": []}


def test_a_solid_can_be_modeled_further():
    design = geomgen.build(geomgen.Gear(module=2, teeth=12, face_width=10, helix_angle=20))
    lower = design.solid("gear").cut(cadquery.Solid.makeBox(60, 60, 10, (-30, -30, 4)))
    assert design.solid("gear").isValid() and lower.isValid()
    assert lower.Volume() == pytest.approx(0.4 * design.solid("gear").Volume(), rel=1e-3)


def test_what_a_user_does_to_a_solid_or_a_mesh_does_not_reach_the_files(tmp_path):
    design = geomgen.build(geomgen.Gear(module=2, teeth=12, face_width=10))
    design.mesh("gear").apply_scale(2)
    design.solid("gear").move(cadquery.Location((0, 0, 50)))
    design.export(tmp_path)
    assert trimesh.load(tmp_path / "gear.stl").bounds[1, 2] == 10
    assert cadquery.importers.importStep(str(tmp_path / "gear.step")).val().Center().z == pytest.approx(5)


def test_every_way_to_give_a_spec():
    by_name = geomgen.build("gear_pair")
    for spec in (templates()["gear_pair"], str(templates()["gear_pair"]), by_name.spec, by_name._model.keys):
        assert geomgen.build(spec).results == by_name.results


def test_numpy_s_numbers_are_numbers():
    assert geomgen.Gear(module=np.float32(2), teeth=np.int64(20), face_width=5).teeth == 20


@pytest.mark.wording
def test_bad_input_raises_the_same_message_as_the_command():
    with pytest.raises(geomgen.SpecError, match=r"^pinion\.teeth = 2 is out of range\. Use a whole number from 3"):
        geomgen.GearPair(module=1, face_width=5, pinion={"teeth": 2}, wheel=geomgen.Wheel(teeth=30))
    with pytest.raises(geomgen.SpecError, match="Use pinion or wheel"):
        geomgen.build("gear_pair").solid("gear")


def test_an_export_that_fails_ends_the_check_beside_it(tmp_path, monkeypatch):
    def fail(*_):
        wait_until(lambda: noted(tmp_path / "busy"))
        raise KeyboardInterrupt

    monkeypatch.setattr(
        "geomgen.check.mechanism.check_mechanism", lambda *_: run_jobs([partial(hang, tmp_path / "busy")], 600)
    )
    monkeypatch.setattr("geomgen.design.write_format", fail)
    with pytest.raises(KeyboardInterrupt):
        geomgen.build("gear_pair").export(tmp_path / "out")
    assert not is_running(*noted(tmp_path / "busy"))


def test_a_design_shows_what_it_is():
    design = geomgen.build("geneva", {"driver.bore": 12, "slots": 12, "pin_diameter": 5, "driver.hub_diameter": 20})
    assert repr(design).startswith("<Design geneva: ratio = -12, center_distance = 100 mm, ")
    assert repr(design).endswith(", 2 parts, 1 warning>")
    view = ElementTree.fromstring(design._repr_html_().replace("&times;", "x"))
    rows = [[cell.text for cell in row] for row in view.iter("tr")]
    assert ["Angle of the cross per index", "30 deg"] in [[row[0].strip(), row[-1]] for row in rows if row[0]]
    assert design.warnings[0] in "".join(view.itertext())
    assert design.units["peak_velocity"] == "rad/s"
