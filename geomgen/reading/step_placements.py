"""The placements of a STEP file as matrices in mm, after ISO 10303-42 and -43.

The kernel misreads a CARTESIAN_TRANSFORMATION_OPERATOR_3D, and ignores a placement that it does not know.
"""

from typing import NamedTuple

import numpy as np

from geomgen.geometry.numbers import Array
from geomgen.geometry.pose import IDENTITY
from geomgen.reading.step_model import Entity, items_of

# isort: split
from OCP.STEPConstruct import STEPConstruct_UnitContext
from OCP.StepGeom import StepGeom_Axis2Placement3d, StepGeom_CartesianTransformationOperator3d
from OCP.StepRepr import (
    StepRepr_GlobalUnitAssignedContext,
    StepRepr_ItemDefinedTransformation,
    StepRepr_RepresentationRelationshipWithTransformation,
)

_X, _Y, _Z = np.eye(3)
_DEFAULT_PRECISION = 1e-3
"""The precision, in mm, that the kernel takes for a file that states none."""


class UncertainPlacement(Exception):
    """A placement that cannot be read in one way only. Its text reads on from `places the part with`."""


class Units(NamedTuple):
    """The units of one representation."""

    length: float
    """The length of the unit in mm."""
    precision: float
    """The distance in mm within which two points are the same."""


def units_of(representation: Entity) -> Units:
    """Return the units of a representation. One that states none is in mm."""
    context = representation.ContextOfItems()
    units = STEPConstruct_UnitContext()
    if isinstance(context, StepRepr_GlobalUnitAssignedContext):
        units.ComputeFactors(context)
    elif hasattr(context, "GlobalUnitAssignedContext"):
        units.ComputeFactors(context.GlobalUnitAssignedContext())
    else:
        return Units(1.0, _DEFAULT_PRECISION)
    if hasattr(context, "GlobalUncertaintyAssignedContext"):
        units.ComputeTolerance(context.GlobalUncertaintyAssignedContext())
    precision = units.Uncertainty() * units.LengthFactor() if units.HasUncertainty() else _DEFAULT_PRECISION
    return Units(units.LengthFactor(), max(precision, 1e-12))


def relationship_matrix(relationship: Entity) -> Array:
    """Return the matrix that takes points of the relationship's first representation into its second."""
    if not isinstance(relationship, StepRepr_RepresentationRelationshipWithTransformation):
        return IDENTITY
    first, second = relationship.Rep1(), relationship.Rep2()
    transformation = relationship.TransformationOperator().Value()
    if first is None or second is None:
        raise UncertainPlacement("a garbled relationship")
    if not isinstance(transformation, StepRepr_ItemDefinedTransformation):
        return _between(None, first, transformation, second)
    origin, target = transformation.TransformItem1(), transformation.TransformItem2()
    if origin is None:
        raise UncertainPlacement("a transformation that is garbled or of an unknown kind")
    # Some systems write the two items in the wrong order.
    if _are_listed((target, first), (origin, second)) and not _are_listed((origin, first), (target, second)):
        origin, target = target, origin
    return _between(origin, first, target, second)


def mapped_matrix(item: Entity, holder: Entity) -> Array:
    """Return the matrix of a MAPPED_ITEM that is in the representation `holder`."""
    source = item.MappingSource()
    if source is None or source.MappedRepresentation() is None or source.MappingOrigin() is None:
        raise UncertainPlacement("a garbled mapped item")
    return _between(source.MappingOrigin(), source.MappedRepresentation(), item.MappingTarget(), holder)


def _are_listed(*pairs: tuple[Entity, Entity]) -> bool:
    """Return whether each item is in its representation. The longer list is searched last."""
    return all(item in items_of(holder) for item, holder in sorted(pairs, key=lambda pair: pair[1].NbItems()))


def _between(origin: Entity, first: Entity, target: Entity, second: Entity) -> Array:
    unit, other_unit = units_of(first).length, units_of(second).length
    start = IDENTITY if origin is None else _frame(origin, unit)
    end = _frame(target, other_unit)
    if isinstance(target, StepGeom_CartesianTransformationOperator3d):
        # CAD systems disagree on both of these cases.
        if not np.allclose(start, IDENTITY, atol=1e-9):
            raise UncertainPlacement("an operator that starts from a moved origin")
        if not np.isclose(unit, other_unit) and np.isclose(np.linalg.norm(end[:3, 0]), unit / other_unit):
            raise UncertainPlacement("a scale that may only be a change of unit")
    return end @ np.linalg.inv(start)


def _frame(item: Entity, unit: float) -> Array:
    matrix = np.eye(4)
    if isinstance(item, StepGeom_Axis2Placement3d):
        z = _direction(item.Axis()) if item.HasAxis() else _Z
        x = None
        if item.HasRefDirection():
            x = _perpendicular_part(_direction(item.RefDirection()), z)
        if x is None:
            x = _default_x(z)
        matrix.T[:, :3] = x, _cross(z, x), z, _point(item.Location()) * unit
    elif isinstance(item, StepGeom_CartesianTransformationOperator3d):
        scale = item.Scale() if item.HasScale() else 1.0
        if not 0 < scale < np.inf:
            raise UncertainPlacement(f"a scale of {scale:g}")
        matrix[:3] = np.c_[_operator_axes(item) * scale, _point(item.LocalOrigin()) * unit]
    else:
        raise UncertainPlacement("a transformation that is garbled or of an unknown kind, such as an uneven scale")
    return matrix


def _operator_axes(operator: Entity) -> Array:
    """This is the standard's function `base_axis`. The axes are left-handed if the operator mirrors."""
    z = _direction(operator.Axis3()) if operator.HasAxis3() else _Z
    x = _perpendicular_part(_direction(operator.Axis1()), z) if operator.HasAxis1() else _default_x(z)
    if x is not None:
        y = _cross(z, x)
        side = y @ (_direction(operator.Axis2()) if operator.HasAxis2() else _Y)
        if abs(side) > 1e-9 or not operator.HasAxis2():
            if side < -1e-9:
                y = -y
            return np.c_[x, y, z]
    raise UncertainPlacement("axes that lie in one plane")


def _cross(a: Array, b: Array) -> Array:
    """Return the cross product. That of numpy is ten times as slow on one pair of vectors."""
    return np.array([a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]])


def _default_x(z: Array) -> Array:
    x = _perpendicular_part(_X, z)
    return _Y if x is None else x


def _perpendicular_part(direction: Array, axis: Array) -> Array | None:
    rest = direction - (direction @ axis) * axis
    size = np.linalg.norm(rest)
    return rest / size if size > 1e-12 else None


def _direction(entity: Entity) -> Array:
    if entity is not None and entity.NbDirectionRatios() == 3:
        ratios = np.array([entity.DirectionRatiosValue(index) for index in (1, 2, 3)])
        if 1e-100 < abs(ratios).max() < 1e100:
            return ratios / np.linalg.norm(ratios)
    raise UncertainPlacement("a garbled direction")


def _point(entity: Entity) -> Array:
    if entity is not None and entity.NbCoordinates() == 3:
        point = np.array([entity.CoordinatesValue(index) for index in (1, 2, 3)])
        if abs(point).max() < 1e100:
            return point
    raise UncertainPlacement("a garbled point")
