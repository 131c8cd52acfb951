"""Conversion of geomgen's B-splines to the kernel's curves and surfaces."""

import numpy as np
from OCP.Geom import Geom_BSplineCurve, Geom_BSplineSurface
from OCP.Geom2d import Geom2d_BSplineCurve
from OCP.gp import gp_Pnt, gp_Pnt2d
from OCP.TColgp import TColgp_Array1OfPnt, TColgp_Array1OfPnt2d, TColgp_Array2OfPnt
from OCP.TColStd import TColStd_Array1OfInteger, TColStd_Array1OfReal

from geomgen.geometry.numbers import Array
from geomgen.geometry.splines import Basis


def spline_curve(degree: int, breaks: Array, poles: Array) -> Geom_BSplineCurve | Geom2d_BSplineCurve:
    """Return a 3D curve, or a curve in a surface's parameters if the control points have two coordinates."""
    if poles.shape[1] == 3:
        array_type, point_type, curve_type = TColgp_Array1OfPnt, gp_Pnt, Geom_BSplineCurve
    else:
        array_type, point_type, curve_type = TColgp_Array1OfPnt2d, gp_Pnt2d, Geom2d_BSplineCurve
    array = array_type(1, len(poles))
    for index, pole in enumerate(poles.tolist(), 1):
        array.SetValue(index, point_type(*pole))
    return curve_type(array, *_knots(degree, breaks), degree)


def spline_surface(u: Basis, v: Basis, points: Array) -> Geom_BSplineSurface:
    """Return the surface through a grid of points, in mm, that are given at the sites of both bases."""
    poles = v.poles(u.poles(points).swapaxes(0, 1)).swapaxes(0, 1)
    array = TColgp_Array2OfPnt(1, poles.shape[0], 1, poles.shape[1])
    for i, row in enumerate(poles.tolist(), 1):
        for j, pole in enumerate(row, 1):
            array.SetValue(i, j, gp_Pnt(*pole))
    u_knots, u_multiplicities = _knots(u.degree, u.breaks)
    v_knots, v_multiplicities = _knots(v.degree, v.breaks)
    return Geom_BSplineSurface(array, u_knots, v_knots, u_multiplicities, v_multiplicities, u.degree, v.degree)


def _knots(degree: int, breaks: Array) -> tuple[TColStd_Array1OfReal, TColStd_Array1OfInteger]:
    knots, multiplicities = TColStd_Array1OfReal(1, len(breaks)), TColStd_Array1OfInteger(1, len(breaks))
    for index, value in enumerate(np.asarray(breaks).tolist(), 1):
        knots.SetValue(index, value)
        multiplicities.SetValue(index, degree + 1 if index in (1, len(breaks)) else 1)
    return knots, multiplicities
