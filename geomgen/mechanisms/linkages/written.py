"""The kind `linkage`: from its lists of points, guides and groups to a chain, with every name checked."""

import re
from cmath import rect
from collections.abc import Collection
from math import radians

from geomgen.errors import InfeasibleGeometry, SpecError
from geomgen.mechanisms.linkages.chain import CRANK, FRAME, Chain, Group, Guide, Point, middle_joint
from geomgen.mechanisms.linkages.keys import LayerKeys
from geomgen.mechanisms.linkages.plane import Plan, plane_linkage
from geomgen.mechanisms.linkages.specs import GroupKeys, Linkage
from geomgen.model.advice import refusal
from geomgen.model.legacy import Mechanism
from geomgen.model.spec import within
from geomgen.problems import format_value, round_up

_TAKEN = re.compile(
    r"frame|crank|cover|assembly|transfer|paths|mobility|grashof|ratio|swing|stroke|counting|cutter|output|"
    r"(pin|post|spacer|deck|max|input|output|joint)_.*|.*_(shoe|shaft|ratio|points|angle|constraints|post_\d|web_\d+)"
)
"""Names of other parts, files and results."""
_LINKS = {
    "RRR": ("coupler", "rocker"),
    "RRP": ("rod", "slider"),
    "RPR": ("lever", "block"),
    "PRP": ("block", "slider"),
    "RPP": ("block", "yoke"),
}
_LENGTHS = {"RRR": [90, 70], "RRP": [100]}


def written_linkage(spec: Linkage) -> Mechanism:
    try:
        return _linkage(spec)
    except InfeasibleGeometry as fault:
        trials = _moved(spec, fault.problem.replace(",", "").split())
        raise refusal(spec, _linkage, fault, lambda _: trials) from None


def _moved(spec: Linkage, names: Collection[str]) -> dict[str, list[list[float]]]:
    """For the points and guides that are named, or else for all, other places to try."""
    places = {f"point[{number}].at": (point.name, point.at) for number, point in enumerate(spec.point, 1)}
    places |= {f"guide[{n}].through": (guide.name, guide.through) for n, guide in enumerate(spec.guide, 1)}
    named = {key: at for key, (name, at) in places.items() if name in names}
    step = round_up(spec.crank.length / 2)
    return {
        key: [[round(x + across, 6), round(y + up, 6)] for across, up in ((0, step), (step, 0), (0, -step), (-step, 0))]
        for key, (x, y) in [*(named or {key: at for key, (_, at) in places.items()}).items()][::-1][:2]
    }


def _linkage(spec: Linkage) -> Mechanism:
    chain = written_chain(spec)
    tables: dict[str, tuple[str, LayerKeys]] = {CRANK: (CRANK, spec.crank)}
    for number, keys in enumerate(spec.link, 1):
        known(
            f"link[{number}].name",
            keys.name,
            [link for link in chain.links[2:] if link not in tables],
            "a link of a group",
        )
        tables[keys.name] = (f"link[{number}]", keys)
    chosen = {"group": [{"links": [*group.links]} for group in chain.groups]}
    return plane_linkage(spec, Plan(chain, keys=chosen), tables)


def written_chain(spec: Linkage) -> Chain:
    links, names = [FRAME, CRANK], list[str]()
    points = {_new("crank.joint", spec.crank.joint, names): Point(CRANK, spec.crank.length)}
    for number, point in enumerate(spec.point, 1):
        points[_new(f"point[{number}].name", point.name, names)] = Point(point.link, complex(*point.at))
    guides = {
        _new(f"guide[{number}].name", guide.name, names): Guide(
            guide.link, complex(*guide.through), rect(1, radians(guide.angle))
        )
        for number, guide in enumerate(spec.guide, 1)
    }
    on_frame = [name for name, point in points.items() if point.link == FRAME]
    known("crank.pivot", spec.crank.pivot, on_frame, "a point of the frame")
    groups = []
    for number, keys in enumerate(spec.group, 1):
        table = f"group[{number}]"
        for index, name in enumerate(keys.on):
            pool, what = (points, "point") if keys.type[2 * index] == "R" else (guides, "guide")
            placed = [name for name, feature in pool.items() if feature.link in links]
            known(f"{table}.on[{index + 1}]", name, placed, f"a {what} of the frame, the crank or an earlier group")
        if keys.on[0] == keys.on[1]:
            problem = "would leave the group free to move by itself: a mobility of 2 for one input. Name two joints."
            raise SpecError(problem, f"{table}.on", keys.on)
        with within(table, GroupKeys):
            group = _group(keys, table, number, links, names)
        middle = middle_joint(group, rect(1, radians(keys.slot_angle)))
        (points if isinstance(middle, Point) else guides)[group.joint] = middle  # type: ignore[assignment]
        groups.append(group)
    for number, point in enumerate(spec.point, 1):
        known(f"point[{number}].link", point.link, links, "a link")
    for number, guide in enumerate(spec.guide, 1):
        known(f"guide[{number}].link", guide.link, links, "a link")
        if not any(guide.name in group.on for group in groups):
            raise SpecError(
                "has nothing that slides on it. Name it in a group's `on`, or leave it out.", f"guide[{number}]"
            )
    # What the frame holds is what can be put to work.
    last = groups[-1]
    held = [link for link, name in zip(last.links, last.on, strict=True) if (points | guides)[name].link == FRAME]
    return Chain(points, guides, spec.crank.pivot, groups, (held or last.links)[-1])


def _group(keys: GroupKeys, table: str, number: int, links: list[str], names: list[str]) -> Group:
    usual = [name if name not in links else f"{name}{number}" for name in _LINKS[keys.type]]
    first, second = keys.links or usual
    for index, link in enumerate((first, second), 1):
        if link in links or _TAKEN.fullmatch(link) or not re.fullmatch("[a-z][a-z0-9_]{0,29}", link):
            problem = f'must be a new name in small letters, and not that of a result. Use "link{len(links)}".'
            raise SpecError(problem, f"{table}.links[{index}]", link)
        links.append(link)
    for key, types in (("lengths", "RRR RRP"), ("offset", "RPR"), ("slot_angle", "RPP"), ("branch", "RRR RRP RPR")):
        if keys.type not in types:
            keys.forbid(key, f"has no meaning in a group of type {keys.type}")
    example = _LENGTHS.get(keys.type, [])
    if len(keys.lengths or []) != len(example):
        raise keys.refuse("lengths", f"must hold one length for each link with two pins, such as {example}.")
    joint = _new(f"{table}.joint", keys.joint, names) if keys.joint is not None else f"J{number}"
    if keys.joint is None:
        _new(f"{table}.joint", joint, names)
    lengths = (keys.offset,) if keys.type == "RPR" else tuple(keys.lengths or ())
    called = [f"lengths[{index + 1}]" for index in range(len(example))] or ["offset" if keys.type == "RPR" else "on"]
    on = keys.on[0], keys.on[1]
    return Group(keys.type, on, (first, second), joint, lengths, keys.branch, tuple(f"{table}.{key}" for key in called))


def known(key: str, name: str, options: Collection[str], what: str) -> None:
    if name not in options:
        advice = f"Use {' or '.join(map(format_value, options))}." if options else "There is none yet: add one."
        raise SpecError(f"is not {what}. {advice}", key, name)


def _new(key: str, name: str, names: list[str]) -> str:
    if name in names or not re.fullmatch("[A-Za-z][A-Za-z0-9]{0,19}", name):
        raise SpecError(f'must be a new name of letters and digits. Use "P{len(names)}x".', key, name)
    names.append(name)
    return name
