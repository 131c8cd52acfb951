"""How the links and the balls of a stage move, whether its tracks are conjugate or not. Angles are in radians."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from math import degrees, gcd, pi, tau

import numpy as np

from geomgen.elements.ball_stage.kinematics import Scheme, coupled_ratio
from geomgen.elements.ball_stage.laws import Law
from geomgen.elements.ball_stage.layout import Row, StageLayout
from geomgen.elements.ball_stage.results import MismatchResults
from geomgen.geometry.meridian import Path
from geomgen.geometry.numbers import Array
from geomgen.geometry.pose import Pose, rotation, translation
from geomgen.geometry.position import Transfer
from geomgen.geometry.solvers import Solution, false_position

ERROR_SAMPLES = 48
"""The number of input angles, in one mesh period, at which the error of the output is found."""
TRAVEL_SAMPLES = 1080
"""The number of input angles, in one wave, at which a ball is centered between tracks that are not conjugate."""
_CENTERING_TOLERANCE = 1e-5
"""By how much, in mm, a ball's distances from two tracks may differ when it counts as centered between them."""


@dataclass(frozen=True, eq=False)
class StageMotion:
    """The motion of a stage in its own frame, as a function of the angle of its input link."""

    layout: StageLayout
    conjugate: bool = True

    @cached_property
    def speeds(self) -> dict[str, float]:
        """The mean speed of each link, as a multiple of the input speed."""
        speeds = self.layout.scheme.speeds
        if self.layout.coupled_scheme:
            speeds["output_cam"] = 1 / coupled_ratio(self.layout.scheme, self.layout.coupled_scheme)
        return speeds

    @property
    def output(self) -> str:
        """The name of the link that is the output."""
        return "output_cam" if self.layout.coupled_scheme else self.layout.scheme.output

    @property
    def ratio(self) -> float:
        """The input speed divided by the output speed. For two unequal ellipses it holds only at the start."""
        if self.layout.unequal_ellipses:
            driving, fixed = self._driving_and_fixed_amplitude
            return 1 + fixed / driving
        return 1 / self.speeds[self.output]

    @property
    def _driving_and_fixed_amplitude(self) -> tuple[float, float]:
        inner, outer = self.layout.inner_law.amplitude, self.layout.outer_law.amplitude
        return (inner, outer) if self.layout.scheme.input == "inner_cam" else (outer, inner)

    @property
    def wave_period(self) -> float:
        """The input angle, in radians, in which a ball runs through one wave of its tracks."""
        if self.layout.unequal_ellipses:
            return tau
        return tau / (self.layout.scheme.inner_periods * abs(self.speeds["inner_cam"] - self.speeds["cage"]))

    @property
    def mesh_period(self) -> float:
        """The input angle, in radians, after which the balls have taken each other's places on the tracks."""
        if self.layout.unequal_ellipses:
            return self.wave_period
        scheme = self.layout.scheme
        return self.wave_period * (gcd(scheme.inner_periods, scheme.outer_periods) / scheme.balls)

    def link_angles(self, input_angles: Array) -> dict[str, Array]:
        """Return the angle of each link, by its name. All angles are in radians."""
        angles = {link: speed * input_angles for link, speed in self.speeds.items()}
        if self.layout.unequal_ellipses:
            driving, fixed = self._driving_and_fixed_amplitude
            if driving > fixed:
                angles["cage"] = input_angles + np.angle(driving + fixed * np.exp(-1j * input_angles))
            else:
                angles["cage"] = np.angle(fixed + driving * np.exp(1j * input_angles))
        elif not self.conjugate:
            error = np.interp(input_angles, *self._sampled_errors, period=self.mesh_period)
            angles[self.output] = angles[self.output] + error
        return angles

    def output_angle(self, input_angles: Array) -> Array:
        """Return the angle of the output link. All angles are in radians."""
        return self.link_angles(input_angles)[self.output]

    def output_error(self, input_angles: Array) -> Array:
        """Return how far the output is ahead of where a constant ratio would put it. All angles are in radians."""
        return self.output_angle(input_angles) - input_angles / self.ratio

    def transfer(self, input_angles: Array) -> Transfer:
        """Return the output's angle in radians, with its first two derivatives by the input angle."""
        step = self.mesh_period / (5000 if self.layout.unequal_ellipses else ERROR_SAMPLES)
        before = self.output_angle(input_angles - step)
        position = self.output_angle(input_angles)
        after = self.output_angle(input_angles + step)
        return Transfer(position, (after - before) / (2 * step), (after - 2 * position + before) / step**2)

    def link_pose(self, link: str, input_angles: Array) -> Pose:
        """Return the poses of a link for input angles in radians."""
        return rotation(self.link_angles(input_angles)[link])

    def ball_pose(self, row: Row, slot: int, input_angles: Array) -> Pose:
        """Return the poses of the ball or roller in one slot, for input angles in radians. A roller's axis is its Z."""
        links = self.link_angles(input_angles)
        angle = links["cage"] + row.slot_angles[slot]
        travel = self._ball_travel(row, slot, input_angles, links)
        if self.layout.is_radial:
            return rotation(angle) @ translation(self.layout.radius + travel, 0, row.offset)
        center = self.layout.surface.at(travel + row.offset)
        tilt = pi - np.angle(self.layout.surface.direction(travel + row.offset))
        return rotation(angle) @ translation(center.real, 0, center.imag) @ rotation(tilt, (0, 1, 0))

    def _track_travels(self, row: Row, links: Mapping[str, Array], angle: Array) -> list[Array]:
        """Return the travels at which the inner and the outer track cross a slot that stands at an angle."""
        return [wave.travel(angle - links[cam]) for cam, wave in row.waves.items()]

    def _ball_travel(self, row: Row, slot: int, input_angles: Array, links: Mapping[str, Array]) -> Array:
        """Return the travel of the ball in one slot, from the middle of its row."""
        if self.conjugate or self.layout.unequal_ellipses:
            angle = links["cage"] + row.slot_angles[slot]
            return row.waves[row.outer_cam].travel(angle - links[row.outer_cam])
        # All balls of a row make the same motion, one after the other.
        lead = (row.slot_angles[slot] - row.slot_angles[0]) / (self.speeds["cage"] - self.speeds["inner_cam"])
        return np.interp(input_angles + lead, *self._first_ball_travels[row], period=self.wave_period)

    @cached_property
    def _first_ball_travels(self) -> dict[Row, tuple[Array, Array]]:
        """For each row, input angles and its first ball's travel. Solving at each angle of the check is too slow."""
        input_angles = np.linspace(0, self.wave_period, TRAVEL_SAMPLES, endpoint=False)
        links = self.link_angles(input_angles)
        tables: dict[Row, tuple[Array, Array]] = {}
        for row in self.layout.rows:
            centered = self._centered_travel(row, links, links["cage"] + row.slot_angles[0])
            tables[row] = input_angles[centered.converged], centered.estimate[centered.converged]
        return tables

    def _centered_travel(self, row: Row, links: Mapping[str, Array], angle: Array) -> Solution[Array]:
        """Find the travel at which a ball in the middle of its slot is equally far from both tracks.

        This may fail where the tracks nearly coincide, because distances near zero are found only roughly.
        """

        def imbalance(travel: Array) -> Array:
            return np.subtract(*self._distances(row, links, angle, travel))

        inner, outer = self._track_travels(row, links, angle)
        return false_position(imbalance, inner, outer, _CENTERING_TOLERANCE, max_steps=10)

    def _distances(
        self, row: Row, links: Mapping[str, Array], angle: Array, travel: Array, roller_length: float = 0
    ) -> Array:
        """Return the distances from a body's axis to the inner and the outer track.

        Rollers fan out, so each is measured at the outer end of the third of its length that the cam holds.
        """
        travel = travel + self.layout.travel_offset(row)
        distances = []
        for cam in row.waves:
            level = (self.layout.layer_of(cam) + 0.5) * roller_length / 3
            distances.append(_distance_to_path(self.layout.path(row, cam), angle - links[cam] + 1j * travel, level))
        return np.array(distances)

    @cached_property
    def _sampled_errors(self) -> tuple[Array, Array]:
        """Input angles, and the output's error at each. Equally stiff contacts put it where the tracks fit best."""
        input_angles = np.linspace(0, self.mesh_period, ERROR_SAMPLES, endpoint=False)
        trial_errors = np.linspace(-0.6, 0.6, 49) / abs(self.layout.scheme.weights[self.output])
        links = {link: speed * input_angles[:, None, None] for link, speed in self.speeds.items()}
        links[self.output] = links[self.output] + trial_errors[:, None]
        sum_of_squares = np.zeros((len(input_angles), len(trial_errors)))
        for row in self.layout.rows:
            inner, outer = self._track_travels(row, links, links["cage"] + row.slot_angles)
            sum_of_squares += ((inner - outer) ** 2).sum(-1)
        best_index, _ = _parabolic_minimum(sum_of_squares)
        return input_angles, best_index * (trial_errors[1] - trial_errors[0]) + trial_errors[0]

    @cached_property
    def needed_clearance(self) -> float:
        """The clearance, in mm, with which no ball jams between the tracks."""
        if self.conjugate or self.layout.unequal_ellipses:
            return 0.0
        samples = int(np.clip(600 / self.layout.scheme.balls, 8, 48))
        coarse, step = np.linspace(0, self.mesh_period, samples, endpoint=False, retstep=True)
        greatest = 0.0
        for row in self.layout.rows:
            worst_angle = coarse[self._greatest_distance(row, coarse).argmax()]
            fine = worst_angle + step * np.linspace(-1, 1, 17)
            greatest = max(greatest, float(self._greatest_distance(row, fine).max()))
        return 2 * greatest

    def _greatest_distance(self, row: Row, input_angles: Array) -> Array:
        """Return, for each input angle, the greatest distance of any of a row's balls from either track."""
        links = self.link_angles(input_angles[:, None])
        angle = links["cage"] + row.slot_angles
        # The estimate need not have converged: a ball that is off center needs more clearance, which is the safe side.
        travel = self._centered_travel(row, links, angle).estimate
        return self._distances(row, links, angle, travel, self.layout.body.length).max((0, 2))

    def mismatch(self) -> MismatchResults | None:
        """Return the errors of tracks that are not conjugate, or None if they are."""
        if self.conjugate:
            return None
        layout = self.layout
        distance, shift = None, None
        if not layout.unequal_ellipses:
            distance, shift = track_mismatch(layout.scheme, layout.inner_law, layout.outer_law)
        return MismatchResults(
            kinematic_error=degrees(np.ptp(self.output_error(np.linspace(0, self.mesh_period, 721)))),
            needed_clearance=self.needed_clearance,
            track_mismatch=distance,
            crossing_shift=shift,
        )


def track_mismatch(scheme: Scheme, inner: Law, outer: Law) -> tuple[float, float | None]:
    """Return how far apart two tracks are at a slot, in mm, and how far from the slot they cross, in degrees.

    The second value is None unless the tracks are sure to cross.
    """
    phases = np.linspace(0, tau, 14_401)
    inner_travels = inner.travel(-scheme.sign * phases)
    outer_travels = outer.travel(phases)
    distance = float(abs(inner_travels - outer_travels).max())
    if not (inner.symmetric and outer.symmetric and inner.amplitude == outer.amplitude):
        return distance, None
    rising = slice(len(phases) // 2, None)
    shifts = np.interp(outer_travels[rising], inner_travels[rising], phases[rising]) - phases[rising]
    return distance, degrees(abs(shifts).max() / scheme.balls)


def _distance_to_path(path: Path, places: Array, level: float) -> Array:
    """Return the distances from places, given as angle + i travel, to a path. Both are lifted to a level."""
    start = path.trace(np.zeros(1))[0].real
    angles_in_first_period = (places.real - start) % (tau / path.periods) + start
    points = path.surface.points(angles_in_first_period + 1j * places.imag, level)
    samples = path.points(np.linspace(-0.4, 1.4, 433), level)
    squares = (points**2).sum(-1)[..., None] + (samples**2).sum(-1) - 2 * points @ samples.T
    return np.sqrt(np.maximum(_parabolic_minimum(squares)[1], 0))


def _parabolic_minimum(values: Array) -> tuple[Array, Array]:
    """Return the index and the value of the minimum along the last axis, from a parabola through three samples."""
    index = values[..., 1:-1].argmin(-1)[..., None]
    before, lowest, after = np.moveaxis(np.take_along_axis(values, index + np.arange(3), -1), -1, 0)
    step = np.clip((before - after) / np.maximum(2 * (before - 2 * lowest + after), 1e-300), -1, 1)
    return index[..., 0] + 1 + step, lowest - (before - after) * step / 4
