"""The forces on the pins and on the bearing of one disc, for equally stiff pins with no clearance or friction."""

from dataclasses import dataclass
from math import pi, tau

import numpy as np

from geomgen.geometry.numbers import Array
from geomgen.mechanisms.cycloid.lobes import Lobes


@dataclass(frozen=True, eq=False)
class Forces:
    """The forces from one disc, in N."""

    phases: Array
    """The half turn in which a ring pin is loaded, in radians."""
    on_pin: Array
    """The force on a ring pin at each of those phases."""
    max_on_pin: float
    max_on_output_pin: float
    max_on_bearing: float


def disc_forces(lobes: Lobes, holes: int, hole_circle_radius: float, torque: float) -> Forces:
    """Return the forces of a disc that carries a torque in N·mm. The radius of its circle of holes is in mm."""
    phases = np.linspace(0, pi, 181)
    pin_phases = phases[:, None] + tau * np.arange(lobes.pins) / lobes.pins
    hole_phases = phases[:, None] + tau * np.arange(holes) / holes
    on_pins = _share_torque(lobes.lever_arm(pin_phases), torque)
    on_output_pins = _share_torque(hole_circle_radius * np.sin(hole_phases), torque)
    # All output pins press against the eccentricity. In time, each of their positions meets each position of the ring.
    from_ring = (on_pins * lobes.force_direction(pin_phases)).sum(1)
    on_bearing = abs(from_ring[:, None] - on_output_pins.sum(1))
    return Forces(phases, on_pins[:, 0], on_pins.max(), on_output_pins.max(), on_bearing.max())


def _share_torque(lever_arms: Array, torque: float) -> Array:
    """Return the forces on the pins along the last axis. Each force is proportional to its lever arm."""
    loaded = np.maximum(lever_arms, 0)
    return torque * loaded / (loaded**2).sum(-1, keepdims=True)
