"""The keys of Novikov gears: those that are left out are made to suit the others."""

from dataclasses import replace
from math import cos, pi, radians, sin
from typing import Any

from geomgen.errors import SpecError
from geomgen.mechanisms.gears.arc_rack import ArcRack
from geomgen.mechanisms.gears.cutting import basic_rack, helix_angle
from geomgen.mechanisms.gears.specs import NAMES, GearPair, NovikovRack, Wheel
from geomgen.model.advice import nearest_first, with_value
from geomgen.model.legacy import at_least_text, at_most_text
from geomgen.model.spec import within
from geomgen.problems import round_down

USUAL_PRESSURE_ANGLE = 27.0
STANDARD = ArcRack(radians(USUAL_PRESSURE_ANGLE), 1.147, 0.3927, 1.307, 0.50526)
USUAL_ADDENDUM, USUAL_CLEARANCE = 0.9, 0.15
USUAL_HELIX_ANGLE = 15.0
USUAL_PLAY = 0.06
"""In modules."""
_INVOLUTE_ONLY = "tip_relief tip_relief_depth crowning chamfer pin_diameter"


def check_keys(spec: GearPair) -> None:
    reason = "does not go with Novikov teeth"
    spec.forbid(f"shaft_angle center_distance friction arc_radius {_INVOLUTE_ONLY}", reason)
    for name in NAMES:
        ring = "internal rack height outside_diameter cutter_teeth cutter_shift" if name == "wheel" else ""
        with within(name, Wheel):
            getattr(spec, name).forbid(f"profile_shift {_INVOLUTE_ONLY} {ring}", reason)
    if spec.trace == "arc":
        raise spec.refuse("trace", f'{reason}. Use "straight" or "herringbone".')
    if spec.given("helix_angle") and abs(spec.helix_angle) < 1:
        raise spec.refuse("helix_angle", "leaves Novikov teeth without contact, which runs along them. Use 15.")


def with_defaults(spec: GearPair) -> GearPair:
    """The depths that are left out suit the arcs, and each other."""
    addendum = USUAL_ADDENDUM * min((spec.novikov or NovikovRack()).convex_radius / STANDARD.convex_radius, 1)
    if spec.given("dedendum"):
        addendum = min(addendum, spec.dedendum - USUAL_CLEARANCE)
    tallest = max(
        [table.addendum for table in (spec, spec.pinion, spec.wheel) if table.given("addendum")] or [addendum]
    )
    usual = {
        "pressure_angle": USUAL_PRESSURE_ANGLE,
        "helix_angle": helix_angle(spec) or USUAL_HELIX_ANGLE,
        "addendum": round(addendum, 9),
        "dedendum": round(max(tallest, addendum) + USUAL_CLEARANCE, 9),
    }
    return spec.model_copy(update={key: value for key, value in usual.items() if not spec.given(key)})


def rack_arcs(spec: GearPair) -> ArcRack:
    keys, angle = spec.novikov or NovikovRack(), radians(spec.pressure_angle)
    convex, offset = keys.convex_radius, keys.convex_offset
    concave = keys.concave_radius or round(convex + STANDARD.concave_radius - STANDARD.convex_radius, 9)
    if concave <= convex:
        problem = f"must exceed the convex radius. Use {at_least_text(1.14 * convex)}."
        raise SpecError(problem, "novikov.concave_radius", concave)
    mismatch = (concave - convex) * cos(angle)
    if offset is None and keys.concave_offset is None:  # that which keeps the link's slope in proportion
        link = STANDARD.link_angle * angle / STANDARD.contact_angle
        across = (convex + concave - (concave - convex) * sin(angle) * sin(link)) / cos(link)
        offset = round((across - pi / 2 - mismatch + USUAL_PLAY / 2) / 2, 5)
    elif offset is None:
        offset = (keys.concave_offset or 0) - mismatch + USUAL_PLAY / 2
    tight = offset + mismatch
    other = tight - USUAL_PLAY / 2 if keys.concave_offset is None else keys.concave_offset
    if other > tight + 1e-9:
        raise SpecError(
            f"leaves the teeth no play. Use at most {at_most_text(tight)}.", "novikov.concave_offset", other
        )
    return ArcRack(angle, convex, offset, concave, other)


def chosen_backlash(spec: GearPair) -> float:
    return spec.backlash if spec.given("backlash") else max(rack_arcs(spec).play, 0) * basic_rack(spec).module


def rack_tool(spec: GearPair) -> ArcRack:
    arcs = rack_arcs(spec)
    return replace(arcs, widening=(chosen_backlash(spec) / basic_rack(spec).module - arcs.play) / 4)


def remedies(spec: GearPair, table: str) -> dict[str, Any]:
    trials: dict[str, Any] = {}
    arcs, free = spec.novikov or NovikovRack(), rack_arcs(with_defaults(with_value(spec, "novikov", _radii(spec))))
    for key in ("concave_offset", "convex_offset"):
        if arcs.given(key):
            trials[f"novikov.{key}"] = [round(getattr(free, key), 5), None]
    for key in ("concave_radius", "convex_radius"):
        if getattr(arcs, key) not in (None, getattr(STANDARD, key)):
            trials[f"novikov.{key}"] = [
                *nearest_first(getattr(arcs, key), 0.02, 0.8, 1.6),
                NovikovRack.model_fields[key].default,
            ]
    for key, usual in (
        ("addendum", USUAL_ADDENDUM),
        ("dedendum", USUAL_ADDENDUM + USUAL_CLEARANCE),
        ("root_radius", 0.3),
    ):
        for prefix, own in (("pinion.", spec.pinion), ("wheel.", spec.wheel), ("", spec)):
            if own.given(key):
                trials[prefix + key] = [*nearest_first(getattr(own, key), 0.05, usual - 0.3, usual + 0.45), usual]
    if spec.given("pressure_angle"):
        trials["pressure_angle"] = [USUAL_PRESSURE_ANGLE]
    if spec.given("backlash"):
        trials["backlash"] = [round_down(USUAL_PLAY * basic_rack(spec).module)]
    for name in [table] if table else NAMES:
        trials[f"{name}.teeth"] = range(getattr(spec, name).teeth + 1, getattr(spec, name).teeth + 30)
    return trials


def _radii(spec: GearPair) -> NovikovRack:
    arcs = spec.novikov or NovikovRack()
    return NovikovRack(convex_radius=arcs.convex_radius, concave_radius=arcs.concave_radius)
