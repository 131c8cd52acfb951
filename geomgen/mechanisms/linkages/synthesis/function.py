"""A four-bar or a slider-crank whose output meets three positions, or follows a table as closely as it can."""

from dataclasses import dataclass, replace
from math import degrees, pi, radians, remainder, tau

import numpy as np

from geomgen.errors import SpecError
from geomgen.geometry.numbers import Array
from geomgen.mechanisms.linkages.branches import MIN_TRANSMISSION_ANGLE
from geomgen.mechanisms.linkages.cycle import Cycle
from geomgen.mechanisms.linkages.named_chains import refuse_given
from geomgen.mechanisms.linkages.plan import LinkagePlan
from geomgen.mechanisms.linkages.results import MotionResults, SynthesisResults
from geomgen.mechanisms.linkages.running import MovingChain
from geomgen.mechanisms.linkages.specs import FunctionKeys
from geomgen.mechanisms.linkages.synthesis.equations import (
    Dimensions,
    Equations,
    transmission_score,
    worst_transmission,
)
from geomgen.mechanisms.linkages.synthesis.rows import function_rows
from geomgen.mechanisms.linkages.synthesis.search import (
    GOOD_TRANSMISSION_ANGLE,
    JAMMING_ANGLE,
    circumcenter,
    length_ratio,
    merit,
    minimize,
    within_limits,
)
from geomgen.model.advice import value_of
from geomgen.problems import Caution, Fix, leave_out, use

_MAX_RELATIVE_ERROR = 0.02
"""An error of more than this fraction of the output's range gives a warning."""
_EXACT = 1e-7
"""An error of less than this fraction of the output's range counts as none."""


@dataclass(frozen=True, eq=False)
class _Task:
    """The positions to meet, and what the spec gives. Angles are in radians, and None leaves a value free."""

    equations: Equations
    angles: Array
    outputs: Array
    output_size: float | None = None
    input_offset: float | None = None
    output_offset: float | None = None
    branch: int | None = None

    @property
    def is_exact(self) -> bool:
        return len(self.angles) == 3

    def with_rows(self, max_count: int) -> "_Task":
        rows = np.unique(np.linspace(0, len(self.angles) - 1, max_count).round().astype(int))
        return replace(self, angles=self.angles[rows], outputs=self.outputs[rows])


@dataclass(frozen=True, eq=False)
class _Candidates:
    """Linkages, one in each row of every array."""

    sizes: Dimensions
    input_offset: Array
    output_offset: Array
    branch: Array
    error: Array
    transmission: Array


def plan_for_table(spec: FunctionKeys, key: str, equations: Equations, size_key: str) -> LinkagePlan:
    """Return the linkage that follows the rows of the key `positions` or `function`.

    `size_key` names the one size that may be given with three positions. The input offset then follows from it.
    """
    rows = function_rows(spec, key)
    unit = pi / 180 if equations.turns else 1.0
    task = _Task(equations, np.radians(rows[:, 0]), rows[:, 1] * unit, value_of(spec, size_key), branch=spec.branch)
    if task.output_size is not None:
        refuse_given(spec, "input_offset", f"follows from {size_key} and the positions")
    if spec.input_offset is not None:
        task = replace(task, input_offset=radians(spec.input_offset))
    if spec.output_offset is not None:
        task = replace(task, output_offset=spec.output_offset * unit)
    with np.errstate(all="ignore"):
        best = _best_candidate(task)
        if best is None:
            raise _no_solution(spec, key, size_key, task, rows)
    crank, coupler, output_size = (size.item() for size in best.sizes)
    branch = int(best.branch.item())
    input_offset = remainder(best.input_offset.item(), tau)
    chain = equations.chain(crank, coupler, output_size, branch)
    chain = replace(chain, input_offset=input_offset, output_offset=best.output_offset.item())

    def measure_error(moving: MovingChain, _: MotionResults) -> SynthesisResults:
        errors = moving.output.function(task.angles).position - task.outputs
        if equations.turns:
            errors = (errors + pi) % tau - pi
        return SynthesisResults(
            angular=equations.turns,
            error=round(abs(errors).max() / unit, 10),
            input_offset=degrees(moving.chain.input_offset),
            output_offset=moving.chain.output_offset / unit,
            branch=branch,
        )

    return LinkagePlan(
        chain,
        warnings=_warnings(key, task, best.error.item(), input_offset, chain.output_offset),
        needed_range=Cycle(task.angles.min(), task.angles.max(), False),
        first_position=(task.angles[0], task.outputs[0]),
        measure_error=measure_error,
    )


def _warnings(key: str, task: _Task, error: float, input_offset: float, output_offset: float) -> tuple[Caution, ...]:
    warnings = []
    relative_error = error / np.ptp(task.outputs)
    if relative_error > _MAX_RELATIVE_ERROR:
        text = f"the best linkage misses the function by {relative_error:.0%} of its range. A cam would follow it."
        warnings.append(Caution("function_not_met", key, text))
    free_offsets = {}
    if task.input_offset is None and task.output_size is None:
        free_offsets["input_offset"] = input_offset
    if task.output_offset is None:
        free_offsets["output_offset"] = output_offset
    used = [name for name, offset in free_offsets.items() if offset]
    if task.is_exact and used:
        text = (
            "the positions, taken as true directions and places, make no good linkage. They are met as steps from "
            f"another start: see {' and '.join(used)} in the results."
        )
        with np.errstate(all="ignore"):
            runs_without = np.isfinite(_cost(task, _without_free_offsets(task))).all()
        fixes = [Fix(dict.fromkeys(free_offsets, 0))] if runs_without else []
        warnings.append(Caution("offsets_chosen", used[0], text, fixes))
    return tuple(warnings)


def _best_candidate(task: _Task) -> _Candidates | None:
    """Search the offsets that are free. Three positions keep offsets of 0 if those give a good linkage."""
    if task.is_exact:
        plain = _without_free_offsets(task)
        if np.isfinite(_cost(task, plain)).all() and plain.transmission > GOOD_TRANSMISSION_ANGLE:
            return plain
    full_turn = np.linspace(-pi, pi, 48, endpoint=False)
    input_axis = output_axis = full_turn
    if task.input_offset is not None or task.output_size is not None:
        input_axis = np.array([task.input_offset or 0.0])
    if task.output_offset is not None:
        output_axis = np.array([task.output_offset])
    elif not task.equations.turns:
        output_axis = np.linspace(-12, 12, 48) * np.ptp(task.outputs) / min(float(np.ptp(task.angles)), 2)
        output_axis -= task.outputs.mean()
    coarse_task = task.with_rows(19)

    def cost(input_offset: Array, output_offset: Array) -> Array:
        return _cost(task, _solve(coarse_task, input_offset, output_offset, rounds=6))

    offsets = minimize(cost, [input_axis, output_axis], rounds=24)
    if offsets is None:
        return None
    finalists = []
    for rounds in (1, 6, 150):
        candidate = _solve(task.with_rows(1000), offsets[0], offsets[1], rounds)
        if np.isfinite(_cost(task, candidate)).all():
            finalists.append(candidate)
    return min(finalists, key=lambda candidate: _cost(task, candidate).item(), default=None)


def _without_free_offsets(task: _Task) -> _Candidates:
    return _solve(task, np.array([task.input_offset or 0.0]), np.array([task.output_offset or 0.0]), rounds=1)


def _cost(task: _Task, candidates: _Candidates) -> Array:
    lengths = task.equations.link_lengths(candidates.sizes)
    usable = within_limits(*lengths)
    if task.branch:
        usable = usable & (candidates.branch == task.branch)
    if task.is_exact:
        start = task.angles.min() + candidates.input_offset
        end = task.angles.max() + candidates.input_offset
        cost = -merit(transmission_score(task.equations, candidates.sizes, start, end), *lengths)
        usable = usable & (candidates.error < _EXACT * np.ptp(task.outputs))
    else:
        # Accuracy comes first while the linkage runs well. 5 degrees of transmission angle are worth a factor of e.
        penalty = np.maximum(MIN_TRANSMISSION_ANGLE + 1 - candidates.transmission, 0) / 5
        penalty = penalty + np.maximum(length_ratio(*lengths) - 6, 0)
        cost = np.log(candidates.error + 1e-12) + penalty
        usable = usable & (candidates.transmission > JAMMING_ANGLE)
    return np.where(usable, cost, np.nan)[:, 0]


def _solve(task: _Task, input_offset: Array, output_offset: Array, rounds: int) -> _Candidates:
    """Return the best linkage for each pair of offsets."""
    equations = task.equations
    input_offset, output_offset = input_offset[:, None], output_offset[:, None]
    outputs = task.outputs + output_offset
    if task.output_size is None:
        sizes = _minimax_dimensions(equations, task.angles + input_offset, outputs, 1 if task.is_exact else rounds)
    else:  # Seen from the crank, the coupler's far joint keeps to a circle about the crank pin.
        joints = equations.output_joint(task.output_size, outputs) * np.exp(-1j * task.angles)
        pin = circumcenter(joints)
        sizes = Dimensions(abs(pin), abs(joints[:, :1] - pin), np.full(pin.shape, task.output_size))
        input_offset = np.angle(pin)
    angles = task.angles + input_offset
    votes = np.sign(equations.sensitivity(sizes, angles, outputs)).sum(1, keepdims=True)
    branch = np.where(votes >= 0, 1.0, -1.0)
    error = abs(equations.output_error(sizes, angles, branch, outputs)).max(1, keepdims=True)
    transmission = worst_transmission(equations, sizes, angles.min(1, keepdims=True), angles.max(1, keepdims=True))
    return _Candidates(sizes, input_offset, output_offset, branch, error, transmission)


def _minimax_dimensions(equations: Equations, angles: Array, outputs: Array, rounds: int) -> Dimensions:
    """Solve by least squares. Each further round applies Lawson's weights, which level the peaks of the error."""
    factors, right_side = equations.linear_system(angles, outputs)
    scales = abs(factors).max(1, keepdims=True) + 1e-300
    factors = factors / scales
    lawson_weights = np.ones_like(right_side)
    weights = np.ones_like(right_side)
    for _ in range(rounds):
        if factors.shape[1] == 3:
            matrix, vector = factors, right_side[..., None]
        else:
            weighted = (factors * weights[..., None]).swapaxes(1, 2)
            matrix, vector = weighted @ factors, weighted @ right_side[..., None]
        regular = abs(np.linalg.det(matrix))[:, None, None] > 1e-30
        solution = np.linalg.solve(np.where(regular, matrix, np.eye(3)), np.where(regular, vector, np.nan))
        sizes = equations.dimensions(*(solution / scales.swapaxes(1, 2)).swapaxes(0, 1))
        # The equation's residual, divided by the sensitivity, is in proportion to the output's error.
        sensitivity = abs(equations.sensitivity(sizes, angles, outputs))
        lawson_weights *= abs((factors @ solution)[..., 0] - right_side) / sensitivity + 1e-300
        lawson_weights = lawson_weights / lawson_weights.max(1, keepdims=True) + 1e-9
        weights = lawson_weights * (sensitivity.mean(1, keepdims=True) / sensitivity) ** 2
    return sizes


def _no_solution(spec: FunctionKeys, key: str, size_key: str, task: _Task, rows: Array) -> SpecError:
    code, reason = _why_unsolved(task)
    problem = f"cannot be met by a linkage that runs: {reason}."
    given = [name for name in ("input_offset", "output_offset", "branch", size_key) if value_of(spec, name) is not None]
    if given and _best_candidate(_Task(task.equations, task.angles, task.outputs)):
        return SpecError(problem, key, code=code, fixes=[leave_out(*given)])
    fixes = []
    if len(rows) >= 8:
        fixes.append(use(key, rows[: len(rows) // 2]))
    even_motion = np.linspace(rows[0], rows[len(rows) // 2], 3 if task.is_exact else 4)
    fixes.append(use(key, even_motion.round(3)))
    return SpecError(problem, key, code=code, fixes=fixes, advice="Ask for a more even motion, or a shorter range.")


def _why_unsolved(task: _Task) -> tuple[str, str]:
    """Return the code and the reason of the refusal."""
    if task.is_exact:
        plain = _without_free_offsets(task)
        if not within_limits(*task.equations.link_lengths(plain.sizes)).all():
            return "no_usable_length", "a link has a negative length, or a length that cannot be made"
        if plain.error > _EXACT * np.ptp(task.outputs):
            return "branch_defect", "they lie on different branches, so the linkage would have to be taken apart"
        if plain.transmission <= JAMMING_ANGLE:
            return "linkage_jams", "the linkage jams between them"
        if task.branch:
            return "wrong_branch", "they lie on the other branch"
    return "no_solution", "every solution must be taken apart on the way, jams, or has a link of no usable length"
