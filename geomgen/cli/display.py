"""What the commands print."""

import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager

from geomgen.check import Check
from geomgen.errors import GeomgenError
from geomgen.export.figures import figure, result_tables
from geomgen.export.report import to_json
from geomgen.model.results import Results

MOST_PAIRS = 6


@contextmanager
def progress() -> Iterator[Callable[[str], None]]:
    """A line on standard error that says what is being done, if someone is watching."""
    if not sys.stderr.isatty():
        yield lambda _: None
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, SpinnerColumn, TextColumn

    from geomgen.workers import CountedStep

    columns = SpinnerColumn(), BarColumn(20), TextColumn("{task.description}", markup=False)
    with Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        counted, uncounted = bar.add_task("", visible=False), bar.add_task("starting", total=None)

        def show(doing: str) -> None:
            has_count = isinstance(doing, CountedStep)
            if isinstance(doing, CountedStep):
                bar.update(counted, completed=doing.done, total=doing.total)
            bar.update(counted, description=doing, visible=has_count)
            bar.update(uncounted, description=doing, visible=not has_count)

        yield show


@contextmanager
def errors_as_json(wanted: bool) -> Iterator[None]:
    """If it is wanted, also print a refusal as JSON on standard output, where a script expects the report."""
    try:
        yield
    except GeomgenError as error:
        if wanted:
            print(to_json({"error": error.as_problem().as_dict()}))
        raise


def print_table(rows: Iterable[Sequence[str]]) -> None:
    rows = [*rows]
    widths = [
        max(len(row[index]) for row in rows if index < len(row)) for index in range(max(map(len, rows), default=0))
    ]
    for row in rows:
        print("  ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=False)).rstrip())


def print_results(results: Results) -> None:
    for index, table in enumerate(result_tables(results.entries())):
        if index:
            print()
        print_table(table)


def print_warnings(warnings: Iterable[str]) -> None:
    sys.stdout.flush()
    for warning in warnings:
        print(f"warning: {warning}", file=sys.stderr)


def print_check(check: Check, most: int = MOST_PAIRS, rest: str = "in report.json") -> None:
    print(f"check: {check['verdict']}")
    rows = []
    for pair in check["pairs"][:most]:
        volume = figure(float(f"{pair['volume']:.4g}"))
        size = (
            f"{pair['depth']:.3f} deep, {volume} mm³"
            if pair["volume"]
            else f"{pair['depth']:.3f} deep"
            if round(pair["depth"], 3)
            else f"gap {pair['gap']:.3f}"
        )
        where = "at " + ", ".join(f"{round(value, 2) + 0.0:.2f}" for value in pair["point"])
        when = "" if pair["input_angle"] is None else f"input angle {pair['input_angle']:.2f}"
        rows.append(["", pair["a"], pair["b"], pair["verdict"], size, where, *filter(None, [when, pair.get("note")])])
    print_table(rows)
    if more := len(check["pairs"]) - len(rows):
        print(f"  and {more} more pairs, none worse, {rest}")
    if bounds := [pair["bound"] for pair in check["pairs"] if "bound" in pair and pair["verdict"] != "collision"]:
        others = "the pairs that do not collide are " * (len(bounds) < sum("bound" in pair for pair in check["pairs"]))
        proof = f"no overlap deeper than {max(bounds):.3g} mm" if max(bounds) else "no overlap"
        print(f"  {others}proved through the whole motion: {proof}")
    if any(pair.get("accepted") for pair in check["pairs"]):
        print(
            "  in an accepted pair, a second overlap that is shallower and much smaller than the known one is not seen"
        )
