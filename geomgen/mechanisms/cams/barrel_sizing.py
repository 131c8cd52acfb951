"""The base radius of a barrel, a cone or a globoidal cam."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from geomgen.elements.hubs import MIN_WALL
from geomgen.errors import InfeasibleGeometry
from geomgen.geometry.numbers import Array
from geomgen.mechanisms.cams.barrels import Barrel, lay_out_barrel
from geomgen.mechanisms.cams.globoids import Globoid, dwell_rib, floor_distance, lay_out_globoid
from geomgen.mechanisms.cams.kinematics import Limits
from geomgen.mechanisms.cams.outlines import axial_gap
from geomgen.mechanisms.cams.program import peak
from geomgen.mechanisms.cams.rollers import Engagement
from geomgen.mechanisms.cams.sizing import Sizing, room_needed
from geomgen.mechanisms.cams.specs import BarrelCam
from geomgen.model.spec import MAX_LENGTH


@dataclass(frozen=True, eq=False)
class Trial:
    """A cam, and how its rollers engage it through the turn."""

    cam: Barrel | Globoid

    @cached_property
    def _engagement(self) -> Engagement:
        lift, heights = self.cam.path.program.samples, self.cam.path.heights
        if isinstance(self.cam, Globoid):
            return self.cam.path.engagement(self.cam.nearest(lift, 2), heights[:, None])
        return self.cam.path.engagement(lift, heights)

    @cached_property
    def pressure_angles(self) -> Array:
        """On the program's grid, where along the roller they are worst."""
        angles = self._engagement.pressure_angle.reshape(-1, *self.cam.path.program.grid.shape)
        return np.take_along_axis(angles, abs(angles).argmax(0)[None], 0)[0]

    @property
    def speeds(self) -> Array:
        return self._engagement.speeds[: len(self.cam.sides)]

    @cached_property
    def least_radius(self) -> float:
        """The least convex radius of curvature of the flanks. Below zero they are undercut."""
        slowest = -peak(-self.speeds)
        return float(self.cam.path.curvature_radius(np.array(slowest))) if slowest < 1 else np.inf

    @cached_property
    def lost_depth(self) -> float:
        """A share of the roller's length in the groove: where it touches aside, the cam has curved away under it."""
        path, aside = self.cam.path, peak(self._engagement.aside)
        floor = path.surface.origin.real
        if aside > 0.8 * floor:
            return np.inf
        outside = floor + path.depth
        return float(outside - np.sqrt(outside**2 - aside**2)) / (path.depth - axial_gap(path.depth))


@dataclass(frozen=True, eq=False)
class BarrelSizing(Sizing[Trial]):
    spec: BarrelCam
    limits: Limits

    def lay_out(self, radius: float) -> Trial:
        if radius < MIN_WALL:
            raise InfeasibleGeometry("leaves no metal under the groove")
        lay_out = lay_out_globoid if self.spec.form == "globoidal" else lay_out_barrel
        return Trial(lay_out(self.spec, self.limits.program, radius))

    def pressure(self, layout: Trial) -> float:
        return self.limits.pressure_excess(layout.pressure_angles)

    def others(self, layout: Trial) -> float:
        excess = max(self.limits.curvature_excess(layout.least_radius), 2 * layout.lost_depth)
        if isinstance(layout.cam, Globoid):
            rib = max(min(self.spec.reach / 5, dwell_rib(self.spec) / 2), MIN_WALL)
            return max(excess, rib / max(layout.cam.rib_thickness, 1e-9))
        return excess

    def prove(self, layout: Trial) -> None:
        program = self.limits.program
        if layout.least_radius <= 1e-3 * self.spec.reach:
            angle = program.where(-layout.speeds.reshape(-1, *program.grid.shape).min(0))
            raise InfeasibleGeometry(f"lets the roller undercut the cam at {angle:.0f}°")
        if layout.lost_depth >= 1:
            raise InfeasibleGeometry("lets the flanks curve away from under the roller")
        layout.cam.prove()

    @property
    def bounds(self) -> tuple[float, float]:
        return max(room_needed(self.spec.cam), self.spec.reach / 2, 2 * MIN_WALL), MAX_LENGTH / 4

    @property
    def size_key(self) -> str:
        """The key by which the user sizes the cam."""
        return next((key for key in ("outside_diameter", "center_distance") if self.spec.given(key)), "base_radius")

    @property
    def given_radius(self) -> float | None:
        if self.size_key == "base_radius":
            return self.spec.base_radius
        return max((getattr(self.spec, self.size_key) - self.size(0)) / (self.size(1) - self.size(0)), 1e-9)

    def size(self, radius: float) -> float:
        """The value of that key for a base radius."""
        if self.size_key == "outside_diameter":
            return 2 * (radius + (self.spec.groove_depth or 0))
        return radius + (floor_distance(self.spec) if self.size_key == "center_distance" else 0)
