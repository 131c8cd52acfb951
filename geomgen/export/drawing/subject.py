"""A part as it lies on its drawing, with all that the views and the dimensions are taken from."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from math import pi
from typing import Literal

import numpy as np
import shapely
from trimesh import Trimesh

from geomgen.export.drawing.views import View, face_view, section_view
from geomgen.export.particulars import Particulars
from geomgen.export.regions import Region, swept_zone
from geomgen.geometry.numbers import Array
from geomgen.geometry.pose import IDENTITY, Pose, rotation, to_plane, transform
from geomgen.geometry.shape import Boolean, CutterPath, Patch, Shape, Strip, Wall, moved_strip
from geomgen.geometry.surfaces import EXACT, Profile, Surface, farthest, surfaces
from geomgen.meshes.build import build_mesh

FINENESS = 3000
"""The part's size over the error of its views."""


@dataclass(frozen=True, eq=False)
class Recess:
    """A feature that does not run along Z, such as a cross hole, a slot or a pin, and how many are at its height."""

    surfaces: list[Surface]
    count: int
    shape: Literal["Hole", "Slot", "Pin"]
    closed: bool
    """Whether it has metal all round."""
    axis: Array
    angle: float
    """Of the first from the top of the face view, counterclockwise, in degrees."""


@dataclass(eq=False)
class Subject:
    part: Shape
    facts: Particulars
    tracks: list[CutterPath]

    @cached_property
    def tolerance(self) -> float:
        found = [
            transform(s.copies, s.points[::2, ::2].reshape(-1, 3)).reshape(-1, 3) for s in surfaces(self.part.walls)
        ]
        return float(np.ptp(np.concatenate(found), axis=0).max()) / FINENESS

    @cached_property
    def _unmoved(self) -> Trimesh:
        return build_mesh(self.part, self.tolerance)

    @cached_property
    def is_fragment(self) -> bool:
        """Whether it is a small piece cut from the side of a larger shape, as a plug is."""
        return bool(self.part.cuts) and self._unmoved.extents[:2].max() < abs(to_plane(self._unmoved.bounds.mean(0)))

    @cached_property
    def pose(self) -> Pose:
        """+X points up the page, which puts a keyway on top; but a long part lies down."""
        length, height, _ = self._unmoved.extents
        if self.is_fragment:
            cut = self.part.cuts[-1].poses.reshape(-1, 4, 4)[0]
            toward = to_plane(cut[:3, 3]) or to_plane(self._unmoved.bounds.mean(0))
            return rotation(pi / 2 - np.angle(toward))
        return IDENTITY if length > 1.3 * height and not self.part.cuts else rotation(pi / 2).round()

    @cached_property
    def mesh(self) -> Trimesh:
        return self._unmoved.copy().apply_transform(self.pose)

    @cached_property
    def body(self) -> list[Surface]:
        """The part's own walls, and those of what is joined to it."""
        joined = [(join.shape, pose) for join in self.part.joins for pose in join.poses.reshape(-1, 4, 4)]
        placed = [_placed(shape.walls, self.pose @ pose, False) for shape, pose in [(self.part, IDENTITY), *joined]]
        return [surface for found in placed for surface in found if self._remains(surface)]

    @cached_property
    def _cuts(self) -> tuple[list[Surface], list[Recess]]:
        plain, recesses = [], []
        for cut, hollow in [*((cut, True) for cut in self.part.cuts), *_round_across(self.part.joins)]:
            poses = self.pose @ cut.poses.reshape(-1, 4, 4)
            if abs(poses[:, 2, 2]).min() > 1 - 1e-9:
                plain += [s for pose in poses for s in _placed(cut.shape.walls, pose, True) if self._remains(s)]
                continue
            levels = np.unique(poses[:, 2].round(5) + 0.0, return_inverse=True, axis=0)[1]
            middle = np.array([surface.points[:-1] for surface in surfaces(cut.shape.walls)]).mean((0, 1, 2))
            for level in range(levels.max() + 1):
                row = poses[levels == level]
                angles = np.degrees(np.angle(to_plane(transform(row, middle[None])[:, 0]) / 1j)).round(4) % 360
                pose, count = row[angles.argmin()], len(row)
                own = [surface for surface in surfaces(cut.shape.walls) if self._remains(surface, pose)]
                if walls := [*dict.fromkeys(surface.wall for surface in own)]:
                    is_round = all(surface.whole and surface.plan for surface in own)
                    shape: Literal["Hole", "Slot", "Pin"] = "Pin" if not hollow else "Hole" if is_round else "Slot"
                    closed = len(own) == len(surfaces(walls)) and all(surface.plan for surface in own)
                    recesses.append(Recess(_placed(walls, pose, True), count, shape, closed, pose[:3, 2], angles.min()))
        return plain, recesses

    @cached_property
    def lugs(self) -> list[tuple[list[Surface], complex, int]]:
        """Plates that are joined on upright: the first of each kind, the normal of its faces, and their number."""
        found = []
        for join in self.part.joins:
            poses = self.pose @ join.poses.reshape(-1, 4, 4)
            if abs(poses[:, 2, 2]).max() < 1e-9 and not all(surface.whole for surface in surfaces(join.shape.walls)):
                found.append((_placed(join.shape.walls, poses[0], False), complex(*poses[0, :2, 2]), len(poses)))
        return found

    def _remains(self, surface: Surface, pose: Pose = IDENTITY) -> bool:
        """Whether the booleans have left any of a plain surface."""
        profile = surface.meridian or surface.plan
        if not profile or not (self.part.cuts or self.part.joins):
            return True
        points = transform(np.linalg.inv(pose), self.mesh.triangles_center)
        flat = abs(to_plane(points)) + 1j * points[:, 2] if surface.meridian else to_plane(points)
        low, high = surface.heights
        level = (low - EXACT < points[:, 2]) & (points[:, 2] < high + EXACT)
        on = self.mesh.area_faces[level & (profile.distances(flat) < 1.5 * self.tolerance)].sum()
        return bool(on > (15 * self.tolerance) ** 2) or len(surface.copies) > 1

    @cached_property
    def rims(self) -> list[float]:
        """The heights at which any wall may meet a flat face."""
        rows = [
            row for surface in surfaces(self.part.walls) + self.surfaces for row in surface.points[..., 2].T[[0, -1]]
        ]
        return sorted({float(row[0]) for row in rows if np.ptp(row) < EXACT})

    @cached_property
    def cut_ends(self) -> list[float]:
        """The heights at which round cuts along Z end in the metal."""
        ends = {z for surface in self._cuts[0] if surface.plan and surface.whole for z in surface.heights}
        return [z for z in ends if abs(self.mesh.vertices[:, 2] - z).min() < EXACT]

    @property
    def surfaces(self) -> list[Surface]:
        return self.body + self._cuts[0]

    @property
    def recesses(self) -> list[Recess]:
        return self._cuts[1]

    @cached_property
    def toothed(self) -> list[Surface]:
        """Of a gear, the surfaces of its teeth."""
        walls = {surface.wall for surface in self.body if surface.wall.count > 1 and not surface.turned}
        return [surface for surface in self.body if surface.wall in walls and self.facts.own("teeth")]

    @cached_property
    def hand(self) -> str:
        """Of helical teeth, at their lower end. It is measured, since a spec gives that of one gear only."""
        flanks = [surface for surface in self.body if not surface.turned and surface.heights[1] > surface.heights[0]]
        flanks = [surface for surface in flanks if surface in self.toothed] or flanks
        lowest = min((surface.heights[0] for surface in flanks), default=0)
        twist = 0.0
        for surface in flanks:
            if surface.heights[0] < lowest + np.ptp(surface.heights) / 2:
                start, end = surface.points[4, [3, 5]]
                slides = not turns(surface.wall) and surface.wall.count > 1
                forward = to_plane(surface.wall.step[:3, 3]) if slides else 1j * to_plane(start + end)
                twist += (to_plane(end - start) * np.conj(forward)).real * np.sign(end[2] - start[2])
        return "right hand" if twist > 0 else "left hand"

    @cached_property
    def teeth(self) -> Region:
        """As z + i radius."""
        turning = [surface for surface in self.toothed if turns(surface.wall)]
        return swept_zone(turning, self.tolerance) if turning else shapely.Polygon()

    @cached_property
    def extremes(self) -> Array:
        """The points of least and of greatest x, y and z, with shape (3, 2, 3)."""
        return np.array([[self._extreme(sign * axis) for sign in (-1, 1)] for axis in np.eye(3)])

    def is_exact(self, axis: int) -> bool:
        """Whether the extent along an axis is known from the surfaces, and not from the mesh alone."""
        direction = np.eye(3)[axis]
        whole = [farthest(self.body, along(sign * direction))[axis] for sign in (-1, 1)] if self.part.cuts else None
        return whole is None or bool(abs(self.extremes[axis, :, axis] - whole).max() < EXACT)

    def _extreme(self, direction: Array) -> Array:
        """The mesh has to tell where a boolean has taken it away."""
        exact, rough = (
            farthest(self.body, along(direction)),
            self.mesh.vertices[(self.mesh.vertices @ direction).argmax()],
        )
        return exact if abs((exact - rough) @ direction) < 2 * self.tolerance else np.array(rough)

    @cached_property
    def outermost(self) -> Array:
        return farthest(self.body, radius_of)

    @cached_property
    def has_axis(self) -> bool:
        return not self.is_fragment and any(
            turns(s.wall) or (s.meridian and abs(s.meridian.outward.real) > EXACT) for s in self.surfaces
        )

    @cached_property
    def cut_at(self) -> float:
        """Through the axis; where there is none, the first lug, or else the tallest place near the middle."""
        if self.has_axis or self.is_fragment:
            return 0.0
        if self.lugs:
            extents = ([farthest(lug, along(np.array([way, 0.0, 0])))[0] for way in (-1, 1)] for lug, *_ in self.lugs)
            return float(min(map(sum, extents)) / 2)
        left, right = self.mesh.bounds[:, 0]
        places = (left + right) / 2 + (right - left) * np.array(sorted(np.linspace(-0.1, 0.1, 201), key=abs))
        lines = shapely.linestrings([[(x, y) for y in self.mesh.bounds[:, 1]] for x in places])
        heights = shapely.length(shapely.intersection(lines, self.face.covered))
        return float(places[np.argmax(heights > heights.max() - self.tolerance)])

    @cached_property
    def face(self) -> View:
        return face_view(self.mesh, self.tolerance)

    @cached_property
    def section(self) -> View:
        return section_view(self.mesh, self.cut_at, self.teeth, self.tolerance)

    def ordinates(self, z: float) -> Array:
        """Those of the section's corners at a height of the part, or else those of its edges."""
        points = np.concatenate(self.section.edges + self.section.in_front)
        near = points.imag[abs(points.real - z) < 2 * self.tolerance]
        return near if len(near) else np.array(self.section.covered.bounds[1::2])


def turns(wall: Wall) -> bool:
    """Whether a wall repeats round Z."""
    return wall.count > 1 and bool(abs(wall.step[:2, 3]).max() < EXACT and wall.step[2, 2] > 1 - EXACT)


def moved(profile: Profile, pose: Pose) -> Profile:
    """In plan."""
    spin, shift = complex(pose[0, 0], pose[1, 0]), complex(pose[0, 3], pose[1, 3])
    start, middle, end = (point * spin + shift for point in (profile.start, profile.middle, profile.end))
    center = None if profile.center is None else profile.center * spin + shift
    return Profile(start, middle, end, profile.outward * spin, center, profile.sweep)


def radius_of(points: Array) -> Array:
    return np.asarray(abs(to_plane(points)))


def along(direction: Array) -> Callable[[Array], Array]:
    return lambda points: points @ direction


def _round_across(joins: Sequence[Boolean]) -> Iterator[tuple[Boolean, bool]]:
    """Pins that are joined on sideways, and the holes in lugs that are; and whether each is a hole."""
    for join in joins:
        for surface in surfaces(join.shape.walls) if abs(join.poses[..., 2, 2]).max() < 1 - 1e-9 else ():
            if surface.whole and surface.plan:
                yield Boolean(Shape([surface.wall]), join.poses), surface.plan.hollow


def _placed(walls: Sequence[Wall], pose: Pose, inside_out: bool) -> list[Surface]:
    def mirrored(patch: Patch) -> Patch:
        return lambda u, v: patch(1 - u, v)

    def placed(strip: Strip) -> Strip:
        return moved_strip([*map(mirrored, strip)] if inside_out else strip, pose)

    return surfaces([replace(wall.map(placed), step=pose @ wall.step @ np.linalg.inv(pose)) for wall in walls])
