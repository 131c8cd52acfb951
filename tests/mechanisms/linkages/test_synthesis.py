"""Each synthesized linkage is built afresh from its reported lengths, and stepped through by a root finder."""

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import newton

import geomgen
from tests.support.command import run
from tests.support.linkages import four_bar, path
from tests.support.problems import codes, refused

POSITIONS = [[60, 95.1957], [90, 105.0906], [120, 117.6799]]
COUPLER = [[0, 30, 20], [-20, 25, 25], [-30, 5, 35]]


def lengths(design, *links):
    return [design.results[link]["length"] for link in links or ("frame", "crank", "coupler", "rocker")]


def stepped(design, angles, start):
    """The output at some input angles, followed in small steps from a guess at the first: it cannot change branch."""
    results = design.results
    found = {"input_offset": 0, "output_offset": 0} | results["synthesis"]
    if "rocker" in results:
        (crank, coupler, rocker), unit = lengths(design, "crank", "coupler", "rocker"), np.pi / 180
        near, far = (complex(*results[link]["pivot"]) for link in ("crank", "rocker"))
    else:
        (crank, coupler), unit, near = lengths(design, "crank", "rod"), 1, 0

    def slack(output, angle):
        place = (output + found["output_offset"]) * unit
        joint = far + rocker * np.exp(1j * place) if unit < 1 else place + 1j * results["slider"]["offset"]
        return abs(joint - near - crank * np.exp(1j * np.radians(angle + found["input_offset"]))) - coupler

    outputs, last = [], angles[0]
    for angle in angles:
        for between in np.linspace(last, angle, int(abs(angle - last) / 2) + 2)[1:]:
            start = newton(slack, start, args=(between,), tol=1e-10, x1=start + 0.01)
        outputs.append(start)
        last = angle
    return np.array(outputs)


def assert_stroke(design, travel, time_ratio):
    angles = np.arange(0, 360, 0.5)
    outputs = stepped(design, angles, design.output.at(0)["position"][0])
    rising = (angles[outputs.argmax()] - angles[outputs.argmin()]) % 360
    assert np.ptp(outputs) == approx(travel, rel=1e-4)
    assert max(rising / (360 - rising), (360 - rising) / rising) == approx(time_ratio, rel=0.01)
    assert max(design.results["synthesis"].values()) < 1e-6


def test_a_rocker_from_its_swing_and_time_ratio():
    design = geomgen.build({"kind": "four_bar", "swing": 40, "time_ratio": 1.2, "rocker": 70, "coupler": 60})
    assert lengths(design) == approx([73.979, 22.597, 60, 70], abs=5e-4)
    assert design.results["transmission_angle"] == approx([45.76, 95.65], abs=5e-3)
    assert np.diff(design.results["dead_points"]) == approx(180 + 16.364, abs=5e-4)
    assert_stroke(design, 40, 1.2)


def test_a_slider_from_its_stroke_and_time_ratio():
    design = geomgen.build({"kind": "slider_crank", "stroke": 60, "time_ratio": 1.2, "rod": 80})
    assert [*lengths(design, "crank"), design.results["slider"]["offset"]] == approx([28.041, 26.359], abs=5e-4)
    assert_stroke(design, 60, 1.2)


@pytest.mark.parametrize(("swing", "time_ratio"), [(40, 1.2), (15, 1), (100, 1.1), (60, 1.8), (90, 3.5)])
def test_the_coupler_is_chosen_for_a_swing(swing, time_ratio):
    design = geomgen.build({"kind": "four_bar", "swing": swing, "time_ratio": time_ratio, "frame": 150})
    assert lengths(design, "frame") == approx([150])
    assert_stroke(design, swing, time_ratio)


@pytest.mark.parametrize("time_ratio", [1, 1.3, 2])
def test_the_rod_is_chosen_for_a_stroke(time_ratio):
    assert_stroke(geomgen.build({"kind": "slider_crank", "stroke": 80, "time_ratio": time_ratio}), 80, time_ratio)


def test_no_other_coupler_transmits_much_better():
    def worst(**keys):
        results = geomgen.build({"kind": "four_bar", "swing": 40, "time_ratio": 1.2, "rocker": 70, **keys}).results
        return min(results["transmission_angle"][0], 180 - results["transmission_angle"][1])

    assert worst() > max(worst(coupler=length) for length in (35, 50, 60, 80, 120)) - 0.5


@pytest.mark.parametrize("kind", ["slotted_link", "shaper"])
def test_a_lever_from_its_stroke_and_time_ratio(kind):
    frame, crank, lever = lengths(
        geomgen.build({"kind": kind, "stroke": 120, "time_ratio": 2}), "frame", "crank", "lever"
    )
    assert (crank / frame, lever) == approx((0.5, 120))
    afresh = geomgen.build({"kind": kind, "frame": frame, "crank": crank, "lever": lever})
    end = path(afresh, "ram", range(360)) if kind == "shaper" else path(afresh, "lever", range(360), lever)
    assert (np.ptp(end.real), afresh.results["time_ratio"]) == approx((120, 2))


@pytest.mark.parametrize("given", [{"rocker": 70}, {}])
def test_three_positions_give_back_the_four_bar_that_they_came_from(given):
    design = geomgen.build({"kind": "four_bar", "positions": POSITIONS, "frame": 100, **given})
    frame, crank, coupler, rocker = lengths(design)
    assert (crank, coupler, rocker) == approx((30, 90, 70), abs=5e-3)
    third = (frame**2 + crank**2 + rocker**2 - coupler**2) / (2 * crank * rocker)
    assert (frame / crank, frame / rocker, third) == approx((3.3333, 1.4286, 1.8333), abs=2e-4)


@pytest.mark.parametrize(
    ("kind", "keys"),
    [
        ("four_bar", {"positions": [[0, 0], [30, 20], [60, 50]]}),
        ("four_bar", {"positions": [[400, 700], [340, 730], [300, 735]], "branch": -1}),
        ("four_bar", {"positions": [[0, 100], [40, 110], [80, 130]], "rocker": 60}),
        ("slider_crank", {"positions": [[30, 125], [90, 98], [150, 74]]}),
        ("slider_crank", {"positions": [[0, 125], [60, 98], [120, 74]], "offset": 5}),
        ("slider_crank", {"positions": [[0, 0], [30, 20], [60, 50]]}),
    ],
)
def test_three_positions_are_met_on_one_branch(kind, keys):
    design, (angles, outputs) = geomgen.build({"kind": kind, **keys}), np.transpose(keys["positions"])
    assert stepped(design, angles, outputs[0]) == approx(outputs, abs=1e-6)
    assert design.output.at(angles)["position"] == approx(outputs, abs=1e-6)
    assert design.results["synthesis"]["error"] < 1e-8
    assert design.results["synthesis"]["branch"] == keys.get("branch", design.results["synthesis"]["branch"])


X = np.linspace(1, 2, 61)


@pytest.mark.parametrize(
    ("kind", "outputs", "limit"),
    [("four_bar", 90 * np.log2(X), 0.06), ("four_bar", 20 * (X**2 - 1), 0.06), ("slider_crank", 50 * (X - 1), 0.03)],
)
def test_a_function_is_followed_with_level_peaks_of_error(kind, outputs, limit):
    design = geomgen.build({"kind": kind, "function": np.c_[60 * (X - 1), outputs]})
    errors = stepped(design, 60 * (X - 1), outputs[0]) - outputs
    assert design.results["synthesis"]["error"] == approx(abs(errors).max(), abs=1e-8)
    assert abs(errors).max() < limit
    peaks = np.sign(errors[abs(errors) > 0.95 * abs(errors).max()])
    assert np.count_nonzero(np.diff(peaks)) >= 3
    assert not design.warnings


def test_a_table_from_a_file_gives_back_the_four_bar_that_it_came_from(tmp_path):
    columns = geomgen.build(four_bar()).output.at(np.arange(0, 360, 10))
    rows = np.c_[columns["input_angle"] - 17, columns["position"] - 50]
    np.savetxt(tmp_path / "table.csv", rows, delimiter=",", header="input,output", comments="")
    (tmp_path / "spec.toml").write_text('kind = "four_bar"\nfunction = "table.csv"\nbranch = 1')
    design = geomgen.build(tmp_path / "spec.toml")
    assert lengths(design) == approx([100, 30, 90, 70], abs=0.05)
    assert design.results["synthesis"]["input_offset"] == approx(17, abs=0.05)
    assert "synthesis" in run("calc", tmp_path / "spec.toml").out


def test_a_function_that_no_linkage_follows_is_warned_of():
    rows = np.c_[100 * (X - 1), 30 * (X - 1) + 5 * np.sin(30 * X)]
    assert codes(geomgen.build({"kind": "four_bar", "function": rows}))[0] == "function_not_met"


@pytest.mark.parametrize(
    "keys",
    [
        {"coupler_positions": COUPLER},
        {"coupler_positions": COUPLER[::-1], "coupler": {"length": 40, "point": [10, 5]}},
        {"coupler_positions": [[0, 0, 0], [50, 40, 90]]},
        {"coupler_positions": [[0, 0, 0], [0, 0, 40]]},
        {"coupler_positions": [[0, 0, 0], [40, 0, 10], [80, 0, 35]]},
    ],
)
def test_the_coupler_passes_its_positions_in_order(keys):
    design, rows = geomgen.build({"kind": "four_bar", **keys}), np.array(keys["coupler_positions"])
    results, (crank, coupler, rocker) = design.results, lengths(design, "crank", "coupler", "rocker")
    angles, point = np.array(results["synthesis"]["input_angles"]), complex(*results["coupler"]["point"])
    near = complex(*results["crank"]["pivot"]) + crank * np.exp(1j * np.radians(angles))
    outputs = stepped(design, angles, design.output.at(angles[0])["position"][0])
    heading = (complex(*results["rocker"]["pivot"]) + rocker * np.exp(1j * np.radians(outputs)) - near) / coupler
    assert near + heading * point == approx(rows[:, 0] + 1j * rows[:, 1], abs=1e-6)
    assert heading == approx(np.exp(1j * np.radians(rows[:, 2])))
    assert abs(np.sign(np.diff(angles)).sum()) == len(rows) - 1
    assert path(design, "coupler", angles, point) == approx(rows[:, 0] + 1j * rows[:, 1], abs=1e-6)


def test_freedoms_that_were_not_asked_for_are_named():
    assert not geomgen.build({"kind": "four_bar", "positions": POSITIONS}).warnings
    shifted = geomgen.build({"kind": "four_bar", "positions": [[0, 0], [30, 20], [60, 50]]})
    assert codes(shifted)[0] == "offsets_chosen"
    assert shifted.results["synthesis"]["output_offset"] != 0
    on_a_line = {"kind": "four_bar", "coupler_positions": [[0, 0, 0], [40, 0, 10], [80, 0, 35]]}
    assert codes(geomgen.build(on_a_line))[0] == "coupler_point_chosen"


def test_positions_on_two_branches_are_refused():
    other = geomgen.build(four_bar(branch=-1)).output.at(120)["position"][0]
    spec = {"kind": "four_bar", "positions": [*POSITIONS[:2], [120, other]], "input_offset": 0, "output_offset": 0}
    refused(spec, "branch_defect", "positions")


def test_coupler_positions_on_a_line_are_refused_with_the_keys_to_free():
    spec = {"kind": "four_bar", "coupler_positions": [[0, 0, 0], [40, 0, 10], [80, 0, 35]]}
    error = refused(spec | {"coupler": {"length": 50, "point": [0, 0]}}, "positions_in_line", "coupler_positions")
    assert error.fixes == [{"coupler.length": None, "coupler.point": None}]
