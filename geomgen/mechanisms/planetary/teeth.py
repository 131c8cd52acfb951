"""The numbers of teeth of a planetary set: which are given, and the condition on which they can be assembled."""

from itertools import combinations
from math import tau
from typing import Any

import numpy as np

from geomgen.elements.gears.keys import CommonKeys
from geomgen.elements.planetary.layouts import SetLayout, ToothCounts, mesh_sign
from geomgen.mechanisms.planetary.roles import layout_of
from geomgen.mechanisms.planetary.specs import Planetary
from geomgen.model.advice import with_value


def row_keys(spec: Planetary, gear: str) -> CommonKeys:
    """Return the keys that a gear shares with all that mesh in its row. The second row may have its own module."""
    row = layout_of(spec).meshes.get(gear, gear)
    if row == "second_planet" and spec.second_planet and spec.second_planet.module:
        return spec.model_copy(update={"module": spec.second_planet.module, "diametral_pitch": None})
    return spec


def given_teeth(spec: Planetary) -> dict[str, int]:
    """Return the numbers of teeth that a spec holds, by the names of their gears."""
    teeth = {name: getattr(spec, name).teeth for name in layout_of(spec).gears}
    return {name: count for name, count in teeth.items() if count}


def with_set(spec: Planetary, planets: int, teeth: ToothCounts) -> Planetary:
    """Return the spec with a number of planets and the numbers of teeth filled in."""
    tables = {name: with_value(getattr(spec, name), "teeth", count) for name, count in teeth.items()}
    return spec.model_copy(update={"planets": planets, **tables})


def can_be_spaced(layout: SetLayout, teeth: ToothCounts, planets: int) -> Any:
    """Return whether planets that are all alike can be spaced evenly. Arrays of teeth give an array."""
    possible = np.True_
    for (first, first_row), (second, second_row) in combinations(layout.meshes.items(), 2):
        first_term = mesh_sign(first) * teeth[first] * teeth[second_row]
        second_term = mesh_sign(second) * teeth[second] * teeth[first_row]
        divisor = planets * np.gcd(teeth[first_row], teeth[second_row])
        possible = possible & ((first_term - second_term) % divisor == 0)
    return possible


def planet_angle(layout: SetLayout, teeth: ToothCounts, planets: int, index: int) -> float:
    """Return the angle in radians by which a planet is turned against the first, to mesh with the same gears."""
    lead, lead_row = next(iter(layout.meshes.items()))
    row_teeth = teeth[lead_row]
    # Any tooth of the planet could face the first central gear. These are the planet's angles on the carrier for each
    # such tooth, in units of one turn / (planets * row_teeth). Only those that suit all meshes are kept.
    spins = np.arange(row_teeth) * planets + index * mesh_sign(lead) * teeth[lead]
    for central, row in layout.meshes.items():
        misfit = spins * teeth[row] - index * mesh_sign(central) * teeth[central] * row_teeth
        spins = spins[misfit % (planets * row_teeth) == 0]
    return float(tau * (index + spins[0] / row_teeth) / planets % tau)


def missing_teeth_follow(layout: SetLayout, given: ToothCounts) -> bool:
    """Return whether the common center distance settles all numbers of teeth that are left out."""
    if len(layout.meshes) == 1:
        return False
    missing = [name for name in layout.gears if name not in given]
    # Each row of the matrix says how one mesh's center distance depends on the missing numbers.
    matrix = np.zeros((len(layout.meshes), len(missing)))
    for index, (central, row) in enumerate(layout.meshes.items()):
        factors = {central: 1, row: mesh_sign(central)}
        matrix[index] = [factors.get(name, 0) for name in missing]
    return int(np.linalg.matrix_rank(matrix[1:] - matrix[0])) == len(missing)
