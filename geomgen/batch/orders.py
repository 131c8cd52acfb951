"""A table read as orders: a name and a spec for each row."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from geomgen.batch.keys import as_text, describe_unknown_heading, is_note_heading, key_for, takes_text, value_for
from geomgen.batch.names import check_name, folder_key
from geomgen.errors import SpecError
from geomgen.model.paths import set_key
from geomgen.model.spec import Spec
from geomgen.problems import format_value
from geomgen.reading.rows import Row, Unreadable, cell_at
from geomgen.reading.specs import make_spec
from geomgen.reading.tables import read_table


class Orders:
    """The rows of a batch's table. A fault of the whole table is raised at once, and that of a row by `spec`."""

    def __init__(self, path: Path) -> None:
        self._folder = path.parent
        self._table = read_table(path, lambda heading: bool(key_for(heading)))
        headings = self._table.header.cells
        self._note_columns = {column for column, heading in headings.items() if is_note_heading(str(heading))}
        self._columns = _columns_by_key(self._table.header)
        self._name_column = self._columns.get("name", 0)
        self.rows = [row for row in self._table.rows if row.cells.keys() - self._note_columns]
        if not self.rows:
            raise SpecError("has no rows under its header. Add one for each mechanism.", code="no_rows")
        for column in sorted(headings.keys() - self._note_columns - set(self._columns.values())):
            if all(column in row.cells for row in self.rows):
                self._key(self.rows[0], column)  # This refuses an unknown heading once, and not for each row.
        numeric = [column for key, column in self._columns.items() if not takes_text(key)]
        self._decimal_marks = self._table.decimal_marks(numeric)
        self._folder_owners: dict[str, int] = {}
        for row in self.rows:
            self._folder_owners.setdefault(folder_key(self.name(row)), row.number)

    @property
    def warnings(self) -> list[str]:
        """A warning if the table's encoding had to be guessed, and a cell that is read depends on that guess."""
        if not self._table.grid.guessed_encoding:
            return []
        for row in self.rows:
            for column, cell in row.cells.items():
                if column not in self._note_columns and not str(cell).isascii():
                    return [
                        f"the table is not Unicode, and is read as Windows-1252: row {row.number}, column {column} is "
                        f"{format_value(cell)}. If that is wrong, save it as CSV UTF-8 or as XLSX."
                    ]
        return []

    def name(self, row: Row) -> str:
        """Return the name of a row, which has not been checked yet. A row without one is named by its number."""
        cell = row.cells.get(self._name_column)
        if cell is None or isinstance(cell, Unreadable):
            return f"row-{row.number}"
        return as_text(cell)

    def folder_owner(self, row: Row) -> int:
        """Return the number of the first row that names the same folder as this one."""
        return self._folder_owners[folder_key(self.name(row))]

    def spec(self, row: Row) -> Spec:
        """Return the spec of a row. Raises SpecError, whose message starts with the row and the column."""
        self._table.check_alignment(row)
        with cell_at(row, self._name_column):
            check_name(self.name(row))
            owner = self.folder_owner(row)
            if owner != row.number:
                problem = f"names the same folder as row {owner}. Give each row a name of its own."
                raise SpecError(problem, code="duplicate_name")
        with cell_at(row, self._columns["kind"]) as kind:
            if kind == "":
                raise SpecError("is empty. Give the row's kind, such as gear.", code="missing_key")
        keys: dict[str, Any] = {}
        columns = self._filled_columns(row)
        # The items of a list must be set in their order, wherever their columns stand.
        for key in sorted(columns, key=_item_numbers):
            with cell_at(row, columns[key]) as cell:
                value = value_for(key, self._kind(row), cell, self._decimal_marks)
                if value is not None:
                    set_key(keys, key, value)
        try:
            return make_spec(keys | {"kind": self._kind(row)}, self._folder)
        except SpecError as error:
            error.source = self.place(row, error.key)
            raise

    def place(self, row: Row, key: str) -> str:
        """Return the words that name a row, and the column of a key if the table has one."""
        columns = {self._key(row, column): column for column in self._columns.values()}
        if key in columns:
            return f"row {row.number}, column {columns[key]}"
        return f"row {row.number}"

    def _kind(self, row: Row) -> str:
        return re.sub(r"[\s-]+", "_", str(row.cells.get(self._columns["kind"], "")).lower())

    def _key(self, row: Row, column: int) -> str:
        """Return the key of a column. A key that only other kinds have is left for the row's spec to refuse."""
        with cell_at(self._table.header, column) as heading:
            key = key_for(str(heading), self._kind(row)) or key_for(str(heading))
            if not key:
                raise SpecError(describe_unknown_heading(str(heading)), code="unknown_key")
            return key

    def _filled_columns(self, row: Row) -> dict[str, int]:
        """Return the column of each key that a row gives."""
        columns: dict[str, int] = {}
        for column in sorted(row.cells.keys() - self._note_columns - {self._name_column}):
            with cell_at(row, column):
                if column not in self._table.header.cells:
                    raise SpecError("has no heading. Give the column a key, or # for notes.", code="no_heading")
                heading = str(self._table.header.cells[column])
                if not key_for(heading):
                    problem = f"stands under {format_value(heading)}, which {describe_unknown_heading(heading)}"
                    raise SpecError(problem, code="unknown_key")
                first = columns.setdefault(self._key(row, column), column)
                if first != column:
                    raise SpecError(f"gives the same key as column {first}. Keep one.", code="duplicate_key")
        return columns


def _columns_by_key(header: Row) -> Mapping[str, int]:
    columns: dict[str, int] = {}
    for column in header.cells:
        with cell_at(header, column) as heading:
            key = key_for(str(heading))
            if key in columns:
                raise SpecError(f"is the same key as column {columns[key]}. Keep one.", code="duplicate_key")
            if key:
                columns[key] = column
    if "kind" not in columns:
        problem = "has no column headed kind. Start with a row of keys, such as name,kind,module,teeth."
        raise SpecError(problem, code="no_kind_column")
    return columns


def _item_numbers(key: str) -> list[int]:
    return [int(number) for number in re.findall(r"[.\[](\d+)", key)]
