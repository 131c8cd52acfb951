"""The kind `strain_wave`: its sizes, its results and its motion."""

from math import pi, tau
from typing import Any

import numpy as np

from geomgen.elements.hubs import MIN_WALL, HubKeys
from geomgen.elements.pins import bearing_ring, stock_size
from geomgen.errors import SpecError
from geomgen.geometry.pose import rotation, translation
from geomgen.mechanisms.gears.bodies import Finished, add_body
from geomgen.mechanisms.gears.specs import Gear
from geomgen.mechanisms.gears.walls import Face, plain_outline
from geomgen.mechanisms.strain_wave.parts import bent_ring, cam, cup
from geomgen.mechanisms.strain_wave.specs import (
    FEWEST_TEETH,
    MOST_TEETH,
    CircularSpline,
    Flexspline,
    StrainWave,
    WaveGenerator,
)
from geomgen.mechanisms.strain_wave.splines import Splines, cut_splines, remedies, rim_strain
from geomgen.model.advice import or_refuse, with_value
from geomgen.model.assembly import Instance
from geomgen.model.legacy import Mechanism, about, at_most_text
from geomgen.model.mechanism import Chart
from geomgen.model.spec import within
from geomgen.problems import round_up

STEPS = 4
"""Poses for each tooth. Few are needed, as every pose has teeth at every stage of the mesh."""


def strain_wave(spec: StrainWave) -> Mechanism:
    teeth = _teeth(spec)
    spec = with_value(spec, "flexspline", with_value(spec.flexspline or Flexspline(), "teeth", teeth))
    splines = or_refuse(spec, cut_splines, lambda _: remedies(spec))
    tooth, wave, wall = splines.space.tooth, splines.space.wave, splines.wall
    width, bore = spec.face_width or stock_size(0.15 * spec.module * teeth), wave.radius - wall / 2
    keys: dict[str, Any] = {"face_width": width, "deflection": wave.deflection}
    with within("flexspline", Flexspline):
        flexspline, keys["flexspline"], bend = cup(spec.flexspline or Flexspline(), tooth, wave, wall, width)
    ring = _ring(spec, splines, width)
    with within("wave_generator", WaveGenerator):
        own = spec.wave_generator or WaveGenerator()
        section = stock_size(bore / 4) if own.bearing_section is None else own.bearing_section
        if section > bore / 2:
            raise own.refuse("bearing_section", f"leaves too little of the cam. Use at most {at_most_text(bore / 2)}.")
        if 0 < section < MIN_WALL:
            raise own.refuse("bearing_section", f"is too thin for a bearing. Use 0, or at least {MIN_WALL}.")
        generator, keys["wave_generator"] = cam(own, wave, bore - section, width)
    keys["wave_generator"]["bearing_section"] = section
    keys["flexspline"]["teeth"] = teeth
    keys["circular_spline"] = ring.keys | {"teeth": teeth + 2}

    parts: dict[str, Any] = {"flexspline": flexspline, "circular_spline": ring.part, "wave_generator": generator}
    cup_speed, ring_speed = (0, 2 / (teeth + 2)) if spec.fixed == "flexspline" else (-2 / teeth, 0)
    hub_outward = translation(z=width) @ rotation(pi, (1, 0, 0)).round()
    instances = [
        Instance(
            "flexspline",
            "flexspline",
            lambda angles: rotation(cup_speed * angles),
            lambda points, angle: bend(points, (1 - cup_speed) * angle),
        ),
        Instance("circular_spline", "circular_spline", lambda angles: rotation(ring_speed * angles)),
        Instance("wave_generator", "wave_generator", lambda angles: rotation(angles) @ hub_outward),
    ]
    if section:
        parts["bearing"] = bearing_ring(bore - section, bore, width, "flexible bearing")
        instances.append(Instance("bearing", "bearing", rotation, lambda points, _: bent_ring(wave, points)))

    stations = np.linspace(-pi / 2, pi / 2, 721)
    gaps = splines.space.gaps(stations, splines.ring_tip)[0].min(1)
    engaged = np.isfinite(gaps)
    deflection = float(wave.deflection)
    results = {
        "ratio": (teeth + 2) / 2 if ring_speed else -teeth / 2,
        "peak_strain": rim_strain(tooth, wall, deflection),
        "teeth_in_mesh": round(teeth * engaged.mean()),
        "least_gap": round(max(gaps.min(), 0), 6),
        "working_depth": tooth.tip + deflection - splines.ring_tip,
        "tip_clearance": splines.ring_tip - tooth.tip + deflection,
        "flexspline": {
            "teeth": teeth,
            "tip_diameter": 2 * tooth.tip,
            "root_diameter": 2 * tooth.root.height,
            "inside_diameter": 2 * bore,
        },
        "circular_spline": {
            "teeth": teeth + 2,
            "tip_diameter": 2 * splines.ring_tip,
            "root_diameter": 2 * splines.ring_root,
        },
        "wave_generator": {
            "major_diameter": 2 * (bore - section + deflection),
            "minor_diameter": 2 * (bore - section - deflection),
        },
    }
    line = {"one flank": np.degrees(stations[engaged]) + 1j * gaps[engaged]}
    chart = Chart("Gap between the flanks", "Tooth's angle from the major axis, degrees", "mm", line)
    warnings = [about("circular_spline", text) for text in ring.warnings]
    angles = np.linspace(0, tau / teeth / (1 - cup_speed), STEPS + 1)
    return Mechanism(keys, results, warnings, parts, instances, angles, charts=lambda: [chart])


def _teeth(spec: StrainWave) -> int:
    """The flexspline's. Whatever keys tell them must agree."""
    own, ring = (spec.flexspline or Flexspline()).teeth, (spec.circular_spline or CircularSpline()).teeth
    if own and ring and ring != own + 2:
        raise SpecError(f"must be two more than the flexspline's. Use {own + 2}.", "circular_spline.teeth", ring)
    teeth, more = own or (ring and ring - 2), 2 * (spec.fixed == "flexspline")
    if spec.ratio is None:
        if not teeth:
            raise SpecError("is missing. Give a number such as 100, or else `flexspline.teeth`.", "ratio")
        return teeth
    if more and spec.ratio < 0:
        raise spec.refuse("ratio", f"cannot be: with the flexspline held the ring turns forward. Use {-spec.ratio:g}.")
    found = teeth or min(max(round(2 * abs(spec.ratio)) - more, FEWEST_TEETH), MOST_TEETH)
    if abs(found + more - 2 * abs(spec.ratio)) > 1e-9:
        problem = "is not what these teeth give" if teeth else "is given by no number of teeth"
        raise spec.refuse("ratio", f"{problem}. Use {np.copysign((found + more) / 2, spec.ratio):g}.")
    return found


def _ring(spec: StrainWave, splines: Splines, width: float) -> Finished:
    own, space = spec.circular_spline or CircularSpline(), splines.space
    keys = {key: value for key, value in own if key in (*HubKeys.model_fields, "outside_diameter") and own.given(key)}
    gear = Gear(module=spec.module, teeth=space.wave.teeth + 2, face_width=width, internal=True, **keys)
    if not own.outside_diameter and not own.holes:  # it must stay round, which a gear's usual rim would not
        gear = with_value(gear, "outside_diameter", round_up(2.3 * splines.ring_root + 4 * spec.module))
    made = Finished(Face(space.tooth.flank.rack, width), {})
    side = space.side(splines.ring_root, splines.ring_tip)
    with within("circular_spline", CircularSpline):
        add_body(gear, splines.ring_root, splines.ring_tip, plain_outline([side], gear.teeth, made.face, True), made)
    return made
