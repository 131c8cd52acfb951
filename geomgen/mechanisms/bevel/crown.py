"""The crown gear: a flat gear with plane or conical flanks that, rolled on both pitch cones, cuts a conjugate pair."""

from dataclasses import dataclass
from functools import partial
from math import atan, atan2, cos, pi, radians, sin, tan

import numpy as np

from geomgen.elements.tooth_depths import Depths
from geomgen.geometry.contour import line
from geomgen.geometry.generated import Band, Cut, generate, rounded
from geomgen.geometry.numbers import Array, Plane
from geomgen.mechanisms.bevel.cones import Cone
from geomgen.mechanisms.bevel.specs import BevelPair


@dataclass(frozen=True)
class Trace:
    """The line of a flank in the pitch plane, through the mean point."""

    cone: Cone
    cutter_radius: float | None
    """None for straight teeth."""
    hand: int

    @property
    def center(self) -> complex:
        """Of the cutter, for a left hand."""
        radius, spiral = self.cutter_radius or 0, self.hand * self.cone.spiral_angle
        return complex(self.cone.mean_distance - radius * sin(spiral), radius * cos(spiral))

    def azimuth(self, distance: Array, aside: Array) -> Array:
        """Where the line that runs some way to the counterclockwise side is, at a distance from the apex."""
        if not self.cutter_radius:
            return np.arcsin(np.clip(aside / distance, -1, 1))
        center, radius = self.center, self.cutter_radius + self.hand * aside
        cosine = (distance**2 + abs(center) ** 2 - radius**2) / (2 * distance * abs(center))
        return self.hand * (np.arccos(np.clip(cosine, -1, 1)) - atan2(center.imag, center.real))

    def spiral_sine(self, distance: float) -> float:
        if not self.cutter_radius:
            return 0.0
        return (distance**2 + self.cutter_radius**2 - abs(self.center) ** 2) / (2 * distance * self.cutter_radius)


@dataclass(frozen=True)
class CrownGear:
    """Its tips lie on a cone that rolls on the work's root cone."""

    trace: Trace
    pressure_angle: float
    half_angle: float
    """Of the work's tooth, about the work's axis."""
    dedendum_angle: float
    corner_radius: float

    def window(self, circles: Plane) -> tuple[Array, Array]:
        angle = self.trace.cone.angle
        lowest = -abs(circles) * sin(self.dedendum_angle) - circles.imag * sin(angle)
        half = np.arccos(np.clip(lowest / (circles.real * max(cos(angle), 1e-9)), 0, 1))
        return -half, half

    def touch(self, circles: Plane, bearings: Array, side: int) -> tuple[Array, Array]:
        distance, azimuth, height = self.trace.cone.over_pitch_plane(circles, bearings)
        depth = height * cos(self.dedendum_angle) + distance * sin(self.dedendum_angle)
        spared, past_corner = rounded(depth, self.corner_radius, self.pressure_angle)
        roll = azimuth - self.trace.azimuth(distance, side * (spared - height * tan(self.pressure_angle)))
        return bearings - roll / sin(self.trace.cone.angle) + side * self.half_angle, past_corner


@dataclass(frozen=True)
class Gear:
    """Teeth on a cone. Their stations run from the heel to the toe."""

    trace: Trace
    shift: float
    band: Band
    cut: Cut

    @property
    def cone(self) -> Cone:
        return self.trace.cone


def tapered_band(cone: Cone, module: float, depths: Depths, shift: float) -> Band:
    """The root cone runs to the apex, and the tip cone parallel to the mate's root: the clearance is constant."""
    heel, toe = cone.outer_distance, cone.inner_distance
    root, tip = complex(heel, (shift - depths.dedendum) * module), complex(heel, (shift + depths.addendum) * module)
    toe_tip = complex(toe, tip.imag - (depths.dedendum + shift) * module * cone.face_width / heel)
    ends = [point * cone.generator for point in (root, root * toe / heel, tip, toe_tip)]
    return Band(line(*ends[:2]), line(*ends[2:]))


def tooth_half_angle(spec: BevelPair, cone: Cone, shift: float) -> float:
    widening = 2 * shift * tan(radians(spec.pressure_angle)) / cos(cone.spiral_angle)
    return (pi / 2 + widening - spec.backlash / spec.module / 2) / cone.teeth


def cut_by_crown(spec: BevelPair, trace: Trace, depths: Depths, shift: float) -> Gear:
    cone, module = trace.cone, spec.module
    dedendum_angle = atan((depths.dedendum - shift) * module / cone.outer_distance)
    half_angle = tooth_half_angle(spec, cone, shift)
    crown = CrownGear(trace, radians(spec.pressure_angle), half_angle, dedendum_angle, depths.root_radius * module)
    return Gear(trace, shift, tapered_band(cone, module, depths, shift), partial(generate, crown))
