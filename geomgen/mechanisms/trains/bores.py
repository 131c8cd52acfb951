"""Finishing the gears of a train, with the bores that they get from their shafts. Lengths are in mm."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from math import ceil

from geomgen.elements.gears.bodies import MIN_BORED_ROOT_RADIUS, check_sizes, usual_bore
from geomgen.elements.gears.cutting import CutTeeth
from geomgen.elements.gears.engagement import Engagement
from geomgen.elements.gears.finishing import FinishedGear, finish_member
from geomgen.errors import InfeasibleGeometry, SpecError
from geomgen.mechanisms.trains.inheritance import in_stage, within_stage
from geomgen.mechanisms.trains.specs import GearTrain
from geomgen.model.advice import with_value
from geomgen.problems import at_least

MIN_BORE = 0.02


@dataclass(frozen=True, eq=False)
class _CutGear:
    table: str
    stage: int
    cut: CutTeeth
    wanted_bore: float
    """The diameter that suits its torque."""


def finish_gears(spec: GearTrain, stages: Sequence[Sequence[Engagement]]) -> dict[str, FinishedGear]:
    """Return all gears by the names of their tables.

    A bore that is left out is that of the other gear on the shaft, if it fits. Otherwise it suits the torque.
    """
    finished = {}
    for gears in _gears_by_shaft(spec, stages):
        shaft_diameter = _shaft_diameter(gears)
        for gear in gears:
            cut = gear.cut
            if not (cut.gear.internal or cut.gear.bore):
                cut = replace(cut, spec=with_value(cut.gear, "bore", _bore_for_shaft(gear, shaft_diameter)))
            with within_stage(spec, gear.stage):
                member = finish_member(cut, gear.table)
            warnings = [warning.with_keys(in_stage(spec, gear.stage)) for warning in member.warnings]
            finished[gear.table] = replace(member, keys=member.keys | {"bore": cut.gear.bore}, warnings=warnings)
    return finished


def _gears_by_shaft(spec: GearTrain, stages: Sequence[Sequence[Engagement]]) -> list[list[_CutGear]]:
    shafts: list[list[_CutGear]] = [[]]
    for number, engagements in enumerate(stages, 1):
        cuts: dict[str, CutTeeth] = {}
        for engagement in engagements:
            cuts |= engagement.cuts
        with within_stage(spec, number):
            check_sizes(cuts.values())
        smallest = min(cut.tooth.root.height for cut in cuts.values())
        for index, (table, cut) in enumerate(cuts.items()):
            if index > 0:  # Only the pinion shares a shaft with the gear before it.
                shafts.append([])
            # The torque grows with the gear's radius, and a shaft's diameter with the cube root of the torque.
            wanted_bore = smallest * (cut.tooth.root.height / smallest) ** (1 / 3)
            shafts[-1].append(_CutGear(table, number, cut, wanted_bore))
    return shafts


def _shaft_diameter(gears: Sequence[_CutGear]) -> float:
    """Return the first bore that is given, or else the smallest of the usual bores. A ring has none."""
    external = [gear for gear in gears if not gear.cut.gear.internal]
    for gear in external:
        if gear.cut.gear.bore:
            return gear.cut.gear.bore
    return min((_usual_bore(gear, gear.wanted_bore) for gear in external), default=0)


def _bore_for_shaft(gear: _CutGear, shaft_diameter: float) -> float:
    bore = shaft_diameter
    if bore > _usual_bore(gear, 2 * shaft_diameter):
        bore = _usual_bore(gear, shaft_diameter)
    return max(bore, _usual_bore(gear, MIN_BORE))  # A keyway needs a certain bore, however thin the shaft is.


def _usual_bore(gear: _CutGear, wanted: float) -> float:
    keys, tooth = gear.cut.gear, gear.cut.tooth
    try:
        return usual_bore(keys, tooth.root.height, tooth.tip, wanted)
    except InfeasibleGeometry as fault:
        key = f"{gear.table}.teeth"
        teeth = keys.teeth + ceil(2 * (MIN_BORED_ROOT_RADIUS - tooth.root.height) / tooth.module) + 2
        problem = f"{fault.text} at this module."
        raise SpecError(problem, key, keys.teeth, code=fault.code, fixes=[at_least(key, teeth)]) from None
