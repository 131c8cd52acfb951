"""Quantities that carry their first two derivatives, so that a position's formula gives its transfer functions."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from geomgen.geometry.numbers import Array


@dataclass(frozen=True, slots=True, eq=False)
class Jet:
    """A real or complex value with its first and second derivative by the input angle. Each may be an array."""

    value: Any
    first: Any = 0.0
    second: Any = 0.0

    __array_ufunc__ = None  # This makes numpy's numbers leave the arithmetic to this class.

    def __add__(self, other: "Jet | complex") -> "Jet":
        if isinstance(other, Jet):
            return Jet(self.value + other.value, self.first + other.first, self.second + other.second)
        return Jet(self.value + other, self.first, self.second)

    def __sub__(self, other: "Jet | complex") -> "Jet":
        return self + other * -1

    def __rsub__(self, other: complex) -> "Jet":
        return self * -1 + other

    def __mul__(self, other: "Jet | complex | Array") -> "Jet":
        if not isinstance(other, Jet):
            return Jet(self.value * other, self.first * other, self.second * other)
        return Jet(
            self.value * other.value,
            self.first * other.value + self.value * other.first,
            self.second * other.value + 2 * self.first * other.first + self.value * other.second,
        )

    def __truediv__(self, other: "Jet | complex") -> "Jet":
        if not isinstance(other, Jet):
            return self * (1 / other)
        inverse = np.divide(1, other.value)
        value = self.value * inverse
        first = (self.first - value * other.first) * inverse
        return Jet(value, first, (self.second - 2 * first * other.first - value * other.second) * inverse)

    __radd__ = __add__
    __rmul__ = __mul__

    @property
    def real(self) -> "Jet":
        """The real part."""
        return Jet(self.value.real, self.first.real, self.second.real)

    @property
    def imag(self) -> "Jet":
        """The imaginary part."""
        return Jet(self.value.imag, self.first.imag, self.second.imag)

    def conj(self) -> "Jet":
        """Return the complex conjugate."""
        return Jet(self.value.conjugate(), self.first.conjugate(), self.second.conjugate())

    def abs_squared(self) -> "Jet":
        """Return the square of the absolute value."""
        return (self * self.conj()).real

    def sqrt(self) -> "Jet":
        """Return the square root, or NaN for a negative value. A rounding error under zero counts as zero."""
        value = np.sqrt(np.where(self.value > -1e-9, np.maximum(self.value, 0), np.nan))
        first = self.first / (2 * value)
        return Jet(value, first, (self.second / 2 - first**2) / value)

    def angle(self) -> "Jet":
        """Return the direction of a complex quantity, from -pi to pi radians."""
        rate = self.first / self.value
        return Jet(np.angle(self.value), rate.imag, (self.second / self.value - rate**2).imag)

    def taylor_step(self, other: "Jet", distance: Array, step: Array) -> "Jet":
        """Return the quantity a small step further on, in radians of the input.

        `other` is the same quantity a short `distance` further on, which gives the third derivative. Where that
        distance is 0, the quantity stays as it is.
        """
        third = (other.second - self.second) / distance
        value = self.value + step * (self.first + step * (self.second / 2 + step * third / 6))
        first = self.first + step * (self.second + step * third / 2)
        second = self.second + step * third
        moves = distance != 0
        return Jet(
            np.where(moves, value, self.value), np.where(moves, first, self.first), np.where(moves, second, self.second)
        )


def unit_vector(angles: Array) -> Jet:
    """Return the unit vector x + iy that turns with the input angle, which is in radians."""
    heading = np.exp(1j * angles)
    return Jet(heading, 1j * heading, -heading)


def constant(value: complex, like: Array) -> Jet:
    """Return a value that does not change, in the shape of an array."""
    return Jet(np.full(like.shape, value), np.zeros(like.shape), np.zeros(like.shape))
