"""Checks on the tables of positions that a synthesis is given."""

import numpy as np

from geomgen.errors import SpecError
from geomgen.geometry.numbers import Array
from geomgen.mechanisms.linkages.keys import MAX_INPUT_ANGLE
from geomgen.model.spec import MAX_LENGTH, Table
from geomgen.problems import Fix, use

MAX_ROWS = 100_000
_ROW_COUNTS = {"positions": (3, 3), "function": (4, MAX_ROWS), "coupler_positions": (2, 3)}
_EXAMPLES = {
    "positions": [[0, 0], [30, 20], [60, 50]],
    "function": [[0, 0], [20, 12], [40, 28], [60, 50]],
    "coupler_positions": [[0, 30, 20], [-20, 25, 25], [-30, 5, 35]],
}


def function_rows(spec: Table, key: str) -> Array:
    """Return the rows of `positions` or `function`: an input angle in degrees, and a position in degrees or mm."""
    rows = _checked_rows(spec, key, ["input angle", "output position"])
    angles = rows[:, 0]
    steps = np.diff(angles)
    if not (steps.min() > 0 or steps.max() < 0):
        in_order = use(key, rows[np.unique(angles, return_index=True)[1]])
        raise _refusal(key, "must have its input angles in rising or in falling order.", "rows_out_of_order", in_order)
    if not 1 <= np.ptp(angles) <= 360 or abs(angles).max() > MAX_INPUT_ANGLE:
        problem = (
            f"must have input angles from -{MAX_INPUT_ANGLE} to {MAX_INPUT_ANGLE}, "
            "with the first and the last from 1 to 360 degrees apart."
        )
        raise _refusal(key, problem, "out_of_range")
    if np.ptp(rows[:, 1]) < 1e-3:
        problem = "asks for an output that stands still, which no crank gives."
        raise _refusal(key, problem, "output_stands_still")
    return rows


def coupler_rows(spec: Table) -> Array:
    """Return the rows of `coupler_positions`: x and y in mm, and a direction in degrees."""
    key = "coupler_positions"
    rows = _checked_rows(spec, key, ["x", "y", "direction"])
    places = rows[:, 0] + 1j * rows[:, 1]
    headings = np.exp(1j * np.radians(rows[:, 2]))
    repeated = abs(places - np.roll(places, 1)) + abs(headings - np.roll(headings, 1)) < 1e-6
    if repeated.any():
        fixes = [use(key, rows[~repeated])] if repeated.sum() == 1 else []
        raise _refusal(key, "has the same position twice.", "repeated_position", *fixes)
    return rows


def _checked_rows(spec: Table, key: str, columns: list[str]) -> Array:
    rows = getattr(spec, key)
    min_rows, max_rows = _ROW_COUNTS[key]
    count = min_rows if min_rows == max_rows else f"from {min_rows} to {max_rows}"
    problem = f"must have {count} rows, each of {len(columns)} numbers: {', '.join(columns)}."
    if any(len(row) != len(columns) for row in rows):
        raise _refusal(key, problem, "invalid_value")
    if not min_rows <= len(rows) <= max_rows:
        fixes = []
        if key == "positions" and len(rows) > 3:
            fixes.append(Fix({"function": rows, key: None}))
        elif key == "function" and len(rows) == 3:
            fixes.append(Fix({"positions": rows, key: None}))
        elif len(rows) > max_rows:
            fixes.append(use(key, [rows[index] for index in np.linspace(0, len(rows) - 1, max_rows).astype(int)]))
        raise _refusal(key, problem, "invalid_value", *fixes)
    table = np.array(rows)
    if abs(table).max() > MAX_LENGTH:
        raise _refusal(key, f"has a number outside the range from -{MAX_LENGTH} to {MAX_LENGTH}.", "out_of_range")
    return table


def _refusal(key: str, problem: str, code: str, *fixes: Fix) -> SpecError:
    """Return the refusal of a table. If the user's own rows cannot be mended, the fix is an example."""
    return SpecError(problem, key, code=code, fixes=fixes or [use(key, _EXAMPLES[key])])
