"""Features: the named places on a part that do a job. Drawings, G-code and joints read them.

A feature describes metal that the part's shape already has, and adds none. Lengths are in mm.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import ClassVar, Literal, Self

from geomgen.geometry.pose import IDENTITY, Pose
from geomgen.geometry.shape import CutterPath, Wall


@dataclass(frozen=True, eq=False, kw_only=True)
class Feature:
    """The base of all features."""

    name: str
    """Unique within its part."""
    frame: Pose = field(default_factory=IDENTITY.copy)
    """The feature's place in the part. Z is its axis. An array of poses makes it a pattern of equal features."""
    fit: str | None = None
    """The limits of its main size, as a tolerance class of ISO 286. None leaves it to the general tolerance."""

    fit_key: ClassVar[str | None] = None
    """The key of the spec that replaces `fit`."""

    @property
    def frames(self) -> Pose:
        """The frame of each member of the pattern, with shape (n, 4, 4)."""
        return self.frame.reshape(-1, 4, 4)

    def moved(self, pose: Pose) -> Self:
        """Return the feature as it lies after its part's shape has been moved by a pose."""
        return replace(self, frame=pose @ self.frame)


@dataclass(frozen=True, eq=False, kw_only=True)
class Cylinder(Feature):
    """An outer cylinder that needs no fit, such as a hub or a roller's tread. It runs from its origin along +Z."""

    diameter: float
    length: float

    hollow: ClassVar[bool] = False


@dataclass(frozen=True, eq=False, kw_only=True)
class Journal(Cylinder):
    """A length of shaft that carries a hub or runs in a bearing."""

    fit_key = "shaft_fit"


@dataclass(frozen=True, eq=False, kw_only=True)
class Pin(Cylinder):
    """A pin that drives or carries another part."""

    fit_key = "shaft_fit"


@dataclass(frozen=True, eq=False, kw_only=True)
class Hole(Cylinder):
    """A hole that locates nothing, such as a clearance hole, or a pattern of bolt holes."""

    hollow = True


@dataclass(frozen=True, eq=False, kw_only=True)
class Bore(Hole):
    """A hole that fits a shaft, a pin or a bearing."""

    fit: str | None = "H7"

    fit_key = "bore_fit"


@dataclass(frozen=True, eq=False, kw_only=True)
class KeySlot(Feature):
    """The groove for a parallel key. The frame lies on the shaft's axis; the groove is on +X and runs along +Z."""

    diameter: float
    """The diameter of the bore or the shaft."""
    length: float
    width: float
    depth: float
    """The distance from the cylinder to the floor, in the middle of the width."""

    fit_key = "keyway_fit"


@dataclass(frozen=True, eq=False, kw_only=True)
class Keyway(KeySlot):
    """The groove for a key in a hub."""

    fit: str | None = "JS9"


@dataclass(frozen=True, eq=False, kw_only=True)
class Keyseat(KeySlot):
    """The groove for a key in a shaft."""

    fit: str | None = "N9"


@dataclass(frozen=True, eq=False, kw_only=True)
class Slot(Feature):
    """Two parallel walls that guide a pin, a ball or a block.

    The walls run along X from -length / 2 to length / 2, stand at Y = ±width / 2, and rise from Z = 0 to the depth.
    """

    width: float
    length: float
    """The length of the straight walls, without any round ends."""
    depth: float


@dataclass(frozen=True, eq=False, kw_only=True)
class Face(Feature):
    """A flat face that locates its part, or on which it slides along X. The origin lies on it, and Z points out."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Sphere(Feature):
    """A ball, or the socket that holds one, centered on the origin."""

    diameter: float
    hollow: bool = False


@dataclass(frozen=True, eq=False, kw_only=True)
class WorkingSurface(Feature):
    """A surface whose form gives the motion, such as a cam's contour or a disc's lobes."""

    walls: Sequence[Wall]
    """Those among the walls of the part's shape that hold it."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Teeth(WorkingSurface):
    """The teeth of a gear or the threads of a worm, about Z; or the teeth of a rack, along X."""

    count: int
    reference_diameter: float | None = None
    """It is drawn as a center line. On a bevel gear it is at the outer end, and on a globoid worm at the waist."""
    hand: Literal["right", "left"] | None = None
    """The hand of helical or spiral teeth, at their lower end."""
    hand_reverses: bool = False
    """Whether the upper half of the face has the other hand, as on a herringbone gear."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Track(Feature):
    """A closed groove or face for a ball or a roller, about Z."""

    path: CutterPath
    """The path of the cutter, in the part's own frame."""
