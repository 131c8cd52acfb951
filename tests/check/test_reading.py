"""Reading STEP and STL files: every part in its place, or else named. Answers are the boxes and volumes of blocks."""

import gzip
import pickle
import re
import subprocess
import sys
import zipfile
from functools import cache, partial
from pathlib import Path
from tempfile import TemporaryDirectory

import cadquery as cq
import numpy as np
import pytest
import trimesh
from OCP.gp import gp_Ax2, gp_Dir, gp_Pnt, gp_Trsf
from OCP.TopLoc import TopLoc_Location

import geomgen
from geomgen.errors import SpecError
from geomgen.reading import files
from geomgen.reading.gathering import cadquery_solids
from geomgen.reading.parts import Source, read_parts
from geomgen.reading.step_job import read_step_job
from geomgen.solids.transfer import shape_from_bytes, shape_to_bytes
from tests.support.fits import assembly, box, write_step
from tests.support.tables import refusing


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@cache
def block_entries(round_=False):
    """The entries of a block of 1 x 2 x 3 or of a cylinder, and the number of its solid."""
    with TemporaryDirectory() as folder:
        (cq.Solid.makeCylinder(1, 3) if round_ else box(1, 2, 3)).exportStep(f"{folder}/a.step", write_pcurves=False)
        text = Path(folder, "a.step").read_text()
    text = re.sub(r"\n +", "", text[text.index("DATA;") + 5 : text.rindex("ENDSEC")])
    lines = [line for line in text.splitlines() if not re.search("PRODUCT|REPRESENTATION|APPLICATION|UNIT", line)]
    return "\n".join(lines), re.search(r"(#\d+) = MANIFOLD_SOLID_BREP", text)[1]


class Step:
    """A STEP file written entry by entry, since the kernel writes no operators."""

    def __init__(self, unit="mm"):
        self.lines, self.count, self.items = [], 10_000, {}
        self.application = self.add("APPLICATION_CONTEXT('')")
        self.context = self.units(unit)
        self.origin = self.axes((0, 0, 0))

    def add(self, entry):
        self.count += 1
        self.lines.append(f"#{self.count}={entry};")
        return f"#{self.count}"

    def units(self, unit):
        length = self.add(f"(LENGTH_UNIT() NAMED_UNIT(*) SI_UNIT({'$' if unit == 'm' else '.MILLI.'},.METRE.))")
        if unit == "in":
            measure = self.add(f"LENGTH_MEASURE_WITH_UNIT(LENGTH_MEASURE(25.4),{length})")
            exponents = self.add("DIMENSIONAL_EXPONENTS(1.,0.,0.,0.,0.,0.,0.)")
            length = self.add(f"(CONVERSION_BASED_UNIT('INCH',{measure}) LENGTH_UNIT() NAMED_UNIT({exponents}))")
        angle = self.add("(NAMED_UNIT(*) PLANE_ANGLE_UNIT() SI_UNIT($,.RADIAN.))")
        return self.add(
            f"(GEOMETRIC_REPRESENTATION_CONTEXT(3) GLOBAL_UNIT_ASSIGNED_CONTEXT(({length},{angle})) "
            "REPRESENTATION_CONTEXT('',''))"
        )

    def vector(self, kind, values):
        return "$" if values is None else self.add(f"{kind}('',{tuple(map(float, values))})")

    def axes(self, at):
        return self.add(f"AXIS2_PLACEMENT_3D('',{self.vector('CARTESIAN_POINT', at)},$,$)")

    def operator(self, at=(0, 0, 0), x=None, y=None, z=None, scale="$"):
        x, y, z = (self.vector("DIRECTION", axis) for axis in (x, y, z))
        origin = self.vector("CARTESIAN_POINT", at)
        return self.add(f"CARTESIAN_TRANSFORMATION_OPERATOR_3D('','','',{x},{y},{origin},{scale},{z})")

    def product(self, name, *items, context=None):
        """Return the definition and the representation."""
        product = self.add(
            f"PRODUCT('{name}','{name}','',({self.add(f'''PRODUCT_CONTEXT('',{self.application},'')''')}))"
        )
        formation = self.add(f"PRODUCT_DEFINITION_FORMATION('','',{product})")
        stage = self.add(f"PRODUCT_DEFINITION_CONTEXT('part definition',{self.application},'design')")
        definition = self.add(f"PRODUCT_DEFINITION('','',{formation},{stage})")
        representation = self.add(f"SHAPE_REPRESENTATION('',(ITEMS{self.count + 1}),{context or self.context})")
        self.items[representation] = [self.origin, *items]
        shape = self.add(f"PRODUCT_DEFINITION_SHAPE('','',{definition})")
        self.add(f"SHAPE_DEFINITION_REPRESENTATION({shape},{representation})")
        return definition, representation

    def block(self, name="block", round_=False, **options):
        entries, solid = block_entries(round_)
        self.lines.append(entries)
        return self.product(name, solid, **options)

    def place(self, parent, child, target, way="relationship", name="", origin=None):
        usage = self.add(f"NEXT_ASSEMBLY_USAGE_OCCURRENCE('1','{name}','',{parent[0]},{child[0]},$)")
        if way == "mapped":
            source = self.add(f"REPRESENTATION_MAP({origin or self.origin},{child[1]})")
            self.items[parent[1]].append(self.add(f"MAPPED_ITEM('',{source},{target})"))
        elif way != "nowhere":
            if way == "items":
                target = self.add(f"ITEM_DEFINED_TRANSFORMATION('','',{origin or self.origin},{target})")
            first, second = (parent, child) if way == "reversed" else (child, parent)
            link = self.add(
                f"(REPRESENTATION_RELATIONSHIP('','',{first[1]},{second[1]}) "
                f"REPRESENTATION_RELATIONSHIP_WITH_TRANSFORMATION({target}) SHAPE_REPRESENTATION_RELATIONSHIP())"
            )
            shape = self.add(f"PRODUCT_DEFINITION_SHAPE('','',{usage})")
            self.add(f"CONTEXT_DEPENDENT_SHAPE_REPRESENTATION({link},{shape})")
        return parent

    def attach(self, product, name, way="reference", folder=""):
        kind = self.add("DOCUMENT_TYPE('')")
        document = self.add(f"DOCUMENT_FILE('{'17' if way == 'assignment' else name}','',$,{kind},'',$)")
        if way == "assignment":
            role, source = self.add("IDENTIFICATION_ROLE('',$)"), self.add(f"EXTERNAL_SOURCE(IDENTIFIER('{folder}'))")
            self.add(f"APPLIED_EXTERNAL_IDENTIFICATION_ASSIGNMENT('{name}',{role},{source},({document}))")
        if way == "definition":
            definition = self.add(f"PROPERTY_DEFINITION('external definition','',{document})")
            self.add(f"PROPERTY_DEFINITION_REPRESENTATION({definition},{product[1]})")
        else:
            self.add(f"APPLIED_DOCUMENT_REFERENCE({document},'',({product[0]}))")
        return product

    def text(self):
        data = re.sub(r"ITEMS(\d+)", lambda match: ",".join(self.items[f"#{match[1]}"]), "\n".join(self.lines))
        return (
            "ISO-10303-21;\nHEADER;\nFILE_DESCRIPTION((''),'2;1');\nFILE_NAME('','',(''),(''),'','','');\n"
            f"FILE_SCHEMA(('AUTOMOTIVE_DESIGN'));\nENDSEC;\nDATA;\n{data}\nENDSEC;\nEND-ISO-10303-21;\n"
        )

    def write(self, name="top.step"):
        return write(name, self.text().encode())


def write(name, content):
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    Path(name).write_bytes(content)
    return Path(name)


def block_text():
    step = Step()
    step.block()
    return step.text().encode()


def placed(solids):
    """Each solid's name, box and volume."""
    found = []
    for name, uses in solids.parts:
        for number, pose in uses:
            assert pose[:3, :3].T @ pose[:3, :3] == pytest.approx(np.eye(3)) and np.linalg.det(pose) > 0
            shape = cq.Shape.cast(shape_from_bytes(solids.shapes[number]))
            assert shape.isValid()
            points = np.array([vertex.toTuple() for vertex in shape.Vertices()]) @ pose[:3, :3].T + pose[:3, 3]
            found.append((name, [*points.min(0), *points.max(0)], shape.Volume()))
    return found


def assert_blocks(solids, *boxes):
    assert solids.unread == []
    found = placed(solids)
    assert np.array([bounds for _, bounds, _ in found]) == pytest.approx(np.array(boxes), abs=1e-6)
    assert [volume for *_, volume in found] == pytest.approx([np.subtract(one[3:], one[:3]).prod() for one in boxes])


OPERATORS = [
    ({"at": (9, 0, 0), "x": (-1, 0, 0), "y": (0, 1, 0), "z": (0, 0, 1), "scale": 1.0}, (8, 0, 0, 9, 2, 3)),
    ({"at": (0, 5, 0), "scale": 2.0}, (0, 5, 0, 2, 9, 6)),
    ({"y": (0, -3, 0), "scale": 0.5}, (0, -1, 0, 0.5, 0, 1.5)),
    ({"z": (0, 0, -1)}, (0, 0, -3, 1, 2, 0)),
    ({"x": (0, 1, 0), "y": (1, 0, 0)}, (0, 0, 0, 2, 1, 3)),
    ({"x": (0, 1, 0)}, (-2, 0, 0, 0, 1, 3)),
    ({"z": (1, 0, 0), "y": (0, 0, 1)}, (0, 0, 0, 3, 1, 2)),
]


@pytest.mark.parametrize(
    ("way", "unit", "mm"), [("relationship", "in", 25.4), ("mapped", "m", 1000), ("items", "mm", 1)]
)
@pytest.mark.parametrize(("operator", "bounds"), OPERATORS)
def test_an_operator_mirrors_and_scales(operator, bounds, way, unit, mm):
    step = Step(unit)
    step.place(step.product("top"), step.block(), step.operator(**operator), way)
    assert_blocks(read_step_job(step.write()), np.multiply(bounds, mm))


def test_nested_operators_multiply_and_equal_uses_share_a_shape():
    step = Step()
    top, pair, block = step.product("top"), step.product("pair"), step.block()
    step.place(pair, block, step.operator((0, 10, 0), x=(-1, 0, 0)), "mapped", "left")
    step.place(top, pair, step.operator((20, 0, 0), x=(-1, 0, 0), scale=2.0))
    step.place(top, pair, step.axes((0, 0, 5)), "items")
    step.place(top, block, step.operator(y=(0, -1, 0)), name="flipped")
    step.place(top, block, step.operator((4, 0, 0), scale=0.5), "reversed", "inverse")
    solids = read_step_job(step.write())
    assert_blocks(solids, (20, 20, 0, 22, 24, 6), (-1, 10, 5, 0, 12, 8), (0, -2, 0, 1, 0, 3), (-8, 0, 0, -6, 4, 6))
    assert ([name for name, _ in solids.parts], len(solids.shapes)) == (["left", "left", "flipped", "inverse"], 2)


def test_a_part_in_inches_is_mirrored_in_an_assembly_in_mm():
    step = Step()
    step.place(step.product("top"), step.block(context=step.units("in")), step.operator((30, 0, 0), x=(-1, 0, 0)))
    assert_blocks(read_step_job(step.write()), (4.6, 0, 0, 30, 50.8, 76.2))


def test_a_mirrored_round_part_collides_where_it_should():
    step = Step()
    top, pin = step.product("top"), step.block("pin", round_=True)
    step.place(top, pin, step.operator(scale=4.0), name="wide")
    step.place(top, pin, step.operator((0, 0, 17), z=(0, 0, -1), scale=2.0), name="hanging")
    (pair,) = geomgen.check_assembly(step.write())["pairs"]
    assert [pair["depth"], pair["volume"]] == pytest.approx([1, 4 * np.pi], rel=0.02)


@pytest.mark.parametrize("way", ["relationship", "mapped", "items"])
@pytest.mark.parametrize(
    "target",
    [
        lambda step: step.operator(scale=0.0),
        lambda step: step.operator(x=(0, 0, 1)),
        lambda step: step.operator(x=(0, 0, 0)),
        lambda step: step.add(
            f"CARTESIAN_TRANSFORMATION_OPERATOR_3D_NON_UNIFORM('','','',$,$,{step.origin},1.,$,2.,3.)"
        ),
        lambda step: step.add("FUNCTIONALLY_DEFINED_TRANSFORMATION('','')"),
    ],
)
def test_a_place_that_is_not_certain_is_refused(target, way):
    step = Step()
    step.place(step.product("top"), step.block(), target(step), way)
    with refusing("uncertain_placement"):
        read_step_job(step.write())


@pytest.mark.wording
def test_the_refusal_of_a_place_names_the_file_the_part_and_the_cause():
    step = Step()
    step.place(step.product("top"), step.block(), step.operator(scale=0.0))
    with pytest.raises(SpecError, match=r"^top.step: places block with a scale of 0, so .* Export"):
        read_step_job(step.write())


def test_an_operator_from_a_moved_origin_is_refused_but_axes_are_read():
    for target in (Step.operator, Step.axes):
        step = Step()
        step.place(step.product("top"), step.block(), target(step, (5, 0, 0)), "mapped", origin=step.axes((1, 1, 1)))
        if target is Step.axes:
            assert_blocks(read_step_job(step.write()), (4, -1, -1, 5, 1, 2))
        else:
            with refusing("uncertain_placement"):
                read_step_job(step.write())


def test_a_cadquery_location_may_scale_and_mirror():
    scale, mirror = gp_Trsf(), gp_Trsf()
    scale.SetScale(gp_Pnt(), 0.75)
    mirror.SetMirror(gp_Ax2(gp_Pnt(5, 0, 0), gp_Dir(1, 0, 0)))
    inner = cq.Assembly(name="inner").add(box(4, 8, 12), loc=cq.Location(TopLoc_Location(scale)))
    whole = cq.Assembly().add(inner).add(inner, name="other", loc=cq.Location(TopLoc_Location(mirror)))
    assert_blocks(cadquery_solids(whole), (0, 0, 0, 3, 6, 9), (7, 0, 0, 10, 6, 9))


def zipped(**entries):
    with zipfile.ZipFile("archive", "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in entries.items():
            archive.writestr(name, content)
    return Path("archive").read_bytes()


@pytest.mark.parametrize(
    "pack", [gzip.compress, lambda text: zipped(note=b"Hello", part=text), lambda text: text.decode().encode("utf-16")]
)
def test_a_packed_file_is_found_by_its_content(pack):
    path = write("part.dat", pack(block_text()))
    assert files.is_step(path)
    assert_blocks(read_step_job(path), (0, 0, 0, 1, 2, 3))


@pytest.mark.parametrize(
    ("pack", "code"),
    [
        (lambda text: gzip.compress(text)[:-300], "truncated_file"),
        (lambda text: gzip.compress(text[:-300]), "truncated_file"),
        (lambda text: gzip.compress(text)[:-8] + bytes(8), "damaged_file"),
        (lambda text: zipped(part=text)[:-300], "damaged_file"),
        (lambda text: zipped(one=text, other=text), "several_files"),
        (lambda text: zipped(note=b"Hello"), "unknown_file_format"),
        (lambda text: gzip.compress(b"Hello"), "unknown_file_format"),
    ],
)
def test_a_bad_packed_file_is_refused(pack, code):
    with refusing(code) as caught:
        geomgen.check_assembly(write("part.stpZ", pack(block_text())))
    assert caught.value.source == "part.stpZ"


def test_the_size_limit_holds_for_the_unpacked_file(monkeypatch):
    monkeypatch.setattr(files, "MAX_FILE_SIZE", 5000)
    with refusing("file_too_large"):
        read_step_job(write("part.stpZ", gzip.compress(block_text())))


def referring(*names, path="top.step", operator=None, **options):
    step = Step()
    pin = step.product("pin")
    for name in names:
        step.attach(pin, name, **options)
    step.place(step.product("top"), pin, step.operator(**operator or {"at": (5, 0, 0)}))
    return step.write(path)


@pytest.mark.parametrize(
    ("written", "actual"),
    [
        (r"B\X2\00FC\X0\gel.stp", "Bügel.stp"),
        (r"B\X\FCgel.stp", "Bügel.stp"),
        (r"B\S\|gel.stp", "Bügel.stp"),
        (r"\X4\0001F529\X0\.stp", "🔩.stp"),
        ("Bügel.stp", "Bu\u0308gel.stp"),
        ("Bob''s.stp", "Bob's.stp"),
        ("long na\r\nme.stp", "long name.stp"),
        ("parts/pin.stp", "parts/pin.stp"),
        (r"Parts\\pin.stp", "parts/pin.stp"),
        (r"parts\Shaft.stp", "parts/Shaft.stp"),
        (r"C:\\Users\\me\\pin.stp", "pin.stp"),
        ("/home/me/parts/pin.stp", "parts/pin.stp"),
        ("PIN.STP", "pin.stp"),
    ],
)
def test_a_part_in_another_file_is_found_however_it_is_named(written, actual):
    write(actual, block_text())
    solids = read_step_job(referring(written))
    assert_blocks(solids, (5, 0, 0, 6, 2, 3))
    assert solids.parts[0][0] == "pin"


@pytest.mark.parametrize("options", [{"way": "definition"}, {"way": "assignment", "folder": "parts"}])
def test_other_ways_to_name_a_parts_file(options):
    write("parts/pin.stp" if "folder" in options else "pin.stp", block_text())
    assert_blocks(read_step_job(referring("pin.stp", **options)), (5, 0, 0, 6, 2, 3))


@pytest.mark.parametrize("schema", ["AP203", "AP214IS"])
def test_an_assembly_that_the_kernel_wrote_as_several_files(schema):
    from cadquery.occ_impl.assembly import toCAF
    from OCP.Interface import Interface_Static
    from OCP.STEPCAFControl import STEPCAFControl_Writer
    from OCP.STEPControl import STEPControl_AsIs

    STEPCAFControl_Writer()
    before = Interface_Static.CVal_s("write.step.schema")
    Interface_Static.SetCVal_s("write.step.schema", schema)
    try:
        writer, whole = STEPCAFControl_Writer(), assembly(cq.Location((5, 0, 0)), a=box(1, 2, 3), b=box(4, 4, 4))
        writer.Transfer(toCAF(whole, True)[1], STEPControl_AsIs, "")
        writer.Write("top.step")
    finally:
        Interface_Static.SetCVal_s("write.step.schema", before)
    assert len([*Path().iterdir()]) == 3
    assert_blocks(read_step_job(Path("top.step")), (5, 0, 0, 6, 2, 3), (5, 0, 0, 9, 4, 4))


def test_files_nest_and_may_be_packed_and_mirrored():
    write("parts/pin.stpZ", gzip.compress(block_text()))
    referring("../parts/pin.stpZ", path="sub/sub.stp", operator={"at": (5, 0, 0), "x": (-1, 0, 0)})
    assert_blocks(read_step_job(referring("sub/sub.stp", operator={"scale": 2.0})), (8, 0, 0, 10, 4, 6))


@pytest.mark.parametrize(
    ("name", "code", "source"),
    [
        ("gone.stp", "missing_file", "top.step"),
        ("pin.jt", "unknown_file_format", "top.step"),
        ("gone.CATPart", "unknown_file_format", "top.step"),
        ("cut.stp", "truncated_file", "cut.stp"),
        ("top.step", "circular_assembly", "top.step"),
        ("loop.stp", "circular_assembly", "loop.stp"),
    ],
)
def test_a_part_whose_file_cannot_be_read_is_refused(name, code, source):
    write("pin.jt", b"Version 9.5 JT")
    write("cut.stp", block_text()[:900])
    referring("top.step", path="loop.stp")
    with refusing(code) as caught:
        geomgen.check_assembly(referring(name))
    assert caught.value.source == source


def test_documents_that_hold_no_shape_are_passed_over():
    write("pin.stp", block_text())
    assert_blocks(read_step_job(referring("pin.pdf", "pin.CATPart", "pin.stp")), (5, 0, 0, 6, 2, 3))
    step = Step()
    top = step.attach(step.product("top"), "top.CATProduct")
    step.place(top, step.attach(step.attach(step.block(), "block.pdf"), "block.jt"), step.operator())
    step.place(top, step.attach(step.product("glue"), "glue.pdf"), step.operator())
    assert_blocks(read_step_job(step.write()), (0, 0, 0, 1, 2, 3))


def test_an_assembly_that_contains_itself_is_refused():
    step = Step()
    top = step.product("top")
    step.place(top, step.place(step.block(), top, step.operator()), step.operator())
    with refusing("circular_assembly"):
        read_step_job(step.write())


def reading(*paths):
    return read_parts([Source(Path(path).stem, Path(path)) for path in paths], 1, 0.01, lambda _: None)


@pytest.mark.wording
@pytest.mark.parametrize(
    ("pattern", "replacement", "said"),
    [
        (r"(MANIFOLD_SOLID_BREP\('',#)\d+", r"\g<1>999999", "are not checked: 1 of 2"),
        (r"= PLANE\(", "= UNHEARD_OF_SURFACE(", "1 of the faces of"),
        (r"\(1\.,2\.,3\.\)", "(1.,'two',3.)", "garbled"),
        (r"= MANIFOLD_SOLID_BREP\(", "= UNHEARD_OF_SOLID(", "garbled"),
        (r"#\d+ = CONTEXT_DEPENDENT_SHAPE_REPRESENTATION[^;]*;", "", 'gives no place for the part "a"'),
        (r"#\d+ = NEXT_ASSEMBLY_USAGE_OCCURRENCE[^;]*;", "", "garbled or gone"),
    ],
)
def test_what_is_lost_is_named_apart_from_the_warnings(pattern, replacement, said):
    path = write_step(assembly(a=box(1, 2, 3), b=box(4, 4, 4)), Path("two.step"))
    path.write_text(re.sub(pattern, replacement, path.read_text(), count=1))
    _, warnings, unread = reading(path)
    assert warnings == [] and any(text.startswith("two.step ") and said in text for text in unread), unread


def test_damage_in_another_file_names_that_file():
    write("pin.stp", block_text().replace(b"= PLANE(", b"= UNHEARD_OF_SURFACE(", 1))
    step = Step()
    top = step.place(step.product("top"), step.block(), step.operator())
    step.place(top, step.attach(step.product("pin"), "pin.stp"), step.operator())
    assert {text.split()[0] for text in read_step_job(step.write()).unread} == {"pin.stp"}


def test_wires_points_and_empty_parts_are_no_faults():
    whole = assembly(
        a=box(1, 2, 3), wire=cq.Wire.makeCircle(5, (0, 0, 0), (0, 0, 1)), dot=cq.Vertex.makeVertex(1, 1, 1)
    )
    assert_blocks(read_step_job(write_step(whole.add(cq.Assembly(name="empty")), Path("a.step"))), (0, 0, 0, 1, 2, 3))


def test_a_part_with_an_empty_list_of_items_is_no_fault():
    step = Step()
    top, empty = step.place(step.product("top"), step.block(), step.operator()), step.product("empty")
    step.items[empty[1]] = []
    step.place(top, empty, step.axes((1, 0, 0)), "items")
    assert_blocks(read_step_job(step.write()), (0, 0, 0, 1, 2, 3))


def test_a_solid_of_a_kind_that_the_kernel_does_not_make_is_counted_as_lost():
    step = Step()
    top = step.place(step.product("top"), step.block(), step.operator())
    copy = step.add(f"SOLID_REPLICA('',{block_entries(False)[1]},{step.operator((5, 0, 0))})")
    step.place(top, step.product("copy", copy), step.operator())
    assert read_step_job(step.write()).unread[-1].endswith("are not checked: 1 of 2.")


def tessellated(step, mesh):
    points = ",".join(str(tuple(point)) for point in mesh.vertices.tolist())
    triangles = ",".join(str(tuple(corners)) for corners in (mesh.faces + 1).tolist())
    count = len(mesh.vertices)
    coordinates = step.add(f"COORDINATES_LIST('',{count},({points}))")
    face = step.add(f"TRIANGULATED_FACE('',{coordinates},{count},(),$,(),({triangles}))")
    return step.add(f"TESSELLATED_SOLID('',({face}),$)")


def cube(size, at=(0, 0, 0)):
    return trimesh.creation.box(bounds=[at, np.add(at, size)])


def test_a_tessellated_part_is_read_as_a_mesh_unless_it_is_also_given_exactly():
    step = Step("in")
    top, block = step.product("top"), step.block()
    step.items[block[1]].append(tessellated(step, cube((1, 2, 3))))
    step.place(top, block, step.operator())
    step.place(top, step.product("scan", tessellated(step, cube(2))), step.operator((1, 0, 0), x=(-1, 0, 0)))
    check = geomgen.check_assembly(step.write())
    (pair,) = check["pairs"]
    assert ({pair["a"], pair["b"]}, pair["volume"]) == ({"block", "scan"}, pytest.approx(4 * 25.4**3, rel=1e-3))
    assert "warnings" not in check


def test_a_solid_is_healed_when_it_is_loaded_and_only_once():
    step = Step()
    step.block(round_=True)
    (content,) = read_step_job(step.write()).shapes
    again = shape_to_bytes(shape := shape_from_bytes(content))
    for one in map(cq.Shape.cast, (shape, shape_from_bytes(again))):
        assert (one.isValid(), one.Volume()) == (True, pytest.approx(3 * np.pi))


def test_a_reading_job_and_its_result_need_no_kernel_in_the_parent():
    path = write("part.step", block_text())
    write("job.pickle", pickle.dumps((partial(read_step_job, path), read_step_job(path))))
    code = "import pickle, sys; pickle.load(open('job.pickle', 'rb')); sys.exit('OCP' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


def text_stl(solids):
    lines = []
    for name, corners in solids:
        lines.append(f"solid {name}")
        for triangle in corners.tolist():
            vertices = [f"vertex {x} {y} {z}" for x, y, z in triangle]
            lines += ["facet normal 0 0 0", "outer loop", *vertices, "endloop", "endfacet"]
        lines.append(f"endsolid {name}")
    return "\n".join(lines)


def binary_stl(corners):
    mesh = trimesh.Trimesh(corners.reshape(-1, 3), np.arange(corners.size // 3).reshape(-1, 3), process=False)
    return mesh.export(file_type="stl")


def volumes(content):
    """Each body's name and volume, in a file that is read in full."""
    (members,), warnings, unread = reading(write("file.stl", content.encode() if isinstance(content, str) else content))
    assert warnings == unread == []
    return [
        (member.name, round(trimesh.Trimesh(body.vertices, body.triangles).volume, 3) if body.closed else "open")
        for member in members
        for body, _ in member.solids
    ]


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r", " "])
def test_named_solids_keep_their_names_though_they_coincide(line_end):
    solids = [("Solid vertex Ü", cube(2).triangles), ("twin", cube(2).triangles), ("", cube((2, 2, 5)).triangles)]
    if line_end == " ":
        solids[0] = ("Ü", solids[0][1])
    assert volumes(text_stl(solids).replace("\n", line_end)) == [(solids[0][0], 8), ("twin", 8), ("file", 20)]


def test_one_solid_takes_the_name_of_its_file():
    assert volumes(text_stl([("OpenSCAD_Model", cube(2).triangles)])) == [("file", 8)]


def test_patches_of_one_body_are_joined_and_other_solids_are_not():
    fine = cube(2).subdivide().subdivide().triangles
    patches = [("most", fine[1:]), ("ball", cube(3).triangles), ("lid", fine[:1]), ("sheet", cube(9).triangles[:2])]
    assert volumes(text_stl(patches)) == [("file", 8), ("ball", 27), ("sheet", "open")]
    assert volumes(text_stl([(f"face{index}", one[None]) for index, one in enumerate(cube(2).triangles)])) == [
        ("file", 8)
    ]


def test_a_facet_that_lost_its_vertices_is_refused():
    text = re.sub(r"(vertex .*\n){3}", "", text_stl([("a", cube(2).triangles)]), count=1)
    with refusing("damaged_file"):
        volumes(text)


def test_triangles_beyond_the_count_of_a_binary_file_are_not_dropped():
    content = binary_stl(np.r_[cube(2).triangles, cube(3).triangles])
    with refusing("damaged_file"):
        volumes(content[:80] + (12).to_bytes(4, "little") + content[84:])


@pytest.mark.parametrize("shuffled", [False, True])
@pytest.mark.parametrize(
    "others",
    [
        [cube(3)],
        [cube((2, 3, 3))],
        [cube(2, (2, 2, 0))],
        [cube(2)],
        [cube(2), cube(2)],
        [cube((2, 2, 5))],
        [cube(2, (2, 0, 0))],
    ],
    ids=["vertex", "edge", "edge outside", "twin", "triplet", "face", "face outside"],
)
def test_shells_that_share_vertices_are_told_apart_or_named(others, shuffled):
    corners = np.concatenate([mesh.triangles for mesh in (cube(2), *others)])
    content = binary_stl(np.random.default_rng(0).permutation(corners) if shuffled else corners)
    if shuffled and (unread := reading(write("file.stl", content)).unread):
        assert "cannot be told apart" in unread[0] and others[0].volume in (20, 8) and len(others) == 1
    else:
        assert sorted(volume for _, volume in volumes(content)) == sorted([8, *(round(one.volume) for one in others)])


def test_a_void_stays_a_void_in_a_shell_that_needs_repair():
    outer = cube(10).triangles + np.random.default_rng(0).uniform(-1e-6, 1e-6, (12, 3, 3))
    ((_, volume),) = volumes(binary_stl(np.r_[outer, cube(2, (4, 4, 4)).triangles[:, ::-1]]))
    assert volume == pytest.approx(992, abs=0.01)
