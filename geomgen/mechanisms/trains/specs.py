"""The keys of the kind `gear_train`."""

from typing import Any, Literal

from pydantic import Field

from geomgen.elements.gears.keys import DriveKeys, Member, RingKeys
from geomgen.model.spec import Spec, Table, length_key

MOST_STAGES = 10
MOST_IDLERS = 8


def _direction(description: str) -> Any:
    return Field(default=None, ge=-360, le=360, description=f"{description}, degrees from +X")


class Idler(Member):
    """A gear on a shaft of its own between pinion and wheel. It turns the output round, and leaves the ratio's size."""

    direction: float | None = _direction("From its shaft to the next (left out, straight on)")


class StageWheel(RingKeys, Member):
    """The driven gear of a stage. That of the last stage may be a ring."""


class Stage(Table):
    """A pinion that drives a wheel. What is left out of its keys is taken from the top of the spec."""

    module: float | None = Field(default=None, ge=0.02, le=200, description="Normal module of this stage, mm")
    face_width: float | None = length_key("Of this stage")
    pressure_angle: float | None = Field(default=None, ge=5, le=45, description="Of this stage, degrees")
    helix_angle: float | None = Field(
        default=None, ge=-85, le=85, description="Of its pinion. Left out, with the hand of the wheel on that shaft"
    )
    trace: Literal["straight", "herringbone", "arc"] | None = Field(default=None, description="Of this stage's teeth")
    backlash: float | None = Field(default=None, ge=0, le=200, description="In each mesh of this stage, mm")
    center_distance: float | None = length_key("Of a stage without idlers; sets the profile shifts that are left out")
    direction: float | None = _direction("From the pinion's shaft to the next (left out, 0)")
    pinion: Member | None = None
    idler: list[Idler] | None = None
    wheel: StageWheel | None = None


class GearTrain(Spec, DriveKeys):
    """Stages of gears on parallel shafts, each stage's wheel on the shaft of the next one's pinion."""

    kind: Literal["gear_train"] = "gear_train"
    face_width: float | None = length_key("Width of the teeth along the axis (left out, 10 modules)")  # type: ignore[assignment]
    stages: int | None = Field(
        default=None,
        ge=1,
        le=MOST_STAGES,
        description="How many to split `ratio` into. Left out, the fewest that give it, sign and all",
    )
    stage: list[Stage] | None = None
