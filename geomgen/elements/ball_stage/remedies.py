"""The values that a refusal tries when a track or a stage has no feasible geometry."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

from geomgen.elements.ball_stage.keys import (
    MAX_BODY_DIAMETER,
    MAX_CLEARANCE,
    MAX_RADIUS,
    MIN_AMPLITUDE,
    MIN_BODY_DIAMETER,
    MIN_RADIUS,
    BallStageKeys,
    TrackKeys,
)
from geomgen.errors import InfeasibleGeometry
from geomgen.model.advice import Keys, Outcome, refusal
from geomgen.model.spec import MAX_LENGTH
from geomgen.problems import round_down
from geomgen.standards.balls import BALL_DIAMETERS

Trials = dict[str, list[Any]]
"""For each key, the values to try, with the safest last. None leaves the key out. The likeliest key comes first."""

MAX_CANDIDATES = 4
"""How many choices of size have their walls made, before the spec is refused."""
_SLOW_FAULTS = ("track_tangled", "track_overhangs")
"""These faults show only when the walls are made, so few values are tried for them."""
_SCALINGS = {
    "roller_diameter": (0.93, MIN_BODY_DIAMETER, MAX_BODY_DIAMETER),
    "amplitude": (0.93, MIN_AMPLITUDE, MAX_RADIUS),
    "groove_depth": (0.93, 0.01, 300),
    "roller_length": (1.1, 0.3, 900),
    "clearance": (0.8, 0, MAX_CLEARANCE),
    "radius": (1.06, MIN_RADIUS, MAX_RADIUS),
    "outside_diameter": (1.03, 1, MAX_LENGTH),
    "width": (1.05, 1, MAX_LENGTH),
}
"""For each size: the factor of one step toward its safe side, and its least and greatest value."""
_LIKELIEST_KEYS = {
    "groove_breaks_through": "outside_diameter",
    "no_rim_for_bolts": "outside_diameter",
    "groove_breaks_out_of_end": "width",
    "groove_over_pole": "amplitude",
    "groove_over_apex": "amplitude",
    "groove_reaches_axis": "amplitude",
    "arcs_too_high": "amplitude",
    "no_room_for_cage": "amplitude",
}
"""By the code of a fault, the key that is tried first."""


def or_resize(
    spec: Keys,
    attempt: Callable[[Keys, int], Outcome],
    remedies: Callable[[InfeasibleGeometry], Mapping[str, Iterable[Any]]],
) -> Outcome:
    """Return the outcome of an attempt. If its geometry is infeasible, raise a refusal with a fix.

    The attempt takes a spec and the number of candidate sizes that it may try. `remedies` takes the fault.
    """
    try:
        return attempt(spec, MAX_CANDIDATES)
    except InfeasibleGeometry as fault:
        trials = {key: list(values) for key, values in remedies(fault).items()}
        if fault.code in _SLOW_FAULTS:
            trials = {key: values[2:9:3] for key, values in trials.items()}
        raise refusal(spec, lambda trial: attempt(trial, 1), fault, lambda _: trials) from None


def track_remedies(keys: TrackKeys, fault: InfeasibleGeometry, first: str = "") -> Trials:
    """Return safer values for each size that is given. `first` is the key to begin with if the fault suggests none."""
    trials: Trials = {}
    if keys.ball_diameter:
        trials["ball_diameter"] = [size for size in reversed(BALL_DIAMETERS) if size < keys.ball_diameter]
    for key, (factor, low, high) in _SCALINGS.items():
        value = getattr(keys, key, None)
        if not value:
            continue
        if key == "roller_length" and value > 2 * (keys.roller_diameter or 0):
            factor = 0.9
        trials[key] = _scaled_values(value, factor, low, high)
    # It is safest to let a size be chosen. But one key must set the scale, and one asks for rollers.
    scale_key = "radius" if keys.radius else "outside_diameter"
    for key, values in trials.items():
        if key not in (scale_key, "roller_diameter"):
            values.append(None)
    first = _LIKELIEST_KEYS.get(fault.code, first)
    if first in trials:
        return {first: trials[first]} | trials
    return trials


def stage_remedies(keys: BallStageKeys, fault: InfeasibleGeometry) -> Trials:
    """Return the values to try for a fault in a stage, by the keys of the stage's own table."""
    trials = track_remedies(keys, fault)
    if fault.code == "dead_point":
        if keys.layout in ("cage_between", "radial"):
            return {"rows": [2], **trials, "loading": ["hole"]}
        return {"ratio": [5.0, 0.2, -5.0, 1.25], "outer_periods": list(range(4, 40))}
    if fault.code == "bolt_hole_cuts_plug":
        body_diameter = keys.ball_diameter or keys.roller_diameter or BALL_DIAMETERS[0]
        bolts: Trials = {"outer_cam.holes": [5, 7, 4], "outer_cam.hole_diameter": [round_down(0.75 * body_diameter)]}
        trials = bolts | trials
    for name, cam in keys.cams.items():
        if cam.amplitude:
            trials[f"{name}.amplitude"] = [round(cam.amplitude * fraction, 2) for fraction in (0.8, 0.6, 0.4, 0.2)]
    if fault.code == "no_room_for_cage" and keys.ball_diameter:
        trials["ball_diameter"] = [size for size in BALL_DIAMETERS if size > keys.ball_diameter]
    return trials


def _scaled_values(value: float, factor: float, low: float, high: float) -> list[Any]:
    """Return round values that move away from a value in growing steps, and stay between two limits."""
    values = []
    for step in range(1, 15):
        scaled = value * factor ** (step**1.5)
        if low <= scaled <= high:
            values.append(float(f"{scaled:.3g}"))
    return values
