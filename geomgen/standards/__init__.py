"""The tables of standards. Each is a CSV file in `data/`, whose first lines name its source."""

import csv
from importlib.resources import files


def read_table(name: str) -> list[dict[str, str]]:
    """Return the rows of `data/<name>.csv`, each as a dict by the headings. Lines that start with # are skipped."""
    lines = files(__name__).joinpath("data", f"{name}.csv").read_text("utf-8").splitlines()
    return list(csv.DictReader(line for line in lines if not line.startswith("#")))
