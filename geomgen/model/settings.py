"""The material and the fits that a spec gives to each part."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from geomgen.model.part import Part
from geomgen.model.paths import dotted, enclosing_tables, get_key, leaves
from geomgen.model.spec import DrawingKeys


def with_settings(part: Part, keys: Mapping[str, Any]) -> Part:
    """Return a part with the material and the fits of its own table, or else of the nearest table round it."""
    features = []
    for feature in part.features:
        key = setting_source(feature.fit_key, part, keys)
        features.append(replace(feature, fit=get_key(keys, key)) if key else feature)
    key = setting_source("material", part, keys)
    return replace(part, features=features, material=get_key(keys, key) if key else None)


def unused_settings(parts: Iterable[Part], keys: Mapping[str, Any]) -> list[str]:
    """Return the dotted keys of the materials and fits that a spec gives and no part takes."""
    used = set()
    for part in parts:
        used.add(setting_source("material", part, keys))
        used.update(setting_source(feature.fit_key, part, keys) for feature in part.features)
    settings = [key for key, _ in leaves(keys) if key.rpartition(".")[2] in DrawingKeys.model_fields]
    return [key for key in settings if key not in used]


def setting_source(name: str | None, part: Part, keys: Mapping[str, Any]) -> str | None:
    """Return the dotted key from which a part takes a setting, or None if the spec does not give it."""
    if name is None:
        return None
    for table in enclosing_tables(part.table):
        if get_key(keys, dotted(table, name)) is not None:
            return dotted(table, name)
    return None
