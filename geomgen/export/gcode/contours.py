"""Plane contours: which of them a cutter reaches, from which side, and its path round them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from math import pi

import numpy as np
import shapely
from trimesh import Trimesh

from geomgen.export.gcode.program import Program, Tool, number
from geomgen.export.gcode.stock import MESH_TOLERANCE, SLACK, Stock, as_lines
from geomgen.export.regions import Region
from geomgen.geometry.arcs import Arcs, contour_arcs
from geomgen.geometry.contour import signed_area
from geomgen.geometry.offset import corners, distances, flattened, offset
from geomgen.geometry.pose import rotation
from geomgen.geometry.shape import Section

REACH = 0.002
"""A cutter that comes this near, in mm, to every point of a contour reaches it."""
GOUGE = 0.0008
STEP_OVER = 0.85
"""Between rings that clear a floor, in radii of the cutter."""
TURNED_OVER = rotation(pi, (1, 0, 0)).round()


@dataclass(frozen=True, eq=False)
class Edge:
    """A contour, with the heights between which it is cut."""

    chain: Arcs
    bottom: float
    top: float

    @cached_property
    def is_hole(self) -> bool:
        return signed_area(flattened(self.chain, 1e-3)) < 0

    @cached_property
    def line(self) -> Region:
        line = as_lines([self.chain], GOUGE / 4)
        shapely.prepare(line)
        return line

    def turned_over(self) -> "Edge":
        return Edge(Arcs(self.chain.points.conj()[::-1], self.chain.turns[::-1]), -self.top, -self.bottom)

    def same_plan(self, other: "Edge") -> bool:
        ours, theirs = self.chain, other.chain
        return (
            len(ours.turns) == len(theirs.turns) and abs(ours.at(np.array(0.3)) - theirs.at(np.array(0.3))).max() < 1e-6
        )


@dataclass(frozen=True, eq=False)
class Side:
    """The contours that are cut while one face of the part is up."""

    stock: Stock
    edges: Sequence[Edge]
    turned_over: bool
    _paths: dict[tuple[Edge, float], tuple[list[Arcs], float]] = field(default_factory=dict)
    _others: dict[float, Region] = field(default_factory=dict)

    def reaches(self, diameter: float) -> bool:
        return all(self.paths(edge, diameter / 2)[0] for edge in self.edges)

    def paths(self, edge: Edge, radius: float) -> tuple[list[Arcs], float]:
        """Of the cutter's center, and what it leaves in sharp corners. No paths if it would gouge, or cannot reach."""
        if (edge, radius) not in self._paths:
            paths = offset(edge.chain, radius)
            left = _left_in_corners(edge.chain, paths, radius) if paths else None
            clear = left is not None and self._clears(as_lines(paths, GOUGE / 4), edge.bottom, radius)
            self._paths[edge, radius] = (paths, left or 0) if clear else ([], 0)
        return self._paths[edge, radius]

    def _clears(self, path: Region, z: float, radius: float) -> bool:
        """The contours are known exactly. Other metal, known from the mesh alone, is given a wider berth."""
        lines = [edge.line for edge in self.edges if edge.top > z + 1e-6]
        if z not in self._others:
            self._others[z] = self.stock.outline_apart_from(lines, z)
        return (
            not shapely.dwithin(lines, path, radius - GOUGE).any()
            and not shapely.dwithin(self._others[z], path, radius + MESH_TOLERANCE)
            and self.stock.clears(path, z, radius)
        )

    def program(self, tool: Tool, name: str) -> Program:
        low, high = self.stock.mesh.bounds[:, 2]
        lying = "turned over about X: its +Z points down" if self.turned_over else "with its +Z up"
        holding = {
            "Zero": f"G54 X0 Y0 Z0 is the origin of {name}.step, {lying}",
            "Blank": f"from Z{number(low)} to Z{number(high)}, with hubs and chamfers turned as the drawing shows",
        }
        program, radius = Program(tool, holding, self.stock.top), tool.diameter / 2
        highest = max(edge.top for edge in self.edges)
        for holes in (True, False):
            for edge in sorted((edge for edge in self.edges if edge.is_hole == holes), key=lambda edge: -edge.bottom):
                for path in self.paths(edge, radius)[0]:
                    path = led(climbing(path), radius, partial(self._has_room, edge.bottom))
                    top = max(highest, self.stock.turned_top(flattened(path, SLACK, radius), radius))
                    program.mill("hole" if holes else "outline", path, top, edge.bottom)
            if holes:
                self._clear_floors(program, highest)
        program.notes.append(
            "slugs and the part come free in their last pass. Hold them, over a plate that may be marked"
        )
        return program

    def _has_room(self, z: float, center: complex, radius: float) -> bool:
        return self._clears(shapely.Point(center.real, center.imag), z, radius)

    def _clear_floors(self, program: Program, top: float) -> None:
        """Waste that stands on the part does not fall away: mill it off in rings, from the middle of it outward."""
        radius = program.tool.diameter / 2
        for z in sorted({edge.bottom for edge in self.edges}, reverse=True):
            walls = [edge.line for edge in self.edges if edge.bottom == z and not is_turned(edge.chain)]
            floors = [floor for floor in self.stock.floors(z) if shapely.dwithin(walls, floor, SLACK).any()]
            if not floors:
                continue
            room = shapely.union_all(floors).difference(self.stock.shadow(z).buffer(1.02 * radius + 2 * SLACK))
            rings: list[Region] = []
            while not room.is_empty:
                rings[:0] = shapely.get_rings(shapely.get_parts(room.simplify(min(SLACK, radius / 20))))
                room = room.buffer(-STEP_OVER * radius, quad_segs=4)
            for ring in rings:
                points = shapely.get_coordinates(ring) @ [1, 1j]
                program.mill("floor", Arcs(points, np.zeros(len(points) - 1)), top, z)


def sides(sections: Sequence[Section], mesh: Trimesh, tolerance: float) -> list[Side]:
    """Each contour is cut from above if nothing overhangs it, else from below; one that is in several levels, once."""
    waiting = [
        Edge(contour_arcs(contour, tolerance), section.bottom, section.top)
        for section in sections
        for contour in section.contours
    ]
    found = []
    for turned_over in (False, True):
        if not waiting:
            break
        if turned_over:
            waiting, mesh = [edge.turned_over() for edge in waiting], mesh.copy().apply_transform(TURNED_OVER)
        stock, hidden = Stock(mesh), []
        edges: list[Edge] = []
        for edge in sorted(waiting, key=lambda edge: edge.bottom):
            twin = next((index for index, other in enumerate(edges) if edge.same_plan(other)), None)
            if twin is not None:
                edges[twin] = replace(edges[twin], top=max(edge.top, edges[twin].top))
            elif stock.clears(as_lines(offset(edge.chain, 2 * SLACK), SLACK / 10), edge.bottom, 2 * SLACK):
                edges.append(edge)
            else:
                hidden.append(edge)
        # Circles about the axis alone are no reason to turn the part over: the lathe makes those.
        if edges and not (turned_over and all(is_turned(edge.chain) for edge in edges)):
            found.append(Side(stock, edges, turned_over))
        waiting = hidden
    return found


def climbing(path: Arcs) -> Arcs:
    """A path that has the metal on its left, run the other way."""
    return Arcs(path.points[::-1], -path.turns[::-1])


def led(path: Arcs, radius: float, has_room: Callable[[complex, float], bool]) -> Arcs:
    """The path from a point in the waste and back to it, by half circles that are tangent to the path."""
    halves = _halved(path)
    starts = 2 * np.argsort(-path.lengths.round(6), kind="stable")[:12] + 1
    for lead in radius / 2.0 ** np.arange(1, 8):
        for start in starts:
            point, heading = halves.points[start], halves.headings[start]
            center = point + 1j * heading * lead
            if has_room(center, radius + lead):
                circle = center + lead * heading * np.array([1j, -1, 1])
                rest = np.roll(path.points[:-1], -(start // 2 + 1))
                turns = np.roll(path.turns, -(start // 2))
                return Arcs(
                    np.array([*circle[:2], point, *rest, point, *circle[[2, 0]]]),
                    np.array([pi / 2, pi / 2, turns[0] / 2, *turns[1:], turns[0] / 2, pi / 2, pi / 2]),
                )
    return path  # a groove of the cutter's own width


def _halved(chain: Arcs) -> Arcs:
    return Arcs(np.append(chain.at(np.array([[0], [0.5]])).T, chain.points[0]), np.repeat(chain.turns / 2, 2))


def is_turned(chain: Arcs) -> bool:
    circle = chain.circle()
    return circle is not None and abs(circle[0]) < 1e-6


def _left_in_corners(chain: Arcs, paths: Sequence[Arcs], radius: float) -> float | None:
    """No cutter reaches into a sharp corner. The most that it leaves in one; None if it misses anything else."""
    points = flattened(_halved(chain), REACH / 8, max(radius / 2, chain.lengths.sum() / 20_000))[:-1]
    left = np.min([distances(path, points, 1.01 * radius + 2 * REACH) for path in paths], 0) - radius
    missed = left > REACH
    if not missed.any():
        return 0.0
    runs = (~missed).cumsum() % max((~missed).sum(), 1)
    bends = corners(chain)
    tips, bends = chain.points[1:][bends < -1e-3], bends[bends < -1e-3]
    places = np.array([abs(points - tip).argmin() for tip in tips], int)
    tips, bends, places = tips[missed[places]], bends[missed[places]], places[missed[places]]
    if sorted(runs[places]) != sorted(set(runs[missed])):
        return None
    depths = np.min([distances(path, tips, 10 * radius) for path in paths], 0) - radius
    fillets = radius / np.cos(bends / 2) - radius
    return float(depths.max()) if (depths < 1.5 * fillets + REACH).all() else None
