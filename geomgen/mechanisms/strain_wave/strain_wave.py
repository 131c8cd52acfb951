"""The kind `strain_wave`."""

from geomgen.mechanisms.strain_wave.drive import strain_wave
from geomgen.mechanisms.strain_wave.specs import StrainWave
from geomgen.model.legacy import Mechanism


def calculate(spec: StrainWave) -> Mechanism:
    return strain_wave(spec)
