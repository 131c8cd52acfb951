"""The kernel's surfaces and curves, written into the table that `compiled.surfaces` reads. This loads the kernel."""

from math import cos, sin
from typing import Any

import numpy as np

from geomgen.check.compiled.surfaces import CONE, EXTRUDED, FLAT, REVOLVED, SPLINE, TORUS
from geomgen.geometry.numbers import Array

# isort: split
from OCP.BRepAdaptor import BRepAdaptor_Surface
from OCP.BRepTools import BRepTools
from OCP.GeomAbs import GeomAbs_C1, GeomAbs_CurveType, GeomAbs_SurfaceType
from OCP.GeomAdaptor import GeomAdaptor_Surface
from OCP.GeomConvert import GeomConvert, GeomConvert_ApproxCurve, GeomConvert_ApproxSurface
from OCP.gp import gp_Ax2

_FIT_TOLERANCE = 1e-5
"""How closely, in mm, a spline follows a rare kind of curve or surface, such as an offset one."""


class DefinitionTable:
    """The numbers that define a solid's surfaces and curves. An entry is known by the index at which it starts."""

    def __init__(self) -> None:
        self._numbers: list[float] = []

    def array(self) -> Array:
        """Return the table as the compiled loops read it."""
        return np.array(self._numbers, float)

    def is_flat(self, start: int) -> bool:
        """Return whether the entry that starts at an index is a plane."""
        return self._numbers[start] == FLAT

    def surface(self, surface: BRepAdaptor_Surface) -> int:
        """Add a surface, and return where its entry starts. A rare kind is replaced by a spline."""
        kinds = GeomAbs_SurfaceType
        match surface.GetType():
            case kinds.GeomAbs_Plane:
                return self._add_analytic(FLAT, surface.Plane().Position())
            case kinds.GeomAbs_Cylinder:
                cylinder = surface.Cylinder()
                return self._add_analytic(CONE, cylinder.Position(), cylinder.Radius(), 0, 1)
            case kinds.GeomAbs_Cone:
                cone = surface.Cone()
                return self._add_analytic(
                    CONE, cone.Position(), cone.RefRadius(), sin(cone.SemiAngle()), cos(cone.SemiAngle())
                )
            case kinds.GeomAbs_Sphere:
                sphere = surface.Sphere()
                return self._add_analytic(TORUS, sphere.Position(), 0, sphere.Radius(), sphere.Radius())
            case kinds.GeomAbs_Torus:
                torus = surface.Torus()
                return self._add_analytic(
                    TORUS, torus.Position(), torus.MajorRadius(), torus.MinorRadius(), torus.MinorRadius()
                )
            case kinds.GeomAbs_SurfaceOfExtrusion:
                frame = gp_Ax2(surface.Value(0, 0), surface.Direction())
                return self._add_analytic(EXTRUDED, frame, self.curve(surface.BasisCurve()))
            case kinds.GeomAbs_SurfaceOfRevolution:
                axis = surface.AxeOfRevolution()
                return self._add_analytic(
                    REVOLVED, gp_Ax2(axis.Location(), axis.Direction()), self.curve(surface.BasisCurve())
                )
            case kinds.GeomAbs_BSplineSurface:
                return self._add_spline_surface(surface.BSpline())
            case kinds.GeomAbs_BezierSurface:
                return self._add_spline_surface(GeomConvert.SurfaceToBSplineSurface_s(surface.Bezier()))
        placed = surface.Surface().Surface().Transformed(surface.Trsf())
        bounded = GeomAdaptor_Surface(placed, *BRepTools.UVBounds_s(surface.Face()))
        return self._add_spline_surface(
            GeomConvert_ApproxSurface(bounded, _FIT_TOLERANCE, GeomAbs_C1, GeomAbs_C1, 7, 7, 400, 1).Surface()
        )

    def curve(self, curve: Any) -> int:
        """Add a curve, and return where its entry starts. A rare kind is replaced by a spline."""
        kinds = GeomAbs_CurveType
        match curve.GetType():
            case kinds.GeomAbs_Line:
                line = curve.Line()
                return self._add(FLAT, *line.Direction().Coord(), *[0.0] * 6, *line.Location().Coord())
            case kinds.GeomAbs_Circle:
                circle = curve.Circle()
                return self._add_analytic(CONE, circle.Position(), circle.Radius())
            case kinds.GeomAbs_Ellipse:
                ellipse = curve.Ellipse()
                start = self._add_analytic(CONE, ellipse.Position(), ellipse.MajorRadius())
                for index in range(start + 4, start + 7):
                    self._numbers[index] *= ellipse.MinorRadius() / ellipse.MajorRadius()
                return start
            case kinds.GeomAbs_BSplineCurve:
                spline = curve.BSpline()
            case kinds.GeomAbs_BezierCurve:
                spline = GeomConvert.CurveToBSplineCurve_s(curve.Bezier())
            case _:
                spline = GeomConvert_ApproxCurve(curve, _FIT_TOLERANCE, GeomAbs_C1, 400, 7).Curve()
        period = 0.0
        if spline.IsPeriodic():
            period, spline = spline.Period(), spline.Copy()
            spline.SetNotPeriodic()
        numbers = range(1, spline.NbPoles() + 1)
        weights = [*map(spline.Weight, numbers)] if spline.IsRational() else 1.0
        poles = _weighted([spline.Pole(number).Coord() for number in numbers], weights)
        knots = _knots(spline.NbKnots(), spline.Knot, spline.Multiplicity)
        return self._add(SPLINE, spline.Degree(), len(numbers), period, 0, 1, 0, *knots, -1e100, 1e100, *poles)

    def _add_spline_surface(self, spline: Any) -> int:
        u_period = spline.UPeriod() if spline.IsUPeriodic() else 0
        v_period = spline.VPeriod() if spline.IsVPeriodic() else 0
        if u_period or v_period:
            spline = spline.Copy()
            spline.SetUNotPeriodic()
            spline.SetVNotPeriodic()
        rows, columns = spline.NbUPoles(), spline.NbVPoles()
        places = [(row + 1, column + 1) for row in range(rows) for column in range(columns)]
        weights: list[float] | float = 1.0
        if spline.IsURational() or spline.IsVRational():
            weights = [spline.Weight(*place) for place in places]
        return self._add(
            SPLINE,
            *(spline.UDegree(), rows, u_period, spline.VDegree(), columns, v_period),
            *_knots(spline.NbUKnots(), spline.UKnot, spline.UMultiplicity),
            *_knots(spline.NbVKnots(), spline.VKnot, spline.VMultiplicity),
            *_weighted([spline.Pole(*place).Coord() for place in places], weights),
        )

    def _add_analytic(self, kind: int, frame: Any, radius: float = 0, outward: float = 0, upward: float = 0) -> int:
        axes = *frame.XDirection().Coord(), *frame.YDirection().Coord(), *frame.Direction().Coord()
        return self._add(kind, *axes, *frame.Location().Coord(), radius, outward, upward)

    def _add(self, *numbers: float) -> int:
        self._numbers += numbers
        return len(self._numbers) - len(numbers)


def _knots(count: int, knot: Any, multiplicity: Any) -> list[float]:
    knots = []
    for number in range(1, count + 1):
        knots += [knot(number)] * multiplicity(number)
    return knots


def _weighted(poles: list[tuple[float, ...]], weights: list[float] | float) -> list[float]:
    return (np.c_[poles, np.ones(len(poles))] * np.reshape(weights, (-1, 1))).ravel().tolist()
