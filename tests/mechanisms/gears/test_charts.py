import numpy as np
from pytest import approx

import geomgen
from geomgen.mechanisms import calculate
from tests.support.problems import codes


def pair(pinion, wheel, pinion_teeth=12, **own):
    gears = {
        "pinion": {"teeth": pinion_teeth, "profile_shift": pinion},
        "wheel": {"teeth": 30, "profile_shift": wheel} | own,
    }
    return geomgen.build({"kind": "gear_pair", "module": 2, "face_width": 10} | gears)


def points(line):
    return line[np.isfinite(line)]


def test_sliding_and_blocking_contour_of_an_external_pair():
    sliding, contour = calculate(pair(0.5, 0.1).spec).charts()
    pinion, wheel = sliding.lines.values()
    assert (pinion[0].imag, wheel[-1].imag) == approx((-2.1218, -2.2122), abs=1e-4)
    assert np.interp(0, pinion.real, pinion.imag) == approx(0, abs=1e-3)
    assert np.ptp(pinion.real) == approx(1.31637 * 2 * np.pi * np.cos(np.radians(20)), abs=1e-4)
    assert contour.lines["design"].tolist() == [0.5 + 0.1j]
    assert points(contour.lines["pinion undercut"]).real == approx(1 - 6 * np.sin(np.radians(20)) ** 2, abs=1e-3)
    limit = points(contour.lines["contact ratio 1.2"])
    for point in limit[(limit.real > 0.4) & (limit.real < 0.7) & (limit.imag > 0)][::4]:
        assert pair(point.real, point.imag).results["contact_ratio"] == approx(1.2, abs=0.01)
    thin = points(contour.lines["pinion tip 0.2 modules thick"])
    point = thin[abs(thin.imag - 0.1).argmin()]
    assert pair(point.real, point.imag).results["pinion"]["tip_thickness"] == approx(0.4, abs=0.01)


def test_a_ring_adds_the_collision_of_tips():
    _, contour = calculate(pair(0.5, 1, 40, teeth=44, internal=True).spec).charts()
    limit = points(contour.lines["tips collide"])
    point = limit[abs(limit.real - 0.5).argmin()]
    for step, collides in ((0.1, False), (-0.05, True)):
        found = codes(pair(point.real, point.imag + step, 40, teeth=44, internal=True))
        assert ("tip_interference" in found) == collides


def test_the_efficiency_of_crossed_gears_at_another_helix_angle():
    keys = {"kind": "gear_pair", "module": 2, "face_width": 40, "shaft_angle": 90}
    keys |= {"pinion": {"teeth": 40}, "wheel": {"teeth": 40}}
    square, steep = (geomgen.build(keys | {"helix_angle": angle}) for angle in (45, 60))
    forward, backward, design = calculate(square.spec).charts()[0].lines.values()
    assert design == approx([45 + 1j * square.results["efficiency"]])
    found = [np.interp(60, line.real, line.imag) for line in (forward, backward)]
    assert found == approx([steep.results["efficiency"], steep.results["reverse_efficiency"]], abs=1e-3)


def test_the_rack_of_novikov_gears():
    side = calculate(geomgen.build("novikov_pair").spec).charts()[0].lines["for the wheel"]
    keys = geomgen.build("novikov_pair")._model.keys
    side = side[side.real > 0] / keys["module"]
    assert side.imag.min() == approx(-1.05)
    assert abs(side[side.imag > 0.3] - np.pi / 2 - 0.3927) == approx(1.147, abs=keys["backlash"] / keys["module"] / 4)


def test_a_rack_has_no_contour():
    assert len(calculate(geomgen.build("rack_and_pinion").spec).charts()) == 1
