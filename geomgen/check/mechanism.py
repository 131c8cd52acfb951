"""The check of a calculated mechanism in motion. It needs no CAD kernel."""

from collections.abc import Mapping
from itertools import count

import numpy as np
from trimesh import Trimesh

from geomgen.check import Check, overall
from geomgen.check.bodies import Body, Placed, mesh_body
from geomgen.check.engine import Demands, check_placed
from geomgen.check.machine import TRIANGLE_BYTES, memory
from geomgen.check.workers import Progress
from geomgen.errors import SpecError, spell
from geomgen.geometry.mechanism import Mechanism
from geomgen.geometry.numbers import COINCIDENT
from geomgen.geometry.part import Part, sample
from geomgen.geometry.pose import to_plane
from geomgen.meshes.build import build_mesh

_FEW_TRIANGLES = 1500


def check_mechanism(mechanism: Mechanism, tolerance: float, progress: Progress = lambda _: None) -> Check:
    if len(mechanism.instances) < 2:
        return overall([])
    parts = {instance.part: mechanism.parts[instance.part] for instance in mechanism.instances}
    bodies = part_bodies(parts, tolerance, "mesh_tolerance", progress)
    angles = mechanism.input_angles
    placed = [Placed(one.name, bodies[one.part], one.motion, angles, one.flex) for one in mechanism.instances]
    return check_placed(placed, Demands(tolerance), progress)


def part_bodies(parts: Mapping[str, Part], tolerance: float, key: str, progress: Progress) -> dict[str, Body]:
    """By name. `key` is what the user sets the tolerance by."""
    progress("meshing the parts for the check")
    coarse = {part: build_mesh(part, 4 * tolerance) for part in parts.values()}
    _refuse_too_large(coarse, tolerance, key)
    bodies = {}
    for name, part in parts.items():
        progress(f"meshing {name} for the check")
        bodies[name] = part_body(part, tolerance, coarse[part])
    return bodies


def part_body(part: Part, tolerance: float, coarse: Trimesh) -> Body:
    """Two meshes that each lie within a quarter of the tolerance cannot turn a touch into a collision.

    The coarse mesh lies within four times the tolerance.
    """
    body = mesh_body(build_mesh(part, tolerance / 4), tolerance / 4)
    body.round = _is_round(part)
    if not body.ball:
        body.slack = 4 * tolerance * (len(body.triangles) > _FEW_TRIANGLES)
        rough = mesh_body(coarse, 0) if body.slack else body
        body.wrap = Body(rough.vertices + body.slack * rough.outward, rough.triangles)
    return body


def _refuse_too_large(coarse: Mapping[Part, Trimesh], tolerance: float, key: str) -> None:
    """Before the fine meshes, which are 16 times as exact, fill the memory."""
    counts, most = np.array([len(mesh.faces) for mesh in coarse.values()]), memory() / TRIANGLE_BYTES
    if 16 * counts.sum() <= most:
        return
    # A quarter of the error takes twice the triangles on a cylinder, and four times on a sphere.
    powers = np.emath.logn(4, counts / [len(build_mesh(part, 16 * tolerance).faces) for part in coarse]).clip(0.5, 1)
    if (needed := counts @ 16**powers) > most:
        factor = next(factor for factor in count(2) if counts @ (16 / factor) ** powers < 0.7 * most)
        size = f"{needed * TRIANGLE_BYTES / 1e9:.2g} GB"
        advice = f"Use at least {spell(factor * tolerance)}, or leave the check out."
        raise SpecError(f"takes more memory to check than there is ({size}). {advice}", key, tolerance)


def _is_round(part: Part) -> bool:
    """Whether each wall is one strip, which keeps its radius and its height all the way round."""
    if part.joins or part.cuts or any(len(wall.pitch) + len(wall.closing) > 1 or wall.count > 1 for wall in part.walls):
        return False
    shares = np.linspace(0, 1, 200) ** 1.3
    grids = (sample(patch, shares, shares[::40]) for wall in part.walls for patch in wall.pitch[0])
    return all(np.ptp([abs(to_plane(grid)), grid[..., 2]], axis=1).max() < COINCIDENT for grid in grids)
