"""All that is milled on one part, and what has to be said about the rest."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import shapely
from manifold3d import Manifold
from numpy.typing import NDArray
from trimesh import Trimesh

from geomgen.export.gcode.contours import REACH, Side, is_turned, sides
from geomgen.export.gcode.pockets import Pocket, pocket, prism
from geomgen.export.gcode.program import Program, Tool
from geomgen.export.gcode.stock import MESH_TOLERANCE
from geomgen.export.gcode.tracks import Holding, follow, form_cutter, holdings, left_by
from geomgen.export.regions import swept_zone
from geomgen.geometry.numbers import Array
from geomgen.geometry.offset import distances
from geomgen.geometry.pose import IDENTITY, to_plane
from geomgen.geometry.shape import CutterPath, Shape
from geomgen.geometry.surfaces import surfaces
from geomgen.meshes.build import build_mesh
from geomgen.meshes.convert import to_manifold

TRUE = 0.005
"""A face is made if the cutter comes this near it, in mm."""
SLENDER = 10
"""A cutter that goes more diameters deep than this is hard to come by, and bends."""


@dataclass(eq=False)
class Job:
    name: str
    part: Shape
    make_mesh: Callable[[], Trimesh]
    tolerance: float
    paths: list[CutterPath]

    @cached_property
    def mesh(self) -> Trimesh:
        return self.make_mesh()

    @cached_property
    def sides(self) -> list[Side]:
        prismatic = [section for section in self.part.sections if section.prismatic]
        return sides(prismatic, self.mesh, self.tolerance) if prismatic else []

    @cached_property
    def tracks(self) -> list[tuple[CutterPath, Holding]]:
        """Those that can be reached, and are not cut as plane contours already."""
        if not self.paths:
            return []
        unmade = self._probes[~self._on_contours()]
        needed = [track for track in self.paths if (left_by(track, unmade) < TRUE).any()]
        ways = holdings(needed, self.mesh) if needed else []
        return [(track, way) for track, way in zip(needed, ways, strict=True) if way]

    @cached_property
    def blank(self) -> Trimesh:
        return build_mesh(replace(self.part, cuts=()), MESH_TOLERANCE) if self.part.cuts else self.mesh

    @cached_property
    def cuts(self) -> list[Pocket | None]:
        """One for each of the part's; None for those that cannot be milled."""
        found: list[Pocket | None] = []
        for cut in self.part.cuts:
            plain = len(cut.shape.walls) == 1 and not (cut.shape.cuts or cut.shape.joins)
            shape = prism(cut.shape.walls[0], self.tolerance) if plain else None
            found += [pocket(shape, pose, self._metal) if shape else None for pose in cut.poses.reshape(-1, 4, 4)]
        return found

    @cached_property
    def holes(self) -> list[Pocket]:
        """Those off the axis of a part that has no plane contours."""
        shapes = (prism(wall, self.tolerance) for wall in self.part.walls if not self.sides and wall.count == 1)
        holes = [each for each in shapes if each and each.chain.turns.sum() < 0 and not is_turned(each.chain)]
        return [found for each in holes if (found := pocket(each, IDENTITY, self._metal))]

    @cached_property
    def pockets(self) -> list[Pocket]:
        """None for a part whose working surfaces have no program: one that made its holes alone would mislead."""
        if not (self.sides or self.tracks or all(each.turned or each.plan for each in surfaces(self.part.walls))):
            return []
        return sorted([*self.holes, *filter(None, self.cuts)], key=lambda each: (-round(each.bottom, 6), each.angle))

    def fits_pockets(self, diameter: float) -> bool:
        return all(diameter < each.width - 2 * REACH for each in self.pockets)

    def reaches(self, diameter: float) -> bool:
        return all(side.reaches(diameter) for side in self.sides)

    def left_in_corners(self, diameter: float) -> float:
        return max((side.paths(edge, diameter / 2)[1] for side in self.sides for edge in side.edges), default=0)

    def programs(self, diameter: float, in_pockets: float | None, keys: dict[str, float]) -> list[Program]:
        """Tracks and pockets first, while the blank is still whole."""
        made: dict[tuple[Holding, float, bool], Program] = {}
        for track, holding in self.tracks:
            tool = form_cutter(track, keys)
            fresh = Program(tool, holding.header(self.name), holding.top(self.blank))
            follow(made.setdefault((holding, tool.diameter, tool.ball_ended), fresh), holding, track)
        for each in self.pockets if in_pockets else ():
            tool = Tool(in_pockets or 0, False, keys)
            fresh = Program(tool, each.holding.header(self.name), each.holding.top(self.blank))
            each.mill(made.setdefault((each.holding, tool.diameter, False), fresh))
        return [*made.values(), *(side.program(Tool(diameter, False, keys), self.name) for side in self.sides)]

    def shortfalls(self, diameter: float, in_pockets: float | None, programs: list[Program]) -> Iterator[str]:
        """Each reads on from the part's name."""
        if left := self.left_in_corners(diameter):
            yield (
                f"has sharp inside corners, in which the cutter of {diameter:g} leaves up to {left:.3f}. "
                "Broach, slot or file them."
            )
        for program in programs:
            if program.deepest > SLENDER * program.tool.diameter:
                yield (
                    f"needs a cutter of {program.tool.diameter:g} that reaches {program.deepest:.4g} deep. "
                    "One so slender bends: expect less accuracy, or cut it by wire."
                )
        made = self._on_contours()
        for track, _ in self.tracks:
            floor = 0.0 if track.ball_ended else self._left_on_floor(track)
            made |= left_by(track, self._probes) < TRUE + floor
            if floor > TRUE:
                yield f"has a track with a round floor, in whose corners the flat cutter leaves up to {floor:.3f}."
        for each in self.holes if in_pockets else ():
            plan = to_plane(each.holding.to_machine(self._probes, np.zeros(1)))
            made |= distances(each.chain, plan, 0.01) < TRUE
        if not made.all():
            place = ", ".join(f"{value + 0.0:.1f}" for value in self._probes[~made][0].round(1))
            yield f"has faces that its G-code does not make, as at {place}. See its drawing."
        if self.part.joins or not all(self.cuts) or (self.pockets and not in_pockets):
            yield "has holes, slots or lugs that its G-code does not make. See its drawing."

    def hindrance(self) -> str:
        """Why there is no program."""
        if self.paths:
            return "no straight cutter on three axes, or with one rotary axis, can follow its track without gouging"
        if any(section.prismatic for section in self.part.sections):
            return "its contours are overhung from both sides"
        if self.part.sections:
            return "its outline changes with height"
        if all(surface.turned for surface in surfaces(self.part.walls)):
            featured = self.part.cuts or self.part.joins
            return (
                "it is turned, and an end mill cannot make its slots or lugs whole"
                if featured
                else "it is a turned part"
            )
        return "it has no plane contour and no track"

    @cached_property
    def _metal(self) -> Manifold:
        return to_manifold(self.blank)

    def _left_on_floor(self, track: CutterPath) -> float:
        """A flat end touches a cylinder or a cone along one line only, which does not span a groove where it climbs."""
        turned = [surface for surface in surfaces(self.part.walls) if surface.turned and not surface.whole]
        floors = [
            surface for surface in turned if (left_by(track, surface.points[3:6, 3:6].reshape(-1, 3)) < TRUE).all()
        ]
        return max((left_by(track, floor.grid(21).reshape(-1, 3)).max() for floor in floors), default=0.0)

    @cached_property
    def _probes(self) -> Array:
        """Points on the faces that no lathe makes."""
        every = surfaces(self.part.walls)
        zone, found = swept_zone(every, MESH_TOLERANCE), []
        for surface in every:
            points = surface.points[1::3, 1::3].reshape(-1, 3)
            if surface.turned:  # unless the rest of the part would strike the tool, as beside a face cam
                outward = surface.meridian.outward if surface.meridian else 0
                beside = abs(to_plane(points)) + 1j * points[:, 2] + 10 * MESH_TOLERANCE * outward
                points = points[shapely.contains_xy(zone, beside.imag, beside.real) & bool(outward)]
            found.append(points)
        return np.concatenate(found)

    def _on_contours(self) -> NDArray[np.bool]:
        made = np.zeros(len(self._probes), bool)
        for side in self.sides if len(made) else ():
            points = self._probes * ([1, -1, -1] if side.turned_over else 1)
            for edge in side.edges:
                made |= (distances(edge.chain, to_plane(points), 0.01) < TRUE) & (points[:, 2] > edge.bottom - 1e-6)
        return made
