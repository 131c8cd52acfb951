"""A barrel or a cone with its groove, or a tube with its end face."""

from dataclasses import dataclass
from functools import cached_property
from math import cos, radians, sin, tan, tau

import numpy as np

from geomgen.elements.hubs import MIN_WALL
from geomgen.errors import InfeasibleGeometry
from geomgen.geometry.contour import Curve, line, polyline
from geomgen.geometry.cutters import Roller
from geomgen.geometry.grooves import face_cam, groove, turned
from geomgen.geometry.meridian import Path, Surface
from geomgen.geometry.numbers import Array, Plane
from geomgen.geometry.pose import to_space
from geomgen.geometry.position import Transfer
from geomgen.geometry.shape import CutterPath, Wall
from geomgen.mechanisms.cams.program import Program
from geomgen.mechanisms.cams.rollers import SIDES, Flank, RollerPath
from geomgen.mechanisms.cams.specs import BarrelCam
from geomgen.model.legacy import at_least_text


@dataclass(frozen=True)
class _LedRoller(Roller):
    """The groove builder's roller, led by a follower: it may swing aside, and turn corners. Legs have equal shares."""

    flanks: tuple[Flank, ...] = ()

    def touch(self, path: Path, side: int, share: Array, depth: Array) -> Plane:
        flank = self.flanks[SIDES.index(side)]
        along = np.asarray(share) * flank.legs
        first = int(np.floor(along.min() + 1e-9))
        touched = np.zeros(np.broadcast_shapes(along.shape, np.shape(depth)), complex)
        if along.max() <= first + 1 + 1e-9:
            return touched + flank.place(first % flank.legs, along - first, depth) + first // flank.legs * tau
        along, depth = np.broadcast_arrays(along, depth)
        legs = np.floor(along).astype(int)
        for leg in np.unique(legs).tolist():
            on = legs == leg
            touched[on] = flank.place(leg % flank.legs, along[on] - leg, depth[on]) + leg // flank.legs * tau
        return touched


@dataclass(frozen=True, eq=False)
class Barrel:
    """It stands on z = 0. Travel runs up along its side, from the roller's lowest position."""

    spec: BarrelCam
    path: RollerPath
    base_radius: float
    ends: tuple[float, float]
    """The travels at which its side meets its end faces; of a tube, the second is where its inside ends."""

    @property
    def sides(self) -> tuple[int, ...]:
        return SIDES[:1] if self.spec.form == "face" else SIDES

    @cached_property
    def flanks(self) -> tuple[Flank, ...]:
        return tuple(Flank(self.path, side, self.spec.clockwise) for side in self.sides)

    @property
    def top(self) -> float:
        """Of the metal round the bore."""
        return float(self.path.surface.at(self.ends[1], self.path.depth).imag)

    @property
    def length(self) -> float:
        highest = self.path.center(Transfer(*np.array([self.path.program.stroke, 0, 0]))).position.imag
        return float(self.path.surface.at(highest - self.path.reach).imag) if self.spec.form == "face" else self.top

    @property
    def outside_radius(self) -> float:
        return float(self.path.surface.at(self.ends[1], self.path.depth).real)

    def prove(self) -> None:
        if any(np.diff(flank.edges.real).min() < -1e-9 for flank in self.flanks):
            raise InfeasibleGeometry("makes a flank overhang")

    @cached_property
    def walls(self) -> list[Wall]:
        surface, depth, legs = self.path.surface, self.path.depth, self.flanks[0].legs
        round_it = Path(surface, lambda share: (tau * share + 0j, tau + 0j * share), 1, np.arange(legs) / legs)  # type: ignore[arg-type]
        roller, foot = _LedRoller(self.path.reach, 0, self.flanks), complex(surface.at(self.ends[0], depth))
        if self.spec.form == "face":
            relief, head = face_cam(round_it, roller, (depth, 0), self.ends), complex(surface.at(self.ends[1]))
        else:
            relief, head = groove(round_it, roller, depth, *self.ends), complex(surface.at(self.ends[1], depth))
        return turned([*relief, *polyline(head, 1j * head.imag, 0, foot)])

    def _center(self, share: Array) -> tuple[Plane, Plane]:
        """The roller's axis at level 0, as Y + i travel, and the turn that takes it onto the cam."""
        sense, place = -1 if self.spec.clockwise else 1, self.path.center(self.path.program(tau * share)).position
        return sense * place.real + 1j * place.imag, np.exp(-1j * sense * tau * share)

    @property
    def tracks(self) -> list[CutterPath]:
        surface = self.path.surface

        def center(share: Array) -> Array:
            place, back = self._center(share)
            meridian = surface.at(place.imag)
            return to_space((meridian.real + 1j * place.real) * back, meridian.imag)

        def axis(share: Array) -> Array:
            return to_space(surface.heading.imag * self._center(share)[1], -surface.heading.real)

        return [CutterPath(center, axis, 2 * self.path.reach, self.path.depth, ball_ended=False)]

    @property
    def unrolled(self) -> dict[str, list[list[Curve]]]:
        """The outer surface, cut open along the flanks' first and last points."""
        surface, depth = self.path.surface, self.path.depth

        def flat(place: Plane) -> Plane:
            meridian, lean = surface.at(place.imag, depth), surface.heading.real
            if lean < 1e-4:
                return meridian.real * place.real + 1j * meridian.imag
            return 1j * meridian.real / lean * np.exp(-1j * lean * (place.real - tau / 2))

        def rim(flank: Flank, leg: int) -> Curve:
            return lambda share: flat(flank.place(leg, share, depth))

        def straight(start: complex, end: complex) -> Curve:
            return lambda share: flat(line(start, end)(share))

        low, high = 1j * self.ends[0], 1j * self.ends[1]
        blank = [straight(low, low + tau)]
        if self.spec.form == "groove":
            blank += [straight(low + tau, high + tau), straight(high + tau, high), straight(high, low)]
        return {"blank": [blank], "walls": [[rim(flank, leg) for leg in range(flank.legs)] for flank in self.flanks]}


def lay_out_barrel(spec: BarrelCam, program: Program, base_radius: float) -> Barrel:
    cone, reach, depth = radians(spec.cone_angle), spec.reach, spec.groove_depth or 0
    rise = 2 * spec.arm_length * sin(program.stroke / 2) if spec.arm_length else program.stroke
    # On a cone the floor rises toward the large end's face; a tube's roller covers no more than its own way.
    taken = rise + (2 * reach + depth * tan(cone) if spec.form == "groove" else 0)
    walls = 2 if spec.form == "groove" else 1
    wall = (spec.length / cos(cone) - taken) / walls if spec.length else max(2.4 * reach / walls, 4 * MIN_WALL)
    if wall < 2 * MIN_WALL:
        least = (taken + 2.1 * MIN_WALL * walls) * cos(cone)
        raise spec.refuse("length", f"leaves no metal beside the roller's way. Use at least {at_least_text(least)}.")
    start = -reach - wall
    radius = base_radius + max(reach * sin(cone), -start * sin(cone) - depth * cos(cone))
    surface = Surface(complex(radius, depth * sin(cone) - start * cos(cone)), complex(sin(cone), cos(cone)))
    path = RollerPath(surface, program, reach, depth, (spec.arm_length or 0) * (1 if spec.leading_arm else -1))
    end = start + taken + 2 * wall if spec.form == "groove" else start + 0.75 * wall
    return Barrel(spec, path, base_radius, (start, end))
