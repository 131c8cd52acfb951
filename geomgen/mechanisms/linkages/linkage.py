"""The kind `linkage`."""

from geomgen.mechanisms.linkages.specs import Linkage
from geomgen.mechanisms.linkages.written import written_linkage
from geomgen.model.legacy import Mechanism


def calculate(spec: Linkage) -> Mechanism:
    return written_linkage(spec)
