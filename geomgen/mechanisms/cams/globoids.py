"""A globoidal cam: a worm with a waist, whose thread indexes a turret of rollers.

Lengths are in mm, and angles in radians.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from math import asin, ceil, floor, hypot, pi, radians, tau

import numpy as np

from geomgen.elements.hubs import MIN_WALL
from geomgen.errors import InfeasibleGeometry
from geomgen.geometry.meridian import Surface
from geomgen.geometry.numbers import Array
from geomgen.geometry.position import Transfer
from geomgen.geometry.shape import Wall
from geomgen.mechanisms.cams.follower_parts import axial_gap
from geomgen.mechanisms.cams.program import MotionProgram, peak
from geomgen.mechanisms.cams.rollers import SIDES, GrooveWall, RollerPath
from geomgen.mechanisms.cams.specs import BarrelCam
from geomgen.mechanisms.cams.threads import ThreadProfile, no_rib_fault

MAX_END_ANGLE = radians(75)
"""The greatest angle between the cam's waist and its end, as seen from the turret's axis."""


@dataclass(frozen=True, eq=False)
class Globoid:
    """A cam whose waist lies on z = 0. At the start of the turn, one roller lies on each side of the waist."""

    spec: BarrelCam
    path: RollerPath
    """The path of the upper one of those two rollers."""
    base_radius: float
    sides = SIDES

    @property
    def pitch(self) -> float:
        """The angle between neighboring rollers."""
        return tau / (self.spec.rollers or 1)

    @property
    def floor_distance(self) -> float:
        """The distance from the turret's axis to the groove's floor."""
        return -1 / self.path.surface.curvature

    @property
    def center_distance(self) -> float:
        """The distance between the axes of cam and turret."""
        return self.base_radius + self.floor_distance

    @property
    def has_creases(self) -> bool:
        """Whether a jump in velocity leaves a sharp edge on a flank."""
        return bool(len(self.path.program.jumps(1)))

    @cached_property
    def paths(self) -> list[RollerPath]:
        """The path of every roller that comes onto the cam, and of one more at each end."""
        margin = ceil(self._max_end_angle / self.pitch)
        phase = self.path.phase
        first = floor(-(phase + self.path.program.stroke) / self.pitch) - margin
        last = ceil(-phase / self.pitch) + margin
        return [replace(self.path, phase=phase + index * self.pitch) for index in range(first, last + 1)]

    @property
    def engaged_rollers(self) -> list[int]:
        """The indices of the rollers that come within half a pitch of the waist in the cam's first turn.

        Roller 0 is that of `path`. In later turns, the others take the places of these.
        """
        first = ceil(-(self.path.phase + self.path.program.stroke) / self.pitch - 0.5 - 1e-6)
        last = floor(-self.path.phase / self.pitch + 0.5 + 1e-6)
        return np.unique(np.arange(first, last + 1) % (self.spec.rollers or 1)).tolist()

    def nearest_roller(self, lift: Transfer) -> Transfer:
        """Return the lift that puts the roller of `path` in the place of the one nearest to the waist."""
        return lift._replace(position=self._nearest_angle(lift) - self.path.phase)

    def nearest_two_rollers(self, lift: Transfer) -> Transfer:
        """Return the same as `nearest_roller` for the two nearest rollers, on a new first axis of the position."""
        nearest = self._nearest_angle(lift)
        second = np.clip(nearest - np.copysign(self.pitch, nearest), -self._max_end_angle, self._max_end_angle)
        return lift._replace(position=np.array([nearest, second]) - self.path.phase)

    def _nearest_angle(self, lift: Transfer) -> Array:
        return (lift.position + self.path.phase + self.pitch / 2) % self.pitch - self.pitch / 2

    @cached_property
    def rib_thickness(self) -> float:
        """The least thickness of the rib, square to its flanks. It lies at the waist, where the thread is steepest."""
        path = self.path
        at_waist = path.program.samples._replace(position=np.array(-path.phase))
        radii = self.floor_distance - path.heights
        spacing = radii * self.pitch * np.cos(path.engagement(at_waist, path.heights).lead_angle)
        groove_width = 2 * radii * np.arcsin(np.minimum(path.envelope_radius / radii, 1))
        return -peak(groove_width - spacing)

    @cached_property
    def _profile(self) -> ThreadProfile:
        flanks = []
        for path in self.paths:
            for side in SIDES:
                flanks.append(GrooveWall(path, side, self.spec.clockwise))
        return ThreadProfile(flanks)

    @property
    def _min_end_angle(self) -> float:
        """The least angle of the ends at which the roller nearest to the waist always has both its flanks."""
        return self.pitch / 2 + asin(min(self.path.envelope_radius / (self.floor_distance - self.path.depth), 1))

    @property
    def _max_end_angle(self) -> float:
        return min(self.pitch, max(MAX_END_ANGLE, self._min_end_angle + 0.05))

    @cached_property
    def end_travel(self) -> float:
        """The travel of the upper end. It keeps away from where the thread's edges dwell, which would leave slivers."""
        candidates: Array = self.floor_distance * np.linspace(self._max_end_angle, self._min_end_angle, 9)[:-1]
        face_ends = abs(self._profile.travels[..., [0, -1]]).ravel()
        distances = abs(face_ends - candidates[:, None]).min(1)
        return float(candidates[np.argmax(distances >= 0.6 * distances.max())])

    @property
    def top(self) -> float:
        """The height of the upper end face above the waist."""
        return float(self.path.surface.at(self.end_travel).imag)

    @property
    def length(self) -> float:
        """The overall length along the axis, without a hub."""
        return 2 * self.top

    @property
    def outside_radius(self) -> float:
        """The greatest radius."""
        return float(self.path.surface.at(self.end_travel, self.path.depth).real)

    def check(self) -> None:
        """Raise InfeasibleGeometry if the grooves leave no rib between them."""
        if self.rib_thickness < MIN_WALL or self._min_end_angle > MAX_END_ANGLE:
            raise no_rib_fault()
        _ = self.wall  # Building the wall checks the rib everywhere.

    @cached_property
    def wall(self) -> Wall:
        """The thread, from one end face to the other."""
        return self._profile.wall(self.end_travel)


def floor_distance(spec: BarrelCam) -> float:
    """Return the distance from the turret's axis to a floor that clears the edge of a roller's end."""
    return hypot((spec.turret_diameter or 0) / 2, spec.envelope_radius) + axial_gap(spec.groove_depth or 0)


def dwell_rib_thickness(spec: BarrelCam) -> float:
    """Return the thickness of the rib at its tip, where the turret stands still."""
    tip_distance = floor_distance(spec) - (spec.groove_depth or 0)
    return tip_distance * (tau / (spec.rollers or 1) - 2 * asin(min(spec.envelope_radius / tip_distance, 1)))


def lay_out_globoid(spec: BarrelCam, program: MotionProgram, base_radius: float) -> Globoid:
    """Return the cam for a base radius. Raises InfeasibleGeometry if the turret does not suit the groove."""
    distance = floor_distance(spec)
    depth = spec.groove_depth or 0
    if depth > 0.8 * distance:
        raise InfeasibleGeometry("leaves no metal in the middle of the turret", code="turret_too_small")
    gap_under_roller = distance - (spec.turret_diameter or 0) / 2
    if gap_under_roller > 0.9 * depth:
        raise InfeasibleGeometry("leaves the ends of the rollers outside the groove", code="groove_too_shallow")
    if dwell_rib_thickness(spec) < 2 * MIN_WALL:
        raise no_rib_fault()
    phase = pi / (spec.rollers or 1) - float(program(np.array(0.0)).position)
    surface = Surface(complex(base_radius), 1j, -1 / distance)
    return Globoid(spec, RollerPath(surface, program, spec.envelope_radius, depth, phase=phase), base_radius)
