"""What was measured on a pair, and how that is reported."""

from collections.abc import Iterator
from dataclasses import dataclass
from math import ceil, inf

import numpy as np

from geomgen.check import NOT_CHECKED, PROMISED_BOUND, Demands, Pair, severity
from geomgen.check.bodies import Placed
from geomgen.check.neighbors import shared_angles
from geomgen.geometry.numbers import Array
from geomgen.geometry.pose import transform


@dataclass(frozen=True)
class Finding:
    """It is in the frame of the first body, so that it serves every pair that stands alike."""

    angle: float
    distance: float
    """The gap, or minus the depth."""
    point: Array
    proved: float = -inf
    """A gap that the pair is proved to keep, or minus a depth that it is proved not to exceed."""
    error: float = 0.0
    """By how much the true faces and their true motion can be worse than what was proved."""
    volume: float = 0.0
    volume_error: float = 0.0
    note: str = ""
    failure: str = ""
    """Why the pair has no verdict that can be trusted."""


def as_pair(a: Placed, b: Placed, found: Finding, demands: Demands) -> Pair:
    """The bodies of one part have names of their own against each other only."""
    verdict, distance, note = demands.verdict(found.distance), found.distance, found.note
    if found.failure:
        verdict, distance, note = "collision", 0.0, NOT_CHECKED + found.failure
    elif verdict != "collision" and distance < demands.least_gap:
        verdict, note = "collision", f"nearer than the clearance of {demands.clearance:g}"
    moves = shared_angles(a, b) is not None
    pair = Pair(
        a=a.body_name if a.name == b.name else a.name,
        b=b.body_name if a.name == b.name else b.name,
        verdict=verdict,
        gap=round(max(float(distance), 0.0), 6) + 0.0,
        depth=round(max(-float(distance), 0.0), 6) + 0.0,
        volume=float(f"{found.volume:.6g}"),
        point=(transform(a.pose(found.angle), found.point).round(6) + 0.0).tolist(),
        input_angle=round(float(np.degrees(found.angle)), 6) if moves else None,
    )
    if moves:
        most = (a.body.size + b.body.size) / 2
        pair["bound"] = max(ceil(1e4 * min(found.error - found.proved, most)) / 1e4, pair["depth"])
    open_ones = [f"{one.name} is not closed: tested by its surface" for one in (a, b) if not one.body.closed]
    if note := "; ".join(filter(None, [note, *open_ones])):
        pair["note"] = note
    return pair


def merged(one: Pair, other: Pair) -> Pair:
    """Join the findings of two bodies of one part against the same neighbor."""
    worse = min(one, other, key=severity).copy()
    worse["volume"] = float(f"{one['volume'] + other['volume']:.6g}")
    if "bound" in worse:
        worse["bound"] = max(one["bound"], other["bound"])
    return worse


def doubts_about(pair: Pair, found: Finding, demands: Demands) -> Iterator[str]:
    """Say where a pair that passes is proved less closely than promised."""
    names, bound = f"{pair['a']} and {pair['b']}", pair.get("bound", -found.proved)
    if pair["verdict"] == "collision":
        return
    if bound > PROMISED_BOUND * demands.tolerance:
        yield f"{names} could not be proved closely: an overlap up to {bound:.3g} mm deep can have been missed."
    elif pair["verdict"] == "clear" and found.proved < demands.tolerance / 2:
        yield f"{names} are clear where they were measured, but a touch elsewhere could not be ruled out."
    elif found.proved < demands.least_gap - demands.tolerance:
        yield f"{names} are proved to keep a gap of {max(found.proved, 0):.3g} mm only, and not the whole clearance."
