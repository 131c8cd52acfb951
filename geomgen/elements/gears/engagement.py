"""Teeth that are cut to run together, and the part of the line of action on which they touch."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from geomgen.elements.gears.cutting import CutTeeth, TipLimit, basic_rack, cut_external, cut_rack
from geomgen.elements.gears.flanks import Flank, Involute, StraightFlank
from geomgen.elements.gears.keys import MIN_ADDENDUM, GearTable, Pinion, RackTable, Wheel
from geomgen.elements.gears.meshing import Meshing
from geomgen.elements.gears.ring import cut_ring
from geomgen.errors import InfeasibleGeometry
from geomgen.model.advice import with_value
from geomgen.model.spec import within

MIN_CLEARANCE = 0.05
"""The least gap between a tip and its mate's root, in modules."""


@dataclass(frozen=True)
class Engagement:
    """The teeth of two gears in mesh. The pinion is external. Rolls are in mm."""

    meshing: Meshing
    pinion: CutTeeth
    wheel: CutTeeth
    names: tuple[str, str]
    """The dotted names of the tables of pinion and wheel."""

    @property
    def cuts(self) -> dict[str, CutTeeth]:
        """The teeth of both gears, by the names of their tables."""
        return {self.names[0]: self.pinion, self.names[1]: self.wheel}

    def with_cuts(self, cuts: Mapping[str, CutTeeth]) -> "Engagement":
        """Return the same mesh with other teeth, which are given by the names of their tables."""
        return replace(self, pinion=cuts[self.names[0]], wheel=cuts[self.names[1]])

    def mate_of(self, name: str) -> str:
        """Return the name of the other gear."""
        pinion, wheel = self.names
        return wheel if name == pinion else pinion

    @property
    def wheel_tip_overrun(self) -> float:
        """The roll by which the wheel's tip runs past the pinion's flank into its fillet. Negative if it does not."""
        return self.pinion.tooth.root.form_roll - self.meshing.pinion_roll(self.wheel.tooth.tip_roll)

    @property
    def pinion_tip_overrun(self) -> float:
        """The roll by which the pinion's tip runs past the wheel's flank into its fillet. Negative if it does not."""
        return self.pinion.tooth.tip_roll - self.meshing.pinion_roll(self.wheel.tooth.root.form_roll)

    @property
    def path(self) -> tuple[float, float]:
        """The pinion's rolls at which contact starts and ends."""
        start = self.pinion.tooth.root.form_roll - min(self.wheel_tip_overrun, 0)
        end = self.pinion.tooth.tip_roll - max(self.pinion_tip_overrun, 0)
        return start, end

    @property
    def contact_ratio(self) -> float:
        """The transverse contact ratio."""
        start, end = self.path
        return (end - start) / self.meshing.pinion.rack.base_pitch

    @property
    def specific_sliding(self) -> tuple[float, float]:
        """The specific sliding at the roots of pinion and wheel."""
        return self.meshing.specific_sliding(*self.path)

    @property
    def tips_pass(self) -> bool:
        """Whether the tips miss each other as they leave the mesh. Only those of a ring and its pinion can collide."""
        return self.meshing.wheel.sense > 0 or self.meshing.tips_pass(self.pinion.tooth.tip, self.wheel.tooth.tip)


def nominal_meshing(pinion: GearTable | RackTable, wheel: GearTable | RackTable) -> Meshing:
    """Return the meshing of an external gear and its mate. Backlash thins their teeth and does not move them."""
    pinion_flank, wheel_flank = _nominal_flank(pinion), _nominal_flank(wheel)
    assert isinstance(pinion_flank, Involute)
    if wheel_flank.sense < 0 and wheel.teeth <= pinion.teeth:
        raise InfeasibleGeometry("leaves no room in the ring for its mate", code="ring_too_small")
    return Meshing(pinion_flank, wheel_flank)


def engage(gears: Mapping[str, GearTable | RackTable], meshes: Sequence[tuple[str, str]]) -> list[Engagement]:
    """Cut each gear to run with all of its mates, and return the engagement of each mesh.

    The gears are given by the names of their tables, and each mesh by two names. The first gear of a mesh is external.
    A ring or a rack has only one mate.
    """
    meshings = {}
    shortening = dict.fromkeys(gears, 0.0)
    for names in meshes:
        meshings[names] = nominal_meshing(gears[names[0]], gears[names[1]])
        needed = _tip_shortening(meshings[names])
        for name in names:
            shortening[name] = max(shortening[name], needed)
    cuts: dict[str, CutTeeth] = {}
    for (first, second), meshing in meshings.items():
        sense, distance = meshing.wheel.sense, meshing.center_distance
        clearance = MIN_CLEARANCE * meshing.pinion.rack.module
        with within(first, Pinion):
            pinion = (cuts.get(first) or _cut_alone(gears[first], shortening[first])).checked()
        with within(second, Wheel):
            if second in cuts:
                wheel = cuts[second]
            elif sense < 0:
                wheel = _cut_ring_for(gears[second], meshing, pinion, first)
            else:
                wheel = _cut_alone(gears[second], shortening[second])
            longest = distance - sense * (pinion.tooth.root.height + clearance)
            cuts[second] = wheel.shortened(longest, root_limit(first)).checked()
        with within(first, Pinion):
            longest = sense * (distance - wheel.tooth.root.height) - clearance
            cuts[first] = pinion.shortened(longest, root_limit(second)).checked()
    engagements = []
    for names, meshing in meshings.items():
        engagements.append(Engagement(meshing, cuts[names[0]], cuts[names[1]], names))
        require_contact(engagements[-1].contact_ratio)
    return engagements


def with_fitted_ring(engagement: Engagement) -> Engagement:
    """Give a ring the addendum that its mate and its cutter leave, if its keys give none. No warning is then due."""
    ring = engagement.wheel
    if ring.tooth.flank.sense > 0 or ring.spec.given("addendum") or "addendum" in ring.keys:
        return engagement
    addendum = ring.addendum_for(ring.tooth.tip)
    if addendum < MIN_ADDENDUM:
        return engagement
    fitted = replace(ring, spec=with_value(ring.spec, "addendum", addendum), blank_tip=ring.tooth.tip, tip_limit=None)
    return replace(engagement, wheel=fitted)


def require_contact(contact_ratio: float) -> None:
    """Raise InfeasibleGeometry unless a contact ratio is positive."""
    if contact_ratio <= 0:
        raise InfeasibleGeometry("keeps the working flanks from ever touching", code="no_contact")


def root_limit(mate: str) -> TipLimit:
    """Return the limit that the root of a named mate sets to a tip."""
    return TipLimit("root_interference", f"touch the {mate}'s root")


def fillet_limit(mate: str) -> TipLimit:
    """Return the limit that the fillet of a named mate sets to a tip."""
    return TipLimit("fillet_interference", f"run against the {mate}'s fillet")


def _nominal_flank(spec: GearTable | RackTable) -> Flank:
    if isinstance(spec, RackTable):
        return StraightFlank(basic_rack(spec), 0)
    return Involute(basic_rack(spec), spec.teeth, spec.profile_shift, spec.internal)


def _tip_shortening(meshing: Meshing) -> float:
    """Return the shortening, in modules, that keeps the clearance. External gears part by less than their shifts."""
    pinion, wheel = meshing.pinion, meshing.wheel
    spread = meshing.center_distance - pinion.reference_radius
    if not isinstance(wheel, Involute) or wheel.internal:
        return 0.0
    return pinion.shift + wheel.shift - (spread - wheel.reference_radius) / pinion.rack.module


def _cut_alone(spec: GearTable | RackTable, tip_shortening: float) -> CutTeeth:
    if isinstance(spec, RackTable):
        return cut_rack(spec)
    return cut_external(spec, tip_shortening)


def _cut_ring_for(spec: GearTable | RackTable, meshing: Meshing, pinion: CutTeeth, pinion_name: str) -> CutTeeth:
    """Cut a ring whose tips stop short of a pinion's fillet."""
    assert isinstance(spec, GearTable)
    tooth = pinion.tooth
    tip = meshing.wheel.height(max(meshing.wheel_roll(tooth.root.form_roll), 0) + 1e-6 * tooth.module)
    ring = cut_ring(spec, tip, meshing.wheel_roll(tooth.tip_roll))
    return ring.shortened(tip, fillet_limit(pinion_name))
