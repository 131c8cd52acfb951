"""Pairs of solids whose gap is known in closed form, and STEP files of them as other systems would write them."""

import cadquery as cq
import numpy as np
from scipy.spatial.transform import Rotation

from geomgen.geometry.pose import translation
from geomgen.solids.topology import location

Solid = cq.Solid


def box(x, y, z, at=(0, 0, 0)):
    return Solid.makeBox(x, y, z, at)


def sphere(radius, at=(0, 0, 0)):
    return Solid.makeSphere(radius, angleDegrees1=-90).moved(cq.Location(at))


def spun(solid, rng):
    """So that the seams of two round parts do not line up."""
    return solid.rotate((0, 0, 0), (0, 0, 1), rng.uniform(0, 360))


def planes(size, gap, rng):
    block = box(size, size, size / 4, (-size / 2, -size / 2, -size / 4))
    return block, spun(box(size / 3, size / 3, size / 3, (0, 0, gap)), rng), -gap * size**2 / 9


def corner(size, gap, rng):
    """A cube that stands on one corner."""
    cube = box(size / 3, size / 3, size / 3).rotate((0, 0, 0), (1, -1, 0), np.degrees(np.arccos(3**-0.5)))
    return planes(size, gap, rng)[0], spun(cube, rng).translate((0, 0, gap)), -(gap**3) * 3**0.5 / 2


def edges(size, gap, rng):
    """Two square bars that cross, edge on edge."""
    bar = box(size, size / 5, size / 5, (-size * rng.uniform(0.3, 0.7), 0, 0)).rotate((0, 0, 0), (1, 0, 0), 45)
    under = bar.rotate((0, 0, 0), (1, 0, 0), 180).rotate((0, 0, 0), (0, 0, 1), 90)
    return under, bar.translate((0, 0, gap)), -(gap**3) * 2 / 3


def cylinders(size, gap, rng):
    radius, height = size / 2, size * rng.uniform(0.1, 1)
    ring = Solid.makeCylinder(1.3 * radius, height).cut(Solid.makeCylinder(radius, height))
    shaft = Solid.makeCylinder(radius - gap, height * rng.choice([1, 1.5]))
    return ring, spun(shaft, rng), np.pi * height * ((radius - gap) ** 2 - radius**2)


def eccentric(size, gap, rng):
    """A shaft with some play, pushed to one side of its bore."""
    radius, play = size / 2, 0.04
    ring = Solid.makeCylinder(1.3 * radius, radius).cut(Solid.makeCylinder(radius, radius))
    return ring, spun(spun(Solid.makeCylinder(radius - play, radius), rng).translate((play - gap, 0, 0)), rng), None


def crossed_rods(size, gap, rng):
    radius = size / 6
    rod = Solid.makeCylinder(radius, size, (-size * 0.4, 0, 0), (1, 0, 0))
    other = rod.rotate((0, 0, 0), (1, 0, 0), rng.uniform(0, 360)).rotate((0, 0, 0), (0, 0, 1), 90)
    return rod.rotate((0, 0, 0), (1, 0, 0), rng.uniform(0, 360)), other.translate((0, 0, 2 * radius + gap)), None


def cones(size, gap, rng):
    """A taper in its seat. The gap is normal to the cone."""
    slope, radius, height = np.radians(rng.uniform(3, 30)), size / 2, size / 2
    small, less = radius - height * np.tan(slope), gap / np.cos(slope)
    seat = Solid.makeCylinder(1.4 * radius, height).cut(Solid.makeCone(radius, small, height))
    plug = Solid.makeCone(radius - less, small - less, height)
    return seat, spun(plug, rng), -np.pi * height * less * (radius + small - less)


def socket(size):
    return box(1.4 * size, 1.4 * size, 0.7 * size, (-0.7 * size, -0.7 * size, -0.7 * size)).cut(sphere(size / 2))


def spheres(size, gap, rng):
    ball = sphere(size / 2 - gap).moved(placing(rng))
    return socket(size), ball, 2 / 3 * np.pi * ((size / 2 - gap) ** 3 - (size / 2) ** 3)


def ball_stud(size, gap, rng):
    """The same with a shank, so that it is no plain ball."""
    seat, _, volume = spheres(size, gap, rng)
    stud = sphere(size / 2 - gap).fuse(Solid.makeCylinder(size / 6, size))
    return seat, spun(stud.rotate((0, 0, 0), (1, 0, 0), rng.uniform(0, 40)), rng), volume


def dome_on_plane(size, gap, rng):
    stud = sphere(size / 2).fuse(Solid.makeCylinder(size / 6, size)).rotate((0, 0, 0), (1, 0, 0), rng.uniform(0, 60))
    volume = np.pi * gap**2 * (size / 2 + gap / 3)
    return planes(size, gap, rng)[0], spun(stud, rng).translate((0, 0, size / 2 + gap)), volume


FITS = [planes, corner, edges, cylinders, eccentric, crossed_rods, cones, spheres, ball_stud, dome_on_plane]
"""Each takes a size, a gap and a generator, and gives two solids and what they share if the gap is negative."""


def placing(rng, distance=0.0):
    pose = translation(*rng.normal(size=3) * distance)
    pose[:3, :3] = Rotation.from_quat(rng.normal(size=4)).as_matrix()
    return cq.Location(location(pose))


def assembly(place=None, **solids):
    whole = cq.Assembly(name="whole")
    for name, solid in solids.items():
        whole.add(solid, name=name, loc=place or cq.Location())
    return whole


def write_step(whole, path, unit="MM", schema="AP214IS"):
    """The sizes stay what they are in mm; the file states them in the unit."""
    from cadquery.occ_impl.assembly import toCAF
    from OCP.Interface import Interface_Static
    from OCP.STEPCAFControl import STEPCAFControl_Writer
    from OCP.XCAFDoc import XCAFDoc_DocumentTool

    from geomgen.solids import quiet

    STEPCAFControl_Writer()  # makes the settings known
    _, document = toCAF(whole, True)
    XCAFDoc_DocumentTool.SetLengthUnit_s(document, 0.001)
    settings = {"write.step.unit": unit, "write.step.schema": schema}
    before = {key: Interface_Static.CVal_s(key) for key in settings}
    try:
        for key, value in settings.items():
            assert Interface_Static.SetCVal_s(key, value)
        writer = STEPCAFControl_Writer()
        with quiet():
            assert writer.Transfer(document)
            writer.Write(str(path))
    finally:
        for key, value in before.items():
            Interface_Static.SetCVal_s(key, value)
    return path
