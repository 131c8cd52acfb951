"""Tables as people save them, in CSV or XLSX. What could be read in two ways is refused, with its row and column."""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from pathlib import Path

from geomgen.errors import SpecError
from geomgen.problems import format_value
from geomgen.reading.cells import SAMPLE, Cell, Grid, Row, Unreadable, read_grid
from geomgen.reading.headings import check_unit, holds_units, split_unit, with_units
from geomgen.reading.numerals import decimal_marks, readings, to_number

MOST_NUMBER_ROWS = 5000
_SEPARATORS = "\t;|,"
_NO_HEADER = Row(0, {})


@dataclass(frozen=True)
class Table:
    header: Row
    rows: Sequence[Row]
    grid: Grid

    def check_alignment(self, row: Row) -> None:
        """Between commas, a decimal comma shifts the rest of its row by a column."""
        width = self.header.width
        if self.grid.separator == "," and row.width > width and (max(row.cells) > width or row.width > self._narrowest):
            for (column, whole), (_, fraction) in pairwise(row.cells.items()):
                if re.fullmatch(r"[-+]?\d+,\d+", f"{whole},{fraction}"):
                    raise SpecError(
                        f"row {row.number} has {row.width} cells under {width} headings: column {column} or a later "
                        "one may hold a decimal comma. Use decimal points, and no spare comma."
                    )

    @cached_property
    def _narrowest(self) -> int:
        """Rows that all end in a spare separator are in line."""
        return min(row.width for row in self.rows) if len(self.rows) > 1 else 0


def read_table(path: Path, is_known: Callable[[str], bool]) -> Table:
    """The rows under the one that has the most known headings, which lose their units. With none, no header."""

    def likeness(row: Row) -> int:
        count = sum(is_known(str(cell)) or is_known(split_unit(cell)[0]) for cell in row.cells.values())
        return count if count > 1 else 0

    grid = read_grid(path, likeness, _SEPARATORS)
    header = max([_NO_HEADER, *grid.rows[:SAMPLE]], key=likeness)
    rows = _body(grid, header, header.number + 1)
    if rows and holds_units(rows[0]):
        header = with_units(header, rows.pop(0))
    headings = {}
    for column in header.cells:
        with at(header, column) as cell:
            name, unit = split_unit(cell)
            headings[column] = name if is_known(name) and not is_known(str(cell)) else str(cell)
            check_unit("" if headings[column] == cell else unit)
    return Table(replace(header, cells=headings), _without_index(header, rows), grid)


def read_numbers(path: Path, names: Sequence[str] = ()) -> list[list[float]]:
    """The rows of a table of numbers, which needs no header. With `names`, those columns alone, in that order."""
    grid = read_grid(path, _splits_into_numbers, _SEPARATORS + " ")
    if len(grid.rows) > MOST_NUMBER_ROWS:
        raise SpecError(f"has more than the limit of {MOST_NUMBER_ROWS:,} rows. Thin it out.")
    first = next((row for row in grid.rows if _holds_numbers(row) and not _is_comment(row)), None)
    if first is None:
        raise SpecError("has no rows of numbers. Write two or more bare numbers in each row, such as 30, 1.25.")
    header = _header_above(first, grid)
    table = Table(header, _without_index(header, _body(grid, header, first.number)), grid)
    for row in table.rows if header.cells else ():
        table.check_alignment(row)
    numeric = sorted({column for row in table.rows for column, cell in row.cells.items() if readings(cell)})
    columns = _named_columns(header, numeric, names) if names else numeric
    for column in columns:
        with at(header, column) as heading:
            check_unit(split_unit(heading)[1])
    marks = decimal_marks((row.cells.get(column, "") for row in table.rows for column in columns), grid.separator)
    return [[_number(row, column, marks) for column in columns] for row in table.rows]


@contextmanager
def at(row: Row, column: int) -> Iterator[Cell]:
    """A cell, and errors that start with its place."""
    cell = row.cells.get(column, "")
    try:
        if isinstance(cell, Unreadable):
            raise SpecError(cell.problem)
        yield cell
    except SpecError as error:
        shown = "" if cell == "" or isinstance(cell, Unreadable) else f", {format_value(cell)},"
        raise SpecError(f"row {row.number}, column {column}{shown} {error}") from None


def _number(row: Row, column: int, marks: set[str]) -> float:
    with at(row, column) as cell:
        if (number := to_number(cell, marks)) is None:
            raise SpecError(f"is {'empty' if cell == '' else 'not a number'}. Give a number, or delete the row.")
        return float(number)


def _holds_numbers(row: Row) -> bool:
    return sum(bool(readings(cell)) for cell in row.cells.values()) > 1


def _splits_into_numbers(row: Row) -> bool:
    """Split at its commas, 1,5 2,5 3,5 would give two numbers too."""
    return _holds_numbers(row) and not any(re.fullmatch(r"\d+\s+[-+]?\d+", str(cell)) for cell in row.cells.values())


def _is_comment(row: Row) -> bool:
    """#12 may be a name."""
    first = str(row.cells.get(1, ""))
    return first.startswith("#") and (len(row.cells) == 1 or first[1:2] in ("", " "))


def _body(grid: Grid, header: Row, start: int) -> list[Row]:
    """Tables that were pasted together repeat their header."""
    return [row for row in grid.rows if row.number >= start and row.cells != header.cells and not _is_comment(row)]


def _without_index(header: Row, rows: list[Row]) -> list[Row]:
    """Less a first column with no heading that only counts the rows, as data frames write it."""
    counts = [readings(row.cells.get(1, "")).get(".") for row in rows]
    if len(header.cells) < 2 or 1 in header.cells or counts not in ([*range(len(rows))], [*range(1, len(rows) + 1)]):
        return rows
    rows = [replace(row, cells={column: cell for column, cell in row.cells.items() if column > 1}) for row in rows]
    return [row for row in rows if row.cells]


def _header_above(first: Row, grid: Grid) -> Row:
    above = [row for row in grid.rows if row.number < first.number]
    if above and not _is_comment(last := above[-1]) and last.cells.keys() <= first.cells.keys():
        numbers = {column for column, cell in last.cells.items() if readings(cell)}
        titled = grid.separator == " " and str(last.cells[1])[:2].isalpha()
        if numbers and not titled:  # the first row with a slip in it must not pass for a title
            _number(last, min(first.cells.keys() - numbers), set())
    *_, names, header = _NO_HEADER, _NO_HEADER, *(row for row in above if len(row.cells) > 1)
    if grid.separator == " ":
        return _spaced_header(names, header, first.width)
    return with_units(names, header) if names.cells and holds_units(header) else header


def _spaced_header(names: Row, header: Row, width: int) -> Row:
    """A heading of several words cannot be told from several headings, but its unit still counts."""
    words = [str(word) for word in header.cells.values() if word != "#"]
    for column in header.cells:
        with at(header, column) as word:
            check_unit(split_unit(word)[1])
    header = Row(header.number, dict(enumerate(words, 1)) if len(words) == width else {})
    if header.cells and holds_units(header):
        return with_units(names if len(names.cells) == width else header, header)
    return header


def _named_columns(header: Row, numeric: Sequence[int], names: Sequence[str]) -> list[int]:
    """A column that is headed by a name serves for it. The others serve in their order, if there are just enough."""
    words = {column: re.findall(r"[^\W_]+", split_unit(header.cells.get(column, ""))[0].lower()) for column in numeric}
    named = {}
    for name in names:
        exact = [column for column in numeric if words[column] == name.split("_")]
        if len(found := exact or [column for column in numeric if name in words[column]]) == 1:
            named[name] = found[0]
    if len({*named.values()}) < len(named) or (len(named) < len(names) and len(numeric) != len(names)):
        raise SpecError(
            f"has numbers in columns {', '.join(map(str, numeric[:9]))}, and does not say which are "
            f"{' and '.join(names)}. Head those columns so, and use decimal points between commas."
        )
    rest = [column for column in numeric if column not in named.values()]
    return [named[name] if name in named else rest.pop(0) for name in names]
