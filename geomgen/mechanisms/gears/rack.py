"""The kind `rack`."""

from geomgen.mechanisms.gears.single import single_rack
from geomgen.mechanisms.gears.specs import Rack
from geomgen.model.legacy import Mechanism


def calculate(spec: Rack) -> Mechanism:
    return single_rack(spec)
