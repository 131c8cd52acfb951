"""The crank and the slotted lever of the kinds `slotted_link` and `shaper`. Lengths are in mm."""

from math import sin
from typing import NamedTuple

from geomgen.errors import SpecError
from geomgen.mechanisms.linkages.chain import CRANK, FRAME, Group, Point
from geomgen.mechanisms.linkages.named_chains import DEFAULT_FRAME_LENGTH, refuse_given, required_lengths
from geomgen.mechanisms.linkages.specs import LeverKeys
from geomgen.mechanisms.linkages.synthesis.stroke import dead_center_angle, refuse_extreme_lengths
from geomgen.model.spec import MAX_LENGTH
from geomgen.problems import at_least, at_most, leave_out, use

MIN_TIME_RATIO = 1.02
_MIN_PIN_DISTANCE = 0.15
"""The least distance between the block's pin and any other pin on the lever, in crank lengths."""


class LeverLengths(NamedTuple):
    """The distance between the pivots, and the lengths of the crank and the lever."""

    frame: float
    crank: float
    lever: float | None
    """None if the lever is just long enough for its slot."""


def lever_points(frame: float, crank: float, lever: float | None) -> dict[str, Point]:
    """Return the crank's pivot A and its pin B, the lever's pivot D and, if the lever has a length, its end C."""
    points = {"A": Point(FRAME, 1j * frame), "B": Point(CRANK, crank), "D": Point(FRAME, 0)}
    if lever:
        # A lever that turns fully has its end on the side opposite to the slot.
        points["C"] = Point("lever", lever if crank < frame else -lever)
    return points


def lever_group(offset: float) -> Group:
    """Return the lever and its block. The slot passes the pivot at an offset."""
    return Group("RPR", ("D", "B"), ("lever", "block"), "slot", (offset,), 1, ("offset",))


def lever_lengths(spec: LeverKeys, offset: float = 0) -> LeverLengths:
    """Return the lengths that the spec gives, or those that follow from its stroke and time ratio."""
    if spec.stroke or spec.time_ratio:
        refuse_given(spec, "input_range", "would cut short the stroke that is asked for")
    if spec.stroke:
        refuse_given(spec, "lever.length", "follows from the stroke")
    lengths = _lengths_for_time_ratio(spec, spec.time_ratio) if spec.time_ratio else _given_lengths(spec)
    if not offset:
        min_distance = max(_MIN_PIN_DISTANCE * lengths.crank, 0.4)
        _refuse_block_on_pivot(spec, lengths, min_distance)
        _refuse_short_lever(spec, lengths, min_distance)
    return lengths


def _lengths_for_time_ratio(spec: LeverKeys, time_ratio: float) -> LeverLengths:
    if time_ratio < MIN_TIME_RATIO:
        fix = at_least("time_ratio", MIN_TIME_RATIO)
        raise spec.refuse("time_ratio", "would leave the lever almost no swing.", fix, code="swing_too_small")
    sine = sin(dead_center_angle(time_ratio) / 2)  # This is of half the swing, and equals crank / frame.
    lever = spec.stroke / (2 * sine) if spec.stroke else spec.lever.length
    if spec.frame.length:
        refuse_given(spec, "crank.length", "follows from frame.length and the time ratio")
        frame = spec.frame.length
    elif spec.crank.length:
        frame = spec.crank.length / sine
    elif lever:
        frame = lever / (1 + 2 * sine)
    else:
        frame = DEFAULT_FRAME_LENGTH
    crank = frame * sine
    refuse_extreme_lengths(spec, "frame.length crank.length stroke lever.length", [frame, crank, lever or frame])
    return LeverLengths(frame, crank, lever)


def _given_lengths(spec: LeverKeys) -> LeverLengths:
    frame, crank = required_lengths(spec, {"frame": 60, "crank": 30}, "time_ratio")
    if not spec.stroke:
        return LeverLengths(frame, crank, spec.lever.length)
    if crank >= frame:
        problem = "needs a lever that rocks, so the crank must be shorter than the frame."
        raise spec.refuse("stroke", problem, leave_out("stroke"), code="lever_turns_fully")
    return LeverLengths(frame, crank, spec.stroke * frame / (2 * crank))


def _refuse_block_on_pivot(spec: LeverKeys, lengths: LeverLengths, min_distance: float) -> None:
    frame, crank, _ = lengths
    if abs(frame - crank) >= min_distance or spec.input_range:
        return
    where = "a change point" if abs(frame - crank) < 1e-9 else "next to a change point"
    problem = f"takes the block through the lever's pivot, which is {where}."
    if spec.time_ratio:
        raise spec.refuse("time_ratio", problem, use("time_ratio", 1.5), code="block_meets_pivot")
    fix = at_least("frame.length", 1.5 * crank) if 1.5 * crank < MAX_LENGTH else at_most("frame.length", crank / 2)
    raise SpecError(problem, "frame.length", frame, code="block_meets_pivot", fixes=[fix])


def _refuse_short_lever(spec: LeverKeys, lengths: LeverLengths, min_distance: float) -> None:
    frame, crank, lever = lengths
    min_lever = frame + crank + min_distance
    if not lever or crank >= frame or lever >= min_lever:
        return
    if spec.stroke:
        fix = at_least("stroke", spec.stroke * min_lever / lever * 1.001)
        raise spec.refuse("stroke", "makes the lever end inside its own slot.", fix, code="lever_too_short")
    fix = at_least("lever.length", min_lever * 1.001)
    raise SpecError("ends inside its own slot.", "lever.length", lever, code="lever_too_short", fixes=[fix])
