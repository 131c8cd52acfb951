"""Exact solids as they are handed from a reading job to a process that need not load the kernel."""

from typing import NamedTuple

from geomgen.geometry.numbers import Array
from geomgen.geometry.pose import Pose


class Solids(NamedTuple):
    """What a STEP file or a cadquery object holds. Lengths are in mm."""

    shapes: list[bytes]
    """Each shape once, however often it is placed. `geomgen.solids.transfer.shape_from_bytes` loads one."""
    parts: list[tuple[str, list[tuple[int, Pose]]]]
    """For each placed part its name, which may be empty, and the numbers and rigid poses of its shapes."""
    meshes: list[tuple[str, Array]]
    """For each placed part that has only triangles, its name and their corners, of shape (n, 3, 3)."""
    unread: list[str]
    """What was not read or cannot be trusted, in sentences that name the file."""
