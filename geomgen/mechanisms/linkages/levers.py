"""The kinds `slotted_link` and `shaper`."""

from collections.abc import Mapping
from dataclasses import replace
from math import radians, sin, sqrt
from typing import Any

from geomgen.errors import SpecError
from geomgen.mechanisms.linkages.basic import chain_of, leave_out, lengths_of, tables_of, traced
from geomgen.mechanisms.linkages.chain import CRANK, FRAME, Group, Guide, Point
from geomgen.mechanisms.linkages.keys import SHORTEST
from geomgen.mechanisms.linkages.named import USUAL_FRAME
from geomgen.mechanisms.linkages.plane import Plan, plane_linkage
from geomgen.mechanisms.linkages.running import Run
from geomgen.mechanisms.linkages.specs import LeverKeys, Shaper, SlottedLink
from geomgen.mechanisms.linkages.synthesis.stroke import dead_angle, refuse_unless_in_range, stroke_error
from geomgen.model.legacy import Mechanism, at_least_text, at_most_text
from geomgen.model.spec import MAX_LENGTH

_SPARE = 0.15
"""The least room between the block's pin and another on the lever, in crank lengths."""


def slotted_link(spec: SlottedLink) -> Mechanism:
    if spec.stroke or spec.time_ratio:
        spec.forbid("offset", "cannot go with a stroke or a time ratio")
    frame, crank, lever = _lengths(spec, spec.offset)
    points, group = _lever(frame, crank, lever, spec.offset)

    def error(run: Run, results: Mapping[str, Any]) -> dict[str, Any]:
        chord = 2 * (lever or 0) * sin(radians(results["swing"]) / 2)
        return stroke_error("stroke", spec.stroke, spec.time_ratio)(run, {**results, "stroke": chord})

    plan = Plan(chain_of(points, {}, [group], "lever"), {"frame": {"length": frame}})
    return plane_linkage(spec, replace(plan, error=error if spec.stroke or spec.time_ratio else None), tables_of(spec))


def shaper(spec: Shaper) -> Mechanism:
    frame, crank, lever = _lengths(spec)
    if crank >= frame:
        problem = "turns the lever fully, which takes a `linkage`."
        if frame > 1.2 * SHORTEST:
            raise SpecError(f"{problem} Use at most {at_most_text(frame / 1.2)}.", "crank.length", crank)
        raise SpecError(f"{problem} Use at least {at_least_text(1.2 * crank)}.", "frame.length", frame)
    lever = lever or frame + 2 * crank
    sway = lever * (1 - sqrt(1 - (crank / frame) ** 2)) / 2
    level = lever - sway
    height = level if spec.ram_height is None else spec.ram_height
    rod = spec.rod.length or min(max(lever / 3, 3 * (sway + abs(height - level)), SHORTEST), MAX_LENGTH)
    points, group = _lever(frame, crank, lever, 0)
    ram = Group("RRP", ("C", "guide"), ("rod", "ram"), "E", (rod,), 1, ("rod.length",))
    chain = chain_of(points | traced("rod", spec.rod), {"guide": Guide(FRAME, 1j * height, 1)}, [group, ram], "ram")
    error = stroke_error("stroke", spec.stroke, spec.time_ratio) if spec.stroke or spec.time_ratio else None
    plan = Plan(chain, {"frame": {"length": frame}, "ram": {"height": height}}, error=error)
    return plane_linkage(spec, plan, tables_of(spec))


def _lever(frame: float, crank: float, lever: float | None, offset: float) -> tuple[dict[str, Point], Group]:
    points = {"A": Point(FRAME, 1j * frame), "B": Point(CRANK, crank), "D": Point(FRAME, 0)}
    end = {"C": Point("lever", lever if crank < frame else -lever)} if lever else {}
    return points | end, Group("RPR", ("D", "B"), ("lever", "block"), "slot", (offset,), 1, ("offset",))


def _lengths(spec: LeverKeys, offset: float = 0) -> tuple[float, float, float | None]:
    """Of frame, crank and lever. The crank over the frame is the sine of half of the lever's swing."""
    lever = spec.lever.length
    if spec.stroke or spec.time_ratio:
        leave_out(spec, "input_range", "would cut short the stroke that is asked for")
    if spec.stroke:
        leave_out(spec, "lever.length", "follows from the stroke")
    if spec.time_ratio:
        if spec.time_ratio < 1.02:
            raise spec.refuse("time_ratio", "would leave the lever almost no swing. Use at least 1.02.")
        sine = sin(dead_angle(spec.time_ratio) / 2)
        lever = spec.stroke / (2 * sine) if spec.stroke else lever
        if spec.frame.length:
            leave_out(spec, "crank.length", "follows from frame.length and the time ratio")
        frame = spec.frame.length or (spec.crank.length or 0) / sine or (lever or 0) / (1 + 2 * sine) or USUAL_FRAME
        crank = frame * sine
        refuse_unless_in_range(spec, "frame.length crank.length stroke lever.length", [frame, crank, lever or frame])
    else:
        frame, crank = lengths_of(spec, {"frame": 60, "crank": 30}, "time_ratio")
        if spec.stroke and crank >= frame:
            raise spec.refuse(
                "stroke", "needs a lever that rocks, and so a crank shorter than the frame. Leave it out."
            )
        lever = spec.stroke * frame / (2 * crank) if spec.stroke else lever
    spare = max(_SPARE * crank, 0.4)
    if abs(frame - crank) < spare and not offset and not spec.input_range:
        key, value = ("time_ratio", spec.time_ratio) if spec.time_ratio else ("frame.length", frame)
        touch = "a change point" if abs(frame - crank) < 1e-9 else "next to a change point"
        cure = (
            "1.5"
            if spec.time_ratio
            else at_least_text(1.5 * crank)
            if 1.5 * crank < MAX_LENGTH
            else at_most_text(crank / 2)
        )
        raise SpecError(f"takes the block through the lever's pivot ({touch}). Use {cure}.", key, value)
    if lever and crank < frame and lever < (least := frame + crank + spare) and not offset:
        if spec.stroke:
            cure = at_least_text(spec.stroke * least / lever * 1.001)
            raise spec.refuse("stroke", f"makes the lever end inside its own slot. Use at least {cure}.")
        raise SpecError(
            f"ends inside its own slot. Use at least {at_least_text(least * 1.001)}.", "lever.length", lever
        )
    return frame, crank, lever
