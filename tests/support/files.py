"""Exported files, read back by code that did not write them."""

from itertools import pairwise

import cadquery
import ezdxf
import numpy as np
import trimesh
from ezdxf.math import bulge_to_arc
from OCP.BRepAdaptor import BRepAdaptor_Surface
from OCP.BRepGProp import BRepGProp
from OCP.BRepTools import BRepTools
from OCP.BRepTopAdaptor import BRepTopAdaptor_FClass2d
from OCP.gp import gp_Pnt2d
from OCP.GProp import GProp_GProps
from OCP.TopAbs import TopAbs_IN


def read_step(path):
    (solid,) = cadquery.importers.importStep(str(path)).solids().vals()
    return solid


def exact_volume(solid):
    properties = GProp_GProps()
    BRepGProp.VolumeProperties_s(solid.wrapped, properties, 1e-7)
    return properties.Mass()


def face_points(face, count=9):
    """Return points inside a face, on a grid that falls on no knot."""
    u0, u1, v0, v1 = BRepTools.UVBounds_s(face.wrapped)
    surface, bounds = BRepAdaptor_Surface(face.wrapped), BRepTopAdaptor_FClass2d(face.wrapped, 1e-7)
    fractions = (np.arange(count) + 0.437) / count
    grid = [(u0 + (u1 - u0) * u, v0 + (v1 - v0) * v) for u in fractions for v in fractions]
    inside = [surface.Value(u, v).Coord() for u, v in grid if bounds.Perform(gp_Pnt2d(u, v)) == TopAbs_IN]
    return np.array(inside).reshape(-1, 3)


def read_dxf(path, count=9):
    """Return each entity as a closed polygon of x + iy, with `count` points on each arc."""
    polygons = []
    for entity in ezdxf.readfile(path).modelspace():
        if entity.dxftype() == "CIRCLE":
            center = complex(*entity.dxf.center.vec2)
            polygons.append(center + entity.dxf.radius * np.exp(1j * np.linspace(0, 2 * np.pi, 40 * count)))
            continue
        vertices, arcs = dxf_vertices(entity), []
        for (*start, bulge), (*end, _) in pairwise([*vertices, vertices[0]] if entity.is_closed else vertices):
            if abs(bulge) < 1e-8:
                arcs.append(np.linspace(complex(*start), complex(*end), count))
                continue
            center = complex(*bulge_to_arc(start, end, bulge)[0])
            arcs.append(center + (complex(*start) - center) * np.exp(4j * np.arctan(bulge) * np.linspace(0, 1, count)))
        polygons.append(np.concatenate([*(arc[:-1] for arc in arcs), arcs[-1][-1:]]))
    return polygons


def dxf_vertices(polyline):
    """Return rows of x, y and bulge."""
    if polyline.dxftype() == "LWPOLYLINE":
        return [tuple(map(float, row)) for row in polyline.get_points("xyb")]
    return [vertex.format("xyb") for vertex in polyline.vertices]


def assert_sound(folder, report):
    """Each part's STEP is valid, its STL watertight and of the same volume, and its contours closed and simple."""
    import shapely

    for part in report["parts"]:
        solid, mesh = read_step(folder / f"{part['name']}.step"), trimesh.load(folder / f"{part['name']}.stl")
        assert solid.isValid(), f"{part['name']}: invalid when read back"
        assert mesh.is_volume, f"{part['name']}: STL not watertight"
        slack = mesh.area * report["spec"]["mesh_tolerance"]
        assert abs(exact_volume(solid) - mesh.volume) <= slack, f"{part['name']}: volumes differ"
        for name in part["files"]:
            if name.endswith(".dxf") and not name.endswith((".unrolled.dxf", ".drawing.dxf")):
                for polygon in read_dxf(folder / name, 4):
                    assert abs(polygon[0] - polygon[-1]) < 1e-6, f"{name}: open contour"
                    assert shapely.LinearRing(np.c_[polygon.real, polygon.imag][:-1]).is_simple, f"{name}: crosses"
