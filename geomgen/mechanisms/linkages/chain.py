"""The kinematic chain of a plane linkage: a frame, a crank, and two-link groups in their order of attachment.

Places are complex numbers x + iy in mm. A link's origin is its first pin. Its X axis points to its second pin, or
along its slot or guide.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

FRAME = "frame"
CRANK = "crank"


@dataclass(frozen=True)
class Point:
    """A point fixed on a link."""

    link: str
    at: complex
    """The place of the point in the link's own coordinates."""


@dataclass(frozen=True)
class Guide:
    """A straight line fixed on a link."""

    link: str
    through: complex
    direction: complex
    """A unit vector."""
    angle_key: str = ""
    """The key of the spec that gives the direction, if there is one."""


@dataclass(frozen=True)
class Group:
    """An Assur group: two links and three joints, which cannot move while the outer joints are held."""

    type: str
    on: tuple[str, str]
    """The outer joints: a point for each R, and a guide for each P."""
    links: tuple[str, str]
    joint: str
    """The name of the middle joint. An R is a point on the first link, and a P is a guide."""
    lengths: tuple[float, ...] = ()
    """The lengths of the links that have two pins. For RPR, it holds the offset of the slot."""
    branch: int = 1
    keys: tuple[str, ...] = ()
    """The keys of the spec that give the lengths."""

    @property
    def link_names(self) -> str:
        """The names of both links, for a message."""
        return " and ".join(self.links)


@dataclass(frozen=True, eq=False)
class Chain:
    """All links of a plane linkage, with the points and guides that join them."""

    points: Mapping[str, Point]
    guides: Mapping[str, Guide]
    pivot: str
    """The point of the frame about which the crank turns."""
    groups: Sequence[Group]
    output: str
    input_offset: float = 0.0
    """The crank's direction at input angle 0, in radians."""
    output_offset: float = 0.0
    """The output link's direction in radians, or its place in mm, at position 0."""

    @cached_property
    def links(self) -> list[str]:
        """The names of all links: the frame, the crank, and then those of the groups."""
        links = [FRAME, CRANK]
        for group in self.groups:
            links += group.links
        return links

    @cached_property
    def pins(self) -> dict[str, dict[str, complex]]:
        """For each point that is a joint, the links that meet there, and its place on each of them."""
        pins: dict[str, dict[str, complex]] = {}
        for name, link, at in self._attachments():
            if point := self.points.get(name):
                pins.setdefault(name, {point.link: point.at})[link] = at
        return pins

    @cached_property
    def sliders(self) -> dict[str, str]:
        """For each link that slides, the name of its guide."""
        return {link: name for name, link, _ in self._attachments() if name in self.guides}

    @property
    def output_turns(self) -> bool:
        """Whether the output's position is an angle. It is a length only if the output slides on the frame."""
        return self.output not in self.sliders or self.guides[self.sliders[self.output]].link != FRAME

    @cached_property
    def lengths(self) -> dict[str, float]:
        """For each moving link with several points, the distance from its origin to its next pin or point, in mm."""
        places: list[tuple[str, complex]] = []
        for members in self.pins.values():
            places += members.items()
        for point in self.points.values():
            places.append((point.link, point.at))
        lengths: dict[str, float] = {}
        for link, at in places:
            if link != FRAME and at:
                lengths.setdefault(link, abs(at))
        return lengths

    def _attachments(self) -> Iterator[tuple[str, str, complex]]:
        """Yield the name of each point or guide, a link that is attached to it, and the place on that link."""
        yield self.pivot, CRANK, 0j
        for group in self.groups:
            first, second = group.links
            yield group.on[0], first, 0j
            yield group.on[1], second, 0j
            if group.type == "RRR":
                yield group.joint, second, complex(group.lengths[1])
            elif group.type == "RPP":
                yield group.joint, first, 0j
            else:
                yield group.joint, second, 0j


def add_middle_joint(
    group: Group, points: dict[str, Point], guides: dict[str, Guide], slot_direction: complex = 1j
) -> None:
    """Add a group's middle joint to the points or the guides, so that later groups can be attached to it."""
    first, second = group.links
    if group.type == "RPR":
        guides[group.joint] = Guide(first, 1j * group.lengths[0], 1)
    elif group.type == "RPP":
        guides[group.joint] = Guide(second, 0, slot_direction)
    elif group.type == "PRP":
        points[group.joint] = Point(first, 0j)
    else:
        points[group.joint] = Point(first, complex(group.lengths[0]))
