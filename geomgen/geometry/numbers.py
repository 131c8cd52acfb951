"""The array types that all of the geometry shares."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.floating[Any]]
Indices = NDArray[np.int64]
Plane = NDArray[np.complexfloating[Any, Any]]
"""Points of the XY plane, as x + iy."""

COINCIDENT = 1e-6
"""Two points that are closer than this, in mm, count as one point."""


def interpolate(start: float | Array, end: float | Array, fraction: float | Array) -> Array:
    """Return the value that lies a fraction of the way from start to end."""
    return np.asarray(start + (end - start) * fraction)
