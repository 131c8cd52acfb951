"""Keys that do not go together, and the values that a refusal may suggest."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np

from geomgen.errors import InfeasibleGeometry, SpecError
from geomgen.geometry.lands import OVERHANG
from geomgen.geometry.undercut import TANGLED
from geomgen.mechanisms.rolling.bodies import STOCK_BALLS
from geomgen.mechanisms.rolling.kinematics import Scheme
from geomgen.mechanisms.rolling.laws import check_curve
from geomgen.mechanisms.rolling.specs import MOST_CLEARANCE, Cam, RollingReducer, TrackKeys
from geomgen.mechanisms.rolling.stage import ORDERS
from geomgen.model.advice import Keys, Outcome, refusal
from geomgen.model.legacy import at_most_text
from geomgen.model.spec import within

MOST_STAGES = 4
_TRIES = 4
"""Choices of size whose walls are worked out, before the spec is refused."""


def check_track_keys(spec: TrackKeys) -> None:
    check_curve(spec, spec.surface)
    if spec.surface != "cone":
        spec.forbid("cone_angle", 'has no effect without surface = "cone"')
    if spec.roller_diameter:
        spec.forbid("ball_diameter groove_radius", "has no effect with rollers")


def check_reducer_keys(spec: RollingReducer) -> None:
    check_track_keys(spec)
    if spec.radius is None and spec.outside_diameter is None:
        raise SpecError("is missing. Give it, such as 35, or give outside_diameter and it will follow.", "radius")
    cams = {"inner_cam": spec.inner_cam, "outer_cam": spec.outer_cam}
    for name, cam in cams.items():
        with within(name, Cam):
            check_curve(cam, spec.surface)
            if (
                cam.curve or spec.curve or "triangle" * any(c.curve == "triangle" for c in cams.values())
            ) != "triangle":
                cam.forbid("blend", 'has no effect without curve = "triangle"')
    if "triangle" not in (spec.curve, spec.inner_cam.curve, spec.outer_cam.curve):
        spec.forbid("blend", 'has no effect without curve = "triangle"')
    if all(cam.curve or cam.points for cam in cams.values()):
        spec.forbid("curve points", "has no effect, as each cam has a curve of its own")
    if all(cam.amplitude or cam.points for cam in cams.values()):
        spec.forbid("amplitude", "has no effect, as each cam has its own")
    if not spec.torque:
        spec.forbid("allowable_contact_stress allowable_bending_stress", "has no effect without `torque`")
    _check_body(spec)
    _check_layout(spec)


def _check_body(spec: RollingReducer) -> None:
    if not spec.roller_diameter:
        spec.forbid("roller_length step_diameter", "has no effect without `roller_diameter`")
    elif spec.step_diameter and not 0.3 <= spec.step_diameter / spec.roller_diameter <= 0.98:
        advice = at_most_text(0.75 * spec.roller_diameter)
        raise spec.refuse("step_diameter", f"must be 0.3 to 0.98 of roller_diameter. Use {advice}.")
    if spec.layout == "radial":
        spec.forbid("step_diameter groove_radius", "has no effect on the straight walls of a radial drive")


def needs_loading(spec: RollingReducer) -> bool:
    return spec.layout in ("cage_between", "cage_inside") and spec.surface in ("cylinder", "cone")


def _check_layout(spec: RollingReducer) -> None:
    if spec.layout == "radial" and spec.surface != "plane":
        raise spec.refuse("layout", 'needs surface = "plane". Use "cage_between".')
    if (spec.rows or 1) > 1 and spec.layout in ("cage_inside", "cage_outside"):
        raise spec.refuse("rows", "cannot be reached by the face cam of this layout. Use 1.")
    if spec.roller_diameter and spec.surface == "sphere" and spec.layout != "cage_between":
        raise spec.refuse("layout", 'has blind slots, which cannot hold rollers on a sphere. Use "cage_between".')
    if not needs_loading(spec):
        spec.forbid("loading", "has no effect, as the parts close round the balls")
    if spec.loading == "split" and (spec.surface != "cylinder" or spec.roller_diameter or (spec.rows or 1) > 1):
        raise spec.refuse("loading", 'needs one row of balls on a cylinder. Use "hole".')
    if spec.coupled:
        if (spec.surface, spec.layout) != ("cylinder", "cage_between"):
            raise SpecError('needs surface = "cylinder" and layout = "cage_between".', "coupled")
        for key, usual in (("input", "inner_cam"), ("output", "cage")):
            if getattr(spec, key) not in (None, usual):
                raise spec.refuse(key, "has no effect on a coupled drive, whose output is `output_cam`; leave it out.")
    if len(spec.stages or ()) >= MOST_STAGES:
        raise SpecError(f"has too many. Give at most {MOST_STAGES - 1}, which follow the first.", "stages")
    if spec.coupled or spec.stages:
        for name in ("inner_cam", "outer_cam"):
            with within(name, Cam):
                getattr(spec, name).forbid("curve amplitude blend points", "cannot be a cam's own in a compound drive")
        spec.forbid("points", "cannot be used in a compound drive")


def check_in_series(spec: RollingReducer, scheme: Scheme) -> None:
    core = ORDERS[spec.layout][0]
    if scheme.input != core:
        raise SpecError(f'must be the innermost link for stages in series. Use "{core}".', "input", scheme.input)


def remedies(spec: TrackKeys, first: str = "") -> dict[str, Iterable[Any]]:
    """For each size that is given, values on its safe side; the likeliest culprit first."""

    def scaled(value: float, factor: float, low: float, high: float) -> list[float]:
        values = value * factor ** (np.arange(1, 15) ** 1.5)
        return [float(f"{found:.3g}") for found in values if low <= found <= high]

    trials: dict[str, Iterable[Any]] = {}
    if spec.ball_diameter:
        trials["ball_diameter"] = [size for size in STOCK_BALLS[::-1] if size < spec.ball_diameter]
    sizes = (
        ("roller_diameter", 0.93, 0.3, 300), ("amplitude", 0.93, 0.05, 2000), ("groove_depth", 0.93, 0.01, 300),
        ("roller_length", 1.1, 0.3, 900), ("clearance", 0.8, 0, MOST_CLEARANCE), ("radius", 1.06, 2, 2000),
        ("outside_diameter", 1.03, 1, 20_000), ("width", 1.05, 1, 20_000),
    )  # fmt: skip
    for key, *limits in sizes:
        if value := getattr(spec, key, None):
            trials[key] = scaled(value, *limits)
    if spec.roller_diameter and (length := getattr(spec, "roller_length", None)) and length > 2 * spec.roller_diameter:
        trials["roller_length"] = scaled(length, 0.9, 0.3, 900)
    # The safest is to leave a size to be chosen, but for the one that sets the scale and the one that asks for rollers.
    kept = ("radius" if spec.radius else "outside_diameter", "roller_diameter")
    return {key: [*trials[key], *[None] * (key not in kept)] for key in sorted(trials, key=lambda key: key != first)}


def or_resize(
    spec: Keys,
    attempt: Callable[[Keys, int], Outcome],
    sizes: Callable[[InfeasibleGeometry], Mapping[str, Iterable[Any]]],
) -> Outcome:
    """An attempt takes the number of choices of size that it may try. A fault in the walls is slow to find."""
    try:
        return attempt(spec, _TRIES)
    except InfeasibleGeometry as fault:
        some = slice(2, 9, 3) if TANGLED in fault.problem or OVERHANG in fault.problem else slice(None)
        trials = {key: [*values][some] for key, values in sizes(fault).items()}
        raise refusal(spec, lambda other: attempt(other, 1), fault, lambda _: trials) from None
