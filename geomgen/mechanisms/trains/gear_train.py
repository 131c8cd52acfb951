"""The kind `gear_train`."""

from geomgen.mechanisms.trains.specs import GearTrain
from geomgen.mechanisms.trains.train import gear_train
from geomgen.model.legacy import Mechanism


def calculate(spec: GearTrain) -> Mechanism:
    return gear_train(spec)
