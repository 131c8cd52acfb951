"""A shape's patches as a machinist sees them: turned about Z, upright on a line or an arc, or neither."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from geomgen.geometry.numbers import Array, Plane
from geomgen.geometry.pose import IDENTITY, Pose, powers, to_plane, transform
from geomgen.geometry.shape import Patch, Wall, sample

EXACT = 1e-5
"""Two sizes that differ by less than this, in mm, count as equal."""
_GRID = np.linspace(0, 1, 9)


@dataclass(frozen=True)
class EdgeOnProfile:
    """A line or an arc in mm, which is a surface seen edge on. An arc has a center, and a sweep in radians."""

    start: complex
    middle: complex
    end: complex
    outward: complex
    """The unit normal at the middle, out of the metal."""
    center: complex | None = None
    sweep: float = 0.0

    @property
    def radius(self) -> float:
        """The radius in mm. It is infinite for a line."""
        return np.inf if self.center is None else abs(self.middle - self.center)

    @property
    def hollow(self) -> bool:
        """Whether it is a concave arc, whose center lies outside the metal."""
        return self.center is not None and ((self.center - self.middle) / self.outward).real > 0

    def distances(self, points: Plane) -> Array:
        """Return the distance in mm from each point to the line or the arc."""
        if self.center is None:
            local = (points - self.middle) / self.outward
            return np.hypot(local.real, np.maximum(abs(local.imag) - abs(self.end - self.start) / 2, 0))
        local = (points - self.center) / (self.middle - self.center)
        nearest = np.exp(1j * np.clip(np.angle(local), -self.sweep / 2, self.sweep / 2))
        return abs(local - nearest) * self.radius


@dataclass(frozen=True, eq=False)
class PatchSurface:
    """One patch of a wall, with what can be recognized of its form."""

    patch: Patch
    wall: Wall
    copies: Pose
    """The poses at which the wall repeats the patch."""

    @cached_property
    def points(self) -> Array:
        """The patch on a grid of 9 x 9 points."""
        return self.grid(len(_GRID))

    def grid(self, count: int) -> Array:
        """Return the patch on a grid of `count` x `count` points."""
        return sample(self.patch, np.linspace(0, 1, count), np.linspace(0, 1, count))

    @cached_property
    def normal(self) -> Array:
        """A normal near the middle, out of the metal. It is not a unit vector, and is zero if the patch has no area."""
        return np.cross(self.points[5, 4] - self.points[3, 4], self.points[4, 5] - self.points[4, 3])

    @cached_property
    def meridian(self) -> EdgeOnProfile | None:
        """The profile in radius + i z, if the surface is a plane, cylinder, cone, sphere or torus about Z."""
        plan = to_plane(self.points)
        radial = (to_plane(self.normal) * np.exp(-1j * np.angle(plan[4, 4]))).real
        if abs(transform(self.copies[-1], self.points[4, 4]) ** 2 @ [1, 1, 0] - abs(plan[4, 4]) ** 2) > 100 * EXACT:
            return None
        return _profile(abs(plan) + 1j * self.points[..., 2], complex(radial, self.normal[2]))

    @cached_property
    def plan(self) -> EdgeOnProfile | None:
        """The profile in x + iy, if the surface is a plane or a cylinder parallel to Z."""
        upright = abs(self.normal[2]) < 1e-4 * np.linalg.norm(self.normal)
        return _profile(to_plane(self.points), complex(to_plane(self.normal))) if upright else None

    @property
    def heights(self) -> tuple[float, float]:
        """The lowest and the highest z, in mm."""
        return float(self.points[..., 2].min()), float(self.points[..., 2].max())

    @cached_property
    def whole(self) -> bool:
        """Whether it closes on itself, all the way around."""
        return bool(abs(self.points[0] - self.points[-1]).max() < EXACT)

    @property
    def turned(self) -> bool:
        """Whether a lathe can make it, with a meridian of any shape."""
        radii, heights = abs(to_plane(self.points)), self.points[..., 2]
        return bool(self.meridian or np.ptp(heights) < EXACT or np.ptp([radii, heights], axis=1).max() < EXACT)


def surfaces(walls: Sequence[Wall]) -> list[PatchSurface]:
    """Return the surfaces of one pitch of each wall, without the patches that have no area."""
    candidates = []
    for wall in walls:
        for strips, copies in ((wall.pitch, powers(wall.step, wall.count)), (wall.closing, IDENTITY[None])):
            for strip in strips:
                candidates += [PatchSurface(patch, wall, copies) for patch in strip]
    return [surface for surface in candidates if np.linalg.norm(surface.normal) > EXACT**2 * 10]


def farthest(among: Sequence[PatchSurface], measure: Callable[[Array], Array]) -> Array:
    """Return the point, in mm, of some surfaces and their copies at which a measure of points is greatest."""
    coarse = [measure(transform(surface.copies, surface.points.reshape(-1, 3))).max(1) for surface in among]
    candidates = []
    for index in np.argsort([-values.max() for values in coarse], kind="stable")[:4]:
        surface = among[index]
        candidates.append(_farthest_on(surface.patch, surface.copies[coarse[index].argmax()], measure))
    return candidates[int(measure(np.array(candidates)).argmax())]


def _farthest_on(patch: Patch, pose: Pose, measure: Callable[[Array], Array]) -> Array:
    u, v = np.linspace(0, 1, 257), _GRID
    u_step, v_step = 1 / 256, 1 / 8
    # Each round makes the grid four times finer, so a fixed number of rounds gives a fixed accuracy.
    for _ in range(5):
        points = transform(pose, sample(patch, u, v))
        row, column = np.unravel_index(measure(points).argmax(), points.shape[:2])
        u = np.clip(u[row] + u_step * (2 * _GRID - 1), 0, 1)
        v = np.clip(v[column] + v_step * (2 * _GRID - 1), 0, 1)
        u_step, v_step = u_step / 4, v_step / 4
    return points[row, column]


def _profile(points: Plane, normal: complex) -> EdgeOnProfile | None:
    """Return the line or the arc on which a grid of points lies, if any. `normal` is the one at the grid's middle."""
    rays = (points - points[4, 4]).ravel()
    longest = rays[abs(rays).argmax()]
    if abs(longest) < EXACT or not normal:
        return None
    direction = longest / abs(longest)
    local = rays / direction
    if abs(local.imag).max() < EXACT:
        start, end = points.ravel()[[local.real.argmin(), local.real.argmax()]]
        return EdgeOnProfile(start, (start + end) / 2, end, 1j * direction * np.copysign(1, (normal / direction).imag))
    x, y = np.linalg.lstsq(2 * np.stack([rays.real, rays.imag], 1), abs(rays) ** 2)[0]
    center = points[4, 4] + complex(x, y)
    spokes = points - center
    if np.ptp(abs(spokes)) > EXACT:
        return None
    angles = np.unwrap(np.unwrap(np.angle(spokes), axis=0), axis=1)
    start, end = points.ravel()[[angles.argmin(), angles.argmax()]]
    heading = np.exp(0.5j * (angles.min() + angles.max()))
    outward = heading * np.copysign(1, (normal / spokes[4, 4]).real)
    return EdgeOnProfile(start, center + abs(spokes[4, 4]) * heading, end, outward, center, float(np.ptp(angles)))
