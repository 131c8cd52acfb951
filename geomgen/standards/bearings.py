"""Deep groove ball bearings to ISO 15. All sizes are in mm."""

from dataclasses import dataclass

from geomgen.standards import read_table


@dataclass(frozen=True)
class Bearing:
    """The boundary dimensions of one bearing."""

    number: int
    """The designation, such as 6204."""
    series: int
    bore: float
    outside_diameter: float
    width: float


def _bearing(row: dict[str, str]) -> Bearing:
    sizes = float(row["bore"]), float(row["outside_diameter"]), float(row["width"])
    return Bearing(int(row["number"]), int(row["series"]), *sizes)


BALL_BEARINGS = tuple(_bearing(row) for row in read_table("ball_bearings"))
