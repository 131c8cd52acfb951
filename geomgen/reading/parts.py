"""Parts to check, from STEP and STL files and from objects of cadquery and trimesh."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import trimesh

from geomgen.check.bodies import Body
from geomgen.check.solids import solid_bodies
from geomgen.errors import SpecError
from geomgen.geometry.pose import IDENTITY, Pose, transform
from geomgen.problems import format_value
from geomgen.reading.exact import Solids
from geomgen.reading.files import content_of, is_step
from geomgen.reading.meshes import Mesh, read_corners, read_mesh, read_solids
from geomgen.reading.step_job import read_step_job
from geomgen.reading.stl import read_stl
from geomgen.workers import Failure, Progress, run_jobs

READ_SECONDS = 1800.0


@dataclass(frozen=True)
class AssemblyMember:
    """A placed part, with the pose of each of its solids."""

    name: str
    solids: list[tuple[Body, Pose]]


@dataclass(frozen=True)
class Source:
    """A file or an object that holds parts."""

    name: str
    """What to call it if it is a single part."""
    given: Any
    """A file's path, or an object."""

    def __str__(self) -> str:
        return str(self.given) if isinstance(self.given, Path) else self.name


class Reading(NamedTuple):
    """What some sources hold."""

    members: list[list[AssemblyMember]]
    """The parts of each source."""
    warnings: list[str]
    unread: list[str]
    """What was not read or cannot be trusted. An assembly with any of these must not be called clear."""


def read_parts(sources: Sequence[Source], scale: float, tolerance: float, progress: Progress) -> Reading:
    """Return the parts of some sources. `scale` is the length in mm of a mesh's unit, and the tolerance is in mm."""
    reading = Reading(members=[[] for _ in sources], warnings=[], unread=[])
    exact = {}
    for index, source in enumerate(sources):
        with SpecError.naming(str(source)):
            if isinstance(source.given, trimesh.Scene):
                reading.members[index] = _scene_members(source, scale, tolerance, reading)
            elif isinstance(source.given, trimesh.Trimesh):
                mesh = read_mesh(source.name, source.given.vertices * scale, source.given.faces, tolerance)
                reading.members[index] = _mesh_members(source, [mesh], reading)
            elif isinstance(source.given, Path) and not is_step(source.given):
                progress(f"reading {source.given.name}")
                reading.members[index] = _stl_members(source, scale, tolerance, reading)
            else:
                exact[index] = source
    if exact:
        found = _exact_solids(list(exact.values()), progress)
        bodies = iter(solid_bodies([shape for solids in found for shape in solids.shapes], progress))
        for (index, source), solids in zip(exact.items(), found, strict=True):
            reading.unread.extend(solids.unread)
            with SpecError.naming(str(source)):
                own = [next(bodies) for _ in solids.shapes]
                reading.members[index] = _solid_members(source, solids, own, tolerance, reading)
    return reading


def _mesh_members(source: Source, meshes: Sequence[Mesh], reading: Reading) -> list[AssemblyMember]:
    members = []
    for name, bodies, tangled in meshes:
        name = name or source.name
        if tangled:
            reading.unread.append(
                f"{source} has shells in {format_value(name)} that share faces and cannot be told apart, "
                "so an overlap among them would be missed. Export each part as its own file or named solid."
            )
        if bodies:
            members.append(AssemblyMember(name, [(body, IDENTITY) for body in bodies]))
    if not members:
        raise SpecError("holds no solid: it has no triangles.", code="no_solid")
    return members


def _stl_members(source: Source, scale: float, tolerance: float, reading: Reading) -> list[AssemblyMember]:
    solids = []
    farthest = 0.0
    for name, corners in read_stl(content_of(source.given), source.given.suffix.lower() == ".stl"):
        solids.append((name, corners * scale))
        farthest = max(farthest, abs(corners).max() * scale)
    resolution = farthest * 2.0**-23  # STL holds single-precision numbers.
    if resolution > tolerance / 2:
        reading.warnings.append(f"{source} lies so far from the origin that STL holds it to {resolution:.2g} mm only.")
    meshes = read_solids(solids, tolerance)
    if len(meshes) == 1:  # A file of one solid goes by the file's name.
        meshes = [meshes[0]._replace(name="")]
    return _mesh_members(source, meshes, reading)


def _scene_members(source: Source, scale: float, tolerance: float, reading: Reading) -> list[AssemblyMember]:
    scene = source.given
    parts: dict[tuple[str, bytes], AssemblyMember] = {}
    members = []
    for node in scene.graph.nodes_geometry:
        matrix, name = scene.graph[node]
        mesh = scene.geometry[name]
        if isinstance(mesh, trimesh.Trimesh):
            pose = np.array(matrix)
            stretch = np.eye(4)
            if abs(pose[:3, :3].T @ pose[:3, :3] - np.eye(3)).max() > 1e-9 or np.linalg.det(pose) < 0:
                # A pose must be rigid, so a scale or a mirror is applied to the mesh itself.
                stretch[:3, :3] = matrix[:3, :3]
                pose[:3, :3] = np.eye(3)
            pose[:3, 3] *= scale
            key = (name, stretch.tobytes())
            if key not in parts:
                stretched = read_mesh(name, transform(stretch, mesh.vertices) * scale, mesh.faces, tolerance)
                (parts[key],) = _mesh_members(source, [stretched], reading)
            members.append(AssemblyMember(str(node), [(body, pose) for body, _ in parts[key].solids]))
    if not members:
        raise SpecError("holds no solid: it has no meshes.", code="no_solid")
    return members


def _exact_solids(sources: Sequence[Source], progress: Progress) -> list[Solids]:
    jobs = [partial(read_step_job, source.given) for source in sources if isinstance(source.given, Path)]
    files = iter(run_jobs(jobs, READ_SECONDS, "reading files", progress))
    found = []
    for source in sources:
        with SpecError.naming(str(source)):
            solids = next(files) if isinstance(source.given, Path) else _cadquery_solids(source.given)
            if isinstance(solids, Failure):
                raise SpecError(
                    f"is damaged: the kernel {solids.reason} on reading it. Export it again.", code="damaged_file"
                )
        found.append(solids)
    return found


def _cadquery_solids(given: Any) -> Solids:
    from geomgen.reading.gathering import cadquery_solids

    return cadquery_solids(given)


def _solid_members(
    source: Source, solids: Solids, bodies: list[Body], tolerance: float, reading: Reading
) -> list[AssemblyMember]:
    members = []
    for name, placed in solids.parts:
        members.append(AssemblyMember(name or source.name, [(bodies[number], pose) for number, pose in placed]))
    if solids.meshes:
        members += _mesh_members(source, [read_corners(*mesh, tolerance) for mesh in solids.meshes], reading)
    if len(members) > 1:
        return members
    # A file of one part goes by the file's name, and each of its solids counts as a part.
    return [AssemblyMember(source.name, [solid]) for solid in members[0].solids]
