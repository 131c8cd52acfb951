"""Fits of any size, anywhere, in any unit, against their closed forms."""

import numpy as np
import pytest
from cadquery import Location, Matrix

import geomgen
from geomgen import check_assembly
from geomgen.geometry.pose import rotation
from geomgen.solids.topology import location
from tests.support.fits import FITS, assembly, edges, placing, write_step

GAPS = {"contact": (0, 0, 0.008, -0.008), "clear": (0.012, 0.02, 0.035), "collision": (-0.012, -0.02, -0.035)}
UNITS = {"MM": b".MILLI.,.METRE.", "INCH": b"'INCH'", "M": b"SI_UNIT($,.METRE.)"}


def assert_closed_form(fit, verdict, seed, folder):
    rng = np.random.default_rng([FITS.index(fit), [*GAPS].index(verdict), seed])
    size = float(rng.choice([1, 1000, 10 ** rng.uniform(0, 3), 10 ** rng.uniform(0, 3)]))
    gap, unit = float(rng.choice(GAPS[verdict])), [*UNITS][(FITS.index(fit) + [*GAPS].index(verdict) + seed) % 3]
    if fit is edges and verdict == "collision":
        gap *= 2**0.5
    first, second, volume = fit(size, gap, rng)
    place = placing(rng, 10 ** rng.uniform(0, 5))
    # Half of the time the distance from the origin is in the solids' own coordinates.
    if rng.random() < 0.5:
        first, second, place = (*(one.transformShape(matrix(place)) for one in (first, second)), None)
    path = write_step(assembly(place, first=first, second=second), folder / "fit.step", unit)
    assert UNITS[unit] in path.read_bytes()
    check = check_assembly(path)
    (pair,) = check["pairs"]
    case = f"size {size:g}, gap {gap}, {unit}: {check}"
    assert (pair["verdict"], pair.get("note"), check.get("warnings")) == (verdict, None, None), case
    # An edge that crosses a right-angled one is nearer to that one's faces than to the edge itself.
    measured = gap / 2**0.5 if fit is edges and gap < 0 else gap
    assert pair["gap"] - pair["depth"] == pytest.approx(measured, abs=5e-4), case
    if verdict == "collision" and volume:
        assert pair["volume"] == pytest.approx(volume, rel=0.02), case


def matrix(place):
    return Matrix(place.wrapped.Transformation())


@pytest.mark.parametrize("verdict", GAPS)
@pytest.mark.parametrize("fit", FITS)
def test_a_fit_gets_the_verdict_of_its_closed_form(fit, verdict, tmp_path):
    assert_closed_form(fit, verdict, 0, tmp_path)


@pytest.mark.exhaustive
@pytest.mark.parametrize("seed", range(1, 7))
@pytest.mark.parametrize("verdict", GAPS)
@pytest.mark.parametrize("fit", FITS)
def test_many_more_fits(fit, verdict, seed, tmp_path):
    assert_closed_form(fit, verdict, seed, tmp_path)


@pytest.mark.parametrize(
    ("squeeze", "verdict"),
    [(0, "contact"), pytest.param(0.014, "collision", marks=pytest.mark.exhaustive)],
)
def test_helical_flanks_without_backlash(squeeze, verdict):
    """A turn of the pinion presses the flanks together by its arc on the base circle, taken normal to the helix."""
    keys = {"module": 3, "helix_angle": 20, "face_width": 10, "backlash": 0, "pinion": {"teeth": 18}}
    design = geomgen.build({"kind": "gear_pair", "wheel": {"teeth": 20}} | keys)
    arm = 3 * 18 / 2 * np.cos(np.radians(20))  # the base radius times the cosine of the base helix angle
    pinion, wheel = (one.poses(np.array([0.1]))[0] for one in design._model.mechanism.instances)
    places = {"pinion": pinion @ rotation(squeeze / arm), "wheel": wheel}
    solids = {name: design.solid(name).moved(Location(location(pose))) for name, pose in places.items()}
    (pair,) = check_assembly(solids)["pairs"]
    assert (pair["verdict"], pair["depth"] - pair["gap"]) == (verdict, pytest.approx(squeeze, abs=0.002))
