"""What gears and racks declare: their features, their joints and the tables of their drawings."""

import pytest
from pytest import approx

import geomgen
from tests.support.declarations import faults

COMMON = {"module": 2, "face_width": 8, "mesh_tolerance": 0.02}
HELD = {"teeth": 24, "bore": 10, "keyway": True, "hub_length": 4, "holes": 3}


def pair(pinion, wheel, **keys):
    return {"kind": "gear_pair", "pinion": pinion, "wheel": wheel} | COMMON | keys


def rows(spec, part):
    tables = geomgen.build(spec)._model.mechanism.parts[part].data
    return {row.label: row.value for table in tables for row in table.rows}


@pytest.mark.parametrize(
    "spec",
    [
        {"kind": "gear", "teeth": 9} | COMMON,
        {"kind": "rack", "teeth": 3, "helix_angle": -50} | COMMON,
        pair(HELD, {"teeth": 14, "hub_diameter": 12, "face_width": 5}, trace="arc"),
        pair({"teeth": 18}, {"teeth": 36, "internal": True, "holes": 4}),
        pair({"teeth": 12}, {"teeth": 5, "rack": True}, trace="herringbone"),
    ],
)
def test_a_variant_builds_what_it_declares(spec):
    assert faults(geomgen.build(spec)) == []


@pytest.mark.parametrize(
    ("wheel", "keys", "hands"),
    [
        ({}, {}, [None, None]),
        ({}, {"helix_angle": 15}, ["right", "left"]),
        ({"internal": True}, {"helix_angle": -15}, ["left", "left"]),
        ({"rack": True}, {"helix_angle": -15}, ["left", "right"]),
        ({}, {"shaft_angle": 90}, ["right", "right"]),
        ({}, {"profile": "novikov"}, ["right", "left"]),
    ],
)
def test_each_gear_has_its_own_hand(wheel, keys, hands):
    spec = pair({"teeth": 20}, {"teeth": 50} | wheel, **keys)
    parts = geomgen.build(spec)._model.mechanism.parts
    assert [part.feature("teeth").hand for part in parts.values()] == hands
    assert [rows(spec, name).get("Hand") for name in parts] == hands


def test_a_drawing_gives_the_sizes_of_its_own_gear_and_no_running_figures():
    spec = pair({"teeth": 20}, {"teeth": 50, "internal": True}, backlash=0.1)
    results, found = geomgen.build(spec).results, rows(spec, "wheel")
    assert (found["Teeth"], found["Teeth of the mate"], found["Thinning for backlash"]) == (50, 20, 0.05)
    assert found["Size between pins"] == approx(results["wheel"]["over_pins"])
    assert found["Center distance"] == approx(30)
    assert results["efficiency"] not in found.values()


def test_each_gear_takes_its_material_and_fits_from_its_table():
    spec = pair(
        {"teeth": 20, "bore": 10, "bore_fit": "G6"}, {"teeth": 9, "rack": True, "material": "POM"}, material="C45"
    )
    pinion, rack = geomgen.build(spec)._model.mechanism.parts.values()
    assert (pinion.material, pinion.feature("bore").fit, rack.material) == ("C45", "G6", "POM")
