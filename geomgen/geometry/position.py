"""Position functions: where the output of a cam, a Geneva cross or a linkage is for each angle of its input."""

from collections.abc import Callable
from dataclasses import dataclass
from math import pi
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from geomgen.errors import SpecError
from geomgen.geometry.numbers import Array


class Transfer(NamedTuple):
    """A position in mm or radians, with its first and second derivatives by the input angle in radians."""

    position: Array
    first: Array
    second: Array


PositionFunction = Callable[[Array], Transfer]


def in_series(*stages: PositionFunction) -> PositionFunction:
    """Return the position function of a chain of stages, in which each stage's output drives the next."""

    def combined(angles: Array) -> Transfer:
        previous = Transfer(angles, np.ones_like(angles), np.zeros_like(angles))
        for stage in stages:
            position, first, second = stage(previous.position)
            previous = Transfer(position, first * previous.first, second * previous.first**2 + first * previous.second)
        return previous

    return combined


def geared(ratio: float, phase: float = 0.0) -> PositionFunction:
    """Return the position function of a constant ratio. The output is at `phase`, in radians, at input angle 0."""
    return lambda at: Transfer(at / ratio + phase, np.full_like(at, 1 / ratio), np.zeros_like(at))


@dataclass(frozen=True, eq=False)
class Output:
    """The motion of a mechanism's output as a function of its input angle."""

    function: PositionFunction
    """It takes any input angles in radians. It counts whole turns, and gives NaN where the input cannot go."""
    turns: bool
    """True if the position is an angle, and false if it is a length."""

    def at(self, input_angles: ArrayLike, speed: float | None = None, acceleration: float = 0.0) -> dict[str, Array]:
        """Tabulate the output at some input angles, in degrees.

        The columns are `input_angle` (degrees), `position` (mm or degrees), and `first_transfer` and `second_transfer`,
        which are the derivatives by the input angle in radians. If the input's `speed` is given in rpm, with its
        `acceleration` in rad/s², there are also `velocity` (per s) and `acceleration` (per s²). These four columns are
        in mm for an output that slides, and in radians for one that rotates.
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
            angular_speed = speed * pi / 30
            columns |= {
                "velocity": first * angular_speed,
                "acceleration": second * angular_speed**2 + first * acceleration,
            }
        return columns

    def then(self, driven: "Output", phase: float = 0.0) -> "Output":
        """Return the motion of another mechanism whose input shaft is driven by this output.

        `phase` is the angle of that input shaft, in degrees, when this output is at 0.
        """
        if not self.turns:
            problem = "An output that slides cannot turn the input of another mechanism. Put it last."
            raise SpecError(problem, code="sliding_output")
        return Output(in_series(self.function, geared(1, np.radians(phase)), driven.function), driven.turns)
