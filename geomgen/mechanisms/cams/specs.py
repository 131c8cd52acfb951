"""The keys of the kinds `disc_cam` and `barrel_cam`."""

from typing import Literal

from pydantic import Field

from geomgen.elements.hubs import HubKeys
from geomgen.model.keys import Rows
from geomgen.model.spec import MAX_LENGTH, DrawingKeys, Spec, Table, length_key, within

SHORTEST_SEGMENT = 0.5

Law = Literal[
    "dwell",
    "constant_velocity",
    "parabolic",
    "harmonic",
    "cycloidal",
    "modified_sine",
    "modified_trapezoid",
    "polynomial_345",
    "polynomial_4567",
    "sine_cruise",
]


class Segment(Table):
    """One stretch of the follower's motion."""

    law: Law = Field(description="How the follower gets from the segment's start to its end")
    angle: float = Field(ge=SHORTEST_SEGMENT, le=360, examples=[120], description="Of the cam's turn, degrees")
    lift: float | None = Field(
        default=None,
        ge=-MAX_LENGTH,
        le=MAX_LENGTH,
        description="Negative for a return; mm, or degrees for an arm or a turret. A dwell has none",
    )
    ramp: float | None = Field(
        default=None, ge=0.02, le=0.5, description="Share of a sine_cruise that is spent speeding up. Left out, 0.25"
    )


class RollerKeys(DrawingKeys):
    bore: float | None = length_key("Of the roller, and the diameter of its pin")


class CamKeys(Table):
    """What all cams take."""

    motion: list[Segment] | None = Field(default=None, description="The segments, in order")
    lifts: Rows | None = Field(
        default=None,
        json_schema_extra={"columns": ["angle", "lift"]},
        description="In place of `motion`: measured angles and lifts, to be fitted with a periodic spline",
    )
    smoothing: float = Field(
        default=0.0, ge=0, le=10, description="Root mean square by which that spline may miss the lifts"
    )
    clockwise: bool = Field(default=False, description="The cam turns clockwise: the mirror image of the mechanism")
    speed: float = Field(default=60.0, ge=0.001, le=100_000, description="Of the cam, for the velocities, rpm")
    base_radius: float | None = length_key("Least radius of the metal (left out, the least that meets the limits)")
    max_pressure_angle: float | None = Field(
        default=None, ge=5, le=80, description="Limit, degrees. Left out, 30 for a stem, 35 for an arm, 45 for a turret"
    )
    max_return_pressure_angle: float | None = Field(
        default=None, ge=5, le=80, description="Another limit for the returns, degrees"
    )
    min_curvature_radius: float | None = length_key(
        "Limit on the metal's convex radius (left out, 3/7 of the roller's)"
    )
    roller_diameter: float | None = Field(
        default=None, ge=0.1, le=2000, description="Left out, it suits the stroke, mm"
    )
    clearance: float = Field(
        default=0.0, ge=0, le=5, description="Play of the roller in a groove, or between conjugate discs, in all, mm"
    )
    groove_depth: float | None = length_key("Of a groove; on a barrel's end face, the thickness of the wall")
    outside_diameter: float | None = length_key("Of a barrel, or of the disc that a groove is cut in")
    arm_length: float | None = length_key("From pivot to roller; giving it makes the follower swing")
    leading_arm: bool = Field(default=False, description="The cam's rim runs toward the pivot, and not away from it")
    cam: HubKeys = HubKeys()
    roller: RollerKeys = RollerKeys()
    arm: HubKeys = HubKeys()

    @property
    def reach(self) -> float:
        """From the roller's center to the metal."""
        return ((self.roller_diameter or 0) + self.clearance) / 2

    def forbid_table(self, name: str, reason: str) -> None:
        table = getattr(self, name)
        with within(name, type(table)):
            table.forbid(" ".join(type(table).model_fields), reason)


class DiscCam(Spec, CamKeys):
    """A plate, groove or conjugate cam with its sliding or swinging follower."""

    kind: Literal["disc_cam"] = "disc_cam"
    form: Literal["plate", "groove", "conjugate"] = Field(
        default="plate", description="What returns the follower: a spring, a groove's outer wall, or a second disc"
    )
    follower: Literal["roller", "flat", "knife"] = Field(default="roller", description="What touches the cam")
    width: float | None = Field(default=None, ge=0.1, le=MAX_LENGTH, description="Of the cam, along its axis, mm")
    offset: float = Field(
        default=0.0,
        ge=-MAX_LENGTH,
        le=MAX_LENGTH,
        description="Of a stem from the cam's axis, positive to ease the rise; of a flat arm's face from its pivot, mm",
    )
    best_offset: bool = Field(default=False, description="Find the offset that suits the pressure angles best")
    pivot_distance: float | None = length_key("From the cam's axis to the arm's; giving it makes the follower swing")

    @property
    def swinging(self) -> bool:
        return bool(self.arm_length or self.pivot_distance)


class BarrelCam(Spec, CamKeys):
    """A barrel, conical or globoidal cam with its sliding or swinging roller, or its turret."""

    kind: Literal["barrel_cam"] = "barrel_cam"
    form: Literal["groove", "face", "globoidal"] = Field(
        default="groove", description="A groove round a barrel or a cone, the end face of a tube, or an indexer"
    )
    cone_angle: float = Field(
        default=0.0, ge=0, le=60, description="Half the angle of a cone that widens upward, degrees"
    )
    length: float | None = Field(
        default=None, ge=0.1, le=MAX_LENGTH, description="Of a barrel or a cone, along its axis, mm"
    )
    rollers: int | None = Field(
        default=None, ge=4, le=48, description="On the turret. Left out, one for each index that the lifts make"
    )
    turret_diameter: float | None = Field(default=None, ge=1, le=MAX_LENGTH, description="Over the rollers' ends, mm")
    center_distance: float | None = Field(
        default=None, ge=1, le=MAX_LENGTH, description="Between cam and turret, in place of the base radius, mm"
    )
    turret: HubKeys = HubKeys()
