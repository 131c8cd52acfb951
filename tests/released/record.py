"""The record of what each template gave when it was released: its spec, its results, its parts and their volumes.

`python -m tests.released.record NAME...` writes the record of a new template. Run it on an existing one only to correct
a wrong result, in a commit of its own that gives the reason.
"""

import json
import sys
from pathlib import Path

import geomgen
from geomgen.export.report import plain
from geomgen.solids.measure import part_volume

FOLDER = Path(__file__).parent / "templates"


def measure(name):
    """What the stored spec gives today. The volumes are those of the exact solids, in mm³."""
    design = geomgen.build(FOLDER / f"{name}.toml")
    mechanism = design._model.mechanism
    return {
        "spec": plain(design._model.keys),
        "results": design.results,
        "instances": {instance.name: instance.part for instance in mechanism.instances},
        "volumes": {part: part_volume(design.solid(part).wrapped) for part in design.parts},
    }


def stored(name):
    return json.loads((FOLDER / f"{name}.json").read_text("utf-8"))


if __name__ == "__main__":
    for template in sys.argv[1:]:
        (FOLDER / f"{template}.json").write_text(json.dumps(measure(template), indent=1) + "\n", "utf-8")
