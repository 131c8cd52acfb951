"""A crank-rocker or a slider-crank from its stroke and time ratio."""

from collections.abc import Callable, Mapping, Sequence
from math import cos, log, pi, radians, sin
from typing import Any, TypeVar

import numpy as np

from geomgen.errors import SpecError
from geomgen.geometry.numbers import Array
from geomgen.mechanisms.linkages.basic import four_bar_chain, leave_out, slider_crank_chain
from geomgen.mechanisms.linkages.keys import SHORTEST
from geomgen.mechanisms.linkages.plane import Plan
from geomgen.mechanisms.linkages.running import Run
from geomgen.mechanisms.linkages.specs import FourBar, SliderCrank
from geomgen.mechanisms.linkages.synthesis.families import Rocking, Sizes, Sliding, worst_transmission
from geomgen.mechanisms.linkages.synthesis.search import least, merit
from geomgen.model.advice import value_of, with_value
from geomgen.model.legacy import at_least_text, at_most_text
from geomgen.model.spec import MAX_LENGTH, Table

Keys = TypeVar("Keys", FourBar, SliderCrank)
Lengths = list[float]


def dead_angle(time_ratio: float) -> float:
    """The angle under which the crank's pivot sees the two ends of the stroke."""
    return pi * (time_ratio - 1) / (time_ratio + 1)


def rocker_of_swing(spec: FourBar, usual_frame: float) -> Plan:
    leave_out(spec, "crank.length input_range", "cannot go with a swing")
    if spec.rocker.length:
        leave_out(spec, "frame.length", "follows from rocker.length and the swing")
    else:
        leave_out(spec, "coupler.length", "needs rocker.length beside it to go with a swing")
    lengths = _solved(spec, _rocker_lengths, "coupler.length")
    if not spec.rocker.length:
        lengths = [length * (spec.frame.length or usual_frame) / lengths[0] for length in lengths]
    refuse_unless_in_range(spec, "rocker.length frame.length", lengths, usual_frame)
    frame, crank, coupler, rocker = lengths
    chain = four_bar_chain((0, frame), crank, coupler, rocker, spec.branch or 1)
    return Plan(chain, error=stroke_error("swing", spec.swing, spec.time_ratio or 1))


def slider_of_stroke(spec: SliderCrank) -> Plan:
    leave_out(spec, "crank.length offset input_range", "cannot go with a stroke")
    crank, rod, offset = _solved(spec, _slider_lengths, "rod.length")
    refuse_unless_in_range(spec, "stroke", [crank, rod])
    chain = slider_crank_chain(crank, rod, offset, spec.branch or 1)
    return Plan(chain, error=stroke_error("stroke", spec.stroke, spec.time_ratio or 1))


def stroke_error(
    key: str, travel: float | None, time_ratio: float | None
) -> Callable[[Run, Mapping[str, Any]], dict[str, Any]]:
    def error(_: Run, results: Mapping[str, Any]) -> dict[str, Any]:
        asked = {"error": (key, travel), "time_ratio_error": ("time_ratio", time_ratio)}
        misses = {name: (results[of] or 0) - wanted for name, (of, wanted) in asked.items() if wanted}
        return {"synthesis": {name: round(abs(miss), 10) for name, miss in misses.items()}}

    return error


def refuse_unless_in_range(spec: Table, scales: str, lengths: Sequence[float], usual: float = 100.0) -> None:
    """All lengths go with the first of the scaling keys that is given; with none, the frame's length is `usual`."""
    if min(lengths) >= SHORTEST and max(lengths) <= MAX_LENGTH:
        return
    key = next((key for key in scales.split() if value_of(spec, key)), "frame.length")
    value, short = value_of(spec, key), min(lengths) < SHORTEST
    limit = (value or usual) * (1.001 * SHORTEST / min(lengths) if short else 0.999 * MAX_LENGTH / max(lengths))
    cure = f"at least {at_least_text(limit)}" if short else f"at most {at_most_text(limit)}"
    raise SpecError(f"gives a link of {min(lengths) if short else max(lengths):.4g} mm. Use {cure}.", key, value)


def _solved(spec: Keys, lengths: Callable[[Keys], Lengths | None], coupler: str) -> Lengths:
    if found := lengths(spec):
        return found
    problem = "gives no linkage whose crank turns fully and has that stroke on one branch"
    free = with_value(spec, coupler, None)
    if found := lengths(free):
        raise SpecError(f"{problem}. Use {found[-2]:.5g}.", coupler, value_of(spec, coupler))
    ratios = (round(1 + ((spec.time_ratio or 1) - 1) * share, 2) for share in (0.8, 0.6, 0.4, 0.2, 0.1, 0))
    ratio = next(ratio for ratio in ratios if ratio == 1 or lengths(with_value(free, "time_ratio", ratio)))
    raise spec.refuse("time_ratio", f"{problem}: the transmission angle falls to 0. Use {ratio:g}.")


def _couplers(chord: float, angle: float, given: float | None, longest: float) -> Array:
    """The logarithms of the lengths to try. Beyond these, the crank is longer than the coupler, or has no length."""
    if given:
        return np.log([given])
    return np.linspace(log(chord / 2), log(min(longest, chord / 2 / max(sin(angle / 2), 1e-9))), 200)


def _crank(chord: float, angle: float, coupler: Array) -> Array:
    return np.sqrt(chord**2 / 4 - (coupler * sin(angle / 2)) ** 2) / cos(angle / 2)


def _rocker_lengths(spec: FourBar) -> Lengths | None:
    rocker, swing, angle = spec.rocker.length or 1.0, radians(spec.swing or 0), dead_angle(spec.time_ratio or 1)
    chord = 2 * rocker * sin(swing / 2)

    def lengths(logarithm: Array, side: Array) -> tuple[Array, Array, Array]:
        coupler = np.exp(logarithm)
        crank = _crank(chord, angle, coupler)
        far, near = coupler + crank, (coupler - crank) * np.exp(1j * angle)
        return abs((far + near) / 2 + np.sign(side) * 0.5j * (near - far) / np.tan(swing / 2)), crank, coupler

    def cost(logarithm: Array, side: Array) -> Array:
        frame, crank, coupler = (length[:, None] for length in lengths(logarithm, side))
        # The two ends may lie on different branches: then the true swing is another.
        ends = np.arccos((frame**2 + rocker**2 - (coupler + crank * [1, -1]) ** 2) / (2 * frame * rocker))
        worst = worst_transmission(Rocking(frame), Sizes(crank, coupler, np.array(rocker)))
        true = (abs(ends[:, :1] - ends[:, 1:] - swing) < 1e-7) & (crank < np.minimum(frame, coupler))
        return -merit(worst * true, frame, crank, coupler, rocker)[:, 0]

    best = least(cost, [_couplers(chord, angle, spec.coupler.length, 10 * rocker), np.array([-1.0, 1])])
    return best and [*(float(length[0]) for length in lengths(*best)), rocker]  # type: ignore[return-value]


def _slider_lengths(spec: SliderCrank) -> Lengths | None:
    stroke, angle = spec.stroke or 0, dead_angle(spec.time_ratio or 1)

    def sizes(logarithm: Array) -> Sizes:
        rod = np.exp(logarithm)[:, None]
        crank = _crank(stroke, angle, rod)
        return Sizes(crank, rod, (rod**2 - crank**2) * sin(angle) / stroke)

    def cost(logarithm: Array) -> Array:
        crank, rod, offset = found = sizes(logarithm)
        true = np.sqrt((rod + crank) ** 2 - offset**2) - np.sqrt((rod - crank) ** 2 - offset**2)
        return -merit(worst_transmission(Sliding(), found) * (abs(true / stroke - 1) < 1e-7), crank, rod)[:, 0]

    best = least(cost, [_couplers(stroke, angle, spec.rod.length, 10 * stroke)])
    return best and [size.item() for size in sizes(*best)]  # type: ignore[return-value]
