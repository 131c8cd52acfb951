"""The flat walls of the face view: keyways, slots and lugs."""

from collections.abc import Iterator
from itertools import combinations
from math import pi, sqrt

import numpy as np

from geomgen.export.drawing.lettering import times
from geomgen.export.drawing.sizes import Angle, Sizes, Span
from geomgen.export.drawing.subject import Subject, along, moved
from geomgen.geometry.pose import to_plane, to_space
from geomgen.geometry.shape import Wall
from geomgen.geometry.surfaces import EXACT, Profile, Surface, farthest


def add_flats(subject: Subject, sizes: Sizes) -> None:
    flats = [(s, s.plan) for s in subject.surfaces if s.plan and s.plan.center is None and s not in subject.toothed]
    keyed = {floor.wall for floor, line in flats if _add_keyway(floor, line, subject, sizes)}
    for wall in dict.fromkeys(surface.wall for surface, _ in flats if surface.wall not in keyed):
        _add_slots(wall, [(surface, line) for surface, line in flats if surface.wall is wall], subject, sizes)
    for lug, axis, count in subject.lugs:
        ways = to_space(np.array([axis, 1j * axis]))
        low, high = (complex(*(farthest(lug, along(sign * way)) @ way for way in ways)) for sign in (-1, 1))
        middle, size = axis * (low + high) / 2, high - low
        for arm in (axis * size.real / 2, 1j * axis * size.imag / 2):
            sizes.add(Span.between(middle - arm, middle + arm, times(count) + "<>"))
        _locate(middle, axis, size, subject, sizes)


def locate(point: complex, subject: Subject, sizes: Sizes, heading: complex = 1) -> None:
    """Along a heading and across it: from the axis, or where there is none, from the part's edges."""
    for way in (heading, 1j * heading):
        span = Span.toward(0j, point, way)
        if not subject.has_axis:
            edge = farthest(subject.body, along(to_space(np.array(-span.direction + 0j))))
            span = Span.toward(complex(to_plane(edge)), point, way)
        sizes.add(span)


def _add_keyway(floor: Surface, line: Profile, subject: Subject, sizes: Sizes) -> bool:
    """A keyway's floor is a plane square to a radius, in the wall of a bore or a shaft, or cut into a shaft."""
    for seat in subject.surfaces:
        arc = seat.plan
        if not (arc and arc.center is not None and arc.sweep > pi):
            continue
        shared = min(seat.heights[1], floor.heights[1]) - max(seat.heights[0], floor.heights[0])
        if seat.wall is not floor.wall and (arc.hollow or floor in subject.body or shared < EXACT):
            continue
        place, half = (line.middle - arc.center) / line.outward, abs(line.end - line.start) / 2
        square = abs(place.imag) < EXACT and (place.real < 0) == arc.hollow
        if not (square and (abs(place) > arc.radius) == arc.hollow and half < 0.95 * arc.radius):
            continue
        way = line.outward * (-1 if arc.hollow else 1)
        fit = subject.facts.setting("keyway_fit") or ("JS9" if arc.hollow else "N9")
        sizes.add(Span.between(line.start, line.end, f"<> {fit}", way))
        sizes.add(Span.between(arc.center - arc.radius * way, line.middle))
        to_mouth = way * (sqrt(arc.radius**2 - half**2) - abs(place))
        sizes.edges.append(np.array([line.start + to_mouth, line.start, line.end, line.end + to_mouth]))
        return True
    return False


def _add_slots(wall: Wall, flats: list[tuple[Surface, Profile]], subject: Subject, sizes: Sizes) -> None:
    """Of a slot that repeats, one that lies square to the page if there is one."""
    pitch = [moved(line, pose) for surface, line in flats for pose in surface.copies[:2]]
    pairs = [*_facing(pitch)]
    if wall.count > 1 and pairs:
        pairs = [
            (moved(first, pose), moved(second, pose)) for first, second in pairs[:1] for pose in flats[0][0].copies
        ]
        pairs = [
            min(pairs, key=lambda pair: (round(abs((pair[0].outward ** 2).imag), 6), round(pair[0].middle.imag, 6)))
        ]
    for first, second in pairs:
        opposite = first.middle + first.outward * ((second.middle - first.middle) / first.outward).real
        sizes.add(Span.between(first.middle, opposite, times(wall.count) + "<>", first.middle + opposite))
        sizes.edges += [np.array([line.start, line.end]) for line in (first, second)]
    if len(pairs) == 2 and abs((pairs[0][0].outward / pairs[1][0].outward).real) < EXACT:
        ways = [first.outward for first, _ in pairs]
        middle = sum(way * ((a.middle + b.middle) / way).real / 2 for way, (a, b) in zip(ways, pairs, strict=True))
        gaps = [((b.middle - a.middle) / a.outward).real for a, b in pairs]
        _locate(middle, ways[0], complex(*gaps), subject, sizes)


def _facing(lines: list[Profile]) -> Iterator[tuple[Profile, Profile]]:
    """Parallel walls that look at each other."""
    for first, second in combinations(lines, 2):
        apart = (second.middle - first.middle) / first.outward
        reach = (abs(first.end - first.start) + abs(second.end - second.start)) / 2
        if abs(first.outward + second.outward) < EXACT and apart.real > EXACT and abs(apart.imag) < reach - EXACT:
            yield first, second


def _locate(middle: complex, heading: complex, size: complex, subject: Subject, sizes: Sizes) -> None:
    """A rectangle, by its center lines. Its size is along the heading, and across it."""
    arms = heading * size.real / 2, 1j * heading * size.imag / 2
    sizes.center_lines += [(middle - arm, middle + arm) for arm in arms]
    locate(middle, subject, sizes, heading)
    if abs((heading**2).imag) > EXACT:
        arm = max(arms, key=abs)
        square = arm / Span.between(0j, arm).tilt
        sizes.angles.append(Angle([(middle, square, arm), (middle, -square, -arm)]))
