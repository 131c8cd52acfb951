"""The keys of the kind `planetary`."""

from typing import Any, Literal

from pydantic import Field

from geomgen.elements.gears.keys import MAX_TEETH, DriveKeys, InternalKeys, Member, ToothKeys
from geomgen.elements.pins import PlateKeys
from geomgen.model.spec import Spec, length_key

Role = Literal["sun", "ring", "carrier", "second_sun", "second_ring", "planet"]
MOST_PLANETS = 24


class Ring(InternalKeys, Member):
    """An internal gear round the planets."""


class SecondPlanet(ToothKeys):
    """The lower row of teeth on a stepped planet. The bore and the hub are those of `planet`."""

    teeth: int | None = Field(default=None, ge=3, le=MAX_TEETH, examples=[20], description="Number of teeth")
    profile_shift: float = Field(default=0.0, ge=-3, le=10, description="In normal modules")
    module: float | None = Field(default=None, ge=0.02, le=200, description="Of this row, if it has its own, mm")
    face_width: float | None = length_key("Its own face width, centered on its mate's")


class Carrier(PlateKeys):
    """The plate under the gears, with a pin for each planet."""

    pin_diameter: float | None = length_key("Left out, the planet's bore; less leaves room for a bearing")


def _role(description: str) -> Any:
    return Field(default=None, description=description)


class Planetary(Spec, DriveKeys):
    """A planetary set: simple, with stepped planets, with two suns or two rings, eccentric, or a Wolfrom drive."""

    kind: Literal["planetary"] = "planetary"
    layout: Literal["simple", "stepped", "two_suns", "two_rings", "eccentric", "wolfrom"] | None = Field(
        default=None, description="Which gears there are. Left out, it follows from the tables that are given"
    )
    planets: int | None = Field(
        default=None, ge=1, le=MOST_PLANETS, description="Their number. Left out, 3, or else a number that assembles"
    )
    input: Role | None = _role("The member that drives. Left out, the sun; with no sun or with two, the carrier")
    output: Role | None = _role("The member that is driven. Left out, the carrier, or else the second sun or ring")
    fixed: Role | None = _role("The member that is held. Left out, the ring; with no ring, the sun")
    center_distance: float | None = length_key("From the axis to a planet's; sets the profile shifts that are left out")
    sun: Member | None = None
    planet: Member | None = None
    ring: Ring | None = None
    second_sun: Member | None = None
    second_planet: SecondPlanet | None = None
    second_ring: Ring | None = None
    carrier: Carrier | None = None
    flange: PlateKeys | None = None
