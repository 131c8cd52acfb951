"""Tooth counts that assemble, found by testing all of them at once."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import combinations
from math import pi, sin, tau
from typing import Any

import numpy as np

from geomgen.elements.gears.cutting import basic_rack
from geomgen.elements.gears.keys import MAX_TEETH, CommonKeys
from geomgen.elements.gears.ratios import min_teeth
from geomgen.geometry.numbers import Array, Indices
from geomgen.mechanisms.planetary.layouts import Layout, Teeth, layout_of, rates, ratio, sense
from geomgen.mechanisms.planetary.specs import Planetary

LARGEST_FOUND = 300
MOST_MISMATCH = 2
"""In teeth: what a search leaves for profile shifts to make up."""
PLANET_GAP = 0.5
"""In modules, between the tips of the planets that a search finds."""


@dataclass(frozen=True)
class Sets:
    """Many sets side by side."""

    teeth: Mapping[str, Indices]
    ratio: Array
    mismatch: Array
    """How far, in teeth, the meshes are from sharing their center distance."""

    def ranked(self, chosen: Any, *costs: Any) -> Iterator[dict[str, int]]:
        """Those of a mask, by some costs; then the unshifted first, and the small."""
        indices, counts = np.flatnonzero(chosen), [*self.teeth.values()]
        among = [count[indices] for count in counts]
        keys = [
            np.sum(among, 0),
            np.max(among, 0),
            self.mismatch[indices].round(6),
            *(cost[indices] for cost in costs[::-1]),
        ]
        for index in indices[np.lexsort(keys)]:
            yield {name: int(count[index]) for name, count in self.teeth.items()}


def row_keys(spec: Planetary, rim: str) -> CommonKeys:
    """The keys that the gears of one row share."""
    module = spec.second_planet.module if spec.second_planet and rim == "second_planet" else None
    return spec.model_copy(update={"module": module, "diametral_pitch": None}) if module else spec


def given_teeth(spec: Planetary) -> dict[str, int]:
    return {name: teeth for name in layout_of(spec).gears if (teeth := getattr(spec, name).teeth)}


def assembles(layout: Layout, teeth: Teeth, planets: int) -> Any:
    """Whether planets that are all alike can be spaced evenly."""
    fits = np.True_
    for (first, first_rim), (second, second_rim) in combinations(layout.meshes.items(), 2):
        slip = sense(first) * teeth[first] * teeth[second_rim] - sense(second) * teeth[second] * teeth[first_rim]
        fits = fits & (slip % (planets * np.gcd(teeth[first_rim], teeth[second_rim])) == 0)
    return fits


def planet_angle(layout: Layout, teeth: Teeth, planets: int, index: int) -> float:
    """How far a planet is turned against the first one, so that it meshes with the same central gears."""
    (lead, rim), *_ = layout.meshes.items()
    # Its spin on the carrier, in units of a turn over planets times its teeth, for each tooth that it could show.
    spins = np.arange(teeth[rim]) * planets + index * sense(lead) * teeth[lead]
    for central, row in layout.meshes.items():
        slip = spins * teeth[row] - index * sense(central) * teeth[central] * teeth[rim]
        spins = spins[slip % (planets * teeth[rim]) == 0]
    return float(tau * (index + spins[0] / teeth[rim]) / planets % tau)


def ranges(spec: Planetary, given: Teeth) -> dict[str, range]:
    """The counts to try for each gear. The more there are to find, the fewer are tried for each."""
    layout = layout_of(spec)
    free = sum(name not in given for name in (next(iter(layout.meshes)), *layout.rims))
    most = min(max([LARGEST_FOUND, *(4 * teeth for teeth in given.values())]), MAX_TEETH)
    found = {}
    for name in layout.gears:
        own = getattr(spec, name) if sense(name) > 0 else None
        least = min_teeth(spec, row_keys(spec, layout.meshes.get(name, name)), own) if spec.ratio else 3
        width = most if free < 2 else LARGEST_FOUND if free < 3 or name in [*layout.meshes][1:] else 45
        width = 120 if width == 45 and name in layout.meshes else width
        found[name] = range(least, max(min(least + width, most + 1), least + 20))
    return found | {name: range(teeth, teeth + 1) for name, teeth in given.items()}


def search(spec: Planetary, among: Mapping[str, range], planets: int, shifted: bool) -> Sets:
    """The sets that assemble, with room between their planets; either those nearest to coaxial, or the others."""
    layout = layout_of(spec)
    (lead, lead_rim), *others = layout.meshes.items()
    module = {rim: basic_rack(row_keys(spec, rim)).transverse_module for rim in layout.rims}
    names = [lead, *layout.rims]
    grids = np.meshgrid(*(np.array(among[name]) for name in names), indexing="ij")
    teeth = {name: grid.ravel() for name, grid in zip(names, grids, strict=True)}

    def span() -> Array:
        """Twice the center distance."""
        return (teeth[lead] + sense(lead) * teeth[lead_rim]) * module[lead_rim]

    fits = span() > 0
    for rim in layout.rims if planets > 1 else ():
        tips = teeth[rim] * module[rim] + (2 * spec.addendum + PLANET_GAP) * basic_rack(row_keys(spec, rim)).module
        fits &= span() * sin(pi / planets) >= tips
    if spec.center_distance:
        fits &= abs(span() / 2 - spec.center_distance) <= module[lead_rim] * 0.6
    teeth = {name: count[fits] for name, count in teeth.items()}
    offsets = [offset for offset in range(-MOST_MISMATCH, MOST_MISMATCH + 1) if bool(offset) == shifted]
    free = [central for central, _ in others if len(among[central]) > 1]
    copies = len(offsets) if free else int(not shifted)
    offset = np.repeat(offsets[:copies], fits.sum()).astype(int)
    teeth = {name: np.tile(count, copies) for name, count in teeth.items()}
    mismatch, fits = np.zeros(len(offset)), np.ones(len(offset), bool)
    for central, rim in others:
        coaxial = span() / module[rim] - sense(central) * teeth[rim]
        count = np.rint(coaxial).astype(int) + offset * (central in free[-1:])
        teeth[central] = count if central in free else np.full_like(count, among[central][0])
        mismatch = np.maximum(mismatch, abs(teeth[central] - coaxial))
        fits &= (among[central][0] <= teeth[central]) & (teeth[central] <= among[central][-1])
        fits &= teeth[central] + sense(central) * teeth[rim] > 0
    fits &= mismatch <= MOST_MISMATCH + 0.5
    teeth, mismatch = {name: teeth[name][fits] for name in layout.gears}, mismatch[fits]
    ratios = ratio(spec, rates(layout, teeth))
    fits = assembles(layout, teeth, planets) & (abs(ratios) < 1e9) & (abs(ratios) > 1e-9)
    return Sets({name: count[fits] for name, count in teeth.items()}, ratios[fits], mismatch[fits])


def follows_from_the_rest(layout: Layout, given: Teeth) -> bool:
    """Whether a common center distance settles the teeth that are left out."""
    missing = [name for name in layout.gears if name not in given]
    spans = np.array(
        [
            [(name == central) + sense(central) * (name == rim) for name in missing]
            for central, rim in layout.meshes.items()
        ]
    )
    return len(layout.meshes) > 1 and int(np.linalg.matrix_rank(spans[1:] - spans[0])) == len(missing)
