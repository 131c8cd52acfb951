"""Every kind that cuts a keyseat cuts it to DIN 6885-1. The depth is measured on the part's mesh."""

import numpy as np
import pytest

import geomgen
from geomgen.meshes.convert import to_manifold
from geomgen.model.features import Keyseat
from geomgen.standards.keys import PARALLEL_KEYS

SHAFTS = {
    "gear_train": lambda width: {
        "stage[1].pinion.teeth": 25,
        "stage[1].pinion.bore": 20,
        "stage[1].pinion.keyway_width": width,
        "stage[1].pinion.keyway": True,
        "ratio": None,
    },
    "four_bar": lambda width: {"crank.length": 45, "crank.bore": 20, "crank.keyway_width": width},
    "rolling_reducer": lambda width: {"cage.hub_diameter": 20, "cage.keyway_width": width},
}


@pytest.mark.parametrize("template", SHAFTS)
@pytest.mark.parametrize(("width", "depth"), [(5, 3.0), (6, 3.5)])
def test_a_shaft_of_20_is_cut_as_deep_as_its_key_needs(template, width, depth):
    design = geomgen.build(template, SHAFTS[template](width))
    seats = [
        (name, seat)
        for name, part in design._model.mechanism.parts.items()
        for seat in part.features_of(Keyseat)
        if (seat.diameter, seat.width) == (20, width)
    ]
    assert seats
    for name, seat in seats:
        metal = to_manifold(design.mesh(name)).transform(np.linalg.inv(seat.frame)[:3])
        corners = np.concatenate(metal.slice(seat.length / 2).to_polygons())
        floor = corners[(corners[:, 0] > 0) & (abs(corners[:, 1]) < width / 2 + 1e-4), 0].min()
        assert 10 - floor == pytest.approx(depth, abs=1e-4)


def test_every_standard_key_has_room_over_it():
    assert all(0.1 < key.shaft_depth + key.hub_depth - key.height < 0.5 for key in PARALLEL_KEYS)
