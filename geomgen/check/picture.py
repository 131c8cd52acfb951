"""A glTF file of an assembly, with what its parts share in red."""

from collections.abc import Sequence

import numpy as np
import trimesh
from trimesh.visual.material import PBRMaterial

from geomgen.check import Check
from geomgen.check.bodies import Body, Placed
from geomgen.check.division import divided
from geomgen.check.shared import Shared
from geomgen.geometry.pose import rotation, transform, translation

_GLASS = PBRMaterial("part", baseColorFactor=[170, 178, 188, 70], alphaMode="BLEND", metallicFactor=0.0)
_RED = PBRMaterial("shared", baseColorFactor=[255, 0, 0, 255], emissiveFactor=[0.5, 0, 0], metallicFactor=0.0)
_TO_GLTF = rotation(-np.pi / 2, (1, 0, 0)) @ np.diag([1e-3, 1e-3, 1e-3, 1])
"""glTF is in meters, with Y up."""


def overlaps_glb(placed: Sequence[Placed], check: Check) -> bytes:
    """The parts stand at the angle of the worst pair. Each red piece is where its own pair is worst."""
    scene, shown = trimesh.Scene(), dict[object, str]()
    angles = [pair["input_angle"] for pair in check["pairs"] if pair["input_angle"] is not None]
    now = float(np.radians(angles[0])) if angles else 0.0
    by_name: dict[str, list[Placed]] = {}
    for one in placed:
        for name in {one.name, one.body_name}:
            by_name.setdefault(name, []).append(one)
        node = one.name + f" solid {len(by_name[one.name])}" * (len(by_name[one.name]) > 1)
        body, pose = one.shape(now), _TO_GLTF @ one.pose(now)
        if body not in shown:
            shown[body] = f"part {len(shown) + 1}"
            scene.geometry[shown[body]] = _painted(_smooth_mesh(body), _GLASS)
        scene.graph.update(node, matrix=pose, geometry=shown[body])
    for pair in check["pairs"]:
        if pair["verdict"] == "collision":
            angle = float(np.radians(pair["input_angle"] or 0))
            pieces = [_shared_mesh(a, b, angle, pair["depth"]) for a in by_name[pair["a"]] for b in by_name[pair["b"]]]
            # Where the meshes share nothing that shows, a ball marks the place.
            size = min(by_name[name][0].body.size for name in (pair["a"], pair["b"]))
            mark = trimesh.creation.icosphere(2, size / 30).apply_transform(translation(*pair["point"]))
            mesh = trimesh.util.concatenate([piece for piece in pieces if len(piece.faces)] or [mark])
            name = f"{pair['a']} in {pair['b']}"
            scene.add_geometry(_painted(mesh, _RED), name, name, transform=_TO_GLTF)
    return scene.export(file_type="glb")


def _smooth_mesh(body: Body) -> trimesh.Trimesh:
    finer, _ = divided(body, body.size / 2000, body.box)
    return trimesh.Trimesh(finer.vertices, finer.triangles, process=False)


def _shared_mesh(a: Placed, b: Placed, angle: float, depth: float) -> trimesh.Trimesh:
    first, second = a.pose(angle), b.pose(angle)
    shared = Shared.of(a.shape(angle), b.shape(angle), np.linalg.solve(first, second), max(depth, 0.01))
    return trimesh.Trimesh(transform(first, shared.vertices), shared.triangles, process=False)


def _painted(mesh: trimesh.Trimesh, material: PBRMaterial) -> trimesh.Trimesh:
    return trimesh.Trimesh(
        mesh.vertices, mesh.faces, visual=trimesh.visual.TextureVisuals(material=material), process=False
    )
