"""The keys of the kind `worm_pair`."""

from typing import Literal

from pydantic import Field

from geomgen.elements.hubs import HubKeys
from geomgen.elements.tooth_depths import DepthKeys
from geomgen.model.spec import MAX_LENGTH, Spec, length_key

MOST_TEETH = 1000


class Worm(HubKeys):
    starts: int = Field(default=1, ge=1, le=12, description="Number of threads")
    diameter: float | None = length_key("Reference diameter, a globoid's at its waist (left out, about 10 modules)")
    shaft_diameter: float | None = length_key("Of the shaft that a worm with no bore, hub or holes is made on")
    shaft_length: float | None = Field(
        default=None, ge=0, le=MAX_LENGTH, description="Of that shaft on each side of the thread, mm; 0 for none"
    )
    entry_relief: float | None = Field(
        default=None, ge=0, le=50, description="Taken off each flank of a globoid worm where the teeth enter, mm"
    )
    length: float | None = length_key("Of the thread (left out, enough for the whole mesh)")


class WormWheel(HubKeys):
    teeth: int = Field(ge=10, le=MOST_TEETH, examples=[40], description="Number of teeth")
    profile_shift: float | None = Field(
        default=None, ge=-1, le=1, description="In modules; positive moves the worm away. Left out, 0"
    )
    face_width: float | None = length_key("Along the wheel's axis (left out, about 3/4 of the worm's tip diameter)")
    outside_diameter: float | None = length_key("Over the rims on both sides of the throat")


class WormPair(Spec, DepthKeys):
    """A cylindrical or globoid worm, and the throated wheel that its hob cuts."""

    kind: Literal["worm_pair"] = "worm_pair"
    module: float = Field(ge=0.1, le=100, examples=[2], description="Axial module of the worm, mm")
    form: Literal["ZA", "ZI", "ZN", "globoid"] = Field(
        default="ZA",
        description="Flanks straight in the axial plane, involute, or straight in the normal plane; or an hourglass",
    )
    hand: Literal["right", "left"] = Field(default="right", description="Of the worm and of its wheel")
    pressure_angle: float = Field(
        default=20.0, ge=10, le=35, description="Degrees: axial for ZA and globoid, normal for ZI and ZN"
    )
    backlash: float = Field(
        default=0.0, ge=0, le=100, description="The wheel's play on its reference circle, mm; taken off its teeth"
    )
    center_distance: float | None = length_key("Sets the wheel's profile shift, or a globoid worm's diameter")
    speed: float = Field(default=1450.0, ge=0.001, le=200_000, description="Of the worm, rpm, for the sliding speed")
    friction: float = Field(default=0.05, ge=0, le=0.5, description="Coefficient of friction, for the efficiency")
    worm: Worm = Field(default_factory=Worm)
    wheel: WormWheel
