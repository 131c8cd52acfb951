import numpy as np
from pytest import approx

from geomgen.geometry.envelope import envelope, maximize
from geomgen.geometry.pose import rotation, transform


def test_a_worked_point():
    point, angle = envelope((21, 0, 0), (0.5, 0.75**0.5, 0), (0, 0, 1), (60, 0, 0), -0.5)
    assert np.degrees(angle) == approx(5.41247, abs=1e-5)
    assert point == approx([-39.14355, 0.13280, 0], abs=1e-5)


def test_the_normal_is_square_to_the_relative_speed_on_skew_axes():
    rng = np.random.default_rng(1)
    points, normals = rng.normal(size=(2, 200, 3))
    axis, origin, ratio = np.array([0.6, 0.48, 0.64]), np.array([3.0, -1, 2]), 0.7
    cut, angles = envelope(points, normals, axis, origin, ratio)
    cuts = ~np.isnan(angles)
    assert 100 < cuts.sum() < 200
    for point, normal, angle, found in zip(points[cuts], normals[cuts], angles[cuts], cut[cuts], strict=True):
        point, normal = transform(rotation(angle), point), transform(rotation(angle), normal)
        assert normal @ (np.cross([0, 0, 1], point) - ratio * np.cross(axis, point - origin)) == approx(0, abs=1e-9)
        assert transform(rotation(ratio * angle, axis), found) + origin == approx(point)


def test_the_other_root_is_taken_on_request():
    tool = (21, 0, 0), (0.5, 0.75**0.5, 0), (0, 0, 1), (60, 0, 0), -0.5
    assert np.degrees(envelope(*tool, near=1)[1]) == approx(60 - 5.41247, abs=1e-5)


def test_deepest_tells_two_nearly_equal_peaks_apart():
    lead = np.array([-1e-6, 1e-6])

    def reach(at):
        return np.maximum(-((at + 0.31) ** 2), lead - 40 * (at - 0.73) ** 2)

    value, where = maximize(reach, np.full(2, -1.0), np.ones(2))
    assert value == approx([0, 1e-6], abs=1e-9)
    assert where == approx([-0.31, 0.73], abs=1e-4)


def test_deepest_finds_a_peak_at_the_end():
    assert maximize(lambda at: at, np.array(0.0), np.array(2.0)) == approx((2, 2))
