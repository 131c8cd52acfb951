"""G-code for a mill, in the RS274 of LinuxCNC: `<part>.nc`, and `<part>.2.nc` and so on for another tool or side."""

from bisect import bisect_left
from collections.abc import Callable, Sequence
from math import ceil

from trimesh import Trimesh

from geomgen.errors import SpecError
from geomgen.export.folder import Folder
from geomgen.export.gcode.job import Job
from geomgen.export.gcode.program import Program
from geomgen.export.gcode.stock import MESH_TOLERANCE
from geomgen.export.model import Model, building
from geomgen.export.particulars import particulars
from geomgen.meshes.build import build_mesh
from geomgen.model.features import Track

STOCK_SIZES = (0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.8, 1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10)
SHARP_CORNER = 0.85
"""What a cutter of 4 leaves in a square corner, in mm."""
_ROUND_FIGURES = [round(digits / scale, 3) for scale in (1000, 100, 10, 1) for digits in range(100, 1000)]
_DIAMETERS = [size / 1000 for size in range(50, 100)] + _ROUND_FIGURES


def write(model: Model, folder: Folder) -> None:
    keys = dict(model.keys.get("cutter", {}))
    jobs = [_job(model, name) for name in model.mechanism.parts]
    if "diameter" in keys:
        _check_diameter(keys["diameter"], jobs, folder)
    programs = {}
    for job in jobs:
        model.progress(f"finding the cutter's path on {job.name}")
        with building(job.name):
            programs[job.name] = _programs(job, keys, folder)
    step = max((program.step for each in programs.values() for program in each), default=0)
    if step > keys.get("step_down", step) + 1e-6:
        problem = f"makes too long a program. Use at least {ceil(1000 * step) / 1000:g}."
        raise SpecError(problem, "cutter.step_down", keys["step_down"])
    for name, each in programs.items():
        material = particulars(model, name).setting("material")
        for count, program in enumerate(each, 1):
            title = f"{name} of {model.keys['kind']}, program {count} of {len(each)}, by geomgen"
            text = program.text({"Part": title, "Material": material})
            folder.file(f"{name}.nc" if count == 1 else f"{name}.{count}.nc", name).write_bytes(text.encode("ascii"))


def _programs(job: Job, keys: dict[str, float], folder: Folder) -> list[Program]:
    """What they cannot do is said in their headers, and as warnings."""
    diameter = keys.get("diameter") or _stock_size(job)
    in_pockets = _pocket_size(job, keys.get("diameter"), folder)
    if diameter and job.reaches(diameter):
        programs, hindrance = job.programs(diameter, in_pockets, keys), job.hindrance()
    else:
        programs, hindrance = [], f"it has a space or an inside radius too small for a cutter of {STOCK_SIZES[0]}"
    if not (programs and diameter):
        folder.warnings.append(f"{job.name} cannot be milled this way, and has no G-code: {hindrance}.")
        return []
    shortfalls = [f"{job.name} {text}" for text in dict.fromkeys(job.shortfalls(diameter, in_pockets, programs))]
    folder.warnings += shortfalls
    for program in programs:
        program.notes += shortfalls
    return programs


def _job(model: Model, name: str) -> Job:
    part = model.mechanism.shapes[name]

    def mesh() -> Trimesh:
        fine = model.keys["mesh_tolerance"] <= MESH_TOLERANCE
        return model.mesh(name) if fine else build_mesh(part, MESH_TOLERANCE)

    paths = [track.path for track in model.mechanism.parts[name].features_of(Track)]
    return Job(name, part, mesh, min(model.keys["tolerance"], 0.001), paths)


def _stock_size(job: Job) -> float | None:
    """The largest that has some room to spare, and leaves little in sharp corners; else the least, if that reaches."""

    def suits(size: float) -> bool:
        return job.reaches(1.1 * size) and job.reaches(size) and job.left_in_corners(size) < SHARP_CORNER

    return _largest(STOCK_SIZES, suits) or _largest(STOCK_SIZES[:1], job.reaches)


def _pocket_size(job: Job, given: float | None, folder: Folder) -> float | None:
    """They have programs of their own, so a cutter that was chosen for the contours or a track need not suit them."""
    if given and job.fits_pockets(given):
        return given
    size = _largest(STOCK_SIZES, lambda size: job.fits_pockets(1.1 * size))
    if given and size:
        folder.warnings.append(
            f"cutter.diameter is too large for the holes and slots of {job.name}, which get {size:g}."
        )
    return size


def _check_diameter(diameter: float, jobs: Sequence[Job], folder: Folder) -> None:
    """The diameter that a refusal names works for every part, but for those that no cutter can make."""
    failing = [job for job in jobs if not job.reaches(diameter) and job.reaches(min(STOCK_SIZES[0], diameter))]
    if failing:
        sizes = [size for size in _DIAMETERS if size < diameter]
        largest = _largest(sizes, lambda size: all(job.reaches(size) for job in failing))
        tightest = next((job for job in failing if not job.reaches(1.02 * (largest or 0) or diameter)), failing[0])
        problem = f"cannot reach an inside radius, a hole or a space of {tightest.name}. Use at most {largest:g}."
        raise SpecError(problem, "cutter.diameter", diameter)
    for job in jobs:
        forms = sorted({round(track.diameter, 6) for track, _ in job.tracks})
        if forms and not any(abs(form - diameter) < 5e-4 for form in forms):
            need = f"the track of {job.name}, which only a cutter of its own size makes"
            everywhere = (track.diameter for other in jobs for track, _ in other.tracks)
            used = any(other.sides or (other.pockets and other.fits_pockets(diameter)) for other in jobs)
            if not (used or any(abs(form - diameter) < 5e-4 for form in everywhere)):
                raise SpecError(
                    f"does not suit {need}. Use {forms[0]:g}, or leave it out.", "cutter.diameter", diameter
                )
            folder.warnings.append(f"cutter.diameter is not used for {need}: {forms[0]:g}.")


def _largest(sizes: Sequence[float], works: Callable[[float], bool]) -> float | None:
    count = bisect_left(sizes, True, key=lambda size: not works(size))
    return sizes[count - 1] if count else None
