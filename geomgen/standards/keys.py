"""Parallel keys to DIN 6885-1. All sizes are in mm."""

from dataclasses import dataclass

from geomgen.standards import read_table


@dataclass(frozen=True)
class ParallelKey:
    """One size of key, with the depths of its seat in the shaft and of its keyway in the hub."""

    max_diameter: float
    """The largest shaft that takes this key."""
    width: float
    height: float
    shaft_depth: float
    hub_depth: float


PARALLEL_KEYS = tuple(ParallelKey(*map(float, row.values())) for row in read_table("parallel_keys"))
MIN_KEYED_DIAMETER = 6
MAX_KEYED_DIAMETER = PARALLEL_KEYS[-1].max_diameter


def key_for_shaft(diameter: float) -> ParallelKey | None:
    """Return the standard key for a shaft's diameter, or None outside the standard's range."""
    if not MIN_KEYED_DIAMETER <= diameter <= MAX_KEYED_DIAMETER:
        return None
    return next(key for key in PARALLEL_KEYS if diameter <= key.max_diameter)


def keyseat_depth(width: float) -> float:
    """Return the depth in the shaft for a key of some width.

    The depth belongs to the key and not to the shaft, because the key's height does. A width that is not in the
    standard gets the proportions of the nearest one that is.
    """
    nearest = min(PARALLEL_KEYS, key=lambda key: abs(key.width - width))
    return nearest.shaft_depth * (width / nearest.width)
