"""A build's folder, as parts in motion.

The folder lists poses at some angles only. If its spec still gives those same poses, the spec also gives the motion
between them. It then stands for each part whose files are as the build left them.
"""

import json
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from geomgen.check import TOLERANCE
from geomgen.check.bodies import Placed
from geomgen.check.mechanism import part_bodies, placed_parts
from geomgen.errors import GeomgenError, SpecError
from geomgen.export.folder import intact_files
from geomgen.geometry.numbers import Array
from geomgen.geometry.pose import IDENTITY, Pose, to_plane
from geomgen.mechanisms import calculate
from geomgen.model.assembly import Instance
from geomgen.model.mechanism import Mechanism
from geomgen.reading.files import content_of
from geomgen.reading.motion_files import read_motion
from geomgen.reading.parts import Source, read_parts
from geomgen.reading.specs import make_spec
from geomgen.workers import Progress

_MAX_CYCLE_ANGLES = 2000


@dataclass(frozen=True)
class Build:
    """The moving parts of one mechanism, ready for the check."""

    placed: list[Placed]
    tolerance: float
    """The depth, in mm, up to which an overlap counts as contact."""
    between: bool
    """Whether the motion is known between the listed angles."""
    warnings: list[str]
    unread: list[str]
    """What was not read or cannot be trusted."""


def design_build(mechanism: Mechanism, tolerance: float, among_others: bool, progress: Progress) -> Build:
    """Return the parts of a calculated mechanism, as `read_build` does for its folder."""
    if not mechanism.instances:
        raise SpecError("the design holds no solid: its kind has no parts.", code="no_solid")
    placed = placed_parts(mechanism, tolerance, "tolerance", progress)
    if among_others:
        for index, instance in enumerate(mechanism.instances):
            placed[index] = replace(placed[index], cycle=_full_cycle(instance, mechanism.input_angles))
    return Build(placed, tolerance, between=True, warnings=[], unread=[])


def read_build(folder: Path, tolerance: float | None, among_others: bool, progress: Progress) -> Build:
    """Return the parts in a build's folder. The tolerance is in mm, and None takes the build's own.

    `among_others` says that other parts are checked with these. Each instance must then run through its whole turn.
    """
    angles, listed = read_motion(folder)
    if not listed:
        with SpecError.naming(str(folder)):
            raise SpecError("holds no solid: it is the build of a kind that has no parts.", code="no_solid")
    mechanism, own_tolerance = _matching_mechanism(folder, angles, listed)
    tolerance = tolerance or own_tolerance
    parts = list(dict.fromkeys(instance.part for instance in listed))
    files = _files_to_read(folder, parts, can_calculate=mechanism is not None)
    solids = {}
    if mechanism:
        shapes = {part: mechanism.parts[part].shape for part in parts if part not in files}
        for part, body in part_bodies(shapes, tolerance, "tolerance", progress).items():
            solids[part] = [(body, IDENTITY)]
    found, warnings, unread = read_parts(list(files.values()), 1.0, tolerance, progress)
    for part, members in zip(files, found, strict=True):
        solids[part] = [solid for member in members for solid in member.solids]
    if not mechanism:
        warnings.append(
            f"{folder}: motion.json is not what the spec in report.json gives, so only its poses are checked."
        )
    placed = []
    for instance in mechanism.instances if mechanism else listed:
        cycle = None
        if mechanism and (among_others or files):
            cycle = _full_cycle(instance, angles)
        # A part that was edited may have one tooth unlike the rest.
        periodic = instance.part not in files or not mechanism
        own_solids = solids[instance.part]
        for number, (body, pose) in enumerate(own_solids, 1):
            solid_number = number if len(own_solids) > 1 else 0
            solid = Placed(instance.name, body, instance.motion, angles, instance.flex, cycle, periodic, solid_number)
            placed.append(_shifted(solid, pose))
    return Build(placed, tolerance, mechanism is not None, warnings, unread)


def _files_to_read(folder: Path, parts: Sequence[str], can_calculate: bool) -> dict[str, Source]:
    """Return the file of each part for which the spec cannot stand. A changed file comes before an intact one."""
    _, intact, _ = intact_files(folder)
    files = {}
    for part in parts:
        present = [path for path in (folder / f"{part}.step", folder / f"{part}.stl") if path.is_file()]
        changed = [path for path in present if path.name not in intact]
        if can_calculate and not changed and ("report.json" in intact or not present):
            continue
        if not present:
            with SpecError.naming(str(folder)):
                raise SpecError(f"has neither {part}.step nor {part}.stl. Build it again.", code="missing_file")
        files[part] = Source(part, (changed or present)[0])
    return files


def _shifted(placed: Placed, pose: Pose) -> Placed:
    return replace(placed, motion=lambda angles: placed.poses(angles) @ pose)


def _matching_mechanism(folder: Path, angles: Array, listed: list[Instance]) -> tuple[Mechanism | None, float]:
    """Return the mechanism of the folder's spec if it moves as listed, and the tolerance of the build's own check."""
    with suppress(GeomgenError, ValueError, KeyError, TypeError, AttributeError, RecursionError):
        spec = make_spec(json.loads(content_of(folder / "report.json"))["spec"])
        mechanism = calculate(spec)
        for expected, actual in zip(listed, mechanism.instances, strict=True):
            same_part = (expected.name, expected.part) == (actual.name, actual.part)
            if not (same_part and abs(expected.poses(angles) - actual.poses(angles)).max() < 1e-6):
                return None, spec.mesh_tolerance
        return mechanism, spec.mesh_tolerance
    return None, TOLERANCE


def _full_cycle(instance: Instance, angles: Array) -> Array:
    """Return the listed angles, continued until the instance has turned once about itself and once round Z."""
    span = np.ptp(angles)
    if not span:
        return angles
    with np.errstate(all="ignore"):
        first = _angles_turned(instance.poses(angles))
        second = _angles_turned(instance.poses(angles + span))
    # A part that swings, or runs along a line, does not advance equally from one period to the next.
    steady = (first > 1e-3) & np.isclose(first, second, rtol=0.02)
    periods = int(np.ceil(2 * np.pi / first[steady].min(initial=2 * np.pi) - 1e-6))
    if periods <= 1:
        return angles
    steps = max(min(periods * (len(angles) - 1), _MAX_CYCLE_ANGLES), len(angles) - 1)
    return np.linspace(angles[0], angles[0] + periods * span, steps + 1)


def _angles_turned(poses: Pose) -> Array:
    """Return how far a body turns about itself through some poses, and how far its origin goes round Z, in radians."""
    steps = poses[:-1, :3, :3].swapaxes(1, 2) @ poses[1:, :3, :3]
    axes = (steps - steps.swapaxes(1, 2))[:, [2, 0, 1], [1, 2, 0]] / 2
    sines = np.linalg.norm(axes, axis=1, keepdims=True)
    spin = (axes * np.arcsin(np.minimum(sines, 1)) / np.maximum(sines, 1e-300)).sum(0)
    origins = to_plane(poses[:, :3, 3])
    orbit = 0.0
    if abs(origins).min() > 1e-6:
        orbit = np.angle(origins[1:] * origins[:-1].conj()).sum()
    return np.array([np.linalg.norm(spin), abs(orbit)])
