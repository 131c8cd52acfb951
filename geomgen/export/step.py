"""STEP: each part as one named solid, and the assembly in its first pose."""

import re
from io import BytesIO
from itertools import count
from pathlib import Path

import geomgen.solids

# isort: split
from OCP.IFSelect import IFSelect_RetDone
from OCP.Interface import Interface_Static
from OCP.STEPCAFControl import STEPCAFControl_Writer
from OCP.TCollection import TCollection_ExtendedString
from OCP.TDataStd import TDataStd_Name
from OCP.TDF import TDF_Label
from OCP.TDocStd import TDocStd_Document
from OCP.XCAFDoc import XCAFDoc_DocumentTool

from geomgen.errors import BuildError
from geomgen.export.folder import Folder
from geomgen.export.model import Model
from geomgen.solids.topology import location

_PRODUCT_OR_SOLID = re.compile(
    rb"(?s)= PRODUCT\(\s*'([^']*)'|= ADVANCED_BREP_SHAPE_REPRESENTATION\([^;]*?#(\d+)\s*\)\s*,\s*#(\d+)"
)
_STYLE_ENTITIES = 9
_STYLE = """\
#{0} = MECHANICAL_DESIGN_GEOMETRIC_PRESENTATION_REPRESENTATION('',(#{1}),#{context});
#{1} = STYLED_ITEM('color',(#{2}),#{solid});
#{2} = PRESENTATION_STYLE_ASSIGNMENT((#{3}));
#{3} = SURFACE_STYLE_USAGE(.BOTH.,#{4});
#{4} = SURFACE_SIDE_STYLE('',(#{5}));
#{5} = SURFACE_STYLE_FILL_AREA(#{6});
#{6} = FILL_AREA_STYLE('',(#{7}));
#{7} = FILL_AREA_STYLE_COLOUR('',#{8});
#{8} = COLOUR_RGB('',{color[0]:.3f},{color[1]:.3f},{color[2]:.3f});
"""


def write(model: Model, folder: Folder) -> None:
    """Write `<part>.step` for each part, and `assembly.step` if there are instances."""
    for name in model.mechanism.parts:
        document = _new_document()
        _add_part(document, model, name)
        model.progress(f"writing {name}.step")
        _save(document, model, folder.file(f"{name}.step", name))
    if model.mechanism.instances:
        _write_assembly(model, folder)


def _write_assembly(model: Model, folder: Folder) -> None:
    mechanism = model.mechanism
    model.progress("writing assembly.step")
    document = _new_document()
    shapes = XCAFDoc_DocumentTool.ShapeTool_s(document.Main())
    assembly = _named(shapes.NewShape(), model.keys["kind"] + "_assembly")
    labels: dict[str, TDF_Label] = {}
    for instance in mechanism.instances:
        if instance.part not in labels or instance.flex:
            labels[instance.part] = _add_part(document, model.as_assembled(instance), instance.part)
        place = location(instance.poses(mechanism.input_angles[:1])[0])
        _named(shapes.AddComponent(assembly, labels[instance.part], place), instance.name)
    shapes.UpdateAssemblies()
    _save(document, model, folder.file("assembly.step"))


def _new_document() -> TDocStd_Document:
    document = TDocStd_Document(TCollection_ExtendedString("XmlXCAF"))
    XCAFDoc_DocumentTool.SetLengthUnit_s(document, 0.001)
    return document


def _add_part(document: TDocStd_Document, model: Model, name: str) -> TDF_Label:
    label = XCAFDoc_DocumentTool.ShapeTool_s(document.Main()).AddShape(model.proven_solid(name), False)
    return _named(label, name)


def _named(label: TDF_Label, name: str) -> TDF_Label:
    TDataStd_Name.Set_s(label, TCollection_ExtendedString(name, True))
    return label


def _save(document: TDocStd_Document, model: Model, path: Path) -> None:
    writer = STEPCAFControl_Writer()
    stream = BytesIO()
    # Curves in the parameters of the surfaces would double the file's size. Readers project the edges anyway.
    settings = {"write.surfacecurve.mode": "Off", "write.step.unit": "MM", "write.step.schema": "AP214IS"}
    before = {key: Interface_Static.CVal_s(key) for key in settings}
    try:
        for key, value in settings.items():
            Interface_Static.SetCVal_s(key, value)
        with geomgen.solids.quiet():
            done = writer.Transfer(document) and writer.WriteStream(stream) == IFSelect_RetDone
    finally:
        for key, value in before.items():
            Interface_Static.SetCVal_s(key, value)
    if not done:
        raise BuildError(f"the kernel cannot write {path.name}.", code="kernel_failed")
    path.write_bytes(_with_colors(_repeatable(stream.getvalue(), path.name), model))


def _with_colors(text: bytes, model: Model) -> bytes:
    """Add each part's color. The kernel would write colors in an order that differs from run to run."""
    data, end, rest = text.rpartition(b"ENDSEC;")
    next_number = int(re.findall(rb"\n#(\d+) =", data[-5000:])[-1]) + 1
    name = ""
    styles = ""
    for product, solid, context in _PRODUCT_OR_SOLID.findall(data):
        if product:
            name = "".join(product.decode().split())
        else:
            color = model.mechanism.shapes[name].color
            numbers = range(next_number, next_number + _STYLE_ENTITIES)
            styles += _STYLE.format(*numbers, context=int(context), solid=int(solid), color=color)
            next_number += _STYLE_ENTITIES
    return data + styles.encode() + end + rest


def _repeatable(text: bytes, name: str) -> bytes:
    """Remove what differs from run to run: the time of day, and the kernel's running count of instances."""
    header = f"FILE_NAME('{name}','2000-01-01T00:00:00',(''),(''),'Open CASCADE','geomgen','');"
    numbers = count(1)
    text = re.sub(rb"(?s)FILE_NAME\(.*?\);", header.encode(), text, count=1)
    return re.sub(rb"(NEXT_ASSEMBLY_USAGE_OCCURRENCE\(\s*')\d+", lambda use: use[1] + b"%d" % next(numbers), text)
