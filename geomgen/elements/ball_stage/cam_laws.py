"""The wave of each cam, from the curves that the stage and the two cams name."""

from contextlib import nullcontext
from dataclasses import dataclass

from geomgen.elements.ball_stage.keys import DEFAULT_BLEND, BallStageKeys, CamKeys, CurveKeys
from geomgen.elements.ball_stage.kinematics import Scheme
from geomgen.elements.ball_stage.laws import Law, fitted_law, named_law
from geomgen.errors import InfeasibleGeometry
from geomgen.model.spec import within

_STAGE = ""
"""The name of the stage's own table, beside those of the cams."""
_MATES = {"inner_cam": "outer_cam", "outer_cam": "inner_cam"}


@dataclass(frozen=True, eq=False)
class CamLaws:
    """The waves of both cams."""

    inner: Law
    outer: Law
    conjugate: bool
    """Whether the tracks cross exactly where the slots are, so that the ratio is constant."""


def are_unequal_ellipses(keys: BallStageKeys, scheme: Scheme) -> bool:
    """Return whether the tracks are two plane ellipses with different amplitudes."""
    if keys.surface != "cylinder" or (scheme.inner_periods, scheme.outer_periods, scheme.sign) != (1, 1, 1):
        return False
    for table in keys.curve_tables:
        if table.points is not None or table.curve not in (None, "sine", "ellipse"):
            return False
    inner = keys.inner_cam.amplitude or keys.amplitude
    outer = keys.outer_cam.amplitude or keys.amplitude
    return inner is not None and outer is not None and inner != outer


def has_set_amplitude(keys: BallStageKeys) -> bool:
    """Return whether the keys settle the amplitude, so that sizing may not change it."""
    return any(table.amplitude or table.points or table.curve == "ellipse_arc" for table in keys.curve_tables)


def cam_laws(keys: BallStageKeys, scheme: Scheme, radius: float, default_amplitude: float, tolerance: float) -> CamLaws:
    """Return the waves of both cams. Lengths are in mm.

    A curve in the stage's own table describes the outer cam. A cam without a curve gets the conjugate of its mate's.
    """
    tables: dict[str, CurveKeys] = {**keys.cams, _STAGE: keys}
    periods = {"inner_cam": scheme.inner_periods, "outer_cam": scheme.outer_periods, _STAGE: scheme.outer_periods}
    fitted = {}
    for name, table in tables.items():
        if table.points is not None:
            with within(name, CamKeys) if name else nullcontext():
                fitted[name] = fitted_law(table.points, periods[name], tolerance)
    if fitted:
        default_amplitude = next(iter(fitted.values())).amplitude
    shared_amplitude = keys.amplitude or keys.outer_cam.amplitude or keys.inner_cam.amplitude or default_amplitude
    laws = []
    definitions: list[object] = []  # Two cams are conjugate if their waves have the same definition.
    for name, cam in keys.cams.items():
        source = _table_with_curve(keys, name)
        if source in fitted:
            with within(name, CamKeys):
                cam.forbid("amplitude blend", "has no effect with `points`")
            law = fitted[source]
            described_cam = source or "outer_cam"
            if scheme.sign > 0 and described_cam != name:
                law = law.mirrored()
            definitions.append(source)
        else:
            curve = tables[source].curve or "sine"
            amplitude = cam.amplitude or shared_amplitude
            blend = cam.blend or keys.blend or tables[_MATES[name]].blend or DEFAULT_BLEND
            _check_amplitude(amplitude, radius, keys.surface)
            law = named_law(curve, amplitude, radius, periods[source], blend, keys.surface == "plane")
            arcs = periods[source] if curve == "circular_arc" else None
            definitions.append((curve, amplitude, law.blend, arcs))
        laws.append(law)
    return CamLaws(laws[0], laws[1], conjugate=definitions[0] == definitions[1])


def _table_with_curve(keys: BallStageKeys, cam: str) -> str:
    """Return the name of the table from which a cam takes its curve."""
    if keys.cams[cam].has_curve:
        return cam
    if not keys.has_curve and keys.cams[_MATES[cam]].has_curve:
        return _MATES[cam]
    return _STAGE


def _check_amplitude(amplitude: float, radius: float, surface: str) -> None:
    """Refuse an amplitude for which the formulas of some curves have no value."""
    if amplitude <= 0.9 * radius:
        return
    if surface == "sphere":
        raise InfeasibleGeometry("runs the groove over the sphere's pole", code="groove_over_pole")
    if surface == "plane":
        raise InfeasibleGeometry("leaves no metal round the axis", code="groove_reaches_axis")
