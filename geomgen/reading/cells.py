"""The cells of a CSV or XLSX file, before they have a meaning."""

import csv
import io
import re
import warnings
import zipfile
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import islice
from math import prod
from pathlib import Path
from typing import Any

from geomgen.errors import SpecError
from geomgen.problems import format_value
from geomgen.reading.text import decode, read_bytes

LARGEST_TABLE = 5_000_000
LARGEST_WORKBOOK = 30_000_000
"""In bytes; a workbook's once it is unpacked."""
MOST_LINES, MOST_CELLS = 20_000, 1_000_000
"""Of a text file, with the empty ones."""
MOST_WORKBOOK_CELLS = 300_000
SAMPLE = 200
"""How many rows are looked at to find the separator, the sheet and the header."""

_END = "\0"
_CELLS = re.compile(rb"<(?:\w++:)?(?:c[ >]|(?:mergeCell|hyperlink) [^<>]*?ref=.([\w$:]+))")


@dataclass(frozen=True)
class Unreadable:
    """A workbook's cell that holds something else than its author meant. The text reads on from the cell's place."""

    problem: str


Cell = str | float | bool | Unreadable


@dataclass(frozen=True)
class Row:
    number: int
    cells: Mapping[int, Cell]
    """Those that are not empty, by column. Rows and columns count from 1, as a spreadsheet shows them."""
    width: int = 0
    """In a text file, the number of cells with the empty ones."""


@dataclass(frozen=True)
class Grid:
    rows: list[Row]
    """Those that are not empty."""
    separator: str = ""
    legacy_text: bool = False
    """Whether letters had to be read in a code page, which a file does not name."""


Likeness = Callable[[Row], int]
"""How much a row looks like part of the table that is wanted."""


def read_grid(path: Path, likeness: Likeness, separators: str) -> Grid:
    """The content decides the format, not the name. Of separators that fit about as well, the first is taken."""
    content = read_bytes(path, LARGEST_TABLE)
    if content.startswith(b"PK\3\4"):
        return _best_sheet(_sheets(content), likeness)
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise SpecError("is an old or a password-protected workbook. Save it as XLSX or CSV, without a password.")
    text = decode(content)
    if text.count("\n") > MOST_LINES or max(map(text.count, separators)) > MOST_CELLS:
        raise SpecError(f"has more than the limit of {MOST_LINES:,} lines or {MOST_CELLS:,} cells. Split it.")
    scores = {separator: _score(_split(text, separator), likeness) for separator in separators}
    separator = next(separator for separator, score in scores.items() if 2 * score >= max(scores.values()))
    rows = [*_split(text, separator)]
    if rows[-1].cells != {1: _END}:
        raise SpecError(f'row {rows[-1].number}, column {rows[-1].width} opens a " that is never closed. Remove it.')
    legacy = b"\0" not in content and "\ufffd" in content.decode("utf-8", "replace")
    return Grid(rows[:-1], separator, legacy)


def _score(rows: Iterable[Row], likeness: Likeness) -> int:
    return sum(map(likeness, islice(rows, SAMPLE)))


def _split(text: str, separator: str) -> Iterator[Row]:
    """The last row is _END alone, unless an open quote has swallowed it."""
    lines, number = io.StringIO(f"{text}\n{_END}"), 0
    records = (
        (re.split(r"(?<!\s)\s++(?![(\[])", line.strip()) for line in lines)  # a unit in brackets stays with its heading
        if separator == " "
        else csv.reader(lines, delimiter=separator, skipinitialspace=True)
    )
    try:
        for number, record in enumerate(records, 1):
            if cells := {column: cell.strip() for column, cell in enumerate(record, 1) if cell.strip()}:
                yield Row(number, cells, len(record))
    except csv.Error:
        raise SpecError(f'row {number + 1} has a cell that is too long. Look for a " that is never closed.') from None


def _best_sheet(sheets: Mapping[str, list[Row]], likeness: Likeness) -> Grid:
    fitting = [name for name, rows in sheets.items() if _score(rows, likeness)]
    if len(fitting) > 1:
        names = " and ".join(map(format_value, fitting[:2]))
        raise SpecError(f"has tables on the sheets {names}. Hide or delete all but the one to read.")
    return Grid(sheets[fitting[0]] if fitting else [])


def _sheets(content: bytes) -> dict[str, list[Row]]:
    from openpyxl import load_workbook

    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive, warnings.catch_warnings(action="ignore"):
            if sum(member.file_size for member in archive.infolist()) > LARGEST_WORKBOOK:
                raise SpecError(f"unpacks to more than the limit of {LARGEST_WORKBOOK / 1e6:g} MB. Save it as CSV.")
            _check_cells(archive)
            shown, typed = (load_workbook(io.BytesIO(content), data_only=only) for only in (True, False))
    except SpecError:
        raise
    except Exception:  # a damaged workbook fails in as many ways as it has parts
        raise SpecError("is not an XLSX workbook, or is damaged. Save it again as XLSX or CSV.") from None
    return {
        sheet.title: _sheet_rows(sheet, typed[sheet.title])
        for sheet in shown.worksheets
        if sheet.sheet_state == "visible"
    }


def _check_cells(archive: zipfile.ZipFile) -> None:
    """Before loading, which makes an object of each cell, and of each in a range that is merged or has a link."""
    from openpyxl.worksheet.cell_range import CellRange

    room = MOST_WORKBOOK_CELLS
    for name in archive.namelist():
        for found in _CELLS.finditer(archive.read(name)):
            room -= prod(CellRange(found[1].decode()).size.values()) if found[1] else 1
            if room < 0:
                raise SpecError(f"has more than the limit of {MOST_WORKBOOK_CELLS:,} cells. Save it as CSV.")


def _sheet_rows(shown: Any, typed: Any) -> list[Row]:
    rows: dict[int, dict[int, Cell]] = defaultdict(dict)
    # The public iterators would fill the whole rectangle up to the last cell that was ever formatted.
    for (row, column), cell in sorted(shown._cells.items()):
        if (value := _value(cell, typed.cell(row, column))) != "":
            rows[row][column] = value
    for merged in shown.merged_cells.ranges:
        if merged.min_col in rows[merged.min_row]:
            for row in range(merged.min_row + 1, merged.max_row + 1):
                rows[row][merged.min_col] = rows[merged.min_row][merged.min_col]
    return [Row(number, dict(sorted(cells.items()))) for number, cells in sorted(rows.items()) if cells]


def _value(shown: Any, typed: Any) -> Cell:
    value = shown.value
    if value is None:
        stale = typed.data_type == "f" and shown.data_type not in ("s", "str")
        return (
            Unreadable("is a formula with no stored result. Open the file in a spreadsheet, and save it.")
            if stale
            else ""
        )
    if shown.data_type == "e":
        return Unreadable(f"holds the error {format_value(value)}. Mend its formula.")
    if isinstance(value, str):
        return decode(value.encode("utf-8", "replace")).strip()
    if isinstance(value, bool | int | float):
        return value
    return Unreadable("has been turned into a date or a time. Format the cell as a number or text, and type it again.")
