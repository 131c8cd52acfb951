"""How far a chain's crank can turn on one branch, and the length that would let it go further."""

from dataclasses import dataclass, replace
from functools import cached_property
from math import degrees, inf

import numpy as np

from geomgen.errors import SpecError
from geomgen.geometry.numbers import Array
from geomgen.geometry.position import Output
from geomgen.mechanisms.linkages.chain import Chain, Group
from geomgen.mechanisms.linkages.cycle import Cycle, Function, assembled, fine_angles, gaps, output_of
from geomgen.mechanisms.linkages.jets import Jet
from geomgen.mechanisms.linkages.keys import SHORTEST
from geomgen.mechanisms.linkages.solver import FLATTEST_CROSSING, Branch, State, solve_chain
from geomgen.model.legacy import at_least_text, at_most_text
from geomgen.model.spec import MAX_LENGTH


@dataclass(frozen=True, eq=False)
class Run:
    """A chain, or its first groups, in motion."""

    chain: Chain
    cycle: Cycle
    branches: tuple[Branch, ...] = ()
    warnings: tuple[str, ...] = ()

    def at(self, angles: Array) -> State:
        return solve_chain(self.chain, self.branches, angles)

    @cached_property
    def fine(self) -> tuple[Array, Array]:
        """Closely spaced input angles, and how far the links have turned up to each."""
        return fine_angles(self.cycle, lambda at: np.array([p.heading.value for p in self.at(at).places.values()]))

    @cached_property
    def state(self) -> State:
        """At the fine angles."""
        return self.at(self.fine[0])

    @cached_property
    def output(self) -> Output:
        chain = self.chain

        def coordinate(angles: Array) -> Jet:
            with np.errstate(all="ignore"):
                state = self.at(angles)
                return state.places[chain.output].heading.angle() if chain.output_turns else state.slid(chain.output)

        return output_of(self.cycle, coordinate, chain.output_turns, self.fine[0], chain.output_offset)


def run_chain(chain: Chain, wanted: Cycle | None = None) -> Run:
    """Over the wanted angles; else over the whole turn, or the longest stretch on which the chain can be assembled."""
    runs = [Run(chain, Cycle())]
    for group in chain.groups:
        before = max(runs, key=_preference)
        runs = [longer for run in runs for longer in _with_group(run, group, wanted is None)]
        stretches = [run.cycle for run in runs]
        if wanted:
            runs = [run for run in runs if run.cycle.covering(wanted.start, wanted.end)]
        if not runs:
            where = wanted or before.cycle
            key, value, cure = _cure(group, _spans(before, group, where))
            problem = f"keeps {_pair(group)} from being assembled at input angles {gaps(where, stretches)}"
            raise SpecError(f"{problem}. {f'Use {cure}.' if value is not None else cure}", key, value)
    run = max(runs, key=_preference)
    if wanted:
        run = replace(run, cycle=run.cycle.covering(wanted.start, wanted.end) or wanted)
    for group, branch in zip(chain.groups, run.branches, strict=True):
        passed = change_point_warnings(_pair(group), change_points(run.cycle, branch))
        run = replace(run, warnings=(*run.warnings, *passed))
    return run


def _preference(run: Run) -> tuple[float, float]:
    return round(run.cycle.width, 6), -run.cycle.start


def _with_group(run: Run, group: Group, warn: bool) -> list[Run]:
    trial = replace(run, branches=(*run.branches, Branch(group.branch)))
    runs = []
    for cycle, branch in branched(run.cycle, group.branch, lambda angles: trial.at(angles).closures[-1].margin):
        warnings = run.warnings
        if warn and not cycle.endless and cycle != run.cycle:
            key, value, cure = _cure(group, _spans(run, group, run.cycle))
            warnings += (limit_warning(_pair(group), cycle, cure if value is None else f"{key} = {cure} avoids it."),)
        runs.append(Run(run.chain, cycle, (*run.branches, branch), warnings))
    return runs


def branched(cycle: Cycle, sign: int, margin: Function) -> list[tuple[Cycle, Branch]]:
    """The parts of a cycle in which a square root of the margin is real, each with the smooth branch through it."""
    stretches, touches = assembled(cycle, margin)
    period, found = cycle.period, []
    for stretch in stretches:
        inside = touches[stretch.endless | ((touches - stretch.start) % period < stretch.width)]
        if stretch.endless and len(inside) % 2:  # it comes back on the other branch, and needs as long again
            stretch = Cycle(0, 2 * period, True, 2 * period)
        found.append((stretch, Branch(sign, np.sort((inside - 1e-9) % period + 1e-9), period)))
    return found


def change_points(cycle: Cycle, branch: Branch) -> Array:
    """Those that lie in the cycle, in degrees."""
    laps = np.arange(np.floor(cycle.start / branch.period) - 1, cycle.end / branch.period + 1)
    angles = (branch.change_points + branch.period * laps[:, None]).ravel()
    last = cycle.end + (-1e-7 if cycle.endless else 1e-7)
    return np.degrees(angles[(angles > cycle.start - 1e-7) & (angles < last)]).round(6) + 0.0


def change_point_warnings(links: str, angles: Array) -> list[str]:
    return [
        f"{links} pass a change point at input angle {' and '.join(f'{at:.6g}' for at in angles)}, where they can fold "
        "either way. The motion given goes smoothly on; the real one needs momentum or a second linkage to do so."
    ] * bool(angles.size)


def limit_warning(links: str, cycle: Cycle, cure: str) -> str:
    return (
        f"the crank cannot turn fully: {links} only follow it {cycle} degrees, and it runs between those limits. {cure}"
    )


def _pair(group: Group) -> str:
    return " and ".join(group.links)


def _spans(run: Run, group: Group, cycle: Cycle) -> Array:
    state = solve_chain(run.chain, (*run.branches, Branch(group.branch)), cycle.grid(cycle.width / 1440))
    return state.closures[-1].span.value


def _cure(group: Group, spans: Array) -> tuple[str, float | None, str]:
    """The key to change, its value, and one that bridges all of the spans; or, with no value, a sentence."""
    least, most = float(np.nanmin(spans)), float(np.nanmax(spans))
    if group.type == "PRP":
        return group.keys[0], None, f"Turn a guide: they must cross at over {degrees(FLATTEST_CROSSING):g} degrees."
    if group.type == "RPR":
        return group.keys[0], group.lengths[0], at_most_text(0.9 * least)
    if group.type == "RRP" and 1.01 * most < MAX_LENGTH:
        return group.keys[0], group.lengths[0], at_least_text(min(1.1 * most, MAX_LENGTH))
    best = (inf, 0, "")
    for index in (0, 1) if group.type == "RRR" else ():
        now, other = group.lengths[index], group.lengths[1 - index]
        low, high = max(most - other, other - least, SHORTEST), min(other + least, MAX_LENGTH)
        slack = min((high - low) / 4, low / 10)
        cure = at_least_text(low + slack) if now < (low + high) / 2 else at_most_text(high - slack)
        if low < float(cure) < high:
            best = min(best, (abs(float(cure) - now), index, cure))
    if best[2]:
        return group.keys[best[1]], group.lengths[best[1]], best[2]
    if group.type == "RRR" and least > 1e-6 and SHORTEST < 0.6 * most < MAX_LENGTH:
        return group.keys[0], None, f"Make {' and '.join(group.keys)} both {at_least_text(0.6 * most)}."
    return group.keys[0], None, f"Move the outer joints, which come from {least:.4g} to {most:.4g} apart."
