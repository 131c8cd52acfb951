"""A sized ball stage: what rating and construction start from."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from geomgen.elements.ball_stage.keys import DEFAULT_BLEND, DEFAULT_CONE_ANGLE, BallStageKeys
from geomgen.elements.ball_stage.layout import StageLayout
from geomgen.elements.ball_stage.motion import StageMotion
from geomgen.elements.ball_stage.profiles import center_table
from geomgen.geometry.numbers import Array, Plane
from geomgen.model.mechanism import Chart


@dataclass(frozen=True, eq=False)
class BallStage:
    """A stage whose sizes are all chosen. It has no shapes yet."""

    keys: BallStageKeys
    motion: StageMotion
    tolerance: float
    """How far fitted waves and tables of points may lie from the true ones, in mm."""
    reduced_amplitude: bool = False
    """Whether the amplitude of best efficiency did not fit, so that a smaller one was chosen."""

    @property
    def layout(self) -> StageLayout:
        """The geometry of the stage."""
        return self.motion.layout

    @property
    def ratio(self) -> float:
        """The input speed divided by the output speed."""
        return self.motion.ratio

    def chosen_keys(self) -> dict[str, Any]:
        """Return the values of the keys whose defaults adapt, in mm and degrees. None stands for no value."""
        keys, layout = self.keys, self.layout
        scheme, body = layout.scheme, layout.body
        chosen: dict[str, Any] = {
            "radius": layout.radius,
            f"{body.name}_diameter": body.diameter,
            "roller_length": body.length or None,
            "clearance": body.clearance,
            "inner_periods": scheme.inner_periods,
            "outer_periods": scheme.outer_periods,
            "family": "sum" if scheme.sign > 0 else "difference",
            "input": scheme.input,
            "output": scheme.output,
            "rows": layout.row_count,
        }
        if not any(table.has_curve for table in keys.curve_tables):
            chosen["curve"] = "sine"
        if not any(table.points or table.amplitude for table in keys.curve_tables):
            chosen["amplitude"] = layout.outer_law.amplitude
        if keys.curve == "triangle" and not any(table.blend for table in keys.curve_tables):
            chosen["blend"] = DEFAULT_BLEND
        if keys.surface == "cone":
            chosen["cone_angle"] = keys.cone_angle or DEFAULT_CONE_ANGLE
        if keys.needs_loading:
            chosen["loading"] = keys.loading or "hole"
        if layout.coupled_scheme:
            chosen["coupled"] = {"inner_periods": layout.coupled_scheme.inner_periods}
        return chosen

    def center_tables(self) -> dict[str, dict[str, Array]]:
        """Return the path of the ball centers in each track, in mm and degrees, by the name of its CSV file."""
        layout = self.layout
        tables = {}
        for cam in layout.profiles:
            for number, row in enumerate(layout.rows_of(cam), 1):
                name = cam if number == 1 else f"{cam}_row_{number}"
                height = row.offset if layout.is_radial else 0
                tables[name] = center_table(layout.path(row, cam), self.tolerance, height)
        return tables

    def charts(self, title: str = "Tracks, laid flat") -> list[Chart]:
        """Return the chart of the tracks, and that of the kinematic error if they are not conjugate."""
        lines: dict[str, Plane] = {}
        for cam, profiles in self.layout.profiles.items():
            for name, points in profiles[0].chart_lines().items():
                lines[f"{cam} {name}"] = points
        charts = [Chart(title, "mm", "mm", lines, true_shape=True)]
        if not self.motion.conjugate:
            angles = np.linspace(0, self.motion.wave_period, 721)
            error = np.degrees(angles) + 1j * np.degrees(self.motion.output_error(angles))
            charts.append(Chart("Kinematic error", "input angle, deg", "output error, deg", {"error": error}))
        return charts
