"""The sheets of an XLSX workbook, as rows of cells."""

import io
import re
import warnings
import zipfile
from collections import defaultdict
from math import prod
from typing import Any

from geomgen.errors import SpecError
from geomgen.problems import format_value
from geomgen.reading.rows import Cell, Row, Unreadable
from geomgen.reading.text import decode

MAX_UNPACKED_SIZE = 30_000_000
"""The greatest size of a workbook after it is unpacked, in bytes."""
MAX_WORKBOOK_CELLS = 300_000

_CELL_OR_RANGE = re.compile(rb"<(?:\w++:)?(?:c[ >]|(?:mergeCell|hyperlink) [^<>]*?ref=.([\w$:]+))")


def read_sheets(content: bytes) -> dict[str, list[Row]]:
    """Return the rows that are not empty, for each visible sheet by its name."""
    from openpyxl import load_workbook

    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive, warnings.catch_warnings(action="ignore"):
            _check_size(archive)
            results = load_workbook(io.BytesIO(content), data_only=True)
            formulas = load_workbook(io.BytesIO(content), data_only=False)
    except SpecError:
        raise
    except Exception:  # Each part of a damaged workbook fails with an exception of its own.
        problem = "is not an XLSX workbook, or is damaged. Save it again as XLSX or CSV."
        raise SpecError(problem, code="damaged_file") from None
    sheets = {}
    for sheet in results.worksheets:
        if sheet.sheet_state == "visible":
            sheets[sheet.title] = _sheet_rows(sheet, formulas[sheet.title])
    return sheets


def _check_size(archive: zipfile.ZipFile) -> None:
    """Check before loading. That makes an object of each cell, also in a range that is only merged or linked."""
    from openpyxl.worksheet.cell_range import CellRange

    if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_SIZE:
        problem = f"unpacks to more than the limit of {MAX_UNPACKED_SIZE / 1e6:g} MB. Save it as CSV."
        raise SpecError(problem, code="file_too_large")
    count = 0
    for name in archive.namelist():
        for found in _CELL_OR_RANGE.finditer(archive.read(name)):
            count += prod(CellRange(found[1].decode()).size.values()) if found[1] else 1
            if count > MAX_WORKBOOK_CELLS:
                problem = f"has more than the limit of {MAX_WORKBOOK_CELLS:,} cells. Save it as CSV."
                raise SpecError(problem, code="too_many_cells")


def _sheet_rows(results: Any, formulas: Any) -> list[Row]:
    """The two arguments are the same sheet, with the stored results of its formulas and with the formulas."""
    cells: dict[int, dict[int, Cell]] = defaultdict(dict)
    # The public iterators would fill the whole rectangle up to the last cell that was ever formatted.
    for (row, column), result in sorted(results._cells.items()):
        value = _value(result, formulas.cell(row, column))
        if value != "":
            cells[row][column] = value
    for merged in results.merged_cells.ranges:
        if merged.min_col in cells[merged.min_row]:
            for row in range(merged.min_row + 1, merged.max_row + 1):
                cells[row][merged.min_col] = cells[merged.min_row][merged.min_col]
    return [Row(number, dict(sorted(row.items()))) for number, row in sorted(cells.items()) if row]


def _value(result: Any, formula: Any) -> Cell:
    value = result.value
    if value is None:
        if formula.data_type == "f" and result.data_type not in ("s", "str"):
            text = "is a formula with no stored result. Open the file in a spreadsheet, and save it."
            return Unreadable(text, "formula_without_result")
        return ""
    if result.data_type == "e":
        return Unreadable(f"holds the error {format_value(value)}. Correct its formula.", "formula_error")
    if isinstance(value, str):
        return decode(value.encode("utf-8", "replace")).strip()
    if isinstance(value, bool | int | float):
        return value
    text = "has been turned into a date or a time. Format the cell as a number or text, and type it again."
    return Unreadable(text, "date_in_cell")
