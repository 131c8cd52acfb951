"""The keys of the plane linkages. Those of the spatial ones and of `mobility` are in `spatial.specs`."""

from typing import Annotated, Any, Literal

from pydantic import Field

from geomgen.mechanisms.linkages.keys import (
    SHORTEST,
    Arm,
    Bar,
    Branch,
    Coordinate,
    LayerKeys,
    PlaneKeys,
    Rod,
    ShaftKeys,
    coordinates,
    label,
    signed,
    size,
)
from geomgen.mechanisms.linkages.spatial.specs import RSSR, HookeJoint, Mobility
from geomgen.model.keys import Rows
from geomgen.model.spec import MAX_LENGTH, DrawingKeys, Spec, Table

__all__ = ["RSSR", "FourBar", "HookeJoint", "Linkage", "Mobility", "Shaper", "SliderCrank", "SlottedLink"]

MOST_GROUPS = 8


class Crank(ShaftKeys, LayerKeys, DrawingKeys):
    pivot: str = label("The point of the frame that it turns about", "A", default="A")
    joint: str = label("A name for the point at its end", "B", default="B")
    length: float = Field(ge=SHORTEST, le=MAX_LENGTH, examples=[30], description="From pivot to joint, mm")


class PointKeys(Table):
    """A point fixed on a link: a joint if a group is attached to it, and else a plain hole whose path is traced."""

    name: str = label("What it is called", "A")
    link: str = label("The link that it is fixed on", "coupler", default="frame")
    at: list[Coordinate] = coordinates("From the link's first pin: along the link, and to its left, mm", [100, 0])


class GuideKeys(Table):
    """A straight slot in a link."""

    name: str = label("What it is called", "way")
    link: str = label("The link that it is cut in", "rocker", default="frame")
    through: list[Coordinate] = coordinates("A point of its center line, on that link, mm", [0, 10], default=[0.0, 0.0])
    angle: float = signed("Its direction on that link, degrees", 360, 0.0)


class GroupKeys(Table):
    """Two links, attached by their outer joints to what is already there."""

    type: Literal["RRR", "RRP", "RPR", "PRP", "RPP"] = Field(description="Its three joints: R turns and P slides")
    on: list[str] = Field(
        min_length=2, max_length=2, examples=[["B", "D"]], description="Outer joints: a point for R, a guide for P"
    )
    joint: str | None = label("A name for the middle joint", "C", default=None)
    links: list[str] | None = Field(
        default=None, min_length=2, max_length=2, examples=[["coupler", "rocker"]], description="Names for the links"
    )
    lengths: list[Annotated[float, Field(ge=SHORTEST, le=MAX_LENGTH)]] | None = Field(
        default=None, examples=[[90, 70]], description="Of the two links of RRR, or of the rod of RRP, mm"
    )
    offset: float = signed("Of the slot of RPR, to the left of its pivot, mm", default=0.0)
    slot_angle: float = Field(default=90.0, ge=10, le=170, description="Of the slot of RPP to its guide, degrees")
    branch: Branch = Field(
        default=1, description="1 puts the middle joint left of the line between the outer ones, or ahead on the guide"
    )


class LinkKeys(ShaftKeys, LayerKeys):
    """The own keys of a link of some group."""

    name: str = label("The link that they are for", "rocker")


class Linkage(Spec, PlaneKeys):
    """Any plane linkage of a frame, a crank and two-link groups."""

    kind: Literal["linkage"] = "linkage"
    point: list[PointKeys] = Field(max_length=60)
    guide: list[GuideKeys] = Field(default=[], max_length=2 * MOST_GROUPS)
    crank: Crank
    group: list[GroupKeys] = Field(min_length=1, max_length=MOST_GROUPS)
    link: list[LinkKeys] = Field(default=[], max_length=2 * MOST_GROUPS)


def _rows(description: str) -> Any:
    return Field(default=None, description=f"In place of lengths: {description}")


class QuickReturnKeys(PlaneKeys):
    time_ratio: float | None = Field(
        default=None, ge=1, le=5, description="In place of lengths: the time of the slow stroke over that of the fast"
    )
    crank: Arm = Field(default_factory=Arm)


class FunctionKeys(QuickReturnKeys):
    branch: Branch | None = Field(default=None, description="The way that it is assembled. Left out, 1, or what suits")
    positions: Rows | None = _rows("three rows of input angle and output position, to be met exactly")
    function: Rows | None = _rows("more such rows, to be followed as nearly as can be")


class FourBar(Spec, FunctionKeys):
    """A crank on the origin, a coupler, and a rocker on +X: from their lengths, or from the motion that is wanted."""

    kind: Literal["four_bar"] = "four_bar"
    frame: Bar = Field(default_factory=Bar)
    coupler: Rod = Field(default_factory=Rod)
    rocker: Arm = Field(default_factory=Arm)
    swing: float | None = size("In place of lengths: the angle that the rocker swings through, degrees", 1, 170)
    coupler_positions: Rows | None = _rows("two or three rows of x and y of coupler.point, and the coupler's direction")


class SliderCrank(Spec, FunctionKeys):
    """A crank on the origin, a rod, and a slider that runs along X: from their lengths, or from the motion."""

    kind: Literal["slider_crank"] = "slider_crank"
    rod: Rod = Field(default_factory=Rod)
    offset: float | None = signed("The y of the slider's guide, mm. Left out, 0, or what suits")
    stroke: float | None = size("In place of lengths: the slider's stroke, mm", 2.5)


class LeverKeys(QuickReturnKeys):
    frame: Bar = Field(default_factory=Bar)
    lever: Arm = Field(default_factory=Arm)
    stroke: float | None = size("In place of lever.length: the chord that the lever's end sweeps, mm", 2.5)


class SlottedLink(Spec, LeverKeys):
    """A slotted lever on the origin, driven through a block by a crank on +Y. A long crank turns it fully."""

    kind: Literal["slotted_link"] = "slotted_link"
    offset: float = signed("Of the slot, to the left of the lever's pivot, mm", default=0.0)


class Shaper(Spec, LeverKeys):
    """A quick-return drive of six links: the slotted link, with a rod from its end to a ram that runs along X."""

    kind: Literal["shaper"] = "shaper"
    rod: Rod = Field(default_factory=Rod)
    ram_height: float | None = signed("The y of the ram's guide, mm. Left out, where the rod leans least")
