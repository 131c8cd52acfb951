"""Which gears an epicyclic set has, and how fast they turn as seen from the carrier.

A *central gear* is a sun or a ring. A *row* is one row of teeth on the planet: `planet` or `second_planet`.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

GEAR_NAMES = ("sun", "planet", "ring", "second_sun", "second_planet", "second_ring")

ToothCounts = Mapping[str, Any]
"""By the name of each gear, its number of teeth, or an array of such numbers."""


@dataclass(frozen=True)
class SetLayout:
    """The arrangement of the gears in one type of set."""

    meshes: Mapping[str, str]
    """For each central gear, the row that it meshes with."""
    usual_roles: tuple[str, str, str]
    """The usual input, output and fixed members."""

    @property
    def rows(self) -> list[str]:
        """The names of the planet's rows."""
        return list(dict.fromkeys(self.meshes.values()))

    @property
    def gears(self) -> list[str]:
        """The names of the central gears and of the rows."""
        return [name for name in GEAR_NAMES if name in self.meshes or name in self.rows]

    @property
    def members(self) -> list[str]:
        """The names of all that turns about the main axis. An eccentric planet does so through its flange."""
        return list(dict.fromkeys([*self.usual_roles, *self.meshes, "carrier"]))

    @property
    def has_flange(self) -> bool:
        """Whether a flange with pins takes the rotation of the planet."""
        return "planet" in self.usual_roles

    def central_gears(self, row: str) -> list[str]:
        """Return the names of the central gears that mesh with a row."""
        return [central for central, own_row in self.meshes.items() if own_row == row]

    def relative_speeds(self, teeth: ToothCounts) -> dict[str, Any]:
        """Return the speed of each member as seen from the carrier, when the planets spin at unit speed."""
        speeds = {central: -mesh_sign(central) * teeth[row] / teeth[central] for central, row in self.meshes.items()}
        return speeds | {"carrier": 0, "planet": 1}


LAYOUTS = {
    "simple": SetLayout({"sun": "planet", "ring": "planet"}, ("sun", "carrier", "ring")),
    "stepped": SetLayout({"sun": "planet", "ring": "second_planet"}, ("sun", "carrier", "ring")),
    "two_suns": SetLayout({"sun": "planet", "second_sun": "second_planet"}, ("carrier", "second_sun", "sun")),
    "two_rings": SetLayout({"ring": "planet", "second_ring": "second_planet"}, ("carrier", "second_ring", "ring")),
    "eccentric": SetLayout({"ring": "planet"}, ("carrier", "planet", "ring")),
    "wolfrom": SetLayout(
        {"sun": "planet", "ring": "planet", "second_ring": "second_planet"}, ("sun", "second_ring", "ring")
    ),
}


def is_ring(name: str) -> bool:
    """Return whether the gear of a name has internal teeth."""
    return name.endswith("ring")


def mesh_sign(central: str) -> int:
    """Return 1 for a sun and -1 for a ring: the sign with which the planet's teeth count in the center distance."""
    return -1 if is_ring(central) else 1
