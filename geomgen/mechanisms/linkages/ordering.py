"""Finds whole-numbered levels for named items, under rules such as "A is above B, or else B is above A"."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

import numpy as np

from geomgen.geometry.numbers import Array

_MAX_TRIALS = 1500
"""How many choices are made in one search."""


class Rise(NamedTuple):
    """The condition that one item lies at least some levels above another."""

    lower: str
    upper: str
    levels: int


@dataclass(frozen=True)
class Rule:
    """A rule is kept if all conditions of one of its alternatives hold."""

    description: str
    alternatives: Sequence[Sequence[Rise]]
    joints: Collection[str] = ()
    """The names of the joints whose places give rise to it."""


def above(lower: Iterable[str], upper: Iterable[str], levels: int = 1) -> list[Rise]:
    """Return the conditions that put every upper item at least some levels above every lower item."""
    return [Rise(low, high, levels) for low, high in product(lower, upper)]


def level_with(first: str, second: str, levels: int = 0) -> list[Rise]:
    """Return the conditions that put the second item exactly some levels above the first."""
    return [Rise(first, second, levels), Rise(second, first, -levels)]


class Ordering:
    """A backtracking search through the alternatives of the rules.

    Its state is a matrix of the least rise from each item to each other. It always takes up the rule with the fewest
    alternatives left, and prefers rules that have failed often.
    """

    def __init__(self, names: Sequence[str], rules: Sequence[Rule]) -> None:
        self._index = {name: index for index, name in enumerate(names)}
        self._rules = rules
        # All conditions lie in flat arrays, so that they can be tested at once.
        conditions: list[tuple[int, int, int]] = []
        alternative_starts: list[int] = []
        rule_starts = []
        for rule in rules:
            rule_starts.append(len(alternative_starts))
            for alternative in rule.alternatives:
                alternative_starts.append(len(conditions))
                for lower, upper, levels in alternative:
                    conditions.append((self._index[lower], self._index[upper], levels))
        self._lowers, self._uppers, self._levels = np.array(conditions).T
        self._alternative_starts = np.array(alternative_starts)
        self._rule_starts = np.array(rule_starts)
        self._failures = np.ones(len(rules))
        self._trials = 0
        self._required = np.where(np.eye(len(names)), 0.0, -np.inf)
        self.levels: dict[str, int] = {}
        """The lowest levels that keep the rules and all that is required so far. They count from the first item."""

    @property
    def hardest_rule(self) -> Rule:
        """The rule that has failed most often."""
        return self._rules[int(self._failures.argmax())]

    def require(self, conditions: Sequence[Rise]) -> bool:
        """Add conditions that must hold from now on. If no levels are found that keep them, add none: return False."""
        required = self._with(self._required, conditions)
        if required is None:
            return False
        if not self.levels or any(self.levels[high] - self.levels[low] < rise for low, high, rise in conditions):
            self._trials = 0
            found = self._search(required)
            if found is None:
                return False
            self.levels = dict(zip(self._index, map(int, found[0]), strict=True))
        self._required = required
        return True

    def _with(self, rises: Array, conditions: Sequence[Rise]) -> Array | None:
        """Return the matrix with some conditions added, or None if they contradict it."""
        for lower, upper, levels in conditions:
            low, high = self._index[lower], self._index[upper]
            if rises[high, low] + levels > 0:
                return None
            if rises[low, high] < levels:
                rises = np.maximum(rises, rises[:, low, None] + (levels + rises[high]))
        return rises

    def _search(self, rises: Array) -> Array | None:
        self._trials += 1
        holds = np.logical_and.reduceat(rises[self._lowers, self._uppers] >= self._levels, self._alternative_starts)
        rule_is_kept = np.logical_or.reduceat(holds, self._rule_starts)
        if rule_is_kept.all():
            return rises
        is_possible = rises[self._uppers, self._lowers] + self._levels <= 0
        can_hold = np.logical_and.reduceat(is_possible, self._alternative_starts)
        choices = np.add.reduceat(can_hold, self._rule_starts, dtype=int)
        priority = np.where(choices > 1, choices / self._failures, choices - 2)
        rule = int(np.where(rule_is_kept, np.inf, priority).argmin())
        for alternative in self._rules[rule].alternatives:
            if self._trials >= _MAX_TRIALS:
                break
            narrowed = self._with(rises, alternative)
            if narrowed is None:
                continue
            found = self._search(narrowed)
            if found is not None:
                return found
        if not choices[rule]:
            self._failures[rule] += 1
        return None
