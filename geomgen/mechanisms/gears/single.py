"""The kinds `gear` and `rack`: one part each."""

import numpy as np

from geomgen.geometry.pose import IDENTITY
from geomgen.mechanisms.gears.cutting import cut_external, cut_rack, remedies
from geomgen.mechanisms.gears.finishing import finish
from geomgen.mechanisms.gears.ring import cut_ring
from geomgen.mechanisms.gears.specs import Gear, Rack
from geomgen.model.advice import or_refuse
from geomgen.model.assembly import Instance
from geomgen.model.legacy import Mechanism, lone_part


def single_gear(spec: Gear) -> Mechanism:
    cut = cut_ring if spec.internal else cut_external
    gear = finish(or_refuse(spec, lambda spec: cut(spec).sound(), lambda _: remedies(spec)))
    return lone_part("gear", gear.part, gear.keys, gear.results, [f"gear {warning}" for warning in gear.warnings])


def single_rack(spec: Rack) -> Mechanism:
    rack = finish(or_refuse(spec, lambda spec: cut_rack(spec).sound(), lambda _: remedies(spec)))
    warnings = [f"rack {warning}" for warning in rack.warnings]
    at_rest = Instance("rack", "rack", lambda _: IDENTITY)
    return Mechanism(rack.keys, rack.results, warnings, {"rack": rack.part}, [at_rest], np.zeros(1))
