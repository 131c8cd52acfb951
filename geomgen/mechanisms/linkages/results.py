"""The results of all kinds of this family."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Annotated

from geomgen.model.results import INLINE, Result, Results, Unit


@dataclass(frozen=True, kw_only=True)
class CountingResults(Results):
    """What the counting formula gives. It knows the types of the joints, but not their places."""

    common_constraints: Annotated[int, Result("Common constraints")]
    mobility: Annotated[int, Result("Mobility by counting")]
    redundant_constraints: Annotated[int, Result("Redundant constraints by counting")]
    idle_freedoms: Annotated[int, Result("Idle freedoms")]


@dataclass(frozen=True, kw_only=True)
class JointChangeResults(Results):
    """A mix of joint types that keeps the mobility and has fewer redundant constraints."""

    redundant_constraints: Annotated[int, Result("Redundant constraints that remain")]
    common_constraints: Annotated[int, Result("Common constraints that remain in each loop")]
    joints_by_class: Annotated[list[int], Result("Joints that take away 5, 4 and 3 freedoms")]
    placements: Annotated[list[str], Result("New types of the joints")]


@dataclass(frozen=True, kw_only=True)
class ConstraintResults(Results):
    """The mobility and the redundant constraints, by the rank test and by counting."""

    mobility: Annotated[int, Result("Mobility")]
    redundant_constraints: Annotated[int, Result("Redundant constraints")]
    counting: Annotated[CountingResults, Result("Counting")]
    joint_changes: Annotated[list[JointChangeResults], Result("Changes of joints")]


@dataclass(frozen=True, kw_only=True)
class SwingResults(Results):
    """The travel of an output that turns. It is None if the output goes round."""

    swing: Annotated[float | None, Result("Swing", "deg")]


@dataclass(frozen=True, kw_only=True)
class StrokeResults(Results):
    """The travel of an output that slides."""

    stroke: Annotated[float | None, Result("Stroke", "mm")]


def _velocity_unit(results: "MotionResults") -> Unit:
    return "rad/s" if results.turns else "mm/s"


def _acceleration_unit(results: "MotionResults") -> Unit:
    return "rad/s²" if results.turns else "mm/s²"


@dataclass(frozen=True, kw_only=True)
class MotionResults(Results):
    """The motion of the output over one cycle."""

    turns: bool
    travel: float | None
    """The swing in degrees, or the stroke in mm."""
    input_range: Annotated[list[float], Result("Range of the input angle", "deg")]
    ratio: Annotated[float | None, Result("Mean ratio")] = None
    swing_or_stroke: Annotated[SwingResults | StrokeResults, INLINE]
    time_ratio: Annotated[float | None, Result("Time ratio")]
    dead_points: Annotated[list[float], Result("Input angles of the dead points", "deg")]
    max_velocity: Annotated[float | None, Result("Peak velocity of the output", _velocity_unit)]
    max_acceleration: Annotated[float | None, Result("Peak acceleration of the output", _acceleration_unit)]


def _position_unit(results: "SynthesisResults") -> Unit:
    return "deg" if results.angular else "mm"


@dataclass(frozen=True, kw_only=True)
class SynthesisResults(Results):
    """How far the linkage is from the motion that was asked for, and what the synthesis chose."""

    angular: bool
    """Whether the quantity that was asked for is an angle."""
    error: Annotated[float | None, Result("Greatest error", _position_unit)] = None
    time_ratio_error: Annotated[float | None, Result("Error of the time ratio")] = None
    direction_error: Annotated[float | None, Result("Greatest error of the coupler's direction", "deg")] = None
    input_angles: Annotated[list[float] | None, Result("Input angles at the positions", "deg")] = None
    input_offset: Annotated[float | None, Result("Input offset", "deg")] = None
    output_offset: Annotated[float | None, Result("Output offset", _position_unit)] = None
    branch: Annotated[int | None, Result("Assembly branch")] = None


@dataclass(frozen=True, kw_only=True)
class LinkResults(Results):
    """The sizes of one plate. A plate with several slots has a list for each size of slot."""

    pivot: Annotated[list[float] | None, Result("Place of the pivot", "mm")] = None
    point: Annotated[list[float] | None, Result("Place of the coupler point", "mm")] = None
    offset: Annotated[float | None, Result("Offset of the guide", "mm")] = None
    height: Annotated[float | None, Result("Height of the guide", "mm")] = None
    length: Annotated[float | None, Result("Length", "mm")] = None
    layer: Annotated[int | None, Result("Layer")] = None
    slot_length: Annotated[float | list[float] | None, Result("Slot length", "mm")] = None
    slot_width: Annotated[float | list[float] | None, Result("Slot width", "mm")] = None


@dataclass(frozen=True, kw_only=True)
class PlaneResults(Results):
    """The results of any plane linkage."""

    mobility: Annotated[int, Result("Mobility")]
    redundant_constraints: Annotated[int, Result("Redundant constraints")]
    grashof: Annotated[str | None, Result("Grashof class")]
    motion: Annotated[MotionResults, INLINE]
    change_points: Annotated[list[float], Result("Input angles of the change points", "deg")]
    transmission_angle: Annotated[list[float], Result("Range of the transmission angle", "deg")]
    synthesis: Annotated[SynthesisResults | None, Result("Synthesis")] = None
    links: Annotated[Mapping[str, LinkResults], INLINE]
    counting: Annotated[CountingResults, Result("Counting")]
    joint_changes: Annotated[list[JointChangeResults], Result("Changes of joints")]


@dataclass(frozen=True, kw_only=True)
class RSSRResults(Results):
    """The results of the kind `rssr`."""

    mobility: Annotated[int, Result("Mobility")]
    redundant_constraints: Annotated[int, Result("Redundant constraints")]
    motion: Annotated[MotionResults, INLINE]
    change_points: Annotated[list[float], Result("Input angles of the change points", "deg")]
    transmission_angle: Annotated[list[float], Result("Range of the transmission angle", "deg")]
    ball_tilt: Annotated[list[float], Result("Greatest tilt of the crank's and the rocker's stud", "deg")]
    counting: Annotated[CountingResults, Result("Counting")]
    joint_changes: Annotated[list[JointChangeResults], Result("Changes of joints")]


@dataclass(frozen=True, kw_only=True)
class HookeResults(Results):
    """The results of the kind `hooke_joint`."""

    ratio: Annotated[float, Result("Mean ratio")]
    speed_range: Annotated[Sequence[float], Result("Range of output speed over input speed")]
    unevenness: Annotated[float, Result("Angle from the output's greatest lag to its greatest lead", "deg")]
    max_acceleration: Annotated[float, Result("Peak acceleration of the output", "rad/s²")]
    constraints: Annotated[ConstraintResults, INLINE]


@dataclass(frozen=True, kw_only=True)
class MobilityResults(Results):
    """The results of the kind `mobility`."""

    moving_links: Annotated[int, Result("Moving links")]
    joints: Annotated[int, Result("Joints")]
    loops: Annotated[int, Result("Independent loops")]
    constraints: Annotated[ConstraintResults, INLINE]
