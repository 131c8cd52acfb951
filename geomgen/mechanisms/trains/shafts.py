"""The shafts of a train: how far each can reach past the other stages, and its part."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from math import pi

from geomgen.elements.gears.finishing import FinishedGear
from geomgen.elements.hubs import MIN_WALL
from geomgen.elements.shafts import usual_keyseat_depth
from geomgen.geometry.contour import Loop, arc, line, polyline
from geomgen.geometry.pose import rotation, translation
from geomgen.geometry.shape import BLUED, Boolean, Shape, plate, revolve


@dataclass(frozen=True)
class Outline:
    """What something sweeps as it turns: a disc, or a ring."""

    name: str
    center: complex
    radius: float
    inside: float = 0.0

    def clears(self, other: "Outline") -> bool:
        apart = abs(self.center - other.center)
        within = max(self.inside - other.radius, other.inside - self.radius) - apart
        return max(apart - self.radius - other.radius, within) >= MIN_WALL


@dataclass
class Level:
    """The slice of the train that one stage takes, with all that stands in it."""

    bottom: float
    top: float
    middle: float = 0.0
    """Of the faces of its gears."""
    outlines: list[Outline] = field(default_factory=list)

    def foot(self, gear: FinishedGear) -> float:
        return self.middle - gear.face.width / 2


@dataclass
class Shaft:
    center: complex
    speed: float
    """For unit speed of the input."""
    start: float
    """Its angle when that of the input is 0."""
    torque: float
    """That it passes on, for unit torque of the input."""
    gears: dict[int, FinishedGear] = field(default_factory=dict)
    """By their level."""

    def radius(self, level: int) -> float:
        """That of the bore of the nearest gear."""
        return self.gears[min(self.gears, key=lambda own: abs(own - level))].keys["bore"] / 2


def reach(name: str, shaft: Shaft, levels: Sequence[Level]) -> tuple[range, list[Outline]]:
    """The levels that the shaft runs through, which it then claims, and what stops it short of the others."""
    ends, blocking = [min(shaft.gears), max(shaft.gears)], []
    for side, step in enumerate((-1, 1)):
        while 0 <= (level := ends[side] + step) < len(levels):
            own = Outline(name, shaft.center, shaft.radius(level))
            if hit := [other for other in levels[level].outlines if not other.clears(own)]:
                blocking.append(hit[0])
                break
            levels[level].outlines.append(own)
            ends[side] = level
    return range(ends[0], ends[1] + 1), blocking


def shaft_part(shaft: Shaft, levels: Sequence[Level], through: range, gap: float) -> tuple[Shape, float, float]:
    """The part, which stands on z = 0, and the heights of its two ends in the train."""
    bottom = levels[through[0]].bottom - 0.4 * gap
    top = levels[through[-1]].top + 0.4 * gap
    low, high = min(shaft.gears), max(shaft.gears)
    lower, upper = shaft.radius(low), shaft.radius(high)
    step = [complex(radius, levels[low].top + gap / 2 - bottom) for radius in (lower, upper)] if lower != upper else []
    walls = revolve(polyline(complex(lower), *step, complex(upper, top - bottom)))
    seats = []
    for level, gear in shaft.gears.items():
        if gear.keys.get("keyway"):
            foot = levels[level].foot(gear) - bottom
            length = gear.face.width + gear.keys.get("hub_length", 0)
            seats.append(
                _keyseat(gear.keys["bore"], gear.keys["keyway_width"], gear.keys["keyway_depth"], foot, length)
            )
    return Shape(walls, color=BLUED, cuts=seats), bottom, top


def _keyseat(bore: float, width: float, hub_depth: float, foot: float, length: float) -> Boolean:
    """A slot with round ends on +X, as long as the gear's bore."""
    depth = usual_keyseat_depth(bore, width)
    radius, half = width / 2, max(length - width, width / 10) / 2
    slot = Loop(
        [
            arc(half, radius, -pi / 2, pi / 2),
            line(complex(half, radius), complex(-half, radius)),
            arc(-half, radius, pi / 2, 3 * pi / 2),
            line(complex(-half, -radius), complex(half, -radius)),
        ]
    )
    return Boolean(
        plate([slot], bore / 2 - depth, bore), translation(z=foot + length / 2) @ rotation(pi / 2, (0, 1, 0))
    )
