"""The order of the stack: a layer for each plate, so that no two parts meet at any point of the cycle."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from itertools import combinations, product

import numpy as np

from geomgen.mechanisms.linkages.chain import CRANK, FRAME
from geomgen.mechanisms.linkages.hardware import NoRoom
from geomgen.mechanisms.linkages.hulls import Hull, circle, separation
from geomgen.mechanisms.linkages.ordering import Ordering, Rise, Rule, above, level_with
from geomgen.mechanisms.linkages.plates import COVER, PinJoint, PlateSet
from geomgen.mechanisms.linkages.running import MovingChain


@dataclass(frozen=True)
class _Body:
    """A plate or a pin, as it is seen from above."""

    name: str
    link: str
    hull: Hull
    layer_owners: list[str]
    """It fills the layers of these plates, and all layers between them."""
    joints: tuple[str, ...] = ()

    @property
    def outline_key(self) -> tuple[str, bytes, bytes]:
        return self.link, self.hull.centers.tobytes(), self.hull.radii.tobytes()


@dataclass(frozen=True, eq=False)
class CrossingTest:
    """Tells whether two outlines cross, seen from above, as the links move. It remembers its answers."""

    moving: MovingChain
    _answers: dict[object, bool] = field(default_factory=dict)

    def cross(self, first: _Body, second: _Body, min_distance: float) -> bool:
        """Return whether two bodies may come nearer to each other than a distance in mm."""
        key = (first.outline_key, second.outline_key, min_distance)
        if key not in self._answers:
            self._answers[key] = self._cross(first, second, min_distance)
        return self._answers[key]

    def _cross(self, first: _Body, second: _Body, min_distance: float) -> bool:
        first_link = self.moving.state.placements[first.link]
        second_link = self.moving.state.placements[second.link]
        origins = (second_link.origin.value - first_link.origin.value) / first_link.heading.value
        headings = second_link.heading.value / first_link.heading.value
        centers = origins[:, None] + headings[:, None] * second.hull.reduced.centers
        steps = abs(np.diff(centers, axis=0)).max(1)
        traveled = np.r_[0, steps.cumsum()]
        for stride in (16, 1):
            samples = np.r_[: len(steps) : stride, len(steps)]
            distances = separation(first.hull, second.hull, origins[samples], headings[samples])
            if distances.min() < min_distance:
                return True
            # Between two samples, the bodies can come nearer by at most half of the distance that they travel.
            lower_bounds = (distances[:-1] + distances[1:] - np.diff(traveled[samples])) / 2
            if lower_bounds.min() >= min_distance:
                return False
        return True


def find_layers(plates: PlateSet, crossing: CrossingTest, given: Mapping[str, int]) -> dict[str, int]:
    """Return a layer for each plate that is not a block, keeping the given ones. The frame is layer 0.

    The stack has few plates in the frame, few layers and short pins, in that order of importance.
    """
    names = [plate.name for plate in plates.plates.values() if not plate.host]
    frame_pieces = [name for name in names if plates.plates[name].link == FRAME]
    links = [name for name in names if name not in frame_pieces]
    rules = [*_crossing_rules(plates, crossing), *_frame_rules(plates, frame_pieces, links)]
    ordering = Ordering([FRAME, COVER, *names], rules)
    conditions = above([FRAME], links) + above(links, [COVER])
    conditions += above([FRAME], frame_pieces, 0) + above(frame_pieces, [COVER], 0)
    for name, layer in given.items():
        conditions += level_with(FRAME, name, layer)
    if not ordering.require(conditions):
        rule = ordering.hardest_rule
        problem = f"leaves no order of layers in which the parts clear each other: {rule.description}"
        raise NoRoom(problem, code="no_layer_order", joints=rule.joints)
    for first, second in (*combinations([FRAME, *frame_pieces], 2), *product([COVER], frame_pieces)):
        ordering.require(level_with(first, second))
    _bring_together(ordering, [FRAME, COVER])
    for pin in plates.pins.values():
        _bring_together(ordering, pin.layer_owners)
    return {name: ordering.levels[name] for name in names}


def _bring_together(ordering: Ordering, names: list[str]) -> None:
    """Make some plates span as few layers as the earlier conditions allow."""
    levels = [ordering.levels[name] for name in names]
    span = max(levels) - min(levels)
    while ordering.require(above(names, names, -span)):
        span -= 1


def _crossing_rules(plates: PlateSet, crossing: CrossingTest) -> Iterator[Rule]:
    """Two bodies that cross, seen from above, must not have a layer in common."""
    for first, second in _pairs_that_may_cross(plates):
        if crossing.cross(first, second, plates.sizes.min_distance):
            alternatives = _apart(first.layer_owners, second.layer_owners)
            yield Rule(f"{first.name} meets {second.name}", alternatives, first.joints + second.joints)


def _pairs_that_may_cross(plates: PlateSet) -> Iterator[tuple[_Body, _Body]]:
    links: list[_Body] = []
    blocks: list[_Body] = []
    for plate in plates.plates.values():
        if plate.link != FRAME:
            bodies = blocks if plate.block else links
            bodies.append(_Body(plate.name, plate.link, plates.outline(plate), [plate.layer_owner]))
    pins: dict[PinJoint, _Body] = {}
    for pin in plates.pins.values():
        plate = pin.plates[0]
        hull = circle(plate.bores[pin.name], plates.sizes.collar_radius(pin.diameter))
        pins[pin] = _Body(pin.label, plate.link, hull, pin.layer_owners, (pin.name,))
    yield from combinations(links, 2)
    for first, second in combinations(blocks, 2):
        if first.layer_owners == second.layer_owners:
            yield first, second
    for link, pin_body in product(links, pins.values()):
        if link.name not in pin_body.layer_owners:
            yield link, pin_body
    for first_pin, second_pin in combinations(pins, 2):
        if set(first_pin.plates).isdisjoint(second_pin.plates):
            yield pins[first_pin], pins[second_pin]


def _frame_rules(plates: PlateSet, pieces: list[str], links: list[str]) -> Iterator[Rule]:
    """A plate of the frame has its layer to itself, and only its own pins go through it."""
    joint_of, area_of = {}, {}
    for piece in pieces:
        joint_of[piece], area_of[piece] = plates.footprints(plates.plates[piece]).popitem()  # It has only one.
    for piece, link in product(pieces, links):
        yield Rule(f"{link} meets the {piece}", _apart([piece], [link]), [joint_of[piece]])
    for first, second in combinations(pieces, 2):
        if plates.too_close(area_of[first], area_of[second]):
            yield Rule(
                f"the {first} meets the {second}", _apart([first], [second]), [joint_of[first], joint_of[second]]
            )
    for pin in plates.pins.values():
        owners = pin.layer_owners
        own_pieces = [name for name in owners if name in pieces]
        for piece in pieces:
            if piece not in own_pieces:
                alternatives = [level_with(piece, name) for name in own_pieces] + _apart([piece], owners)
                yield Rule(f"{pin.label} meets the {piece}", alternatives, [pin.name, joint_of[piece]])
        if pin.mount and pin.mount.link == CRANK:
            outermost = [level_with(FRAME, own_pieces[0]), level_with(COVER, own_pieces[0])]
            yield Rule("the crank's shaft cannot stand out", outermost)
        if len(owners) > 2 and pin.fixed_in:
            yield _one_head_rule(pin)


def _one_head_rule(pin: PinJoint) -> Rule:
    """A pin has only one head, so a plate in which it is fixed must lie at one of its ends."""
    alternatives = []
    for plate in pin.fixed_in:
        others = [name for name in pin.layer_owners if name != plate.layer_owner]
        alternatives += _apart([plate.layer_owner], others)
    return Rule(f"{pin.label} would need two heads", alternatives, [pin.name])


def _apart(first: list[str], second: list[str]) -> list[list[Rise]]:
    return [above(first, second), above(second, first)]
