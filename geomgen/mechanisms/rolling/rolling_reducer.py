"""The kind `rolling_reducer`."""

from geomgen.mechanisms.rolling.reducer import rolling_reducer
from geomgen.mechanisms.rolling.specs import RollingReducer
from geomgen.model.legacy import Mechanism


def calculate(spec: RollingReducer) -> Mechanism:
    return rolling_reducer(spec)
