"""What is reported about a motion: its figures, its table and its charts."""

from math import ceil, degrees, tau

import numpy as np

from geomgen.geometry.numbers import Array
from geomgen.geometry.position import Output
from geomgen.mechanisms.linkages.cycle import Cycle, JetFunction, find_zeros
from geomgen.mechanisms.linkages.results import MotionResults, StrokeResults, SwingResults
from geomgen.model.mechanism import Chart


def extremes(function: JetFunction, fine_angles: Array) -> tuple[float, float]:
    """Return the least and the greatest value of a function, which may lie between the angles given in radians."""
    sampled = function(fine_angles)
    values = sampled.value
    if np.ptp(values) > 1e-12:
        stationary = find_zeros(lambda at: function(at).first, fine_angles, sampled.first)
        values = np.r_[values, function(stationary).value]
    return float(np.nanmin(values)), float(np.nanmax(values))


def motion_results(cycle: Cycle, output: Output, fine_angles: Array, speed: float) -> MotionResults:
    """Return the stroke or swing, the time ratio, the dead points, and the peaks at an input speed in rpm."""
    dead_points = _dead_points(cycle, output, fine_angles)
    angles = np.r_[dead_points, fine_angles]
    positions = output.function(angles).position
    advance = positions[-1] - positions[len(dead_points)]
    ratio = travel = time_ratio = None
    if cycle.endless and output.turns and abs(advance) > 1:  # The output goes round.
        ratio = cycle.period / tau / round(advance / tau)
    else:
        travel = degrees(np.ptp(positions)) if output.turns else float(np.ptp(positions))
        rise = (angles[positions.argmax()] - angles[positions.argmin()]) % cycle.period
        fast, slow = sorted([rise, cycle.period - rise])
        if cycle.endless and fast:
            time_ratio = slow / fast

    count = len(fine_angles)
    dense_angles = np.interp(np.arange(8 * count - 7) / 8, np.arange(count), fine_angles)
    columns = output.at(np.degrees(dense_angles), speed)
    max_velocity = max_acceleration = None
    # At a limit of the crank's range, the velocity has no bound.
    if abs(columns["first_transfer"][[0, -1]]).max() < 1e3 * np.ptp(positions) / cycle.width:
        max_velocity = float(abs(columns["velocity"]).max())
        max_acceleration = float(abs(columns["acceleration"]).max())
    return MotionResults(
        turns=output.turns,
        travel=travel,
        input_range=[degrees(cycle.start), degrees(cycle.end)],
        ratio=ratio,
        swing_or_stroke=SwingResults(swing=travel) if output.turns else StrokeResults(stroke=travel),
        time_ratio=time_ratio,
        dead_points=np.degrees(dead_points).round(7).tolist(),
        max_velocity=max_velocity,
        max_acceleration=max_acceleration,
    )


def _dead_points(cycle: Cycle, output: Output, fine_angles: Array) -> Array:
    """Return the input angles, in radians, at which the output turns back."""
    angles = fine_angles
    if cycle.endless:  # The search starts one step in, so that a dead point at 0 is found exactly once.
        angles = np.r_[fine_angles[1:-1], fine_angles[:2] + cycle.period]
    slopes = output.function(angles).first
    if cycle.endless:
        slopes[-1] = slopes[0]
    moves = np.maximum(abs(slopes[:-1]), abs(slopes[1:])) > 1e-9
    found = find_zeros(lambda at: output.function(at).first, angles, slopes, moves)
    if cycle.endless:
        return np.sort((found + 1e-9) % cycle.period - 1e-9)
    return found


def table_angles(cycle: Cycle) -> Array:
    """Return the input angles of the CSV files, in degrees: every whole degree, or finer steps in a short cycle."""
    for step in (1, 0.1, 0.01, 0.001):
        if degrees(cycle.width) > 20 * step:
            break
    first = ceil(degrees(cycle.start) / step - 1e-12)
    last = np.floor(degrees(cycle.end) / step + 1e-12)
    return np.arange(first, last + 1) * step


def motion_charts(columns: dict[str, Array], turns: bool, speed: float) -> list[Chart]:
    """Return a chart of each column of the transfer table over the input angle. The speed is in rpm."""
    position_unit, unit = ("deg", "rad") if turns else ("mm", "mm")
    angles = columns["input_angle"]
    charts = []
    for name, title, y_label in (
        ("position", "Position", position_unit),
        ("first_transfer", "First transfer function", f"{unit}/rad"),
        ("second_transfer", "Second transfer function", f"{unit}/rad²"),
        ("velocity", f"Velocity at {speed:g} rpm", f"{unit}/s"),
        ("acceleration", f"Acceleration at {speed:g} rpm", f"{unit}/s²"),
    ):
        charts.append(Chart(title, "input angle, deg", y_label, {"output": angles + 1j * columns[name]}))
    lines = {}
    for name, values in columns.items():
        if name.startswith("transmission_angle"):
            lines[name.replace("_", " ")] = angles + 1j * values
    if lines:
        charts.append(Chart("Transmission angle", "input angle, deg", "deg", lines))
    return charts
