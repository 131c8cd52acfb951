"""What stands on a sheet, in mm on paper, before it becomes DXF. Points are x + iy."""

from dataclasses import dataclass, field
from typing import Literal

import numpy as np
import shapely

from geomgen.export.drawing.lettering import SMALL, literal, width
from geomgen.export.regions import Region, vertices, xy
from geomgen.geometry.numbers import Plane

ARROW = 2.5
Layer = Literal["OUTLINE", "THIN", "CENTER", "HIDDEN", "FRAME", "TABLE"]


@dataclass(frozen=True)
class Label:
    text: str
    at: complex
    """The left end of its baseline."""
    height: float = SMALL
    heading: complex = 1

    @property
    def length(self) -> float:
        return width(self.text, self.height)

    @property
    def middle(self) -> complex:
        return self.at + self.heading * complex(self.length, self.height) / 2

    def box(self, margin: float = 0.5) -> Region:
        low, high = -complex(margin, margin), complex(self.length + margin, self.height + margin)
        corners = np.array([low, complex(high.real, low.imag), high, complex(low.real, high.imag)])
        return shapely.Polygon(xy(self.at + self.heading * corners))


@dataclass(frozen=True, eq=False)
class Dimension:
    form: Literal["linear", "radius", "diameter", "angular"]
    ends: tuple[complex, complex]
    """The measured points: of a radius, the center first."""
    base: complex
    """A point on its line or arc."""
    template: str
    """The text, with <> for the figure."""
    label: Label
    lines: list[Plane]
    arrows: list[Plane]
    vertex: complex = 0j
    """Of an angle, which runs counterclockwise from one end to the other."""


@dataclass
class Sketch:
    lines: list[tuple[Layer, Plane]] = field(default_factory=list)
    circles: list[tuple[Layer, complex, float]] = field(default_factory=list)
    hatched: list[list[Plane]] = field(default_factory=list)
    """For each region, its outline and its holes."""
    filled: list[Plane] = field(default_factory=list)
    labels: list[Label] = field(default_factory=list)
    dimensions: list[Dimension] = field(default_factory=list)
    insets: list[tuple[complex, "Sketch"]] = field(default_factory=list)
    """Other sketches, each with the place of its origin."""

    def line(self, layer: Layer, *points: complex) -> None:
        self.lines.append((layer, np.array(points, complex)))

    def rectangle(self, layer: Layer, low: complex, high: complex) -> None:
        self.line(layer, low, complex(high.real, low.imag), high, complex(low.real, high.imag), low)

    def write(self, text: str, at: complex, height: float = SMALL, align: float = 0, room: float = np.inf) -> None:
        """`align` is 0 for left, 0.5 for centered and 1 for right. Text that is longer than its room shrinks."""
        if text := literal(text):
            height = min(height, room / max(width(text, 1), 1e-9))
            self.labels.append(Label(text, at - align * width(text, height), height))

    def shapes(self) -> list[Region]:
        """All that text must keep clear of."""
        lines = [line for _, line in self.lines] + self.filled
        lines += [line for dimension in self.dimensions for line in dimension.lines + dimension.arrows]
        lines += [center + radius * np.exp(2j * np.pi * np.linspace(0, 1, 129)) for _, center, radius in self.circles]
        labels = self.labels + [dimension.label for dimension in self.dimensions]
        return [shapely.LineString(xy(line)) for line in lines] + [label.box(0.2) for label in labels]

    def bounds(self) -> tuple[complex, complex]:
        """The lower left corner and the upper right one."""
        insets = [origin + corner for origin, sketch in self.insets for corner in sketch.bounds()]
        points = np.append(vertices(self.shapes()), insets)
        return complex(points.real.min(), points.imag.min()), complex(points.real.max(), points.imag.max())


def arrow(tip: complex, heading: complex, length: float = ARROW) -> Plane:
    return tip - heading * length * np.array([0, 1 + 0.16j, 1 - 0.16j])
