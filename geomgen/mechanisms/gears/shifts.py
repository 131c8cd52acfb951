"""The profile shifts that put a pair at a given center distance."""

from math import inf

import numpy as np

from geomgen.errors import InfeasibleGeometry
from geomgen.mechanisms.gears.cutting import basic_rack
from geomgen.mechanisms.gears.engagement import Engagement, engage, nominal_meshing
from geomgen.mechanisms.gears.meshing import shifts_for_distance
from geomgen.mechanisms.gears.specs import GearPair
from geomgen.mechanisms.gears.tooth import SOUND_TIP
from geomgen.model.advice import with_value

AGREEMENT = 0.001
"""How closely, in mm, a center distance must agree with shifts that are all given."""
LEAST_SHIFT, MOST_SHIFT = -3, 10


def with_shifts(spec: GearPair) -> GearPair:
    """The spec with the shifts filled in that its center distance calls for."""
    pinion, wheel, rack = spec.pinion, spec.wheel, basic_rack(spec)
    if spec.center_distance is None:
        if wheel.internal and not wheel.given("profile_shift"):
            try:
                engage(spec)
            except InfeasibleGeometry:  # a ring shifted as far as its pinion always has a center distance
                return _shifted(spec, pinion.profile_shift, pinion.profile_shift)
        return spec
    if pinion.given("profile_shift") and (wheel.given("profile_shift") or wheel.rack):
        if abs(nominal_meshing(spec).center_distance - spec.center_distance) > AGREEMENT:
            raise InfeasibleGeometry("does not agree with the profile shifts, one of which could be left out")
        return spec
    if wheel.rack:
        return _shifted(spec, (spec.center_distance - nominal_meshing(spec).pinion.reference_radius) / rack.module, 0)
    sense = nominal_meshing(spec).wheel.sense
    total = shifts_for_distance(rack, wheel.teeth + sense * pinion.teeth, spec.center_distance)

    def split(shift: float) -> GearPair:
        return _shifted(spec, shift, total - sense * shift)

    if pinion.given("profile_shift"):
        return split(pinion.profile_shift)
    if wheel.given("profile_shift"):
        return split(sense * (total - wheel.profile_shift))

    def demerit(shift: float) -> tuple[float, float]:
        try:
            engagement = engage(split(shift))
        except InfeasibleGeometry:
            return inf, inf
        pinion_sliding, wheel_sliding = engagement.specific_sliding
        return beyond_blocking_contour(engagement), abs(pinion_sliding - wheel_sliding)

    # The contour has corners and may be a sliver, so narrow down on a grid.
    middle, step = (total * pinion.teeth / (pinion.teeth + wheel.teeth) + 0.25 if sense > 0 else 0.4), 0.25
    least, best = min((demerit(shift), shift) for shift in (middle + step * np.arange(-6, 7)).tolist())
    if least[0] == inf:
        raise InfeasibleGeometry("needs profile shifts that leave no sound teeth")
    while step > 1e-7:
        step /= 2
        least, best = min((least, best), (demerit(best - step), best - step), (demerit(best + step), best + step))
    return split(best)


def beyond_blocking_contour(engagement: Engagement) -> float:
    """0 for shifts that give no undercut, thin tip, interference or break in contact; else how far they are out."""
    module = engagement.meshing.pinion.rack.module
    faults = [1 - engagement.contact_ratio, engagement.pinion_tip_reach / module, engagement.wheel_tip_reach / module]
    faults.append(0 if engagement.tips_pass else 1)
    for cut in (engagement.pinion, engagement.wheel):
        faults.append(SOUND_TIP - cut.tooth.tip_thickness / module)
        if cut.least_shift is not None:
            faults += [cut.least_shift - cut.spec.profile_shift, (cut.blank_tip - cut.tooth.tip) / module]  # type: ignore[union-attr]
    return sum(max(fault, 0) for fault in faults)


def _shifted(spec: GearPair, pinion: float, wheel: float) -> GearPair:
    if not LEAST_SHIFT <= min(pinion, wheel) <= max(pinion, wheel) <= MOST_SHIFT:
        raise InfeasibleGeometry("needs profile shifts that leave no sound teeth")
    spec = with_value(spec, "pinion.profile_shift", pinion)
    return spec if spec.wheel.rack else with_value(spec, "wheel.profile_shift", wheel)
