"""The kind `planetary`."""

from geomgen.mechanisms.planetary.choice import planetary
from geomgen.mechanisms.planetary.specs import Planetary
from geomgen.model.legacy import Mechanism


def calculate(spec: Planetary) -> Mechanism:
    return planetary(spec)
