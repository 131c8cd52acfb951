"""The kind `worm_pair`."""

from geomgen.mechanisms.worm.pair import worm_pair
from geomgen.mechanisms.worm.specs import WormPair
from geomgen.model.legacy import Mechanism


def calculate(spec: WormPair) -> Mechanism:
    return worm_pair(spec)
