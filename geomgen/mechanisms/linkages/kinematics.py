"""The place of every link of a chain, with exact transfer functions, for any input angles in radians."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from itertools import islice
from math import radians, sin, tau
from typing import NamedTuple

import numpy as np

from geomgen.geometry.numbers import Array
from geomgen.mechanisms.linkages.chain import CRANK, FRAME, Chain, Group
from geomgen.mechanisms.linkages.jets import Jet, constant, unit_vector

MIN_CROSSING_ANGLE = radians(10)
"""The least angle between the guides of a PRP group. Its joint runs off to infinity as they become parallel."""
_SINGULAR_ZONE = 2e-3
"""Within this angle of a change point the formulas tend to 0/0, and a Taylor step from outside is more exact."""


class Placement(NamedTuple):
    """The origin and the X axis of a link, or a point and the direction of a line."""

    origin: Jet
    heading: Jet
    """A unit vector."""

    def point(self, at: complex) -> Jet:
        """Return where a point lies that is given in these coordinates."""
        if not at:
            return self.origin
        return self.origin + self.heading * at


class Closure(NamedTuple):
    """How well a group can be assembled."""

    margin: Jet
    """It is positive where the group can be assembled."""
    cosine: Jet
    """The cosine of the transmission angle."""
    span: Jet
    """The distance that the group's lengths must bridge, in mm. Its derivatives are not set."""


@dataclass(frozen=True, eq=False)
class Branch:
    """The sign of a group's square root. It changes only at change points, where that keeps the motion smooth."""

    sign: int
    change_points: Array = field(default_factory=lambda: np.zeros(0))
    """Sorted input angles, above 0 and up to the period."""
    period: float = tau

    def signs(self, angles: Array) -> Array:
        """Return 1 or -1 for each input angle."""
        if not self.change_points.size:
            return np.array(self.sign)
        periods, remainder = np.divmod(angles, self.period)
        passed = periods * self.change_points.size + self.change_points.searchsorted(remainder)
        return np.where(passed % 2, -1.0, 1.0) * self.sign

    def avoid_change_points(self, angles: Array, side: int) -> Array:
        """Move the angles that are next to a change point away: to their own side for 1, and across it for -1."""
        for change_point in self.change_points:
            past = (angles - change_point + self.period / 2) % self.period - self.period / 2
            moved = angles - past + side * np.copysign(_SINGULAR_ZONE, past)
            angles = np.where(abs(past) < 0.99 * _SINGULAR_ZONE, moved, angles)
        return angles


@np.errstate(all="ignore")
def across_change_points(solve: Callable[[Array], list[Jet]], branches: Sequence[Branch], angles: Array) -> list[Jet]:
    """Return some quantities at the input angles. Next to a change point, they are found from both of its sides."""
    near = far = angles
    for branch in branches:
        near = branch.avoid_change_points(near, 1)
        far = branch.avoid_change_points(far, -1)
    if np.array_equal(near, far):
        return solve(angles)
    pairs = zip(solve(near), solve(far), strict=True)
    return [at_near.taylor_step(at_far, far - near, angles - near) for at_near, at_far in pairs]


@dataclass(frozen=True, eq=False)
class ChainState:
    """A chain at some input angles."""

    chain: Chain
    placements: dict[str, Placement]
    """The placement of each link, by the link's name."""
    closures: list[Closure]
    """One for each group."""

    def point(self, name: str) -> Jet:
        """Return the place of a named point, in mm."""
        point = self.chain.points[name]
        return self.placements[point.link].point(point.at)

    def guide(self, name: str) -> Placement:
        """Return the center line of a named guide."""
        guide = self.chain.guides[name]
        link = self.placements[guide.link]
        return Placement(link.point(guide.through), link.heading * guide.direction)

    def slider_position(self, link: str) -> Jet:
        """Return how far along its guide a sliding link is, in mm."""
        guide = self.guide(self.chain.sliders[link])
        return ((self.placements[link].origin - guide.origin) * guide.heading.conj()).real


def solve_chain(chain: Chain, branches: Sequence[Branch], angles: Array) -> ChainState:
    """Solve as many groups as there are branches. A group that cannot be assembled gives NaN."""

    def solve(at: Array) -> list[Jet]:
        state = ChainState(chain, {FRAME: Placement(constant(0j, at), constant(1 + 0j, at))}, [])
        state.placements[CRANK] = Placement(state.point(chain.pivot), unit_vector(at + chain.input_offset))
        for group, branch in zip(chain.groups, branches, strict=False):
            first, second, closure = _GROUP_SOLVERS[group.type](state, group, branch.signs(at))
            state.placements[group.links[0]] = first
            state.placements[group.links[1]] = second
            state.closures.append(closure)
        flat: list[Jet] = []
        for members in (*state.placements.values(), *state.closures):
            flat += members
        return flat

    jets = iter(across_change_points(solve, branches, angles))
    placements = {link: Placement(*islice(jets, 2)) for link in chain.links[: 2 + 2 * len(branches)]}
    closures = [Closure(*islice(jets, 3)) for _ in branches]
    return ChainState(chain, placements, closures)


SolvedGroup = tuple[Placement, Placement, Closure]


def _solve_rrr(state: ChainState, group: Group, sign: Array) -> SolvedGroup:
    start = state.point(group.on[0])
    end = state.point(group.on[1])
    first, second = group.lengths
    chord = end - start
    square = chord.abs_squared()
    product = 2 * first * second
    margin = (square - (first - second) ** 2) * ((first + second) ** 2 - square) / product**2
    to_joint = chord * ((square + (first**2 - second**2) + margin.sqrt() * sign * (1j * product)) / (square * 2))
    closure = Closure(margin, (first**2 + second**2 - square) / product, Jet(abs(chord.value)))
    return Placement(start, to_joint / first), Placement(end, (to_joint - chord) / second), closure


def _solve_rrp(state: ChainState, group: Group, sign: Array) -> SolvedGroup:
    start = state.point(group.on[0])
    guide = state.guide(group.on[1])
    length = group.lengths[0]
    sine = ((guide.origin - start) * guide.heading.conj()).imag / length  # of the angle from the guide to the rod
    margin = 1 - sine * sine
    rod = Placement(start, guide.heading * (margin.sqrt() * sign + sine * 1j))
    slider = Placement(rod.point(length), guide.heading)
    return rod, slider, Closure(margin, sine, Jet(abs(sine.value) * length))


def _solve_rpr(state: ChainState, group: Group, sign: Array) -> SolvedGroup:
    pivot = state.point(group.on[0])
    pin = state.point(group.on[1])
    offset = group.lengths[0]
    chord = pin - pivot
    scale = state.chain.lengths[CRANK]
    square = chord.abs_squared()
    margin = (square - offset**2) / scale**2
    heading = chord / (margin.sqrt() * sign * scale + 1j * offset)
    cosine = Jet(offset) / square.sqrt() if offset else constant(0.0, chord.value)
    return Placement(pivot, heading), Placement(pin, heading), Closure(margin, cosine, Jet(abs(chord.value)))


def _solve_prp(state: ChainState, group: Group, _: Array) -> SolvedGroup:
    first = state.guide(group.on[0])
    second = state.guide(group.on[1])
    joint = _intersection(first, second)
    between = second.heading * first.heading.conj()
    margin = between.imag * between.imag - sin(MIN_CROSSING_ANGLE) ** 2
    return Placement(joint, first.heading), Placement(joint, second.heading), Closure(margin, between.real, margin * 0)


def _solve_rpp(state: ChainState, group: Group, _: Array) -> SolvedGroup:
    pin = state.point(group.on[0])
    guide = state.guide(group.on[1])
    slot_direction = state.chain.guides[group.joint].direction
    block = Placement(pin, guide.heading * slot_direction)
    yoke = Placement(_intersection(guide, block), guide.heading)
    closure = Closure(constant(1.0, pin.value), constant(slot_direction.real, pin.value), constant(0.0, pin.value))
    return block, yoke, closure


def _intersection(first: Placement, second: Placement) -> Jet:
    into_second = second.heading.conj()
    distance = ((second.origin - first.origin) * into_second).imag / (first.heading * into_second).imag
    return first.origin + first.heading * distance


_GROUP_SOLVERS: dict[str, Callable[[ChainState, Group, Array], SolvedGroup]] = {
    "RRR": _solve_rrr,
    "RRP": _solve_rrp,
    "RPR": _solve_rpr,
    "PRP": _solve_prp,
    "RPP": _solve_rpp,
}
