"""From the keys that are given to a whole stage: amplitude, radius, ball and rows are chosen where left out."""

from collections.abc import Iterable, Iterator
from contextlib import nullcontext
from dataclasses import replace
from math import ceil, floor, pi, sin

from geomgen.errors import InfeasibleGeometry, SpecError
from geomgen.mechanisms.rolling.bodies import STOCK_BALLS, RollingBody, usual_clearance
from geomgen.mechanisms.rolling.efficiency import best_slope
from geomgen.mechanisms.rolling.kinematics import Scheme
from geomgen.mechanisms.rolling.laws import BLEND, Law, fitted_law, named_law, pitch_surface
from geomgen.mechanisms.rolling.motion import Drive
from geomgen.mechanisms.rolling.rating import loads, overloads
from geomgen.mechanisms.rolling.specs import MOST_CLEARANCE, Cam, CurveKeys, RollingReducer, TrackKeys
from geomgen.mechanisms.rolling.stage import Stage
from geomgen.model.legacy import at_least_text, at_most_text
from geomgen.model.spec import within
from geomgen.problems import round_down

SHRINKING = (1.0, 0.75, 0.5, 0.3, 0.1)
"""What is tried of the best amplitude, where that does not fit."""
BOLT_ZONE = 0.25
"""The width of the rim that takes the bolts, over the radius."""
MOST_CHOSEN_ROWS = 4


def rolling_body(spec: TrackKeys, diameter: float, length: float = 0, step: float = 0) -> RollingBody:
    clearance = usual_clearance(diameter) if spec.clearance is None else spec.clearance
    least = (diameter + clearance) / 2
    if spec.groove_radius and not least + 1e-9 < spec.groove_radius <= 1.5 * least:
        if not spec.ball_diameter:
            raise InfeasibleGeometry("does not suit the groove radius")
        advice = f"Use {at_least_text(1.03 * least)} to {at_most_text(1.5 * least)}."
        raise spec.refuse("groove_radius", f"must be a little above the ball's with its clearance. {advice}")
    if clearance > diameter:
        raise InfeasibleGeometry("gives a clearance that is wider than the body")
    if clearance > MOST_CLEARANCE:
        raise InfeasibleGeometry(f"needs a clearance of over {MOST_CLEARANCE}")
    return RollingBody(diameter, clearance, length, step, spec.groove_radius or 0.0)


def stock_diameters(spec: TrackKeys, largest: float) -> list[float]:
    """From the largest down; or the one that is given."""
    if given := spec.ball_diameter or spec.roller_diameter:
        return [given]
    if spec.groove_radius:
        fitting = [size for size in STOCK_BALLS[::-1] if size + (spec.clearance or 0.05) < 1.99 * spec.groove_radius]
        return fitting[:1] or [STOCK_BALLS[0]]
    return [size for size in STOCK_BALLS[::-1] if size <= largest] or [STOCK_BALLS[0]]


def drives(spec: RollingReducer, scheme: Scheme, second: Scheme | None) -> Iterator[Drive]:
    """The stages that the keys allow and that fit, the best first. It raises if there are none."""
    radius = spec.radius or (spec.outside_diameter or 0) / 2.8
    pitch = 2 * radius * sin(pi / max(scheme.balls, second.balls if second else 0, 2))
    usual = stock_diameters(spec, min(0.25 * radius, 0.5 * pitch))
    faults: list[InfeasibleGeometry] = []
    fitted: list[Drive] = []

    def fitting(diameter: float, rows: int, shares: Iterable[float]) -> Iterator[Drive]:
        for share in shares:
            try:
                fitted.append(_drive(spec, scheme, second, diameter, rows, share))
                yield fitted[-1]
            except InfeasibleGeometry as fault:
                faults.append(fault)

    dead = any(row and row.has_dead_point for row in (scheme, second)) and not _rocks(spec, scheme)
    several = spec.layout in ("cage_between", "radial") and not _rocks(spec, scheme) and spec.loading != "split"
    counts = [spec.rows] if spec.rows else [*range(1, (MOST_CHOSEN_ROWS if several and not dead else 1) + 1)]
    if spec.torque:
        sizes = stock_diameters(spec, min(0.6 * radius, 0.9 * pitch))[::-1]
        shares = SHRINKING[: 1 if _amplitude_is_set(spec) else None]
        trials = (next(fitting(size, rows, shares), None) for rows in counts for size in sizes if size >= usual[0] / 2)
        for drive in filter(None, trials):
            if _overload(spec, drive, True) <= 1 and _overload(spec, drive, False) <= 1:
                yield drive
        # Nothing carries the torque: the one that comes nearest is built, with a warning.
        yield from sorted(fitted, key=lambda drive: _overload(spec, drive, True))[:3]
    for index, share in enumerate(SHRINKING):  # a smaller ball costs less than a smaller amplitude, up to a point
        for size in usual[: 3 + 4 * index]:
            yield from fitting(size, counts[0], [share])
        if _amplitude_is_set(spec) and len(usual) <= 3 + 4 * index:
            break
    if not fitted:
        raise faults[0]


def _overload(spec: RollingReducer, drive: Drive, quick: bool) -> float:
    found = loads(drive.stage, spec.torque or 0, spec.friction, quick)
    over = overloads(found, spec.allowable_contact_stress, spec.allowable_bending_stress)
    return max((stress / limit for *_, stress, limit in over), default=0)


def _drive(spec: RollingReducer, scheme: Scheme, second: Scheme | None, size: float, rows: int, share: float) -> Drive:
    length = spec.roller_diameter and (spec.roller_length or size * (1 if spec.layout == "radial" else 2))
    body = rolling_body(spec, size, length or 0, spec.step_diameter or 0)

    def at(radius: float) -> Drive:
        inner, outer, conjugate = _laws(spec, scheme, radius, _usual_amplitude(spec, scheme, radius, body, share))
        coupled = (second, outer) if second else None
        stage = Stage(pitch_surface(spec, radius), spec.layout, body, scheme, (inner, outer), rows, coupled)
        return Drive(replace(stage, rocking=_rocks(spec, scheme)), conjugate)

    radius = spec.radius
    if radius is None:
        half, radius = (spec.outside_diameter or 0) / 2, (spec.outside_diameter or 0) / 3
        for _ in range(4):
            radius *= half / (at(radius).stage.envelope + BOLT_ZONE * radius)
        radius = round_down(radius) if radius < 20 else floor(2 * radius) / 2
        if not 2 <= radius <= 2000:
            raise InfeasibleGeometry("leaves no room for the balls")
    drive = at(radius)
    drive.stage.check_fit()
    if spec.clearance is None and not drive.conjugate and drive.needed_clearance:
        clearance = ceil(102 * drive.needed_clearance + 100 * body.clearance) / 100
        body = rolling_body(spec.model_copy(update={"clearance": clearance}), size, body.length, body.step)
        drive = at(radius)
        drive.stage.check_fit()
    if spec.outside_diameter and spec.outside_diameter / 2 < least_outside(spec, drive.stage):
        raise InfeasibleGeometry("lets the groove break through the outer sleeve")
    return drive


def least_outside(spec: RollingReducer, stage: Stage) -> float:
    """A fixed shell's flange and a housing reach round the ring, and need bolts."""
    if spec.housing or stage.scheme.fixed == stage.order[1]:
        return stage.envelope + stage.body.gap + 0.1 * stage.radius
    upright = stage.surface.heading == 1j or stage.radial
    return stage.envelope - (0.8 * stage.body.wall if upright and not stage.surface.curvature else 0)


def _usual_amplitude(spec: RollingReducer, scheme: Scheme, radius: float, body: RollingBody, share: float) -> float:
    if spec.curve == "ellipse_arc" or spec.outer_cam.curve == "ellipse_arc" or spec.inner_cam.curve == "ellipse_arc":
        return pi * radius / (2 * scheme.outer)
    best = radius * min(best_slope(scheme, spec.friction), 1.2)
    if spec.layout == "radial":  # the ball's center must stay inside the wall of the cage
        best = min(best, 0.4 * body.radius)
    if spec.outer_cam.curve == "circular_arc" or (spec.curve == "circular_arc" and not _has_curve(spec.outer_cam)):
        best = min(best, 0.8 * pi * radius / (2 * scheme.outer))
    return max(best * share, 0.05)


def _has_curve(keys: CurveKeys) -> bool:
    return keys.curve is not None or keys.points is not None


def _amplitude_is_set(spec: RollingReducer) -> bool:
    return any(
        keys.amplitude or keys.points or keys.curve == "ellipse_arc" for keys in (spec, spec.inner_cam, spec.outer_cam)
    )


def _rocks(spec: RollingReducer, scheme: Scheme) -> bool:
    cams = (spec.inner_cam, spec.outer_cam)
    inner, outer = (cam.amplitude or spec.amplitude for cam in cams)
    plain = all(keys.points is None and keys.curve in (None, "sine", "ellipse") for keys in (spec, *cams))
    ellipses = plain and spec.surface == "cylinder" and scheme.inner == scheme.outer == scheme.sign == 1
    return bool(ellipses and inner and outer and inner != outer)


def _laws(spec: RollingReducer, scheme: Scheme, radius: float, usual: float) -> tuple[Law, Law, bool]:
    """The inner cam's and the outer's, and whether they are conjugate.

    A curve at the top of the spec is the outer cam's. A cam that has no curve takes the conjugate of the other's.
    """
    cams = {"inner_cam": (spec.inner_cam, scheme.inner), "outer_cam": (spec.outer_cam, scheme.outer)}
    tables = {}
    for name, (keys, periods) in (cams | {"": (spec, scheme.outer)}).items():
        if keys.points is not None:
            with within(name, Cam) if name else nullcontext():
                tables[name] = fitted_law(keys.points, periods, spec.tolerance)
    shared = spec.amplitude or spec.outer_cam.amplitude or spec.inner_cam.amplitude
    shared = shared or next((law.amplitude for law in tables.values()), usual)
    laws: list[Law] = []
    recipes: list[tuple[object, ...]] = []
    for name, (own, _) in cams.items():
        other = next(other for other in cams if other != name)
        source = name if _has_curve(own) else "" if _has_curve(spec) or not _has_curve(cams[other][0]) else other
        keys, periods = cams.get(source, (spec, scheme.outer))
        if source in tables:
            if own.amplitude or own.blend:
                raise SpecError(
                    "has no effect with `points`; leave it out.", f"{name}.{'amplitude' if own.amplitude else 'blend'}"
                )
            mirrored = scheme.sign > 0 and (source or "outer_cam") != name
            laws.append(tables[source].mirrored() if mirrored else tables[source])
            recipes.append((source,))
            continue
        curve, amplitude = keys.curve or "sine", own.amplitude or shared
        blend = own.blend or spec.blend or cams[other][0].blend or BLEND
        if amplitude > 0.9 * radius and spec.surface in ("plane", "sphere"):
            raise InfeasibleGeometry(
                "runs the groove over the sphere's pole"
                if spec.surface == "sphere"
                else "leaves no metal round the axis"
            )
        laws.append(named_law(curve, amplitude, radius, periods, blend, spec.surface == "plane"))
        recipes.append((curve, amplitude, curve == "triangle" and blend, curve == "circular_arc" and periods))
    return laws[0], laws[1], recipes[0] == recipes[1]
