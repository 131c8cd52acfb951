"""How the links and the balls of a stage move, on conjugate tracks and on others."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from math import degrees, gcd, pi, tau

import numpy as np

from geomgen.geometry.meridian import Path
from geomgen.geometry.numbers import Array, interpolate
from geomgen.geometry.pose import Pose, rotation, translation
from geomgen.mechanisms.rolling.kinematics import Scheme, coupled_ratio
from geomgen.mechanisms.rolling.laws import Law
from geomgen.mechanisms.rolling.stage import Row, Stage


@dataclass(frozen=True, eq=False)
class Drive:
    stage: Stage
    conjugate: bool = True

    @cached_property
    def speeds(self) -> dict[str, float]:
        """Of each link, for the input's."""
        scheme, coupled = self.stage.scheme, self.stage.coupled
        return scheme.speeds | ({"output_cam": 1 / coupled_ratio(scheme, coupled[0])} if coupled else {})

    @property
    def output(self) -> str:
        return "output_cam" if self.stage.coupled else self.stage.scheme.output

    @property
    def ratio(self) -> float:
        """Of a rocking drive, at the start."""
        if self.stage.rocking:
            driving, standing = self._amplitudes
            return 1 + standing / driving
        return 1 / self.speeds[self.output]

    @property
    def _amplitudes(self) -> list[float]:
        return [law.amplitude for law in self.stage.laws][:: 1 if self.stage.scheme.input == "inner_cam" else -1]

    @property
    def wave(self) -> float:
        """The input angle in which a ball runs through one period of its tracks."""
        if self.stage.rocking:
            return tau
        return tau / (self.stage.scheme.inner * abs(self.speeds["inner_cam"] - self.speeds["cage"]))

    @property
    def period(self) -> float:
        """The input angle after which the balls have taken each other's places on the tracks."""
        scheme = self.stage.scheme
        return self.wave * (1 if self.stage.rocking else gcd(scheme.inner, scheme.outer) / scheme.balls)

    def angles(self, turned: Array) -> dict[str, Array]:
        """Of each link, for angles of the input."""
        angles = {link: speed * turned for link, speed in self.speeds.items()}
        if self.stage.rocking:
            driving, standing = self._amplitudes
            if driving > standing:
                angles["cage"] = turned + np.angle(driving + standing * np.exp(-1j * turned))
            else:
                angles["cage"] = np.angle(standing + driving * np.exp(1j * turned))
        elif not self.conjugate:
            angles[self.output] = angles[self.output] + np.interp(turned, *self._errors, period=self.period)
        return angles

    def ball(self, row: Row, slot: int, turned: Array) -> Pose:
        """A roller's axis is its Z."""
        stage, links = self.stage, self.angles(turned)
        angle = links["cage"] + row.slots[slot]
        travel = self._seat(row, links, angle)
        if stage.radial:
            return rotation(angle) @ translation(stage.radius + travel, 0, row.offset)
        center, ahead = stage.surface.at(travel + row.offset), stage.surface.direction(travel + row.offset)
        return rotation(angle) @ translation(center.real, 0, center.imag) @ rotation(pi - np.angle(ahead), (0, 1, 0))

    def _travels(self, row: Row, links: Mapping[str, Array], angle: Array) -> list[Array]:
        """Where each track crosses a slot."""
        cams = zip(row.laws, (row.scheme.inner, row.scheme.outer), ("inner_cam", row.ring), row.phases, strict=True)
        return [law.travel(periods * (angle - links[cam]) + phase) for law, periods, cam, phase in cams]

    def _seat(self, row: Row, links: Mapping[str, Array], angle: Array) -> Array:
        """A ball's travel in the middle of its slot, equally far from both tracks."""
        inner, outer = self._travels(row, links, angle)
        if self.conjugate or self.stage.rocking:
            return outer
        distances = partial(self._distances, row, links, angle)
        low, high, below, above = inner, outer, -distances(inner)[1], distances(outer)[0]
        for _ in range(4):  # false position
            travel = interpolate(low, high, below / np.minimum(below - above, -1e-12))
            excess = np.subtract(*distances(travel))
            low, below = np.where(excess < 0, (travel, excess), (low, below))
            high, above = np.where(excess < 0, (high, above), (travel, excess))
        return travel

    def _distances(
        self, row: Row, links: Mapping[str, Array], angle: Array, travel: Array, levels: Sequence[float] = (0, 0)
    ) -> Array:
        """From the axis of a ball or roller to each track, at a level of each."""
        height = 1j * (travel + (0 if self.stage.radial else row.offset))
        cams = enumerate(("inner_cam", row.ring))
        return np.array([_distance(self.stage.path(row, n), angle - links[cam] + height, levels[n]) for n, cam in cams])

    @cached_property
    def _errors(self) -> tuple[Array, Array]:
        """Input angles, and how far the output is out there: as with equally stiff contacts, by least squares."""
        turned = np.linspace(0, self.period, 48, endpoint=False)
        trials = np.linspace(-0.6, 0.6, 49) / abs(self.stage.scheme.weights[self.output])
        links = {link: speed * turned[:, None, None] for link, speed in self.speeds.items()}
        links[self.output] = links[self.output] + trials[:, None]
        strain = sum(
            (np.subtract(*self._travels(row, links, links["cage"] + row.slots)) ** 2).sum(-1) for row in self.stage.rows
        )
        return turned, _lowest(np.asarray(strain))[0] * (trials[1] - trials[0]) + trials[0]

    @cached_property
    def needed_clearance(self) -> float:
        if self.conjugate or self.stage.rocking:
            return 0.0
        stage, steps = self.stage, int(np.clip(600 / self.stage.scheme.balls, 8, 48))
        # Rollers fan out, so each is farthest off at the outer end of the third of it that a cam holds.
        levels = [(stage.order.index(cam) - 0.5) * stage.body.length / 3 for cam in ("inner_cam", "outer_cam")]

        def worst(row: Row, turned: Array) -> Array:
            links = self.angles(turned[:, None])
            angle = links["cage"] + row.slots
            return self._distances(row, links, angle, self._seat(row, links, angle), levels).max((0, 2))

        turned, step = np.linspace(0, self.period, steps, endpoint=False, retstep=True)
        closer = step * np.linspace(-1, 1, 17)
        return 2 * max(float(worst(row, turned[worst(row, turned).argmax()] + closer).max()) for row in stage.rows)

    def errors(self) -> dict[str, float]:
        """Results for tracks that are not conjugate."""
        turned = np.linspace(0, self.period, 721)
        error = self.angles(turned)[self.output] - turned / self.ratio
        found = {"kinematic_error": degrees(np.ptp(error)), "needed_clearance": self.needed_clearance}
        if self.stage.rocking:
            return found
        return found | mismatch(self.stage.scheme, *self.stage.laws)


def mismatch(scheme: Scheme, inner: Law, outer: Law) -> dict[str, float]:
    """How far apart two tracks are where a ball should be; and, if they always cross, how far from there they do."""
    phases = np.linspace(0, tau, 14_401)
    first, second = inner.travel(-scheme.sign * phases), outer.travel(phases)
    found = {"track_mismatch": float(abs(first - second).max())}
    if inner.symmetric and outer.symmetric and inner.amplitude == outer.amplitude:
        rising = slice(7200, None)
        apart = np.interp(second[rising], first[rising], phases[rising]) - phases[rising]
        found["crossing_shift"] = degrees(abs(apart).max() / scheme.balls)
    return found


def _distance(path: Path, places: Array, level: float) -> Array:
    """From points of the surface, as angle + i travel, to a path, both at a level."""
    start, pitch = path.trace(np.zeros(1))[0].real, tau / path.periods
    points = path.surface.points((places.real - start) % pitch + start + 1j * places.imag, level)
    along = path.points(np.linspace(-0.4, 1.4, 433), level)
    squares = (points**2).sum(-1)[..., None] + (along**2).sum(-1) - 2 * points @ along.T
    return np.sqrt(np.maximum(_lowest(squares)[1], 0))


def _lowest(values: Array) -> tuple[Array, Array]:
    """Index and value of the minimum along the last axis, by the parabola through the lowest three."""
    index = values[..., 1:-1].argmin(-1)[..., None]
    before, at, after = np.moveaxis(np.take_along_axis(values, index + np.arange(3), -1), -1, 0)
    step = np.clip((before - after) / np.maximum(2 * (before - 2 * at + after), 1e-300), -1, 1)
    return index[..., 0] + 1 + step, at - (before - after) * step / 4
