"""A table of measured lifts, fitted with a periodic spline."""

from math import radians, tau
from typing import Any

import numpy as np
from scipy.interpolate import PPoly, splev, splrep

from geomgen.errors import SpecError
from geomgen.geometry.numbers import Array
from geomgen.mechanisms.cams.laws import Piece, padded
from geomgen.mechanisms.cams.program import Program
from geomgen.model.keys import Rows
from geomgen.model.legacy import at_least_text
from geomgen.model.spec import MAX_LENGTH

DEGREE = 5
"""Keeps the jerk continuous."""
FEWEST_ROWS, MOST_ROWS = 6, 3601
CLOSEST = 0.01
"""Of two rows, in degrees."""


def fit_lifts(
    rows: Rows, smoothing: float, unit: float, pitch: float | None
) -> tuple[Program, dict[str, Any], list[str]]:
    """The program, its results and its warnings."""
    angles, lifts = _whole_turn(rows, pitch)
    advance = lifts[-1] - lifts[0]
    periodic = lifts - advance * (angles - angles[0]) / tau
    periodic[-1] = periodic[0]
    spline = splrep(angles, periodic, k=DEGREE, s=(len(angles) - 1) * smoothing**2, per=True, full_output=True)[0]
    misses = splev(angles, spline) - periodic
    knots = np.unique(np.append(np.round(spline[0][DEGREE:-DEGREE] % tau, 9), 0))
    knots = knots[knots < tau - 1e-6]
    knots = knots[np.append(True, np.diff(knots) > 1e-6)]
    lengths, curve = np.diff(knots, append=tau), PPoly.from_spline(spline)
    # Each piece is expanded from its middle, where rounding cannot mistake it for its neighbor.
    middles = (knots + lengths / 2 - angles[0]) % tau + angles[0]
    terms = np.array([curve(middles, order) for order in range(DEGREE + 1)])
    factorials = np.cumprod([1, *range(1, DEGREE + 1)])[:, None]
    steps = (-lengths / 2) ** np.arange(DEGREE + 1)[:, None] / factorials
    powers = np.array([(terms[order:] * steps[: DEGREE + 1 - order]).sum(0) for order in range(DEGREE + 1)])
    powers /= factorials
    powers[0] += advance * knots / tau
    powers[1] += advance / tau
    pieces = [Piece(length, padded(row * unit)) for length, row in zip(lengths, powers.T, strict=True)]
    program = Program.of(pieces, advance * unit, int(np.clip(len(pieces) // 8, 1, 16)))
    return program, {"fit_error": float(abs(misses).max())}, _noise_warnings(program, angles, periodic, smoothing)


def _whole_turn(rows: Rows, pitch: float | None) -> tuple[Array, Array]:
    """Angles in radians and lifts, with a last row one turn after the first."""
    if not FEWEST_ROWS <= len(rows) <= MOST_ROWS:
        raise SpecError(f"has {len(rows)} rows. Give from {FEWEST_ROWS} to {MOST_ROWS}.", "lifts")
    for number, row in enumerate(rows, 1):
        if len(row) != 2 or max(map(abs, row)) > MAX_LENGTH:
            raise SpecError(f"needs an angle and a lift, each within {MAX_LENGTH}, in row {number}.", "lifts")
    angles, lifts = np.array(rows).T
    if (steps := np.diff(angles)).min() < CLOSEST - 1e-9:
        number = int(steps.argmin()) + 2
        raise SpecError(f"has {angles[number - 1]:g}° in row {number}. Each must be {CLOSEST}° past the last.", "lifts")
    short = angles[0] + 360 - angles[-1]
    if short < -1e-6 or short > max(60, 2 * steps.max()):
        raise SpecError(f"covers {360 - short:g}°. Give one whole turn, with its angles in degrees.", "lifts")
    if short > CLOSEST / 2:
        angles, lifts = np.append(angles, 0), np.append(lifts, lifts[-1] if pitch else lifts[0])
    gain = lifts[-1] - lifts[0]
    advance = round(gain / pitch) * pitch if pitch else 0
    if short <= CLOSEST / 2 and abs(gain - advance) > 1e-6:
        problem = f"ends {gain - advance:g} off the lift that closes the turn"
        raise SpecError(f"{problem}. Use {lifts[0] + advance:.10g} in its last row, or leave that row out.", "lifts")
    angles[-1], lifts[-1] = angles[0] + 360, lifts[0] + advance
    return np.radians(angles), lifts


def _noise_warnings(program: Program, angles: Array, lifts: Array, smoothing: float) -> list[str]:
    """Noise shows as an acceleration that keeps changing sides, and its size in the sixth differences."""
    second = program.samples.second.ravel()
    reversals = np.count_nonzero(np.diff(np.sign(second[abs(second) > 0.05 * abs(second).max()])))
    if len(lifts) < 36 or reversals < max(len(lifts) / 8, 16) or np.diff(angles).max() > radians(20):
        return []
    differences = np.diff(lifts, 6)
    noise = 1.2 * max(np.sqrt(np.mean(differences[differences != 0] ** 2) / 924), smoothing)
    return [
        f"the lifts look noisy: the acceleration reverses {reversals} times. "
        f"smoothing >= {at_least_text(noise)} evens it."
    ]
