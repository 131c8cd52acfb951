"""Novikov gears with two lines of action: each tooth is convex above its pitch cylinder and concave below it."""

from dataclasses import replace
from math import cos, pi, sin

import numpy as np

from geomgen.errors import InfeasibleGeometry
from geomgen.geometry.chebyshev import nodes
from geomgen.geometry.numbers import Array
from geomgen.geometry.solvers import bisect
from geomgen.mechanisms.gears.arc_rack import ArcRack, Piece
from geomgen.mechanisms.gears.bodies import Finished, add_body
from geomgen.mechanisms.gears.cutting import basic_rack
from geomgen.mechanisms.gears.engagement import LEAST_CLEARANCE, member_spec
from geomgen.mechanisms.gears.finishing import inherited_keys
from geomgen.mechanisms.gears.flanks import Involute
from geomgen.mechanisms.gears.novikov_keys import (
    check_keys,
    chosen_backlash,
    rack_arcs,
    rack_tool,
    remedies,
    with_defaults,
)
from geomgen.mechanisms.gears.pair import pair_instances, pair_mechanism
from geomgen.mechanisms.gears.running import overlap_ratio
from geomgen.mechanisms.gears.specs import NAMES, Gear, GearPair, NovikovRack, Wheel
from geomgen.mechanisms.gears.tools import rack_map
from geomgen.mechanisms.gears.tooth import KNIFE_EDGE
from geomgen.mechanisms.gears.walls import Face, Side, plain_outline
from geomgen.model.advice import or_refuse
from geomgen.model.legacy import Mechanism, at_least_text, at_most_text
from geomgen.model.mechanism import Chart
from geomgen.model.spec import within

ADVISED_OVERLAP = 1.15


def novikov_pair(spec: GearPair) -> Mechanism:
    check_keys(spec)
    gears = or_refuse(spec, lambda spec: _cut_both(with_defaults(spec)), lambda table: remedies(spec, table))
    spec = with_defaults(spec)
    pinion, wheel = gears
    rack, arcs = basic_rack(spec), rack_arcs(spec)
    flanks = [Involute(gear.face.rack, getattr(spec, name).teeth, 0) for name, gear in zip(NAMES, gears, strict=True)]
    distance, overlap = sum(flank.reference_radius for flank in flanks), overlap_ratio(pinion.face, wheel.face)
    slope, backlash = abs(sin(rack.helix_angle)), chosen_backlash(spec)
    # Between the two points at which one tooth touches, along the axis.
    apart = (pi / 2 + 2 * arcs.convex_offset - arcs.play / 2) / slope
    apart -= 2 * arcs.convex_radius * cos(rack.pressure_angle) * slope
    results = {
        "ratio": -spec.wheel.teeth / spec.pinion.teeth,
        "center_distance": distance,
        "overlap_ratio": overlap,
        "axial_pitch": pi * rack.module / slope,
        "contact_spacing": apart * rack.module,
    }
    warnings = []
    if overlap < ADVISED_OVERLAP - 1e-9:
        share = apart * slope / pi % 1
        effect = "the teeth lose contact" if overlap < max(share, 1 - share) else f"{ADVISED_OVERLAP} is advised"
        width = at_least_text(min(pinion.face.width, wheel.face.width) * ADVISED_OVERLAP / overlap)
        warnings.append(f"the overlap ratio is low ({overlap:.2f}): {effect}. face_width >= {width} avoids it.")
    instances = pair_instances(spec, flanks[0], flanks[1], distance, pinion.face, wheel.face)
    mechanism = pair_mechanism(
        pinion, wheel, results, warnings, instances, spec.pinion.teeth, lambda: [_rack_chart(spec, gears)]
    )
    keys = {key: getattr(spec, key) for key in ("pressure_angle", "addendum", "dedendum")} | {"backlash": backlash}
    figures = {key: getattr(arcs, key) for key in NovikovRack.model_fields}
    return replace(mechanism, keys={**mechanism.keys, **keys, "novikov": figures})


def _rack_chart(spec: GearPair, gears: list[Finished]) -> Chart:
    lines, share = {}, np.linspace(0, 1, 40)
    for name, gear in zip(NAMES, gears, strict=True):
        pieces = rack_tool(spec).pieces(gear.keys["dedendum"], gear.keys["root_radius"])
        across, depth, _ = np.hstack([piece(share) for piece in pieces])
        side = ((across - 1j * depth) * gear.face.rack.module)[depth >= -gear.keys["addendum"]]
        lines[f"for the {name}"] = np.r_[-side[::-1].conj(), side]
    return Chart("The rack's tooth, in its normal section", "mm", "Over the pitch line, mm", lines, true_shape=True)


def _cut_both(spec: GearPair) -> list[Finished]:
    arcs, members = rack_tool(spec), [member_spec(spec, name) for name in NAMES]
    if not arcs.nests(max(gear.addendum for gear in members)):
        raise InfeasibleGeometry("makes teeth that overlap beside their points of contact")
    gears = []
    for name, gear, mate in zip(NAMES, members, members[::-1], strict=True):
        assert isinstance(gear, Gear)
        with within(name, Wheel):
            if gear.dedendum < mate.addendum + LEAST_CLEARANCE - 1e-9:
                raise InfeasibleGeometry("leaves no clearance between tips and roots")
            gears.append(_gear(gear, arcs))
    return gears


def _gear(spec: Gear, arcs: ArcRack) -> Finished:
    rack = basic_rack(spec)
    module, radius = rack.module, rack.transverse_module * spec.teeth / 2
    largest = arcs.largest_root_radius(spec.dedendum)
    if spec.given("root_radius") and spec.root_radius > largest + 1e-9:
        raise spec.refuse("root_radius", f"does not fit on the tool's tip. Use at most {at_most_text(largest)}.")
    corner = spec.root_radius if spec.given("root_radius") and spec.root_radius < largest - 1e-4 else largest
    tip, root = radius + spec.addendum * module, radius - spec.dedendum * module

    def side(piece: Piece, end: float = 1) -> Side:
        def cut(share: Array) -> tuple[Array, Array]:
            across, depth, normal = piece(share * end)
            return rack_map(rack, spec.teeth, across * module, depth * module, normal)

        return cut

    *lower, convex = arcs.pieces(spec.dedendum, corner)
    end = float(bisect(lambda share: side(convex)(share)[1] - tip, 0, 1))
    sides = [*map(side, lower), side(convex, end)]
    # Undercut sets in as a tiny loop at an end of a side, where these nodes crowd.
    half_angles, radii = np.concatenate([np.stack(side(nodes(256))) for side in sides], 1)
    if np.diff(radii).min() < -1e-9 * module or root < 0.1 * module:
        raise InfeasibleGeometry("lets the tool undercut the teeth")
    if (half_angles * radii).min() < KNIFE_EDGE * module / 2 or abs(radii[-1] - tip) > 1e-6:
        raise InfeasibleGeometry("leaves the teeth pointed")
    if arcs.convex_angle(end) <= rack.pressure_angle:
        raise InfeasibleGeometry("cuts the tips off below the point of contact")
    keys = inherited_keys(spec) | {"helix_angle": spec.helix_angle, "root_radius": corner}
    made = Finished(Face(rack, spec.face_width, spec.trace), keys)
    add_body(spec, root, tip, plain_outline(sides, spec.teeth, made.face), made)
    made.results |= {
        "reference_diameter": 2 * radius,
        "tip_diameter": 2 * tip,
        "root_diameter": 2 * root,
        "tip_thickness": 2 * half_angles[-1] * tip,
    }
    return made
