"""Rewrite the docs' reference tables from the tables that drive the code: `make docs`.

A table stands between `<!-- KIND NAME -->` and `<!-- end -->`.
"""

import re
from collections.abc import Iterable
from importlib import import_module
from pathlib import Path

from hypercube_cli.deck.cards import layout
from hypercube_cli.inputs import field_types
from hypercube_cli.logs.reading.columns import DURATIONS
from hypercube_cli.model.features import FEATURES, Reader, Use
from hypercube_cli.report import run_measures

DOCS = Path(__file__).parent.parent / "docs"
BLOCK = re.compile(r"<!-- (keys|measures|cards|features) (\S+) -->\n.*?<!-- end -->", re.DOTALL)

# The schema knows a value's shape. These say, by key, what the value is.
LISTS_OF = {
    "never": "atom ids",
    "only": "atom ids",
    "destinations": "place ids",
    "remove_units": "unit ids",
    "close_stations": "place ids",
    "remove_hospitals": "hospital ids",
    "to": "hospital ids",
    "units": "unit ids",
    "speed_mph": "speeds",
    "speed_kmh": "speeds",
    "by_hour": "weights",
    "by_weekday": "weights",
}
MAPPINGS_OF = {
    "columns": "key to header",
    "districts": "district to list of atoms",
    "handover_minutes": "hospital to minutes",
    "kinds": "kind to [its settings](deck.md#kinds-scatter-hours-and-hospitals)",
    "move_units": "unit to place",
    "needs": "kind to number of units",
    "patrol": "atom to weight",
    "places": "atom to weight",
    "preferences": "atom to list of units",
    "reassign": "district to list of atoms",
    "rows": "origin to list of values",
    "speeds_kmh": "class of road to speed",
    "speeds_mph": "class of road to speed",
    "sweep": "setting to its values",
    "where": "header to a value or a list",
}
SECTIONS = {
    "dispatch": "[dispatch settings](deck.md#dispatch)",
    "handover": "[a duration](simulation.md#call-types-and-durations)",
    "matrix": "file name, or [matrix settings](deck.md#matrices)",
    "network": "file name, or [network settings](roads.md)",
    "on_scene": "[a duration](simulation.md#call-types-and-durations)",
    "replay": "file name, or [replay settings](simulation.md#replay)",
    "service": "[a duration](simulation.md#call-types-and-durations) without `minutes`",
    "simulation": "[simulation settings](simulation.md#keys)",
    "travel": "[travel settings](deck.md#travel)",
}
TEXTS = {
    "date": "date",
    "day": "day or span of days",
    "days": "span of days",
    "file": "file name",
    "hour": "hour or span of hours",
    "hours": "span of hours",
    "places": "file name",
    "tour": "span of hours",
    **dict.fromkeys(("received", "dispatched", "en_route", "arrived", "cleared"), "time"),
    **dict.fromkeys(("transport", "hospital"), "time"),
    **dict.fromkeys(DURATIONS, "duration"),
}
HEADER_FAMILIES = {
    "†": ("{} id", "{} no", "{} number", "{} num"),
    "‡": ("{} time", "time {}", "{} at", "{} datetime", "{} dttm", "{} dt", "{} timestamp"),
}


def table(*rows: Iterable[str]) -> str:
    lines = ["| " + " | ".join(cell.replace("|", "\\|") for cell in row) + " |" for row in rows]
    return "\n".join([lines[0], "|---" * lines[0].count(" | ") + "|---|", *lines[1:]])


def number_words(number: field_types.Number) -> str:
    kind = "whole number" if number.whole else "number"
    above_zero = 0 < number.least <= field_types.POSITIVE.least
    # Larger limits only guard against overflow, and would clutter the table.
    if number.most < field_types.COUNT.most:
        start = "above 0, up to" if above_zero else f"from {number.least:g} to"
        return f"{kind} {start} {number.most:,.10g}"
    if above_zero:
        return f"{kind} above 0"
    return kind if number.least < 0 else f"{kind}, {number.least:g} or more"


def list_words(items: field_types.ListOf, key: str) -> str:
    count = f"{items.least} " if items.least == items.most else ""
    if items.noun:
        _article, _, noun = items.noun.partition(" ")
        return f"list of {count}{re.sub('y$', 'ie', noun)}s"
    if key in LISTS_OF:
        return f"list of {count}{LISTS_OF[key]}"
    if isinstance(items.item, field_types.Keyword):
        return f"list of any of {kind_of(items.item, key)}"
    return f"list of {count}{'numbers' if isinstance(items.item, field_types.Number) else 'ids'}"


def names_a_file(part: field_types.Spec) -> bool:
    return isinstance(part, field_types.Record) and "file" in part.fields


def without_bare_file(either: field_types.Either) -> list[field_types.Spec]:
    """A bare file name is short for `file: NAME`, so the two are described as one."""
    if any(map(names_a_file, either.options)):
        return [option for option in either.options if not isinstance(option, field_types.String)]
    return list(either.options)


def kind_of(part: field_types.Spec, key: str) -> str:
    match part:
        case field_types.Either():
            return ", or ".join(kind_of(option, key) for option in without_bare_file(part))
        case field_types.Keyword():
            return " ".join(f"`{choice}`" for choice in part.choices)
        case field_types.Number():
            return number_words(part)
        case field_types.Flag():
            return "`true` `false`"
        case field_types.ListOf():
            return list_words(part, key)
        case field_types.MapOf():
            return f"mapping of {MAPPINGS_OF.get(key) or 'id to ' + kind_of(part.value, key)}"
        case field_types.Record() if key in SECTIONS:
            return SECTIONS[key]
        case field_types.Record() if names_a_file(part):
            return "[a table's file](deck.md#tables)"
        case field_types.Record():
            return "mapping with " + ", ".join(f"`{name}`" for name in part.fields)
    return TEXTS.get(key, "text")


def header_words(key: str, headers: tuple[str, ...]) -> str:
    """Every other header, with each whole family folded into its stem and a mark."""
    words, folded = [], {key}
    for header in headers:
        for mark, forms in HEADER_FAMILIES.items():
            family = {header, *(form.format(header) for form in forms)}
            if family <= set(headers):
                words.append(f"`{header}`{mark}")
                folded |= family
    return ", ".join(words + [f"`{header}`" for header in headers if header not in folded])


def other_headers(record: field_types.Record) -> list[str]:
    """The paragraphs that follow a table of keys."""
    found = {
        key: header_words(key, item.headers) for key, item in record.fields.items() if item.headers
    }
    if not found:
        return []
    rows = [(f"`{key}`", words) for key, words in found.items()]
    footnotes = [
        f"{mark} Alone, or as any of "
        + ", ".join(f"`{form.format('WORD')}`" for form in forms)
        + "."
        for mark, forms in HEADER_FAMILIES.items()
        if any(mark in words for words in found.values())
    ]
    return [table(("Key", "Its column may also be headed"), *rows), *footnotes]


def keys(name: str) -> str:
    module, _, attribute = name.rpartition(".")
    record = getattr(import_module(f"hypercube_cli.{module or 'deck.schema'}"), attribute)
    rows = [
        (f"`{key}` (required)" if item.required else f"`{key}`", kind_of(item.spec, key), item.help)
        for key, item in record.fields.items()
    ]
    return "\n\n".join([table(("Key", "Value", "Meaning"), *rows), *other_headers(record)])


def measure_rows(name: str) -> str:
    words = {"unit": "UNIT", "district": "DISTRICT", "atom": "ATOM", "service": "*m*"}
    rows = [
        (measure.label.format(**words) or "Not printed", f"`{measure.key}`", measure.meaning)
        for measure in getattr(run_measures, name)
        if measure.key != "id"
    ]
    return table(("Printed as", "JSON key", "Meaning"), *rows)


def card_rows(_: str) -> str:
    rows = []
    for card in layout.CARDS.values():
        count = len(layout.FIELD_STARTS) if layout.is_open_ended(card) else len(card.fields)
        names = [layout.field_name(card, index) for index in range(count)]
        cells = [", then ".join(names[index::4]) for index in range(len(layout.FIELD_STARTS))]
        more = "; the list goes on" * layout.is_open_ended(card)
        rows.append((f"`{card.name}`", *cells, card.meaning + more))
    columns = [layout.columns_of(index) for index in range(len(layout.FIELD_STARTS))]
    return table(("1-8", *columns, "Meaning"), *rows)


def feature_rows(_: str) -> str:
    words = {Use.FOLLOWS: "follows", Use.NOTES: "**notes**", Use.REFUSES: "**refuses**"}
    names = {Reader.HYPERCUBE: "Hypercube solvers", Reader.SIMULATION: "Simulator"}
    rows = [
        (
            feature.name,
            ", ".join(f"`{key.rstrip('.')}`" for key in feature.keys.split()),
            *(words.get(feature.use_by(reader), "") for reader in Reader),
        )
        for feature in FEATURES
    ]
    readers = (names.get(reader, f"`{reader.name.lower()}`") for reader in Reader)
    return table(("Feature", "Keys", *readers), *rows)


def refreshed(page: str) -> str:
    writers = {"keys": keys, "measures": measure_rows, "cards": card_rows, "features": feature_rows}
    return BLOCK.sub(lambda m: f"<!-- {m[1]} {m[2]} -->\n{writers[m[1]](m[2])}\n<!-- end -->", page)


if __name__ == "__main__":
    for path in DOCS.glob("*.md"):
        path.write_text(refreshed(path.read_text(encoding="utf-8")), encoding="utf-8")
