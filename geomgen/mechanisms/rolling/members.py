"""The blanks of a stage's links, with their grooves and slots."""

from dataclasses import replace

from geomgen.geometry.contour import Curve, line
from geomgen.geometry.grooves import Relief, Stretch, face_cam, track, turned
from geomgen.geometry.shape import Section
from geomgen.mechanisms.rolling import blanks
from geomgen.mechanisms.rolling.blanks import Blank, Face, beyond, ring_heights, steps
from geomgen.mechanisms.rolling.slots import slots
from geomgen.mechanisms.rolling.stage import Row, Stage


def plate_thickness(stage: Stage) -> float:
    return max(0.15 * stage.radius, stage.body.wall)


def members(stage: Stage, outside: float) -> dict[str, Blank]:
    """By link. `outside` is the radius of the one that is held by its rim."""
    core_link, shell_link, ring_link = stage.order
    gap, thickness = stage.body.gap, plate_thickness(stage)
    found = {core_link: blanks.core(face(stage, -1, stage.rows))}
    ring_face = face(stage, 1, [row for row in stage.rows if row.ring == "outer_cam"])
    above = max(ring_heights(ring_face)[1], found[core_link].heights[1] * (not stage.surface.heading.real)) + gap
    found[shell_link] = _shell(stage, (above, above + thickness), outside)
    if not (stage.coupled or stage.scheme.fixed == shell_link):
        found[ring_link] = blanks.ring(ring_face, outside)
    else:
        if stage.coupled:
            found[ring_link] = blanks.ring(ring_face, outside)
            ring_link, ring_face = "output_cam", face(stage, 1, stage.rows[: stage.count])
        under = beyond(ring_face.at(0).imag, min(found[link].heights[0] for link in (core_link, shell_link)) - gap, -1)
        plate = min(under - thickness, ring_heights(ring_face)[0]), under
        found[ring_link] = blanks.ring(ring_face, min(stage.envelope, outside), plate)
    found["cage"].cuts += slots(stage)
    return found


def face(stage: Stage, place: int, rows: list[Row]) -> Face:
    """Of the core (-1) or the ring (1), over some rows."""
    levels, body, link = stage.levels, stage.body, stage.order[place + 1]
    level, floor = (levels.core, levels.core_floor) if place < 0 else (levels.ring, levels.ring_floor)
    travels = rows[0].offset - stage.half_width, rows[-1].offset + stage.half_width
    plain = Face(stage.surface, level, floor, travels, body.wall, notch=4 * body.gap)
    if link == "cage":
        return plain
    paths = [stage.path(row, link == "outer_cam") for row in rows]
    return replace(plain, paths=paths, cutter=body.cutter(place, place, level, floor))


def slides_over_sphere(stage: Stage) -> bool:
    """Whether a spherical cage still holds its balls when its upper half is bored straight, to go over the core."""
    if not stage.surface.curvature or stage.order[1] != "cage":
        return False
    bore, (_, outer) = stage.radius + stage.levels.shell[0], stage.levels.shell
    rim = stage.surface.at(stage.travels[1] + stage.body.gap, outer).real
    return bool(rim > bore + stage.body.gap and stage.surface.at(stage.stroke[1]).real > bore + stage.body.gap)


def _shell(stage: Stage, flange: tuple[float, float], outside: float) -> Blank:
    surface, body, link = stage.surface, stage.body, stage.order[1]
    (inner, outer), (start, end) = stage.levels.shell, stage.travels
    hangs = stage.scheme.fixed == link
    start, end = (start, end + body.gap) if hangs else (start - body.gap, end)
    low, high = ([complex(surface.at(travel, level)) for level in (inner, outer)] for travel in (start, end))
    bore: list[Curve] = [surface.meridian(end, start, inner)]
    if slides_over_sphere(stage):
        high[0] = stage.radius + inner + 1j * high[1].imag
        bore = [line(high[0], high[0].real), surface.meridian(0, start, inner)]
    skin = surface.meridian(start, end, outer)
    free_end: Stretch
    tracks, sections = [], []
    if link == "cage":
        free_end = [*bore, *steps(*low), skin] if hangs else [skin, *steps(*high[::-1]), *bore]
    else:
        path, sink = stage.path(stage.rows[0], link == "outer_cam"), 1 if link == "outer_cam" else -1
        cutter = body.cutter(0, sink, 0, stage.levels.ring_floor if sink > 0 else stage.levels.core_floor)
        levels, held = ((inner, outer), end) if hangs else ((outer, inner), start)
        free_end = face_cam(path, cutter, levels, (held, held))
        tracks = [track(path, cutter, inner if sink > 0 else outer)]
        sections = wall_sections(free_end, hangs, (-outer, -inner), bool(body.length)) if surface.flat else []
    if stage.coupled:
        return Blank(turned([*free_end, *steps(*low)]), "none", (start, end), 0, (start, end))
    if hangs:
        made = blanks.shell_on_flange(free_end, high[0], high[1], low[1].imag, flange, outside)
    else:
        made = blanks.shell_on_plate(free_end, low[0], low[1], high[0].imag, plate_thickness(stage))
    return replace(made, tracks=tracks, sections=sections)


def wall_sections(stretch: Stretch, faces_inward: bool, heights: tuple[float, float], straight: bool) -> list[Section]:
    """The outline of a face cam on a plane."""
    (relief,) = (piece for piece in stretch if isinstance(piece, Relief))
    return [Section([relief.rim(0, faces_inward)], *heights, "wall", straight)]
