"""What a part's patches are to a machinist: turned about Z, upright with a plain plan, or neither."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from geomgen.geometry.numbers import Array, Plane
from geomgen.geometry.pose import IDENTITY, Pose, powers, to_plane, transform
from geomgen.geometry.shape import Patch, Wall, sample

EXACT = 1e-5
"""Sizes that differ by less, in mm, are one size."""
_GRID = np.linspace(0, 1, 9)


@dataclass(frozen=True)
class Profile:
    """A line or an arc: a surface seen edge on."""

    start: complex
    middle: complex
    end: complex
    outward: complex
    """The unit normal at the middle, out of the metal."""
    center: complex | None = None
    sweep: float = 0.0

    @property
    def radius(self) -> float:
        return np.inf if self.center is None else abs(self.middle - self.center)

    @property
    def hollow(self) -> bool:
        return self.center is not None and ((self.center - self.middle) / self.outward).real > 0

    def distances(self, points: Plane) -> Array:
        if self.center is None:
            local = (points - self.middle) / self.outward
            return np.hypot(local.real, np.maximum(abs(local.imag) - abs(self.end - self.start) / 2, 0))
        local = (points - self.center) / (self.middle - self.center)
        nearest = np.exp(1j * np.clip(np.angle(local), -self.sweep / 2, self.sweep / 2))
        return abs(local - nearest) * self.radius


@dataclass(frozen=True, eq=False)
class Surface:
    patch: Patch
    wall: Wall
    copies: Pose
    """The poses at which the wall repeats the patch."""

    @cached_property
    def points(self) -> Array:
        return self.grid(len(_GRID))

    def grid(self, count: int) -> Array:
        return sample(self.patch, np.linspace(0, 1, count), np.linspace(0, 1, count))

    @cached_property
    def normal(self) -> Array:
        """Near the middle, out of the metal; nothing for a patch that has shrunk to a line."""
        return np.cross(self.points[5, 4] - self.points[3, 4], self.points[4, 5] - self.points[4, 3])

    @cached_property
    def meridian(self) -> Profile | None:
        """In radius + i z, if the surface is a plane, cylinder, cone, sphere or torus about Z."""
        plan = to_plane(self.points)
        radial = (to_plane(self.normal) * np.exp(-1j * np.angle(plan[4, 4]))).real
        if abs(transform(self.copies[-1], self.points[4, 4]) ** 2 @ [1, 1, 0] - abs(plan[4, 4]) ** 2) > 100 * EXACT:
            return None
        return _profile(abs(plan) + 1j * self.points[..., 2], complex(radial, self.normal[2]))

    @cached_property
    def plan(self) -> Profile | None:
        """In x + i y, if the surface is a plane or a cylinder along Z."""
        upright = abs(self.normal[2]) < 1e-4 * np.linalg.norm(self.normal)
        return _profile(to_plane(self.points), complex(to_plane(self.normal))) if upright else None

    @property
    def heights(self) -> tuple[float, float]:
        return float(self.points[..., 2].min()), float(self.points[..., 2].max())

    @cached_property
    def whole(self) -> bool:
        """Whether it goes all the way round Z."""
        return bool(abs(self.points[0] - self.points[-1]).max() < EXACT)

    @property
    def turned(self) -> bool:
        """Whether a lathe can make it, whatever its meridian."""
        radii, heights = abs(to_plane(self.points)), self.points[..., 2]
        return bool(self.meridian or np.ptp(heights) < EXACT or np.ptp([radii, heights], axis=1).max() < EXACT)


def surfaces(walls: Sequence[Wall]) -> list[Surface]:
    """One pitch of each wall, without the patches that have no area."""
    found = [
        Surface(patch, wall, copies)
        for wall in walls
        for strips, copies in ((wall.pitch, powers(wall.step, wall.count)), (wall.closing, IDENTITY[None]))
        for strip in strips
        for patch in strip
    ]
    return [surface for surface in found if np.linalg.norm(surface.normal) > EXACT**2 * 10]


def farthest(among: Sequence[Surface], measure: Callable[[Array], Array]) -> Array:
    """The point of some surfaces, and of their copies, at which a measure is greatest."""
    rough = [measure(transform(surface.copies, surface.points.reshape(-1, 3))).max(1) for surface in among]
    found = []
    for index in np.argsort([-values.max() for values in rough], kind="stable")[:4]:
        surface, pose = among[index], among[index].copies[rough[index].argmax()]
        u, v, reach = np.linspace(0, 1, 257), _GRID, np.array([1 / 256, 1 / 8])
        for _ in range(5):
            points = transform(pose, sample(surface.patch, u, v))
            row, column = np.unravel_index(measure(points).argmax(), points.shape[:2])
            u, v = (
                np.clip(at + side * (2 * _GRID - 1), 0, 1) for at, side in zip((u[row], v[column]), reach, strict=True)
            )
            reach = reach / 4
        found.append(points[row, column])
    return found[int(measure(np.array(found)).argmax())]


def _profile(points: Plane, normal: complex) -> Profile | None:
    """The line or the arc that a grid of points lies on, if any. The normal is that at the grid's middle."""
    rays = (points - points[4, 4]).ravel()
    longest = rays[abs(rays).argmax()]
    if abs(longest) < EXACT or not normal:
        return None
    direction = longest / abs(longest)
    local = rays / direction
    if abs(local.imag).max() < EXACT:
        start, end = points.ravel()[[local.real.argmin(), local.real.argmax()]]
        return Profile(start, (start + end) / 2, end, 1j * direction * np.copysign(1, (normal / direction).imag))
    x, y = np.linalg.lstsq(2 * np.stack([rays.real, rays.imag], 1), abs(rays) ** 2)[0]
    center = points[4, 4] + complex(x, y)
    spokes = points - center
    if np.ptp(abs(spokes)) > EXACT:
        return None
    angles = np.unwrap(np.unwrap(np.angle(spokes), axis=0), axis=1)
    start, end = points.ravel()[[angles.argmin(), angles.argmax()]]
    heading = np.exp(0.5j * (angles.min() + angles.max()))
    outward = heading * np.copysign(1, (normal / spokes[4, 4]).real)
    return Profile(start, center + abs(spokes[4, 4]) * heading, end, outward, center, float(np.ptp(angles)))
