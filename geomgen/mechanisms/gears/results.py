"""The results of the kind `gear_pair`, in its three forms. Efficiencies are fractions."""

from dataclasses import dataclass
from typing import Annotated

from geomgen.elements.gears.results import GearResults, MeshResults
from geomgen.model.results import INLINE, Result, Results


@dataclass(frozen=True, kw_only=True)
class MemberResults(Results):
    """A gear or a rack in a pair with parallel shafts."""

    sizes: Annotated[Results, INLINE]
    specific_sliding: Annotated[float, Result("Specific sliding at the root")]


@dataclass(frozen=True, kw_only=True)
class PairResults(Results):
    """A pair with parallel shafts. With a rack it has a travel, and no ratio."""

    ratio: Annotated[float | None, Result("Ratio")]
    travel_per_turn: Annotated[float | None, Result("Travel of the rack per turn", "mm")] = None
    mesh: Annotated[MeshResults, INLINE]
    pinion: Annotated[MemberResults, Result("Pinion")]
    wheel: Annotated[MemberResults, Result("Wheel")]


@dataclass(frozen=True, kw_only=True)
class CrossedGearResults(Results):
    """One of two crossed helical gears."""

    sizes: Annotated[GearResults, INLINE]
    helix_angle: Annotated[float, Result("Helix angle", "deg")]


@dataclass(frozen=True, kw_only=True)
class CrossedResults(Results):
    """A pair of crossed helical gears."""

    ratio: Annotated[float, Result("Ratio")]
    center_distance: Annotated[float, Result("Center distance", "mm")]
    working_pressure_angle: Annotated[float, Result("Working normal pressure angle", "deg")]
    contact_ratio: Annotated[float, Result("Normal contact ratio")]
    efficiency: Annotated[float, Result("Efficiency")]
    reverse_efficiency: Annotated[float, Result("Efficiency with the wheel driving")]
    pinion: Annotated[CrossedGearResults, Result("Pinion")]
    wheel: Annotated[CrossedGearResults, Result("Wheel")]


@dataclass(frozen=True, kw_only=True)
class NovikovGearResults(Results):
    """The sizes of a Novikov gear."""

    reference_diameter: Annotated[float, Result("Reference diameter", "mm")]
    tip_diameter: Annotated[float, Result("Tip diameter", "mm")]
    root_diameter: Annotated[float, Result("Root diameter", "mm")]
    tip_thickness: Annotated[float, Result("Transverse tip thickness", "mm")]


@dataclass(frozen=True, kw_only=True)
class NovikovResults(Results):
    """A pair of Novikov gears."""

    ratio: Annotated[float, Result("Ratio")]
    center_distance: Annotated[float, Result("Center distance", "mm")]
    overlap_ratio: Annotated[float, Result("Overlap ratio")]
    axial_pitch: Annotated[float, Result("Axial pitch", "mm")]
    contact_spacing: Annotated[float, Result("Axial distance between the two contacts of a tooth", "mm")]
    pinion: Annotated[NovikovGearResults, Result("Pinion")]
    wheel: Annotated[NovikovGearResults, Result("Wheel")]
