"""summary.csv: a line for each row of the table, in its order."""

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
from geomgen.problems import format_value


@dataclass(frozen=True)
class Outcome:
    row: int
    name: str
    status: Literal["ok", "collision", "error", "pending"]
    message: str = ""
    unchanged: bool = False
    """Whether an earlier run had built it."""
    is_fault: bool = False
    """Whether its error is a fault of geomgen."""


def write_summary(directory: Path, outcomes: Sequence[Outcome]) -> None:
    """Results are read from the folders, once for the columns and once for the lines, so that none are held."""

    def line(outcome: Outcome) -> dict[str, Any]:
        own = {"row": outcome.row, "name": outcome.name, "status": outcome.status, "message": outcome.message}
        if outcome.status not in ("ok", "collision"):
            return own
        report = read_report(directory / outcome.name)
        own["kind"], results = report["kind"], _single_values(report["results"])
        return own | {f"results.{key}" if key in own else key: cell for key, cell in results}

    text = io.StringIO()
    writer = csv.DictWriter(text, dict.fromkeys(key for outcome in outcomes for key in line(outcome)))
    writer.writeheader()
    writer.writerows({key: _cell(value) for key, value in line(outcome).items()} for outcome in outcomes)
    content, waiting = text.getvalue(), directory / f".{SUMMARY}"
    try:
        waiting.unlink(missing_ok=True)
        # Without the mark, Excel reads other letters than ASCII in the wrong code page.
        waiting.write_bytes(content.encode("ascii" if content.isascii() else "utf-8-sig"))
        waiting.replace(directory / SUMMARY)
    except OSError as error:
        if waiting.is_file():
            waiting.unlink()
        raise GeomgenError(
            f"cannot write {directory / SUMMARY}: {error.strerror}. Close it if it is open, and run the batch again."
        ) from None


def _single_values(results: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Lists stay in report.json."""
    for key, value in results.items():
        if isinstance(value, Mapping):
            yield from _single_values(value, f"{prefix}{key}.")
        elif not isinstance(value, list):
            yield prefix + key, value


def _cell(value: Any) -> str:
    """An apostrophe keeps text from being run as a formula, also where a spreadsheet splits at semicolons."""
    if not isinstance(value, str):
        return "" if value is None else format_value(value)
    text = "".join(letter if letter.isprintable() else " " for letter in value)
    return re.sub(r"""(^|;)(?=[ "]*[-+=@\uff0b\uff0d\uff1d\uff20])""", r"\1'", text)
