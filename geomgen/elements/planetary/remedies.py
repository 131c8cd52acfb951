"""The values to try when the teeth of an epicyclic set cannot be made."""

from typing import Any

from geomgen.elements.gears.keys import GearTable
from geomgen.elements.gears.remedies import gear_remedies
from geomgen.elements.planetary.shifts import Gears
from geomgen.model.spec import Table


def tooth_remedies(spec: Table, gears: Gears, faulty_table: str) -> dict[str, list[Any]]:
    """Return a few values for each key of the tooth form that is not at its default.

    Each trial cuts a whole set, so only the mildest value, a middle one and the safest are kept. The values for a key
    at the top of the spec are those for the gear at fault, or else for the planet.
    """
    leading_gear = faulty_table if faulty_table in gears else "planet"
    trials = {}
    for name, gear in gears.items():
        for key, values in gear_remedies(gear).items():
            if key in ("teeth", "profile_shift") or getattr(gear, key) == GearTable.model_fields[key].default:
                continue
            few_values = values[: -1 : len(values) // 2 + 1] + values[-1:]
            if getattr(spec, name).given(key):
                trials[f"{name}.{key}"] = few_values
            elif name == leading_gear:
                trials[key] = few_values
    return trials
