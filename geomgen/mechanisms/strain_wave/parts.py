"""The flexspline, as it is made and as it runs, and the cam that bends it."""

from collections.abc import Callable
from dataclasses import replace
from math import pi
from typing import Any

import numpy as np

from geomgen.elements.hubs import make_hub
from geomgen.elements.pins import stock_size
from geomgen.geometry.contour import Curve, Loop, arc, hole, line, polyline
from geomgen.geometry.numbers import Array
from geomgen.geometry.pose import rotation, to_plane, to_space
from geomgen.geometry.shape import BLUED, BRASS, Section, Shape, extrude, revolve
from geomgen.mechanisms.gears.tooth import Tooth
from geomgen.mechanisms.gears.walls import Face, gear_outline
from geomgen.mechanisms.strain_wave.specs import Flexspline, WaveGenerator
from geomgen.mechanisms.strain_wave.wave import Wave
from geomgen.model.legacy import at_least_text
from geomgen.problems import round_up

Bend = Callable[[Array, float], Array]
"""From points and the direction of the major axis, the points bent."""

CUP_WALL = 0.8
"""The thickness of the plain wall and of the closed end, over that of the rim."""


def cup(spec: Flexspline, tooth: Tooth, wave: Wave, wall: float, width: float) -> tuple[Shape, dict[str, Any], Bend]:
    """The teeth stand on z = 0, at the open end."""
    root, thin = tooth.root.height, CUP_WALL * wall
    inside, corner = root - wall, 2 * wall
    shortest = width + 2 * corner
    length = spec.cup_length or max(stock_size(1.4 * inside), round_up(1.5 * shortest))
    if length < shortest:
        raise spec.refuse(
            "cup_length",
            f"leaves no wall between the teeth and the closed end. Use at least {at_least_text(shortest)}.",
        )
    center = complex(inside + thin - corner, length - corner)
    outer = [line(complex(inside + thin, width), center + corner), arc(center, corner, 0, pi / 2)]
    # The bore has a joint at the end of the teeth, where the bending begins to fade.
    inner = [arc(center, corner - thin, pi / 2, 0), *polyline(center + corner - thin, complex(inside, width), inside)]
    held = make_hub(spec, length - thin, length, center.real, "the cup's wall")
    teeth, outline = gear_outline(tooth, Face(tooth.flank.rack, width))
    part = Shape(
        [teeth, *revolve(outer), *revolve(inner), *held.walls], [Section([outline, hole(inside)], 0, width)], BRASS
    )

    def bend(points: Array, axis: float) -> Array:
        plan, pitch = to_plane(points), tooth.flank.pitch
        fading = np.clip((center.imag - points[:, 2]) / (center.imag - width), 0, 1)
        # Each tooth moves as one piece, and its fillets take up the difference from the rim.
        rigid = np.clip((abs(plan) - root) / max(tooth.form - root, tooth.module / 4), 0, 1)
        middle = np.round(np.angle(plan) / pitch) * pitch
        carrier = np.angle(plan) + (middle - np.angle(plan)) * rigid**2 * (3 - 2 * rigid)
        local = plan * np.exp(-1j * carrier) - wave.radius
        bent = replace(wave, deflection=wave.deflection * fading).bent(carrier - axis, local)
        return to_space(bent * np.exp(1j * axis), points[:, 2])

    return part, held.keys | {"cup_length": length, "wall": wall}, bend


def bent_ring(wave: Wave, points: Array) -> Array:
    """The points of a ring that lies against the rim, with the major axis along X."""
    plan = to_plane(points)
    return to_space(wave.bent(np.angle(plan), abs(plan) - wave.radius + 0j), points[:, 2])


def cam(spec: WaveGenerator, wave: Wave, radius: float, width: float) -> tuple[Shape, dict[str, Any]]:
    """What a circle of a radius becomes, so that a ring with that bore fits it without stretching."""

    def quarter(index: int) -> Curve:
        return lambda share: wave.bent(pi / 2 * (index + share), complex(radius - wave.radius))

    outline = Loop([quarter(0), quarter(1)], 2, rotation(pi))
    minor = radius - float(wave.deflection)
    held = make_hub(spec, 0, width, minor, f"the cam's surface (minor diameter {2 * minor:.2f})")
    return Shape(
        [extrude(outline, 0, width), *held.walls], [Section([outline, *held.contours], 0, width)], BLUED
    ), held.keys
