"""report.html: one page that needs no network, with the assembly in motion above its results and plots."""

import json
from base64 import b64encode
from hashlib import sha256
from html import escape
from importlib.resources import files
from string import Template

from geomgen.export.folder import Folder
from geomgen.export.html.charts import all_charts, draw
from geomgen.export.html.scene import scene
from geomgen.export.html.sections import check_section, part_list, section, spec_section, value_tables, warning_list
from geomgen.export.model import Model
from geomgen.export.report import summary

SCRIPTS = ("unpack.js", "camera.js", "shaders.js", "renderer.js", "viewer.js")


def write(model: Model, folder: Folder) -> None:
    """A kind that only calculates, and has no parts, has no viewer and no check."""
    report, script = summary(model), "\n".join(map(_asset, SCRIPTS))
    verdict = model.checked["verdict"] if model.checked else "unchecked"
    limits = model.checked.get("warnings", []) if model.checked else []
    assembled = bool(model.mechanism.instances)
    sections = [
        section("Warnings", warning_list(report["warnings"] + folder.warnings + limits)),
        section("Results", value_tables(model.mechanism.results.entries())),
        section("Plots", "".join(map(draw, all_charts(model.mechanism)))),
        section("Check in motion", check_section(model.checked) if assembled else ""),
        section("Spec", spec_section(report["spec"])),
    ]
    page = Template(_asset("page.html")).substitute(
        title=escape(report["kind"].replace("_", " ").capitalize()),
        verdict=f'<a class="verdict {verdict}" href="#check">{verdict}</a>' if assembled else "",
        viewer=_viewer(model, script) if assembled else "",
        sections="\n".join(filter(None, sections)),
        style=_asset("page.css"),
        script_hash=b64encode(sha256(script.encode()).digest()).decode(),
    )
    folder.file("report.html").write_bytes(page.encode("utf-8", "replace"))


def _viewer(model: Model, script: str) -> str:
    shown = json.dumps(scene(model), separators=(",", ":"))  # numbers and base64: none of the user's text
    return Template(_asset("viewer.html")).substitute(parts=part_list(model.mechanism), scene=shown, script=script)


def _asset(name: str) -> str:
    return files(__name__).joinpath(name).read_text("utf-8")
