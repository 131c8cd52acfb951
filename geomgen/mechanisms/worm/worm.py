"""The worm as a part: its transverse section, screwed along Z, on a shaft or with a bore."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise
from math import ceil, pi, tau
from typing import Any

import numpy as np

from geomgen.elements.hubs import MIN_WALL, make_hub
from geomgen.geometry.contour import Loop, disc
from geomgen.geometry.numbers import Array, interpolate
from geomgen.geometry.pose import rotation, to_space
from geomgen.geometry.shape import Patch, Shape, Wall, extrude
from geomgen.mechanisms.worm.hob import Corner
from geomgen.mechanisms.worm.specs import Worm
from geomgen.mechanisms.worm.threads import Thread
from geomgen.model.legacy import at_most_text

Piece = Callable[[Array, Array], tuple[Array, Array]]
"""Of the transverse section. From its parameter and z: radius and angle."""


@dataclass(frozen=True)
class Screw:
    """Heights are from the reference line, and z from the middle, where a thread is centered on +X."""

    thread: Thread
    tip: float
    root: float
    fillet: Corner
    length: float
    relief: float

    @property
    def core_radius(self) -> float:
        return self.thread.radius + self.root

    def on_flank(self, side: int, over_root: Array, z: Array) -> tuple[Array, Array]:
        """Side 1 is the counterclockwise one."""
        thread, height = self.thread, self.root + over_root
        radius, along = thread.place(height, z)
        # A flank pushes the wheel's teeth away from the end where they enter.
        to_entry = thread.hand * side * along / thread.place(np.array(0.0), np.array(self.length / 2))[1]
        half = thread.half_thickness(height) + self.fillet.at(over_root)[0] - self.relief * (0.3 + 0.7 * to_entry) ** 2
        return radius, (thread.hand * along + side * half) / thread.advance

    def wall(self, middle: float) -> Wall:
        def patch(piece: Piece, bottom: float, top: float) -> Patch:
            def points(u: Array, v: Array) -> Array:
                radius, angle = piece(u, z := interpolate(bottom, top, v))
                return to_space(radius * np.exp(1j * angle), z + middle)

            return points

        half_turns = ceil(self.length / (pi * self.thread.advance))
        levels = np.linspace(-self.length / 2, self.length / 2, half_turns + 1)
        strips = [[patch(piece, *band) for band in pairwise(levels)] for piece in self._pieces()]
        return Loop(strips, self.thread.starts, rotation(tau / self.thread.starts))

    def _pieces(self) -> list[Piece]:
        fillet, depth = self.fillet, self.tip - self.root

        def rounding(u: Array) -> Array:
            return 2 * fillet.radius * np.sin(u * (pi / 2 - fillet.flank_angle) / 2) ** 2

        def land(side: int, over_root: float, more: float) -> Piece:
            def piece(u: Array, z: Array) -> tuple[Array, Array]:
                (radius, start), (_, end) = (self.on_flank(way, np.array(over_root), z) for way in (side, -side))
                return radius, interpolate(start, end + more, u)

            return piece

        return [
            lambda u, z: self.on_flank(-1, rounding(u), z),
            lambda u, z: self.on_flank(-1, interpolate(fillet.depth, depth, u), z),
            land(-1, depth, 0),
            lambda u, z: self.on_flank(1, interpolate(depth, fillet.depth, u), z),
            lambda u, z: self.on_flank(1, rounding(1 - u), z),
            land(1, 0, tau / self.thread.starts),
        ]


def worm_part(spec: Worm, screw: Screw) -> tuple[Shape, dict[str, Any], float]:
    """The part, the values chosen for its keys, and the height of the middle of its thread."""
    held = make_hub(spec, 0, screw.length, screw.core_radius, "the thread")
    if held.walls or spec.shaft_length == 0:
        reason = "has no effect on a worm with a bore, a hub or holes" if held.walls else "is for a shaft of no length"
        spec.forbid("shaft_diameter shaft_length" if spec.shaft_length else "shaft_diameter", reason)
        return Shape([screw.wall(screw.length / 2), *held.walls]), held.keys, screw.length / 2
    thickest = 2 * max(screw.core_radius - MIN_WALL, 0.9 * screw.core_radius)
    if (spec.shaft_diameter or 0) > thickest:
        raise spec.refuse("shaft_diameter", f"is thicker than the worm's core. Use at most {at_most_text(thickest)}.")
    diameter = spec.shaft_diameter or float(f"{1.7 * screw.core_radius:.2g}")
    length = max(spec.shaft_length or 2 * diameter, 0.01)
    shafts = [extrude(disc(diameter / 2), start, start + length) for start in (0, length + screw.length)]
    middle = length + screw.length / 2
    return Shape([screw.wall(middle), *shafts]), {"shaft_diameter": diameter, "shaft_length": length}, middle
