"""What is reported of a motion: its figures, its table and its charts."""

from math import ceil, degrees, tau
from typing import Any

import numpy as np

from geomgen.geometry.numbers import Array
from geomgen.geometry.position import Output
from geomgen.mechanisms.linkages.cycle import Cycle, Function, zeros
from geomgen.model.mechanism import Chart


def extremes(function: Function, fine: Array) -> tuple[float, float]:
    sampled = function(fine)
    values = sampled.value
    if np.ptp(values) > 1e-12:
        values = np.r_[values, function(zeros(lambda at: function(at).first, fine, sampled.first)).value]
    return float(np.nanmin(values)), float(np.nanmax(values))


def transmission_range(cosine: Function, fine: Array) -> list[float]:
    return [*np.degrees(np.arccos(np.clip(extremes(cosine, fine)[::-1], -1, 1)))]


def motion_results(cycle: Cycle, output: Output, fine: Array, speed: float) -> dict[str, Any]:
    """Stroke or swing, time ratio, dead points, and the peaks of velocity and acceleration."""
    around = np.r_[fine[:-1], fine[:2] + cycle.period][1:] if cycle.endless else fine
    slopes = output.function(around).first
    slopes[-1] = slopes[0] if cycle.endless else slopes[-1]
    moving = np.maximum(abs(slopes[:-1]), abs(slopes[1:])) > 1e-9
    dead = zeros(lambda at: output.function(at).first, around, slopes, moving)
    dead = np.sort((dead + 1e-9) % cycle.period - 1e-9) if cycle.endless else dead
    candidates = np.r_[dead, fine]
    positions = output.function(candidates).position
    gain = positions[-1] - positions[len(dead)]
    goes_round = cycle.endless and output.turns and abs(gain) > 1
    rising = (candidates[positions.argmax()] - candidates[positions.argmin()]) % cycle.period
    strokes = sorted([rising, cycle.period - rising])
    travel = None if goes_round else degrees(np.ptp(positions)) if output.turns else float(np.ptp(positions))
    dense = np.interp(np.arange(8 * len(fine) - 7) / 8, np.arange(len(fine)), fine)
    columns = output.at(np.degrees(dense), speed)
    bounded = abs(columns["first_transfer"][[0, -1]]).max() < 1e3 * np.ptp(positions) / cycle.width
    return {
        "input_range": [degrees(cycle.start), degrees(cycle.end)],
        **({"ratio": cycle.period / tau / round(gain / tau)} if goes_round else {}),
        "swing" if output.turns else "stroke": travel,
        "time_ratio": strokes[1] / strokes[0] if cycle.endless and not goes_round and strokes[0] else None,
        "dead_points": np.degrees(dead).round(7),
        "max_velocity": abs(columns["velocity"]).max() if bounded else None,
        "max_acceleration": abs(columns["acceleration"]).max() if bounded else None,
    }


def table_angles(cycle: Cycle) -> Array:
    """In degrees: every whole one, or finer in a short cycle."""
    step = next((step for step in (1, 0.1, 0.01) if degrees(cycle.width) > 20 * step), 0.001)
    return np.arange(ceil(degrees(cycle.start) / step - 1e-12), np.floor(degrees(cycle.end) / step + 1e-12) + 1) * step


def motion_charts(columns: dict[str, Array], turns: bool, speed: float) -> list[Chart]:
    unit = "rad" if turns else "mm"
    titles = {
        "position": ("Position", "degrees" if turns else "mm"),
        "first_transfer": ("First transfer function", f"{unit}/rad"),
        "second_transfer": ("Second transfer function", f"{unit}/rad²"),
        "velocity": (f"Velocity at {speed:g} rpm", f"{unit}/s"),
        "acceleration": (f"Acceleration at {speed:g} rpm", f"{unit}/s²"),
    }
    shown = [(title, label, {"output": key}) for key, (title, label) in titles.items()]
    if angles := {key.replace("_", " "): key for key in columns if key.startswith("transmission_angle")}:
        shown.append(("Transmission angle", "degrees", angles))
    return [
        Chart(
            title, "input angle, degrees", label, {n: columns["input_angle"] + 1j * columns[k] for n, k in keys.items()}
        )
        for title, label, keys in shown
    ]
