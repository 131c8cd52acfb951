"""Linkages for the tests, and a way to read their motion off the poses of their parts."""

import numpy as np


def four_bar(frame=100, crank=30, coupler=90, rocker=70, **keys):
    return {"kind": "four_bar", "frame": frame, "crank": crank, "coupler": coupler, "rocker": rocker, **keys}


def linkage(*groups, points=(), guides=(), **keys):
    """A crank of 30 on A, with D at (100, 0) and the guide `way` along X."""
    frame = [{"name": "A", "at": [0, 0]}, {"name": "D", "at": [100, 0]}]
    way = [{"name": "way"}] if any("way" in group["on"] for group in groups) else []
    spec = {"kind": "linkage", "point": [*frame, *points], "guide": [*way, *guides], "group": [*groups]}
    return {"crank": {"length": 30}, **spec, **keys}


RRR = {"type": "RRR", "on": ["B", "D"], "joint": "C", "lengths": [90, 70]}


def mechanism_of(design):
    return design._model.mechanism


def poses(design, name, angles):
    (instance,) = (instance for instance in mechanism_of(design).instances if instance.name == name)
    return instance.poses(np.radians(np.atleast_1d(angles).astype(float)))


def path(design, name, angles, at=0j):
    """Where a point of a part goes, as x + iy."""
    moved = poses(design, name, angles) @ [at.real, at.imag, 0, 1]
    return moved[:, 0] + 1j * moved[:, 1]


def transfer(design, angle):
    columns = design.output.at(angle)
    return [columns[key].item() for key in ("position", "first_transfer", "second_transfer")]


def assert_exact_derivatives(design, angles):
    step = 1e-5
    before, here, after = (design.output.function(np.radians(angles) + offset) for offset in (-step, 0, step))
    for derivative, low, high in (
        (here.first, before.position, after.position),
        (here.second, before.first, after.first),
    ):
        assert abs(derivative - (high - low) / (2 * step)).max() < 1e-6 * max(abs(derivative).max(), 1)
