"""A globoidal cam: a waisted worm whose thread indexes a turret of rollers."""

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
from geomgen.mechanisms.cams.outlines import axial_gap
from geomgen.mechanisms.cams.program import Program, peak
from geomgen.mechanisms.cams.rollers import SIDES, Flank, RollerPath
from geomgen.mechanisms.cams.specs import BarrelCam
from geomgen.mechanisms.cams.threads import THIN_RIB, Chain

WIDEST = radians(75)
"""Of the cam's ends, as seen from the turret."""


@dataclass(frozen=True, eq=False)
class Globoid:
    """Its waist lies on z = 0. At the start of the turn, two rollers lie either side of that."""

    spec: BarrelCam
    path: RollerPath
    """Of the upper of those two."""
    base_radius: float
    sides = SIDES

    @property
    def pitch(self) -> float:
        return tau / (self.spec.rollers or 1)

    @property
    def floor(self) -> float:
        """The floor's distance from the turret's axis."""
        return -1 / self.path.surface.curvature

    @cached_property
    def paths(self) -> list[RollerPath]:
        """Of every roller that comes onto the cam, and of one more at either end."""
        count, phase = ceil(self._widest / self.pitch), self.path.phase
        first = floor(-(phase + self.path.program.stroke) / self.pitch) - count
        last = ceil(-phase / self.pitch) + count
        return [replace(self.path, phase=phase + index * self.pitch) for index in range(first, last + 1)]

    def nearest(self, lift: Transfer, places: int = 1) -> Transfer:
        """In place of the lift, what brings `path` to the roller nearest the waist; or to that and the next nearest."""
        angle = (lift.position + self.path.phase + self.pitch / 2) % self.pitch - self.pitch / 2
        if places > 1:
            angle = np.array([angle, np.clip(angle - np.copysign(self.pitch, angle), -self._widest, self._widest)])
        return lift._replace(position=angle - self.path.phase)

    @cached_property
    def rib_thickness(self) -> float:
        """The least, square to the flanks. It is thinnest at the waist, where the thread is steepest."""
        lift = self.path.program.samples._replace(position=np.array(-self.path.phase))
        radii, lead = self.floor - self.path.heights, self.path.engagement(lift, self.path.heights).lead_angle
        return -peak(2 * radii * np.arcsin(np.minimum(self.path.reach / radii, 1)) - radii * self.pitch * np.cos(lead))

    @cached_property
    def _chain(self) -> Chain:
        return Chain([Flank(path, side, self.spec.clockwise) for path in self.paths for side in SIDES])

    @property
    def _narrowest(self) -> float:
        """Of the ends: the roller nearest the waist always has both its flanks."""
        return self.pitch / 2 + asin(min(self.path.reach / (self.floor - self.path.depth), 1))

    @property
    def _widest(self) -> float:
        return min(self.pitch, max(WIDEST, self._narrowest + 0.05))

    @cached_property
    def end(self) -> float:
        """The travel of the ends. They keep away from where the thread's edges dwell, which would leave slivers."""
        ends: Array = self.floor * np.linspace(self._widest, self._narrowest, 9)[:-1]
        apart = abs(abs(self._chain.travels[..., [0, -1]]).ravel() - ends[:, None]).min(1)
        return float(ends[np.argmax(apart >= 0.6 * apart.max())])

    @property
    def top(self) -> float:
        return float(self.path.surface.at(self.end).imag)

    @property
    def outside_radius(self) -> float:
        return float(self.path.surface.at(self.end, self.path.depth).real)

    def prove(self) -> None:
        if self.rib_thickness < MIN_WALL or self._narrowest > WIDEST:
            raise InfeasibleGeometry(THIN_RIB)
        _ = self.walls

    @cached_property
    def walls(self) -> list[Wall]:
        return [self._chain.wall(self.end)]


def floor_distance(spec: BarrelCam) -> float:
    """From the turret's axis. The floor clears the edge of a roller's end."""
    return hypot((spec.turret_diameter or 0) / 2, spec.reach) + axial_gap(spec.groove_depth or 0)


def dwell_rib(spec: BarrelCam) -> float:
    """The rib's thickness at its tip while the turret stands still."""
    tip = floor_distance(spec) - (spec.groove_depth or 0)
    return tip * (tau / (spec.rollers or 1) - 2 * asin(min(spec.reach / tip, 1)))


def lay_out_globoid(spec: BarrelCam, program: Program, base_radius: float) -> Globoid:
    distance, depth = floor_distance(spec), spec.groove_depth or 0
    if depth > 0.8 * distance:
        raise InfeasibleGeometry("leaves the turret no hub")
    if distance - (spec.turret_diameter or 0) / 2 > 0.9 * depth:  # the floor lies beyond the edge of a roller's end
        raise InfeasibleGeometry("leaves the rollers' ends outside the groove")
    if dwell_rib(spec) < 2 * MIN_WALL:
        raise InfeasibleGeometry(THIN_RIB)
    phase = pi / (spec.rollers or 1) - float(program(np.array(0.0)).position)
    path = RollerPath(Surface(complex(base_radius), 1j, -1 / distance), program, spec.reach, depth, phase=phase)
    return Globoid(spec, path, base_radius)
