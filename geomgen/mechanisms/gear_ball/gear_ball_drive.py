"""The kind `gear_ball_drive`."""

from geomgen.mechanisms.gear_ball.drive import gear_ball_drive
from geomgen.mechanisms.gear_ball.specs import GearBallDrive
from geomgen.model.legacy import Mechanism


def calculate(spec: GearBallDrive) -> Mechanism:
    return gear_ball_drive(spec)
