"""Small parts that an assembly uses several times, such as pins and spacers."""

from collections import Counter
from collections.abc import Callable

from geomgen.model.assembly import Assembly, Instance, Motion
from geomgen.model.part import Part


class StockParts:
    """Adds instances to an assembly. Those of one category and of equal sizes have one part, such as `pin_1`."""

    def __init__(self, assembly: Assembly) -> None:
        self._assembly = assembly
        self._part_names: dict[tuple[str, tuple[float, ...]], str] = {}
        self._counts = Counter[str]()

    def add(
        self, name: str, category: str, make: Callable[..., Part], sizes: tuple[float, ...], motion: Motion
    ) -> None:
        """Add an instance of the part `make(*sizes)`. The sizes are in mm."""
        key = (category, tuple(round(size, 9) for size in sizes))
        if key not in self._part_names:
            self._counts[category] += 1
            self._part_names[key] = f"{category}_{self._counts[category]}"
            self._assembly.parts[self._part_names[key]] = make(*sizes)
        self._assembly.instances.append(Instance(name, self._part_names[key], motion))
