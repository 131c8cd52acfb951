"""How deep the tips of one gear run into the teeth of another, while their working flanks touch.

Two points, one of each tooth, can only meet where their circles cross. Which of them gets there first tells whether
the teeth overlap, so no motion has to be stepped through.
"""

from dataclasses import dataclass
from math import cos, tan

import numpy as np

from geomgen.geometry.numbers import Array, interpolate
from geomgen.mechanisms.gears.flanks import Involute
from geomgen.mechanisms.gears.tooth import Tooth

FLAT = 1e-12
"""The curvature that stands for a rack's."""
_FILLET = np.linspace(0, 1, 200, endpoint=False)
_FLANK = 1 - np.linspace(1, 0, 17) ** 2


@dataclass(frozen=True)
class Profile:
    """Points of one side of a tooth, from root to tip, when its flank passes through the pitch point."""

    curvature: float
    """Of the pitch circle; negative for a ring."""
    rise: Array
    """From the pitch circle toward the tip."""
    lead: Array
    """Ahead of the pitch point, as a length of the pitch circle."""
    facing: Array
    """How far the surface moves along its normal for a unit of lead."""

    @staticmethod
    def of(tooth: Tooth, pitch_roll: float) -> "Profile":
        flank, pitch = tooth.flank, tooth.flank.height(pitch_roll)
        half_width, height = np.hstack([tooth.on_fillet(_FILLET, 0), tooth.on_flank(_FLANK, 0, tooth.tip_roll)])
        curvature, radius, arm, reference = FLAT, 1.0, np.ones_like(height), 1.0
        if isinstance(flank, Involute):
            curvature, radius, arm, reference = flank.sense / pitch, pitch, height, flank.reference_radius
        up, along = abs(np.gradient(height)), arm * np.gradient(half_width)
        twist = up * arm / reference * tan(flank.rack.helix_angle)
        facing = arm / radius * up / np.maximum(np.sqrt(up**2 + along**2 + twist**2), FLAT)
        return Profile(
            curvature, flank.sense * (height - pitch), (half_width - flank.half_width(pitch_roll)) * radius, facing
        )

    @property
    def flank(self) -> "Profile":
        return Profile(self.curvature, *(row[len(_FILLET) :] for row in (self.rise, self.lead, self.facing)))


def parallel_depth(tips: Profile, mate: Profile) -> float:
    return float((np.maximum(_overlaps(tips.flank, mate.curvature, mate.rise) + mate.lead, 0) * mate.facing).max())


def crossed_depth(tips: Profile, mate: Profile, helix_angles: tuple[float, float], pressure_angle: float) -> float:
    """Each gear sweeps out a rack, and they overlap no more than those do. The angles are the working ones."""
    # A large shift lifts the mate's fillet over its pitch circle, to where it meets what lies under this one.
    levels = interpolate(tips.rise[-1], min(-mate.flank.rise[0], 0), np.linspace(0, 1, 60) ** 2)
    racks = _overlaps(tips.flank, FLAT, -levels), _overlaps(mate, FLAT, levels)
    overlaps = sum(rack * cos(angle) for rack, angle in zip(racks, helix_angles, strict=True))
    return max(float(np.max(overlaps)), 0) * cos(pressure_angle)


def _overlaps(tooth: Profile, curvature: float, rises: Array) -> Array:
    """For circles of a mate, how far past the mate's pitch point the tooth ever gets along each, as a lead."""
    own = tooth.rise[:, None]
    near, far = own * (2 + tooth.curvature * own), rises * (2 + curvature * rises)
    square = (near + far) / (tooth.curvature + curvature)  # of the distance from the pitch point to the crossing
    toward = (near - tooth.curvature * square) / 2
    aside = np.sqrt(np.maximum(square - toward**2, 0))
    first, second = (np.arctan2(abs(k) * aside, 1 + k * toward) / abs(k) for k in (tooth.curvature, -curvature))
    return np.where(own + rises >= 0, tooth.lead[:, None] + abs(first - second), -np.inf).max(0)
