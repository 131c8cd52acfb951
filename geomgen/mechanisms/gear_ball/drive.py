"""The kind `gear_ball_drive`: its gears, its ball stage, their motion and its results."""

from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from math import ceil, prod, radians
from typing import Any

import numpy as np

from geomgen.elements.ball_stage.cautions import stage_warnings
from geomgen.elements.ball_stage.keys import BallStageKeys
from geomgen.elements.ball_stage.on_pin import StageOnPin, WheelSeat, build_on_pin
from geomgen.elements.ball_stage.rating import rate_stage
from geomgen.elements.ball_stage.remedies import or_resize, track_remedies
from geomgen.elements.ball_stage.sizing import size_stage
from geomgen.elements.ball_stage.stage import BallStage as SizedStage
from geomgen.elements.gears.bodies import EXTERNAL_RIM
from geomgen.elements.gears.cutting import CutTeeth
from geomgen.elements.gears.engagement import Engagement
from geomgen.elements.gears.finishing import FinishedGear, finish_member
from geomgen.elements.gears.keys import GearTable
from geomgen.elements.gears.members import member_gear
from geomgen.elements.gears.mesh import GearMesh
from geomgen.elements.gears.phasing import mate_phase
from geomgen.elements.hubs import MIN_WALL, HubKeys, bore_reach
from geomgen.elements.pins import stock_size
from geomgen.elements.planetary.coaxial import engage_coaxially
from geomgen.elements.planetary.layouts import LAYOUTS
from geomgen.elements.planetary.remedies import tooth_remedies
from geomgen.errors import InfeasibleGeometry, SpecError
from geomgen.geometry.numbers import Array
from geomgen.geometry.pose import Pose, rotation, translation
from geomgen.geometry.shape import BRASS
from geomgen.mechanisms.gear_ball.links import crank, keyed_bore
from geomgen.mechanisms.gear_ball.power import basic_ratio, efficiencies
from geomgen.mechanisms.gear_ball.specs import BallStage, GearBallDrive, OrbitingGear, RingGear
from geomgen.model.advice import nearest_first, with_value
from geomgen.model.assembly import Instance
from geomgen.model.legacy import Mechanism
from geomgen.model.spec import within
from geomgen.problems import format_value

LAYOUT = LAYOUTS["two_rings"]
STEPS = 61
"""Poses for one wave of the ball stage. A prime, so that they catch the teeth at different phases."""


class _StageFault(InfeasibleGeometry):
    """In the ball stage, and not in the gears."""


def gear_ball_drive(spec: GearBallDrive) -> Mechanism:
    return or_resize(spec, lambda spec, _: _assembled(spec), partial(_remedies, spec))


def _remedies(spec: GearBallDrive, fault: InfeasibleGeometry) -> dict[str, Iterable[Any]]:
    if "stands still" in fault.problem or "dead point" in fault.problem:
        return {"ball_stage.ratio": [0.8, 1.2, 0.75]}
    if fault.code == "pin_too_thin":
        bores = {f"{rim}.bore": [0.5] for rim in LAYOUT.rows if 0 < (getattr(spec, rim).bore or 0) < 0.5}
        key, power = ("module", 1) if spec.module else ("diametral_pitch", -1)
        return {**bores, key: [getattr(spec, key) * factor**power for factor in (2, 4, 8)]}
    if isinstance(fault, _StageFault):
        sizes = track_remedies(BallStageKeys(**spec.ball_stage.model_dump()), fault)
        trials = {f"ball_stage.{key}": values for key, values in sizes.items()}
        trials.setdefault("ball_stage.radius", [_usual_radius(spec) * factor for factor in (1.5, 2, 3, 6)])
        return trials
    spans = {ring: getattr(spec, ring).teeth - getattr(spec, rim).teeth for ring, rim in LAYOUT.meshes.items()}
    trials = {"center_distance": [round(_module(spec) * spans["ring"] / 2, 4), None]} if spec.center_distance else {}
    trials |= tooth_remedies(spec, _gears(spec), fault.table)
    for ring, other in (("second_ring", "ring"), ("ring", "second_ring")):
        planet = getattr(spec, LAYOUT.meshes[ring]).teeth
        trials[f"{ring}.teeth"] = [planet + max(spans[other], 10)]
    for name in LAYOUT.gears:
        if getattr(spec, name).given("profile_shift"):
            trials[f"{name}.profile_shift"] = [*nearest_first(0, 0.25, -0.5, 0.5), 0]
    return trials


def _module(spec: GearBallDrive) -> float:
    return spec.module or 25.4 / (spec.diametral_pitch or 1)


def _usual_radius(spec: GearBallDrive) -> float:
    bores = (getattr(spec, rim).bore or 0 for rim in LAYOUT.rows)
    return max(stock_size(0.4 * _module(spec) * max(getattr(spec, rim).teeth for rim in LAYOUT.rows)), *bores, 3.0)


def _ball_stage(spec: GearBallDrive) -> SizedStage:
    """A stage that slows the gears' turning is driven by its outer cam, and one that quickens it by its cage."""
    keys, roles = spec.ball_stage, ("cage", "outer_cam")[:: 1 if spec.ball_stage.ratio < 1 else -1]
    if keys.ratio == 1:
        problem = 'needs no balls: it is kind = "planetary" with layout = "two_rings". Use 0.8.'
        raise SpecError(problem, "ball_stage.ratio", keys.ratio)
    torque = spec.torque and max(spec.torque * spec.second_planet.teeth / spec.second_ring.teeth, 1e-3)
    given: dict[str, Any] = keys.model_dump()
    given |= {"radius": keys.radius or min(_usual_radius(spec), 2000), "torque": torque}
    fixed: dict[str, Any] = {"input": roles[0], "output": roles[1], "family": "sum", "rows": 1}
    stage = BallStageKeys(**given | fixed, friction=spec.friction)
    with within("ball_stage", BallStage):
        return size_stage(stage, spec.tolerance)


def _gears(spec: GearBallDrive) -> dict[str, GearTable]:
    widest, gears = max(getattr(spec, name).face_width or spec.face_width for name in LAYOUT.gears), {}
    for name in LAYOUT.gears:
        gear = member_gear(spec, getattr(spec, name), name, 1, widest)
        assert isinstance(gear, GearTable)
        gears[name] = with_value(gear, "internal", name in LAYOUT.meshes)
    return gears


def _meshes(spec: GearBallDrive) -> dict[str, Engagement]:
    gears = _gears(spec)
    if any(gears[ring].teeth <= gears[rim].teeth for ring, rim in LAYOUT.meshes.items()):
        raise InfeasibleGeometry("leaves no room in a ring for its planet")
    return engage_coaxially(LAYOUT, gears, spec.center_distance, spec.mesh_tolerance)


def _keyed(cut: CutTeeth, name: str) -> FinishedGear:
    assert isinstance(cut.spec, GearTable)
    root = cut.tooth.root.height
    sound = root - EXTERNAL_RIM * (cut.tooth.tip - root)
    usual = stock_size(min(max(1.35 * sound, 0.7 * root), root))
    held = keyed_bore(cut.spec.bore or usual)
    if cut.spec.bore and bore_reach(cut.spec.model_copy(update=held), cut.spec.bore) > root - MIN_WALL:
        raise SpecError(
            f"with its keyway breaks into the teeth. Use {format_value(usual)}.", f"{name}.bore", cut.spec.bore
        )
    made = finish_member(replace(cut, spec=cut.spec.model_copy(update=held)), name)
    made.keys["bore"] = held["bore"]
    return replace(made, part=replace(made.part, shape=replace(made.part.shape, color=BRASS)))


def _assembled(spec: GearBallDrive) -> Mechanism:
    teeth, meshes = {name: getattr(spec, name).teeth for name in LAYOUT.gears}, _meshes(spec)
    distance = meshes["ring"].meshing.center_distance
    made: dict[str, FinishedGear] = {}
    for ring, rim in LAYOUT.meshes.items():
        made |= {rim: _keyed(meshes[ring].pinion, rim), ring: finish_member(meshes[ring].wheel, ring)}
    try:
        drive = _ball_stage(spec)
        carried = {"planet": drive.layout.scheme.input, "second_planet": drive.layout.scheme.output}
        seats = {}
        for ring, rim in LAYOUT.meshes.items():
            width = max(made[name].face.width for name in (ring, rim))
            seats[carried[rim]] = WheelSeat(made[rim].keys["bore"], made[rim].keys["keyway_width"], width)
        between = build_on_pin(drive, seats)
        with within("carrier", HubKeys):
            socket = keyed_bore(between.pin_diameter)
            carrier, carrier_keys = crank(spec.carrier, socket, distance, between.pin_end[0], between.gap)
    except InfeasibleGeometry as fault:
        raise _StageFault(fault.problem, code=fault.code) from None
    basic = basic_ratio(teeth, drive.ratio)
    if abs(basic - 1) < 1e-9:
        raise InfeasibleGeometry("gives both rings one speed, so that the output stands still")
    own = {name: {"teeth": teeth[name]} | made[name].results.as_dict() for name in LAYOUT.gears}
    for ring, mesh in meshes.items():
        own[ring] |= GearMesh(mesh, made[mesh.names[0]], made[mesh.names[1]], spec.friction).results.as_dict()
        del own[ring]["center_distance"]
    balls, gearing = rate_stage(drive).as_dict(), prod(own[ring].pop("efficiency") for ring in meshes)
    forward, backward = efficiencies(basic, gearing * balls["efficiency"], gearing * balls["reverse_efficiency"])
    results = {
        "ratio": 1 / (1 - basic),
        "center_distance": distance,
        "efficiency": forward,
        "reverse_efficiency": backward,
        "self_locking": backward == 0,
        "circulating_power": basic / abs(1 - basic),
        **own,
        "ball_stage": balls,
    }
    gear_meshes = [GearMesh(mesh, made[mesh.names[0]], made[mesh.names[1]], spec.friction) for mesh in meshes.values()]
    warnings: list[Any] = [text for name in LAYOUT.gears for text in made[name].warnings]
    warnings += [text for mesh in gear_meshes for text in mesh.warnings]
    warnings += [warning.about("ball stage:") for warning in stage_warnings(drive, rate_stage(drive))]
    tables = {name: RingGear if name in meshes else OrbitingGear for name in LAYOUT.gears}
    keys: dict[str, Any] = {name: made[name].keys_of(table) for name, table in tables.items()}
    keys |= {key: value for key in ("helix_angle", "arc_radius") if (value := made["planet"].keys.get(key))}
    keys["ball_stage"] = {key: balls[key] for key in ("radius", "amplitude", "ball_diameter")}
    keys["ball_stage"]["clearance"], keys["carrier"] = drive.layout.body.clearance, carrier_keys
    spin = teeth["ring"] / teeth["planet"]
    steps = max(STEPS, ceil(drive.motion.wave_period * max(1 / spin + 2, abs(1 - basic) / spin) / radians(25)))
    parts = {name: part for name, part in between.assembly.parts.items() if name != "ball"}
    return Mechanism(
        keys,
        results,
        warnings,
        {name: gear.part.shape for name, gear in made.items()}
        | parts
        | {"carrier": carrier, "ball": between.assembly.parts["ball"]},
        _instances(drive, between, made, teeth, distance),
        np.linspace(0, drive.motion.wave_period / spin, steps + 1),
        drive.center_tables(),
        lambda: [mesh.sliding_chart() for mesh in gear_meshes],
    )


def _instances(
    drive: SizedStage, between: StageOnPin, made: dict[str, FinishedGear], teeth: dict[str, int], distance: float
) -> list[Instance]:
    scheme, spin, starts = drive.layout.scheme, -teeth["ring"] / teeth["planet"], between.keyseat_angles

    def pin(angles: Array) -> Pose:
        return rotation(angles) @ translation(distance)

    def linked(link: str, seat: Pose, angles: Array) -> Pose:
        return pin(angles) @ drive.motion.link_pose(link, spin * angles) @ rotation(starts[link]) @ seat

    def coaxially(speed: float, seat: Pose, angles: Array) -> Pose:
        return rotation(speed * angles) @ seat

    placed = between.assembly.placed(pin, lambda angles: spin * angles).instances
    instances = [Instance("carrier", "carrier", rotation), *(one for one in placed if one.part != "ball")]
    instances.sort(key=lambda instance: instance.name)
    speeds = (0.0, 1 - basic_ratio(teeth, drive.ratio))
    for (ring, rim), link, speed in zip(LAYOUT.meshes.items(), (scheme.input, scheme.output), speeds, strict=True):
        lifts = [translation(z=between.wheel_heights[link] - made[name].face.width / 2) for name in (rim, ring)]
        phase = mate_phase(starts[link] + made[rim].twist, teeth[rim], teeth[ring], True)
        seat = lifts[1] @ rotation(phase - made[ring].twist)
        instances += [
            Instance(rim, rim, partial(linked, link, lifts[0])),
            Instance(ring, ring, partial(coaxially, speed, seat)),
        ]
    return instances + [one for one in placed if one.part == "ball"]
