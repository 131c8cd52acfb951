"""The kind `gear_pair`: its results, its warnings and its motion."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from math import pi
from typing import Any

import numpy as np

from geomgen.errors import InfeasibleGeometry
from geomgen.geometry.numbers import Array
from geomgen.geometry.pose import IDENTITY, Pose, rotation, translation
from geomgen.geometry.shape import BRASS
from geomgen.mechanisms.gears.bodies import Finished
from geomgen.mechanisms.gears.charts import blocking_contour, sliding_chart
from geomgen.mechanisms.gears.cutting import remedies
from geomgen.mechanisms.gears.engagement import Engagement, engage, member_spec, nominal_meshing
from geomgen.mechanisms.gears.finishing import finish_member
from geomgen.mechanisms.gears.flanks import Flank, Involute
from geomgen.mechanisms.gears.phasing import STEPS, mate_angle, twist
from geomgen.mechanisms.gears.running import mesh_results, mesh_warnings, overlap_ratio
from geomgen.mechanisms.gears.shifts import with_shifts
from geomgen.mechanisms.gears.specs import GearPair, Pinion, SharedKeys, Wheel
from geomgen.mechanisms.gears.tips import cleared
from geomgen.mechanisms.gears.walls import Face
from geomgen.model.advice import first_that_works, or_refuse, with_value
from geomgen.model.assembly import Instance
from geomgen.model.legacy import Mechanism, about
from geomgen.model.mechanism import Chart


def gear_pair(spec: GearPair) -> Mechanism:
    engagement = or_refuse(spec, _running, lambda table: pair_remedies(spec, table))
    meshing, mate = engagement.meshing, engagement.meshing.wheel
    wheel = finish_member(engagement.wheel, "wheel")  # first, as it is the one to meet the limit on size
    pinion = finish_member(engagement.pinion, "pinion")
    overlap = overlap_ratio(pinion.face, wheel.face)
    pinion.results["specific_sliding"], wheel.results["specific_sliding"] = engagement.specific_sliding
    results: dict[str, Any] = {
        "ratio": -mate.sense * mate.teeth / meshing.pinion.teeth if isinstance(mate, Involute) else None
    }
    if spec.wheel.rack:
        results["travel_per_turn"] = 2 * pi * meshing.pinion.reference_radius
    return pair_mechanism(
        pinion,
        wheel,
        results | mesh_results(engagement, overlap, spec.friction),
        mesh_warnings(engagement, overlap) + _ring_warnings(spec, engagement),
        pair_instances(spec, meshing.pinion, mate, meshing.center_distance, pinion.face, wheel.face),
        spec.pinion.teeth,
        lambda: [sliding_chart(engagement), *blocking_contour(spec, engagement)],
    )


def _running(spec: GearPair) -> Engagement:
    return cleared([engage(with_shifts(spec))])[0]


def pair_mechanism(
    pinion: Finished,
    wheel: Finished,
    results: Mapping[str, Any],
    warnings: Sequence[str],
    instances: Sequence[Instance],
    pinion_teeth: int,
    charts: Callable[[], Sequence[Chart]] = tuple,
) -> Mechanism:
    gears = {"pinion": pinion, "wheel": wheel}
    return Mechanism(
        pinion.keys_of(SharedKeys, "face_width") | {"pinion": pinion.keys_of(Pinion), "wheel": wheel.keys_of(Wheel)},
        {**results, "pinion": pinion.results, "wheel": wheel.results},
        [*(about(name, text) for name, gear in gears.items() for text in gear.warnings), *warnings],
        {"pinion": replace(pinion.part, color=BRASS), "wheel": wheel.part},
        instances,
        np.linspace(0, 2 * pi / pinion_teeth, STEPS + 1),
        charts=charts,
    )


def pair_remedies(spec: GearPair, table: str) -> dict[str, Iterable[Any]]:
    trials: dict[str, Iterable[Any]] = {}
    if spec.center_distance:
        distances = []
        for pinion_shift in (spec.pinion.profile_shift, 0.5):
            with suppress(InfeasibleGeometry):
                distances.append(
                    nominal_meshing(with_value(spec, "pinion.profile_shift", pinion_shift)).center_distance
                )
        trials["center_distance"] = [*(round(distance, 4) for distance in distances), None]
    for name in [table] if table else ["wheel", "pinion"]:
        own = getattr(spec, name)
        for key, values in remedies(member_spec(spec, name)).items():
            if spec.center_distance and key in ("teeth", "profile_shift") and not own.given("profile_shift"):
                continue
            if key in type(own).model_fields and (own.given(key) or not spec.given(key)):
                key = f"{name}.{key}"
            trials[key] = [*values][-1:] if spec.center_distance else values  # each trial is a whole search
    return trials


def _ring_warnings(spec: GearPair, engagement: Engagement) -> list[str]:
    def assembles(mesh: Engagement) -> bool:
        return mesh.meshing.assembles_radially(mesh.pinion.tooth.tip, mesh.wheel.tooth.tip)

    if not spec.wheel.internal or assembles(engagement):
        return []
    more = range(spec.wheel.teeth + 1, spec.wheel.teeth + 40 * (not spec.center_distance))
    teeth = first_that_works(spec, lambda spec: assembles(_running(spec)), "wheel.teeth", more)
    cure = f"wheel.teeth >= {teeth} avoids it." if teeth else "Use more teeth on the wheel."
    return [f"the pinion can only be put into the ring along its axis. {cure}"]


def pair_instances(
    spec: GearPair,
    gear: Involute,
    mate: Flank,
    distance: float,
    pinion_face: Face,
    wheel_face: Face,
    skew: Pose = IDENTITY,
) -> list[Instance]:
    """The middles of the faces lie in one plane, and there each tooth is centered in its space.

    `skew` turns the wheel about the middle of its face.
    """
    middle = max(pinion_face.width, wheel_face.width) / 2
    ahead, down = twist(pinion_face, gear.teeth), translation(z=-wheel_face.width / 2)

    def wheel(angles: Array) -> Pose:
        if not isinstance(mate, Involute):  # the rack lies below, with the middle of its length under the pinion
            phase = (ahead + pi / 2) % gear.pitch - gear.pitch
            along = float(wheel_face.lean(wheel_face.width / 2)) - spec.wheel.teeth // 2 * mate.pitch
            return translation((angles + phase) * gear.reference_radius + along, -distance, middle) @ down
        turned = mate_angle(angles + ahead, gear.teeth, mate.teeth, mate.internal) - twist(wheel_face, mate.teeth)
        return translation(0 if mate.internal else distance, 0, middle) @ skew @ down @ rotation(turned)

    seat = translation(distance if mate.sense < 0 else 0, 0, middle - pinion_face.width / 2)
    return [Instance("pinion", "pinion", lambda angles: seat @ rotation(angles)), Instance("wheel", "wheel", wheel)]
