"""The mistakes that people make in a spec, applied to a template one at a time."""

from geomgen.model.fixes import with_changes
from geomgen.model.paths import leaves
from geomgen.reading.specs import read_keys


def mistakes(template):
    """Yields the changes of keys that make each mistake. Some of them are harmless, and build."""
    keys, _ = read_keys(template)
    for key, value in leaves(keys):
        if key == "kind":
            continue
        yield {key: None}
        yield {key: None, key + "s_": value}
        if isinstance(value, int | float) and not isinstance(value, bool):
            for wrong in (value * 10, value * 3, value / 10, value // 2, -value):  # a slipped point, a radius, a sign
                yield {key: wrong}


def mistaken(template, changes):
    """The template's keys with a mistake in them, and the folder of the files that they name."""
    keys, folder = read_keys(template)
    return with_changes(keys, changes), folder
