"""What a drive hands to the exporters besides its parts: input angles, tables and charts."""

from collections.abc import Sequence
from math import ceil, radians

import numpy as np

from geomgen.geometry.numbers import Array, Plane
from geomgen.geometry.position import Transfer
from geomgen.mechanisms.rolling.contact import center_table, profile_lines
from geomgen.mechanisms.rolling.motion import Drive
from geomgen.model.mechanism import Chart

STEPS = 36
"""Poses for one wave of the first stage."""


def input_angles(chosen: Sequence[Drive]) -> Array:
    """A whole wave of the first stage, and at least one meshing of every other."""
    span, fastest, speed = chosen[0].wave, 1.0, 1.0
    for drive in chosen:
        span = max(span, drive.period / speed)
        fastest = max(fastest, *(speed * abs(own) for own in drive.speeds.values()))
        speed /= abs(drive.ratio)
    if chosen[0].stage.rocking:  # the cage whips round where the ellipses are nearly alike
        turned = np.linspace(0, span, 4001)
        swept = np.r_[0, abs(np.diff(chosen[0].angles(turned)["cage"])).cumsum()] + turned
        return np.interp(np.linspace(0, swept[-1], 2 * STEPS + 1), swept, turned)
    return np.linspace(0, span, max(STEPS, ceil(span * fastest / radians(24))) + 1)


def transfer(drive: Drive, turned: Array) -> Transfer:
    step = drive.period / (5000 if drive.stage.rocking else 48)
    before, position, after = (drive.angles(turned + side * step)[drive.output] for side in (-1, 0, 1))
    return Transfer(position, (after - before) / (2 * step), (after - 2 * position + before) / step**2)


def center_tables(chosen: Sequence[Drive], tolerance: float) -> dict[str, dict[str, Array]]:
    tables = {}
    for index, drive in enumerate(chosen):
        stage = drive.stage
        for cam, profiles in stage.profiles.items():
            rows = [row for row in stage.rows[::-1] if cam in ("inner_cam", row.ring)]
            for number, (row, profile) in enumerate(zip(rows[::-1], profiles[::-1], strict=True), 1):
                name = f"stage_{index + 1}_" * (index > 0) + cam + f"_row_{number}" * (number > 1)
                tables[name] = center_table(profile.path, tolerance, row.offset * stage.radial)
    return tables


def charts(chosen: Sequence[Drive]) -> list[Chart]:
    found = []
    for index, drive in enumerate(chosen, 1):
        lines: dict[str, Plane] = {}
        for cam, profiles in drive.stage.profiles.items():
            lines |= {f"{cam} {name}": points for name, points in profile_lines(profiles[0]).items()}
        title = "Tracks, laid flat" + f", stage {index}" * (len(chosen) > 1)
        found.append(Chart(title, "mm", "mm", lines, true_shape=True))
        if not drive.conjugate:
            turned = np.linspace(0, drive.wave, 721)
            error = np.degrees(drive.angles(turned)[drive.output] - turned / drive.ratio)
            found.append(
                Chart(
                    "Kinematic error", "input, degrees", "output, degrees", {"error": np.degrees(turned) + 1j * error}
                )
            )
    return found
