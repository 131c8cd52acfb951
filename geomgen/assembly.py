"""The check of anyone's assembly: files, a build's folder, or objects of cadquery and trimesh."""

import os
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from difflib import get_close_matches
from fnmatch import fnmatchcase
from functools import cache
from numbers import Real
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from geomgen.check import TOLERANCE, WORKER_MODULES, Check, Demands
from geomgen.design import Design
from geomgen.errors import GeomgenError, SpecError
from geomgen.reading.accepted import accepting, read_accepted
from geomgen.reading.files import is_step

if TYPE_CHECKING:
    from geomgen.check.bodies import Placed
    from geomgen.reading.parts import Member

UNITS = {"mm": 1.0, "cm": 10.0, "m": 1000.0, "in": 25.4, "ft": 304.8}
_SMALLEST_MODEL = 2.0
"""In mm. A smaller one is likelier to be in meters."""
_UNIT_NAMES = {"inch": "in", "inches": "in", "meter": "m", "meters": "m"}


def check_assembly(
    *sources: Any,
    tolerance: float | None = None,
    clearance: float = 0.0,
    ignore: Iterable[str | tuple[str, str]] = (),
    accept: str | PathLike[str] | Mapping[str, Any] | None = None,
    unit: str = "mm",
    overlaps: str | PathLike[str] | None = None,
    progress: Callable[[str], None] | None = None,
) -> Check:
    """Say of each near pair of parts whether they are clear, in contact or colliding.

    A source is the path of a STEP or STL file or of a build's folder; a Design; a cadquery Assembly, Workplane or
    Shape; a trimesh Trimesh or Scene; a list of sources; or a mapping from names to sources. All stand where they are,
    but for the parts of a build or a Design, which run through their motion.

    `tolerance` is the gap or depth, in mm, up to which parts are in contact: 0.01, or a build's own `mesh_tolerance`.
    Pairs nearer than `clearance` count as collisions. `ignore` leaves out pairs, each given by two names, or by one
    for all of a part's pairs; `*` stands for any letters. `accept` is an earlier result, or its JSON file: its
    collisions pass unless they have grown. `unit` is that of STL files and meshes. `overlaps` is a .glb file to write,
    with the shared volumes in red. Raises GeomgenError, naming the source or option that is wrong.
    """
    from geomgen.workers import warm_up

    show, named = progress or (lambda _: None), [*_named(sources, "")]
    scale, target = _scale(unit), None if overlaps is None else _target(Path(overlaps))
    _limit("tolerance", TOLERANCE if tolerance is None else tolerance, 0.001, 10)
    _limit("clearance", clearance, 0, 1000)
    moving = _vetted_mechanism([given for _, given in named])
    known = {} if accept is None else read_accepted(accept)
    fixed = [(name, given) for name, given in named if given is not moving]
    exact = any(is_step(given) if isinstance(given, Path) else "cadquery" in _packages(given) for _, given in fixed)
    warm_up(WORKER_MODULES + ["geomgen.check.tessellation"] * exact)

    from geomgen.check.engine import check_placed
    from geomgen.reading.builds import Build, design_build, read_build
    from geomgen.reading.parts import Source, read_parts

    build = Build([], tolerance or TOLERANCE, True, [], [])
    if isinstance(moving, Design):
        build = design_build(moving._model.mechanism, tolerance or moving.spec.mesh_tolerance, bool(fixed), show)
    elif moving:
        build = read_build(moving, tolerance, bool(fixed), show)
    found, warnings, unread = read_parts([Source(*source) for source in fixed], scale, build.tolerance, show)
    placed = build.placed + _standing([member for own in found for member in own], {one.name for one in build.placed})
    demands = Demands(build.tolerance, clearance, _ignored(ignore, placed), build.between)
    unread = [*build.unread, *unread]
    warnings = [*unread, *build.warnings, *warnings, *_doubts(placed), *_unit_doubts(placed, scale)]
    check = accepting(check_placed(placed, demands, show, warnings), known, build.tolerance)
    if unread and check["verdict"] != "collision":
        check["verdict"] = "collision"
        check["warnings"].append("the assembly does not pass, because what could not be read counts as a collision.")
    if target:
        _write_overlaps(target, placed, check)
    return check


def _packages(source: Any) -> set[str]:
    """Tell an object's library without importing that library."""
    return {kind.__module__.partition(".")[0] for kind in type(source).__mro__}


def _named(source: Any, name: str) -> Iterator[tuple[str, Any]]:
    packages = _packages(source)
    if isinstance(source, Design):
        yield name, source
    elif isinstance(source, str | PathLike):
        yield name or Path(source).stem, Path(source)
    elif isinstance(source, Mapping):
        for key, item in source.items():
            yield from _named(item, str(key))
    elif isinstance(source, list | tuple):
        for item in source:
            yield from _named(item, name)
    elif "trimesh" in packages and (hasattr(source, "faces") or hasattr(source, "graph")):
        yield name or str(source.metadata.get("name") or "mesh"), source
    elif "cadquery" in packages:
        yield name or "solid", source
    else:
        kind = type(source).__name__
        raise SpecError(
            f"cannot check a {kind}. Give paths, a design, cadquery assemblies or shapes, or trimesh meshes."
        )


def _vetted_mechanism(sources: Sequence[Any]) -> Path | Design | None:
    """Return the one source that moves, if any. Each file gets a glance, so that a bad one is refused at once."""
    if not sources:
        raise SpecError("there is nothing to check. Give STEP or STL files, or the folder of a build.")
    moving: Path | Design | None = None
    for source in sources:
        if isinstance(source, Design):
            if moving:
                raise SpecError("only one mechanism can move. Export the others, and give their assembly.step.")
            moving = source
        elif isinstance(source, Path):
            with SpecError.naming(str(source)):
                if not os.path.isdir(source):  # noqa: PTH112  (unlike Path.is_dir, it raises for no name)
                    is_step(source)
                elif moving:
                    raise SpecError("is a second folder, but only one mechanism can move. Give its assembly.step.")
                else:
                    moving = source
    return moving


def _limit(name: str, value: float, least: float, most: float) -> None:
    if not (isinstance(value, Real) and least <= value <= most):
        raise SpecError(f"is out of range. Use {least:g} to {most:g} (mm).", name, value)


def _scale(unit: str) -> float:
    if (name := _UNIT_NAMES.get(str(unit).lower(), str(unit).lower())) not in UNITS:
        raise SpecError(f"is not a unit. Use one of {', '.join(UNITS)}.", "unit", unit)
    return UNITS[name]


def _target(path: Path) -> Path:
    if path.suffix.lower() != ".glb":
        raise SpecError("is not a .glb file. Use a name such as overlaps.glb.", "overlaps", str(path))
    if not os.path.isdir(path.parent):  # noqa: PTH112
        raise SpecError("is in no folder that exists. Use a name such as overlaps.glb.", "overlaps", str(path))
    return path


def _standing(members: Sequence["Member"], taken: set[str]) -> list["Placed"]:
    """Parts that share a name are numbered. The solids of a part that is all there is are parts themselves."""
    from geomgen.check.bodies import standing

    parts = [("".join(c if c.isprintable() else " " for c in member.name), member.solids) for member in members]
    if len(parts) == 1 and not taken:
        parts = [(parts[0][0], [solid]) for solid in parts[0][1]]
    counts, numbers = Counter([*taken, *(name for name, _ in parts)]), Counter[str]()
    placed = []
    for name, solids in parts:
        own = name
        while counts[name] > 1 and own in counts:
            numbers[name] += 1
            own = f"{name}#{numbers[name]}"
        placed += [standing(own, *solid, number * (len(solids) > 1)) for number, solid in enumerate(solids, 1)]
    return placed


def _ignored(rules: Iterable[str | tuple[str, str]], placed: Sequence["Placed"]) -> Callable[[str, str], bool]:
    """Return the test of two bodies' names. The name of a part stands for all of its bodies."""
    aliases = {one.body_name: {one.body_name, one.name, re.sub(r"#\d+$", "", one.name)} for one in placed}
    names = {name for one in placed for name in (one.name, one.body_name)}

    @cache
    def matching(pattern: str) -> set[str]:
        found = {
            one.body_name
            for one in placed
            if pattern in aliases[one.body_name]
            or fnmatchcase(one.name, pattern)
            or fnmatchcase(one.body_name, pattern)
        }
        if not found:
            nearest = get_close_matches(pattern, names, n=1, cutoff=0)[0]
            raise SpecError(f"names no part. Use a name such as {nearest}.", "ignore", pattern)
        return found

    pairs = []
    for rule in [rules] if isinstance(rules, str) else rules:
        patterns = ([rule] if rule in names else rule.split(",")) if isinstance(rule, str) else [*rule]
        if not 1 <= len(patterns) <= 2:
            raise SpecError("is not one name or two. Use A,B for a pair, and ? for a comma in a name.", "ignore", rule)
        pairs.append([matching(pattern.strip()) for pattern in [*patterns, "*"][:2]])
    return lambda a, b: any((a in one and b in other) or (b in one and a in other) for one, other in pairs)


def _doubts(placed: Sequence["Placed"]) -> Iterator[str]:
    for one in placed:
        if one.body.failure:
            yield f"{one.name} is not checked: {one.body.failure}."
        elif not one.body.closed:
            yield f"{one.name} is not closed, so only its surface is tested: a part buried in it would be missed."
        elif one.body.filled:
            yield f"{one.name} had small flat holes, which were filled."
    if len(placed) == 1:
        yield f"{placed[0].name} is the only part, so there is no pair to check."


def _unit_doubts(placed: Sequence["Placed"], scale: float) -> Iterator[str]:
    """A mesh states no unit, and one in meters is so small in millimeters that every overlap passes as contact."""
    import numpy as np

    from geomgen.geometry.pose import transform

    if meshes := [
        transform(one.pose(0.0), one.body.corners) for one in placed if not one.body.exact and one.angles is None
    ]:
        size = np.ptp(np.concatenate(meshes), axis=0).max()
        if size < _SMALLEST_MODEL and scale < UNITS["m"]:
            yield f"the meshes are only {size:.2g} mm long in all. If they are in meters, give --unit m."


def _write_overlaps(path: Path, placed: Sequence["Placed"], check: Check) -> None:
    from geomgen.check.picture import overlaps_glb

    waiting = path.with_name(f".{os.getpid()}.partial.glb")
    try:
        waiting.write_bytes(overlaps_glb(placed, check))
        waiting.replace(path)
    except OSError as error:
        raise GeomgenError(f"cannot write {path}: {error.strerror}. Choose another name.") from None
    finally:
        waiting.unlink(missing_ok=True)
