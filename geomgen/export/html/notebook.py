"""The view of a design in a notebook: its parts, warnings and results. It builds no mesh, so it shows at once."""

from collections import Counter
from html import escape

from geomgen.export.html.sections import value_tables
from geomgen.export.model import Model


def notebook_view(model: Model) -> str:
    """Return a fragment of HTML, which takes its style from the notebook."""
    mechanism = model.mechanism
    quantities = Counter(instance.part for instance in mechanism.instances)
    lines = [f"<h4>{escape(model.keys['kind'])}</h4>"]
    if quantities:
        parts = ", ".join(f"{count} &times; {escape(name)}" for name, count in quantities.items())
        lines.append(f"<p>Parts: {parts}</p>")
    for warning in mechanism.warnings:
        lines.append(f"<p><b>Warning:</b> {escape(warning.as_problem().message)}</p>")
    lines.append(value_tables(mechanism.results.entries()))
    return f"<div>{''.join(lines)}</div>"
