"""From a spec's keys to the teeth of an external gear or a rack."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from math import cos, radians
from typing import Any

import numpy as np

from geomgen.errors import InfeasibleGeometry, SpecError
from geomgen.mechanisms.gears.flanks import BasicRack, Flank, Involute, StraightFlank
from geomgen.mechanisms.gears.specs import Gear, Rack, SharedKeys
from geomgen.mechanisms.gears.tools import RackTool, Root, cut_by_rack, least_shift, milled
from geomgen.mechanisms.gears.tooth import Tooth, chord
from geomgen.model.advice import nearest_first
from geomgen.model.legacy import at_most_text
from geomgen.problems import round_down

HERRINGBONE_HELIX_ANGLE = 30.0
RELIEF_DEPTH = 0.4
SLIVER = 1e-4
"""A land narrower than this, in mm, is rounded away."""


@dataclass(frozen=True)
class Cut:
    """Teeth as their tool leaves them."""

    spec: Gear | Rack
    tooth: Tooth
    blank_tip: float
    """The height that the addendum alone would give the tip."""
    keys: dict[str, Any] = field(default_factory=dict)
    least_shift: float | None = None
    """The profile shift below which the rack undercuts."""
    shortened: str = ""
    """Why the tip is not the blank's."""
    warnings: tuple[str, ...] = ()

    def tip_for(self, addendum: float) -> float:
        return self.blank_tip + self.tooth.flank.sense * (addendum - self.spec.addendum) * self.tooth.module

    def addendum_for(self, tip: float) -> float:
        return self.spec.addendum + self.tooth.flank.sense * (tip - self.blank_tip) / self.tooth.module

    def addendum_cure(self, tip: float) -> str:
        if (addendum := round(self.addendum_for(tip), 9)) < 0.1:
            return "Use more teeth, or less profile_shift."
        return f"addendum <= {at_most_text(addendum)} avoids it."

    def shorten(self, tip: float, reason: str) -> "Cut":
        """With the tip no farther from the root than a height."""
        if self.tooth.flank.sense * (self.tooth.tip - tip) <= 1e-9:
            return self
        return replace(self, tooth=replace(self.tooth, tip=tip), shortened=reason)

    def sound(self) -> "Cut":
        return self.shorten(self.tooth.sound().tip, "as the flanks would meet in a point")


def basic_rack(spec: SharedKeys) -> BasicRack:
    if spec.module and spec.diametral_pitch:
        raise spec.refuse("diametral_pitch", "says the same as `module`. Give only one of the two.")
    if spec.diametral_pitch:
        module = 25.4 / spec.diametral_pitch
    elif spec.module:
        module = spec.module
    else:
        raise SpecError("is missing. Give a number such as 2, or else `diametral_pitch`.", "module")
    if spec.trace == "arc":
        spec.forbid("helix_angle", "does not go with arc teeth, whose angle follows from `arc_radius`")
    elif spec.trace == "herringbone" and spec.given("helix_angle") and abs(spec.helix_angle) < 0.1:
        raise spec.refuse("helix_angle", "would make the herringbone a spur gear. Use an angle such as 30.")
    return BasicRack(module, radians(spec.pressure_angle), radians(helix_angle(spec)))


def helix_angle(spec: SharedKeys) -> float:
    return (
        HERRINGBONE_HELIX_ANGLE if spec.trace == "herringbone" and not spec.given("helix_angle") else spec.helix_angle
    )


def cut_external(spec: Gear, tip_shortening: float = 0) -> Cut:
    """Backlash is cut by feeding the rack deeper, as a hobbing machine does; the blank stays as it is."""
    spec.forbid("outside_diameter cutter_teeth cutter_shift", "is for internal gears")
    rack = basic_rack(spec)
    tool = _rack_tool(spec, rack)
    feed = rack.shift_that_thins(spec.backlash)
    gear = Involute(rack, spec.teeth, spec.profile_shift - feed)
    if gear.reference_radius + (gear.shift - tool.depth) * rack.module < 0.1 * rack.module:
        raise InfeasibleGeometry("lets the tool cut through to the axis")
    tip = gear.reference_radius + (spec.addendum + spec.profile_shift - tip_shortening) * rack.module
    keys = {"dedendum": tool.depth, "root_radius": tool.corner_radius}
    return Cut(spec, tooth_of(spec, gear, cut_by_rack(gear, tool), tip), tip, keys, least_shift(gear, tool) + feed)


def cut_rack(spec: Rack) -> Cut:
    rack = basic_rack(spec)
    tool, flank, tip = _rack_tool(spec, rack), StraightFlank(rack, spec.backlash), spec.addendum * rack.module
    keys = {"dedendum": tool.depth, "root_radius": tool.corner_radius}
    return Cut(spec, tooth_of(spec, flank, milled(flank, tool), tip), tip, keys)


def tooth_of(spec: Gear | Rack, flank: Flank, root: Root, tip: float) -> Tooth:
    if not spec.tip_relief:
        spec.forbid("tip_relief_depth", "has no effect without `tip_relief`")
    if 0 < spec.chamfer < 0.001:
        raise spec.refuse("chamfer", "is too small to cut. Use 0, or at least 0.001.")
    relief_depth = spec.tip_relief_depth or max(RELIEF_DEPTH * flank.rack.module, 0.01)
    return Tooth(flank, _without_sliver(root, flank), tip, spec.tip_relief, relief_depth, spec.crowning)


def _without_sliver(root: Root, flank: Flank) -> Root:
    """A sharp corner near the rolling line cuts a fillet so narrow that its edges cross when a file is read back."""
    if chord(flank, *root.fillet(np.array([0.0, 1.0]))) * cos(flank.rack.helix_angle) > SLIVER / 2:
        return root
    return replace(root, fillet=lambda share: root.fillet(np.ones_like(share)))


def _rack_tool(spec: Gear | Rack, rack: BasicRack) -> RackTool:
    """At large pressure angles the usual depth and radius do not fit on the tool, and shrink until they do."""
    angle = rack.pressure_angle
    deepest = RackTool.largest_depth(angle)
    if spec.given("dedendum") and spec.dedendum > deepest + 1e-9:
        raise spec.refuse("dedendum", f"is deeper than a pointed tool reaches. Use at most {at_most_text(deepest)}.")
    depth = min(spec.dedendum, deepest)
    largest = max(RackTool.largest_radius(angle, depth), 0)
    if spec.given("root_radius") and spec.root_radius > largest + 1e-9:
        raise spec.refuse("root_radius", f"does not fit on the tool's tip. Use at most {at_most_text(largest)}.")
    fits = (largest - spec.root_radius) * rack.module > SLIVER
    return RackTool(angle, depth, spec.root_radius if fits else largest)


def remedies(spec: Gear | Rack) -> dict[str, Iterable[Any]]:
    """The values to try, key by key, on teeth that are unsound."""
    trials: dict[str, Iterable[Any]] = {
        key: [*(round_down(getattr(spec, key) / 2**power) for power in range(1, 9)), 0]
        for key in ("backlash", "crowning", "tip_relief")
        if getattr(spec, key)
    }
    if spec.tip_relief and spec.tip_relief_depth:  # with no relief, its depth would be refused
        trials["tip_relief"] = [*filter(None, trials["tip_relief"])]
    for key, usual in (("addendum", 1), ("root_radius", 0), ("dedendum", 1.25)):
        if spec.given(key):
            trials[key] = [*nearest_first(getattr(spec, key), 0.05, 0.7 * usual, max(usual, 0.4)), usual]
    if isinstance(spec, Gear):
        if spec.cutter_shift is not None:
            trials["cutter_shift"] = [min(spec.profile_shift, 0), None]
        if spec.cutter_teeth:
            trials["cutter_teeth"] = [*map(int, nearest_first(spec.cutter_teeth, 1, 5, min(spec.teeth - 1, 60))), None]
        trials["profile_shift"] = [*nearest_first(spec.profile_shift, 0.1, -0.5, 1.2), 0]
        trials["teeth"] = [spec.teeth + more for more in (1, 2, 4, 8, 16, 64 if spec.internal else 32)]
    return trials | {"pressure_angle": [20]}
