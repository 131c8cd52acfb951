"""The kind `four_bar`."""

from geomgen.mechanisms.linkages.named import four_bar
from geomgen.mechanisms.linkages.specs import FourBar
from geomgen.model.legacy import Mechanism


def calculate(spec: FourBar) -> Mechanism:
    return four_bar(spec)
