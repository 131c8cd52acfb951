"""The rank test of mobility. The motions that the joints allow, written as twists, add up to zero round every loop."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from geomgen.geometry.numbers import Array

FREEDOMS = {
    "R": ("z", ""),
    "P": ("", "z"),
    "H": ("z", ""),
    "C": ("z", "z"),
    "U": ("zx", ""),
    "cam": ("z", "x"),
    "S": ("zxy", ""),
    "E": ("z", "xy"),
    "groove": ("zxy", "z"),
    "line": ("zx", "xy"),
    "point": ("zxy", "xy"),
}
"""For each type of joint, the axes about which it turns and those along which it slides.

z is the joint's axis, x is its `across` direction, and y is square to both.
"""
RANK_TOLERANCE = 1e-6
"""A smaller singular value counts as zero. Lengths are in units of the mechanism's size."""


@dataclass(frozen=True, eq=False)
class KinematicPair:
    """An ideal joint between two links, at one position of the mechanism."""

    name: str
    type: str
    links: tuple[str, str]
    at: Array
    axis: Array = field(default_factory=lambda: np.array([0.0, 0, 1]))
    across: Array | None = None
    advance: float = 0.0
    """How far a screw moves along its axis, in mm per radian."""

    @property
    def freedoms(self) -> int:
        """The number of its degrees of freedom."""
        return count_freedoms(self.type)

    def twists(self, center: Array, size: float) -> Array:
        """Return a column for each freedom: the angular velocity, and the velocity at a center divided by a size."""
        z = self.axis / np.linalg.norm(self.axis)
        across = self.across
        if across is None:
            across = np.eye(3)[abs(z).argmin()]
        y = np.cross(z, across)
        y /= np.linalg.norm(y)
        axes = {"x": np.cross(y, z), "y": y, "z": z}
        turns_about, slides_along = FREEDOMS[self.type]
        columns = []
        for name in turns_about:
            velocity = np.cross(self.at - center, axes[name]) + self.advance * axes[name]
            columns.append(np.r_[axes[name], velocity / size])
        for name in slides_along:
            columns.append(np.r_[0, 0, 0, axes[name]])
        return np.array(columns).T


def count_freedoms(joint_type: str) -> int:
    """Return the number of degrees of freedom of a type of joint."""
    return len("".join(FREEDOMS[joint_type]))


def rank(matrix: Array) -> int:
    """Return the rank of a matrix, which may be empty."""
    if not matrix.size:
        return 0
    return int((np.linalg.svd(matrix, compute_uv=False) > RANK_TOLERANCE).sum())


@dataclass(frozen=True, eq=False)
class JointGraph:
    """Links and the joints between them. Every link must be connected to the frame."""

    joints: Sequence[KinematicPair]
    links: Sequence[str]
    """The frame comes first."""

    @cached_property
    def cycles(self) -> list[Array]:
        """Short closed paths. Each holds 1 or -1 for a joint that it passes, by the direction, and 0 for the others."""
        found = {}
        for root in self.links:
            paths = shortest_paths(root, self.joints)
            for unit, joint in zip(np.eye(len(self.joints)), self.joints, strict=True):
                cycle = paths[joint.links[0]] + unit - paths[joint.links[1]]
                if cycle.any():
                    found[tuple(np.flatnonzero(cycle))] = cycle
        return [found[key] for key in sorted(found, key=lambda key: (len(key), key))]

    @cached_property
    def loops(self) -> Array:
        """The shortest cycles that are independent, one in each row."""
        count = len(self.joints) - len(self.links) + 1
        loops = np.zeros((0, len(self.joints)))
        for cycle in self.cycles:
            if len(loops) < count and rank(np.r_[loops, [cycle]]) > len(loops):
                loops = np.r_[loops, [cycle]]
        return loops

    @cached_property
    def _center_and_size(self) -> tuple[Array, float]:
        places = np.array([joint.at for joint in self.joints])
        return places.mean(0), float(np.ptp(places, axis=0).max()) or 1.0

    def twists(self, joint: KinematicPair) -> Array:
        """Return the twists of a joint, scaled to the size of the mechanism."""
        return joint.twists(*self._center_and_size)

    def columns(self, index: int, joint: KinematicPair) -> Array:
        """Return the columns of `matrix` that a joint would give in the place of the joint at an index."""
        return np.kron(self.loops[:, index, None], self.twists(joint))

    @cached_property
    def matrix(self) -> Array:
        """The loop equations: six rows for each loop, and a column for each freedom of each joint."""
        return np.hstack([self.columns(index, joint) for index, joint in enumerate(self.joints)])

    @property
    def mobility(self) -> int:
        """The number of independent motions, including the idle ones."""
        return self.matrix.shape[1] - rank(self.matrix)

    @property
    def redundant_constraints(self) -> int:
        """The number of loop equations that repeat others."""
        return self.matrix.shape[0] - rank(self.matrix)

    @cached_property
    def idle_freedoms(self) -> dict[str, int]:
        """By link, the freedoms with which it can move while all others stand, as a roller spins or a rod twists."""
        found = {}
        for link in self.links[1:]:
            if len(self.neighbors(link)) < 2:
                continue
            forbidden = []
            for joint in self.joints:
                if link in joint.links:
                    twists = self.twists(joint)
                    forbidden.append(np.eye(6) - twists @ np.linalg.pinv(twists))
            if count := 6 - rank(np.vstack(forbidden)):
                found[link] = count
        return found

    def neighbors(self, link: str) -> set[str]:
        """Return the other links to which a link is joined."""
        neighbors: set[str] = set()
        for joint in self.joints:
            if link in joint.links:
                neighbors.update(joint.links)
        return neighbors - {link}


def shortest_paths(root: str, joints: Sequence[KinematicPair]) -> dict[str, Array]:
    """Return the shortest path from one link to each link that can be reached, written like a cycle."""
    paths: dict[str, Array] = {root: np.zeros(len(joints))}
    queue = [root]
    for link in queue:
        for index, joint in enumerate(joints):
            for (start, end), sign in ((joint.links, 1), (joint.links[::-1], -1)):
                if start == link and end not in paths:
                    paths[end] = paths[link].copy()
                    paths[end][index] += sign
                    queue.append(end)
    return paths
