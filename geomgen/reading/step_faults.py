"""Signs that the kernel did not read all of a STEP file's geometry."""

from geomgen.reading.gathering import sub_shapes
from geomgen.reading.step_model import Entity, StepModel

# isort: split
from OCP.StepBasic import StepBasic_LengthMeasureWithUnit, StepBasic_SiUnitAndLengthUnit
from OCP.StepGeom import StepGeom_CartesianTransformationOperator3d as Operator
from OCP.StepGeom import StepGeom_Curve, StepGeom_Direction, StepGeom_Placement, StepGeom_Point, StepGeom_Surface
from OCP.StepRepr import StepRepr_NextAssemblyUsageOccurrence, StepRepr_ShapeRepresentationRelationship
from OCP.StepShape import (
    StepShape_BrepWithVoids,
    StepShape_ContextDependentShapeRepresentation,
    StepShape_ManifoldSolidBrep,
    StepShape_ShapeRepresentation,
    StepShape_ShellBasedSurfaceModel,
    StepShape_SolidModel,
    StepShape_TopologicalRepresentationItem,
)
from OCP.StepVisual import StepVisual_TessellatedFace, StepVisual_TessellatedShell, StepVisual_TessellatedSolid
from OCP.TopAbs import TopAbs_FACE
from OCP.TopoDS import TopoDS_Shape

_TOPOLOGY = (StepShape_TopologicalRepresentationItem, StepShape_SolidModel)
_SHAPE_AND_PLACE = (
    *_TOPOLOGY,
    StepGeom_Point,
    StepGeom_Direction,
    StepGeom_Placement,
    StepGeom_Curve,
    StepGeom_Surface,
    Operator,
    StepVisual_TessellatedFace,
    StepVisual_TessellatedShell,
    StepVisual_TessellatedSolid,
    StepShape_ShapeRepresentation,
    StepShape_ContextDependentShapeRepresentation,
    StepRepr_ShapeRepresentationRelationship,
    StepRepr_NextAssemblyUsageOccurrence,
    StepBasic_SiUnitAndLengthUnit,
    StepBasic_LengthMeasureWithUnit,
)


def is_garbled(model: StepModel) -> bool:
    """Return whether an entry that gives a shape or a place is faulty.

    Good files from many systems have faults in their colors and names, so those do not count.
    """
    if model.has_broken_entries:
        return True
    for entity, description in model.parsing_faults():
        # The kernel has no codes for its faults. It says "String" of one in a name.
        if isinstance(entity, _SHAPE_AND_PLACE) and "String" not in description:
            return True
    return any(isinstance(entity, _TOPOLOGY) for entity, _ in model.transfer_faults())


def lost_faces(item: Entity, shape: TopoDS_Shape) -> int:
    """Count the faces that a body lists and its shape lacks. The shape must not have been healed."""
    shells = []
    if isinstance(item, StepShape_ManifoldSolidBrep):
        shells.append(item.Outer())
    if isinstance(item, StepShape_BrepWithVoids) and item.Voids() is not None:
        shells += [item.VoidsValue(index + 1) for index in range(item.NbVoids())]
    if isinstance(item, StepShape_ShellBasedSurfaceModel) and item.SbsmBoundary() is not None:
        shells += [item.SbsmBoundaryValue(index + 1).Value() for index in range(item.NbSbsmBoundary())]
    listed = sum(shell.NbCfsFaces() for shell in shells if shell is not None)
    return max(listed - len(sub_shapes(shape, TopAbs_FACE)), 0)
