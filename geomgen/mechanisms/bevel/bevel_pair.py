"""The kind `bevel_pair`."""

from geomgen.mechanisms.bevel.pair import bevel_pair
from geomgen.mechanisms.bevel.specs import BevelPair
from geomgen.model.legacy import Mechanism


def calculate(spec: BevelPair) -> Mechanism:
    return bevel_pair(spec)
