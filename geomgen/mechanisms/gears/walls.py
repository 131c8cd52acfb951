"""From one tooth to the wall and the cutting contour of a gear, a ring or a rack."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from math import ceil, cos, pi, sqrt, tan

import numpy as np

from geomgen.geometry.contour import Contour, Curve, Loop
from geomgen.geometry.numbers import COINCIDENT, Array, Plane, interpolate
from geomgen.geometry.pose import rotation, to_space, translation
from geomgen.geometry.shape import Patch, Wall
from geomgen.mechanisms.gears.flanks import BasicRack, Involute
from geomgen.mechanisms.gears.tooth import Tooth, chord

Segment = Callable[[Array, Array | float, Array | float], tuple[Array, Array]]
"""A piece of the section. From its parameter, the share of crowning and the tip's roll: position and height."""
Side = Callable[[Array], tuple[Array, Array]]
"""A piece of a tooth's side. From its parameter: half angle and radius."""


@dataclass(frozen=True)
class Face:
    """How the section changes across the face width."""

    rack: BasicRack
    width: float
    trace: str = "straight"
    arc_radius: float = 0.0
    chamfer: float = 0.0

    def lean(self, z: Array | float) -> Array:
        """How far the tooth at z has moved along the reference circle, counterclockwise, from where it is at 0."""
        from_middle = np.asarray(z - self.width / 2)
        if self.trace == "arc":  # a circle in the plane of action
            radius = abs(self.arc_radius)
            sag = np.sqrt(radius**2 - from_middle**2) - sqrt(radius**2 - self.width**2 / 4)
            return np.sign(self.arc_radius) * sag / cos(self.rack.transverse_angle)
        along = self.width / 2 - abs(from_middle) if self.trace == "herringbone" else np.asarray(z)
        return along * tan(self.rack.helix_angle)

    @property
    def greatest_lean(self) -> float:
        return float(abs(self.lean(np.array([self.width / 2, self.width]))).max())

    def levels(self, longest_lean: float) -> list[float]:
        """The heights between which the wall is smooth, and leans no farther than given."""
        creases = {0.0, self.chamfer, self.width - self.chamfer, self.width}
        levels = [0.0]
        for low, high in pairwise(sorted(creases | ({self.width / 2} if self.trace == "herringbone" else set()))):
            lean = float(np.ptp(self.lean(np.linspace(low, high, 3))))
            levels += np.linspace(low, high, max(ceil(lean / longest_lean), 1) + 1)[1:].tolist()
        return levels


def gear_outline(tooth: Tooth, face: Face) -> tuple[Wall, Contour]:
    gear = tooth.flank
    assert isinstance(gear, Involute)
    start = gear.pitch / 2 if gear.internal else 0  # a ring has a space on +X, and runs clockwise

    def place(position: Array, height: Array, lean: Array | float) -> Plane:
        return np.asarray(height * np.exp(1j * (start + gear.sense * position + lean / gear.reference_radius)), complex)

    section = Loop(_pitch(tooth), gear.teeth, rotation(gear.sense * gear.pitch))
    return _outline(section, place, tooth, face, face.levels(gear.reference_radius * pi / 2))


def plain_outline(sides: Sequence[Side], teeth: int, face: Face, internal: bool = False) -> tuple[Wall, Contour]:
    """Teeth of any form, without crowning or chamfer. The sides run from the root to the tip."""
    radius, pitch, sense = face.rack.transverse_module * teeth / 2, 2 * pi / teeth, -1 if internal else 1
    half_width, root = map(float, sides[0](np.array(0.0)))
    segments = _symmetric([*map(_uncorrected, sides)])
    if (pitch - 2 * half_width) * root > COINCIDENT / 2:
        segments.append(_straight((half_width, root), (pitch - half_width, root)))

    def point(segment: Segment, share: Array, z: Array | float) -> Plane:
        position, height = segment(share, 0, 0)
        return np.asarray(height * np.exp(1j * (pitch / 2 * internal + sense * position + face.lean(z) / radius)))

    def patch(segment: Segment, bottom: float, top: float) -> Patch:
        return lambda u, v: to_space(point(segment, u, interpolate(bottom, top, v)), interpolate(bottom, top, v))

    def curve(segment: Segment) -> Curve:
        return lambda share: point(segment, share, 0)

    section, bands = Loop(segments, teeth, rotation(sense * pitch)), [*pairwise(face.levels(radius * pi / 2))]
    wall: Wall = section.map(lambda segment: [patch(segment, *band) for band in bands])
    return wall, section.map(curve)


def rack_outline(tooth: Tooth, face: Face, teeth: int, back: float) -> tuple[Wall, Contour]:
    """Teeth along +X from 0, pointing along +Y. The ends follow the middle of a space, so that racks can be butted."""
    pitch, root = tooth.flank.pitch, tooth.root.height
    half_width = float(tooth.on_fillet(np.array(0.0), 0)[0])

    def place(position: Array, height: Array, lean: Array | float) -> Plane:
        return (teeth - 0.5) * pitch - position - lean + 1j * height

    def last(segment: Segment) -> Segment:
        return lambda *where: (segment(*where)[0] + (teeth - 1) * pitch, segment(*where)[1])

    near, far = -pitch / 2, (teeth - 0.5) * pitch
    corners = [
        (far - pitch / 2 + half_width, root),
        (far, root),
        (far, back),
        (near, back),
        (near, root),
        (-half_width, root),
    ]
    frame = _of_some_length([_straight(*ends) for ends in pairwise(corners)], tooth)
    section = Loop(_pitch(tooth), teeth - 1, translation(-pitch), [*map(last, _tooth(tooth)), *frame])
    return _outline(section, place, tooth, face, face.levels(np.inf))


def _outline(
    section: Loop[Segment],
    place: Callable[[Array, Array, Array | float], Plane],
    tooth: Tooth,
    face: Face,
    levels: Sequence[float],
) -> tuple[Wall, Contour]:
    flank = tooth.flank

    def patch(segment: Segment, bottom: float, top: float) -> Patch:
        chamfered = min(bottom, face.width - top) < face.chamfer - COINCIDENT

        def points(u: Array, v: Array) -> Array:
            z = interpolate(bottom, top, v)
            tip = tooth.tip - flank.sense * (face.chamfer - np.minimum(z, face.width - z)) if chamfered else tooth.tip
            crowned = (2 * z / face.width - 1) ** 2
            return to_space(place(*segment(u, crowned, flank.roll(np.asarray(tip))), face.lean(z)), z)

        return points

    def curve(segment: Segment) -> Curve:
        return lambda share: place(*segment(share, 0, tooth.tip_roll), 0)

    wall: Wall = section.map(lambda segment: [patch(segment, *band) for band in pairwise(levels)])
    return wall, section.map(curve)


def _tooth(tooth: Tooth) -> list[Segment]:
    def fillet(share: Array, crowned: Array | float, _: Array | float) -> tuple[Array, Array]:
        return tooth.on_fillet(share, crowned)

    return _symmetric(_of_some_length([fillet, tooth.on_flank], tooth))


def _uncorrected(side: Side) -> Segment:
    return lambda share, *_: side(share)


def _symmetric(sides: Sequence[Segment]) -> list[Segment]:
    """Up one side, across the tip and down the other."""

    def rising(side: Segment) -> Segment:
        def mirrored(*where: Array | float) -> tuple[Array, Array]:
            half_width, height = side(*where)  # type: ignore[arg-type]
            return -half_width, height

        return mirrored

    def falling(side: Segment) -> Segment:
        return lambda share, crowned, tip_roll: side(1 - share, crowned, tip_roll)

    def land(share: Array, crowned: Array | float, tip_roll: Array | float) -> tuple[Array, Array]:
        half_width, height = sides[-1](np.array(1.0), crowned, tip_roll)
        return half_width * (2 * share - 1), height

    return [*map(rising, sides), land, *map(falling, reversed(sides))]


def _pitch(tooth: Tooth) -> list[Segment]:
    half_width, root = map(float, tooth.on_fillet(np.array(0.0), 0))
    return _tooth(tooth) + _of_some_length(
        [_straight((half_width, root), (tooth.flank.pitch - half_width, root))], tooth
    )


def _straight(start: tuple[float, float], end: tuple[float, float]) -> Segment:
    return lambda share, *_: (interpolate(start[0], end[0], share), interpolate(start[1], end[1], share))


def _of_some_length(segments: Sequence[Segment], tooth: Tooth) -> list[Segment]:
    """A fully rounded tool leaves no root land, and a sharp one may leave no fillet."""
    ends = np.array([0.0, 1.0])
    return [segment for segment in segments if chord(tooth.flank, *segment(ends, 0, tooth.tip_roll)) > COINCIDENT / 2]
