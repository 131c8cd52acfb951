"""The kind `ball_track`."""

from geomgen.mechanisms.rolling.single import ball_track
from geomgen.mechanisms.rolling.specs import BallTrack
from geomgen.model.legacy import Mechanism


def calculate(spec: BallTrack) -> Mechanism:
    return ball_track(spec)
