"""The kinds `four_bar` and `slider_crank`: lengths as given, or found by the synthesis that the keys call for."""

from dataclasses import replace

from geomgen.mechanisms.linkages.basic import (
    four_bar_chain,
    leave_out,
    lengths_of,
    slider_crank_chain,
    tables_of,
    traced,
)
from geomgen.mechanisms.linkages.plane import Plan, plane_linkage
from geomgen.mechanisms.linkages.specs import FourBar, SliderCrank
from geomgen.mechanisms.linkages.synthesis.families import Rocking, Sliding
from geomgen.mechanisms.linkages.synthesis.function import follow_table
from geomgen.mechanisms.linkages.synthesis.guidance import guide_coupler
from geomgen.mechanisms.linkages.synthesis.stroke import rocker_of_swing, slider_of_stroke
from geomgen.model.legacy import Mechanism
from geomgen.model.spec import Table

USUAL_FRAME = 100.0
"""Angles alone do not say how large a four-bar is."""


def four_bar(spec: FourBar) -> Mechanism:
    task = _task(spec, "swing", "positions", "function", "coupler_positions")
    if task == "swing":
        plan = rocker_of_swing(spec, USUAL_FRAME)
    elif task == "coupler_positions":
        plan = guide_coupler(spec)
    elif task:
        leave_out(spec, "crank.length coupler.length" + " rocker.length" * (task == "function"), f"follows from {task}")
        frame = spec.frame.length or 1.5 * (spec.rocker.length or 0) or USUAL_FRAME
        plan = follow_table(spec, task, Rocking(frame), "rocker.length")
    else:
        examples = {"frame": 100.0, "crank": 30, "coupler": 90, "rocker": 70}
        frame, crank, coupler, rocker = lengths_of(spec, examples, "swing, positions, function or coupler_positions")
        plan = Plan(
            four_bar_chain((0, frame), crank, coupler, rocker, spec.branch or 1), keys={"branch": spec.branch or 1}
        )
    points = plan.chain.points
    results = {
        "frame": {"length": abs(points["D"].at - points["A"].at)},
        **{link: {"pivot": [points[p].at.real, points[p].at.imag]} for link, p in (("crank", "A"), ("rocker", "D"))},
    }
    chain = replace(plan.chain, points={**points, **traced("coupler", spec.coupler)})
    return plane_linkage(spec, replace(plan, chain=chain, results={**plan.results, **results}), tables_of(spec))


def slider_crank(spec: SliderCrank) -> Mechanism:
    task = _task(spec, "stroke", "positions", "function")
    if task == "stroke":
        plan = slider_of_stroke(spec)
    elif task:
        leave_out(spec, "crank.length rod.length" + " offset" * (task == "function"), f"follows from {task}")
        plan = follow_table(spec, task, Sliding(), "offset")
    else:
        crank, rod = lengths_of(spec, {"crank": 30, "rod": 100}, "stroke, positions or function")
        offset, branch = spec.offset or 0.0, spec.branch or 1
        plan = Plan(slider_crank_chain(crank, rod, offset, branch), keys={"offset": offset, "branch": branch})
    chain = replace(plan.chain, points={**plan.chain.points, **traced("rod", spec.rod)})
    results = {"slider": {"offset": chain.guides["guide"].through.imag}}
    return plane_linkage(spec, replace(plan, chain=chain, results=results), tables_of(spec))


def _task(spec: Table, travel: str, *others: str) -> str | None:
    """The one key, if any, that stands in place of the lengths."""
    task, *more = [key for key in (travel, *others) if spec.given(key)] or [""]
    leave_out(spec, " ".join(more), f"cannot be asked for together with {task}")
    if task != travel:
        leave_out(spec, "time_ratio", f"has no effect without `{travel}`")
    return task or None
