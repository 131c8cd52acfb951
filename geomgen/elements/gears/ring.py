"""From the keys of an internal gear to its teeth: the choice of its shaper cutter, and of its tip."""

from contextlib import suppress
from dataclasses import dataclass, replace

from geomgen.elements.gears.cutting import MIN_LAND, CutTeeth, TipLimit, basic_rack, make_tooth
from geomgen.elements.gears.flanks import Involute
from geomgen.elements.gears.keys import MIN_ADDENDUM, GearTable
from geomgen.elements.gears.meshing import Meshing
from geomgen.elements.gears.tools import Root, ShaperCutter, shaped_root
from geomgen.errors import InfeasibleGeometry
from geomgen.geometry.numbers import Array
from geomgen.geometry.solvers import bisect

USUAL_CUTTER_TEETH = 25
MIN_CUTTER_TEETH = 5
MAX_CUTTER_TEETH = 120
"""The limits apply only to a cutter that is chosen by default."""

TRIMMED = TipLimit("cutter_interference", "be trimmed by the shaper cutter")


@dataclass(frozen=True)
class _Choice:
    """What one cutter makes of a ring."""

    cutter: ShaperCutter
    root: Root
    tip: float
    """The smallest tip radius that it does not trim."""
    shortfall: float
    """The length, in mm, by which the tip and the flank fall short of what is wanted."""


def cut_ring(spec: GearTable, min_tip: float = 0, min_form_roll: float = 0) -> CutTeeth:
    """Return the teeth of an internal gear.

    A mate uses the ring's flank from the radius `min_tip` out to the roll `min_form_roll`, both in mm. If the keys
    name no cutter, the first is taken that leaves that much flank.
    """
    rack = basic_rack(spec)
    ring = Involute(rack, spec.teeth, spec.profile_shift + rack.feed_for_backlash(spec.backlash), internal=True)
    blank_tip = ring.reference_radius - (spec.addendum - spec.profile_shift) * rack.module
    wanted_tip = max(blank_tip, min_tip)
    choice = _choose_cutter(spec, ring, wanted_tip, min_form_roll)
    cutter = choice.cutter
    dedendum = (cutter.tip_radius - cutter.gear.reference_radius) / rack.module - cutter.gear.shift
    keys = {
        "dedendum": round(dedendum, 12),
        "root_radius": round(cutter.corner_radius / rack.module, 12),
        "cutter_teeth": cutter.gear.teeth,
        "cutter_shift": round(cutter.gear.shift, 12),
    }
    cut = CutTeeth(spec, make_tooth(spec, ring, choice.root, blank_tip), blank_tip, keys)
    if choice.tip > wanted_tip:
        return cut.shortened(choice.tip, TRIMMED)
    return cut


def _choose_cutter(spec: GearTable, ring: Involute, wanted_tip: float, min_form_roll: float) -> _Choice:
    if not spec.cutter_teeth:
        counts = list(range(MIN_CUTTER_TEETH, min(spec.teeth - 1, MAX_CUTTER_TEETH + 1)))
        counts.sort(key=lambda teeth: abs(teeth - USUAL_CUTTER_TEETH))
    elif spec.cutter_teeth < spec.teeth:
        counts = [spec.cutter_teeth]
    else:
        raise InfeasibleGeometry("leaves the cutter no room in the ring", code="cutter_too_large")
    choices = []
    for teeth in counts:
        with suppress(InfeasibleGeometry):
            cutter = _make_cutter(spec, ring, teeth)
            root = shaped_root(ring, cutter)
            tip = _untrimmed_tip(ring, cutter, wanted_tip)
            shortfall = max(tip - wanted_tip, 0) + max(min_form_roll - root.form_roll, 0)
            choices.append(_Choice(cutter, root, tip, shortfall))
            if not shortfall:
                break
    if not choices:
        raise InfeasibleGeometry("leaves no shaper cutter that can cut the ring", code="no_shaper_cutter")
    return min(choices, key=lambda choice: choice.shortfall)


def _make_cutter(spec: GearTable, ring: Involute, teeth: int) -> ShaperCutter:
    module = ring.rack.module
    shift = spec.cutter_shift
    if shift is None:  # A cutter that is shifted as far inward as the ring rolls with it on their reference circles.
        shift = min(spec.profile_shift, 0.0)
    gear = Involute(ring.rack, teeth, shift)
    datum = gear.reference_radius + gear.shift * module
    corner = spec.root_radius * module if spec.given("root_radius") else 0.0
    cutter = ShaperCutter(gear, datum + spec.dedendum * module, corner)
    if cutter.tip_radius - corner <= gear.base_radius or gear.half_width(0.0) <= 0:
        raise InfeasibleGeometry("leaves the cutter no flank", code="no_shaper_cutter")
    if replace(cutter, corner_radius=0).half_land * cutter.tip_radius < MIN_LAND:
        point = float(bisect(lambda tip: gear.half_width(gear.roll(tip)), cutter.tip_radius + module, gear.base_radius))
        if spec.given("dedendum") and point < cutter.tip_radius - 1e-9:
            raise InfeasibleGeometry("makes the cutter pointed", code="pointed_tool")
        cutter = replace(cutter, tip_radius=point)
    if cutter.half_land < -1e-12:
        raise InfeasibleGeometry("does not fit on the cutter's tip", code="root_radius_too_large")
    return cutter


def _untrimmed_tip(ring: Involute, cutter: ShaperCutter, wanted: float) -> float:
    """Return the smallest tip radius, from the wanted one outward, that the cutter does not trim."""
    meshing = Meshing(cutter.gear, ring)

    def clearance_sign(tip: Array | float) -> int:
        """Return 1 if the cutter clears this tip both as it is fed in and as it rolls, and -1 if it does not."""
        radii = cutter.tip_radius, float(tip)
        if meshing.tips_pass(*radii) and meshing.assembles_radially(*radii):
            return 1
        return -1

    # Nearer to the axis than this, the ring would meet the cutter under the cutter's base circle.
    tip = max(wanted, ring.height(meshing.wheel_roll(0)))
    if clearance_sign(tip) > 0:
        return tip
    shortest = ring.reference_radius + (ring.shift - MIN_ADDENDUM) * ring.rack.module
    if shortest <= tip or clearance_sign(shortest) < 0:
        raise InfeasibleGeometry("lets the cutter trim the ring's teeth away", code=TRIMMED.code)
    return float(bisect(clearance_sign, tip, shortest))
