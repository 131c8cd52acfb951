"""The profile shifts that give all the meshes of a planetary set one center distance."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from itertools import product
from math import cos, inf, sin

import numpy as np

from geomgen.elements.gears.cutting import basic_rack
from geomgen.elements.gears.engagement import Engagement, engage, with_fitted_ring
from geomgen.elements.gears.flanks import Involute
from geomgen.elements.gears.keys import MAX_SHIFT, MIN_SHIFT, GearTable
from geomgen.elements.gears.meshing import Meshing, shifts_for_distance
from geomgen.elements.gears.shifts import DISTANCE_TOLERANCE, blocking_violation
from geomgen.elements.gears.tips import clear_tips, interferes
from geomgen.errors import InfeasibleGeometry, SpecError
from geomgen.geometry.numbers import Array
from geomgen.geometry.solvers import bisect
from geomgen.mechanisms.planetary.layouts import Layout, sense
from geomgen.model.advice import with_value

Gears = Mapping[str, GearTable]
Shifts = dict[str, float]

TRIALS = 10
"""How many of the likeliest choices of shifts are cut and judged."""
REPEATS = 3
"""If so many leave a gear that cannot be cut, the shifts are not to blame."""
TIP_LEAD = 0.05
"""The margin, in radians of the tooth cycle, by which chosen shifts let the tips of planet and ring pass."""


def coaxial(layout: Layout, gears: Gears, distance: float | None, mesh_tolerance: float) -> dict[str, Engagement]:
    """Each central gear's mesh. Tips are shortened only if no shifts are found that keep them clear."""
    faults = []
    for meshes in _candidates(layout, gears, distance, mesh_tolerance):
        try:
            return dict(zip(layout.meshes, map(with_fitted_ring, clear_tips(meshes, mesh_tolerance)), strict=True))
        except SpecError as fault:
            faults.append(fault)
    raise faults[0]


def _candidates(layout: Layout, gears: Gears, distance: float | None, mesh_tolerance: float) -> list[list[Engagement]]:
    """The best first. Shifts that are left out stay 0 if the set runs so; else they are kept small."""
    fault, found = InfeasibleGeometry("leaves the meshes no common center distance"), []
    with suppress(InfeasibleGeometry):
        as_given = {name: gear.profile_shift for name, gear in gears.items()}
        distances = [_meshing(gears, as_given, *mesh).center_distance for mesh in layout.meshes.items()]
        settled = all(gear.given("profile_shift") for gear in gears.values())
        if np.ptp([*distances, distance or distances[0]]) <= (DISTANCE_TOLERANCE if settled else 1e-9):
            try:
                meshes = _engaged(layout, gears, as_given)
                if settled or not any(interferes(mesh, mesh_tolerance) for mesh in meshes):
                    return [meshes]
                found.append((_demerit(meshes, mesh_tolerance), meshes))
            except InfeasibleGeometry as unsound:
                fault = unsound
    choices = [
        choice for distance in _distances(layout, gears, distance) for choice in _choices(layout, gears, distance)
    ]
    repeats = 0
    for _, shifts in sorted(choices, key=lambda choice: choice[0])[:TRIALS]:
        try:
            meshes = _engaged(layout, gears, shifts)
        except InfeasibleGeometry as unsound:
            repeats, fault = repeats + bool(unsound.table), unsound
            if repeats == REPEATS:
                break
            continue
        found.append((_demerit(meshes, mesh_tolerance), meshes))
        if not found[-1][0]:
            break
    if not found:
        raise fault
    return [meshes for _, meshes in sorted(found, key=lambda option: option[0])[:REPEATS]]


def _engaged(layout: Layout, gears: Gears, shifts: Shifts) -> list[Engagement]:
    shifted = {name: with_value(gear, "profile_shift", shifts[name]) for name, gear in gears.items()}
    meshes = [(central, rim) if sense(central) > 0 else (rim, central) for central, rim in layout.meshes.items()]
    return engage(shifted, meshes)


def _demerit(meshes: list[Engagement], mesh_tolerance: float) -> float:
    """Tips that run into a mate are worse than any other fault."""
    return sum(
        blocking_violation(mesh) + 10 * interferes(mesh, mesh_tolerance) + 10 * (not mesh.tips_pass) for mesh in meshes
    )


def _meshing(gears: Gears, shifts: Shifts, central: str, rim: str) -> Meshing:
    rack, gear = basic_rack(gears[rim]), gears[central]
    return Meshing(
        Involute(rack, gears[rim].teeth, shifts[rim]), Involute(rack, gear.teeth, shifts[central], gear.internal)
    )


def _total(gears: Gears, central: str, rim: str, distance: float) -> float:
    """The sun's shift plus the planet's, or the ring's less the planet's."""
    teeth = gears[central].teeth + sense(central) * gears[rim].teeth
    return shifts_for_distance(basic_rack(gears[rim]), teeth, distance)


def _distances(layout: Layout, gears: Gears, distance: float | None) -> list[float]:
    """The one that the keys settle, or else a spread round those of the meshes by themselves."""
    if distance:
        return [distance]
    given = {name: gear.profile_shift for name, gear in gears.items() if gear.given("profile_shift")}
    for central, rim in layout.meshes.items():
        if central in given and rim in given:
            return [_meshing(gears, given, central, rim).center_distance]
    rack = basic_rack(gears["planet"])
    plain = [_meshing(gears, dict.fromkeys(gears, 0.0), *mesh).center_distance for mesh in layout.meshes.items()]
    if layout.meshes.get("sun") == layout.meshes.get("ring") and {"sun", "ring"} <= given.keys():

        def excess(distance: Array) -> float:
            return sum(_total(gears, name, "planet", float(distance)) - given[name] for name in ("sun", "ring"))

        return [float(bisect(excess, max(plain[:2]) * cos(rack.transverse_angle) * (1 + 1e-9), 3 * max(plain)))]
    natural = []
    for mesh in layout.meshes.items():
        with suppress(InfeasibleGeometry):
            natural.append(_meshing(gears, dict.fromkeys(gears, 0.0) | given, *mesh).center_distance)
    low, high = min(natural + plain) - 0.4 * rack.module, max(natural + plain) + 0.9 * rack.module
    spread = np.linspace(low, high, min(round((high - low) / (0.05 * rack.module)), 60) + 1).tolist()
    return [*dict.fromkeys(round(distance, 12) for distance in natural + spread if distance > 0)]


def _choices(layout: Layout, gears: Gears, distance: float) -> Iterator[tuple[float, Shifts]]:
    """Shifts for one center distance, each with a guess at its cost."""
    with suppress(InfeasibleGeometry):
        rows = [sorted(_row_choices(layout, gears, rim, distance), key=lambda row: row[0])[:2] for rim in layout.rims]
        for choice in product(*rows):
            yield sum(cost for cost, _ in choice), {name: x for _, shifts in choice for name, x in shifts.items()}


def _row_choices(layout: Layout, gears: Gears, rim: str, distance: float) -> Iterator[tuple[float, Shifts]]:
    totals = {central: _total(gears, central, rim, distance) for central, row in layout.meshes.items() if row == rim}
    given = {name: gears[name].profile_shift for name in (rim, *totals) if gears[name].given("profile_shift")}
    settled = [x if name == rim else sense(name) * (totals[name] - x) for name, x in given.items()]
    for planet in settled[:1] or [fifths / 5 for fifths in range(-3, 6)]:
        shifts = {rim: planet} | {name: round(total - sense(name) * planet, 12) + 0.0 for name, total in totals.items()}
        shifts |= given
        meshings = [_meshing(gears, shifts, central, rim) for central in totals]
        agree = all(abs(meshing.center_distance - distance) <= DISTANCE_TOLERANCE / 2 for meshing in meshings)
        if agree and MIN_SHIFT <= min(shifts.values()) <= max(shifts.values()) <= MAX_SHIFT:
            faults = sum(
                _likely_faults(gears[rim], gears[name], mesh) for name, mesh in zip(totals, meshings, strict=True)
            )
            yield 100 * faults + sum(x**2 for x in shifts.values()), shifts


def _likely_faults(rim: GearTable, central: GearTable, meshing: Meshing) -> float:
    """Undercut, colliding tips and lost contact, judged on the blanks, which is far quicker than cutting them."""
    rack, faults, tips = meshing.pinion.rack, 0.0, []
    for spec, gear in ((rim, meshing.pinion), (central, meshing.wheel)):
        assert isinstance(gear, Involute)
        tip = gear.reference_radius + (gear.shift + gear.sense * spec.addendum) * rack.module
        tips.append(max(tip, gear.base_radius))
        if not gear.internal:
            faults += max(1 - gear.reference_radius * sin(rack.transverse_angle) ** 2 / rack.module - gear.shift, 0)
    path = meshing.pinion.roll(tips[0]) - meshing.pinion_roll(meshing.wheel.roll(tips[1]))
    lead = meshing.tip_lead(*tips) if central.internal else inf
    return faults + max(1.1 - path / rack.base_pitch, 0) + min(max(TIP_LEAD - lead, 0) * 10, 10)
