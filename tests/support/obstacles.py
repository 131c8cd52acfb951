"""Seeded narrow obstacles, planted in the path of a moving part or just outside it.

The answers come from the part's mesh and its motion, measured with trimesh, manifold3d and scipy. Lengths are in mm.
An obstacle is built along Z, and its tip is the middle of its lower face.
"""

from dataclasses import dataclass
from functools import cache

import cadquery as cq
import numpy as np
import trimesh
from scipy.spatial import ConvexHull

import geomgen
from geomgen.geometry.pose import rotation, transform
from geomgen.meshes.convert import as_manifold
from geomgen.reading.builds import design_build
from geomgen.solids.topology import location
from tests.support.known_pairs import TOLERANCE, log_uniform
from tests.support.mechanisms import altered

TEMPLATES = {
    "gear_pair": {"pinion": 1, "wheel": 4},
    "disc_cam": {"cam": 1, "follower": 1, "roller": 1},
    "geneva": {"driver": 1, "cross": 6},
    "four_bar": {"crank": 1, "coupler": 1, "rocker": 1},
    "hooke_joint": {"input_yoke": 1, "output_yoke": 1, "block_1": 1},
    "planetary": {"sun": 1, "planet_1": 5, "carrier": 5},
    "bevel_pair": {"pinion": 1, "wheel": 2},
    "cycloid_reducer": {"disc": 19},
    "worm_pair": {"worm": 1, "wheel": 20},
    "gear_train": {"stage_1_wheel": 3, "stage_2_idler_1": 6, "stage_2_wheel": 12},
    "barrel_cam": {"cam": 1, "follower": 1, "roller": 1},
    "slider_crank": {"crank": 1, "rod": 1, "slider": 1},
    "rssr": {"crank": 1, "rocker": 1, "crank_stud": 1},
    "rolling_reducer": {"inner_cam": 1, "cage": 9, "ball_1": 9},
    "strain_wave": {"wave_generator": 1, "flexspline": 80},
    "gear_ball_drive": {"planet": 3, "carrier": 2, "cage": 3},
}
"""For each template, some moving parts, and a number of input turns that takes each all the way round."""


@dataclass(frozen=True)
class Planted:
    template: str
    part: str
    shape: str
    obstacle: cq.Solid | trimesh.Trimesh
    angle: float
    """The input angle of the strike or of the nearest approach, in degrees."""
    depth: float = 0.0
    """How far inside the part the tip lies at that angle."""
    gap: float = 0.0
    """By how much the obstacle stays outside the whole path."""

    def __str__(self):
        place = f"{self.depth:.4f} deep" if self.depth else f"{self.gap:.4f} outside"
        return f"{self.template} {self.part}, {self.shape}, {place} at {self.angle:.2f} degrees"


@cache
def moving_part(template, name):
    """Return one part of a template as the check places it among other parts. It is meshed once."""
    mechanism = geomgen.build(template)._model.mechanism
    alone = altered(mechanism, instances=[one for one in mechanism.instances if one.name == name])
    (placed,) = design_build(alone, TOLERANCE, True, lambda _: None).placed
    return placed


def _vertices(part, angle):
    return part.flex(part.body.vertices, angle) if part.flex else part.body.vertices


def _surface_distance(mesh, point, most):
    """Return the distance from a point to a mesh, which must be no more than `most`."""
    triangles = mesh.triangles
    near = triangles[((triangles.min(1) <= point + most) & (triangles.max(1) >= point - most)).all(1)]
    points = np.tile(point, (len(near), 1))
    return float(np.linalg.norm(trimesh.triangles.closest_point(near, points) - points, axis=1).min())


def _strike(part, turns, rng):
    """Return the tip, the outward direction, the input angle and the depth of a strike.

    The angle lies between two listed ones. Of many places under the surface, the one is taken that the part covers at
    the fewest listed angles. A part that bends is struck where it bulges most.
    """
    listed = np.concatenate(
        [part.angles[:-1] + start for start in np.arange(0, 2 * np.pi * turns - 1e-9, np.ptp(part.angles))]
    )
    step = rng.integers(len(listed) - 1)
    angle = float(listed[step] + rng.uniform(0.3, 0.7) * (listed[step + 1] - listed[step]))
    mesh = trimesh.Trimesh(_vertices(part, angle), part.body.triangles, process=False)
    solid, pose = as_manifold(mesh.vertices, mesh.faces), part.pose(angle)
    radii = np.hypot(*mesh.vertices[:, :2].T)
    outer = np.argsort(radii)[-200:] if part.flex else ConvexHull(mesh.vertices).vertices
    chosen = np.r_[rng.choice(outer, 20), rng.choice(outer if part.flex else len(radii), 20)]
    normals, reach = mesh.vertex_normals[chosen], log_uniform(rng, 0.04, 2)
    tips = mesh.vertices[chosen] - reach * normals
    covered = np.zeros(len(tips))
    if not part.flex:
        others = np.linalg.inv(part.poses(listed[max(step - 200, 0) : step + 200])) @ pose
        paths = transform(others, tips)
        covered = (np.reshape(solid.winding_number(paths.reshape(-1, 3)), paths.shape[:2]) != 0).sum(0)
    inside = np.array(solid.winding_number(tips)) != 0
    for index in np.argsort(covered, kind="stable")[:10]:
        if inside[index] and (depth := _surface_distance(mesh, tips[index], 1.01 * reach)) >= 0.03:
            return transform(pose, tips[index]), pose[:3, :3] @ normals[index], angle, depth
    return _strike(part, turns, rng)


def _farthest(part, turns, rng):
    """Return the farthest point of the whole path in some direction, that direction, and the input angle."""
    direction = rng.normal(size=3) * [1, 1, 0 if part.flex else rng.choice([0, 1])]
    direction /= np.linalg.norm(direction)
    if part.flex:
        # The part turns about Z, so it stays within its greatest radius.
        shapes = (transform(part.pose(angle), _vertices(part, angle)) for angle in rng.uniform(0, 2 * np.pi, 12))
        points = np.array([shape[np.hypot(*shape[:, :2].T).argmax()] for shape in shapes])
        x, y, z = points[np.hypot(*points[:, :2].T).argmax()]
        return np.hypot(x, y) * direction + [0, 0, z], direction, 0.0
    corners = part.body.vertices[ConvexHull(part.body.vertices).vertices]
    angles = np.linspace(0, 2 * np.pi * turns, 20_000)
    poses = part.poses(angles)
    own_directions, offsets = direction @ poses[:, :3, :3], poses[:, :3, 3] @ direction
    reaches = np.concatenate([(some @ corners.T).max(1) for some in np.array_split(own_directions, 200)]) + offsets
    best = reaches.argmax()
    points = transform(poses[best], corners)
    return points[(points @ direction).argmax()], direction, float(angles[best])


def _obstacle(tip, direction, length, rng):
    """Return a name and a solid or a mesh. It lies wholly beyond the plane through its tip."""
    shape, width = str(rng.choice(["needle", "blade", "block"])), float(log_uniform(rng, 0.05, 1))
    breadth, length = rng.uniform(1, 5) if shape == "blade" else width, width if shape == "block" else length
    pose = trimesh.geometry.align_vectors([0, 0, 1], direction) @ rotation(rng.uniform(0, 2 * np.pi))
    pose[:3, 3] = tip
    if rng.random() < 0.5:
        outline = cq.Workplane().circle(width / 2) if shape == "needle" else cq.Workplane().rect(width, breadth)
        return f"solid {shape} {width:.2f} wide", outline.extrude(length).val().moved(cq.Location(location(pose)))
    if shape == "needle":
        mesh = trimesh.creation.cylinder(width / 2, length, sections=12)
    else:
        mesh = trimesh.creation.box([width, breadth, length])
    return f"mesh {shape} {width:.2f} wide", mesh.apply_translation([0, 0, length / 2]).apply_transform(pose)


def draw(seed):
    """Return an obstacle for a part. Consecutive seeds go through all the templates, and every third is not struck."""
    rng = np.random.default_rng(seed)
    template = [*TEMPLATES][seed % len(TEMPLATES)]
    name = str(rng.choice([*TEMPLATES[template]]))
    part, turns = moving_part(template, name), TEMPLATES[template][name]
    if seed % 3 == 2:
        point, direction, angle = _farthest(part, turns, rng)
        gap = float(log_uniform(rng, 0.005, 0.5))
        obstacle = _obstacle(point + gap * direction, direction, rng.uniform(1, 5), rng)
        return Planted(template, name, *obstacle, np.degrees(angle), gap=gap)
    tip, direction, angle, depth = _strike(part, turns, rng)
    obstacle = _obstacle(tip, direction, depth + rng.uniform(1, 5), rng)
    return Planted(template, name, *obstacle, np.degrees(angle), depth=depth)


def guard():
    """Return a ring that clears a crank of radius 504 by 0.15, with one thin finger that reaches in to 502.5."""
    radius, finger = 504.15, 201.3
    band = cq.Workplane("XZ").polyline([(radius, 5), (509, 5), (509, 7), (radius, 7)]).close()
    blade = cq.Solid.makeBox(3.5, 0.2, 2, (502.5, -0.1, 5)).rotate((0, 0, 0), (0, 0, 1), finger)
    return band.revolve(360, (0, 0, 0), (0, 1, 0)).val().fuse(blade).clean().Solids()[0]
