"""The kind `ball_track`: one part with a groove or a face cam."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial
from itertools import islice, product
from math import ceil, pi, tau
from typing import Any

from geomgen.errors import InfeasibleGeometry
from geomgen.geometry.grooves import face_cam, track, turned
from geomgen.mechanisms.rolling import blanks
from geomgen.mechanisms.rolling.blanks import Blank, Face, steps
from geomgen.mechanisms.rolling.bodies import RollingBody
from geomgen.mechanisms.rolling.contact import Profile, center_table, profile_lines, unrolled
from geomgen.mechanisms.rolling.efficiency import best_slope
from geomgen.mechanisms.rolling.finishing import with_rim, with_shaft
from geomgen.mechanisms.rolling.kinematics import Scheme
from geomgen.mechanisms.rolling.laws import BLEND, CONE_ANGLE, Law, fitted_law, named_law, pitch_surface
from geomgen.mechanisms.rolling.members import wall_sections
from geomgen.mechanisms.rolling.rules import check_track_keys, or_resize, remedies
from geomgen.mechanisms.rolling.sizing import SHRINKING, rolling_body, stock_diameters
from geomgen.mechanisms.rolling.specs import BallTrack
from geomgen.mechanisms.rolling.stage import check_room
from geomgen.mechanisms.rolling.warnings import fit_warning, undercut_warning
from geomgen.model.legacy import Mechanism, at_most_text, lone_part
from geomgen.model.mechanism import Chart

USUAL_MATE = 8
"""The periods of the outer track for which a track of one period takes its amplitude."""


def ball_track(spec: BallTrack) -> Mechanism:
    check_track_keys(spec)
    if spec.curve != "triangle":
        spec.forbid("blend", 'has no effect without curve = "triangle"')
    if not spec.internal:
        spec.forbid("outside_diameter", "follows from the track, unless internal = true")
    if spec.groove_depth and spec.ball_diameter and spec.groove_depth > spec.ball_diameter / 2:
        raise spec.refuse("groove_depth", f"closes over the ball. Use at most {at_most_text(spec.ball_diameter / 2)}.")
    return or_resize(spec, _first_sound, partial(_remedies, spec))


def _remedies(spec: BallTrack, fault: InfeasibleGeometry) -> dict[str, Iterable[Any]]:
    first = "outside_diameter" if "sleeve" in fault.problem else "width" if "end" in fault.problem else "amplitude"
    return remedies(spec, first)


def _first_sound(spec: BallTrack, tries: int) -> Mechanism:
    faults: list[InfeasibleGeometry] = []
    for choice in islice(_choices(spec, faults), tries):
        try:
            return _mechanism(spec, *choice)
        except InfeasibleGeometry as fault:
            faults.append(fault)
    raise faults[0]


def _choices(spec: BallTrack, faults: list[InfeasibleGeometry]) -> Iterator[tuple[Law, RollingBody, Face]]:
    mate = Scheme(1, spec.periods if spec.periods > 1 else USUAL_MATE, 1)
    usual = spec.radius * best_slope(mate, 0.05)
    if spec.curve in ("ellipse_arc", "circular_arc"):
        usual = pi * spec.radius / (2 * mate.outer) * (1 if spec.curve == "ellipse_arc" else 0.8)
    amplitudes = [spec.amplitude] if spec.amplitude else [max(usual * share, 0.05) for share in SHRINKING]
    largest = max(min(0.25, 0.45 * tau / (spec.periods + 1)) * spec.radius, 2.4 * (spec.groove_depth or 0))
    for amplitude, size in product(amplitudes[: 1 if spec.points else None], stock_diameters(spec, largest)[:6]):
        try:
            yield _sized(spec, amplitude, size)
        except InfeasibleGeometry as fault:
            faults.append(fault)


def _sized(spec: BallTrack, amplitude: float, diameter: float) -> tuple[Law, RollingBody, Face]:
    surface, sink = pitch_surface(spec, spec.radius), 1 if spec.internal else -1
    depth = spec.groove_depth or diameter / (2 if spec.roller_diameter else 4)
    # A roller's middle is as far above the face as a ball's would be, or else its track lies halfway down the groove.
    body = rolling_body(spec, diameter, depth if spec.roller_diameter else 0)
    level = sink * (-depth / 2 if body.length else body.radius - depth)
    if not body.length and not 0.02 * diameter <= depth <= body.radius:
        raise InfeasibleGeometry("gives a groove whose depth does not suit the ball")
    if spec.points is not None:
        law = fitted_law(spec.points, spec.periods, spec.tolerance)
    else:
        check_room(surface, (-amplitude, amplitude), (-amplitude, amplitude), (0, 0), body)
        law = named_law(spec.curve or "sine", amplitude, spec.radius, spec.periods, spec.blend or BLEND, surface.flat)
    half = spec.width / 2 if spec.width else law.reach + body.reach + body.wall
    if half < law.reach + body.reach + 0.05 * diameter:
        raise InfeasibleGeometry("lets the groove break out of the end")
    stroke = -law.reach, law.reach
    check_room(surface, (-half, half), stroke, (-(depth if body.length else body.reach) - body.wall, 0), body)
    floor = body.floor(surface, sink, float(surface.at(-law.reach).real))
    path = law.path(surface, spec.periods)
    land = min(body.wall, half - law.reach - body.reach)
    return law, body, Face(surface, level, floor, (-half, half), land, [path], body.cutter(0, sink, level, floor))


def _mechanism(spec: BallTrack, law: Law, body: RollingBody, face: Face) -> Mechanism:
    least = max(face.box[1].real, face.at(1).real)
    outside = (spec.outside_diameter or ceil(2 * least + max(4 * body.wall, 0.5 * spec.radius * bool(spec.holes)))) / 2
    if spec.internal and outside < least + 0.05 * body.diameter:
        raise InfeasibleGeometry("lets the groove break through the sleeve")
    if spec.walls == 1:
        blank = _face_cam(spec, body, face, outside)
    else:
        blank = blanks.ring(face, outside) if spec.internal else blanks.core(face)
    done = with_rim(blank, spec, blank.room, outside) if spec.internal else with_shaft(blank, spec)
    profile = Profile(face.paths[0], body.radius, (-1, 1)[: spec.walls])
    results = {"amplitude": law.amplitude, f"{body.name}_diameter": body.diameter} | profile.results()
    results["length"] = blank.heights[1] - blank.heights[0]
    keys = done.keys | {
        "curve": None if spec.points else spec.curve or "sine",
        "amplitude": None if spec.points else law.amplitude,
        "blend": spec.blend or (BLEND if spec.curve == "triangle" else None),
        "cone_angle": spec.cone_angle or (CONE_ANGLE if spec.surface == "cone" else None),
        f"{body.name}_diameter": body.diameter,
        "clearance": body.clearance,
        "groove_depth": spec.groove_depth or body.length or body.diameter / 4,
        "width": 2 * face.travels[1],
        "outside_diameter": 2 * outside if spec.internal else None,
    }
    warnings = [f"the track {text}" for text in undercut_warning(results, body.name)] + fit_warning(law, spec.tolerance)
    made = lone_part("cam", replace(done.part, unrolled=unrolled([profile])), keys, results, warnings)
    return replace(
        made,
        tables={"cam": center_table(face.paths[0], spec.tolerance)},
        charts=lambda: [Chart("Track, laid flat", "mm", "mm", profile_lines(profile), true_shape=True)],
    )


def _face_cam(spec: BallTrack, body: RollingBody, face: Face, outside: float) -> Blank:
    """A wavy tube on a plate, or in a bore on a ring. Its wall faces greater travel."""
    assert face.cutter is not None
    surface, start, (path,) = face.surface, face.travels[0], face.paths
    back = face.floor + (1 if spec.internal else -1) * body.wall / 3
    inner, outer = sorted((face.level, back))
    stretch = face_cam(path, face.cutter, (outer, inner), (start, start))
    low, high = (complex(surface.at(start, level)) for level in (inner, outer))
    thickness = max(body.wall, 0.1 * spec.radius)
    top = max(float(surface.at(face.travels[1] - face.wall - 2 * body.reach, level).imag) for level in (inner, outer))
    if spec.internal:
        bottom = high.imag - thickness
        foot = steps(low, low.real + 1j * bottom, outside + 1j * bottom, outside + 1j * high.imag, high)
        blank = Blank(
            turned([*stretch, *foot]), "rim", (bottom, high.imag), max(high.real, face.box[1].real), (bottom, top)
        )
    else:
        blank = blanks.shell_on_plate(stretch, low, high, top, thickness)
    sections = wall_sections(stretch, False, (-outer, -inner), bool(body.length)) if surface.flat else []
    return replace(blank, tracks=[track(path, face.cutter, face.level)], sections=sections)
