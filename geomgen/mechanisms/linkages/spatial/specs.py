"""The keys of the kinds `rssr`, `hooke_joint` and `mobility`."""

from typing import Literal

from pydantic import Field

from geomgen.mechanisms.linkages.keys import (
    Bar,
    Branch,
    Coordinate,
    RangeKeys,
    ShaftKeys,
    SpeedKeys,
    coordinates,
    label,
    signed,
    size,
)
from geomgen.model.spec import DrawingKeys, Spec, Table

STEEPEST_BEND = 45


class SkewArm(ShaftKeys, Bar):
    offset: float = signed("Of its ball along its shaft, from the shafts' common perpendicular, mm", default=0.0)


class RSSR(Spec, RangeKeys):
    """A spatial four-bar: a crank and a rocker on skew shafts, and a coupler with a ball joint at each end."""

    kind: Literal["rssr"] = "rssr"
    shaft_angle: float = signed("From the rocker's shaft, which is X, to the crank's, about Z, degrees", 180, 90.0)
    shaft_distance: float = signed("The z of the crank's shaft, mm", default=0.0)
    branch: Branch = Field(default=1, description="The way that it is assembled")
    ball_diameter: float | None = size("Of the ball joints, mm. Left out, the largest stock size that runs", 0.5, 2000)
    clearance: float | None = size("Added to the diameter of the bearings and sockets, mm", 0, 5)
    crank: SkewArm = Field(default_factory=SkewArm)
    coupler: Bar = Field(default_factory=Bar)
    rocker: SkewArm = Field(default_factory=SkewArm)


class Yoke(ShaftKeys, DrawingKeys):
    """The forks on the input and the output shaft. The hub's diameter is that of the whole joint."""


class HookeJoint(Spec, SpeedKeys):
    """A universal joint of the block-and-pin kind, or two of them on a middle shaft."""

    kind: Literal["hooke_joint"] = "hooke_joint"
    angle: float = Field(ge=0, le=STEEPEST_BEND, examples=[30], description="Of the bend between the shafts, degrees")
    double: bool = Field(default=False, description="Two joints, with a middle shaft")
    length: float | None = size("Between the centers of the two joints, mm")
    second_angle: float | None = size("Of the second bend, degrees. Left out, that of the first", 0, STEEPEST_BEND)
    plane_angle: float = signed(
        "Between the bends' planes, degrees: 0 bends back, as a Z, and 180 on, as a W", 180, 0.0
    )
    phase: float | None = signed(
        "Between the middle shaft's forks, degrees. Left out, what cancels the unevenness", 180
    )
    clearance: float | None = size("Added to the diameter of the forks' bores and to their width, mm", 0, 5)
    yoke: Yoke = Field(default_factory=Yoke)


class JointKeys(Table):
    name: str | None = label("What it is called. Left out, J and its number", "A", default=None)
    type: Literal["R", "P", "H", "C", "U", "cam", "S", "E", "groove", "line", "point"] = Field(
        default="R",
        description="Revolute, prismatic, screw, cylindrical, pinned ball, cam or gear in a plane, ball, flat; "
        "ball in a groove, roller on a flat, ball on a flat",
    )
    links: list[str] = Field(
        min_length=2, max_length=2, examples=[["frame", "crank"]], description="The two that it joins; one is `frame`"
    )
    at: list[Coordinate] | None = Field(
        default=None,
        min_length=2,
        max_length=3,
        examples=[[0, 30, 0]],
        description="Its center, mm. Left out, anywhere",
    )
    axis: list[Coordinate] | None = coordinates(
        "What it turns about or slides along; a flat's normal. Left out, Z, or for P across Z", [0, 0, 1], default=None
    )
    across: list[Coordinate] | None = coordinates(
        "The second axis of U, the tangent of cam, the line of contact of line", [1, 0, 0], default=None
    )
    lead: float | None = signed("Of a screw: its advance in one turn, mm")


class Mobility(Spec):
    """The mobility and the redundant constraints of any mechanism, from its joints. It has no parts."""

    kind: Literal["mobility"] = "mobility"
    inputs: int | None = Field(default=None, ge=0, le=100, description="How many drives the mobility has to match")
    joint: list[JointKeys] = Field(min_length=1, max_length=40)
