"""What the searches for teeth share: how near to the ratio is near enough, and how few teeth are enough."""

from math import ceil, sin

from geomgen.elements.hubs import HubKeys, keyway_size
from geomgen.mechanisms.gears.bodies import EXTERNAL_RIM
from geomgen.mechanisms.gears.cutting import basic_rack
from geomgen.mechanisms.gears.specs import CommonKeys, DriveKeys, ToothKeys
from geomgen.problems import format_value

EXACT = 1e-9
ROUNDED = 1e-5
"""A ratio that was typed with five or six digits is this near to the one that was meant."""
NEAR = 1e-3
FEWEST_FOUND = 10


def tolerances(spec: DriveKeys) -> list[float]:
    """The relative errors to allow, in the order in which to try them."""
    return [EXACT, ROUNDED, NEAR] if spec.ratio_tolerance is None else [max(spec.ratio_tolerance / 100, EXACT)]


def check_ratio_keys(spec: DriveKeys) -> None:
    if spec.ratio is None:
        spec.forbid("ratio_tolerance least_teeth", "has no effect without `ratio`")
    elif abs(spec.ratio) < 1e-6:
        raise spec.refuse("ratio", "would never let the input turn. Use a number such as 5.")


def ratio_warnings(spec: DriveKeys, ratio: float) -> list[str]:
    """A positive ratio may have been meant as a mere size; a negative one was not."""
    if spec.ratio is None:
        return []
    error = abs(abs(ratio / spec.ratio) - 1)
    if error > tolerances(spec)[-1] * (1 + 1e-9) or spec.ratio < 0 < ratio:
        raise spec.refuse("ratio", f"is not what these teeth give. Use {format_value(ratio)}.")
    warnings = [f"the output turns against the input: the ratio is {ratio:.6g}."] if ratio < 0 < spec.ratio else []
    if error > (EXACT if spec.ratio.is_integer() else ROUNDED) and spec.ratio_tolerance is None:
        warnings.append(f"the ratio is {ratio:.7g}, {100 * error:.2g}% off: no teeth were found that give it exactly.")
    return warnings


def least_teeth(spec: DriveKeys, common: CommonKeys, own: ToothKeys | None) -> int:
    """The fewest that the rack does not undercut, and that leave a sound rim round the gear's bore, hub and holes."""
    rack = basic_rack(common)
    straight = common.dedendum - common.root_radius * (1 - sin(rack.pressure_angle))
    clean = 2 * straight * rack.module / rack.transverse_module / sin(rack.transverse_angle) ** 2
    least = spec.least_teeth or min(max(ceil(clean - 0.01), FEWEST_FOUND), 40)
    if not isinstance(own, HubKeys):
        return least
    rim = EXTERNAL_RIM * (common.addendum + common.dedendum) * rack.module
    bore = own.bore / 2 + 1.2 * (keyway_size(own, own.bore) or (0, 0))[1] + rim if own.bore else 0
    holes = (own.hole_circle + (own.hole_diameter or 0)) / 2 + rim if own.hole_circle else 0
    root = max(bore, holes, (own.hub_diameter or 0) / 2 + rack.module / 4)
    return max(least, ceil(2 * (root + common.dedendum * rack.module) / rack.transverse_module))
