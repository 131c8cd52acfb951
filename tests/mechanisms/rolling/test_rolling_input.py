"""Bad input is refused in the name of a key, with a value that works."""

import re

import pytest

import geomgen
from geomgen.model.paths import set_key
from geomgen.reading.specs import parse_value
from tests.support.rolling import ball_track, reducer

REDUCER = {"kind": "rolling_reducer", "radius": 35, "ratio": 9}
TRACK = {"kind": "ball_track", "radius": 30, "periods": 4}
PERIODS = {"kind": "rolling_reducer", "radius": 35}
RADIAL = REDUCER | {"surface": "plane", "layout": "radial"}


@pytest.mark.parametrize(
    ("spec", "key", "words"),
    [
        (REDUCER | {"ratio": 30, "ball_diameter": 8}, "ball_diameter", "touch each other"),
        (REDUCER | {"ratio": 25, "ball_diameter": 8.1}, "ball_diameter", "no web"),
        (REDUCER | {"ball_diameter": 8, "outside_diameter": 77}, "outside_diameter", "break through"),
        (REDUCER | {"surface": "sphere", "amplitude": 50}, "amplitude", "pole"),
        (REDUCER | {"surface": "cone", "cone_angle": 60, "amplitude": 40}, "amplitude", "apex"),
        (REDUCER | {"surface": "plane", "amplitude": 33}, "amplitude", "axis"),
        (PERIODS | {"outer_periods": 1}, "rows", "dead point"),
        (
            PERIODS | {"outer_periods": 3, "family": "difference", "layout": "cage_outside"},
            "outer_periods",
            "dead point",
        ),
        (PERIODS | {"outer_periods": 1, "family": "difference"}, "outer_periods", "no balls"),
        (REDUCER | {"curve": "eccentric"}, "curve", "no meaning"),
        (REDUCER | {"surface": "plane", "outer_cam": {"curve": "great_circle"}}, "outer_cam.curve", "no meaning"),
        (REDUCER | {"curve": "circular_arc", "amplitude": 9}, "amplitude", "half a circle"),
        (REDUCER | {"outer_periods": 5}, "ratio", "periods given"),
        (REDUCER | {"ratio": 8.321}, "ratio", "whole periods"),
        (REDUCER | {"input": "cage", "output": "cage", "ratio": None, "outer_periods": 5}, "output", "also the input"),
        (REDUCER | {"layout": "radial"}, "layout", "plane"),
        (REDUCER | {"layout": "cage_inside", "rows": 2}, "rows", "face cam"),
        (REDUCER | {"loading": "split", "surface": "cone"}, "loading", "cylinder"),
        (RADIAL | {"ball_diameter": 6, "amplitude": 3}, "amplitude", "no room for the cage"),
        (REDUCER | {"ball_diameter": 8, "groove_radius": 4}, "groove_radius", "above the ball"),
        (REDUCER | {"roller_diameter": 6, "step_diameter": 7}, "step_diameter", "roller_diameter"),
        (REDUCER | {"roller_diameter": 6, "roller_length": 2}, "roller_diameter", "too short"),
        (REDUCER | {"inner_cam": {"bore": 64}}, "inner_cam.bore", "breaks into the track"),
        (REDUCER | {"housing": True, "cage": {"hub_diameter": 22}}, "cage.hub_diameter", "standard bearing"),
        (REDUCER | {"housing": True, "cage": {"hub_length": 5}}, "cage.hub_length", "through the cover"),
        (REDUCER | {"cage": {"keyway_width": 24}}, "cage.keyway_width", "too wide"),
        (REDUCER | {"coupled": {"outer_periods": 8}}, "coupled.outer_periods", "stands still"),
        (TRACK | {"internal": True, "ball_diameter": 8, "outside_diameter": 67}, "outside_diameter", "break through"),
        (TRACK | {"ball_diameter": 8, "amplitude": 5, "width": 15}, "width", "out of the end"),
        (TRACK | {"ball_diameter": 8, "groove_depth": 5}, "groove_depth", "closes over"),
        (TRACK | {"ball_diameter": 8, "bore": 54}, "bore", "breaks into the track"),
        (TRACK | {"surface": "sphere", "amplitude": 45}, "amplitude", "pole"),
    ],
)
def test_the_suggested_value_works(spec, key, words):
    with pytest.raises(geomgen.SpecError, match=words) as caught:
        geomgen.build(spec)
    assert caught.value.key == key
    value = re.search(r'Use (?:at most |at least )?(-?\d+(?:\.\d+)?|"\w+")', caught.value.problem)[1]
    mended = {name: dict(given) if isinstance(given, dict) else given for name, given in spec.items()}
    set_key(mended, key, parse_value(value))
    geomgen.build(mended)


@pytest.mark.parametrize(
    ("keys", "key"),
    [
        ({"cone_angle": 20}, "cone_angle"),
        ({"blend": 10}, "blend"),
        ({"roller_length": 10}, "roller_length"),
        ({"roller_diameter": 6, "ball_diameter": 6}, "ball_diameter"),
        ({"surface": "plane", "loading": "hole"}, "loading"),
        ({"allowable_contact_stress": 2000}, "allowable_contact_stress"),
        ({"curve": "ellipse_arc", "amplitude": 5}, "amplitude"),
        ({"outer_cam": {"bore": 10}}, "outer_cam.bore"),
        ({"radius": None}, "radius"),
        ({"ratio": None}, "ratio"),
        ({"points": [[0, 1], [5, 2]]}, "points"),
        ({"inner_cam": {"points": [[angle, angle % 2] for angle in range(9)]}}, "inner_cam.points"),
        ({"stages": [{"ratio": 5.4321}]}, "stages[1].ratio"),
        ({"stages": [{}] * 4}, "stages"),
        ({"surface": "cone", "coupled": {"outer_periods": 9}}, "coupled"),
    ],
)
def test_keys_that_cannot_be_heeded(keys, key):
    with pytest.raises(geomgen.SpecError) as caught:
        geomgen.build(REDUCER | keys)
    assert caught.value.key == key


@pytest.mark.parametrize(
    ("keys", "inner", "outer", "balls"),
    [({"ratio": -7}, 1, 8, 7), ({"ratio": 4.5}, 2, 7, 9), ({"ratio": 8, "output": "outer_cam"}, 1, 8, 7)],
)
def test_periods_follow_from_the_ratio(keys, inner, outer, balls):
    results = reducer(**keys).results
    assert (results["inner_cam"]["periods"], results["outer_cam"]["periods"], results["balls"]) == (inner, outer, balls)
    assert results["ratio"] == keys["ratio"]


def test_warnings():
    assert any("the ratio is -7" in text for text in reducer(ratio=7, family="difference").warnings)
    assert any(
        "edges of the cage" in text for text in geomgen.build(RADIAL | {"ball_diameter": 6, "amplitude": 2}).warnings
    )
    assert any(
        "locks" in text for text in reducer(outer_periods=8, input="cage", output="inner_cam", friction=0.3).warnings
    )
    (undercut,) = ball_track(periods=8, amplitude=8, ball_diameter=8).warnings
    smaller = float(re.search(r"ball of ([\d.]+) or less", undercut)[1])
    assert not ball_track(periods=8, amplitude=8, ball_diameter=smaller).warnings
