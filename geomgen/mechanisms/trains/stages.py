"""One stage of a train: the keys that it inherits, and its gears cut to run together."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from itertools import pairwise
from typing import Any

from geomgen.elements.gears.cutting import basic_rack, helix_angle
from geomgen.elements.gears.engagement import Engagement, engage, nominal_meshing, with_fitted_ring
from geomgen.elements.gears.keys import CommonKeys, GearTable, Member, Wheel
from geomgen.elements.gears.members import member_gear
from geomgen.elements.gears.remedies import gear_remedies
from geomgen.elements.gears.shifts import with_shifts
from geomgen.elements.gears.tips import clear_tips
from geomgen.errors import InfeasibleGeometry, SpecError
from geomgen.mechanisms.trains.specs import GearTrain, Stage
from geomgen.model.advice import or_refuse, value_of, with_value
from geomgen.model.spec import within

USUAL_WIDTH = 10
"""In modules."""


def stage_at(spec: GearTrain, number: int) -> Stage:
    return value_of(spec, f"stage[{number}]")


def tables(spec: GearTrain, number: int) -> dict[str, Member]:
    """By their keys, the tables of a stage's gears, in the order in which they drive each other."""
    idlers = [f"idler[{index + 1}]" for index in range(len(stage_at(spec, number).idler or ()))]
    return {(key := f"stage[{number}].{name}"): value_of(spec, key) for name in ("pinion", *idlers, "wheel")}


def sign(stage: Stage) -> int:
    """Of the stage's ratio."""
    return (-1) ** (len(stage.idler or ()) + (not (stage.wheel and stage.wheel.internal)))


@contextmanager
def naming(spec: GearTrain, number: int) -> Iterator[None]:
    """Make errors about a key that a stage gives for itself name that stage."""
    try:
        yield
    except SpecError as error:
        if not (error.key.startswith(("pinion.", "wheel.")) or stage_at(spec, number).given(error.key)):
            raise
        raise SpecError(error.problem, f"stage[{number}].{error.key}", error.value) from None


def common_keys(spec: GearTrain, number: int) -> CommonKeys:
    """An inherited helix has the hand of the wheel on the pinion's shaft, so that their thrusts oppose each other."""
    stage = stage_at(spec, number)
    own = {key: value for key, value in stage if key in CommonKeys.model_fields and value is not None}
    common = spec.model_copy(update=own | ({"diametral_pitch": None} if stage.module else {}))
    with naming(spec, number):
        common = with_value(common, "face_width", common.face_width or USUAL_WIDTH * basic_rack(common).module)
    if number > 1 and stage.helix_angle is None and (angle := helix_angle(common)):
        before = helix_angle(common_keys(spec, number - 1)) * sign(stage_at(spec, number - 1))
        return with_value(common, "helix_angle", -angle if angle * before < 0 else angle)
    return common


def refuse_overridden(spec: GearTrain) -> None:
    """A key at the top that no stage takes, or agrees with, has no effect."""
    for key in ("module", "diametral_pitch", "face_width", "pressure_angle", "helix_angle", "trace", "backlash"):
        own = [getattr(stage, key.replace("diametral_pitch", "module")) for stage in spec.stage or ()]
        opposite = -spec.helix_angle if key == "helix_angle" else None
        if not {None, getattr(spec, key), opposite} & {*own}:
            spec.forbid(key, "has no effect, as every stage has its own")


def engage_stage(spec: GearTrain, number: int) -> list[Engagement]:
    with naming(spec, number):
        return or_refuse(spec, lambda spec: _engage(spec, number), lambda table: _remedies(spec, number, table))


def _widest(spec: GearTrain, number: int) -> float:
    return max(table.face_width or common_keys(spec, number).face_width for table in tables(spec, number).values())


def _members(spec: GearTrain, number: int) -> dict[str, GearTable]:
    common, own, gears = common_keys(spec, number), tables(spec, number), {}
    widest = _widest(spec, number)
    if spec.arc_radius:  # it must span every stage with arc teeth
        numbers = range(1, len(spec.stage or ()) + 1)
        widest = max([widest, *(_widest(spec, n) for n in numbers if common_keys(spec, n).trace == "arc")])
    for index, (key, table) in enumerate(own.items()):
        gear = member_gear(common, table, key, (-1) ** (index - getattr(table, "internal", False)), widest)
        assert isinstance(gear, GearTable)
        gears[key] = gear
    return gears


def _engage(spec: GearTrain, number: int) -> list[Engagement]:
    gears = _members(spec, number)
    *_, driver, last = gears
    with within(last, Wheel):
        if gears[last].internal and gears[last].teeth <= gears[driver].teeth:
            raise InfeasibleGeometry("leaves no room in the ring for its mate")
    if len(gears) == 2:
        gears = with_shifts(gears, stage_at(spec, number).center_distance)
    return [*map(with_fitted_ring, clear_tips(engage(gears, [*pairwise(gears)]), spec.mesh_tolerance))]


def _remedies(spec: GearTrain, number: int, table: str) -> dict[str, Iterable[Any]]:
    stage, gears = stage_at(spec, number), _members(spec, number)
    trials: dict[str, Iterable[Any]] = {}
    if stage.center_distance:
        distances = []
        with suppress(SpecError):
            distances.append(round(nominal_meshing(*gears.values()).center_distance, 4))
        trials[f"stage[{number}].center_distance"] = [*distances, None]
    driver = [*gears][-2]
    for name in [table] if table in gears else [*gears][::-1]:
        own = value_of(spec, name)
        for key, values in gear_remedies(gears[name]).items():
            if key == "teeth" and gears[name].internal:
                values = range(max(own.teeth, gears[driver].teeth) + 1, max(own.teeth, gears[driver].teeth) + 30)
            if key in type(own).model_fields and (own.given(key) or not spec.given(key)):
                key = f"{name}.{key}"
            trials[key] = [*values][-1:] if stage.center_distance else [*values]  # each trial is a whole search
    return {f"stage[{number}].{key}" if stage.given(key) else key: values for key, values in trials.items()}
