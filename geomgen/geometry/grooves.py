"""Grooves and face cams: the envelope of a ball or a roller along a closed path, set into a turned blank.

A blank is its meridian, counterclockwise in radius + i z. `groove` and `face_cam` give a stretch of that meridian,
and `turned` makes the walls of the whole:

    cut = groove(path, Roller(radius=8, floor=-6), level=6, start=-30, end=30)
    walls = turned([*cut, *polyline(path.surface.at(30, 6), 30j, -30j, path.surface.at(-30, 6))])
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby
from math import tau

import numpy as np

from geomgen.geometry.caching import ArrayCache
from geomgen.geometry.contour import Contour, Curve, Loop, line
from geomgen.geometry.cutters import Ball, Cutter
from geomgen.geometry.lands import STEEP, Edge, land, ruled
from geomgen.geometry.meridian import Path
from geomgen.geometry.numbers import COINCIDENT, Array, Plane
from geomgen.geometry.pose import rotation, to_plane, to_space
from geomgen.geometry.shape import CutterPath, Patch, Strip, Wall, revolve
from geomgen.geometry.trimming import Sheet, stations, trimmed
from geomgen.geometry.undercut import Undercut, find_undercuts

_GAP = line(0, 1)
"""Any level line: it ends a wall, and a cap takes its place."""


@dataclass(frozen=True, eq=False)
class Relief:
    """A stretch of a meridian that changes round the part: the strips of one period."""

    strips: Sequence[Strip]
    periods: int

    def rim(self, end: int, backward: bool = False) -> Contour:
        """Where it starts (0) or ends (1), seen from +Z: counterclockwise, unless backward."""

        def curve(patch: Patch) -> Curve:
            return lambda u: to_plane(patch(1 - u if backward else u, np.full((1,) * np.ndim(u), float(end))))

        curves = [curve(strip[-end]) for strip in self.strips][:: -1 if backward else 1]
        long = [
            curve for curve in curves if np.ptp(curve(np.linspace(0, 1, 5)).view(float).reshape(-1, 2), 0).max() > 1e-5
        ]
        return Loop(long, self.periods, rotation((-tau if backward else tau) / self.periods))


Stretch = Sequence[Curve | Relief]


@dataclass(frozen=True, eq=False)
class Flank:
    """One wall of a track, on the side of greater travel (1) or of less (-1), from one depth to another."""

    path: Path
    cutter: Cutter
    side: int
    depths: tuple[float, float]

    @property
    def _scale(self) -> float:
        return self.path.surface.origin.real

    def offset(self, share: Array, depth: Array) -> Plane:
        return self._flat(self.cutter.touch(self.path, self.side, share, depth))

    def _flat(self, place: Plane) -> Plane:
        return place.real * self._scale + 1j * place.imag

    @cached_property
    def undercuts(self) -> list[Undercut]:
        path = self.path
        return find_undercuts(
            self.offset, lambda at: self._flat(path.trace(at)[0]), self.side, path.joints, self.depths
        )

    def strips(self, starts: Sequence[float]) -> tuple[list[list[Patch]], list[Edge], list[Edge]]:
        """Its patches, and the edges with which each strip starts and ends."""

        def place(sheet: Sheet, u: Array, v: Array) -> tuple[Plane, Array]:
            flat, depth = sheet(u, v)
            return flat.real / self._scale + 1j * flat.imag, self.cutter.level(depth)

        def patch(sheet: Sheet) -> Patch:
            return lambda u, v: self.path.surface.points(*place(sheet, u, v))

        def edge(sheet: Sheet, v: float) -> Edge:
            # Every face that starts from an edge asks for the same points.
            along = ArrayCache(lambda u: place(sheet, u, np.array([v]))[0], size=8)
            return lambda u: along(u).reshape(np.shape(u))

        sheets = trimmed(self.offset, self.undercuts, starts, self.depths)
        patches = [[*map(patch, strip)] for strip in sheets]
        return patches, [edge(strip[0], 0.0) for strip in sheets], [edge(strip[-1], 1.0) for strip in sheets]

    def steepest(self) -> list[float]:
        """The shares at which the wall overhangs most, if it does."""
        shares = np.linspace(0, 1, 257)
        steps = np.diff(self.offset(shares, np.array(self.depths)[:, None]))
        ahead = (steps / np.diff(self._flat(self.path.trace(shares)[0]))).real > 0
        lead = np.where(ahead, steps.real / np.maximum(abs(steps), 1e-300), 1).min(0)
        slopes = (np.where(steps[0].imag * sign > 0, lead, 1) for sign in (1, -1))
        return [float(shares[slope.argmin()]) for slope in slopes if slope.min() < STEEP]


def groove(path: Path, cutter: Cutter, level: float, start: float, end: float) -> Stretch:
    """The blank's face at a level, from one travel to another, with a two-walled groove in it.

    The travel rises where the metal lies at lower levels, and falls where it lies at higher ones.
    """
    side, rim = (1 if end > start else -1), cutter.depth(level)
    flanks = Flank(path, cutter, -side, (rim, cutter.floor)), Flank(path, cutter, side, (cutter.floor, rim))
    has_floor = not isinstance(cutter, Ball)
    # A floor runs from foot to foot, and fans out from the tip of an undercut wall.
    fans = [
        cut.crossing(np.array([cutter.floor])) for flank in flanks for cut in flank.undercuts if _opens(cut, cutter)
    ]
    starts = _starts(flanks, [] if path.surface.flat else np.ravel(fans).tolist())
    (down, first_rim, first_foot), (up, second_foot, second_rim) = (flank.strips(starts) for flank in flanks)
    if path.surface.flat:
        return [_GAP, *_joined(path, down, *([_GAP] if has_floor else []), up), _GAP]
    floor = [[ruled(path, *feet, cutter.floor, cutter.floor)] for feet in zip(first_foot, second_foot, strict=True)]
    before, after = land(path, first_rim, level, start, False), land(path, second_rim, level, end, True)
    return _joined(path, before, down, *([floor] if has_floor else []), up, after)


def face_cam(path: Path, cutter: Cutter, levels: tuple[float, float], travels: tuple[float, float]) -> Stretch:
    """The wavy end of a tube between two levels: out along one from the first travel, and back along the other.

    Beyond a ball's reach the end follows the path itself, so that two such tubes close to a groove.
    """
    side = 1 if levels[1] > levels[0] else -1
    flank = Flank(path, cutter, side, (cutter.depth(levels[0]), cutter.depth(levels[1])))
    strips, first, second = flank.strips(_starts([flank], []))
    bands: list[list[list[Patch]]] = [strips]
    reached = [float(cutter.level(np.array(depth))) for depth in flank.depths]
    if abs(reached[0] - levels[0]) > COINCIDENT:
        bands.insert(0, [[ruled(path, edge, edge, levels[0], reached[0])] for edge in first])
    if abs(reached[1] - levels[1]) > COINCIDENT:
        bands.append([[ruled(path, edge, edge, reached[1], levels[1])] for edge in second])
    if path.surface.flat:
        return [_GAP, *_joined(path, *bands), _GAP]
    before, after = land(path, first, levels[0], travels[0], False), land(path, second, levels[1], travels[1], True)
    return _joined(path, before, *bands, after)


def track(path: Path, cutter: Cutter, level: float) -> CutterPath:
    """How a mill of the cutter's shape makes the groove in a blank whose face is at the level."""
    floor, ball_ended = float(cutter.level(np.array(cutter.floor))), isinstance(cutter, Ball)
    return CutterPath(
        lambda share: path.points(share * path.periods, 0 if ball_ended else floor),
        lambda share: path.normals(share * path.periods) * np.sign(level - floor),
        2 * cutter.radius,
        abs(level - floor),
        ball_ended,
    )


def turned(meridian: Stretch) -> list[Wall]:
    """The walls of a blank. Between two reliefs its meridian needs a level line."""

    def makes_no_wall(piece: Curve | Relief) -> bool:
        return not (isinstance(piece, Relief) or revolve([piece]))

    gap = next((index for index, piece in enumerate(meridian) if makes_no_wall(piece)), 0)
    runs = [[*run] for skipped, run in groupby([*meridian[gap:], *meridian[:gap]], makes_no_wall) if not skipped]
    walls: list[Wall] = []
    for run in runs:
        curves = [piece for piece in run if not isinstance(piece, Relief)]
        if len(curves) == len(run):
            walls += revolve(curves)
            continue
        ((index, relief),) = ((index, piece) for index, piece in enumerate(run) if isinstance(piece, Relief))
        strips = [
            [
                *(_swept(curve, strip[0], 0.0) for curve in curves[:index]),
                *strip,
                *(_swept(curve, strip[-1], 1.0) for curve in curves[index:]),
            ]
            for strip in relief.strips
        ]
        walls.append(Loop(strips, relief.periods, rotation(tau / relief.periods)))
    return walls


def _opens(undercut: Undercut, cutter: Cutter) -> bool:
    return any(cutter.floor in span for span in undercut.spans)


def _starts(flanks: Sequence[Flank], more: Sequence[float]) -> list[float]:
    path, bends = flanks[0].path, [undercut.bend for flank in flanks for undercut in flank.undercuts]
    steep = [] if path.surface.flat else [share for flank in flanks for share in flank.steepest()]
    return stations([*path.joints, *bends, *more], [*steep, 0.0, 0.5])


def _joined(path: Path, *pieces: Curve | list[list[Patch]]) -> Stretch:
    """Bands that follow each other become one relief."""
    stretch: list[Curve | Relief] = []
    for piece in pieces:
        if callable(piece):
            stretch.append(piece)
        elif stretch and isinstance(last := stretch[-1], Relief):
            stretch[-1] = Relief([[*a, *b] for a, b in zip(last.strips, piece, strict=True)], path.periods)
        else:
            stretch.append(Relief(piece, path.periods))
    return stretch


def _swept(curve: Curve, beside: Patch, end: float) -> Patch:
    """A curve of the meridian, turned through the same angles as one end of a patch."""

    def patch(u: Array, v: Array) -> Array:
        plan = to_plane(beside(u, np.full((1,) * np.ndim(u), end)))
        return to_space(curve(v).real * plan / abs(plan), curve(v).imag)

    return patch
