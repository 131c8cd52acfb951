"""The keys of the kind `cycloid_reducer`."""

from typing import Literal

from pydantic import Field

from geomgen.elements.hubs import HubKeys
from geomgen.elements.pins import PlateKeys
from geomgen.model.spec import Spec, length_key


class Disc(HubKeys):
    """Its `holes` take the output pins, and its `bore` the bearing or else the eccentric itself."""


class Eccentric(HubKeys):
    """The input shaft, with a seat for each disc."""

    diameter: float | None = length_key("Of the shaft beside the seats")


class CycloidReducer(Spec):
    """A cycloid reducer: the ring of pins is held, the eccentric drives, and the flange is the output."""

    kind: Literal["cycloid_reducer"] = "cycloid_reducer"
    pins: int = Field(ge=3, le=200, examples=[20], description="Number of pins in the ring; a disc has one lobe fewer")
    radius: float = Field(ge=2, le=5000, examples=[50], description="Of the circle of the pins' centers, mm")
    pin_diameter: float | None = length_key("Of the ring's pins, or of the rollers on them")
    eccentricity: float | None = length_key("How far a disc's center lies off the axis (left out, 0.6 radius / pins)")
    clearance: float = Field(
        default=0.0, ge=0, le=50, description="Taken off the disc all round, and off the output pins' radius, mm"
    )
    discs: int = Field(default=2, ge=1, le=3, description="Number of discs, spaced evenly round the axis")
    width: float | None = length_key("Of one disc")
    bearing: int | None = Field(
        default=None,
        ge=600,
        le=69999,
        examples=[6003],
        description="Number of the ball bearing in each disc. Left out, one that fits; none if disc.bore is given",
    )
    torque: float = Field(default=1.0, ge=0, le=1e9, description="At the output, for the forces in the results, N·m")
    disc: Disc | None = None
    ring: PlateKeys | None = None
    eccentric: Eccentric | None = None
    flange: PlateKeys | None = None
