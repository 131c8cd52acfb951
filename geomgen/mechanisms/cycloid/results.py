"""The results of the kind `cycloid_reducer`."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated

from geomgen.model.results import INLINE, Result, Results


@dataclass(frozen=True, kw_only=True)
class DiscResults(Results):
    """The outline of one disc."""

    lobes: Annotated[int, Result("Number of lobes")]
    tip_diameter: Annotated[float, Result("Tip diameter", "mm")]
    root_diameter: Annotated[float, Result("Root diameter", "mm")]
    root_angle: Annotated[float, Result("Angle from the first hole to a root", "deg")]


@dataclass(frozen=True, kw_only=True)
class EccentricResults(Results):
    """The seats of the eccentric shaft."""

    seat_diameter: Annotated[float, Result("Seat diameter", "mm")]
    seat_width: Annotated[float, Result("Seat width", "mm")]


@dataclass(frozen=True, kw_only=True)
class FlangeResults(Results):
    """The pins of the output flange."""

    pin_diameter: Annotated[float, Result("Pin diameter", "mm")]


@dataclass(frozen=True, kw_only=True)
class CycloidResults(Results):
    """The sizes, the play and the forces of a cycloid reducer. The forces are those from one disc."""

    ratio: Annotated[float, Result("Ratio")]
    shortening: Annotated[float, Result("Shortening coefficient")]
    pressure_angle: Annotated[float, Result("Least pressure angle", "deg")]
    least_curvature_radius: Annotated[float, Result("Least radius of curvature of the lobes", "mm")]
    play: Annotated[float, Result("Total play of the output", "deg")]
    pin_force: Annotated[float, Result("Greatest force on a ring pin", "N")]
    output_pin_force: Annotated[float, Result("Greatest force on an output pin", "N")]
    bearing_force: Annotated[float, Result("Greatest force on a bearing", "N")]
    discs: Annotated[Mapping[str, DiscResults], INLINE]
    eccentric: Annotated[EccentricResults, Result("Eccentric")]
    flange: Annotated[FlangeResults, Result("Flange")]
