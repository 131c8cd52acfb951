"""The kind `gear_pair`."""

from geomgen.errors import SpecError
from geomgen.mechanisms.gears.crossed import crossed_pair
from geomgen.mechanisms.gears.novikov import novikov_pair
from geomgen.mechanisms.gears.pair import gear_pair
from geomgen.mechanisms.gears.specs import GearPair
from geomgen.model.legacy import Mechanism


def calculate(spec: GearPair) -> Mechanism:
    if spec.profile == "novikov":
        return novikov_pair(spec)
    if spec.novikov:
        raise SpecError('has no effect without profile = "novikov"; leave it out.', "novikov")
    if spec.shaft_angle:
        return crossed_pair(spec)
    return gear_pair(spec)
