"""The file motion.json of a build, which lists the pose of each instance at some input angles."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from geomgen.errors import SpecError
from geomgen.geometry.numbers import Array, Indices
from geomgen.geometry.pose import IDENTITY, Pose
from geomgen.model.assembly import Instance
from geomgen.reading.files import content_of


def read_motion(folder: Path) -> tuple[Array, list[Instance]]:
    """Return the input angles in radians, sorted, and instances that take the pose of the nearest listed angle."""
    path = folder / "motion.json"
    if not path.exists():
        with SpecError.naming(str(folder)):
            problem = "is not the folder of a build: it has no motion.json. Name the STEP or STL files themselves."
            raise SpecError(problem, code="not_a_build")
    with SpecError.naming(str(path)):
        content = content_of(path)
        try:
            motion = json.loads(content)
            angles = np.radians(np.array(motion["input_angles"], float)).reshape(-1)
            if not np.isfinite(angles).all():
                raise ValueError("an angle is not finite")
            order = np.argsort(angles)
            return angles[order], [_instance(entry, angles[order], order) for entry in motion["instances"]]
        except (ValueError, KeyError, TypeError, RecursionError):
            problem = "is damaged: it does not give each instance a rigid pose at each angle. Build again."
            raise SpecError(problem, code="damaged_file") from None


def _instance(entry: Mapping[str, Any], angles: Array, order: Indices) -> Instance:
    part = str(entry["part"])
    poses = np.array(entry["poses"], float).reshape(len(angles), 4, 4)[order]
    if part != Path(part).name or not _are_rigid(poses):
        raise ValueError("the instance is not usable")

    def nearest_poses(wanted: Array) -> Pose:
        return poses[np.interp(wanted, angles, np.arange(len(angles))).round().astype(int)]

    return Instance(str(entry["name"]), part, nearest_poses)


def _are_rigid(poses: Pose) -> bool:
    if not (np.isfinite(poses).all() and np.allclose(poses[:, 3], IDENTITY[3])):
        return False
    rotations = poses[:, :3, :3]
    distortion = abs(rotations @ rotations.swapaxes(1, 2) - np.eye(3)).max()
    return bool(distortion < 1e-5 and np.linalg.det(rotations).min() > 0)
