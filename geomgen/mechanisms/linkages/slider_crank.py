"""The kind `slider_crank`."""

from geomgen.mechanisms.linkages.named import slider_crank
from geomgen.mechanisms.linkages.specs import SliderCrank
from geomgen.model.legacy import Mechanism


def calculate(spec: SliderCrank) -> Mechanism:
    return slider_crank(spec)
