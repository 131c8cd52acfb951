"""A body's skin, or its core under the skin, held in a tree of boxes that the compiled searches can walk."""

from collections.abc import Callable
from weakref import WeakKeyDictionary

import numpy as np

from geomgen.check.bodies import Body
from geomgen.check.compiled.descent import signed_distances
from geomgen.check.compiled.layouts import IS_FULL, NODE, NODES_USED, PIECE, TRIANGLES_USED, Tree, with_length
from geomgen.check.compiled.normals import inward_directions
from geomgen.check.compiled.trees import plant
from geomgen.geometry.numbers import Array, Indices

MAX_PIECES = 600_000
"""How many halves of curved triangles one tree may hold. They take about 600 bytes each."""
_FIRST_PIECES = 4000
_KEPT_SURFACES = 4
_NO_PIVOT = np.empty((0, 3))

_surfaces: WeakKeyDictionary[Body, dict[tuple[float, ...], "InsetSurface"]] = WeakKeyDictionary()
_directions: WeakKeyDictionary[Body, Array] = WeakKeyDictionary()


class InsetSurface:
    """The surface that results when each point of a body's skin moves inward by `sink` mm at most.

    Whatever lies deeper than `sink` in the body is inside this surface, even where a thin wall turns inside out.
    """

    def __init__(self, body: Body, sink: float, pivot: Array) -> None:
        table, pieces, triangles = _faces(body)
        vertices = body.vertices.copy()
        radius = 0.0
        if body.ball:  # A ball is one triangle that has shrunk to its center, and a radius.
            vertices = body.ball.center[None]
            triangles = np.zeros((1, 3), np.int64)
            pieces = pieces[:0]
            radius = max(body.ball.radius - sink, 1e-9)
        elif sink:
            vertices += sink * _inward(body)
        self.landmarks = vertices if body.ball else vertices[body.landmarks]
        self._count = count = len(triangles)
        state = np.array([1, count, 0])
        self.tree = Tree(
            np.empty(0, NODE), vertices[triangles], np.arange(count), pieces, table, state, pivot, radius, body.closed
        )
        self._enlarge(_FIRST_PIECES if len(pieces) else 0)
        plant(self.tree)

    @property
    def halves(self) -> int:
        """How many triangles the searches have added by halving curved ones."""
        return int(self.tree.state[TRIANGLES_USED]) - self._count

    def distances(self, points: Array) -> tuple[Array, Array, Indices]:
        """Return each point's signed distance, the nearest point of the surface, and the triangle in which that is."""
        found = np.empty((len(points), 5))
        points = np.array(points, float, order="C")
        with_room(lambda: signed_distances(self.tree, points, found), self)
        return found[:, 0], found[:, 1:4], found[:, 4].astype(np.int64)

    def make_room(self) -> None:
        """Enlarge a full tree. One that has reached its limit forgets its halves instead."""
        tree = self.tree
        tree.state[IS_FULL] = 0
        spare = len(tree.order) - self._count
        if spare < MAX_PIECES:
            self._enlarge(min(5 * spare, MAX_PIECES))
        else:
            tree.state[NODES_USED], tree.state[TRIANGLES_USED] = 1, self._count
            plant(tree)

    def _enlarge(self, spare: int) -> None:
        tree = self.tree
        room = self._count + spare
        used = tree.state[TRIANGLES_USED]
        self.tree = tree._replace(
            nodes=with_length(tree.nodes[: tree.state[NODES_USED]], room + self._count),
            corners=with_length(tree.corners[:used], room),
            order=with_length(tree.order[:used], room),
            pieces=with_length(tree.pieces[:used], room if len(tree.pieces) else 0),
        )


def surface_of(body: Body, sink: float = 0.0, pivot: Array | None = None) -> InsetSurface:
    """Return a body's surface, sunk by `sink` mm. The last few are cached, because the next pair needs them again.

    `pivot` is the center and the axis that the motion leaves in place, if there are any.
    """
    cached = _surfaces.setdefault(body, {})
    if pivot is None:
        pivot = _NO_PIVOT
    key = (sink, *(pivot.round(7) + 0.0).ravel())
    if not len(pivot):  # A surface with any pivot will do.
        key = next((known for known in cached if known[0] == sink), key)
    surface = cached.pop(key, None) or InsetSurface(body, sink, pivot)
    cached[key] = surface
    if len(cached) > _KEPT_SURFACES:
        del cached[next(iter(cached))]
    return surface


def forget_large_trees() -> None:
    """Drop all surfaces once their halves fill much memory. An assembly can have hundreds of bodies."""
    if sum(surface.halves for kept in _surfaces.values() for surface in kept.values()) > MAX_PIECES:
        _surfaces.clear()


def with_room(work: Callable[[], None], *surfaces: InsetSurface) -> None:
    """Do some work on trees, and again whenever one of them was too small for it."""
    emptied: set[InsetSurface] = set()
    while True:
        work()
        full = [surface for surface in surfaces if surface.tree.state[IS_FULL]]
        full_again = emptied.intersection(full)
        for surface in full:
            before = len(surface.tree.order)
            surface.make_room()
            if len(surface.tree.order) == before:
                emptied.add(surface)
        if full_again or not full:
            return


def _faces(body: Body) -> tuple[Array, Array, Indices]:
    if body.exact:
        return body.exact.table, body.exact.pieces, body.exact.triangles
    return np.empty(0), np.empty(0, PIECE), body.triangles


def _inward(body: Body) -> Array:
    if body not in _directions:
        table, pieces, triangles = _faces(body)
        sums = np.zeros((len(body.vertices), 4, 3))
        inward_directions(np.array(body.vertices, order="C"), np.array(triangles, order="C"), table, pieces, sums)
        _directions[body] = sums[:, 3].copy()
    return _directions[body]
