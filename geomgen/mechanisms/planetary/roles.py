"""Settling the layout of a planetary set, and which of its members is the input, the output and the fixed one."""

from geomgen.elements.planetary.layouts import LAYOUTS, SetLayout
from geomgen.errors import SpecError
from geomgen.mechanisms.planetary.specs import TABLES, Planetary
from geomgen.problems import format_value, leave_out, use

ROLES = ("input", "output", "fixed")


def layout_of(spec: Planetary) -> SetLayout:
    """Return the layout that a spec names."""
    return LAYOUTS[spec.layout or "simple"]


def with_layout_and_roles(spec: Planetary) -> Planetary:
    """Return the spec with its layout, its three roles and all the tables of that layout, or raise SpecError."""
    tables = [name for name in TABLES if getattr(spec, name)]
    given_roles = {role: getattr(spec, role) for role in ROLES if getattr(spec, role)}
    suitable: list[str] = []
    for name, layout in LAYOUTS.items():
        if set(tables) <= set(_table_names(layout)) and set(given_roles.values()) <= set(layout.members):
            suitable.append(name)
    name = spec.layout or next(iter(suitable), "simple")
    layout = LAYOUTS[name]
    for table in tables:
        if table not in _table_names(layout):
            fixes = [leave_out(table), *(use("layout", other) for other in suitable[:1])]
            raise SpecError(f"is not a part of the layout {format_value(name)}.", table, code="unused_key", fixes=fixes)
    _check_roles(spec, name, given_roles)
    if name == "eccentric" and spec.planets not in (None, 1):
        problem = "is not possible, because an eccentric planet covers the axis."
        raise spec.refuse("planets", problem, use("planets", 1), code="conflicting_keys")
    empty_tables = {table: TABLES[table]() for table in _table_names(layout) if table not in tables}
    return spec.model_copy(update={"layout": name, **_all_roles(layout, given_roles), **empty_tables})


def _table_names(layout: SetLayout) -> list[str]:
    names = [*layout.gears, "carrier"]
    if layout.has_flange:
        names.append("flange")
    return names


def _check_roles(spec: Planetary, layout_name: str, given_roles: dict[str, str]) -> None:
    members = LAYOUTS[layout_name].members
    free_members = [member for member in members if member not in given_roles.values()]
    role_of: dict[str, str] = {}
    for role, member in given_roles.items():
        if member not in members:
            problem = f"is not a member of the layout {format_value(layout_name)}."
            raise spec.refuse(role, problem, use(role, free_members[0]), code="invalid_value")
        if member in role_of:
            problem = f"is already given as `{role_of[member]}`."
            raise spec.refuse(role, problem, use(role, free_members[0]), code="conflicting_keys")
        role_of[member] = role


def _all_roles(layout: SetLayout, given_roles: dict[str, str]) -> dict[str, str]:
    """A role that is left out goes to its usual member, or else to the first member that has no role."""
    roles = dict(given_roles)
    for role, usual in zip(ROLES, layout.usual_roles, strict=True):
        if usual not in roles.values():
            roles.setdefault(role, usual)
    for role in ROLES:
        if role not in roles:
            roles[role] = next(member for member in layout.members if member not in roles.values())
    return roles
