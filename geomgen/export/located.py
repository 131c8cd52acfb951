"""Where a feature lies on its part. Lengths are in mm."""

from math import sqrt

import numpy as np
from numpy.typing import NDArray

from geomgen.geometry.numbers import Array
from geomgen.geometry.pose import inverse, transform
from geomgen.model.features import Cylinder, Feature, KeySlot, Keyway, Slot, Sphere


def lies_on(feature: Feature, points: Array, tolerance: float) -> NDArray[np.bool]:
    """Return for each point of shape (n, 3) whether it lies on a cylinder, a groove for a key, a slot or a sphere.

    The round ends of a slot count as part of it. No point lies on any other kind of feature.
    """
    x, y, z = np.moveaxis(transform(inverse(feature.frames), points), -1, 0)

    def between(values: Array, first: float, second: float) -> NDArray[np.bool]:
        return (min(first, second) - tolerance < values) & (values < max(first, second) + tolerance)

    found = np.zeros(x.shape, bool)
    if isinstance(feature, Cylinder):
        found = (abs(np.hypot(x, y) - feature.diameter / 2) < tolerance) & between(z, 0, feature.length)
    elif isinstance(feature, KeySlot):
        in_width = abs(y) < feature.width / 2 + tolerance
        found = in_width & between(x, mouth_offset(feature), floor_offset(feature)) & between(z, 0, feature.length)
    elif isinstance(feature, Slot):
        from_center_line = np.hypot(np.maximum(abs(x) - feature.length / 2, 0), y)
        found = (abs(from_center_line - feature.width / 2) < tolerance) & between(z, 0, feature.depth)
    elif isinstance(feature, Sphere):
        found = abs(np.sqrt(x**2 + y**2 + z**2) - feature.diameter / 2) < tolerance
    return np.asarray(found.any(0))


def floor_offset(groove: KeySlot) -> float:
    """Return the distance from the axis to the floor of a keyway or a keyseat."""
    if isinstance(groove, Keyway):
        return groove.diameter / 2 + groove.depth
    return groove.diameter / 2 - groove.depth


def mouth_offset(groove: KeySlot) -> float:
    """Return the distance from the axis to the chord at which a keyway or a keyseat meets its cylinder."""
    return sqrt(max(groove.diameter**2 - groove.width**2, 0)) / 2
