"""Overlaps that are known and meant, such as threads and press fits. They are taken from an earlier result."""

import json
from collections.abc import Mapping
from math import isfinite
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

from geomgen.check import PROMISED_BOUND, VOLUME_ACCURACY, Check, Pair, is_unchecked, overall
from geomgen.errors import SpecError
from geomgen.reading.files import content_of

_MAX_VOLUME_GROWTH = 1 + 2 * VOLUME_ACCURACY
"""The factor by which a known overlap may grow at the same depth. It covers the error of two measurements."""


class KnownOverlap(NamedTuple):
    """The size of an overlap in an earlier check."""

    distance: float
    """The gap, or minus the depth, in mm."""
    volume: float
    """The shared volume, in mm³."""


def read_accepted(source: str | PathLike[str] | Mapping[str, Any]) -> dict[frozenset[str], KnownOverlap]:
    """Return the collisions of an earlier check, or of a build's report, by the names of their pairs."""
    with SpecError.naming("accept" if isinstance(source, Mapping) else str(source)):
        try:
            if isinstance(source, Mapping):
                return _collisions(source)
            return _collisions(json.loads(content_of(Path(source))))
        except SpecError:
            raise
        except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
            problem = "is not the result of a check. Write one with `geomgen check FILE --json > known.json`."
            raise SpecError(problem, code="not_a_check_result") from None


def _collisions(result: Mapping[str, Any]) -> dict[frozenset[str], KnownOverlap]:
    known = {}
    for pair in result.get("check", result)["pairs"]:
        if pair["verdict"] == "collision" and not is_unchecked(pair):
            overlap = KnownOverlap(float(pair["gap"] - pair["depth"]), float(pair["volume"]))
            if not (isfinite(overlap.distance) and isfinite(overlap.volume)):
                raise ValueError("a figure is not finite")
            known[frozenset((pair["a"], pair["b"]))] = overlap
    return known


def accepting(check: Check, known: Mapping[frozenset[str], KnownOverlap], tolerance: float) -> Check:
    """Return a check in which each collision that is no worse than the known one of its pair is marked as accepted.

    Any other collision gets a note that says what is worse. The tolerance is in mm.
    """
    pairs = [pair.copy() for pair in check["pairs"]]
    warnings = list(check.get("warnings", []))
    for pair in pairs:
        if not known or pair["verdict"] != "collision" or is_unchecked(pair):
            continue
        worse = _what_is_worse(pair, known.get(frozenset((pair["a"], pair["b"]))), tolerance)
        pair["note"] = "; ".join(filter(None, [worse or "accepted", pair.get("note")]))
        if worse:
            continue
        pair["accepted"] = True
        if pair.get("bound", 0) > pair["depth"] + PROMISED_BOUND * tolerance:
            names = f"{pair['a']} and {pair['b']}"
            warnings.append(
                f"{names} are accepted, but an overlap up to {pair['bound']:.3g} mm deep can have been missed."
            )
    return overall(pairs, warnings)


def _what_is_worse(pair: Pair, before: KnownOverlap | None, tolerance: float) -> str | None:
    if before is None:
        return "new"
    if pair["gap"] - pair["depth"] < before.distance - tolerance:
        if before.distance > 0:
            return f"worse than the accepted gap of {before.distance:.3f}"
        return f"worse than the accepted depth of {-before.distance:.3f}"
    # A second, shallower overlap of the same two parts shows only in the volume.
    growth = _MAX_VOLUME_GROWTH
    if before.distance < 0:
        growth *= max(pair["depth"] / -before.distance, 1) ** 3
    if before.volume and pair["volume"] > growth * before.volume:
        return f"larger than the accepted {before.volume:.4g} mm³"
    return None
