"""A dimensioned drawing of each part.

The plain outline is measured on the part's exact surfaces. What a surface is for, its fit and the tables are read from
what the part declares.
"""

from geomgen.export.drawing.document import to_document
from geomgen.export.drawing.layout import lay_out
from geomgen.export.drawing.lettering import missing_letters
from geomgen.export.drawing.pdf import save_pdf
from geomgen.export.dxf import repeatable, save
from geomgen.export.folder import Folder
from geomgen.export.model import Model, building
from geomgen.model.settings import setting_source, unused_settings
from geomgen.problems import Caution, leave_out


def write(model: Model, folder: Folder) -> None:
    """Write `<part>.drawing.dxf` and `<part>.drawing.pdf` for each part."""
    parts = model.mechanism.parts
    for name, part in parts.items():
        model.progress(f"drawing {name}")
        with building(name), repeatable():
            sheet = lay_out(model, name)
            document = to_document(sheet)
            save(document, folder.file(f"{name}.drawing.dxf", name))
            save_pdf(document, sheet, folder.file(f"{name}.drawing.pdf", name))
        if letters := missing_letters(part.material or ""):
            key = setting_source("material", part, model.keys) or ""
            text = f"{name}.drawing.pdf cannot show the letters {letters} of its material. The DXF file has them."
            folder.warnings.append(Caution("letters_not_in_font", key, text))
    for key in unused_settings(parts.values(), model.keys):
        text = f"{key} is on no drawing, because no part takes it from there."
        folder.warnings.append(Caution("unused_key", key, text, [leave_out(key)]))
