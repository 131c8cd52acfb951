"""Crossed helical gears: two involute gears on skew shafts, which touch at a point."""

from collections.abc import Callable
from functools import partial
from math import copysign, cos, degrees, pi, radians, sin
from typing import Any

import numpy as np

from geomgen.errors import InfeasibleGeometry, SpecError
from geomgen.geometry.numbers import Array
from geomgen.geometry.pose import rotation
from geomgen.mechanisms.gears.bodies import limit_sizes
from geomgen.mechanisms.gears.cutting import Cut, cut_external
from geomgen.mechanisms.gears.engagement import LEAST_CLEARANCE, member_spec
from geomgen.mechanisms.gears.finishing import finish_member
from geomgen.mechanisms.gears.interference import Profile, crossed_depth
from geomgen.mechanisms.gears.pair import pair_instances, pair_mechanism, pair_remedies
from geomgen.mechanisms.gears.running import contact_warnings
from geomgen.mechanisms.gears.skew import STEEPEST_HELIX, Rolling, crossing, rolling_sides
from geomgen.mechanisms.gears.specs import NAMES, Gear, GearPair, Wheel
from geomgen.mechanisms.gears.tips import cleared_tip, refuse_given_addenda
from geomgen.mechanisms.gears.tooth import Tooth
from geomgen.model.advice import nearest_first, or_refuse, with_value
from geomgen.model.legacy import Mechanism, about, at_least_text
from geomgen.model.mechanism import Chart
from geomgen.model.spec import within


def crossed_pair(spec: GearPair) -> Mechanism:
    spec.forbid("trace", "does not go with crossed shafts")
    with within("wheel", Wheel):
        spec.wheel.forbid("internal rack", "does not go with crossed shafts")
    spec = _with_helix(spec)
    sides, cuts = or_refuse(spec, _engage, lambda table: _remedies(spec, table))
    limit_sizes(cuts)
    made = [finish_member(cut, name) for cut, name in zip(cuts, NAMES, strict=True)]
    for gear, cut in zip(made, cuts, strict=True):
        gear.results["helix_angle"] = cut.spec.helix_angle
    contact_ratio, warnings = _contact(sides, cuts)
    pinion, wheel = (side.gear for side in sides)
    distance = sum(side.radius for side in sides)
    efficiencies = partial(_efficiencies, sides, contact_ratio, spec.friction)
    forward, backward = efficiencies(sides[0].helix_angle).tolist()
    if not forward:
        warnings.append(f"friction keeps the pinion from driving. helix_angle = {crossing(spec) / 2:g} runs best.")
    results = {
        "ratio": wheel.teeth / pinion.teeth,
        "center_distance": distance,
        "working_pressure_angle": degrees(sides[0].angle),
        "contact_ratio": contact_ratio,
        "efficiency": forward,
        "reverse_efficiency": backward,
    }
    skew = rotation(-radians(crossing(spec)), (1, 0, 0))
    instances = pair_instances(spec, pinion, wheel, distance, made[0].face, made[1].face, skew)
    return pair_mechanism(
        made[0], made[1], results, warnings, instances, pinion.teeth, lambda: [_efficiency_chart(sides, efficiencies)]
    )


def _with_helix(spec: GearPair) -> GearPair:
    if not spec.given("helix_angle"):
        return with_value(spec, "helix_angle", spec.shaft_angle / 2)
    if abs(rest := crossing(spec) - spec.helix_angle) > STEEPEST_HELIX:
        problem = f"leaves the wheel a helix angle of {rest:g}, past {STEEPEST_HELIX}. Use {spec.shaft_angle / 2:g}."
        raise spec.refuse("helix_angle", problem)
    return spec


def _engage(spec: GearPair) -> tuple[list[Rolling], list[Cut]]:
    sides, shifts = rolling_sides(spec)
    module, distance = sides[0].gear.rack.module, sum(side.radius for side in sides)
    shortening = sum(shifts) - (distance - sum(side.gear.reference_radius for side in sides)) / module
    cuts = []
    for name, side, shift in zip(NAMES, sides, shifts, strict=True):
        helix = spec.helix_angle if name == "pinion" else round(degrees(side.gear.rack.helix_angle), 12)
        gear = member_spec(spec, name).model_copy(update={"helix_angle": helix, "profile_shift": shift})
        assert isinstance(gear, Gear)
        with within(name, Wheel):
            cuts.append(cut_external(gear, max(shortening, 0)).sound())
    for index, name in enumerate(NAMES):
        mate, mate_name = cuts[1 - index].tooth, NAMES[1 - index]
        room = distance - mate.root.height - LEAST_CLEARANCE * module
        depth = partial(_depth, sides[index], sides[1 - index], mate)
        with within(name, Wheel):
            cut = cuts[index].shorten(room, f"to clear the {mate_name}'s root").sound()
            cuts[index] = cleared_tip(cut, depth, f"run against the {mate_name}'s fillet")
    if _contact(sides, cuts)[0] <= 0:
        raise InfeasibleGeometry("keeps the working flanks from ever touching")
    refuse_given_addenda(dict(zip(NAMES, cuts, strict=True)))
    return sides, cuts


def _depth(side: Rolling, other: Rolling, mate: Tooth, tooth: Tooth) -> float:
    profiles = Profile.of(tooth, side.pitch_roll), Profile.of(mate, other.pitch_roll)
    return crossed_depth(*profiles, (side.helix_angle, other.helix_angle), side.angle)


def _contact(sides: list[Rolling], cuts: list[Cut]) -> tuple[float, list[str]]:
    """The contact ratio and the warnings. Each end of the path is at a tip, a fillet or the side of a face."""
    tips = [side.reach(cut.tooth.tip_roll) for side, cut in zip(sides, cuts, strict=True)]
    fillets = [-side.reach(cut.tooth.root.form_roll) for side, cut in zip(sides, cuts, strict=True)]
    ends, warnings = [*map(min, tips, fillets[::-1])], []
    longest = max(ends)
    for name, side, cut in zip(NAMES, sides, cuts, strict=True):
        if (needed := 2 * longest * abs(sin(side.gear.rack.base_helix_angle))) > cut.spec.face_width:
            ends = [min(end, longest * cut.spec.face_width / needed) for end in ends]
            warnings.append(
                about(name, f"is narrower than the path of contact. face_width >= {at_least_text(needed)} spans it.")
            )
    rack = sides[0].gear.rack
    ratio = sum(ends) / (pi * rack.module * cos(rack.pressure_angle))
    return ratio, warnings + contact_warnings(ratio, 0, cuts[0], cuts[1])


def _efficiencies(sides: list[Rolling], contact_ratio: float, friction: float, helix: Array | float) -> Array:
    """With the pinion driving and with the wheel, if the pinion had some working helix angle.

    The teeth slide along each other, as on a screw, and up their profiles, as on the equivalent spur gears.
    """
    shafts = sides[0].helix_angle + sides[1].helix_angle
    slope, angles = copysign(friction / cos(sides[0].angle), shafts), np.array([helix, shafts - helix])
    given, taken = 1 + slope * np.tan(angles), 1 - slope * np.tan(angles[::-1])
    curvature = sum(np.cos(angle) ** 3 / side.gear.teeth for angle, side in zip(angles, sides, strict=True))
    screw = np.divide(taken, given, out=np.zeros_like(given), where=given > 0)
    return np.maximum(screw * (1 - pi / 2 * friction * contact_ratio * curvature), 0)


def _efficiency_chart(sides: list[Rolling], efficiencies: Callable[[Array], Array]) -> Chart:
    shafts, steepest = sides[0].helix_angle + sides[1].helix_angle, radians(STEEPEST_HELIX)
    angles = np.linspace(max(shafts, 0) - steepest, min(shafts, 0) + steepest, 121)
    angles = np.append(angles, sides[0].helix_angle)
    forward, backward = np.degrees(angles) + 1j * efficiencies(angles)
    lines = {"pinion driving": forward[:-1], "wheel driving": backward[:-1], "design": forward[-1:]}
    return Chart("Efficiency at other helix angles", "Pinion's helix angle, degrees", "Efficiency", lines)


def _remedies(spec: GearPair, table: str) -> dict[str, Any]:
    trials = pair_remedies(with_value(spec, "center_distance", None), table)
    if not spec.center_distance:
        return trials | {"helix_angle": nearest_first(spec.shaft_angle / 2, 5, -80, 80)[:1]}
    try:
        sides, _ = rolling_sides(with_value(spec, "center_distance", None))
    except SpecError:
        return {"center_distance": [None]} | trials
    return {"center_distance": [round(sum(side.radius for side in sides), 4), None]} | trials
