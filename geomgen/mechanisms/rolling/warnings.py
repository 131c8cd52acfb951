"""What a designer should know about a stage that can be built."""

from collections.abc import Mapping
from typing import Any

from geomgen.mechanisms.rolling.laws import Law
from geomgen.mechanisms.rolling.motion import Drive
from geomgen.mechanisms.rolling.rating import overloads
from geomgen.mechanisms.rolling.specs import RollingReducer
from geomgen.model.legacy import at_least_text, at_most_text

ADVISED_RATIO = 15


def undercut_warning(results: Mapping[str, Any], body: str) -> list[str]:
    if not results["undercut"]:
        return []
    smaller = at_most_text(2 * results["curvature_radius"])
    cure = f"A {body} of {smaller} or less, or a smaller amplitude, avoids it."
    return [f"is undercut at its crests, and loses contact for {results['lost_contact']:.0%} of the turn. {cure}"]


def fit_warning(law: Law, tolerance: float) -> list[str]:
    if law.misfit <= tolerance:
        return []
    return [f"the track is smoothed, and passes up to {law.misfit:.2g} from the points. Give more or finer points."]


def stage_warnings(spec: RollingReducer, drive: Drive, results: Mapping[str, Any]) -> list[str]:
    stage, body = drive.stage, drive.stage.body
    warnings = [f"{cam} {text}" for cam in stage.profiles for text in undercut_warning(results[cam], body.name)]
    warnings += [text for law in stage.laws for text in fit_warning(law, spec.tolerance)][:1]
    if spec.ratio and spec.ratio * stage.scheme.ratio < 0:
        warnings.append(f"the ratio is {stage.scheme.ratio:g}, not {spec.ratio:g}: the family sets the direction.")
    if not results["efficiency"]:
        warnings.append("the drive locks, and the input cannot turn it. Use less friction, or the best amplitude.")
    elif abs(stage.scheme.ratio) > ADVISED_RATIO and not stage.radial:
        warnings.append(f"a ratio over {ADVISED_RATIO} in one stage needs small balls. [[stages]] carry more torque.")
    if results["contact_ratio"] * stage.count < 2 and not stage.rocking:
        warnings.append("fewer than two balls touch the cams, so the drive may slip. Use more rows, or smaller balls.")
    if stage.radial and stage.cage_wall < 2 * stage.reach:
        most = at_most_text((body.radius - body.gap) / 2)
        warnings.append(f"the {body.name}s bear on the edges of the cage. amplitude <= {most} avoids it.")
    if stage.rocking:
        warnings.append(
            "the ellipses differ, so the ratio holds only at the start: the cage "
            + ("turns unevenly, once with the input." if drive.ratio < 2 else "rocks to and fro.")
        )
    elif not drive.conjugate:
        needed = at_least_text(drive.needed_clearance)
        effect = "the drive may jam. Use" if body.clearance < drive.needed_clearance else "they need"
        error = f"the output is up to {results['kinematic_error']:.3g} degrees out"
        warnings.append(f"the tracks are not conjugate: {error}, and {effect} clearance >= {needed}.")
    links = {link: results[link] for link in (*stage.profiles, "cage") if link in results}
    for link, name, stress, limit in overloads(links, spec.allowable_contact_stress, spec.allowable_bending_stress):
        what = f"{link} has a {name.replace('_', ' ')} of {stress:.0f} MPa, over the allowable {limit:g}"
        warnings.append(f"{what}. Use a larger drive, more rows or less torque.")
    return warnings
