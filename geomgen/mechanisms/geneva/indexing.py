"""How a cross turns. Both angles are zero at mid-index, and the cross's counts the way that it goes."""

from dataclasses import dataclass
from math import acos, asin, cos, pi, sin, tan, tau

import numpy as np

from geomgen.geometry.numbers import Array
from geomgen.geometry.position import Transfer


@dataclass(frozen=True)
class Indexing:
    """The position function of a cross. Angles are in radians.

    Seen along the cross's axis, the pin lies at x = 1 - toward * cos(crank) and y = across * sin(crank).
    """

    slots: int
    pins: int
    across: float
    toward: float
    entry: float
    """The crank's angle, either side of mid-index, at which the pin is in the mouth of a slot."""

    @classmethod
    def plane(cls, slots: int, pins: int, internal: bool) -> "Indexing":
        """Return the indexing of a cross whose shaft is parallel to the driver's."""
        half, sense = pi / slots, -1 if internal else 1
        return cls(slots, pins, sin(half), sense * sin(half), pi / 2 - sense * half)

    @classmethod
    def spherical(cls, slots: int, pins: int, shaft_angle: float = pi / 2) -> "Indexing":
        """Return the indexing of a cross whose shaft meets the driver's at an angle."""
        lean = tan(asin(sin(shaft_angle) * sin(pi / slots)))
        toward = lean * cos(shaft_angle) / sin(shaft_angle)
        return cls(slots, pins, lean / sin(shaft_angle), toward, acos(toward))

    @property
    def moving_fraction(self) -> float:
        """The fraction of the time for which the cross moves."""
        return self.pins * self.entry / pi

    def __call__(self, angles: Array) -> Transfer:
        """Return the cross's motion for any angles of the driver."""
        period = tau / self.pins
        indexes = np.round(angles / period)
        crank = angles - indexes * period
        position, first, second = self.engaged(np.clip(crank, -self.entry, self.entry))
        moving = abs(crank) <= self.entry + 1e-12
        return Transfer(position + indexes * tau / self.slots, first * moving, second * moving)

    def engaged(self, crank: Array) -> Transfer:
        """Return the cross's motion for angles of the crank at which the pin is in a slot."""
        sine, cosine = np.sin(crank), np.cos(crank)
        pin = 1 - self.toward * cosine + 1j * self.across * sine
        rate = (self.toward * sine + 1j * self.across * cosine) / pin
        return Transfer(np.angle(pin), rate.imag, ((1 - pin) / pin - rate**2).imag)

    def peaks(self) -> tuple[float, float]:
        """Return the greatest magnitudes of the first and the second transfer function."""
        _, first, second = self.engaged(np.linspace(0, self.entry, 20_001))
        return float(abs(first).max()), float(abs(second).max())
