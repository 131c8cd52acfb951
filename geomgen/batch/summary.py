"""The file summary.csv, which has a line for each row of the table, in the same order."""

import csv
import io
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

from geomgen.batch.folders import read_report
from geomgen.batch.names import SUMMARY
from geomgen.errors import GeomgenError
from geomgen.problems import format_value, printable

_FORMULA_START = re.compile(r"""(^|;)(?=[ "]*[-+=@\uff0b\uff0d\uff1d\uff20])""")
"""Some spreadsheets split a line at semicolons, so a formula may also start after one."""


@dataclass(frozen=True)
class Outcome:
    """What became of one row."""

    row: int
    name: str
    status: Literal["ok", "collision", "error", "pending"]
    message: str = ""
    unchanged: bool = False
    """Whether an earlier run had built it."""
    code: str = ""
    """The code of its error, if it has one."""


def write_summary(directory: Path, outcomes: Sequence[Outcome]) -> None:
    """Write summary.csv. Each report is read twice, for the columns and for its line, so that none stays in memory."""
    columns: dict[str, None] = {}
    for outcome in outcomes:
        columns |= dict.fromkeys(_line(directory, outcome))
    text = io.StringIO()
    # The code comes last, so that scripts which count the other columns find them in their places.
    writer = csv.DictWriter(text, [*columns, "code"])
    writer.writeheader()
    for outcome in outcomes:
        writer.writerow(_line(directory, outcome) | {"code": outcome.code})
    content = text.getvalue()
    # Without a byte order mark, Excel reads letters beyond ASCII in the wrong code page.
    encoding = "ascii" if content.isascii() else "utf-8-sig"
    temporary = directory / f".{SUMMARY}"
    try:
        temporary.unlink(missing_ok=True)
        temporary.write_bytes(content.encode(encoding))
        temporary.replace(directory / SUMMARY)
    except OSError as error:
        if temporary.is_file():
            temporary.unlink()
        problem = f"cannot write {directory / SUMMARY}: {error.strerror}."
        raise GeomgenError(f"{problem} Close it if it is open, and run the batch again.", code="cannot_write") from None


def _line(directory: Path, outcome: Outcome) -> dict[str, str]:
    values = {"row": outcome.row, "name": outcome.name, "status": outcome.status, "message": outcome.message}
    if outcome.status in ("ok", "collision"):
        report = read_report(directory / outcome.name)
        values["kind"] = report["kind"]
        reserved = {*values, "code"}
        for name, value in _single_values(report["results"]):
            values[f"results.{name}" if name in reserved else name] = value
    return {name: _cell(value) for name, value in values.items()}


def _single_values(results: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Yield the dotted name and the value of each result that is not a list. Lists are only in report.json."""
    for key, value in results.items():
        if isinstance(value, Mapping):
            yield from _single_values(value, f"{prefix}{key}.")
        elif not isinstance(value, list):
            yield prefix + key, value


def _cell(value: Any) -> str:
    """An apostrophe keeps a spreadsheet from running text as a formula."""
    if value is None:
        return ""
    if isinstance(value, str):
        return _FORMULA_START.sub(r"\1'", printable(value))
    return format_value(value)
