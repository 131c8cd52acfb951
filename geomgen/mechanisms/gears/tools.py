"""The roots that cutting tools leave: the generating rack on a gear, and the shaper cutter in a ring."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from math import cos, pi, sin, tan

import numpy as np

from geomgen.geometry.numbers import Array, interpolate
from geomgen.geometry.solvers import bisect
from geomgen.mechanisms.gears.flanks import BasicRack, Involute, StraightFlank
from geomgen.mechanisms.gears.meshing import Meshing


@dataclass(frozen=True)
class Root:
    fillet: Callable[[Array], tuple[Array, Array]]
    """Half width and height, from the root circle at 0 to the start of the flank at 1."""
    form_roll: float
    """Where the flank starts."""
    undercut: bool = False

    @cached_property
    def height(self) -> float:
        return float(self.fillet(np.zeros(1))[1][0])


@dataclass(frozen=True)
class RackTool:
    """A tooth of the generating rack, in its normal section. Lengths are in modules."""

    pressure_angle: float
    depth: float
    corner_radius: float

    @property
    def half_land(self) -> float:
        """Of the flat between the two rounded corners."""
        return (self.largest_radius(self.pressure_angle, self.depth) - self.corner_radius) * _rounding(
            self.pressure_angle
        )

    @property
    def straight_depth(self) -> float:
        return self.depth - self.corner_radius * (1 - sin(self.pressure_angle))

    def corner(self, normal_angle: Array) -> tuple[Array, Array]:
        """Distance from the center line, and depth below the datum line, where the corner has this normal."""
        radius = self.corner_radius
        return self.half_land + radius * np.cos(normal_angle), self.depth - radius * (1 - np.sin(normal_angle))

    @staticmethod
    def largest_depth(pressure_angle: float) -> float:
        return pi / 4 / tan(pressure_angle)

    @staticmethod
    def largest_radius(pressure_angle: float, depth: float) -> float:
        return (pi / 4 - depth * tan(pressure_angle)) / _rounding(pressure_angle)


def _rounding(pressure_angle: float) -> float:
    """The land that a corner of unit radius takes."""
    return (1 - sin(pressure_angle)) / cos(pressure_angle)


def rack_map(rack: BasicRack, teeth: int, across: Array, depth: Array, normal_angle: Array) -> tuple[Array, Array]:
    """The half angle and radius of the tooth that a rack's point cuts, when its normal meets the pitch point.

    The point lies, in the normal section, `across` from the center of the tool's tooth and `depth` below the
    rolling line. Exact for any shape of rack, spur or helical.
    """
    radius = rack.transverse_module * teeth / 2
    x, y = depth * cos(rack.helix_angle) / np.tan(normal_angle), radius - depth
    return pi / teeth - np.arctan2(x, y) + (x - across / cos(rack.helix_angle)) / radius, np.hypot(x, y)


def least_shift(gear: Involute, tool: RackTool) -> float:
    """Below this shift the rack undercuts."""
    return tool.straight_depth - gear.reference_radius * sin(gear.rack.transverse_angle) ** 2 / gear.rack.module


def cut_by_rack(gear: Involute, tool: RackTool) -> Root:
    rack = gear.rack

    def trochoid(normal_angle: Array) -> tuple[Array, Array]:
        across, depth = tool.corner(normal_angle)
        return rack_map(rack, gear.teeth, across * rack.module, (depth - gear.shift) * rack.module, normal_angle)

    def beside_flank(normal_angle: Array) -> Array:
        half_angle, radius = trochoid(normal_angle)
        return half_angle - gear.half_width(gear.roll(radius))

    end = rack.pressure_angle
    form_roll = (gear.shift - least_shift(gear, tool)) * rack.module / sin(rack.transverse_angle)
    undercut = form_roll < 0
    if undercut:  # the fillet crosses the involute, above the base circle, and the two meet in a corner
        at_base = bisect(lambda angle: trochoid(angle)[1] - gear.base_radius, pi / 2, end)
        end = float(bisect(beside_flank, at_base, end))
        form_roll = gear.roll(float(trochoid(np.array(end))[1]))
    return Root(lambda share: trochoid(interpolate(pi / 2, end, share)), form_roll, undercut)


def milled(flank: StraightFlank, tool: RackTool) -> Root:
    """A rack's space is the tool's own shape, widened by the backlash."""
    rack = flank.rack

    def fillet(share: Array) -> tuple[Array, Array]:
        across, depth = tool.corner(interpolate(pi / 2, rack.pressure_angle, share))
        half_space = (across * rack.module + flank.backlash / 2) / cos(rack.helix_angle)
        return flank.pitch / 2 - half_space, -depth * rack.module

    return Root(fillet, flank.roll(-tool.straight_depth * rack.module))


@dataclass(frozen=True)
class ShaperCutter:
    """An external gear with corners rounded in the transverse section. Lengths are in millimeters."""

    gear: Involute
    tip_radius: float
    corner_radius: float

    @property
    def corner_roll(self) -> float:
        """Of the corner's center."""
        return self.gear.roll(self.tip_radius - self.corner_radius)

    @property
    def half_land(self) -> float:
        """The half angle at which the corner's center lies. Negative if the corners do not fit."""
        return self.gear.half_width(self.corner_roll) - self.corner_radius / self.gear.base_radius


def cut_by_shaper(ring: Involute, cutter: ShaperCutter) -> Root:
    meshing = Meshing(cutter.gear, ring)
    rolling_radius = cutter.gear.base_radius / cos(meshing.working_angle)
    center_radius = cutter.tip_radius - cutter.corner_radius

    def fillet(share: Array) -> tuple[Array, Array]:
        """The corner cuts along the line from the pitch point through its center."""
        angle = interpolate(pi / 2, meshing.working_angle, share)
        normal = np.sin(angle) + 1j * np.cos(angle)
        reach = np.sqrt(center_radius**2 - (rolling_radius * normal.imag) ** 2) - rolling_radius * normal.real
        center = rolling_radius + reach * normal
        point = meshing.center_distance + center + cutter.corner_radius * normal
        half_space = np.angle(point) - (np.angle(center) - cutter.half_land) * cutter.gear.teeth / ring.teeth
        return ring.pitch / 2 - half_space, np.abs(point)

    return Root(fillet, meshing.wheel_roll(cutter.corner_roll + cutter.corner_radius))
