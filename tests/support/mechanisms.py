"""Mechanisms that tests make from bare shapes, or change."""

from dataclasses import replace

from geomgen.geometry.pose import rotation
from geomgen.model.assembly import Assembly, Instance
from geomgen.model.mechanism import Mechanism, full_turn
from geomgen.model.part import Part


def mechanism_from(shapes, instances, input_angles, **others):
    """A value among the shapes may also be a whole Part."""
    parts = {name: shape if isinstance(shape, Part) else Part(shape) for name, shape in shapes.items()}
    return Mechanism(assembly=Assembly(parts, list(instances)), input_angles=input_angles, **others)


def altered(mechanism, **changes):
    """A copy with other fields, which may be those of its assembly."""
    own = {name: changes.pop(name) for name in ("parts", "instances", "joints", "ports") if name in changes}
    return replace(mechanism, assembly=replace(mechanism.assembly, **own), **changes)


def lone_part(name, shape):
    return mechanism_from({name: shape}, [Instance(name, name, rotation)], full_turn())
