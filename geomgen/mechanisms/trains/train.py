"""The kind `gear_train`. Its stages lie one above the other, the first at the bottom."""

import re
from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction
from math import radians, tau
from typing import Any

import numpy as np

from geomgen.elements.gears.cutting import helix_angle
from geomgen.elements.gears.finishing import FinishedGear
from geomgen.elements.gears.mesh import GearMesh
from geomgen.elements.gears.phasing import POSES_PER_TOOTH, mate_phase
from geomgen.elements.gears.ratios import check_ratio_keys, ratio_warnings
from geomgen.elements.hubs import MIN_WALL
from geomgen.elements.pins import stock_size
from geomgen.geometry.numbers import Array
from geomgen.geometry.pose import rotation, translation
from geomgen.geometry.shape import BRASS, Shape
from geomgen.mechanisms.trains.layout import directions, finish_gears, laid_out
from geomgen.mechanisms.trains.shafts import Level, Shaft, reach, shaft_part
from geomgen.mechanisms.trains.specs import GearTrain
from geomgen.mechanisms.trains.split import with_teeth
from geomgen.mechanisms.trains.stages import common_keys, engage_stage, refuse_overridden, tables
from geomgen.model.assembly import Instance
from geomgen.model.legacy import Mechanism

LONGEST_STEP = radians(29)
MOST_STEPS = 5000


def gear_train(spec: GearTrain) -> Mechanism:
    check_ratio_keys(spec)
    spec = with_teeth(spec)
    refuse_overridden(spec)
    stages = [engage_stage(spec, number) for number in range(1, len(spec.stage or ()) + 1)]
    made = finish_gears(spec, stages)
    gap = stock_size(max(*(meshes[0].pinion.tooth.module for meshes in stages), 10 * MIN_WALL))
    # The first level and the last hold nothing but the shafts' ends, for their bearings.
    journal = max(gear.keys.get("bore", 0) for gear in made.values())
    levels, shafts = [Level(-gap - journal, -gap)], [Shaft(0j, 1, 0, 1)]
    ratio, periods, warnings = Fraction(1), [], list[Any]()
    results: list[dict[str, Any]] = []
    parts: dict[str, Shape] = {}
    instances: list[Instance] = []
    gear_meshes: list[GearMesh] = []
    for number, meshes in enumerate(stages, 1):
        gears = {key: made[key] for key in tables(spec, number)}
        level = _level(gears, levels[-1].top + gap)
        level.outlines = [
            replace(outline, name=part_name(outline.name), center=outline.center + shafts[-1].center)
            for outline in laid_out(spec, number, meshes, gears)
        ]
        levels.append(level)
        for mesh, direction, outline in zip(meshes, directions(spec, number), level.outlines[1:], strict=True):
            (driver, driven), shaft = (gears[key] for key in mesh.names), shafts[-1]
            teeth, mate_teeth, internal = mesh.pinion.spec.teeth, mesh.wheel.spec.teeth, bool(outline.inside)
            gear_mesh = GearMesh(mesh, driver, driven, spec.friction)
            gear_meshes.append(gear_mesh)
            step = Fraction(mate_teeth if internal else -mate_teeth, teeth)
            ratio *= step
            names = {"gears": " and ".join(map(part_name, mesh.names)), "ratio": float(step)}
            results.append(names | gear_mesh.results.as_dict())
            warnings += gear_mesh.warnings
            periods.append(tau / teeth / abs(shaft.speed))
            toward = direction + tau / 2 * internal  # a pinion meets its ring on the side away from the ring's center
            phase = mate_phase(shaft.start + driver.twist, teeth, mate_teeth, internal, toward)
            torque = shaft.torque * abs(step) * results[-1]["efficiency"]
            shaft.gears[number] = driver
            start = float(phase) - driven.twist
            shafts.append(Shaft(outline.center, float(1 / ratio), start, torque, {number: driven}))
        for (key, gear), shaft in zip(gears.items(), shafts[-len(gears) :], strict=True):
            parts[part_name(key)] = replace(gear.part.shape, color=BRASS) if key.endswith("pinion") else gear.part.shape
            instances.append(_turning(part_name(key), shaft, level.foot(gear)))
    levels.append(Level(levels[-1].top + gap, levels[-1].top + gap + journal))

    own = {part_name(key): {"teeth": gear.spec.teeth} | gear.results.as_dict() for key, gear in made.items()}
    for number, shaft in enumerate(shafts, 1):
        name = f"shaft_{number}"
        duty = {"speed": shaft.speed * spec.input_speed, "torque": shaft.torque * spec.input_torque}
        if not (gear := shaft.gears[max(shaft.gears)]).keys.get("bore"):  # a ring is its own shaft
            own[part_name(gear.part.table)] |= duty
            continue
        through, blocking = reach(name, shaft, levels)
        parts[name], bottom, top = shaft_part(shaft, levels, through, gap)
        instances.append(_turning(name, shaft, bottom))
        idles = 1 < number < len(shafts) and len(shaft.gears) == 1
        own[name] = duty | ({"torque": 0.0} if idles else {})
        own[name] |= {"x": round(shaft.center.real, 9), "y": round(shaft.center.imag, 9), "length": top - bottom}
        warnings += [
            f"{name} stops short of {other.name}, which lies in its way: it needs a bearing between the stages. "
            "Another direction or a larger center distance lets it through."
            for other in blocking
            if abs(other.center - shaft.center) > MIN_WALL or 1 < number < len(shafts)
        ]
    angles = _input_angles(periods, max(abs(shaft.speed) for shaft in shafts))
    if angles[-1] < max(periods):
        warnings.append(f"the motion covers {angles[-1] / max(periods):.0%} of a tooth's passage in the slowest mesh.")
    overall = {"ratio": float(ratio), "efficiency": shafts[-1].torque * abs(shafts[-1].speed), "meshes": results}
    about_gears = [text for gear in made.values() for text in gear.warnings]
    return Mechanism(
        {"stages": len(stages), "stage": [_stage_keys(spec, number, made) for number in range(1, len(stages) + 1)]},
        overall | own,
        ratio_warnings(spec, float(ratio)) + about_gears + warnings,
        parts,
        instances,
        angles,
        charts=lambda: [
            mesh.sliding_chart((part_name(mesh.pinion.part.table), part_name(mesh.wheel.part.table)))
            for mesh in gear_meshes
        ],
    )


def part_name(key: str) -> str:
    """`stage[2].wheel` is stage_2_wheel."""
    return "_".join(re.findall(r"\w+", key))


def _level(gears: Mapping[str, FinishedGear], bottom: float) -> Level:
    middle = bottom + max(gear.face.width for gear in gears.values()) / 2
    return Level(bottom, middle + max(g.face.width / 2 + g.keys.get("hub_length", 0) for g in gears.values()), middle)


def _turning(name: str, shaft: Shaft, z: float) -> Instance:
    seat = translation(shaft.center.real, shaft.center.imag, z)
    return Instance(name, name, lambda angles: seat @ rotation(shaft.start + shaft.speed * angles))


def _input_angles(periods: list[float], fastest: float) -> Array:
    """Even steps through the period of each mesh, and as many more between them as the fastest shaft needs."""
    end = min(max(periods), MOST_STEPS * LONGEST_STEP / fastest)
    marks = np.unique(np.concatenate([np.linspace(0, min(period, end), POSES_PER_TOOTH + 1) for period in periods]))
    marks = marks[np.append(np.diff(marks) > 1e-9 * marks[1:], True)]
    counts = np.ceil(np.diff(marks) * fastest / LONGEST_STEP)
    return np.interp(np.arange(counts.sum() + 1), np.append(0, counts.cumsum()), marks)


def _stage_keys(spec: GearTrain, number: int, made: Mapping[str, FinishedGear]) -> dict[str, Any]:
    pinion, *idlers, wheel = (
        {key: value for key, value in made[name].keys_of(type(table)).items() if value is not None}
        | {"teeth": table.teeth}
        for name, table in tables(spec, number).items()
    )
    common = common_keys(spec, number)
    keys = {"face_width": common.face_width, "helix_angle": helix_angle(common), "trace": common.trace}
    return keys | {"pinion": pinion, "wheel": wheel} | ({"idler": idlers} if idlers else {})
