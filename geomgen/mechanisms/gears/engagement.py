"""Teeth cut to run together, and the stretch of the line of action on which they do."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from geomgen.errors import InfeasibleGeometry, SpecError
from geomgen.mechanisms.gears.cutting import Cut, basic_rack, cut_external, cut_rack, helix_angle
from geomgen.mechanisms.gears.flanks import Flank, Involute, StraightFlank
from geomgen.mechanisms.gears.meshing import Meshing
from geomgen.mechanisms.gears.ring import cut_ring
from geomgen.mechanisms.gears.specs import CommonKeys, Gear, GearPair, Pinion, Rack, ToothKeys, Wheel
from geomgen.model.advice import with_value
from geomgen.model.legacy import at_least_text
from geomgen.model.spec import within

LEAST_CLEARANCE = 0.05
"""Between a tip and its mate's root, in modules."""


@dataclass(frozen=True)
class Engagement:
    meshing: Meshing
    pinion: Cut
    wheel: Cut
    names: tuple[str, str]
    """The tables of the two."""

    @property
    def cuts(self) -> dict[str, Cut]:
        return dict(zip(self.names, (self.pinion, self.wheel), strict=True))

    def with_cuts(self, cuts: Mapping[str, Cut]) -> "Engagement":
        return replace(self, pinion=cuts[self.names[0]], wheel=cuts[self.names[1]])

    def mate_of(self, name: str) -> str:
        return self.names[name == self.names[0]]

    @property
    def wheel_tip_reach(self) -> float:
        """How far, in roll, the wheel's tip reaches past the pinion's flank into its fillet."""
        return self.pinion.tooth.root.form_roll - self.meshing.pinion_roll(self.wheel.tooth.tip_roll)

    @property
    def pinion_tip_reach(self) -> float:
        return self.pinion.tooth.tip_roll - self.meshing.pinion_roll(self.wheel.tooth.root.form_roll)

    @property
    def path(self) -> tuple[float, float]:
        """The pinion's rolls at which contact starts and ends."""
        pinion = self.pinion.tooth
        return pinion.root.form_roll - min(self.wheel_tip_reach, 0), pinion.tip_roll - max(self.pinion_tip_reach, 0)

    @property
    def contact_ratio(self) -> float:
        start, end = self.path
        return (end - start) / self.meshing.pinion.rack.base_pitch

    @property
    def specific_sliding(self) -> tuple[float, float]:
        return self.meshing.specific_sliding(*self.path)

    @property
    def tips_pass(self) -> bool:
        return self.meshing.wheel.sense > 0 or self.meshing.tips_pass(self.pinion.tooth.tip, self.wheel.tooth.tip)


def member(common: CommonKeys, own: ToothKeys, name: str, hand: int, widest: float) -> Gear | Rack:
    """The spec, as a part by itself, of one of some mating gears. Its hand is 1 or -1 times that of the keys."""
    inherited = (*CommonKeys.model_fields, "mesh_tolerance")
    keys: dict[str, Any] = {key: getattr(common, key) for key in inherited if common.given(key)}
    keys |= {"backlash": common.backlash / 2, "helix_angle": hand * helix_angle(common)}
    if common.trace == "arc":
        if common.arc_radius is not None and abs(common.arc_radius) < 0.55 * widest:
            raise common.refuse("arc_radius", f"does not span the face. Use at least {at_least_text(0.55 * widest)}.")
        keys["arc_radius"] = hand * (common.arc_radius or widest)
    kind = Rack if isinstance(own, Wheel) and own.rack else Gear
    with within(name, type(own)):
        foreign = [key for key in own.model_fields_set - {"rack", *kind.model_fields} if key in Wheel.model_fields]
        own.forbid(" ".join(sorted(foreign)), "is not for a rack" if kind is Rack else "is for a rack")
    given = [key for key in kind.model_fields if own.given(key)]
    return kind.model_construct(**keys | {key: getattr(own, key) for key in given})


def member_spec(spec: GearPair, name: str) -> Gear | Rack:
    """The spec of pinion or wheel as a part by itself."""
    widest = max(spec.pinion.face_width or spec.face_width, spec.wheel.face_width or spec.face_width)
    return member(spec, getattr(spec, name), name, -1 if name == "wheel" and not spec.wheel.internal else 1, widest)


def nominal_meshing(spec: GearPair) -> Meshing:
    """Backlash thins the teeth and leaves the center distance as it is."""
    rack, pinion, wheel = basic_rack(spec), spec.pinion, spec.wheel
    if wheel.internal and wheel.teeth <= pinion.teeth:
        advice = f"Use at least {pinion.teeth + 10}, or a few more than the pinion's with a large profile_shift."
        raise SpecError(f"leaves no room in the ring for the pinion. {advice}", "wheel.teeth", wheel.teeth)
    mate: Flank = (
        StraightFlank(rack, 0) if wheel.rack else Involute(rack, wheel.teeth, wheel.profile_shift, wheel.internal)
    )
    return Meshing(Involute(rack, pinion.teeth, pinion.profile_shift), mate)


def engage(spec: GearPair) -> Engagement:
    nominal_meshing(spec)
    return engage_all({name: member_spec(spec, name) for name in ("pinion", "wheel")}, [("pinion", "wheel")])[0]


def nominal_flank(spec: Gear | Rack) -> Flank:
    rack = basic_rack(spec)
    return (
        StraightFlank(rack, 0)
        if isinstance(spec, Rack)
        else Involute(rack, spec.teeth, spec.profile_shift, spec.internal)
    )


def engage_all(gears: Mapping[str, Gear | Rack], meshes: Sequence[tuple[str, str]]) -> list[Engagement]:
    """Cut each gear to run with all of its mates. The first of a mesh is external; a ring or a rack has one mate."""
    meshings = {}
    shortening = dict.fromkeys(gears, 0.0)
    for first, second in meshes:
        gear, mate = nominal_flank(gears[first]), nominal_flank(gears[second])
        assert isinstance(gear, Involute)
        meshing = meshings[first, second] = Meshing(gear, mate)
        spread = meshing.center_distance - gear.reference_radius
        if isinstance(mate, Involute) and not mate.internal:  # shifted gears move apart by less than their shifts
            excess = gear.shift + mate.shift - (spread - mate.reference_radius) / gear.rack.module
            shortening |= {name: max(shortening[name], excess) for name in (first, second)}
    cuts: dict[str, Cut] = {}
    for (first, second), meshing in meshings.items():
        sense, distance = meshing.wheel.sense, meshing.center_distance
        clearance = LEAST_CLEARANCE * meshing.pinion.rack.module
        with within(first, Pinion):
            pinion = (cuts.get(first) or _cut(gears[first], shortening[first])).sound()
        with within(second, Wheel):
            wheel = cuts.get(second) or _cut(gears[second], shortening[second], meshing, pinion, first)
            room = distance - sense * (pinion.tooth.root.height + clearance)
            cuts[second] = wheel.shorten(room, f"to clear the {first}'s root").sound()
        with within(first, Pinion):
            room = sense * (distance - wheel.tooth.root.height) - clearance
            cuts[first] = pinion.shorten(room, f"to clear the {second}'s root").sound()
    engagements = [Engagement(meshing, cuts[names[0]], cuts[names[1]], names) for names, meshing in meshings.items()]
    if any(engagement.contact_ratio <= 0 for engagement in engagements):
        raise InfeasibleGeometry("keeps the working flanks from ever touching")
    return engagements


def _cut(
    spec: Gear | Rack, shortening: float, meshing: Meshing | None = None, pinion: Cut | None = None, name: str = ""
) -> Cut:
    if isinstance(spec, Rack):
        return cut_rack(spec)
    if not (spec.internal and meshing and pinion):
        return cut_external(spec, shortening)
    tooth = pinion.tooth
    tip = meshing.wheel.height(max(meshing.wheel_roll(tooth.root.form_roll), 0) + 1e-6 * tooth.module)
    ring = cut_ring(spec, tip, meshing.wheel_roll(tooth.tip_roll))
    return ring.shorten(tip, f"as it would touch the {name}'s fillet")


def with_fitted_ring(engagement: Engagement) -> Engagement:
    """A ring's addendum, if that was left out, becomes what its mate and its cutter leave of it: no warning is due."""
    ring = engagement.wheel
    addendum = ring.addendum_for(ring.tooth.tip)
    if ring.tooth.flank.sense > 0 or ring.spec.given("addendum") or "addendum" in ring.keys or addendum < 0.1:
        return engagement
    fitted = replace(ring, spec=with_value(ring.spec, "addendum", addendum), blank_tip=ring.tooth.tip, shortened="")
    return replace(engagement, wheel=fitted)
