"""The path at a constant distance from a closed chain of arcs, such as the middle of a kerf or a cutter's center."""

from functools import partial
from math import pi, sqrt

import numpy as np
import shapely
from scipy.spatial import KDTree

from geomgen.geometry.arcs import Arcs
from geomgen.geometry.numbers import COINCIDENT, Array, Indices, Plane

_MIN_CORNER_GAP = 5e-5
"""Where the offset moves the ends of two arcs apart by less than this, in mm, no arc is put between them."""
_FRACTIONS = np.linspace(0, 1, 5)[:, None]


def offset(chain: Arcs, distance: float) -> list[Arcs]:
    """Return the closed chains that lie `distance` mm to the right of a closed chain, away from the metal.

    The path passes by a space that is too narrow for the distance. A hole that is too small gives no path.
    """
    raw = _raw_offset(chain, distance)
    if len(raw.turns) < 2:
        return []
    pieces = _split(raw, *_crossings(raw))
    # Between two crossings, the path either keeps the distance everywhere or is too close everywhere.
    gaps = distances(chain, pieces.at(_FRACTIONS[::2]).ravel(), distance).reshape(3, -1).min(0)
    kept = np.flatnonzero(gaps > distance - _MIN_CORNER_GAP)
    # A kink that is too small for that test to remove makes a loop of about this length at most.
    kink_length = 20 * sqrt(distance * _MIN_CORNER_GAP)
    return _closed_chains(pieces, kept, kink_length)


def distances(chain: Arcs, points: Plane, limit: float) -> Array:
    """Return the distance in mm from each point to the chain, or `limit` if that is smaller."""
    point, arc = shapely.STRtree(_boxes(chain, limit)).query(shapely.points(_xy(points)))
    nearest = _points_on(chain, arc, np.clip(_fraction_along(chain, arc, points[point]), 0, 1))
    result = np.full(len(points), limit, float)
    np.minimum.at(result, point, abs(points[point] - nearest))
    return result


def flattened(chain: Arcs, sag: float, longest: float = np.inf) -> Plane:
    """Return points along a chain. No chord leaves it by more than `sag`, or is longer than `longest`, in mm."""
    counts = np.maximum(np.sqrt(chain.lengths * abs(chain.turns) / (8 * sag)), chain.lengths / longest).astype(int) + 1
    arcs = np.repeat(np.arange(len(counts)), counts)
    fractions = (np.arange(len(arcs)) - (counts.cumsum() - counts)[arcs]) / counts[arcs]
    return np.append(_points_on(chain, arcs, fractions), chain.points[-1])


def corners(chain: Arcs) -> Array:
    """Return the angle in radians by which a closed chain turns at the end of each arc.

    It is positive at an outside corner of the metal, and negative at an inside corner.
    """
    return np.angle(np.roll(chain.headings, -1) / (chain.headings * np.exp(1j * chain.turns)))


def _raw_offset(chain: Arcs, distance: float) -> Arcs:
    """Move each arc aside, and add an arc around each corner. The result crosses itself where room is short."""
    leaving = chain.headings
    corner_angles = corners(chain)
    arriving = leaving * np.exp(1j * chain.turns)
    points = np.stack([chain.points[:-1] - 1j * distance * leaving, chain.points[1:] - 1j * distance * arriving], 1)
    turns = np.stack([chain.turns, corner_angles], 1)
    needed = np.stack(
        [abs(points[:, 1] - points[:, 0]) > COINCIDENT, abs(corner_angles) * distance > _MIN_CORNER_GAP], 1
    )
    return Arcs(np.append(points[needed], points[needed][:1]), turns[needed])


def _crossings(chain: Arcs) -> tuple[Indices, Array]:
    """Return the arc's index and the fraction along it wherever the chain crosses itself, once for each of the two
    arcs.
    """
    boxes = _boxes(chain, COINCIDENT)
    first, second = shapely.STRtree(boxes).query(boxes)
    first, second = first[first < second], second[first < second]
    # In the first arc's frame, its points are t / (1 - i k t / 2), which makes the second's equation a quadratic in t.
    curvatures = chain.turns / chain.lengths
    headings = chain.headings
    k, m = curvatures[first], curvatures[second]
    origin = (chain.points[first] - chain.points[second]) / headings[second]
    heading = headings[first] / headings[second]
    c = 2 * origin.imag - m * abs(origin) ** 2
    slope = (-1j - m * origin.conj()) * heading
    a = c * k**2 / 4 - k * slope.imag - m
    b = 2 * slope.real
    with np.errstate(all="ignore"):
        half = -(b + np.copysign(np.sqrt(b**2 - 4 * a * c), b)) / 2
        t = np.concatenate([half / a, c / half])
        first, second, k = np.tile(first, 2), np.tile(second, 2), np.tile(k, 2)
        points = chain.points[first] + headings[first] * t / (1 - 0.5j * k * t)
        fractions = np.stack([_fraction_along(chain, first, points), _fraction_along(chain, second, points)])
    on_both = (abs(fractions - 0.5) <= 0.5 + 1e-9).all(0)
    for earlier, later in ((first, second), (second, first)):  # The joint of two neighbors is no crossing.
        on_both &= ~(
            ((later - earlier) % len(chain.turns) == 1) & (abs(points - chain.points[later]) < _MIN_CORNER_GAP / 10)
        )
    return np.concatenate([first[on_both], second[on_both]]), np.clip(fractions[:, on_both].ravel(), 0, 1)


def _split(chain: Arcs, arcs: Indices, fractions: Array) -> Arcs:
    count = len(chain.turns)
    places = np.unique(np.concatenate([np.arange(count + 1), arcs + fractions]))
    owners = np.minimum(places.astype(np.int64), count - 1)
    points = _points_on(chain, owners, places - owners)
    turns = chain.turns[owners[:-1]] * np.diff(places)
    has_length = abs(np.diff(points)) > COINCIDENT
    return Arcs(points[np.append(has_length, True)], turns[has_length])


def _closed_chains(pieces: Arcs, kept: Indices, kink_length: float) -> list[Arcs]:
    """Link the kept pieces into closed chains. Dead ends, and loops no longer than a kink, are dropped."""
    if not len(kept):
        return []
    along = np.append(0, pieces.lengths.cumsum())
    successors = KDTree(_xy(pieces.points[kept])).query_ball_point(_xy(pieces.points[kept + 1]), 10 * COINCIDENT)
    unused = set(range(len(kept)))
    chains = []

    def rank(last: int, successor: int) -> tuple[bool, float]:
        """Prefer to skip a kink. Otherwise go straight on, through a neck or a slot that the path just fits."""
        skipped = (along[kept[successor]] - along[kept[last] + 1]) % along[-1]
        if skipped < min(kink_length, along[-1] / 2):
            return False, -skipped
        return True, skipped

    for first in np.argsort(-pieces.lengths[kept], kind="stable").tolist():
        if first not in unused:
            continue
        walk = {first: 0}  # The pieces so far, each with its position in the walk.
        while walk:
            last = next(reversed(walk))
            following = min(unused.intersection(successors[last]) - {last}, key=partial(rank, last), default=None)
            if following is None:
                unused.remove(walk.popitem()[0])
            elif following not in walk:
                walk[following] = len(walk)
            else:
                loop = [walk.popitem()[0] for _ in range(len(walk) - walk[following])][::-1]
                unused.difference_update(loop)
                chains.append(Arcs(pieces.points[kept[[*loop, following]]], pieces.turns[kept[loop]]))
    longest = max((chain.lengths.sum() for chain in chains), default=0)
    return [
        chain for chain in chains if chain.lengths.sum() >= max(min(2 * kink_length, longest), 100 * _MIN_CORNER_GAP)
    ]


def _points_on(chain: Arcs, arcs: Indices, fractions: Array) -> Plane:
    angles = chain.turns[arcs] * fractions
    straight = chain.headings[arcs] * chain.lengths[arcs] * fractions
    return chain.points[arcs] + straight * np.sinc(angles / (2 * pi)) * np.exp(0.5j * angles)


def _fraction_along(chain: Arcs, arcs: Indices, points: Plane) -> Array:
    """Return the fraction along each arc, or its continuation, that is nearest to each point."""
    turns, lengths = chain.turns[arcs], chain.lengths[arcs]
    local = (points - chain.at(np.array(0.5))[arcs]) / (chain.chords / abs(chain.chords))[arcs] / lengths
    curved = abs(turns) > 1e-12
    return 0.5 + np.where(curved, np.angle(1 + 1j * turns * local) / np.where(curved, turns, 1), local.real)


def _boxes(chain: Arcs, margin: float) -> Array:
    """Return a box around each arc, enlarged by a margin."""
    points = chain.at(_FRACTIONS)
    margins = margin + chain.lengths * abs(chain.turns) / 64
    x, y = points.real, points.imag
    return shapely.box(x.min(0) - margins, y.min(0) - margins, x.max(0) + margins, y.max(0) + margins)


def _xy(points: Plane) -> Array:
    return np.stack([points.real, points.imag], -1)
