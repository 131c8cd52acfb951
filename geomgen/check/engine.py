"""The check of an assembly: boxes find the near pairs, and each is measured once, on whichever core is free."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from geomgen.check import TOLERANCE, Check, Pair, Verdict, overall, severity
from geomgen.check.bodies import Placed, flexing_angles
from geomgen.check.motion import Course
from geomgen.check.nearest import facet_sag
from geomgen.check.neighbors import likeness, near_pairs, shared_angles
from geomgen.check.separation import separation
from geomgen.check.volumes import ACCURACY, mesh_volume, refined_volume
from geomgen.check.workers import Failure, Progress, run_jobs
from geomgen.geometry.numbers import Array
from geomgen.geometry.pose import Pose, move

NEAR = 1.0
"""Pairs whose boxes stay farther apart than this, in mm, beyond any clearance demanded, are left out."""
PAIR_SECONDS = 300.0
BOOLEAN_SECONDS = 60.0


@dataclass(frozen=True)
class Demands:
    tolerance: float = TOLERANCE
    clearance: float = 0.0
    ignored: Callable[[str, str], bool] = lambda a, b: False
    between: bool = True
    """Whether the motion is known between its listed angles."""


@dataclass(frozen=True)
class _Finding:
    """In the frame of the first body, so that it serves every pair that stands alike."""

    angle: float
    distance: float
    point: Array
    volumes: tuple[float, float, float] = (0.0, 0.0, 0.0)
    """The estimate, the least and the most."""
    note: str = ""


def check_placed(
    placed: Sequence[Placed], demands: Demands, progress: Progress = lambda _: None, warnings: Iterable[str] = ()
) -> Check:
    near = [
        (a, b)
        for a, b in near_pairs(placed, NEAR + demands.tolerance + demands.clearance)
        if a.name != b.name and not demands.ignored(a.name, b.name)
    ]
    keys = [likeness(a, b) for a, b in near]
    unlike = dict(zip(keys, near, strict=True))
    findings = dict(zip(unlike, _findings([*unlike.values()], demands, progress), strict=True))
    pairs: dict[frozenset[str], Pair] = {}
    for (a, b), key in zip(near, keys, strict=True):
        pair, names = _pair(a, b, findings[key], demands), frozenset((a.name, b.name))
        if other := pairs.get(names):  # another solid of the same part
            volume = pair["volume"] + other["volume"]
            pair = min(other, pair, key=severity)
            pair["volume"] = volume
        pairs[names] = pair
    return overall(pairs.values(), warnings)


def relative_pose(a: Placed, b: Placed, angle: float) -> Pose:
    return np.linalg.solve(a.poses(np.array([angle]))[0], b.poses(np.array([angle]))[0])


def _findings(pairs: Sequence[tuple[Placed, Placed]], demands: Demands, progress: Progress) -> list[_Finding | Failure]:
    # Many pairs of the same two parts go through much the same poses, so they share the effort.
    alike = Counter((a.body, b.body) for a, b in pairs)
    jobs = [partial(_try_measure, a, b, demands, max(12 // alike[a.body, b.body], 6)) for a, b in pairs]
    _prepare(pairs)
    triangles = sum(len(body.triangles) for body in {one.body for pair in pairs for one in pair})
    share = partial(run_jobs, progress=progress, triangles=triangles)
    findings = share(jobs, PAIR_SECONDS, "checking pairs")
    unsure = {
        index: found
        for index, found in enumerate(findings)
        if isinstance(found, _Finding) and np.ptp(found.volumes) > 2 * ACCURACY * found.volumes[0]
    }
    for measure, seconds in ((_kernel_volume, BOOLEAN_SECONDS), (_refined_volume, PAIR_SECONDS)):
        tries = [partial(measure, *pairs[index], found) for index, found in unsure.items()]
        for index, better in zip([*unsure], share(tries, seconds, "measuring volumes"), strict=True):
            if isinstance(better, _Finding):
                findings[index] = better
                del unsure[index]
    for index, found in unsure.items():
        findings[index] = replace(found, note="the volume is a rough one")
    return findings


def _prepare(pairs: Sequence[tuple[Placed, Placed]]) -> None:
    """Make here, once, the trees of whole bodies that every worker would otherwise make for itself."""
    uses = Counter(
        one.body
        for pair in pairs
        for one, other in (pair, pair[::-1])
        if not (one.body.ball or one.flex) and (other.body.ball or shared_angles(one, other) is None)
    )
    for body, count in uses.items():
        if count > 2:
            _ = body.manifold, body.skin


def _try_measure(a: Placed, b: Placed, demands: Demands, effort: int) -> _Finding | Failure:
    failure = a.body.failure or b.body.failure
    return Failure(failure) if failure else _measure(a, b, demands, effort)


def _measure(a: Placed, b: Placed, demands: Demands, effort: int) -> _Finding:
    angles, tolerance, clearance = shared_angles(a, b), demands.tolerance, demands.clearance
    if angles is not None and (a.flex or b.flex):
        shapes = (_measure(a.frozen(angle), b.frozen(angle), demands, effort) for angle in flexing_angles(angles))
        return min(shapes, key=lambda finding: finding.distance)
    if angles is None:
        angle, found = 0.0, separation(a.body, b.body, relative_pose(a, b, 0.0), tolerance, clearance)
    else:
        angle, found = Course(a, b, angles, demands.between, tolerance, clearance, effort).worst()
    finding = _Finding(angle, found.distance, found.point)
    if _verdict(found.distance, tolerance) != "collision":
        return finding
    pose = relative_pose(a, b, angle)
    sags = facet_sag(a.body, found.point) + facet_sag(b.body, move(np.linalg.inv(pose), found.point))
    note = "the facets alone may explain this: check STEP or finer meshes" * (-found.distance < tolerance + 1.2 * sags)
    return replace(finding, volumes=mesh_volume(a.body, b.body, pose), note=note)


def _kernel_volume(a: Placed, b: Placed, found: _Finding) -> _Finding | None:
    """The kernel's boolean can fail in silence, so it is believed only within the bounds that the meshes set."""
    if not (a.body.exact and b.body.exact):
        return None
    volume = a.body.exact.shared_volume(b.body.exact, relative_pose(a, b, found.angle))
    _, least, most = found.volumes
    return replace(found, volumes=(volume,) * 3) if volume > 0 and least * 0.98 <= volume <= most * 1.02 else None


def _refined_volume(a: Placed, b: Placed, found: _Finding) -> _Finding:
    volume = refined_volume(a.body, b.body, relative_pose(a, b, found.angle))
    return replace(found, volumes=(volume,) * 3, note=found.note or "the volume, from meshes, may be over 2% off")


def _verdict(distance: float, tolerance: float) -> Verdict:
    return "contact" if round(abs(distance), 6) <= tolerance else "clear" if distance > 0 else "collision"


def _pair(a: Placed, b: Placed, found: _Finding | Failure, demands: Demands) -> Pair:
    angles = shared_angles(a, b)
    if isinstance(found, Failure):
        start = 0.0 if angles is None else angles[0]
        found = _Finding(start, 0.0, a.body.corners.mean(0), note=f"not checked: the kernel {found.reason}")
        verdict: Verdict = "collision"
    else:
        verdict = _verdict(found.distance, demands.tolerance)
        if verdict != "collision" and demands.clearance and found.distance < demands.clearance - demands.tolerance / 10:
            verdict, found = "collision", replace(found, note=f"nearer than the clearance of {demands.clearance:g}")
    pair = Pair(
        a=a.name,
        b=b.name,
        verdict=verdict,
        gap=round(max(found.distance, 0.0), 6) + 0.0,
        depth=round(max(-found.distance, 0.0), 6) + 0.0,
        volume=float(f"{found.volumes[0]:.6g}"),
        point=(move(a.poses(np.array([found.angle]))[0], found.point).round(6) + 0.0).tolist(),
        input_angle=None if angles is None else round(float(np.degrees(found.angle)), 6),
    )
    open_ones = [f"{one.name} is not closed: tested by its surface" for one in (a, b) if not one.body.closed]
    if note := "; ".join(filter(None, [found.note, *open_ones])):
        pair["note"] = note
    return pair
