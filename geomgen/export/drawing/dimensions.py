"""A view at its scale, with its dimensions in rows round it, and each figure where it touches nothing."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import compress
from math import pi

import numpy as np
import shapely

from geomgen.export.drawing.lettering import SMALL, figure, width
from geomgen.export.drawing.sizes import Angle, Callout, Sizes, Span
from geomgen.export.drawing.sketch import ARROW, Dimension, Label, Sketch, arrow
from geomgen.export.drawing.views import View
from geomgen.export.regions import Region, rings, vertices, xy
from geomgen.geometry.numbers import Plane

FIRST_ROW, ROW = 11.0, 7.0
OVERSHOOT = 2.0
"""Of center lines and extension lines."""
GAP = 1.0
"""Between a figure and its line."""
_ON_LINE = 0.3
_NUDGES = sorted((complex(x, y) for x in range(-12, 22) for y in range(-4, 5)), key=abs)
_OUTWARD = {"left": -1, "right": 1, "above": 1j, "below": -1j}


class CrowdedError(Exception):
    """A figure finds no room at this scale."""


def draw_view(view: View, sizes: Sizes, scale: float) -> Sketch:
    """Without the dimensions."""
    sketch = Sketch(
        hatched=[[ring * scale for ring in rings(piece)] for piece in shapely.get_parts(view.cut) if piece.area]
    )
    for edge in view.edges:
        if circle := _circle(edge * scale):
            sketch.circles.append(("OUTLINE", *circle))
        else:
            sketch.lines.append(("OUTLINE", edge * scale))
    for edge in sizes.edges:
        middles = (edge[:-1] + edge[1:]) / 2
        if not shapely.dwithin(view.lines, shapely.points(xy(middles)), _ON_LINE / scale).mean() > 0.5:
            sketch.lines.append(("HIDDEN", edge * scale))
    sketch.lines += [("CENTER", line * scale) for line in view.in_front]
    for start, end in sizes.center_lines:
        beyond = OVERSHOOT * (end - start) / abs(end - start)
        sketch.line("CENTER", start * scale - beyond, end * scale + beyond)
    sketch.circles += [("CENTER", 0j, radius * scale) for radius in dict.fromkeys(np.round(sizes.center_circles, 6))]
    return sketch


def add_dimensions(sketch: Sketch, view: View, sizes: Sizes, scale: float, letters: Iterable[Label] = ()) -> None:
    """All lines are laid first, so that each figure, and any letters that may move a little, can avoid them all."""
    ends = [end * scale for span in sizes.spans for end in (span.start, span.end)]
    laid = [*_in_rows(sizes.spans, np.append(vertices(sketch.shapes()), ends), scale)]
    taken = [*sketch.shapes(), shapely.transform(view.covered, lambda points: points * scale)]
    taken += [shapely.LineString(xy(line)) for dimension in laid for line in dimension.lines + dimension.arrows]
    shapely.prepare(taken)
    for letter in letters:
        nudged = (replace(letter, at=letter.at + nudge) for nudge in _NUDGES)
        sketch.labels.append(next((each for each in nudged if not shapely.intersects(taken, each.box()).any()), letter))
        if shapely.intersects(taken, sketch.labels[-1].box()).any():
            raise CrowdedError
        taken.append(sketch.labels[-1].box(0.2))
    lettered = [label.box(0.2) for label in sketch.labels]
    angles = (_arcs(angle, scale) for angle in sizes.angles)
    for options in [*map(_along_its_line, laid), *angles, *(_leaders(each, view, scale) for each in sizes.callouts)]:
        dimension, line = _first_clear(options, taken, lettered)
        sketch.dimensions.append(dimension)
        lettered.append(dimension.label.box())
        taken += [line, lettered[-1]]


def _first_clear(options: Iterable[Dimension], taken: list[Region], lettered: list[Region]) -> tuple[Dimension, Region]:
    """With the lines that it adds. Those of a linear dimension are there already, but for its last."""
    for option in options:
        margin = 0.5 if option.form in ("linear", "angular") else 1.5 * GAP  # a shelf must not run along another line
        if not shapely.intersects(taken, option.label.box(margin)).any():
            lines = option.lines[-1:] if option.form == "linear" else option.lines + option.arrows
            line = shapely.MultiLineString([*map(xy, lines)])
            if not shapely.intersects(lettered, line).any():
                return option, line
    raise CrowdedError


def _in_rows(spans: list[Span], drawn: Plane, scale: float) -> Iterator[Dimension]:
    """Short ones stand nearest, and those that do not overlap share a row."""
    rows: dict[tuple[complex, int], list[tuple[float, float]]] = {}
    for span in sorted(spans, key=lambda span: span.size):
        heading, outward = span.direction, span.tilt * _OUTWARD[span.edge]
        side = complex(np.round(outward, 6))
        ends = sorted((span.start * scale, span.end * scale), key=lambda end: (end / heading).real)
        low, high = ((end / heading).real for end in ends)
        label = Label(span.template.replace("<>", figure(span.size)), 0j, heading=heading)
        spare = 2 * ARROW + (label.length if label.length + 2 > high - low else 0)
        row = 0
        while any(low - spare < last and first < high + spare for first, last in rows.get((side, row), [])):
            row += 1
        rows.setdefault((side, row), []).append((low - spare, high + spare))
        distance = (drawn / outward).real.max() + FIRST_ROW - OVERSHOOT + row * ROW
        feet = [outward * distance + heading * at for at in (low, high)]
        lines = [np.array([end, foot + outward * OVERSHOOT]) for end, foot in zip(ends, feet, strict=True)]
        inside = 1 if high - low > 2 * ARROW + 1 else -1
        tail = 0 if inside > 0 else (ARROW + 1.5) * heading
        arrows = [arrow(feet[0], -inside * heading), arrow(feet[1], inside * heading)]
        lines.append(np.array([feet[0] - tail, feet[1] + tail]))
        yield Dimension("linear", (ends[0], ends[1]), feet[0], span.template, label, lines, arrows)


def _along_its_line(dimension: Dimension) -> Iterator[Dimension]:
    """The figure between the arrows if it fits, and else beyond them, on a longer line."""
    label, (start, end) = dimension.label, dimension.lines[-1]
    length = abs(end - start)
    middle = (length - label.length) / 2
    for shift in sorted(np.arange(-60 - length / 2, 60 + length / 2).round() + 0.0, key=abs):
        first, last = middle + shift, middle + shift + label.length
        line = start + label.heading * np.array([min(first, 0), max(last, length)])
        placed = replace(label, at=start + label.heading * complex(first, GAP))
        yield replace(dimension, label=placed, lines=[*dimension.lines[:-1], line])


def _arcs(angle: Angle, scale: float) -> Iterator[Dimension]:
    """Small arcs first. The figure stands level, outside the arc's middle."""
    label, sweep = Label(angle.template.replace("<>", f"{figure(angle.size)}°"), 0j), np.radians(angle.size)
    for beyond in 9 * 1.15 ** np.arange(20):
        for vertex, *ends in angle.places:
            rays = np.array(ends if (ends[1] / ends[0]).imag > 0 else ends[::-1]) * scale
            vertex, radius, headings = (
                vertex * scale,
                max(*abs(rays), angle.clear_of * scale) + beyond,
                rays / abs(rays),
            )
            inside = 1 if radius * sweep > 2 * ARROW + 1 else -1
            tail = 0 if inside > 0 else (ARROW + 1.5) / radius
            arc = vertex + radius * headings[0] * np.exp(1j * np.linspace(-tail, sweep + tail, 33))
            lines = [vertex + np.array([ray, (radius + OVERSHOOT) * ray / abs(ray)]) for ray in rays]
            arrows = [
                arrow(vertex + radius * way, 1j * way * turn)
                for way, turn in zip(headings, (-inside, inside), strict=True)
            ]
            outward = (arc[16] - vertex) / radius
            apart = (label.length * abs(outward.real) + label.height * abs(outward.imag)) / 2 + GAP
            wide = radius * sweep > label.length * abs(outward.imag) + label.height * abs(outward.real) + 3 * GAP
            placed = replace(label, at=arc[16] + outward * (apart + OVERSHOOT * (not wide)) - label.middle)
            measured = vertex + radius * headings
            option = Dimension(
                "angular", (measured[0], measured[1]), arc[16], angle.template, placed, [*lines, arc], arrows, vertex
            )
            if not placed.box().intersects(shapely.MultiLineString([*map(xy, option.lines)])):
                yield option


def _leaders(callout: Callout, view: View, scale: float) -> Iterator[Dimension]:
    """Short leaders first. One points at its arc's center, and ends in a level shelf under the figure."""
    radius = callout.arcs[0].radius
    text = callout.template.replace("<>", figure(radius * (2 if callout.form == "diameter" else 1)))
    aims = []
    for arc in callout.arcs[:: len(callout.arcs) // 12 + 1]:
        center = arc.center or 0j
        for turn in np.linspace(-0.45, 0.45, 4 + int(2 * arc.sweep)) * arc.sweep:
            heading = (arc.middle - center) / radius * np.exp(1j * turn)
            aims += [(center, heading, way) for way in ([1] if arc.sweep > 1.5 * pi or not arc.hollow else [-1, 1])]
    tips = shapely.points(xy(np.array([center + radius * heading for center, heading, _ in aims])))
    aims = [*compress(aims, shapely.dwithin(view.lines, tips, _ON_LINE / scale))] or aims
    aims.sort(key=lambda aim: round(abs((aim[1] ** 2).real), 1))  # slanted, so as not to pass for an edge
    for length in 8 * 1.2 ** np.arange(20):
        for center, heading, way in aims:
            tip = (center + radius * heading) * scale
            elbow = tip + way * heading * length
            shelf = np.copysign(width(text, SMALL) + 2 * GAP, way * heading.real)
            label = Label(text, elbow + complex(min(shelf, 0) + GAP, GAP))
            line = np.array([tip, elbow, elbow + shelf])
            other = center * scale if callout.form == "radius" else 2 * center * scale - tip
            yield Dimension(
                callout.form, (other, tip), elbow, callout.template, label, [line], [arrow(tip, -way * heading)]
            )


def _circle(line: Plane) -> tuple[complex, float] | None:
    """Center and radius, if a line is a whole circle."""
    if len(line) < 9 or abs(line[0] - line[-1]) > 1e-6:
        return None
    rays = line[1:-1] - line[0]
    center = line[0] + complex(*np.linalg.lstsq(2 * xy(rays), abs(rays) ** 2)[0])
    radii = abs(line - center)
    return (center, float(radii.mean())) if np.ptp(radii) < 1e-4 and abs(np.diff(line)).max() < radii[0] else None
