"""Stages put together: their finished parts, their shafts, one under the other, and the housing round them."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import pairwise
from math import ceil
from typing import Any

from geomgen.elements.hubs import SHAFT_KEYS, HubKeys
from geomgen.errors import InfeasibleGeometry
from geomgen.geometry.contour import Contour
from geomgen.geometry.numbers import Array
from geomgen.geometry.pose import Pose, rotation, translation
from geomgen.geometry.shape import BLUED, STEEL, Shape
from geomgen.mechanisms.rolling import loading
from geomgen.mechanisms.rolling.blanks import Blank
from geomgen.mechanisms.rolling.contact import unrolled
from geomgen.mechanisms.rolling.finishing import Finished, with_rim, with_shaft
from geomgen.mechanisms.rolling.housing import Bearing, cover, spacers
from geomgen.mechanisms.rolling.members import face, members, slides_over_sphere
from geomgen.mechanisms.rolling.motion import Drive
from geomgen.mechanisms.rolling.radial import radial_members
from geomgen.mechanisms.rolling.shafts import shaft_end, shaft_joint
from geomgen.mechanisms.rolling.sizing import BOLT_ZONE
from geomgen.mechanisms.rolling.specs import RollingReducer
from geomgen.mechanisms.rolling.stage import Row, Stage
from geomgen.model.assembly import Instance
from geomgen.model.spec import within

COLORS = {"inner_cam": (0.78, 0.42, 0.30), "cage": BLUED, "outer_cam": STEEL, "output_cam": (0.45, 0.62, 0.45)}


@dataclass(eq=False)
class Assembly:
    parts: dict[str, Shape] = field(default_factory=dict)
    instances: list[Instance] = field(default_factory=list)
    keys: dict[str, Any] = field(default_factory=dict)
    results: dict[str, Any] = field(default_factory=dict)


def assemble(spec: RollingReducer, drives: Sequence[Drive]) -> Assembly:
    stages, made = [drive.stage for drive in drives], Assembly()
    gap = max(4 * stage.body.gap for stage in stages)
    bore = max(stage.envelope + stage.body.gap for stage in stages)
    usual = ceil(2 * (bore + BOLT_ZONE * max(stage.radius for stage in stages))) / 2
    outside = spec.outside_diameter / 2 if spec.outside_diameter else usual
    if len(stages) > 1 and outside < bore + 0.7:
        raise InfeasibleGeometry("leaves no rim to bolt the stages together")
    blanks = [(radial_members if stage.radial else members)(stage, outside) for stage in stages]
    spans = [(min(b.heights[0] for b in each.values()), max(b.heights[1] for b in each.values())) for each in blanks]
    lifts = [0.0]
    for above, below in pairwise(spans):
        lifts.append(lifts[-1] + above[0] - gap - below[1])
    ends = {"up": spans[0][1] + gap, "down": lifts[-1] + spans[-1][0] - gap}
    bearings: dict[str, Bearing] = {}
    joint, bolts, holes, held = HubKeys(), None, [], []
    for index, (drive, each, lift) in enumerate(zip(drives, blanks, lifts, strict=True)):
        prefix, last = f"stage_{index + 1}_" * (index > 0), index == len(drives) - 1
        for link, blank in sorted(each.items(), key=lambda item: item[1].grip != "up"):
            table = _table(drives[0], link, blank.grip, index, last)
            keys = getattr(spec, table) if table else HubKeys()
            with within(table, HubKeys):
                if blank.grip == "rim":
                    done = with_rim(blank, bolts or keys, bore, outside, bolted=True)
                    bolts, holes = HubKeys(**done.keys), done.holes
                    held.append((blank.face[0] + lift, blank.face[1] + lift))
                elif blank.grip == "none":
                    keys.forbid(f"{SHAFT_KEYS} holes hole_diameter hole_circle", "has no effect on a cage that floats")
                    done = Finished(Shape(blank.walls, cuts=blank.cuts), {}, [])
                elif blank.grip == "up" and index:
                    done = with_shaft(blank, joint)
                elif blank.grip == "down" and not last:
                    socket = blanks[index + 1][drives[index + 1].stage.order[0]]
                    shaft, joint = shaft_joint(drive.stage, blank, socket, lift - lifts[index + 1])
                    done = with_shaft(blank, shaft)
                else:
                    reach = abs(ends[blank.grip] - lift - blank.face[blank.grip == "up"])
                    keys, bearing = shaft_end(spec, drive.stage, blank, keys, reach, bore)
                    bearings |= {blank.grip: bearing} if bearing else {}
                    done = with_shaft(blank, keys, keyed=True)
            if table:
                made.keys[table] = done.keys
            for name, part in _pieces(spec, drive.stage, link, blank, done, outside).items():
                made.parts[prefix + name] = part
                made.instances.append(
                    Instance(prefix + name, prefix + name, partial(_link, drives[: index + 1], lift, link))
                )
        body = prefix + drive.stage.body.name
        made.parts[body] = drive.stage.body.part()
        seats = [(row, slot) for row in drive.stage.rows for slot in range(row.scheme.balls)]
        for number, (row, slot) in enumerate(seats, 1):
            made.instances.append(
                Instance(f"{body}_{number}", body, partial(_ball, drives[: index + 1], lift, row, slot))
            )
    made.keys["outside_diameter"] = made.results["outside_diameter"] = 2 * outside
    made.results["length"] = ends["up"] - ends["down"] - 2 * gap
    if spec.housing:
        _house(made, drives[0], bearings, ends, held, (bore, outside), holes)
    return made


def _table(first: Drive, link: str, grip: str, index: int, last: bool) -> str:
    """The table whose keys a member takes. That of the first stage's output gives the shaft of the last stage."""
    if grip == "down":
        return "" if not last or link == "output_cam" else first.output if index else link
    return "" if index else link


def _pieces(
    spec: RollingReducer, stage: Stage, link: str, blank: Blank, done: Finished, outside: float
) -> dict[str, Shape]:
    """A link in as many pieces as it takes to put the drive together."""
    layers = unrolled(stage.profiles[link]) if link != "cage" else {}
    done = replace(done, part=replace(done.part, color=COLORS[link], unrolled=layers))
    place, sphere = stage.order.index(link.replace("output", "outer")), bool(stage.surface.curvature)
    pieces = {link: done.part}
    if place == 2 and link != "cage" and not stage.surface.flat and (stage.body.length or not sphere):
        bore = face(stage, 1, [row for row in stage.rows if row.ring == link])
        outside = outside if blank.grip == "rim" else min(stage.envelope, outside)
        if spec.loading == "split":
            return loading.split(link, bore, blank, done, outside)
        pieces = loading.plugged(link, stage, bore, done, outside)
    if sphere and (place == 2 or (place == 1 and not slides_over_sphere(stage))):
        pieces |= loading.halved(link, stage, pieces[link], 4 * outside + 2 * done.keys.get("hub_length", 0))
    return pieces


def _house(
    made: Assembly,
    first: Drive,
    bearings: dict[str, Bearing],
    ends: dict[str, float],
    held: list[tuple[float, float]],
    radii: tuple[float, float],
    holes: list[Contour],
) -> None:
    """Where the core is the fixed link, the housing turns with the ring."""
    parts = spacers((ends["down"], ends["up"]), held, *radii, holes)
    for name, grip, way in (("top_cover", "up", 1), ("bottom_cover", "down", -1)):
        parts[name] = cover(bearings[grip], ends[grip], way, radii[1], holes)
        made.results[name] = {"bearing": bearings[grip].name}
    made.results["length"] = ends["up"] - ends["down"] + sum(bearing.cover for bearing in bearings.values())
    order = first.stage.order
    link = order[1] if first.stage.scheme.fixed == order[1] else order[2]
    made.parts |= parts
    made.instances += [Instance(name, name, partial(_link, [first], 0.0, link)) for name in parts]


def _input(drives: Sequence[Drive], turned: Array) -> Array:
    """The angle that reaches the last of some stages."""
    for drive in drives[:-1]:
        turned = drive.angles(turned)[drive.output]
    return turned


def _link(drives: Sequence[Drive], lift: float, link: str, turned: Array) -> Pose:
    return translation(z=lift) @ rotation(drives[-1].angles(_input(drives, turned))[link])


def _ball(drives: Sequence[Drive], lift: float, row: Row, slot: int, turned: Array) -> Pose:
    return translation(z=lift) @ drives[-1].ball(row, slot, _input(drives, turned))
