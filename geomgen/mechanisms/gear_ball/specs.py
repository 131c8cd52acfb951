"""The keys of the kind `gear_ball_drive`."""

from typing import Literal

from pydantic import Field

from geomgen.elements.gears.keys import MAX_TEETH, CommonKeys, InternalKeys, Pinion, ToothKeys
from geomgen.elements.hubs import HubKeys
from geomgen.model.spec import DrawingKeys, Spec, Table, length_key


class OrbitingGear(DrawingKeys, ToothKeys):
    """One gear of the double planet, keyed to a link of the ball stage."""

    teeth: int = Field(ge=8, le=MAX_TEETH, examples=[35], description="Number of teeth")
    profile_shift: float = Field(default=0.0, ge=-3, le=10, description="In normal modules")
    face_width: float | None = length_key("Its own face width, centered on its ring's")
    bore: float | None = length_key("Diameter of its keyed bore, and of the hub that it sits on")


class RingGear(InternalKeys, Pinion):
    """An internal gear round one gear of the planet."""


class BallStage(Table):
    """The inner cam is fixed to the carrier. The cage and the outer cam each carry a gear."""

    ratio: float = Field(
        default=0.8, ge=0.5, le=2, description="Speed of planet over second_planet, on the carrier: such as 4/5 or 6/5"
    )
    curve: Literal["sine", "triangle"] = Field(default="sine", description="The wave of the tracks")
    radius: float | None = Field(default=None, ge=2, le=2000, description="Of the path of the ball centers, mm")
    amplitude: float | None = Field(default=None, ge=0.05, le=2000, description="Of the tracks, mm")
    ball_diameter: float | None = Field(default=None, ge=0.3, le=300, description="Of the balls, mm")
    clearance: float | None = Field(default=None, ge=0, le=50, description="Total play across a groove or a slot, mm")


class GearBallDrive(Spec, CommonKeys):
    """A crank leads a double planet round a fixed and a driven ring; a ball stage joins the planet's two gears."""

    kind: Literal["gear_ball_drive"] = "gear_ball_drive"
    center_distance: float | None = length_key(
        "From the axis to the planet's; sets the profile shifts that are left out"
    )
    friction: float = Field(default=0.05, ge=0, le=0.4, description="Coefficient of friction, for the efficiency")
    torque: float | None = Field(default=None, ge=1e-3, le=1e6, description="At the output, to size the balls, N·m")
    ring: RingGear
    planet: OrbitingGear
    second_planet: OrbitingGear
    second_ring: RingGear
    ball_stage: BallStage = Field(default_factory=BallStage)
    carrier: HubKeys = Field(default_factory=HubKeys)
