"""report.json and motion.json."""

import json
from collections import Counter
from collections.abc import Mapping
from math import isfinite
from typing import Any

import numpy as np

from geomgen.export.folder import Folder
from geomgen.export.model import Model


def summary(model: Model) -> dict[str, Any]:
    """Return the report without what has to be built."""
    results = model.mechanism.results
    report = {
        "kind": model.keys["kind"],
        "spec": model.keys,
        "results": results.as_dict(),
        "units": results.units(),
        "warnings": [problem.message for problem in model.problems],
        "problems": [problem.as_dict() for problem in model.problems],
    }
    return plain(report)


def write_report(model: Model, folder: Folder, checked: bool) -> dict[str, Any]:
    mechanism, angles = model.mechanism, model.mechanism.input_angles
    instances = [
        {"name": instance.name, "part": instance.part, "poses": instance.poses(angles).round(12) + 0.0}
        for instance in mechanism.instances
    ]
    motion = {"input_angles": np.degrees(angles).round(12), "instances": instances}
    folder.file("motion.json").write_text(json.dumps(motion, default=np.ndarray.tolist) + "\n", "utf-8")
    quantities = Counter(instance.part for instance in mechanism.instances)
    report = summary(model)
    report["warnings"] += folder.warnings
    report["parts"] = [
        {
            "name": name,
            "quantity": quantities[name],
            "volume": model.volume(name),
            "files": [file for file, part in folder.files.items() if part == name],
        }
        for name in mechanism.parts
    ]
    report["check"] = plain(model.check()) if checked else None
    folder.file("report.json").write_text(to_json(report) + "\n", "utf-8")
    return report


def to_json(value: Any) -> str:
    return json.dumps(plain(value), indent=2, allow_nan=False)


def plain(value: Any) -> Any:
    """In Python's own types, with None for what is not finite."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [*map(plain, value)]
    if isinstance(value, float):
        return value + 0.0 if isfinite(value) else None
    return value
