"""Bolt holes, cross holes, slots and key seats: prisms with round corners, each milled along its own axis."""

from dataclasses import dataclass
from math import asin, degrees, tau

import numpy as np
import shapely
from manifold3d import CrossSection, Manifold
from shapely.geometry.polygon import orient

from geomgen.export.gcode.contours import GOUGE, STEP_OVER, climbing, led
from geomgen.export.gcode.program import Program
from geomgen.export.gcode.stock import SLACK
from geomgen.export.gcode.tracks import Holding
from geomgen.export.regions import xy
from geomgen.geometry.arcs import Arcs, contour_arcs
from geomgen.geometry.contour import Curve
from geomgen.geometry.numbers import COINCIDENT
from geomgen.geometry.offset import corners, distances, flattened, offset
from geomgen.geometry.pose import Pose, to_plane, to_space, transform
from geomgen.geometry.shape import Strip, Wall
from geomgen.geometry.surfaces import surfaces


@dataclass(frozen=True, eq=False)
class Prism:
    """Convex, and with no corner."""

    chain: Arcs
    bottom: float
    top: float


@dataclass(frozen=True, eq=False)
class Pocket(Prism):
    """In the machine's coordinates. The chain runs clockwise."""

    holding: Holding
    angle: float
    """Of the rotary axis, in radians."""

    @property
    def width(self) -> float:
        """That of the largest cutter which fits its tightest arc."""
        return float(2 / abs(self.chain.turns / self.chain.lengths).max())

    def mill(self, program: Program) -> None:
        """In rings from the middle outward, so that no slug is left."""
        radius = program.tool.diameter / 2
        rings = [led(climbing(path), radius, self._has_room) for path in offset(self.chain, radius)]
        while inner := offset(self.chain, radius * (1 + STEP_OVER * len(rings))):
            rings += map(climbing, inner)
        for ring in reversed(rings):
            program.mill("pocket", ring, self.top, self.bottom, degrees(self.angle) if self.holding.rotary else None)

    def _has_room(self, center: complex, radius: float) -> bool:
        return bool(distances(self.chain, np.array([center]), radius)[0] > radius - GOUGE)


def prism(wall: Wall, tolerance: float) -> Prism | None:
    """If the wall is one."""
    grids = np.array([surface.points for surface in surfaces([wall])])
    heights = grids[..., [0, -1], 2].reshape(-1, 2)
    if max(np.ptp(grids[..., :2], axis=2).max(), np.ptp(heights, axis=0).max()) > COINCIDENT:
        return None

    def rim(strip: Strip) -> Curve:
        return lambda share: to_plane(strip[0](share, np.zeros_like(share)))

    chain = contour_arcs(wall.map(rim), tolerance)
    if abs(corners(chain)).max() > 1e-6 or abs(chain.turns).sum() > tau + 1e-6:
        return None
    return Prism(chain, float(heights.min()), float(heights.max()))


def pocket(shape: Prism, pose: Pose, blank: Manifold) -> Pocket | None:
    """From an end at which nothing of the blank stands over it, if it has one."""
    first = -1 if pose[2, 2] < -1 + 1e-9 else 1
    return _entered(shape, pose, blank, first) or _entered(shape, pose, blank, -first)


def _entered(shape: Prism, pose: Pose, blank: Manifold, end: int) -> Pocket | None:
    axis = end * pose[:3, 2]
    tilt = round(degrees(asin(np.clip(axis[2], -1, 1))), 4) + 0.0
    holding = Holding(abs(tilt) < 90, tilt)
    angle = round(float(np.angle(to_plane(axis))), 9) % tau if holding.rotary else 0.0
    to_machine = holding.to_machine(np.eye(3), np.full(3, angle)).T
    rims = transform(pose, to_space(shape.chain.points, [[shape.bottom], [shape.top]])) @ to_machine.T
    chain = Arcs(to_plane(rims[0]), end * shape.chain.turns)
    chain = climbing(chain) if chain.turns.sum() > 0 else chain
    bottom, top = np.sort(rims[:, 0, 2])
    placed = blank.transform(np.c_[to_machine, np.zeros(3)])
    low, high = placed.bounding_box()[2::3]
    inside = shapely.Polygon(xy(flattened(chain, SLACK / 5))).buffer(-SLACK)
    if inside.is_empty:
        return None
    column = CrossSection([shapely.get_coordinates(orient(inside))]).extrude(abs(high - bottom) + 1)
    metal = placed ^ column.translate((0, 0, bottom + SLACK))
    highest = top if metal.is_empty() else metal.bounding_box()[5]
    if highest > top + SLACK:
        return None
    return Pocket(chain, max(bottom, low), min(highest, top, high), holding, angle)
