"""The manual's specs, commands and snippets are run, and its links followed."""

import json
import re
import runpy
import shlex
import tomllib
from pathlib import Path

import jsonschema
import pytest

import geomgen
from geomgen.reading.templates import templates
from tests.support.command import run

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
REFERENCE = runpy.run_path(str(ROOT / "docs/reference.py"))


def blocks(page):
    return re.findall(r"(?ms)^```(toml|sh|python)\n(.*?)^```", page.read_text("utf-8"))


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page)], ids=lambda page: page.name)
def test_every_example_runs(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    for language, text in blocks(page):
        if language == "toml":
            Path("example.toml").write_text(text, "utf-8")
            assert geomgen.build("example.toml").results
        elif language == "python":
            exec(text, names)
        else:
            run_script(text)


def run_script(text):
    """Commands of geomgen run in this process, which has loaded the kernel already."""
    for name, _, content, line in re.findall(
        r"(?ms)^cat > (\S+) <<'?(\w+)'?\n(.*?)^\2$|^([^\n]+)$", text.replace("\\\n", "")
    ):
        if name:
            Path(name).write_text(content, "utf-8")
        elif words := shlex.split(line, comments=True):
            if words[0] == "make":
                assert f"\n{words[1]}:" in (ROOT / "Makefile").read_text()
                continue
            assert words[0].endswith("geomgen"), line
            outcome = run(*words[1:])
            assert outcome.status == 0, outcome.err


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\(([^)#:]+)[)#]", page.read_text("utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_readme_leads_to_every_page_and_every_picture_is_shown():
    assert [
        page.name for page in PAGES[1:] if page.relative_to(ROOT).as_posix() not in PAGES[0].read_text("utf-8")
    ] == []
    manual = "".join(page.read_text("utf-8") for page in PAGES)
    assert [path.name for path in (ROOT / "docs/pictures").iterdir() if f"pictures/{path.name}" not in manual] == []


@pytest.mark.parametrize(("name", "writer"), [("keys.md", "keys_page"), ("geomgen.schema.json", "schema")])
def test_the_generated_pages_are_current(name, writer):
    current = (ROOT / "docs" / name).read_text("utf-8") == REFERENCE[writer]()
    assert current, "run `python docs/reference.py`"


def test_the_schema_takes_every_template_and_no_unknown_key():
    validator = jsonschema.Draft202012Validator(json.loads(REFERENCE["schema"]()))
    for path in templates().values():
        keys = tomllib.loads(path.read_text("utf-8"))
        validator.validate(keys)
        assert not validator.is_valid(keys | {"modul": 2})
