"""The kind `gear`: one external or internal gear."""

from geomgen.elements.gears.cutting import CutTeeth, cut_external
from geomgen.elements.gears.finishing import finish_gear
from geomgen.elements.gears.remedies import gear_remedies
from geomgen.elements.gears.ring import cut_ring
from geomgen.mechanisms.gears.specs import Gear
from geomgen.model.advice import or_refuse
from geomgen.model.mechanism import Mechanism, full_turn, single_part


def calculate(spec: Gear) -> Mechanism:
    """Return the gear, turning about Z."""
    gear = finish_gear(or_refuse(spec, _cut, lambda _: gear_remedies(spec)))
    return Mechanism(
        assembly=single_part("gear", gear.part, held_by=gear.seat, output="teeth"),
        input_angles=full_turn(),
        results=gear.results,
        keys=gear.keys,
        warnings=[warning.about("gear") for warning in gear.warnings],
    )


def _cut(spec: Gear) -> CutTeeth:
    if spec.internal:
        return cut_ring(spec).checked()
    return cut_external(spec).checked()
