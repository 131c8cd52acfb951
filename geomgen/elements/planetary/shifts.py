"""Proposals of profile shifts that give all meshes of a set one center distance. No gear is cut here.

Distances are in mm, and shifts in modules.
"""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from itertools import product
from math import cos, sin

import numpy as np

from geomgen.elements.gears.cutting import basic_rack
from geomgen.elements.gears.flanks import Involute
from geomgen.elements.gears.keys import MAX_SHIFT, MIN_SHIFT, GearTable
from geomgen.elements.gears.meshing import Meshing, shifts_for_distance
from geomgen.elements.gears.shifts import DISTANCE_TOLERANCE
from geomgen.elements.planetary.layouts import SetLayout, mesh_sign
from geomgen.errors import InfeasibleGeometry
from geomgen.geometry.numbers import Array
from geomgen.geometry.solvers import bisect

Gears = Mapping[str, GearTable]
Shifts = dict[str, float]

PLANET_SHIFTS = [fifths / 5 for fifths in range(-3, 6)]
"""The shifts that are tried for a row of the planet, unless the spec settles it."""
DISTANCE_STEP = 0.05
"""The step between the center distances that are tried, in modules."""
MAX_DISTANCE_STEPS = 60
MIN_TIP_LEAD = 0.05
"""The margin by which the tips of planet and ring should pass each other, in radians of the tooth cycle."""
MIN_CONTACT_RATIO = 1.1


@dataclass(frozen=True)
class _Proposal:
    cost: float
    shifts: Shifts


def propose_shifts(layout: SetLayout, gears: Gears, center_distance: float | None) -> list[Shifts]:
    """Return choices of shifts for all gears, the most promising first. Each keeps the shifts that are given."""
    proposals: list[_Proposal] = []
    distances = [center_distance] if center_distance else _center_distances(layout, gears)
    for distance in distances:
        with suppress(InfeasibleGeometry):
            proposals += _set_proposals(layout, gears, distance)
    proposals.sort(key=lambda proposal: proposal.cost)
    return [proposal.shifts for proposal in proposals]


def shifted_meshing(gears: Gears, shifts: Shifts, central: str, row: str) -> Meshing:
    """Return the meshing of a row of the planet with a central gear, at some shifts."""
    rack = basic_rack(gears[row])
    row_flank = Involute(rack, gears[row].teeth, shifts[row])
    central_flank = Involute(rack, gears[central].teeth, shifts[central], gears[central].internal)
    return Meshing(row_flank, central_flank)


def _given_shifts(gears: Gears) -> Shifts:
    return {name: gear.profile_shift for name, gear in gears.items() if gear.given("profile_shift")}


def _total_shift(gears: Gears, central: str, row: str, distance: float) -> float:
    """Return a sun's shift plus the planet's, or a ring's shift less the planet's."""
    teeth = gears[central].teeth + mesh_sign(central) * gears[row].teeth
    return shifts_for_distance(basic_rack(gears[row]), teeth, distance)


def _center_distances(layout: SetLayout, gears: Gears) -> list[float]:
    """Return the distance that the given shifts settle, or else a range round those of the single meshes."""
    given = _given_shifts(gears)
    for central, row in layout.meshes.items():
        if central in given and row in given:
            return [shifted_meshing(gears, given, central, row).center_distance]
    rack = basic_rack(gears["planet"])
    no_shifts = dict.fromkeys(gears, 0.0)
    unshifted = [shifted_meshing(gears, no_shifts, *mesh).center_distance for mesh in layout.meshes.items()]
    if "sun" in given and "ring" in given and layout.meshes["sun"] == layout.meshes["ring"]:

        def excess(distance: Array) -> float:
            # The planet's shift cancels in the sum of the two totals.
            return sum(_total_shift(gears, name, "planet", float(distance)) - given[name] for name in ("sun", "ring"))

        shortest = max(unshifted[:2]) * cos(rack.transverse_angle) * (1 + 1e-9)
        return [float(bisect(excess, shortest, 3 * max(unshifted)))]
    as_given = []
    for mesh in layout.meshes.items():
        with suppress(InfeasibleGeometry):
            as_given.append(shifted_meshing(gears, no_shifts | given, *mesh).center_distance)
    low = min(as_given + unshifted) - 0.4 * rack.module
    high = max(as_given + unshifted) + 0.9 * rack.module
    steps = min(round((high - low) / (DISTANCE_STEP * rack.module)), MAX_DISTANCE_STEPS)
    distances = as_given + np.linspace(low, high, steps + 1).tolist()
    return list(dict.fromkeys(round(distance, 12) for distance in distances if distance > 0))


def _set_proposals(layout: SetLayout, gears: Gears, distance: float) -> list[_Proposal]:
    """Combine the two best proposals for each row, at one center distance."""
    best_of_rows = []
    for row in layout.rows:
        best_of_rows.append(sorted(_row_proposals(layout, gears, row, distance), key=lambda own: own.cost)[:2])
    proposals = []
    for combination in product(*best_of_rows):
        shifts: Shifts = {}
        for proposal in combination:
            shifts |= proposal.shifts
        proposals.append(_Proposal(sum(proposal.cost for proposal in combination), shifts))
    return proposals


def _row_proposals(layout: SetLayout, gears: Gears, row: str, distance: float) -> Iterator[_Proposal]:
    """Yield shifts for one row and its central gears. Likely faults cost much, and large shifts cost a little."""
    totals = {central: _total_shift(gears, central, row, distance) for central in layout.central_gears(row)}
    given = _given_shifts({name: gears[name] for name in (row, *totals)})
    planet_shifts = PLANET_SHIFTS
    if row in given:
        planet_shifts = [given[row]]
    elif given:
        central = next(iter(given))
        planet_shifts = [mesh_sign(central) * (totals[central] - given[central])]
    for planet_shift in planet_shifts:
        shifts = {row: planet_shift}
        for central, total in totals.items():
            shifts[central] = round(total - mesh_sign(central) * planet_shift, 12) + 0.0  # Adding 0 turns -0 into 0.
        shifts |= given
        meshings = {central: shifted_meshing(gears, shifts, central, row) for central in totals}
        if any(abs(meshing.center_distance - distance) > DISTANCE_TOLERANCE / 2 for meshing in meshings.values()):
            continue
        if min(shifts.values()) < MIN_SHIFT or max(shifts.values()) > MAX_SHIFT:
            continue
        faults = sum(_likely_faults(gears[row], gears[central], meshings[central]) for central in totals)
        yield _Proposal(100 * faults + sum(shift**2 for shift in shifts.values()), shifts)


def _likely_faults(row: GearTable, central: GearTable, meshing: Meshing) -> float:
    """Measure undercut, lost contact and colliding tips on the uncut blanks, which is far quicker than cutting."""
    rack = meshing.pinion.rack
    faults = 0.0
    tips = []
    for keys, flank in ((row, meshing.pinion), (central, meshing.wheel)):
        assert isinstance(flank, Involute)
        tip = flank.reference_radius + (flank.shift + flank.sense * keys.addendum) * rack.module
        tips.append(max(tip, flank.base_radius))
        if not flank.internal:
            min_shift = 1 - flank.reference_radius * sin(rack.transverse_angle) ** 2 / rack.module
            faults += max(min_shift - flank.shift, 0)
    row_tip, central_tip = tips
    contact_path = meshing.pinion.roll(row_tip) - meshing.pinion_roll(meshing.wheel.roll(central_tip))
    faults += max(MIN_CONTACT_RATIO - contact_path / rack.base_pitch, 0)
    if central.internal:
        faults += min(max(MIN_TIP_LEAD - meshing.tip_lead(row_tip, central_tip), 0) * 10, 10)
    return faults
