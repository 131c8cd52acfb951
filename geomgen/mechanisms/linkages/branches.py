"""Limits and change points of a plane or spatial loop, and the warnings about its motion."""

from collections.abc import Sequence
from math import degrees

import numpy as np

from geomgen.geometry.numbers import Array
from geomgen.mechanisms.linkages.cycle import Cycle, JetFunction, assembly_ranges
from geomgen.mechanisms.linkages.kinematics import Branch
from geomgen.problems import Caution, Fix

MIN_TRANSMISSION_ANGLE = 40
"""The advised distance of the transmission angle from 0 and from 180 degrees."""


def smooth_branches(cycle: Cycle, sign: int, margin: JetFunction) -> list[tuple[Cycle, Branch]]:
    """Return the parts of a cycle in which a loop can be assembled, each with the branch that runs smoothly there."""
    ranges, touches = assembly_ranges(cycle, margin)
    period = cycle.period
    found = []
    for part in ranges:
        inside = touches
        if not part.endless:
            inside = touches[(touches - part.start) % period < part.width]
        elif len(inside) % 2:  # It comes back on the other branch, and needs a second period to return.
            part = Cycle(0, 2 * period, True, 2 * period)
        found.append((part, Branch(sign, np.sort((inside - 1e-9) % period + 1e-9), period)))
    return found


def change_points(cycle: Cycle, branch: Branch) -> Array:
    """Return the input angles, in degrees, of the change points that lie in a cycle."""
    periods = np.arange(np.floor(cycle.start / branch.period) - 1, cycle.end / branch.period + 1)
    angles = (branch.change_points + branch.period * periods[:, None]).ravel()
    last = cycle.end - 1e-7 if cycle.endless else cycle.end + 1e-7
    return np.degrees(angles[(angles > cycle.start - 1e-7) & (angles < last)]).round(6) + 0.0


def change_point_warnings(link_names: str, key: str, angles: Array) -> list[Caution]:
    """Return one warning if two links pass any change points. The angles are in degrees."""
    if not angles.size:
        return []
    listed = " and ".join(f"{angle:.6g}" for angle in angles)
    text = (
        f"{link_names} pass a change point at input angle {listed}, where they can fold either way. The calculated "
        "motion goes on smoothly. The real one needs momentum or a second linkage to do so."
    )
    return [Caution("change_point", key, text)]


def limited_rotation_warning(link_names: str, cycle: Cycle, key: str, fixes: Sequence[Fix], hint: str = "") -> Caution:
    """Return the warning that the crank cannot turn fully. `hint` is advice that could not be made into a fix."""
    text = f"the crank cannot turn fully: {link_names} follow it only {cycle} degrees, so it runs between those limits."
    return Caution("limited_rotation", key, f"{text} {hint}".rstrip(), fixes)


def whole_degrees_inside(cycle: Cycle) -> list[int]:
    """Return an `input_range` that keeps at least one degree away from both limits of a cycle."""
    return [int(np.ceil(degrees(cycle.start))) + 1, int(np.floor(degrees(cycle.end))) - 1]
