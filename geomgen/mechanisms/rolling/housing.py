"""A housing: covers with seats for standard ball bearings, and spacer tubes, bolted through the fixed members."""

from collections.abc import Sequence
from typing import NamedTuple

from geomgen.geometry.contour import Contour, disc, hole
from geomgen.geometry.shape import Shape, extrude, plate

COLOR = (0.50, 0.56, 0.52)


class Bearing(NamedTuple):
    name: str
    bore: float
    outside: float
    width: float

    @property
    def lip(self) -> float:
        """The thickness of the shoulder behind a seat."""
        return self.width / 4

    @property
    def cover(self) -> float:
        """The length of a cover that seats two, which together hold a shaft straight."""
        return 2 * self.width + self.lip


# Deep groove ball bearings to ISO 15.
BEARINGS = tuple(
    Bearing(name, float(bore), float(outside), float(width))
    for name, bore, outside, width in (
        ("623", 3, 10, 4), ("624", 4, 13, 5), ("625", 5, 16, 5), ("626", 6, 19, 6), ("608", 8, 22, 7),
        ("6000", 10, 26, 8), ("6001", 12, 28, 8), ("6002", 15, 32, 9), ("6003", 17, 35, 10), ("6004", 20, 42, 12),
        ("6005", 25, 47, 12), ("6006", 30, 55, 13), ("6007", 35, 62, 14), ("6008", 40, 68, 15), ("6009", 45, 75, 16),
        ("6010", 50, 80, 16), ("6012", 60, 95, 18), ("6014", 70, 110, 20), ("6016", 80, 125, 22),
        ("6018", 90, 140, 24), ("6020", 100, 150, 24), ("6024", 120, 180, 28), ("6030", 150, 225, 35),
    )
)  # fmt: skip


def cover(bearing: Bearing, inside: float, way: int, outside: float, holes: Sequence[Contour]) -> Shape:
    """From its inner face up (1) or down (-1). The bearings go in from the inner face, against a shoulder."""
    shoulder, back = inside + way * 2 * bearing.width, inside + way * bearing.cover
    passage = (bearing.bore + 3 * bearing.outside) / 8 - bearing.width / 8
    walls = [extrude(contour, *sorted((inside, back))) for contour in (disc(outside), *holes)]
    walls += [
        extrude(hole(bearing.outside / 2), *sorted((inside, shoulder))),
        extrude(hole(passage), *sorted((shoulder, back))),
    ]
    return Shape(walls, color=COLOR)


def spacers(
    span: tuple[float, float],
    held: Sequence[tuple[float, float]],
    bore: float,
    outside: float,
    holes: Sequence[Contour],
) -> dict[str, Shape]:
    """Tubes that fill a span of heights, but for those of the fixed members; the lowest first."""
    ends = [span[0], *(height for member in sorted(held) for height in member), span[1]]
    tubes = [
        plate([disc(outside), hole(bore), *holes], *pair, COLOR) for pair in zip(ends[::2], ends[1::2], strict=True)
    ]
    return {"housing" + f"_{index}" * (index > 1): tube for index, tube in enumerate(tubes, 1)}
