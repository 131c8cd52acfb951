"""The chart of the blocking contour: the limits on the profile shifts that a pair could have."""

from collections import defaultdict
from contextlib import suppress

import numpy as np

from geomgen.elements.gears.cutting import CutTeeth
from geomgen.elements.gears.engagement import Engagement, engage
from geomgen.elements.gears.mesh import ADVISED_CONTACT_RATIO
from geomgen.elements.gears.tooth import ADVISED_TIP_THICKNESS
from geomgen.errors import SpecError
from geomgen.geometry.numbers import Array, Plane
from geomgen.mechanisms.gears.pair import NAMES
from geomgen.mechanisms.gears.specs import GearPair
from geomgen.model.advice import with_value
from geomgen.model.mechanism import Chart

GRID_SIZE = 25
"""How many shifts of each gear are tried."""


def blocking_contour(spec: GearPair, engagement: Engagement) -> list[Chart]:
    """Return the chart, whose limits are found by cutting the pair at a grid of shifts. With a rack there is none."""
    if spec.wheel.rack:
        return []
    pinion, wheel = engagement.pinion.gear, engagement.wheel.gear
    if wheel.internal:
        wheel = with_value(wheel, "cutter_teeth", engagement.wheel.keys["cutter_teeth"])
    grid = _shifts_round(pinion.profile_shift)[:, None] + 1j * _shifts_round(wheel.profile_shift)
    margins: dict[str, Array] = defaultdict(lambda: np.full(grid.shape, np.nan))
    for index, shifts in np.ndenumerate(grid):
        gears = {
            "pinion": with_value(pinion, "profile_shift", float(shifts.real)),
            "wheel": with_value(wheel, "profile_shift", float(shifts.imag)),
        }
        with suppress(SpecError):
            for limit, margin in _margins(engage(gears, [NAMES])[0]).items():
                margins[limit][index] = margin
    lines = {}
    for limit, values in margins.items():
        line = _zero_line(grid, values)
        if len(line):
            lines[limit] = line
    lines["design"] = np.array([complex(pinion.profile_shift, wheel.profile_shift)])
    labels = "Pinion's profile shift, modules", "Wheel's profile shift, modules"
    return [Chart("Blocking contour", *labels, lines, true_shape=True)]


def _shifts_round(shift: float) -> Array:
    return np.linspace(min(shift - 0.25, -1), max(shift + 0.25, 2), GRID_SIZE)


def _margins(engagement: Engagement) -> dict[str, float]:
    """Return a number for each limit, by its label. It is positive on the good side."""
    margins = {}
    for ratio in (1, ADVISED_CONTACT_RATIO):
        margins[f"contact ratio {ratio:g}"] = engagement.contact_ratio - ratio
    overrun_by_mate = {"pinion": engagement.wheel_tip_overrun, "wheel": engagement.pinion_tip_overrun}
    for name, cut in engagement.cuts.items():
        thickness = _unshortened_tip_thickness(cut) / cut.tooth.module
        margins[f"{name} tip {ADVISED_TIP_THICKNESS} modules thick"] = thickness - ADVISED_TIP_THICKNESS
        margins[f"tips reach the {name}'s fillet"] = 1e-9 - overrun_by_mate[name]
        if cut.min_shift is not None:
            margins[f"{name} undercut"] = cut.gear.profile_shift - cut.min_shift
    if engagement.wheel.gear.internal:
        margins["tips collide"] = engagement.meshing.tip_lead(engagement.pinion.tooth.tip, engagement.wheel.tooth.tip)
    return margins


def _unshortened_tip_thickness(cut: CutTeeth) -> float:
    """Return the thickness in mm that an external tip had before it was shortened, or that a ring's tip has."""
    flank, tip = cut.tooth.flank, cut.tooth.tip
    if flank.sense > 0:
        tip = max(cut.blank_tip, tip)
    return flank.thickness(flank.half_width(flank.roll(tip)), tip)


def _zero_line(grid: Plane, field: Array) -> Plane:
    """Return where a field changes its sign: one piece across each triangle of the grid, with NaN after each piece."""

    def triangles(values: Array | Plane) -> Plane:
        a, b, c, d = values[:-1, :-1], values[1:, :-1], values[1:, 1:], values[:-1, 1:]
        return np.stack([a, b, c, a, c, d], -1).reshape(-1, 3).astype(complex)

    corners, values = triangles(grid), triangles(field).real
    known = np.isfinite(values).all(1)
    corners, values = corners[known], values[known]
    next_corners, next_values = np.roll(corners, 1, 1), np.roll(values, 1, 1)
    crossed = (values >= 0) != (next_values >= 0)
    fraction = values[crossed] / (values - next_values)[crossed]
    ends = (corners[crossed] + fraction * (next_corners - corners)[crossed]).reshape(-1, 2)
    return np.c_[ends, np.full(len(ends), complex(np.nan, np.nan))].ravel()
