"""Which gears a planetary set has, and how fast and how hard each of its members turns."""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from geomgen.elements.gears.keys import Member
from geomgen.elements.pins import PlateKeys
from geomgen.errors import SpecError
from geomgen.mechanisms.planetary.specs import Carrier, Planetary, Ring, SecondPlanet
from geomgen.model.spec import Table
from geomgen.problems import format_value

ROLES = ("input", "output", "fixed")
TABLES: dict[str, type[Table]] = {
    "sun": Member,
    "planet": Member,
    "ring": Ring,
    "second_sun": Member,
    "second_planet": SecondPlanet,
    "second_ring": Ring,
    "carrier": Carrier,
    "flange": PlateKeys,
}

Teeth = Mapping[str, Any]
"""By the gear's name, a number of teeth or an array of them."""


@dataclass(frozen=True)
class Layout:
    meshes: Mapping[str, str]
    """For each central gear, the row of the planet's teeth that it meshes with."""
    roles: tuple[str, str, str]
    """The usual input, output and fixed members."""

    @property
    def rims(self) -> list[str]:
        return [*dict.fromkeys(self.meshes.values())]

    @property
    def gears(self) -> list[str]:
        return [name for name in TABLES if name in (*self.meshes, *self.rims)]

    @property
    def members(self) -> list[str]:
        """What turns about the main axis. An eccentric planet does so through its flange."""
        return [*dict.fromkeys([*self.roles, *self.meshes, "carrier"])]

    @property
    def tables(self) -> list[str]:
        return [*self.gears, "carrier", *(["flange"] if "planet" in self.roles else [])]


LAYOUTS = {
    "simple": Layout({"sun": "planet", "ring": "planet"}, ("sun", "carrier", "ring")),
    "stepped": Layout({"sun": "planet", "ring": "second_planet"}, ("sun", "carrier", "ring")),
    "two_suns": Layout({"sun": "planet", "second_sun": "second_planet"}, ("carrier", "second_sun", "sun")),
    "two_rings": Layout({"ring": "planet", "second_ring": "second_planet"}, ("carrier", "second_ring", "ring")),
    "eccentric": Layout({"ring": "planet"}, ("carrier", "planet", "ring")),
    "wolfrom": Layout(
        {"sun": "planet", "ring": "planet", "second_ring": "second_planet"}, ("sun", "second_ring", "ring")
    ),
}


def layout_of(spec: Planetary) -> Layout:
    return LAYOUTS[spec.layout or "simple"]


def sense(central: str) -> int:
    """The planet's teeth add to a sun's in the center distance, and are taken from a ring's."""
    return -1 if central.endswith("ring") else 1


def completed(spec: Planetary) -> Planetary:
    """The spec with its layout, its three roles and all of its tables."""
    tables = [name for name in TABLES if getattr(spec, name)]
    roles = {role: getattr(spec, role) for role in ROLES if getattr(spec, role)}
    fitting: list[str] = [
        name
        for name, layout in LAYOUTS.items()
        if {*tables} <= {*layout.tables} and {*roles.values()} <= {*layout.members}
    ]
    name: str = spec.layout or (fitting[0] if fitting else "simple")
    layout = LAYOUTS[name]
    hint = f", or use layout = {format_value(fitting[0])}" if fitting else ""
    for table in tables:
        if table not in layout.tables:
            raise SpecError(f"is not in the layout {format_value(name)}. Leave it out{hint}.", table)
    for index, (role, member) in enumerate(roles.items()):
        others = [other for other in layout.members if other not in roles.values()]
        if member not in layout.members:
            raise spec.refuse(
                role, f"is not a member in the layout {format_value(name)}. Use {format_value(others[0])}."
            )
        if member in (earlier := [*roles.values()][:index]):
            raise spec.refuse(role, f"is already `{[*roles][earlier.index(member)]}`. Use {format_value(others[0])}.")
    for role, usual in zip(ROLES, layout.roles, strict=True):
        if usual not in roles.values():
            roles.setdefault(role, usual)
    for role in ROLES:
        roles.setdefault(role, next((member for member in layout.members if member not in roles.values()), ""))
    if name == "eccentric" and spec.planets not in (None, 1):
        raise spec.refuse("planets", "cannot be, as an eccentric planet covers the axis. Use 1.")
    empty = {table: TABLES[table]() for table in layout.tables if table not in tables}
    return spec.model_copy(update={"layout": name, **roles, **empty})


def rates(layout: Layout, teeth: Teeth) -> dict[str, Any]:
    """Each member's speed, seen from the carrier, when the planets spin at 1."""
    central = {name: -sense(name) * teeth[rim] / teeth[name] for name, rim in layout.meshes.items()}
    return central | {"carrier": 0, "planet": 1}


def ratio(spec: Planetary, rate: Mapping[str, Any]) -> Any:
    """Willis's formula. Not finite where the output stands still."""
    driving, driven, fixed = (rate[getattr(spec, role)] for role in ROLES)
    with np.errstate(all="ignore"):
        return np.divide(driving - fixed, driven - fixed)


def exact_ratio(spec: Planetary, teeth: Teeth) -> float:
    """Without the rounding that the difference of two close rates suffers."""
    return float(ratio(spec, rates(layout_of(spec), {name: Fraction(count) for name, count in teeth.items()})))


def speeds(spec: Planetary, teeth: Teeth) -> dict[str, float]:
    """For unit speed of the input."""
    rate = rates(layout_of(spec), teeth)
    driving, _, fixed = (rate[getattr(spec, role)] for role in ROLES)
    return {name: (value - fixed) / (driving - fixed) for name, value in rate.items()}


def efficiency(spec: Planetary, teeth: Teeth, meshes: Mapping[str, float]) -> float:
    """From each central gear's mesh efficiency. 0 where the drive locks.

    Each mesh loses its share of the power that it passes as seen from the carrier, which may be far more than the
    input. So the torques are those of a lossless set whose rates are changed by those shares.
    """
    rate, speed = rates(layout_of(spec), teeth), speeds(spec, teeth)
    ideal = float(ratio(spec, rate))
    lossy = dict(rate)
    for role, torque in zip(ROLES, (1, -ideal, ideal - 1), strict=True):
        if (name := getattr(spec, role)) in meshes:
            lossy[name] *= meshes[name] ** np.sign(torque * (speed[name] - speed["carrier"]))
    return max(float(ratio(spec, lossy)) / ideal, 0.0)
