"""The recognition of lines, circles, planes and surfaces of revolution in sampled points.

They stay analytic in the solid, because CAM software finds holes and turned faces by them.
"""

from collections.abc import Callable
from dataclasses import dataclass
from math import atan2, cos, sin, tau

import numpy as np
from OCP.Geom import (
    Geom_Circle,
    Geom_ConicalSurface,
    Geom_Curve,
    Geom_CylindricalSurface,
    Geom_Line,
    Geom_Plane,
    Geom_SphericalSurface,
    Geom_Surface,
    Geom_ToroidalSurface,
)
from OCP.gp import gp_Ax2, gp_Ax3, gp_Dir, gp_Pnt

from geomgen.geometry.numbers import Array, Plane
from geomgen.geometry.pose import to_plane
from geomgen.geometry.vectors import cross

EXACT = 2e-8
"""How far, in mm, points may lie from an analytic curve or surface and still count as lying on it."""

Locate = Callable[[Array], Array]
"""It gives the parameters at which a curve passes through some points, which are in order from its start."""


@dataclass(frozen=True)
class KernelSurface:
    """The kernel's surface for one patch."""

    geometry: Geom_Surface
    parameters: Array | None
    """The surface's (u, v) at each point of the grid. It is None for a plane, where the kernel finds them itself."""
    faces_out: bool
    """Whether the surface's own normal points out of the metal."""


def recognize_curve(points: Array) -> tuple[Geom_Curve, Locate] | None:
    """Return the line or the circle on which some points lie, or None if there is none."""
    start = points[0]
    rays = points - start
    length = np.linalg.norm(rays[-1])
    if length > EXACT:
        direction = rays[-1] / length
        if abs(rays - np.outer(rays @ direction, direction)).max() < EXACT:
            return Geom_Line(gp_Pnt(*start), gp_Dir(*direction)), lambda on_curve: (on_curve - start) @ direction
    first_axis = rays[len(rays) // 3] / np.linalg.norm(rays[len(rays) // 3])
    second_axis = rays[2 * len(rays) // 3] - (rays[2 * len(rays) // 3] @ first_axis) * first_axis
    if np.linalg.norm(second_axis) < EXACT:
        return None
    second_axis /= np.linalg.norm(second_axis)
    if np.ptp(points[:, 2]) < EXACT and np.ptp(abs(to_plane(points))) < EXACT:
        center = np.array([0, 0, start[2]])  # A center from three points of a short arc would miss the axis slightly.
    else:
        in_plane = _circle_center(rays @ first_axis + 1j * (rays @ second_axis))
        if in_plane is None:
            return None
        center = start + in_plane.real * first_axis + in_plane.imag * second_axis
    normal = cross(first_axis, second_axis)
    if abs(rays @ normal).max() > EXACT:
        return None
    radius = float(np.linalg.norm(start - center))
    x = (start - center) / radius
    y = cross(normal, x)
    circle = Geom_Circle(gp_Ax2(gp_Pnt(*center), gp_Dir(*normal), gp_Dir(*x)), radius)
    return circle, lambda on_curve: _unwrapped(np.arctan2((on_curve - center) @ y, (on_curve - center) @ x))


def recognize_surface(grid: Array) -> KernelSurface | None:
    """Return the plane, or the surface of revolution parallel to Z, on which a patch's grid lies, or None."""
    i, j = grid.shape[0] // 2, grid.shape[1] // 2
    outward = cross(grid[i + 1, j] - grid[i - 1, j], grid[i, j + 1] - grid[i, j - 1])
    outward /= np.linalg.norm(outward)
    plan = to_plane(grid)
    if np.ptp(abs(plan)) >= EXACT and abs((grid - grid[i, j]) @ outward).max() < EXACT:
        return KernelSurface(Geom_Plane(gp_Pnt(*grid[i, j]), gp_Dir(*outward)), None, True)
    surface = _surface_of_revolution(grid, 0, outward)
    if surface is not None:
        return surface
    axis = _circle_center(plan[:, j])
    if axis is None:
        return None
    return _surface_of_revolution(grid, axis, outward)


@dataclass(frozen=True)
class _Meridian:
    """A line or an arc of radius + i z, as the kernel's surface of revolution describes it."""

    surface_type: Callable[..., Geom_Surface]
    sizes: list[float]
    """The arguments of that type, after its frame."""
    origin_z: float
    normal: complex
    """The surface's own normal at the middle of the grid."""
    v: Array
    """The surface's parameter along the meridian, at each point of the grid."""


def _surface_of_revolution(grid: Array, axis: complex, outward: Array) -> KernelSurface | None:
    i, j = grid.shape[0] // 2, grid.shape[1] // 2
    plan = to_plane(grid) - axis
    radii = abs(plan)
    meridian = _recognize_meridian(radii + 1j * grid[..., 2])
    if meridian is None:
        return None
    radial = (to_plane(outward) * plan[i, j].conjugate()).real / radii[i, j]
    faces_out = bool(radial * meridian.normal.real + outward[2] * meridian.normal.imag > 0)
    for pole, beside in ((0, 1), (-1, -2)):  # A point on the axis has no angle of its own.
        plan[:, pole] = np.where(abs(plan[:, pole]) < EXACT, plan[:, beside], plan[:, pole])
    angles = _unwrapped(np.angle(plan))
    angles += _unwrapped(angles[i]) - angles[i]
    start = angles.min()  # Counted from here, a whole turn has its seam at 0.
    frame = gp_Ax3(gp_Pnt(axis.real, axis.imag, meridian.origin_z), gp_Dir(0, 0, 1), gp_Dir(cos(start), sin(start), 0))
    geometry = meridian.surface_type(frame, *meridian.sizes)
    return KernelSurface(geometry, np.stack([angles - start, meridian.v], -1), faces_out)


def _recognize_meridian(points: Plane) -> _Meridian | None:
    i, j = points.shape[0] // 2, points.shape[1] // 2
    middle = complex(points[i, j])
    if np.ptp(points.real) < EXACT:
        return _Meridian(Geom_CylindricalSurface, [middle.real], 0.0, 1 + 0j, points.imag)
    longest_line = max(points[i], points[:, j], key=lambda line: abs(np.diff(line)).sum())
    chord = complex(longest_line[-1] - longest_line[0])
    if abs(chord.imag) > EXACT and abs(((points - middle) / chord).imag).max() * abs(chord) < EXACT:
        upward = chord / abs(chord) * (1 if chord.imag > 0 else -1)
        sizes = [atan2(upward.real, upward.imag), middle.real]
        return _Meridian(Geom_ConicalSurface, sizes, middle.imag, upward / 1j, ((points - middle) / upward).real)
    center = _circle_center(longest_line)
    if center is None or not np.ptp(abs(points - center)) < EXACT:
        return None
    normal = middle - center
    latitudes = np.angle((points - center) / normal) + np.angle(normal)
    if abs(center.real) < 10 * EXACT:
        return _Meridian(Geom_SphericalSurface, [abs(normal)], center.imag, normal, latitudes)
    if center.real > abs(normal):
        return _Meridian(Geom_ToroidalSurface, [center.real, abs(normal)], center.imag, normal, latitudes)
    return None


def _circle_center(points: Plane) -> complex | None:
    """Return the center of the circle on which all of the points lie, or None if there is none."""
    start = complex(points[0])
    a, b = complex(points[len(points) // 3]) - start, complex(points[2 * len(points) // 3]) - start
    area = (a.conjugate() * b).imag
    if abs(area) <= EXACT * abs(b):
        return None
    center = start + (abs(a) ** 2 * b - abs(b) ** 2 * a) / (2j * area)
    return center if np.ptp(abs(points - center)) < EXACT else None


def _unwrapped(angles: Array) -> Array:
    """Return the angles without jumps of a whole turn along the first axis."""
    return angles - tau * np.round(np.diff(angles, axis=0, prepend=angles[:1]) / tau).cumsum(0)
