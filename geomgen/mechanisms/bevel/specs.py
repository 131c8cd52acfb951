"""The keys of the kind `bevel_pair`."""

from typing import Literal

from pydantic import Field

from geomgen.elements.hubs import HubKeys
from geomgen.elements.tooth_depths import DepthKeys
from geomgen.model.spec import MAX_LENGTH, Spec, length_key

MOST_TEETH = 1000


class BevelGear(HubKeys):
    teeth: int = Field(ge=4, le=MOST_TEETH, examples=[20], description="Number of teeth")
    profile_shift: float | None = Field(
        default=None, ge=-1, le=1, description="In modules; the mate's is its opposite. Left out on both, 0"
    )
    hub_diameter: float | None = length_key("Diameter of a hub on the back face")


class BevelWheel(BevelGear):
    cone_angle: float | None = Field(
        default=None, ge=5, le=89, description="Of a hypoid wheel's pitch cone, degrees. Left out, suited to the pinion"
    )


class BevelPair(Spec, DepthKeys):
    """Straight, spiral or hypoid bevel gears in mesh."""

    kind: Literal["bevel_pair"] = "bevel_pair"
    module: float = Field(
        ge=0.1, le=100, examples=[3], description="Transverse module at the outer end of the wheel's teeth, mm"
    )
    face_width: float | None = length_key("Along the pitch cone (left out, 0.3 of the cone distance, or 10 modules)")
    shaft_angle: float = Field(default=90.0, ge=5, le=170, description="Between the axes, degrees")
    spiral_angle: float | None = Field(
        default=None,
        ge=-60,
        le=60,
        description="The pinion's at mid-face, degrees, positive for a right hand. Left out, 0; with an offset, 45",
    )
    cutter_radius: float | None = length_key(
        "Of the face mill that curves the teeth (left out, the mean cone distance)"
    )
    offset: float = Field(
        default=0.0,
        ge=-MAX_LENGTH,
        le=MAX_LENGTH,
        description="Between the axes of a hypoid pair, mm; positive on the side that makes the pinion larger",
    )
    pressure_angle: float = Field(default=20.0, ge=10, le=35, description="Normal pressure angle, degrees")
    backlash: float = Field(
        default=0.0, ge=0, le=100, description="The wheel's play on its outer pitch circle, mm; each gear gives half"
    )
    pinion: BevelGear
    wheel: BevelWheel
