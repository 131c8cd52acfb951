"""How a drive is put together: a plugged loading hole, a cam split along its track, or a sphere in two halves."""

from dataclasses import replace
from math import pi, tau

import numpy as np

from geomgen.errors import InfeasibleGeometry
from geomgen.geometry.contour import Contour, Loop, disc, hole, polyline
from geomgen.geometry.grooves import face_cam, turned
from geomgen.geometry.pose import IDENTITY, rotation
from geomgen.geometry.shape import Boolean, Shape, extrude
from geomgen.mechanisms.rolling.blanks import Blank, Face, ring_foot, steps
from geomgen.mechanisms.rolling.bodies import bulge
from geomgen.mechanisms.rolling.finishing import Finished
from geomgen.mechanisms.rolling.slots import upright
from geomgen.mechanisms.rolling.stage import Stage

HOLE = 1.2
"""The loading hole's diameter over the groove's width: enough that it crosses the walls squarely."""


def plugged(name: str, stage: Stage, face: Face, made: Finished, outside: float) -> dict[str, Shape]:
    """A ring with a hole at a crest of each row, where a ball bears no load. Each plug carries its piece of groove."""
    part, radius, far = made.part, HOLE * stage.body.reach, 4 * (outside + face.travels[1] - face.travels[0])
    start = face.level - stage.body.gap - 2 * bulge(stage.surface, stage.least_radius, radius)
    drill = Shape([extrude(disc(radius), start, far)])
    rest = Shape([extrude(disc(far), -far, far), extrude(hole(radius), start, far)])
    frames = []
    for path in face.paths:
        places = path.trace(np.linspace(0, 1, 720, endpoint=False))[0]
        crest = complex(places[places.imag.argmax()])
        angles = crest.real + tau * np.arange(path.periods) / path.periods
        angle = angles[0]
        if bolts := len(made.holes):
            apart = abs((angles + pi / bolts) % (tau / bolts) - pi / bolts) * made.keys["hole_circle"] / 2
            angle, bolt = angles[apart.round(6).argmax()], made.keys["hole_diameter"] / 2
            if apart.max() < bolt + radius and bolt > 0.8 * radius:
                raise InfeasibleGeometry("makes a bolt hole cut the loading plug in two")
        frames.append(rotation(angle) @ upright(stage.surface, crest.imag))
    plugs = [Shape(part.walls, color=part.color, cuts=[Boolean(rest, frame)]) for frame in frames]
    names = [f"{name}_plug" + f"_{index}" * (index > 1) for index in range(1, len(plugs) + 1)]
    return {
        name: replace(part, cuts=[*part.cuts, Boolean(drill, np.array(frames))]),
        **dict(zip(names, plugs, strict=True)),
    }


def split(name: str, face: Face, blank: Blank, made: Finished, outside: float) -> dict[str, Shape]:
    """A cylindrical ring as two face cams that meet along the floor of the groove."""
    assert face.cutter is not None
    (path,), (bottom, top), back = face.paths, blank.heights, outside - face.surface.origin.real
    lower = face_cam(path, face.cutter, (back, face.level), (bottom, face.travels[0]))
    upper = face_cam(path, face.cutter, (face.level, back), (top, top))
    foot = ring_foot(face, outside, blank.face if blank.grip == "down" else None)
    drills = [Boolean(Shape([extrude(_turned_round(bolt), bottom - 1, top + 1)]), IDENTITY) for bolt in made.holes]
    shaft = [] if blank.grip == "rim" else made.part.walls[len(blank.walls) :]
    return {
        name: replace(made.part, walls=[*turned([*lower, *foot]), *shaft], cuts=[*made.part.cuts, *drills]),
        f"{name}_cap": Shape(
            turned([*upper, *steps(outside + 1j * top, face.at(1))]), color=made.part.color, cuts=drills
        ),
    }


def halved(name: str, stage: Stage, part: Shape, size: float) -> dict[str, Shape]:
    """A part that wraps round a sphere, parted through its axis: clear of keyseat, bolts and the edges of faces."""
    parting = pi / 2 + 0.0617
    if name.endswith("cage"):  # through a web, and opposite it through another or down the middle of a slot
        webs = stage.rows[0].slots + pi / stage.scheme.balls
        parting = webs[abs(np.cos(webs)).argmin()] + 0.003
    block = Shape([extrude(Loop(polyline(-size, size, size + 1j * size, -size + 1j * size, -size)), -size, size)])
    main, other = (replace(part, cuts=[*part.cuts, Boolean(block, rotation(parting + side))]) for side in (0, pi))
    return {name: main, f"{name}_half": replace(other, tracks=())}


def _turned_round(circle: Contour) -> Contour:
    (curve,) = circle.pitch
    return Loop([lambda share: curve(1 - share)])
