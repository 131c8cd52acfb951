"""From the keys `motion` or `lifts` to a program."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from math import radians
from typing import Any

import numpy as np

from geomgen.errors import SpecError
from geomgen.mechanisms.cams.laws import RAMP, Piece, law_pieces
from geomgen.mechanisms.cams.program import Program
from geomgen.mechanisms.cams.specs import SHORTEST_SEGMENT, CamKeys, Segment
from geomgen.model.spec import MAX_LENGTH
from geomgen.problems import format_value

_SLACK = 1e-6
"""By which angles and lifts may miss their totals."""
LEAST_STROKE = 0.001
WIDEST_SWING = 120


@dataclass(frozen=True)
class Motion:
    program: Program
    swinging: bool
    results: dict[str, Any] = field(default_factory=dict)
    warnings: Sequence[str] = ()

    @property
    def unit(self) -> float:
        """Of lifts in specs and results, in the program's own units."""
        return radians(1) if self.swinging else 1.0


def read_motion(spec: CamKeys, swinging: bool, pitch: float | None = None) -> Motion:
    """An indexer gives the `pitch` of its rollers, in degrees: its lifts may total any whole number of those."""
    unit, key = radians(1) if swinging else 1.0, "motion" if spec.lifts is None else "lifts"
    if spec.lifts is None:
        spec.forbid("smoothing", "has no effect without `lifts`")
        motion = Motion(_from_segments(spec.motion or [], unit, pitch), swinging)
    elif spec.motion is not None:
        raise SpecError("and `motion` both give the follower's motion. Keep one.", "lifts")
    else:
        from geomgen.mechanisms.cams.measured import fit_lifts

        program, results, warnings = fit_lifts(spec.lifts, spec.smoothing, unit, pitch)
        motion = Motion(program, swinging, results, warnings)
    stroke, most = motion.program.stroke / unit, 360 if pitch else WIDEST_SWING if swinging else MAX_LENGTH
    if stroke < LEAST_STROKE * (1 - _SLACK):
        raise SpecError("never moves the follower. Give it a rise and a return, such as lifts of 10 and -10.", key)
    if stroke > most + _SLACK:
        raise SpecError(f"moves the follower by {stroke:g}{'°' * swinging}. Keep its stroke within {most}.", key)
    return motion


def _from_segments(segments: Sequence[Segment], unit: float, pitch: float | None) -> Program:
    if not segments:
        raise SpecError("is missing. Write [[motion]] for each segment, with its law, angle and lift.", "motion")
    for number, segment in enumerate(segments, 1):
        _check_segment(segment, f"motion[{number}]")
    angles, lifts = np.array([[segment.angle, segment.lift or 0] for segment in segments]).T
    _check_angles(angles.tolist())
    advance = round(lifts.sum() / pitch) * pitch if pitch else 0
    if lifts.any():
        last = int(np.flatnonzero(lifts)[-1])
        lifts[last] = _closing_lift(lifts.tolist(), last, advance, pitch)
    pieces: list[Piece] = []
    angles *= 360 / angles.sum()
    for segment, angle, lift, base in zip(segments, angles, lifts, lifts.cumsum() - lifts, strict=True):
        law = law_pieces(segment.law, segment.ramp or RAMP)
        pieces += [piece.scaled(radians(angle), lift * unit, base * unit) for piece in law]
    return Program.of(pieces, advance * unit)


def _check_segment(segment: Segment, name: str) -> None:
    if segment.law == "dwell" and segment.lift:
        raise SpecError("contradicts a dwell; leave it out, or use another law.", f"{name}.lift", segment.lift)
    if segment.law != "dwell" and abs(segment.lift or 0) < LEAST_STROKE:
        problem = "is missing" if segment.lift is None else "moves nothing"
        raise SpecError(f'{problem}. Give a lift such as 10, or use law = "dwell".', f"{name}.lift", segment.lift)
    if segment.ramp and segment.law != "sine_cruise":
        raise SpecError('has no effect but with law = "sine_cruise"; leave it out.', f"{name}.ramp", segment.ramp)


def _check_angles(angles: list[float]) -> None:
    excess = sum(angles) - 360
    if abs(excess) > _SLACK:
        problem = (
            f"has angles that total {sum(angles):.10g}°, {abs(excess):.6g}° {'over' if excess > 0 else 'short of'}"
        )
        able = [index for index, angle in enumerate(angles) if angle - excess >= SHORTEST_SEGMENT]
        cure = (
            f"Use motion[{able[-1] + 1}].angle = {format_value(angles[able[-1]] - excess)}"
            if able
            else "Shorten several"
        )
        raise SpecError(f"{problem} 360°. {cure}.", "motion")


def _closing_lift(lifts: list[float], last: int, advance: float, pitch: float | None) -> float:
    """The lift with which the last segment that moves ends the turn exactly."""
    excess = sum(lifts) - advance
    if abs(excess) <= _SLACK:
        return lifts[last] - excess
    if pitch and abs(lifts[last] - excess) < LEAST_STROKE:
        excess -= np.sign(lifts[last]) * pitch
    able = [index for index, lift in enumerate(lifts) if lift and abs(lift - excess) >= LEAST_STROKE]
    goal = f"a whole number of the rollers' pitches of {pitch:.10g}°" if pitch else "0"
    cure = f"Use motion[{able[-1] + 1}].lift = {format_value(lifts[able[-1]] - excess)}" if able else "Add a return"
    raise SpecError(f"has lifts that total {sum(lifts):.10g}, not {goal}. {cure}.", "motion")
