"""The kind `shaper`."""

from geomgen.mechanisms.linkages.levers import shaper
from geomgen.mechanisms.linkages.specs import Shaper
from geomgen.model.legacy import Mechanism


def calculate(spec: Shaper) -> Mechanism:
    return shaper(spec)
