"""The entities of one STEP file, as the kernel parses them, and the shapes that it makes of them.

The kernel's Python binding copies any argument that is typed as a general entity. So its graph of entities cannot be
used from here, and only the shapes of representation items can be looked up.
"""

from collections.abc import Iterator
from functools import cached_property
from io import BytesIO
from typing import Any

from geomgen.errors import SpecError
from geomgen.solids import quiet

# isort: split
from OCP.IFSelect import IFSelect_RetDone
from OCP.Interface import Interface_CheckTool
from OCP.Resource import Resource_DataMapOfAsciiStringAsciiString
from OCP.STEPConstruct import STEPConstruct
from OCP.STEPControl import STEPControl_Reader
from OCP.StepGeom import StepGeom_CartesianTransformationOperator3d
from OCP.TCollection import TCollection_AsciiString, TCollection_ExtendedString
from OCP.TopoDS import TopoDS_Shape

Entity = Any
"""An entity of the kernel's model. A reference to one that is garbled or gone is None."""

_HEALING_STEPS = ("Solid", "FreeShell", "FreeFace", "FreeWire", "SameParameter", "VertexPosition", "VertexTolerance")


class StepModel:
    """A parsed STEP file."""

    def __init__(self, text: bytes) -> None:
        self._reader = STEPControl_Reader()
        with quiet():
            if self._reader.ReadStream("assembly", BytesIO(text)) != IFSelect_RetDone:
                raise SpecError("is damaged: it breaks the syntax of STEP. Export it again.", code="damaged_file")
        self._model = self._reader.StepModel()
        self._entities = self._model.Entities()
        self.has_broken_entries = bool(self._model.GlobalCheck(True).NbFails())
        """Whether an entry breaks the syntax, or refers to one that is not there."""

    def entities(self, kind: Any) -> list[Entity]:
        """Return the entities of one class and of its subclasses, in the order of the file."""
        entities = self._entities.Typed(kind.get_type_descriptor_s())
        found = []
        entities.Start()
        while entities.More():
            found.append(entities.Value())
            entities.Next()
        return found

    def transfer(self) -> None:
        """Make the shapes in mm, without healing them. Read the placements first: this resets the operators."""
        # The kernel would copy each shape that an operator scales, and it fails on some valid operators.
        for operator in self.entities(StepGeom_CartesianTransformationOperator3d):
            for unset in (operator.UnSetAxis1, operator.UnSetAxis2, operator.UnSetAxis3, operator.UnSetScale):
                unset()
        settings = Resource_DataMapOfAsciiStringAsciiString()
        for step in _HEALING_STEPS:
            settings.Bind(TCollection_AsciiString(f"FixShape.Fix{step}Mode"), TCollection_AsciiString("0"))
        self._reader.SetShapeFixParameters(settings)
        self._reader.SetSystemLengthUnit(1.0)
        with quiet():
            self._reader.TransferRoots()

    def shape(self, item: Entity) -> TopoDS_Shape | None:
        """Return the shape that was made of a representation item."""
        shape = STEPConstruct.FindShape_s(self._process, item)
        return None if shape.IsNull() else shape

    def transfer_item(self, item: Entity) -> None:
        """Make the shape of an item that the kernel did not reach from the products."""
        with quiet():
            self._reader.TransferOne(self._numbers[item])

    def parsing_faults(self) -> Iterator[tuple[Entity, str]]:
        """Yield each entity that could not be parsed in full, with the kernel's description of the fault."""
        return self._faults(Interface_CheckTool(self._reader.WS().HGraph()).AnalyseCheckList())

    def transfer_faults(self) -> Iterator[tuple[Entity, str]]:
        """Yield each entity of which no shape could be made, with the kernel's description of the fault."""
        return self._faults(self._process.CheckList(True))

    @property
    def _process(self) -> Any:
        return self._reader.WS().TransferReader().TransientProcess()

    @cached_property
    def _numbers(self) -> dict[Entity, int]:
        return {self._model.Value(number): number for number in range(1, self._model.NbEntities() + 1)}

    def _faults(self, checks: Any) -> Iterator[tuple[Entity, str]]:
        checks.Start()
        while checks.More():
            if checks.Number() > 0:
                for index in range(checks.Value().NbFails()):
                    yield self._model.Value(checks.Number()), checks.Value().CFail(index + 1, False)
            checks.Next()


def text_of(string: Any) -> str:
    """Return a string attribute, whose escape sequences the kernel has decoded."""
    return "" if string is None else TCollection_ExtendedString(string.String(), True).ToExtString().strip()


def items_of(representation: Entity) -> list[Entity]:
    """Return the items of a representation."""
    return [representation.ItemsValue(index + 1) for index in range(representation.NbItems())]


def selected(array: Any) -> list[Entity]:
    """Return the entities in an array of SELECT values."""
    if array is None:
        return []
    return [array.Value(index).Value() for index in range(array.Lower(), array.Upper() + 1)]
