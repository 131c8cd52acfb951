"""The features, joints, ports and drawing data of the variants that no template shows."""

import numpy as np
import pytest
from pytest import approx

from geomgen.model.features import Journal, Track
from tests.support.cases import wider
from tests.support.declarations import faults
from tests.support.rolling import ball_track, reducer

SMALL = {"radius": 12, "outer_periods": 2, "amplitude": 2, "mesh_tolerance": 0.015}


def rows(part, title):
    table = next(table for table in part.data if table.title == title)
    return {row.label: row.value for row in table.rows}


@pytest.mark.parametrize(
    "keys",
    [
        {"loading": "split", "inner_cam": {"bore": 8, "keyway": True, "holes": 3}},
        {"layout": "radial", "surface": "plane", "amplitude": 0.5, "roller_diameter": 3, "output": "outer_cam"},
        *wider(
            {"layout": "radial", "surface": "plane", "amplitude": 0.5, "rows": 2},
            {"layout": "cage_inside", "loading": "split", "input": "cage", "output": "outer_cam"},
            {"layout": "cage_outside", "surface": "cone", "roller_diameter": 3},
            {"layout": "cage_inside", "roller_diameter": 3, "input": "cage", "output": "inner_cam"},
            {"input": "outer_cam", "housing": True, "cage": {"bore": 4}},
            {"rows": 2, "roller_diameter": 3, "step_diameter": 2},
            # Of six bolts, one would cross the loading hole, where its wall cannot be probed.
            {"surface": "sphere", "roller_diameter": 2.5, "outer_cam": {"holes": 5}},
            {"surface": "sphere", "layout": "cage_outside"},
            {"surface": "cone", "cone_angle": 60, "output": "outer_cam"},
            {"coupled": {"outer_periods": 3}, "stages": [{}], "housing": True},
            {"outer_periods": 1, "amplitude": None, "inner_cam": {"amplitude": 2}, "outer_cam": {"amplitude": 4}},
            {"surface": "plane", "curve": "sine", "outer_cam": {"curve": "triangle"}},
        ),
    ],
    ids=str,
)
def test_a_reducer_builds_what_it_declares(keys):
    assert faults(reducer(**SMALL | keys)) == []


@pytest.mark.parametrize(
    "keys",
    [
        {},
        {"walls": 1, "hub_diameter": 8, "hub_length": 14, "keyway": True},
        {"walls": 1, "internal": True, "holes": 4, "surface": "cone"},
        {"walls": 1, "surface": "plane"},
        {"internal": True, "surface": "plane", "roller_diameter": 3},
        {"surface": "sphere", "bore": 6, "hub_diameter": 10},
    ],
    ids=str,
)
def test_a_track_builds_what_it_declares(keys):
    assert faults(ball_track(radius=12, periods=2, amplitude=2, mesh_tolerance=0.015, **keys)) == []


def test_each_piece_takes_the_settings_of_its_link():
    own = {"outer_cam": {"material": "100Cr6"}, "cage": {"material": "CuSn8", "shaft_fit": "j6"}}
    parts = reducer(**SMALL, material="C45", shaft_fit="k6", **own)._model.mechanism.parts
    materials = [parts[name].material for name in ("inner_cam", "cage", "outer_cam", "outer_cam_plug")]
    assert materials == ["C45", "CuSn8", "100Cr6", "100Cr6"]
    assert [parts[name].features_of(Journal)[0].fit for name in ("inner_cam", "cage")] == ["k6", "j6"]
    assert [name for name, part in parts.items() if part.bought] == ["ball"]
    parts = reducer(**SMALL, material="C45", stages=[{}], **own)._model.mechanism.parts
    assert (parts["cage"].material, parts["stage_2_cage"].material) == ("CuSn8", "C45")


@pytest.mark.parametrize("cam", ["inner_cam", "outer_cam"])
def test_the_tables_of_a_drawing_describe_the_tracks_that_are_cut(cam):
    keys = {"outer_periods": 4, "rows": 3, "curve": "triangle", "ball_diameter": 4, "clearance": 0.1}
    part = reducer(amplitude=3, **keys)._model.mechanism.parts[cam]
    figures = rows(part, "Track")
    angles, travels = (np.array(column.value) for column in part.data[1].columns)
    assert (figures["Groove depth"], figures["Distance from the path to the wall"]) == approx((1.05, 2.05))
    for index, track in enumerate(part.features_of(Track)):
        x, y, z = track.path.center(np.linspace(0, 1, 2000, endpoint=False)).T
        turned = angles + index * figures["Turn of each row from the one before"]
        heights = np.interp(turned, np.degrees(np.arctan2(y, x)), z, period=360)
        assert heights == approx(travels + figures["Travel of the middle of each row"][index], abs=2e-3)
