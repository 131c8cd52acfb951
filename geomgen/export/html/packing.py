"""Arrays as short text. unpack.js turns that text back into arrays."""

import zlib
from base64 import b64encode
from typing import Any

import numpy as np
from numpy.typing import ArrayLike


def pack(rows: ArrayLike, step: float = 1) -> dict[str, Any]:
    """Return rows of numbers, rounded to a step, as compressed base64."""
    values = np.asarray(rows, float)
    step = max(step, float(abs(values).max(initial=0)) / 2**29)  # Each change must fit into 32 bits.
    # Each number is stored as its change from the row before, which is usually small, with its sign in the lowest bit.
    changes = np.diff(np.rint(values / step).astype(np.int64), axis=0, prepend=0).T.ravel()
    words = ((changes << 1) ^ (changes >> 63)).astype("<u4")
    # All lowest bytes come first and all highest bytes last, so that those make long runs of zeros.
    sorted_bytes = words.view(np.uint8).reshape(-1, 4).T.tobytes()
    return {"columns": values.shape[1], "step": step, "data": b64encode(zlib.compress(sorted_bytes)).decode()}
