"""The kind `slotted_link`."""

from geomgen.mechanisms.linkages.levers import slotted_link
from geomgen.mechanisms.linkages.specs import SlottedLink
from geomgen.model.legacy import Mechanism


def calculate(spec: SlottedLink) -> Mechanism:
    return slotted_link(spec)
