"""The search for numbers of teeth that can be assembled. It tests all combinations at once, and cuts no gear."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from math import pi, sin

import numpy as np
from numpy.typing import NDArray

from geomgen.elements.gears.cutting import basic_rack
from geomgen.elements.gears.keys import MAX_TEETH
from geomgen.elements.gears.ratios import min_teeth
from geomgen.elements.planetary.layouts import ToothCounts, is_ring, mesh_sign
from geomgen.geometry.numbers import Array, Indices
from geomgen.mechanisms.planetary.kinematics import is_usable, willis_ratio
from geomgen.mechanisms.planetary.roles import layout_of
from geomgen.mechanisms.planetary.specs import Planetary
from geomgen.mechanisms.planetary.teeth import can_be_spaced, row_keys

MAX_SEARCHED_TEETH = 300
LEAD_RANGE = 120
ROW_RANGE = 45
"""How many counts are tried for the first central gear and for each row, when all three are unknown."""
MIN_RANGE = 20
MAX_MISMATCH = 2
"""The difference between the meshes, in teeth, that the search leaves for profile shifts to make up."""
PLANET_GAP = 0.5
"""The least gap between the tips of neighboring planets, in modules."""


@dataclass(frozen=True)
class ToothSets:
    """Many sets of teeth. Each array has one item for each set."""

    teeth: Mapping[str, Indices]
    ratio: Array
    mismatch: Array
    """How far the meshes are from having one center distance, in teeth."""

    def ranked(
        self, selected: NDArray[np.bool_] | None = None, cost: Array | Indices | None = None
    ) -> Iterator[dict[str, int]]:
        """Yield all sets, or the selected ones. They are sorted by a cost, then by mismatch, and then by size."""
        indices = np.arange(len(self.ratio)) if selected is None else np.flatnonzero(selected)
        counts = [count[indices] for count in self.teeth.values()]
        sort_keys = [np.sum(counts, 0), np.max(counts, 0), self.mismatch[indices].round(6)]
        if cost is not None:
            sort_keys.append(cost[indices])
        for index in indices[np.lexsort(sort_keys)]:
            yield {name: int(count[index]) for name, count in self.teeth.items()}


def tooth_ranges(spec: Planetary, given: ToothCounts) -> dict[str, range]:
    """Return the numbers of teeth to try for each gear. The more gears are unknown, the fewer are tried for each."""
    layout = layout_of(spec)
    lead = next(iter(layout.meshes))
    unknowns = sum(name not in given for name in (lead, *layout.rows))
    max_teeth = min(max(MAX_SEARCHED_TEETH, 4 * max(given.values(), default=0)), MAX_TEETH)
    ranges = {}
    for name in layout.gears:
        fewest = 3
        if spec.ratio:
            own_keys = None if is_ring(name) else getattr(spec, name)
            fewest = min_teeth(spec, row_keys(spec, name), own_keys)
        if unknowns < 2:
            length = max_teeth
        elif unknowns > 2 and name == lead:
            length = LEAD_RANGE
        elif unknowns > 2 and name in layout.rows:
            length = ROW_RANGE
        else:
            length = MAX_SEARCHED_TEETH
        end = min(fewest + length, max_teeth + 1)
        ranges[name] = range(fewest, max(end, fewest + MIN_RANGE))
    for name, count in given.items():
        ranges[name] = range(count, count + 1)
    return ranges


def find_sets(spec: Planetary, ranges: Mapping[str, range], planets: int, shifted: bool) -> ToothSets:
    """Return the sets that can be assembled, with room between their planets.

    These are the sets that are nearest to coaxial, or with `shifted` those that miss it by a tooth or two.
    """
    layout = layout_of(spec)
    modules = {row: basic_rack(row_keys(spec, row)).transverse_module for row in layout.rows}
    teeth, circle = _first_mesh(spec, ranges, planets, modules)
    other_meshes = list(layout.meshes.items())[1:]
    unknown = [central for central, _ in other_meshes if len(ranges[central]) > 1]
    # The last unknown central gear takes each of these offsets from its coaxial number of teeth.
    offsets = [0]
    if shifted:
        offsets = [offset for offset in range(-MAX_MISMATCH, MAX_MISMATCH + 1) if offset and unknown]
    offset = np.repeat(offsets, len(circle)).astype(int)
    teeth = {name: np.tile(count, len(offsets)) for name, count in teeth.items()}
    circle = np.tile(circle, len(offsets))
    mismatch = np.zeros(len(circle))
    valid = np.ones(len(circle), bool)
    for central, row in other_meshes:
        coaxial = circle / modules[row] - mesh_sign(central) * teeth[row]
        if central in unknown:
            teeth[central] = np.rint(coaxial).astype(int)
            if central == unknown[-1]:
                teeth[central] += offset
        else:
            teeth[central] = np.full(len(circle), ranges[central][0])
        mismatch = np.maximum(mismatch, abs(teeth[central] - coaxial))
        valid &= (ranges[central][0] <= teeth[central]) & (teeth[central] <= ranges[central][-1])
        valid &= teeth[central] + mesh_sign(central) * teeth[row] > 0
    valid &= mismatch <= MAX_MISMATCH + 0.5
    teeth = {name: teeth[name][valid] for name in layout.gears}
    mismatch = mismatch[valid]
    ratios = willis_ratio(spec, layout.relative_speeds(teeth))
    valid = can_be_spaced(layout, teeth, planets) & is_usable(ratios)
    return ToothSets({name: count[valid] for name, count in teeth.items()}, ratios[valid], mismatch[valid])


def _first_mesh(
    spec: Planetary, ranges: Mapping[str, range], planets: int, modules: Mapping[str, float]
) -> tuple[dict[str, Indices], Array]:
    """Return the teeth of the first central gear and of the rows, and the diameter of the planets' circle in mm."""
    layout = layout_of(spec)
    lead, lead_row = next(iter(layout.meshes.items()))
    names = [lead, *layout.rows]
    grids = np.meshgrid(*(np.array(ranges[name]) for name in names), indexing="ij")
    teeth = {name: grid.ravel() for name, grid in zip(names, grids, strict=True)}
    circle = (teeth[lead] + mesh_sign(lead) * teeth[lead_row]) * modules[lead_row]
    valid = circle > 0
    if planets > 1:
        for row in layout.rows:
            margin = (2 * spec.addendum + PLANET_GAP) * basic_rack(row_keys(spec, row)).module
            valid &= circle * sin(pi / planets) >= teeth[row] * modules[row] + margin
    if spec.center_distance:
        valid &= abs(circle / 2 - spec.center_distance) <= modules[lead_row] * 0.6
    return {name: count[valid] for name, count in teeth.items()}, circle[valid]
