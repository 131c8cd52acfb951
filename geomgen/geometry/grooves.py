"""Grooves and face cams: the envelope of a ball or a roller along a closed path, cut into a turned blank.

A blank is described by its meridian, which runs counterclockwise in radius + i z. `groove` and `face_cam` each return
a part of that meridian, and `turned` makes the walls from the whole meridian:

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
from geomgen.geometry.lands import MIN_LEAD_COSINE, Edge, land, ruled
from geomgen.geometry.meridian import Path
from geomgen.geometry.numbers import COINCIDENT, Array, Plane
from geomgen.geometry.pose import rotation, to_plane, to_space
from geomgen.geometry.shape import CutterPath, Patch, Strip, Wall, revolve
from geomgen.geometry.trimming import Sheet, stations, trimmed
from geomgen.geometry.undercut import Undercut, find_undercuts

_FLAT_FACE = line(0, 1)
"""A line of constant z. It ends a wall, and a flat cap takes its place, so its position does not matter."""


@dataclass(frozen=True, eq=False)
class Relief:
    """A part of a meridian that varies around the blank. It holds the strips of one period."""

    strips: Sequence[Strip]
    periods: int

    def rim(self, end: int, backward: bool = False) -> Contour:
        """Return the contour, seen from +Z, at which the relief starts (0) or ends (1).

        It runs counterclockwise, or clockwise if `backward`.
        """

        def curve_of(patch: Patch) -> Curve:
            return lambda u: to_plane(patch(1 - u if backward else u, np.full((1,) * np.ndim(u), float(end))))

        curves = []
        for strip in self.strips:
            curve = curve_of(strip[-end])
            points = curve(np.linspace(0, 1, 5))
            if max(np.ptp(points.real), np.ptp(points.imag)) > 1e-5:
                curves.append(curve)
        if backward:
            return Loop(curves[::-1], self.periods, rotation(-tau / self.periods))
        return Loop(curves, self.periods, rotation(tau / self.periods))


MeridianPiece = Sequence[Curve | Relief]
"""A meridian, or a part of one."""


@dataclass(frozen=True, eq=False)
class Flank:
    """One wall of a track between two depths. `side` is 1 for the wall of greater travel, and -1 for the other."""

    path: Path
    cutter: Cutter
    side: int
    depths: tuple[float, float]

    @property
    def _radius(self) -> float:
        return self.path.surface.origin.real

    def offset(self, fraction: Array, depth: Array) -> Plane:
        """Return the untrimmed wall at fractions of the period and depths, unrolled to about true lengths in mm."""
        return self._unrolled(self.cutter.touch(self.path, self.side, fraction, depth))

    def _unrolled(self, place: Plane) -> Plane:
        return place.real * self._radius + 1j * place.imag

    @cached_property
    def undercuts(self) -> list[Undercut]:
        """The loops that must be trimmed from the wall."""
        path = self.path
        return find_undercuts(
            self.offset, lambda at: self._unrolled(path.trace(at)[0]), self.side, path.joints, self.depths
        )

    def strips(self, starts: Sequence[float]) -> tuple[list[list[Patch]], list[Edge], list[Edge]]:
        """Return the patches of each strip, and the edges at the first and at the second depth."""

        def place(sheet: Sheet, u: Array, v: Array) -> tuple[Plane, Array]:
            flat, depth = sheet(u, v)
            return flat.real / self._radius + 1j * flat.imag, self.cutter.level(depth)

        def patch(sheet: Sheet) -> Patch:
            return lambda u, v: self.path.surface.points(*place(sheet, u, v))

        def edge(sheet: Sheet, v: float) -> Edge:
            # Every face that starts from an edge asks for the same points.
            along = ArrayCache(lambda u: place(sheet, u, np.array([v]))[0], size=8)
            return lambda u: along(u).reshape(np.shape(u))

        sheets = trimmed(self.offset, self.undercuts, starts, self.depths)
        patches, first_edges, second_edges = [], [], []
        for strip in sheets:
            patches.append([*map(patch, strip)])
            first_edges.append(edge(strip[0], 0.0))
            second_edges.append(edge(strip[-1], 1.0))
        return patches, first_edges, second_edges

    def steepest(self) -> list[float]:
        """Return the fractions at which the wall rises and falls most steeply, if it is close to overhanging there."""
        fractions = np.linspace(0, 1, 257)
        steps = np.diff(self.offset(fractions, np.array(self.depths)[:, None]))
        runs_forward = (steps / np.diff(self._unrolled(self.path.trace(fractions)[0]))).real > 0
        lead_cosines = np.where(runs_forward, steps.real / np.maximum(abs(steps), 1e-300), 1).min(0)
        steepest = []
        for direction in (1, -1):
            cosines = np.where(steps[0].imag * direction > 0, lead_cosines, 1)
            if cosines.min() < MIN_LEAD_COSINE:
                steepest.append(float(fractions[cosines.argmin()]))
        return steepest


def groove(path: Path, cutter: Cutter, level: float, start: float, end: float) -> MeridianPiece:
    """Return the blank's face at a level, from the travel `start` to `end`, with a two-walled groove in it.

    All three are in mm. The travel must rise if the metal lies at lower levels, and fall if it lies at higher ones.
    """
    side = 1 if end > start else -1
    rim_depth = cutter.depth(level)
    first = Flank(path, cutter, -side, (rim_depth, cutter.floor))
    second = Flank(path, cutter, side, (cutter.floor, rim_depth))
    # The floor runs from the foot of one wall to the other, and fans out from the tip of an undercut wall.
    fan_limits: list[float] = []
    for undercut in [*first.undercuts, *second.undercuts]:
        if not path.surface.flat and _reaches_floor(undercut, cutter):
            fan_limits += np.ravel(undercut.crossing(np.array([cutter.floor]))).tolist()
    starts = _stations([first, second], fan_limits)
    down, first_rim, first_foot = first.strips(starts)
    up, second_foot, second_rim = second.strips(starts)
    floor: list[Curve | list[list[Patch]]] = []
    if path.surface.flat:
        if not isinstance(cutter, Ball):
            floor.append(_FLAT_FACE)
        return [_FLAT_FACE, *_joined(path, down, *floor, up), _FLAT_FACE]
    if not isinstance(cutter, Ball):
        feet = zip(first_foot, second_foot, strict=True)
        floor.append([[ruled(path, *edges, cutter.floor, cutter.floor)] for edges in feet])
    before = land(path, first_rim, level, start, leaving=False)
    after = land(path, second_rim, level, end, leaving=True)
    return _joined(path, before, down, *floor, up, after)


def face_cam(path: Path, cutter: Cutter, levels: tuple[float, float], travels: tuple[float, float]) -> MeridianPiece:
    """Return the wavy end of a tube that lies between two levels. Levels and travels are in mm.

    The meridian starts at the first travel on the first level, crosses the wavy end, and returns along the second
    level. Beyond the reach of a ball the end follows the path itself, so two such tubes together enclose a groove.
    """
    side = 1 if levels[1] > levels[0] else -1
    flank = Flank(path, cutter, side, (cutter.depth(levels[0]), cutter.depth(levels[1])))
    strips, first, second = flank.strips(_stations([flank], []))
    bands: list[list[list[Patch]]] = [strips]
    reached = [float(cutter.level(np.array(depth))) for depth in flank.depths]
    if abs(reached[0] - levels[0]) > COINCIDENT:
        bands.insert(0, [[ruled(path, edge, edge, levels[0], reached[0])] for edge in first])
    if abs(reached[1] - levels[1]) > COINCIDENT:
        bands.append([[ruled(path, edge, edge, reached[1], levels[1])] for edge in second])
    if path.surface.flat:
        return [_FLAT_FACE, *_joined(path, *bands), _FLAT_FACE]
    before = land(path, first, levels[0], travels[0], leaving=False)
    after = land(path, second, levels[1], travels[1], leaving=True)
    return _joined(path, before, *bands, after)


def track(path: Path, cutter: Cutter, level: float) -> CutterPath:
    """Return the path of a mill of the cutter's shape, for a groove in a blank whose face is at a level in mm."""
    floor = float(cutter.level(np.array(cutter.floor)))
    ball_ended = isinstance(cutter, Ball)
    return CutterPath(
        lambda fraction: path.points(fraction * path.periods, 0 if ball_ended else floor),
        lambda fraction: path.normals(fraction * path.periods) * np.sign(level - floor),
        2 * cutter.radius,
        abs(level - floor),
        ball_ended,
    )


def turned(meridian: MeridianPiece) -> list[Wall]:
    """Return the walls of a blank from its closed meridian. A line of constant z must lie between any two reliefs."""

    def makes_no_wall(piece: Curve | Relief) -> bool:
        return not (isinstance(piece, Relief) or revolve([piece]))

    # Start at a flat face, so that no wall is cut in two.
    start = next((index for index, piece in enumerate(meridian) if makes_no_wall(piece)), 0)
    walls: list[Wall] = []
    for skipped, pieces in groupby([*meridian[start:], *meridian[:start]], makes_no_wall):
        if not skipped:
            walls += _walls_of(list(pieces))
    return walls


def _walls_of(pieces: MeridianPiece) -> list[Wall]:
    """Return the walls of the pieces between two flat faces, of which at most one is a relief."""
    curves: list[Curve] = []
    reliefs = []
    for piece in pieces:
        if isinstance(piece, Relief):
            reliefs.append((len(curves), piece))
        else:
            curves.append(piece)
    if not reliefs:
        return revolve(curves)
    ((index, relief),) = reliefs
    strips: list[Strip] = []
    for strip in relief.strips:
        before = [_swept_like(curve, strip[0], 0.0) for curve in curves[:index]]
        after = [_swept_like(curve, strip[-1], 1.0) for curve in curves[index:]]
        strips.append([*before, *strip, *after])
    return [Loop(strips, relief.periods, rotation(tau / relief.periods))]


def _reaches_floor(undercut: Undercut, cutter: Cutter) -> bool:
    return any(cutter.floor in span for span in undercut.spans)


def _stations(flanks: Sequence[Flank], extra: Sequence[float]) -> list[float]:
    path = flanks[0].path
    bends, steepest = [], []
    for flank in flanks:
        bends += [undercut.bend for undercut in flank.undercuts]
        if not path.surface.flat:
            steepest += flank.steepest()
    return stations([*path.joints, *bends, *extra], [*steepest, 0.0, 0.5])


def _joined(path: Path, *pieces: Curve | list[list[Patch]]) -> MeridianPiece:
    """Return the pieces as a part of a meridian, in which bands that follow each other form one relief."""
    stretch: list[Curve | Relief] = []
    for piece in pieces:
        if callable(piece):
            stretch.append(piece)
        elif stretch and isinstance(last := stretch[-1], Relief):
            stretch[-1] = Relief([[*a, *b] for a, b in zip(last.strips, piece, strict=True)], path.periods)
        else:
            stretch.append(Relief(piece, path.periods))
    return stretch


def _swept_like(curve: Curve, beside: Patch, end: float) -> Patch:
    """Return a curve of the meridian, swept about Z through the same angles as one end of a patch."""

    def patch(u: Array, v: Array) -> Array:
        plan = to_plane(beside(u, np.full((1,) * np.ndim(u), end)))
        return to_space(curve(v).real * plan / abs(plan), curve(v).imag)

    return patch
