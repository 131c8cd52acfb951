"""Operations on the plane paths of a cutter. Lengths are in mm."""

from collections.abc import Callable, Iterable, Sequence
from math import pi

import numpy as np
import shapely

from geomgen.export.regions import Region, xy
from geomgen.geometry.arcs import Arcs
from geomgen.geometry.offset import corners, distances, flattened

REACH = 0.002
"""A cutter reaches a contour if it comes this near to every point of it."""
MAX_GOUGE = 0.0008
"""How far a cutter may go into a contour."""
STEP_OVER = 0.85
"""The distance between the rings that clear a floor, as a fraction of the cutter's radius."""
_LEAD_PLACES = 12
"""How many of a path's longest arcs are tried as the place of its lead."""


def reversed_path(path: Arcs) -> Arcs:
    """Return a path run backward. One that had the metal on its left then cuts by climb milling."""
    return Arcs(path.points[::-1], -path.turns[::-1])


def with_lead(path: Arcs, cutter_radius: float, has_room: Callable[[complex, float], bool]) -> Arcs:
    """Return a closed path that starts and ends in the waste, and joins the given one by tangent half circles.

    `has_room` says whether a circle, given by its center and radius, is free of metal that must stay.
    """
    halves = _split_in_halves(path)
    longest_arcs = np.argsort(-path.lengths.round(6), kind="stable")[:_LEAD_PLACES]
    for lead_radius in cutter_radius / 2.0 ** np.arange(1, 8):
        for index in longest_arcs:
            middle = halves.points[2 * index + 1]
            heading = halves.headings[2 * index + 1]
            center = middle + 1j * heading * lead_radius
            if not has_room(center, cutter_radius + lead_radius):
                continue
            start, lead_in, lead_out = center + lead_radius * heading * np.array([1j, -1, 1])
            points = np.roll(path.points[:-1], -(index + 1))
            turns = np.roll(path.turns, -index)
            return Arcs(
                np.array([start, lead_in, middle, *points, middle, lead_out, start]),
                np.array([pi / 2, pi / 2, turns[0] / 2, *turns[1:], turns[0] / 2, pi / 2, pi / 2]),
            )
    return path  # A groove that is as wide as the cutter has no room for a lead.


def is_circle_about_axis(chain: Arcs) -> bool:
    """Return whether a contour is a circle about Z, which a lathe can make."""
    circle = chain.circle()
    return circle is not None and abs(circle[0]) < 1e-6


def left_in_corners(chain: Arcs, paths: Sequence[Arcs], cutter_radius: float) -> float | None:
    """Return the most metal that a cutter leaves in a sharp inside corner, or None if it misses anything else."""
    spacing = max(cutter_radius / 2, chain.lengths.sum() / 20_000)
    points = flattened(_split_in_halves(chain), REACH / 8, spacing)[:-1]
    search_range = 1.01 * cutter_radius + 2 * REACH
    from_paths = np.min([distances(path, points, search_range) for path in paths], 0)
    missed = from_paths - cutter_radius > REACH
    if not missed.any():
        return 0.0

    # Missed points that follow each other form a run. Each run must hold exactly one inside corner.
    run_numbers = (~missed).cumsum() % max((~missed).sum(), 1)
    bends = corners(chain)
    is_inside = bends < -1e-3
    tips = chain.points[1:][is_inside]
    nearest_points = np.array([abs(points - tip).argmin() for tip in tips], int)
    tip_is_missed = missed[nearest_points]
    if sorted(run_numbers[nearest_points[tip_is_missed]]) != sorted(set(run_numbers[missed])):
        return None

    # Each corner must keep little more than the fillet of the cutter's own radius.
    tips = tips[tip_is_missed]
    depths = np.min([distances(path, tips, 10 * cutter_radius) for path in paths], 0) - cutter_radius
    fillet_depths = cutter_radius / np.cos(bends[is_inside][tip_is_missed] / 2) - cutter_radius
    if not (depths < 1.5 * fillet_depths + REACH).all():
        return None
    return float(depths.max())


def as_lines(chains: Iterable[Arcs], tolerance: float) -> Region:
    """Return chains of arcs as lines of shapely, within a tolerance."""
    return shapely.MultiLineString([xy(flattened(chain, tolerance)) for chain in chains])


def _split_in_halves(chain: Arcs) -> Arcs:
    """Return the same closed chain with each arc divided in its middle."""
    points = np.append(chain.at(np.array([[0], [0.5]])).T, chain.points[0])
    return Arcs(points, np.repeat(chain.turns / 2, 2))
