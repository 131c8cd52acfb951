"""The values to try when the teeth of a gear cannot be made. `geomgen.model.advice` tries them."""

from typing import Any

from geomgen.elements.gears.keys import GearTable, RackTable
from geomgen.model.advice import nearest_first
from geomgen.problems import round_down


def gear_remedies(spec: GearTable | RackTable) -> dict[str, list[Any]]:
    """Return the values to try for each key of one gear or rack, the mildest first and the safest last."""
    trials: dict[str, list[Any]] = {}
    for key in ("backlash", "crowning", "tip_relief"):
        if amount := getattr(spec, key):
            trials[key] = [round_down(amount / 2**power) for power in range(1, 9)] + [0]
    if spec.tip_relief and spec.tip_relief_depth:  # Without a relief, its depth would be refused.
        trials["tip_relief"] = list(filter(None, trials["tip_relief"]))
    for key, usual in (("addendum", 1), ("root_radius", 0), ("dedendum", 1.25)):
        if spec.given(key):
            trials[key] = [*nearest_first(getattr(spec, key), 0.05, 0.7 * usual, max(usual, 0.4)), usual]
    if isinstance(spec, GearTable):
        if spec.cutter_shift is not None:
            trials["cutter_shift"] = [min(spec.profile_shift, 0), None]
        if spec.cutter_teeth:
            counts = nearest_first(spec.cutter_teeth, 1, 5, min(spec.teeth - 1, 60))
            trials["cutter_teeth"] = [*map(int, counts), None]
        trials["profile_shift"] = [*nearest_first(spec.profile_shift, 0.1, -0.5, 1.2), 0]
        largest_step = 64 if spec.internal else 32
        trials["teeth"] = [spec.teeth + step for step in (1, 2, 4, 8, 16, largest_step)]
    trials["pressure_angle"] = [20]
    return trials
