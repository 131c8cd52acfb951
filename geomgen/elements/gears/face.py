"""How the teeth run across the face width."""

from dataclasses import dataclass
from itertools import pairwise
from math import ceil, cos, pi, sqrt, tan
from typing import Literal

import numpy as np

from geomgen.elements.gears.flanks import BasicRack
from geomgen.elements.gears.keys import Trace
from geomgen.geometry.numbers import Array


@dataclass(frozen=True)
class GearFace:
    """The face of a gear or a rack, from z = 0 to its width. Lengths are in mm."""

    rack: BasicRack
    width: float
    trace: Trace = "straight"
    arc_radius: float = 0.0
    chamfer: float = 0.0

    def advance(self, z: Array | float) -> Array:
        """Return how far a tooth at height z lies ahead of its foot, counterclockwise along the reference circle."""
        from_middle = np.asarray(z - self.width / 2)
        if self.trace == "arc":  # The trace is a circle in the plane of action.
            radius = abs(self.arc_radius)
            sag = np.sqrt(radius**2 - from_middle**2) - sqrt(radius**2 - self.width**2 / 4)
            return np.sign(self.arc_radius) * sag / cos(self.rack.transverse_angle)
        if self.trace == "herringbone":
            return (self.width / 2 - abs(from_middle)) * tan(self.rack.helix_angle)
        return np.asarray(z) * tan(self.rack.helix_angle)

    @property
    def max_advance(self) -> float:
        """The greatest advance across the face, in mm and without its sign."""
        return float(abs(self.advance(np.array([self.width / 2, self.width]))).max())

    @property
    def overlap_ratio(self) -> float:
        """The overlap ratio of this face. For a herringbone it is that of one half."""
        return self.max_advance / (pi * self.rack.transverse_module)

    @property
    def hand(self) -> Literal["right", "left"] | None:
        """The hand of the teeth at z = 0. Spur teeth have none."""
        slope = self.arc_radius if self.trace == "arc" else self.rack.helix_angle
        if not slope:
            return None
        return "right" if slope > 0 else "left"

    def band_edges(self, max_advance: float) -> list[float]:
        """Return heights between which the flanks have no crease, and advance by no more than a length in mm."""
        creases = {0.0, self.chamfer, self.width - self.chamfer, self.width}
        if self.trace == "herringbone":
            creases.add(self.width / 2)
        edges = [0.0]
        for low, high in pairwise(sorted(creases)):
            advance = float(np.ptp(self.advance(np.linspace(low, high, 3))))
            bands = max(ceil(advance / max_advance), 1)
            edges += np.linspace(low, high, bands + 1)[1:].tolist()
        return edges
