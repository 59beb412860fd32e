"""Rewrite the docs' reference tables from the tables that drive the code: `make docs`.

A table stands between `<!-- KIND NAME -->` and `<!-- end -->`.
"""

import re
from collections.abc import Iterable
from importlib import import_module
from pathlib import Path

from hypercube_cli.deck.cards import layout
from hypercube_cli.inputs import field_types as spec
from hypercube_cli.report import run_measures as measures

DOCS = Path(__file__).parent.parent / "docs"
BLOCK = re.compile(r"<!-- (keys|measures|cards) (\S+) -->\n.*?<!-- end -->", re.DOTALL)


def table(*rows: Iterable[str]) -> str:
    lines = ["| " + " | ".join(cell.replace("|", "\\|") for cell in row) + " |" for row in rows]
    return "\n".join([lines[0], "|---" * lines[0].count(" | ") + "|---|", *lines[1:]])


def kind_of(part: spec.Spec) -> str:
    match part:
        case spec.Either():
            return ", or ".join(dict.fromkeys(map(kind_of, part.options)))
        case spec.Keyword():
            return " ".join(f"`{choice}`" for choice in part.choices)
        case spec.Number():
            return "whole number" if part.whole else "number"
        case spec.Flag():
            return "`true` `false`"
        case spec.ListOf():
            return "list"
        case spec.Record() | spec.MapOf():
            return "keys"
    return "text"


def keys(name: str) -> str:
    module, _, attribute = name.rpartition(".")
    record = getattr(import_module(f"hypercube_cli.{module or 'deck.schema'}"), attribute)
    rows = []
    for key, field in record.fields.items():
        shown = field.headers[:: 1 + len(field.headers) // 7]
        others = ", ".join(shown) + " and the like" * (len(shown) < len(field.headers))
        headers = f" (also headed {others})" if shown else ""
        required = " (required)" * field.required
        rows.append((f"`{key}`{required}", kind_of(field.spec), field.help + headers))
    return table(("Key", "Value", "Meaning"), *rows)


def measure_rows(name: str) -> str:
    words = {"unit": "UNIT", "district": "DISTRICT", "atom": "ATOM", "service": "*m*"}
    rows = [
        (measure.label.format(**words), f"`{measure.key}`", measure.meaning)
        for measure in getattr(measures, name)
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


def refreshed(page: str) -> str:
    writers = {"keys": keys, "measures": measure_rows, "cards": card_rows}
    return BLOCK.sub(lambda m: f"<!-- {m[1]} {m[2]} -->\n{writers[m[1]](m[2])}\n<!-- end -->", page)


if __name__ == "__main__":
    for path in DOCS.glob("*.md"):
        path.write_text(refreshed(path.read_text(encoding="utf-8")), encoding="utf-8")
