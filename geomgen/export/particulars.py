"""What a spec and its results say about one part."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from geomgen.export.model import Model

Group = Mapping[str, Any]


@dataclass(frozen=True)
class Particulars:
    keys: dict[str, Group]
    """By the prefix of their keys: the spec itself, then the tables that lead to the part, the nearest last."""
    results: dict[str, Group]
    apart: bool
    """Whether it belongs to a unit with a table of its own, which the keys at the top do not describe."""
    heeded: set[str] = field(default_factory=set)
    """The dotted keys that `setting` has given the values of."""

    def setting(self, key: str) -> Any:
        for prefix, group in reversed(self.keys.items()):
            if group.get(key) is not None:
                self.heeded.add(prefix + key)
                return group[key]
        return None

    def own(self, name: str) -> Any:
        """A key or a result of the part itself."""
        return {**[*self.keys.values()][-1], **[*self.results.values()][-1]}.get(name)


def particulars(model: Model, part: str) -> Particulars:
    """A part may go without the name of its unit, such as a first stage, under which its results stand."""
    keys, results = (
        sorted(groups(top), key=lambda group: len(words(group[1])))
        for top in (model.keys, model.mechanism.results.as_dict())
    )
    names = [part]
    if not any(starts_with(part, start) for _, start, _ in results[1:]):
        nested = [(prefix.partition(".")[0], start) for prefix, start, _ in results if prefix.count(".") > 1]
        names += [f"{unit} {part}" for unit, start in nested if starts_with(f"{unit} {part}", start)][:1]
    found = (
        {at: group for at, start, group in every if any(starts_with(name, start) for name in names)}
        for every in (keys, results)
    )
    apart = any(starts_with(name, start) for name in names[1:] for _, start, _ in keys[1:])
    return Particulars(next(found), next(found), apart)


def groups(top: Group, prefix: str = "", name: str = "") -> Iterator[tuple[str, str, Group]]:
    """A group and all in it, each with the prefix of its keys and the name that its parts start with."""
    yield prefix, name, top
    for key, value in top.items():
        if isinstance(value, Mapping):
            yield from groups(value, f"{prefix}{key}.", f"{name} {key}")
        for number, item in enumerate(value if isinstance(value, list) else (), 1):
            if isinstance(item, Mapping):  # a list in the plural holds those after the first, which is the spec's own
                own = f"{key[:-1]} {number + 1}" if key.endswith("s") else f"{key} {number}"
                yield from groups(item, f"{prefix}{key}[{number}].", f"{name} {own}")


def starts_with(name: str, start: str) -> bool:
    """`stage1_wheel` starts with `stage 1`, and `outer_cam_top` with `outer_cam`."""
    return words(name)[: len(words(start))] == words(start)


def words(name: str) -> list[str]:
    return re.findall(r"[^\W\d_]+|\d+", name.lower())
