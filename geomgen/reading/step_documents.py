"""The other files that a STEP file names, and the products that they belong to.

This follows the CAx-IF's recommended practices for external references, for AP203, AP214 and AP242.
"""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping

from geomgen.reading.references import may_hold_a_shape
from geomgen.reading.step_model import Entity, StepModel, selected, text_of
from geomgen.reading.step_products import Product

# isort: split
from OCP.StepAP214 import StepAP214_AppliedDocumentReference, StepAP214_AppliedExternalIdentificationAssignment
from OCP.StepBasic import (
    StepBasic_Document,
    StepBasic_DocumentFile,
    StepBasic_DocumentProductAssociation,
    StepBasic_ProductDefinitionWithAssociatedDocuments,
)
from OCP.StepRepr import StepRepr_PropertyDefinitionRepresentation

_FILE_NAME = re.compile(r"(?i)\.([a-z]\w{1,11}|3d\w+)(\.\d+)?$")


def named_files(model: StepModel, products: Mapping[Entity, Product]) -> dict[Product | None, list[str]]:
    """Return the names of files that may hold each product's shape. Those of no product are under None."""
    names = {document: name for document, name in _file_names(model).items() if may_hold_a_shape(name)}
    if not names:
        return {}
    files = defaultdict[Product | None, list[str]](list)
    linked = set()
    for product, document in dict.fromkeys(_links(model, products)):
        if document in names:
            files[product].append(names[document])
            linked.add(document)
    for document, name in names.items():
        if document not in linked and isinstance(document, StepBasic_DocumentFile):
            files[None].append(name)
    return dict(files)


def _file_names(model: StepModel) -> dict[Entity, str]:
    documents = model.entities(StepBasic_Document)
    if not documents:
        return {}
    assignments = {}
    for assignment in model.entities(StepAP214_AppliedExternalIdentificationAssignment):
        assignments.update(dict.fromkeys(selected(assignment.Items()), assignment))
    names = {}
    for document in documents:
        texts = [text_of(document.Id()), text_of(document.Name())]
        if document in assignments:
            texts = _assigned_names(assignments[document]) + texts
        fallback = texts[0] if isinstance(document, StepBasic_DocumentFile) else ""
        if name := next(filter(_FILE_NAME.search, texts), fallback):
            names[document] = name
    return names


def _assigned_names(assignment: Entity) -> list[str]:
    """Return what may be the file's path, the most likely first. The source is either its folder or the whole path."""
    assigned, source = text_of(assignment.AssignedId()), _source(assignment)
    if source and not _FILE_NAME.search(source):
        return [f"{source}/{assigned}"]
    if source and not assigned:
        return [assigned, source]
    return [assigned]


def _source(assignment: Entity) -> str:
    source = assignment.Source()
    if source is None:
        return ""
    member: Entity = source.SourceId().Value()
    if hasattr(member, "ToCString"):
        return text_of(member)
    return member.String().strip() if hasattr(member, "String") else ""


def _links(model: StepModel, products: Mapping[Entity, Product]) -> Iterator[tuple[Product, Entity]]:
    """Yield each product with each document that the file ties to it."""
    # A document may be managed as a product, whose definition then lists the document's files.
    attached = defaultdict[Entity, list[Entity]](list)
    for definition in model.entities(StepBasic_ProductDefinitionWithAssociatedDocuments):
        if definition.DocIds() is not None:
            for index in range(definition.NbDocIds()):
                document = definition.DocIdsValue(index + 1)
                formation = definition.Formation()
                yield products[definition], document
                attached[definition].append(document)
                if formation:
                    attached[formation].append(document)
                    attached[formation.OfProduct()].append(document)
    contents = defaultdict[Entity, list[Entity]](list)
    for association in model.entities(StepBasic_DocumentProductAssociation):
        contents[association.RelatingDocument()] += attached[association.RelatedProduct().Value()]

    products_of = defaultdict[Entity, list[Product]](list)
    for definition, product in products.items():
        for key in (definition, definition.Formation(), *product.representations):
            products_of[key].append(product)
    products_of.pop(None, None)
    for reference in model.entities(StepAP214_AppliedDocumentReference):
        for item in selected(reference.Items()):
            for document in contents[reference.AssignedDocument()] or [reference.AssignedDocument()]:
                for product in products_of[item]:
                    yield product, document
    # An "external definition" ties a file straight to the shape representation that stands in for it.
    for link in model.entities(StepRepr_PropertyDefinitionRepresentation):
        definition = link.Definition().PropertyDefinition()
        if definition is not None:
            for product in products_of[link.UsedRepresentation()]:
                yield product, definition.Definition().Value()
