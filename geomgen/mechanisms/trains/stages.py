"""Cutting the gears of one stage so that they run together."""

from contextlib import suppress
from itertools import pairwise
from typing import Any

from geomgen.elements.gears.engagement import Engagement, engage, nominal_meshing, with_fitted_ring
from geomgen.elements.gears.keys import GearTable, Wheel
from geomgen.elements.gears.members import member_gear
from geomgen.elements.gears.remedies import gear_remedies
from geomgen.elements.gears.shifts import with_shifts
from geomgen.elements.gears.tips import clear_tips
from geomgen.errors import InfeasibleGeometry, SpecError
from geomgen.mechanisms.trains.inheritance import (
    common_keys,
    gear_tables,
    in_stage,
    stage_at,
    stage_numbers,
    within_stage,
)
from geomgen.mechanisms.trains.specs import GearTrain
from geomgen.model.advice import or_refuse, value_of
from geomgen.model.spec import within

MAX_ADDED_TEETH = 30
"""How far the search goes for a ring that works."""


def engage_stage(spec: GearTrain, number: int) -> list[Engagement]:
    """Return the engagements of a stage, from its pinion to its wheel, or raise SpecError."""
    with within_stage(spec, number):
        return or_refuse(spec, lambda trial: _engage(trial, number), lambda table: _remedies(spec, number, table))


def _widest_face(spec: GearTrain, number: int) -> float:
    common_width = common_keys(spec, number).face_width
    return max(table.face_width or common_width for table in gear_tables(spec, number).values())


def _gears(spec: GearTrain, number: int) -> dict[str, GearTable]:
    """Return all the keys of each gear of a stage, by the name of its table."""
    common = common_keys(spec, number)
    widest = _widest_face(spec, number)
    if spec.arc_radius:  # One radius must span every stage that has arc teeth.
        for other in stage_numbers(spec):
            if common_keys(spec, other).trace == "arc":
                widest = max(widest, _widest_face(spec, other))
    gears: dict[str, GearTable] = {}
    hand = 1
    for key, table in gear_tables(spec, number).items():
        if gears and not getattr(table, "internal", False):
            hand = -hand
        gears[key] = member_gear(common, table, key, hand, widest)
    return gears


def _engage(spec: GearTrain, number: int) -> list[Engagement]:
    gears = _gears(spec, number)
    *_, driver, wheel = gears
    with within(wheel, Wheel):
        if gears[wheel].internal and gears[wheel].teeth <= gears[driver].teeth:
            raise InfeasibleGeometry("leaves no room in the ring for its mate", code="ring_too_small")
    if len(gears) == 2:
        gears = with_shifts(gears, stage_at(spec, number).center_distance)
    engagements = clear_tips(engage(gears, list(pairwise(gears))), spec.mesh_tolerance)
    return [with_fitted_ring(engagement) for engagement in engagements]


def _remedies(spec: GearTrain, number: int, faulty_table: str) -> dict[str, list[Any]]:
    """Return the values to try for the gear at fault, or else for all gears of the stage, the wheel first."""
    stage = stage_at(spec, number)
    gears = _gears(spec, number)
    trials: dict[str, list[Any]] = {}
    if stage.center_distance:
        distances = []
        with suppress(SpecError):
            distances.append(round(nominal_meshing(*gears.values()).center_distance, 4))
        trials["center_distance"] = [*distances, None]
    *_, driver, _ = gears.values()
    names = [faulty_table] if faulty_table in gears else list(reversed(gears))
    for name in names:
        table = value_of(spec, name)
        remedies = gear_remedies(gears[name])
        if gears[name].internal:
            teeth = max(table.teeth, driver.teeth)
            remedies["teeth"] = list(range(teeth + 1, teeth + MAX_ADDED_TEETH))
        for key, values in remedies.items():
            belongs_to_gear = key in type(table).model_fields and (table.given(key) or not spec.given(key))
            # With a center distance each trial is a whole search for shifts, so only the safest value is tried.
            trials[f"{name}.{key}" if belongs_to_gear else key] = values[-1:] if stage.center_distance else values
    rename = in_stage(spec, number)
    return {rename(key): values for key, values in trials.items()}
