"""The parts of an RSSR: arms on shafts in a frame, ball studs, and a coupler with two sockets."""

from cmath import rect
from functools import partial
from math import acos, pi

import numpy as np

from geomgen.geometry.contour import Loop, arc, disc, hole, line, polyline
from geomgen.geometry.numbers import Array
from geomgen.geometry.pose import Pose, rotation, to_plane, transform, translation
from geomgen.geometry.shape import BLUED, BRASS, Boolean, Shape, extrude, plate, revolve
from geomgen.mechanisms.linkages.assembly import Assembly, remembered
from geomgen.mechanisms.linkages.cycle import Cycle
from geomgen.mechanisms.linkages.hardware import link_part, pin_part, spacer_part, with_keyseats
from geomgen.mechanisms.linkages.hulls import Hull, circle
from geomgen.mechanisms.linkages.spatial.fitting import Fitting
from geomgen.mechanisms.linkages.spatial.loop import SkewLoop
from geomgen.mechanisms.linkages.spatial.sockets import BAR, NECK, SHELL
from geomgen.model.assembly import Motion


def mount(loop: SkewLoop, cycle: Cycle, fitting: Fitting) -> Assembly:
    assembly, sizes = Assembly(), fitting.sizes
    assembly.add("frame", _frame(loop, fitting), lambda _: np.eye(4))

    arms = remembered(lambda angles: loop.arms(cycle.held(angles)))

    def on_arm(index: int, seat: Pose) -> Motion:
        placed = fitting.flip(index) @ seat
        return lambda angles: arms(angles)[index] @ placed

    for index, held in enumerate(fitting.shafts):
        link, on, length, stand = held.link, partial(on_arm, index), loop.lengths[2 * index], fitting.stands[index]
        outline = circle(0, held.boss(sizes.wall)) | circle(length, sizes.width / 2)
        arm = link_part(outline.contour(), [hole(NECK * fitting.radius, length)], sizes.thickness, held, BLUED)
        assembly.add(link, arm, on(translation(z=stand)))
        collar, seat = sizes.collar(held.diameter), sizes.thickness + held.hub_length
        reach = seat + sizes.gap + 2 * sizes.thickness + sizes.play
        shaft = pin_part(held.diameter, reach, collar, sizes.head, 2 * held.diameter)
        assembly.add(f"{link}_shaft", with_keyseats(shaft, held, [(-1, seat)]), on(translation(z=stand)))
        spacer = held.diameter + sizes.clearance, collar, sizes.gap
        assembly.add_stock(f"{link}_spacer", "spacer", spacer_part, spacer, on(translation(z=stand + seat)))
        assembly.add_stock(
            f"{link}_stud", "stud", _stud, (fitting.radius, stand + sizes.thickness), on(translation(length))
        )
    reference = fitting.sockets.reference
    assembly.add("coupler", _coupler(loop.lengths[1], fitting), lambda at: loop.coupler(arms(at), reference))
    return assembly


def _stud(radius: float, length: float) -> Shape:
    """The ball is on the origin, and its shank goes up."""
    neck = rect(radius, acos(NECK))
    return Shape(revolve([arc(0, radius, -pi / 2, acos(NECK)), *polyline(neck, neck.real + 1j * length, 1j * length)]))


def _coupler(length: float, fitting: Fitting) -> Shape:
    inner, outer = fitting.radius + fitting.sizes.clearance / 2, SHELL * fitting.radius
    sockets = []
    for height, axis, mouth in zip((0, length), fitting.sockets.axes, fitting.sockets.mouths, strict=True):
        lip = pi / 2 - mouth
        meridian = [arc(0, outer, -pi / 2, lip), line(rect(outer, lip), rect(inner, lip)), arc(0, inner, lip, -pi / 2)]
        sockets.append(Boolean(Shape(revolve(meridian)), translation(z=height) @ _toward(axis)))
    sunk = 1.2 * fitting.radius
    return Shape([extrude(disc(BAR * fitting.radius), sunk, length - sunk)], color=BRASS, joins=sockets)


def _toward(axis: Array) -> Pose:
    """Turns Z to a direction, with X, where a revolved shape has its seam, square to the old Z."""
    return rotation(np.arctan2(axis[1], axis[0]) + pi / 2) @ rotation(np.arccos(np.clip(axis[2], -1, 1)), (1, 0, 0))


def _frame(loop: SkewLoop, fitting: Fitting) -> Shape:
    """A level base, with an upright for each shaft."""
    sizes, uprights, feet = fitting.sizes, [], []
    for index, (plane, held) in enumerate(zip(loop.planes, fitting.shafts, strict=True)):
        radius, down = held.diameter / 2 + 2 * sizes.wall, 1j * (fitting.floor - sizes.thickness / 2 - plane[2, 3])
        near, far = sorted(fitting.sockets.sides[index] * (fitting.bearing(index) + sizes.thickness * np.array([0, 2])))
        outline = Loop([arc(0, radius, 0, pi), *polyline(-radius, down - radius, down + radius, radius)])
        uprights.append(Boolean(plate([outline, hole((held.diameter + sizes.clearance) / 2)], near, far), plane))
        feet.append(to_plane(transform(plane, np.array([[x, 0, z] for x in (-radius, radius) for z in (near, far)]))))
    base = Hull(np.concatenate(feet), np.full(8, sizes.width / 2)).contour()
    return Shape([extrude(base, fitting.floor - sizes.thickness, fitting.floor)], joins=uprights)
