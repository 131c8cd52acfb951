"""A cache for functions of an array. Unlike `functools.lru_cache`, it can be pickled and sent to a worker."""

from collections.abc import Callable
from functools import lru_cache
from typing import Any, Generic, TypeVar

import numpy as np

from geomgen.geometry.numbers import Array

Value = TypeVar("Value")


class ArrayCache(Generic[Value]):
    """Call a function with the flattened array, and keep its values for the last few arrays. A copy starts empty."""

    def __init__(self, function: Callable[[Array], Value], size: int) -> None:
        self._function, self._size = function, size
        self._by_bytes = lru_cache(size)(lambda content: function(np.frombuffer(content)))

    def __call__(self, array: Array) -> Value:
        """Return the function's value for the flattened array."""
        return self._by_bytes(np.asarray(array, float).tobytes())

    def __reduce__(self) -> tuple[Any, ...]:
        return ArrayCache, (self._function, self._size)
