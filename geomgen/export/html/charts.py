"""Plots as SVG, which needs no script and prints sharply."""

from collections.abc import Iterator, Sequence
from html import escape
from math import ceil, floor, log10

import numpy as np
from numpy.typing import NDArray

from geomgen.geometry.contour import Curve
from geomgen.geometry.numbers import Array, Plane
from geomgen.model.mechanism import Chart, Mechanism

WIDTH, HEIGHT = 560, 340
LEFT, RIGHT, TOP, BOTTOM = 64, 544, 10, 294
"""The frame inside the picture."""
COLORS = ("#0b6fb8", "#d9730d", "#1a8a5a", "#c2364d", "#7d56b0", "#8a6a3b", "#1799a8", "#5b6670")


def all_charts(mechanism: Mechanism) -> Iterator[Chart]:
    yield from mechanism.charts()
    for name, part in mechanism.shapes.items():
        if part.unrolled:
            lines = {layer.lower().replace("_", " "): _traced(chains) for layer, chains in part.unrolled.items()}
            yield Chart(f"{name}, unrolled", "mm", "mm", lines, true_shape=True)


def draw(chart: Chart) -> str:
    lines = {name: np.asarray(line, complex).ravel() for name, line in chart.lines.items()}
    lines = {name: line for name, line in lines.items() if np.isfinite(line).any()}
    if not lines:
        return ""
    points = np.concatenate([line[np.isfinite(line)] for line in lines.values()])
    xs, ys = _range(points.real, 0.03 * chart.true_shape), _range(points.imag, 0.05)
    if chart.true_shape:
        unit = max(np.ptp(xs) / (RIGHT - LEFT), np.ptp(ys) / (BOTTOM - TOP)) * np.array([-0.5, 0.5])
        xs, ys = xs.mean() + unit * (RIGHT - LEFT), ys.mean() + unit * (BOTTOM - TOP)
    drawn, legend = [], []
    for index, (name, line) in enumerate(lines.items()):
        x, y = np.interp(line.real, xs, [LEFT, RIGHT]), np.interp(line.imag, ys, [BOTTOM, TOP])
        color, mark = COLORS[index % len(COLORS)], "mark" if np.isfinite(line).sum() == 1 else "line"
        dashed = " dashed" * (index // len(COLORS) % 2)
        drawn.append(f'<g color="{color}" class="data{dashed}">{_strokes(x, y, np.isfinite(line))}</g>')
        legend.append(f'<span><i class="{mark}{dashed}" style="color:{color}"></i>{escape(name)}</span>')
    return (
        f"<figure><figcaption>{escape(chart.title)}</figcaption>"
        f'<svg viewBox="0 0 {WIDTH} {HEIGHT}" role="img" aria-label="{escape(chart.title)}">'
        f'{"".join(_axes(chart, xs, ys))}{"".join(drawn)}</svg><div class="legend">{"".join(legend)}</div></figure>'
    )


def _traced(chains: Sequence[Sequence[Curve]]) -> Plane:
    pieces = []
    for chain in chains:
        shares = np.linspace(0, 1, max(1500 // max(len(chain), 1), 16))
        pieces += [*(curve(shares) for curve in chain), np.array([np.nan])]
    return np.concatenate(pieces or [np.empty(0)])


def _range(values: Array, margin: float) -> Array:
    """Rounding noise about a constant is not blown up to fill the frame."""
    low, high = values.min(), values.max()
    flat = high - low <= 1e-9 * max(abs(high), 1)
    room = max(abs(high) / 10, 0.1) if flat else (high - low) * margin
    return np.array([low - room, high + room])


def _axes(chart: Chart, xs: Array, ys: Array) -> Iterator[str]:
    for value in _ticks(xs, 8, turns=not chart.true_shape and "deg" in chart.x_label.lower()):
        x = np.interp(value, xs, [LEFT, RIGHT])
        yield f'<path class="{"grid" if value else "zero"}" d="M{x:.1f} {TOP}V{BOTTOM}"/>'
        yield f'<text x="{x:.1f}" y="{BOTTOM + 17}">{value:.10g}</text>'
    for value in _ticks(ys, 7):
        y = np.interp(value, ys, [BOTTOM, TOP])
        yield f'<path class="{"grid" if value else "zero"}" d="M{LEFT} {y:.1f}H{RIGHT}"/>'
        yield f'<text class="end" x="{LEFT - 6}" y="{y + 4:.1f}">{value:.10g}</text>'
    yield f'<rect x="{LEFT}" y="{TOP}" width="{RIGHT - LEFT}" height="{BOTTOM - TOP}"/>'
    yield f'<text x="{(LEFT + RIGHT) // 2}" y="{HEIGHT - 7}">{escape(chart.x_label)}</text>'
    yield f'<text transform="translate(13 {(TOP + BOTTOM) // 2}) rotate(-90)">{escape(chart.y_label)}</text>'


def _ticks(limits: Array, most: int, turns: bool = False) -> list[float]:
    """Round values. Angles are marked in parts of a turn."""
    least = np.ptp(limits) / most / 1.02
    steps = (
        [15, 30, 45, 90, 180, 360] if turns and 10 < least <= 360 else 10.0 ** floor(log10(least)) * np.r_[1, 2, 5, 10]
    )
    step = next(step for step in steps if step >= least)
    return [step * count for count in range(ceil(limits[0] / step - 1e-6), floor(limits[1] / step + 1e-6) + 1)]


def _strokes(x: Array, y: Array, finite: NDArray[np.bool_]) -> str:
    path, marks = [], []
    for run in np.split(np.arange(len(x)), np.flatnonzero(~finite)):
        if len(kept := run[finite[run]]) == 1:
            marks.append(f'<circle cx="{x[kept[0]]:.1f}" cy="{y[kept[0]]:.1f}" r="4.5"/>')
        elif len(kept):
            corners = np.c_[x[kept], y[kept]].round(1)
            corners = corners[np.r_[True, np.diff(corners, axis=0).any(1)]]
            path.append("M" + " ".join(f"{across:g},{down:g}" for across, down in corners))
    return f'<path d="{"".join(path)}"/>{"".join(marks)}'
