"""From a spec to the rim, its wave and the teeth of both splines, proved sound."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from geomgen.elements.hubs import MIN_WALL
from geomgen.errors import InfeasibleGeometry, SpecError
from geomgen.geometry.solvers import bisect
from geomgen.mechanisms.gears.cutting import cut_external
from geomgen.mechanisms.gears.specs import Gear
from geomgen.mechanisms.gears.tooth import Tooth
from geomgen.mechanisms.strain_wave.specs import (
    Flexspline,
    StrainWave,
)
from geomgen.mechanisms.strain_wave.wave import Space, Wave, ring_depths, swept_space
from geomgen.model.legacy import at_least_text, at_most_text
from geomgen.model.spec import within
from geomgen.problems import round_down, round_up

THINNEST = 2 * MIN_WALL


@dataclass(frozen=True)
class Splines:
    space: Space
    wall: float
    ring_root: float
    ring_tip: float


def rim_strain(tooth: Tooth, wall: float, deflection: float) -> float:
    return 1.5 * wall * deflection / (tooth.root.height - wall / 2) ** 2


def cut_splines(spec: StrainWave) -> Splines:
    own, module = spec.flexspline or Flexspline(), spec.module
    assert own.teeth
    keys = {key: getattr(own, key) for key in ("teeth", "profile_shift", "addendum")}
    keys |= {"dedendum": own.dedendum} if own.dedendum != Gear.model_fields["dedendum"].default else {}
    with within("flexspline", Flexspline):
        tooth = (
            cut_external(Gear(module=module, pressure_angle=spec.pressure_angle, face_width=1, **keys)).sound().tooth
        )
    root = tooth.root.height
    if own.wall and not THINNEST <= own.wall <= root / 8:
        advice = f"Use {at_least_text(THINNEST)} to {at_most_text(root / 8)}."
        raise SpecError(
            f"is too {'thin' if own.wall < THINNEST else 'thick'} for a cup. {advice}", "flexspline.wall", own.wall
        )

    def deflection(wall: float) -> float:
        """Left out, that with which the tips roll on the ring at the major axis, and do not slide past it."""
        middle = root - wall / 2
        return spec.deflection or round_up(2 * tooth.tip / (own.teeth + 2) / (3 - 2 * tooth.tip / middle))  # type: ignore[operator]

    def spare(wall: Any) -> float:
        return spec.strain_limit - rim_strain(tooth, float(wall), deflection(float(wall)))

    thickest = float(bisect(spare, root / 8, 0))
    wall = own.wall or max(min(round_down(0.01 * module * own.teeth), round_down(0.95 * thickest)), THINNEST)
    wave = Wave(root - wall / 2, deflection(wall), own.teeth)
    if wave.deflection > wave.radius / 8:
        raise InfeasibleGeometry("leaves the flanks no point of contact")
    space = swept_space(wave, tooth, spec.backlash / 2)
    splines = Splines(space, wall, *ring_depths(space))
    if spare(wall) < 0:
        strain = rim_strain(tooth, wall, deflection(wall))
        if thickest > 1.01 * THINNEST:
            problem = f"strains the rim by {strain:.3g}, past the strain_limit of {spec.strain_limit:g}."
            raise SpecError(f"{problem} Use at most {at_most_text(thickest)}.", "flexspline.wall", wall)
        least = 10 ** np.floor(np.log10(strain) - 1)
        raise spec.refuse(
            "strain_limit", f"is passed by the thinnest rim. Use at least {np.ceil(strain / least) * least:.2g}."
        )
    return splines


def remedies(spec: StrainWave) -> dict[str, Iterable[Any]]:
    own = spec.flexspline or Flexspline()
    trials: dict[str, Iterable[Any]] = {}
    if spec.deflection:
        steps = sorted(
            (spec.module * step / 20 for step in range(16, 32)), key=lambda step: abs(step - (spec.deflection or 0))
        )
        trials["deflection"] = [*(round_up(step) for step in steps), None]
    if spec.backlash:
        trials["backlash"] = [round_down(spec.module / 20)]
    usual = {key: Flexspline.model_fields[key].default for key in ("addendum", "profile_shift", "dedendum")}
    trials |= {f"flexspline.{key}": [value] for key, value in usual.items() if getattr(own, key) != value}
    if own.wall:
        trials["flexspline.wall"] = [max(round_down(0.01 * spec.module * (own.teeth or 0)), THINNEST)]
    return {**trials, "pressure_angle": [25, 20]}
