"""The kind `rolling_reducer`: its stages, results, warnings and motion."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from itertools import islice
from math import pi, prod
from typing import Any

from geomgen.errors import InfeasibleGeometry, SpecError
from geomgen.geometry.position import Output
from geomgen.mechanisms.rolling.assembly import Assembly, assemble
from geomgen.mechanisms.rolling.bodies import STOCK_BALLS
from geomgen.mechanisms.rolling.kinematics import choose_scheme, coupled_scheme
from geomgen.mechanisms.rolling.laws import BLEND, CONE_ANGLE
from geomgen.mechanisms.rolling.motion import Drive
from geomgen.mechanisms.rolling.outputs import center_tables, charts, input_angles, transfer
from geomgen.mechanisms.rolling.rating import efficiencies, loads, overloads, stage_results
from geomgen.mechanisms.rolling.rules import check_in_series, check_reducer_keys, needs_loading, or_resize, remedies
from geomgen.mechanisms.rolling.sizing import drives
from geomgen.mechanisms.rolling.specs import RollingReducer, Stage
from geomgen.mechanisms.rolling.warnings import stage_warnings
from geomgen.model.legacy import Mechanism
from geomgen.problems import round_down


def rolling_reducer(spec: RollingReducer) -> Mechanism:
    specs, chosen, made = or_resize(spec, _design, partial(_remedies, spec))
    each = [drive_results(own, drive) for own, drive in zip(specs, chosen, strict=True)]
    warnings = [
        f"stage {index}: " * (len(chosen) > 1) + text
        for index, (own, drive, results) in enumerate(zip(specs, chosen, each, strict=True), 1)
        for text in stage_warnings(own, drive, results)
    ]
    results = each[0]
    if len(each) > 1:
        results = {name: prod(stage[name] for stage in each) for name in ("ratio", "efficiency", "reverse_efficiency")}
        results |= {"self_locking": any(stage["self_locking"] for stage in each)}
        results |= {f"stage_{index}": stage for index, stage in enumerate(each, 1)}
    keys = _keys(spec, chosen[0]) | made.keys
    if spec.stages:
        later = (_keys(own, drive) for own, drive in zip(specs[1:], chosen[1:], strict=True))
        keys["stages"] = [{key: value for key, value in own.items() if key in Stage.model_fields} for own in later]
        if spec.clearance is None:  # each stage has that of its own balls
            del keys["clearance"]
    return Mechanism(
        keys,
        results | made.results,
        warnings,
        made.parts,
        made.instances,
        input_angles(chosen),
        center_tables(chosen, spec.tolerance),
        lambda: charts(chosen),
        output=None if chosen[0].conjugate else Output(partial(transfer, chosen[0]), turns=True),
    )


def _design(spec: RollingReducer, tries: int) -> tuple[list[RollingReducer], list[Drive], Assembly]:
    """Each stage's spec and sizes, and all of them put together. A stage's torque follows from those after it."""
    check_reducer_keys(spec)
    specs = [spec, *(_stage_spec(spec, stage) for stage in spec.stages or ())]
    later: list[Drive] = []
    for index in range(len(specs) - 1, 0, -1):
        with _naming_stage(index):
            later.insert(0, next(_choices(specs[index], True)))
        torque = specs[index].torque
        passed = torque and torque / abs(later[0].ratio) / (efficiencies(later[0].stage, spec.friction)[0] or 1)
        specs[index - 1] = specs[index - 1].model_copy(update={"torque": passed})
    faults = []
    for first in islice(_choices(specs[0], bool(later)), tries):
        try:
            return specs, [first, *later], assemble(spec, [first, *later])
        except InfeasibleGeometry as fault:
            faults.append(fault)
    raise faults[0]


def _choices(spec: RollingReducer, in_series: bool) -> Iterator[Drive]:
    scheme = choose_scheme(spec)
    if in_series:
        check_in_series(spec, scheme)
    if spec.curve == "ellipse_arc" and spec.amplitude and spec.radius:
        exact = pi * spec.radius / (2 * scheme.outer)
        if abs(spec.amplitude - exact) > 1e-3 * exact:
            raise spec.refuse("amplitude", f"follows from the radius for this curve; leave it out. It is {exact:.5g}.")
    for drive in drives(spec, scheme, coupled_scheme(spec, scheme)):
        if drive.stage.rocking and scheme.output != "cage":
            raise spec.refuse("output", 'cannot be driven through two ellipses of unequal amplitude. Use "cage".')
        if drive.stage.rocking and drive.stage.count > 1:
            raise spec.refuse("rows", "would jam two ellipses of unequal amplitude. Use 1.")
        yield drive


def _stage_spec(spec: RollingReducer, stage: Stage) -> RollingReducer:
    """A later stage as a drive of its own."""
    own = dict(stage) | {"radius": stage.radius or spec.radius, "coupled": None, "stages": None}
    if stage.ratio is None and stage.outer_periods is None:
        own |= {key: own[key] or getattr(spec, key) for key in ("ratio", "inner_periods", "outer_periods", "family")}
    if spec.groove_radius or spec.roller_diameter:
        stage.forbid("ball_diameter" * (stage.ball_diameter != spec.ball_diameter), "must be the first stage's here")
        own["ball_diameter"] = spec.ball_diameter
    return spec.model_copy(update=own)


@contextmanager
def _naming_stage(index: int) -> Iterator[None]:
    try:
        yield
    except InfeasibleGeometry as fault:
        raise InfeasibleGeometry(f"{fault.problem} in stage {index + 1}") from None
    except SpecError as error:
        key = f"stages[{index}].{error.key}" if error.key in Stage.model_fields else error.key
        raise SpecError(error.problem, key, error.value) from None


def _remedies(spec: RollingReducer, fault: InfeasibleGeometry) -> dict[str, Iterable[Any]]:
    if "dead point" in fault.problem and spec.layout in ("cage_between", "radial") and "stage" not in fault.problem:
        return {"rows": [2], **remedies(spec), "loading": ["hole"]}
    if "dead point" in fault.problem:
        return (
            {"stages": []}
            if "stage" in fault.problem
            else {"ratio": [5.0, 0.2, -5.0, 1.25], "outer_periods": range(4, 40)}
        )
    first = "outside_diameter" if "outer sleeve" in fault.problem or "rim" in fault.problem else ""
    first = (
        "amplitude"
        if any(word in fault.problem for word in ("pole", "apex", "axis", "arcs", "between the cams"))
        else first
    )
    trials = remedies(spec, first)
    if "loading plug" in fault.problem:
        reach = (spec.ball_diameter or spec.roller_diameter or STOCK_BALLS[0]) / 2
        trials = {"outer_cam.holes": [5, 7, 4], "outer_cam.hole_diameter": [round_down(1.5 * reach)], **trials}
    for name in ("inner_cam", "outer_cam"):
        if amplitude := getattr(spec, name).amplitude:
            trials[f"{name}.amplitude"] = [round(amplitude * share, 2) for share in (0.8, 0.6, 0.4, 0.2)]
    if "between the cams" in fault.problem and spec.ball_diameter:
        trials["ball_diameter"] = [size for size in STOCK_BALLS if size > spec.ball_diameter]
    return trials


def drive_results(spec: RollingReducer, drive: Drive) -> dict[str, Any]:
    results: dict[str, Any] = {"ratio": drive.ratio} | stage_results(drive.stage, spec.friction)
    if not drive.conjugate:
        results |= drive.errors()
    if spec.torque:
        found = loads(drive.stage, spec.torque, spec.friction)
        for link, values in found.items():
            results[link] = results.get(link, {}) | values
        results["input_torque"] = (
            spec.torque / abs(drive.ratio) / results["efficiency"] if results["efficiency"] else None
        )
        results["contact_stress"] = max(values["contact_stress"] or 0 for values in found.values())
        results["overloaded"] = bool(overloads(found, spec.allowable_contact_stress, spec.allowable_bending_stress))
    return results


def _keys(spec: RollingReducer, drive: Drive) -> dict[str, Any]:
    stage, scheme, body = drive.stage, drive.stage.scheme, drive.stage.body
    curves = [keys.curve or (keys.points and "points") for keys in (spec, spec.inner_cam, spec.outer_cam)]
    own_amplitude = any(keys.points or keys.amplitude for keys in (spec, spec.inner_cam, spec.outer_cam))
    keys = {
        "curve": None if any(curves) else "sine",
        "amplitude": None if own_amplitude else stage.laws[1].amplitude,
        "blend": spec.blend
        or (BLEND if spec.curve == "triangle" and not (spec.inner_cam.blend or spec.outer_cam.blend) else None),
        "cone_angle": spec.cone_angle or (CONE_ANGLE if spec.surface == "cone" else None),
        "radius": stage.radius,
        f"{body.name}_diameter": body.diameter,
        "roller_length": body.length or None,
        "clearance": body.clearance,
        "inner_periods": scheme.inner,
        "outer_periods": scheme.outer,
        "family": "sum" if scheme.sign > 0 else "difference",
        "input": scheme.input,
        "output": scheme.output,
        "rows": stage.count,
        "loading": spec.loading or ("hole" if needs_loading(spec) else None),
    }
    return keys | ({"coupled": {"inner_periods": stage.coupled[0].inner}} if stage.coupled else {})
