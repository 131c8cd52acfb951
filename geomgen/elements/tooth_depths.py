"""The proportions of bevel and worm teeth, fitted to the tool that cuts them. All sizes are in modules."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from math import sin
from typing import Any

from pydantic import Field

from geomgen.elements.gears.keys import MIN_ADDENDUM
from geomgen.errors import InfeasibleGeometry
from geomgen.model.results import Quantity
from geomgen.model.spec import Table
from geomgen.problems import Fix, at_least, at_most, combine, leave_out, round_down

MIN_LAND = 0.02
"""The least width of the flat on a tip or a root."""
THIN_TIP = 0.15
"""A tip that is thinner than this gets a warning."""
MIN_CLEARANCE = 0.02
MIN_ROOT_RADIUS = 0.01

_SHRINK_FACTORS = (1, 0.9, 0.8, 0.7, 0.6, 0.5)


class DepthKeys(Table):
    """The proportions of the teeth. The defaults shrink where the tool would be pointed."""

    addendum: float | None = Field(
        default=None,
        ge=MIN_ADDENDUM,
        le=2,
        description="Height of the tips, in modules. Default: 1, or 0.9 on a globoid worm",
    )
    dedendum: float | None = Field(
        default=None,
        ge=0.15,
        le=2.5,
        description="Depth of the roots, in modules. Default: the addendum + 0.2, or + 0.1 on a globoid worm",
    )
    root_radius: float | None = Field(
        default=None,
        ge=MIN_ROOT_RADIUS,
        le=1,
        description="Radius of the tool's corners, in modules. Default: 0.3, or the largest that fits",
    )


@dataclass(frozen=True)
class Depths:
    """The addendum, the dedendum and the radius of the tool's corners, in modules."""

    addendum: float
    dedendum: float
    root_radius: float
    fixed_clearance: float | None = None
    """Set if a worm and its wheel have different depths. The other fields are then those of the worm."""

    @property
    def clearance(self) -> float:
        """The gap between a tip and the root of its mate, in modules."""
        return self.fixed_clearance or self.dedendum - self.addendum

    @property
    def keys(self) -> dict[str, Any]:
        """The same values as keys of a spec."""
        return {"addendum": self.addendum, "dedendum": self.dedendum, "root_radius": self.root_radius}

    @property
    def rows(self) -> list[Quantity]:
        """The same values as rows of a drawing's table."""
        return [
            Quantity("Addendum", self.addendum, "modules"),
            Quantity("Dedendum", self.dedendum, "modules"),
            Quantity("Tool's corner radius", self.root_radius, "modules"),
        ]


USUAL_DEPTHS = Depths(addendum=1.0, dedendum=1.2, root_radius=0.3)


def fitted_depths(
    spec: DepthKeys, pressure_angle: float, root_land: Callable[[Depths], float], usual: Depths = USUAL_DEPTHS
) -> Depths:
    """Return the spec's depths, with defaults that shrink until the tool has a flat tip.

    The pressure angle is in radians. `root_land` returns the narrowest flat, in modules, that the tool's tip has
    between its corners.
    """
    factors = (1,) if spec.addendum or spec.dedendum else _SHRINK_FACTORS
    for factor in factors:
        sharp = _with_sharp_corners(spec, usual, factor)
        land = root_land(sharp)
        if land > 4 * MIN_LAND:
            break
    if not land > MIN_LAND:
        raise InfeasibleGeometry("needs a tool that is pointed before it reaches the root", code="pointed_tool")
    # The land shrinks in proportion to the radius, so two radii give the largest one that fits.
    rounded_land = root_land(replace(sharp, root_radius=usual.root_radius))
    loss_per_radius = (land - rounded_land) / (usual.root_radius - MIN_ROOT_RADIUS)
    largest_on_tool = MIN_ROOT_RADIUS + (land - MIN_LAND) / loss_per_radius
    largest_in_clearance = sharp.clearance / (1 - sin(pressure_angle))
    largest = min(largest_on_tool, largest_in_clearance)
    if spec.root_radius and spec.root_radius > largest + 1e-9:
        fix = at_most("root_radius", largest)
        if largest_on_tool < largest_in_clearance:
            raise spec.refuse("root_radius", "does not fit on the tool's tip.", fix, code="root_radius_too_large")
        raise spec.refuse("root_radius", "leaves fillets in the way of the tips.", fix, code="fillet_interference")
    return replace(sharp, root_radius=spec.root_radius or min(usual.root_radius, round_down(largest)))


def _with_sharp_corners(spec: DepthKeys, usual: Depths, factor: float) -> Depths:
    """Return the spec's depths with the least corner radius. The defaults are scaled by a factor."""
    clearance = (usual.dedendum - usual.addendum) * factor
    default_addendum = usual.addendum * factor
    if spec.dedendum:
        default_addendum = min(default_addendum, max(spec.dedendum - clearance, MIN_ADDENDUM))
    addendum = spec.addendum or round(default_addendum, 6)
    dedendum = spec.dedendum or round(addendum + clearance, 6)
    if dedendum < addendum + MIN_CLEARANCE - 1e-9:
        fix = at_least("dedendum", addendum + MIN_CLEARANCE)
        raise spec.refuse("dedendum", "leaves the tips no clearance.", fix, code="no_tip_clearance")
    return Depths(addendum, dedendum, MIN_ROOT_RADIUS, usual.fixed_clearance)


def depth_remedies(spec: DepthKeys, backlash: float, pressure_angle: float) -> dict[str, list[Any]]:
    """Return values to try for those keys of the teeth that are not at their defaults.

    The backlash is in mm, and the pressure angle in degrees.
    """
    trials: dict[str, list[Any]] = {}
    if backlash:
        trials["backlash"] = [round_down(backlash / 4), 0]
    if spec.addendum:
        trials["addendum"] = [0.8, 0.5, None]
    if spec.dedendum:
        trials["dedendum"] = [round((spec.addendum or 0.8) + USUAL_DEPTHS.clearance, 3), None]
    if spec.root_radius:
        trials["root_radius"] = [None]
    if pressure_angle != 20:
        trials["pressure_angle"] = [20]
    return trials


def taller_teeth(spec: DepthKeys, addendum: float) -> list[Fix]:
    """Return the fix that raises the addendum to some modules, or none if the tool is unlikely to allow it."""
    if addendum > USUAL_DEPTHS.addendum or not (spec.addendum or spec.dedendum):
        return []
    fix = at_least("addendum", addendum)
    if spec.dedendum and spec.dedendum < fix["addendum"] + USUAL_DEPTHS.clearance:
        fix = combine(fix, leave_out("dedendum"))
    return [fix]
