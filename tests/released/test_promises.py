"""What users' specs and programs rely on. Lines and files may be added here, never changed or removed."""

import inspect
from pathlib import Path

import pytest
import typer.main

import geomgen
from geomgen.cli import app
from geomgen.geometry.position import Output
from geomgen.mechanisms import kinds
from geomgen.model.keys import all_keys

HERE = Path(__file__).parent


def surface():
    """Names, each with the set of its arguments, keys or flags."""
    found = {"geomgen": set(geomgen.__all__)}
    for owner in (geomgen.Design, Output):
        found[owner.__name__] = {name for name in [*vars(owner), *owner.__annotations__] if not name.startswith("_")}
    for function in (geomgen.build, geomgen.check_assembly, geomgen.Design.export, geomgen.Design.solid, Output.at):
        found[function.__qualname__] = {
            name if argument.kind == argument.KEYWORD_ONLY else f"{place}:{name}"
            for place, (name, argument) in enumerate(inspect.signature(function).parameters.items())
        }
    for name, command in typer.main.get_command(app).commands.items():
        flags = [flag for option in command.params for flag in [*option.opts, *option.secondary_opts]]
        found[f"geomgen-{name}"] = {flag for flag in flags if flag.startswith("-")}
    return found | {f"kind-{name}": set(all_keys(spec)) for name, spec in kinds().items()}


def test_the_public_surface_is_the_one_on_record():
    lines = map(str.split, (HERE / "surface.txt").read_text().splitlines())
    assert surface() == {name: set(members) for name, *members in lines}


def test_every_kind_has_a_public_class_and_a_stored_spec():
    assert {spec.__name__ for spec in kinds().values()} <= set(geomgen.__all__)
    assert set(kinds()) <= {path.stem for path in HERE.glob("*.toml")}


@pytest.mark.parametrize("path", sorted(HERE.glob("*.toml")), ids=lambda path: path.stem)
def test_a_stored_spec_opens(path):
    assert geomgen.build(path).results
