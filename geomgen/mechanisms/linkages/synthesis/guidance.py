"""A four-bar whose coupler passes through two or three positions. Lengths are in mm and angles in radians."""

from dataclasses import dataclass, replace
from math import tau

import numpy as np

from geomgen.errors import SpecError
from geomgen.geometry.numbers import Array, Plane
from geomgen.mechanisms.linkages.chain import Point
from geomgen.mechanisms.linkages.cycle import Cycle
from geomgen.mechanisms.linkages.named_chains import four_bar_chain, refuse_given
from geomgen.mechanisms.linkages.plan import LinkagePlan
from geomgen.mechanisms.linkages.results import LinkResults, MotionResults, SynthesisResults
from geomgen.mechanisms.linkages.running import MovingChain
from geomgen.mechanisms.linkages.specs import FourBar
from geomgen.mechanisms.linkages.synthesis.equations import (
    Dimensions,
    FourBarEquations,
    transmission_score,
    worst_transmission,
)
from geomgen.mechanisms.linkages.synthesis.rows import coupler_rows
from geomgen.mechanisms.linkages.synthesis.search import (
    GOOD_TRANSMISSION_ANGLE,
    circumcenter,
    merit,
    minimize,
    within_limits,
)
from geomgen.model.advice import value_of
from geomgen.problems import Caution, leave_out, use

KEY = "coupler_positions"


@dataclass(frozen=True, eq=False)
class _Candidates:
    """Four-bars, one in each row of every array."""

    point: Plane
    """The point that passes the given places, in the coupler's coordinates."""
    crank_pivot: Plane
    rocker_pivot: Plane
    sizes: Dimensions
    crank_angles: Array
    """One for each position. They all rise, or all fall."""
    branches: Array
    """One for each position."""
    transmission: Array
    cost: Array


def plan_for_coupler_positions(spec: FourBar) -> LinkagePlan:
    """Return the four-bar that carries its coupler through the spec's positions, in their order."""
    refuse_given(spec, "frame.length crank.length rocker.length input_offset", f"follows from {KEY}")
    rows = coupler_rows(spec)
    places = rows[:, 0] + 1j * rows[:, 1]
    headings = np.exp(1j * np.radians(rows[:, 2]))
    with np.errstate(all="ignore"):
        solutions = _solutions(spec, places, headings)
        if not solutions:
            raise _no_solution(spec, rows, places, headings)
    best = solutions[-1]
    crank, coupler, rocker = (size.item() for size in best.sizes)
    point = best.point.item()
    angles = best.crank_angles[0]
    branch = int(best.branches[0, 0])
    chain = four_bar_chain((best.crank_pivot.item(), best.rocker_pivot.item()), crank, coupler, rocker, branch)
    if point:
        chain = replace(chain, points={**chain.points, "P": Point("coupler", point)})

    def measure_error(moving: MovingChain, _: MotionResults) -> SynthesisResults:
        reached = moving.at(angles).placements["coupler"]
        return SynthesisResults(
            angular=False,
            error=round(abs(reached.point(point).value - places).max(), 10),
            direction_error=round(np.degrees(abs(np.angle(reached.heading.value / headings))).max(), 10),
            input_angles=np.degrees(angles).tolist(),
            branch=branch,
        )

    warnings = []
    if point and not spec.coupler.point:
        text = "no good linkage has its crank pin on the given points, so the point P of the coupler passes them."
        fixes = [use("coupler.point", [0, 0])] if len(solutions) > 1 else []
        warnings.append(Caution("coupler_point_chosen", "coupler.point", text, fixes))
    return LinkagePlan(
        chain,
        link_results={"coupler": LinkResults(point=[point.real, point.imag])},
        warnings=tuple(warnings),
        needed_range=Cycle(angles.min(), angles.max(), False),
        measure_error=measure_error,
    )


def _solutions(spec: FourBar, places: Plane, headings: Plane) -> list[_Candidates]:
    """Return up to two linkages, of which the last is the one to use.

    The first search puts the spec's point, or else the crank pin, on the given places. If that gives no good linkage
    and the spec gives no point, a second search leaves the point free.
    """
    scale = float(abs(places - places[0]).max()) or spec.coupler.length or 50.0
    length_steps, point_steps, pivot_axes = 21, 17, []
    if len(places) == 2:  # Each pivot is free on a line, so the other axes are coarser.
        length_steps, point_steps = 7, 5
        pivot_axes = [np.linspace(-2.5, 2.5, 8) * scale] * 2
    log_lengths = np.log(scale) + np.linspace(-1, 1.5, length_steps)
    if spec.coupler.length:
        log_lengths = np.log([spec.coupler.length])
    x, y = spec.coupler.point or (0.0, 0.0)
    point_grids = [[np.array([x]), np.array([y])]]
    if not spec.coupler.point:
        point_grids.append([np.linspace(-2, 2, point_steps) * scale] * 2)

    def solve(*parameters: Array) -> _Candidates:
        return _solve(places, headings, spec.branch, *(parameter[:, None] for parameter in parameters))

    solutions = []
    for point_axes in point_grids:
        parameters = minimize(lambda *values: solve(*values).cost[:, 0], [*point_axes, log_lengths, *pivot_axes])
        if parameters:
            solutions.append(solve(*parameters))
            if solutions[-1].transmission > GOOD_TRANSMISSION_ANGLE:
                break
    return solutions


def _solve(
    places: Plane,
    headings: Plane,
    branch: int | None,
    point_x: Array,
    point_y: Array,
    log_length: Array,
    crank_side: Array | None = None,
    rocker_side: Array | None = None,
) -> _Candidates:
    point = point_x + 1j * point_y
    coupler = np.exp(log_length)
    crank_pins = places - headings * point
    rocker_pins = crank_pins + headings * coupler
    crank_pivot = _pivot(crank_pins, crank_side)
    rocker_pivot = _pivot(rocker_pins, rocker_side)
    sizes = Dimensions(abs(crank_pins[:, :1] - crank_pivot), coupler, abs(rocker_pins[:, :1] - rocker_pivot))
    frame = abs(rocker_pivot - crank_pivot)
    angles = _in_one_direction(np.angle(crank_pins - crank_pivot))
    frame_direction = np.angle(rocker_pivot - crank_pivot)
    start = angles.min(1, keepdims=True) - frame_direction
    end = angles.max(1, keepdims=True) - frame_direction
    branches = np.sign(((rocker_pins - crank_pins) * (rocker_pivot - crank_pins).conj()).imag)
    on_one_branch = (branches == (branch or branches[:, :1])).all(1, keepdims=True)
    equations = FourBarEquations(frame)
    cost = -merit(transmission_score(equations, sizes, start, end), frame, *sizes) + 10 * abs(point) / coupler
    cost = np.where(on_one_branch & within_limits(frame, *sizes), cost, np.nan)
    transmission = worst_transmission(equations, sizes, start, end)
    return _Candidates(point, crank_pivot, rocker_pivot, sizes, angles, branches, transmission, cost)


def _in_one_direction(directions: Array) -> Array:
    """Return angles that pass the directions in their order, all rising or all falling."""
    ahead = (directions - directions[:, :1]) % tau
    limit = ahead[:, 2:] if directions.shape[1] == 3 else tau / 2
    clockwise = ahead[:, 1:2] > limit
    return directions[:, :1] + np.where(clockwise, -(-ahead % tau), ahead)


def _pivot(pins: Plane, side: Array | None) -> Plane:
    """Return the center of three places of a pin. For two places, return a point at some distance on their bisector."""
    if side is None:
        return circumcenter(pins)
    chord = pins[:, 1:] - pins[:, :1]
    return pins[:, :1] + chord / 2 + 1j * side * chord / abs(chord)


def _no_solution(spec: FourBar, rows: Array, places: Plane, headings: Plane) -> SpecError:
    code, reason = _why_unsolved(spec, places, headings)
    problem = f"cannot be met by a linkage that runs: {reason}."
    given = [key for key in ("coupler.length", "coupler.point", "branch") if value_of(spec, key)]
    if given and _solutions(FourBar(), places, headings):
        return SpecError(problem, KEY, code=code, fixes=[leave_out(*given)])
    advice = "Change the directions, or change or leave out the middle position."
    fixes = [use(KEY, rows[[0, -1]])] if len(rows) == 3 else []
    return SpecError(problem, KEY, code=code, fixes=fixes, advice=advice)


def _why_unsolved(spec: FourBar, places: Plane, headings: Plane) -> tuple[str, str]:
    """Return the code and the reason of the refusal."""
    if len(places) == 3 and spec.coupler.length and spec.coupler.point:
        parameters = np.array([*spec.coupler.point, np.log(spec.coupler.length)])[:, None, None]
        only = _solve(places, headings, None, *parameters)
        if not within_limits(*only.sizes).all():
            return "positions_in_line", "a joint's three places lie on or near a straight line, so no link can guide it"
        if np.ptp(only.branches):
            return "branch_defect", "they lie on different branches, so the linkage would have to be taken apart"
        if not np.isfinite(only.cost).all():
            return "linkage_jams", "the linkage jams before it has passed them in that order"
    return "no_solution", "every solution must be taken apart on the way, jams, or has a link of no usable length"
