"""The base radius of a barrel, conical or globoidal cam. Lengths are in mm."""

from dataclasses import dataclass
from functools import cached_property
from math import inf

import numpy as np

from geomgen.elements.hubs import MIN_WALL
from geomgen.errors import InfeasibleGeometry
from geomgen.geometry.numbers import Array
from geomgen.mechanisms.cams.barrel_keys import with_defaults
from geomgen.mechanisms.cams.barrels import Barrel, lay_out_barrel
from geomgen.mechanisms.cams.corners import undercut_fault
from geomgen.mechanisms.cams.follower_parts import axial_gap
from geomgen.mechanisms.cams.globoids import Globoid, dwell_rib_thickness, floor_distance, lay_out_globoid
from geomgen.mechanisms.cams.limits import Limits
from geomgen.mechanisms.cams.motion import Motion
from geomgen.mechanisms.cams.program import peak
from geomgen.mechanisms.cams.rollers import RollerEngagement
from geomgen.mechanisms.cams.sizing import Sizing, required_radius
from geomgen.mechanisms.cams.specs import BarrelCam
from geomgen.model.spec import MAX_LENGTH

MAX_LOST_DEPTH = 0.5
"""The fraction of the roller's length that may miss the flank, on a cam that is sized for the user."""


@dataclass(frozen=True, eq=False)
class Candidate:
    """A cam of one size, and how its rollers engage it through the turn."""

    cam: Barrel | Globoid

    @cached_property
    def _engagement(self) -> RollerEngagement:
        path = self.cam.path
        if isinstance(self.cam, Globoid):
            return path.engagement(self.cam.nearest_two_rollers(path.program.samples), path.heights[:, None])
        return path.engagement(path.program.samples, path.heights)

    @cached_property
    def pressure_angles(self) -> Array:
        """The pressure angles in radians on the program's grid, each at the worst height on the roller."""
        angles = self._engagement.pressure_angle.reshape(-1, *self.cam.path.program.grid.shape)
        return np.take_along_axis(angles, abs(angles).argmax(0)[None], 0)[0]

    @property
    def contact_speeds(self) -> Array:
        """The `contact_speeds` of `RollerEngagement`, for those flanks that the cam has."""
        return self._engagement.contact_speeds[: len(self.cam.sides)]

    @cached_property
    def min_convex_radius(self) -> float:
        """The least convex radius of curvature of the flanks. Below zero, they are undercut."""
        slowest = -peak(-self.contact_speeds)
        if slowest >= 1:
            return inf
        return float(self.cam.path.curvature_radius(np.array(slowest)))

    @cached_property
    def lost_depth(self) -> float:
        """The fraction of the roller's length that misses the flank, because the cam curves away under its side."""
        path = self.cam.path
        offset = peak(self._engagement.contact_offset)
        floor_radius = path.surface.origin.real
        if offset > 0.8 * floor_radius:
            return inf
        outside_radius = floor_radius + path.depth
        drop = outside_radius - np.sqrt(outside_radius**2 - offset**2)
        return float(drop) / (path.depth - axial_gap(path.depth))


@dataclass(frozen=True, eq=False)
class BarrelSizing(Sizing[Candidate]):
    """The search for a barrel cam's size. The spec must have its default sizes filled in."""

    spec: BarrelCam
    limits: Limits

    def lay_out(self, radius: float) -> Candidate:
        """Return the cam for a base radius."""
        if radius < MIN_WALL:
            raise InfeasibleGeometry("leaves no metal under the groove", code="groove_too_deep")
        if self.spec.form == "globoidal":
            return Candidate(lay_out_globoid(self.spec, self.limits.program, radius))
        return Candidate(lay_out_barrel(self.spec, self.limits.program, radius))

    def pressure_ratio(self, layout: Candidate) -> float:
        """Return the ratio of the pressure angle to its limit."""
        return self.limits.pressure_ratio(layout.pressure_angles)

    def other_ratio(self, layout: Candidate) -> float:
        """Return the greatest of the ratios for the curvature, the depth of contact and an indexer's rib."""
        ratio = max(self.limits.curvature_ratio(layout.min_convex_radius), layout.lost_depth / MAX_LOST_DEPTH)
        if isinstance(layout.cam, Globoid):
            wanted_rib = max(min(self.spec.envelope_radius / 5, dwell_rib_thickness(self.spec) / 2), MIN_WALL)
            ratio = max(ratio, wanted_rib / max(layout.cam.rib_thickness, 1e-9))
        return ratio

    def check(self, layout: Candidate) -> None:
        """Raise InfeasibleGeometry if a flank is undercut, misses the roller, or cannot be built."""
        program = self.limits.program
        if layout.min_convex_radius <= 1e-3 * self.spec.envelope_radius:
            slowest = layout.contact_speeds.reshape(-1, *program.grid.shape).min(0)
            raise undercut_fault(program.angle_of_peak(-slowest))
        if layout.lost_depth >= 1:
            raise InfeasibleGeometry("lets the flanks curve away from under the roller", code="roller_misses_flank")
        layout.cam.check()

    @property
    def bounds(self) -> tuple[float, float]:
        """The least and the greatest base radius to try."""
        return max(required_radius(self.spec.cam), self.spec.envelope_radius / 2, 2 * MIN_WALL), MAX_LENGTH / 4

    @property
    def size_key(self) -> str:
        """The key by which the user sets the cam's size."""
        for key in ("outside_diameter", "center_distance"):
            if self.spec.given(key):
                return key
        return "base_radius"

    def size(self, radius: float) -> float:
        """Return the value of `size_key` for a base radius."""
        if self.size_key == "outside_diameter":
            return 2 * (radius + (self.spec.groove_depth or 0))
        if self.size_key == "center_distance":
            return radius + floor_distance(self.spec)
        return radius

    @property
    def given_radius(self) -> float | None:
        """The base radius that follows from `size_key`, or None if the user gave no size."""
        if self.size_key == "base_radius":
            return self.spec.base_radius
        size_per_radius = self.size(1) - self.size(0)
        return max((getattr(self.spec, self.size_key) - self.size(0)) / size_per_radius, 1e-9)


def size_barrel(spec: BarrelCam, motion: Motion) -> tuple[BarrelSizing, Candidate]:
    """Return the search, and a cam that can be made: of the given size, or the least. Raises InfeasibleGeometry."""
    sizing = BarrelSizing(*with_defaults(spec, motion))
    _, candidate = sizing.sized(sizing.given_radius)
    return sizing, candidate
