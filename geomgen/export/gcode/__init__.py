"""G-code for a mill, in the RS274 of LinuxCNC."""

from math import ceil

from trimesh import Trimesh

from geomgen.errors import SpecError
from geomgen.export.folder import Folder
from geomgen.export.gcode.cutters import check_diameter, choose_contour_cutter, choose_pocket_cutter
from geomgen.export.gcode.job import Job
from geomgen.export.gcode.metal import MESH_TOLERANCE
from geomgen.export.gcode.program import CutterKeys, ToolProgram
from geomgen.export.gcode.shortfalls import find_shortfalls, no_program, pocket_cutter_changed
from geomgen.export.model import Model, building
from geomgen.meshes.build import build_mesh
from geomgen.problems import at_least

MAX_CONTOUR_TOLERANCE = 0.001
"""The greatest error of a contour, in mm. A coarser `tolerance` in the spec does not apply to G-code."""


def write(model: Model, folder: Folder) -> None:
    """Write `<part>.nc` for each part that can be milled, and `<part>.2.nc` and so on for another tool or side."""
    keys = dict(model.keys.get("cutter", {}))
    jobs = [_make_job(model, name) for name in model.mechanism.parts]
    if "diameter" in keys:
        folder.warnings += check_diameter(keys["diameter"], jobs)
    programs: dict[Job, list[ToolProgram]] = {}
    for job in jobs:
        model.progress(f"finding the cutter's path on {job.name}")
        with building(job.name):
            programs[job] = _make_programs(job, keys, folder)
    if "step_down" in keys:
        _check_step_down(keys["step_down"], programs)
    for job, own_programs in programs.items():
        for number, program in enumerate(own_programs, 1):
            title = f"{job.name} of {model.keys['kind']}, program {number} of {len(own_programs)}, by geomgen"
            text = program.text({"Part": title, "Material": job.part.material})
            file_name = f"{job.name}.nc" if number == 1 else f"{job.name}.{number}.nc"
            folder.file(file_name, job.name).write_bytes(text.encode("ascii"))


def _make_job(model: Model, name: str) -> Job:
    part = model.mechanism.parts[name]

    def make_mesh() -> Trimesh:
        if model.keys["mesh_tolerance"] <= MESH_TOLERANCE:
            return model.mesh(name)
        return build_mesh(part.shape, MESH_TOLERANCE)

    return Job(name, part, make_mesh, min(model.keys["tolerance"], MAX_CONTOUR_TOLERANCE))


def _make_programs(job: Job, keys: CutterKeys, folder: Folder) -> list[ToolProgram]:
    """Return the programs of one part. What they cannot do becomes warnings, and notes in their headers."""
    given = keys.get("diameter")
    contour_cutter = given or choose_contour_cutter(job)
    pocket_cutter = choose_pocket_cutter(job, given)
    if given and pocket_cutter and pocket_cutter != given:
        folder.warnings.append(pocket_cutter_changed(job, pocket_cutter))
    if not contour_cutter or not job.reaches(contour_cutter):
        folder.warnings.append(no_program(job, too_fine=True))
        return []
    programs = job.programs(contour_cutter, pocket_cutter, keys)
    if not programs:
        folder.warnings.append(no_program(job))
        return []
    shortfalls = find_shortfalls(job, contour_cutter, pocket_cutter, programs)
    folder.warnings += shortfalls
    for program in programs:
        for shortfall in shortfalls:
            program.notes.append(shortfall.text)
    return programs


def _check_step_down(step_down: float, programs: dict[Job, list[ToolProgram]]) -> None:
    """Refuse a depth of pass that some program had to exceed, to stay within its number of lines."""
    deepest_pass = 0.0
    for own_programs in programs.values():
        for program in own_programs:
            deepest_pass = max(deepest_pass, program.deepest_pass)
    if deepest_pass > step_down + 1e-6:
        fix = at_least("cutter.step_down", ceil(1000 * deepest_pass) / 1000)
        raise SpecError(
            "makes a program too long.", "cutter.step_down", step_down, code="program_too_long", fixes=[fix]
        )
