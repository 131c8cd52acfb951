"""From a table's headings and cells to the keys and values of a spec."""

import re
from collections.abc import Mapping
from difflib import get_close_matches
from functools import cache
from typing import Any

from pydantic.fields import FieldInfo

from geomgen.errors import SpecError
from geomgen.mechanisms import kinds
from geomgen.model.keys import all_keys, choices, holds_rows, value_types
from geomgen.problems import format_value
from geomgen.reading.cells import Cell
from geomgen.reading.numerals import to_number
from geomgen.reading.specs import parse_value

# As people type them, and as spreadsheets write them in the commoner languages.
_YES = "true yes y x 1 wahr ja vrai oui vero verdadero verdadeiro sí si waar prawda истина да"
_NO = "false no n 0 falsch nein faux non falso onwaar fałsz ложь нет"
_TRUTHS = dict.fromkeys(_YES.split(), True) | dict.fromkeys(_NO.split(), False)
_BLANKS = ("-", "\u2013", "\u2014", "n/a")
_NOTES = r"#.*|notes?|remarks?|comments?|description|customer|order|date|quantity|qty|price"
_ITEM = r"\[\d+\]|\.\d+"


@cache
def fields(kind: str = "") -> Mapping[str, FieldInfo | None]:
    """The keys of one kind, or of all, with the tables that hold them. Those have no field."""
    specs = [kinds()[kind]] if kind in kinds() else kinds().values()
    keys = {key: field for spec in specs for key, field in all_keys(spec).items()}
    return {key[: dot.start()]: None for key in keys for dot in re.finditer(r"\.", key)} | keys


def key_for(heading: str, kind: str = "") -> str:
    """`Pinion Teeth` is pinion.teeth. Empty for a heading that is no key."""
    key = re.sub(r"[\s-]+", "_", re.sub(r"\s*\.\s*", ".", heading.lower()))
    if re.sub(_ITEM, "", key) in fields(kind) or key == "name":
        return key
    return _by_letters(kind).get(_letters(key), "")


def heads_notes(heading: str) -> bool:
    """Any other column may be a misspelled key, whose default would make a wrong part."""
    return bool(re.fullmatch(_NOTES, heading.lower())) and not key_for(heading)


def unknown_heading(heading: str) -> SpecError:
    nearest = get_close_matches(heading[:60].lower(), [*fields(), "name"], n=1)
    hint = f"Did you mean {nearest[0]}?" if nearest else "`geomgen list KIND` explains the keys."
    return SpecError(f"is not a key. {hint} To keep a column of notes, start its heading with #.")


def takes_text(key: str, kind: str = "") -> bool:
    """Such a key's cell is never a number: 1.4301 is a steel."""
    field = fields(kind).get(re.sub(_ITEM, "", key))
    return key in ("name", "kind") or (field is not None and field.annotation in (str, str | None))


def value_for(key: str, kind: str, cell: Cell, marks: set[str]) -> Any:
    """None for no value. What suits no type is passed on, for the spec to refuse."""
    field, text = fields(kind).get(re.sub(_ITEM, "", key)), as_text(cell)
    if text.lower() in _BLANKS and not (field and text in choices(field)):
        return None
    if field and bool in value_types(field) and text.lower() in _TRUTHS:
        return _TRUTHS[text.lower()]
    if text.startswith(("[", "{")) and not takes_text(key, kind):
        return parse_value(text)
    if takes_text(key, kind) or (field and (holds_rows(field) or text in choices(field))):
        return text
    number = to_number(cell, marks)
    return text if number is None else number


def as_text(cell: Cell) -> str:
    return format_value(cell) if isinstance(cell, bool | float) else str(cell)


@cache
def _by_letters(kind: str) -> Mapping[str, str]:
    return {_letters(key): key for key in fields(kind)}


def _letters(key: str) -> str:
    return re.sub(r"[._]", "", key)
