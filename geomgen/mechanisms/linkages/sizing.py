"""The sizes of a plane linkage's parts: those given, and for the rest the largest that fit and run."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from math import radians
from typing import Any

from geomgen.elements.hubs import SHAFT_KEYS
from geomgen.errors import InfeasibleGeometry, SpecError
from geomgen.mechanisms.linkages.chain import CRANK, FRAME
from geomgen.mechanisms.linkages.cycle import Cycle
from geomgen.mechanisms.linkages.hardware import STOCK, Sizes, usual_sizes
from geomgen.mechanisms.linkages.keys import LayerKeys, PlaneKeys, ShaftKeys
from geomgen.mechanisms.linkages.layers import Sweep, find_layers
from geomgen.mechanisms.linkages.plates import Kit, Webs, built_up, make_kit
from geomgen.mechanisms.linkages.running import Run
from geomgen.model.advice import with_value
from geomgen.model.legacy import at_least_text, at_most_text
from geomgen.model.spec import within
from geomgen.problems import format_value

Tables = Mapping[str, tuple[str, LayerKeys]]
"""By link, the name of its table in the spec, and the table."""

_NARROWEST = 1.25
"""The width of a link, in pin diameters."""
_LOOSEST = 0.2
"""The clearance, likewise."""
_BUILDS = 40
"""The most ways tried to build links up from webs."""


@dataclass(frozen=True, eq=False)
class Layout:
    kit: Kit
    layers: dict[str, int]
    webs: Webs

    @property
    def keys(self) -> dict[str, Any]:
        sizes = self.kit.sizes
        return {"pin_diameter": sizes.pin} | {key: value for key, value in vars(sizes).items() if key != "pin"}

    @property
    def warnings(self) -> list[str]:
        return [
            f"the {link} is built up of webs, for other parts to pass between them. They must be fixed against "
            f"turning on their pin at {' and '.join(order[1:-1])}."
            for link, order in self.webs.items()
        ]


def lay_out(run: Run, spec: PlaneKeys, tables: Tables) -> Layout:
    _refuse_stray_shafts(run, tables)
    sweep = Sweep(run)
    try:
        return _first_that_runs(sweep, spec, tables)
    except InfeasibleGeometry as fault:
        for key, value, advice in _cures(sweep, spec, tables):
            raise SpecError(f"{fault}. {advice}", key, value) from None
        raise InfeasibleGeometry(f"{fault}, with pins of any size") from None


def _first_that_runs(sweep: Sweep, spec: PlaneKeys, tables: Tables, builds: int = _BUILDS) -> Layout:
    """Plain links come first, with the three largest pins that they have room for."""
    fitting, errors = list[Sizes](), list[SpecError]()

    def trials() -> Iterator[tuple[Sizes, Webs]]:
        yield from ((_sizes(spec, pin), {}) for pin in _pin_sizes(sweep.run, spec) if len(fitting) < 3)
        yield from ((sizes, webs) for sizes in fitting[::2] for webs in built_up(sweep.run.chain, builds))

    for sizes, webs in trials():
        try:
            kit = make_kit(sweep.run, sizes, _shafts(tables), webs)
            fitting += [sizes] * (not webs)
            return Layout(kit, find_layers(kit, sweep, _fixed_layers(kit, tables)), webs)
        except SpecError as error:
            errors += [error] * (not webs)
    raise errors[-1]


def _cures(sweep: Sweep, spec: PlaneKeys, tables: Tables) -> Iterator[tuple[str, Any, str]]:
    """Keys, each with its value and advice that has been tried."""
    fixed = {link: (table, keys) for link, (table, keys) in tables.items() if keys.layer}
    for links in ([*fixed], *([link] for link in fixed))[::-1] if fixed else ():
        freed = {link: (fixed[link][0], with_value(fixed[link][1], "layer", None)) for link in links}
        with suppress(SpecError):
            layers, (table, keys) = _first_that_runs(sweep, spec, {**tables, **freed}).layers, fixed[links[0]]
            advice = f"Use {layers[links[0]]}." if len(links) == 1 else "Leave out the `layer` keys."
            yield f"{table}.layer", keys.layer, advice
    for key in ("width", "clearance"):
        with suppress(SpecError):
            if spec.given(key):
                yield (
                    key,
                    getattr(spec, key),
                    f"Use {_first_that_runs(sweep, with_value(spec, key, None), tables, 0).keys[key]:g}.",
                )
    smaller = [pin for pin in STOCK if pin < _pin_sizes(sweep.run, spec)[0]]
    for pin in smaller[:3] + smaller[4::3] if spec.pin_diameter else smaller[4::3]:
        with suppress(SpecError):
            _first_that_runs(sweep, with_value(spec, "pin_diameter", pin), tables, 0)
            yield "pin_diameter", spec.pin_diameter, f"Use {format_value(pin)}."
    for part in sweep.run.cycle.parts():
        cycle = Cycle(radians(part[0]), radians(part[1]), False, sweep.run.cycle.period)
        with suppress(SpecError):
            _first_that_runs(Sweep(replace(sweep.run, cycle=cycle)), spec, tables, 0)
            yield "input_range", spec.input_range, f"Use {part}, or move the joints apart."


def _pin_sizes(run: Run, spec: PlaneKeys) -> list[float]:
    """Those to try, the largest first."""
    if pin := spec.pin_diameter:
        if spec.width and spec.width < _NARROWEST * pin:
            raise spec.refuse(
                "width", f"leaves no metal round the pins. Use at least {at_least_text(_NARROWEST * pin)}."
            )
        pins = [pin]
    else:
        chain = run.chain
        lengths = [chain.lengths[CRANK], *(size for g in chain.groups if g.type != "RPR" for size in g.lengths)]
        usual = max(min(min(lengths) / 3.5, (spec.width or 1e9) / 2), STOCK[-1])
        pins = [size for size in STOCK if usual / 10 <= size <= usual]
    if not (loose_enough := [pin for pin in pins if (spec.clearance or 0) <= _LOOSEST * pin]):
        raise spec.refuse(
            "clearance", f"is too much for pins of {pins[0]:g}. Use at most {at_most_text(0.199 * pins[0])}."
        )
    return loose_enough


def _sizes(spec: PlaneKeys, pin: float) -> Sizes:
    given = {key: getattr(spec, key) for key in ("width", "thickness", "gap", "clearance") if spec.given(key)}
    return replace(usual_sizes(pin), pin=pin, **given)


def _shafts(tables: Tables) -> dict[str, tuple[str, ShaftKeys]]:
    return {link: (table, keys) for link, (table, keys) in tables.items() if isinstance(keys, ShaftKeys)}


def _refuse_stray_shafts(run: Run, tables: Tables) -> None:
    on_shafts = {[*members][1] for members in run.chain.pins.values() if FRAME in members}
    for link, (table, keys) in _shafts(tables).items():
        if link not in on_shafts or link in run.chain.slides:
            with within(table, ShaftKeys):
                keys.forbid(SHAFT_KEYS, f"has no effect, as the {link} has no shaft of its own in the frame")


def _fixed_layers(kit: Kit, tables: Tables) -> dict[str, int]:
    for link, (table, keys) in tables.items():
        if kit.plates[link].host:
            with within(table, LayerKeys):
                keys.forbid("layer", f"has no effect, as the {link} lies in the layer of its slot")
    return {link: keys.layer for link, (_, keys) in tables.items() if keys.layer}
