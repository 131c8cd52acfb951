import numpy as np
import pytest
from pytest import approx

import geomgen
from tests.support.cases import among
from tests.support.drives import assert_meshes, instance, speed
from tests.support.problems import refused, warned


def pair(pinion=None, wheel=None, **keys):
    tables = {"pinion": {"teeth": 15} | (pinion or {}), "wheel": {"teeth": 30} | (wheel or {})}
    return {"kind": "gear_pair", "module": 2, "face_width": 25, "shaft_angle": 90} | keys | tables


def test_handbook_pair():
    results = geomgen.build(pair(helix_angle=50)).results
    assert (results["center_distance"], results["ratio"]) == approx((62.49808, 2), abs=1e-5)
    assert results["wheel"]["helix_angle"] == approx(40)


@pytest.mark.parametrize("seed", among(range(10), [1]))
def test_shifted_pairs_turn_with_just_their_backlash(seed):
    rng = np.random.default_rng(seed)
    angle = [90, -50, 120, 25, -90][seed % 5]
    gears = [{"teeth": int(rng.integers(14, 28)), "profile_shift": rng.uniform(0, 0.6)} for _ in range(2)]
    design = geomgen.build(pair(*gears, shaft_angle=angle, helix_angle=angle * rng.uniform(0.4, 0.6), backlash=0.1))
    axes = [instance(design, name).poses(np.zeros(1))[0, :3, 2] for name in ("pinion", "wheel")]
    assert np.degrees(np.arccos(axes[0] @ axes[1])) == approx(abs(angle))
    assert abs(speed(design, "wheel")) == approx(1 / design.results["ratio"])
    lever = 2 * gears[1]["teeth"] / 2 * np.cos(np.radians(20))  # of the normal force
    assert_meshes(design, "wheel", "pinion", 0.05 * np.cos(np.radians(20)) / lever, lever)


def test_square_shafts_take_either_hand():
    left = geomgen.build(pair(helix_angle=-50)).results
    assert (left["wheel"]["helix_angle"], left["center_distance"]) == approx((-40, 62.49808))


def test_a_center_distance_sets_the_shifts():
    results = geomgen.build(pair(center_distance=65)).results
    shifts = [{"profile_shift": results[name]["profile_shift"]} for name in ("pinion", "wheel")]
    assert geomgen.build(pair(*shifts)).results["center_distance"] == approx(65)


def test_nearly_parallel_shafts_agree_with_parallel_ones():
    shifts = {"profile_shift": 0.5}, {"profile_shift": 0.2}
    crossed, parallel = (geomgen.build(pair(*shifts, shaft_angle=angle, helix_angle=20)).results for angle in (1e-6, 0))
    assert crossed["center_distance"] == approx(parallel["center_distance"])
    base_helix = np.arcsin(np.sin(np.radians(20)) * np.cos(np.radians(20)))
    assert crossed["contact_ratio"] == approx(parallel["contact_ratio"] / np.cos(base_helix) ** 2)


def test_efficiency_is_that_of_a_screw_less_the_profiles_share():
    friction_angle, lead = np.arctan(0.1 / np.cos(np.radians(20))), np.radians(30)
    many = {"teeth": 2000}
    results = geomgen.build(pair(many, many, helix_angle=60, friction=0.1)).results
    assert results["efficiency"] == approx(np.tan(lead) / np.tan(lead + friction_angle), abs=2e-4)
    assert results["reverse_efficiency"] == approx(np.tan(lead - friction_angle) / np.tan(lead), abs=2e-4)


def test_a_narrow_face_cuts_the_path_of_contact_short():
    narrow = geomgen.build(pair(face_width=3))
    assert narrow.results["contact_ratio"] == approx(3 / (np.sin(np.pi / 4) * 2 * np.pi * np.cos(np.radians(20)) ** 2))
    assert warned(narrow, "face_too_narrow").key == "pinion.face_width"


def test_warns_of_locking():
    assert warned(geomgen.build(pair(helix_angle=6, friction=0.3)), "locked_by_friction").fixes == [{"helix_angle": 45}]


@pytest.mark.parametrize(
    ("spec", "code", "key"),
    [
        (pair(helix_angle=2), "helix_too_steep", "helix_angle"),
        (pair(trace="herringbone"), "unused_key", "trace"),
        (pair(wheel={"internal": True}), "unused_key", "wheel.internal"),
        (pair(center_distance=40), "no_center_distance", "center_distance"),
        (
            pair({"profile_shift": 0.1}, {"profile_shift": 0.1}, center_distance=66),
            "center_distance_mismatch",
            "center_distance",
        ),
    ],
)
def test_refusals(spec, code, key):
    refused(spec, code, key)
