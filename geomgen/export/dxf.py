"""DXF for CNC: the cutting contours alone, as closed polylines of lines and arcs, and circles."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path

import ezdxf
import numpy as np
from ezdxf.document import Drawing

from geomgen.errors import SpecError
from geomgen.export.folder import Folder
from geomgen.export.model import Model, building
from geomgen.geometry.arcs import Arcs, chain_arcs, contour_arcs
from geomgen.geometry.numbers import COINCIDENT

MILLIMETERS = 4


def write(model: Model, folder: Folder) -> None:
    tolerance, kerf, version = (model.keys[key] for key in ("tolerance", "kerf", "dxf_version"))
    for name, part in model.mechanism.shapes.items():
        model.progress(f"writing the contours of {name}")
        with building(name):
            for section in part.sections:
                chains = [contour_arcs(contour, tolerance / section.leverage) for contour in section.contours]
                layer = f"CUT_OFFSET_{kerf / 2:g}".replace(".", "_") if kerf else "CUT"
                path = folder.file(".".join(filter(None, [name, section.level, "dxf"])), name)
                _save({layer: _kerf_paths(chains, kerf, name, folder) if kerf else chains}, version, path)
            if part.unrolled:
                layers = {
                    layer.upper(): [chain_arcs(curves, tolerance) for curves in chains]
                    for layer, chains in part.unrolled.items()
                }
                _save(layers, version, folder.file(f"{name}.unrolled.dxf", name))


@contextmanager
def repeatable() -> Iterator[None]:
    """Documents that are made and saved in here carry no time of day and no random identifiers."""
    before = ezdxf.options.write_fixed_meta_data_for_testing  # type: ignore[attr-defined]
    ezdxf.options.write_fixed_meta_data_for_testing = True  # type: ignore[attr-defined]
    try:
        yield
    finally:
        ezdxf.options.write_fixed_meta_data_for_testing = before  # type: ignore[attr-defined]


def save(document: Drawing, path: Path) -> None:
    if document.dxfversion > "AC1009":  # ezdxf would add these in the order of a set, which differs from run to run
        for kind in sorted(document.entitydb.dxf_types_in_use()):
            document.classes.add_class(kind)
    document.saveas(path)


def _kerf_paths(chains: Sequence[Arcs], kerf: float, name: str, folder: Folder) -> list[Arcs]:
    from geomgen.geometry.offset import distances, offset

    paths, left = [], 0.0
    for chain in chains:
        found = offset(chain, kerf / 2)
        if len(found) != 1:
            while len(offset(chain, (kerf := kerf / 2) / 2)) != 1 and kerf > 1e-3:
                pass
            raise SpecError(f"is too wide for a hole or a space of {name}. Use {kerf:.2g} or less.", "kerf")
        points = chain.at(np.array([[0.0], [0.5]])).ravel()
        left = max(left, float(distances(found[0], points, 10 * kerf).max()) - kerf / 2)
        paths += found
    if left > kerf / 4:  # a square inside corner keeps 0.21 of the kerf
        folder.warnings.append(f"a kerf of {kerf:g} leaves {left:.3f} uncut in the narrow places of {name}.")
    return paths


def _save(layers: Mapping[str, Sequence[Arcs]], version: str, path: Path) -> None:
    with repeatable():
        document = Drawing.new(version)
        document.header["$INSUNITS"], document.header["$MEASUREMENT"] = MILLIMETERS, 1
        space = document.modelspace()
        for layer, chains in layers.items():
            document.layers.add(layer)
            for chain in chains:
                closed = bool(abs(chain.points[-1] - chain.points[0]) < COINCIDENT)
                if circle := chain.circle():
                    space.add_circle(
                        np.round([circle[0].real, circle[0].imag], 9), round(circle[1], 9), {"layer": layer}
                    )
                    continue
                bulges = np.append(np.tan(chain.turns / 4), 0).round(12)
                rows = np.stack([chain.points.real.round(9), chain.points.imag.round(9), bulges], 1) + 0.0
                rows = rows[: len(rows) - closed]
                if version == "R12":
                    space.add_polyline2d(rows.tolist(), "xyb", close=closed, dxfattribs={"layer": layer})
                else:  # adding the points one by one would copy them all each time
                    polyline = space.add_lwpolyline([], close=closed, dxfattribs={"layer": layer})
                    polyline.lwpoints.set(np.insert(rows, [2, 2], 0, axis=1))
        save(document, path)
    if version == "R12":  # the variable is younger than R12, but most readers heed it, and the rest pass over it
        units = b"  9\n$INSUNITS\n 70\n%d\n  9\n$INSBASE" % MILLIMETERS
        path.write_bytes(path.read_bytes().replace(b"\r\n", b"\n").replace(b"  9\n$INSBASE", units, 1))
