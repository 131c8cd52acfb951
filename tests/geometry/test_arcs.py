"""Arcs fitted to curves that are awkward to follow."""

import numpy as np
import pytest

from geomgen.errors import BuildError
from geomgen.geometry.arcs import chain_arcs


@pytest.mark.parametrize("backward", [False, True])
def test_a_curve_that_comes_to_rest_and_creeps_back_is_followed(backward):
    """As a wall's rim does where a crease just swallows its end."""

    def parabola(fraction):
        x = 10 * ((fraction if backward else 1 - fraction) - 1.5e-4) ** 2
        return x + 0.1j * x**2

    chain = chain_arcs([parabola], 0.001)
    points = chain.at(np.linspace(0, 1, 9)[:, None])
    assert abs(points.imag - 0.1 * points.real**2).max() < 0.002
    assert chain.points[[0, -1]] == pytest.approx(parabola(np.array([0.0, 1.0])), abs=1e-6)
    assert (np.diff(chain.points.real) > 0).tolist() == [backward] * len(chain.turns)


def test_a_corner_within_a_curve_is_not_rounded_off():
    with pytest.raises(BuildError) as caught:
        chain_arcs([lambda fraction: 1e7 * (fraction + 1j * abs(fraction - 0.37))], 1e-6)
    assert caught.value.code == "contour_not_smooth"
