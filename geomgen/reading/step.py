"""The solids of a STEP file and of the files that it names, with their names and places. This loads the kernel."""

from collections.abc import Iterator
from pathlib import Path, PureWindowsPath

from geomgen.errors import SpecError
from geomgen.geometry.numbers import Array
from geomgen.geometry.pose import IDENTITY
from geomgen.problems import format_value
from geomgen.reading.exact import Solids
from geomgen.reading.files import step_text
from geomgen.reading.gathering import Piece, PlacedPart, best_name, gather, is_exact, pieces_of, sub_shapes
from geomgen.reading.references import is_step_name, part_files
from geomgen.reading.step_documents import named_files
from geomgen.reading.step_faults import is_garbled, lost_faces
from geomgen.reading.step_model import Entity, StepModel
from geomgen.reading.step_placements import units_of
from geomgen.reading.step_products import BODIES, Product, read_products

# isort: split
from OCP.StepShape import StepShape_SolidModel
from OCP.StepVisual import StepVisual_TessellatedShell, StepVisual_TessellatedSolid, StepVisual_TessellatedSurfaceSet
from OCP.TopAbs import TopAbs_FACE
from OCP.TopoDS import TopoDS_Shape

_MESHES = (StepVisual_TessellatedSolid, StepVisual_TessellatedShell, StepVisual_TessellatedSurfaceSet)


def read_step(path: Path) -> Solids:
    """Return the solids of a STEP file in mm, whatever the file's unit."""
    files = _Files()
    parts = files.parts(path)
    with SpecError.naming(str(path)):
        if files.unread and not parts:
            raise SpecError("is damaged: none of its solids can be read. Export it again.", code="damaged_file")
        return gather(parts)._replace(unread=files.unread)


class _Files:
    """An assembly's files. Each is read once, however often it is used."""

    def __init__(self) -> None:
        self.unread: list[str] = []
        self._parts: dict[Path, list[PlacedPart]] = {}
        self._open: set[Path] = set()

    def is_open(self, path: Path) -> bool:
        """Return whether a file is being read, so that using it again would never end."""
        return path.resolve() in self._open

    def parts(self, path: Path) -> list[PlacedPart]:
        """Return the placed parts of a file."""
        key = path.resolve()
        if key not in self._parts:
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
    """One STEP file. Its `unread` sentences read on from its name."""

    def __init__(self, path: Path, files: _Files) -> None:
        self.unread: list[str] = []
        self._path, self._files = path, files
        self._model = StepModel(step_text(path))
        products = read_products(self._model)
        self._products = list(products.values())
        self._named = named_files(self._model, products)
        self._own: dict[Product, list[PlacedPart]] = {}
        self._read: set[Entity] = set()

    def parts(self) -> list[PlacedPart]:
        """Return the placed parts of every product that no other product uses."""
        _refuse_cycles(self._products)
        self._model.transfer()
        used: set[Product] = set()
        for product in self._products:
            used |= product.children
        parts: list[PlacedPart] = []
        for product in self._products:
            if product not in used and (product.representations or product.children):
                parts += self._placed(product, best_name(product.name), IDENTITY)
        self._note_losses()
        return parts

    def _note_losses(self) -> None:
        if is_garbled(self._model):
            self.unread.insert(
                0, "is damaged: some entries are garbled or gone, so parts may be missing or out of place."
            )
        listed = self._model.entities(StepShape_SolidModel)
        lost = sum(solid not in self._read for solid in listed)
        if lost:
            self.unread.append(
                f"has solids that cannot be read or are in no part, and are not checked: {lost} of {len(listed)}."
            )
        for name in self._named.get(None, []):
            if is_step_name(name) or not all(own or product.uses for product, own in self._own.items()):
                part_files(self._path, [name])
                self.unread.append(
                    f"names the file {format_value(name)} but not the part that it holds, so it is not checked."
                )

    def _placed(self, product: Product, name: str, matrix: Array) -> Iterator[PlacedPart]:
        """Yield a product's parts. Each takes the name of its use, or else its own, or else that of its assembly."""
        for use in product.uses:
            yield from self._placed(use.product, best_name(use.name, use.product.name, name), matrix @ use.matrix)
        for use in product.unplaced:
            if any(self._placed(use.product, "", IDENTITY)):
                shown = format_value(best_name(use.name, use.product.name) or use.product.name)
                self.unread.append(f"gives no place for the part {shown}, so it is not checked.")
        if product not in self._own:
            pieces = self._pieces(product)
            self._own[product] = [PlacedPart("", pieces)] if pieces else self._parts_elsewhere(product)
        own = self._own[product]
        for part in own:
            names = (name, part.name) if len(own) == 1 else (part.name, name)
            yield PlacedPart(best_name(*names), [piece.moved(matrix) for piece in part.pieces])

    def _pieces(self, product: Product) -> list[Piece]:
        pieces = []
        meshed_solids = 0
        has_triangles = False
        for group in product.groups:
            shapes = []
            for item in group.items:
                shape = self._shape(item, product)
                if shape is not None:
                    shapes.append(shape)
                if isinstance(item, StepVisual_TessellatedSolid):
                    meshed_solids += 1
                has_triangles = has_triangles or isinstance(item, _MESHES)
            for piece in pieces_of(shapes, units_of(group.representation).precision):
                pieces.append(piece.moved(group.matrix))
        # AP242 may give a part twice, exactly and as triangles.
        exact = [piece for piece in pieces if is_exact(piece.shape)]
        if exact and meshed_solids > len(exact):
            self.unread.append(
                f"gives some solids of {format_value(product.name)} only as triangles, which are not checked."
            )
        if has_triangles and not pieces:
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
        if shape is None or not sub_shapes(shape, TopAbs_FACE):
            if not isinstance(item, StepShape_SolidModel):
                self.unread.append(
                    f"has surfaces in {format_value(product.name)} that cannot be read, and are not checked."
                )
            return None
        self._read.add(item)
        if lost := lost_faces(item, shape):
            self.unread.append(f"is damaged: {lost} of the faces of {format_value(product.name)} cannot be read.")
        return shape

    def _parts_elsewhere(self, product: Product) -> list[PlacedPart]:
        """Read the files that hold the shape of a product that has none here."""
        names = self._named.get(product, [])
        if product.children:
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
                    "Export the assembly as one file.",
                    code="circular_assembly",
                )
            parts += self._files.parts(path)
        return parts


def _refuse_cycles(products: list[Product]) -> None:
    """Remove the products that use none of the others, again and again. What remains contains itself."""
    remaining = set(products)
    while remaining:
        done = {product for product in remaining if remaining.isdisjoint(product.children)}
        if not done:
            raise SpecError(
                "is damaged: one of its assemblies contains itself. Export it again.", code="circular_assembly"
            )
        remaining -= done
