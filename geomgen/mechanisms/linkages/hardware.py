"""The sizes of links and pins, and the turned parts: pins, shafts and spacers."""

from dataclasses import dataclass, replace

from geomgen.elements.hubs import SHAFT_KEYS, Hub, HubKeys, make_hub
from geomgen.elements.shafts import usual_keyseat_depth
from geomgen.errors import InfeasibleGeometry
from geomgen.geometry.contour import Contour, Loop, disc, hole, polyline
from geomgen.geometry.pose import IDENTITY
from geomgen.geometry.shape import BRASS, Boolean, Section, Shape, extrude, plate, revolve
from geomgen.mechanisms.linkages.keys import ShaftKeys
from geomgen.model.spec import within

Color = tuple[float, float, float]

_SIZES = (80, 60, 50, 40, 30, 25, 20, 16, 12, 10)
STOCK = [size * 10.0 for size in _SIZES] + [size / scale for scale in (1, 10, 100) for size in _SIZES]
"""Diameters of pins, the largest first."""


@dataclass(frozen=True)
class Sizes:
    pin: float
    width: float
    thickness: float
    gap: float
    clearance: float

    @property
    def wall(self) -> float:
        return (self.width - self.pin) / 2

    @property
    def block(self) -> float:
        """The width of a slider."""
        return 2 * self.pin

    @property
    def corner(self) -> float:
        return self.pin / 2

    @property
    def head(self) -> float:
        """Two heads, each with its play, pass each other in one gap."""
        return 0.35 * self.gap

    @property
    def play(self) -> float:
        return min(self.clearance, self.gap / 10)

    def collar(self, diameter: float) -> float:
        """The radius of the head and the spacers of a pin."""
        return diameter / 2 + 0.3 * self.pin + self.clearance / 2


def usual_sizes(pin: float) -> Sizes:
    thickness = max(next((size for size in STOCK if size <= 0.8 * pin), 0), 0.2)
    return Sizes(pin, 2 * pin, thickness, thickness / 2, min(0.05, round(pin / 20, 4)))


@dataclass(frozen=True, eq=False)
class Shaft:
    """How a link is held on the shaft that it turns with."""

    link: str
    diameter: float
    body: Hub

    @property
    def hub_length(self) -> float:
        return self.body.keys.get("hub_length", 0.0)

    @property
    def reach(self) -> float:
        return max(self.body.reach, self.body.keys.get("hub_diameter", 0) / 2)

    def boss(self, wall: float) -> float:
        """The radius of the link round it."""
        return max(self.body.reach + wall, self.reach + wall / 4)


def shaft(link: str, table: str, keys: ShaftKeys, sizes: Sizes, room: float) -> Shaft:
    """The link stands on z = 0, and is solid out to the radius `room`."""
    if room < sizes.collar(sizes.pin):
        raise InfeasibleGeometry(f"leaves no metal round the pivot of the {link}")
    with within(table, ShaftKeys):
        if keys.bore is None:
            keys.forbid("keyway keyway_width keyway_depth", "has no effect without `bore`")
        given = {key: getattr(keys, key) for key in SHAFT_KEYS.split() if keys.given(key)}
        bore = keys.bore or sizes.pin
        room -= sizes.collar(0) * (keys.bore is not None)
        made = make_hub(
            HubKeys(**given).model_copy(update={"bore": bore}), 0, sizes.thickness, min(room, 1e6), "the next joint"
        )
    return Shaft(link, bore, made)


def link_part(outline: Contour, holes: list[Contour], thickness: float, held: Shaft | None, color: Color) -> Shape:
    """A plate; with the bore, keyway and hub of its shaft, if it has one."""
    part = plate([outline, *holes], 0, thickness, color)
    if not held:
        return part
    section = Section([outline, *holes, *held.body.contours], 0, thickness)
    return replace(part, walls=[*part.walls, *held.body.walls], sections=[section])


def pin_part(diameter: float, length: float, collar: float = 0, head: float = 0, stub: float = 0) -> Shape:
    """It stands on its tight end. Above the length come its head, and above that the stub of a shaft."""
    radius, top = diameter / 2, length + head
    corners = [0j, radius, radius + 1j * length]
    if head:
        corners += [collar + 1j * length, collar + 1j * top]
    if stub:
        corners += [radius + 1j * top, radius + 1j * (top + stub)]
    return Shape(revolve(polyline(*corners, 1j * (top + stub))))


def with_keyseats(part: Shape, held: Shaft, spans: list[tuple[float, float]]) -> Shape:
    """Seats for the key on +X, each between two heights and open at an end of the shaft."""
    if "keyway_width" not in held.body.keys:
        return part
    diameter, width = held.diameter, held.body.keys["keyway_width"]
    depth = usual_keyseat_depth(diameter, width)
    floor, outside = complex(diameter / 2 - depth, width / 2), complex(diameter, width / 2)
    seat = Loop(polyline(floor, floor.conjugate(), outside.conjugate(), outside, floor))
    return replace(part, cuts=[Boolean(Shape([extrude(seat, *span)]), IDENTITY) for span in spans])


def spacer_part(bore: float, collar: float, length: float) -> Shape:
    return plate([disc(collar), hole(bore / 2)], 0, length, BRASS)
