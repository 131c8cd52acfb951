"""Programs are run in LinuxCNC's interpreter, and the cutter is swept along its moves past the true surfaces."""

import re
import shutil
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from cadquery import Solid

import geomgen
from geomgen.export import gcode
from geomgen.export.folder import Folder
from geomgen.export.model import Model
from geomgen.geometry.contour import Loop, arc, disc, hole, polyline
from geomgen.geometry.pose import powers, rotation, translation
from geomgen.geometry.shape import Boolean, Section, Shape, extrude, plate
from geomgen.reading.specs import read_spec
from geomgen.reading.templates import templates
from tests.support.cases import among
from tests.support.command import refusal
from tests.support.files import face_points, read_step
from tests.support.interpreter import Run, interpret
from tests.support.mechanisms import lone_part

FIVE_MICRONS = 0.005
GOUGE = 0.002
PLAIN_GEAR = ["teeth=14", "face_width=3", "chamfer=", "hub_length=", "bore=8"]


def export(folder, template, *overrides, formats="gcode"):
    design = geomgen.build(read_spec(template, overrides))
    return design, design.export(folder, formats, check=False)


def export_part(folder, part, **cutter):
    model = Model(
        lone_part("part", part),
        {"kind": "test", "tolerance": 1e-3, "mesh_tolerance": 0.01, "cutter": cutter},
    )
    gcode.write(model, files := Folder(folder))
    return model, files


def surface_points(part):
    """Patch by patch, at random on the true surfaces and on any of their copies."""
    rng = np.random.default_rng(0)
    for wall in part.walls:
        for strips, poses in ((wall.pitch, powers(wall.step, wall.count)), (wall.closing, np.eye(4)[None])):
            for patch in (patch for strip in strips for patch in strip):
                points = np.broadcast_to(patch(*rng.uniform(0.01, 0.99, (2, 40))), (40, 3))
                if np.linalg.matrix_rank(points - points[0], 1e-5) > 1:
                    yield np.einsum("nij,nj->ni", rng.choice(poses, 40), np.c_[points, np.ones(40)])[:, :3]


def solid_points(solid):
    """Face by face. Booleans leave only some of the patches, and put a mesh's vertices on chords."""
    faces = Solid(solid).Faces()
    return [points for face in faces[:: len(faces) // 150 + 1] if len(points := face_points(face, 4)) > 6]


def is_turned(points):
    """Whether radius and height lie on a line or a conic, as only on a surface of revolution they do."""
    r, z = (values - values.mean() for values in (np.hypot(*points.T[:2]), points[:, 2]))
    scale = max(np.ptp(r), np.ptp(z))
    return np.linalg.svd(np.c_[r, z, (r * r + z * z) / scale, r * 0 + scale], compute_uv=False)[-1] < 1e-6


def assert_makes(model, name, paths, warnings):
    """No gouge anywhere; each face that no lathe makes is cut true, unless a warning owns up to it."""
    runs, mesh, part = [*map(Run, paths)], model.mesh(name), model.mechanism.shapes[name]
    booleans = bool(part.cuts or part.joins)
    patches = [*(solid_points(model.solid(name)) if booleans else surface_points(part))]

    def gaps(points):
        return np.min([run.gaps(points) for run in runs], 0)

    flat = mesh.triangles_center[np.ptp(mesh.triangles[..., 2], axis=1) < 1e-9]
    assert gaps(mesh.vertices[:: len(mesh.vertices) // 1500 + 1]).min() > (-0.011 if booleans else -GOUGE)
    assert gaps(flat[:: len(flat) // 500 + 1]).min(initial=0) > -0.011  # their edges are chords
    found = np.split(gaps(np.concatenate(patches)), np.cumsum([*map(len, patches)])[:-1])
    assert min(map(np.min, found)) > -GOUGE
    own = " ".join(warning for warning in warnings if warning.startswith(f"{name} has"))
    owned = max(map(float, re.findall(r"leaves up to ([\d.]+)\.", own)), default=0)
    for points, left in zip(patches, found, strict=True):
        straight = np.linalg.matrix_rank(points - points[0], 1e-5) == 2
        if left.max() > FIVE_MICRONS and not is_turned(points):
            in_a_corner = left.max() < owned + 0.001
            assert in_a_corner or ("does not make" in own and (straight or left.min() > FIVE_MICRONS)), (
                name,
                points[0],
            )
    assert min(map(np.max, found)) < FIVE_MICRONS
    for run in runs:
        assert_safe(run, mesh)
    return runs


def assert_safe(run, mesh):
    """The spindle turns before any cut, and a rapid move is either straight up or above all of the part."""
    names = [name for name, _ in run.commands]
    assert names.index("START_SPINDLE_CLOCKWISE") < names.index("STRAIGHT_FEED")
    for each in run.moves:
        rises = each.end[2] > each.start[2] and not (each.end - each.start)[[0, 1, 3]].any()
        if each.kind == "STRAIGHT_TRAVERSE" and not rises:
            for tip, axis in zip(*run.in_part(np.array([each.start, each.end])), strict=True):
                assert ((tip - mesh.vertices) @ axis).min() > 0.9
    assert run.moves[-1].kind == "STRAIGHT_TRAVERSE"


def assert_design(folder, template, *overrides):
    design, report = export(folder, template, *overrides)
    runs = {}
    for part in report["parts"]:
        name, paths = part["name"], [folder / file for file in part["files"]]
        if paths:
            runs[name] = assert_makes(design._model, name, paths, report["warnings"])
        else:
            assert any(re.match(f"{name} .*has no G-code: ", warning) for warning in report["warnings"])
    return runs, report


QUICK = ["gear", "barrel_cam"]


@pytest.mark.parametrize("template", among(templates(), QUICK))
def test_the_swept_cutter_leaves_each_part_of_a_template(template, tmp_path):
    runs, _ = assert_design(tmp_path, template)
    assert runs or template not in QUICK


@pytest.mark.parametrize(
    ("overrides", "words"),
    [
        (["surface=plane"], "origin of cam.step, "),
        (["surface=cone", "cone_angle=50"], "degrees"),
        (["surface=sphere"], "Rotary"),
    ],
)
def test_ball_tracks_on_other_surfaces(overrides, words, tmp_path):
    runs, report = assert_design(tmp_path, "ball_track", "bore=", "keyway=", *overrides)
    assert words in runs["cam"][0].header
    assert not any("G-code" in warning for warning in report["warnings"])


@pytest.mark.parametrize("case", [["gear", *PLAIN_GEAR, "keyway="], ["ball_track", "bore=", "keyway="]])
def test_the_cutter_touches_the_faces_of_the_step_file(case, tmp_path):
    _, report = export(tmp_path, *case, formats="step,gcode")
    name = report["parts"][0]["name"]
    run, faces = Run(tmp_path / f"{name}.nc"), read_step(tmp_path / f"{name}.step").Faces()
    free = [face for face in faces if face.geomType() not in ("PLANE", "CYLINDER")]
    assert abs(run.gaps(np.concatenate([face_points(face, 4) for face in free]))).max() < FIVE_MICRONS


def test_what_a_flat_cutter_leaves_on_a_round_floor_is_owned_up_to(tmp_path):
    design, report = export(tmp_path, "barrel_cam")
    (left,) = re.findall(r"round floor, .* leaves up to ([\d.]+)\.", " ".join(report["warnings"]))
    corners = design.mesh("cam").vertices
    radii = np.hypot(*corners.T[:2])
    floor = radii[radii > radii.max() / 2].min()
    assert Run(tmp_path / "cam.nc").gaps(corners[abs(radii - floor) < 1e-6]).max() == pytest.approx(
        float(left), rel=0.15
    )


def test_the_sweep_shows_a_cutter_of_the_wrong_size(tmp_path):
    design, report = export(tmp_path, "gear", *PLAIN_GEAR, "keyway=", "cutter.diameter=1")
    text = (tmp_path / "gear.nc").read_text()
    for wrong in ("1.012", "0.988"):
        (tmp_path / "wrong.nc").write_text(text.replace("diameter 1 mm", f"diameter {wrong} mm"))
        with pytest.raises(AssertionError):
            assert_makes(design._model, "gear", [tmp_path / "wrong.nc"], report["warnings"])


def test_holes_first_in_even_passes_with_a_tangent_lead(tmp_path):
    cutter = [
        "cutter.diameter=1",
        "cutter.step_down=0.8",
        "cutter.feed=90",
        "cutter.plunge_feed=20",
        "cutter.speed=7000",
    ]
    export(tmp_path, "gear", *PLAIN_GEAR, *cutter)
    run = Run(tmp_path / "gear.nc")
    assert re.findall(r"Cut: (\w+)", run.header) == ["hole", "outline"]
    assert ("SET_SPINDLE_SPEED", "0, 7000.0000") in run.commands
    assert "Zero: G54 X0 Y0 Z0 is the origin of gear.step" in run.header
    feeds = [each for each in run.moves if each.kind != "STRAIGHT_TRAVERSE"]
    plunges = [index for index, each in enumerate(feeds) if each.end[2] != each.start[2]]
    assert [feeds[index].end[2] for index in plunges] == [2.25, 1.5, 0.75, 0] * 2
    assert all(each.feed == (20 if index in plunges else 90) for index, each in enumerate(feeds))
    outline = feeds[plunges[-1] + 1 :]
    assert all(each.kind == "ARC_FEED" for each in outline) and len(outline) < 14 * 40
    assert max(abs(np.angle(b.heading(0) / a.heading(1))) for a, b in pairwise(outline)) < 0.005
    assert sum(each.turn for each in outline) == pytest.approx(0, abs=0.05)  # clockwise, which climbs, and the lead


def test_a_rotary_axis_runs_in_inverse_time_at_the_feed(tmp_path):
    export(tmp_path, "ball_track", "cutter.feed=120", "cutter.step_down=1")
    text, run = (tmp_path / "cam.nc").read_text(), Run(tmp_path / "cam.nc")
    turning = [each for each in run.moves if each.kind == "STRAIGHT_FEED" and each.end[3] != each.start[3]]
    minutes = sum(1 / float(rate) for rate in re.findall(r"A\S+ F(\S+)", text.split("G93")[-1]))
    angles = np.linspace(0, 2 * np.pi, 100_001)
    assert minutes * 120 == pytest.approx(np.trapezoid(np.hypot(30, 5 * 4 * np.sin(4 * angles)), angles), rel=1e-4)
    assert turning[-1].end[3] - turning[0].start[3] == pytest.approx(3 * 360)
    assert text.count("G93") == 3


def rounded_pocket(radius, half=6.0):
    middle, curves = half - radius, []
    for quarter in range(4):
        spin, angle = (-1j) ** quarter, -quarter * np.pi / 2
        curves += polyline(spin * complex(half, middle), spin * complex(half, -middle))
        curves.append(arc(spin * complex(middle, -middle), radius, angle, angle - np.pi / 2))
    return Loop(curves)


@pytest.mark.parametrize(
    ("contours", "largest"),
    [
        ([disc(20), rounded_pocket(1.5)], 3),
        ([disc(20), hole(2, 9)], 3.99),
        ([disc(20), hole(10), disc(7.5)], 2.5),
    ],
)
def test_a_cutter_that_cannot_reach_is_refused_with_the_largest_that_can(contours, largest, tmp_path):
    with pytest.raises(geomgen.SpecError, match=rf"cutter.diameter = 6 cannot reach .* Use at most {largest}\.$"):
        export_part(tmp_path, plate(contours, 0, 2), diameter=6.0)
    model, files = export_part(tmp_path, plate(contours, 0, 2), diameter=largest)
    (run,) = assert_makes(model, "part", [tmp_path / "part.nc"], files.warnings)
    assert abs(run.gaps(np.concatenate([*surface_points(model.mechanism.shapes["part"])]))).max() < FIVE_MICRONS


def test_the_advice_suits_every_part_and_nothing_is_written_before(tmp_path):
    spur = ["gear_pair", "helix_angle=0", "face_width=2", "wheel.teeth=30"]
    message = refusal("build", *spur, "cutter.diameter=6", "--formats", "gcode", "--no-check", "-o", tmp_path / "out")
    assert not (tmp_path / "out").exists()
    largest = float(re.search(r"Use at most ([\d.]+)\.$", message)[1])
    assert largest > 2 * 0.38 * 2  # no trochoid is tighter than the tip of the rack that cuts it
    runs, _ = assert_design(tmp_path, *spur, f"cutter.diameter={largest}")
    assert runs.keys() == {"pinion", "wheel"}
    with pytest.raises(geomgen.SpecError, match="cannot reach"):
        export(tmp_path, *spur, f"cutter.diameter={largest + 0.011}")


def test_a_keyway_takes_a_cutter_up_to_its_width_and_its_corners_are_named(tmp_path):
    with pytest.raises(geomgen.SpecError, match=r"Use at most 5\.$"):
        export(tmp_path, "disc_cam", "cutter.diameter=6")
    runs, report = assert_design(tmp_path, "disc_cam", "cutter.diameter=5")
    assert (
        f"sharp inside corners, in which the cutter of 5 leaves up to {2.5 * (2**0.5 - 1):.3f}" in runs["cam"][0].header
    )
    assert any("cam has sharp inside corners" in warning for warning in report["warnings"])


def test_floors_are_cleared_and_an_overhung_level_is_cut_from_the_other_side(tmp_path):
    levels = [([disc(3, 6j)], -3, 0), ([disc(12, 1)], 0, 2), ([disc(2, 5), disc(2, -5)], 2, 4)]
    walls = [extrude(contour, bottom, top) for contours, bottom, top in levels for contour in contours]
    model, files = export_part(tmp_path, Shape(walls, [Section(*level) for level in levels]), diameter=3.0)
    assert [*files.files] == ["part.nc", "part.2.nc"] and not files.warnings
    above, below = assert_makes(model, "part", [tmp_path / name for name in files.files], [])
    rng = np.random.default_rng(0)
    plan = 1 + 12 * np.sqrt(rng.random(4000)) * np.exp(2j * np.pi * rng.random(4000))
    for run, z, bare in ((above, 2, np.minimum(abs(plan - 5), abs(plan + 5)) > 2), (below, 0, abs(plan - 6j) > 3)):
        assert abs(run.gaps(np.c_[plan.real, plan.imag, plan.real * 0 + z][bare])).max() < FIVE_MICRONS


def slot(half, radius):
    ends = [arc(side * half, radius, -side * np.pi / 2, side * np.pi / 2 + (side < 0) * 2 * np.pi) for side in (1, -1)]
    sides = [polyline(side * complex(half, radius), side * complex(-half, radius))[0] for side in (1, -1)]
    return Loop([ends[0], sides[0], ends[1], sides[1]])


def test_bolt_holes_slots_and_blind_pockets_are_milled_from_the_side_that_is_open(tmp_path):
    tube = Shape([extrude(contour, 0, 30) for contour in (disc(20), hole(9), hole(1.5, 14j))])
    sideways = rotation(np.pi / 2, (0, 1, 0))
    cuts = [
        Boolean(plate([slot(3, 2)], 8, 25), translation(z=8) @ rotation([0.3, 3.5]) @ sideways),
        Boolean(plate([slot(1, 4)], -40, -17), translation(z=22) @ sideways),  # open toward its own -Z
        Boolean(plate([disc(2)], 5, 40), translation(z=12) @ rotation(-1) @ rotation(1.1, (0, 1, 0))),
        Boolean(plate([disc(2, -14j)], -1, 2), np.eye(4)),
    ]
    model, files = export_part(tmp_path, replace(tube, cuts=cuts), diameter=2.5, step_down=5.0)
    runs = assert_makes(model, "part", [tmp_path / name for name in files.files], [])
    assert sorted(run.header.count("Cut: ") > 0 and run.rotary for run in runs) == [False, False, True, True]
    assert [warning.split()[:2] for warning in files.warnings] == [["part", "needs"]]  # the deep bolt hole
    floor = np.random.default_rng(0).uniform(-2.8, 2.8, (300, 2))
    assert (
        abs(np.min([run.gaps(np.c_[np.full(300, -17), np.add(floor, (0, 22))]) for run in runs], 0)).max()
        < FIVE_MICRONS
    )


def test_a_pocket_that_is_covered_or_has_corners_is_named_and_a_large_cutter_gives_way(tmp_path):
    bar, square = Shape([extrude(disc(20), 0, 10)]), Loop(polyline(0, 4, 4 + 4j, 4j, 0))
    drill = Boolean(plate([disc(2, 10)], 5, 11), np.eye(4))
    for shape in (plate([square], 5, 11), plate([disc(3, -20)], 3, 6)):
        model, files = export_part(tmp_path, replace(bar, cuts=[drill, Boolean(shape, np.eye(4))]), diameter=4.0)
        assert "too large for the holes and slots of part, which get 3." in files.warnings[0]
        assert "has holes, slots or lugs that its G-code does not make" in files.warnings[1]
        (run,) = assert_makes(model, "part", [tmp_path / name for name in files.files], files.warnings)
        assert all(abs(complex(*move.end[:2]) - 10) < 0.501 for move in run.moves)


def test_the_cutter_keeps_clear_of_a_hub_that_no_section_shows(tmp_path):
    pin = [disc(20), hole(5, 12)]
    part = Shape([*plate(pin, 0, 2).walls, extrude(disc(6.9), 2, 8)], [Section(pin, 0, 2)])
    model, files = export_part(tmp_path, part)
    assert_makes(model, "part", [tmp_path / "part.nc"], files.warnings)
    boss = [disc(2, 10)]
    part = Shape([extrude(disc(20), -2, 0), extrude(boss[0], 0, 2), extrude(disc(6), 0, 8)], [Section(boss, 0, 2)])
    with pytest.raises(geomgen.SpecError, match=r"Use at most 1\.9\d\.$"):
        export_part(tmp_path, part, diameter=3.0)


@pytest.mark.parametrize(
    ("case", "reason"),
    [
        (["gear", "helix_angle=20"], "its outline changes with height"),
        (["ball_track", "internal=true", "bore=", "keyway="], "without gouging"),
        (["rack", "module=0.05", "backlash=0", "teeth=3", "face_width=1"], "too small for a cutter of 0.1"),
    ],
)
def test_a_part_that_cannot_be_milled_is_named(case, reason, tmp_path):
    _, report = export(tmp_path, *case)
    assert not [*tmp_path.glob("*.nc")]
    assert any(warning.startswith(report["parts"][0]["name"]) and reason in warning for warning in report["warnings"])


def test_a_track_takes_only_a_cutter_of_its_own_size(tmp_path):
    with pytest.raises(geomgen.SpecError, match=r"cutter.diameter = 6 does not suit the track of cam.* Use 8\.05"):
        export(tmp_path, "ball_track", "cutter.diameter=6")
    export(tmp_path, "ball_track", "cutter.diameter=8.05")
    assert "diameter 8.05 mm, ball end mill" in (tmp_path / "cam.nc").read_text()


def test_a_step_that_makes_an_endless_program_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr("geomgen.export.gcode.program.MOST_LINES", 3000)
    with pytest.raises(geomgen.SpecError, match=r"cutter.step_down = 0.001 makes too long a program") as refused:
        export(tmp_path, "gear", *PLAIN_GEAR, "cutter.step_down=0.001")
    export(tmp_path, "gear", *PLAIN_GEAR, "cutter.step_down=" + str(refused.value).split()[-1][:-1])


@pytest.mark.parametrize(
    "material", ["C45) G0 Z-9 (MSG,x", "a\nG0 Z-9\r%\nM2", "Бронза; é #<_x> [1/0]", "㈱" * 79], ids=range(4)
)
def test_a_material_stays_a_comment(material, tmp_path):
    keys = {"kind": "rack", "module": 3, "teeth": 2, "face_width": 1}
    geomgen.build(keys).export(tmp_path / "plain", "gcode", check=False)
    geomgen.build(keys | {"material": material}).export(tmp_path, "gcode", check=False)
    plain, found = (interpret(folder / "rack.nc") for folder in (tmp_path / "plain", tmp_path))
    added = [command for command in found if command not in plain]
    assert added[0][1].startswith('"Material: ') and all(name == "COMMENT" for name, _ in added)
    assert [command for command in found if command not in added] == plain


@pytest.mark.parametrize(("required", "outcome"), [("", pytest.skip.Exception), ("1", pytest.fail.Exception)])
def test_a_missing_interpreter_skips_unless_it_is_required(required, outcome, monkeypatch):
    monkeypatch.setattr(shutil, "which", lambda _: None)
    monkeypatch.setenv("GEOMGEN_REQUIRE_TOOLS", required)
    with pytest.raises(outcome, match="linuxcnc-uspace"):
        interpret("any.nc")
