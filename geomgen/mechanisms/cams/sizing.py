"""The least base radius that meets a cam's limits."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from math import hypot, inf, prod, sqrt
from typing import Any, Generic, TypeVar

import numpy as np

from geomgen.elements.hubs import MIN_WALL, HubKeys, keyway_size
from geomgen.errors import InfeasibleGeometry
from geomgen.mechanisms.cams.specs import CamKeys
from geomgen.model.legacy import at_least_text
from geomgen.problems import round_up

Layout = TypeVar("Layout")
_SCAN = 30


class Sizing(ABC, Generic[Layout]):
    """Each kind of cam lays itself out for a base radius, and gives its figures as ratios to their limits."""

    @abstractmethod
    def lay_out(self, radius: float) -> Layout:
        """Raises Unsound where there is no such cam."""

    @abstractmethod
    def pressure(self, layout: Layout) -> float: ...

    @abstractmethod
    def others(self, layout: Layout) -> float:
        """The worst of the rest: curvature, and room for the bore."""

    @abstractmethod
    def prove(self, layout: Layout) -> None:
        """Raises Unsound where the cam cannot be made. It may be slow."""

    @property
    @abstractmethod
    def bounds(self) -> tuple[float, float]: ...

    def sized(self, given: float | None) -> tuple[float, Layout]:
        """If no radius meets the limit on the pressure angle, one that comes near the best angle to be had."""
        radius = given or self.least(1)
        if radius is None and (best := self._best_pressure()) < inf:
            radius = self.least(1.05 * best)
        if radius is None:
            self.lay_out(sqrt(prod(self.bounds)))  # it may know a reason that holds for every size
            raise InfeasibleGeometry("leaves no base_radius at which the follower can follow the motion")
        layout = self.lay_out(radius)
        self.prove(layout)
        return radius, layout

    def least(self, pressure: float, above: float = 0) -> float | None:
        """The least radius of a sound cam whose pressure angle is at most so many times its limit."""
        radius, growth = self.likely(pressure, above), 1.1
        while radius and self._excess(radius, pressure, proved=True) > 1:
            radius, growth = growth * radius if growth * radius < self.bounds[1] else None, growth**1.5
        return radius

    def likely(self, pressure: float, above: float = 0) -> float | None:
        """The same without the proof."""
        low, high = self.bounds
        return _search(lambda radius: self._excess(radius, pressure), max(low, above), high)

    def advised(self, pressure: float, above: float = 0) -> str | None:
        """The same as a round figure for a message."""
        radius = self.least(pressure, above)
        figures = [at_least_text(radius), f"{radius * (1 + 1e-5):.6g}"] if radius else []
        return next((figure for figure in figures if self._excess(float(figure), pressure, proved=True) <= 1), None)

    def _excess(self, radius: float, pressure: float, proved: bool = False) -> float:
        with suppress(InfeasibleGeometry):
            layout = self.lay_out(radius)
            excess = max(self.pressure(layout) / pressure, self.others(layout))
            if proved and excess <= 1:
                self.prove(layout)
            return excess
        return inf

    def _best_pressure(self) -> float:
        low, high = self.bounds
        radii = [radius for radius in np.geomspace(low, max(low, high), _SCAN) if self._excess(radius, inf) <= 1]
        return max(min((self.pressure(self.lay_out(radius)) for radius in radii), default=inf), 1)


def other_sizes(spec: CamKeys, factors: Mapping[str, Iterable[float]]) -> dict[str, Iterable[Any]]:
    """What to try where no base radius serves: the keys that are given, times some factors."""
    trials: dict[str, Iterable[Any]] = {
        key: [max(round_up(value * factor), 0.1 * bool(factor)) for factor in factors[key]]
        for key in factors
        if (value := getattr(spec, key))
    }
    if spec.lifts:
        trials["smoothing"] = [value for value in (0.001, 0.01, 0.1) if value > spec.smoothing]
    return trials


def room_needed(keys: HubKeys) -> float:
    """The radius of metal that holds a part's bore, hub and holes."""
    width, depth = (keys.bore and keyway_size(keys, keys.bore)) or (0, 0)
    bore = 1.2 * hypot(keys.bore / 2 + depth, width / 2) + 4 * MIN_WALL if keys.bore else 0
    inside = max(bore, (keys.hub_diameter or 0) / 2 + 2 * MIN_WALL if keys.hub_diameter or keys.hub_length else 0)
    if not keys.holes:
        return inside
    size = keys.hole_diameter or max(inside / 4, 1)
    if keys.hole_circle:
        return max(inside, keys.hole_circle / 2 + size)
    return max(inside + 2 * size, 0.4 * keys.holes * (size + MIN_WALL)) + 4 * MIN_WALL


def _search(excess: Callable[[float], float], low: float, high: float) -> float | None:
    """A scan and then bisection: with an arm, a larger cam is not always a better one."""
    radii = np.geomspace(low, max(low, high), _SCAN).tolist()
    for _ in range(2):
        found = []
        for index, serves in enumerate(radii):
            found.append(excess(serves))
            if found[-1] <= 1:
                fails = radii[max(index - 1, 0)]
                while serves - fails > 1e-9 * serves:
                    middle = (fails + serves) / 2
                    fails, serves = (fails, middle) if excess(middle) <= 1 else (middle, serves)
                return serves
        if min(found) > 2:
            break
        best = int(np.argmin(found))  # the radii that serve may all lie between two that were tried
        radii = np.linspace(radii[max(best - 1, 0)], radii[min(best + 1, _SCAN - 1)], _SCAN).tolist()
    return None
