"""The profile shifts that put a pair at a given center distance."""

from collections.abc import Callable, Mapping
from math import inf
from typing import TypeVar

import numpy as np

from geomgen.elements.gears.cutting import basic_rack
from geomgen.elements.gears.engagement import Engagement, engage, nominal_meshing
from geomgen.elements.gears.keys import MAX_SHIFT, MIN_SHIFT, GearTable, RackTable
from geomgen.elements.gears.meshing import shifts_for_distance
from geomgen.elements.gears.tooth import ADVISED_TIP_THICKNESS
from geomgen.errors import InfeasibleGeometry
from geomgen.geometry.solvers import pattern_search
from geomgen.model.advice import with_value

GearKeys = TypeVar("GearKeys", bound=GearTable | RackTable)

DISTANCE_TOLERANCE = 0.001
"""How closely, in mm, a center distance must agree with profile shifts that are all given."""


def with_shifts(pair: Mapping[str, GearKeys], center_distance: float | None) -> dict[str, GearKeys]:
    """Return a pinion and its wheel with the profile shifts filled in that a center distance in mm needs.

    The two gears are given by the names of their tables, the pinion first. If neither has a shift, the sum is split
    for equal specific sliding, as far as the blocking contour allows.
    """
    pinion, wheel = pair.values()
    assert isinstance(pinion, GearTable)
    if center_distance is None:
        if isinstance(wheel, GearTable) and wheel.internal and not wheel.given("profile_shift"):
            try:
                _engage_pair(pair)
            except InfeasibleGeometry:  # A ring that is shifted as far as its pinion always has a center distance.
                return _shifted(pair, pinion.profile_shift, pinion.profile_shift)
        return dict(pair)
    meshing = nominal_meshing(pinion, wheel)
    if pinion.given("profile_shift") and (wheel.given("profile_shift") or isinstance(wheel, RackTable)):
        check_distance(meshing.center_distance, center_distance)
        return dict(pair)
    rack = basic_rack(pinion)
    if not isinstance(wheel, GearTable):
        return _shifted(pair, (center_distance - meshing.pinion.reference_radius) / rack.module, 0)
    sense = meshing.wheel.sense
    total = shifts_for_distance(rack, wheel.teeth + sense * pinion.teeth, center_distance)

    def split(pinion_shift: float) -> dict[str, GearKeys]:
        return _shifted(pair, pinion_shift, total - sense * pinion_shift)

    if pinion.given("profile_shift"):
        return split(pinion.profile_shift)
    if wheel.given("profile_shift"):
        return split(sense * (total - wheel.profile_shift))
    start = 0.4
    if not wheel.internal:
        start = total * pinion.teeth / (pinion.teeth + wheel.teeth) + 0.25
    return split(_best_pinion_shift(split, start))


def blocking_violation(engagement: Engagement) -> float:
    """Return how far the shifts lie outside the blocking contour, roughly in modules.

    It is 0 if they give no undercut, no thin tip, no interference and no break in contact.
    """
    module = engagement.meshing.pinion.rack.module
    violations = [
        1 - engagement.contact_ratio,
        engagement.pinion_tip_overrun / module,
        engagement.wheel_tip_overrun / module,
    ]
    if not engagement.tips_pass:
        violations.append(1)
    for cut in (engagement.pinion, engagement.wheel):
        violations.append(ADVISED_TIP_THICKNESS - cut.tooth.tip_thickness / module)
        if cut.min_shift is not None:
            violations.append(cut.min_shift - cut.gear.profile_shift)
            violations.append((cut.blank_tip - cut.tooth.tip) / module)
    return sum(max(violation, 0) for violation in violations)


def check_distance(from_shifts: float, given: float) -> None:
    """Raise InfeasibleGeometry unless a given center distance agrees with that of the shifts. Both are in mm."""
    if abs(from_shifts - given) > DISTANCE_TOLERANCE:
        problem = "does not agree with the profile shifts, one of which could be left out"
        raise InfeasibleGeometry(problem, code="center_distance_mismatch")


def check_shifts(*shifts: float) -> None:
    """Raise InfeasibleGeometry if a calculated profile shift lies outside the range of its key."""
    if not MIN_SHIFT <= min(shifts) <= max(shifts) <= MAX_SHIFT:
        raise _unusable_shifts()


def _unusable_shifts() -> InfeasibleGeometry:
    return InfeasibleGeometry("needs profile shifts that leave no usable teeth", code="no_usable_shifts")


def _best_pinion_shift(split: Callable[[float], Mapping[str, GearTable | RackTable]], start: float) -> float:
    """Return the shift nearest to the blocking contour's inside, and there that of the most equal sliding."""

    def cost(shift: float) -> tuple[float, float]:
        try:
            engagement = _engage_pair(split(shift))
        except InfeasibleGeometry:
            return inf, inf
        pinion_sliding, wheel_sliding = engagement.specific_sliding
        return blocking_violation(engagement), abs(pinion_sliding - wheel_sliding)

    # The contour has corners and may be very narrow, so the search refines a grid and uses no slopes.
    step = 0.25
    grid = (start + step * np.arange(-6, 7)).tolist()
    lowest, best = min((cost(shift), shift) for shift in grid)
    if lowest[0] == inf:
        raise _unusable_shifts()
    return float(pattern_search(cost, best, lowest, step, tolerance=1e-7))


def _engage_pair(pair: Mapping[str, GearTable | RackTable]) -> Engagement:
    pinion, wheel = pair
    return engage(pair, [(pinion, wheel)])[0]


def _shifted(pair: Mapping[str, GearKeys], *shifts: float) -> dict[str, GearKeys]:
    check_shifts(*shifts)
    shifted = dict(pair)
    for name, shift in zip(pair, shifts, strict=True):
        if isinstance(pair[name], GearTable):
            shifted[name] = with_value(pair[name], "profile_shift", shift)
    return shifted
