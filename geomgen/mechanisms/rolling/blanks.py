"""The three turned shapes of which every drive is made: a core, a shell round it, and a ring round both.

A shaft leaves a core upward, and a shell or a ring downward, from a plate that closes its lower end.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Literal

from geomgen.geometry.contour import Curve, line
from geomgen.geometry.cutters import Cutter
from geomgen.geometry.grooves import Relief, Stretch, groove, track, turned
from geomgen.geometry.meridian import Path, Surface
from geomgen.geometry.numbers import COINCIDENT
from geomgen.geometry.shape import Boolean, CutterPath, Section, Wall
from geomgen.mechanisms.rolling.bodies import extremes

SLIVER = 0.02
"""A turned step lower than this, in mm, is not worth making."""


@dataclass(eq=False)
class Blank:
    walls: list[Wall]
    grip: Literal["up", "down", "rim", "none"]
    """Where it is held: by a shaft at one end, or by its rim."""
    face: tuple[float, float]
    """The heights between which it is solid, out to `room` round a shaft, and from `room` outward on a rim."""
    room: float
    heights: tuple[float, float]
    cuts: list[Boolean] = field(default_factory=list)
    tracks: list[CutterPath] = field(default_factory=list)
    sections: list[Section] = field(default_factory=list)


@dataclass(frozen=True, eq=False)
class Face:
    """The side of a core or a ring that the balls sink into."""

    surface: Surface
    level: float
    floor: float
    travels: tuple[float, float]
    wall: float
    paths: Sequence[Path] = ()
    cutter: Cutter | None = None
    notch: float = 0.0
    """The width of the turned groove between two rows."""

    def at(self, end: int) -> complex:
        return complex(self.surface.at(self.travels[end], self.level))

    @property
    def box(self) -> tuple[complex, complex]:
        """The least and the greatest radius and height of the grooves."""
        low, high = self.travels
        return extremes(self.surface, (low + self.wall, high - self.wall), (self.level, self.floor))

    def stretch(self) -> Stretch:
        """Upward on a core, and downward in a ring. A notch parts the rows, as each has strips of its own."""
        order = 1 if self.floor < self.level else -1
        start, end = self.travels[::order]
        if self.cutter is None:
            return [self.surface.meridian(start, end, self.level)]
        pitch = (end - start + order * self.notch) / len(self.paths)
        stretch: list[Curve | Relief] = []
        for index, path in enumerate(self.paths[::order]):
            first = start + index * pitch
            if index and not self.surface.flat:
                a, b = (complex(self.surface.at(travel, self.level)) for travel in (first - order * self.notch, first))
                bottom = order * (min(order * a.real, order * b.real) - self.notch / 2)
                stretch += steps(a, bottom + 1j * a.imag, bottom + 1j * b.imag, b)
            stretch += groove(path, self.cutter, self.level, first, first + pitch - order * self.notch)
        return stretch

    def tracks(self) -> list[CutterPath]:
        return [track(path, self.cutter, self.level) for path in self.paths if self.cutter]

    def sections(self, stretch: Stretch) -> list[Section]:
        """On a disc, the outline of each groove in the face."""
        if not (self.surface.flat and self.cutter):
            return []
        reliefs = [piece for piece in stretch if isinstance(piece, Relief)]
        each, in_ring = len(reliefs) // len(self.paths), self.floor > self.level
        rims = [
            rim
            for first, last in zip(reliefs[::each], reliefs[each - 1 :: each], strict=True)
            for rim in (first.rim(0, in_ring), last.rim(1, not in_ring))
        ]
        bottom, top = sorted((-self.level, -self.floor))
        return [Section(rims, bottom, top, "groove", prismatic=each == 2)]


def steps(*corners: complex) -> list[Curve]:
    """Lines from corner to corner, but for those of no length."""
    return [line(start, end) for start, end in pairwise(corners) if abs(end - start) > COINCIDENT]


def beyond(height: float, wanted: float, way: int) -> float:
    """A height moved up (1) or down (-1) to what is wanted, unless it is as good as there."""
    return wanted if way * (wanted - height) > SLIVER else height


def core(face: Face) -> Blank:
    start, end, stretch = face.at(0), face.at(1), face.stretch()
    low, high = face.box
    top = beyond(end.imag, high.imag + face.wall * (1 if face.surface.heading.real else 0.5), 1)
    walls = turned([*stretch, *steps(end, end.real + 1j * top, 1j * top, 1j * start.imag, start)])
    room = min(low.real, start.real, end.real)
    return Blank(walls, "up", (start.imag, top), room, (start.imag, top), [], face.tracks(), face.sections(stretch))


def ring_heights(face: Face) -> tuple[float, float]:
    low, high = face.box
    bottom = beyond(face.at(0).imag, low.imag - face.wall * (1 if face.surface.heading.real else 0.5), -1)
    return bottom, beyond(face.at(1).imag, high.imag + face.wall / 2, 1) if face.surface.curvature else face.at(1).imag


def ring_foot(face: Face, outside: float, plate: tuple[float, float] | None) -> list[Curve]:
    """From the lower end of a ring's bore to its outside. `plate` is the bottom and the top of one that closes it."""
    start, bottom = face.at(0), ring_heights(face)[0]
    if plate is None:
        return steps(start, start.real + 1j * bottom, outside + 1j * bottom)
    return steps(start, start.real + 1j * plate[1], 1j * plate[1], 1j * plate[0], outside + 1j * plate[0])


def ring(face: Face, outside: float, plate: tuple[float, float] | None = None) -> Blank:
    end, stretch, (bottom, top) = face.at(1), face.stretch(), ring_heights(face)
    bottom = plate[0] if plate else bottom
    back = steps(outside + 1j * bottom, outside + 1j * top, end.real + 1j * top, end)
    walls = turned([*stretch, *ring_foot(face, outside, plate), *back])
    grip: Literal["down", "rim"] = "down" if plate else "rim"
    room = face.at(0).real if plate else max(face.box[1].real, end.real)
    return Blank(walls, grip, plate or (bottom, top), room, (bottom, top), [], face.tracks(), face.sections(stretch))


def shell_on_plate(free_end: Stretch, inner: complex, outer: complex, top: float, thickness: float) -> Blank:
    """`free_end` runs from the outer point, round the shell's upper end, to the inner one."""
    bottom = beyond(outer.imag, inner.imag - thickness, -1)
    plate = steps(inner, 1j * inner.imag, 1j * bottom, outer.real + 1j * bottom, outer)
    return Blank(turned([*free_end, *plate]), "down", (bottom, inner.imag), inner.real, (bottom, top))


def shell_on_flange(
    free_end: Stretch, inner: complex, outer: complex, bottom: float, flange: tuple[float, float], outside: float
) -> Blank:
    """`free_end` runs from the inner point, round the shell's lower end, to the outer one."""
    under, over = beyond(outer.imag, flange[0], 1), beyond(inner.imag, flange[1], 1)
    corners = (outer.real + 1j * under, outside + 1j * under, outside + 1j * over, inner.real + 1j * over)
    return Blank(turned([*free_end, *steps(outer, *corners, inner)]), "rim", (under, over), outer.real, (bottom, over))
