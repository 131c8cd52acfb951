"""Where the gears of one stage lie, seen along the shafts. Lengths are in mm, and points are x + iy."""

from cmath import rect
from collections.abc import Sequence
from dataclasses import dataclass, replace
from math import degrees, pi, radians

from geomgen.elements.gears.mesh import GearMesh
from geomgen.elements.hubs import MIN_WALL
from geomgen.errors import SpecError
from geomgen.mechanisms.trains.inheritance import ends_in_ring, gear_tables, stage_at
from geomgen.mechanisms.trains.specs import GearTrain
from geomgen.model.advice import first_that_works, nearest_first, value_of
from geomgen.problems import use

DIRECTION_STEP = 5
"""The step, in degrees, between the directions that a refusal tries."""


@dataclass(frozen=True)
class Footprint:
    """The disc or the ring that a gear or a shaft sweeps as it turns."""

    name: str
    center: complex
    radius: float
    inner_radius: float = 0.0

    def clears(self, other: "Footprint") -> bool:
        """Return whether the two lie beside each other, or one within the other's opening, without touching."""
        distance = abs(self.center - other.center)
        gap_beside = distance - self.radius - other.radius
        gap_within = max(self.inner_radius - other.radius, other.inner_radius - self.radius) - distance
        return max(gap_beside, gap_within) >= MIN_WALL


def directions(spec: GearTrain, number: int) -> list[float]:
    """Return the direction from each gear of a stage to the next, in radians.

    By default the gears lie in one line, and the center of a ring lies behind the idler that drives it.
    """
    keys = _direction_keys(spec, number)
    angles = []
    angle = 0.0
    for index, key in enumerate(keys):
        given = value_of(spec, key)
        if given is not None:
            angle = radians(given)
        elif 0 < index == len(keys) - 1 and ends_in_ring(stage_at(spec, number)):
            angle += pi
        angles.append(angle)
    return angles


def place_stage(spec: GearTrain, number: int, meshes: Sequence[GearMesh]) -> list[Footprint]:
    """Return the footprints of a stage's gears, named by their tables, with the pinion at the origin.

    Raises SpecError if gears that do not mesh run into each other.
    """
    footprints = _footprints(spec, number, meshes)
    if collision := _first_collision(footprints):
        raise _refuse_collision(spec, number, meshes, *collision)
    return footprints


def _direction_keys(spec: GearTrain, number: int) -> list[str]:
    """The pinion's direction is a key of the stage, and each idler has its own."""
    _, *idlers, _ = gear_tables(spec, number)
    return [f"{table}.direction" for table in (f"stage[{number}]", *idlers)]


def _footprints(spec: GearTrain, number: int, meshes: Sequence[GearMesh]) -> list[Footprint]:
    first = meshes[0].engagement
    footprints = [Footprint(first.names[0], 0j, first.pinion.tooth.tip)]
    for mesh, direction in zip(meshes, directions(spec, number), strict=True):
        engagement = mesh.engagement
        center = footprints[-1].center + rect(engagement.meshing.center_distance, direction)
        footprint = Footprint(engagement.names[1], center, engagement.wheel.tooth.tip)
        if mesh.wheel.internal:
            footprint = replace(
                footprint, radius=mesh.wheel.keys["outside_diameter"] / 2, inner_radius=footprint.radius
            )
        footprints.append(footprint)
    return footprints


def _first_collision(footprints: Sequence[Footprint]) -> tuple[int, int] | None:
    """Return the indices of two gears that collide. Neighbors mesh, and are not judged."""
    for later in range(2, len(footprints)):
        for earlier in range(later - 1):
            if not footprints[earlier].clears(footprints[later]):
                return earlier, later
    return None


def _refuse_collision(spec: GearTrain, number: int, meshes: Sequence[GearMesh], earlier: int, later: int) -> SpecError:
    """Offer the nearest direction that frees the later gear, or else more teeth."""
    tables = gear_tables(spec, number)
    names = list(tables)
    problem = f"makes {names[later]} run into {names[earlier]}."

    def is_clear(trial: GearTrain) -> bool:
        return _first_collision(_footprints(trial, number, meshes)[: later + 1]) is None

    for index in range(later - 1, 0, -1):
        key = _direction_keys(spec, number)[index]
        present = degrees(directions(spec, number)[index])
        angle = first_that_works(spec, is_clear, key, nearest_first(present, DIRECTION_STEP, -360, 360))
        if angle is not None:
            return SpecError(problem, key, round(present, 6), code="gears_collide", fixes=[use(key, angle)])
    # A ring must grow to hold the gears in it. External gears move apart when the idler between them grows.
    growing = names[later] if meshes[later - 1].wheel.internal else names[later - 1]
    key = f"{growing}.teeth"
    teeth = value_of(spec, key)
    return SpecError(problem, key, teeth, code="gears_collide", fixes=[use(key, teeth + teeth // 4 + 1)])
