"""From a spec's keys to the teeth of an internal gear: the choice of its shaper cutter, and of its tip."""

from contextlib import suppress
from dataclasses import replace

from geomgen.errors import InfeasibleGeometry
from geomgen.geometry.numbers import Array
from geomgen.geometry.solvers import bisect
from geomgen.mechanisms.gears.cutting import SLIVER, Cut, basic_rack, tooth_of
from geomgen.mechanisms.gears.flanks import Involute
from geomgen.mechanisms.gears.meshing import Meshing
from geomgen.mechanisms.gears.specs import Gear
from geomgen.mechanisms.gears.tools import ShaperCutter, cut_by_shaper

USUAL_CUTTER_TEETH = 25


def cut_ring(spec: Gear, least_tip: float = 0, least_form_roll: float = 0) -> Cut:
    """The cutter is the first that leaves a mate what it needs: the tip outside a radius, the flank up to a roll."""
    rack = basic_rack(spec)
    ring = Involute(rack, spec.teeth, spec.profile_shift + rack.shift_that_thins(spec.backlash), internal=True)
    tip = ring.reference_radius - (spec.addendum - spec.profile_shift) * rack.module
    wanted = max(tip, least_tip)
    if spec.cutter_teeth and spec.cutter_teeth >= spec.teeth:
        raise InfeasibleGeometry("leaves the cutter no room in the ring")
    counts = sorted(range(5, min(spec.teeth - 1, 121)), key=lambda teeth: abs(teeth - USUAL_CUTTER_TEETH))
    options = []
    for teeth in [spec.cutter_teeth] if spec.cutter_teeth else counts:
        with suppress(InfeasibleGeometry):
            cutter = _cutter(spec, ring, teeth)
            root, spared = cut_by_shaper(ring, cutter), _least_tip(ring, cutter, wanted)
            shortfall = max(spared - wanted, 0) + max(least_form_roll - root.form_roll, 0)
            options.append((shortfall, cutter, root, spared))
            if not shortfall:
                break
    if not options:
        raise InfeasibleGeometry("leaves no shaper cutter that can cut the ring")
    _, cutter, root, spared = min(options, key=lambda option: option[0])
    keys = {
        "dedendum": (cutter.tip_radius - cutter.gear.reference_radius) / rack.module - cutter.gear.shift,
        "root_radius": cutter.corner_radius / rack.module,
        "cutter_teeth": cutter.gear.teeth,
        "cutter_shift": cutter.gear.shift,
    }
    cut = Cut(spec, tooth_of(spec, ring, root, tip), tip, {key: round(value, 12) for key, value in keys.items()})
    return cut.shorten(spared, "as the shaper cutter would trim it") if spared > wanted else cut


def _cutter(spec: Gear, ring: Involute, teeth: int) -> ShaperCutter:
    module = ring.rack.module
    # A cutter shifted as far inward as the ring rolls with it on their reference circles.
    gear = Involute(ring.rack, teeth, min(spec.profile_shift, 0.0) if spec.cutter_shift is None else spec.cutter_shift)
    datum = gear.reference_radius + gear.shift * module
    corner = spec.root_radius * module if spec.given("root_radius") else 0.0
    cutter = ShaperCutter(gear, datum + spec.dedendum * module, corner)
    if cutter.tip_radius - corner <= gear.base_radius or gear.half_width(0.0) <= 0:
        raise InfeasibleGeometry("leaves the cutter no flank")
    if replace(cutter, corner_radius=0).half_land * cutter.tip_radius < SLIVER:
        point = float(bisect(lambda tip: gear.half_width(gear.roll(tip)), cutter.tip_radius + module, gear.base_radius))
        if spec.given("dedendum") and point < cutter.tip_radius - 1e-9:
            raise InfeasibleGeometry("makes the cutter pointed")
        cutter = replace(cutter, tip_radius=point)
    if cutter.half_land < -1e-12:
        raise InfeasibleGeometry("does not fit the cutter's tip")
    return cutter


def _least_tip(ring: Involute, cutter: ShaperCutter, wanted: float) -> float:
    """The least tip radius, from the one wanted outward, that the cutter spares as it is fed in and rolled."""
    meshing = Meshing(cutter.gear, ring)

    def spared(tip: Array | float) -> int:
        tips = cutter.tip_radius, float(tip)
        return 1 if meshing.tips_pass(*tips) and meshing.assembles_radially(*tips) else -1

    # Nearer the axis than this, the ring would meet the cutter below the cutter's base circle.
    tip = max(wanted, ring.height(meshing.wheel_roll(0)))
    if spared(tip) > 0:
        return tip
    shortest = ring.reference_radius + (ring.shift - 0.1) * ring.rack.module
    if shortest <= tip or spared(shortest) < 0:
        raise InfeasibleGeometry("lets the cutter trim the ring's teeth away")
    return float(bisect(spared, tip, shortest))
