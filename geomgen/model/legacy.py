"""The shape-only mechanism, for the families that do not declare features yet."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from math import tau
from typing import Any

import numpy as np

from geomgen.geometry.numbers import Array
from geomgen.geometry.pose import rotation
from geomgen.geometry.position import Output, geared
from geomgen.geometry.shape import Shape
from geomgen.model import mechanism
from geomgen.model.assembly import Assembly, Instance
from geomgen.model.features import Track
from geomgen.model.part import Part
from geomgen.model.results import Quantity, Results
from geomgen.problems import Caution, format_value, round_down, round_up


@dataclass(frozen=True, kw_only=True)
class RawResults(Results):
    values: Mapping[str, Any]

    def entries(self) -> Any:
        def entry(name: str, value: Any) -> Any:
            if isinstance(value, Mapping):
                return {key: entry(key, item) for key, item in value.items()}
            if isinstance(value, list) and value and isinstance(value[0], Mapping):
                return [entry(name, item) for item in value]
            return Quantity(name, value)

        return entry("", self.values)


@dataclass(frozen=True, eq=False)
class Mechanism:
    keys: Mapping[str, Any]
    results: Mapping[str, Any]
    warnings: Sequence[str | Caution]
    parts: Mapping[str, Any]
    instances: Sequence[Instance]
    input_angles: Array
    tables: Mapping[str, Mapping[str, Array]] = field(default_factory=dict)
    charts: Callable[[], Sequence[mechanism.Chart]] = tuple
    output: Output | None = None

    def upgraded(self) -> mechanism.Mechanism:
        output = self.output
        if not output and (ratio := self.results.get("ratio")):
            output = Output(geared(ratio), turns=True)
        if not output and (travel := self.results.get("travel_per_turn")):
            output = Output(geared(tau / travel), turns=False)
        parts = {
            name: shape
            if isinstance(shape, Part)
            else Part(shape, [Track(name=f"track_{n}", path=path) for n, path in enumerate(shape.tracks)])
            for name, shape in self.parts.items()
        }
        return mechanism.Mechanism(
            assembly=Assembly(parts, list(self.instances)),
            input_angles=self.input_angles,
            results=RawResults(values=self.results),
            keys=self.keys,
            warnings=[Caution("warning", "", text) if isinstance(text, str) else text for text in self.warnings],
            output=output,
            tables=self.tables,
            charts=self.charts,
        )


def lone_part(
    name: str, part: Shape, keys: Mapping[str, Any], results: Mapping[str, Any], warnings: Sequence[str]
) -> Mechanism:
    return Mechanism(keys, results, warnings, {name: part}, [Instance(name, name, rotation)], np.linspace(0, tau, 25))


def at_most_text(limit: float) -> str:
    return format_value(round_down(limit))


def at_least_text(limit: float) -> str:
    return format_value(round_up(limit))


def about(part: str, warning: str) -> str:
    import re

    return f"{part} " + re.sub(r"\b(\w+ [<>]=)", rf"{part}.\1", warning)
