"""The solids of a STEP file and of the files that it names, with their names and places. This loads the kernel."""

from collections.abc import Iterator
from pathlib import Path, PureWindowsPath

from geomgen.errors import SpecError
from geomgen.geometry.numbers import Array
from geomgen.geometry.pose import IDENTITY
from geomgen.problems import format_value
from geomgen.reading.exact import Solids
from geomgen.reading.files import step_text
from geomgen.reading.gathering import Part, Piece, best_name, gather, is_exact, pieces_of, within
from geomgen.reading.references import is_step_name, part_files
from geomgen.reading.step_documents import named_files
from geomgen.reading.step_faults import is_garbled, lost_faces
from geomgen.reading.step_model import Entity, Model
from geomgen.reading.step_placements import units_of
from geomgen.reading.step_products import BODIES, Product, read_products

# isort: split
from OCP.StepShape import StepShape_SolidModel
from OCP.StepVisual import StepVisual_TessellatedShell, StepVisual_TessellatedSolid, StepVisual_TessellatedSurfaceSet
from OCP.TopAbs import TopAbs_FACE
from OCP.TopoDS import TopoDS_Shape

_MESHES = (StepVisual_TessellatedSolid, StepVisual_TessellatedShell, StepVisual_TessellatedSurfaceSet)


def read_step(path: Path) -> Solids:
    """In millimeters, whatever the file's unit."""
    files = _Files()
    parts = files.parts(path)
    with SpecError.naming(str(path)):
        if files.unread and not parts:
            raise SpecError("is damaged: none of its solids can be read. Export it again.")
        return gather(parts)._replace(unread=files.unread)


class _Files:
    """An assembly's files. Each is read once, however often it is used."""

    def __init__(self) -> None:
        self.unread: list[str] = []
        self._parts: dict[Path, list[Part]] = {}
        self._open: set[Path] = set()

    def is_open(self, path: Path) -> bool:
        return path.resolve() in self._open

    def parts(self, path: Path) -> list[Part]:
        if (key := path.resolve()) not in self._parts:
            self._open.add(key)
            try:
                file = _File(path, self)
                self._parts[key] = file.parts()
            except SpecError as error:
                if error.source:
                    raise
                with SpecError.naming(str(path)):
                    raise
            self._open.remove(key)
            self.unread += [f"{path} {text}" for text in dict.fromkeys(file.unread)]
        return self._parts[key]


class _File:
    def __init__(self, path: Path, files: _Files) -> None:
        self.unread: list[str] = []
        self._path, self._files = path, files
        self._model = Model(step_text(path))
        products = read_products(self._model)
        self._products, self._named = [*products.values()], named_files(self._model, products)
        self._own: dict[Product, list[Part]] = {}
        self._read: set[Entity] = set()

    def parts(self) -> list[Part]:
        used = {use.product for product in self._products for use in product.uses + product.unplaced}
        roots = [one for one in self._products if one not in used and (one.representations or one.uses or one.unplaced)]
        _refuse_cycles(self._products)
        self._model.transfer()
        parts = [part for root in roots for part in self._placed(root, best_name(root.name), IDENTITY)]
        if is_garbled(self._model):
            self.unread.insert(
                0, "is damaged: some entries are garbled or gone, so parts may be missing or out of place."
            )
        listed = self._model.entities(StepShape_SolidModel)
        if lost := sum(solid not in self._read for solid in listed):
            self.unread.append(
                f"has solids that cannot be read or are in no part, and are not checked: {lost} of {len(listed)}."
            )
        for name in self._named.get(None, []):
            if is_step_name(name) or not all(self._own[one] or one.uses for one in self._own):
                part_files(self._path, [name])
                self.unread.append(
                    f"names the file {format_value(name)} but not the part that it holds, so it is not checked."
                )
        return parts

    def _placed(self, product: Product, name: str, matrix: Array) -> Iterator[Part]:
        """A part is named by its use, or else by itself, or else by what it is in."""
        for use in product.uses:
            yield from self._placed(use.product, best_name(use.name, use.product.name, name), matrix @ use.matrix)
        for use in product.unplaced:
            if any(self._placed(use.product, "", IDENTITY)):
                shown = format_value(best_name(use.name, use.product.name) or use.product.name)
                self.unread.append(f"gives no place for the part {shown}, so it is not checked.")
        if product not in self._own:
            pieces = self._pieces(product)
            self._own[product] = [Part("", pieces)] if pieces else self._parts_elsewhere(product)
        own = self._own[product]
        for part in own:
            names = (name, part.name) if len(own) == 1 else (part.name, name)
            yield Part(best_name(*names), [piece.moved(matrix) for piece in part.pieces])

    def _pieces(self, product: Product) -> list[Piece]:
        pieces, meshes = [], 0
        for group in product.groups:
            shapes = [shape for item in group.items if (shape := self._shape(item, product)) is not None]
            found = pieces_of(shapes, units_of(group.representation).precision)
            pieces += [piece.moved(group.matrix) for piece in found]
            meshes += sum(isinstance(item, StepVisual_TessellatedSolid) for item in group.items)
        # AP242 may give a part twice, exactly and as triangles.
        exact = [piece for piece in pieces if is_exact(piece.shape)]
        if exact and meshes > len(exact):
            self.unread.append(
                f"gives some solids of {format_value(product.name)} only as triangles, which are not checked."
            )
        if not pieces and any(isinstance(item, _MESHES) for group in product.groups for item in group.items):
            self.unread.append(
                f"gives {format_value(product.name)} as triangles that cannot be read, so it is not checked."
            )
        return exact or pieces

    def _shape(self, item: Entity, product: Product) -> TopoDS_Shape | None:
        if not isinstance(item, BODIES):
            return self._model.shape(item)
        if self._model.shape(item) is None:
            self._model.transfer_item(item)
        shape = self._model.shape(item)
        if shape is None or not within(shape, TopAbs_FACE):
            if not isinstance(item, StepShape_SolidModel):
                self.unread.append(
                    f"has surfaces in {format_value(product.name)} that cannot be read, and are not checked."
                )
            return None
        self._read.add(item)
        if lost := lost_faces(item, shape):
            self.unread.append(f"is damaged: {lost} of the faces of {format_value(product.name)} cannot be read.")
        return shape

    def _parts_elsewhere(self, product: Product) -> list[Part]:
        """Read the files that hold the shape of a product that has none here."""
        names = self._named.get(product, [])
        if product.uses or product.unplaced:
            # An assembly whose parts are listed here may also name its original, or this very file.
            for name in filter(is_step_name, names):
                if PureWindowsPath(name).stem.casefold() != self._path.stem.casefold():
                    self.unread.append(
                        f"names {format_value(name)} for an assembly that has parts here, so it is not read."
                    )
            return []
        parts = []
        for path in part_files(self._path, names):
            if self._files.is_open(path):
                raise SpecError(
                    f"keeps a part in {format_value(path.name)}, which in turn contains this file. "
                    "Export the assembly as one file."
                )
            parts += self._files.parts(path)
        return parts


def _refuse_cycles(products: list[Product]) -> None:
    """Remove the products that use none of the others, again and again. What remains contains itself."""
    remaining = set(products)
    while remaining:
        done = {one for one in remaining if not any(use.product in remaining for use in one.uses + one.unplaced)}
        if not done:
            raise SpecError("is damaged: one of its assemblies contains itself. Export it again.")
        remaining -= done
