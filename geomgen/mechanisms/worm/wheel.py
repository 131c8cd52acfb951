"""The worm wheel: its throated rim, and the part."""

from dataclasses import dataclass
from itertools import pairwise
from math import asin, cos, sqrt, tau
from typing import Any

import numpy as np

from geomgen.elements.hubs import make_hub
from geomgen.elements.tooth_depths import LEAST_LAND
from geomgen.errors import InfeasibleGeometry
from geomgen.geometry.contour import Loop
from geomgen.geometry.flanks import Refusal, Teeth, as_patch
from geomgen.geometry.generated import Band, Cut, Survey, root_land
from geomgen.geometry.numbers import Array, Plane, interpolate
from geomgen.geometry.pose import rotation
from geomgen.geometry.shape import BRASS, Shape
from geomgen.geometry.solvers import bisect
from geomgen.mechanisms.worm.hob import GloboidHob, Hob
from geomgen.mechanisms.worm.specs import WormPair, WormWheel
from geomgen.mechanisms.worm.worm import Screw
from geomgen.model.advice import LimitExceeded
from geomgen.problems import round_down, round_up

LOWEST_TOOTH = 0.3
"""At the faces, in modules."""
_SLIVER = 0.01
"""In modules: a rim narrower or lower than this is left out."""


@dataclass(frozen=True)
class Throat:
    """An arc of the blank's section, round the worm."""

    bottom: float
    radius: float

    def at(self, z: Array | float) -> Array:
        return self.bottom + self.radius - np.sqrt(np.maximum(self.radius**2 - np.square(z), 0))

    def reaching(self, outside: float) -> float:
        """The z at which it has risen to a radius."""
        return sqrt(max(self.radius**2 - (self.bottom + self.radius - outside) ** 2, 0))


@dataclass(frozen=True)
class Rim:
    throat: Throat
    outside_radius: float
    width: float
    cut: Cut
    bands: list[Band]
    tip_thickness: float


def fitted_rim(spec: WormPair, screw: Screw, hob: Hob, cut: Cut) -> Rim:
    """Sizes that are left out are the usual ones, or the largest below those that give sound teeth."""
    module, keys, throat = spec.module, spec.wheel, _throat(screw, hob)
    highest = throat.bottom + 0.85 * throat.radius
    usual = min(throat.bottom + module * (0.5 if spec.form == "globoid" else 3 / (spec.worm.starts + 2)), highest)
    if keys.outside_diameter and keys.outside_diameter < 2 * throat.bottom - 1e-9:
        problem = f"is less than the throat's diameter ({2 * throat.bottom:.2f})"
        raise LimitExceeded(problem, "wheel.outside_diameter", "at least", [2 * throat.bottom])
    lower = 2 * interpolate(throat.bottom, usual, np.array([1, 0.7, 0.4, 0]))
    if (keys.outside_diameter or 0) > 2 * highest + 1e-9:
        raise LimitExceeded("reaches round the worm", "wheel.outside_diameter", "at most", [2 * highest, *lower])
    for outside in [keys.outside_diameter / 2] if keys.outside_diameter else lower / 2:
        width = _width(spec, screw, hob, throat, outside)
        at_faces = float(throat.at(width / 2))
        if keys.outside_diameter and outside > at_faces + 1e-6:
            problem = "is more than the throat rises to within the face width"
            raise LimitExceeded(problem, "wheel.outside_diameter", "at most", [2 * at_faces, *lower])
        outside = min(float(outside), at_faces)
        bands = _bands(hob, throat, outside, width)
        surveys = [Survey.of(cut, band) for band in bands[len(bands) // 2 :]]  # the other half is the same, turned over
        if min(survey.standing(LEAST_LAND * module) for survey in surveys) == 1:
            if not min(root_land(cut, band, tau / keys.teeth) for band in bands[len(bands) // 2 :]) > 1e-3 * module:
                raise InfeasibleGeometry("needs a hob that is pointed before it reaches the root")
            return Rim(throat, outside, width, cut, bands, min(survey.thickness[-1].min() for survey in surveys))
    if keys.outside_diameter:
        raise LimitExceeded("makes the wheel's teeth pointed", "wheel.outside_diameter", "at most", lower)
    raise InfeasibleGeometry("lets the flanks of the wheel's teeth cross")


def _throat(screw: Screw, hob: Hob) -> Throat:
    """It keeps the clearance from the worm's root; a globoid's is wide enough for the ends of the worm."""
    clearance = hob.tip - screw.tip
    bottom, radius = hob.center_distance - screw.core_radius - clearance, screw.core_radius + clearance
    if isinstance(hob, GloboidHob):
        at_end = float(screw.thread.place(np.array(screw.root), np.array(screw.length / 2))[0])
        radius = max(1.06, 1 / cos(asin(screw.length / 2 / bottom))) * at_end
    return Throat(bottom, radius)


def _width(spec: WormPair, screw: Screw, hob: Hob, throat: Throat, outside: float) -> float:
    def too_shallow(z: Array) -> Array:
        return hob.root(z).real + LOWEST_TOOTH * spec.module - np.minimum(throat.at(z), outside)

    if too_shallow(np.array(0.0)) > 0:
        raise InfeasibleGeometry("leaves the wheel's teeth no height")
    widest = 2 * float(bisect(too_shallow, 0, 0.9 * (screw.thread.radius + hob.tip)))
    if (spec.wheel.face_width or 0) > widest:
        problem = "is wider than the worm reaches: the teeth would run out before the faces"
        raise LimitExceeded(problem, "wheel.face_width", "at most", widest * np.array([1, 0.9, 0.8, 0.6]))
    share = 0.55 if spec.form == "globoid" else 0.75 if spec.worm.starts < 4 else 0.67
    usual = 2 * share * (screw.thread.radius + screw.tip)
    if spec.wheel.outside_diameter:
        usual = max(usual, round_up(2 * throat.reaching(outside)) / 0.99)
    return spec.wheel.face_width or round_down(min(usual, widest))


def _bands(hob: Hob, throat: Throat, outside: float, width: float) -> list[Band]:
    """The tips have an edge where the throat ends, and a globoid wheel's flanks one in the mid-plane."""
    sliver, edge = _SLIVER * hob.thread.module, throat.reaching(outside)
    edges = [-edge, edge] if sliver < edge < width / 2 - sliver else []
    levels = sorted([-width / 2, width / 2, *edges, *([0] if isinstance(hob, GloboidHob) else [])])

    def band(bottom: float, top: float) -> Band:
        throated = abs(bottom + top) / 2 < edge if edges else edge > sliver

        def tip(at: Array) -> Plane:
            z = interpolate(bottom, top, at)
            return (throat.at(z) if throated else outside if edges else throat.bottom) + 1j * z

        return Band(lambda at: hob.root(interpolate(bottom, top, at)), tip)

    return [band(*ends) for ends in pairwise(levels)]


def wheel_part(spec: WormWheel, hob: Hob, rim: Rim, tolerance: float, creased: Refusal) -> tuple[Shape, dict[str, Any]]:
    held = make_hub(spec, 0, rim.width, float(hob.root(np.array(0.0)).real), "the teeth")
    sheets = Teeth.of(rim.cut, rim.bands, tau / spec.teeth, tolerance, creased).strips()
    strips = [[as_patch(sheet, rim.width / 2) for sheet in strip] for strip in sheets]
    return Shape([Loop(strips, spec.teeth, rotation(tau / spec.teeth)), *held.walls], color=BRASS), held.keys
