"""A build's folder, as parts in motion.

The folder lists poses at some angles only. Where its spec still gives those very poses, the spec gives the motion
between them too, and stands for the parts whose files are as the build left them.
"""

import json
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
from geomgen.reading.parts import Source, read_parts
from geomgen.reading.specs import make_spec
from geomgen.workers import Progress

_MOST_CYCLE_ANGLES = 2000


@dataclass(frozen=True)
class Build:
    placed: list[Placed]
    tolerance: float
    between: bool
    """Whether the motion is known between the listed angles."""
    warnings: list[str]
    unread: list[str]


def design_build(mechanism: Mechanism, tolerance: float, among_others: bool, progress: Progress) -> Build:
    """Return the parts of a calculated mechanism, as `read_build` does for its folder."""
    if not mechanism.instances:
        raise SpecError("the design holds no solid: its kind has no parts.")
    placed = placed_parts(mechanism, tolerance, "tolerance", progress)
    if among_others:
        cycles = (_cycle(one, mechanism.input_angles) for one in mechanism.instances)
        placed = [replace(one, cycle=cycle) for one, cycle in zip(placed, cycles, strict=True)]
    return Build(placed, tolerance, True, [], [])


def read_build(folder: Path, tolerance: float | None, among_others: bool, progress: Progress) -> Build:
    angles, instances = _listed_motion(folder)
    if not instances:
        with SpecError.naming(str(folder)):
            raise SpecError("holds no solid: it is the build of a kind that has no parts.")
    mechanism, own_tolerance = _same_mechanism(folder, angles, instances)
    tolerance = tolerance or own_tolerance
    _, intact, _ = intact_files(folder)
    files, calculated = {}, {}
    for part in dict.fromkeys(one.part for one in instances):
        there = [path for suffix in ("step", "stl") if (path := folder / f"{part}.{suffix}").is_file()]
        changed = [path for path in there if path.name not in intact]
        if mechanism and not changed and ("report.json" in intact or not there):
            calculated[part] = mechanism.shapes[part]
        elif there:
            files[part] = Source(part, (changed or there)[0])
        else:
            with SpecError.naming(str(folder)):
                raise SpecError(f"has neither {part}.step nor {part}.stl. Build it again.")
    bodies = part_bodies(calculated, tolerance, "tolerance", progress)
    solids = {part: [(body, IDENTITY)] for part, body in bodies.items()}
    found, warnings, unread = read_parts([*files.values()], 1.0, tolerance, progress)
    solids |= {
        part: [solid for one in members for solid in one.solids] for part, members in zip(files, found, strict=True)
    }
    if not mechanism:
        warnings.append(
            f"{folder}: motion.json is not what the spec in report.json gives, so only its poses are checked."
        )
    placed = []
    for one in mechanism.instances if mechanism else instances:
        cycle = _cycle(one, angles) if mechanism and (among_others or files) else None
        # A part that was edited may have one tooth unlike the rest.
        periodic, several = one.part in calculated or not mechanism, len(solids[one.part]) > 1
        for number, (body, pose) in enumerate(solids[one.part], 1):
            own = Placed(one.name, body, one.motion, angles, one.flex, cycle, periodic, number * several)
            placed.append(_shifted(own, pose))
    return Build(placed, tolerance, mechanism is not None, warnings, unread)


def _shifted(placed: Placed, pose: Pose) -> Placed:
    return replace(placed, motion=lambda angles: placed.poses(angles) @ pose)


def _listed_motion(folder: Path) -> tuple[Array, list[Instance]]:
    path = folder / "motion.json"
    if not path.exists():
        with SpecError.naming(str(folder)):
            raise SpecError(
                "is not the folder of a build: it has no motion.json. Name the STEP or STL files themselves."
            )

    def instance(name: str, part: str, poses: Pose) -> Instance:
        turns = poses[:, :3, :3]
        rigid = abs(turns @ turns.swapaxes(1, 2) - np.eye(3)).max() < 1e-5 and np.linalg.det(turns).min() > 0
        if not (
            rigid and np.isfinite(poses).all() and np.allclose(poses[:, 3], IDENTITY[3]) and part == Path(part).name
        ):
            raise ValueError
        return Instance(name, part, lambda at: poses[np.interp(at, angles, np.arange(len(angles))).round().astype(int)])

    with SpecError.naming(str(path)):
        content = content_of(path)
        try:
            motion = json.loads(content)
            angles = np.radians(np.array(motion["input_angles"], float)).reshape(-1)
            order = np.argsort(angles)
            angles = angles[order]
            if not (np.isfinite(angles).all()):
                raise ValueError
            return angles, [
                instance(
                    str(one["name"]), str(one["part"]), np.array(one["poses"], float).reshape(len(angles), 4, 4)[order]
                )
                for one in motion["instances"]
            ]
        except (ValueError, KeyError, TypeError, RecursionError):
            raise SpecError(
                "is damaged: it does not give each instance a rigid pose at each angle. Build again."
            ) from None


def _same_mechanism(folder: Path, angles: Array, listed: list[Instance]) -> tuple[Mechanism | None, float]:
    """What the folder's spec gives, if that moves as listed; and the tolerance that the build was checked at."""
    with suppress(GeomgenError, ValueError, KeyError, TypeError, AttributeError, RecursionError):
        spec = make_spec(json.loads(content_of(folder / "report.json"))["spec"])
        mechanism = calculate(spec)
        same = all(
            (one.name, one.part) == (other.name, other.part)
            and abs(one.poses(angles) - other.poses(angles)).max() < 1e-6
            for one, other in zip(listed, mechanism.instances, strict=True)
        )
        return mechanism if same else None, spec.mesh_tolerance
    return None, TOLERANCE


def _cycle(instance: Instance, angles: Array) -> Array:
    """The listed angles, carried on until the instance has turned once about itself and once round Z."""
    span = np.ptp(angles)
    if not span:
        return angles
    with np.errstate(all="ignore"):
        now, later = (_advance(instance.poses(angles + periods * span)) for periods in (0, 1))
    # What swings, or runs along a line, does not advance alike from one period to the next.
    steady = (now > 1e-3) & np.isclose(now, later, rtol=0.02)
    periods = int(np.ceil(2 * np.pi / now[steady].min(initial=2 * np.pi) - 1e-6))
    count = max(min(periods * (len(angles) - 1), _MOST_CYCLE_ANGLES), len(angles) - 1)
    return np.linspace(angles[0], angles[0] + periods * span, count + 1) if periods > 1 else angles


def _advance(poses: Pose) -> Array:
    """How far, in all, a body turns about itself, and its origin round Z."""
    steps = poses[:-1, :3, :3].swapaxes(1, 2) @ poses[1:, :3, :3]
    axes = (steps - steps.swapaxes(1, 2))[:, [2, 0, 1], [1, 2, 0]] / 2
    sines = np.linalg.norm(axes, axis=1, keepdims=True)
    spin = (axes * np.arcsin(np.minimum(sines, 1)) / np.maximum(sines, 1e-300)).sum(0)
    places = to_plane(poses[:, :3, 3])
    orbit = np.angle(places[1:] * places[:-1].conj()).sum() if abs(places).min() > 1e-6 else 0.0
    return np.array([np.linalg.norm(spin), abs(orbit)])
