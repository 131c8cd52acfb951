"""The page in Chromium. `opened` also proves of each that it logs no error and makes no request."""

from dataclasses import dataclass, replace
from typing import Annotated

import numpy as np
import pytest
from scipy.ndimage import binary_erosion

import geomgen
from geomgen.export import write_format
from geomgen.export.folder import writing
from geomgen.export.model import Model
from geomgen.geometry.contour import Loop, disc, hole, polyline
from geomgen.geometry.pose import IDENTITY, rotation, translation
from geomgen.geometry.shape import BRASS, plate
from geomgen.model.assembly import Instance
from geomgen.model.mechanism import Chart
from geomgen.model.results import INLINE, Result, Results
from geomgen.problems import Caution
from tests.support.browser import chromium, opened, picture
from tests.support.mechanisms import lone_part, mechanism_from

TURN = np.linspace(0, 2 * np.pi, 25)


@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        yield browser


@dataclass(frozen=True, kw_only=True)
class TextResults(Results):
    text: Annotated[str, Result("</table><script>alert(1)</script>")]


@dataclass(frozen=True, kw_only=True)
class LinkResults(Results):
    links: Annotated[dict[str, TextResults], INLINE]


def block(width, depth, height, holes=()):
    corners = 0, width, width + depth * 1j, depth * 1j, 0
    return plate([Loop(polyline(*corners)), *holes], 0, height)


def report_of(mechanism, folder, **keys):
    model = Model(mechanism, {"kind": "trial", "tolerance": 0.001, "mesh_tolerance": 0.01} | keys)
    model.check()
    with writing(folder, "") as files:
        write_format("html", model, files)
    return folder / "report.html"


def slide(page, name, value):
    page.locator(name).evaluate(
        "(slider, value) => { slider.value = value; slider.dispatchEvent(new Event('input', {bubbles: true})) }", value
    )
    return picture(page)


def press(page, name):
    page.get_by_role("button", name=name).first.dispatch_event("click")
    return picture(page)


def changed(before, after):
    return (abs(before - after).max(-1) > 20).mean()


def covered(image):
    return image[..., 3] > 127


def red(image):
    """Areas, and not the lines that outline parts that collide."""
    return binary_erosion((image[..., 0] > 190) & (image[..., 1] < 50), iterations=2)


def extent(mask):
    """Width and height in pixels."""
    return mask.any(0).sum(), mask.any(1).sum()


def test_a_pair_turns_with_the_slider_and_answers_each_control(browser, tmp_path):
    (pair,) = geomgen.build("gear_pair").export(tmp_path, "html")["check"]["pairs"]
    # The slider goes by half a degree, and has one more stop at the angle where the pair is worst off.
    stops = sorted({*(step / 2 for step in range(21)), pair["input_angle"]})
    with opened(browser, tmp_path / "report.html") as page:
        start = picture(page)
        assert 0.15 < covered(start).mean() < 0.7
        assert page.locator("#marks i:visible").count() == 0
        assert changed(start, slide(page, "#angle", stops.index(10))) > 0.01
        assert page.inner_text("#degrees") == "10.0°"
        assert changed(start, slide(page, "#angle", 0)) == 0

        page.get_by_label("wheel", exact=True).uncheck()
        alone = picture(page)
        assert 0 < covered(alone).sum() < covered(start).sum() / 4
        assert (alone[covered(alone), 0] > alone[covered(alone), 2]).all()  # brass
        page.get_by_label("wheel", exact=True).check()

        page.mouse.move(300, 300)
        page.mouse.down()
        page.mouse.move(400, 330)
        page.mouse.up()
        orbited = picture(page)
        assert changed(start, orbited) > 0.05
        page.keyboard.press("-")
        assert covered(picture(page)).sum() / covered(orbited).sum() == pytest.approx(0.64, abs=0.02)
        assert changed(start, press(page, "Oblique")) == 0

        press(page, "Play")
        while page.input_value("#angle") == "0":
            picture(page)
        assert changed(press(page, "Pause"), picture(page)) == 0


def test_a_pose_is_shown_the_right_way_round(browser, tmp_path):
    with opened(browser, report_of(lone_part("arm", block(40, 4, 2)), tmp_path)) as page:
        press(page, "Top")
        rows, columns = np.nonzero(covered(image := slide(page, "#angle", 60)))
        middle = complex(columns.mean() - image.shape[1] / 2, image.shape[0] / 2 - rows.mean())
        assert np.degrees(np.angle(middle / (20 + 2j))) == pytest.approx(30, abs=1)


def test_a_section_is_filled_where_there_is_metal_and_nowhere_else(browser, tmp_path):
    part = block(40, 20, 10, [hole(5, 10 + 10j)])
    mechanism = mechanism_from({"block": part}, [Instance("block", "block", lambda _: IDENTITY)], TURN)
    with opened(browser, report_of(mechanism, tmp_path)) as page:
        whole = press(page, "Front")
        page.select_option("#axis", "1")
        image = slide(page, "#depth", 10)
        row, columns = image.shape[0] // 2, np.flatnonzero(covered(whole).any(0))
        hatched = np.ptp(image[row - 10 : row + 10, columns, 0], axis=0) > 30
        x = np.linspace(0, 40, len(columns))
        assert (hatched != (abs(x - 10) > 5)).mean() < 0.01


def test_a_collision_is_marked_where_and_when_it_is(browser, tmp_path):
    parts = {"arm": block(30, 4, 6), "post": replace(plate([disc(3)], 1, 5), color=BRASS)}
    instances = [Instance("arm", "arm", rotation), Instance("post", "post", lambda _: translation(0, 20))]
    with opened(browser, report_of(mechanism_from(parts, instances, TURN), tmp_path)) as page:
        assert page.inner_text(".verdict") == "collision"
        assert 70 < float(page.inner_text("#degrees").rstrip("°")) < 100
        page.select_option("#axis", "2")
        press(page, "Top")
        overlap = red(slide(page, "#depth", 3))
        mark, canvas = page.locator("#marks .collision").bounding_box(), page.locator("canvas").bounding_box()
        column, row = (mark[key] + mark["width"] / 2 - canvas[key] for key in "xy")
        assert overlap[round(row), round(column)]
        assert not red(slide(page, "#angle", 400)).any()
        press(page, "Show")
        assert 70 < float(page.inner_text("#degrees").rstrip("°")) < 100


def test_a_part_that_bends_is_shown_bent(browser, tmp_path):
    def oval(points, angle):
        return points * [1 + 0.1 * np.cos(2 * angle), 1 - 0.1 * np.cos(2 * angle), 1]

    instances = [Instance("ring", "ring", lambda _: IDENTITY, oval)]
    mechanism = mechanism_from({"ring": plate([disc(20)], 0, 2)}, instances, TURN)
    with opened(browser, report_of(mechanism, tmp_path)) as page:
        press(page, "Top")
        page.locator("canvas").press("-")
        for frame, ratio in ((0, 11 / 9), (90, 1), (180, 9 / 11)):
            assert np.divide(*extent(covered(slide(page, "#angle", frame)))) == pytest.approx(ratio, abs=0.015)


@pytest.mark.wording
def test_text_stays_text(browser, tmp_path):
    text = """</script><img src=x onerror="alert(1)"> $title &amp; <!-- 'é'"""
    chart = Chart(text, text, text, {text: np.array([0, 1j])})
    instances = [Instance(text, text, rotation), Instance("other", text, rotation)]
    mechanism = mechanism_from({text: block(9, 9, 9)}, instances, TURN, charts=lambda: [chart])
    results = LinkResults(links={text: TextResults(text=text)})
    mechanism = replace(mechanism, results=results, warnings=[Caution("odd", "", text)])
    with opened(browser, report_of(mechanism, tmp_path, material=text)) as page:
        assert page.locator("img").count() == 0
        places = {"#parts": 1, "#warnings": 1, "#results": 2, "#plots": 4, "#check": 1, "#spec": 1}
        assert {place: page.text_content(place).count(text) for place in places} == places
        assert covered(picture(page)).any()


def test_without_webgl_the_page_says_so_and_keeps_its_results(browser, tmp_path):
    geomgen.build("gear").export(tmp_path, "html")
    with opened(
        browser, tmp_path / "report.html", before="HTMLCanvasElement.prototype.getContext = () => null"
    ) as page:
        assert "needs WebGL 2" in page.inner_text("#notice")
        assert "tip_diameter" in page.inner_text("#results")


@pytest.mark.parametrize(("required", "ending"), [("", pytest.skip), ("1", pytest.fail)])
def test_a_missing_chromium_is_never_passed_over_in_silence(monkeypatch, required, ending):
    monkeypatch.setenv("PATH", "")
    monkeypatch.setenv("GEOMGEN_REQUIRE_TOOLS", required)
    with pytest.raises(ending.Exception, match="needs Chromium"), chromium():
        pass
