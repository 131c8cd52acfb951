"""Position functions: where the output of a cam, a cross or a linkage is, for a position of its input."""

from collections.abc import Callable
from dataclasses import dataclass
from math import pi
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from geomgen.errors import SpecError
from geomgen.geometry.numbers import Array


class Transfer(NamedTuple):
    """A position, in mm or radians, and its first and second derivatives by the input: the transfer functions."""

    position: Array
    first: Array
    second: Array


PositionFunction = Callable[[Array], Transfer]


def in_series(*stages: PositionFunction) -> PositionFunction:
    """Each stage's output drives the next."""

    def whole(at: Array) -> Transfer:
        so_far = Transfer(at, np.ones_like(at), np.zeros_like(at))
        for stage in stages:
            position, first, second = stage(so_far.position)
            so_far = Transfer(position, first * so_far.first, second * so_far.first**2 + first * so_far.second)
        return so_far

    return whole


def geared(ratio: float, phase: float = 0.0) -> PositionFunction:
    """An output that stands at `phase` when the input is at 0, and turns once for `ratio` turns of it."""
    return lambda at: Transfer(at / ratio + phase, np.full_like(at, 1 / ratio), np.zeros_like(at))


@dataclass(frozen=True, eq=False)
class Output:
    """What a mechanism does with the turning of its input."""

    function: PositionFunction
    """Of any angles, in radians. It gains whole turns rather than wrap, and is NaN where the input cannot go."""
    turns: bool
    """Whether the position is an angle rather than a length."""

    def at(self, input_angles: ArrayLike, speed: float | None = None, acceleration: float = 0.0) -> dict[str, Array]:
        """Columns for input angles in degrees: the position in mm or degrees, and its derivatives by radians.

        With the input's speed in rpm, and its acceleration in rad/s², also the output's velocity and acceleration.
        Derivatives are of mm, or of radians where the output turns.
        """
        angles = np.atleast_1d(np.asarray(input_angles, float))
        position, first, second = self.function(np.radians(angles))
        columns = {
            "input_angle": angles,
            "position": np.degrees(position) if self.turns else position,
            "first_transfer": first,
            "second_transfer": second,
        }
        if speed is not None:
            rate = speed * pi / 30
            columns |= {"velocity": first * rate, "acceleration": second * rate**2 + first * acceleration}
        return columns

    def then(self, driven: "Output", phase: float = 0.0) -> "Output":
        """This output on the input shaft of another, which stands at `phase`, in degrees, when this one is at 0."""
        if not self.turns:
            problem = "An output that slides cannot turn the input of another mechanism. Put it last."
            raise SpecError(problem, code="sliding_output")
        return Output(in_series(self.function, geared(1, np.radians(phase)), driven.function), driven.turns)
