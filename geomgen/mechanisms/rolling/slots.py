"""The slots of a cage, as shapes to cut."""

from math import pi, sin, tau

import numpy as np

from geomgen.geometry.contour import Contour, Loop, arc, disc, line, polyline
from geomgen.geometry.meridian import Surface
from geomgen.geometry.numbers import Array
from geomgen.geometry.pose import Pose, rotation, translation
from geomgen.geometry.shape import Boolean, Patch, Shape, extrude, revolve
from geomgen.mechanisms.rolling.bodies import bulge
from geomgen.mechanisms.rolling.stage import Row, Stage


def upright(surface: Surface, travel: float) -> Pose:
    """A frame on the surface at angle 0: its Z points to higher levels, and its X to less travel."""
    center = complex(surface.at(travel))
    return translation(center.real, 0, center.imag) @ rotation(pi - np.angle(surface.direction(travel)), (0, 1, 0))


def stadium(start: float, end: float, radius: float) -> Contour:
    """Round a stretch of the X axis."""
    side = 1j * radius
    return Loop(
        [
            line(start - side, end - side),
            arc(end, radius, -pi / 2, pi / 2),
            line(end + side, start + side),
            arc(start, radius, pi / 2, 3 * pi / 2),
        ]
    )


def slots(stage: Stage) -> list[Boolean]:
    return [_row_slots(stage, row) for row in stage.rows]


def _row_slots(stage: Stage, row: Row) -> Boolean:
    body, surface, place = stage.body, stage.surface, stage.order.index("cage") - 1
    radius, round_ = (body.diameter_at(place) + body.clearance) / 2, rotation(row.slots)
    if stage.radial:
        half = (body.length + body.clearance) / 2
        corners = [complex(x * half, y * radius) for x, y in ((-1, -1), (1, -1), (1, 1), (-1, 1), (-1, -1))]
        window = Loop(polyline(*corners)) if body.length else disc(radius)
        reach = stage.cage_wall / 2 + body.gap
        inmost = np.sqrt(max((stage.radius - reach) ** 2 - radius**2, 0))
        frame = translation(z=row.offset) @ rotation(pi / 2, (0, 1, 0))
        return Boolean(Shape([extrude(window, inmost, stage.radius + reach)]), round_ @ frame)
    levels, frame = stage.levels, round_ @ upright(surface, row.offset)
    # A cage that slides on over the balls has slots that are open at its upper end.
    slides_on = place > 0 and not (surface.flat or surface.curvature)
    below, above = row.reach, stage.half_width + 2 * radius if slides_on else row.reach
    if place and not body.length:
        return Boolean(_channel(surface.curvature, below, above, radius), frame @ rotation(-pi / 2, (0, 1, 0)))
    rise, drop = body.gap, body.gap + 2 * bulge(surface, stage.least_radius + levels.core_floor, radius)
    if surface.curvature:  # a prism, from the middle of an arc
        angle, mean = row.reach * surface.curvature, 1 / surface.curvature
        below = above = (mean + (levels.ring_floor if body.length else 0)) * sin(angle)
        inner = mean + levels.shell[0]
        drop += inner - np.sqrt(max(inner**2 - (below + radius) ** 2, 0))
    bottom, top = [
        (levels.core_floor, levels.core + rise),
        (levels.shell[0] - drop, levels.shell[1] + rise),
        (levels.ring - drop, levels.ring_floor),
    ][place + 1]
    return Boolean(Shape([extrude(stadium(-above, below, radius), bottom, top)]), frame)


def _channel(curvature: float, below: float, above: float, radius: float) -> Shape:
    """What a ball sweeps along Z, or along an arc that bends from there toward -X."""
    meridian = [
        arc(-1j * below, radius, -pi / 2, 0),
        line(radius - 1j * below, radius + 1j * above),
        arc(1j * above, radius, 0, pi / 2),
    ]
    if not curvature:
        return Shape(revolve(meridian))

    def patch(index: int) -> Patch:
        def points(u: Array, v: Array) -> Array:
            straight = meridian[index](v)
            along = np.clip(straight.imag, -below, above)
            across = -straight.real * np.exp(1j * tau * u)  # the seam lies on the inside of the bend
            bent = (1 / curvature + across.real + 1j * (straight.imag - along)) * np.exp(1j * curvature * along)
            return np.stack(np.broadcast_arrays(bent.real - 1 / curvature, across.imag, bent.imag), -1)

        return points

    return Shape([Loop([[*map(patch, range(3))]])])
