"""The plots of a mesh: its specific sliding, and the profile shifts that it could have."""

from collections import defaultdict
from contextlib import suppress

import numpy as np

from geomgen.errors import SpecError
from geomgen.geometry.numbers import Array, Plane
from geomgen.mechanisms.gears.engagement import Engagement, engage
from geomgen.mechanisms.gears.specs import Gear, GearPair
from geomgen.mechanisms.gears.tooth import SOUND_TIP
from geomgen.model.advice import with_value
from geomgen.model.mechanism import Chart

STEEPEST_SLIDING = -10
"""Sliding grows without bound toward a base circle; the plot ends here."""
GRID = 25


def sliding_chart(engagement: Engagement) -> Chart:
    meshing = engagement.meshing
    rolls = np.linspace(*engagement.path, 81)
    from_pitch_point = rolls - meshing.pitch_rolls[0]
    sliding = np.array([meshing.specific_sliding(roll, roll) for roll in rolls.tolist()]).T
    lines = {
        name: (from_pitch_point + 1j * values)[values > STEEPEST_SLIDING]
        for name, values in zip(engagement.names, sliding, strict=True)
    }
    title = f"Specific sliding of {' and '.join(engagement.names)}"
    return Chart(title, "Path of contact from the pitch point, mm", "Specific sliding", lines)


def blocking_contour(spec: GearPair, engagement: Engagement) -> list[Chart]:
    """Each limit, found by cutting the pair at a grid of shifts. A rack has no shift, and so no contour."""
    pinion, wheel = engagement.pinion.spec, engagement.wheel.spec
    if not (isinstance(pinion, Gear) and isinstance(wheel, Gear)):
        return []
    spec = with_value(spec, "center_distance", None)
    if wheel.internal:
        spec = with_value(spec, "wheel.cutter_teeth", engagement.wheel.keys["cutter_teeth"])
    across, up = (
        np.linspace(min(gear.profile_shift - 0.25, -1), max(gear.profile_shift + 0.25, 2), GRID)
        for gear in (pinion, wheel)
    )
    fields: dict[str, Array] = defaultdict(lambda: np.full((GRID, GRID), np.nan))
    for i, j in np.ndindex(GRID, GRID):
        with suppress(SpecError):
            trial = with_value(
                with_value(spec, "pinion.profile_shift", across[i].item()), "wheel.profile_shift", up[j].item()
            )
            for limit, margin in _margins(engage(trial)).items():
                fields[limit][i, j] = margin
    grid = across[:, None] + 1j * up
    lines = {limit: line for limit, field in fields.items() if len(line := _zero_line(grid, field))}
    lines["design"] = np.array([complex(pinion.profile_shift, wheel.profile_shift)])
    return [Chart("Blocking contour", "Pinion's profile shift", "Wheel's profile shift", lines, true_shape=True)]


def _margins(engagement: Engagement) -> dict[str, float]:
    """Positive on the good side of each limit."""
    margins = {f"contact ratio {least:g}": engagement.contact_ratio - least for least in (1, 1.2)}
    for name, cut, reach in (
        ("pinion", engagement.pinion, engagement.wheel_tip_reach),
        ("wheel", engagement.wheel, engagement.pinion_tip_reach),
    ):
        tooth = cut.tooth
        # A pointed tip has been cut back to a sound one: judge the tip that it would have had.
        tip = max(cut.blank_tip, tooth.tip) if tooth.flank.sense > 0 else tooth.tip
        thickness = tooth.flank.thickness(tooth.flank.half_width(tooth.flank.roll(tip)), tip)
        margins[f"{name} tip {SOUND_TIP} modules thick"] = thickness / tooth.module - SOUND_TIP
        margins[f"tips reach the {name}'s fillet"] = 1e-9 - reach
        if isinstance(cut.spec, Gear) and cut.least_shift is not None:
            margins[f"{name} undercut"] = cut.spec.profile_shift - cut.least_shift
    if engagement.meshing.wheel.sense < 0:
        margins["tips collide"] = engagement.meshing.tip_lead(engagement.pinion.tooth.tip, engagement.wheel.tooth.tip)
    return margins


def _zero_line(grid: Plane, field: Array) -> Plane:
    """Where a field changes sign: a piece across each triangle of the grid, and NaN after each piece."""

    def triangles(values: Array | Plane) -> Plane:
        a, b, c, d = values[:-1, :-1], values[1:, :-1], values[1:, 1:], values[:-1, 1:]
        return np.stack([a, b, c, a, c, d], -1).reshape(-1, 3).astype(complex)

    corners, values = triangles(grid), triangles(field).real
    known = np.isfinite(values).all(1)
    corners, values = corners[known], values[known]
    next_corners, next_values = np.roll(corners, 1, 1), np.roll(values, 1, 1)
    crossed = (values >= 0) != (next_values >= 0)
    share = values[crossed] / (values - next_values)[crossed]
    ends = (corners[crossed] + share * (next_corners - corners)[crossed]).reshape(-1, 2)
    return np.c_[ends, np.full(len(ends), complex(np.nan, np.nan))].ravel()
