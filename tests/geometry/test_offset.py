"""The arc offset, against shapely's buffer of a fine polygon."""

import numpy as np
import pytest
import shapely

import geomgen
from geomgen.geometry.arcs import Arcs, contour_arcs
from geomgen.geometry.contour import Loop, arc, disc, hole, polyline
from geomgen.geometry.offset import corners, distances, flattened, offset
from geomgen.mechanisms import calculate

SAG = 2e-5


def xy(points):
    return np.c_[points.real, points.imag]


def backward(chain):
    return Arcs(chain.points[::-1], -chain.turns[::-1])


def assert_like_buffer(chain, distance):
    """Every point of the paths is at the distance, and they have all of the buffer's boundary."""
    ring = shapely.LinearRing(xy(flattened(chain, SAG)))
    grown = shapely.Polygon(ring).buffer(distance if ring.is_ccw else -distance, quad_segs=128)
    paths = [flattened(path, SAG, 0.2) for path in offset(chain, distance)]
    # The buffer first smooths its input by 1% of the distance, in the hollows that it cannot enter.
    slack = 0.01 * distance
    if not paths:
        assert grown.buffer(-slack).is_empty
        return

    def gaps(points, lines):
        segments = np.concatenate([np.stack([xy(line[:-1]), xy(line[1:])], 1) for line in lines])
        tree = shapely.STRtree(shapely.linestrings(segments))
        points = shapely.points(points[:: len(points) // 1500 + 1])
        return tree.query_nearest(points, return_distance=True, all_matches=False)[1]

    assert abs(gaps(xy(np.concatenate(paths)), [flattened(chain, SAG)]) - distance).max() < 2e-4
    large = [ring for part in shapely.get_parts(grown) for ring in shapely.get_rings(part) if ring.length > 20 * slack]
    if large:
        assert gaps(shapely.get_coordinates(large), paths).max() < 5 * slack


def star(rng):
    """A closed chain of lines and arcs with corners of both kinds."""
    while True:
        count = rng.integers(3, 14)
        points = rng.uniform(2, 10, count) * np.exp(1j * np.sort(rng.uniform(0, 2 * np.pi, count)))
        chain = Arcs(np.append(points, points[0]), rng.uniform(-2, 2, count) * (rng.random(count) < 0.6))
        if abs(corners(chain)).max() < 3.1 and shapely.LinearRing(xy(flattened(chain, SAG))).is_simple:
            return chain


def on_grid(rng):
    """Squares joined, so that sides lie in line and slots are exactly as wide as some distances ask."""
    cells = shapely.union_all([shapely.box(x, y, x + 2, y + 2) for x, y in rng.integers(0, 7, (12, 2))])
    points = np.array(max(shapely.get_parts(cells), key=shapely.area).exterior.coords) @ [1, 1j]
    return Arcs(points, np.zeros(len(points) - 1))


def wavy(rng):
    lobes, height = rng.integers(2, 12), rng.uniform(0.3, 3)
    return contour_arcs(Loop([lambda t: (10 + height * np.cos(2 * np.pi * lobes * t)) * np.exp(2j * np.pi * t)]), 1e-3)


def gear(rng):
    keys = {"teeth": int(rng.integers(7, 20)), "root_radius": rng.choice([0, 0.1, 0.38])}
    (section,) = calculate(geomgen.Gear(module=2, face_width=5, **keys)).shapes["gear"].sections
    return contour_arcs(section.contours[0], 1e-3)


@pytest.mark.parametrize("shape", [star, on_grid, wavy, gear])
@pytest.mark.parametrize("seed", [*range(4), *(pytest.param(n, marks=pytest.mark.exhaustive) for n in range(4, 40))])
def test_the_paths_are_the_buffers_boundary(shape, seed):
    rng = np.random.default_rng(seed)
    chain = shape(rng)
    distance = rng.choice([0.25, 0.5, 0.75, 1, 1.5]) if shape is on_grid else 10 ** rng.uniform(-1.3, 0.6)
    assert_like_buffer(chain, distance)
    assert_like_buffer(backward(chain), distance)


def test_circles_stay_circles_until_a_hole_closes():
    assert offset(contour_arcs(disc(5, 2j), 1e-3), 1)[0].circle() == pytest.approx((2j, 6))
    assert offset(contour_arcs(hole(5, 2j), 1e-3), 1)[0].circle() == pytest.approx((2j, 4))
    for distance in (5, 5.001, 7, 10, 30):
        assert offset(contour_arcs(hole(5), 1e-3), distance) == []


def test_a_slot_takes_what_is_narrower_and_no_more():
    ends = [arc(10, 2, np.pi / 2, -np.pi / 2), arc(0, 2, -np.pi / 2, -3 * np.pi / 2)]
    slot = contour_arcs(Loop([*polyline(2j, 10 + 2j), ends[0], *polyline(10 - 2j, -2j), ends[1]]), 1e-3)
    (path,) = offset(slot, 1.999)
    assert path.lengths.sum() == pytest.approx(20 + 0.002 * np.pi)
    assert offset(slot, 2.001) == []


def test_distances_to_lines_and_arcs():
    half_disc = Arcs(np.array([1, -1, 1], complex), np.array([np.pi, 0]))
    assert distances(half_disc, np.array([3j, -0.5j, 4 - 4j, 0.9j, 50]), 9) == pytest.approx([2, 0.5, 5, 0.1, 9])
