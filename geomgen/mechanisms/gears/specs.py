"""The keys of the kinds `gear`, `rack` and `gear_pair`."""

from typing import Literal

from pydantic import Field

from geomgen.elements.hubs import HubKeys
from geomgen.model.spec import MAX_LENGTH, Spec, Table, length_key

MOST_TEETH = 5000
NAMES = ("pinion", "wheel")


class SharedKeys(Table):
    """What mating gears must agree on."""

    module: float | None = Field(default=None, ge=0.02, le=200, examples=[2], description="Normal module, mm")
    diametral_pitch: float | None = Field(
        default=None, ge=0.127, le=1270, description="Normal diametral pitch, teeth per inch, in place of the module"
    )
    face_width: float = Field(
        ge=0.01, le=MAX_LENGTH, examples=[20], description="Width of the teeth along the axis, mm"
    )
    pressure_angle: float = Field(default=20.0, ge=5, le=45, description="Normal pressure angle, degrees")
    helix_angle: float = Field(
        default=0.0,
        ge=-85,
        le=85,
        description="Degrees, positive for a right hand; a pair's is its pinion's. Left out on a herringbone, 30",
    )
    trace: Literal["straight", "herringbone", "arc"] = Field(
        default="straight", description="The line of the teeth across the face"
    )
    arc_radius: float | None = Field(
        default=None,
        ge=-MAX_LENGTH,
        le=MAX_LENGTH,
        description="Of arc teeth in the plane of action, mm; negative for the other hand. Left out, the face width",
    )
    backlash: float = Field(
        default=0.0, ge=0, le=200, description="Taken off the normal tooth thickness, mm; a pair's gears give half each"
    )


class ToothKeys(Table):
    """What each gear may have for itself. At the top of a pair's spec they apply to both."""

    addendum: float = Field(default=1.0, ge=0.1, le=3, description="Height of the tip, in modules")
    dedendum: float = Field(default=1.25, ge=0.1, le=3, description="Depth of the root, in modules")
    root_radius: float = Field(
        default=0.38, ge=0, le=2, description="Tip radius of the tool, in modules. Left out on an internal gear, 0"
    )
    tip_relief: float = Field(default=0.0, ge=0, le=50, description="Taken off each flank at the tip, mm")
    tip_relief_depth: float | None = length_key("How far down from the tip the relief runs out (left out, 0.4 modules)")
    crowning: float = Field(default=0.0, ge=0, le=50, description="Taken off each flank at both ends of the face, mm")
    chamfer: float = Field(default=0.0, ge=0, le=500, description="45-degree chamfer on the ends of the tips, mm")
    pin_diameter: float | None = length_key("Of the measuring pins or balls")


class CommonKeys(ToothKeys, SharedKeys):
    """What the top of a spec says for several gears."""


class GearKeys(HubKeys, ToothKeys):
    teeth: int = Field(ge=3, le=MOST_TEETH, examples=[20], description="Number of teeth")
    profile_shift: float = Field(
        default=0.0, ge=-3, le=10, description="In normal modules; positive moves the profile outward, on a ring too"
    )


class ShapedKeys(Table):
    outside_diameter: float | None = length_key("Of the ring")
    cutter_teeth: int | None = Field(
        default=None,
        ge=4,
        le=MOST_TEETH,
        description="Of the ring's shaper cutter. Left out, 25 or the nearest that suits",
    )
    cutter_shift: float | None = Field(default=None, ge=-3, le=10, description="That cutter's profile shift")


class RingKeys(ShapedKeys):
    internal: bool = Field(default=False, description="A ring with its teeth on the inside")


class RackKeys(Table):
    height: float | None = length_key("Of the rack, from its back to the tips")


class Gear(Spec, RingKeys, GearKeys, SharedKeys):
    """One spur, helical, herringbone or arc-toothed gear, external or internal."""

    kind: Literal["gear"] = "gear"


class Rack(Spec, RackKeys, ToothKeys, SharedKeys):
    """A rack, which can be butted to another."""

    kind: Literal["rack"] = "rack"
    teeth: int = Field(ge=2, le=MOST_TEETH, examples=[20], description="Number of teeth")


class Pinion(GearKeys):
    """The driving gear of a pair."""

    face_width: float | None = length_key("Its own face width, centered on its mate's")


class Wheel(RackKeys, RingKeys, Pinion):
    """The driven member of a pair: an external gear, a ring or a rack."""

    rack: bool = Field(default=False, description="A rack in place of a gear")


class NovikovRack(Table):
    """The arcs of the rack that cuts both gears, in its normal section and in modules."""

    convex_radius: float = Field(default=1.147, ge=0.7, le=2, description="Of the addendum's arc, in modules")
    convex_offset: float | None = Field(
        default=None,
        ge=-2,
        le=3,
        description="How far its center lies beyond the middle of the tooth. Left out, 0.3927 or what suits the arcs",
    )
    concave_radius: float | None = Field(
        default=None, ge=0.2, le=4, description="Of the dedendum's arc, in modules. Left out, 0.16 more than the convex"
    )
    concave_offset: float | None = Field(
        default=None,
        ge=-1,
        le=3,
        description="How far its center lies beyond the middle of the space. Left out, for a play of 0.06 modules",
    )


class GearPair(Spec, CommonKeys):
    """A pinion in mesh with an external gear, a ring or a rack; crossed helical gears; Novikov gears."""

    kind: Literal["gear_pair"] = "gear_pair"
    center_distance: float | None = length_key("Sets the profile shifts that are left out; to a rack's datum line")
    friction: float = Field(default=0.05, ge=0, le=0.5, description="Coefficient of friction, for the efficiency")
    shaft_angle: float = Field(
        default=0.0, ge=-170, le=170, description="Of crossed helical gears: the sum of their helix angles, degrees"
    )
    profile: Literal["involute", "novikov"] = Field(
        default="involute", description="Novikov teeth are circular arcs, with defaults of their own"
    )
    pinion: Pinion
    wheel: Wheel
    novikov: NovikovRack | None = None


class DriveKeys(CommonKeys):
    """What planetary sets and trains share."""

    ratio: float | None = Field(
        default=None,
        ge=-1e6,
        le=1e6,
        examples=[5],
        description="Input over output speed, negative for the opposite sense. Finds the teeth that are left out",
    )
    ratio_tolerance: float | None = Field(
        default=None, ge=0, le=20, description="In percent. Left out, exact if that can be, and else within 0.1"
    )
    least_teeth: int | None = Field(
        default=None, ge=6, le=200, description="Of any gear that is found. Left out, the fewest without undercut"
    )
    friction: float = Field(default=0.05, ge=0, le=0.5, description="Coefficient of friction, for the efficiency")
    input_speed: float = Field(default=1000.0, ge=0, le=1e6, description="For the speeds in the results, rpm")
    input_torque: float = Field(default=1.0, ge=0, le=1e9, description="For the torques in the results, N·m")


class Member(Pinion):
    """An external gear whose teeth may be found."""

    teeth: int | None = Field(  # type: ignore[assignment]
        default=None, ge=3, le=MOST_TEETH, examples=[20], description="Number of teeth"
    )
