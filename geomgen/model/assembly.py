"""Assemblies: parts in motion, the joints between them, and the ports at which other things can be joined.

A joint or a port names a place as `instance.feature`.
"""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from geomgen.geometry.numbers import Array
from geomgen.geometry.pose import Pose
from geomgen.model.features import Feature
from geomgen.model.part import Part

Motion = Callable[[Array], Pose]
"""Gives poses for an array of input angles in radians. It takes any angles, so that the check can search between."""

JointKind = Literal["fixed", "revolute", "prismatic", "cylindrical", "spherical", "mesh", "contact"]
"""How two features may move against each other.

fixed: not at all. revolute: they turn about their common Z axis. cylindrical: they also slide along it.
prismatic: they slide along one line without turning. spherical: they turn about their common origin.
mesh: teeth drive teeth. contact: any other surface rolls or slides on its mate, at least for part of the cycle.
"""


@dataclass(frozen=True, eq=False)
class Instance:
    """One use of a part in an assembly."""

    name: str
    part: str
    motion: Motion
    flex: Callable[[Array, float], Array] | None = None
    """For a part that is made in one shape and runs in another. It takes points of shape (n, 3) in the part's frame and
    an input angle, and returns where they lie in that frame. Files hold the shape that is made."""

    def poses(self, input_angles: Array) -> Pose:
        """Return one pose for each input angle in radians, also if the instance stands still."""
        return np.broadcast_to(self.motion(input_angles), (len(input_angles), 4, 4))


@dataclass(frozen=True)
class Joint:
    """Two features that meet."""

    kind: JointKind
    first: str
    second: str | None = None
    """None stands for the user's frame: a bearing, guide or mounting that the assembly does not include."""


@dataclass(frozen=True)
class Port:
    """A feature at which a shaft, a load or a mounting is joined from outside."""

    place: str
    motion: Literal["turns", "slides", "floats", "fixed"] = "turns"
    """A port turns about the Z axis of its feature. One that floats does so too, but that axis moves, as on the coupler
    of a linkage. No shaft in the frame can be joined to it."""


@dataclass(eq=False)
class Assembly:
    """Parts and their instances, with joints and ports. The ports `input` and `output` carry the power."""

    parts: dict[str, Part] = field(default_factory=dict)
    instances: list[Instance] = field(default_factory=list)
    joints: list[Joint] = field(default_factory=list)
    ports: dict[str, Port] = field(default_factory=dict)

    def add(self, name: str, part: Part, motion: Motion) -> None:
        """Add a part that is used once, under one name for the part and its instance."""
        self.parts[name] = part
        self.instances.append(Instance(name, name, motion))

    def join(self, kind: JointKind, first: str, second: str | None = None) -> None:
        """Declare a joint between two places, or between one and the user's frame."""
        self.joints.append(Joint(kind, first, second))

    def include(self, other: "Assembly") -> None:
        """Add the parts, instances and joints of another assembly. Its ports are left for the caller to join."""
        taken = {instance.name for instance in self.instances} & {instance.name for instance in other.instances}
        if taken:
            raise ValueError(f"two instances are named {min(taken)}")
        self.parts |= other.parts
        self.instances += other.instances
        self.joints += other.joints

    def placed(self, carrier: Motion, input_angle: Callable[[Array], Array] = np.asarray) -> "Assembly":
        """Return this assembly as a member of a larger one.

        Both functions take the larger one's input angles. `carrier` gives the pose of this assembly's frame, and
        `input_angle` gives the angle of its own input.
        """
        instances = [_carried(instance, carrier, input_angle) for instance in self.instances]
        return Assembly(dict(self.parts), instances, list(self.joints), dict(self.ports))

    def renamed(self, rename: Callable[[str], str]) -> "Assembly":
        """Return this assembly with other names for its parts and instances."""

        def rename_place(place: str) -> str:
            instance, _, feature = place.rpartition(".")
            return f"{rename(instance)}.{feature}"

        renamed = Assembly({rename(name): part for name, part in self.parts.items()})
        for instance in self.instances:
            renamed.instances.append(replace(instance, name=rename(instance.name), part=rename(instance.part)))
        for joint in self.joints:
            renamed.join(joint.kind, rename_place(joint.first), joint.second and rename_place(joint.second))
        for name, port in self.ports.items():
            renamed.ports[name] = replace(port, place=rename_place(port.place))
        return renamed

    def find(self, place: str) -> tuple[Instance, Feature]:
        """Return the instance and the feature that a place names. Raises KeyError if there is none."""
        name, _, feature = place.rpartition(".")
        instance = {instance.name: instance for instance in self.instances}[name]
        return instance, self.parts[instance.part].feature(feature)


def _carried(instance: Instance, carrier: Motion, input_angle: Callable[[Array], Array]) -> Instance:
    def motion(angles: Array) -> Pose:
        return carrier(angles) @ instance.motion(input_angle(angles))

    if (own_flex := instance.flex) is None:
        return replace(instance, motion=motion)

    def flex(points: Array, angle: float) -> Array:
        return own_flex(points, float(input_angle(np.array([angle]))[0]))

    return replace(instance, motion=motion, flex=flex)
