"""A body is the mesh of one solid, prepared for the check. This module also places bodies in an assembly."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from itertools import product
from typing import Any

import manifold3d
import numpy as np
from numpy.typing import NDArray
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from geomgen.geometry.numbers import Array, Indices
from geomgen.geometry.pose import IDENTITY, Pose, inverse
from geomgen.geometry.vectors import cross, length
from geomgen.meshes.convert import as_manifold
from geomgen.model.assembly import Motion

Flags = NDArray[np.bool_]


@dataclass(frozen=True)
class ExactSphere:
    """A body that is an exact sphere. Its center and radius are in mm."""

    center: Array
    radius: float


@dataclass(frozen=True, eq=False)
class ExactFaces:
    """The exact faces that a coarse mesh represents."""

    shape: bytes
    """The solid, for the kernel."""
    table: Array
    """The solid's surfaces and edges, as `compiled.surfaces` reads them."""
    pieces: Any
    """The body's triangles as curved ones. They include those that have no area while they are flat, as at a pole."""
    triangles: Indices
    """The vertices of each piece."""
    level: int
    """How many steps finer than usual the mesh is."""


@dataclass(eq=False)
class Body:
    """The triangle mesh of one solid, in mm and in its own frame."""

    vertices: Array
    triangles: Indices
    closed: bool = True
    """A body that is not closed has no inside: only its surface is tested."""
    exact: ExactFaces | None = None
    ball: ExactSphere | None = None
    round: bool = False
    """Whether it is a solid of revolution about Z."""
    error: float = 0.0
    """How far, in mm, the mesh of a calculated part can lie from its true faces."""
    faceted: bool = False
    """Whether the mesh is the user's own, and may stand for curved surfaces that we never saw."""
    filled: bool = False
    """Whether holes were filled to close it."""
    failure: str = ""
    """Why the solid could not be meshed, where the mesh is only a box round it."""

    @cached_property
    def manifold(self) -> manifold3d.Manifold:
        """The mesh as manifold3d needs it for booleans."""
        return as_manifold(self.vertices, self.triangles)

    @cached_property
    def box(self) -> Array:
        """The low and the high corner of a box that holds the true faces."""
        if self.ball:
            return self.ball.center + np.array([[-1.0], [1.0]]) * self.ball.radius
        low = high = self.vertices
        if self.exact:
            points = self.exact.pieces["points"]
            errors = self.exact.pieces["error"][:, None]
            low, high = points.min(1) - errors, points.max(1) + errors
        return np.array([low.min(0), high.max(0)])

    @cached_property
    def corners(self) -> Array:
        """The eight corners of the box."""
        return box_corners(self.box)

    @cached_property
    def size(self) -> float:
        """The longest side of the box, in mm."""
        return float(np.ptp(self.box, axis=0).max())

    @cached_property
    def landmarks(self) -> Indices:
        """One vertex of each shell. Where surfaces do not cross, it tells whether the shell is buried."""
        return np.unique(shells(self.triangles, len(self.vertices)), return_index=True)[1]

    @cached_property
    def face_points(self) -> Array:
        """For each true face, the middle of its largest triangle."""
        if not self.exact:
            return self.vertices[:0]
        corners, faces = self.exact.pieces["points"], self.exact.pieces["face"]
        order = np.argsort(-triangle_areas(corners))
        return corners[order[np.unique(faces[order], return_index=True)[1]]].mean(1)

    def holds(self, points: Array) -> Flags:
        """Return for each point whether it lies inside the mesh."""
        return np.array(self.manifold.winding_number(points)) != 0


@dataclass(frozen=True, eq=False)
class Placed:
    """A body in an assembly."""

    name: str
    """The name of its part, which the other bodies of that part share."""
    body: Body
    motion: Motion
    angles: Array | None = None
    """The input angles that its motion lists, in rising order. None if it stands still."""
    flex: Callable[[Array, float], Array] | None = None
    """Where the body's points lie at an input angle, if it bends as it runs."""
    cycle: Array | None = None
    """The input angles of its whole cycle, if `angles` cover only one tooth. Both are in radians."""
    periodic: bool = False
    """Whether its teeth or lobes are known to be equal, so that `angles` cover its whole motion against its mates."""
    number: int = 0
    """The body's number among the bodies of its part, or 0 if it is the only one."""
    _shapes: dict[float, Body] = field(default_factory=dict)

    @property
    def body_name(self) -> str:
        """The name of the part, with the number of this body if the part has several."""
        return f"{self.name} (body {self.number})" if self.number else self.name

    def poses(self, angles: Array) -> Pose:
        """Return the poses at input angles in radians."""
        return np.broadcast_to(self.motion(angles), (len(angles), 4, 4))

    def pose(self, angle: float) -> Pose:
        """Return the pose at one input angle in radians."""
        return self.poses(np.array([angle]))[0]

    def shape(self, angle: float) -> Body:
        """Return the body as it is bent at an input angle in radians."""
        if self.flex and angle not in self._shapes:
            vertices = np.array(self.flex(self.body.vertices, angle))
            self._shapes.clear()
            self._shapes[angle] = Body(vertices, self.body.triangles, self.body.closed, error=self.body.error)
        return self._shapes.get(angle, self.body)


def standing(name: str, body: Body, pose: Pose = IDENTITY, number: int = 0) -> Placed:
    """Return a body that stands still at a pose."""
    return Placed(name, body, lambda _: pose, number=number)


def relative_pose(a: Placed, b: Placed, angle: float) -> Pose:
    """Return the pose of `b` in the frame of `a`, at an input angle in radians."""
    return inverse(a.pose(angle)) @ b.pose(angle)


def box_corners(box: Array) -> Array:
    """Return the eight corners of a box that is given by its low and its high corner."""
    return np.array([*product(*box.T)])


def triangle_areas(corners: Array) -> Array:
    """Return the areas in mm² of triangles whose corners have the shape (triangles, 3, 3)."""
    return length(cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])) / 2


def shells(triangles: Indices, vertices: int) -> Indices:
    """Return for each vertex the number of the connected piece that it belongs to."""
    links = coo_array((np.ones(triangles.size), (triangles.ravel(), np.roll(triangles, 1, 1).ravel())), (vertices,) * 2)
    return connected_components(links, directed=False)[1]
