"""The kind `rssr`: its range, results and warnings."""

from dataclasses import replace
from math import radians
from typing import Any, NamedTuple

import numpy as np

from geomgen.errors import InfeasibleGeometry, SpecError
from geomgen.geometry.numbers import Array
from geomgen.mechanisms.linkages.constraints import linkage_constraints
from geomgen.mechanisms.linkages.cycle import Cycle, fine_angles, gaps, output_of, pose_angles, wanted_cycle
from geomgen.mechanisms.linkages.jets import Jet
from geomgen.mechanisms.linkages.keys import SHORTEST
from geomgen.mechanisms.linkages.plane import ADVISED_TRANSMISSION
from geomgen.mechanisms.linkages.running import branched, change_point_warnings, change_points, limit_warning
from geomgen.mechanisms.linkages.solver import Branch
from geomgen.mechanisms.linkages.spatial.fitting import Fitting, fit_out
from geomgen.mechanisms.linkages.spatial.loop import SkewLoop
from geomgen.mechanisms.linkages.spatial.mounting import mount
from geomgen.mechanisms.linkages.spatial.specs import RSSR
from geomgen.mechanisms.linkages.summary import extremes, motion_charts, motion_results, table_angles
from geomgen.mechanisms.linkages.twists import Joint
from geomgen.model.advice import or_refuse
from geomgen.model.legacy import Mechanism
from geomgen.model.spec import MAX_LENGTH
from geomgen.problems import format_value, round_down, round_up

_PAIR = "coupler and rocker"


class _Running(NamedTuple):
    loop: SkewLoop
    cycle: Cycle
    warnings: list[str]
    fine: Array
    turned: Array
    fitting: Fitting


def _running(spec: RSSR) -> _Running:
    loop, cycle, warnings = _run(spec)
    fine, turned = fine_angles(cycle, lambda angles: loop.close(angles).heading.value)
    headings = loop.close(fine).heading.value
    if abs(headings - headings[0]).max() < 1e-9:
        raise InfeasibleGeometry("leaves the rocker standing still")
    return _Running(loop, cycle, warnings, fine, turned, fit_out(spec, loop, fine))


def _remedies(spec: RSSR) -> dict[str, list[Any]]:
    """A smaller motion first, or smaller balls; then shafts further apart, with a coupler that reaches."""
    loop, wanted = _loop(spec), wanted_cycle(spec.input_range)
    (crank, _, rocker), stretches = loop.lengths, [cycle for cycle, _ in _stretches(loop)]
    cycles = [wanted] * bool(wanted) + sorted(stretches, key=lambda cycle: -cycle.width)[:1]
    distance = round_down(min(abs(spec.shaft_distance) + 1.5 * (crank + rocker), MAX_LENGTH))
    half = round_up(max(crank / 2, SHORTEST))
    apart = replace(loop, shaft_distance=distance, lengths=(half, 0, rocker))
    reach = _bridging(apart, Cycle()) or _bridging(apart, Cycle(1, 1.01, False))
    return {
        "crank.length": [half],
        "input_range": [part for cycle in cycles if cycle for part in [*cycle.parts()][::2]] + [None],
        "ball_diameter": [None],
        "shaft_distance": [distance],
        "coupler.length": [float(reach)] if reach else [],
    }


def calculate(spec: RSSR) -> Mechanism:
    loop, cycle, warnings, fine, turned, fitting = or_refuse(spec, _running, lambda _: _remedies(spec))

    def direction(angles: Array) -> Jet:
        with np.errstate(all="ignore"):
            return loop.close(angles).heading.angle()

    output, passed = output_of(cycle, direction, True, fine), change_points(cycle, loop.branch)
    transmission = _degrees(np.array(extremes(lambda angles: loop.close(angles).margin, fine)))
    warnings += change_point_warnings(_PAIR, passed)
    if transmission[0] < ADVISED_TRANSMISSION and not (warnings and transmission[0] < 0.1):
        warnings.append(
            f"the transmission angle falls to {transmission[0]:.1f} degrees: under {ADVISED_TRANSMISSION}, joints are "
            "heavily loaded and may jam."
        )
    assembly = mount(loop, cycle, fitting)
    # The coupler may turn faster than either arm.
    rods = loop.coupler(loop.arms(fine), fitting.sockets.reference)[:, :3, :3]
    steps = np.arccos(np.clip(((rods[1:] * rods[:-1]).sum((1, 2)) - 1) / 2, -1, 1))
    turned = np.r_[0, np.maximum(np.diff(turned), steps).cumsum()]
    constraints = linkage_constraints(_joints(loop, fine), ["frame", "crank", "coupler", "rocker"])
    columns = output.at(table_angles(cycle), spec.speed)
    columns["transmission_angle"] = _degrees(loop.close(np.radians(columns["input_angle"])).margin.value)
    results = {
        "mobility": constraints.pop("mobility"),
        "redundant_constraints": constraints.pop("redundant_constraints"),
        **motion_results(cycle, output, fine, spec.speed),
        "change_points": passed,
        "transmission_angle": transmission,
        "ball_tilt": np.degrees(fitting.sockets.tilts),
    }
    return Mechanism(
        fitting.keys,
        results | constraints,
        warnings,
        assembly.parts,
        assembly.instances,
        pose_angles(fine, turned),
        {"transfer": columns},
        lambda: motion_charts(columns, True, spec.speed),
        output=output,
    )


def _degrees(margin: Array) -> Array:
    return np.degrees(np.arcsin(np.sqrt(np.clip(margin, 0, 1))))


def _loop(spec: RSSR) -> SkewLoop:
    for link, example in (("crank", 15), ("coupler", 70), ("rocker", 40)):
        if getattr(spec, link).length is None:
            raise SpecError(f"is missing. Give it in mm, such as {example}.", f"{link}.length")
    lengths = spec.crank.length or 0, spec.coupler.length or 0, spec.rocker.length or 0
    offsets = spec.crank.offset, spec.rocker.offset
    return SkewLoop(lengths, offsets, radians(spec.shaft_angle), spec.shaft_distance, Branch(spec.branch))


def _stretches(loop: SkewLoop) -> list[tuple[Cycle, Branch]]:
    return branched(Cycle(), loop.branch.sign, lambda at: loop.close(at).margin)


def _run(spec: RSSR) -> tuple[SkewLoop, Cycle, list[str]]:
    loop = _loop(spec)
    wanted, found = wanted_cycle(spec.input_range), _stretches(loop)
    for cycle, branch in sorted(found, key=lambda run: (-round(run[0].width, 6), run[0].start)):
        if wanted and (covering := cycle.covering(wanted.start, wanted.end)):
            return loop.on(branch), covering, []
        if not wanted:
            cure = _bridging(loop, Cycle())
            advice = (
                f"coupler.length = {cure} avoids it." if cure else "A shorter crank or a longer rocker may avoid it."
            )
            return loop.on(branch), cycle, [limit_warning(_PAIR, cycle, advice)] * (not cycle.endless)
    where = wanted or Cycle()
    cure = _bridging(loop, where) or (None if wanted else _bridging(loop, Cycle(1, 1.01, False)))
    problem = f"keeps {_PAIR} from being assembled at input angles {gaps(where, [cycle for cycle, _ in found])}"
    raise (
        SpecError(f"{problem}. Use {cure}.", "coupler.length", loop.lengths[1]) if cure else InfeasibleGeometry(problem)
    )


def _bridging(loop: SkewLoop, cycle: Cycle) -> str | None:
    """A length that always reaches from the crank's ball to between the near and far side of the rocker's circle."""
    place, height = loop.ball(cycle.grid(cycle.width / 720))
    near, far = (np.hypot(abs(place.value) + side * loop.lengths[2], height.value) for side in (-1, 1))
    low, high = max(near.max(), SHORTEST), min(far.min(), MAX_LENGTH)
    figures = (float(f"{(low + high) / 2:.{digits}g}") for digits in (3, 5, 7))
    return next((format_value(figure) for figure in figures if low < figure < high), None)


def _joints(loop: SkewLoop, fine: Array) -> list[Joint]:
    at = fine[[loop.close(fine).margin.value.argmax()]]
    (crank, rocker), (start, end) = loop.planes, loop.balls(loop.arms(at))
    return [
        Joint("A", "R", ("frame", "crank"), crank[:3, 3], crank[:3, 2]),
        Joint("B", "S", ("crank", "coupler"), start[0]),
        Joint("C", "S", ("coupler", "rocker"), end[0]),
        Joint("D", "R", ("frame", "rocker"), rocker[:3, 3], rocker[:3, 2]),
    ]
