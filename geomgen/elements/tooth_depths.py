"""The proportions of bevel and worm teeth, fitted to the tool that cuts them."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from math import inf, sin
from typing import Any

from pydantic import Field

from geomgen.errors import InfeasibleGeometry
from geomgen.model.legacy import at_least_text, at_most_text
from geomgen.model.spec import Table
from geomgen.problems import round_down

LEAST_LAND = 0.02
"""Of a root or a tip, in modules."""
THIN_TIP = 0.15
SHARPEST = 0.01
"""The least radius of a tool's corner, in modules."""


class DepthKeys(Table):
    """The proportions of the teeth. Those left out shrink where the tool would be pointed."""

    addendum: float | None = Field(
        default=None, ge=0.1, le=2, description="Height of the tips, in modules. Left out, 1; of a globoid worm, 0.9"
    )
    dedendum: float | None = Field(
        default=None,
        ge=0.15,
        le=2.5,
        description="Depth of the roots, in modules. Left out, the addendum + 0.2; of a globoid worm, + 0.1",
    )
    root_radius: float | None = Field(
        default=None, ge=SHARPEST, le=1, description="Of the tool's corners, in modules. Left out, 0.3 or what fits"
    )


@dataclass(frozen=True)
class Depths:
    """In modules."""

    addendum: float
    dedendum: float
    root_radius: float
    fixed_clearance: float | None = None
    """Where the two members' depths differ, and these are the worm's."""

    @property
    def clearance(self) -> float:
        return self.fixed_clearance or self.dedendum - self.addendum

    @property
    def keys(self) -> dict[str, Any]:
        return {"addendum": self.addendum, "dedendum": self.dedendum, "root_radius": self.root_radius}


USUAL = Depths(1.0, 1.2, 0.3)


def fitted_depths(
    spec: DepthKeys, pressure_angle: float, root_land: Callable[[Depths], float], usual: Depths = USUAL
) -> Depths:
    """`root_land` gives the narrowest flat, in modules, that the tool's tip has between its corners."""
    for share in (1,) if spec.addendum or spec.dedendum else (1, 0.9, 0.8, 0.7, 0.6, 0.5):
        deeper = (usual.dedendum - usual.addendum) * share
        addendum = spec.addendum or round(min(usual.addendum * share, max((spec.dedendum or inf) - deeper, 0.1)), 6)
        dedendum = spec.dedendum or round(addendum + deeper, 6)
        if dedendum < addendum + 0.02 - 1e-9:
            raise spec.refuse(
                "dedendum", f"leaves the tips no clearance. Use at least {at_least_text(addendum + 0.02)}."
            )
        sharp = Depths(addendum, dedendum, SHARPEST, usual.fixed_clearance)
        if (land := root_land(sharp)) > 4 * LEAST_LAND:
            break
    if not land > LEAST_LAND:
        raise InfeasibleGeometry("needs a tool that is pointed before it reaches the root")
    loss = (land - root_land(replace(sharp, root_radius=usual.root_radius))) / (usual.root_radius - SHARPEST)
    fitting, clearing = SHARPEST + (land - LEAST_LAND) / loss, sharp.clearance / (1 - sin(pressure_angle))
    largest = min(fitting, clearing)
    if spec.root_radius and spec.root_radius > largest + 1e-9:
        problem = "does not fit on the tool's tip" if fitting < clearing else "leaves fillets in the way of the tips"
        raise spec.refuse("root_radius", f"{problem}. Use at most {at_most_text(largest)}.")
    return replace(sharp, root_radius=spec.root_radius or min(usual.root_radius, round_down(largest)))


def depth_remedies(spec: DepthKeys, backlash: float, pressure_angle: float) -> dict[str, list[Any]]:
    """Values to try for those keys of the teeth that are away from their defaults."""
    trials: dict[str, list[Any]] = {"backlash": [round_down(backlash / 4), 0]} if backlash else {}
    if spec.addendum:
        trials["addendum"] = [0.8, 0.5, None]
    if spec.dedendum:
        trials["dedendum"] = [round((spec.addendum or 0.8) + USUAL.clearance, 3), None]
    if spec.root_radius:
        trials["root_radius"] = [None]
    return trials | ({"pressure_angle": [20]} if pressure_angle != 20 else {})
