"""The blanks of the radial plane drive: an eccentric, a slotted cup and a lobed ring, all with straight walls."""

from geomgen.geometry.contour import Contour, disc
from geomgen.geometry.cutters import Roller
from geomgen.geometry.grooves import Relief, face_cam, turned
from geomgen.geometry.shape import Section, extrude
from geomgen.mechanisms.rolling import blanks
from geomgen.mechanisms.rolling.blanks import Blank, steps
from geomgen.mechanisms.rolling.members import plate_thickness
from geomgen.mechanisms.rolling.slots import slots
from geomgen.mechanisms.rolling.stage import Row, Stage


def radial_members(stage: Stage, outside: float) -> dict[str, Blank]:
    end, gap, thickness = stage.rows[-1].offset + stage.half_width, stage.body.gap, plate_thickness(stage)
    hangs, lip = stage.scheme.fixed == "cage", stage.body.wall / 2
    inner, outer = (stage.radius + side * stage.cage_wall / 2 for side in (-1, 1))
    if hangs:
        top = 1j * (end + gap)
        tube = steps(inner + top, inner - 1j * (end + lip), outer - 1j * (end + lip), outer + top)
        cage = blanks.shell_on_flange(
            tube, inner + top, outer + top, -end - lip, (end + gap, end + gap + thickness), outside
        )
        ring = _ring(stage, min(stage.envelope, outside), -end - lip - gap, end, thickness)
    else:
        foot = -1j * (end + gap)
        tube = steps(outer + foot, outer + 1j * (end + lip), inner + 1j * (end + lip), inner + foot)
        cage = blanks.shell_on_plate(tube, inner + foot, outer + foot, end + lip, thickness)
        ring = _ring(stage, outside, -end, end, 0)
    cage.cuts += slots(stage)
    return {"inner_cam": _eccentric(stage), "cage": cage, "outer_cam": ring}


def _outline(stage: Stage, row: Row, cam: int) -> Contour:
    cutter = Roller(stage.body.radius + stage.body.clearance / 2, 0)
    stretch = face_cam(stage.path(row, cam), cutter, (0, 1) if cam else (1, 0), (0, 0))
    return next(piece for piece in stretch if isinstance(piece, Relief)).rim(0, bool(cam))


def _eccentric(stage: Stage) -> Blank:
    """One disc for each row, with a neck between them."""
    half, rows = stage.half_width - stage.body.wall / 2, stage.rows
    room = stage.radius - stage.reach - stage.body.reach
    sections = [
        Section([_outline(stage, row, 0)], row.offset - half, row.offset + half, f"row_{index}" * (len(rows) > 1))
        for index, row in enumerate(rows, 1)
    ]
    room -= stage.body.gap * (len(rows) > 1)
    walls = [extrude(section.contours[0], section.bottom, section.top) for section in sections]
    walls += [extrude(disc(room), row.offset + half, row.offset + 2 * stage.half_width - half) for row in rows[:-1]]
    heights = sections[0].bottom, sections[-1].top
    return Blank(walls, "up", heights, room, heights, sections=sections)


def _ring(stage: Stage, outside: float, bottom: float, top: float, plate: float) -> Blank:
    lobes = _outline(stage, stage.rows[0], 1)
    walls = [extrude(lobes, bottom, top), *turned(steps(outside + 1j * (bottom - plate), outside + 1j * top))]
    if plate:
        room = stage.radius - stage.reach + stage.body.radius
        return Blank(
            walls,
            "down",
            (bottom - plate, bottom),
            room,
            (bottom - plate, top),
            sections=[Section([lobes], bottom, top, "pocket")],
        )
    room = stage.radius + stage.reach + stage.body.reach
    return Blank(
        walls, "rim", (bottom, top), room, (bottom, top), sections=[Section([disc(outside), lobes], bottom, top)]
    )
