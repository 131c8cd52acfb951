"""The page's tables and lists. All text passes through `escape` here."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from html import escape
from typing import Any

from geomgen.check import Check, Pair
from geomgen.export.figures import figure, result_tables
from geomgen.model.mechanism import Mechanism

MOST_PAIRS = 24


def section(title: str, content: str) -> str:
    return f'<section id="{title.split()[0].lower()}"><h2>{title}</h2><div>{content}</div></section>' if content else ""


def part_list(mechanism: Mechanism) -> str:
    quantities, items = Counter(instance.part for instance in mechanism.instances), []
    for name, part in mechanism.shapes.items():
        color = "".join(f"{round(255 * share):02x}" for share in part.color)
        count = f" <small>&times;{quantities[name]}</small>" if quantities[name] != 1 else ""
        items.append(
            f'<label><input type="checkbox" checked><i style="background:#{color}"></i>{escape(name)}{count}</label>'
        )
    return "\n".join(items)


def warning_list(warnings: Iterable[str]) -> str:
    return "".join(f"<p>{escape(warning)}</p>" for warning in warnings)


def value_tables(values: Mapping[str, Any]) -> str:
    single, *groups = result_tables(values, labeled=True)
    return _table([], single) + "".join(_table(header, rows) for header, *rows in groups)


def spec_section(keys: Mapping[str, Any]) -> str:
    """A key's own digits and letters are kept, as they are to be typed again."""
    return value_tables(_spelled(keys))


def shown_pairs(check: Check | None) -> list[Pair]:
    return check["pairs"][:MOST_PAIRS] if check else []


def check_section(check: Check | None) -> str:
    if not check or not check["pairs"]:
        return "<p>No two parts come near each other.</p>" if check else "<p>The check was skipped.</p>"
    header = ["", "", "verdict", "gap", "depth", "volume", "input angle", "", ""]
    rows = "".join(
        f'<tr class="{pair["verdict"]}">{"".join(_cells(_findings(pair), 2))}<td><button>Show</button></td></tr>'
        for pair in shown_pairs(check)
    )
    more = len(check["pairs"]) - MOST_PAIRS
    rest = f"<p>{more} more pairs, none worse, are in report.json.</p>" if more > 0 else ""
    return f"<table>{_head(header)}<tbody>{rows}</tbody></table>{rest}"


def _findings(pair: Pair) -> list[str]:
    sizes = pair["gap"], pair["depth"], pair["volume"], pair["input_angle"]
    return [pair["a"], pair["b"], pair["verdict"], *map(figure, sizes), pair.get("note", "")]


def _spelled(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {key: _spelled(item) for key, item in value.items()}
    if isinstance(value, list):
        return f"{len(value)} rows" if len(value) > 8 and isinstance(value[0], list) else [*map(_spelled, value)]
    return f"{value:.10g}" if isinstance(value, float) else value


def _table(header: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    body = "".join(f"<tr>{''.join(_cells(row, 1))}</tr>" for row in rows)
    return f"<table>{_head(header)}<tbody>{body}</tbody></table>" if rows else ""


def _head(header: Sequence[str]) -> str:
    return f"<thead><tr>{''.join(_cells(header, len(header)))}</tr></thead>" if header else ""


def _cells(texts: Sequence[str], headings: int) -> Iterator[str]:
    for index, text in enumerate(texts):
        yield f"<th>{escape(text)}</th>" if index < headings else f"<td>{escape(text)}</td>"
