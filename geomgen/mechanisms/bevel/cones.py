"""Pitch cones. In a cone's frame its apex is the origin, and the gear lies below it and turns about Z."""

from dataclasses import dataclass
from math import atan2, copysign, cos, degrees, pi, radians, sin, tan

import numpy as np

from geomgen.geometry.numbers import Array, Plane
from geomgen.geometry.pose import Pose, rotation, translation
from geomgen.geometry.solvers import bisect
from geomgen.mechanisms.bevel.specs import BevelPair
from geomgen.model.advice import LimitExceeded

HYPOID_SPIRAL_ANGLE = 45.0
_WIDEST_SKEW = radians(40)
_SLIMMEST_CONE = radians(1)


@dataclass(frozen=True)
class Cone:
    teeth: int
    angle: float
    mean_distance: float
    face_width: float
    spiral_angle: float
    """At mid-face, positive for a right hand."""

    @property
    def outer_distance(self) -> float:
        return self.mean_distance + self.face_width / 2

    @property
    def inner_distance(self) -> float:
        return self.mean_distance - self.face_width / 2

    @property
    def pitch(self) -> float:
        return 2 * pi / self.teeth

    @property
    def generator(self) -> complex:
        """Times distance from the apex + i height over the cone, this gives a circle: radius + i z."""
        return complex(sin(self.angle), -cos(self.angle))

    @property
    def pitch_plane(self) -> Pose:
        """The frame whose X runs along the generator over +X, and whose Z points out of the cone."""
        return rotation(pi / 2 - self.angle, (0, 1, 0))

    def over_pitch_plane(self, circles: Plane, bearings: Array) -> tuple[Array, Array, Array]:
        """Distance from the apex, azimuth and height of points, in that frame."""
        across, aside = circles.real * np.cos(bearings), circles.real * np.sin(bearings)
        along = across * sin(self.angle) - circles.imag * cos(self.angle)
        height = across * cos(self.angle) + circles.imag * sin(self.angle)
        return np.sqrt(along**2 + aside**2), np.arctan2(aside, along), height


@dataclass(frozen=True)
class Cones:
    """Two cones that touch one plane, from either side, at the mean point."""

    pinion: Cone
    wheel: Cone
    hand: int
    """The pinion's: 1 for right."""

    @property
    def skew(self) -> float:
        """Between the generators through the mean point."""
        return self.pinion.spiral_angle + self.wheel.spiral_angle

    @property
    def seat(self) -> Pose:
        """The wheel's frame in the pinion's."""
        touching = translation(self.pinion.mean_distance) @ rotation(-self.skew) @ rotation(pi, (1, 0, 0))
        return self.pinion.pitch_plane @ touching @ translation(-self.wheel.mean_distance) @ self.wheel.pitch_plane.T

    @property
    def crossings(self) -> Array:
        """For pinion and wheel, how far beyond the apex the axis comes nearest to the mate's."""
        return np.linalg.lstsq(np.stack([[0, 0, 1], -self.seat[:3, 2]], 1), self.seat[:3, 3])[0]

    @property
    def limit_pressure_angle(self) -> float:
        """Where a hypoid's flanks cease to mesh. Both pressure angles are turned by it, to lie equally far off."""
        pinion, wheel = self.pinion, self.wheel
        lead = self.hand * sum(cone.mean_distance * sin(cone.spiral_angle) for cone in (pinion, wheel))
        spread = pinion.mean_distance / tan(wheel.angle) + wheel.mean_distance / tan(pinion.angle)
        return atan2(-lead, spread * cos(self.skew))


def pitch_cones(spec: BevelPair) -> Cones:
    shafts, ratio = radians(spec.shaft_angle), spec.wheel.teeth / spec.pinion.teeth
    widest = degrees(np.arccos(-min(ratio, 1 / ratio)))
    if spec.shaft_angle > widest + 1e-9:
        problem = "would put the larger gear's teeth inside its cone, where no crown gear can cut them"
        raise LimitExceeded(problem, "shaft_angle", "at most", [widest, widest - 5])
    spiral = radians(spec.spiral_angle if spec.spiral_angle is not None else HYPOID_SPIRAL_ANGLE * bool(spec.offset))
    hand, angle = int(copysign(1, spiral + 0.0)), atan2(sin(shafts), 1 / ratio + cos(shafts))
    radius = spec.module * spec.wheel.teeth / 2
    width = spec.face_width or round(min(0.3 * radius / sin(angle), 10 * spec.module), 3)
    if spec.offset:
        return _skew_cones(spec, width, abs(spiral), hand)
    mean = radius / sin(angle) - width / 2
    pinion = Cone(spec.pinion.teeth, shafts - angle, mean, width, spiral)
    return Cones(pinion, Cone(spec.wheel.teeth, angle, mean, width, -spiral), hand)


def _skew_cones(spec: BevelPair, width: float, spiral: float, hand: int) -> Cones:
    """The skew is found at which the axes lie the offset apart."""
    shafts, ratio = radians(spec.shaft_angle), spec.wheel.teeth / spec.pinion.teeth

    def cones(skew: Array) -> tuple[Array, Array, Array, Array]:
        """Angles and mean radii."""
        size = np.cos(spiral - skew) / cos(spiral) / ratio
        wheel = np.arctan2(sin(shafts), size + cos(shafts))
        wheel = np.full_like(wheel, radians(spec.wheel.cone_angle)) if spec.wheel.cone_angle else wheel
        lean = np.cos(skew) * np.cos(wheel) + 1j * np.sin(wheel)
        pinion = np.arccos(np.clip(cos(shafts) / abs(lean), -1, 1)) - np.angle(lean)
        radius = spec.module * spec.wheel.teeth / 2 - width / 2 * np.sin(wheel)
        return pinion, wheel, size * radius, radius

    def offset(skew: Array) -> Array:
        pinion, wheel, pinion_radius, wheel_radius = cones(skew)
        return (pinion_radius * np.cos(wheel) + wheel_radius * np.cos(pinion)) * np.sin(skew) / sin(shafts)

    widest = _WIDEST_SKEW if spec.offset > 0 else -min(_WIDEST_SKEW, radians(65) - spiral)
    skew = bisect(lambda skew: offset(skew) - spec.offset, min(widest, 0), max(widest, 0))
    pinion, wheel, pinion_radius, wheel_radius = map(float, cones(skew))
    slimmest = min(pinion, wheel, pi / 2 - pinion, pi / 2 - wheel)
    if abs(offset(skew) - spec.offset) > 1e-6 or slimmest < _SLIMMEST_CONE or wheel_radius <= 0:
        reach = copysign(min(abs(spec.offset), abs(float(offset(np.array(widest))))), spec.offset)
        offsets = reach * np.array([0.99, 0.8, 0.6, 0.4, 0.2])
        raise LimitExceeded(
            "leaves the gears no pitch cones", "offset", "at most" if spec.offset > 0 else "at least", offsets
        )
    return Cones(
        Cone(spec.pinion.teeth, pinion, pinion_radius / sin(pinion), width / cos(skew), hand * spiral),
        Cone(spec.wheel.teeth, wheel, wheel_radius / sin(wheel), width, -hand * (spiral - float(skew))),
        hand,
    )
