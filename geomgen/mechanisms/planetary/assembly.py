"""A planetary set whose teeth are settled: its parts, their motion and its results.

The first row of gears is on top. Under it lies the second row, if there is one, and under that the carrier.
"""

from collections.abc import Mapping
from math import ceil, pi, radians, sin, tau
from typing import Any

import numpy as np

from geomgen.elements.gears.bodies import check_sizes
from geomgen.elements.gears.engagement import Engagement
from geomgen.elements.gears.finishing import FinishedGear, finish_member
from geomgen.elements.gears.keys import GearTable
from geomgen.elements.gears.members import member_gear
from geomgen.elements.gears.mesh import GearMesh
from geomgen.elements.gears.phasing import POSES_PER_TOOTH, mate_phase
from geomgen.elements.hubs import MIN_WALL
from geomgen.elements.pins import PlateKeys, pin_plate, stock_size
from geomgen.errors import InfeasibleGeometry
from geomgen.geometry.pose import IDENTITY, Pose, rotation, translation
from geomgen.mechanisms.planetary.coaxial import coaxial
from geomgen.mechanisms.planetary.layouts import (
    ROLES,
    TABLES,
    efficiency,
    exact_ratio,
    layout_of,
    rates,
    ratio,
    sense,
    speeds,
)
from geomgen.mechanisms.planetary.planet import finish_planet
from geomgen.mechanisms.planetary.specs import Carrier, Planetary
from geomgen.mechanisms.planetary.teeth import assembles, given_teeth, planet_angle, row_keys
from geomgen.model.advice import with_value
from geomgen.model.assembly import Instance, Motion
from geomgen.model.legacy import Mechanism, at_most_text
from geomgen.model.spec import within

UPSIDE_DOWN = rotation(pi, (1, 0, 0)).round()


class Crowded(InfeasibleGeometry):
    """Too many planets, or a number that the teeth do not divide by."""


def member_specs(spec: Planetary) -> dict[str, GearTable]:
    layout, gears = layout_of(spec), {}
    widest = max(getattr(spec, name).face_width or spec.face_width for name in layout.gears)
    for name in layout.gears:
        hand = 1 if name.endswith("sun") or "sun" not in layout.gears else -1
        gear = member_gear(row_keys(spec, layout.meshes.get(name, name)), getattr(spec, name), name, hand, widest)
        assert isinstance(gear, GearTable)
        gears[name] = with_value(gear, "internal", sense(name) < 0)
    return gears


def assemble(spec: Planetary) -> Mechanism:
    layout, teeth, count = layout_of(spec), given_teeth(spec), spec.planets or 1
    meshes = _meshes(spec)
    distance = next(iter(meshes.values())).meshing.center_distance
    cuts = {name: cut for mesh in meshes.values() for name, cut in mesh.cuts.items()}
    tips, apart = 2 * max(cuts[rim].tooth.tip for rim in layout.rims), 2 * distance * sin(pi / count)
    if count > 1 and apart < tips + MIN_WALL:
        raise Crowded(f"makes the planets touch: they are {tips:.2f} over the tips and {apart:.2f} apart")
    check_sizes(cuts.values(), distance + tips / 2)
    made = {name: finish_member(cuts[name], name) for name in layout.meshes}
    gap = stock_size(max(cuts["planet"].tooth.module / 2, 2 * MIN_WALL))
    bottoms = _stacked(spec, {name: cut.spec.face_width for name, cut in cuts.items()}, made, gap)
    made |= finish_planet(spec, cuts, bottoms, distance)
    planet, foot = made["planet"], min(bottoms[rim] for rim in layout.rims)
    head = bottoms["planet"] + planet.face.width + planet.keys.get("hub_length", 0)
    parts: dict[str, Any] = {name: made[name].part.shape for name in layout.gears if name != "second_planet"}
    keys: dict[str, Any] = {name: made[name].keys_of(TABLES[name]) | {"teeth": teeth[name]} for name in layout.gears}

    with within("carrier", Carrier):
        carrier, bore = spec.carrier or Carrier(), planet.keys["bore"]
        if (pin := carrier.pin_diameter or bore) > bore:
            raise carrier.refuse("pin_diameter", f"does not fit the planet's bore. Use at most {at_most_text(bore)}.")
        thickness = stock_size(max(spec.face_width / 2, pin / 4))
        parts["carrier"], keys["carrier"] = pin_plate(carrier, count, distance, pin / 2, head + gap, thickness)
        keys["carrier"]["pin_diameter"] = pin

    speed = speeds(spec, teeth)
    instances = []
    for name, rim in layout.meshes.items():
        outward = 0 if sense(name) < 0 else pi
        phase = mate_phase(made[rim].twist, teeth[rim], teeth[name], sense(name) < 0, outward)
        start = float(phase) - made[name].twist
        instances.append(Instance(name, name, _turning(speed[name], translation(z=bottoms[name]) @ rotation(start))))
    for index in range(count):
        seat = rotation(tau * index / count) @ translation(distance, 0, foot)
        spin = _turning(
            speed["planet"] - speed["carrier"],
            rotation(planet_angle(layout, teeth, count, index) - tau * index / count),
        )
        instances.append(Instance(f"planet_{index + 1}", "planet", _carried(_turning(speed["carrier"], seat), spin)))
    instances.append(Instance("carrier", "carrier", _turning(speed["carrier"], translation(z=-gap) @ UPSIDE_DOWN)))

    results = _results(spec, meshes, made)
    if "flange" in layout.tables:
        holes, top = planet.keys, max(head, bottoms["ring"] + made["ring"].face.width) + gap
        pin = holes["hole_diameter"] - 2 * distance
        with within("flange", PlateKeys):
            parts["flange"], keys["flange"] = pin_plate(
                spec.flange or PlateKeys(), holes["holes"], holes["hole_circle"] / 2, pin / 2, top - foot, thickness
            )
        instances.append(Instance("flange", "flange", _turning(speed["planet"], translation(z=top))))
        results["flange"] = {"pin_diameter": pin}
    keys |= {key: getattr(spec, key) for key in ("layout", "planets", *ROLES)}
    keys |= {key: value for key in ("helix_angle", "arc_radius") if (value := made[layout.gears[0]].keys.get(key))}
    gear_meshes = [GearMesh(mesh, made[mesh.names[0]], made[mesh.names[1]], spec.friction) for mesh in meshes.values()]
    warnings: list[Any] = [text for name in layout.gears for text in made[name].warnings]
    warnings += [text for mesh in gear_meshes for text in mesh.warnings]
    if count == 1 and "sun" in teeth:
        warnings.append("one planet leaves the set unbalanced. Teeth that assemble with planets = 3 share the load.")
    if not results["efficiency"]:
        warnings.append(f"friction locks the drive: the {spec.input} cannot turn the {spec.output}.")
    # One period of the coarser mesh, in steps that are fine enough for the other.
    counts = [teeth[rim] for rim in layout.rims]
    period = tau / min(counts) / abs(speed["planet"] - speed["carrier"])
    steps = max(
        POSES_PER_TOOTH * min(max(counts) / min(counts), 4), period * max(map(abs, speed.values())) / radians(25)
    )
    angles = np.linspace(0, period, ceil(steps) + 1)
    return Mechanism(
        keys, results, warnings, parts, instances, angles, charts=lambda: [mesh.sliding_chart() for mesh in gear_meshes]
    )


def _meshes(spec: Planetary) -> dict[str, Engagement]:
    layout, teeth = layout_of(spec), given_teeth(spec)
    for central, rim in layout.meshes.items():
        with within(central, TABLES[central]):
            if teeth[central] + sense(central) * teeth[rim] <= 0:
                raise InfeasibleGeometry(f"leaves no room in the ring for the {rim}")
    if not 1e-9 < abs(ratio(spec, rates(layout, teeth))) < 1e9:
        raise InfeasibleGeometry(
            "gives both rows one ratio, so that their central gears cannot turn against each other"
        )
    if not assembles(layout, teeth, spec.planets or 1):
        raise Crowded(f"cannot be spaced evenly with the teeth {'/'.join(map(str, teeth.values()))}")
    return coaxial(layout, member_specs(spec), spec.center_distance, spec.mesh_tolerance)


def _stacked(
    spec: Planetary, widths: Mapping[str, float], made: Mapping[str, FinishedGear], gap: float
) -> dict[str, float]:
    """The height on which each gear stands."""
    layout, floor = layout_of(spec), 0.0
    bottoms: dict[str, float] = {}
    for rim in layout.rims[::-1]:
        centrals = [name for name, row in layout.meshes.items() if row == rim]
        middle = floor + max(widths[name] for name in (rim, *centrals)) / 2
        bottoms |= {name: middle - widths[name] / 2 for name in (rim, *centrals)}
        hubs = [bottoms[name] + widths[name] + made[name].keys.get("hub_length", 0) for name in centrals]
        floor = max(2 * middle - floor, *hubs) + 4 * gap  # a groove for the cutter to run out in
    return bottoms


def _turning(speed: float, start: Pose = IDENTITY) -> Motion:
    return lambda angles: rotation(speed * angles) @ start


def _carried(seat: Motion, spin: Motion) -> Motion:
    return lambda angles: seat(angles) @ spin(angles)


def _results(spec: Planetary, meshes: Mapping[str, Engagement], made: Mapping[str, FinishedGear]) -> dict[str, Any]:
    layout, teeth = layout_of(spec), given_teeth(spec)
    own: dict[str, dict[str, Any]] = {
        name: {"teeth": teeth[name], "module": made[name].face.rack.module} | made[name].results.as_dict()
        for name in layout.gears
    }
    for name, mesh in meshes.items():
        own[name] |= GearMesh(mesh, made[mesh.names[0]], made[mesh.names[1]], spec.friction).results.as_dict()
        distance = own[name].pop("center_distance")
    losses = {name: own[name].pop("efficiency") for name in meshes}
    backward = spec.model_copy(update={"input": spec.output, "output": spec.input})
    overall, speed, forward = exact_ratio(spec, teeth), speeds(spec, teeth), efficiency(spec, teeth, losses)
    own["carrier"] = {}
    for name in (*layout.members, "planet"):
        own[name]["speed"] = speed[name] * spec.input_speed
    own["planet"]["bearing_speed"] = abs(speed["planet"] - speed["carrier"]) * spec.input_speed
    for role, torque in zip(ROLES, (1, overall * forward, overall * forward - 1), strict=True):
        own[getattr(spec, role)]["torque"] = abs(torque) * spec.input_torque
    return {
        "ratio": overall,
        "planets": spec.planets,
        "center_distance": distance,
        "efficiency": forward,
        "reverse_efficiency": efficiency(backward, teeth, losses),
        **own,
    }
