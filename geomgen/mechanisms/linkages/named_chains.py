"""What the named kinds have in common: their chains from lengths in mm, and the checks on their keys."""

from collections.abc import Mapping

from geomgen.errors import SpecError
from geomgen.mechanisms.linkages.chain import CRANK, FRAME, Chain, Group, Guide, Point, add_middle_joint
from geomgen.mechanisms.linkages.keys import Rod
from geomgen.model.advice import value_of
from geomgen.model.spec import Table
from geomgen.problems import Fix, leave_out

DEFAULT_FRAME_LENGTH = 100.0
"""The default length of the frame, in mm. Angles alone do not say how large a linkage is."""


def four_bar_chain(pivots: tuple[complex, complex], crank: float, coupler: float, rocker: float, branch: int) -> Chain:
    """Return the four-bar ABCD, with the crank on the first pivot and the rocker on the second."""
    keys = ("coupler.length", "rocker.length")
    group = Group("RRR", ("B", "D"), ("coupler", "rocker"), "C", (coupler, rocker), branch, keys)
    points = {"A": Point(FRAME, pivots[0]), "B": Point(CRANK, crank), "D": Point(FRAME, pivots[1])}
    return make_chain(points, {}, [group], "rocker")


def slider_crank_chain(crank: float, rod: float, offset: float, branch: int) -> Chain:
    """Return the slider-crank ABC, with the crank on the origin and the guide along X at y = offset."""
    group = Group("RRP", ("B", "guide"), ("rod", "slider"), "C", (rod,), branch, ("rod.length",))
    points = {"A": Point(FRAME, 0), "B": Point(CRANK, crank)}
    return make_chain(points, {"guide": Guide(FRAME, 1j * offset, 1)}, [group], "slider")


def make_chain(points: dict[str, Point], guides: dict[str, Guide], groups: list[Group], output: str) -> Chain:
    """Return a chain whose crank turns about the point A. The groups' middle joints are added to the dicts."""
    for group in groups:
        add_middle_joint(group, points, guides)
    return Chain(points, guides, "A", groups, output)


def traced_point(link: str, keys: Rod) -> dict[str, Point]:
    """Return the point P of a rod, or nothing if its keys give no point."""
    if not keys.point:
        return {}
    return {"P": Point(link, complex(*keys.point))}


def required_lengths(spec: Table, examples: Mapping[str, float], alternatives: str = "") -> list[float]:
    """Return the lengths of the links named in `examples`. `alternatives` names the keys that could replace them.

    If any is missing, the fix scales the examples to the first length that is given.
    """
    lengths = {link: getattr(spec, link).length for link in examples}
    missing = [link for link in examples if lengths[link] is None]
    if not missing:
        return list(lengths.values())
    scale = next((length / examples[link] for link, length in lengths.items() if length), 1)
    fix = Fix({f"{link}.length": float(f"{examples[link] * scale:.3g}") for link in missing})
    problem = "is missing."
    if alternatives:
        problem += f" Give all lengths, or else {alternatives} in their place."
    raise SpecError(problem, f"{missing[0]}.length", code="missing_key", fixes=[fix])


def refuse_given(spec: Table, keys: str, reason: str, code: str = "conflicting_keys") -> None:
    """Refuse a spec that gives any of some dotted keys, which are separated by spaces. The fix leaves all out."""
    given = [key for key in keys.split() if value_of(spec, key) is not None]
    if given:
        raise SpecError(f"{reason}.", given[0], value_of(spec, given[0]), code=code, fixes=[leave_out(*given)])


def synthesis_key(spec: Table, travel_key: str, *table_keys: str) -> str | None:
    """Return the one key that is given in place of the lengths, or None. Only `travel_key` takes a time ratio."""
    given = [key for key in (travel_key, *table_keys) if spec.given(key)]
    key = given[0] if given else None
    refuse_given(spec, " ".join(given[1:]), f"cannot be given together with {key}")
    if key != travel_key:
        refuse_given(spec, "time_ratio", f"has no effect without `{travel_key}`", code="unused_key")
    return key
