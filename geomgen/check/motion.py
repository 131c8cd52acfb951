"""The measurement of one pair: at rest, at listed poses, or through its whole motion, also where a body bends."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from geomgen.check import Demands
from geomgen.check.bodies import Body, Placed, relative_pose
from geomgen.check.evidence import evidence, facet_sag
from geomgen.check.findings import Finding
from geomgen.check.neighbors import shared_angles
from geomgen.check.paths import FEWEST_STEPS, Course, at_rest, course_of, first_steps
from geomgen.check.separation import separation
from geomgen.check.shared import Shared, shared_volume
from geomgen.check.solids import finer_body
from geomgen.check.surfaces import forget_large_trees
from geomgen.geometry.numbers import Array
from geomgen.geometry.pose import inverse, transform
from geomgen.geometry.vectors import length

MOST_SHAPES = 24
"""In how many shapes a body that bends is tested. Each costs as much as a new part."""
_BENDING_POINTS = 3000


def measure(a: Placed, b: Placed, demands: Demands) -> Finding:
    forget_large_trees()
    if _roundness(a.body) > _roundness(b.body):
        found = measure(b, a, demands)
        return replace(found, point=transform(relative_pose(a, b, found.angle), found.point))
    angles = shared_angles(a, b)
    if angles is None or not np.ptp(angles):
        return _at_angle(a, b, 0.0 if angles is None else float(angles[0]), demands)
    if not demands.between:
        found = _worst([_at_angle(a, b, float(angle), demands) for angle in angles])
        return replace(found, error=found.error + _longest_step(a, b, angles) / 2)
    if a.flex or b.flex:
        return _bending(a, b, angles, demands)
    course = course_of(a, b, angles[0], angles[-1], first_steps(angles), demands.tolerance / 10)
    return _on_course(a.body, b.body, course, demands)


def _roundness(body: Body) -> int:
    """The rounder body of a pair comes second, where its spin can be taken out."""
    return 2 if body.ball else int(body.round)


def _at_angle(a: Placed, b: Placed, angle: float, demands: Demands) -> Finding:
    return _on_course(a.shape(angle), b.shape(angle), at_rest(relative_pose(a, b, angle), angle), demands)


def _on_course(a: Body, b: Body, course: Course, demands: Demands) -> Finding:
    found = separation(a, b, course, demands.tolerance, demands.least_gap)
    pose = course.pose(found.time)
    shown = evidence(a, b, pose, found, demands.tolerance)
    if not shown.confirmed and (finer := (finer_body(a), finer_body(b))) != (a, b):
        return _on_course(*finer, course, demands)
    point, error = course.own_point(found.time, shown.point), a.error + b.error + course.error
    finding = Finding(course.angle(found.time), shown.distance, point, found.proved, error)
    if not shown.confirmed:
        return replace(finding, failure="the kernel does not confirm what the meshes show")
    if demands.verdict(shown.distance) != "collision":
        return finding
    sags = facet_sag(a, shown.point) + facet_sag(b, transform(inverse(pose), shown.point))
    faceted = -shown.distance < demands.tolerance + 1.2 * sags
    volume, volume_error = shared_volume(found.shared or Shared.of(a, b, pose, -shown.distance))
    note = "the facets alone may explain this: check STEP or finer meshes" * bool(faceted)
    return replace(finding, volume=volume, volume_error=volume_error, note=note)


def _bending(a: Placed, b: Placed, angles: Array, demands: Demands) -> Finding:
    """Hold the shapes fixed over stretches of the motion, and count how far they really bend there as error."""
    whole = _bend(a, angles[0], angles[-1]) + _bend(b, angles[0], angles[-1])
    count = int(np.clip(np.ceil(4 * whole / demands.tolerance), 1, MOST_SHAPES))
    findings = []
    for start, end in pairwise(np.linspace(angles[0], angles[-1], count + 1)):
        middle = float(start + end) / 2
        course = course_of(a, b, start, end, FEWEST_STEPS, demands.tolerance / 10)
        found = _on_course(a.shape(middle), b.shape(middle), course, demands)
        error = found.error + _bend(a, start, end) + _bend(b, start, end)
        if demands.verdict(found.distance) == "collision" or found.distance < demands.least_gap:
            # Only the true shapes can show a collision.
            found = replace(_at_angle(a, b, found.angle, demands), proved=found.proved)
        findings.append(replace(found, error=error))
    return _worst(findings)


def _bend(one: Placed, start: float, end: float) -> float:
    """Return how far a body's points move, between two input angles, from where they lie at the middle one."""
    if not one.flex:
        return 0.0
    points = one.body.vertices[:: len(one.body.vertices) // _BENDING_POINTS + 1]
    middle, angles = one.flex(points, (start + end) / 2), start + (end - start) * np.linspace(0, 1, 12) ** 1.1
    return 1.1 * max(float(length(one.flex(points, angle) - middle).max()) for angle in angles)


def _longest_step(a: Placed, b: Placed, angles: Array) -> float:
    """Return how far the points of one body move against the other from one listed pose to the next."""
    poses = inverse(a.poses(angles)) @ b.poses(angles)
    views = transform(poses, b.body.corners), transform(inverse(poses), a.body.corners)
    return float(min(length(np.diff(paths, axis=0)).max() for paths in views))


def _worst(findings: list[Finding]) -> Finding:
    worst = min(findings, key=lambda finding: (not finding.failure, finding.distance))
    return replace(worst, proved=min(one.proved for one in findings), error=max(one.error for one in findings))
