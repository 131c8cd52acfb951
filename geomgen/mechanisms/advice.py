"""The values that messages suggest: rounded to the safe side, or found by trial."""

import re
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from functools import reduce
from itertools import chain
from math import ceil, floor, log10
from random import Random
from typing import Any, Literal, TypeVar

from geomgen.errors import SpecError, Unsound, spell
from geomgen.mechanisms.spec import Table

Keys = TypeVar("Keys", bound=Table)
Outcome = TypeVar("Outcome")
Remedies = Callable[[str], Mapping[str, Iterable[Any]]]
"""From the table of the part at fault, if any: the values to try for each key, the safest last. None leaves it out."""

_MILDER = 4
"""How many milder values are tried for each of several changes."""
_MIXES = 30


def at_most(limit: float) -> str:
    """A value of three digits that stays under a limit."""
    return _rounded(limit, -1)


def at_least(limit: float) -> str:
    return _rounded(limit, 1)


def amid(low: float, high: float) -> str:
    """A round value near the middle of a range, however narrow."""
    return spell(round((low + high) / 2, ceil(-log10(max(high - low, 1e-9) / 4))))


def _rounded(limit: float, way: int) -> str:
    """The nearest such value is judged as it will be read, so that the last bit cannot put it on the wrong side."""
    unit = 10.0 ** min(floor(log10(max(abs(limit), 1e-3))) - 2, 0)
    steps = round(limit / unit)
    return spell((steps + way * (way * float(spell(steps * unit)) < way * limit)) * unit)


def about(part: str, warning: str) -> str:
    """A warning about one part of several. Its cure, `key >= value` or the like, names the part's table."""
    return f"{part} " + re.sub(r"\b(\w+ [<>]=)", rf"{part}.\1", warning)


def outward(start: float, step: float, low: float, high: float) -> list[float]:
    """The multiples of a step within limits, nearest to the start first."""
    steps = range(ceil(low / step - 1e-9), floor(high / step + 1e-9) + 1)
    return sorted((round(index * step, 6) for index in steps), key=lambda value: abs(value - start))


def first_that_works(spec: Keys, attempt: Callable[[Keys], object], key: str, values: Iterable[Any]) -> Any:
    """The first value of a key with which an attempt raises nothing and does not return False; else None."""
    for value in values:
        with suppress(SpecError):
            if attempt(changed(spec, key, value)) is not False:
                return value
    return None


def passing(attempt: Callable[[Keys], object], failure: type[SpecError], *keys: str) -> Callable[[Keys], bool]:
    """A trial of some keys that only one kind of refusal fails, or one of those keys. Any other has its own advice."""

    def trial(spec: Keys) -> bool:
        try:
            return attempt(spec) is not False
        except SpecError as error:
            return not isinstance(error, failure) and error.key.split(".")[-1] not in (k.split(".")[-1] for k in keys)

    return trial


class Beyond(Unsound):
    """A key past its limit. The limit that is told is the first of some values that works."""

    def __init__(self, problem: str, key: str, bound: Literal["at most", "at least"], values: Iterable[float]) -> None:
        super().__init__(problem)
        self.limited, self.bound = key, bound
        self.values = [float((at_most if bound == "at most" else at_least)(value)) for value in values]

    def with_limit(self, spec: Keys, attempt: Callable[[Keys], object]) -> SpecError | None:
        """Where the spec has another fault as well, the limit is the first value with which this one is gone."""
        key, lifted = as_written(spec, self.limited), list[float]()
        for value in self.values:
            try:
                attempt(changed(spec, key, value))
            except SpecError as fault:
                lifted += [] if _gist(fault) == _gist(self) else [value]
            else:
                lifted = [value]
                break
        return SpecError(f"{self}. Use {self.bound} {spell(lifted[0])}.", key, value_of(spec, key)) if lifted else None


def _gist(fault: SpecError) -> str:
    """A complaint, up to its first figure."""
    return re.split(r"-?\d", fault.problem)[0]


def or_refuse(spec: Keys, attempt: Callable[[Keys], Outcome], remedies: Remedies) -> Outcome:
    """The attempt's outcome, or else the refusal of what is unsound in it."""
    try:
        return attempt(spec)
    except Unsound as fault:
        raise refusal(spec, attempt, fault, remedies) from None


def refusal(spec: Keys, attempt: Callable[[Keys], object], fault: Unsound, remedies: Remedies) -> SpecError:
    """In the name of the first key that has a working value, by itself or else together with others."""
    if isinstance(fault, Beyond) and (limited := fault.with_limit(spec, attempt)):
        return limited
    trials = {key: [*values] for key, values in remedies(fault.table).items()}
    for key, values in trials.items():
        if (value := first_that_works(spec, attempt, key, values)) is not None:
            return SpecError(f"{fault}. Use {spell(value)}.", key, value_of(spec, key))
    trials |= {key: [*values] for key, values in remedies("").items()}
    if not (changes := _together(spec, attempt, trials, SpecError) or _together(spec, attempt, trials, Unsound)):
        key = next(iter(trials))
        problem = f"{fault}. No one change cures it: bring {', '.join(trials)} nearer to what is usual."
        return SpecError(problem, key, value_of(spec, key))
    key = min(changes, key=lambda name: changes[name] is None)
    value = changes.pop(key)
    cure = "Leave it out" if value is None else f"Use {spell(value)}"
    if others := [f"{name} = {spell(other)}" for name, other in changes.items() if other is not None]:
        cure += f" together with {' and '.join(others)}"
    if left_out := [name for name, other in changes.items() if other is None]:
        cure += f", and leave out {' and '.join(left_out)}"
    return SpecError(f"{fault}. {cure}.", key, value_of(spec, key))


def _together(
    spec: Keys, attempt: Callable[[Keys], object], trials: Mapping[str, list[Any]], failure: type[SpecError]
) -> dict[str, Any]:
    """The safest changes are added until they work. Then each is dropped, or made as mild as it can be."""

    def work(changes: Mapping[str, Any]) -> bool:
        return passing(attempt, failure, *changes)(
            reduce(lambda spec, pair: changed(spec, *pair), changes.items(), spec)
        )

    safest = [(key, values[-1]) for key, values in trials.items() if values]
    # What is safest for one fault may bring on another, so some mixes of the other values follow.
    pick = Random(0).choice
    mixes = ({key: pick(trials[key]) for key, _ in safest if pick((True, True, False))} for _ in range(_MIXES))
    sets = chain((dict(safest[: count + 1]) for count in range(len(safest))), filter(None, mixes))
    changes = next(filter(work, sets), {})
    for key in [*changes]:
        if (fewer := {other: value for other, value in changes.items() if other != key}) and work(fewer):
            changes = fewer
    for key in changes:
        milder = trials[key][: -1 : len(trials[key]) // _MILDER + 1]
        changes[key] = next((value for value in milder if work(changes | {key: value})), changes[key])
    return changes


def as_written(spec: Table, key: str) -> str:
    """Where a key is given: a part may have it from a table round its own."""
    *tables, own = key.split(".")
    for depth in range(len(tables), -1, -1):
        with suppress(AttributeError, IndexError, TypeError):
            if value_of(spec, ".".join(tables[:depth])).given(own):
                return ".".join([*tables[:depth], own])
    return key


def in_own_words(spec: Keys, attempt: Callable[[Keys], Outcome]) -> Outcome:
    """The attempt's outcome. An error about an inherited value names the key that gives it."""
    try:
        return attempt(spec)
    except SpecError as error:
        if (key := as_written(spec, error.key)) == error.key or value_of(spec, key) != error.value:
            raise
        raise SpecError(_for_all_parts(spec, attempt, key, error), key, error.value) from None


def _for_all_parts(spec: Keys, attempt: Callable[[Keys], object], key: str, error: SpecError) -> str:
    """The complaint of the part that sets the lowest limit, of all that share a key."""
    limit = re.search(r"Use at most ([\d.]+)\.$", error.problem)
    if limit and isinstance(error.value, float) and float(limit[1]) < error.value:
        try:
            attempt(changed(spec, key, float(limit[1])))
        except SpecError as other:
            if _gist(other) == _gist(error):
                return _for_all_parts(spec, attempt, key, other)
    return error.problem


def changed(spec: Keys, key: str, value: Any) -> Keys:
    """A copy of a spec with another value for a key, which may be dotted and numbered: `stage[2].wheel.teeth`."""

    def copy(table: Any, steps: list[str]) -> Any:
        if not steps:
            return value
        inner = copy(_entry(table, steps[0]), steps[1:])
        if steps[0].isdigit():
            return [inner if number == int(steps[0]) else item for number, item in enumerate(table, 1)]
        return table.model_copy(update={steps[0]: inner})

    return copy(spec, re.findall(r"\w+", key))


def value_of(spec: Table, key: str) -> Any:
    return reduce(_entry, re.findall(r"\w+", key), spec)


def _entry(table: Any, step: str) -> Any:
    return table[int(step) - 1] if step.isdigit() else getattr(table, step)
