"""The check of a calculated mechanism in motion. It needs no CAD kernel."""

from collections.abc import Callable, Mapping
from functools import partial
from itertools import count
from typing import TypeVar

import numpy as np

from geomgen.check import Check, Demands, overall
from geomgen.check.bodies import Ball, Body, Placed
from geomgen.check.engine import TRIANGLE_BYTES, check_placed
from geomgen.check.solids import MESH_SECONDS
from geomgen.errors import BuildError, SpecError
from geomgen.geometry.numbers import COINCIDENT, Array, Indices
from geomgen.geometry.pose import to_plane
from geomgen.geometry.shape import Shape, sample
from geomgen.meshes.build import build_mesh
from geomgen.model.mechanism import Mechanism
from geomgen.problems import format_value
from geomgen.workers import Failure, Progress, memory, run_jobs

Result = TypeVar("Result")


def check_mechanism(mechanism: Mechanism, tolerance: float, progress: Progress = lambda _: None) -> Check:
    if len(mechanism.instances) < 2:
        return overall([])
    return check_placed(placed_parts(mechanism, tolerance, "mesh_tolerance", progress), Demands(tolerance), progress)


def placed_parts(mechanism: Mechanism, tolerance: float, key: str, progress: Progress) -> list[Placed]:
    """Return the instances in their order, each with its motion against its mates."""
    parts = {instance.part: mechanism.shapes[instance.part] for instance in mechanism.instances}
    bodies = part_bodies(parts, tolerance, key, progress)
    return [
        Placed(one.name, bodies[one.part], one.motion, mechanism.input_angles, one.flex, periodic=True)
        for one in mechanism.instances
    ]


def part_bodies(parts: Mapping[str, Shape], tolerance: float, key: str, progress: Progress) -> dict[str, Body]:
    """Return the body of each part by its name. `key` is what the user sets the tolerance by."""

    def for_each(work: Callable[[Shape], Result], doing: str, job_bytes: int = 0) -> list[Result]:
        results = []
        jobs = [partial(work, part) for part in parts.values()]
        for name, result in zip(parts, run_jobs(jobs, MESH_SECONDS, doing, progress, job_bytes), strict=True):
            if isinstance(result, Failure):
                raise BuildError(f"the meshing of {name} {result.reason}. Try {key} = {format_value(4 * tolerance)}.")
            results.append(result)
        return results

    counts = np.reshape(for_each(partial(_coarse_counts, tolerance=tolerance), "sizing meshes"), (-1, 2))
    triangles = _fine_count(counts, tolerance, key)
    bodies = for_each(partial(part_body, tolerance=tolerance), "meshing parts", int(triangles * TRIANGLE_BYTES))
    return dict(zip(parts, bodies, strict=True))


def part_body(part: Shape, tolerance: float) -> Body:
    """Two meshes that each lie within a quarter of the tolerance cannot turn a touch into a collision."""
    mesh, error = build_mesh(part, tolerance / 4), tolerance / 4
    vertices, triangles = np.array(mesh.vertices, float), np.array(mesh.faces, np.int64)
    ball = _ball(vertices, triangles, error)
    return Body(vertices, triangles, ball=ball, round=_is_round(part), error=0.0 if ball else error)


def _coarse_counts(part: Shape, tolerance: float) -> list[int]:
    return [len(build_mesh(part, factor * tolerance).faces) for factor in (4, 16)]


def _fine_count(counts: Indices, tolerance: float, key: str) -> float:
    """Estimate the triangles of all the fine meshes, and refuse them before they fill the memory."""
    # A quarter of the error takes twice the triangles on a cylinder, and four times on a sphere.
    powers, most = np.emath.logn(4, counts[:, 0] / counts[:, 1]).clip(0.5, 1), memory() / TRIANGLE_BYTES
    if (needed := counts[:, 0] @ 16**powers) > most:
        factor = next(factor for factor in count(2) if counts[:, 0] @ (16 / factor) ** powers < 0.7 * most)
        size = f"{needed * TRIANGLE_BYTES / 1e9:.2g} GB"
        advice = f"Use at least {format_value(factor * tolerance)}, or leave the check out."
        raise SpecError(f"takes more memory to check than there is ({size}). {advice}", key, tolerance)
    return float(needed)


def _ball(vertices: Array, triangles: Indices, error: float) -> Ball | None:
    """Return the sphere within whose error a closed mesh stays, if there is one."""
    middle = vertices.mean(0)
    around = vertices - middle
    center = middle + np.linalg.lstsq(np.c_[2 * around, np.ones(len(around))], (around**2).sum(1))[0][:3]
    radii = np.linalg.norm(vertices - center, axis=1)
    if np.ptp(radii) >= error / 100:
        return None
    sags = radii.mean() - np.linalg.norm(vertices[triangles].mean(1) - center, axis=1)
    return Ball(center, float(radii.mean())) if sags.max() < 1.5 * error else None


def _is_round(part: Shape) -> bool:
    """Whether each wall is one strip, which keeps its radius and its height all the way round."""
    if part.joins or part.cuts or any(len(wall.pitch) + len(wall.closing) > 1 or wall.count > 1 for wall in part.walls):
        return False
    shares = np.linspace(0, 1, 200) ** 1.3
    grids = (sample(patch, shares, shares[::40]) for wall in part.walls for patch in wall.pitch[0])
    return all(np.ptp([abs(to_plane(grid)), grid[..., 2]], axis=1).max() < COINCIDENT for grid in grids)
