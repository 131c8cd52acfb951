"""The equations of the four-bar and the slider-crank, for many candidates at once.

Candidates run along the first axis of every array, and positions along the second. Lengths are in mm and angles in
radians. `output` is the rocker's direction, or the slider's place along X.
"""

from dataclasses import dataclass
from math import pi, tau
from typing import NamedTuple

import numpy as np

from geomgen.geometry.numbers import Array, Plane
from geomgen.mechanisms.linkages.chain import Chain
from geomgen.mechanisms.linkages.named_chains import four_bar_chain, slider_crank_chain
from geomgen.mechanisms.linkages.synthesis.search import JAMMING_ANGLE


class Dimensions(NamedTuple):
    """The sizes of the candidates."""

    crank: Array
    coupler: Array
    output_size: Array
    """The length of the rocker, or the offset of the slider's guide."""


@dataclass(frozen=True, eq=False)
class FourBarEquations:
    """A four-bar with the crank on the origin and the rocker on +X."""

    frame: float | Array
    turns = True

    def output_joint(self, output_size: Array | float, output: Array) -> Plane:
        """Return the place of the joint between the coupler and the rocker."""
        return self.frame + output_size * np.exp(1j * output)

    def sensitivity(self, sizes: Dimensions, angles: Array, output: Array) -> Array:
        """Return a measure of how fast a change of the output would stretch the coupler. Its sign is the branch."""
        coupler = self.output_joint(sizes.output_size, output) - sizes.crank * np.exp(1j * angles)
        return (coupler.conj() * np.exp(1j * output)).imag

    def linear_system(self, angles: Array, output: Array) -> tuple[Array, Array]:
        """Return the matrix and the right side of Freudenstein's equation, which is linear in three coefficients."""
        return np.stack([np.cos(output), -np.cos(angles), np.ones_like(angles)], -1), np.cos(angles - output)

    def dimensions(self, first: Array, second: Array, third: Array) -> Dimensions:
        """Return the sizes that belong to the three coefficients."""
        crank = self.frame / first
        rocker = self.frame / second
        return Dimensions(crank, np.sqrt(self.frame**2 + crank**2 + rocker**2 - 2 * crank * rocker * third), rocker)

    def transmission_cosine(self, sizes: Dimensions, angles: Array) -> Array:
        """Return the cosine of the transmission angle."""
        diagonal_squared = self.frame**2 + sizes.crank**2 - 2 * self.frame * sizes.crank * np.cos(angles)
        return (sizes.coupler**2 + sizes.output_size**2 - diagonal_squared) / (2 * sizes.coupler * sizes.output_size)

    def output_error(self, sizes: Dimensions, angles: Array, branch: Array, output: Array) -> Array:
        """Return the rocker's true direction less the wanted one, from -pi to pi."""
        diagonal = sizes.crank * np.exp(1j * angles) - self.frame
        rocker = sizes.output_size
        from_diagonal = np.arccos((abs(diagonal) ** 2 + rocker**2 - sizes.coupler**2) / (2 * abs(diagonal) * rocker))
        return (np.angle(diagonal) - branch * from_diagonal - output + pi) % tau - pi

    def link_lengths(self, sizes: Dimensions) -> list[Array | float]:
        """Return the lengths of all links."""
        return [self.frame, *sizes]

    def chain(self, crank: float, coupler: float, output_size: float, branch: int) -> Chain:
        """Return the chain of one candidate."""
        return four_bar_chain((0, float(self.frame)), crank, coupler, output_size, branch)


class SliderCrankEquations:
    """A slider-crank with the crank on the origin and the guide along X."""

    turns = False

    def output_joint(self, output_size: Array | float, output: Array) -> Plane:
        """Return the place of the joint between the rod and the slider."""
        return output + 1j * output_size

    def sensitivity(self, sizes: Dimensions, angles: Array, output: Array) -> Array:
        """Return a measure of how fast a change of the output would stretch the rod. Its sign is the branch."""
        return output - sizes.crank * np.cos(angles)

    def linear_system(self, angles: Array, output: Array) -> tuple[Array, Array]:
        """Return the matrix and the right side of the loop equation, which is linear in three coefficients."""
        return np.stack([output * np.cos(angles), np.sin(angles), np.ones_like(angles)], -1), output**2

    def dimensions(self, first: Array, second: Array, third: Array) -> Dimensions:
        """Return the sizes that belong to the three coefficients."""
        crank = first / 2
        offset = second / first
        return Dimensions(crank, np.sqrt(third + crank**2 + offset**2), offset)

    def transmission_cosine(self, sizes: Dimensions, angles: Array) -> Array:
        """Return the cosine of the transmission angle."""
        return (sizes.output_size - sizes.crank * np.sin(angles)) / sizes.coupler

    def output_error(self, sizes: Dimensions, angles: Array, branch: Array, output: Array) -> Array:
        """Return the slider's true place less the wanted one."""
        along_guide = sizes.coupler * np.sqrt(1 - self.transmission_cosine(sizes, angles) ** 2)
        return sizes.crank * np.cos(angles) + branch * along_guide - output

    def link_lengths(self, sizes: Dimensions) -> list[Array | float]:
        """Return the lengths of the crank and the rod."""
        return [sizes.crank, sizes.coupler]

    def chain(self, crank: float, coupler: float, output_size: float, branch: int) -> Chain:
        """Return the chain of one candidate."""
        return slider_crank_chain(crank, coupler, output_size, branch)


Equations = FourBarEquations | SliderCrankEquations


def worst_transmission(
    equations: Equations, sizes: Dimensions, start: Array | float = 0, end: Array | float = tau
) -> Array:
    """Return the least distance of the transmission angle from 0 and 180, in degrees, between two crank angles.

    It is 0 if the crank cannot go from start to end.
    """
    quarters = np.floor(start / (pi / 2)) + np.arange(6)  # The extremes lie at the ends, or on an axis.
    cosines = equations.transmission_cosine(sizes, np.clip(quarters * pi / 2, start, end))
    return np.degrees(np.arccos(np.minimum(abs(cosines).max(-1, keepdims=True), 1)))


def transmission_score(equations: Equations, sizes: Dimensions, start: Array, end: Array) -> Array:
    """Return the worst transmission angle over the working range, in degrees, with a bonus.

    The bonus is for a crank that can turn fully while the output goes back and forth.
    """
    working = worst_transmission(equations, sizes, start, end)
    bonus = np.minimum(worst_transmission(equations, sizes), 45) / 2
    if isinstance(equations, FourBarEquations):
        bonus = np.where(sizes.crank < equations.frame, bonus, 0)
    return np.where(working > JAMMING_ANGLE, np.minimum(working, 50) + bonus, 0)
