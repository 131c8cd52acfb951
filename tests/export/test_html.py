"""What the page holds, read without a browser."""

import json
import re
import zlib
from base64 import b64decode
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest

import geomgen
from geomgen.export.html.charts import all_charts, draw
from geomgen.export.html.frames import bending, frame_angles
from geomgen.export.html.packing import pack
from geomgen.export.html.sections import check_section
from geomgen.geometry.contour import disc, line
from geomgen.geometry.pose import rotation, translation
from geomgen.geometry.shape import plate
from geomgen.model.assembly import Instance
from geomgen.model.mechanism import Chart
from geomgen.model.part import Part
from geomgen.reading.templates import templates
from tests.support.mechanisms import altered, lone_part

DISC = lone_part("disc", plate([disc(5)], 0, 1))


def unpacked(packed):
    words = np.frombuffer(zlib.decompress(b64decode(packed["data"])), np.uint8).reshape(4, -1).T @ 256 ** np.arange(4)
    changes = np.where(words % 2, -(words + 1) // 2, words // 2)
    return changes.reshape(packed["columns"], -1).cumsum(1).T * packed["step"]


def page_and_scene(spec, folder, **options):
    design = geomgen.build(spec)
    design.export(folder, "html", **options)
    page = (folder / "report.html").read_text("utf-8")
    return design, page, json.loads(re.search(r'id="scene">(.*?)</script>', page)[1])


def result_row(page, name):
    """The label and the first value in the row of a result."""
    rows = ElementTree.fromstring(re.search(r'<section id="results">.*?</section>', page)[0]).iter("tr")
    row = next(row for row in rows if name in row[0].itertext())
    return row[0].text.strip(), row[1].text


@pytest.mark.parametrize("size", [1e-3, 20_000, 1e9])
def test_packing_keeps_values_to_half_a_step(size):
    values = np.random.default_rng(0).uniform(-size, size, (500, 3))
    packed = pack(values, 1e-4)
    assert packed["step"] == 1e-4 or size > 1e5
    assert abs(unpacked(packed) - values).max() <= 0.5001 * packed["step"]


def test_the_page_holds_the_meshes_the_motion_the_results_and_the_plots(tmp_path):
    design, page, scene = page_and_scene("gear_pair", tmp_path, check=False)
    for name, part in zip(design.parts, scene["parts"], strict=True):
        assert abs(unpacked(part["vertices"]) - design.mesh(name).vertices).max() <= 0.00051
        assert (unpacked(part["faces"]) == design.mesh(name).faces).all()
    assert scene["angles"] == np.linspace(0, 360, 721).tolist()
    wheel = unpacked(scene["instances"][1]["rotations"])
    turned = np.unwrap(np.arctan2(wheel[:, 3], wheel[:, 0]))
    assert turned - turned[0] == pytest.approx(np.radians(scene["angles"]) * -17 / 53, abs=1e-4)
    assert result_row(page, "center_distance")[1].startswith(f"{design.results['center_distance']:.4f}")
    assert all(text in page for text in ("Specific sliding", "Blocking contour", "<circle", "The check was skipped"))
    assert not re.search(r"https?:|\ssrc=", page)


def test_each_figure_has_its_label_its_name_and_its_own_unit(tmp_path):
    design, page, _ = page_and_scene("geneva", tmp_path, check=False)
    entries = design._model.mechanism.results.entries()
    for name, unit in (("index_angle", "deg"), ("peak_velocity", "rad/s"), ("center_distance", "mm")):
        label, text = result_row(page, name)
        assert (label, text.split()[1]) == (entries[name].label, unit)
        assert float(text.split()[0]) == pytest.approx(design.results[name], abs=1e-4)
    assert "in degrees" not in page.partition("</header>")[0]
    pair = {"a": "a", "b": "b", "verdict": "clear", "gap": 1.0, "depth": 0.0, "volume": 0.0, "input_angle": 5.0}
    headings = re.findall(r"<th>\w[\w ]*, (\S+?)</th>", check_section({"verdict": "clear", "pairs": [pair]}))
    assert headings == ["mm", "mm", "mm³", "deg"]


def test_a_kind_with_no_parts_has_results_and_no_viewer(tmp_path):
    geomgen.build("mobility").export(tmp_path, "html")
    page = (tmp_path / "report.html").read_text("utf-8")
    assert result_row(page, "mobility")[1] == "1"
    assert not any(text in page for text in ("<canvas", "<script", "Check in motion"))


def test_the_same_spec_gives_the_same_page(tmp_path):
    assert page_and_scene("gear", tmp_path / "a")[1] == page_and_scene("gear", tmp_path / "b")[1]


@pytest.mark.parametrize(
    ("motion", "span"),
    [
        (lambda angles: rotation(angles / 3) @ translation(9) @ rotation(-2 * angles), 360),
        (lambda angles: translation(4 * angles), 30),
        (lambda angles: rotation(np.sin(angles)), 30),
    ],
    ids=["planet", "rack", "rocker"],
)
def test_only_steady_turning_is_shown_past_its_own_range(motion, span):
    mechanism = altered(DISC, instances=[Instance("a", "disc", motion)], input_angles=np.radians([10, 25, 40]))
    angles = np.degrees(frame_angles(mechanism, [0.4321]))
    assert (angles[0], angles[-1]) == pytest.approx((10, 10 + span))
    assert abs(angles - np.degrees(0.4321)).min() < 1e-6
    assert np.diff(angles).max() < 0.501


def test_a_few_shapes_give_a_traveling_wave_at_every_angle():
    def wave(points, angle):
        return points * (1 + 0.02 * np.cos(2 * (np.arctan2(points[:, 1:2], points[:, :1]) - angle)) ** 3)

    points, angles = np.random.default_rng(0).uniform(-30, 30, (2000, 3)), np.linspace(0, 2 * np.pi, 100)
    shapes, weights = bending(wave, points, angles, 0.005)
    assert len(shapes) == 4
    assert abs(points + np.tensordot(weights, shapes, 1) - [wave(points, angle) for angle in angles]).max() < 1e-6


def plotted(chart):
    """Each line's strokes and marks in the chart's units, as the numbers on its axes give them."""
    svg = ElementTree.fromstring(draw(chart)).find("svg")
    numbers = [text for text in svg.iter("text") if re.fullmatch(r"[-\d.e+]+", text.text)]
    xs = np.polyfit(*np.array([(text.get("x"), text.text) for text in numbers if not text.get("class")], float).T, 1)
    ys = np.polyfit(*np.array([(text.get("y"), text.text) for text in numbers if text.get("class")], float).T, 1)

    def value(x, y):
        return complex(np.polyval(xs, float(x)), np.polyval(ys, float(y) + 4))

    lines = []
    for group in svg.iter("g"):
        runs = group.find("path").get("d").split("M")[1:]
        lines.append([[value(*corner.split(",")) for corner in run.split()] for run in runs])
        lines[-1] += [[value(mark.get("cx"), mark.get("cy"))] for mark in group.iter("circle")]
    return lines, abs(xs[0] / ys[0])


@pytest.mark.parametrize("true_shape", [False, True])
def test_a_plot_reads_true_against_its_axes(true_shape):
    lines = {"broken": np.array([0, 2 + 1j, np.nan, 3 - 1j, 9 + 2j, np.inf]), "mark": np.array([4 + 0.5j]), "none": []}
    ((first, second), (mark,)), stretch = plotted(Chart("t", "x", "y", lines, true_shape))
    assert (len(first), first + second + mark) == (2, pytest.approx([0, 2 + 1j, 3 - 1j, 9 + 2j, 4 + 0.5j], abs=0.01))
    assert (stretch == pytest.approx(1, abs=0.01)) == true_shape


@pytest.mark.parametrize("points", [[0j], [1 + 7j, 2 + 7j + 1e-13j], [1e-7j, 360 + 3e-7j], [0, 1 + 1e9j]])
def test_flat_tiny_and_huge_plots(points):
    (((*found,),),), _ = plotted(Chart("t", "Angle, degrees", "y", {"a": np.array(points)}))
    assert np.imag(found) == pytest.approx(np.imag(points), abs=max(np.ptp(np.imag(points)), 1e-5) / 100 + 1e-3)


def test_an_empty_plot_is_left_out_and_an_unrolled_part_is_plotted():
    assert draw(Chart("t", "x", "y", {"a": np.array([np.nan])})) == ""
    part = replace(DISC.shapes["disc"], unrolled={"TRACK": [[line(0, 30 + 4j)]]})
    (chart,) = all_charts(altered(DISC, parts={"drum": Part(part)}))
    (((start, *_, end),),), _ = plotted(chart)
    assert (chart.title, [start, end]) == ("drum, unrolled", pytest.approx([0, 30 + 4j], abs=0.02))


@pytest.mark.exhaustive
@pytest.mark.parametrize("template", templates())
def test_every_templates_report_is_under_8_mb(template, tmp_path):
    geomgen.build(template).export(tmp_path, "html", check=False)
    assert (tmp_path / "report.html").stat().st_size < 8e6
