"""Tips that would run into a mate, against the check in motion."""

import re

import pytest
from pytest import approx

import geomgen
from geomgen.mechanisms import calculate
from tests.support.drives import check, refused
from tests.sweep.outcome import outcome

SHALLOW = {"teeth": 16, "dedendum": 1.06, "profile_shift": 0.1}
ROUNDED_RING = {"teeth": 50, "internal": True, "cutter_teeth": 18, "root_radius": 0.2}


def pair(pinion, wheel, **keys):
    return {"kind": "gear_pair", "module": 4, "face_width": 3, "pinion": pinion, "wheel": wheel} | keys


CLASHES = {
    "fillet": (pair(SHALLOW, {"teeth": 30}), "against the pinion's fillet"),
    "undercut": (pair({"teeth": 10, "dedendum": 1.06}, {"teeth": 30}), "against the pinion's fillet"),
    "rack": (pair(SHALLOW, {"teeth": 4, "rack": True}, helix_angle=30), "against the pinion's fillet"),
    "ring": (pair({"teeth": 24}, ROUNDED_RING | {"dedendum": 1.08}), "against the wheel's fillet"),
    "tips": (pair({"teeth": 33}, {"teeth": 40, "internal": True}), "collide with the pinion's tips"),
    "crossed": (pair(SHALLOW, {"teeth": 20}, shaft_angle=60, face_width=16), "against the pinion's fillet"),
}


@pytest.mark.parametrize("clash", CLASHES)
def test_tips_that_would_collide_are_shortened_and_the_cure_is_named(clash):
    spec, words = CLASHES[clash]
    design = geomgen.build(spec)
    (warning,) = (text for text in design.warnings if words in text)
    assert "shortened" in warning and design.check()["verdict"] == "contact"
    assert outcome(spec, files=False)[0] == "built"
    name, addendum = re.search(r"(\w+)\.addendum <= (\d\.\d+)", warning).groups()
    cured = geomgen.build(spec | {name: spec[name] | {"addendum": float(addendum)}})
    assert not any(words in text for text in cured.warnings)
    assert cured.results[name]["tip_thickness"] == approx(design.results[name]["tip_thickness"])


@pytest.mark.parametrize("clash", CLASHES)
def test_interference_within_the_tolerance_is_a_mere_warning_of_its_true_depth(clash):
    spec, words = CLASHES[clash]
    design = geomgen.build(spec | {"mesh_tolerance": 1})
    (warning,) = (text for text in design.warnings if words in text)
    foretold = float(re.search(r"has tips that .* by (\d\.\d+)", warning)[1])
    shallow = {"parts": calculate(design.spec).parts}
    (found,) = check(geomgen.build(spec), **shallow)["pairs"]
    assert found["verdict"] == "collision"
    if clash in ("tips", "crossed"):  # the figure is a bound
        assert foretold / 3 < found["depth"] < foretold + 0.005
    else:
        assert found["depth"] == approx(foretold, rel=0.1)


def test_a_tip_is_shortened_no_more_than_it_must_be():
    addendum = calculate(geomgen.build(CLASHES["fillet"][0]).spec).keys["wheel"]["addendum"]
    longer = geomgen.build(pair(SHALLOW, {"teeth": 30, "addendum": addendum + 0.002}))
    assert any("has tips that run" in text for text in longer.warnings)


def test_tip_relief_counts():
    relieved = geomgen.build(pair(SHALLOW, {"teeth": 30, "tip_relief": 0.15}))
    assert not any("fillet" in text for text in relieved.warnings) and relieved.check()["verdict"] == "contact"


@pytest.mark.parametrize(
    ("spec", "key", "words"),
    [
        (pair(SHALLOW, {"teeth": 30, "addendum": 1}), "wheel.addendum", "against the pinion's fillet"),
        (pair({"teeth": 30, "addendum": 1.2}, ROUNDED_RING), "pinion.addendum", "against the wheel's fillet"),
        (pair(SHALLOW, {"teeth": 20}, shaft_angle=60, addendum=1), "addendum", "against the pinion's fillet"),
        (pair({"teeth": 35}, {"teeth": 40, "internal": True}, addendum=0.85), "addendum", "collide"),
        (pair({"teeth": 39}, {"teeth": 40, "internal": True}), "wheel.profile_shift", "collide"),
    ],
)
def test_an_addendum_that_is_given_is_refused_and_so_is_what_no_addendum_cures(spec, key, words):
    refused(spec, key, words)


@pytest.mark.parametrize(
    "spec",
    [
        {"kind": "gear_train", "stage": [{"pinion": SHALLOW, "idler": [{"teeth": 20}], "wheel": {"teeth": 20}}]},
        {"kind": "planetary", "planets": 2, "sun": SHALLOW, "planet": {"teeth": 20, "profile_shift": 0}},
    ],
)
def test_drives_shorten_a_gear_between_two_mates(spec):
    spec = spec | {"module": 4, "face_width": 3}
    design = geomgen.build(spec)
    assert any(re.search("shortened.*(pinion|sun)'s fillet", text) for text in design.warnings)
    assert design.check()["verdict"] == "contact" and outcome(spec, files=False)[0] == "built"
