"""CSV: the figures of the JSON, a row for each."""

import csv
import io
import re
from collections.abc import Iterable, Iterator
from typing import Any

from hypercube_cli.report.document import Document, Figures
from hypercube_cli.report.formats.json import (
    data_blocks,
    plain,
    records,
)
from hypercube_cli.util.text import printable

CSV_HEADER = "title,scenario,block,id,measure,unit,value\n"
_FORMULA = re.compile(r"\s*[=+\-@]")
_SIGNED_NUMBER = re.compile(r"[+-][0-9]+\.?[0-9]*")


def render_csv(document: Document) -> str:
    """Return a row for each figure, without `CSV_HEADER`, so that runs can share one header."""
    run = (document.title, document.extra.get("scenario"))
    return csv_text((*run, *row) for row in _long_rows(document))


def csv_text(rows: Iterable[Iterable[Any]]) -> str:
    """Return the rows as CSV, with every text cell made safe by `inert`."""
    buffer = io.StringIO()
    csv.writer(buffer, lineterminator="\n").writerows(
        [inert(cell) if isinstance(cell, str) else cell for cell in row] for row in rows
    )
    return buffer.getvalue()


def inert(text: str) -> str:
    """Return the text, with an apostrophe before it if a spreadsheet would run it as a formula."""
    text = printable(text)
    return f"'{text}" if _FORMULA.match(text) and not _SIGNED_NUMBER.fullmatch(text) else text


def _long_rows(document: Document) -> Iterator[tuple[Any, ...]]:
    for key, value in plain(document.extra.get("solver", {})).items():
        yield "solver", None, key, None, value
    for block in data_blocks(document):
        rows: list[tuple[Any, dict[str, Any]]]
        widths: dict[str, float | None] = {}
        if isinstance(block, Figures):
            rows = [(None, {measure.key: plain(value) for measure, value in block.values})]
        else:
            rows = [(row.pop(next(iter(row))), row) for row in records(block)]
            if block.row_keys:
                rows = [(key, row) for key, (_, row) in zip(block.row_keys, rows, strict=True)]
            widths = {measure.key: measure.class_width for measure, _ in block.columns}
        for id, row in rows:
            for key, value in row.items():
                if isinstance(value, dict):
                    for name, items in value.items():
                        yield from ((block.key, id, key, name, cell) for cell in _cells(items))
                elif width := widths.get(key):  # a histogram: each class goes by its lower end
                    yield from (
                        (block.key, id, key, n * width, item) for n, item in enumerate(value)
                    )
                else:
                    yield from ((block.key, id, key, None, cell) for cell in _cells(value))


def _cells(value: Any) -> Iterator[Any]:
    """A cell for each item of a list. A mapping is written as `kind: engine; at: D3`."""
    for item in value if isinstance(value, list) else [value]:
        is_mapping = isinstance(item, dict)
        yield "; ".join(f"{key}: {own}" for key, own in item.items()) if is_mapping else item
