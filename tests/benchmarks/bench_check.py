"""The check of exported assemblies against the kernel's booleans, and its growth with the number of parts."""

import re
import tempfile
import time
from itertools import combinations
from pathlib import Path

import cadquery as cq
import numpy as np

import geomgen
from geomgen.check.machine import cores
from geomgen.reading.templates import templates
from tests.benchmarks.timing import process, show
from tests.support.fits import write_step

DRIVES = re.compile("_pair|pinion|planetary|wolfrom|train|reducer|wave|drive")


def main():
    with tempfile.TemporaryDirectory() as folder:
        times = {}
        for name in filter(DRIVES.search, templates()):
            geomgen.build(name).export(Path(folder, name), "step", check=False)
            times[name] = reading, booleans, ours = timed(Path(folder, name, "assembly.step"))
            show(f"{name}: booleans over check", booleans / ours)
        reading, booleans, ours = np.sum([*times.values()], 0)
        show("all of them: booleans over check", booleans / ours, at_least=5)
        show("the same, with the reading of the files on both sides", (reading + booleans) / (reading + ours))
        growth(Path(folder))


def timed(path, clock=time.perf_counter):
    """Seconds to read a file; then, from the solids, for booleans and for the check, meshing included."""
    marks = [clock()]
    whole = cq.importers.importStep(str(path)).val()
    marks.append(clock())
    boolean_volumes(whole.Solids())  # not in a fork, where they would wait for ever on the kernel's lost threads
    marks.append(clock())
    assert geomgen.check_assembly(whole)["verdict"] != "collision"
    return np.diff([*marks, clock()])


def boolean_volumes(solids):
    boxes = [solid.BoundingBox() for solid in solids]
    pairs = (
        pair for pair in combinations(range(len(solids)), 2) if not boxes[pair[0]].wrapped.IsOut(boxes[pair[1]].wrapped)
    )
    return [solids[i].intersect(solids[j]).Volume() for i, j in pairs]


def growth(folder):
    runs = []
    for count in (100, 1000):
        path = write_step(bushed_pins(count // 2), folder / f"{count}.step")
        runs.append((*process("-m", "geomgen", "check", path), len(geomgen.check_assembly(path)["pairs"])))
    start, _ = process("-c", "import geomgen.reading.step, geomgen.reading.builds")
    (few, _, few_pairs), (many, megabytes, many_pairs) = runs
    show("1,000 instances over 100: near pairs", many_pairs / few_pairs)
    show(
        "1,000 instances over 100: time after start-up",
        (many - start) / (few - start),
        at_most=1.5 * many_pairs / few_pairs,
    )
    show("1,000 instances: MB of the largest process, times all processes", megabytes * (cores() + 1), at_most=2000)


def bushed_pins(count):
    """A grid of pins that fit their bushes exactly. Each is turned at random, so that no two pairs stand alike."""
    rng, whole = np.random.default_rng(0), cq.Assembly(name="grid")
    parts = {"pin": cq.Solid.makeCylinder(3, 12), "bush": cq.Solid.makeCylinder(5, 8).cut(cq.Solid.makeCylinder(3, 8))}
    for index in range(count):
        place = tuple(20.0 * np.array(np.unravel_index(index, (10, 10, 10))))
        for name, solid in parts.items():
            whole.add(solid, name=f"{name}_{index}", loc=cq.Location(place, (0, 0, 1), rng.uniform(0, 360)))
    return whole
