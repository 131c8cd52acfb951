"""The kind `planetary`: settles the teeth and the number of planets, or refuses with the nearest sets that work."""

from collections.abc import Iterable
from dataclasses import replace
from functools import cache
from itertools import islice, product
from typing import Any

import numpy as np

from geomgen.elements.gears.cutting import basic_rack
from geomgen.elements.gears.ratios import check_ratio_keys, ratio_tolerances, ratio_warnings
from geomgen.errors import InfeasibleGeometry, SpecError
from geomgen.mechanisms.planetary.assembly import Crowded, assemble
from geomgen.mechanisms.planetary.coaxial import REPEATS
from geomgen.mechanisms.planetary.layouts import TABLES, Teeth, completed, exact_ratio, layout_of
from geomgen.mechanisms.planetary.refusals import TRIALS, refuse_set, sound_sets, with_set
from geomgen.mechanisms.planetary.specs import Planetary, SecondPlanet
from geomgen.mechanisms.planetary.teeth import Sets, follows_from_the_rest, given_teeth, ranges, search
from geomgen.model.advice import with_value
from geomgen.model.legacy import Mechanism
from geomgen.problems import format_value

LISTED = 4


def planetary(spec: Planetary) -> Mechanism:
    spec = completed(spec)
    basic_rack(spec)
    check_ratio_keys(spec)
    layout, teeth = layout_of(spec), given_teeth(spec)
    if spec.ratio and len(teeth) < len(layout.gears):
        mechanism = _first_sound(spec, _for_ratio(spec, teeth) or _no_such_ratio(spec, teeth))
    else:
        teeth = teeth if len(teeth) == len(layout.gears) else _derived(spec, teeth)
        mechanism = _first_sound(spec, [(count, teeth) for count in _counts(spec, (3, 4, 5, 2, 1))])
    if spec.ratio is None:
        return mechanism
    warnings = [*ratio_warnings(spec, mechanism.results["ratio"]), *mechanism.warnings]
    bare = _bare(with_value(spec, "planets", mechanism.keys["planets"]))
    others = sound_sets(bare, _for_ratio(bare, {}), LISTED)
    sets = [{**teeth, "ratio": exact_ratio(spec, teeth)} for teeth in others]
    return replace(mechanism, results={**mechanism.results, "sets": sets}, warnings=warnings)


def _bare(spec: Planetary) -> Planetary:
    """Without the parts' own keys, which suit one size only."""
    keys = {key: value for key, value in spec if key not in TABLES and value != Planetary.model_fields[key].default}
    if spec.second_planet:
        keys["second_planet"] = SecondPlanet(module=spec.second_planet.module)
    return completed(Planetary.model_construct(**keys))


def _counts(spec: Planetary, usual: Iterable[int]) -> list[int]:
    return [spec.planets] if spec.planets else [1] if spec.layout == "eccentric" else [*usual]


def _first_sound(spec: Planetary, candidates: list[tuple[int, dict[str, int]]]) -> Mechanism:
    faults = []
    for planets, teeth in candidates:
        try:
            return assemble(with_set(spec, planets, teeth))
        except InfeasibleGeometry as fault:
            faults.append((fault, with_set(spec, planets, teeth)))
            repeats = sum(str(earlier) == str(fault) for earlier, _ in faults)
            if not isinstance(fault, Crowded) and (teeth == candidates[-1][1] or repeats > REPEATS):
                break
    raise refuse_set(*min(faults, key=lambda failed: isinstance(failed[0], Crowded)), spec)


def _derived(spec: Planetary, given: Teeth) -> dict[str, int]:
    layout = layout_of(spec)
    missing = [name for name in layout.gears if name not in given]
    if not follows_from_the_rest(layout, given):
        raise SpecError("is missing. Give it, or else a `ratio` such as 5.", f"{missing[0]}.teeth")
    sets = search(with_value(spec, "center_distance", None), ranges(spec, given), 1, False)
    for teeth in sets.ranked(sets.ratio != 0):
        return teeth
    name = "ring" if "ring" in given else next(iter(given))
    problem = (
        f"leaves no teeth for the {missing[0]} that fit between the others. Give `{missing[0]}.teeth`, or a `ratio`."
    )
    raise SpecError(problem, f"{name}.teeth", given[name])


def _target(spec: Planetary, sets: Sets) -> float:
    """A positive ratio stands for its size where the output can only turn backward."""
    assert spec.ratio
    return -spec.ratio if spec.ratio > 0 and not (sets.ratio > 0).any() else spec.ratio


def _for_ratio(spec: Planetary, given: Teeth) -> list[tuple[int, dict[str, int]]]:
    """The smallest sets with the ratio: the exact before the near, and the unshifted before the shifted."""
    among = ranges(spec, given)
    for planets in _counts(spec, (3, 2)):
        pool = cache(lambda shifted, planets=planets: search(spec, among, planets, shifted))
        for tolerance, shifted in product(ratio_tolerances(spec), (False, True)):
            sets = pool(shifted)
            if found := [*islice(sets.ranked(abs(sets.ratio / _target(spec, sets) - 1) <= tolerance), TRIALS)]:
                return [(planets, teeth) for teeth in found]
    return []


def _no_such_ratio(spec: Planetary, given: Teeth) -> Any:
    planets = _counts(spec, (2,))[0]
    pools = [search(spec, ranges(spec, given), planets, shifted) for shifted in (False, True)]
    nearest: list[dict[str, int]] = []
    for sets in pools:
        misses = abs(sets.ratio - _target(spec, sets))
        limit = np.partition(misses, TRIALS)[TRIALS] if len(misses) > TRIALS else np.inf
        nearest += sound_sets(spec, ((planets, teeth) for teeth in sets.ranked(misses <= limit, misses)), 1)
    if not nearest:
        for teeth in pools[0].ranked(pools[0].ratio != 0):
            _first_sound(spec, [(planets, teeth)])  # some other key is at fault
            nearest.append(teeth)
            break
    if not nearest:
        key = "center_distance" if spec.center_distance else "planets" if spec.planets else "ratio"
        advice = "Use 3, or fewer." if key == "planets" and planets > 3 else "Leave out more of the teeth."
        raise spec.refuse(key, f"suits no set. {'Leave it out.' if key == 'center_distance' else advice}")
    ratios = [exact_ratio(spec, teeth) for teeth in nearest]
    best = min(ratios, key=lambda value: abs(value - _target(spec, pools[0])))
    steep = spec.layout in ("simple", "stepped") and abs(spec.ratio or 0) > 1.2 * abs(best) > 2
    hint = ' Higher ratios need fewer planets, or a layout such as "wolfrom".' if steep else ""
    raise spec.refuse(
        "ratio", f"is given by no set that assembles. Use {format_value(best)}, the nearest that is.{hint}"
    )
