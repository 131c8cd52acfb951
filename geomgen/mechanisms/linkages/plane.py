"""What every plane kind gives, once its keys have become a chain: results, tables, charts and parts."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from math import radians, tau
from typing import Any

import numpy as np

from geomgen.errors import SpecError
from geomgen.geometry.numbers import Array
from geomgen.mechanisms.linkages.chain import CRANK, FRAME, Chain
from geomgen.mechanisms.linkages.constraints import linkage_constraints
from geomgen.mechanisms.linkages.cycle import Cycle, pose_angles, wanted_cycle
from geomgen.mechanisms.linkages.frame import unite_frame
from geomgen.mechanisms.linkages.keys import PlaneKeys
from geomgen.mechanisms.linkages.plates import Plate
from geomgen.mechanisms.linkages.running import Run, change_points, run_chain
from geomgen.mechanisms.linkages.sizing import Tables, lay_out
from geomgen.mechanisms.linkages.stack import stack
from geomgen.mechanisms.linkages.summary import motion_charts, motion_results, table_angles, transmission_range
from geomgen.mechanisms.linkages.twists import Joint
from geomgen.model.legacy import Mechanism
from geomgen.model.mechanism import Chart
from geomgen.problems import format_value

ADVISED_TRANSMISSION = 40
"""Degrees, from either end of the half turn."""


@dataclass(frozen=True, eq=False)
class Plan:
    """A chain, with what else its kind has to say."""

    chain: Chain
    results: Mapping[str, Any] = field(default_factory=dict)
    keys: Mapping[str, Any] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()
    needed: Cycle | None = None
    """The input angles that a synthesis asks for."""
    anchor: tuple[float, float] | None = None
    """An input angle and the position there, from which whole turns of the output are counted."""
    error: Callable[[Run, Mapping[str, Any]], dict[str, Any]] | None = None
    """From the motion and the results, how far a synthesis is from what was asked."""


def plane_linkage(spec: PlaneKeys, plan: Plan, tables: Tables) -> Mechanism:
    run = run_plan(spec, plan)
    chain, (fine, turned) = run.chain, run.fine
    motion = motion_results(run.cycle, run.output, fine, spec.speed)
    if not _moves(run):
        moves = (link for link in chain.links[:0:-1] if _moves(replace(run, chain=replace(chain, output=link))))
        problem = f"does not move. Use {format_value(next(moves))}, or attach this link to the crank."
        raise SpecError(problem, "output", chain.output)
    ranges = [transmission_range(lambda at, i=i: run.at(at).closures[i].cosine, fine) for i in range(len(chain.groups))]  # type: ignore[misc]
    layout = lay_out(run, spec, tables)
    kit, layers = layout.kit, layout.layers
    unite_frame(kit, run, layers)
    assembly, constraints = stack(kit, run, layers), linkage_constraints(_joints(run), [*chain.links])
    results = {
        "mobility": constraints.pop("mobility"),
        "redundant_constraints": constraints.pop("redundant_constraints"),
        "grashof": grashof(chain),
        **motion,
        "change_points": np.sort(np.concatenate([change_points(run.cycle, branch) for branch in run.branches])),
        "transmission_angle": [min(low for low, _ in ranges), max(high for _, high in ranges)],
    }
    results |= plan.error(run, results) if plan.error else {}
    for name, plate in kit.plates.items():
        length = {"length": chain.lengths[name]} if name in chain.lengths else {}
        results[name] = length | {"layer": layers[plate.carrier]} | _slot_sizes(plate)
    keys = {"output": chain.output, **layout.keys, **plan.keys}
    held = {pin.shaft.link: pin.shaft.body.keys for pin in kit.pins.values() if pin.shaft}
    keys |= {link: held.get(link, {}) for link, (table, _) in tables.items() if table == link}
    if listed := [held.get(link, {}) for link, (table, _) in tables.items() if table != link]:
        keys["link"] = listed
    for name, value in plan.results.items():
        results[name] = value | results[name] if name in kit.plates else value
    columns, paths = _tables(run, spec.speed)
    return Mechanism(
        keys,
        results | constraints,
        [*plan.warnings, *run.warnings, *_transmission_warnings(run, ranges), *layout.warnings],
        assembly.parts,
        assembly.instances,
        pose_angles(fine, turned),
        {"transfer": columns, "paths": paths},
        lambda: [*motion_charts(columns, run.output.turns, spec.speed), _path_chart(run)],
        output=run.output,
    )


def _moves(run: Run) -> bool:
    return bool(np.ptp(run.output.function(run.fine[0]).position) > 1e-9)


def run_plan(spec: PlaneKeys, plan: Plan) -> Run:
    """A synthesis whose crank cannot turn fully runs over just the angles that it was made for."""
    chain, wanted = plan.chain, wanted_cycle(spec.input_range)
    if spec.output is not None and spec.output != chain.output:
        if plan.error or spec.output not in chain.links[1:]:
            options = [chain.output] if plan.error else chain.links[:0:-1]
            raise spec.refuse(
                "output", f"is not a link to report on here. Use {' or '.join(map(format_value, options))}."
            )
        chain = replace(chain, output=spec.output)
    if spec.input_offset is not None:
        chain = replace(chain, input_offset=radians(spec.input_offset))
    if spec.output_offset is not None:
        chain = replace(chain, output_offset=radians(spec.output_offset) if chain.output_turns else spec.output_offset)
    if wanted and plan.needed and not wanted.start - 1e-9 <= plan.needed.start < plan.needed.end <= wanted.end + 1e-9:
        raise spec.refuse("input_range", f"leaves out angles that the synthesis needs, {plan.needed}. Leave it out.")
    run = run_chain(chain, wanted)
    if plan.needed and not (wanted or run.cycle.endless):
        run = run_chain(chain, plan.needed)
    if plan.anchor and chain.output_turns:
        turns = round((run.output.function(np.array(plan.anchor[:1])).position[0] - plan.anchor[1]) / tau)
        run = replace(run, chain=replace(chain, output_offset=chain.output_offset + turns * tau))
    return run


def grashof(chain: Chain) -> str | None:
    """The class of the four-bar that the crank drives, if the first group makes one."""
    group = chain.groups[0]
    if group.type != "RRR":
        return None
    ends = {
        chain.points[name].link: (chain.points[name].at, size)
        for name, size in zip(group.on, group.lengths, strict=True)
    }
    if ends.keys() != {CRANK, FRAME}:
        return None
    lengths = {
        "crank-rocker": abs(ends[CRANK][0]),
        "double-crank": abs(ends[FRAME][0] - chain.points[chain.pivot].at),
        "double-rocker": ends[CRANK][1],
        "rocker-crank": ends[FRAME][1],
    }
    shortest, second, third, longest = sorted(lengths.values())
    excess = (shortest + longest - second - third) / longest
    return (
        "change-point"
        if abs(excess) < 1e-13
        else "non-Grashof"
        if excess > 0
        else min(lengths, key=lengths.__getitem__)
    )


def _slot_sizes(plate: Plate) -> dict[str, Any]:
    """For the drawing. A slot's corner discs come in the order of `box`."""
    slots = [*plate.slots.values()]
    sizes = {
        "slot_length": [abs(slot.centers[1] - slot.centers[0]) + 2 * slot.radii[0] for slot in slots],
        "slot_width": [abs(slot.centers[2] - slot.centers[0]) + 2 * slot.radii[0] for slot in slots],
    }
    return {key: values if len(values) > 1 else values[0] for key, values in sizes.items() if values}


def _transmission_warnings(run: Run, ranges: list[list[float]]) -> list[str]:
    """None where a limit or a change point, which has its own warning, brings the angle to 0."""
    return [
        f"the transmission angle of {' and '.join(group.links)} runs from {low:.1f} to {high:.1f} degrees: outside "
        f"{ADVISED_TRANSMISSION} to {180 - ADVISED_TRANSMISSION}, joints are heavily loaded and may jam."
        for group, (low, high) in zip(run.chain.groups, ranges, strict=True)
        if min(low, 180 - high) < ADVISED_TRANSMISSION - 1e-6 and not (run.warnings and min(low, 180 - high) < 0.1)
    ]


def _joints(run: Run) -> list[Joint]:
    """Where the linkage is farthest from any singular position."""
    chain, state = run.chain, run.state
    index = np.min([np.minimum(closure.margin.value, 1) for closure in state.closures], 0).argmax()
    joints = []
    for name, (first, *others) in chain.pins.items():
        at = state.point(name).value[index]
        for other in others:
            label = name if len(others) == 1 else f"{name}({other})"
            joints.append(Joint(label, "R", (first, other), np.array([at.real, at.imag, 0])))
    for link, guide in chain.slides.items():
        at, along = (jet.value[index] for jet in state.places[link]._replace(heading=state.line(guide).heading))
        links, axis = (chain.guides[guide].link, link), np.array([along.real, along.imag, 0])
        joints.append(Joint(link, "P", links, np.array([at.real, at.imag, 0]), axis))
    return joints


def _tables(run: Run, speed: float) -> tuple[dict[str, Array], dict[str, Array]]:
    angles = table_angles(run.cycle)
    state, columns, paths = run.at(np.radians(angles)), run.output.at(angles, speed), {"input_angle": angles}
    for number, closure in enumerate(state.closures, 1):
        suffix = f"_{number}" if len(state.closures) > 1 else ""
        columns[f"transmission_angle{suffix}"] = np.degrees(np.arccos(np.clip(closure.cosine.value, -1, 1)))
    for name, point in run.chain.points.items():
        if point.link != FRAME:
            path = state.point(name).value
            paths |= {f"{name}_x": path.real, f"{name}_y": path.imag}
    return columns, paths


def _path_chart(run: Run) -> Chart:
    points = run.chain.points.items()
    lines = {name: run.state.point(name).value[: 1 if point.link == FRAME else None] for name, point in points}
    return Chart("Paths of the joints and coupler points", "x, mm", "y, mm", lines, true_shape=True)
