"""The metal under teeth of any form: a disc with its bore, hub and holes, or a ring."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from math import inf, pi
from typing import Any

from geomgen.elements.hubs import MIN_WALL, Hub, keyway_size, largest_bore, make_hub, make_rim
from geomgen.elements.pins import stock_size
from geomgen.errors import InfeasibleGeometry, SpecError
from geomgen.geometry.contour import Contour
from geomgen.geometry.shape import Section, Shape, Wall
from geomgen.mechanisms.gears.cutting import Cut
from geomgen.mechanisms.gears.specs import Gear, Rack
from geomgen.mechanisms.gears.walls import Face
from geomgen.model.legacy import at_least_text, at_most_text
from geomgen.model.spec import MAX_LENGTH, Table
from geomgen.problems import round_up
from geomgen.standards.keys import MIN_KEYED_DIAMETER

# ISO 6336-3: below these a rim weakens the teeth.
EXTERNAL_RIM = 1.2
"""In tooth depths."""
INTERNAL_RIM = 3.5
"""In modules."""
MOST_TURNS = 10
"""Of a tooth round its gear."""
SMALLEST_BORED_ROOT = 4 * MIN_WALL
"""A radius."""


@dataclass
class Finished:
    face: Face
    part: Shape = field(init=False)
    keys: dict[str, Any]
    results: dict[str, Any] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    """Each reads on from the part's name."""

    def keys_of(self, table: type[Table], but: str = "") -> dict[str, Any]:
        return {key: value for key, value in self.keys.items() if key in table.model_fields and key != but}


def add_body(spec: Gear, root: float, tip: float, teeth: tuple[Wall, Contour], made: Finished) -> None:
    """Make the part from teeth of any form, between two radii."""
    rack = made.face.rack
    limit_size(spec, 2 * max(tip, root) + 10 * rack.module)
    turns = made.face.greatest_lean / (pi * rack.transverse_module * spec.teeth)
    if turns > MOST_TURNS:
        advice = f"Use at most {at_most_text(spec.face_width * MOST_TURNS / turns)}."
        raise spec.refuse("face_width", f"winds the teeth over {MOST_TURNS} times round the gear. {advice}")
    held = _ring_body(spec, root, rack.module, made) if spec.internal else solid_body(spec, root, tip, made)
    wall, contour = teeth
    made.part = Shape([wall, *held.walls], [section(spec, [contour, *held.contours])])
    made.keys |= held.keys


def solid_body(spec: Gear, root: float, tip: float, made: Finished) -> Hub:
    sound = root - EXTERNAL_RIM * (tip - root)
    held = make_hub(spec, 0, spec.face_width, root, f"the teeth (root diameter {2 * root:.2f})", sound)
    if held.reach > max(sound, 0):
        largest = largest_bore(spec, sound) if sound > root / 4 and held.reach_key == "bore" else None
        circle = held.keys.get("hole_circle", 0) - 2 * (held.reach - sound)
        if held.reach_key == "hole_circle" and circle > 0:
            cure = f"hole_circle <= {at_most_text(circle)} avoids it."
        else:
            cure = f"bore <= {largest:g} avoids it." if largest else "Cut the teeth on the shaft, or use more teeth."
        made.warnings.append(f"has a thin rim ({root - held.reach:.2f} under the root). {cure}")
    return held


def usual_bore(spec: Gear, root: float, tip: float, wanted: float) -> float:
    """For a gear that needs one: a round figure up to the one wanted, with room for its rim, hub and holes."""
    if root < SMALLEST_BORED_ROOT:
        raise InfeasibleGeometry("leaves no room for a bore")
    room = max(root - EXTERNAL_RIM * (tip - root), root / 4)
    room = min(
        room, root / (3 if spec.holes else 2), 0.35 * (spec.hub_diameter or inf), 0.3 * (spec.hole_circle or inf)
    )
    if keyway_size(spec, room):
        return max(stock_size(min(wanted, 1.55 * room)), MIN_KEYED_DIAMETER)
    return stock_size(min(wanted, 2 * room))


def _ring_body(spec: Gear, root: float, module: float, made: Finished) -> Hub:
    sound = 2 * (root + INTERNAL_RIM * module)
    room = sound + (3 * (spec.hole_diameter or 2 * module) if spec.holes else 0)
    if spec.hole_circle:
        room = max(room, spec.hole_circle + 2 * (spec.hole_diameter or 2 * module))
    outside = spec.outside_diameter or min(round_up(max(room, 2 * root + 10 * MIN_WALL)), MAX_LENGTH)
    if outside < 2 * (root + MIN_WALL):
        problem = (
            f"breaks into the teeth (root diameter {2 * root:.2f}). Use at least {at_least_text(sound + 2 * MIN_WALL)}."
        )
        raise spec.refuse("outside_diameter", problem)
    if outside < sound:
        made.warnings.append(
            f"has a thin rim ({outside / 2 - root:.2f}). outside_diameter >= {at_least_text(sound)} avoids it."
        )
    made.keys["outside_diameter"] = outside
    return make_rim(spec, 0, spec.face_width, root, outside / 2)


def section(spec: Gear | Rack, contours: list[Contour]) -> Section:
    prismatic = spec.trace == "straight" and not (spec.helix_angle or spec.crowning)
    return Section(contours, 0, spec.face_width, prismatic=prismatic)


def limit_sizes(cuts: Iterable[Cut], reach: float = 0) -> None:
    """Judge the largest of some gears first, or a radius that they reach, so that the advice holds for them all."""
    largest = max(cuts, key=lambda cut: max(cut.tooth.tip, cut.tooth.root.height))
    limit_size(largest.spec, 2 * max(largest.tooth.tip, largest.tooth.root.height, reach) + 10 * largest.tooth.module)


def limit_size(spec: Gear | Rack, size: float) -> None:
    if size > MAX_LENGTH:
        key = "module" if spec.module else "diametral_pitch"
        advice = (
            at_most_text(0.99 * spec.module * MAX_LENGTH / size)
            if spec.module
            else at_least_text(1.01 * getattr(spec, key) * size / MAX_LENGTH)
        )
        problem = (
            f"with {spec.teeth} teeth makes a part of {size:.0f} mm, past the limit of {MAX_LENGTH}. Use {advice}."
        )
        raise SpecError(problem, key, getattr(spec, key))
