"""The measurement of one pair: at rest, at listed poses, or through its whole motion. A body may bend as it moves."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from geomgen.check import Criteria
from geomgen.check.bodies import Body, Placed, relative_pose
from geomgen.check.evidence import evidence, facet_sag
from geomgen.check.findings import Finding
from geomgen.check.neighbors import shared_angles
from geomgen.check.paths import MIN_STEPS, Trajectory, at_rest, first_steps, trajectory_of
from geomgen.check.separation import separation
from geomgen.check.shared import Overlap, shared_volume
from geomgen.check.solids import finer_body
from geomgen.check.surfaces import forget_large_trees
from geomgen.geometry.numbers import Array
from geomgen.geometry.pose import inverse, transform
from geomgen.geometry.vectors import length

MAX_SHAPES = 24
"""The greatest number of shapes in which a body that bends is tested. Each costs as much as a new part."""
_BENDING_POINTS = 3000


def measure(a: Placed, b: Placed, criteria: Criteria) -> Finding:
    """Return the smallest gap or the deepest overlap of two bodies, with what is proved about it."""
    forget_large_trees()
    if _roundness(a.body) > _roundness(b.body):
        found = measure(b, a, criteria)
        return replace(found, point=transform(relative_pose(a, b, found.angle), found.point))
    angles = shared_angles(a, b)
    if angles is None:
        return _measure_at(a, b, 0.0, criteria)
    if not np.ptp(angles):
        return _measure_at(a, b, float(angles[0]), criteria)
    if not criteria.continuous:
        found = _worst([_measure_at(a, b, float(angle), criteria) for angle in angles])
        return replace(found, error=found.error + _longest_step(a, b, angles) / 2)
    if a.flex or b.flex:
        return _measure_flexing(a, b, angles, criteria)
    trajectory = trajectory_of(a, b, angles[0], angles[-1], first_steps(angles), criteria.tolerance / 10)
    return _measure_along(a.body, b.body, trajectory, criteria)


def _roundness(body: Body) -> int:
    """The rounder body of a pair comes second, where its spin can be taken out."""
    return 2 if body.ball else int(body.round)


def _measure_at(a: Placed, b: Placed, angle: float, criteria: Criteria) -> Finding:
    return _measure_along(a.shape(angle), b.shape(angle), at_rest(relative_pose(a, b, angle), angle), criteria)


def _measure_along(a: Body, b: Body, trajectory: Trajectory, criteria: Criteria) -> Finding:
    found = separation(a, b, trajectory, criteria.tolerance, criteria.min_gap)
    pose = trajectory.pose(found.time)
    proof = evidence(a, b, pose, found, criteria.tolerance)
    if not proof.confirmed:
        finer = finer_body(a), finer_body(b)
        if finer != (a, b):
            return _measure_along(*finer, trajectory, criteria)
    point = trajectory.with_spin(found.time, proof.point)
    error = a.error + b.error + trajectory.error
    finding = Finding(trajectory.angle(found.time), proof.distance, point, found.proved, error)
    if not proof.confirmed:
        return replace(finding, failure="the kernel does not confirm what the meshes show")
    if criteria.verdict(proof.distance) != "collision":
        return finding
    depth = -proof.distance
    sags = facet_sag(a, proof.point) + facet_sag(b, transform(inverse(pose), proof.point))
    if depth < criteria.tolerance + 1.2 * sags:
        finding = replace(finding, note="the facets alone may explain this: check STEP or finer meshes")
    volume, volume_error = shared_volume(found.overlap or Overlap.of(a, b, pose, depth))
    return replace(finding, volume=volume, volume_error=volume_error)


def _measure_flexing(a: Placed, b: Placed, angles: Array, criteria: Criteria) -> Finding:
    """Keep the shapes fixed during short parts of the motion, and count their real deflection there as an error."""
    deflection = _max_deflection(a, angles[0], angles[-1]) + _max_deflection(b, angles[0], angles[-1])
    count = int(np.clip(np.ceil(4 * deflection / criteria.tolerance), 1, MAX_SHAPES))
    findings = []
    for start, end in pairwise(np.linspace(angles[0], angles[-1], count + 1)):
        middle = float(start + end) / 2
        trajectory = trajectory_of(a, b, start, end, MIN_STEPS, criteria.tolerance / 10)
        found = _measure_along(a.shape(middle), b.shape(middle), trajectory, criteria)
        error = found.error + _max_deflection(a, start, end) + _max_deflection(b, start, end)
        if criteria.verdict(found.distance) == "collision" or found.distance < criteria.min_gap:
            # Only the true shapes can show a collision.
            found = replace(_measure_at(a, b, found.angle, criteria), proved=found.proved)
        findings.append(replace(found, error=error))
    return _worst(findings)


def _max_deflection(placed: Placed, start: float, end: float) -> float:
    """Return how far a body's points move, between two input angles, from where they lie at the middle one."""
    if not placed.flex:
        return 0.0
    points = placed.body.vertices[:: len(placed.body.vertices) // _BENDING_POINTS + 1]
    middle = placed.flex(points, (start + end) / 2)
    angles = start + (end - start) * np.linspace(0, 1, 12) ** 1.1  # Uneven steps cannot fall in phase with the wave.
    return 1.1 * max(float(length(placed.flex(points, angle) - middle).max()) for angle in angles)


def _longest_step(a: Placed, b: Placed, angles: Array) -> float:
    """Return how far the points of one body move against the other from one listed pose to the next."""
    poses = inverse(a.poses(angles)) @ b.poses(angles)
    views = transform(poses, b.body.corners), transform(inverse(poses), a.body.corners)
    return float(min(length(np.diff(paths, axis=0)).max() for paths in views))


def _worst(findings: list[Finding]) -> Finding:
    worst = min(findings, key=lambda finding: (not finding.failure, finding.distance))
    return replace(worst, proved=min(found.proved for found in findings), error=max(found.error for found in findings))
