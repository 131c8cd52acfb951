"""Hypoid gears: the wheel's flanks are the cutter's cones, and the pinion is the wheel's envelope."""

from dataclasses import dataclass
from functools import partial
from math import radians, sin, tan

import numpy as np

from geomgen.elements.tooth_depths import Depths
from geomgen.errors import InfeasibleGeometry
from geomgen.geometry.chebyshev import nodes, weights
from geomgen.geometry.contour import Curve, line
from geomgen.geometry.generated import Band, generate, rounded
from geomgen.geometry.numbers import Array, Plane, interpolate
from geomgen.geometry.pose import Pose, to_plane, to_space, transform
from geomgen.geometry.solvers import bisect
from geomgen.mechanisms.bevel.cones import Cone, Cones
from geomgen.mechanisms.bevel.crown import Gear, Trace, tapered_band, tooth_half_angle
from geomgen.mechanisms.bevel.specs import BevelPair

_ROOT_DEGREE = 12
_WIDEST_BEARING = 1.6


@dataclass(frozen=True)
class FormedWheel:
    """Each flank is cut without rolling, by a cutter that stands square on the pitch plane."""

    trace: Trace
    pressure_angles: dict[int, float]
    """By side. The pinion's flank of the same side is its mate."""
    half_angle: float
    root: Curve
    corner_radius: float

    def cut(self, circles: Plane, side: int) -> tuple[Array, Array]:
        spared, past_corner = rounded(_above(self.root, circles), self.corner_radius, self.pressure_angles[side])
        return self.flank(circles, side, spared) + side * self.half_angle, past_corner

    def flank(self, circles: Plane, side: int, added: Array) -> Array:
        """Where circles meet the cutter that passes through the mean point. Each step gains about two digits."""
        cone, bearings = self.trace.cone, np.zeros(1)
        for _ in range(6):
            distance, azimuth, height = cone.over_pitch_plane(circles, bearings)
            aside = side * (added - height * tan(self.pressure_angles[side]))
            bearings = bearings + (self.trace.azimuth(distance, aside) - azimuth) / sin(cone.angle)
        return bearings


@dataclass(frozen=True)
class WheelTool:
    """The wheel, made taller by the clearance and thicker by the backlash, as it cuts the pinion."""

    wheel: FormedWheel
    half_angle: float
    tip: Curve
    from_pinion: Pose
    ratio: float

    def in_wheel(self, circles: Plane, bearings: Array) -> tuple[Plane, Array]:
        points = transform(self.from_pinion, to_space(circles.real * np.exp(1j * bearings), circles.imag))
        plan = to_plane(points)
        return abs(plan) + 1j * points[..., 2], np.angle(plan)

    def depth(self, surface: Curve, circles: Plane, bearings: Array) -> Array:
        """Of the pinion's points under one of the wheel's cones."""
        return -_above(surface, self.in_wheel(circles, bearings)[0])

    def nearest(self, surface: Curve, circles: Plane) -> tuple[Array, Array]:
        """The greatest depth and its bearing. Round a circle the depth is nearly a sine wave, whose crest is known."""
        bearings = np.zeros(circles.shape)
        for step in (0.5, 0.1, 0.01, 0.001):
            before, here, after = self.depth(surface, circles, np.stack([bearings - step, bearings, bearings + step]))
            bearings = bearings + np.arctan2((after - before) * tan(step / 2), 2 * here - before - after)
        return self.depth(surface, circles, bearings), bearings

    def grazing(self, surface: Curve, cone: Cone, stations: Array) -> Array:
        """The heights over the pinion's pitch cone of the circles that just touch one of the wheel's cones."""
        distances, heights = interpolate(cone.outer_distance, cone.inner_distance, stations), np.zeros(len(stations))
        step = 1e-5 * cone.face_width
        for _ in range(5):
            circles = (distances + 1j * np.stack([heights, heights + step])) * cone.generator
            here, higher = self.nearest(surface, circles)[0]
            if not (higher - here > step / 5).all():
                raise InfeasibleGeometry("lays the wheel across the pinion's teeth")
            heights = heights - here * step / (higher - here)
        return heights

    def window(self, circles: Plane) -> tuple[Array, Array]:
        middle = self.nearest(self.tip, circles)[1]
        outside = np.multiply.outer([-_WIDEST_BEARING, _WIDEST_BEARING], np.ones(circles.shape))
        start, end = bisect(partial(self.depth, self.tip, circles), outside, middle)
        return start, end

    def touch(self, circles: Plane, bearings: Array, side: int) -> tuple[Array, Array]:
        wheel = self.wheel
        on_wheel, azimuth = self.in_wheel(circles, bearings)
        spared, past_corner = rounded(-_above(self.tip, on_wheel), wheel.corner_radius, wheel.pressure_angles[side])
        flank = wheel.flank(on_wheel, side, -spared) + side * (self.half_angle - wheel.trace.cone.pitch / 2)
        return bearings + (azimuth - flank) * self.ratio, past_corner


def pressure_angles(spec: BevelPair, cones: Cones) -> dict[int, float]:
    """By side. The side opposite to the pinion's hand is its concave one, which drives."""
    return {side: radians(spec.pressure_angle) - side * cones.hand * cones.limit_pressure_angle for side in (-1, 1)}


def cut_hypoid(spec: BevelPair, cones: Cones, traces: list[Trace], depths: Depths, shift: float) -> list[Gear]:
    module, angles = spec.module, pressure_angles(spec, cones)
    if min(angles.values()) < radians(3):
        raise InfeasibleGeometry("leaves one flank no pressure angle")
    band, half_angle = tapered_band(cones.wheel, module, depths, -shift), tooth_half_angle(spec, cones.wheel, -shift)
    wheel = FormedWheel(traces[1], angles, half_angle, band.root, depths.root_radius * module)
    clearance = 1j * cones.wheel.generator * depths.clearance * module
    thicker = half_angle + spec.backlash / module / cones.wheel.teeth
    tip, ratio = lambda at: band.tip(at) + clearance, cones.wheel.teeth / cones.pinion.teeth
    tool = WheelTool(wheel, thicker, tip, np.linalg.inv(cones.seat), ratio)
    pinion_band = _pinion_band(tool, cones.pinion, lambda at: band.root(at) + clearance)
    return [Gear(traces[0], shift, pinion_band, partial(generate, tool)), Gear(traces[1], -shift, band, wheel.cut)]


def _pinion_band(tool: WheelTool, cone: Cone, floor: Curve) -> Band:
    """The root is the envelope of the tool's tips. The tips lie on a true cone that stays off the wheel's floor."""
    stations = nodes(_ROOT_DEGREE)
    roots, tips = tool.grazing(tool.tip, cone, stations), tool.grazing(floor, cone, stations)
    ends = tips[[0, -1]] - (interpolate(tips[0], tips[-1], stations) - tips).max()

    def root(at: Array) -> Plane:
        distances = interpolate(cone.outer_distance, cone.inner_distance, at)
        return (distances + 1j * (weights(_ROOT_DEGREE, at) @ roots)) * cone.generator

    return Band(root, line(*(np.array([cone.outer_distance, cone.inner_distance]) + 1j * ends) * cone.generator))


def _above(surface: Curve, circles: Plane) -> Array:
    """The height of circles over a cone, which is given from heel to toe."""
    heel, toe = surface(np.array([0.0, 1.0]))
    return ((circles - toe) * (abs(heel - toe) / (heel - toe))).imag
