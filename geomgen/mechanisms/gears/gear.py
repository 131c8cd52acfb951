"""The kind `gear`."""

from geomgen.mechanisms.gears.single import single_gear
from geomgen.mechanisms.gears.specs import Gear
from geomgen.model.legacy import Mechanism


def calculate(spec: Gear) -> Mechanism:
    return single_gear(spec)
