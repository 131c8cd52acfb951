"""The solvers against closed forms, and on equations that they cannot solve."""

from itertools import count

import numpy as np
import pytest
from pytest import approx

from geomgen.errors import InfeasibleGeometry
from geomgen.geometry import solvers
from geomgen.geometry.cutters import Ball, Roller
from geomgen.geometry.meridian import Path, Surface

SQUARES = np.array([0.01, 2.0, 81.0])


def assert_fails(solution):
    with pytest.raises(InfeasibleGeometry) as caught:
        solution.require("has no root", code="no_root")
    assert caught.value.code == "no_root"


def test_bisection_finds_rising_and_falling_roots_to_the_last_bits():
    assert solvers.bisect(lambda x: x**2 - SQUARES, 0, 10) == approx(np.sqrt(SQUARES), abs=1e-14)
    assert solvers.bisect(np.cos, 3, 0) == approx(np.pi / 2, abs=1e-14)


def test_bisection_stops_at_its_tolerance_on_the_positive_side():
    assert solvers.bisect(lambda x: x - 0.3, 0, 1, tolerance=0.13) == 0.375


def test_bisection_finds_a_jump():
    assert solvers.bisect(lambda x: np.where(x < 0.3, -1, 1), 0, 1) == approx(0.3, abs=1e-14)


def test_bisection_without_a_root_gives_the_end_that_lies_toward_it():
    assert solvers.bisect(lambda x: x - np.array([-5, 5]), 0, 1) == approx([0, 1], abs=1e-14)


def test_false_position_finds_square_roots():
    solution = solvers.false_position(lambda x: x**2 - SQUARES, np.zeros(3), np.full(3, 10.0), 1e-13)
    assert solution.require("", "") == approx(np.sqrt(SQUARES), abs=1e-11)


def test_false_position_without_a_root_gives_the_better_bound():
    solution = solvers.false_position(lambda x: x - np.array([-5, 5]), np.zeros(2), np.ones(2), 1e-12)
    assert solution.estimate == approx([0, 1])


def test_false_position_fails_at_a_jump():
    assert_fails(solvers.false_position(lambda x: np.where(x < 0.3, -1.0, 1.0), np.zeros(1), np.ones(1), 1e-9))


def test_the_secant_method_solves_keplers_equation():
    anomalies = np.linspace(0, 6, 7)
    mean = anomalies - 0.5 * np.sin(anomalies)
    solution = solvers.secant(lambda x: x - 0.5 * np.sin(x) - mean, mean, 1e-12)
    assert solution.require("", "") == approx(anomalies, abs=1e-11)


def test_the_secant_method_tells_which_equation_has_no_root():
    solution = solvers.secant(lambda x: x**2 - np.array([2.0, -1.0]), np.full(2, 1.3), 1e-12)
    assert solution.converged.tolist() == [True, False]
    assert_fails(solution)


def test_newtons_method_inverts_the_involute_function():
    angle = np.radians(20)
    involute = np.tan(angle) - angle
    solution = solvers.iterate(lambda x: (involute + x - np.tan(x)) / np.tan(x) ** 2, 0.5, 1e-14)
    assert solution.require("", "") == approx(angle, abs=1e-13)


@pytest.mark.parametrize("correction", [lambda x: -2 * x, lambda x: np.nan])
def test_an_iteration_that_cycles_or_gives_nan_fails(correction):
    assert_fails(solvers.iterate(correction, 1.0, 1e-9))


def halving():
    for step in count():
        yield step, np.array([0.0, -(0.5**step)])


def test_an_iteration_stops_at_its_first_converged_step():
    assert solvers.first_converged(halving(), 0.1, max_steps=5).require("", "") == 4


def test_an_iteration_fails_when_its_steps_run_out():
    solution = solvers.first_converged(halving(), 0.1, max_steps=4)
    assert solution.converged.tolist() == [True, False]
    assert_fails(solution)


def test_newtons_method_in_the_plane_finds_the_angles_of_a_two_link_arm():
    def miss(first, second):
        return np.exp(1j * first) + np.exp(1j * second) - np.array([1.0, 1.6, 2.5])

    solution = solvers.newton_in_plane(miss, np.full(3, 0.8), np.full(3, -0.9), 1e-11, max_change=0.1)
    first, second = solution.estimate
    assert solution.converged.tolist() == [True, True, False]
    assert first[:2] == approx(np.arccos([0.5, 0.8]), abs=1e-10)
    assert second[:2] == approx(-np.arccos([0.5, 0.8]), abs=1e-10)


def test_newtons_method_in_the_plane_fails_where_its_matrix_is_singular():
    assert_fails(solvers.newton_in_plane(lambda x, y: x + 0 * y + 1j, np.ones(1), np.ones(1), 1e-9, max_change=1))


def test_newtons_method_in_the_plane_limits_its_steps_and_judges_the_last_one():
    def solve(steps):
        return solvers.newton_in_plane(lambda x, y: x - 1 + 1j * y, np.zeros(1), np.zeros(1), 1e-6, 0.25, steps)

    assert solve(3).estimate[0] == approx(0.75)
    assert_fails(solve(3))
    assert solve(4).converged.all()


def test_the_golden_section_finds_smooth_and_pointed_peaks():
    def peaks(x):
        return np.array([np.sin(x[0]), -abs(x[1] - 0.3)])

    start = np.array([1.5, 0.25])
    where, value = solvers.golden_section(peaks, start, peaks(start), radius=0.2, steps=30)
    assert where == approx([np.pi / 2, 0.3], abs=1e-6)
    assert value == approx([1, 0], abs=1e-6)


@pytest.mark.parametrize("least", [0.0, 0.377, 1.0])
def test_a_grid_finds_a_minimum_also_at_an_end(least):
    assert solvers.grid_minimum(lambda x: abs(x - least), 0, 1, rounds=4) == approx(least, abs=1 / 12**4)


def test_a_grid_finds_the_first_root_from_its_start():
    assert solvers.grid_root(np.cos, 0, 10, rounds=3).require("", "") == approx(np.pi / 2, abs=1e-9)
    assert solvers.grid_root(np.cos, 10, 0, rounds=3).require("", "") == approx(5 * np.pi / 2, abs=1e-9)


def test_a_grid_without_a_root_fails():
    assert_fails(solvers.grid_root(np.cosh, 0, 1, rounds=3))


def test_the_end_of_a_condition_is_found_digit_by_digit():
    assert solvers.last_true(lambda x: x**2 < SQUARES[:2] * 1.5, np.zeros(2), 10, digits=5) == approx([0.1224, 1.732])


def helix_on_cylinder(radius, rise):
    return Path(Surface(radius), lambda at: ((2 * np.pi + 1j * rise) * at, np.full(at.shape, 2 * np.pi + 1j * rise)))


@pytest.mark.parametrize(("cutter", "depth"), [(Ball(4, -1), np.pi / 6), (Roller(2, -3), -1.0)])
def test_the_wall_of_a_circular_groove_lies_at_the_cutters_half_width(cutter, depth):
    assert cutter.touch(helix_on_cylinder(20, 0), 1, np.zeros(1), np.array([depth])) == approx([2j])


def test_a_roller_that_is_wider_than_its_cylinder_has_no_wall():
    with pytest.raises(InfeasibleGeometry) as caught, np.errstate(all="ignore"):
        Roller(30, -3).touch(helix_on_cylinder(20, 1e6), 1, np.zeros(1), np.array([-1.0]))
    assert caught.value.code == "contact_not_found"
