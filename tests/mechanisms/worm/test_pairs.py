import numpy as np
import pytest
from pytest import approx

import geomgen
from geomgen.geometry.envelope import envelope
from geomgen.mechanisms import calculate
from geomgen.mechanisms.worm.cutting import cut_drive
from geomgen.mechanisms.worm.wheel import fitted_rim
from geomgen.reading.specs import make_spec
from tests.support.cases import among, seeds
from tests.support.declarations import faults
from tests.support.drives import assert_runs_and_binds
from tests.support.problems import refused, warned

FORMS = ["ZA", "ZI", "ZN", "globoid"]


def drive(worm=(), wheel=(), **keys):
    members = {"worm": {"starts": 2, "diameter": 40} | dict(worm), "wheel": {"teeth": 40} | dict(wheel)}
    return {"kind": "worm_pair", "module": 4} | members | keys


@pytest.mark.parametrize(("form", "tip_thickness"), [("ZA", 3.37142), ("ZI", 3.24299), ("ZN", 3.28731)])
def test_a_worked_drive(form, tip_thickness):
    results = geomgen.build(drive(form=form)).results
    assert (results["ratio"], results["center_distance"], results["lead_angle"]) == approx((20, 100, 11.30993))
    assert results["worm"]["tip_thickness"] == approx(tip_thickness, abs=1e-5)
    assert results["worm"]["base_diameter"] == (approx(18.97390, abs=1e-5) if form == "ZI" else None)


def test_efficiency_sliding_and_self_locking():
    results = geomgen.build(drive(form="ZI", speed=1000)).results
    assert (results["efficiency"], results["reverse_efficiency"]) == approx((0.78146, 0.72623), abs=1e-5)
    assert results["sliding_speed"] == approx(np.pi * 0.04 * 1000 / 60 / np.cos(np.arctan(0.2)))
    assert results["self_locking"] is False
    results = geomgen.build(drive({"starts": 1}, friction=0.1)).results
    assert (results["self_locking"], results["reverse_efficiency"]) == (True, 0)


def test_a_worked_point_of_the_wheel():
    radius, angle, taper = 22, 0.4, np.tan(np.radians(20))
    point = radius * np.cos(angle), radius * np.sin(angle), 4 * angle + np.pi - 2 * taper
    normal = np.cross((np.cos(angle), np.sin(angle), -taper), (-point[1], point[0], 4))
    x, y, z = -79.63885, 8.56720, 4.00101  # found in the plane y = 8.5672, where the hob has not turned but slid
    flank = cut_drive(make_spec(drive())).rim.cut(np.array([np.hypot(x, z) + 1j * y]), -1)[0]
    assert flank + np.pi / 40 == approx(np.arctan2(z, -x), abs=1e-6)
    (x, y, z), _ = envelope(point, normal, (0, 1, 0), (100, 0, 0), -2 / 40)
    flank = cut_drive(make_spec(drive())).rim.cut(np.array([np.hypot(x, z) + 1j * y]), -1)[0]
    assert flank + np.pi / 40 == approx(np.arctan2(z, -x), abs=1e-9)


def test_the_mid_plane_of_a_za_wheel_is_an_involute():
    radii, angle = np.linspace(79, 86, 9), np.radians(20)
    turned = np.arccos(80 * np.cos(angle) / radii)
    half_angles = (np.pi / 2 + np.tan(angle) - 0.2 / 4) / 40 + np.tan(angle) - angle - np.tan(turned) + turned
    cut = cut_drive(make_spec(drive(wheel={"profile_shift": 0.5}, backlash=0.2))).rim.cut
    assert cut(radii + 0j, 1)[0] == approx(half_angles, abs=1e-9)


def test_a_worked_point_of_a_globoid():
    made = cut_drive(make_spec(drive({"entry_relief": 0}, form="globoid")))
    wheel_point = complex(78.08724, 2.38349)
    radius, angle = made.screw.on_flank(-1, np.array(80 - abs(wheel_point) + 4), np.array(2.38349))
    assert (radius, angle) == approx((21.91276, 0), abs=1e-5)
    assert made.rim.cut(np.array([abs(wheel_point) + 0j]), -1)[0] + np.pi / 40 == approx(
        np.angle(wheel_point), abs=1e-6
    )


def test_a_globoid_flank_has_three_zones_and_an_edge():
    made = cut_drive(make_spec(drive(form="globoid")))
    circles = 80 + 1j * np.linspace(-0.5, 0.5, 400) * made.rim.width
    _, end = made.hob.window(circles)
    reach = made.hob.touch(circles, np.linspace(-1, 1, 201)[:, None] * end, 1)[0]
    by_an_end = np.isin(reach.argmin(0), (0, 200))
    assert [by_an_end[0], *by_an_end[1:][np.diff(by_an_end)]] == [True, False, True]
    slopes = np.diff(made.rim.cut(80 + 1j * np.array([-0.01, 0, 0.01]), 1)[0]) * 80 / 0.01
    assert slopes == approx([4 / 20, 4 / (100 - 80 * np.cos(np.pi * 3.5 / 40))], abs=1e-3)  # the leads of waist and end


def test_a_thick_worm_gets_a_throated_wheel():
    design = geomgen.build(drive({"starts": 1, "diameter": 44}, {"teeth": 60}, module=1.5, pressure_angle=30))
    assert design.results["center_distance"] == 67
    x, y, z = design.mesh("wheel").vertices.T
    from_worm = np.hypot(67 - np.hypot(x, y), z - design.results["wheel"]["face_width"] / 2)
    assert from_worm.min() == approx(22 - 1.5)
    assert np.ptp(z[from_worm < 20.5 + 1e-6]) > 10


@pytest.mark.parametrize(("hand", "way"), [("right", 1), ("left", -1)])
def test_the_worm_has_its_hand_and_lies_on_its_shaft(hand, way):
    worm = {"starts": 1, "length": 30, "shaft_diameter": 25, "shaft_length": 20}
    x, y, z = geomgen.build(drive(worm, hand=hand, mesh_tolerance=0.1)).mesh("worm").vertices.T
    assert (z.min(), z.max()) == approx((0, 70))
    assert np.hypot(x, y)[abs(z - 35) > 15.01] == approx(12.5)
    tips = np.hypot(x, y) > 24 - 1e-6
    assert np.cos(np.arctan2(y, x) - way * (z - 35) / 2)[tips].min() > 0.6


def test_a_worm_with_a_bore_has_no_shaft():
    mesh = geomgen.build(drive({"length": 50, "bore": 16, "keyway": True}, mesh_tolerance=0.1)).mesh("worm")
    assert (mesh.extents[2], mesh.euler_number) == (approx(50), 0)


def test_the_center_distance_sets_what_is_left_out():
    assert geomgen.build(drive(center_distance=102)).results["wheel"]["profile_shift"] == approx(0.5)
    keys = drive(center_distance=105, form="globoid")
    del keys["worm"]["diameter"]
    assert geomgen.build(keys).results["worm"]["reference_diameter"] == approx(50)


def spread(form, seed):
    rng = np.random.default_rng([FORMS.index(form), seed])
    module, hand = float(rng.choice([0.5, 1, 2, 5])), str(rng.choice(["left", "right"]))
    worm = {"starts": int(rng.integers(1, 5)), "diameter": module * rng.uniform(8, 13)}
    wheel = {"teeth": int(rng.integers(22, 42)), "profile_shift": rng.uniform(-0.4, 0.4) * (form != "globoid")}
    return drive(worm, wheel, module=module, form=form, hand=hand, backlash=0.1 * module, mesh_tolerance=0.02 * module)


@pytest.mark.parametrize("form", among(FORMS, ["ZI", "globoid"]))
@pytest.mark.parametrize("seed", seeds(1, 3))
def test_drives_run_and_bind_past_their_backlash(form, seed):
    assert_runs_and_binds(spread(form, seed))


@pytest.mark.parametrize(
    ("keys", "key", "code"),
    [
        (drive({"diameter": 9}), "worm.diameter", "no_core"),
        (drive({"starts": 12}), "worm.diameter", "lead_too_steep"),
        (drive({"length": 5}), "worm.length", "worm_too_short"),
        (drive({"length": 5000}), "worm.length", "worm_too_long"),
        (drive({"length": 120}, form="globoid"), "worm.length", "worm_too_long"),
        (drive({"entry_relief": 3}, form="globoid"), "worm.entry_relief", "relief_too_large"),
        (drive({"shaft_diameter": 35}), "worm.shaft_diameter", "shaft_too_large"),
        (drive({"bore": 35}), "worm.bore", "bore_too_large"),
        (drive(wheel={"bore": 155}), "wheel.bore", "bore_too_large"),
        (drive(wheel={"face_width": 50}), "wheel.face_width", "face_too_wide"),
        (drive(wheel={"outside_diameter": 160}), "wheel.outside_diameter", "rim_below_throat"),
        (drive(wheel={"outside_diameter": 220}), "wheel.outside_diameter", "rim_round_worm"),
        (drive(wheel={"outside_diameter": 175, "face_width": 10}), "wheel.outside_diameter", "rim_beyond_face"),
        (drive(wheel={"outside_diameter": 190}), "wheel.outside_diameter", "pointed_tips"),
        (drive(center_distance=110), "center_distance", "shift_too_large"),
        (drive(center_distance=90), "center_distance", "shift_too_large"),
        (drive({"diameter": None}, center_distance=82), "center_distance", "no_room_for_worm"),
        (drive(center_distance=101, form="globoid"), "center_distance", "conflicting_keys"),
        (drive(dedendum=0.2), "dedendum", "no_tooth_height"),
        (drive(wheel={"teeth": 10}, form="globoid", addendum=1.6, pressure_angle=10), "addendum", "no_room_for_thread"),
        (drive(backlash=6), "backlash", "flanks_cross"),
        (drive(addendum=1.9, pressure_angle=25), "addendum", "pointed_tool"),
    ],
)
def test_refusals_name_a_value_that_works(keys, key, code):
    refused(keys, code, key)


@pytest.mark.parametrize(
    ("keys", "fix"),
    [
        (drive({"diameter": 9}), {"worm.diameter": 13.6}),
        (drive(center_distance=110), {"center_distance": 104}),
        (drive(center_distance=90), {"center_distance": 96}),
        (drive(center_distance=101, form="globoid"), {"center_distance": 100}),
    ],
)
def test_a_fix_gives_the_limit(keys, fix):
    assert refused(keys).fixes[0] == fix


@pytest.mark.wording
def test_the_words_of_a_refusal_and_of_a_warning():
    message = "center_distance = 110 needs a profile shift of 2.50, and the limit is 1 either way. Use at most 104."
    assert str(refused(drive(center_distance=110))) == message
    warning = geomgen.build(drive(wheel={"teeth": 14})).warnings[0]
    assert warning == "wheel is undercut (14 teeth). To avoid this, use wheel.profile_shift >= 0.184."


@pytest.mark.parametrize(
    ("keys", "key"),
    [
        (drive({"entry_relief": 0.1}), "worm.entry_relief"),
        (drive({"bore": 10, "shaft_length": 20}), "worm.shaft_length"),
        (drive({"shaft_length": 0, "shaft_diameter": 20}), "worm.shaft_diameter"),
        (drive(wheel={"profile_shift": 0.2}, form="globoid"), "wheel.profile_shift"),
    ],
)
def test_keys_without_effect_are_refused(keys, key):
    assert refused(keys, "unused_key", key).fixes == [{key: None}]


@pytest.mark.parametrize(
    ("keys", "code", "key"),
    [
        (drive(wheel={"teeth": 14}), "undercut", "wheel.profile_shift"),
        (drive(wheel={"teeth": 14}, center_distance=48), "undercut", "wheel.profile_shift"),
        (drive({"diameter": 24, "starts": 1}), "thin_core", "worm.diameter"),
        (drive({"diameter": None, "starts": 1}, center_distance=92), "thin_core", "worm.diameter"),
        (drive(addendum=0.4), "low_contact_ratio", "addendum"),
        (drive(wheel={"profile_shift": 1, "teeth": 28}), "thin_tips", "wheel.outside_diameter"),
    ],
)
def test_a_warning_has_a_fix_that_removes_it(keys, code, key):
    assert warned(geomgen.build(keys), code).key == key


@pytest.mark.parametrize(
    "worm", [{"shaft_length": 0}, {"bore": 12, "keyway": True, "hub_length": 8}], ids=["bare", "bored"]
)
def test_variants_build_what_they_declare(worm):
    keys = drive(worm | {"length": 20}, {"teeth": 20}, hand="left", mesh_tolerance=0.02)
    assert faults(geomgen.build(keys)) == []


def test_each_part_takes_its_own_material_and_fits():
    keys = drive({"shaft_fit": "k6"}, {"bore": 20, "material": "CuSn12"}, material="16MnCr5", hand="left")
    worm, wheel = calculate(make_spec(keys)).parts.values()
    assert (worm.material, worm.feature("top_journal").fit, worm.feature("threads").hand) == ("16MnCr5", "k6", "left")
    assert (wheel.material, wheel.feature("bore").fit, wheel.feature("teeth").hand) == ("CuSn12", "H7", "left")


@pytest.mark.parametrize("template", ["worm_pair", "globoid_worm_pair"])
def test_templates_give_no_warning(template):
    assert geomgen.build(template).warnings == []


def test_a_wheel_whose_fillets_meet_is_never_made():
    """The depths are fitted so that this cannot happen; the finished teeth are looked at all the same."""
    made = cut_drive(make_spec(drive()))
    with pytest.raises(geomgen.SpecError) as caught:
        fitted_rim(make_spec(drive(wheel={"teeth": 60})), made.screw, made.hob, made.rim.cut)
    assert caught.value.code == "pointed_tool"


def test_the_chart_of_efficiency_runs_through_the_design():
    design = geomgen.build(drive(form="ZI"))
    (chart,) = calculate(design.spec).charts()
    forward, backward, (mark,) = chart.lines.values()
    assert (mark.real, mark.imag) == approx((11.30993, 0.78146), abs=1e-5)
    assert [np.interp(mark.real, line.real, line.imag) for line in (forward, backward)] == approx(
        [0.78146, 0.72623], abs=1e-3
    )


def test_only_module_and_teeth_are_needed():
    keys = calculate(make_spec({"kind": "worm_pair", "module": 2, "wheel": {"teeth": 30}})).keys
    assert (keys["worm"]["diameter"], keys["wheel"]["face_width"]) == (20, 18)
