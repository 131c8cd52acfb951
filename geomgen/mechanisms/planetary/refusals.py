"""Trying whether sets of teeth can be made, and finding the fix for one that cannot."""

from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import chain, islice
from math import copysign
from typing import Any

import numpy as np

from geomgen.elements.planetary.coaxial import MAX_REPEATS
from geomgen.elements.planetary.layouts import ToothCounts
from geomgen.elements.planetary.remedies import tooth_remedies
from geomgen.errors import InfeasibleGeometry, SpecError
from geomgen.mechanisms.planetary.gear_set import PlanetsDoNotFit, gear_tables, make_gear_set
from geomgen.mechanisms.planetary.roles import layout_of
from geomgen.mechanisms.planetary.search import find_sets
from geomgen.mechanisms.planetary.specs import MAX_PLANETS, Planetary
from geomgen.mechanisms.planetary.teeth import given_teeth, with_set
from geomgen.model.advice import (
    LimitExceeded,
    failing_only,
    first_that_works,
    limit_fix,
    refusal,
    trial_spec,
    value_of,
    works,
)
from geomgen.problems import Fix, use

MAX_CUT_SETS = 8
"""How many sets are cut to find those that can be made."""
NEARBY_SETS = 3
NEARBY_RANGES = (6, 24)
"""How far from a refused set others are looked for, in teeth. The second range is used if the first has none."""
USUAL_RATIOS = {"simple": 5, "stepped": 10, "two_suns": 20, "two_rings": 50, "eccentric": -20, "wolfrom": 100}
_PLANET_KEYS = ("bore", "holes", "hole_diameter", "hole_circle", "hub_diameter", "hub_length")


class FaultTally:
    """Counts the faults of several sets, to notice one that other teeth do not cure."""

    def __init__(self) -> None:
        self._counts: Counter[tuple[str, str]] = Counter()

    def repeats_too_often(self, error: SpecError) -> bool:
        """Count an error, and return whether trying more sets is useless. Other teeth may always suit the planets."""
        if isinstance(error, PlanetsDoNotFit):
            return False
        fault = (error.code, error.table if isinstance(error, InfeasibleGeometry) else error.key)
        self._counts[fault] += 1
        return self._counts[fault] > MAX_REPEATS


def working_sets(spec: Planetary, planets: int, sets: Iterable[dict[str, int]], wanted: int) -> list[dict[str, int]]:
    """Return the first few of some sets of teeth that can be made with the spec's other keys."""
    working: list[dict[str, int]] = []
    tally = FaultTally()
    for teeth in islice(sets, MAX_CUT_SETS):
        try:
            make_gear_set(with_set(spec, planets, teeth))
        except SpecError as error:
            if not working and tally.repeats_too_often(error):
                break
        else:
            working.append(teeth)
            if len(working) == wanted:
                break
    return working


def search_fix(spec: Planetary, gears: Iterable[str]) -> Fix:
    """Return the fix that leaves the teeth of some gears to the search, with a usual ratio for the layout."""
    return Fix({"ratio": USUAL_RATIOS[spec.layout or "simple"]} | {f"{name}.teeth": None for name in gears})


def refuse_set(fault: InfeasibleGeometry, failed: Planetary, spec: Planetary) -> SpecError:
    """Return the refusal of a set. It names the first key that has a working value, or else the teeth.

    `failed` is the spec with the number of planets and the teeth that were tried.
    """

    def error(key: str, value: Any, fixes: list[Fix], advice: str | None = None) -> SpecError:
        return SpecError(f"{fault.text}.", key, value, code=fault.code, fixes=fixes, advice=advice)

    if isinstance(fault, PlanetsDoNotFit):
        return _refuse_planets(fault, failed)
    if isinstance(fault, LimitExceeded) and (fix := limit_fix(failed, make_gear_set, fault)):
        key = next(iter(fix))
        return error(key, value_of(spec, key), [fix])
    safest_values = {}
    for key, values in _remedies(failed, fault.table):
        attempt = failing_only(make_gear_set, InfeasibleGeometry, key)
        for value in values:
            if works(failed, attempt, {key: value}):
                return error(key, value_of(spec, key), [use(key, value)])
        safest_values[key] = values[-1:]
    teeth = given_teeth(failed)
    name = fault.table if fault.table in teeth else list(teeth)[-1]
    if nearby := _nearby_sets(failed):
        return error(f"{name}.teeth", teeth[name], _teeth_fixes(spec, nearby), f"The {_describe_sets(nearby)}.")
    if safest_values and (several := refusal(failed, make_gear_set, fault, lambda _: safest_values)).fixes:
        return several
    if spec.ratio:
        usual = copysign(USUAL_RATIOS[spec.layout or "simple"], spec.ratio)
        return error("ratio", spec.ratio, [use("ratio", usual), search_fix(spec, given_teeth(spec))])
    return error(f"{name}.teeth", teeth[name], [search_fix(spec, given_teeth(spec))])


def _refuse_planets(fault: PlanetsDoNotFit, failed: Planetary) -> SpecError:
    """Offer the nearest number of planets that suits the teeth, and the nearest teeth that suit the planets."""
    planets = failed.planets or 1
    counts = sorted(range(1, MAX_PLANETS + 1), key=lambda count: (abs(count - planets), count))
    count = first_that_works(failed, failing_only(make_gear_set, PlanetsDoNotFit), "planets", counts)
    nearby = _nearby_sets(failed)
    advice = f"Use {count}."
    if nearby:
        advice += f" With {planets} planets, the {_describe_sets(nearby)}."
    fixes = [use("planets", count), *_teeth_fixes(failed, nearby)]
    return SpecError(f"{fault.text}.", "planets", planets, code=fault.code, fixes=fixes, advice=advice)


def _remedies(spec: Planetary, faulty_table: str) -> Iterator[tuple[str, list[Any]]]:
    """Yield keys that were given, each with the values to try. Finding the values takes time, so it is done lazily."""
    gears = layout_of(spec).gears
    keys = ["center_distance"]
    keys += [f"{name}.profile_shift" for name in reversed(gears)]
    keys += [f"planet.{key}" for key in _PLANET_KEYS]
    if "second_planet" in gears:
        keys.append("second_planet.module")
    for key in keys:
        table, _, name = key.rpartition(".")
        if value_of(spec, table).given(name):
            default = _default_value(spec, key)
            yield key, [None] if default is None else [default, None]
    with suppress(SpecError):
        yield from tooth_remedies(spec, gear_tables(spec), faulty_table).items()


def _default_value(spec: Planetary, key: str) -> float | None:
    """Return the value that a key would get by default, or None if it has none or if the set cannot be made with it."""
    try:
        gear_set = make_gear_set(trial_spec(spec, {key: None}))
    except SpecError:
        return None
    table, _, name = key.rpartition(".")
    value = gear_set.gears[table].keys.get(name) if table else gear_set.center_distance
    return None if value is None else round(value, 5)


def _nearby_sets(spec: Planetary) -> list[dict[str, int]]:
    """Return the sets that work and differ by the fewest teeth. Those without profile shifts come first."""
    teeth = given_teeth(spec)
    planets = spec.planets or 1
    for reach in NEARBY_RANGES:
        ranges = {name: range(max(count - reach, min(count, 8)), count + reach + 1) for name, count in teeth.items()}
        rankings = []
        for shifted in (False, True):
            sets = find_sets(spec, ranges, planets, shifted)
            differences = np.sum([abs(sets.teeth[name] - count) for name, count in teeth.items()], axis=0)
            rankings.append(sets.ranked(differences > 0, differences))
        if working := working_sets(spec, planets, chain(*rankings), NEARBY_SETS):
            return working
    return []


def _teeth_fixes(spec: Planetary, sets: Iterable[ToothCounts]) -> list[Fix]:
    """Each fix gives all the teeth, because some may have been left out. It keeps to no ratio."""
    fixes = []
    for teeth in sets:
        changes = {f"{name}.teeth": count for name, count in teeth.items()}
        if spec.ratio:
            changes |= dict.fromkeys(("ratio", "ratio_tolerance", "least_teeth"))
        fixes.append(Fix(changes))
    return fixes


def _describe_sets(sets: list[dict[str, int]]) -> str:
    listed = ", ".join("/".join(map(str, teeth.values())) for teeth in sets)
    return f"nearest sets that work ({'/'.join(sets[0])}) are {listed}"
