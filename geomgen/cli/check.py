"""`geomgen check`."""

from pathlib import Path
from typing import Annotated

import typer

from geomgen.assembly import UNITS, check_assembly
from geomgen.cli.display import errors_as_json, print_check, print_warnings, progress
from geomgen.export.report import to_json

MAX_PASSING_PAIRS = 30
"""How many pairs that do not collide the table shows."""


def check(
    files: Annotated[
        list[str],
        typer.Argument(
            metavar="FILE...", help="STEP and STL files, and at most one build's folder, whose motion is run."
        ),
    ],
    as_json: Annotated[bool, typer.Option("--json", help="Print every pair as JSON.")] = False,
    tolerance: Annotated[
        float | None,
        typer.Option(
            metavar="MM",
            help="Gap or depth up to which parts are in contact. Default: 0.01, or a build's mesh_tolerance.",
        ),
    ] = None,
    clearance: Annotated[float, typer.Option(metavar="MM", help="Count pairs nearer than this as collisions.")] = 0.0,
    ignore: Annotated[
        list[str] | None,
        typer.Option(
            metavar="A[,B]", help="Leave out a pair, or all pairs of a part. * matches any text. May be repeated."
        ),
    ] = None,
    accept: Annotated[
        Path | None,
        typer.Option(metavar="FILE.json", help="An earlier --json result. Its collisions pass unless they have grown."),
    ] = None,
    unit: Annotated[str, typer.Option(metavar="|".join(UNITS), help="The unit of STL files.")] = "mm",
    overlaps: Annotated[
        Path | None, typer.Option(metavar="FILE.glb", help="Write a 3D model of the parts, with their overlaps in red.")
    ] = None,
) -> None:
    """Say which parts of an assembly collide, where, and by how much."""
    with errors_as_json(as_json), progress() as show:
        result = check_assembly(
            files,
            tolerance=tolerance,
            clearance=clearance,
            ignore=ignore or (),
            accept=accept,
            unit=unit,
            overlaps=overlaps,
            progress=show,
        )
    if as_json:
        print(to_json(result))
    else:
        collisions = sum(pair["verdict"] == "collision" for pair in result["pairs"])
        print_check(result, collisions + MAX_PASSING_PAIRS, "with --json")
    print_warnings(result.get("warnings", ()))
    raise typer.Exit(int(result["verdict"] == "collision"))
