"""Tracks: a cutter of the rolling body's shape follows that body, on three axes or with a rotary one."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from math import cos, degrees, radians, sin

import fcl
import numpy as np
from scipy.spatial import KDTree
from trimesh import Trimesh

from geomgen.export.gcode.program import Program, Tool, number, words
from geomgen.export.gcode.stock import SLACK
from geomgen.geometry.numbers import Array
from geomgen.geometry.pose import to_plane, to_space
from geomgen.geometry.shape import CutterPath

CHORD = 0.0004
"""How far, in mm, a straight move may leave the track."""
_STATIONS = np.linspace(0, 1, 1010)
_GOUGE = 0.002


@dataclass(frozen=True)
class Holding:
    """How the part lies under the spindle."""

    rotary: bool
    tilt: float
    """The angle, in degrees, from the part's XY plane up to the tool's axis: 90 or -90 on three axes."""

    def tool_axes(self, track: CutterPath, shares: Array) -> Array:
        """In the part's frame."""
        return to_space(cos(radians(self.tilt)) * np.exp(1j * self._angles(track, shares)), sin(radians(self.tilt)))

    def positions(self, track: CutterPath, shares: Array) -> Array:
        """X, Y and Z of the tool's tip, and A in radians."""
        tips = track.center(shares) - self.tool_axes(track, shares) * track.ball_ended * track.diameter / 2
        angles = self._angles(track, shares)
        return np.c_[self.to_machine(tips, angles), angles]

    def to_machine(self, points: Array, angles: Array) -> Array:
        """Points of the part, each with the rotary axis at an angle."""
        if not self.rotary:
            return points * [1, np.sign(self.tilt), np.sign(self.tilt)]
        plan = to_plane(points) * np.exp(-1j * angles)
        upright = (points[:, 2] + 1j * plan.real) * np.exp(1j * radians(self.tilt))
        return np.c_[upright.real, -plan.imag, upright.imag]

    def top(self, mesh: Trimesh) -> float:
        tilt = radians(self.tilt)
        return float((mesh.vertices[:, 2] * sin(tilt) + abs(to_plane(mesh.vertices)) * cos(tilt)).max())

    def header(self, name: str) -> dict[str, str]:
        zero, blank = f"G54 X0 Y0 Z0 is the origin of {name}.step", "as the drawing shows, but for what is milled"
        if not self.rotary:
            lying = "with its +Z up" if self.tilt > 0 else "turned over about X: its +Z points down"
            return {"Zero": f"{zero}, {lying}", "Blank": blank}
        raised = f", with that end {'raised' if self.tilt > 0 else 'lowered'} by {abs(self.tilt):g} degrees"
        return {
            "Zero": f"{zero}, on the rotary axis. At A0 the part's +X is up",
            "Rotary": f"the part's +Z points along +X{raised if self.tilt else ''}. As A grows the part turns "
            "clockwise, seen from +X. A must not be wrapped",
            "Blank": blank,
        }

    def _angles(self, track: CutterPath, shares: Array) -> Array:
        return np.unwrap(np.angle(to_plane(_axes(track, shares)))) if self.rotary else np.zeros(len(shares))


def holdings(tracks: Sequence[CutterPath], mesh: Trimesh) -> list[Holding | None]:
    """For each track, the simplest way to hold the part so that the cutter and its shank touch nothing else."""
    model = fcl.BVHModel()
    model.beginModel(len(mesh.vertices), len(mesh.faces))
    model.addSubModel(np.array(mesh.vertices), np.array(mesh.faces))
    model.endModel()
    metal = fcl.CollisionObject(model)
    return [next((way for way in _ways(track) if _clears(way, track, mesh, metal)), None) for track in tracks]


def follow(program: Program, holding: Holding, track: CutterPath) -> None:
    shares = _fine_shares(holding, track)
    positions = holding.positions(track, shares)
    lengths = np.linalg.norm(np.diff(track.center(shares), axis=0), axis=1)
    # Where the tool leans far from the track's own axis, it meets the blank long before the track's depth.
    lean = (holding.tool_axes(track, shares) * _axes(track, shares)).sum(1).min()
    whole = program.top - positions[:, 2].min()
    depth = min(track.depth / lean, whole) if lean > 0.5 else whole
    axes = positions[:, : 4 if holding.rotary else 3] * [1, 1, 1, degrees(1)][: 4 if holding.rotary else 3]
    program.enter("track", **{name: at for name, at in zip("xyza", axes[0], strict=False) if name != "z"})
    for lift in program.passes(depth, len(shares)):
        program.plunge(axes[0, 2] + lift)
        rows = (axes[1:] + lift * np.eye(axes.shape[1])[2]).tolist()
        if holding.rotary:
            rates = program.tool.feed / np.maximum(lengths, 1e-4)
            moves = [
                f"G1 {words(x=x, y=y, z=z, a=a, f=f)}" for (x, y, z, a), f in zip(rows, rates.tolist(), strict=True)
            ]
            program.lines += ["G93", *moves, "G94"]
            axes[:, 3] += axes[-1, 3] - axes[0, 3]
        else:
            program.lines += [f"F{number(program.tool.feed)}", *(f"G1 {words(x=x, y=y, z=z)}" for x, y, z in rows)]
    program.leave()


def form_cutter(track: CutterPath, keys: dict[str, float]) -> Tool:
    return Tool(round(track.diameter, 6), track.ball_ended, keys)


def left_by(track: CutterPath, points: Array) -> Array:
    """How far some points lie from all that the cutter sweeps."""
    shares = np.linspace(0, 1, 6007)
    centers, axes, found = track.center(shares), _axes(track, shares), [np.empty(0)]
    for chunk in np.array_split(points, len(points) // 200 + 1):
        along = chunk @ axes.T - (centers * axes).sum(1)
        squared = (chunk**2).sum(1)[:, None] - 2 * chunk @ centers.T + (centers**2).sum(1)
        shank = np.maximum(along, 0) if track.ball_ended else along
        beside = np.sqrt(np.maximum(squared - shank**2, 0)) - track.diameter / 2
        found.append((beside if track.ball_ended else np.maximum(beside - CHORD, -along)).min(1))
    return np.concatenate(found)


def _axes(track: CutterPath, shares: Array) -> Array:
    return np.broadcast_to(track.axis(shares), (len(shares), 3))


def _ways(track: CutterPath) -> Iterator[Holding]:
    """A roller's axis must be the tool's. A ball can be reached from any side that is open."""
    tilts = np.degrees(np.arcsin(np.clip(_axes(track, _STATIONS)[:, 2], -1, 1)))
    middle = round(float(tilts.min() + tilts.max()) / 2, 4) + 0.0
    if not track.ball_ended:
        if np.ptp(tilts) < 1e-4:
            yield Holding(abs(middle) < 90, middle)
        return
    if abs(middle) > 60:
        yield Holding(False, float(np.copysign(90, middle)))
    if abs(tilts).max() < 89:
        yield from (Holding(True, tilt) for tilt in dict.fromkeys([0.0, float(round(middle))]))
    yield from (Holding(False, 90.0), Holding(False, -90.0))


def _clears(holding: Holding, track: CutterPath, mesh: Trimesh, metal: fcl.CollisionObject) -> bool:
    radius, length = track.diameter / 2, 2 * float(mesh.scale)
    centers, axes = track.center(_STATIONS), holding.tool_axes(track, _STATIONS)
    shank = fcl.CollisionObject(fcl.Cylinder(max(radius - SLACK, radius / 2), length))
    for center, axis in zip(centers[::3], axes[::3], strict=True):
        across = np.cross(axis, np.eye(3)[abs(axis).argmin()])
        across /= np.linalg.norm(across)
        turned = np.stack([across, np.cross(axis, across), axis], 1)
        shank.setTransform(fcl.Transform(turned, center + axis * (length / 2 + SLACK)))
        if fcl.collide(shank, metal, fcl.CollisionRequest(), fcl.CollisionResult()):
            return False
    if not track.ball_ended:
        return True
    # The mesh's faces are too rough to show a shank that shaves the groove's lip, but its vertices are exact.
    near = KDTree(mesh.vertices).query_ball_point(centers, 1.2 * radius)
    return all(
        _from_shanks(mesh.vertices[indices], center, axis).min(initial=np.inf) > radius - _GOUGE
        for indices, center, axis in zip(near, centers, axes, strict=True)
    )


def _from_shanks(points: Array, centers: Array, axes: Array) -> Array:
    """The distances of points from rays, pair by pair."""
    rays = points - centers
    along = np.maximum((rays * axes).sum(-1, keepdims=True), 0)
    return np.linalg.norm(rays - along * axes, axis=-1)


def _fine_shares(holding: Holding, track: CutterPath) -> Array:
    """Halve the moves until the machine, going evenly on all axes, keeps to the track."""
    shares = np.linspace(0, 1, 361)
    arm = float(abs(to_plane(track.center(shares))).max()) + track.depth
    for _ in range(14):
        thirds = np.interp(np.arange(3 * len(shares) - 2) / 3, np.arange(len(shares)), shares)
        at = holding.positions(track, thirds) * [1, 1, 1, arm]
        start, chord = at[:-1:3], at[3::3] - at[:-1:3]
        squared = np.maximum((chord**2).sum(1, keepdims=True), 1e-30)
        rays = np.stack([at[1::3], at[2::3]]) - start
        misses = np.linalg.norm(rays - chord * (rays * chord).sum(-1, keepdims=True) / squared, axis=-1).max(0)
        if misses.max() <= CHORD:
            break
        shares = np.sort(np.append(shares, ((shares[:-1] + shares[1:]) / 2)[misses > CHORD]))
    return shares
