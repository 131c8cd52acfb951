"""The ratio, the speeds and the efficiency of a planetary set whose roles are settled."""

from collections.abc import Mapping
from fractions import Fraction
from typing import Any

import numpy as np

from geomgen.elements.planetary.layouts import ToothCounts
from geomgen.mechanisms.planetary.roles import ROLES, layout_of
from geomgen.mechanisms.planetary.specs import Planetary


def willis_ratio(spec: Planetary, relative_speeds: Mapping[str, Any]) -> Any:
    """Return the ratio from the speeds as seen from the carrier. It is not finite where the output stands still."""
    driving, driven, fixed = (relative_speeds[getattr(spec, role)] for role in ROLES)
    with np.errstate(all="ignore"):
        return np.divide(driving - fixed, driven - fixed)


def is_usable(ratio: Any) -> Any:
    """Return whether both the input and the output can turn, for one ratio or for an array of them."""
    return (abs(ratio) > 1e-9) & (abs(ratio) < 1e9)


def exact_ratio(spec: Planetary, teeth: ToothCounts) -> float:
    """Return the ratio. It is calculated in fractions, because the difference of two close speeds loses digits."""
    fractions = {name: Fraction(count) for name, count in teeth.items()}
    return float(willis_ratio(spec, layout_of(spec).relative_speeds(fractions)))


def member_speeds(spec: Planetary, teeth: ToothCounts) -> dict[str, float]:
    """Return the speed of each member and of the planets, for unit speed of the input."""
    relative = layout_of(spec).relative_speeds(teeth)
    driving, _, fixed = (relative[getattr(spec, role)] for role in ROLES)
    return {name: (speed - fixed) / (driving - fixed) for name, speed in relative.items()}


def efficiency(spec: Planetary, teeth: ToothCounts, mesh_efficiencies: Mapping[str, float]) -> float:
    """Return the efficiency of the set, from that of each central gear's mesh. It is 0 if the set is self-locking.

    Each mesh loses a fraction of the power that passes through it as seen from the carrier, which may be far more than
    the input power. So the torques are those of a set without losses, whose speeds are changed by those fractions.
    """
    relative = layout_of(spec).relative_speeds(teeth)
    speeds = member_speeds(spec, teeth)
    ideal_ratio = float(willis_ratio(spec, relative))
    with_losses = dict(relative)
    for role, torque in zip(ROLES, (1, -ideal_ratio, ideal_ratio - 1), strict=True):
        name = getattr(spec, role)
        if name in mesh_efficiencies:
            power_direction = np.sign(torque * (speeds[name] - speeds["carrier"]))
            with_losses[name] *= mesh_efficiencies[name] ** power_direction
    return max(float(willis_ratio(spec, with_losses)) / ideal_ratio, 0.0)
