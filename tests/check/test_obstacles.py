"""A narrow obstacle in the path of a moving part is found, and one just outside that path is passed."""

import pytest

import geomgen
from geomgen.check import Criteria
from geomgen.check.bodies import standing
from geomgen.check.engine import check_placed
from geomgen.reading.parts import Source, read_parts
from tests.support.cases import seeds
from tests.support.known_pairs import TOLERANCE
from tests.support.obstacles import draw, guard, moving_part


def check_of(planted):
    """Check the pair as `check_assembly` does, but with a mesh of the moving part that is kept between the draws."""
    ((member,),), warnings, unread = read_parts([Source("obstacle", planted.obstacle)], 1.0, TOLERANCE, lambda _: None)
    placed = [moving_part(planted.template, planted.part), standing("obstacle", *member.solids[0])]
    return check_placed(placed, Criteria(TOLERANCE), warnings=[*warnings, *unread])


@pytest.mark.parametrize("seed", seeds(6, 300))
def test_an_obstacle_collides_only_if_it_is_in_the_path(seed):
    planted = draw(seed)
    check = check_of(planted)
    case = f"seed {seed} ({planted}): {check}"
    assert len(check["pairs"]) == 1, case
    (pair,) = check["pairs"]
    if planted.depth:
        assert pair["verdict"] == "collision", case
        assert pair["depth"] >= planted.depth - TOLERANCE, case
    else:
        assert pair["verdict"] in (["clear"] if planted.gap > 1.5 * TOLERANCE else ["clear", "contact"]), case
        assert pair["bound"] <= 0.1, case
    assert "warnings" not in check, case


def test_a_long_crank_strikes_one_thin_finger_of_a_guard_that_it_clears_all_round():
    keys = {"kind": "slider_crank", "crank": {"length": 500}, "rod": {"length": 1500}, "pin_diameter": 4, "offset": 0}
    check = geomgen.check_assembly(geomgen.build(keys), {"guard": guard()})
    (pair,) = (pair for pair in check["pairs"] if {pair["a"], pair["b"]} == {"crank", "guard"})
    assert (pair["verdict"], pair.get("note")) == ("collision", None), pair
    assert pair["depth"] == pytest.approx(1.1, abs=0.02), pair
    assert pair["input_angle"] == pytest.approx(201.3, abs=0.2), pair
