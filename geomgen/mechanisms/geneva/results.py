"""The results of the kind `geneva`."""

from dataclasses import dataclass
from typing import Annotated

from geomgen.model.results import Result, Results


@dataclass(frozen=True, kw_only=True)
class DriverResults(Results):
    """The sizes of the lock. A straight relief has no radius."""

    lock_diameter: Annotated[float, Result("Diameter of the lock", "mm")]
    relief_radius: Annotated[float | None, Result("Radius of the lock's relief", "mm")]


@dataclass(frozen=True, kw_only=True)
class CrossResults(Results):
    """The sizes of the cross."""

    outside_diameter: Annotated[float, Result("Outside diameter", "mm")]
    slot_width: Annotated[float, Result("Slot width", "mm")]


@dataclass(frozen=True, kw_only=True)
class GenevaResults(Results):
    """The sizes and the motion of a Geneva drive."""

    ratio: Annotated[float, Result("Mean ratio")]
    center_distance: Annotated[float, Result("Center distance", "mm")]
    crank_radius: Annotated[float, Result("Crank radius", "mm")]
    index_angle: Annotated[float, Result("Angle of the cross per index", "deg")]
    motion_angle: Annotated[float, Result("Driver's angle during an index", "deg")]
    dwell_angle: Annotated[float, Result("Driver's angle during a dwell", "deg")]
    motion_to_dwell: Annotated[float, Result("Time of motion over time of dwell")]
    peak_first_transfer: Annotated[float, Result("Peak first transfer function", "rad/rad")]
    peak_second_transfer: Annotated[float, Result("Peak second transfer function", "rad/rad²")]
    peak_velocity: Annotated[float, Result("Peak angular velocity of the cross", "rad/s")]
    peak_acceleration: Annotated[float, Result("Peak angular acceleration of the cross", "rad/s²")]
    driver: Annotated[DriverResults, Result("Driver")]
    cross: Annotated[CrossResults, Result("Cross")]
