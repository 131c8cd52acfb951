"""The working cylinders of crossed helical gears. Lengths are in mm and angles in radians.

The gears mesh as if each one rolled on one side of a thin rack. Profile shifts move the cylinders on which they roll.
So that rack has its own pressure angle, and it is the helix angles on those cylinders that add up to the shaft angle.
"""

from dataclasses import dataclass, replace
from math import asin, atan, copysign, cos, inf, pi, radians, sin, tan

from geomgen.elements.gears.cutting import basic_rack
from geomgen.elements.gears.flanks import Involute, involute
from geomgen.elements.gears.shifts import check_distance, check_shifts
from geomgen.errors import InfeasibleGeometry
from geomgen.geometry.numbers import Array
from geomgen.geometry.solvers import bisect
from geomgen.mechanisms.gears.pair import NAMES
from geomgen.mechanisms.gears.specs import GearPair

MAX_HELIX_ANGLE = 85
"""The greatest helix angle of either gear, in degrees."""


@dataclass(frozen=True)
class WorkingCylinder:
    """The cylinder on which one gear rolls against the common rack."""

    gear: Involute
    pressure_angle: float
    """The normal pressure angle of that rack."""

    @property
    def helix_angle(self) -> float:
        """The helix angle on this cylinder, in radians."""
        return asin(sin(self.gear.rack.base_helix_angle) / cos(self.pressure_angle))

    @property
    def transverse_angle(self) -> float:
        """The transverse pressure angle on this cylinder, in radians."""
        return atan(tan(self.pressure_angle) / cos(self.helix_angle))

    @property
    def radius(self) -> float:
        """The radius of this cylinder, in mm."""
        return self.gear.base_radius / cos(self.transverse_angle)

    @property
    def shift(self) -> float:
        """The profile shift, in modules, at which tooth and space are equally wide on this cylinder."""
        rack = self.gear.rack
        difference = involute(self.transverse_angle) - involute(rack.transverse_angle)
        return self.gear.teeth * difference / (2 * tan(rack.pressure_angle))

    @property
    def pitch_roll(self) -> float:
        """The roll of the flank on this cylinder, in mm."""
        return self.gear.roll(self.radius)

    def path_length(self, roll: float) -> float:
        """Return how far from the pitch point, in mm along the path of contact, the flank's point at a roll touches."""
        return (roll - self.pitch_roll) / cos(self.gear.rack.base_helix_angle)


@dataclass(frozen=True)
class CrossedMeshing:
    """Two crossed gears in tight mesh."""

    pinion: WorkingCylinder
    wheel: WorkingCylinder

    @property
    def cylinders(self) -> dict[str, WorkingCylinder]:
        """Both cylinders, by the names of their gears."""
        return {"pinion": self.pinion, "wheel": self.wheel}

    @property
    def center_distance(self) -> float:
        """The shortest distance between the axes, in mm."""
        return self.pinion.radius + self.wheel.radius

    @property
    def shaft_angle(self) -> float:
        """The angle between the axes, in radians."""
        return self.pinion.helix_angle + self.wheel.helix_angle

    @property
    def total_shift(self) -> float:
        """The sum of the profile shifts that it needs, in modules."""
        return self.pinion.shift + self.wheel.shift


def signed_shaft_angle(spec: GearPair) -> float:
    """Return the shaft angle in degrees. Shafts at a right angle suit either hand, and take the pinion's."""
    if abs(spec.shaft_angle) == 90:
        return copysign(90, spec.helix_angle)
    return spec.shaft_angle


def crossed_meshing(spec: GearPair) -> tuple[CrossedMeshing, dict[str, float]]:
    """Return the meshing, and each gear's profile shift in modules. Shifts that are left out are equal."""
    nominal_angle = radians(spec.pressure_angle)
    shifts = {"pinion": spec.pinion.profile_shift, "wheel": spec.wheel.profile_shift}
    given_shift = sum(shifts.values())
    free = [name for name in NAMES if not getattr(spec, name).given("profile_shift")]
    distance = spec.center_distance if free else None

    def residual(angle: Array | float) -> float:
        try:
            meshing = _meshing_at(spec, float(angle))
        except InfeasibleGeometry:
            return copysign(inf, angle - nominal_angle)
        if distance:
            return meshing.center_distance - distance
        return meshing.total_shift - given_shift

    angle = nominal_angle
    if abs(residual(angle)) >= 1e-12:
        angle = float(bisect(residual, 0.01, pi / 3))
    if abs(residual(angle)) > 1e-6:
        raise _no_mesh()
    meshing = _meshing_at(spec, angle)
    if distance:
        for name in free:
            shifts[name] += (meshing.total_shift - given_shift) / len(free)
    if spec.center_distance:
        check_distance(meshing.center_distance, spec.center_distance)
    check_shifts(*shifts.values())
    return meshing, shifts


def _meshing_at(spec: GearPair, pressure_angle: float) -> CrossedMeshing:
    """Return the meshing at a working pressure angle. The wheel gets the helix that completes the shaft angle."""
    rack = basic_rack(spec)
    if abs(sin(rack.base_helix_angle)) >= cos(pressure_angle):
        raise _no_mesh()
    pinion = WorkingCylinder(Involute(rack, spec.pinion.teeth, 0), pressure_angle)
    working_helix = radians(signed_shaft_angle(spec)) - pinion.helix_angle
    sine = sin(working_helix) * cos(pressure_angle) / cos(rack.pressure_angle)
    if max(abs(sine), sin(min(abs(working_helix), pi / 2))) > sin(radians(MAX_HELIX_ANGLE + 1)):
        raise _no_mesh()
    helix = asin(sine) if abs(sine) > 1e-12 else 0.0
    wheel = Involute(replace(rack, helix_angle=helix), spec.wheel.teeth, 0)
    return CrossedMeshing(pinion, WorkingCylinder(wheel, pressure_angle))


def _no_mesh() -> InfeasibleGeometry:
    return InfeasibleGeometry("leaves no center distance at which the teeth mesh", code="no_center_distance")
