"""The angles at which gears must stand to mesh.

A gear's *phase* is the direction of one of its teeth, or of one of a ring's spaces, in the middle of its face.
"""

import numpy as np

from geomgen.geometry.numbers import Array

POSES_PER_TOOTH = 16
"""How many input angles a mechanism gives for the passage of one tooth."""


def mate_phase(phase: Array | float, teeth: int, mate_teeth: int, internal: bool, direction: float = 0) -> Array:
    """Return the phase of the mate of an external gear. `internal` says whether the mate is a ring.

    `direction` points from the first gear's center to where the teeth meet. All angles are in radians.
    """
    rolled = (np.asarray(phase) - direction) * teeth / mate_teeth
    if internal:
        return direction + rolled
    return direction + (np.pi + np.pi / mate_teeth - rolled)
