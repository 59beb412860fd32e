"""JSON and CSV: the same figures as the printed report, at full precision."""

import csv
import io
import json
import math
import re
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np

from hypercube_cli.model.words import printable
from hypercube_cli.report.document import FORMAT, Document, Figures, Spread, Table

SMALLEST_SHARE = 1e-9
CSV_HEADER = "title,scenario,block,id,measure,unit,value\n"
_FORMULA = re.compile(r"\s*[=+\-@]")
_SIGNED_NUMBER = re.compile(r"[+-][0-9]+\.?[0-9]*")


def render_json(document: Document) -> str:
    return json.dumps(as_data(document), allow_nan=False) + "\n"


def as_data(document: Document) -> dict[str, Any]:
    data = {"format": FORMAT, "title": document.title, **plain(document.extra)}
    for block in _data_blocks(document):
        if isinstance(block, Table):
            data[block.key] = records(block)
            continue
        values = {measure.key: plain(value) for measure, value in block.values}
        data.update({block.key: values} if block.key else values)
    return data | ({"notes": list(document.notes)} if document.notes else {})


def records(table: Table) -> list[dict[str, Any]]:
    columns = {measure.key: plain(values) for measure, values in table.columns if measure.key}
    if table.spread is not None:
        columns[table.spread.measure.key] = list(_shares(table.spread))
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def plain(value: Any) -> Any:
    """Built-in types only, with None for what is undefined."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, Mapping):
        return {key: plain(item) for key, item in value.items()}
    return value


def render_csv(document: Document) -> str:
    """A row for each figure, so that runs of any shape stack under one header."""
    run = (document.title, document.extra.get("scenario"))
    return csv_text((*run, *row) for row in _long_rows(document))


def csv_text(rows: Iterable[Iterable[Any]]) -> str:
    buffer = io.StringIO()
    csv.writer(buffer, lineterminator="\n").writerows(
        [inert(cell) if isinstance(cell, str) else cell for cell in row] for row in rows
    )
    return buffer.getvalue()


def inert(text: str) -> str:
    """Text that a spreadsheet will not run as a formula."""
    text = printable(text)
    return f"'{text}" if _FORMULA.match(text) and not _SIGNED_NUMBER.fullmatch(text) else text


def _long_rows(document: Document) -> Iterator[tuple[Any, ...]]:
    for key, value in plain(document.extra.get("solver", {})).items():
        yield "solver", None, key, None, value
    for block in _data_blocks(document):
        if isinstance(block, Figures):
            rows = [(None, {measure.key: plain(value) for measure, value in block.values})]
        else:
            rows = [(row.pop(next(iter(row))), row) for row in records(block)]
        for id, row in rows:
            for key, value in row.items():
                if isinstance(value, dict):
                    yield from ((block.key, id, key, name, item) for name, item in value.items())
                elif key == "half_minutes":  # a histogram: each class goes by its lower end
                    yield from ((block.key, id, key, n / 2, item) for n, item in enumerate(value))
                else:
                    items = value if isinstance(value, list) else [value]
                    yield from ((block.key, id, key, None, item) for item in items)


def _data_blocks(document: Document) -> Iterator[Figures | Table]:
    return (block for block in document.blocks if block.key or isinstance(block, Figures))


def _shares(spread: Spread) -> Iterator[dict[str, float]]:
    names = np.array(spread.names, object)
    for row in spread.values:
        kept = row >= SMALLEST_SHARE
        yield dict(zip(names[kept].tolist(), row[kept].tolist(), strict=True))
