"""Where the gears of a stage lie, and the bores that they get from their shafts."""

from cmath import rect
from collections.abc import Mapping, Sequence
from dataclasses import replace
from math import ceil, degrees, pi, radians

from geomgen.elements.gears.bodies import MIN_BORED_ROOT_RADIUS, check_sizes, usual_bore
from geomgen.elements.gears.cutting import CutTeeth
from geomgen.elements.gears.engagement import Engagement
from geomgen.elements.gears.finishing import FinishedGear, finish_member
from geomgen.elements.gears.keys import GearTable
from geomgen.errors import SpecError
from geomgen.mechanisms.trains.shafts import Outline
from geomgen.mechanisms.trains.specs import GearTrain
from geomgen.mechanisms.trains.stages import naming, tables
from geomgen.model.advice import first_that_works, nearest_first, value_of, with_value


def finish_gears(spec: GearTrain, stages: Sequence[Sequence[Engagement]]) -> dict[str, FinishedGear]:
    """A bore that is left out is that of the other gear on the shaft, if it fits, and else suits the torque."""
    shafts: list[dict[str, CutTeeth]] = [{}]
    wanted, numbers = {}, {}
    for number, meshes in enumerate(stages, 1):
        cuts = {key: cut for mesh in meshes for key, cut in mesh.cuts.items()}
        with naming(spec, number):
            check_sizes(cuts.values())
        least = min(cut.tooth.root.height for cut in cuts.values())
        for index, (key, cut) in enumerate(cuts.items()):
            shafts += [{}] if index else []
            shafts[-1][key], numbers[key] = cut, number
            wanted[key] = least * (cut.tooth.root.height / least) ** (1 / 3)
    made = {}
    for cuts in shafts:
        held = {key: cut for key, cut in cuts.items() if isinstance(cut.spec, GearTable) and not cut.spec.internal}
        given = [bore for key in held if (bore := value_of(spec, key).bore)]
        bore = given[0] if given else min((_bore(key, cut, wanted[key]) for key, cut in held.items()), default=0)
        for key, cut in cuts.items():
            if key in held and not value_of(spec, key).bore:
                fitting = bore if bore <= _bore(key, cut, 2 * bore) else _bore(key, cut, bore)
                cut = replace(cut, spec=with_value(cut.spec, "bore", max(fitting, _bore(key, cut, 0.02))))
            with naming(spec, numbers[key]):
                made[key] = finish_member(cut, key)
            made[key].keys.update({"bore": value_of(cut.spec, "bore")} if key in held else {})
    return made


def _bore(key: str, cut: CutTeeth, wanted: float) -> float:
    assert isinstance(cut.spec, GearTable)
    try:
        return usual_bore(cut.spec, cut.tooth.root.height, cut.tooth.tip, wanted)
    except SpecError as fault:
        teeth = cut.spec.teeth + ceil(2 * (MIN_BORED_ROOT_RADIUS - cut.tooth.root.height) / cut.tooth.module) + 2
        raise SpecError(f"{fault}. Use at least {teeth}, or a larger module.", f"{key}.teeth", cut.spec.teeth) from None


def _direction_keys(spec: GearTrain, number: int) -> list[str]:
    return [f"{key.removesuffix('.pinion')}.direction" for key in tables(spec, number)][:-1]


def directions(spec: GearTrain, number: int) -> list[float]:
    """From each gear of a stage to the next. The center of a ring lies behind the idler that drives it."""
    found, keys = [0.0], _direction_keys(spec, number)
    into_ring = value_of(spec, f"stage[{number}].wheel.internal")
    for key in keys:
        back = pi if into_ring and key == keys[-1] != keys[0] else 0
        found.append(found[-1] + back if (given := value_of(spec, key)) is None else radians(given))
    return found[1:]


def laid_out(
    spec: GearTrain, number: int, meshes: Sequence[Engagement], gears: Mapping[str, FinishedGear]
) -> list[Outline]:
    """From the pinion's center. Gears that do not mesh with each other must be clear of each other."""
    ring = meshes[-1].wheel.tooth.flank.sense < 0

    def outlines(spec: GearTrain) -> list[Outline]:
        found = [Outline(meshes[0].names[0], 0j, meshes[0].pinion.tooth.tip)]
        for mesh, direction in zip(meshes, directions(spec, number), strict=True):
            center = found[-1].center + rect(mesh.meshing.center_distance, direction)
            found.append(Outline(mesh.names[1], center, mesh.wheel.tooth.tip))
        if ring:
            outside = gears[found[-1].name].keys["outside_diameter"] / 2
            found[-1] = replace(found[-1], radius=outside, inside=found[-1].radius)
        return found

    def clashes(spec: GearTrain) -> list[tuple[Outline, Outline, int]]:
        found = outlines(spec)
        return [(a, b, index) for index, b in enumerate(found) for a in found[: max(index - 1, 0)] if not a.clears(b)]

    for first, second, index in clashes(spec):
        problem = f"makes {second.name} run into {first.name}."
        for place in range(index - 1, 0, -1):
            key, now = _direction_keys(spec, number)[place], degrees(directions(spec, number)[place])

            def clears(spec: GearTrain, last: int = index) -> bool:
                return all(clash[2] > last for clash in clashes(spec))

            if (angle := first_that_works(spec, clears, key, nearest_first(now, 5, -360, 360))) is not None:
                raise SpecError(f"{problem} Use {angle:g}.", key, round(now, 6))
        cure = "Use more teeth." if ring and second.inside else "Use more teeth on the idlers between them."
        raise SpecError(f"{problem} {cure}", f"{second.name}.teeth", value_of(spec, second.name).teeth)
    return outlines(spec)
