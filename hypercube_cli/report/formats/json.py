"""JSON: the same figures as the printed report, at full precision."""

import json
import math
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from hypercube_cli.report.document import FORMAT, Document, Figures, Spread, Table

SMALLEST_SHARE = 1e-9


def render_json(document: Document) -> str:
    """Return the document as one line of JSON."""
    return json.dumps(as_data(document), allow_nan=False) + "\n"


def as_data(document: Document) -> dict[str, Any]:
    """Return the document's JSON object, in built-in types, with None for what is undefined."""
    data = {"format": FORMAT, "title": document.title, **plain(document.extra)}
    if document.findings:
        data["findings"] = [str(finding) for finding in document.findings]
    for block in data_blocks(document):
        if isinstance(block, Table):
            data[block.key] = records(block)
            continue
        values = {measure.key: plain(value) for measure, value in block.values}
        data.update({block.key: values} if block.key else values)
    return data | ({"notes": list(document.notes)} if document.notes else {})


def records(table: Table) -> list[dict[str, Any]]:
    """Return a table as a dict for each row. Columns that are only printed are left out."""
    columns = {measure.key: plain(values) for measure, values in table.columns if measure.key}
    if table.spread is not None:
        columns[table.spread.measure.key] = list(_shares(table.spread))
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def plain(value: Any) -> Any:
    """Return the value in built-in types only, with None for NaN and infinity."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, Mapping):
        return {key: plain(item) for key, item in value.items()}
    return value


def data_blocks(document: Document) -> Iterator[Figures | Table]:
    """Return the blocks that JSON and CSV hold: all but the tables that are only printed."""
    return (block for block in document.blocks if block.key or isinstance(block, Figures))


def _shares(spread: Spread) -> Iterator[dict[str, float]]:
    names = np.array(spread.names, object)
    for row in spread.values:
        kept = row >= SMALLEST_SHARE
        yield dict(zip(names[kept].tolist(), row[kept].tolist(), strict=True))
