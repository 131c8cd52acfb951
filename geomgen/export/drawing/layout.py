"""A part's whole sheet: the smallest that shows it well, at the largest standard scale that fits."""

import re
from collections import Counter
from collections.abc import Sequence
from functools import cache
from importlib.metadata import version

import numpy as np

from geomgen.errors import BuildError
from geomgen.export.drawing.dimensions import OVERSHOOT, CrowdedError, add_dimensions, draw_view
from geomgen.export.drawing.facing import face_sizes
from geomgen.export.drawing.lettering import MEDIUM
from geomgen.export.drawing.sheet import SCALES, SIZES, Sheet, ratio
from geomgen.export.drawing.sizes import Sizes
from geomgen.export.drawing.sketch import Label, Sketch, arrow
from geomgen.export.drawing.subject import Subject
from geomgen.export.drawing.tables import data_tables
from geomgen.export.drawing.turned import section_sizes
from geomgen.export.model import Model
from geomgen.export.particulars import Particulars
from geomgen.geometry.shape import Shape
from geomgen.model.features import Track

LEGIBLE = 55.0
"""The least size of a part on paper, in mm, before a larger sheet is taken."""
LARGEST_ENLARGEMENT = 190.0
UNROLLED_WIDTH = 200.0


def lay_out(model: Model, name: str, facts: Particulars) -> Sheet:
    part = model.mechanism.shapes[name]
    subject = Subject(part, facts, [track.path for track in model.mechanism.parts[name].features_of(Track)])
    sizes = face_sizes(subject), section_sizes(subject)
    tables = data_tables(model, name, subject)
    entries = {
        "Title": name.replace("_", " "),
        "Drawing number": "-".join(dict.fromkeys([model.keys["kind"], name])),
        "Mechanism": model.keys["kind"].replace("_", " "),
        "Material": subject.facts.setting("material") or "",
        "Quantity": str(Counter(instance.part for instance in model.mechanism.instances)[name]),
        "General tolerances": "ISO 2768-m",
        "Drawn by": f"geomgen {version('geomgen')}",
    }
    notes = [
        *dict.fromkeys(sizes[0].notes + sizes[1].notes),
        f"What is not dimensioned follows {name}.step.",
        "Fits to ISO 286. Remove burrs.",
    ]
    if any(re.search(r"at [\d.]+°", text) for each in sizes for text in each.texts()):
        notes.append(
            f"Angles count counterclockwise from the {'top' if subject.pose[1, 0] else 'right'} of the face view."
        )
    views = cache(lambda scale: _views(subject, *sizes, scale))
    length, height, thickness = subject.mesh.extents
    extent = max(length, height, thickness)
    for paper in SIZES:
        for scale in SCALES:
            sheet = Sheet(paper, scale)
            too_large = (length + thickness) * scale > sheet.room.real or height * scale > sheet.room.imag
            if too_large or (scale > 1 and extent * scale > LARGEST_ENLARGEMENT):
                continue
            if extent * scale < LEGIBLE and paper != "A0" and scale < SCALES[0]:
                break
            try:
                sheet.add_title_block(entries, notes)
                for table in tables:
                    sheet.place(table, 1 + 0.1j)
                if part.unrolled:
                    sheet.place(_unrolled(part, scale), -0.1 - 1j)
                sheet.place(views(scale))
            except CrowdedError:
                continue
            sheet.add_frame()
            return sheet
    raise BuildError("its drawing does not fit on a sheet of size A0")


def _views(subject: Subject, on_face: Sizes, on_section: Sizes, scale: float) -> Sketch:
    """In first angle: the section, seen from the left, stands on the right."""
    face, section = draw_view(subject.face, on_face, scale), draw_view(subject.section, on_section, scale)
    (low, high), letters = face.bounds(), []
    for y, outward in ((low.imag, -1j), (high.imag, 1j)):
        start = complex(subject.cut_at * scale, y) + outward * OVERSHOOT
        face.line("OUTLINE", start, start + 5 * outward)
        face.line("THIN", start + 3 * outward - 7, start + 3 * outward)
        face.filled.append(arrow(start + 3 * outward, 1, MEDIUM))
        letters.append(Label("A", start + 3 * outward - 12 - 0.5j * MEDIUM, MEDIUM))
    add_dimensions(face, subject.face, on_face, scale, letters)
    add_dimensions(section, subject.section, on_section, scale)
    middle = float(np.mean(subject.mesh.bounds[:, 2])) * scale
    section.write("A-A", complex(middle, section.bounds()[1].imag + 4), MEDIUM, align=0.5)
    return Sketch(insets=[(0j, face), (face.bounds()[1].real + 10 - section.bounds()[0].real, section)])


def _unrolled(part: Shape, largest: float) -> Sketch:
    shares = np.linspace(0, 1, 200)
    chains: Sequence[tuple[str, np.ndarray]] = [
        (layer, np.concatenate([curve(shares) for curve in chain]))
        for layer, chains in part.unrolled.items()
        for chain in chains
    ]
    points = np.concatenate([chain for _, chain in chains])
    extent = max(np.ptp(points.real), 2 * np.ptp(points.imag))
    scale = next((scale for scale in SCALES if scale <= largest and extent * scale <= UNROLLED_WIDTH), SCALES[-1])
    sketch = Sketch()
    for layer, chain in chains:
        path = any(word in layer.lower() for word in ("center", "track", "path", "pitch"))
        sketch.lines.append(("CENTER" if path else "OUTLINE", chain * scale))
    low, high = sketch.bounds()
    sketch.write(f"Unrolled ({ratio(scale)})", complex((low + high).real / 2, high.imag + 4), MEDIUM, align=0.5)
    return sketch
