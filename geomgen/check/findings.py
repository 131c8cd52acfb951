"""What was measured on a pair, and how that is reported."""

from collections.abc import Iterator
from dataclasses import dataclass
from math import ceil, inf

import numpy as np

from geomgen.check import PROMISED_BOUND, Criteria, Pair, severity
from geomgen.check.bodies import Placed
from geomgen.check.neighbors import shared_angles
from geomgen.geometry.numbers import Array
from geomgen.geometry.pose import transform


@dataclass(frozen=True)
class Finding:
    """The measurement of one pair. Lengths are in mm, volumes in mm³, and the input angle in radians.

    Its point is in the frame of the first body, so it serves every pair of the same bodies in the same relative
    position.
    """

    angle: float
    distance: float
    """The gap, or minus the depth."""
    point: Array
    proved: float = -inf
    """A gap that the pair is proved to keep, or minus a depth that it is proved not to exceed."""
    error: float = 0.0
    """The amount by which the exact faces in their exact motion can be worse than what was proved."""
    volume: float = 0.0
    volume_error: float = 0.0
    note: str = ""
    failure: str = ""
    """Why the pair could not be measured, or "" if it was."""


def as_pair(a: Placed, b: Placed, found: Finding, criteria: Criteria) -> Pair:
    """Return a finding as the user gets it, in the frame of the assembly."""
    verdict = criteria.verdict(found.distance)
    distance = float(found.distance)
    note = found.note
    if found.failure:
        verdict = "collision"
        distance = 0.0
        note = f"not checked: {found.failure}"
    elif verdict != "collision" and distance < criteria.min_gap:
        verdict = "collision"
        note = f"nearer than the clearance of {criteria.clearance:g}"
    pair = Pair(
        a=a.name,
        b=b.name,
        verdict=verdict,
        gap=round(max(distance, 0.0), 6) + 0.0,  # Adding 0.0 turns -0.0 into 0.0.
        depth=round(max(-distance, 0.0), 6) + 0.0,
        volume=float(f"{found.volume:.6g}"),
        point=(transform(a.pose(found.angle), found.point).round(6) + 0.0).tolist(),
        input_angle=None,
    )
    if a.name == b.name:  # The bodies of one part are told apart only against each other.
        pair["a"], pair["b"] = a.body_name, b.body_name
    if shared_angles(a, b) is not None:
        pair["input_angle"] = round(float(np.degrees(found.angle)), 6)
        max_depth = (a.body.size + b.body.size) / 2
        pair["bound"] = max(ceil(1e4 * min(found.error - found.proved, max_depth)) / 1e4, pair["depth"])
    if found.failure:
        pair["unchecked"] = True
    notes = [note] if note else []
    for placed in (a, b):
        if not placed.body.closed:
            notes.append(f"{placed.name} is not closed: tested by its surface")
    if notes:
        pair["note"] = "; ".join(notes)
    return pair


def merged(first: Pair, second: Pair) -> Pair:
    """Return one pair for two bodies of the same part against the same neighbor."""
    worse = min(first, second, key=severity).copy()
    worse["volume"] = float(f"{first['volume'] + second['volume']:.6g}")
    if "bound" in worse:
        worse["bound"] = max(first["bound"], second["bound"])
    for pair in (first, second):
        if pair.get("unchecked"):  # Otherwise, accepting the other body's collision would pass this one unseen.
            worse["unchecked"], worse["note"] = True, pair["note"]
    return worse


def warnings_about(pair: Pair, found: Finding, criteria: Criteria) -> Iterator[str]:
    """Yield a warning if a pair passes, but is proved less closely than the manual promises."""
    names = f"{pair['a']} and {pair['b']}"
    bound = pair.get("bound", -found.proved)
    if pair["verdict"] == "collision":
        return
    if bound > PROMISED_BOUND * criteria.tolerance:
        yield f"{names} could not be proved closely: an overlap up to {bound:.3g} mm deep can have been missed."
    elif pair["verdict"] == "clear" and found.proved < criteria.tolerance / 2:
        yield f"{names} are clear where they were measured, but a touch elsewhere could not be ruled out."
    elif found.proved < criteria.min_gap - criteria.tolerance:
        yield f"{names} are proved to keep a gap of {max(found.proved, 0):.3g} mm only, and not the whole clearance."
