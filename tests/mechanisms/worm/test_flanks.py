"""Threads and wheels, read back from STEP, against the hob."""

import numpy as np
import pytest
from numpy import cos, pi, radians, sin, tan
from scipy.optimize import brentq

import geomgen
from tests.support.files import face_points
from tests.support.machining import exported, fitted_points, from_wedge, least_gaps
from tests.sweep.advice import follow

exhaustive = pytest.mark.exhaustive


def drive(form, starts, teeth, module=2.0, diameter=20, shift=0, **keys):
    members = {"worm": {"starts": starts, "diameter": diameter}, "wheel": {"teeth": teeth, "profile_shift": shift}}
    return {"kind": "worm_pair", "module": module, "form": form} | members | keys


SHARP_HOB = drive("ZN", 3, 38, 10.66, 49.95276, addendum=0.892, dedendum=0.912, hand="left")
"""Near the faces its corner cuts the tips as well as the roots."""


def thread_table(spec):
    """Heights over the reference line, and the thread's half thickness there, from each form's generating line."""
    module, radius, angle = spec["module"], spec["worm"]["diameter"] / 2, radians(spec["pressure_angle"])
    advance, quarter = module * spec["worm"]["starts"] / 2, pi * module / 4
    lead, out = np.arctan(advance / radius), np.linspace(-1.6, 1.6, 4001) * module
    if spec["form"] == "ZA":
        return out, quarter - out * tan(angle)
    if spec["form"] == "ZI":
        base = advance / tan(np.arccos(cos(lead) * cos(angle)))
        turned = np.arccos(np.minimum(base / (radius + out), 1))
        return out, quarter - advance * (tan(turned) - turned - (tan(turned) - turned)[2000])
    if spec["form"] == "globoid":
        wheel = module * spec["wheel"]["teeth"] / 2
        line = wheel - out * np.exp(1j * angle)
        return wheel - abs(line), quarter + wheel * np.angle(line)

    def normal_line(half):
        side = half - out * tan(angle)
        plan = radius + out + 1j * side * sin(lead)
        return abs(plan) - radius, side * cos(lead) + advance * np.angle(plan)

    return normal_line(brentq(lambda half: np.interp(0, *normal_line(half)) - quarter, 0, 2 * quarter))


def in_thread(report, radius, angle, z):
    """The height of points in the worm's frame, and how far they lie along the section from a thread's middle."""
    spec, wheel = report["spec"], report["results"]["wheel"]["reference_diameter"] / 2
    height, along, pitch = radius - spec["worm"]["diameter"] / 2, z, pi * spec["module"]
    if spec["form"] == "globoid":
        arm = report["results"]["center_distance"] - radius + 1j * z
        height, along = wheel - abs(arm), wheel * np.angle(arm)
    screwed = (1 if spec["hand"] == "right" else -1) * angle * spec["module"] * spec["worm"]["starts"] / 2
    return height, (along - screwed + pitch / 2) % pitch - pitch / 2, along


def corner(spec, table, height_of):
    """A height, which may depend on the clearance; and the flank's angle and the corner's radius there."""
    clearance = spec["module"] * (0.2 if spec["form"] == "globoid" else spec["dedendum"] - spec["addendum"])
    height = height_of(clearance)
    angle = np.arctan(-np.interp(height, table[0], np.gradient(table[1], table[0])))
    return height, angle, min(spec["root_radius"] * spec["module"], clearance / (1 - sin(angle)))


def hob_gap(report):
    spec, table, hand = report["spec"], thread_table(report["spec"]), 1 if report["spec"]["hand"] == "right" else -1
    tip, angle, radius = corner(spec, table, lambda clearance: spec["addendum"] * spec["module"] + clearance)

    def gap(plan, z, turned):
        across = report["results"]["center_distance"] - plan.real + 1j * (z - spec["wheel"]["face_width"] / 2)
        hob_turned = -hand * (turned - pi / spec["wheel"]["teeth"]) * report["results"]["ratio"]
        height, along, _ = in_thread(report, abs(across), np.angle(across) - hob_turned, plan.imag)
        aside = abs(along) - np.interp(height, *table) - spec["backlash"] / 2
        return from_wedge(aside, tip - height, angle, radius)

    return gap


def wheel_gaps(report, points):
    if report["spec"]["form"] != "globoid":
        return least_gaps(hob_gap(report), points)
    half, radii = report["spec"]["worm"]["length"] / 2, np.hypot(points[:, 0], points[:, 1])
    gaps = least_gaps(hob_gap(report), points, np.arcsin(half / radii))
    # The root land is turned through the deepest cut. It lacks the low ridge that the hob's two ends may leave.
    distance, wheel = report["results"]["center_distance"], report["results"]["wheel"]
    at_end = distance - np.sqrt(wheel["root_diameter"] ** 2 / 4 - half**2)
    root = np.hypot(distance - np.sqrt(at_end**2 - (points[:, 2] - wheel["face_width"] / 2) ** 2), half)
    return np.where(radii < root + 0.0005, np.minimum(gaps, 0), gaps)


def thread_gaps(report, points):
    spec, table = report["spec"], thread_table(report["spec"])
    root, angle, radius = corner(spec, table, lambda _: -spec["dedendum"] * spec["module"])
    x, y, z = points.T
    z = z - spec["worm"]["shaft_length"] - spec["worm"]["length"] / 2
    height, aside, along = in_thread(report, np.hypot(x, y), np.arctan2(y, x), z)
    wheel = spec["module"] * spec["wheel"]["teeth"] / 2
    to_entry = -np.sign(aside) * along / (wheel * np.arcsin(min(spec["worm"]["length"] / 2 / wheel, 1)))
    half = np.interp(height, *table) - spec["worm"].get("entry_relief", 0) * (0.3 + 0.7 * to_entry) ** 2
    return from_wedge(half - abs(aside), height - root, angle, radius)


@pytest.mark.parametrize(
    "keys",
    [
        pytest.param(drive("ZA", 1, 24, backlash=0.08, shift=0.3), marks=exhaustive),
        drive("ZI", 4, 21, hand="left"),
        pytest.param(drive("ZN", 2, 14, diameter=16), marks=exhaustive),  # undercut
        drive("globoid", 2, 30, 3, 28, backlash=0.1),
        pytest.param(drive("ZA", 4, 31, 8, 64), marks=exhaustive),
        pytest.param(drive("ZI", 6, 30, 2, 18, pressure_angle=25), marks=exhaustive),
        pytest.param(drive("ZN", 3, 45, 1, 14, -0.6, pressure_angle=14.5), marks=exhaustive),
        pytest.param(drive("ZA", 1, 60, 1.5, 44, pressure_angle=30), marks=exhaustive),
        pytest.param(SHARP_HOB, marks=exhaustive),
        pytest.param(drive("globoid", 1, 48, 4, 36, hand="left"), marks=exhaustive),
        pytest.param(drive("globoid", 4, 37, 2, 22), marks=exhaustive),
    ],
)
def test_the_wheel_is_what_the_hob_leaves(keys, tmp_path):
    report, faces = exported(keys, tmp_path)
    wheel = wheel_gaps(report, fitted_points(faces["wheel"], keys["wheel"]["teeth"], 6))
    worm = thread_gaps(report, fitted_points(faces["worm"], keys["worm"]["starts"], 4))
    print(f"wheel: {abs(wheel).max() * 1000:.2f} µm, worm: {abs(worm).max() * 1000:.2f} µm")
    assert max(abs(wheel).max(), abs(worm).max()) < 0.001
    throats = [face for face in faces["wheel"] if face.geomType() == "TORUS"]
    x, y, z = np.concatenate([face_points(face, 3) for face in throats[:: len(throats) // 12]]).T
    own = report["results"]["wheel"]
    from_worm = np.hypot(own["tip_diameter"] / 2 + own["throat_radius"] - np.hypot(x, y), z - own["face_width"] / 2)
    assert from_worm.min() == pytest.approx(own["throat_radius"])


def test_a_tolerance_that_the_flanks_cannot_hold_is_refused_with_one_that_they_can():
    with pytest.raises(geomgen.SpecError) as refusal:
        geomgen.build(SHARP_HOB | {"tolerance": 0.0003}).mesh("wheel")
    advised = refusal.value.fixes[0]["tolerance"]
    assert refusal.value.code == "tolerance_too_small" and 0.0003 < advised < 0.001
    assert geomgen.build(SHARP_HOB | {"tolerance": advised, "mesh_tolerance": 0.1}).mesh("wheel").is_watertight


def test_a_wheel_that_a_steep_hob_creases_is_refused_with_a_value_that_builds():
    keys = drive("ZI", 8, 33, 21.42, 172, -0.68, mesh_tolerance=0.3)
    (refusal,), cured = follow(keys, lambda keys: geomgen.build(keys).mesh("wheel"))
    assert (cured, refusal.code, refusal.key) == (True, "creased_flank", "pressure_angle")
