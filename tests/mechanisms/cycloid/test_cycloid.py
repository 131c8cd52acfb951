import json

import numpy as np
import pytest
import shapely
from pytest import approx

import geomgen
from geomgen.mechanisms import calculate
from tests.support.cases import seeds, wider
from tests.support.drives import assert_meshes, collides, instance, refused, speed
from tests.support.files import assert_sound, read_dxf, read_step


def reducer(**keys):
    return {"kind": "cycloid_reducer", "pins": 10, "radius": 50} | keys


def drawn(seed, **keys):
    rng = np.random.default_rng(seed)
    pins, radius = int(rng.integers(6, 24)), rng.uniform(30, 70)
    return reducer(
        pins=pins, radius=radius, eccentricity=radius / pins * rng.uniform(0.35, 0.7), discs=seed % 3 + 1, **keys
    )


def ring(outline):
    return shapely.LinearRing(np.c_[outline.real, outline.imag])


@pytest.mark.parametrize("seed", seeds(1, 12))
def test_reducers_turn_with_just_their_play(seed):
    design = geomgen.build(drawn(seed, clearance=0.1))
    lobes, lever = design.spec.pins - 1, design.spec.eccentricity * (design.spec.pins - 1)
    assert 1 / speed(design, "flange") == approx(-lobes) == design.results["ratio"]
    circle = design._model.keys["disc"]["hole_circle"] / 2
    assert design.results["play"] == approx(np.degrees(0.2 / lever + 0.2 / circle))
    last = [part for part in design.parts if part.startswith("disc")][-1]
    assert_meshes(design, "flange", last, 0.1 / circle, circle)
    assert [collides(design, last, "pin_2", share * 0.1 / lever) for share in (-1.4, 0.9, 1.4)] == [True, False, True]


@pytest.mark.parametrize("seed", [2, *wider(*range(3, 9))])
def test_every_pin_touches_the_exported_discs_at_every_angle(seed, tmp_path):
    design = geomgen.build(drawn(seed))
    report = design.export(tmp_path, check=False)
    assert_sound(tmp_path, report)
    placed = json.loads((tmp_path / "motion.json").read_text())["instances"]
    centers = np.array([np.reshape(one["poses"], (-1, 4, 4))[0, :, 3] for one in placed if one["part"] == "pin"])
    keys, angles = report["spec"], np.linspace(0, 2 * np.pi, 53)
    assert len(centers) == keys["pins"]
    for name in [part for part in design.parts if part.startswith("disc")]:
        into_disc = np.linalg.inv(instance(design, name).poses(angles))
        pins = shapely.points((into_disc @ centers.T)[:, :2].swapaxes(1, 2))
        outline, _, first_hole, *_ = read_dxf(tmp_path / f"{name}.dxf", 40)
        edges = read_step(tmp_path / f"{name}.step").faces("<Z").outerWire()
        edges = [edge.positions(np.linspace(0, 1, 400), "length") for edge in edges.Edges()]
        from_step = shapely.MultiLineString([[point.toTuple()[:2] for point in edge] for edge in edges])
        for boundary in (ring(outline), from_step):
            assert abs(shapely.distance(boundary, pins) - keys["pin_diameter"] / 2).max() < 0.001
        output = into_disc @ instance(design, "flange").poses(angles) @ [keys["disc"]["hole_circle"] / 2, 0, 0, 1]
        reach = shapely.distance(ring(first_hole), shapely.points(output[:, :2]))
        assert abs(reach - report["results"]["flange"]["pin_diameter"] / 2).max() < 0.001


@pytest.mark.parametrize("eccentricity", [1, 3, 4.5])
def test_curvature_and_pressure_angle_agree_with_the_outline(eccentricity):
    design = geomgen.build(reducer(eccentricity=eccentricity, pin_diameter=6))
    points = calculate(design.spec).shapes["disc"].sections[0].contours[0].pitch[0](np.linspace(0, 1, 4001))
    steps = np.diff(points)
    curvature = np.angle(steps[1:] / steps[:-1]) / ((abs(steps[1:]) + abs(steps[:-1])) / 2)
    assert design.results["least_curvature_radius"] == approx(1 / curvature.max(), rel=1e-4)
    slope = abs(np.angle(steps / (points[1:] + points[:-1])))
    assert design.results["pressure_angle"] == approx(np.degrees(slope.min()), abs=0.05)


def test_forces_agree_with_the_closed_forms_for_many_pins():
    design = geomgen.build(reducer(pins=60, eccentricity=0.5, torque=100, disc={"holes": 8}))
    results, torque, circle = design.results, 50_000, design._model.keys["disc"]["hole_circle"] / 2
    assert results["pin_force"] == approx(4 * torque / (0.5 * 59 * 60), rel=0.01)
    assert results["output_pin_force"] == approx(4 * torque / (8 * circle), rel=0.01)
    tangential = torque / (0.5 * 59)
    assert tangential < results["bearing_force"] < np.hypot(tangential, 4 * torque / (np.pi * circle) * 1.03)


def test_the_bearing_sets_the_bore_and_the_seat():
    design = geomgen.build(reducer(bearing=6002, width=6))
    assert design._model.keys["disc"]["bore"] == 32
    assert design.results["eccentric"] == {"seat_diameter": 15, "seat_width": 9}
    assert design.mesh("bearing").extents == approx([32, 32, 9], abs=0.02)
    plain = geomgen.build(reducer(disc={"bore": 25}))
    assert "bearing" not in plain.parts and plain.results["eccentric"]["seat_diameter"] == 25


def test_the_middle_of_three_bearings_can_be_put_on():
    design = geomgen.build(reducer(discs=3))
    first, second = (instance(design, f"bearing_{number}").poses(np.zeros(1))[0, 2, 3] for number in (1, 2))
    assert second - first > 2 * design.results["eccentric"]["seat_width"]


def test_what_is_left_out_adapts():
    assert geomgen.build(reducer(pins=20, pin_diameter=15.5)).results["least_curvature_radius"] > 0
    assert geomgen.build(reducer(eccentricity=4.85)).results["least_curvature_radius"] > 0
    assert "bearing" not in geomgen.build(reducer(radius=6)).parts


@pytest.mark.parametrize(
    ("spec", "key", "words"),
    [
        (reducer(eccentricity=7.854), "eccentricity", "loops the disc's curve: the limit is radius / pins = 5."),
        (reducer(eccentricity=7.854, pin_diameter=12), "eccentricity", "= 5."),
        (reducer(eccentricity=4.8, pin_diameter=14), "pin_diameter", "undercuts"),
        (reducer(pins=30, pin_diameter=11), "pin_diameter", "touch"),
        (reducer(disc={"hole_diameter": 45}), "disc.hole_diameter", ""),
        (reducer(bearing=6002, disc={"hole_diameter": 16, "hole_circle": 72}), "disc.hole_diameter", "break out"),
        (reducer(disc={"hole_diameter": 5}), "disc.hole_diameter", "no pin"),
        (reducer(disc={"holes": 2}), "disc.holes", "too few"),
        (reducer(disc={"holes": 60}), "disc.holes", "no room"),
        (reducer(clearance=4), "clearance", "slip"),
        (reducer(bearing=6208), "bearing", "no room"),
        (reducer(bearing=623), "bearing", "no shaft"),
        (reducer(bearing=5999), "bearing", "table"),
        (reducer(bearing=6002, disc={"bore": 30}), "disc.bore", "outside diameter"),
        (reducer(bearing=6002, eccentric={"diameter": 14}), "eccentric.diameter", ""),
        (reducer(ring={"outside_diameter": 105}), "ring.outside_diameter", ""),
    ],
)
def test_refusals(spec, key, words):
    refused(spec, key, words)
