"""The directions in which the sockets of an RSSR's coupler open, so that they hold their balls and clear their studs.

Angles are in radians. Each pair of values is for the crank and the rocker.
"""

from dataclasses import dataclass
from itertools import product
from math import asin, inf, radians

import numpy as np

from geomgen.geometry.numbers import Array
from geomgen.mechanisms.linkages.spatial.rssr_motion import ArmPoses, SkewLoop

# These three are in radii of the ball.
NECK_RADIUS = 0.4
BAR_RADIUS = 0.5
SOCKET_RADIUS = 1.4

_NECK_ALLOWANCE = asin(NECK_RADIUS) + radians(3)
"""What the half angle of a socket's mouth adds to the tilt of its stud."""
_MAX_MOUTH = radians(80)
"""A mouth with a greater half angle no longer holds the ball."""
_BAR_HALF_ANGLE = radians(28)
"""Half of the angle of a socket that the coupler's bar covers."""


@dataclass(frozen=True, eq=False)
class Sockets:
    """One arrangement of the two sockets."""

    reference: Array
    """The fixed direction toward which the coupler's X axis is kept."""
    sides: tuple[int, ...]
    """The direction from each ball to its arm, along the shaft: 1 or -1."""
    axes: list[Array]
    """The axes of the mouths, in the coupler's frame."""
    tilts: list[float]
    """The greatest angle between each stud and that axis."""

    @property
    def mouths(self) -> list[float]:
        """The half angles of the mouths."""
        return [tilt + _NECK_ALLOWANCE for tilt in self.tilts]

    @property
    def margin(self) -> float:
        """How much wider the mouths could be, while they still hold their balls and do not cut into the bar."""
        margin = inf
        for axis, mouth, toward_bar in zip(self.axes, self.mouths, (1, -1), strict=True):
            angle_to_bar = np.arccos(np.clip(axis[2] * toward_bar, -1, 1))
            margin = min(margin, min(_MAX_MOUTH, angle_to_bar - _BAR_HALF_ANGLE) - mouth)
        return margin


def find_sockets(loop: SkewLoop, arms: ArmPoses) -> list[Sockets]:
    """Return the best arrangement for each choice of sides that runs. Those with the most margin come first."""
    crank_axis, rocker_axis = loop.planes[0][:3, 2], loop.planes[1][:3, 2]
    references = [crank_axis, rocker_axis, crank_axis + rocker_axis, crank_axis - rocker_axis]
    references += [np.array([0.0, 0, 1]), np.array([0.0, 1, 0])]
    best: dict[tuple[int, ...], Sockets] = {}
    for reference in references:
        rotations = loop.coupler_poses(arms, reference)[:, :3, :3]
        if (np.linalg.norm(np.cross(rotations[..., 2], reference), axis=1) < 0.05).any():
            continue  # The coupler comes in line with this direction, and would flip over there.
        crank_cone, crank_tilt = _enclosing_cone(crank_axis @ rotations)
        rocker_cone, rocker_tilt = _enclosing_cone(rocker_axis @ rotations)
        for sides in product((1, -1), repeat=2):
            axes = [sides[0] * crank_cone, sides[1] * rocker_cone]
            sockets = Sockets(reference, sides, axes, [crank_tilt, rocker_tilt])
            if sides not in best or sockets.margin > best[sides].margin:
                best[sides] = sockets
    usable = [sockets for sockets in best.values() if sockets.margin >= 0]
    return sorted(usable, key=lambda sockets: -round(sockets.margin, 9))


def _enclosing_cone(directions: Array) -> tuple[Array, float]:
    """Return the axis and the half angle of a cone that holds all directions, and is nearly the narrowest.

    The axis is drawn toward the farthest direction in ever smaller steps.
    """
    axis = directions[0]
    for step in range(2, 60):
        axis = axis + (directions[(directions @ axis).argmin()] - axis) / step
    length = np.linalg.norm(axis)
    axis = axis / length if length > 1e-6 else directions[0]
    return axis, float(np.arccos(np.clip(directions @ axis, -1, 1)).max())
