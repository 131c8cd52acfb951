"""A glTF file of an assembly, with what its parts share in red."""

from collections.abc import Sequence
from itertools import product

import numpy as np
import trimesh
from trimesh.visual.material import PBRMaterial

from geomgen.check import Check, Pair
from geomgen.check.bodies import Body, Placed
from geomgen.check.division import divided
from geomgen.check.shared import Overlap
from geomgen.geometry.pose import rotation, transform, translation

_GLASS = PBRMaterial("part", baseColorFactor=[170, 178, 188, 70], alphaMode="BLEND", metallicFactor=0.0)
_RED = PBRMaterial("shared", baseColorFactor=[255, 0, 0, 255], emissiveFactor=[0.5, 0, 0], metallicFactor=0.0)
_TO_GLTF = rotation(-np.pi / 2, (1, 0, 0)) @ np.diag([1e-3, 1e-3, 1e-3, 1])
"""glTF is in meters, with Y up."""


def overlaps_glb(placed: Sequence[Placed], check: Check) -> bytes:
    """Return the content of a .glb file.

    The parts stand at the input angle of the worst pair. Each red piece is drawn where its own pair is worst.
    """
    angles = [pair["input_angle"] for pair in check["pairs"] if pair["input_angle"] is not None]
    angle = float(np.radians(angles[0])) if angles else 0.0
    scene = trimesh.Scene()
    geometry_names: dict[Body, str] = {}
    by_name: dict[str, list[Placed]] = {}
    for item in placed:
        for name in {item.name, item.body_name}:
            by_name.setdefault(name, []).append(item)
        node = item.name
        if len(by_name[item.name]) > 1:
            node += f" solid {len(by_name[item.name])}"
        body = item.shape(angle)
        if body not in geometry_names:
            geometry_names[body] = f"part {len(geometry_names) + 1}"
            scene.geometry[geometry_names[body]] = _painted(_smooth_mesh(body), _GLASS)
        scene.graph.update(node, matrix=_TO_GLTF @ item.pose(angle), geometry=geometry_names[body])
    for pair in check["pairs"]:
        if pair["verdict"] == "collision":
            mesh = _collision_mesh(pair, by_name[pair["a"]], by_name[pair["b"]])
            name = f"{pair['a']} in {pair['b']}"
            scene.add_geometry(_painted(mesh, _RED), name, name, transform=_TO_GLTF)
    return scene.export(file_type="glb")


def _collision_mesh(pair: Pair, first: Sequence[Placed], second: Sequence[Placed]) -> trimesh.Trimesh:
    angle = float(np.radians(pair["input_angle"] or 0))
    pieces = []
    for a, b in product(first, second):
        piece = _shared_mesh(a, b, angle, pair["depth"])
        if len(piece.faces):
            pieces.append(piece)
    if not pieces:  # The meshes share nothing that can be seen, so a ball marks the place.
        size = min(first[0].body.size, second[0].body.size)
        pieces.append(trimesh.creation.icosphere(2, size / 30).apply_transform(translation(*pair["point"])))
    return trimesh.util.concatenate(pieces)


def _smooth_mesh(body: Body) -> trimesh.Trimesh:
    finer, _ = divided(body, body.size / 2000, body.box)
    return trimesh.Trimesh(finer.vertices, finer.triangles, process=False)


def _shared_mesh(a: Placed, b: Placed, angle: float, depth: float) -> trimesh.Trimesh:
    first, second = a.pose(angle), b.pose(angle)
    shared = Overlap.of(a.shape(angle), b.shape(angle), np.linalg.solve(first, second), max(depth, 0.01))
    return trimesh.Trimesh(transform(first, shared.vertices), shared.triangles, process=False)


def _painted(mesh: trimesh.Trimesh, material: PBRMaterial) -> trimesh.Trimesh:
    return trimesh.Trimesh(
        mesh.vertices, mesh.faces, visual=trimesh.visual.TextureVisuals(material=material), process=False
    )
