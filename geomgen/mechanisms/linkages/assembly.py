"""The parts and instances of a linkage, plane or spatial, as they are gathered."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from typing import TypeVar

from geomgen.geometry.caching import ArrayCache
from geomgen.geometry.numbers import Array
from geomgen.geometry.shape import Shape
from geomgen.model.assembly import Instance, Motion

Poses = TypeVar("Poses")


@dataclass
class Assembly:
    parts: dict[str, Shape] = field(default_factory=dict)
    instances: list[Instance] = field(default_factory=list)
    _stock: dict[tuple[str, Hashable], str] = field(default_factory=dict)

    def add(self, name: str, part: Shape, motion: Motion) -> None:
        self.parts[name] = part
        self.instances.append(Instance(name, name, motion))

    def add_stock(
        self, name: str, sort: str, make: Callable[..., Shape], sizes: tuple[float, ...], motion: Motion
    ) -> None:
        """Pins or spacers of equal sizes are one part."""
        key = sort, tuple(round(size, 9) for size in sizes)
        if key not in self._stock:
            self._stock[key] = f"{sort}_{1 + sum(known == sort for known, _ in self._stock)}"
            self.parts[self._stock[key]] = make(*sizes)
        self.instances.append(Instance(name, self._stock[key], motion))


def remembered(poses: Callable[[Array], Poses]) -> Callable[[Array], Poses]:
    """Every instance asks for the same angles, and the linkage is solved for them once."""
    return ArrayCache(poses, size=4)
