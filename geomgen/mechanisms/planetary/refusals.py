"""Planetary sets on trial: which of some are sound, and what to tell of one that is not."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from itertools import chain, islice
from math import copysign
from typing import Any

from geomgen.elements.gears.keys import GearTable
from geomgen.elements.gears.remedies import gear_remedies
from geomgen.errors import InfeasibleGeometry, SpecError
from geomgen.mechanisms.planetary.assembly import Crowded, assemble, member_specs
from geomgen.mechanisms.planetary.coaxial import REPEATS
from geomgen.mechanisms.planetary.layouts import Teeth, layout_of
from geomgen.mechanisms.planetary.specs import MOST_PLANETS, Planetary
from geomgen.mechanisms.planetary.teeth import given_teeth, search
from geomgen.model.advice import LimitExceeded, failing_only, first_that_works, limit_fix, refusal, value_of, with_value
from geomgen.model.spec import Table
from geomgen.problems import format_value

TRIALS = 8
"""How many sets are cut in the hope that one is sound."""
NEARBY = 6
"""In teeth: how far from a refused set others are sought."""
_PLANET_KEYS = ("bore", "holes", "hole_diameter", "hole_circle", "hub_diameter", "hub_length")


def with_set(spec: Planetary, planets: int, teeth: Teeth) -> Planetary:
    tables = {name: with_value(getattr(spec, name), "teeth", count) for name, count in teeth.items()}
    return spec.model_copy(update={"planets": planets, **tables})


def sound_sets(spec: Planetary, candidates: Iterable[tuple[int, dict[str, int]]], most: int) -> list[dict[str, int]]:
    found, faults = [], []
    for planets, teeth in islice(candidates, TRIALS):
        try:
            assemble(with_set(spec, planets, teeth))
            found.append(teeth)
        except SpecError as fault:
            faults.append(fault.key or fault.problem)
        if len(found) == most or (not found and faults.count(faults[-1]) > REPEATS):
            break
    return found


def refuse_set(fault: InfeasibleGeometry, failed: Planetary, spec: Planetary) -> SpecError:
    """In the name of the first key that has a working value, or else of the teeth."""
    teeth, planets = given_teeth(failed), failed.planets or 1
    if isinstance(fault, Crowded):
        fewer = sorted(range(1, MOST_PLANETS + 1), key=lambda count: (abs(count - planets), count))
        count = first_that_works(failed, failing_only(assemble, Crowded), "planets", fewer)
        sets = f" With {planets}, {nearby}." if (nearby := _nearby(failed)) else ""
        return SpecError(f"{fault}. Use {count}.{sets}", "planets", planets)
    if isinstance(fault, LimitExceeded) and limit_fix(failed, assemble, fault):
        return refusal(failed, assemble, fault, lambda _: {})
    safest = {}
    for key, values in _remedies(failed, fault.table):
        if (
            value := first_that_works(failed, failing_only(assemble, InfeasibleGeometry, key), key, values)
        ) is not None:
            return SpecError(f"{fault}. Use {format_value(value)}.", key, value_of(spec, key))
        safest[key] = values[-1:]
    name = fault.table if fault.table in teeth else [*teeth][-1]
    if nearby := _nearby(failed):
        return SpecError(f"{fault}. {nearby[0].upper()}{nearby[1:]}.", f"{name}.teeth", teeth[name])
    if not safest and spec.ratio:
        return spec.refuse("ratio", f"{fault}. Use {copysign(20 if spec.layout == 'eccentric' else 5, spec.ratio):g}.")
    if not safest:
        return SpecError(f"{fault}. Give a `ratio` such as 5, and no teeth.", f"{name}.teeth", teeth[name])
    return refusal(failed, assemble, fault, lambda _: safest)


def _remedies(spec: Planetary, table: str) -> Iterator[tuple[str, list[Any]]]:
    gears = layout_of(spec).gears
    keys = ["center_distance", *(f"{name}.profile_shift" for name in gears[::-1])]
    keys += [f"planet.{key}" for key in _PLANET_KEYS] + ["second_planet.module"] * ("second_planet" in gears)
    for key in keys:
        name, _, own = key.rpartition(".")
        if (getattr(spec, name) if name else spec).given(own):
            values = []
            with suppress(SpecError, KeyError):  # the value that it would have if it were left out
                free = assemble(with_value(spec, key, None))
                values = [round(free.keys[name][own] if name else free.results[own], 5)]
            yield key, [*values, None]
    with suppress(SpecError):
        yield from tooth_remedies(spec, member_specs(spec), table)


def tooth_remedies(spec: Table, gears: Mapping[str, GearTable], table: str) -> Iterator[tuple[str, list[Any]]]:
    """A few values for each key of the teeth that is away from its default."""
    for name, gear in gears.items():
        for key, trials in gear_remedies(gear).items():
            its_own, tried = getattr(spec, name).given(key), [*trials]
            usual = key in ("teeth", "profile_shift") or getattr(gear, key) == GearTable.model_fields[key].default
            if not usual and (its_own or name == (table if table in gears else "planet")):
                yield f"{name}.{key}" if its_own else key, tried[: -1 : len(tried) // 2 + 1] + tried[-1:]


def _nearby(spec: Planetary) -> str:
    teeth, planets = given_teeth(spec), spec.planets or 1
    for reach in (NEARBY, 4 * NEARBY):
        among = {name: range(max(count - reach, min(count, 8)), count + reach + 1) for name, count in teeth.items()}
        ranked = []
        for shifted in (False, True):
            sets = search(spec, among, planets, shifted)
            steps = sum(abs(sets.teeth[name] - count) for name, count in teeth.items())
            ranked.append(sets.ranked(steps, steps))
        if found := sound_sets(spec, ((planets, other) for other in chain(*ranked)), 3):
            listed = ", ".join("/".join(map(str, other.values())) for other in found)
            return f"the nearest sets that work ({'/'.join(teeth)}) are {listed}"
    return ""
