"""Cutting the gears of an epicyclic set so that all of its meshes have one center distance."""

from collections.abc import Mapping
from dataclasses import dataclass

from geomgen.elements.gears.engagement import Engagement, engage, with_fitted_ring
from geomgen.elements.gears.finishing import FinishedGear
from geomgen.elements.gears.mesh import GearMesh
from geomgen.elements.gears.shifts import DISTANCE_TOLERANCE, blocking_violation
from geomgen.elements.gears.tips import clear_tips, interferes
from geomgen.elements.planetary.layouts import SetLayout, is_ring
from geomgen.elements.planetary.shifts import Gears, Shifts, propose_shifts, shifted_meshing
from geomgen.errors import InfeasibleGeometry, SpecError
from geomgen.model.advice import with_value

MAX_CUT_PROPOSALS = 10
"""How many of the most promising choices of shifts are cut and judged."""
MAX_REPEATS = 3
"""When one fault comes back this often, the values that are being tried are not its cause."""
COLLISION_PENALTY = 10
"""Tips that run into a mate are worse than any other fault."""


@dataclass(frozen=True, eq=False)
class _Candidate:
    engagements: list[Engagement]
    penalty: float = 0.0


def engage_coaxially(
    layout: SetLayout, gears: Gears, center_distance: float | None, mesh_tolerance: float
) -> dict[str, Engagement]:
    """Return the engagement of each central gear with its row, by the central gear's name.

    The profile shifts that are left out stay 0 if the set runs so, and otherwise they are kept small. Tips are
    shortened only if no shifts are found that keep them clear. The two lengths are the spec's keys, in mm.
    """
    errors = []
    for candidate in _candidates(layout, gears, center_distance, mesh_tolerance):
        try:
            cleared = clear_tips(candidate.engagements, mesh_tolerance)
            return dict(zip(layout.meshes, map(with_fitted_ring, cleared), strict=True))
        except SpecError as error:
            errors.append(error)
    raise errors[0]


def gear_meshes(
    engagements: Mapping[str, Engagement], gears: Mapping[str, FinishedGear], friction: float
) -> dict[str, GearMesh]:
    """Return the mesh of each central gear, from its engagement and the finished gears."""
    meshes = {}
    for central, engagement in engagements.items():
        pinion, wheel = engagement.names
        meshes[central] = GearMesh(engagement, gears[pinion], gears[wheel], friction)
    return meshes


def _candidates(
    layout: SetLayout, gears: Gears, center_distance: float | None, mesh_tolerance: float
) -> list[_Candidate]:
    """Return a few sets of cut gears, the best first."""
    fault = InfeasibleGeometry("leaves the meshes no common center distance", code="not_coaxial")
    candidates = []
    given_shifts = {name: gear.profile_shift for name, gear in gears.items()}
    all_given = all(gear.given("profile_shift") for gear in gears.values())
    if _is_coaxial(layout, gears, given_shifts, center_distance, DISTANCE_TOLERANCE if all_given else 1e-9):
        try:
            engagements = _engage(layout, gears, given_shifts)
            if all_given or not any(interferes(engagement, mesh_tolerance) for engagement in engagements):
                return [_Candidate(engagements)]
            candidates.append(_judged(engagements, mesh_tolerance))
        except InfeasibleGeometry as error:
            fault = error
    uncut_gears = 0
    for shifts in propose_shifts(layout, gears, center_distance)[:MAX_CUT_PROPOSALS]:
        try:
            engagements = _engage(layout, gears, shifts)
        except InfeasibleGeometry as error:
            fault = error
            if error.table:
                uncut_gears += 1
            if uncut_gears == MAX_REPEATS:
                break
            continue
        candidates.append(_judged(engagements, mesh_tolerance))
        if candidates[-1].penalty == 0:
            break
    if not candidates:
        raise fault
    return sorted(candidates, key=lambda candidate: candidate.penalty)[:MAX_REPEATS]


def _is_coaxial(
    layout: SetLayout, gears: Gears, shifts: Shifts, center_distance: float | None, tolerance: float
) -> bool:
    try:
        distances = [shifted_meshing(gears, shifts, *mesh).center_distance for mesh in layout.meshes.items()]
    except InfeasibleGeometry:
        return False
    if center_distance:
        distances.append(center_distance)
    return max(distances) - min(distances) <= tolerance


def _engage(layout: SetLayout, gears: Gears, shifts: Shifts) -> list[Engagement]:
    shifted = {name: with_value(gear, "profile_shift", shifts[name]) for name, gear in gears.items()}
    pairs = []
    for central, row in layout.meshes.items():
        pairs.append((row, central) if is_ring(central) else (central, row))
    return engage(shifted, pairs)


def _judged(engagements: list[Engagement], mesh_tolerance: float) -> _Candidate:
    penalty = 0.0
    for engagement in engagements:
        collisions = [interferes(engagement, mesh_tolerance), not engagement.tips_pass]
        penalty += blocking_violation(engagement) + COLLISION_PENALTY * sum(collisions)
    return _Candidate(engagements, penalty)
