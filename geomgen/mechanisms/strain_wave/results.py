"""The results of the kind `strain_wave`."""

from dataclasses import dataclass
from typing import Annotated

from geomgen.model.results import Result, Results


@dataclass(frozen=True, kw_only=True)
class SplineResults(Results):
    """The sizes of either spline, as it is made. Only the flexspline has an inside diameter."""

    teeth: Annotated[int, Result("Number of teeth")]
    tip_diameter: Annotated[float, Result("Tip diameter", "mm")]
    root_diameter: Annotated[float, Result("Root diameter", "mm")]
    inside_diameter: Annotated[float | None, Result("Inside diameter", "mm")] = None


@dataclass(frozen=True, kw_only=True)
class WaveGeneratorResults(Results):
    """The sizes of the cam."""

    major_diameter: Annotated[float, Result("Major diameter", "mm")]
    minor_diameter: Annotated[float, Result("Minor diameter", "mm")]


@dataclass(frozen=True, kw_only=True)
class StrainWaveResults(Results):
    """The mesh and the sizes of a strain-wave drive. The strain is a fraction."""

    ratio: Annotated[float, Result("Ratio")]
    peak_strain: Annotated[float, Result("Peak bending strain of the rim, as a fraction")]
    teeth_in_mesh: Annotated[int, Result("Teeth in mesh")]
    least_gap: Annotated[float, Result("Smallest gap between the flanks", "mm")]
    working_depth: Annotated[float, Result("Working depth on the major axis", "mm")]
    tip_clearance: Annotated[float, Result("Clearance of the tips on the minor axis", "mm")]
    flexspline: Annotated[SplineResults, Result("Flexspline")]
    circular_spline: Annotated[SplineResults, Result("Circular spline")]
    wave_generator: Annotated[WaveGeneratorResults, Result("Wave generator")]
