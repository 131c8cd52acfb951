"""The sizes by which a shop measures tooth thickness."""

from dataclasses import dataclass
from math import cos, pi, sin

import numpy as np

from geomgen.errors import SpecError
from geomgen.geometry.numbers import Array
from geomgen.geometry.solvers import bisect
from geomgen.mechanisms.gears.flanks import Involute
from geomgen.mechanisms.gears.tooth import Tooth
from geomgen.model.legacy import at_least_text, at_most_text
from geomgen.problems import round_up


def span(gear: Involute, count: int) -> float:
    """The base tangent length, in the normal plane, over some teeth; in a ring, over some spaces."""
    return gear.lever * ((count - 1) * gear.pitch + 2 * gear.base_half_angle)


def span_teeth(gear: Involute, tooth: Tooth) -> int | None:
    """The count whose span touches the flanks nearest to their middle; None if no span touches true involute."""
    cosine = cos(gear.rack.base_helix_angle)
    middle = gear.roll(gear.reference_radius + gear.shift * gear.rack.module)
    low, high = sorted([tooth.root.form_roll, tooth.relief_roll])
    counts = np.arange(1, gear.teeth)
    rolls = (span(gear, 1) + (counts - 1) * gear.lever * gear.pitch) * cosine / 2
    misses = np.where((low <= rolls) & (rolls <= high), abs(rolls - middle) - 1e-9 * counts, np.inf)
    return int(counts[misses.argmin()]) if np.isfinite(misses.min()) else None


@dataclass(frozen=True)
class Pin:
    """A ball, or on a spur gear a pin, that lies in a space and touches both flanks."""

    diameter: float
    height: float
    """Of its center."""
    proud: bool
    """Whether a micrometer meets it before the tips."""


def measuring_pin(tooth: Tooth, diameter: float | None) -> Pin | None:
    """The pin of a given diameter, or else a usual one that measures well. None if no pin can."""
    flank = tooth.flank

    def diameter_at(center_roll: Array) -> Array:
        """Involutes of one base circle are parallel, so a pin's radius is the space's half width at its center."""
        return flank.lever * (flank.pitch - 2 * flank.half_width(center_roll))

    last = tooth.relief_roll + flank.sense * 3 * tooth.module
    centers = np.linspace(tooth.root.form_roll, max(last, 0) if isinstance(flank, Involute) else last, 400)
    diameters, heights = diameter_at(centers), flank.height(centers)
    contacts = centers - flank.sense * diameters / 2 * cos(flank.rack.base_helix_angle)
    seated = (diameters > 0) & ((contacts - tooth.root.form_roll) * (tooth.relief_roll - contacts) > 0)
    seated &= flank.sense * (heights - tooth.root.height) > diameters / 2
    if seated.sum() < 2:
        if diameter:
            raise SpecError("cannot be used: no pin rests on these flanks. Leave it out.", "pin_diameter", diameter)
        return None
    smallest, largest = diameters[seated][[0, -1]].tolist()
    if diameter is None:
        proud = diameters[seated & (flank.sense * (heights - tooth.tip) + diameters / 2 > 0)]
        low = float(proud[0]) if len(proud) else smallest
        diameter = round((1.728 if flank.sense > 0 else 1.44) * tooth.module, 6)
        if not low <= diameter <= largest:
            diameter = min(round_up(low + (largest - low) / 4), largest)
    if not smallest <= diameter <= largest:
        # Other gears may share the key, and have no pin in common with this one.
        advice = f"Leave it out, or give this gear one of {at_least_text(smallest)} to {at_most_text(largest)}."
        raise SpecError(f"does not rest on the working flanks. {advice}", "pin_diameter", diameter)
    height = flank.height(float(bisect(lambda center: diameter_at(center) - diameter, centers[0], centers[-1])))
    return Pin(diameter, height, flank.sense * (height - tooth.tip) + diameter / 2 > 0)


def over_pins(gear: Involute, pin: Pin) -> float:
    """The size over two pins as nearly opposite as the teeth allow; in a ring, between them."""
    return 2 * pin.height * sin(pi * (gear.teeth // 2) / gear.teeth) + gear.sense * pin.diameter
