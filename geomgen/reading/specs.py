"""From a TOML file or a template, and overrides, to a spec."""

import re
import tomllib
from collections.abc import Iterable, Mapping, Sequence
from difflib import get_close_matches
from pathlib import Path
from typing import Any

from pydantic.fields import FieldInfo

from geomgen.errors import SpecError
from geomgen.mechanisms import kinds
from geomgen.model.keys import all_keys, holds_rows
from geomgen.model.paths import set_key
from geomgen.model.spec import Spec, Table, given_keys
from geomgen.problems import format_value
from geomgen.reading.tables import read_numbers
from geomgen.reading.templates import templates
from geomgen.reading.text import decode, read_bytes

LARGEST_SPEC = 250_000
"""In bytes."""
_DEEP_KEY = re.compile(r"""(?:\.[ \t]*+(?:[\w-]++|"(?:[^"\\\n]|\\.)*+"|'[^'\n]*+')[ \t]*+){20}""")


def locate(source: str | Path) -> Path:
    """A file of that name, or else a template."""
    path, known = Path(source), templates()
    name = str(source).lower().removesuffix(".toml")
    try:
        if path.exists() and not (path.is_dir() and name in known):
            return path
    except OSError:
        pass
    if str(source).lower() in known:
        return known[name]
    nearest = get_close_matches(name[:60], known, n=1)
    hint = f"Did you mean {nearest[0]}?" if nearest else "`geomgen list` shows the templates."
    raise SpecError(f"is neither a file nor a template. {hint}")


def read_spec(source: str | Path, overrides: Iterable[str] = ()) -> Spec:
    """Return the spec of a file or a template, with overrides as `read_keys` takes them."""
    return make_spec(*read_keys(source, overrides))


def read_keys(source: str | Path, overrides: Iterable[str] = ()) -> tuple[dict[str, Any], Path]:
    """Return the keys of a file or a template, and its folder. Each override is `key=value`, or `key=` to remove it."""
    path = locate(source)
    keys = _parse(decode(read_bytes(path, LARGEST_SPEC)))
    for override in overrides:
        key, equals, text = override.partition("=")
        if not equals:
            raise SpecError(f"{format_value(override)} is not an override. Write KEY=VALUE, such as module=2.")
        set_key(keys, key, parse_value(text))
    return keys, path.parent


def make_spec(keys: Mapping[str, Any], folder: Path = Path()) -> Spec:
    """The spec of the kind that the keys name. Files that they name are looked for in the folder."""
    keys, known = normalize_keys(keys), kinds()
    if "kind" not in keys:
        raise SpecError(f'is missing. Start with a line such as kind = "gear"; there are {", ".join(known)}.', "kind")
    kind = known.get(name := str(keys["kind"]).strip().lower())
    if kind is None:
        options = get_close_matches(name[:60], known, n=1) or known
        raise SpecError(f"is not known. Use {' or '.join(map(format_value, options))}.", "kind", keys["kind"])
    tabular = {key: _column_names(field) for key, field in all_keys(kind).items() if holds_rows(field)}
    return kind(**_with_rows(keys, "", tabular, folder))


def parse_value(text: str) -> Any:
    """A value as TOML spells it, where text needs no quotes. None for no value."""
    text = text.strip()
    try:
        return _parse(f"value = {text}")["value"] if "\n" not in text and not re.match(r"[^\"'\[{]*#", text) else text
    except SpecError:
        if re.fullmatch(r"[-+]?(\d+\.?\d*|\.\d+)", text):  # TOML does not take .5, 5. or 05
            return float(text)
        return text or None


def _parse(text: str) -> dict[str, Any]:
    def plain(match: re.Match[str]) -> str:
        return match[0].lower() if match[1] else match[0]

    # The parser's cost grows with the square of a dotted key's length.
    if long_key := _DEEP_KEY.search(text):
        raise SpecError(f"line {text.count(chr(10), 0, long_key.start()) + 1} is not valid TOML: its key is too long.")
    text = re.sub(r"""(?i)"[^"\n]*"|'[^'\n]*'|#.*|\b(true|false)\b""", plain, text)
    try:
        return normalize_keys(tomllib.loads(text))
    except tomllib.TOMLDecodeError as error:
        reason, _, where = str(error).partition(" (at ")
        lines = text.rstrip().split("\n")
        number = min(int(found[1]) if (found := re.match(r"line (\d+)", where)) else len(lines), len(lines))
        hint = 'Write key = value, with a point in decimals and "straight quotes" round text.'
        raise SpecError(
            f"line {number}, {format_value(lines[number - 1].strip())}, is not valid TOML: {reason}. {hint}"
        ) from None
    except SpecError:
        raise
    except (RecursionError, ValueError):
        raise SpecError("is not valid TOML: a value is nested too deeply, or too long.") from None


def normalize_keys(value: Any) -> Any:
    """Return keys in small letters, with every table as a plain dict."""
    if isinstance(value, Table):
        return given_keys(value)
    if isinstance(value, list):
        return [*map(normalize_keys, value)]
    if not isinstance(value, Mapping):
        return value
    lowered = {}
    for key, item in value.items():
        if (name := str(key).strip().lower()) in lowered:
            raise SpecError("is given twice, in different letter case. Keep one.", format_value(name).strip('"'))
        lowered[name] = normalize_keys(item)
    return lowered


def _column_names(field: FieldInfo) -> Any:
    """A key names its table's columns with `json_schema_extra={"columns": [...]}`, so that their order is free."""
    return field.json_schema_extra.get("columns", ()) if isinstance(field.json_schema_extra, dict) else ()


def _with_rows(value: Any, key: str, tabular: Mapping[str, Sequence[str]], folder: Path) -> Any:
    """Put the numbers of a CSV file in the place of its name, so that a spec holds all that it depends on."""
    if isinstance(value, dict):
        return {name: _with_rows(item, f"{key}.{name}".lstrip("."), tabular, folder) for name, item in value.items()}
    if key not in tabular:
        return [_with_rows(item, key, tabular, folder) for item in value] if isinstance(value, list) else value
    try:
        return read_numbers(folder / value, tabular[key]) if isinstance(value, str) else value
    except SpecError as error:
        raise SpecError(str(error), key, value) from None
