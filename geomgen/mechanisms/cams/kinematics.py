"""What all cams report of their follower's motion."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from math import degrees, inf, radians, tau
from typing import Any

import numpy as np

from geomgen.geometry.numbers import Array
from geomgen.mechanisms.cams.motion import Motion
from geomgen.mechanisms.cams.program import NUDGE, Program, peak
from geomgen.mechanisms.cams.specs import CamKeys
from geomgen.model.mechanism import Chart

TABLE_ANGLES = np.radians(np.arange(361.0))
SLACK = 1 + 1e-9
"""A size that was found to meet a limit still meets it when it is read back."""
NO_CURE = "No base radius avoids it: longer segments, smaller lifts or another follower would help."
_DERIVATIVES = {"velocity": 1, "acceleration": 2, "jerk": 3}


@dataclass(frozen=True)
class Limits:
    """What a cam is sized to, or else warned about. Angles are in degrees."""

    program: Program
    rise: float
    fall: float
    curvature_radius: float

    @classmethod
    def of(cls, spec: CamKeys, motion: Motion, usual_angle: float, usual_radius: float) -> "Limits":
        rise = spec.max_pressure_angle or usual_angle
        fall, radius = spec.max_return_pressure_angle or rise, spec.min_curvature_radius or max(usual_radius, 0.01)
        return cls(motion.program, rise, fall, radius)

    @property
    def keys(self) -> dict[str, float]:
        return {
            "max_pressure_angle": self.rise,
            "max_return_pressure_angle": self.fall,
            "min_curvature_radius": self.curvature_radius,
        }

    @cached_property
    def angles(self) -> Array:
        """The limit, in radians, for each row of the program's grid."""
        senses = self.program.senses[:, None]
        return np.radians(np.select([senses > 0, senses < 0], [self.rise, self.fall], max(self.rise, self.fall)))

    def pressure_excess(self, pressure_angles: Array) -> float:
        """At most 1 where the limits are kept."""
        return peak(abs(pressure_angles) / self.angles)

    def curvature_excess(self, least_radius: float) -> float:
        return self.curvature_radius / least_radius if least_radius > 0 else inf


def pressure_results(program: Program, pressure_angles: Array) -> dict[str, float | None]:
    """From values on the program's grid."""
    strokes = {"rise_pressure_angle": program.senses > 0, "return_pressure_angle": program.senses < 0}
    return {
        name: degrees(peak(abs(pressure_angles[..., rows, :]))) if rows.any() else None
        for name, rows in strokes.items()
    }


def motion_results(motion: Motion, speed: float) -> dict[str, Any]:
    program, rate = motion.program, speed * tau / 60
    return (
        {"stroke": program.stroke / motion.unit}
        | {f"peak_{name}": program.peak(order) * rate**order / motion.unit for name, order in _DERIVATIVES.items()}
        | {f"{name}_jumps": np.degrees(program.jumps(order)).round(9) for name, order in _DERIVATIVES.items()}
        | motion.results
    )


def jump_warnings(program: Program, pressure_angles: Array, roller_radius: float) -> list[str]:
    """The roller's path has a corner there, which a roller cannot follow on the inside."""
    jumps = program.jumps(1)
    if not len(jumps):
        return []
    after, before = pressure_angles[..., 0], np.roll(pressure_angles[..., -1], 1, -1)
    loss = (roller_radius * (1 / np.cos((after - before) / 2) - 1) / np.cos((after + before) / 2)).max()
    places = ", ".join(f"{degrees(angle):.4g}°" for angle in jumps[:6]) + ", ..." * (len(jumps) > 6)
    effect = f", and the roller can leave the law there by about {loss:.2g} mm" if roller_radius else ""
    return [f'the velocity jumps at {places}: an impact{effect}. law = "sine_cruise" avoids it.']


def limit_warnings(limits: Limits, pressure_angles: Array, least_radius: float) -> list[str]:
    """Each lacks its cure."""
    warnings, program = [], limits.program
    if limits.pressure_excess(pressure_angles) > SLACK:
        angles = abs(pressure_angles).reshape(-1, *program.grid.shape).max(0)
        worst = np.unravel_index((angles / limits.angles).argmax(), angles.shape)
        size, limit = degrees(angles[worst]), degrees(limits.angles[worst[0], 0])
        warnings.append(
            f"the pressure angle reaches {size:.1f}° at {degrees(program.grid[worst]):.0f}°, over {limit:g}°."
        )
    if limits.curvature_excess(least_radius) > SLACK:
        warnings.append(f"the radius of curvature falls to {least_radius:.3g}, under {limits.curvature_radius:.3g}.")
    return warnings


def lift_table(motion: Motion, speed: float, pressure_angles: Array, curvature_radii: Array) -> dict[str, Array]:
    """From values at TABLE_ANGLES. Transfer functions are by the radian, and in radians for an arm."""
    lift, rate = motion.program(TABLE_ANGLES), speed * tau / 60
    return {
        "angle": np.degrees(TABLE_ANGLES),
        "lift": lift.position / motion.unit,
        "first_transfer": lift.first,
        "second_transfer": lift.second,
        "velocity": lift.first * rate / motion.unit,
        "acceleration": lift.second * rate**2 / motion.unit,
        "pressure_angle": np.degrees(pressure_angles),
        "curvature_radius": curvature_radii,
    }


def lift_charts(table: Mapping[str, Array], swinging: bool) -> Sequence[Chart]:
    unit = "°" if swinging else "mm"
    labels = {"lift": unit, "velocity": f"{unit}/s", "acceleration": f"{unit}/s²", "pressure_angle": "°"}
    names = {column: column.replace("_", " ") for column in labels}
    return [
        Chart(name.capitalize(), "cam angle, °", labels[column], {name: table["angle"] + 1j * table[column]})
        for column, name in names.items()
    ]


def input_angles(motion: Motion) -> Array:
    """Every 3 degrees, at the joints, and closer where an arm moves fast."""
    program = motion.program
    angles = np.radians(np.arange(0, 361, 3.0))
    joints = program.joints[abs(program.joints[:, None] - angles).min(1) > 1e3 * NUDGE]
    angles = np.union1d(angles, joints)
    while motion.swinging and (fast := abs(np.diff(program(angles).position)) > radians(10)).any():
        angles = np.union1d(angles, (angles[:-1] + angles[1:])[fast] / 2)
    return angles
