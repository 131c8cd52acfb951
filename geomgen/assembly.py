"""The check of anyone's assembly: files, a build's folder, or objects of cadquery and trimesh."""

import os
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from difflib import get_close_matches
from fnmatch import fnmatchcase
from functools import cache
from itertools import chain
from numbers import Real
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from geomgen.check import TOLERANCE, WORKER_MODULES, Check, Criteria
from geomgen.design import Design
from geomgen.errors import GeomgenError, SpecError
from geomgen.problems import at_least, at_most, printable, use
from geomgen.reading.accepted import accepting, read_accepted
from geomgen.reading.files import is_step

if TYPE_CHECKING:
    from geomgen.check.bodies import Placed
    from geomgen.reading.parts import AssemblyMember

UNITS = {"mm": 1.0, "cm": 10.0, "m": 1000.0, "in": 25.4, "ft": 304.8}
_MIN_MODEL_SIZE = 2.0
"""A model that is smaller than this, in mm, is probably in meters."""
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
    """Say of each near pair of parts whether it is clear, in contact or colliding.

    Gaps and depths in the result are in mm, volumes in mm³, and input angles in degrees.

    Args:
        sources: Each is the path of a STEP file, an STL file or a build's folder; a Design; a cadquery Assembly,
            Workplane or Shape; a trimesh Trimesh or Scene; a list of sources; or a mapping from names to sources. The
            parts of a build or a Design run through their motion. All other parts stand where they are.
        tolerance: The gap or depth, in mm, up to which parts are in contact. Default: 0.01, or a build's
            `mesh_tolerance`.
        clearance: Pairs that are closer than this, in mm, count as collisions.
        ignore: The pairs to leave out. Each is two names, or one name for all pairs of that part. `*` matches any text.
        accept: An earlier result, or its JSON file. Its collisions pass unless they have grown.
        unit: The unit of STL files and meshes: mm, cm, m, in or ft.
        overlaps: A .glb file to write, which shows the parts with their overlaps in red.
        progress: Is called with a line of text at each step.

    Raises:
        GeomgenError: A source or an option is wrong. The message names it.
    """
    from geomgen.workers import warm_up

    show = progress or (lambda _: None)
    named = list(_named_sources(sources, ""))
    scale = _unit_scale(unit)
    target = None if overlaps is None else _overlaps_path(Path(overlaps))
    if tolerance is not None:
        _require_range("tolerance", tolerance, 0.001, 10)
    _require_range("clearance", clearance, 0, 1000)
    moving = _moving_source([given for _, given in named])
    known = {} if accept is None else read_accepted(accept)
    fixed = [(name, given) for name, given in named if given is not moving]
    modules = list(WORKER_MODULES)
    if any(_needs_kernel(given) for _, given in fixed):
        modules.append("geomgen.check.tessellation")
    warm_up(modules)

    from geomgen.check.engine import check_placed
    from geomgen.reading.builds import Build, design_build, read_build
    from geomgen.reading.parts import Source, read_parts

    build = Build([], tolerance or TOLERANCE, True, [], [])
    if isinstance(moving, Design):
        build = design_build(moving._model.mechanism, tolerance or moving.spec.mesh_tolerance, bool(fixed), show)
    elif moving:
        build = read_build(moving, tolerance, bool(fixed), show)
    found, warnings, unread = read_parts([Source(*source) for source in fixed], scale, build.tolerance, show)
    placed = build.placed + _place_members(list(chain(*found)), {item.name for item in build.placed})
    criteria = Criteria(build.tolerance, clearance, _ignore_rule(ignore, placed), build.between)
    unread = [*build.unread, *unread]
    warnings = [*unread, *build.warnings, *warnings, *_body_warnings(placed), *_unit_warnings(placed, scale)]
    check = accepting(check_placed(placed, criteria, show, warnings), known, build.tolerance)
    if unread and check["verdict"] != "collision":
        check["verdict"] = "collision"
        check["warnings"].append("the assembly does not pass, because what could not be read counts as a collision.")
    if target:
        _write_overlaps(target, placed, check)
    return check


def _needs_kernel(source: Any) -> bool:
    if isinstance(source, Path):
        return is_step(source)
    return "cadquery" in _packages(source)


def _packages(source: Any) -> set[str]:
    """Return the libraries that an object's classes come from, without importing any of them."""
    return {kind.__module__.partition(".")[0] for kind in type(source).__mro__}


def _named_sources(source: Any, name: str) -> Iterator[tuple[str, Any]]:
    packages = _packages(source)
    if isinstance(source, Design):
        yield name, source
    elif isinstance(source, str | PathLike):
        yield name or Path(source).stem, Path(source)
    elif isinstance(source, Mapping):
        for key, item in source.items():
            yield from _named_sources(item, str(key))
    elif isinstance(source, list | tuple):
        for item in source:
            yield from _named_sources(item, name)
    elif "trimesh" in packages and (hasattr(source, "faces") or hasattr(source, "graph")):
        yield name or str(source.metadata.get("name") or "mesh"), source
    elif "cadquery" in packages:
        yield name or "solid", source
    else:
        kind = type(source).__name__
        problem = f"cannot check a {kind}. Give paths, a design, cadquery assemblies or shapes, or trimesh meshes."
        raise SpecError(problem, code="unknown_source")


def _moving_source(sources: Sequence[Any]) -> Path | Design | None:
    """Return the one source that moves, if any.

    The start of each file is read, so that a bad one is refused at once.
    """
    if not sources:
        raise SpecError(
            "there is nothing to check. Give STEP or STL files, or the folder of a build.", code="nothing_to_check"
        )
    moving: Path | Design | None = None
    for source in sources:
        if isinstance(source, Design):
            if moving:
                problem = "only one mechanism can move. Export the others, and give their assembly.step."
                raise SpecError(problem, code="several_mechanisms")
            moving = source
        elif isinstance(source, Path):
            with SpecError.naming(str(source)):
                if not os.path.isdir(source):  # noqa: PTH112  (unlike Path.is_dir, it raises for no name)
                    is_step(source)
                elif moving:
                    problem = "is a second folder, but only one mechanism can move. Give its assembly.step."
                    raise SpecError(problem, code="several_mechanisms")
                else:
                    moving = source
    return moving


def _require_range(name: str, value: float, minimum: float, maximum: float) -> None:
    if isinstance(value, Real) and minimum <= value <= maximum:
        return
    fix = at_least(name, minimum)
    if isinstance(value, Real) and value > maximum:
        fix = at_most(name, maximum)
    advice = f"Use {minimum:g} to {maximum:g} (mm)."
    raise SpecError("is out of range.", name, value, code="out_of_range", fixes=[fix], advice=advice)


def _unit_scale(unit: str) -> float:
    name = str(unit).lower()
    name = _UNIT_NAMES.get(name, name)
    if name not in UNITS:
        fixes = [use("unit", known) for known in UNITS]
        advice = f"Use one of {', '.join(UNITS)}."
        raise SpecError("is not a unit.", "unit", unit, code="invalid_value", fixes=fixes, advice=advice)
    return UNITS[name]


def _overlaps_path(path: Path) -> Path:
    fixes = [use("overlaps", "overlaps.glb")]
    if path.suffix.lower() != ".glb":
        raise SpecError("is not a .glb file.", "overlaps", str(path), code="invalid_value", fixes=fixes)
    if not os.path.isdir(path.parent):  # noqa: PTH112
        raise SpecError("is in a folder that does not exist.", "overlaps", str(path), code="invalid_value", fixes=fixes)
    return path


def _place_members(members: Sequence["AssemblyMember"], taken: set[str]) -> list["Placed"]:
    """Number the parts that have the same name. If there is only one part, each of its solids counts as a part."""
    from geomgen.check.bodies import standing

    parts = [(printable(member.name), member.solids) for member in members]
    if len(parts) == 1 and not taken:
        name, solids = parts[0]
        parts = [(name, [solid]) for solid in solids]
    counts = Counter(taken) + Counter(name for name, _ in parts)
    numbers: Counter[str] = Counter()
    placed = []
    for name, solids in parts:
        unique_name = name
        while counts[name] > 1 and unique_name in counts:
            numbers[name] += 1
            unique_name = f"{name}#{numbers[name]}"
        for number, solid in enumerate(solids, 1):
            placed.append(standing(unique_name, *solid, number if len(solids) > 1 else 0))
    return placed


def _ignore_rule(rules: Iterable[str | tuple[str, str]], placed: Sequence["Placed"]) -> Callable[[str, str], bool]:
    """Return the test of whether two bodies' pair is ignored. The name of a part stands for all of its bodies."""
    names = {name for item in placed for name in (item.name, item.body_name)}

    @cache
    def matching(pattern: str) -> set[str]:
        bodies = {item.body_name for item in placed if _matches(item, pattern)}
        if not bodies:
            fix = use("ignore", get_close_matches(pattern, names, n=1, cutoff=0)[0])
            raise SpecError("names no part.", "ignore", pattern, code="unknown_part", fixes=[fix])
        return bodies

    if isinstance(rules, str):
        rules = [rules]
    pairs = []
    for rule in rules:
        if not isinstance(rule, str):
            patterns = list(rule)
        elif rule in names:
            patterns = [rule]
        else:
            patterns = rule.split(",")
        if len(patterns) == 1:
            patterns.append("*")
        if len(patterns) != 2:
            problem = "is not one name or two. Use A,B for a pair, and ? for a comma in a name."
            raise SpecError(problem, "ignore", rule, code="invalid_value")
        pairs.append([matching(pattern.strip()) for pattern in patterns])
    return lambda a, b: any((a in first and b in second) or (b in first and a in second) for first, second in pairs)


def _matches(item: "Placed", pattern: str) -> bool:
    """A name without its number, such as `bolt`, also matches `bolt#1` and `bolt#2`."""
    if pattern in (item.body_name, item.name, re.sub(r"#\d+$", "", item.name)):
        return True
    return fnmatchcase(item.name, pattern) or fnmatchcase(item.body_name, pattern)


def _body_warnings(placed: Sequence["Placed"]) -> Iterator[str]:
    for item in placed:
        if item.body.failure:
            yield f"{item.name} is not checked: {item.body.failure}."
        elif not item.body.closed:
            yield f"{item.name} is not closed, so only its surface is tested: a part buried in it would be missed."
        elif item.body.filled:
            yield f"{item.name} had small flat holes, which were filled."
    if len(placed) == 1:
        yield f"{placed[0].name} is the only part, so there is no pair to check."


def _unit_warnings(placed: Sequence["Placed"], scale: float) -> Iterator[str]:
    """A mesh states no unit, and one in meters is so small in millimeters that every overlap passes as contact."""
    import numpy as np

    from geomgen.geometry.pose import transform

    corners = []
    for item in placed:
        if not item.body.exact and item.angles is None:
            corners.append(transform(item.pose(0.0), item.body.corners))
    if corners:
        size = np.ptp(np.concatenate(corners), axis=0).max()
        if size < _MIN_MODEL_SIZE and scale < UNITS["m"]:
            yield f"the meshes are only {size:.2g} mm long in all. If they are in meters, give --unit m."


def _write_overlaps(path: Path, placed: Sequence["Placed"], check: Check) -> None:
    from geomgen.check.picture import overlaps_glb

    temporary = path.with_name(f".{os.getpid()}.partial.glb")
    try:
        temporary.write_bytes(overlaps_glb(placed, check))
        temporary.replace(path)
    except OSError as error:
        problem = f"cannot write {path}: {error.strerror}. Choose another name."
        raise GeomgenError(problem, code="cannot_write") from None
    finally:
        temporary.unlink(missing_ok=True)
