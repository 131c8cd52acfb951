"""How a part lies under the spindle. Lengths are in mm."""

from dataclasses import dataclass
from math import cos, radians, sin

import numpy as np
from trimesh import Trimesh

from geomgen.geometry.numbers import Array
from geomgen.geometry.pose import to_plane


@dataclass(frozen=True)
class Holding:
    """The part lies on the table, or it is held by a rotary axis that turns it about its own Z axis."""

    rotary: bool
    tilt: float
    """The angle in degrees from the part's XY plane up to the tool's axis. On the table it is 90 or -90."""

    def to_machine(self, points: Array, angles: Array) -> Array:
        """Return points of the part in the machine's coordinates, each with the rotary axis at an angle in radians."""
        if not self.rotary:
            return points * [1, np.sign(self.tilt), np.sign(self.tilt)]
        plan = to_plane(points) * np.exp(-1j * angles)
        upright = (points[:, 2] + 1j * plan.real) * np.exp(1j * radians(self.tilt))
        return np.c_[upright.real, -plan.imag, upright.imag]

    def top(self, mesh: Trimesh) -> float:
        """Return the greatest height that the part reaches on the machine, at any angle of the rotary axis."""
        tilt = radians(self.tilt)
        return float((mesh.vertices[:, 2] * sin(tilt) + abs(to_plane(mesh.vertices)) * cos(tilt)).max())

    def header(self, name: str) -> dict[str, str]:
        """Return the lines of a program's header that tell the machinist how to set up the part of a name."""
        zero = f"G54 X0 Y0 Z0 is the origin of {name}.step"
        blank = "as the drawing shows, apart from what is milled"
        if not self.rotary:
            position = "with its +Z up" if self.tilt > 0 else "turned over about X: its +Z points down"
            return {"Zero": f"{zero}, {position}", "Blank": blank}
        direction = "the part's +Z points along +X"
        if self.tilt > 0:
            direction += f", with that end raised by {self.tilt:g} degrees"
        elif self.tilt < 0:
            direction += f", with that end lowered by {-self.tilt:g} degrees"
        return {
            "Zero": f"{zero}, on the rotary axis. At A0 the part's +X is up",
            "Rotary": f"{direction}. As A grows the part turns clockwise, seen from +X. A must not be wrapped",
            "Blank": blank,
        }
