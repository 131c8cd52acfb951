"""The description of a part, from which its solid, its mesh and its cutting contours are all made."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import groupby
from math import tau

import numpy as np

from geomgen.geometry.contour import Contour, Curve, Loop
from geomgen.geometry.numbers import COINCIDENT, Array, interpolate
from geomgen.geometry.pose import Pose, powers, rotation, to_space, transform

Patch = Callable[[Array, Array], Array]
"""A surface without creases: u and v, from 0 to 1 and broadcast together, give points of shape (..., 3).

Seen from outside the metal, u runs to the right and v upward.
"""

Strip = Sequence[Patch]
"""Patches one above the other: each starts, at v = 0, where the one before ends."""

Wall = Loop[Strip]
"""Strips side by side, all with the same number of patches. Patches at one place in their strips form a band.

Neighbors agree point for point, at equal parameter, along the side that they share. A side may shrink to a point,
and a whole patch to a line. The wall's bottom rim and its top rim each lie in a plane of constant z, where builders
close them with flat caps, or else they are one and the same curve.
"""

STEEL = (0.62, 0.65, 0.68)
BRASS = (0.80, 0.62, 0.28)
BLUED = (0.30, 0.45, 0.68)


@dataclass(frozen=True, eq=False)
class Thread(Loop[Strip]):
    """A wall of one pitch whose last strip meets its first some bands higher or lower, as a screw's faces do."""

    bands: int = 1
    """The bands that meet are a multiple of this apart, or else shrink to a point there."""


@dataclass(frozen=True, eq=False)
class Section:
    """What to cut in a plane, between two heights."""

    contours: Sequence[Contour]
    bottom: float
    top: float
    level: str = ""
    """Tells the files of a part with several sections apart."""
    prismatic: bool = True
    """False where the outline changes with height, as a helical gear's does, so that it cannot be cut straight down."""
    leverage: float = 1.0
    """By how much an error in the contours grows in the motion that they give. They are fitted so much closer."""


@dataclass(frozen=True, eq=False)
class CutterPath:
    """A closed groove or face that a cutter of the rolling body's own shape makes by following that body."""

    center: Callable[[Array], Array]
    """From a share of the whole path, 0 to 1: a ball's center, or the middle of a roller's sunken end."""
    axis: Callable[[Array], Array]
    """From the same share: the unit vector from there out of the metal, along which the cutter's shank lies."""
    diameter: float
    depth: float
    """How far, along the axis, the cutter's tip lies under the blank's surface at most."""
    ball_ended: bool = True


@dataclass(frozen=True, eq=False)
class Shape:
    """The metal between some walls, which touch neither themselves nor each other."""

    walls: Sequence[Wall]
    sections: Sequence[Section] = ()
    color: tuple[float, float, float] = STEEL
    joins: Sequence["Boolean"] = ()
    cuts: Sequence["Boolean"] = ()
    """Made after the joins."""
    tracks: Sequence[CutterPath] = ()
    unrolled: Mapping[str, Sequence[Sequence[Curve]]] = field(default_factory=dict)
    """A cylinder or cone laid flat: by the name of a layer, chains of curves end to end."""


@dataclass(frozen=True, eq=False)
class Boolean:
    """A plain shape that is added or taken away by a boolean: a cross hole, a slot, a lug. Never a working surface."""

    shape: Shape
    poses: Pose
    """One pose, or an array of them."""


def extrude(contour: Contour, bottom: float, top: float) -> Wall:
    def strip(curve: Curve) -> Strip:
        return [lambda u, v: to_space(curve(u), interpolate(bottom, top, v))]

    return contour.map(strip)


def plate(contours: Sequence[Contour], bottom: float, top: float, color: tuple[float, float, float] = STEEL) -> Shape:
    """The part that an outline and its holes give when they are cut straight through."""
    return Shape([extrude(contour, bottom, top) for contour in contours], [Section(contours, bottom, top)], color)


def revolve(meridian: Sequence[Curve]) -> list[Wall]:
    """The walls that curves of radius + i z sweep about Z. They run up the outside of a part, and down a bore."""

    def patch(curve: Curve) -> Patch:
        return lambda u, v: to_space(curve(v).real * np.exp(1j * tau * u), curve(v).imag)

    def makes_no_wall(curve: Curve) -> bool:
        """A level line becomes a cap, and a line along the axis nothing."""
        points = curve(np.linspace(0, 1, 5))
        return bool(min(np.ptp(points.imag), abs(points.real).max()) < COINCIDENT)

    runs = [[*run] for skipped, run in groupby(meridian, makes_no_wall) if not skipped]
    if len(runs) > 1 and abs(runs[-1][-1](np.ones(1)) - runs[0][0](np.zeros(1)))[0] < COINCIDENT:
        runs = [runs[-1] + runs[0], *runs[1:-1]]
    return [Loop([[*map(patch, run)]]) for run in runs]


def moved_strip(strip: Strip, pose: Pose) -> Strip:
    def moved(patch: Patch) -> Patch:
        return lambda u, v: transform(pose, patch(u, v))

    return [moved(patch) for patch in strip]


def bent(part: Shape, flex: Callable[[Array], Array]) -> Shape:
    """A part with its points moved, within their planes of constant z. An oval leaves two halves alike."""

    def patch(original: Patch) -> Patch:
        def points(u: Array, v: Array) -> Array:
            made = np.broadcast_to(original(u, v), (*np.broadcast_shapes(np.shape(u), np.shape(v)), 3))
            return flex(made.reshape(-1, 3)).reshape(made.shape)

        return points

    def laid_out(wall: Wall) -> Wall:
        poses, shares, half = powers(wall.step, wall.count), np.linspace(0, 1, 3), rotation(tau / 2)
        points = transform(poses, sample(wall.pitch[0][0], shares, shares).reshape(-1, 3)).reshape(-1, 3)
        alike = np.allclose(flex(transform(half, points)), transform(half, flex(points)), 0, COINCIDENT / 10)
        count = 2 if alike and not wall.closing and np.allclose(poses[wall.count // 2], half) else 1
        strips = [moved_strip(strip, pose) for pose in poses[: wall.count // count] for strip in wall.pitch]
        return Loop([[*map(patch, strip)] for strip in [*strips, *wall.closing]], count, rotation(tau / count))

    return replace(part, walls=[*map(laid_out, part.walls)], sections=())


def sample(patch: Patch, u: Array, v: Array) -> Array:
    """A patch on a grid, with shape (len(u), len(v), 3)."""
    points, shape = patch(u[:, None], v[None, :]), (len(u), len(v), 3)
    return points if points.shape == shape else np.broadcast_to(points, shape)
