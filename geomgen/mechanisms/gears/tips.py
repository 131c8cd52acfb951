"""Tips that would run into a mate: shortened if their addendum was left out, and else refused."""

from bisect import bisect_left
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from math import floor

from geomgen.errors import InfeasibleGeometry
from geomgen.mechanisms.gears.cutting import Cut
from geomgen.mechanisms.gears.engagement import Engagement
from geomgen.mechanisms.gears.interference import Profile, parallel_depth
from geomgen.mechanisms.gears.specs import Wheel
from geomgen.mechanisms.gears.tooth import Tooth
from geomgen.model.advice import LimitExceeded
from geomgen.model.spec import within

HARMLESS = 1e-4
"""The depth of interference, in modules, that is not worth a word."""
SHORTEST = 100
"""Addendum, in thousandths of a module."""

Depth = Callable[[Tooth], float]
"""How deep a tooth would run into a given mate."""


def interferes(mesh: Engagement) -> bool:
    return any(_depth(mesh, name, cut.tooth) > _harmless(cut) for name, cut in mesh.cuts.items())


def cleared(meshes: Sequence[Engagement]) -> list[Engagement]:
    """Meshes, which may share gears, that run without collision."""
    cuts = {name: cut for mesh in meshes for name, cut in mesh.cuts.items()}
    for mesh in meshes:
        first, second = sorted(mesh.names, key=lambda name: (cuts[name].spec.given("addendum"), name == mesh.names[0]))
        for name, mate in ((first, second), (second, first)):
            now, clash, shared = mesh.with_cuts(cuts), f"run against the {mate}'s fillet", False
            if not now.tips_pass:
                clash = f"collide with the {mate}'s tips on leaving the mesh"
                shared = name == first and not cuts[mate].spec.given("addendum")
            with within(name, Wheel):
                cuts[name] = cleared_tip(cuts[name], partial(_depth, now, name, shared=shared), clash)
    running = [mesh.with_cuts(cuts) for mesh in meshes]
    for before, after in zip(meshes, running, strict=True):
        if after.contact_ratio < min(before.contact_ratio, 1) and not before.tips_pass:
            with within(after.names[1], Wheel):
                raise InfeasibleGeometry("makes the tips of the ring and its mate collide on leaving the mesh")
        if after.contact_ratio <= 0:
            raise InfeasibleGeometry("keeps the working flanks from ever touching")
    refuse_given_addenda(cuts)
    return running


def cleared_tip(cut: Cut, depth: Depth, clash: str) -> Cut:
    """Interference that the check in motion would take for contact stays, with a warning."""
    tooth, harmless = cut.tooth, _harmless(cut)
    if (deepest := depth(tooth)) <= harmless:
        return cut

    def runs_in(thousandths: int) -> bool:
        shorter = replace(tooth, tip=cut.tip_for(thousandths / 1000))
        return shorter.flank_depth > 0 and depth(shorter) > harmless

    addenda = range(SHORTEST, floor(1000 * cut.addendum_for(tooth.tip)) + 1)
    longest = SHORTEST + bisect_left(addenda, True, key=runs_in) - 1
    if deepest <= _tolerated(cut):
        cure = cut.addendum_cure(cut.tip_for(longest / 1000))
        return replace(cut, warnings=(*cut.warnings, f"has tips that {clash}, by {deepest:.2g}. {cure}"))
    if longest < SHORTEST:
        raise InfeasibleGeometry(f"makes the tips {clash}")
    shorter = cut.shorten(cut.tip_for(longest / 1000), f"as it would {clash}")
    return replace(shorter, keys=cut.keys | {"addendum": longest / 1000}).sound()


def refuse_given_addenda(cuts: Mapping[str, Cut]) -> None:
    """Where `cleared_tip` has found a shorter one. Shifts that were found may then differ, so more are offered."""
    for name, cut in cuts.items():
        if "addendum" in cut.keys and cut.spec.given("addendum"):
            shorter = [max(cut.keys["addendum"] - less, 0.1) for less in (0, 0.01, 0.03, 0.1, 0.3)]
            raise LimitExceeded(f"makes the tip too long, {cut.shortened}", f"{name}.addendum", "at most", shorter)


def _tolerated(cut: Cut) -> float:
    """The check's meshes use up the other half of its tolerance."""
    return cut.spec.mesh_tolerance / 2


def _harmless(cut: Cut) -> float:
    return min(HARMLESS * cut.tooth.module, _tolerated(cut))


def _depth(mesh: Engagement, name: str, tooth: Tooth, shared: bool = False) -> float:
    """Of a gear with another tooth. If the shortening is shared, its mate loses as much."""
    rolls, other = dict(zip(mesh.names, mesh.meshing.pitch_rolls, strict=True)), mesh.mate_of(name)
    mate, lost = mesh.cuts[other].tooth, abs(mesh.cuts[name].tooth.tip - tooth.tip) * shared
    mate = replace(mate, tip=mate.tip - mate.flank.sense * min(lost, 0.9 * mate.flank_depth))
    return parallel_depth(Profile.of(tooth, rolls[name]), Profile.of(mate, rolls[other]))
