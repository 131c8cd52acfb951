"""Writes keys.md and geomgen.schema.json from the specs' own declarations: `python docs/reference.py`."""

import json
from pathlib import Path

from pydantic.fields import FieldInfo
from pydantic.json_schema import models_json_schema

from geomgen.mechanisms import kinds
from geomgen.model.keys import all_keys, describe_default, describe_values, holds_rows
from geomgen.model.spec import Spec


def keys_page() -> str:
    shared = {key: field for key, field in all_keys(Spec).items() if key != "kind"}
    lines = [
        "# Keys",
        "",
        "`geomgen list KIND` prints the same. This page is written by `python docs/reference.py`.",
        "",
    ]
    lines += ["## Every kind", "", *_table(shared)]
    for name, spec in kinds().items():
        own = {key: field for key, field in all_keys(spec).items() if key not in shared and key != "kind"}
        lines += ["", f"## {name}", "", f"{' '.join((spec.__doc__ or '').split())} In Python: `{spec.__name__}`.", ""]
        lines += _table(own)
    return "\n".join(lines) + "\n"


def _table(keys: dict[str, FieldInfo]) -> list[str]:
    """A key that several tables take gets one row."""
    rows: dict[tuple[str, str], list[str]] = {}
    for key, field in keys.items():
        table, _, name = key.rpartition(".")
        cells = f"{field.description} | {describe_values(field)} | {describe_default(field)}"
        rows.setdefault((name, cells), []).append(f"`{table}`" if table else "top")
    ordered = sorted(rows.items(), key=lambda row: (row[1][0] != "top", not row[0][1].endswith("required")))
    body = [f"| `{name}` | {', '.join(tables)} | {cells} |" for (name, cells), tables in ordered]
    return ["| Key | In | Meaning | Values | Need |", "|---|---|---|---|---|", *body]


def schema() -> str:
    references, whole = models_json_schema([(spec, "validation") for spec in kinds().values()])
    tabular = {
        key.rpartition(".")[2]
        for spec in kinds().values()
        for key, field in all_keys(spec).items()
        if holds_rows(field)
    }
    for table in whole["$defs"].values():
        for name, key in table.get("properties", {}).items():
            key.pop("title", None)
            if name in tabular:
                key["anyOf"] = [{"type": "array"}, {"type": "string"}]
                key.pop("type", None)
    by_kind = [
        {"if": {"properties": {"kind": {"const": name}}}, "then": references[spec, "validation"]}
        for name, spec in kinds().items()
    ]
    top = {
        "title": "geomgen spec",
        "required": ["kind"],
        "properties": {"kind": {"enum": [*kinds()]}},
        "allOf": by_kind,
    }
    return json.dumps(top | whole, separators=(",", ":")).replace('},"', '},\n"') + "\n"


if __name__ == "__main__":
    for name, text in (("keys.md", keys_page()), ("geomgen.schema.json", schema())):
        Path(__file__).with_name(name).write_text(text, "utf-8")
