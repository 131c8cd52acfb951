"""From a ratio to the stages of a train and their teeth."""

from dataclasses import dataclass
from math import ceil, log, prod

import numpy as np

from geomgen.elements.gears.cutting import basic_rack
from geomgen.elements.gears.keys import MAX_TEETH, Member
from geomgen.elements.gears.ratios import min_teeth, ratio_tolerances
from geomgen.errors import SpecError
from geomgen.geometry.numbers import Array, Indices
from geomgen.mechanisms.trains.specs import MOST_IDLERS, MOST_STAGES, GearTrain, Stage, StageWheel
from geomgen.mechanisms.trains.stages import common_keys, sign, stage_at, tables
from geomgen.model.advice import with_value
from geomgen.problems import format_value

STEEPEST = 8
"""The largest ratio of one stage that is found."""
USUAL_STEEPEST = 7
SPARE_TEETH = 12
"""How many more than the least the smaller gear of a stage may have."""
RING_ROOM = 14
"""How many more teeth than its mate a ring needs, to run without shifts."""
KEPT = 150_000
"""Combinations that the search holds at a time."""


@dataclass(frozen=True)
class Options:
    """Choices of teeth for some stages, in the order of their ratios."""

    log_ratio: Array
    size: Array
    """The sum of the gears' diameters."""
    teeth: Indices
    """Of shape (choices, stages, 2)."""

    def taken(self, indices: Indices) -> "Options":
        return Options(self.log_ratio[indices], self.size[indices], self.teeth[indices])

    def thinned(self, width: float) -> "Options":
        """The smallest of each run of ratios that are as good as equal."""
        bins = np.rint(self.log_ratio / width)
        order = np.lexsort([self.size, bins])
        return self.taken(order[np.diff(bins[order], prepend=-np.inf) > 0])


def with_teeth(spec: GearTrain) -> GearTrain:
    """The spec with every stage, every table and every number of teeth."""
    if spec.stage:
        if spec.stages not in (None, len(spec.stage)):
            raise spec.refuse("stages", f"is not the number of [[stage]] tables. Use {len(spec.stage)}.")
        trials = [spec]
    elif spec.ratio is None:
        raise SpecError("is missing. Give a number such as 20, or else [[stage]] tables with their teeth.", "ratio")
    else:
        fewest = max(ceil(abs(log(abs(spec.ratio))) / log(USUAL_STEEPEST) - 1e-9), 1)
        fewest += (fewest % 2 == 1) != (spec.ratio < 0)
        counts = [spec.stages] if spec.stages else range(fewest, MOST_STAGES + 1, 2)[:2]
        trials = [with_value(spec, "stage", [Stage()] * count) for count in counts]
    nearest = []
    for trial in map(_with_tables, trials):
        numbers = range(1, len(trial.stage or ()) + 1)
        missing = [key for number in numbers for key, table in tables(trial, number).items() if not table.teeth]
        if not missing:
            return trial
        if spec.ratio is None:
            raise SpecError("is missing. Give it, or else a `ratio` such as 20.", f"{missing[0]}.teeth")
        options = [_options(trial, number) for number in numbers]
        for tolerance in ratio_tolerances(spec):
            teeth = _best(options, log(abs(spec.ratio)), tolerance)
            ratio = prod(wheel / pinion for pinion, wheel in teeth)
            if abs(ratio / abs(spec.ratio) - 1) <= tolerance:
                return _filled(trial, teeth)
        nearest.append(ratio * prod(map(sign, trial.stage or ())))
    steep = abs(log(abs(spec.ratio or 1))) > abs(log(abs(nearest[0]))) + 0.01
    hint = " More stages reach farther." if steep else ""
    raise spec.refuse(
        "ratio", f"is given by no teeth that were tried. Use {format_value(nearest[0])}, the nearest that is.{hint}"
    )


def _with_tables(spec: GearTrain) -> GearTrain:
    stages = spec.stage or []
    if len(stages) > MOST_STAGES:
        raise SpecError(f"has {len(stages)} tables. Give at most {MOST_STAGES}.", "stage")
    for number, stage in enumerate(stages, 1):
        key = f"stage[{number}]"
        if len(stage.idler or ()) > MOST_IDLERS:
            raise SpecError(f"has too many tables. Give at most {MOST_IDLERS}.", f"{key}.idler")
        if stage.idler and stage.center_distance:
            raise SpecError("does not go with idlers; leave it out.", f"{key}.center_distance", stage.center_distance)
        if stage.wheel and stage.wheel.internal and number < len(stages):
            raise SpecError(
                "is for the last stage, as a ring has no shaft; leave it out.", f"{key}.wheel.internal", True
            )
        spec = with_value(
            with_value(spec, f"{key}.pinion", stage.pinion or Member()), f"{key}.wheel", stage.wheel or StageWheel()
        )
        for index, idler in enumerate(stage.idler or (), 1):
            teeth = idler.teeth or min_teeth(spec, common_keys(spec, number), idler)
            spec = with_value(spec, f"{key}.idler[{index}].teeth", teeth)
    return spec


def _options(spec: GearTrain, number: int) -> Options:
    stage, common = stage_at(spec, number), common_keys(spec, number)
    first, *idlers, last = tables(spec, number).values()
    module, sense = basic_rack(common).transverse_module, -1 if getattr(last, "internal", False) else 1
    least = [table.teeth or min_teeth(spec, common, table) for table in (first, last)]
    span = 2 * (stage.center_distance or 0) / module
    most = min(int(max(STEEPEST * (max(least) + SPARE_TEETH), 2 * span)), max(least) + 1000, MAX_TEETH)
    pinion, wheel = np.meshgrid(
        *(np.arange(low, low + 1 if table.teeth else most + 1) for low, table in zip(least, (first, last), strict=True))
    )
    if not (first.teeth and last.teeth):
        fits = np.maximum(pinion / wheel, wheel / pinion) <= STEEPEST
        if span:  # the profile shifts make up the rest
            fits &= abs(span - (wheel + sense * pinion) - 0.5) <= 1.5
        else:
            fits &= np.minimum(pinion - least[0], wheel - least[1]) <= SPARE_TEETH
        if sense < 0:
            fits &= wheel >= pinion + 2 * sum(idler.teeth or 0 for idler in idlers) + RING_ROOM
        pinion, wheel = pinion[fits], wheel[fits]
    if not pinion.size and span:
        usual = round(module * (max(3 * least[0], least[1]) + sense * least[0]) / 2, 3)
        raise SpecError(f"suits no teeth. Use {usual:g}.", f"stage[{number}].center_distance", stage.center_distance)
    if not pinion.size:
        raise SpecError(
            "is missing, and none suits the other keys. Give it.",
            f"stage[{number}].{'wheel' if first.teeth else 'pinion'}.teeth",
        )
    teeth = np.stack([pinion.ravel(), wheel.ravel()], 1)
    size = span + 10 * abs(span - teeth @ [sense, 1]) if span else teeth.sum(1)  # large shifts count as size
    return Options(np.log(teeth[:, 1] / teeth[:, 0]), size * module, teeth[:, None]).thinned(1e-11)


def _best(stages: list[Options], target: float, tolerance: float) -> list[list[int]]:
    """The smallest teeth found within the tolerance, or else the nearest. A beam search, stage by stage."""
    rest = target - sum(stage.log_ratio[0] for stage in stages if len(stage.size) == 1)
    onward = [np.flatnonzero(stage.log_ratio * rest >= 0) for stage in stages]  # no stage undoes another
    stages = [stage.taken(some) if len(some) else stage for stage, some in zip(stages, onward, strict=True)]
    order = np.argsort([len(stage.size) for stage in stages], kind="stable")
    stages = [stages[index] for index in order]
    found = Options(np.zeros(1), np.zeros(1), np.zeros((1, 0, 2), int))
    for index, stage in enumerate(stages[:-1]):
        to_come = _least_size(stages[index:], target - found.log_ratio)
        found = found.taken(np.argsort(found.size + to_come)[: KEPT // len(stage.size)])
        old, new = (grid.ravel() for grid in np.indices((len(found.size), len(stage.size))))
        teeth = np.concatenate([found.teeth[old], stage.teeth[new]], 1)
        found = Options(found.log_ratio[old] + stage.log_ratio[new], found.size[old] + stage.size[new], teeth)
        found = found.thinned(1e-11) if index < len(stages) - 2 else found
    last = stages[-1].thinned(tolerance / 2)
    wanted = target - found.log_ratio
    near = np.clip(np.searchsorted(last.log_ratio, wanted)[:, None] + np.arange(-3, 3), 0, len(last.size) - 1)
    errors = abs(np.expm1(last.log_ratio[near] - wanted[:, None]))
    costs = np.where(errors <= tolerance, found.size[:, None] + last.size[near] + errors, 1e9 * (1 + errors))
    row, column = np.unravel_index(costs.argmin(), costs.shape)
    return np.concatenate([found.teeth[row], last.teeth[near[row, column]]])[np.argsort(order)].tolist()


def _least_size(stages: list[Options], log_ratio: Array) -> Array:
    """A guess at the size of stages that share a ratio as evenly as they can; huge where they cannot give it."""
    shares = np.linspace(-1, 1, 41) * log(STEEPEST)
    ratios, sizes = np.zeros(len(shares)), np.zeros(len(shares))
    for stage in stages:
        smallest = stage.thinned(0.1)
        ratios += np.clip(shares, stage.log_ratio[0], stage.log_ratio[-1])
        sizes += np.interp(shares, smallest.log_ratio, smallest.size)
    return np.interp(log_ratio, ratios, sizes) + 1e6 * abs(log_ratio - np.clip(log_ratio, ratios[0], ratios[-1]))


def _filled(spec: GearTrain, teeth: list[list[int]]) -> GearTrain:
    """Stages that are alike get their ratios in rising order, which keeps each wheel clear of the next shaft."""
    stages = spec.stage or []
    for index, stage in enumerate(stages):
        alike = [other for other in range(len(stages)) if stages[other] == stage]
        counts = sorted((teeth[other] for other in alike), key=lambda pair: pair[1] / pair[0])[alike.index(index)]
        for name, count in zip(("pinion", "wheel"), counts, strict=True):
            spec = with_value(spec, f"stage[{index + 1}].{name}.teeth", count)
    return spec
