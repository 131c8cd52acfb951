"""The program of the key `lifts`: a table of measured lifts, fitted with a periodic spline."""

from dataclasses import dataclass
from math import ceil, radians, tau

import numpy as np
from scipy.interpolate import PPoly, splev, splrep

from geomgen.errors import SpecError
from geomgen.geometry.numbers import Array
from geomgen.mechanisms.cams.laws import Piece, padded
from geomgen.mechanisms.cams.program import MotionProgram
from geomgen.mechanisms.cams.segments import CLOSING_TOLERANCE, tidy
from geomgen.model.keys import Rows
from geomgen.model.spec import MAX_LENGTH
from geomgen.problems import Caution, at_least, use

DEGREE = 5
"""A spline of this degree has a continuous jerk."""
MIN_ROWS = 6
MAX_ROWS = 3601
MIN_ROW_STEP = 0.01
"""The least angle between two rows, in degrees."""
_SIXTH_DIFFERENCE_GAIN = 924
"""The variance of the sixth differences of white noise, as a multiple of its own."""


@dataclass(frozen=True)
class Fit:
    """A program that was fitted to measured lifts."""

    program: MotionProgram
    error: float
    """The program's greatest distance from a measured lift, in mm or degrees."""
    warnings: list[Caution]


def fit_lifts(rows: Rows, smoothing: float, unit: float, pitch: float | None) -> Fit:
    """Fit rows of cam angle, in degrees, and lift. `unit` turns the lifts into mm or radians.

    An indexer gives the pitch of its rollers, in degrees. Its lift may gain any whole number of pitches in a turn.
    """
    _check_rows(rows)
    angles, lifts = _whole_turn(rows, pitch)
    advance = lifts[-1] - lifts[0]
    periodic = lifts - advance * (angles - angles[0]) / tau
    periodic[-1] = periodic[0]
    allowed_squares = (len(angles) - 1) * smoothing**2
    spline = splrep(angles, periodic, k=DEGREE, s=allowed_squares, per=True, full_output=True)[0]
    error = float(abs(splev(angles, spline) - periodic).max())
    pieces = _spline_pieces(spline, angles[0], advance, unit)
    program = MotionProgram.from_pieces(pieces, advance * unit, pieces_per_face=int(np.clip(len(pieces) // 8, 1, 16)))
    return Fit(program, error, _noise_warnings(program, angles, periodic, smoothing))


def _spline_pieces(spline: tuple[Array, Array, int], first_angle: float, advance: float, unit: float) -> list[Piece]:
    """Return a periodic spline as polynomials from the angle 0 on, with an indexer's steady advance added back."""
    knots = np.unique(np.append(np.round(spline[0][DEGREE:-DEGREE] % tau, 9), 0))
    knots = knots[knots < tau - 1e-6]
    knots = knots[np.append(True, np.diff(knots) > 1e-6)]
    lengths = np.diff(knots, append=tau)
    curve = PPoly.from_spline(spline)
    # Each piece is read at its middle, where rounding cannot mistake it for its neighbor. Taylor's series then gives
    # its derivatives at its start.
    middles = (knots + lengths / 2 - first_angle) % tau + first_angle
    orders = range(DEGREE + 1)
    at_middles = np.array([curve(middles, order) for order in orders])
    factorials = np.cumprod([1, *orders[1:]])[:, None]
    taylor_factors = (-lengths / 2) ** np.array(orders)[:, None] / factorials
    at_starts = np.array([(at_middles[order:] * taylor_factors[: DEGREE + 1 - order]).sum(0) for order in orders])
    coefficients = at_starts / factorials
    coefficients[0] += advance * knots / tau
    coefficients[1] += advance / tau
    return [Piece(length, padded(row * unit)) for length, row in zip(lengths, coefficients.T, strict=True)]


def _refusal(problem: str, code: str, advice: str, corrected: Rows | None = None) -> SpecError:
    """Return a refusal of the table. It has a fix only if the rows can be corrected without inventing a measurement."""
    fixes = [use("lifts", corrected)] if corrected else []
    return SpecError(problem, "lifts", code=code, fixes=fixes, advice=advice)


def _is_valid_row(row: list[float]) -> bool:
    return len(row) == 2 and max(map(abs, row)) <= MAX_LENGTH


def _check_rows(rows: Rows) -> None:
    problem, advice = f"has {len(rows)} rows.", f"Give from {MIN_ROWS} to {MAX_ROWS}."
    if len(rows) < MIN_ROWS:
        raise _refusal(problem, "too_few_rows", advice)
    if len(rows) > MAX_ROWS:
        raise _refusal(problem, "too_many_rows", advice, rows[:: ceil(len(rows) / MAX_ROWS)])
    for number, row in enumerate(rows, 1):
        if not _is_valid_row(row):
            advice = f"Each row needs an angle and a lift, both between -{MAX_LENGTH} and {MAX_LENGTH}."
            raise _refusal(f"is not valid in row {number}.", "bad_row", advice, list(filter(_is_valid_row, rows)))
    steps = np.diff(np.array(rows)[:, 0])
    if steps.min() < MIN_ROW_STEP - 1e-9:
        number = int(steps.argmin()) + 2
        in_order = [min(rows)]
        for row in sorted(rows):
            if row[0] >= in_order[-1][0] + MIN_ROW_STEP:
                in_order.append(row)
        advice = f"Each angle must be at least {MIN_ROW_STEP}° greater than the one before."
        raise _refusal(f"has {rows[number - 1][0]:g}° in row {number}.", "rows_out_of_order", advice, in_order)


def _whole_turn(rows: Rows, pitch: float | None) -> tuple[Array, Array]:
    """Return the angles in radians and the lifts, with a last row that lies one turn after the first."""
    angles, lifts = np.array(rows, float).T
    shortfall = angles[0] + 360 - angles[-1]
    if shortfall < -CLOSING_TOLERANCE or shortfall > max(60, 2 * np.diff(angles).max()):
        corrected = None
        if shortfall < 0:
            corrected = np.array(rows)[angles <= angles[0] + 360].tolist()
        elif np.ptp(angles) <= tau + 0.01:  # The angles seem to be in radians.
            corrected = np.c_[np.degrees(angles).round(6), lifts].tolist()
        advice = "Give one whole turn, with the angles in degrees."
        raise _refusal(f"covers {360 - shortfall:g}°.", "angles_do_not_close", advice, corrected)
    gain = lifts[-1] - lifts[0]
    advance = round(gain / pitch) * pitch if pitch else 0
    if shortfall > MIN_ROW_STEP / 2:
        angles, lifts = np.append(angles, 0), np.append(lifts, 0)
    elif abs(gain - advance) > CLOSING_TOLERANCE:
        closing_lift = tidy(lifts[0] + advance)
        problem = f"ends {gain - advance:g} away from the lift that closes the turn."
        advice = f"Use {closing_lift:.10g} in the last row, or leave that row out."
        raise _refusal(problem, "lifts_do_not_close", advice, [*rows[:-1], [rows[-1][0], closing_lift]])
    angles[-1] = angles[0] + 360
    lifts[-1] = lifts[0] + advance
    return np.radians(angles), lifts


def _noise_warnings(program: MotionProgram, angles: Array, lifts: Array, smoothing: float) -> list[Caution]:
    """Noise makes the acceleration change its sign again and again. The sixth differences show how large it is."""
    acceleration = program.samples.second.ravel()
    signs = np.sign(acceleration[abs(acceleration) > 0.05 * abs(acceleration).max()])
    reversals = np.count_nonzero(np.diff(signs))
    too_sparse_to_judge = len(lifts) < 36 or np.diff(angles).max() > radians(20)
    if too_sparse_to_judge or reversals < max(len(lifts) / 8, 16):
        return []
    differences = np.diff(lifts, 6)
    noise = np.sqrt(np.mean(differences[differences != 0] ** 2) / _SIXTH_DIFFERENCE_GAIN)
    text = f"the lifts look noisy: the acceleration changes its sign {reversals} times."
    return [Caution("noisy_lifts", "smoothing", text, [at_least("smoothing", 1.2 * max(noise, smoothing))])]
