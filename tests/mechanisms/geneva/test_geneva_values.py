"""The handbook's worked examples, and the refusals."""

from math import acos, cos, degrees, radians, sqrt

import numpy as np
import pytest
from pytest import approx

import geomgen
from geomgen.mechanisms.geneva.indexing import Indexing
from geomgen.mechanisms.geneva.sizes import lay_out
from geomgen.mechanisms.geneva.specs import Geneva
from tests.support.problems import refused, warned

EXAMPLE = {"slots": 4, "center_distance": 100, "pin_diameter": 10, "clearance": 0.1, "horn_thickness": 3}
ADAPTIVE = {"pin_diameter": None, "horn_thickness": None, "clearance": None}


def keys_of(**keys):
    return {"kind": "geneva"} | EXAMPLE | keys


def drive(**keys):
    return geomgen.build(keys_of(**keys))


def at(design, angle):
    found = design.output.at(angle)
    return [found[name][0] for name in ("position", "first_transfer", "second_transfer")]


@pytest.mark.parametrize(
    ("slots", "first", "second"),
    [(3, 6.464, 31.39), (4, 2.414, 5.407), (5, 1.426, 2.299), (6, 1, 1.35), (8, 0.62, 0.7)],
)
def test_the_peaks_of_an_external_cross(slots, first, second):
    results = drive(slots=slots).results
    assert (results["peak_first_transfer"], results["peak_second_transfer"]) == approx((first, second), rel=5e-4)
    assert results["motion_to_dwell"] == approx((slots - 2) / (slots + 2))
    assert (results["index_angle"], results["ratio"]) == (360 / slots, -slots)


def test_the_external_example():
    layout, design = lay_out(Geneva(**EXAMPLE)), drive()
    sizes = (
        layout.crank_radius,
        layout.rim_radius,
        layout.core_radius,
        layout.lock_radius,
        degrees(layout.half_pitch - layout.seat_spread),
    )
    assert sizes == approx((70.711, 70.894, 24.189, 62.511, 6.561), abs=1e-3)
    assert layout.relief == approx(28.85, abs=0.01)  # the handbook steps down to it; this is the limit itself
    assert 1 / layout.relief_curvature(28.85) == approx(71.29, abs=0.025)  # as far as 28.85 is rounded
    assert at(design, 20) == approx([35.783, 0.9614, -4.1318], abs=5e-4)


def test_the_usual_relief_would_clip_the_horns():
    layout = lay_out(Geneva(**EXAMPLE))
    points = layout._swept
    overlap = abs(points[abs(points) < layout.lock_radius] - 100).max() - (layout.rim_radius + 0.1)
    assert overlap == approx(0.05, abs=0.01)


def test_the_internal_example():
    design = drive(form="internal")
    assert (design.results["motion_to_dwell"], design.results["peak_first_transfer"]) == approx((3, 0.4142), abs=1e-4)
    assert design.results["peak_second_transfer"] == approx(1)
    assert at(design, 20) == approx([8.267, 0.4116, -0.0151], abs=5e-4)


def test_the_spherical_examples():
    design = drive(form="spherical", slots=6)
    peaks = design.results["peak_first_transfer"], design.results["peak_second_transfer"]
    assert (*peaks, design.results["motion_to_dwell"]) == approx((0.5774, 0.4560, 1), abs=1e-4)
    assert at(design, 30)[:2] == approx([16.102, 0.4615], abs=5e-4)
    skew = Indexing.spherical(4, 1, radians(60))
    lean = np.arctan(skew.across * np.sin(radians(60)))
    assert np.degrees([lean, skew.entry, acos(0.5 / cos(lean)), radians(60) - lean]) == approx(
        [37.761, 63.435, 50.768, 22.239], abs=1e-3
    )
    assert skew.engaged(np.array(skew.entry))[:2] == approx((radians(45), 0))


def test_the_crank_radius_may_stand_for_the_center_distance():
    assert drive(center_distance=None, crank_radius=50, pin_diameter=6).results["center_distance"] == approx(
        50 * sqrt(2)
    )


@pytest.mark.parametrize("keys", [{}, {"pins": 3}, {"form": "internal"}, {"form": "spherical"}])
def test_the_output_gains_its_indexes_and_has_its_own_derivatives(keys):
    output, angles = drive(**keys).output, np.arange(-400.3, 800, 7)
    before, found, after = (output.at(angles + step) for step in (-1e-3, 0, 1e-3))
    assert found["first_transfer"] == approx((after["position"] - before["position"]) / 2e-3, abs=1e-6)
    slope = (after["first_transfer"] - before["first_transfer"]) / radians(2e-3)
    assert found["second_transfer"] == approx(slope, abs=1e-6)
    assert output.at(angles + 360)["position"] - found["position"] == approx(90 * keys.get("pins", 1))


@pytest.mark.parametrize(
    ("form", "slots", "most"),
    [
        ("external", 3, 5),
        ("external", 4, 3),
        ("external", 5, 3),
        ("external", 6, 2),
        ("internal", 8, 1),
        ("spherical", 4, 1),
    ],
)
def test_the_most_pins(form, slots, most):
    results = drive(form=form, slots=slots, pins=most).results
    assert form != "external" or 1 / (1 + 1 / results["motion_to_dwell"]) == approx(most * (slots - 2) / (2 * slots))
    assert refused(keys_of(form=form, slots=slots, pins=most + 1), "no_dwell").fixes == [{"pins": most}]


@pytest.mark.parametrize(
    ("keys", "key", "code"),
    [
        ({"slots": 2}, "slots", "out_of_range"),
        ({"center_distance": None}, "center_distance", "missing_key"),
        ({"crank_radius": 60}, "crank_radius", "conflicting_keys"),
        ({"pin_diameter": 45}, "pin_diameter", "slots_overlap"),
        ({"pin_diameter": 2000, "form": "internal"}, "pin_diameter", "slots_overlap"),
        ({"horn_thickness": 50}, "horn_thickness", "no_room_for_lock"),
        (ADAPTIVE | {"slots": 48, "center_distance": 10, "pins": 2}, "center_distance", "lock_in_pieces"),
        ({"form": "spherical", "slots": 12, "horn_thickness": 13}, "horn_thickness", "lock_cut_away"),
        ({"form": "spherical", "width": 150}, "width", "shell_too_thick"),
        ({"cross": {"bore": 50}}, "cross.bore", "bore_too_large"),
        ({"driver": {"bore": 58}}, "driver.bore", "bore_too_large"),
        ({"form": "internal", "driver": {"bore": 110}}, "driver.bore", "bore_too_large"),
    ],
)  # fmt: skip
def test_a_refusal_names_the_key_and_a_value_that_works(keys, key, code):
    assert list(refused(keys_of(**keys), code, key).fixes[0]) == [key]


def test_a_shaft_that_the_cross_would_hit_is_warned_about():
    keys = {"slots": 12, "pin_diameter": 5, "horn_thickness": 1.5}
    assert warned(drive(**keys, driver={"bore": 12}), "shaft_cannot_pass").key == "driver.bore"
