"""The products of a STEP file: what each is made of, and where that stands. No shapes are made here."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from geomgen.errors import SpecError
from geomgen.geometry.numbers import Array
from geomgen.geometry.pose import IDENTITY
from geomgen.problems import printable
from geomgen.reading.step_model import Entity, StepModel, items_of, text_of
from geomgen.reading.step_placements import UncertainPlacement, mapped_matrix, relationship_matrix

# isort: split
from OCP.StepBasic import StepBasic_ProductDefinition
from OCP.StepGeom import StepGeom_Placement
from OCP.StepRepr import (
    StepRepr_MappedItem,
    StepRepr_NextAssemblyUsageOccurrence,
    StepRepr_ProductDefinitionShape,
    StepRepr_RepresentationRelationshipWithTransformation,
    StepRepr_ShapeAspect,
    StepRepr_ShapeRepresentationRelationship,
)
from OCP.StepShape import (
    StepShape_ContextDependentShapeRepresentation,
    StepShape_FaceBasedSurfaceModel,
    StepShape_ShapeDefinitionRepresentation,
    StepShape_ShellBasedSurfaceModel,
    StepShape_SolidModel,
)

BODIES = (StepShape_SolidModel, StepShape_ShellBasedSurfaceModel, StepShape_FaceBasedSurfaceModel)
"""The representation items that must give faces."""


class Use(NamedTuple):
    """One place at which an assembly holds a product."""

    name: str
    product: "Product"
    matrix: Array


class Group(NamedTuple):
    """The items of one representation, in their place in a product."""

    representation: Entity
    items: list[Entity]
    matrix: Array


@dataclass(eq=False)
class Product:
    """A part or an assembly."""

    name: str
    representations: list[Entity] = field(default_factory=list)
    groups: list[Group] = field(default_factory=list)
    uses: list[Use] = field(default_factory=list)
    unplaced: list[Use] = field(default_factory=list)
    """The uses for which the file gives no place."""

    @property
    def children(self) -> set["Product"]:
        """The products that it uses directly, with or without a place."""
        return {use.product for use in self.uses + self.unplaced}


def read_products(model: StepModel) -> dict[Entity, Product]:
    """Return the product for each PRODUCT_DEFINITION."""
    return _Structure(model).products


class _Structure:
    """Finds the products of a file, with their items and their uses of each other."""

    def __init__(self, model: StepModel) -> None:
        self.products: dict[Entity, Product] = {}
        for definition in model.entities(StepBasic_ProductDefinition):
            self.products[definition] = Product(_product_name(definition))
        self._owners: dict[Entity, Product] = {}
        self._aspects = defaultdict[Product, list[Entity]](list)
        self._links = defaultdict[Entity, list[Entity]](list)
        self._placings: dict[Entity, Entity] = {}
        self._find_representations(model)
        self._find_relationships(model)
        for usage in model.entities(StepRepr_NextAssemblyUsageOccurrence):
            self._add_use(usage)
        for product in self.products.values():
            try:
                self._add_items(product)
            except UncertainPlacement as error:
                raise _refusal(f"a part of {product.name}", error) from None

    def _find_representations(self, model: StepModel) -> None:
        for link in model.entities(StepShape_ShapeDefinitionRepresentation):
            definition = link.Definition().PropertyDefinition()
            representation = link.UsedRepresentation()
            if definition is None or representation is None:
                continue
            subject = definition.Definition().Value()
            if isinstance(definition, StepRepr_ProductDefinitionShape) and subject in self.products:
                self.products[subject].representations.append(representation)
                self._owners.setdefault(representation, self.products[subject])
            elif isinstance(subject, StepRepr_ShapeAspect):
                whole = _subject(subject.OfShape())
                if whole in self.products:
                    self._aspects[self.products[whole]].append(representation)

    def _find_relationships(self, model: StepModel) -> None:
        for placing in model.entities(StepShape_ContextDependentShapeRepresentation):
            self._placings[_subject(placing.RepresentedProductRelation())] = placing.RepresentationRelation()
        placings = set(self._placings.values())
        for link in model.entities(StepRepr_ShapeRepresentationRelationship):
            if link not in placings and link.Rep1() is not None and link.Rep2() is not None:
                self._links[link.Rep2()].append(link)
                if not isinstance(link, StepRepr_RepresentationRelationshipWithTransformation):
                    self._links[link.Rep1()].append(link)

    def _add_use(self, usage: Entity) -> None:
        parent = self.products.get(usage.RelatingProductDefinition())
        child = self.products.get(usage.RelatedProductDefinition())
        if parent is None or child is None:
            return
        name = text_of(usage.Description()) or text_of(usage.Name()) or text_of(usage.Id())
        relationship = self._placings.get(usage)
        if relationship is None:
            parent.unplaced.append(Use(name, child, IDENTITY))
            return
        try:
            matrix = relationship_matrix(relationship)
        except UncertainPlacement as error:
            raise _refusal(child.name or name, error) from None
        # Some systems write the assembly first and the part second.
        if relationship.Rep1() in parent.representations and relationship.Rep1() not in child.representations:
            matrix = np.linalg.inv(matrix)
        parent.uses.append(Use(name, child, matrix))

    def _add_items(self, product: Product) -> None:
        seen: set[Entity] = set()
        placed = list(product.uses)
        for representation, matrix in self._own_representations(product):
            items = [item for item in dict.fromkeys(items_of(representation)) if item not in seen]
            seen.update(items)
            self._add_group(product, Group(representation, items, matrix), ())
        # AP203 before 1998 attaches some bodies to shape aspects. Other aspects only point at faces of a body.
        for representation in self._aspects[product]:
            items = [item for item in items_of(representation) if isinstance(item, BODIES) and item not in seen]
            seen.update(items)
            self._add_group(product, Group(representation, items, IDENTITY), ())
        _match_mapped_uses(product, placed)

    def _own_representations(self, product: Product) -> Iterator[tuple[Entity, Array]]:
        for representation in product.representations:
            yield representation, IDENTITY
            for link in self._links[representation]:
                other = link.Rep1() if link.Rep2() is representation else link.Rep2()
                yield other, relationship_matrix(link)

    def _add_group(self, product: Product, group: Group, trail: tuple[Entity, ...]) -> None:
        if group.representation in trail:
            raise UncertainPlacement("a mapped item that contains itself")
        own = []
        for item in group.items:
            if isinstance(item, StepRepr_MappedItem):
                matrix = group.matrix @ mapped_matrix(item, group.representation)
                mapped = item.MappingSource().MappedRepresentation()
                owner = self._owners.get(mapped, product)
                if owner is not product:
                    product.uses.append(Use("", owner, matrix))
                else:
                    self._add_group(product, Group(mapped, items_of(mapped), matrix), (*trail, group.representation))
            elif item is not None and not isinstance(item, StepGeom_Placement):
                own.append(item)
        if own:
            product.groups.append(group._replace(items=own))


def _match_mapped_uses(product: Product, placed: list[Use]) -> None:
    """A mapped item gives the place of a use that has none, or repeats the place that a use has."""
    mapped = product.uses[len(placed) :]
    product.uses = list(placed)
    counts = Counter(use.product for use in product.unplaced)
    for use in mapped:
        waiting = next((index for index, other in enumerate(product.unplaced) if other.product is use.product), None)
        if waiting is not None:
            name = product.unplaced.pop(waiting).name
            product.uses.append(use._replace(name=name if counts[use.product] == 1 else ""))
        elif not any(other.product is use.product and np.allclose(other.matrix, use.matrix) for other in placed):
            product.uses.append(use)


def _subject(shape: Entity) -> Entity:
    """Return the product or the use that a PRODUCT_DEFINITION_SHAPE is about."""
    return None if shape is None else shape.Definition().Value()


def _product_name(definition: Entity) -> str:
    formation = definition.Formation()
    if formation is None or formation.OfProduct() is None:
        return ""
    product = formation.OfProduct()
    return text_of(product.Name()) or text_of(product.Id())


def _refusal(name: str, error: UncertainPlacement) -> SpecError:
    shown = printable(name[:80]) or "a part"
    return SpecError(
        f"places {shown} with {error}, so its place is not certain. "
        "Export the assembly again, with any scale or mirror applied to the part itself.",
        code="uncertain_placement",
    )
