"""Mobility and redundant constraints, by counting and by rank, and the changes of joints that remove the redundancy."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

import numpy as np

from geomgen.geometry.numbers import Array
from geomgen.mechanisms.linkages.results import ConstraintResults, CountingResults, JointChangeResults
from geomgen.mechanisms.linkages.twists import JointGraph, KinematicPair, count_freedoms, rank

_LOOSER_TYPES = {
    "R": ("S", "C"),
    "P": ("C",),
    "C": ("groove",),
    "U": ("S",),
    "S": ("groove",),
    "cam": ("line", "point"),
}
"""The types into which each type of joint may be changed."""
_MAX_TRIALS = 1500
"""How many changes are tried in the search for one mix of joints."""
_MAX_MIXES = 3
"""How many mixes of joints are listed for each number of common constraints."""

Change = dict[int, str]
"""New types, by the index of the joint."""


def linkage_constraints(joints: Sequence[KinematicPair], links: Sequence[str]) -> ConstraintResults:
    """Return the mobility and the redundant constraints of a linkage with one input. The frame is the first link."""
    return constraint_results(JointGraph(joints, links), inputs=1, max_placements=2)


def constraint_results(graph: JointGraph, inputs: int, max_placements: int) -> ConstraintResults:
    """Return the mobility and the redundant constraints, with up to `max_placements` for each mix of joints."""
    common = common_constraints(graph)
    loops = len(graph.loops)
    freedoms = sum(joint.freedoms for joint in graph.joints)
    counted_mobility = freedoms - (6 - common) * loops
    counting = CountingResults(
        common_constraints=common,
        mobility=counted_mobility,
        redundant_constraints=max(counted_mobility, inputs) - (freedoms - 6 * loops),
        idle_freedoms=sum(graph.idle_freedoms.values()),
    )
    return ConstraintResults(
        mobility=graph.mobility,
        redundant_constraints=graph.redundant_constraints,
        counting=counting,
        joint_changes=_joint_changes(graph, common, max_placements),
    )


def common_constraints(graph: JointGraph) -> int:
    """Return 3 if all joints keep to one plane or one sphere, so that the plane formula applies. Else return 0."""
    twists = np.hstack([graph.twists(joint) for joint in graph.joints])
    return 3 if rank(twists) <= 3 else 0


def special_loops(graph: JointGraph) -> list[list[str]]:
    """Return the names of the joints in each loop that has fewer independent equations than counting assumes."""
    expected = 6 - common_constraints(graph)
    loops = []
    for index, loop in enumerate(graph.loops):
        added = rank(graph.matrix[: 6 * (index + 1)]) - rank(graph.matrix[: 6 * index])
        if added < expected:
            loops.append([graph.joints[joint].name for joint in np.flatnonzero(loop).tolist()])
    return loops


def _joint_changes(graph: JointGraph, common: int, max_placements: int) -> list[JointChangeResults]:
    """List full removals of the redundancy, and then the partial ones of Dvornikov and Gudimova.

    A partial removal leaves each loop with 1 or 2 of its common constraints.
    """
    search = _ChangeSearch(graph)
    results: list[JointChangeResults] = []
    for remaining in range(max(common, 1)):
        results += islice(_mixes(search, common, remaining, max_placements), _MAX_MIXES)
    return results


def _mixes(search: "_ChangeSearch", common: int, remaining: int, max_placements: int) -> Iterator[JointChangeResults]:
    """Yield the mixes that leave some constraints in each loop. Those that change the fewest joints come first."""
    graph = search.graph
    to_remove = graph.redundant_constraints - remaining * len(graph.loops)
    if to_remove <= 0:
        return
    gain_per_loop = common - remaining if remaining else 0
    for doubles in range(to_remove // 2, -1, -1):
        candidates = islice(search.changes(to_remove - 2 * doubles, doubles, gain_per_loop), 5 * max_placements)
        cheapest = sorted(candidates, key=search.cost)[:max_placements]
        changes = [change for change in cheapest if _is_confirmed(graph, change, to_remove)]
        if not changes:
            continue
        classes = [6 - joint.freedoms for joint in _changed_graph(graph, changes[0]).joints]
        yield JointChangeResults(
            redundant_constraints=remaining * len(graph.loops),
            common_constraints=remaining,
            joints_by_class=[classes.count(number) for number in range(5, min(*classes, 3) - 1, -1)],
            placements=[_describe(graph, change) for change in changes],
        )


def _describe(graph: JointGraph, change: Change) -> str:
    return " ".join(f"{graph.joints[index].name}={new_type}" for index, new_type in sorted(change.items()))


def _is_confirmed(graph: JointGraph, change: Change, removed: int) -> bool:
    """Return whether the rank test shows that a change keeps the mobility and removes so many constraints."""
    after = _changed_graph(graph, change)
    return after.mobility == graph.mobility and after.redundant_constraints == graph.redundant_constraints - removed


def _changed_graph(graph: JointGraph, change: Change) -> JointGraph:
    joints = list(graph.joints)
    for index, new_type in change.items():
        joints[index] = replace(joints[index], type=new_type)
    changed = JointGraph(joints, graph.links)
    vars(changed)["loops"] = graph.loops  # The loops are the same, and are slow to find.
    return changed


def _joint_cost(graph: JointGraph, joint: KinematicPair) -> int:
    """Return the cost of changing a joint. The ends of plain rods are cheapest, and bearings in the frame dearest."""
    frame = graph.links[0]
    if frame in joint.links:
        return 3
    for link in joint.links:
        neighbors = graph.neighbors(link)
        if len(neighbors) == 2 and frame not in neighbors:
            return 0
    return 1


class _Option(NamedTuple):
    """A looser type for one joint."""

    type: str
    gain: int
    """The number of freedoms that it adds: 1 or 2."""
    removed: Array
    """A basis of the redundant constraints that it removes."""


class _ChangeSearch:
    """Finds changes in which every new freedom removes a redundant constraint. Any other would add to the mobility."""

    def __init__(self, graph: JointGraph) -> None:
        self.graph = graph
        redundant = np.zeros((0, 0))
        if graph.matrix.size:
            redundant = np.linalg.svd(graph.matrix)[0][:, rank(graph.matrix) :]
        self._dimension = redundant.shape[1]
        self._costs = [_joint_cost(graph, joint) for joint in graph.joints]
        self._order = sorted(range(len(graph.joints)), key=lambda index: self._costs[index])
        self._trials = 0
        self._options: list[list[_Option]] = []
        for index, joint in enumerate(graph.joints):
            options = []
            for new_type in _LOOSER_TYPES.get(joint.type, ()):
                removed = redundant.T @ graph.columns(index, replace(joint, type=new_type))
                gain = count_freedoms(new_type) - joint.freedoms
                if gain <= 2 and rank(removed) == gain:
                    options.append(_Option(new_type, gain, np.linalg.svd(removed)[0][:, :gain]))
            self._options.append(options)

    def cost(self, change: Change) -> int:
        """Return the sum of the costs of the joints that are changed."""
        return sum(self._costs[index] for index in change)

    def changes(self, singles: int, doubles: int, gain_per_loop: int) -> Iterator[Change]:
        """Yield changes in which `singles` joints gain one freedom, `doubles` gain two, and every loop gains enough."""
        self._trials = 0
        cycles = np.abs(self.graph.cycles)
        for change in self._extend({}, np.zeros((self._dimension, 0)), 0, {1: singles, 2: doubles}):
            gains = np.zeros(len(self.graph.joints))
            for index, new_type in change.items():
                gains[index] = count_freedoms(new_type) - self.graph.joints[index].freedoms
            if (cycles @ gains >= gain_per_loop).all():
                yield change

    def _extend(self, change: Change, removed: Array, start: int, needed: dict[int, int]) -> Iterator[Change]:
        """`needed` holds, for each gain, the number of joints that have yet to make it."""
        count = sum(needed.values())
        if not count:
            yield change
            return
        for position in range(start, len(self._order) - count + 1):
            index = self._order[position]
            for option in self._options[index]:
                if not needed[option.gain] or self._trials >= _MAX_TRIALS:
                    continue
                self._trials += 1
                not_yet_removed = option.removed - removed @ (removed.T @ option.removed)
                basis, singular_values, _ = np.linalg.svd(not_yet_removed, full_matrices=False)
                if singular_values[-1] > 1e-4:
                    still_needed = needed | {option.gain: needed[option.gain] - 1}
                    extended = change | {index: option.type}
                    yield from self._extend(extended, np.hstack([removed, basis]), position + 1, still_needed)
