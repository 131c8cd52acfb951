"""The kind `cycloid_reducer`."""

from geomgen.mechanisms.cycloid.reducer import cycloid_reducer
from geomgen.mechanisms.cycloid.specs import CycloidReducer
from geomgen.model.legacy import Mechanism


def calculate(spec: CycloidReducer) -> Mechanism:
    return cycloid_reducer(spec)
