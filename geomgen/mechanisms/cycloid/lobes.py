"""The disc's outline, which is the envelope of the pins, and the forces on it."""

from dataclasses import dataclass, replace
from math import pi, sin, sqrt, tau

import numpy as np

from geomgen.elements.hubs import MIN_WALL
from geomgen.elements.pins import stock_size
from geomgen.geometry.contour import Contour, Curve, Loop
from geomgen.geometry.numbers import Array, Plane
from geomgen.geometry.pose import rotation
from geomgen.geometry.solvers import bisect
from geomgen.mechanisms.cycloid.specs import CycloidReducer
from geomgen.model.legacy import at_most_text
from geomgen.problems import round_down

USUAL_SHORTENING = 0.6
MOST_SHORTENING = 0.98
"""At 1 the pins' path has cusps, and beyond it loops."""
SHARPEST = 0.98
"""The share of the path's least radius of curvature that a pin may take. At 1 the lobes have corners."""
LEAST_ECCENTRICITY = 0.01


@dataclass(frozen=True)
class Lobes:
    """A pin's *phase* is its angle from the direction of the eccentricity."""

    pins: int
    radius: float
    eccentricity: float
    pin: float
    """The pins' radius."""
    clearance: float

    @property
    def count(self) -> int:
        return self.pins - 1

    @property
    def shortening(self) -> float:
        return self.eccentricity * self.pins / self.radius

    @property
    def root(self) -> float:
        return self.radius - self.eccentricity - self.pin - self.clearance

    @property
    def least_curvature_radius(self) -> float:
        """Of the convex stretch of the path of the pins' centers."""
        pins, share = self.pins, self.shortening
        if share > (pins - 2) / (2 * pins - 1):
            return self.radius * sqrt(27 * (1 - share**2) * (pins - 1) / (pins + 1) ** 3)
        return self.radius * (1 + share) ** 2 / (1 + pins * share)

    @property
    def largest_cutter(self) -> float:
        """The radius, of pin and clearance together, that neither undercuts the lobes nor leaves the disc no core."""
        return min(SHARPEST * self.least_curvature_radius, 0.6 * self.radius - self.eccentricity)

    def push(self, phase: Array) -> Plane:
        """The direction in which a pin presses: toward the pitch point. The eccentricity lies along +X."""
        toward = self.shortening - np.exp(1j * phase)
        return toward / abs(toward)

    def contact(self, phase: Array) -> Plane:
        """Where it presses, from the disc's center."""
        return self.radius * np.exp(1j * phase) - self.eccentricity + (self.pin + self.clearance) * self.push(phase)

    def lever(self, phase: Array) -> Array:
        return -self.eccentricity * self.count * self.push(phase).imag

    def pressure_angle(self, phase: Array) -> Array:
        return np.arccos(abs(self.lever(phase) / self.contact(phase)))

    def outline(self, turned: float) -> Contour:
        """With a root on +X, before it is turned by an angle."""

        def flank(start: float) -> Curve:
            def points(share: Array) -> Plane:
                phase = -pi * (start + share)
                return self.contact(phase) * np.exp(1j * (turned - phase * self.pins / self.count))

            return points

        return Loop([flank(0), flank(1)], self.count, rotation(tau / self.count))


def shared_load(levers: Array, torque: float) -> Array:
    """The forces on equally stiff pins along the last axis, which take a torque in proportion to their levers."""
    loaded = np.maximum(levers, 0)
    return torque * loaded / (loaded**2).sum(-1, keepdims=True)


def lobes_of(spec: CycloidReducer) -> Lobes:
    """With the sizes that are left out chosen to suit the others."""
    pins, radius = spec.pins, spec.radius
    loops, spacing = radius / pins, 2 * radius * sin(pi / pins)
    if spacing < 4 * MIN_WALL:
        raise spec.refuse("pins", f"do not fit round their circle. Use at most {int(radius / MIN_WALL)}.")
    if spec.pin_diameter and spec.pin_diameter > spacing - MIN_WALL:
        thickest = min(spacing - MIN_WALL, 2 * (_largest_cutter(spec) - spec.clearance))
        advice = at_most_text(thickest if thickest > 0.01 else spacing - MIN_WALL)
        raise spec.refuse(
            "pin_diameter", f"makes the pins touch, as they are {spacing:.3f} apart. Use at most {advice}."
        )
    usual = max(float(f"{min(USUAL_SHORTENING * loops, 0.06 * radius):.2g}"), LEAST_ECCENTRICITY)
    lobes = Lobes(pins, radius, spec.eccentricity or usual, (spec.pin_diameter or 0.02) / 2, spec.clearance)
    largest = _largest_eccentricity(lobes)
    if spec.eccentricity and lobes.shortening > MOST_SHORTENING:
        problem = f"{'loops' if lobes.shortening > 1 else 'nearly loops'} the disc's curve: the limit is radius / pins"
        advice = at_most_text(largest if largest > LEAST_ECCENTRICITY else MOST_SHORTENING * loops)
        raise spec.refuse("eccentricity", f"{problem} = {loops:.4g}. Use at most {advice}.")
    if not spec.eccentricity and LEAST_ECCENTRICITY < 0.9 * largest < usual:
        lobes = replace(lobes, eccentricity=round_down(0.9 * largest))
    room = lobes.largest_cutter - spec.clearance
    if room < 0.01:
        advice = at_most_text(min(lobes.largest_cutter / 4, lobes.eccentricity / 4))
        raise spec.refuse("clearance", f"undercuts the disc's lobes. Use {advice}.")
    if lobes.pin > room:
        raise spec.refuse("pin_diameter", f"undercuts the disc's lobes. Use at most {at_most_text(2 * room)}.")
    if spec.clearance > 0.9 * lobes.eccentricity:
        raise spec.refuse(
            "clearance", f"lets the lobes slip past the pins. Use at most {at_most_text(0.9 * lobes.eccentricity)}."
        )
    return replace(lobes, pin=(spec.pin_diameter or stock_size(min(0.55 * spacing, 1.5 * room, 0.2 * radius))) / 2)


def _largest_cutter(spec: CycloidReducer) -> float:
    eccentricity = min(spec.eccentricity or LEAST_ECCENTRICITY, MOST_SHORTENING * spec.radius / spec.pins)
    return Lobes(spec.pins, spec.radius, eccentricity, 0, 0).largest_cutter


def _largest_eccentricity(lobes: Lobes) -> float:
    def spare(eccentricity: Array) -> float:
        return replace(lobes, eccentricity=float(eccentricity)).largest_cutter - lobes.pin - lobes.clearance

    return float(bisect(spare, MOST_SHORTENING * lobes.radius / lobes.pins, 0))
