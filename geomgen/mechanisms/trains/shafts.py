"""The shafts of a train: how far each reaches past the other stages, and its part. Lengths are in mm."""

from collections.abc import Sequence
from dataclasses import dataclass

from geomgen.elements.shafts import make_keyseat
from geomgen.geometry.contour import polyline
from geomgen.geometry.pose import translation
from geomgen.geometry.shape import BLUED, Boolean, Shape, revolve
from geomgen.mechanisms.trains.layout import Level, ShaftLayout, TrainLayout
from geomgen.mechanisms.trains.placement import Footprint
from geomgen.model.features import Feature, Journal, Keyseat, Keyway
from geomgen.model.part import Part

OVERHANG = 0.4
"""How far a shaft stands out from its last level, as a fraction of the gap between levels."""


@dataclass(frozen=True, eq=False)
class FinishedShaft:
    """A shaft whose length is settled."""

    part: Part
    """It stands on z = 0. It has the feature `journal`, and above any step `second_journal`."""
    bottom: float
    """The height of its lower end in the train."""
    length: float
    obstacles: Sequence[Footprint]
    """What keeps it from running through the whole train."""


def finish_shaft(name: str, shaft: ShaftLayout, layout: TrainLayout) -> FinishedShaft:
    """Return a shaft that is as long as it can be. It takes its room in the layout, which later shafts must clear."""
    lowest, obstacles_below = _extend(name, shaft, layout.levels, min(shaft.gears), -1)
    highest, obstacles_above = _extend(name, shaft, layout.levels, max(shaft.gears), 1)
    bottom = layout.levels[lowest].bottom - OVERHANG * layout.gap
    length = layout.levels[highest].top + OVERHANG * layout.gap - bottom
    return FinishedShaft(_make_part(shaft, layout, bottom, length), bottom, length, obstacles_below + obstacles_above)


def journal_in(shaft: ShaftLayout, level: int) -> str:
    """Return the name of the shaft's feature in a level."""
    return "journal" if shaft.diameter(level) == shaft.diameter(0) else "second_journal"


def _extend(name: str, shaft: ShaftLayout, levels: Sequence[Level], end: int, step: int) -> tuple[int, list[Footprint]]:
    """Return the last level that a shaft reaches, down or up from a level, and any obstacle that stops it there."""
    while 0 <= end + step < len(levels):
        footprint = Footprint(name, shaft.center, shaft.diameter(end + step) / 2)
        others = levels[end + step].footprints
        for other in others:
            if not other.clears(footprint):
                return end, [other]
        others.append(footprint)
        end += step
    return end, []


def _make_part(shaft: ShaftLayout, layout: TrainLayout, bottom: float, length: float) -> Part:
    lower = shaft.diameter(min(shaft.gears))
    upper = shaft.diameter(max(shaft.gears))
    features: list[Feature]
    if lower == upper:
        profile = [complex(lower / 2, 0), complex(lower / 2, length)]
        features = [Journal(name="journal", diameter=lower, length=length)]
    else:
        step = layout.levels[min(shaft.gears)].top + layout.gap / 2 - bottom
        profile = [
            complex(lower / 2, 0),
            complex(lower / 2, step),
            complex(upper / 2, step),
            complex(upper / 2, length),
        ]
        features = [
            Journal(name="journal", diameter=lower, length=step),
            Journal(name="second_journal", frame=translation(z=step), diameter=upper, length=length - step),
        ]
    cuts: list[Boolean] = []
    for level, gear in shaft.gears.items():
        for keyway in gear.part.features_of(Keyway):
            name = "second_keyseat" if cuts else "keyseat"
            cut, keyseat = _keyseat_under(name, keyway, layout.levels[level].height_of(gear) - bottom)
            cuts.append(cut)
            features.append(keyseat)
    return Part(Shape(revolve(polyline(*profile)), color=BLUED, cuts=cuts), features)


def _keyseat_under(name: str, keyway: Keyway, height: float) -> tuple[Boolean, Keyseat]:
    """Return a keyseat as long as a gear's keyway, or a little longer than its own two round ends."""
    middle = height + keyway.length / 2
    length = max(keyway.length, 1.1 * keyway.width)
    return make_keyseat(name, keyway.diameter, keyway.width, (middle - length / 2, middle + length / 2))
