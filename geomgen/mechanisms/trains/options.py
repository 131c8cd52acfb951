"""The search for the teeth of a train: a beam search over the choices of its stages, one stage at a time."""

from dataclasses import dataclass
from math import log

import numpy as np

from geomgen.geometry.numbers import Array, Indices

MAX_STAGE_RATIO = 8
"""The largest ratio that the search gives to one stage."""
BEAM_WIDTH = 150_000
"""The number of combinations that the search holds at a time."""
SAME_RATIO = 1e-11
"""Ratios whose logarithms differ by less than this are equal."""


@dataclass(frozen=True)
class Options:
    """Choices of teeth for one stage or for several. Each array has one item for each choice."""

    log_ratio: Array
    size: Array
    """The sum of the diameters of the gears, in mm."""
    teeth: Indices
    """The teeth of each pinion and wheel, with shape (choices, stages, 2)."""

    def __len__(self) -> int:
        return len(self.size)

    def select(self, indices: Indices) -> "Options":
        """Return the choices at some indices."""
        return Options(self.log_ratio[indices], self.size[indices], self.teeth[indices])

    def thinned(self, bin_width: float) -> "Options":
        """Return the smallest choice in each bin of the ratio's logarithm, in the order of their ratios."""
        bins = np.rint(self.log_ratio / bin_width)
        order = np.lexsort([self.size, bins])
        return self.select(order[np.diff(bins[order], prepend=-np.inf) > 0])

    def combined(self, stage: "Options") -> "Options":
        """Return every combination of these choices with those of a further stage."""
        own, other = (grid.ravel() for grid in np.indices((len(self), len(stage))))
        teeth = np.concatenate([self.teeth[own], stage.teeth[other]], 1)
        return Options(self.log_ratio[own] + stage.log_ratio[other], self.size[own] + stage.size[other], teeth)


def best_teeth(stages: list[Options], log_ratio: float, tolerance: float) -> list[list[int]]:
    """Return the teeth of each stage's pinion and wheel, for the logarithm of a ratio.

    They are the smallest that were found within a relative tolerance, or else those that come nearest.
    """
    stages = _without_opposing_choices(stages, log_ratio)
    order = np.argsort([len(stage) for stage in stages], kind="stable")
    stages = [stages[index] for index in order]
    beam = Options(np.zeros(1), np.zeros(1), np.zeros((1, 0, 2), int))
    for index, stage in enumerate(stages[:-1]):
        expected_size = beam.size + _estimate_size(stages[index:], log_ratio - beam.log_ratio)
        beam = beam.select(np.argsort(expected_size)[: BEAM_WIDTH // len(stage)]).combined(stage)
        if index < len(stages) - 2:
            beam = beam.thinned(SAME_RATIO)
    # The last stage is not combined with all. Each combination looks up the few choices that come nearest.
    last = stages[-1].thinned(tolerance / 2)
    remaining = log_ratio - beam.log_ratio
    nearest = np.clip(np.searchsorted(last.log_ratio, remaining)[:, None] + np.arange(-3, 3), 0, len(last) - 1)
    errors = abs(np.expm1(last.log_ratio[nearest] - remaining[:, None]))
    costs = np.where(errors <= tolerance, beam.size[:, None] + last.size[nearest] + errors, 1e9 * (1 + errors))
    row, column = np.unravel_index(costs.argmin(), costs.shape)
    teeth = np.concatenate([beam.teeth[row], last.teeth[nearest[row, column]]])
    return teeth[np.argsort(order)].tolist()


def _without_opposing_choices(stages: list[Options], log_ratio: float) -> list[Options]:
    """No stage should speed up a train that must slow down, or the reverse, unless it has no other choice."""
    remaining = log_ratio - sum(stage.log_ratio[0] for stage in stages if len(stage) == 1)
    kept = []
    for stage in stages:
        helpful = np.flatnonzero(stage.log_ratio * remaining >= 0)
        kept.append(stage.select(helpful) if len(helpful) else stage)
    return kept


def _estimate_size(stages: list[Options], log_ratio: Array) -> Array:
    """Estimate the size of stages that share a ratio as evenly as they can. It is huge if they cannot give it."""
    per_stage = np.linspace(-1, 1, 41) * log(MAX_STAGE_RATIO)
    ratios = np.zeros(len(per_stage))
    sizes = np.zeros(len(per_stage))
    for stage in stages:
        smallest = stage.thinned(0.1)
        ratios += np.clip(per_stage, stage.log_ratio[0], stage.log_ratio[-1])
        sizes += np.interp(per_stage, smallest.log_ratio, smallest.size)
    out_of_reach = abs(log_ratio - np.clip(log_ratio, ratios[0], ratios[-1]))
    return np.interp(log_ratio, ratios, sizes) + 1e6 * out_of_reach
