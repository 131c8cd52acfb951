"""The data table of a part, and the tables of its motion."""

import re
from collections.abc import Mapping, Sequence
from itertools import zip_longest
from typing import Any

import numpy as np

from geomgen.export.drawing.lettering import SMALL, figure, literal, width
from geomgen.export.drawing.sketch import Sketch
from geomgen.export.drawing.subject import Subject
from geomgen.export.model import Model
from geomgen.export.particulars import Group, groups, starts_with, words
from geomgen.export.report import plain
from geomgen.geometry.numbers import Array

ROW = 5.0
MOST_ROWS = 38
WIDEST_CELL = 60.0
_ELSEWHERE = re.compile(
    r"kind|(mesh_)?tolerance|kerf|dxf_version|material|\w+_fit|bore|keyway\w*|hub_\w+|holes?(_\w+)?|chamfer"
    r"|outside_diameter|length|input|output|fixed|housing|x|y"
)
"""Keys that are about files, or that the title block and the dimensions show."""
_RUNNING = re.compile(
    r"efficiency|sliding|friction|stress|force|torque|speed|power|load|allowable|locking|velocity|acceleration|jerk"
    r"|contact_ratio|overlap_ratio|safety|spring|mass|thrust"
)
"""Figures of the mechanism at work, which the shop can neither make nor measure."""
_FIRST = ("teeth", "starts", "module", "diametral_pitch", "pressure_angle", "helix_angle", "profile_shift")
_HANDED = ("helix_angle", "spiral_angle")
_ZERO_MATTERS = ("profile_shift", "backlash")


def data_tables(model: Model, name: str, subject: Subject) -> list[Sketch]:
    """A part with no working surface, such as a pin or a cover, lists only what is its own."""
    facts, parts = subject.facts, model.mechanism.parts
    shaped = any(surface.wall.count > 1 or not (surface.turned or surface.plan) for surface in subject.body)
    working = (shaped or bool(subject.tracks)) and not subject.is_fragment
    lent = 0 if (working and not facts.apart) or len(parts) == 1 else 1
    values = _merged([*facts.keys.values()][lent:], [*facts.results.values()][lent:])
    if working and (hand := next((key for key in _HANDED if values.get(key)), None)):
        values |= {hand: f"{figure(abs(values[hand]), 4)}° {subject.hand}", "hand": None}
    tables = _listed("Data", values)
    # Such as the second gear of a stepped planet.
    for prefix, start, group in groups(model.keys):
        if words(start)[1:] == words(name) and not any(starts_with(part, start) for part in parts):
            results = [found for at, _, found in groups(model.mechanism.results.as_dict()) if at == prefix]
            tables += _listed(_heading(start.strip()), _merged([group], results))
    for key, items in values.items():
        if isinstance(items, list) and items and _is_program(key, items, model):
            columns = [*dict.fromkeys(column for item in items for column in item if _is_scalar(item[column]))]
            rows = [[_cell(column, item.get(column, "")) for column in columns] for item in items]
            tables += _split(_heading(key), [*map(_heading, columns)], rows) if len(rows) <= 2 * MOST_ROWS else []
    for title, table in model.mechanism.tables.items():
        owners = sorted((part for part in parts if starts_with(title, part)), key=len)
        if working and (owners[-1:] == [name] or len(parts) == 1):
            tables += _excerpt(table)
    return tables


def _merged(keys: list[Group], results: list[Group]) -> dict[str, Any]:
    """Results override keys, and what is nearer to the part overrides both."""
    layers = [group for pair in zip_longest(keys, results) for group in pair if group]
    return plain({key: value for group in layers for key, value in group.items() if value is not None})


def _listed(title: str, values: Mapping[str, Any]) -> list[Sketch]:
    shown = [key for key, value in values.items() if _is_shown(key, value)]
    shown.sort(key=lambda key: _FIRST.index(key) if key in _FIRST else len(_FIRST))
    return _split(title, [], [[_heading(key), _cell(key, values[key])] for key in shown])


def _is_scalar(value: Any) -> bool:
    return not isinstance(value, Mapping | list)


def _is_shown(key: str, value: Any) -> bool:
    short_list = isinstance(value, list) and len(value) <= 4 and all(map(_is_scalar, value))
    matters = bool(value) or (value is not None and key in _ZERO_MATTERS)
    return (_is_scalar(value) or short_list) and matters and not (_ELSEWHERE.fullmatch(key) or _RUNNING.search(key))


def _is_program(key: str, items: list[Any], model: Model) -> bool:
    """A list of tables in the spec that describes no other parts, such as the segments of a motion."""
    about_parts = any(starts_with(part, key.removesuffix("s")) for part in model.mechanism.parts)
    return key in model.keys and isinstance(items[0], Mapping) and not about_parts


def _heading(key: str) -> str:
    return key.replace("_", " ").capitalize()


def _cell(key: str, value: Any) -> str:
    if isinstance(value, list):
        return ", ".join(_cell(key, item) for item in value)
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, str):
        return value.replace("_", " ")
    return figure(value, 4) + ("°" if key.endswith("angle") else "")


def _excerpt(table: Mapping[str, Array]) -> list[Sketch]:
    """The first two columns, at round values of the first where it has them."""
    keys = [*table][:2]
    first = np.asarray(table[keys[0]])
    if len(keys) < 2 or first.dtype.kind not in "fi" or not (np.diff(first) > 0).all():
        return []
    rounded = (np.flatnonzero(abs(first / step - np.round(first / step)) < 1e-9) for step in (5, 10, 20, 50))
    even = np.arange(0, len(first), len(first) // (2 * MOST_ROWS) + 1)
    picked = next((rows for rows in rounded if 12 <= len(rows) <= 2 * MOST_ROWS), even)
    rows = [[figure(table[key][row], 4) for key in keys] for row in picked]
    half = (len(rows) + 1) // 2
    folded = [left + right for left, right in zip(rows[:half], [*rows[half:], ["", ""]], strict=False)]
    return _split(f"{_heading(keys[1])} table", [*map(_heading, keys)] * 2, folded)


def _split(title: str, headings: list[str], rows: list[list[str]]) -> list[Sketch]:
    count = -(-len(rows) // MOST_ROWS)
    each = -(-len(rows) // max(count, 1))
    return [_table(title, [headings] * bool(headings) + rows[each * n : each * (n + 1)]) for n in range(count)]


def _table(title: str, rows: Sequence[Sequence[str]]) -> Sketch:
    widths = [min(max(width(literal(cell)) for cell in column), WIDEST_CELL) + 3 for column in zip(*rows, strict=True)]
    edges, sketch, bottom = np.append(0, np.cumsum(widths)), Sketch(), -1j * ROW * len(rows)
    sketch.rectangle("TABLE", bottom, edges[-1] + 1j * ROW)
    sketch.write(title, complex(edges[-1], ROW - SMALL) / 2, align=0.5, room=edges[-1] - 2)
    for x in edges[1:-1]:
        sketch.line("THIN", x, x + bottom)
    for index, row in enumerate(rows):
        top = -1j * ROW * index
        sketch.line("THIN" if index else "TABLE", top, top + edges[-1])
        for x, cell in zip(edges, row, strict=False):
            sketch.write(cell, top + complex(x + 1.5, -(ROW + SMALL) / 2 + 0.1), room=WIDEST_CELL)
    return sketch
