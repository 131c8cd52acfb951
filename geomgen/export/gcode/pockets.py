"""Bolt holes, cross holes, slots and keyseats. Each is a prism with round corners, milled along its own axis.

Lengths are in mm.
"""

from collections.abc import Callable
from dataclasses import dataclass
from math import asin, degrees, tau

import numpy as np
import shapely
from manifold3d import CrossSection, Manifold
from shapely.geometry.polygon import orient

from geomgen.export.gcode.holding import Holding
from geomgen.export.gcode.metal import MESH_MARGIN
from geomgen.export.gcode.paths import MAX_GOUGE, STEP_OVER, reversed_path, with_lead
from geomgen.export.gcode.program import ToolProgram
from geomgen.export.regions import xy
from geomgen.geometry.arcs import Arcs, contour_arcs
from geomgen.geometry.contour import Curve
from geomgen.geometry.contour import hole as hole_contour
from geomgen.geometry.numbers import COINCIDENT
from geomgen.geometry.offset import corners, distances, flattened, offset
from geomgen.geometry.pose import Pose, to_plane, to_space, transform
from geomgen.geometry.shape import Boolean, Shape, Strip
from geomgen.geometry.surfaces import surfaces
from geomgen.model.features import Hole


@dataclass(frozen=True, eq=False)
class Prism:
    """A convex contour without sharp corners, between two heights."""

    chain: Arcs
    bottom: float
    top: float


@dataclass(frozen=True, eq=False)
class Pocket(Prism):
    """A prism in the machine's coordinates, open from above. Its chain runs clockwise."""

    holding: Holding
    angle: float
    """The angle of the rotary axis, in radians."""
    in_blank: bool
    """Whether the shape without its cuts already has it."""

    @property
    def max_cutter(self) -> float:
        """The diameter of the largest cutter that fits its tightest arc."""
        return float(2 / abs(self.chain.turns / self.chain.lengths).max())

    def mill(self, program: ToolProgram) -> None:
        """Add the pocket to a program. It is cut in rings from the middle outward, so that no slug is left."""
        radius = program.tool.diameter / 2
        rings = [with_lead(reversed_path(path), radius, self._has_room) for path in offset(self.chain, radius)]
        while inner_rings := offset(self.chain, radius * (1 + STEP_OVER * len(rings))):
            rings += map(reversed_path, inner_rings)
        angle = degrees(self.angle) if self.holding.rotary else None
        for ring in reversed(rings):
            program.mill("pocket", ring, self.top, self.bottom, angle)

    def _has_room(self, center: complex, radius: float) -> bool:
        return bool(distances(self.chain, np.array([center]), radius)[0] > radius - MAX_GOUGE)


def cut_pockets(cut: Boolean, blank: Callable[[], Manifold], tolerance: float) -> list[Pocket | None]:
    """Return the pocket at each pose of a cut, or None where an end mill cannot make it."""
    poses = cut.poses.reshape(-1, 4, 4)
    prism = _as_prism(cut.shape, tolerance)
    if not prism:
        return [None] * len(poses)
    return [_place(prism, pose, blank()) for pose in poses]


def hole_pockets(hole: Hole, blank: Callable[[], Manifold], tolerance: float) -> list[Pocket]:
    """Return the pockets of a pattern of holes that run along Z, beside the axis.

    A hole is left out if the blank has metal in it. Such a hole is either made by a cut, which has a pocket of its
    own, or it is declared wrongly, and milling it would spoil the part.
    """
    pockets = []
    for frame in hole.frames:
        if abs(frame[2, 2]) < 1 - 1e-9 or abs(to_plane(frame[:3, 3])) < 1e-6:
            continue
        pose = np.eye(4)
        pose[:3, 3] = frame[:3, 3]
        bottom, top = sorted([0, frame[2, 2] * hole.length])
        prism = Prism(contour_arcs(hole_contour(hole.diameter / 2), tolerance), bottom, top)
        pocket = _place(prism, pose, blank())
        if pocket and pocket.in_blank:
            pockets.append(pocket)
    return pockets


def _as_prism(shape: Shape, tolerance: float) -> Prism | None:
    """Return a shape as a prism, or None if it is not a convex one without sharp corners."""
    if len(shape.walls) != 1 or shape.cuts or shape.joins:
        return None
    grids = np.array([surface.points for surface in surfaces(shape.walls)])
    heights = grids[..., [0, -1], 2].reshape(-1, 2)
    lean = np.ptp(grids[..., :2], axis=2).max()
    if max(lean, np.ptp(heights, axis=0).max()) > COINCIDENT:
        return None

    def lower_rim(strip: Strip) -> Curve:
        return lambda fraction: to_plane(strip[0](fraction, np.zeros_like(fraction)))

    chain = contour_arcs(shape.walls[0].map(lower_rim), tolerance)
    has_corners = abs(corners(chain)).max() > 1e-6
    is_convex = abs(chain.turns).sum() <= tau + 1e-6
    if has_corners or not is_convex:
        return None
    return Prism(chain, float(heights.min()), float(heights.max()))


def _place(prism: Prism, pose: Pose, blank: Manifold) -> Pocket | None:
    """Return the pocket of a prism at a pose in the part, or None if the blank covers both of its ends."""
    preferred_end = -1 if pose[2, 2] < -1 + 1e-9 else 1
    return _enter_from(preferred_end, prism, pose, blank) or _enter_from(-preferred_end, prism, pose, blank)


def _enter_from(end: int, prism: Prism, pose: Pose, blank: Manifold) -> Pocket | None:
    """Return the pocket that is milled from the prism's top (end 1) or bottom (end -1), if that end is open."""
    axis = end * pose[:3, 2]
    tilt = round(degrees(asin(np.clip(axis[2], -1, 1))), 4) + 0.0
    holding = Holding(rotary=abs(tilt) < 90, tilt=tilt)
    angle = 0.0
    if holding.rotary:
        angle = round(float(np.angle(to_plane(axis))), 9) % tau
    to_machine = holding.to_machine(np.eye(3), np.full(3, angle)).T
    rims = transform(pose, to_space(prism.chain.points, [[prism.bottom], [prism.top]])) @ to_machine.T
    chain = Arcs(to_plane(rims[0]), end * prism.chain.turns)
    if chain.turns.sum() > 0:
        chain = reversed_path(chain)
    bottom, top = np.sort(rims[:, 0, 2])

    inside = shapely.Polygon(xy(flattened(chain, MESH_MARGIN / 5))).buffer(-MESH_MARGIN)
    if inside.is_empty:
        return None
    placed_blank = blank.transform(np.c_[to_machine, np.zeros(3)])
    blank_bottom, blank_top = placed_blank.bounding_box()[2::3]
    column = CrossSection([shapely.get_coordinates(orient(inside))]).extrude(abs(blank_top - bottom) + 1)
    metal_above_floor = placed_blank ^ column.translate((0, 0, bottom + MESH_MARGIN))
    in_blank = metal_above_floor.is_empty()
    highest_metal = top if in_blank else metal_above_floor.bounding_box()[5]
    if highest_metal > top + MESH_MARGIN:
        return None
    return Pocket(chain, max(bottom, blank_bottom), min(highest_metal, top, blank_top), holding, angle, in_blank)
