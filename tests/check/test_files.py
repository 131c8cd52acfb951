"""`geomgen check` on STEP and STL files, as a user runs it."""

import json
import re
import subprocess
import sys

import cadquery as cq
import numpy as np
import pytest
import trimesh

import geomgen
from geomgen.cli.display import progress
from geomgen.reading.files import MAX_FILE_SIZE
from geomgen.workers import CountedStep
from tests.support.command import refusal, run
from tests.support.fits import assembly, box, write_step


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def checked(*arguments):
    outcome = run("check", *arguments, "--json")
    check = json.loads(outcome.out)
    assert outcome.status == (check["verdict"] == "collision")
    return check


def verdicts(check):
    return {(pair["a"], pair["b"]): pair["verdict"] for pair in check["pairs"]}


def stack(path="stack.step", **options):
    """A base with three cubes: one on it, one 0.5 into it, and one 0.2 above it."""
    cubes = {"on": 0, "sunk": -0.5, "above": 0.2}
    cubes = {name: box(4, 4, 4, (10 * index, 0, 5 + z)) for index, (name, z) in enumerate(cubes.items())}
    return write_step(assembly(base=box(30, 10, 5), **cubes), path, **options)


def cube_mesh(size, at=(0, 0, 0)):
    return trimesh.creation.box(bounds=[at, np.add(at, size)])


@pytest.mark.parametrize(("schema", "unit"), [("AP203", "INCH"), ("AP214IS", "MM"), ("AP242DIS", "M")])
def test_each_schema_and_unit_gives_the_same_pairs_worst_first(schema, unit):
    check = checked(stack(schema=schema, unit=unit))
    assert [*check] == ["verdict", "pairs"]
    sunk, on, above = check["pairs"]
    assert [*sunk] == ["a", "b", "verdict", "gap", "depth", "volume", "point", "input_angle"]
    assert [pair["b"] for pair in (sunk, on, above)] == ["sunk", "on", "above"]
    assert (sunk["depth"], sunk["volume"], sunk["input_angle"]) == (pytest.approx(0.5), pytest.approx(8), None)
    assert (np.abs(np.subtract(sunk["point"], (12, 2, 4.75))) <= (2, 2, 0.251)).all()
    assert (on["verdict"], on["gap"], on["depth"], on["volume"]) == ("contact", 0, 0, 0)
    assert (above["verdict"], above["gap"]) == ("clear", pytest.approx(0.2))


def test_the_table_shows_the_worst_first():
    outcome = run("check", stack())
    assert (outcome.status, outcome.err) == (1, "")
    title, *rows = outcome.out.splitlines()
    assert title == "check: collision"
    assert re.match(r" +base +sunk +collision +0.500 mm deep, 8 mm³ +at ", rows[0])
    assert [row.split()[2] for row in rows] == ["collision", "contact", "clear"]


def test_a_terminal_is_shown_a_bar_and_json_stays_alone(monkeypatch, capsys):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    monkeypatch.setenv("TERM", "xterm")
    with progress() as show:
        show(CountedStep.of("checking pairs", 3, 12))
    out, err = capsys.readouterr()
    assert out == ""
    assert "checking pairs 3/12" in err and "━" in err


@pytest.mark.wording
def test_the_options_change_the_verdicts():
    path = stack()
    assert set(verdicts(checked(path, "--tolerance", 0.6)).values()) == {"contact"}
    assert verdicts(checked(path, "--ignore", "sunk,base", "--ignore", "ab*")) == {("base", "on"): "contact"}
    assert checked(path, "--ignore", "sunk", "--ignore", "on", "--clearance", 0.2)["verdict"] == "clear"
    (pair,) = checked(path, "--ignore", "sunk", "--ignore", "on", "--clearance", 0.3)["pairs"]
    assert (pair["verdict"], pair["gap"], pair["note"]) == ("collision", 0.2, "nearer than the clearance of 0.3")


def test_a_clearance_reaches_pairs_that_would_be_left_out():
    parts = [cube_mesh(1), cube_mesh(1, (6, 0, 0))]
    assert geomgen.check_assembly(parts)["pairs"] == []
    assert geomgen.check_assembly(parts, clearance=5.5)["verdict"] == "collision"


def test_the_shared_volumes_are_written_in_red_among_the_parts():
    checked(stack(), "--overlaps", "red.glb")
    scene = trimesh.load("red.glb")
    assert set(scene.graph.nodes_geometry) == {"base", "on", "sunk", "above", "base in sunk"}
    red = scene.geometry["base in sunk"]
    assert [*red.visual.material.baseColorFactor] == [255, 0, 0, 255]
    assert red.bounds == pytest.approx(np.array([[10, 0, 4.5], [14, 4, 5]]))
    assert scene.extents == pytest.approx([0.03, 0.0092, 0.01])


def test_nested_and_shared_instances_are_placed_and_meshed_once():
    pin, pair, whole = cq.Solid.makeCylinder(1, 6), cq.Assembly(name="pair"), cq.Assembly(name="whole")
    pair.add(pin, name="left").add(pin, name="right", loc=cq.Location((5, 0, 0)))
    whole.add(box(20, 20, 2, (-10, -10, -2)), name="plate").add(pair, name="upright")
    whole.add(pair, name="tipped", loc=cq.Location((-2, 5, 0), (0, 1, 0), 10))
    # The file names the second use of the pair's pins only by the part that they share.
    names = ["left#1", "right#1", "left#2", "right#2"], ["left#1", "right", "left#2", "left#3"]
    for source, pins in zip((whole, write_step(whole, "nested.step")), names, strict=True):
        said = []
        check = geomgen.check_assembly(source, progress=said.append)
        assert [verdicts(check)["plate", pin] for pin in pins] == ["contact", "contact", "collision", "collision"]
        assert check["pairs"][0]["depth"] == pytest.approx(6 * np.sin(np.radians(10)), abs=0.2)
        assert (0, 2) in [(step.done, step.total) for step in said if isinstance(step, CountedStep)]
        assert all(isinstance(step, str) for step in said)
    assert geomgen.check_assembly(whole, ignore=["left", ("plate", "right#2")])["verdict"] == "contact"


@pytest.mark.parametrize(
    ("written", "name"),
    [
        ("Вал".encode(), "Вал"),
        (rb"\X2\9F7F8F6E\X0\ 1", "齿轮 1"),
        ("Gehäuse".encode("cp1252"), "Gehäuse"),
        (rb"a\X\1B[2J", "a [2J"),
    ],
)
def test_names_in_any_encoding(written, name, tmp_path):
    path = stack(tmp_path / "Сборка 1.STP")
    path.write_bytes(path.read_bytes().replace(b"'sunk'", b"'" + written + b"'"))
    assert checked(path)["pairs"][0]["b"] == name


def test_a_part_with_no_name_of_its_own_takes_its_parents(tmp_path):
    whole = assembly(base=box(5, 5, 5)).add(cq.Assembly(name="lever").add(box(1, 1, 9), name="Body1"))
    assert [*verdicts(checked(write_step(whole, "parents.step")))] == [("base", "lever")]


def test_the_solids_of_one_part_count_together_against_others_unless_they_are_all_that_there_is():
    twins = cq.Compound.makeCompound([box(2, 2, 2, (0, 0, 4)), box(2, 2, 2, (5, 0, 3)), box(2, 2, 2, (5, 0, 6))])
    (pair,) = geomgen.check_assembly(assembly(base=box(9, 9, 5), twins=twins), ignore="twins,twins")["pairs"]
    assert (pair["b"], pair["depth"], pair["volume"]) == ("twins", pytest.approx(2), pytest.approx(12))
    cq.Compound.makeCompound([box(2, 2, 2), box(2, 2, 2, (1, 0, 0))]).exportStep("loose.step")
    (pair,) = checked("loose.step")["pairs"]
    assert (pair["verdict"], pair["volume"]) == ("collision", pytest.approx(4))


def test_a_part_in_a_void_is_clear_and_one_in_the_wall_collides():
    hollow = box(20, 20, 20).cut(box(10, 10, 10, (5, 5, 5)))
    hollow.exportStl("hollow.stl")
    for host in (hollow, "hollow.stl"):
        check = geomgen.check_assembly(
            {"host": host, "free": box(2, 2, 2, (9, 9, 9)), "walled": cube_mesh(2, (1, 1, 1))}
        )
        assert verdicts(check) == {("host", "walled"): "collision", ("host", "free"): "clear"}
        assert [check["pairs"][0]["volume"], check["pairs"][1]["gap"]] == pytest.approx([8, 4])


def test_a_cube_buried_in_a_ring_from_files_of_both_kinds():
    cq.Solid.makeCylinder(30, 10).cut(cq.Solid.makeCylinder(20, 10)).exportStep("ring.step")
    cube_mesh(2, (24, 0, 4)).export("cube.stl")
    (pair,) = checked("ring.step", "cube.stl")["pairs"]
    assert (pair["a"], pair["b"], pair["verdict"], pair["volume"]) == ("ring", "cube", "collision", pytest.approx(8))


def test_a_press_fit_of_a_solid_on_a_mesh_has_its_volume():
    shaft = trimesh.creation.cylinder(10.03, 20, sections=720)
    ring = cq.Solid.makeCylinder(30, 5).cut(cq.Solid.makeCylinder(10, 5))
    (pair,) = geomgen.check_assembly(ring, shaft)["pairs"]
    assert pair["volume"] == pytest.approx(np.pi * 5 * (10.03**2 - 100), rel=0.02)


def test_a_small_collision_is_found_amid_a_wide_contact():
    """A shaft fits its bore exactly over 400 mm, but for a short land that is 0.02 proud."""
    sleeve = cq.Solid.makeCylinder(300, 400).cut(cq.Solid.makeCylinder(250, 400))
    shaft = cq.Solid.makeCylinder(250, 400).fuse(cq.Solid.makeCylinder(250.02, 1, (0, 0, 313)))
    (pair,) = geomgen.check_assembly(sleeve, shaft.rotate((0, 0, 0), (0, 0, 1), 7))["pairs"]
    assert (pair["verdict"], pair["depth"]) == ("collision", pytest.approx(0.02, abs=1e-3))
    assert pair["point"][2] == pytest.approx(313.5, abs=0.6)


@pytest.mark.parametrize("kind", ["stl", "stl_ascii"])
@pytest.mark.parametrize(("unit", "scale"), [("mm", 1), ("in", 25.4), ("m", 1000)])
def test_stl_in_its_unit(kind, unit, scale):
    cube_mesh(10 / scale).export("a.stl", kind)
    cube_mesh(10 / scale, (9 / scale, 0, 0)).export("b.stl", kind)
    (pair,) = checked("a.stl", "b.stl", "--unit", unit)["pairs"]
    assert [pair["depth"], pair["volume"]] == pytest.approx([1, 100], rel=1e-3)


@pytest.mark.wording
def test_a_collision_that_coarse_facets_may_explain_says_so():
    bore = trimesh.creation.annulus(10, 15, 5, sections=24)
    turned = trimesh.transformations.rotation_matrix(0.1, (0, 0, 1))
    for radius, doubted in ((10, True), (10.5, False)):
        (pair,) = geomgen.check_assembly(bore, trimesh.creation.cylinder(radius, 9, 24, transform=turned))["pairs"]
        assert (pair["verdict"], "facets" in pair.get("note", "")) == ("collision", doubted)


def test_binary_stl_whose_header_starts_like_text(tmp_path):
    (tmp_path / "a.stl").write_bytes(b"solid part".ljust(80) + cube_mesh(2).export(file_type="stl")[80:])
    check = checked("a.stl", "a.stl")
    assert (verdicts(check), check["pairs"][0]["volume"]) == ({("a#1", "a#2"): "collision"}, 8)


@pytest.mark.wording
def test_stl_too_far_out_for_its_digits_is_named():
    cube_mesh(10, (1e6, 0, 0)).export("far.stl")
    assert "far.stl lies so far from the origin" in checked("far.stl")["warnings"][0]


def test_meshes_need_no_kernel():
    cube_mesh(2).export("a.stl")
    code = "import sys, geomgen; geomgen.check_assembly('a.stl', 'a.stl'); sys.exit('OCP' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


def test_a_scene_of_shared_and_stretched_meshes():
    scene = trimesh.Scene()
    scene.add_geometry(cube_mesh(2), "first", "cube")
    scene.graph.update("second", matrix=trimesh.transformations.translation_matrix((2, 0, 0)), geometry="cube")
    mirrored = trimesh.transformations.translation_matrix((0, 0.5, 0)) @ np.diag([0.5, -1, 1, 1])
    scene.graph.update("third", matrix=mirrored, geometry="cube")
    check = geomgen.check_assembly(scene)
    assert {frozenset(pair): verdict for pair, verdict in verdicts(check).items() if verdict != "clear"} == {
        frozenset(("first", "third")): "collision",
        frozenset(("first", "second")): "contact",
    }
    assert check["pairs"][0]["volume"] == pytest.approx(1)


def spoiled(mesh, fault):
    corners = mesh.triangles.copy()
    if fault == "hole":
        corners = corners[1:]
    elif fault == "flipped":
        corners[::3] = corners[::3, ::-1]
    elif fault == "inside out":
        corners = corners[:, ::-1]
    elif fault == "doubled":
        corners = np.r_[corners, corners[:5]]
    elif fault == "cracked":
        corners += np.random.default_rng(0).uniform(-1e-4, 1e-4, corners.shape)
    return trimesh.Trimesh(corners.reshape(-1, 3), np.arange(corners.size // 3).reshape(-1, 3), process=False)


@pytest.mark.parametrize("fault", ["hole", "flipped", "inside out", "doubled", "cracked"])
@pytest.mark.wording
def test_a_mesh_is_repaired_where_that_is_safe(fault):
    check = geomgen.check_assembly({"host": spoiled(cube_mesh(10).subdivide(), fault), "in": cube_mesh(2, (4, 4, 4))})
    assert (check["verdict"], check["pairs"][0]["volume"]) == ("collision", pytest.approx(8))
    assert check.get("warnings") == (["host had small flat holes, which were filled."] if fault == "hole" else None)


def bowl():
    mesh = cube_mesh(10)
    return trimesh.Trimesh(mesh.vertices, mesh.faces[(mesh.face_normals < 0.5).all(1)])


@pytest.mark.parametrize(
    ("other", "verdict"),
    [
        (cube_mesh(2, (4, 4, 4)), "clear"),
        (cube_mesh(2, (4, 4, -2)), "contact"),
        (cube_mesh(2, (4, 4, -1)), "collision"),
        (cube_mesh(30, (-9, -9, -9)), "collision"),
        (bowl().apply_translation((3, 3, -4)), "collision"),
    ],
)
@pytest.mark.wording
def test_an_open_part_is_named_and_tested_by_its_surface(other, verdict):
    bowl().export("bowl.stl")
    other.export("other.stl")
    check = checked("bowl.stl", "other.stl")
    assert check["verdict"] == verdict
    assert check["pairs"][0]["note"].startswith("bowl is not closed")
    assert "warning: bowl is not closed" in run("check", "bowl.stl", "other.stl").err


@pytest.mark.wording
def test_loose_faces_in_step_are_sewn_or_else_named():
    faces = [face.copy() for face in box(10, 10, 10).Faces()]
    parts = {"sewn": cq.Compound.makeCompound(faces), "in": box(2, 2, 2, (4, 4, 4))}
    check = geomgen.check_assembly(assembly(**parts))
    assert (check["pairs"][0]["volume"], check.get("warnings")) == (pytest.approx(8), None)
    check = checked(write_step(assembly(**parts | {"sewn": cq.Shell.makeShell(faces[1:])}), "open.step"))
    assert check["verdict"] == "clear"
    assert check["warnings"][0].startswith("sewn is not closed")


@pytest.mark.wording
def test_a_solid_that_the_kernel_drops_is_reported(tmp_path):
    path = stack(tmp_path / "stack.step")
    path.write_text(re.sub(r"(MANIFOLD_SOLID_BREP\('',#)\d+", r"\g<1>999999", path.read_text(), count=1))
    check = checked(path)
    damaged, lost, verdict = check["warnings"]
    assert check["verdict"] == "collision" and "does not pass" in verdict
    assert "stack.step is damaged: some entries are garbled or gone" in damaged
    assert lost.endswith("are not checked: 1 of 4.")


@pytest.mark.wording
def test_one_part_alone_is_not_passed_in_silence():
    cube_mesh(2).export("lone.stl")
    assert checked("lone.stl")["warnings"] == ["lone is the only part, so there is no pair to check."]


STL = cube_mesh(2).export(file_type="stl")
HEAD = b"ISO-10303-21;\nHEADER;\nENDSEC;\nDATA;\n"
END = b"ENDSEC;\nEND-ISO-10303-21;\n"


@pytest.mark.wording
@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("gone.step", None, "does not exist"),
        ("empty.step", b"", "is empty"),
        ("blank.stl", b" \n", "is empty"),
        ("cut.step", HEAD + b"#1=CARTESIAN_POI", "is cut off"),
        ("cut.stl", STL[:300], "is cut off: it holds 4 of its 12 triangles"),
        ("cut_text.stl", cube_mesh(2).export(file_type="stl_ascii").encode()[:500], "is cut off"),
        ("words.stl", b"solid a\nfacet\nvertex 1 x 3\nendsolid a\n", "is damaged"),
        ("nan.stl", STL[:100] + b"\xff" * 8 + STL[108:], "is damaged"),
        ("none.stl", bytes(84), "holds no solid"),
        ("picture.step", b"\x89PNG\r\n\x1a\n" + bytes(range(256)), "is neither a STEP nor an STL file"),
        ("letter.stl", b"Dear shop, " * 40, "is neither a STEP nor an STL file"),
        ("garbled.step", HEAD + b"#1=((,;'\n" + END, "is damaged"),
        ("bare.step", HEAD + b"#1=CARTESIAN_POINT('',(0.,0.,0.));\n" + END, "holds no solid"),
        ("split.step", HEAD + b"#1=DOCUMENT_FILE('arm.stp','',$,#2,'',$);\n" + END, 'keeps a part in "arm.stp"'),
    ],
)
def test_a_bad_file_is_named_with_its_cause_and_no_chatter(name, content, cause, tmp_path, capfd):
    if content is not None:
        (tmp_path / name).write_bytes(content)
    assert refusal("check", name).startswith(f"error: {name}: {cause}")
    assert capfd.readouterr() == ("", "")


@pytest.mark.wording
def test_a_file_of_surfaces_or_curves_holds_no_solid():
    cq.Face.makePlane(5, 5).exportStep("sheet.step")
    cq.Wire.makeCircle(5, (0, 0, 0), (0, 0, 1)).exportStep("wire.step")
    assert "sheet.step: holds no solid, only open surfaces" in refusal("check", "sheet.step")
    assert "wire.step: holds no solid" in refusal("check", "wire.step")


@pytest.mark.wording
def test_a_huge_file_is_refused_unread(tmp_path):
    with (tmp_path / "huge.step").open("wb") as file:
        file.truncate(MAX_FILE_SIZE + 1)
    assert "huge.step: is larger than the limit of 300 MB" in refusal("check", "huge.step")


@pytest.mark.parametrize(
    ("option", "bad", "code", "good"),
    [
        ("tolerance", "0", "out_of_range", 0.001),
        ("tolerance", "nan", "out_of_range", 0.001),
        ("tolerance", "11", "out_of_range", 10),
        ("clearance", "-1", "out_of_range", 0),
        ("clearance", "2000", "out_of_range", 1000),
        ("unit", "furlong", "invalid_value", "mm"),
        ("ignore", "shaft", "unknown_part", "shafts"),
        ("overlaps", "a.stl", "invalid_value", "overlaps.glb"),
        ("overlaps", "nowhere/a.glb", "invalid_value", "overlaps.glb"),
    ],
)
def test_a_bad_option_is_refused_with_a_value_that_works(option, bad, code, good):
    cube_mesh(2).export("a.stl")
    cube_mesh(2, (1, 0, 0)).export("shafts.stl")
    assert option in refusal("check", "a.stl", "shafts.stl", f"--{option}", bad)
    error = json.loads(run("check", "a.stl", "shafts.stl", f"--{option}", bad, "--json").out)["error"]
    assert (error["code"], error["key"], error["fixes"][0]) == (code, option, {option: good})
    assert run("check", "a.stl", "shafts.stl", f"--{option}", good).status < 2


@pytest.mark.wording
@pytest.mark.parametrize(
    ("option", "bad", "advice", "good"),
    [
        ("--tolerance", "0", "Use 0.001 to 10", "0.001"),
        ("--unit", "furlong", "Use one of mm, cm, m, in, ft", "ft"),
        ("--ignore", "a,b,c", "Use A,B for a pair", "a,shafts"),
    ],
)
def test_the_refusal_of_an_option_says_what_is_allowed(option, bad, advice, good):
    cube_mesh(2).export("a.stl")
    cube_mesh(2, (1, 0, 0)).export("shafts.stl")
    message = refusal("check", "a.stl", "shafts.stl", option, bad)
    assert option[2:] in message and advice in message
    assert run("check", "a.stl", "shafts.stl", option, good).status < 2


@pytest.mark.parametrize(("source", "code"), [([], "nothing_to_check"), (7, "unknown_source")])
def test_what_is_no_assembly_is_refused_in_python(source, code):
    with pytest.raises(geomgen.GeomgenError) as caught:
        geomgen.check_assembly(source)
    assert caught.value.code == code


@pytest.mark.wording
@pytest.mark.parametrize("source", [trimesh.Trimesh(), cq.Workplane(), cq.Assembly(), trimesh.Scene()])
def test_an_empty_object_is_refused_in_python(source):
    with pytest.raises(geomgen.GeomgenError, match="holds no solid"):
        geomgen.check_assembly(source)
