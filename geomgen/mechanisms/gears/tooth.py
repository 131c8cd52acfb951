"""A whole tooth in the transverse section, with the corrections that are made to its flank."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from geomgen.errors import InfeasibleGeometry
from geomgen.geometry.numbers import Array, interpolate
from geomgen.geometry.solvers import bisect
from geomgen.mechanisms.gears.flanks import Flank
from geomgen.mechanisms.gears.tools import Root

KNIFE_EDGE = 0.02
"""A tip or a neck thinner than this, in modules, counts as gone."""
SOUND_TIP = 0.2
"""The least tip thickness, in modules, that is good practice."""


def chord(flank: Flank, half_widths: Array, heights: Array) -> float:
    """The distance between the two ends of a short piece of the section."""
    return float(np.hypot(flank.thickness(float(np.ptp(half_widths)) / 2, heights[0]), np.ptp(heights)))


@dataclass(frozen=True)
class Tooth:
    flank: Flank
    root: Root
    tip: float
    """The height of the tip."""
    relief: float = 0.0
    """Taken off each flank at the tip, along its normal; it runs out as a parabola over `relief_depth`."""
    relief_depth: float = 0.0
    crowning: float = 0.0
    """Taken off each flank at the ends of the face, along its normal."""

    @property
    def module(self) -> float:
        return self.flank.rack.module

    @cached_property
    def form(self) -> float:
        """The height at which the flank starts."""
        return self.flank.height(self.root.form_roll)

    @property
    def tip_roll(self) -> float:
        return self.flank.roll(self.tip)

    @property
    def flank_depth(self) -> float:
        return self.flank.sense * (self.tip - self.form)

    @cached_property
    def relief_roll(self) -> float:
        """Where the true involute ends."""
        if not self.relief:
            return self.tip_roll
        return self.flank.roll(self.tip - self.flank.sense * min(self.relief_depth, self.flank_depth))

    @property
    def tip_thickness(self) -> float:
        return self._tip_thickness(self.tip, 0)

    def on_fillet(self, share: Array, crowned: Array | float) -> tuple[Array, Array]:
        """Half width and height, with a share of the crowning."""
        half_width, height = self.root.fillet(share)
        return half_width - self._crown(height) * crowned, height

    def on_flank(self, share: Array, crowned: Array | float, tip_roll: Array | float) -> tuple[Array, Array]:
        roll = interpolate(self.root.form_roll, tip_roll, share)
        half_width, height = self.flank.half_width(roll), self.flank.height(roll)
        if self.relief:
            relieved = np.maximum((roll - self.relief_roll) / (self.tip_roll - self.relief_roll), 0)
            half_width = half_width - self.relief / self.flank.lever * relieved**2
        return half_width - self._crown(height) * crowned, height

    def _crown(self, height: Array) -> Array | float:
        """Crowning fades out down the fillet, so that the root stays a cylinder."""
        if not self.crowning:
            return 0.0
        root = self.root.height
        share = np.minimum(abs(height - root) / max(abs(self.form - root), self.module / 4), 1)
        return self.crowning / self.flank.lever * share**3 * (10 - 15 * share + 6 * share**2)

    def _tip_thickness(self, tip: float, crowned: float) -> float:
        eased = self.relief / self.flank.lever + float(self._crown(np.array(tip))) * crowned
        return float(self.flank.thickness(self.flank.half_width(self.flank.roll(tip)) - eased, tip))

    def sound_tip(self, crowned: float) -> float:
        """The height of a shorter tip that is thick enough; that of the flank's foot if there is none."""
        land = SOUND_TIP * self.module
        return float(bisect(lambda tip: self._tip_thickness(float(tip), crowned) - land, self.tip, self.form))

    def sound(self) -> "Tooth":
        """The tooth, cut back to a sound tip if its flanks would meet. Raises Unsound where that does not help."""
        module, tooth = self.module, self
        if self.flank_depth < KNIFE_EDGE * module:
            raise InfeasibleGeometry("leaves the teeth no working flank")
        if self._tip_thickness(self.tip, 1) < KNIFE_EDGE * module:
            if self._tip_thickness(self.form + self.flank.sense * KNIFE_EDGE * module, 1) < SOUND_TIP * module:
                raise InfeasibleGeometry("leaves the teeth pointed, with no working flank")
            tooth = replace(self, tip=self.sound_tip(1))
        share = np.linspace(0, 1, 41)
        if self.flank.thickness(*tooth.on_fillet(share, 1)).min() < KNIFE_EDGE * module:
            raise InfeasibleGeometry("lets the tool cut through the teeth at their roots")
        return tooth
