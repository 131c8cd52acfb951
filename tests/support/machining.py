"""Cutting by brute force: a point of the workpiece is moved through the tool in small steps.

A point of the true surface is touched by the tool once and never entered, so its least gap is zero.
"""

import numpy as np

import geomgen
from tests.support.files import face_points, read_step


def least_gaps(gap, points, widest=1.3):
    """Return the least gap of each point as it turns about Z. `gap` gets x + iy, z and the angles turned through."""
    plan, z = points[:, 0] + 1j * points[:, 1], points[:, 2]
    middle, reach = np.zeros(len(points)), widest
    for count in (601, 41, 41):
        bearings = np.clip(middle + reach * np.linspace(-1, 1, count)[:, None], -widest, widest)
        gaps = gap(abs(plan) * np.exp(1j * bearings), z, bearings - np.angle(plan))
        middle, reach = bearings[gaps.argmin(0), np.arange(len(points))], reach * 2 / (count - 1)
    return gaps.min(0)


def from_wedge(aside, depth, angle, radius):
    """Return the distance from a tool's tooth with a rounded corner, negative inside.

    `aside` is measured out from the flank, along the tip, and `depth` from the tip into the tool.
    """
    from_flank, from_tip = aside * np.cos(angle), -depth
    up = radius - depth  # from the corner's center
    out = (from_flank + radius - up * np.sin(angle)) / np.cos(angle)
    in_corner = (out > 0) & (up > out * np.tan(angle))
    return np.where(in_corner, np.hypot(out, up) - radius, np.maximum(from_flank, from_tip))


def exported(keys, folder):
    """Return the report, and for each part the faces of its STEP file."""
    report = geomgen.build(keys).export(folder, "step", check=False)
    return report, {part["name"]: read_step(folder / f"{part['name']}.step").Faces() for part in report["parts"]}


def fitted_points(faces, repeats, count=7):
    """Return points on each flank and fillet of a tooth. Each face is taken from a different tooth."""
    fitted = [face for face in faces if face.geomType() == "BSPLINE" or _is_sloping_plane(face)]
    each = len(fitted) // repeats
    assert each >= 4 and each * repeats == len(fitted)
    return np.concatenate([face_points(fitted[(7 * index % repeats) * each + index], count) for index in range(each)])


def _is_sloping_plane(face):
    """The flanks of a crown gear are such planes."""
    return face.geomType() == "PLANE" and 0.01 < abs(face.normalAt().z) < 0.99
