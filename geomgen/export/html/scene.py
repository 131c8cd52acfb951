"""What the viewer shows: meshes, their poses at each stop of the slider, and the check's findings."""

from math import radians
from typing import Any

import numpy as np

from geomgen.export.html.frames import bending, frame_angles
from geomgen.export.html.packing import pack
from geomgen.export.html.sections import shown_pairs
from geomgen.export.model import Model
from geomgen.geometry.numbers import Array
from geomgen.geometry.pose import transform
from geomgen.model.assembly import Instance

CREASE = radians(30)
"""Faces that meet more sharply than this have a line drawn between them."""


def scene(model: Model) -> dict[str, Any]:
    mechanism, pairs = model.mechanism, shown_pairs(model.checked)
    moments = [
        mechanism.input_angles[0] if pair["input_angle"] is None else radians(pair["input_angle"]) for pair in pairs
    ]
    angles = frame_angles(mechanism, moments)
    colliding = {
        pair[side]
        for pair in (model.checked["pairs"] if model.checked else ())
        for side in ("a", "b")
        if pair["verdict"] == "collision"
    }
    return {
        "angles": np.degrees(angles).round(3).tolist(),
        "bounds": _bounds(model, angles).tolist(),
        "parts": [_part(model, name) for name in mechanism.parts],
        "instances": [
            _instance(model, instance, angles) | {"collides": instance.name in colliding}
            for instance in mechanism.instances
        ],
        "pairs": [
            {"verdict": pair["verdict"], "point": pair["point"], "frame": int(abs(angles - moment).argmin())}
            for pair, moment in zip(pairs, moments, strict=True)
        ],
    }


def _part(model: Model, name: str) -> dict[str, Any]:
    mesh = model.mesh(name)
    creases = np.sort(mesh.face_adjacency_edges[mesh.face_adjacency_angles > CREASE], 1)
    return {
        "color": model.mechanism.shapes[name].color,
        "center": mesh.bounds.mean(0).tolist(),
        "radius": float(mesh.scale / 2),
        "vertices": pack(mesh.vertices, _step(model)),
        "faces": pack(mesh.faces),
        "edges": pack(creases[np.argsort(creases[:, 0], kind="stable")]),
    }


def _instance(model: Model, instance: Instance, angles: Array) -> dict[str, Any]:
    poses, mesh = instance.poses(angles), model.mesh(instance.part)
    shown: dict[str, Any] = {
        "part": [*model.mechanism.parts].index(instance.part),
        "turns": pack(poses[:, :3, :3].reshape(-1, 9), min(_step(model) / abs(mesh.bounds).max(), 1e-4)),
        "shifts": pack(poses[:, :3, 3], _step(model)),
    }
    if instance.flex:
        shapes, weights = bending(instance.flex, np.asarray(mesh.vertices), angles, model.keys["mesh_tolerance"] / 2)
        shown |= {"shapes": pack(shapes.reshape(-1, 3), 2 * _step(model)), "weights": pack(weights, 1e-5)}
    return shown


def _step(model: Model) -> float:
    """Fine enough to add little to the meshes' own error."""
    return min(model.keys["mesh_tolerance"], 0.01) / 10


def _bounds(model: Model, angles: Array) -> Array:
    """Of all that moves, through its motion."""
    corners = []
    for instance in model.mechanism.instances:
        vertices = np.asarray(model.mesh(instance.part).vertices)
        few = vertices[np.r_[vertices.argmin(0), vertices.argmax(0), 0 : len(vertices) : len(vertices) // 300 + 1]]
        placed = transform(instance.poses(angles[:: len(angles) // 37 + 1]), few).reshape(-1, 3)
        corners += [placed.min(0), placed.max(0)]
    return np.array([np.min(corners, 0), np.max(corners, 0)])
