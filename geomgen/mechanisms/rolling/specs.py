"""The keys of the kinds `ball_track` and `rolling_reducer`."""

from typing import Any, Literal

from pydantic import Field

from geomgen.elements.hubs import HubKeys
from geomgen.model.keys import Rows
from geomgen.model.spec import Spec, Table, length_key

MOST_PERIODS = 120
MOST_ROWS = 8
MOST_CLEARANCE = 50

CurveName = Literal["sine", "triangle", "ellipse_arc", "eccentric", "great_circle", "ellipse", "circular_arc"]
Link = Literal["inner_cam", "cage", "outer_cam"]


def _periods(description: str) -> Any:
    return Field(default=None, ge=1, le=MOST_PERIODS, examples=[8], description=description)


def _size(description: str, low: float, high: float, example: float) -> Any:
    return Field(default=None, ge=low, le=high, examples=[example], description=f"{description}, mm")


class CurveKeys(Table):
    curve: CurveName | None = Field(default=None, description="The wave of the track. Left out, sine")
    amplitude: float | None = _size(
        "Half the stroke of the ball centers, along the surface (left out, that of best efficiency)", 0.05, 2000, 10
    )
    blend: float | None = Field(
        default=None, ge=2, le=85, description="Of a triangle: degrees of its wave rounded each side of a crest (20)"
    )
    points: Rows | None = Field(
        default=None, description="In place of a curve: rows of angle, degrees, and travel, mm, over one period"
    )


class TrackKeys(CurveKeys):
    surface: Literal["cylinder", "cone", "plane", "sphere"] = Field(
        default="cylinder", description="On which the ball centers move"
    )
    cone_angle: float | None = Field(
        default=None, ge=1, le=85, description="Half-angle of a cone, which widens upward, degrees. Left out, 20"
    )
    radius: float | None = _size("Mean radius of the path of the ball centers", 2, 2000, 35)
    ball_diameter: float | None = _size("Of the balls (left out, a stock size that suits)", 0.3, 300, 8)
    roller_diameter: float | None = _size("For rollers in place of balls, square to the surface", 0.3, 300, 8)
    clearance: float | None = _size(
        "Total play across a groove or a slot (left out, 0.05 or less)", 0, MOST_CLEARANCE, 0.05
    )
    groove_radius: float | None = _size(
        "Of each flank, above the ball's: the groove is a pointed arch that touches the ball along one line",
        0.15,
        300,
        4.2,
    )
    outside_diameter: float | None = length_key("Of the outermost part")


class BallTrack(Spec, HubKeys, TrackKeys):
    """A sleeve, disc, cone or spherical ring with one closed track for balls or rollers."""

    kind: Literal["ball_track"] = "ball_track"
    radius: float = Field(ge=2, le=2000, examples=[30], description="Mean radius of the path of the ball centers, mm")
    periods: int = Field(default=1, ge=1, le=MOST_PERIODS, description="Waves of the track in one turn")
    internal: bool = Field(default=False, description="The track is in the bore; on a disc, in the top face")
    walls: int = Field(default=2, ge=1, le=2, description="2 for a groove, 1 for a face cam")
    groove_depth: float | None = length_key(
        "How far the ball or roller sinks in (left out, a quarter or half its diameter)"
    )
    width: float | None = length_key("Of the face that holds the track, along the surface")


class Cam(HubKeys, CurveKeys):
    """A cam's own curve, and what it is held by."""


class Periods(Table):
    inner_periods: int | None = _periods("Waves of the inner cam's track. Left out, 1, or what the ratio needs")
    outer_periods: int | None = _periods("Waves of the outer cam's track")


class StageKeys(Periods):
    """What each stage may have for itself."""

    ratio: float | None = Field(
        default=None, ge=-250, le=250, examples=[9], description="Input speed over output speed, of this stage"
    )
    family: Literal["sum", "difference"] | None = Field(
        default=None,
        description="Of the periods, gives the number of balls. Left out, sum, or what the sign of the ratio needs",
    )
    output: Link | None = Field(default=None, description="The link that is driven. Left out, the cage")
    rows: int | None = Field(
        default=None, ge=1, le=MOST_ROWS, description="Staggered rows of balls. Left out, 1, or what the torque needs"
    )


class Stage(StageKeys):
    """A further stage in series. It takes the surface, the curve and the layout from the first."""

    radius: float | None = _size("Of its ball centers (left out, as in the first stage)", 2, 2000, 35)
    amplitude: float | None = _size("Of its tracks", 0.05, 2000, 10)
    ball_diameter: float | None = _size("Of its balls", 0.3, 300, 8)


class Coupled(Periods):
    """A second row on the same inner cam and cage, whose own outer cam is the output."""

    outer_periods: int = Field(ge=1, le=MOST_PERIODS, examples=[9], description="Waves of the output cam's track")


class RollingReducer(Spec, StageKeys, TrackKeys):
    """A reducer whose balls or rollers, held in a slotted cage, run where two wavy tracks cross."""

    kind: Literal["rolling_reducer"] = "rolling_reducer"
    input: Link | None = Field(default=None, description="The link that drives. Left out, the inner cam")
    layout: Literal["cage_between", "cage_inside", "cage_outside", "radial"] = Field(
        default="cage_between",
        description="Where the cage lies; a cam in the middle is a face cam. Radial: all three in one plane",
    )
    loading: Literal["hole", "split"] | None = Field(
        default=None, description="How the balls get into a grooved outer cam: by a plugged hole, or it is split"
    )
    roller_length: float | None = _size(
        "Left out, twice the diameter, or once in a radial drive; of a roller", 0.3, 900, 12
    )
    step_diameter: float | None = _size("Of both ends of a stepped roller", 0.1, 300, 6)
    housing: bool = Field(default=False, description="Add a housing, and covers with seats for ball bearings")
    friction: float = Field(default=0.05, ge=0, le=0.4, description="Coefficient of friction")
    torque: float | None = Field(default=None, ge=1e-3, le=1e7, examples=[100], description="At the output, N·m")
    allowable_contact_stress: float = Field(default=3000.0, ge=10, le=10_000, description="Hertz stress, MPa")
    allowable_bending_stress: float = Field(default=400.0, ge=1, le=5000, description="In lobes and cage webs, MPa")
    inner_cam: Cam = Field(default_factory=Cam)
    cage: HubKeys = Field(default_factory=HubKeys)
    outer_cam: Cam = Field(default_factory=Cam)
    coupled: Coupled | None = None
    stages: list[Stage] | None = None
