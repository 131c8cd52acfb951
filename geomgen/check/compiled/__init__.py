"""The inner loops of the check, compiled by numba on first use and then kept on disk.

Vectors are tuples and scratch arrays lie on the stack, so nothing here allocates: the callers bring the arrays.
Lengths are in mm.
"""

from collections.abc import Callable
from hashlib import sha256
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import cgutils
from numba.extending import intrinsic

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS = {"error_model": "numpy", "fastmath": {"contract", "nsz", "arcp"}, "_nrt": False, "no_cfunc_wrapper": True}
_SOURCES = sha256(b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py")))).hexdigest()[:8]


def inner(function: Function) -> Function:
    """Compile a function that only other compiled functions call."""
    return cast(Function, numba.njit(function, no_cpython_wrapper=True, **_OPTIONS))


def entry(function: Function) -> Function:
    """Compile a function that Python calls."""
    # numba does not notice a change in a function that this one calls, so the cache is named after all the sources.
    function.__qualname__ += f"_{_SOURCES}"
    return cast(Function, numba.njit(function, cache=True, nogil=True, **_OPTIONS))


def _scratch(_context: Any, rows: Any, columns: Any) -> Any:
    kind = numba.types.Array(numba.float64, 2, "C")
    shape = (rows.literal_value, columns.literal_value)

    def generate(context: Any, builder: Any, *_: Any) -> Any:
        array = context.make_array(kind)(context, builder)
        memory = cgutils.alloca_once(builder, context.get_data_type(numba.float64), shape[0] * shape[1])
        *sizes, row_bytes, item_bytes = (context.get_constant(numba.intp, size) for size in (*shape, 8 * shape[1], 8))
        strides = [row_bytes, item_bytes]
        context.populate_array(array, data=memory, shape=sizes, strides=strides, itemsize=item_bytes, meminfo=None)
        return array._getvalue()

    return kind(rows, columns), generate


scratch = intrinsic(prefer_literal=True)(_scratch)
"""An array of so many rows and columns, both constants, that lasts until the calling function returns."""
