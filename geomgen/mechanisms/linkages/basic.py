"""The chains of the four-bar and the slider-crank, from their lengths."""

from typing import Any

from geomgen.errors import SpecError
from geomgen.mechanisms.linkages.chain import CRANK, FRAME, Chain, Group, Guide, Point, middle_joint
from geomgen.mechanisms.linkages.keys import LayerKeys, Rod
from geomgen.mechanisms.linkages.sizing import Tables
from geomgen.model.advice import value_of
from geomgen.model.spec import Table


def four_bar_chain(pivots: tuple[complex, complex], crank: float, coupler: float, rocker: float, branch: int) -> Chain:
    keys = "coupler.length", "rocker.length"
    group = Group("RRR", ("B", "D"), ("coupler", "rocker"), "C", (coupler, rocker), branch, keys)
    points = {"A": Point(FRAME, pivots[0]), "B": Point(CRANK, crank), "D": Point(FRAME, pivots[1])}
    return chain_of(points, {}, [group], "rocker")


def slider_crank_chain(crank: float, rod: float, offset: float, branch: int) -> Chain:
    group = Group("RRP", ("B", "guide"), ("rod", "slider"), "C", (rod,), branch, ("rod.length",))
    points = {"A": Point(FRAME, 0), "B": Point(CRANK, crank)}
    return chain_of(points, {"guide": Guide(FRAME, 1j * offset, 1)}, [group], "slider")


def chain_of(points: dict[str, Any], guides: dict[str, Any], groups: list[Group], output: str) -> Chain:
    """With the crank on A, and the groups' own joints added."""
    for group in groups:
        middle = middle_joint(group)
        (points if isinstance(middle, Point) else guides)[group.joint] = middle
    return Chain(points, guides, "A", groups, output)


def traced(link: str, keys: Rod) -> dict[str, Point]:
    return {"P": Point(link, complex(*keys.point))} if keys.point else {}


def tables_of(spec: Table) -> Tables:
    return {link: (link, keys) for link, keys in spec if isinstance(keys, LayerKeys)}


def lengths_of(spec: Table, examples: dict[str, float], instead: str) -> list[float]:
    """Those of some links, all of which must be given."""
    for link, example in examples.items():
        if getattr(spec, link).length is None:
            raise SpecError(
                f"is missing. Give it in mm, such as {example}; or, for all lengths, {instead}.", f"{link}.length"
            )
    return [getattr(spec, link).length for link in examples]


def leave_out(spec: Table, keys: str, reason: str) -> None:
    """Refuse any of some keys, which may be dotted, that has a value."""
    for key in keys.split():
        if (value := value_of(spec, key)) is not None:
            raise SpecError(f"{reason}; leave it out.", key, value)
