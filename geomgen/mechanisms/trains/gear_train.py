"""The kind `gear_train`: its results, its chosen keys and its warnings."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import chain
from typing import Any

from geomgen.elements.gears.cutting import helix_angle
from geomgen.elements.gears.engagement import Engagement
from geomgen.elements.gears.finishing import FinishedGear
from geomgen.elements.gears.mesh import GearMesh
from geomgen.elements.gears.ratios import check_ratio_keys, ratio_warnings
from geomgen.elements.hubs import MIN_WALL
from geomgen.geometry.position import Output, geared
from geomgen.mechanisms.trains.assembly import assemble, input_angles, shaft_name
from geomgen.mechanisms.trains.bores import finish_gears
from geomgen.mechanisms.trains.inheritance import common_keys, gear_tables, refuse_overridden_keys, stage_numbers
from geomgen.mechanisms.trains.layout import TrainLayout, lay_out, part_name
from geomgen.mechanisms.trains.results import ShaftResults, TrainGearResults, TrainMeshResults, TrainResults
from geomgen.mechanisms.trains.shafts import FinishedShaft, finish_shaft
from geomgen.mechanisms.trains.specs import GearTrain
from geomgen.mechanisms.trains.split import with_teeth
from geomgen.mechanisms.trains.stages import engage_stage
from geomgen.model.mechanism import Mechanism
from geomgen.problems import Caution


def calculate(spec: GearTrain) -> Mechanism:
    """Return the gears and the shafts in motion."""
    check_ratio_keys(spec)
    spec = with_teeth(spec)
    refuse_overridden_keys(spec)
    engagements = [engage_stage(spec, number) for number in stage_numbers(spec)]
    gears = finish_gears(spec, engagements)
    stages = [_meshes(stage, gears, spec.friction) for stage in engagements]
    meshes = list(chain(*stages))
    layout = lay_out(spec, stages, gears)
    shafts = {}
    for index, shaft in enumerate(layout.shafts):
        if not shaft.is_ring:
            shafts[index] = finish_shaft(shaft_name(index), shaft, layout)
    results = _results(spec, layout, gears, meshes, shafts)
    angles = input_angles(layout)
    warnings = ratio_warnings(spec, results.ratio)
    for gear in gears.values():
        warnings += gear.warnings
    for mesh in meshes:
        warnings += mesh.warnings
    warnings += _shaft_warnings(layout, shafts)
    covered = angles[-1] / max(layout.tooth_periods)
    if covered < 1:
        text = f"the motion covers only {covered:.0%} of the passage of one tooth in the slowest mesh."
        warnings.append(Caution("motion_incomplete", "", text))
    return Mechanism(
        assembly=assemble(layout, meshes, shafts),
        input_angles=angles,
        results=results,
        keys={"stages": len(stages), "stage": [_stage_keys(spec, number, gears) for number in stage_numbers(spec)]},
        warnings=warnings,
        output=Output(geared(results.ratio), turns=True),
        charts=lambda: [mesh.sliding_chart(_part_names(mesh)) for mesh in meshes],
    )


def _meshes(engagements: Sequence[Engagement], gears: Mapping[str, FinishedGear], friction: float) -> list[GearMesh]:
    meshes = []
    for engagement in engagements:
        driver, driven = engagement.names
        meshes.append(GearMesh(engagement, gears[driver], gears[driven], friction))
    return meshes


def _part_names(mesh: GearMesh) -> tuple[str, str]:
    driver, driven = mesh.engagement.names
    return part_name(driver), part_name(driven)


def _results(
    spec: GearTrain,
    layout: TrainLayout,
    gears: Mapping[str, FinishedGear],
    meshes: Sequence[GearMesh],
    shafts: Mapping[int, FinishedShaft],
) -> TrainResults:
    mesh_results = []
    for mesh in meshes:
        names = " and ".join(_part_names(mesh))
        mesh_results.append(TrainMeshResults(gears=names, ratio=float(mesh.ratio), mesh=mesh.results))
    gear_results = {}
    for table, gear in gears.items():
        gear_results[part_name(table)] = TrainGearResults(teeth=gear.spec.teeth, sizes=gear.results)
    shaft_results = {}
    for index, shaft in enumerate(layout.shafts):
        speed = shaft.speed * spec.input_speed
        torque = shaft.torque * spec.input_torque
        if shaft.is_ring:
            _, ring = _part_names(meshes[-1])
            gear_results[ring] = replace(gear_results[ring], speed=speed, torque=torque)
            continue
        if 0 < index < len(layout.shafts) - 1 and len(shaft.gears) == 1:
            torque = 0.0  # An idler passes its torque from tooth to tooth, and not through its shaft.
        shaft_results[shaft_name(index)] = ShaftResults(
            speed=speed,
            torque=torque,
            x=round(shaft.center.real, 9),
            y=round(shaft.center.imag, 9),
            length=shafts[index].length,
        )
    output = layout.shafts[-1]
    return TrainResults(
        ratio=float(output.ratio),
        efficiency=output.torque * abs(output.speed),
        meshes=mesh_results,
        gears=gear_results,
        shafts=shaft_results,
    )


def _shaft_warnings(layout: TrainLayout, shafts: Mapping[int, FinishedShaft]) -> list[Caution]:
    warnings = []
    for index, shaft in shafts.items():
        is_input_or_output = index in (0, len(layout.shafts) - 1)
        for obstacle in shaft.obstacles:
            in_line = abs(obstacle.center - layout.shafts[index].center) <= MIN_WALL
            if in_line and is_input_or_output:  # In a reverted train, these two are meant to end at each other.
                continue
            text = (
                f"{shaft_name(index)} stops short of {obstacle.name}, which lies in its way, so it needs a bearing "
                "between the stages. Another direction or a larger center distance lets it through."
            )
            warnings.append(Caution("shaft_blocked", "", text))
    return warnings


def _stage_keys(spec: GearTrain, number: int, gears: Mapping[str, FinishedGear]) -> dict[str, Any]:
    gear_keys = []
    for name, table in gear_tables(spec, number).items():
        gear_keys.append(gears[name].keys_of(type(table)) | {"teeth": table.teeth})
    pinion, *idlers, wheel = gear_keys
    common = common_keys(spec, number)
    keys: dict[str, Any] = {
        "face_width": common.face_width,
        "helix_angle": helix_angle(common),
        "trace": common.trace,
        "pinion": pinion,
        "wheel": wheel,
    }
    if idlers:
        keys["idler"] = idlers
    return keys
