"""The kind `hooke_joint`."""

from geomgen.mechanisms.linkages.spatial.hooke import hooke_joint
from geomgen.mechanisms.linkages.spatial.specs import HookeJoint
from geomgen.model.legacy import Mechanism


def calculate(spec: HookeJoint) -> Mechanism:
    return hooke_joint(spec)
