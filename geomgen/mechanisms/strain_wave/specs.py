"""The keys of the kind `strain_wave`."""

from typing import Literal

from pydantic import Field

from geomgen.elements.hubs import HubKeys
from geomgen.model.spec import Spec, length_key

FEWEST_TEETH, MOST_TEETH = 40, 1000


class Flexspline(HubKeys):
    """The cup. Its bore, hub and holes are in its closed end."""

    teeth: int | None = Field(
        default=None, ge=FEWEST_TEETH, le=MOST_TEETH, examples=[200], description="Number of teeth"
    )
    profile_shift: float = Field(default=0.0, ge=-3, le=10, description="In modules")
    addendum: float = Field(default=0.6, ge=0.1, le=1.5, description="Height of the tip, in modules")
    dedendum: float = Field(default=1.25, ge=0.5, le=2, description="Depth of the root, in modules")
    wall: float | None = length_key("Thickness of the rim under the teeth (left out, 1% of the diameter)")
    cup_length: float | None = length_key("From the open end to the outside of the closed one")


class CircularSpline(HubKeys):
    """The rigid ring, with two teeth more than the flexspline."""

    teeth: int | None = Field(default=None, ge=FEWEST_TEETH + 2, le=MOST_TEETH + 2, description="Number of teeth")
    outside_diameter: float | None = length_key("Of the ring")


class WaveGenerator(HubKeys):
    """The cam."""

    bearing_section: float | None = Field(
        default=None,
        ge=0,
        le=2000,
        description="Radial thickness of the flexible bearing, mm; 0 for none. Left out, an eighth of the cup's bore",
    )


class StrainWave(Spec):
    """A strain-wave drive with two waves: flexspline, circular spline and wave generator."""

    kind: Literal["strain_wave"] = "strain_wave"
    module: float = Field(ge=0.05, le=10, examples=[0.5], description="Of the teeth, mm")
    ratio: float | None = Field(
        default=None,
        ge=-501,
        le=501,
        examples=[100],
        description="In place of the teeth; its sign follows from `fixed`",
    )
    fixed: Literal["circular_spline", "flexspline"] = Field(
        default="circular_spline", description="The spline that is held. The other is the output"
    )
    face_width: float | None = length_key("Of the teeth (left out, 15% of the diameter)")
    pressure_angle: float = Field(default=20.0, ge=14, le=35, description="Of the flexspline's hob, degrees")
    backlash: float = Field(default=0.0, ge=0, le=10, description="Added to the width of the ring's spaces, mm")
    deflection: float | None = length_key("Of the rim, outward on the major axis (left out, a little over a module)")
    strain_limit: float = Field(
        default=0.002, ge=1e-5, le=0.1, description="The most bending strain that the rim may have"
    )
    flexspline: Flexspline | None = None
    circular_spline: CircularSpline | None = None
    wave_generator: WaveGenerator | None = None
