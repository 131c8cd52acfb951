import numpy as np
import pytest
from pytest import approx

from geomgen import SpecError
from geomgen.geometry.position import Output, Transfer, geared, in_series

SINE = Output(lambda at: Transfer(30 * np.sin(at), 30 * np.cos(at), -30 * np.sin(at)), turns=False)
UNEVEN = Output(lambda at: Transfer(at + np.sin(at) / 2, 1 + np.cos(at) / 2, -np.sin(at) / 2), turns=True)


def test_velocity_and_acceleration_follow_from_the_transfer_functions():
    columns = SINE.at(60, speed=10 * 30 / np.pi, acceleration=2)
    assert columns["velocity"] == approx(150)
    assert columns["acceleration"] == approx(-2568.08, abs=0.005)
    assert "velocity" not in SINE.at(60)


def test_an_angle_is_given_in_degrees_and_its_derivatives_in_radians():
    columns = Output(geared(-4), turns=True).at([720])
    assert (columns["position"], columns["first_transfer"]) == (approx(-180), approx(-0.25))


def test_a_series_has_the_derivatives_of_its_own_position():
    whole, at, step = in_series(geared(3), UNEVEN.function, SINE.function), np.linspace(-9, 9, 50), 1e-4
    before, here, after = (whole(at + offset) for offset in (-step, 0, step))
    assert here.position == approx(30 * np.sin(at / 3 + np.sin(at / 3) / 2))
    assert here.first == approx((after.position - before.position) / (2 * step), abs=1e-6)
    assert here.second == approx((after.first - before.first) / (2 * step), abs=1e-6)


def test_the_phase_turns_the_driven_input():
    assert UNEVEN.then(SINE, phase=30).at(0)["position"] == approx(15)


def test_a_slide_drives_nothing():
    with pytest.raises(SpecError) as caught:
        SINE.then(UNEVEN)
    assert caught.value.code == "sliding_output"
