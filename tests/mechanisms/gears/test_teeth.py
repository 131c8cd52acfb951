"""What each key does to the metal, measured on the files."""

import numpy as np
import pytest
import shapely
from pytest import approx

import geomgen
from tests.support.cases import wider
from tests.support.files import assert_sound, read_dxf, read_step
from tests.support.problems import codes, refused, warned


def gear(**keys):
    return geomgen.build(geomgen.Gear(**{"module": 2, "teeth": 20, "face_width": 20} | keys))


def outline(design, folder):
    design.export(folder, "dxf")
    return max(read_dxf(folder / f"{design.parts[0]}.dxf", 40), key=len)


def zeros(values, positions):
    at = np.flatnonzero(np.diff(np.sign(values)))
    return np.sort(positions[at] + np.diff(positions)[at] * values[at] / (values[at] - values[at + 1]))


def crossings(polygon, radius):
    """The angles at which an outline crosses a circle."""
    return zeros(abs(polygon) - radius, np.angle(polygon))


def tooth_near_x(design, z, radius, guess=0.0):
    """The middle and the width, as angles, of the tooth at a height of the solid."""
    solid = design.solid("gear")
    sides = []
    for sign in (-1, 1):
        inside, outside = guess, guess + sign * np.pi / design.spec.teeth
        for _ in range(22):
            middle = (inside + outside) / 2
            if solid.isInside((radius * np.cos(middle), radius * np.sin(middle), z), 1e-7):
                inside = middle
            else:
                outside = middle
        sides.append(inside)
    return np.mean(sides), np.ptp(sides)


def sliced(design, z):
    """The outline at a height, from a mesh fine enough to measure on."""
    loops = design.mesh("gear").section([0, 0, 1], [0, 0, z]).discrete
    return max(loops, key=len) @ [1, 1j, 0]


def tooth_at(design, z, radius, near=0.0):
    """The middle, as an angle, and the thickness of the tooth nearest to an angle."""
    angles = crossings(sliced(design, z) * np.exp(-1j * near), radius)
    left, right = angles[angles < 0].max(), angles[angles > 0].min()
    return near + (left + right) / 2, (right - left) * radius


def test_backlash_thins_the_teeth_and_keeps_the_pitch(tmp_path):
    angles = crossings(outline(gear(backlash=0.1), tmp_path), 20)
    right, left = angles[angles > 0], angles[angles < 0]
    assert 20 * (right[0] - left[-1]) == approx(3.0416, abs=1e-3)
    assert right[2] - right[0] == approx(2 * np.pi / 20)


def test_backlash_opens_the_spaces_of_a_ring_and_a_rack(tmp_path):
    angles = crossings(outline(gear(teeth=60, internal=True, backlash=0.1), tmp_path), 60)
    assert 60 * 2 * angles[angles > 0][0] == approx(np.pi + 0.1, abs=1e-3)
    rack = outline(geomgen.build(geomgen.Rack(module=2, teeth=3, face_width=5, backlash=0.1)), tmp_path)
    assert np.diff(zeros(rack.imag, rack.real)) == approx([np.pi - 0.1, np.pi + 0.1] * 2 + [np.pi - 0.1])


@pytest.mark.parametrize("helix_angle", [-25, *wider(25)])
def test_the_helix_angle_and_hand_on_the_solid(helix_angle):
    design = gear(helix_angle=helix_angle, teeth=8, profile_shift=0.5)
    radius = design.results["reference_diameter"] / 2
    lean = 20 * np.tan(np.radians(helix_angle)) / radius
    middle, _ = tooth_near_x(design, 15, radius, 0.75 * lean)
    assert np.degrees(np.arctan(middle * radius / 15)) == approx(helix_angle, abs=1e-3)


def test_a_herringbone_turns_back_at_its_middle():
    design = gear(trace="herringbone", mesh_tolerance=0.002)
    radius = design.results["reference_diameter"] / 2
    for z, along in ((3, 3), (9.5, 9.5), (17, 3)):
        expected = along * np.tan(np.radians(30)) / radius
        assert tooth_at(design, z, radius, expected)[0] == approx(expected, abs=1e-4)


def test_arc_teeth_are_circles_in_the_plane_of_action():
    design = gear(trace="arc", arc_radius=25, mesh_tolerance=0.002)
    for z in (1, 10, 16):
        expected = (np.sqrt(25**2 - (z - 10) ** 2) - np.sqrt(25**2 - 10**2)) / (design.results["base_diameter"] / 2)
        assert tooth_at(design, z, 20, expected)[0] == approx(expected, abs=1e-4)


def test_crowning_thins_the_ends_of_a_spur_gear():
    design = gear(crowning=0.05, mesh_tolerance=0.001)
    along_circle = 2 * 0.05 / np.cos(np.radians(20))
    for z, fraction in ((0.001, 1), (5, 0.25), (10.001, 0), (19.999, 1)):
        assert tooth_at(design, z, 20)[1] == approx(np.pi - fraction * along_circle, abs=3e-3)


def test_tip_relief_takes_its_amount_off_the_tip_alone(tmp_path):
    plain, relieved = outline(gear(), tmp_path), outline(gear(tip_relief=0.04, tip_relief_depth=1), tmp_path)

    def removed(radius):
        before, after = (angles[angles > 0][0] for angles in (crossings(plain, radius), crossings(relieved, radius)))
        return (before - after) * 20 * np.cos(np.radians(20))

    assert [removed(radius) for radius in (20, 20.99, 21.9999)] == approx([0, 0, 0.04], abs=2e-3)


def test_a_chamfer_is_a_true_cone_on_both_ends(tmp_path):
    design = gear(chamfer=0.5)
    design.export(tmp_path, "step")
    assert sum(face.geomType() == "CONE" for face in read_step(tmp_path / "gear.step").Faces()) == 40
    assert [abs(sliced(design, z)).max() for z in (0.1, 5, 19.8)] == approx([21.6, 22, 21.7], abs=0.01)


@pytest.mark.parametrize("teeth", [41, 42, 100, 150, 2000])
def test_many_teeth_give_one_simple_outline(teeth, tmp_path):
    gear(teeth=teeth).export(tmp_path, "dxf")
    (polygon,) = read_dxf(tmp_path / "gear.dxf", 3)
    assert shapely.LinearRing(np.c_[polygon.real, polygon.imag][:-1]).is_simple
    assert len(crossings(polygon, teeth)) == 2 * teeth


def test_few_teeth_are_undercut_and_the_warning_gives_the_cure(tmp_path):
    design = gear(module=1, teeth=10)
    assert codes(design) == ["undercut"]
    assert warned(design, "undercut").fixes == [{"profile_shift": 0.415}]
    polygon = outline(design, tmp_path)
    neck, base = (abs(crossings(polygon, radius)).min() for radius in (4.3, 4.75))
    assert neck < base
    assert gear(module=1, teeth=10, profile_shift=0.415).warnings == []


def test_flanks_that_would_cross_are_cut_back(tmp_path):
    design = gear(module=1, teeth=8, pressure_angle=35)
    assert "pointed_tips" in codes(design)
    polygon = outline(design, tmp_path)
    assert 2 * abs(polygon).max() == approx(design.results["tip_diameter"]) and design.results["tip_diameter"] < 10
    assert design.results["tip_thickness"] == approx(0.2)
    assert shapely.LinearRing(np.c_[polygon.real, polygon.imag][:-1]).is_simple


@pytest.mark.parametrize(
    "keys",
    [
        {"internal": True, "profile_shift": -1.2, "addendum": 0.538, "dedendum": 1.21, "cutter_teeth": 12},
        {"profile_shift": 1.0, "dedendum": 1.01, "root_radius": 0},
    ],
)
def test_a_fillet_too_narrow_to_be_a_face_is_left_out(keys, tmp_path):
    design = gear(module=0.9409, teeth=26, face_width=18, helix_angle=75.393, **keys)
    assert_sound(tmp_path, design.export(tmp_path))


def test_a_gear_has_a_tooth_on_x_and_a_ring_a_space():
    external, ring = gear(helix_angle=20).mesh("gear"), gear(teeth=60, internal=True).mesh("gear")
    assert external.bounds[:, 2] == approx([0, 20])
    assert external.contains([[22.5, 0, 0.01]])[0]
    assert not ring.contains([[60, 0, 0.01]])[0]


def test_pins_of_the_reported_size_rest_on_the_exported_flanks(tmp_path):
    for keys, sense in (({"teeth": 21, "backlash": 0.1}, 1), ({"teeth": 61, "internal": True, "backlash": 0.1}, -1)):
        design = gear(**keys)
        polygon, pin, teeth = outline(design, tmp_path), design.results["pin_diameter"], keys["teeth"]
        radius = (design.results["over_pins"] - sense * pin) / 2 / np.cos(np.pi / 2 / teeth)
        center = radius * np.exp(1j * np.pi / teeth * (sense > 0))
        assert abs(polygon - center).min() == approx(pin / 2, abs=1e-3)


@pytest.mark.parametrize(
    ("keys", "code"),
    [
        ({"teeth": 12, "profile_shift": 0.7}, "thin_tips"),
        ({"bore": 28}, "thin_rim"),
        ({"teeth": 40, "holes": 4, "hole_diameter": 6, "hole_circle": 66}, "thin_rim"),
        ({"teeth": 40, "holes": 4, "hole_circle": 66}, "thin_rim"),
        ({"teeth": 60, "internal": True, "outside_diameter": 130}, "thin_rim"),
        ({"teeth": 30, "internal": True}, "cutter_interference"),
        ({"teeth": 80, "helix_angle": 30}, "span_not_measurable"),
        ({"pin_diameter": 2.8}, "pin_under_tips"),
    ],
)
def test_a_warning_s_cure_works(keys, code):
    design = gear(**keys)
    assert codes(design).count(code) == 1
    warned(design, code)


@pytest.mark.parametrize(
    ("keys", "code", "key"),
    [
        ({"module": None}, "missing_key", "module"),
        ({"diametral_pitch": 12}, "conflicting_keys", "diametral_pitch"),
        ({"trace": "herringbone", "helix_angle": 0}, "helix_angle_too_small", "helix_angle"),
        ({"dedendum": 2.5}, "dedendum_too_large", "dedendum"),
        ({"chamfer": 0.0001}, "chamfer_too_small", "chamfer"),
        ({"backlash": 5}, "pointed_tips", "backlash"),
        ({"helix_angle": 80, "face_width": 2000}, "too_many_turns", "face_width"),
        ({"teeth": 60, "internal": True, "outside_diameter": 120}, "outside_diameter_too_small", "outside_diameter"),
        ({"teeth": 60, "internal": True, "cutter_teeth": 60}, "cutter_too_large", "cutter_teeth"),
    ],
)
def test_refusals(keys, code, key):
    refused({"kind": "gear", "module": 2, "teeth": 20, "face_width": 20} | keys, code, key)


@pytest.mark.wording
def test_the_words_of_undercut():
    expected = "gear is undercut (10 teeth). To avoid this, use profile_shift >= 0.415."
    assert gear(module=1, teeth=10).warnings == [expected]
