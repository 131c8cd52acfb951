"""The sizes of an RSSR's parts, and the side of its ball on which each arm stands, found so that all runs clear."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import product
from math import hypot, pi
from typing import Any

import numpy as np

from geomgen.errors import InfeasibleGeometry, SpecError
from geomgen.geometry.numbers import Array
from geomgen.geometry.pose import IDENTITY, Pose, rotation, transform
from geomgen.geometry.vectors import dot
from geomgen.mechanisms.linkages.hardware import STOCK, Shaft, Sizes, shaft, usual_sizes
from geomgen.mechanisms.linkages.spatial.loop import Arms, SkewLoop
from geomgen.mechanisms.linkages.spatial.sockets import BAR, NECK, SHELL, Sockets, find_sockets
from geomgen.mechanisms.linkages.spatial.specs import RSSR
from geomgen.model.legacy import at_most_text


@dataclass(frozen=True, eq=False)
class Fitting:
    radius: float
    """Of the balls."""
    sizes: Sizes
    shafts: list[Shaft]
    sockets: Sockets
    stands: tuple[float, ...]
    """From each ball to its arm."""
    floor: float = 0.0
    """The top of the frame's base."""
    gap: float = 0.0
    """The least between any two parts that do not work together, by a safe estimate."""

    def flip(self, index: int) -> Pose:
        """Turns an arm's plane so that Z leads from the ball to the arm."""
        return IDENTITY if self.sockets.sides[index] > 0 else rotation(pi, (1, 0, 0))

    def bearing(self, index: int) -> float:
        """From the ball's plane to the frame."""
        return self.stands[index] + self.sizes.thickness + self.shafts[index].hub_length + self.sizes.gap

    @property
    def keys(self) -> dict[str, Any]:
        own = {held.link: held.body.keys for held in self.shafts}
        return {"ball_diameter": 2 * self.radius, "clearance": self.sizes.clearance} | own


def fit_out(spec: RSSR, loop: SkewLoop, fine: Array) -> Fitting:
    diameters, arms = _ball_sizes(spec, loop), loop.arms(fine[np.linspace(0, len(fine) - 1, 241).round().astype(int)])
    if not (options := find_sockets(loop, arms)):
        raise InfeasibleGeometry("leans the coupler further than a ball joint allows")
    for diameter in diameters:
        sizes = usual_sizes(next(size for size in STOCK if size <= max(0.6 * diameter, 0.1)))
        sizes = sizes if spec.clearance is None else replace(sizes, clearance=spec.clearance)
        try:
            shafts = [
                shaft(link, link, getattr(spec, link), sizes, length - NECK * diameter * 0.6)
                for link, length in zip(("crank", "rocker"), loop.lengths[::2], strict=True)
            ]
        except SpecError:
            if diameter == diameters[-1]:
                raise
            continue
        least = SHELL * diameter / 2 + 0.8 * sizes.width
        for factors, sockets in product(sorted(product((1, 1.6, 2.6), repeat=2), key=sum), options):
            fitting = Fitting(diameter / 2, sizes, shafts, sockets, tuple(least * factor for factor in factors))
            if (fitting := _measured(fitting, loop, arms)).gap > 0:
                return fitting
    raise InfeasibleGeometry("leaves no way to set the arms and their bearings clear of each other")


def _ball_sizes(spec: RSSR, loop: SkewLoop) -> list[float]:
    crank, coupler, rocker = loop.lengths
    largest = min(1.2 * min(crank, rocker), coupler / 3.2)
    if largest < 0.5:
        raise SpecError("leaves no room for two ball joints. Use at least 1.7.", "coupler.length", coupler)
    if spec.ball_diameter and spec.ball_diameter > largest:
        raise spec.refuse(
            "ball_diameter", f"is too large for links of these lengths. Use at most {at_most_text(largest)}."
        )
    usual = max(min(0.7 * min(crank, rocker), coupler / 5), 0.5)
    sizes = [spec.ball_diameter] if spec.ball_diameter else [size for size in STOCK if 0.5 <= size <= usual][:4]
    if not (loose_enough := [size for size in sizes if (spec.clearance or 0) <= size / 20]):
        raise spec.refuse(
            "clearance", f"is too much for balls of {sizes[0]:g}. Use at most {at_most_text(sizes[0] / 20.1)}."
        )
    return loose_enough


def _measured(fitting: Fitting, loop: SkewLoop, arms: Arms) -> Fitting:
    """With its floor and its gap, taking every part for a few capsules."""
    sides = [[*_side(fitting, index, arms[index], loop.lengths[2 * index])] for index in (0, 1)]
    start, end = sides[0][0][0], sides[1][0][0]
    rod = [(start, end, BAR * fitting.radius), *((ball, ball, SHELL * fitting.radius) for ball in (start, end))]
    lowest = min(
        min(first[:, 2].min(), last[:, 2].min()) - radius for first, last, radius in [*sides[0], *sides[1], *rod]
    )
    floor = lowest - fitting.sizes.gap
    for side in sides:
        top, _, radius = side.pop()
        side.append((top, top * [1, 1, 0] + [0, 0, floor], radius))
    pairs = [*product(sides[0], sides[1]), *product(rod, sides[0][1:] + sides[1][1:])]
    ends = [np.array([pair[which][end] for pair in pairs]) for which in (0, 1) for end in (0, 1)]
    distances = _segment_distances(*ends).min(1) - [first[2] + second[2] for first, second in pairs]
    return replace(fitting, floor=floor, gap=float(distances.min()) - fitting.radius / 10)


def _side(fitting: Fitting, index: int, poses: Pose, length: float) -> Iterator[tuple[Array, Array, float]]:
    """Stud, arm, boss, shaft, and last the top of the upright."""
    sizes, held, stand, bearing = fitting.sizes, fitting.shafts[index], fitting.stands[index], fitting.bearing(index)
    half, boss_half = sizes.thickness / 2, (sizes.thickness + held.hub_length) / 2
    for (x0, z0), (x1, z1), radius in (
        ((length, 0), (length, stand), NECK * fitting.radius),
        ((length, stand + half), (0, stand + half), hypot(sizes.width / 2, half)),
        ((0, stand + boss_half), (0, stand + boss_half), hypot(held.boss(sizes.wall), boss_half)),
        ((0, bearing), (0, bearing + 4 * half + sizes.gap + 2 * held.diameter), sizes.collar(held.diameter)),
        ((0, bearing + 2 * half), (0, bearing + 2 * half), hypot(held.diameter / 2 + 2 * sizes.wall, 2 * half)),
    ):
        ends = transform(poses @ fitting.flip(index), np.array([[x0, 0, z0], [x1, 0, z1]], float))
        yield ends[:, 0], ends[:, 1], radius


def _segment_distances(start: Array, end: Array, other_start: Array, other_end: Array) -> Array:
    along, other, apart = end - start, other_end - other_start, start - other_start
    square, other_square, mixed = dot(along, along) + 1e-12, dot(other, other) + 1e-12, dot(along, other)
    share = (mixed * dot(other, apart) - other_square * dot(along, apart)) / np.maximum(
        square * other_square - mixed**2, 1e-12
    )
    other_share = np.clip((mixed * np.clip(share, 0, 1) + dot(other, apart)) / other_square, 0, 1)
    share = np.clip((mixed * other_share - dot(along, apart)) / square, 0, 1)
    return np.linalg.norm(apart + share[..., None] * along - other_share[..., None] * other, axis=-1)
