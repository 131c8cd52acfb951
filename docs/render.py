"""Draws the manual's pictures from geomgen's own meshes, with no graphics card: `python docs/render.py --help`."""

from argparse import ArgumentParser
from fnmatch import fnmatch
from pathlib import Path

import numpy as np
import trimesh
from numpy.typing import NDArray
from PIL import Image

from geomgen.geometry.numbers import Array
from geomgen.geometry.pose import rotation
from geomgen.mechanisms import calculate
from geomgen.meshes.build import build_mesh
from geomgen.meshes.convert import from_manifold, to_manifold
from geomgen.reading.specs import read_spec

OVERSAMPLING = 2


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("spec")
    parser.add_argument("overrides", nargs="*")
    parser.add_argument("-o", "--output", type=Path, help="left out, docs/pictures/<spec name>.png")
    parser.add_argument("--view", type=float, nargs=2, default=[20, 45], metavar=("AZIMUTH", "ELEVATION"))
    parser.add_argument("--angle", type=float, help="input angle, degrees")
    parser.add_argument("--only", nargs="+", default=["*"], help="instances to show; * matches any letters")
    parser.add_argument("--cut", nargs="+", default=[], help="instances whose near half is cut away")
    parser.add_argument("--size", type=int, default=760, help="pixels along the longer side")
    options = parser.parse_args()
    mechanism = calculate(read_spec(options.spec, options.overrides))
    angles = mechanism.input_angles[:1] if options.angle is None else np.radians([options.angle])
    meshes = {name: build_mesh(part, 0.01) for name, part in mechanism.shapes.items()}
    azimuth, elevation = np.radians(options.view)
    shown = []
    for instance in mechanism.instances:
        if any(fnmatch(instance.name, pattern) for pattern in options.only):
            mesh = meshes[instance.part].copy()
            if instance.flex:
                mesh.vertices = instance.flex(mesh.vertices, angles[0])
            mesh.apply_transform(instance.poses(angles)[0])
            if any(fnmatch(instance.name, pattern) for pattern in options.cut):
                mesh = from_manifold(to_manifold(mesh).trim_by_plane((0, 1, 0), 0))
            mesh.apply_transform(rotation(elevation - np.pi / 2, (1, 0, 0)) @ rotation(-azimuth))
            shown.append((mesh, mechanism.shapes[instance.part].color))
    output = options.output or Path(__file__).parent / "pictures" / f"{Path(options.spec).stem}.png"
    picture(shown, options.size).quantize(96).save(output, optimize=True)


def picture(shown: list[tuple[trimesh.Trimesh, tuple[float, float, float]]], size: int) -> Image.Image:
    """Colored meshes, seen from +Z."""
    triangles = np.concatenate([mesh.triangles for mesh, _ in shown])
    normals = np.concatenate([mesh.face_normals for mesh, _ in shown])
    owners = np.repeat(np.arange(len(shown)), [len(mesh.faces) for mesh, _ in shown])
    low, extent, margin = triangles.min((0, 1)), np.ptp(triangles, axis=(0, 1))[:2], 10 * OVERSAMPLING
    scale = (size * OVERSAMPLING - 2 * margin) / extent.max()
    facing = np.flatnonzero(normals[:, 2] > 1e-9)
    width, height = (extent * scale + 2 * margin).astype(int)
    seen, depth = _rasterize((triangles[facing] - low) * scale + margin, normals[facing], width, height)
    normal, owner = normals[facing[seen]], np.where(seen < 0, -1, owners[facing[seen]])
    light = 0.42 + 0.62 * np.clip(normal @ [-0.4, 0.55, 0.73], 0, 1) + 0.22 * np.clip(normal @ [0.85, -0.2, 0.5], 0, 1)
    pixels = np.where(owner[..., None] < 0, 1, np.array([color for _, color in shown])[owner] * light[..., None])
    for axis in (0, 1):
        crease = (normal * np.roll(normal, 1, axis)).sum(-1) < 0.88
        step = abs(np.roll(depth, 1, axis) - 2 * depth + np.roll(depth, -1, axis)) > 6
        pixels[(owner != np.roll(owner, 1, axis)) | ((owner >= 0) & (crease | step))] *= 0.3
    return Image.fromarray((pixels[::-1].clip(0, 1) * 255).astype(np.uint8)).reduce(OVERSAMPLING)


def _rasterize(triangles: Array, normals: Array, width: int, height: int) -> tuple[NDArray[np.int64], Array]:
    """For each pixel the nearest triangle, or -1, and its depth."""

    def spans(low: Array, high: Array) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
        first = np.ceil(low).astype(int)
        counts = np.maximum(np.ceil(high).astype(int) - first, 0)
        owner = np.repeat(np.arange(len(counts)), counts)
        return owner, first[owner] + np.arange(counts.sum()) - (counts.cumsum() - counts)[owner]

    face, y = spans(triangles[..., 1].min(1), triangles[..., 1].max(1))
    start, end = triangles[face], np.roll(triangles, 1, 1)[face]
    with np.errstate(all="ignore"):
        share = (y[:, None] - start[..., 1]) / (end - start)[..., 1]
        crossings = np.where(abs(share - 0.5) <= 0.5, start[..., 0] + share * (end - start)[..., 0], np.nan)
    row, x = spans(np.nan_to_num(np.fmin.reduce(crossings, 1)), np.nan_to_num(np.fmax.reduce(crossings, 1)))
    face, y = face[row], y[row]
    corner, normal = triangles[face, 0], normals[face]
    z = corner[:, 2] - (normal[:, 0] * (x - corner[:, 0]) + normal[:, 1] * (y - corner[:, 1])) / normal[:, 2]
    order, seen, depth = np.argsort(z), np.full((height, width), -1), np.zeros((height, width))
    seen[y[order], x[order]], depth[y[order], x[order]] = face[order], z[order]
    return seen, depth


if __name__ == "__main__":
    main()
