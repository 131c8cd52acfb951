"""A four-bar or a slider-crank whose output meets three positions, or follows a table as nearly as it can."""

from collections.abc import Mapping
from dataclasses import replace
from math import degrees, pi, radians, remainder, tau
from typing import Any, NamedTuple

import numpy as np

from geomgen.errors import SpecError
from geomgen.geometry.numbers import Array
from geomgen.mechanisms.linkages.basic import leave_out
from geomgen.mechanisms.linkages.cycle import Cycle
from geomgen.mechanisms.linkages.plane import ADVISED_TRANSMISSION, Plan
from geomgen.mechanisms.linkages.running import Run
from geomgen.mechanisms.linkages.specs import FunctionKeys
from geomgen.mechanisms.linkages.synthesis.families import Family, Sizes, running_transmission, worst_transmission
from geomgen.mechanisms.linkages.synthesis.search import GOOD, JAMMED, buildable, circumcenter, least, merit, spread
from geomgen.model.advice import value_of
from geomgen.model.spec import MAX_LENGTH, Table

_POOR = 0.02
"""An error of this share of the output's range earns a warning."""


class Fit(NamedTuple):
    """Candidates, one to a row."""

    sizes: Sizes
    input_offset: Array
    output_offset: Array
    branch: Array
    error: Array
    transmission: Array


def rows_of(spec: Table, key: str, columns: str, fewest: int, most: int) -> Array:
    rows, width = getattr(spec, key), columns.count(",") + 1
    if not fewest <= len(rows) <= most or any(len(row) != width for row in rows):
        count = fewest if fewest == most else f"from {fewest} to {most}"
        raise SpecError(f"must have {count} rows, each of {width} numbers: {columns}.", key)
    if abs(table := np.array(rows)).max() > MAX_LENGTH:
        raise SpecError(f"has a number out of range. Use numbers from -{MAX_LENGTH} to {MAX_LENGTH}.", key)
    return table


def follow_table(spec: FunctionKeys, key: str, family: Family, third_key: str) -> Plan:
    """`third_key` names the size that three positions may be given with, at the cost of the crank's phase."""
    rows = rows_of(spec, key, "input angle, output position", *((3, 3) if key == "positions" else (4, 100_000)))
    steps = np.diff(rows[:, 0])
    if not (steps.min() > 0 or steps.max() < 0) or not 1 <= np.ptp(rows[:, 0]) <= 360 or abs(rows[:, 0]).max() > 720:
        raise SpecError("must have its input angles in order, within -720 to 720, and from 1 to 360 apart in all.", key)
    if np.ptp(rows[:, 1]) < 1e-3:
        raise SpecError("asks for an output that stands still, which no crank gives. Vary its positions.", key)
    unit = pi / 180 if family.turns else 1.0
    angles, outputs, third = np.radians(rows[:, 0]), rows[:, 1] * unit, value_of(spec, third_key)
    if third is not None:
        leave_out(spec, "input_offset", f"follows from {third_key} and the positions")
    with np.errstate(all="ignore"):
        fit = _best(spec, family, angles, outputs, third, unit)
        if fit is None:
            raise SpecError(_why_not(spec, family, angles, outputs, third, third_key, unit), key)
    crank, coupler, found = (size.item() for size in fit.sizes)
    input_offset = remainder(fit.input_offset.item(), tau)
    chain = family.chain(crank, coupler, found, int(fit.branch.item()))
    chain = replace(chain, input_offset=input_offset, output_offset=fit.output_offset.item())

    def error(run: Run, _: Mapping[str, Any]) -> dict[str, Any]:
        misses = run.output.function(angles).position - outputs
        misses = (misses + pi) % tau - pi if family.turns else misses
        offsets = {"input_offset": degrees(run.chain.input_offset), "output_offset": run.chain.output_offset / unit}
        return {
            "synthesis": {"error": round(abs(misses).max() / unit, 10), **offsets, "branch": chain.groups[0].branch}
        }

    warnings = []
    if fit.error.item() > _POOR * np.ptp(outputs):
        share = fit.error.item() / np.ptp(outputs)
        warnings.append(f"the best linkage misses the function by {share:.0%} of its range. A cam would follow it.")
    free = {"input_offset": input_offset * (third is None), "output_offset": chain.output_offset}
    if key == "positions" and (used := [name for name, offset in free.items() if offset and not spec.given(name)]):
        warnings.append(
            "the positions, taken as true directions and places, make no good linkage. They are met as steps from "
            f"a start: see {' and '.join(used)} in the results, or give them as 0 to forbid it."
        )
    needed = Cycle(angles.min(), angles.max(), False)
    return Plan(chain, warnings=tuple(warnings), needed=needed, anchor=(angles[0], outputs[0]), error=error)


def _best(
    spec: FunctionKeys, family: Family, angles: Array, outputs: Array, third: float | None, unit: float
) -> Fit | None:
    exact = len(angles) == 3
    few, many = (np.unique(np.linspace(0, len(angles) - 1, count).round().astype(int)) for count in (19, 1000))

    def fitted(input_offset: Array, output_offset: Array, rows: Any = few, rounds: int = 6) -> Fit:
        return _fit(family, angles[rows], outputs[rows], input_offset, output_offset, third, 1 if exact else rounds)

    def cost(fit: Fit) -> Array:
        lengths = family.lengths(fit.sizes)
        valid = buildable(*lengths) * np.where(fit.branch == (spec.branch or fit.branch), 1, np.nan)
        if exact:
            start, end = angles.min() + fit.input_offset, angles.max() + fit.input_offset
            running = running_transmission(family, fit.sizes, start, end) * (fit.error < 1e-7 * np.ptp(outputs))
            return -(merit(running, *lengths) * valid)[:, 0]
        # Accuracy first, while the linkage is sound: 5 degrees of transmission angle are worth a factor of e.
        faults = np.maximum(ADVISED_TRANSMISSION + 1 - fit.transmission, 0) / 5 + np.maximum(spread(*lengths) - 6, 0)
        return (np.log(fit.error + 1e-12) + faults + np.where(fit.transmission > JAMMED, valid, np.nan))[:, 0]

    given = [
        None if spec.input_offset is None and third is None else np.radians([spec.input_offset or 0]),
        None if spec.output_offset is None else np.array([spec.output_offset * unit]),
    ]
    if exact:
        first, second = (np.zeros(1) if offset is None else offset for offset in given)
        plain = fitted(first, second)
        if np.isfinite(cost(plain)).all() and plain.transmission > GOOD:
            return plain
    around = np.linspace(-pi, pi, 48, endpoint=False)
    along = np.linspace(-12, 12, 48) * np.ptp(outputs) / min(float(np.ptp(angles)), 2) - outputs.mean()
    free = [around, around if family.turns else along]
    axes = [axis if offset is None else offset for axis, offset in zip(free, given, strict=True)]
    if (offsets := least(lambda *offsets: cost(fitted(*offsets)), axes, 24)) is None:
        return None
    fits = [fitted(offsets[0], offsets[1], many, rounds) for rounds in (1, 6, 150)]
    fits = [fit for fit in fits if np.isfinite(cost(fit)).all()]
    return min(fits, key=lambda fit: cost(fit).item(), default=None)


def _fit(
    family: Family,
    angles: Array,
    outputs: Array,
    input_offset: Array,
    output_offset: Array,
    third: float | None,
    rounds: int,
) -> Fit:
    input_offset, output_offset = input_offset[:, None], output_offset[:, None]
    outputs = outputs + output_offset
    if third is None:
        sizes = _least_error(family, angles + input_offset, outputs, rounds)
    else:  # seen from the crank, the coupler's far joint keeps to a circle about the crank pin
        joints = family.joint(third, outputs) * np.exp(-1j * angles)
        pin = circumcenter(joints)
        sizes, input_offset = Sizes(abs(pin), abs(joints[:, :1] - pin), np.full(pin.shape, third)), np.angle(pin)
    angles = angles + input_offset
    branch = np.where(np.sign(family.lever(sizes, angles, outputs)).sum(1, keepdims=True) >= 0, 1.0, -1.0)
    error = abs(family.miss(sizes, angles, branch, outputs)).max(1, keepdims=True)
    worst = worst_transmission(family, sizes, angles.min(1, keepdims=True), angles.max(1, keepdims=True))
    return Fit(sizes, input_offset, output_offset, branch, error, worst)


def _least_error(family: Family, angles: Array, outputs: Array, rounds: int) -> Sizes:
    """Least squares; then Lawson's reweighting, which levels the peaks of the output's error as Chebyshev asks."""
    factors, right = family.terms(angles, outputs)
    scales = abs(factors).max(1, keepdims=True) + 1e-300
    factors, emphasis, weights = factors / scales, np.ones_like(right), np.ones_like(right)
    for _ in range(rounds):
        if factors.shape[1] == 3:
            matrix, vector = factors, right[..., None]
        else:
            weighted = (factors * weights[..., None]).swapaxes(1, 2)
            matrix, vector = weighted @ factors, weighted @ right[..., None]
        regular = abs(np.linalg.det(matrix))[:, None, None] > 1e-30
        solution = np.linalg.solve(np.where(regular, matrix, np.eye(3)), np.where(regular, vector, np.nan))
        sizes = family.sizes(*(solution / scales.swapaxes(1, 2)).swapaxes(0, 1))
        levers = abs(family.lever(sizes, angles, outputs))
        emphasis *= abs((factors @ solution)[..., 0] - right) / levers + 1e-300
        emphasis = emphasis / emphasis.max(1, keepdims=True) + 1e-9
        weights = emphasis * (levers.mean(1, keepdims=True) / levers) ** 2
    return sizes


def _why_not(
    spec: FunctionKeys, family: Family, angles: Array, outputs: Array, third: float | None, third_key: str, unit: float
) -> str:
    given = [key for key in ("input_offset", "output_offset", "branch", third_key) if value_of(spec, key) is not None]
    loose = spec.model_copy(update=dict.fromkeys(("input_offset", "output_offset", "branch")))
    cure = "Ask for a more even motion, or a shorter range of it."
    if given and _best(loose, family, angles, outputs, None, unit):
        cure = f"Leave out {' and '.join(given)}."
    reason = "every solution has to be taken apart on the way, jams, or has a link of no usable length"
    if len(angles) == 3:
        offsets = np.array([radians(spec.input_offset or 0)]), np.array([(spec.output_offset or 0) * unit])
        plain = _fit(family, angles, outputs, *offsets, third, 1)
        if not np.isfinite(buildable(*family.lengths(plain.sizes))).all():
            reason = "a link comes out with a negative length, or none that can be made"
        elif plain.error > 1e-7 * np.ptp(outputs):
            reason = "they lie on different branches, so that the linkage would have to be taken apart between them"
        elif plain.transmission <= JAMMED:
            reason = "the linkage jams between them"
        elif spec.branch:
            reason = "they lie on the other branch"
    return f"cannot be met by a linkage that runs: {reason}. {cure}"
