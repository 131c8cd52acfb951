"""The check for interference and clearance, at rest and in motion. This module holds its results and its criteria."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Literal, NotRequired, TypedDict

Verdict = Literal["clear", "contact", "collision"]
_BY_SEVERITY = ("collision", "contact", "clear")

TOLERANCE = 0.01
"""The default for the gap or depth, in mm, up to which two parts are in contact."""
VOLUME_ACCURACY = 0.02
"""The error that a shared volume may have, as a fraction of that volume."""
WORKER_MODULES = ["geomgen.check.mechanism", "geomgen.check.motion"]
"""The modules that the workers can import while the caller is still busy."""
PROMISED_BOUND = 10
"""A pair in motion gets a warning if its bound exceeds this many tolerances."""

_STORED_UNCHECKED_NOTE = "not checked: "
"""Results that were saved before `Pair` had the field `unchecked` mark such a pair only by this start of its note."""


@dataclass(frozen=True)
class Criteria:
    """What the parts must satisfy to pass."""

    tolerance: float = TOLERANCE
    """The gap or depth, in mm, up to which two parts are in contact."""
    clearance: float = 0.0
    """The gap, in mm, that every pair must keep."""
    ignored: Callable[[str, str], bool] = lambda a, b: False
    """Tells from the names of two bodies whether their pair is left out."""
    continuous: bool = True
    """Whether the motion is also known between its listed angles."""

    @property
    def min_gap(self) -> float:
        """The smallest measured gap that passes, in mm. It allows for an exact clearance that measures a bit short."""
        if not self.clearance:
            return float("-inf")
        return self.clearance - self.tolerance / 10

    def verdict(self, distance: float) -> Verdict:
        """Judge a gap, or a depth as a negative distance, in mm. The clearance is not considered."""
        if round(abs(distance), 6) <= self.tolerance:
            return "contact"
        return "clear" if distance > 0 else "collision"


class Pair(TypedDict):
    """The result for two parts, at the input angle where they are closest or overlap most. It is a plain dict."""

    a: str
    """The name of the first part."""
    b: str
    """The name of the second part."""
    verdict: Verdict
    """One of "clear", "contact" and "collision"."""
    gap: float
    """The smallest distance between the parts, in mm. It is 0 if they overlap."""
    depth: float
    """The depth of the overlap in mm: how far the deepest shared point lies under one surface plus under the other."""
    volume: float
    """The volume that colliding parts share, in mm³. It is 0 for any other verdict."""
    point: list[float]
    """The x, y and z, in mm, of the smallest gap or of a point inside the overlap."""
    input_angle: float | None
    """The input angle in degrees to which these figures belong, or None if both parts stand still."""
    bound: NotRequired[float]
    """Only in motion. No overlap deeper than this, in mm, can have been missed."""
    accepted: NotRequired[bool]
    """True for a known collision, which does not fail the check."""
    unchecked: NotRequired[bool]
    """True if the pair could not be measured. It then counts as a collision, and can never be accepted."""
    note: NotRequired[str]
    """For people: what the figures alone do not say, such as why the pair could not be measured."""


class Check(TypedDict):
    """The result of a check of an assembly. It is a plain dict, the same as `check` in report.json."""

    verdict: Verdict
    """That of the worst pair: "clear", "contact" or "collision"."""
    pairs: list[Pair]
    """All pairs that come near each other, the worst first."""
    warnings: NotRequired[list[str]]
    """What limits the verdict, such as a part that is not closed."""


def is_unchecked(pair: Pair) -> bool:
    """Return whether a pair, from this check or from a saved one, could not be measured."""
    return pair.get("unchecked", False) or pair.get("note", "").startswith(_STORED_UNCHECKED_NOTE)


def fails(pair: Pair) -> bool:
    """Return whether a pair makes the check fail."""
    return pair["verdict"] == "collision" and not pair.get("accepted")


def severity(pair: Pair) -> tuple[bool, int, float, float]:
    """Return the key that sorts the worst pair first."""
    return not fails(pair), _BY_SEVERITY.index(pair["verdict"]), -pair["depth"], pair["gap"]


def overall(pairs: Iterable[Pair], warnings: Iterable[str] = ()) -> Check:
    """Return the result of a check, with the verdict of its worst pair. An accepted collision counts as contact."""
    ranked = sorted(pairs, key=severity)
    check: Check = {"verdict": "clear", "pairs": ranked}
    if ranked:
        check["verdict"] = "contact" if ranked[0].get("accepted") else ranked[0]["verdict"]
    unique_warnings = list(dict.fromkeys(warnings))
    if unique_warnings:
        check["warnings"] = unique_warnings
    return check
