"""The laws of motion. Each rises from 0 to 1 over the range 0 to 1, in pieces that are a polynomial plus a sine."""

from collections.abc import Sequence
from math import pi
from typing import NamedTuple

import numpy as np

from geomgen.geometry.numbers import Array

USUAL_RAMP = 0.25
"""The fraction of `sine_cruise` in which the follower speeds up."""

_COEFFICIENTS = 8
_POLYNOMIALS = {
    "dwell": [0],
    "constant_velocity": [0, 1],
    "polynomial_345": [0, 0, 0, 10, -15, 6],
    "polynomial_4567": [0, 0, 0, 0, 35, -84, 70, -20],
}


class _Sine(NamedTuple):
    """A stretch in which the acceleration follows a sine between two phases, in quarter turns. They may be equal."""

    length: float
    start: int
    end: int


_ACCELERATIONS = {
    "parabolic": [_Sine(1 / 2, 1, 1), _Sine(1 / 2, 3, 3)],
    "harmonic": [_Sine(1, 1, 3)],
    "cycloidal": [_Sine(1, 0, 4)],
    "modified_sine": [_Sine(1 / 8, 0, 1), _Sine(3 / 4, 1, 3), _Sine(1 / 8, 3, 4)],
    "modified_trapezoid": [
        _Sine(1 / 8, 0, 1),
        _Sine(1 / 4, 1, 1),
        _Sine(1 / 4, 1, 3),
        _Sine(1 / 4, 3, 3),
        _Sine(1 / 8, 3, 4),
    ],
}


class Piece(NamedTuple):
    """A smooth piece of a law. At x from its start, it is polynomial(x) + Im(wave * exp(i * frequency * x))."""

    length: float
    polynomial: Array
    """The coefficients, from the lowest power up."""
    wave: complex = 0
    frequency: float = 0

    def scaled(self, length: float, height: float, base: float = 0) -> "Piece":
        """Return this piece of a law that is stretched to some length and height, and starts from a base."""
        polynomial = height * self.polynomial / length ** np.arange(_COEFFICIENTS) + padded([base])
        return Piece(self.length * length, polynomial, self.wave * height, self.frequency / length)


def padded(coefficients: Sequence[float] | Array) -> Array:
    """Return a polynomial's coefficients with zeros added, so that all pieces have the same number."""
    return np.concatenate([coefficients, np.zeros(_COEFFICIENTS - len(coefficients))])


def law_pieces(law: str, ramp: float = USUAL_RAMP) -> list[Piece]:
    """Return the pieces of a law. Only `sine_cruise` uses the ramp."""
    if law in _POLYNOMIALS:
        return [Piece(1, padded(_POLYNOMIALS[law]))]
    if law != "sine_cruise":
        return _integrate(_ACCELERATIONS[law])
    if ramp >= 0.4999:  # No time is left to cruise.
        return _integrate(_ACCELERATIONS["cycloidal"])
    return _integrate([_Sine(ramp, 0, 2), _Sine(1 - 2 * ramp, 2, 2), _Sine(ramp, 2, 4)])


def _integrate(accelerations: Sequence[_Sine]) -> list[Piece]:
    """Integrate an acceleration twice, from rest, and scale the result to a lift of 1."""
    pieces = []
    position = velocity = 0.0
    for length, start, end in accelerations:
        frequency = (end - start) * pi / 2 / length
        if frequency:
            wave = -(1j**start) / frequency**2
            steady_acceleration = 0.0
        else:
            wave = 0j
            steady_acceleration = (1j**start).imag
        constant = position - wave.imag
        slope = velocity - frequency * wave.real
        pieces.append(Piece(length, padded([constant, slope, steady_acceleration / 2]), wave, frequency))
        wave_at_end = wave * 1j ** (end - start)
        position = constant + slope * length + steady_acceleration / 2 * length**2 + wave_at_end.imag
        velocity = slope + steady_acceleration * length + frequency * wave_at_end.real
    return [piece.scaled(1, 1 / position) for piece in pieces]
