"""The rows by which a log's columns are judged."""

import csv
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, islice, pairwise

from hypercube_cli.inputs.delimited import Table
from hypercube_cli.logs.reading.contents import Contents

FIRST_ROWS = 500
# A log may be sorted by unit or priority, so later rows are sampled too. They are taken in
# blocks, to keep the rows of an incident together.
BLOCKS, BLOCK_ROWS = 5, 100
BLOCK_CHARACTERS = 200_000


def sampled(table: Table) -> tuple[Table, list[Contents]]:
    """Return the table with all its rows still to be read, and a sample of each column."""
    rows = iter(table.rows)
    if table.delimiter == ",":
        rows = ((line, _pairs_joined(cells, len(table.header))) for line, cells in rows)
    first = list(islice(rows, FIRST_ROWS))
    sample = [cells for _, cells in first]
    if len(first) == FIRST_ROWS:
        sample += _later_rows(table, after_line=first[-1][0])
    columns = [
        Contents([cells[at].strip() if at < len(cells) else "" for cells in sample])
        for at in range(len(table.header))
    ]
    return replace(table, rows=chain(first, rows)), columns


def _pairs_joined(cells: list[str], width: int) -> list[str]:
    """The row with an unquoted `(lat, lon)` in one cell, if its comma made one cell too many."""
    if getattr(cells, "written", len(cells)) > width:
        for at, (left, right) in enumerate(pairwise(cells)):
            if left.count("(") > left.count(")") and right.count(")") > right.count("("):
                return [*cells[:at], f"{left}, {right}", *cells[at + 2 :]]
    return cells


def _later_rows(table: Table, after_line: int) -> Iterator[list[str]]:
    width = len(table.header)
    if table.layer:
        step = max((table.layer.count - after_line) // BLOCKS, BLOCK_ROWS)
        for start in range(after_line + step - BLOCK_ROWS, table.layer.count, step):
            block = table.layer.texts(range(width), start, start + BLOCK_ROWS)
            yield from map(list, zip(*block, strict=True))
    elif table.delimiter:
        text, end = table.source.text, 0
        for _ in range(after_line):
            end = text.find("\n", end) + 1
        for start in range(end, len(text), max((len(text) - end) // BLOCKS + 1, 1)):
            start = max(start, end)
            lines = text[start : start + BLOCK_CHARACTERS].split("\n")[:-1][: BLOCK_ROWS + 1]
            end = start + sum(len(line) + 1 for line in lines)
            for line in lines[1:]:  # the first may be cut
                cells = next(csv.reader([line.replace("\r", "")], delimiter=table.delimiter))
                if len(cells := _pairs_joined(cells, width)) == width:
                    yield cells
