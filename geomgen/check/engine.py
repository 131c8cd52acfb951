"""The check of an assembly. Bounding boxes find the near pairs, and the worker processes measure each pair once."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from geomgen.check import VOLUME_ACCURACY, Check, Criteria, Pair, overall
from geomgen.check.bodies import Placed, relative_pose
from geomgen.check.findings import Finding, as_pair, merged, warnings_about
from geomgen.check.neighbors import near_pairs, pair_key, shared_angles
from geomgen.workers import Failure, Progress, run_jobs

NEAR = 1.0
"""Pairs whose boxes stay farther apart than this, in mm, beyond any clearance demanded, are left out."""
PAIR_SECONDS = 300.0
BOOLEAN_SECONDS = 60.0
TRIANGLE_BYTES = 1000
"""The memory that a worker needs for each triangle that it tests, including its trees."""

_Neighbors = tuple[Placed, Placed]


def check_placed(
    placed: Sequence[Placed], criteria: Criteria, progress: Progress = lambda _: None, warnings: Iterable[str] = ()
) -> Check:
    """Check all pairs of bodies that come near each other. The given warnings come first in the result."""
    all_near = list(near_pairs(placed, NEAR + criteria.tolerance + criteria.clearance))
    near = [(a, b) for a, b in all_near if not criteria.ignored(a.body_name, b.body_name)]
    all_warnings = list(warnings)
    ignored = len(all_near) - len(near)
    if ignored:
        all_warnings.append(f"near pairs that are ignored, and so not checked: {ignored} of {len(all_near)}.")
    keys = [pair_key(a, b) for a, b in near]
    distinct = dict(zip(keys, near, strict=True))
    # The slow pairs go first, so that the workers finish together.
    order = sorted(distinct, key=lambda key: -min(map(_cost, distinct[key])))
    findings = dict(zip(order, _findings([distinct[key] for key in order], criteria, progress), strict=True))
    pairs: dict[frozenset[str], Pair] = {}
    for (a, b), key in zip(near, keys, strict=True):
        pair = as_pair(a, b, findings[key], criteria)
        all_warnings += warnings_about(pair, findings[key], criteria)
        names = frozenset((pair["a"], pair["b"]))
        pairs[names] = merged(pairs[names], pair) if names in pairs else pair
    return overall(pairs.values(), all_warnings)


def _cost(placed: Placed) -> int:
    return 1 if placed.body.ball else len(placed.body.triangles)


def _findings(pairs: Sequence[_Neighbors], criteria: Criteria, progress: Progress) -> list[Finding]:
    bodies = {placed.body for pair in pairs for placed in pair}
    job_bytes = TRIANGLE_BYTES * sum(len(body.triangles) for body in bodies)
    # The workers do not need the rule of what is ignored, which holds all of the names.
    job_criteria = Criteria(criteria.tolerance, criteria.clearance, continuous=criteria.continuous)
    jobs = [partial(_measure, a, b, job_criteria) for a, b in pairs]
    results = run_jobs(jobs, PAIR_SECONDS, _with_compile_notice("checking pairs"), progress, job_bytes)
    findings = []
    for (a, b), result in zip(pairs, results, strict=True):
        if isinstance(result, Failure):
            result = _unchecked(a, b, f"its measurement {result.reason}")
        findings.append(result)
    inexact = [index for index, found in enumerate(findings) if found.volume_error > VOLUME_ACCURACY * found.volume]
    if inexact:
        booleans = [partial(_kernel_volume, *pairs[index], findings[index]) for index in inexact]
        volumes = run_jobs(booleans, BOOLEAN_SECONDS, "measuring volumes", progress, job_bytes)
        for index, volume in zip(inexact, volumes, strict=True):
            findings[index] = _with_kernel_volume(findings[index], volume)
    return findings


def _with_kernel_volume(found: Finding, volume: float | Failure) -> Finding:
    """The kernel's boolean can fail silently, so its volume is used only within the bounds that the meshes set."""
    if isinstance(volume, float) and volume > 0 and abs(volume - found.volume) <= 2 * found.volume_error:
        return replace(found, volume=volume)
    return replace(found, note=found.note or "the volume, from meshes, may be over 2% off")


def _with_compile_notice(doing: str) -> str:
    """Say in a text of progress that the step takes longer, if the check has not been compiled here yet."""
    compiled = any(Path(__file__).with_name("compiled").glob("__pycache__/pairs.*.nbc"))
    return doing if compiled else f"(the first use takes half a minute) {doing}"


def _measure(a: Placed, b: Placed, criteria: Criteria) -> Finding:
    from geomgen.check.motion import measure  # only the workers need the compiled code

    failure = a.body.failure or b.body.failure
    if failure:
        return _unchecked(a, b, failure)
    return measure(a, b, criteria)


def _unchecked(a: Placed, b: Placed, failure: str) -> Finding:
    angles = shared_angles(a, b)
    return Finding(0.0 if angles is None else float(angles[0]), 0.0, a.body.box.mean(0), failure=failure)


def _kernel_volume(a: Placed, b: Placed, found: Finding) -> float:
    if not (a.body.exact and b.body.exact):
        return 0.0
    from geomgen.check.kernel import common_volume

    return float(common_volume(a.body.exact, b.body.exact, relative_pose(a, b, found.angle)))
