"""A solid's mesh, made ready for tests against others, and the places where it stands."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING

import fcl
import manifold3d
import numpy as np
import trimesh
from numpy.typing import NDArray
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from geomgen.geometry.mechanism import Motion
from geomgen.geometry.numbers import Array, Indices
from geomgen.geometry.pose import IDENTITY, Pose, move
from geomgen.geometry.vectors import LAST, NEXT, cross, dot, length, unit
from geomgen.meshes.convert import as_manifold, renumbered

if TYPE_CHECKING:
    from geomgen.check.exact import Exact

Flags = NDArray[np.bool_]

_SMALL = 50_000


@dataclass(frozen=True)
class Ball:
    center: Array
    radius: float


@dataclass(eq=False)
class Body:
    vertices: Array
    triangles: Indices
    closed: bool = True
    """A body that is not closed has no inside: only its surface is tested."""
    exact: "Exact | None" = None
    """The true surfaces, where the mesh only stands in for them."""
    ball: Ball | None = None
    round: bool = False
    """Whether it is a solid of revolution about Z."""
    wrap: "Body | None" = None
    """A coarser body that holds this one, for quick tests of bodies that are well apart."""
    slack: float = 0.0
    """How far the wrap stands off."""
    faceted: bool = False
    """Whether the mesh is the user's own, and may stand for curved surfaces that we never saw."""
    filled: bool = False
    """Whether holes were filled to close it."""
    failure: str = ""
    """Why the solid could not be meshed, where the mesh is only a box round it."""
    _cores: dict[float, "Core"] = field(default_factory=dict)
    _grown: dict[float, manifold3d.Manifold] = field(default_factory=dict)

    @cached_property
    def mesh(self) -> trimesh.Trimesh:
        return trimesh.Trimesh(self.vertices, self.triangles, process=False)

    @cached_property
    def manifold(self) -> manifold3d.Manifold:
        return as_manifold(self.vertices, self.triangles)

    @cached_property
    def skin(self) -> fcl.BVHModel:
        return tree(self.vertices, self.triangles)

    @cached_property
    def corners(self) -> Array:
        return trimesh.bounds.corners([self.vertices.min(0), self.vertices.max(0)])

    @cached_property
    def size(self) -> float:
        return float(np.ptp(self.corners, axis=0).max())

    @cached_property
    def errors(self) -> Array:
        """How far the true surface may lie from the triangles round each vertex."""
        errors = np.zeros(len(self.vertices))
        if self.exact:
            np.maximum.at(errors, self.triangles, 1.5 * self.exact.sags[:, None])
        return errors

    @cached_property
    def error(self) -> float:
        return float(self.errors.max())

    @cached_property
    def landmarks(self) -> Indices:
        """A few vertices of each shell. Where surfaces do not cross, they tell whether a shell is buried."""
        labels = shells(self.triangles, len(self.vertices))
        spread = np.linspace(0, len(labels) - 1, 8).astype(int)
        return np.union1d(np.unique(labels, return_index=True)[1], spread)

    @cached_property
    def outward(self) -> Array:
        return self.outward_at(np.arange(len(self.vertices)))

    @cached_property
    def landmarks_outward(self) -> Array:
        return self.outward_at(self.landmarks)

    def outward_at(self, chosen: Indices) -> Array:
        """The move of each vertex that takes all of the triangles round it outward by 1, as nearly as can be."""
        if not self.closed:
            return np.zeros((len(chosen), 3))
        places = np.full(len(self.vertices), len(chosen))
        places[chosen] = np.arange(len(chosen))
        around = self.triangles[(places[self.triangles] < len(chosen)).any(1)]
        sides = self.vertices[around[:, NEXT]] - self.vertices[around]
        areas = cross(sides[:, 0], sides[:, 1])
        normals, owners = unit(areas).T, places[around].ravel()
        angles = np.arctan2(length(areas)[:, None], -dot(sides, sides[:, LAST]))

        def summed(term: Array) -> Array:
            return np.bincount(owners, (angles * term[:, None]).ravel(), len(chosen) + 1)[:-1].astype(float)

        squares = np.array([[summed(one * other) for one in normals] for other in normals]).T
        moves = np.linalg.solve(squares + 0.003 * np.eye(3), np.array([*map(summed, normals)]).T[..., None])[..., 0]
        return moves / np.maximum(length(moves)[:, None] / 3, 1)

    def core(self, under: float) -> "Core":
        return self._cores.setdefault(under, Core(self, under, self.triangles))

    def grown(self, by: float) -> manifold3d.Manifold:
        """Grown, or shrunk, by a distance and by the mesh's own error on top."""
        if by not in self._grown:
            if len(self._grown) > 3:  # most pairs ask for the same two
                self._grown.clear()
            moves = (by + np.sign(by) * self.errors[:, None]) * self.outward
            self._grown[by] = as_manifold(self.vertices + moves, self.triangles)
        return self._grown[by]

    def holds(self, points: Array) -> Flags:
        if not self.closed:
            return np.zeros(points.shape[:-1], bool)
        inside = self.wrap.holds(points) if self.wrap else np.ones(points.shape[:-1], bool)
        if inside.any():
            inside[inside] = np.array(self.manifold.winding_number(points[inside])) != 0
        return inside

    def boxes(self, poses: Pose) -> tuple[Array, Array]:
        """The low and high corners of a box round the body in each pose."""
        if self.ball:
            centers = move(poses, self.ball.center[None])[:, 0]
            return centers - self.ball.radius, centers + self.ball.radius
        corners = move(poses, self.corners)
        return corners.min(1) - self.error, corners.max(1) + self.error


@dataclass(frozen=True, eq=False)
class Core:
    """The surface that lies so far under a body's skin: all of its triangles, or those that matter."""

    body: Body
    under: float
    triangles: Indices
    _pieces: dict[bytes, "Core"] = field(default_factory=dict)

    @cached_property
    def sunk(self) -> tuple[Array, Indices]:
        """The vertices and triangles of the surface itself."""
        used, triangles = renumbered(self.triangles, len(self.body.vertices))
        return self.body.vertices[used] - self.under * self.body.outward_at(used), triangles

    @cached_property
    def tree(self) -> fcl.BVHModel:
        return tree(*self.sunk)

    def piece(self, kept: Indices) -> "Core":
        """With at least those triangles. Most of a large core would not repay a tree of its own."""
        if len(kept) >= min(len(self.triangles), max(_SMALL, 0.7 * len(self.triangles))):
            return self
        return self._pieces.setdefault(kept.tobytes(), Core(self.body, self.under, self.triangles[kept]))


@dataclass(frozen=True, eq=False)
class Placed:
    """A body in an assembly. The solids of one part share its name, and are not tested against each other."""

    name: str
    body: Body
    motion: Motion
    angles: Array | None = None
    """The input angles at which to look at it, in rising order. None if it stands still."""
    flex: Callable[[Array, float], Array] | None = None
    """Where the body's points lie at an input angle, if it bends as it runs."""
    cycle: Array | None = None
    """The angles that take it all the way round, past parts that stand still. `angles` may cover one tooth only."""
    _shapes: dict[float, Body] = field(default_factory=dict)

    def poses(self, angles: Array) -> Pose:
        return np.broadcast_to(self.motion(angles), (len(angles), 4, 4))

    def frozen(self, angle: float) -> "Placed":
        """In the shape that it has at one angle, and to be looked at there alone."""
        body = self.body
        if self.flex and angle not in self._shapes:
            self._shapes[angle] = Body(np.array(self.flex(body.vertices, angle)), body.triangles, body.closed)
        return Placed(self.name, self._shapes.get(angle, body), self.motion, np.array([angle]))


def flexing_angles(angles: Array) -> Array:
    """The few at which a body that flexes is looked at: each shape costs as much as a new part."""
    return angles[:: len(angles) // 25 + 1]


def standing(name: str, body: Body, pose: Pose = IDENTITY) -> Placed:
    return Placed(name, body, lambda _: pose)


def mesh_body(mesh: trimesh.Trimesh, error: float) -> Body:
    """From a closed, outward mesh. One that stays within the error of a sphere is taken to be that sphere."""
    vertices, triangles = np.array(mesh.vertices, float), np.array(mesh.faces, np.int64)
    body, middle = Body(vertices, triangles), vertices.mean(0)
    around = vertices - middle
    center = middle + np.linalg.lstsq(np.c_[2 * around, np.ones(len(around))], (around**2).sum(1))[0][:3]
    radii = np.linalg.norm(vertices - center, axis=1)
    if np.ptp(radii) < error / 100:
        sags = radii.mean() - np.linalg.norm(vertices[triangles].mean(1) - center, axis=1)
        if sags.max() < 1.5 * error:
            body.ball = Ball(center, float(radii.mean()))
    return body


def shells(triangles: Indices, vertices: int) -> Indices:
    """For each vertex, the number of the connected piece that it belongs to."""
    links = coo_array((np.ones(triangles.size), (triangles.ravel(), np.roll(triangles, 1, 1).ravel())), (vertices,) * 2)
    return connected_components(links, directed=False)[1]


def tree(vertices: Array, triangles: Indices) -> fcl.BVHModel:
    model = fcl.BVHModel()
    model.beginModel(len(vertices), len(triangles))
    model.addSubModel(vertices, triangles)
    model.endModel()
    return model


def located(model: fcl.BVHModel, pose: Pose = IDENTITY) -> fcl.CollisionObject:
    return fcl.CollisionObject(model, fcl.Transform(pose[:3, :3], pose[:3, 3]))
