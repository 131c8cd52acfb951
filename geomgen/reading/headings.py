"""The units in a table's headings. A column in another unit than ours is refused, and never read as millimeters."""

import re

from geomgen.errors import SpecError
from geomgen.reading.rows import Row

_ACCEPTED_UNITS = r"mm|millimet(?:er|re)s?|°|deg\.?|degrees?|grad|n.?m|mpa|rpm|-"
_REFUSED_UNITS = r"in\.?|inch|inches|\"|zoll|thou|mils?|ft|[cµμu]?m|microns?|rad|radians?|%"
_UNIT = f"({_ACCEPTED_UNITS}|{_REFUSED_UNITS})"
_UNIT_AT_END = re.compile(rf" ?(?:[(\[] ?{_UNIT} ?[)\]]|(?: in |[/,_ ]|(?=°)) ?{_UNIT})$", re.IGNORECASE)


def split_unit(heading: object) -> tuple[str, str]:
    """Return a heading's name and its unit, which is "" if it has none. `Lift (mm)` gives `Lift` and `mm`."""
    text = " ".join(str(heading)[:300].split())
    found = _UNIT_AT_END.search(text, 1)
    if not found:
        return text, ""
    return text[: found.start()], found[1] or found[2]


def check_unit(unit: str) -> None:
    """Raise SpecError if a unit is one that geomgen does not take."""
    if re.fullmatch(_REFUSED_UNITS, unit, re.IGNORECASE):
        problem = f"has the unit {unit}. Convert the column to mm or degrees, and say so in its heading."
        raise SpecError(problem, code="wrong_unit")


def holds_units(row: Row) -> bool:
    """Return whether every cell of a row is a unit."""
    return all(re.fullmatch(_UNIT, str(cell).strip("()[]"), re.IGNORECASE) for cell in row.cells.values())


def with_units(header: Row, units: Row) -> Row:
    """Return one header made from a row of names and a row of units."""
    cells = {}
    for column, name in header.cells.items():
        cells[column] = str(name)
        if column in units.cells:
            cells[column] += f" ({str(units.cells[column]).strip('()[]')})"
    return Row(header.number, cells, header.width)
