"""A table read as orders: a name and a spec for each row."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from geomgen.batch.keys import as_text, heads_notes, key_for, takes_text, unknown_heading, value_for
from geomgen.batch.names import check_name, folder_key
from geomgen.errors import SpecError
from geomgen.model.paths import set_key
from geomgen.model.spec import Spec
from geomgen.problems import format_value
from geomgen.reading.cells import Row, Unreadable
from geomgen.reading.numerals import decimal_marks
from geomgen.reading.specs import make_spec
from geomgen.reading.tables import at, read_table


class Orders:
    """A fault of the whole table is raised at once, and that of a row when the row is asked for."""

    def __init__(self, path: Path) -> None:
        self._folder, self._table = path.parent, read_table(path, lambda heading: bool(key_for(heading)))
        headings = self._table.header.cells
        self._notes = {column for column, heading in headings.items() if heads_notes(str(heading))}
        self._columns = _columns(self._table.header)
        self.rows = [row for row in self._table.rows if row.cells.keys() - self._notes]
        if not self.rows:
            raise SpecError("has no rows under its header. Add one for each mechanism.")
        for column in sorted(headings.keys() - self._notes - {*self._columns.values()}):
            if all(column in row.cells for row in self.rows):
                self._key(self.rows[0], column)  # refused once, and not for each row
        numeric = [column for key, column in self._columns.items() if not takes_text(key)]
        cells = (row.cells.get(column, "") for row in self.rows for column in numeric)
        self._marks = decimal_marks(cells, self._table.grid.separator)
        self._owners = {folder_key(self.name(row)): row.number for row in reversed(self.rows)}

    @property
    def warnings(self) -> list[str]:
        for row in self.rows if self._table.grid.legacy_text else ():
            for column, cell in row.cells.items():
                if column not in self._notes and not str(cell).isascii():
                    return [
                        f"the table is not Unicode, and is read as Windows-1252: row {row.number}, column {column} is "
                        f"{format_value(cell)}. If that is wrong, save it as CSV UTF-8 or as XLSX."
                    ]
        return []

    def name(self, row: Row) -> str:
        cell = row.cells.get(self._columns.get("name", 0), Unreadable(""))
        return f"row-{row.number}" if isinstance(cell, Unreadable) else as_text(cell)

    def owns_folder(self, row: Row) -> bool:
        """Of rows whose names are the same, the first does."""
        return self._owners[folder_key(self.name(row))] == row.number

    def spec(self, row: Row) -> Spec:
        self._table.check_alignment(row)
        with at(row, self._columns.get("name", 0)):
            check_name(self.name(row))
            if (owner := self._owners[folder_key(self.name(row))]) != row.number:
                raise SpecError(f"names the same folder as row {owner}. Give each row a name of its own.")
        with at(row, self._columns["kind"]) as kind:
            if kind == "":
                raise SpecError("is empty. Give the row's kind, such as gear.")
        keys: dict[str, Any] = {}
        for key, column in sorted(self._keys(row).items(), key=lambda item: _by_item(item[0])):
            with at(row, column) as cell:
                if (value := value_for(key, self._kind(row), cell, self._marks)) is not None:
                    set_key(keys, key, value)
        try:
            return make_spec(keys | {"kind": self._kind(row)}, self._folder)
        except SpecError as error:
            raise SpecError(f"{self.place(row, error.key)}: {error}") from None

    def place(self, row: Row, key: str) -> str:
        """The row, and the column of a key if it has one."""
        columns = {self._key(row, column): column for column in self._columns.values()}
        return f"row {row.number}" + (f", column {columns[key]}" if key in columns else "")

    def _kind(self, row: Row) -> str:
        return re.sub(r"[\s-]+", "_", str(row.cells.get(self._columns["kind"], "")).lower())

    def _key(self, row: Row, column: int) -> str:
        """One that the row's kind lacks is left for its spec to refuse."""
        with at(self._table.header, column) as heading:
            if key := key_for(str(heading), self._kind(row)) or key_for(str(heading)):
                return key
            raise unknown_heading(str(heading))

    def _keys(self, row: Row) -> dict[str, int]:
        keys: dict[str, int] = {}
        for column in sorted(row.cells.keys() - self._notes - {self._columns.get("name", 0)}):
            with at(row, column):
                if column not in self._table.header.cells:
                    raise SpecError("has no heading. Give the column a key, or # for notes.")
                if not key_for(heading := str(self._table.header.cells[column])):
                    raise SpecError(f"stands under {format_value(heading)}, which {unknown_heading(heading)}")
                if (first := keys.setdefault(self._key(row, column), column)) != column:
                    raise SpecError(f"gives the same key as column {first}. Keep one.")
        return keys


def _columns(header: Row) -> Mapping[str, int]:
    columns: dict[str, int] = {}
    for column in header.cells:
        with at(header, column) as heading:
            if (key := key_for(str(heading))) and columns.setdefault(key, column) != column:
                raise SpecError(f"is the same key as column {columns[key]}. Keep one.")
    if "kind" not in columns:
        raise SpecError("has no column headed kind. Start with a row of keys, such as name,kind,module,teeth.")
    return columns


def _by_item(key: str) -> list[int]:
    """The items of a list must be set in their order, wherever their columns stand."""
    return [int(number) for number in re.findall(r"[.\[](\d+)", key)]
