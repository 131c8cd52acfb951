"""The kind `cycloid_reducer`. The ring lies under z = 0; over it are the discs, and on top the flange."""

from cmath import rect
from math import degrees, pi, tau
from typing import Any

import numpy as np

from geomgen.elements.hubs import MIN_WALL, Hub
from geomgen.elements.pins import PlateKeys, bearing_ring, pin_plate, stock_size
from geomgen.errors import InfeasibleGeometry, SpecError
from geomgen.geometry.contour import disc
from geomgen.geometry.numbers import Array
from geomgen.geometry.pose import Pose, rotation, translation
from geomgen.geometry.shape import Shape, extrude
from geomgen.mechanisms.cycloid.bearings import Bearing, asked_for, suitable
from geomgen.mechanisms.cycloid.lobes import Lobes, lobes_of, shared_load
from geomgen.mechanisms.cycloid.parts import disc_body, disc_part, eccentric_part, ring_part, shaft_diameter
from geomgen.mechanisms.cycloid.specs import CycloidReducer, Disc, Eccentric
from geomgen.model.advice import or_refuse, value_of, with_value
from geomgen.model.assembly import Instance
from geomgen.model.legacy import Mechanism
from geomgen.model.mechanism import Chart
from geomgen.model.spec import within
from geomgen.problems import round_down, round_up

STEPS = 24
"""Poses in one turn of the input."""


def cycloid_reducer(spec: CycloidReducer) -> Mechanism:
    lobes, width = lobes_of(spec), spec.width or stock_size(spec.radius / 5)
    bearing, held = or_refuse(spec, lambda spec: _fit(spec, width), lambda _: _remedies(spec, lobes, width))
    gap = stock_size(max(width / 10, 4 * MIN_WALL))
    layer = max(width + 2 * held.keys.get("hub_length", 0), bearing.width)
    # The middle one of three bearings passes over a seat, and needs room behind it to step across to its own.
    passage = layer + gap if spec.discs == 3 else 0
    middles = [gap + layer / 2 + index * (layer + gap) + passage * (index > 0) for index in range(spec.discs)]
    keys: dict[str, Any] = {"pin_diameter": 2 * lobes.pin, "eccentricity": lobes.eccentricity, "width": width}
    keys |= {"bearing": bearing.number, "disc": held.keys}
    names = ["disc", "disc_2", "disc_3"][: spec.discs]
    parts: dict[str, Any] = {
        name: disc_part(lobes, held, width, tau * index / spec.discs) for index, name in enumerate(names)
    }

    with within("eccentric", Eccentric):
        diameter = shaft_diameter(spec.eccentric or Eccentric(), lobes, bearing)
    with within("ring", PlateKeys):
        parts["ring"], keys["ring"] = ring_part(spec.ring or PlateKeys(), lobes, diameter / 2)
    floor, top = -keys["ring"]["thickness"], middles[-1] + layer / 2
    parts["pin"] = Shape([extrude(disc(lobes.pin), 0, top - floor)])
    with within("eccentric", Eccentric):
        foot = floor - stock_size(1.5 * diameter)
        seats = [middle - bearing.width / 2 - foot for middle in middles]
        parts["eccentric"], keys["eccentric"] = eccentric_part(
            spec.eccentric or Eccentric(), lobes, bearing, diameter, seats
        )
    output_pin = held.keys["hole_diameter"] - 2 * (lobes.eccentricity + lobes.clearance)
    over = top + keys["eccentric"].get("hub_length", 0) + gap
    with within("flange", PlateKeys):
        holes, circle, length = held.keys["holes"], held.keys["hole_circle"] / 2, over - middles[0] + width / 2
        parts["flange"], keys["flange"] = pin_plate(
            spec.flange or PlateKeys(), holes, circle, output_pin / 2, length, width
        )

    def orbiting(name: str, part: str, index: int, z: float) -> Instance:
        def motion(angles: Array) -> Pose:
            center = lobes.eccentricity * np.exp(1j * (angles + tau * index / spec.discs))
            return translation(center.real, center.imag, z) @ rotation(-angles / lobes.count)

        return Instance(name, part, motion)

    instances = [orbiting(name, name, index, middles[index] - width / 2) for index, name in enumerate(names)]
    if bearing.number:
        parts["bearing"] = bearing_ring(bearing.bore / 2, bearing.outside / 2, bearing.width, str(bearing.number))
        instances += [
            orbiting(f"bearing_{index + 1}", "bearing", index, z - bearing.width / 2) for index, z in enumerate(middles)
        ]
    instances += [
        _standing("ring", "ring", 0j, floor),
        *(_standing(f"pin_{i + 1}", "pin", rect(lobes.radius, tau * i / spec.pins), floor) for i in range(spec.pins)),
        Instance("eccentric", "eccentric", lambda angles: translation(z=foot) @ rotation(angles)),
        Instance("flange", "flange", lambda angles: translation(z=over) @ rotation(-angles / lobes.count)),
    ]
    table, results = _duty(spec, lobes, holes, circle)
    outline = {
        "lobes": lobes.count,
        "tip_diameter": 2 * (lobes.root + 2 * lobes.eccentricity),
        "root_diameter": 2 * lobes.root,
    }
    results |= {name: outline | {"root_angle": -360 * i / spec.discs / lobes.count} for i, name in enumerate(names)}
    results["eccentric"] = {"seat_diameter": bearing.bore, "seat_width": bearing.width}
    results["flange"] = {"pin_diameter": output_pin}
    warnings = ["one disc is out of balance. discs = 2 cancels its force."] if spec.discs == 1 else []
    return Mechanism(
        keys,
        results,
        warnings,
        parts,
        instances,
        np.linspace(0, tau, STEPS + 1),
        {"pins": table},
        lambda: _charts(table),
    )


def _standing(name: str, part: str, center: complex, z: float) -> Instance:
    return Instance(name, part, lambda _: translation(center.real, center.imag, z))


def _fit(spec: CycloidReducer, width: float) -> tuple[Bearing, Hub]:
    """The first bearing with which the disc's other keys work."""
    lobes = lobes_of(spec)
    faults: list[SpecError] = []
    for bearing in [asked] if (asked := asked_for(spec, width)) else suitable(lobes, width):
        try:
            with within("disc", Disc):
                held = disc_body(spec.disc or Disc(), lobes, bearing, width)
            with within("eccentric", Eccentric):
                shaft = spec.eccentric or Eccentric()
                eccentric_part(shaft, lobes, bearing, shaft_diameter(shaft, lobes, bearing), [1])
            return bearing, held
        except SpecError as fault:
            faults.append(fault)
    raise min(faults, key=lambda fault: isinstance(fault, InfeasibleGeometry))


def _remedies(spec: CycloidReducer, lobes: Lobes, width: float) -> dict[str, list[Any]]:
    options = suitable(lobes, width)
    trials: dict[str, list[Any]] = {
        "bearing": [*(option.number for option in options if option.number), None],
        "disc.bore": [*(option.outside for option in options), None],
        "disc.holes": [6, 4, 3],
        "disc.hole_circle": [round_down(1.45 * lobes.root), None],
        "disc.hub_diameter": [round_down(lobes.root), None],
        "disc.hub_length": [None],
        "eccentricity": [round_down(max(lobes.eccentricity * 0.9**k, 0.01)) for k in range(1, 25)],
    }
    given = with_value(spec, "disc", spec.disc or Disc())
    larger = [round_up(min(spec.radius * share, 5000)) for share in (1.25, 1.6, 2.5, 5)]
    return {key: values for key, values in trials.items() if value_of(given, key)} | {"radius": larger}


def _duty(spec: CycloidReducer, lobes: Lobes, holes: int, circle: float) -> tuple[dict[str, Array], dict[str, Any]]:
    """One pin's table through the half turn in which it is loaded, and the results. The discs share the torque."""
    phase, torque = np.linspace(0, pi, 181), 1000 * spec.torque / spec.discs
    pins = phase[:, None] + tau * np.arange(spec.pins) / spec.pins
    forces = shared_load(lobes.lever(pins), torque)
    outputs = shared_load(circle * np.sin(phase[:, None] + tau * np.arange(holes) / holes), torque)
    # The output pins all press against the eccentricity; every pairing of their position with the ring's comes round.
    on_bearing = abs((forces * lobes.push(pins)).sum(1)[:, None] - outputs.sum(1))
    table = {
        "phase": np.degrees(phase),
        "pressure_angle": np.degrees(lobes.pressure_angle(phase)),
        "force": forces[:, 0],
    }
    return table, {
        "ratio": -float(lobes.count),
        "shortening": lobes.shortening,
        "pressure_angle": table["pressure_angle"].min(),
        "least_curvature_radius": lobes.least_curvature_radius - lobes.pin - lobes.clearance,
        "play": degrees(2 * lobes.clearance * (1 / (lobes.eccentricity * lobes.count) + 1 / circle)),
        "pin_force": forces.max(),
        "output_pin_force": outputs.max(),
        "bearing_force": on_bearing.max(),
    }


def _charts(table: dict[str, Array]) -> list[Chart]:
    across = "Pin's angle from the eccentricity, degrees"
    return [
        Chart("Pressure angle", across, "Degrees", {"disc": table["phase"] + 1j * table["pressure_angle"]}),
        Chart("Force on a pin", across, "N", {"from one disc": table["phase"] + 1j * table["force"]}),
    ]
