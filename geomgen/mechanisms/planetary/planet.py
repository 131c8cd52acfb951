"""The planet: one row of teeth, or two with a neck between them, on a bore for the carrier's pin."""

from collections.abc import Mapping
from dataclasses import replace

from geomgen.elements.gears.bodies import EXTERNAL_RIM, disc_body, usual_bore
from geomgen.elements.gears.cutting import CutTeeth
from geomgen.elements.gears.finishing import FinishedGear, finish_member
from geomgen.elements.gears.keys import GearTable, Member
from geomgen.elements.hubs import MIN_WALL, SHAFT_KEYS
from geomgen.elements.pins import with_output_holes
from geomgen.errors import InfeasibleGeometry
from geomgen.geometry.contour import disc
from geomgen.geometry.pose import translation
from geomgen.geometry.shape import BRASS, Shape, Wall, extrude, moved_strip
from geomgen.mechanisms.planetary.specs import Carrier, Planetary
from geomgen.model.advice import with_value
from geomgen.model.spec import MIN_LENGTH, within

_HOLE_KEYS = ("holes", "hole_diameter", "hole_circle")


def finish_planet(
    spec: Planetary, cuts: Mapping[str, CutTeeth], bottoms: Mapping[str, float], distance: float
) -> dict[str, FinishedGear]:
    """Its rows by name. `planet` holds the whole part."""
    rows = {name: cut for name, cut in cuts.items() if name.endswith("planet")}
    smaller = min(rows.values(), key=lambda cut: cut.tooth.root.height).tooth
    root, held = smaller.root.height, cuts["planet"].spec
    assert isinstance(held, GearTable)
    sound = root - EXTERNAL_RIM * (smaller.tip - root)
    with within("planet", Member):
        if not held.bore:
            bore = usual_bore(held, root, smaller.tip, (0.7 if spec.layout == "eccentric" else 1) * root)
            held = with_value(held, "bore", max(bore, (spec.carrier or Carrier()).pin_diameter or 0))
        if spec.layout == "eccentric":
            held = with_output_holes(held, root, sound, 2 * distance)
    if len(rows) == 1:
        made = {"planet": finish_member(replace(cuts["planet"], spec=held), "planet")}
    else:
        made = _stepped(rows, held, bottoms["planet"] - bottoms["second_planet"], root, smaller.tip)
    part = made["planet"].part
    made["planet"] = replace(made["planet"], part=replace(part, shape=replace(part.shape, color=BRASS)))
    made["planet"].keys.update({"bore": held.bore, "holes": held.holes})
    return made


def _stepped(
    rows: Mapping[str, CutTeeth], held: GearTable, rise: float, root: float, tip: float
) -> dict[str, FinishedGear]:
    """The second row stands on z = 0 and the first at `rise`. Each has a tooth on +X at its foot."""
    bare = {key: GearTable.model_fields[key].default for key in (*SHAFT_KEYS.split(), *_HOLE_KEYS)}
    made = {
        name: finish_member(replace(cut, spec=cut.spec.model_copy(update=bare)), name) for name, cut in rows.items()
    }
    upper, lower = made["planet"], made["second_planet"]
    neck, top = root - max(rows["planet"].tooth.module / 4, MIN_WALL), rise + upper.face.width
    with within("planet", Member):
        if neck < MIN_WALL + MIN_LENGTH / 2:
            raise InfeasibleGeometry("leaves no neck between the planet's rows")
        whole = disc_body(with_value(held, "face_width", top), neck, tip)
    body = whole.hub
    teeth: Wall = upper.part.shape.walls[0].map(lambda strip: moved_strip(strip, translation(z=rise)))
    (high,), (low,) = upper.part.shape.sections, lower.part.shape.sections
    sections = [
        replace(high, contours=[*high.contours, *body.contours], bottom=rise, top=top),
        replace(low, contours=[*low.contours, *body.contours], level="second"),
    ]
    shape = Shape([teeth, extrude(disc(neck), lower.face.width, rise), *lower.part.shape.walls, *body.walls], sections)
    warnings = [*upper.warnings, *replace(upper, warnings=whole.warnings).in_table("planet").warnings]
    made["planet"] = replace(
        upper, part=replace(upper.part, shape=shape), keys=upper.keys | body.keys, warnings=warnings
    )
    return made
