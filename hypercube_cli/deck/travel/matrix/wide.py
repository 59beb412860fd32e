"""A matrix with a row for each origin and a column for each destination."""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np

from hypercube_cli.deck.travel.matrix.data import (
    MatrixData,
    UnreadableCells,
    allocate,
    check_size,
    index_of,
    travel_values,
)
from hypercube_cli.inputs.delimited import Row, Table
from hypercube_cli.inputs.diagnostics import Faults
from hypercube_cli.inputs.large.table import filled_line_count, whole_rows
from hypercube_cli.inputs.source import Location, Text


def read_wide(table: Table, unit: str, atoms: Collection[str], faults: Faults) -> MatrixData:
    """Return the matrix of a table with a row for each origin, with NaN for an unreadable cell.

    `atoms` are the ids expected in the header, by which the column of origins is found.
    """
    most_rows = filled_line_count(table)
    # The first rows show the width well enough to refuse a table without going through it.
    preview = _with_origins_first(replace(table, rows=list(islice(table.rows, 3))), atoms)
    check_size(most_rows, len(preview.header) - 1, table.location)
    table = _with_origins_first(table, atoms)
    values = allocate(most_rows, len(table.header) - 1, table.location)
    style = table.number_style(c for _, cells in whole_rows(table, Faults()) for c in cells[1:])
    origins: list[Text] = []
    unreadable = UnreadableCells(table.source)
    for row in whole_rows(table, faults):
        line, (origin, *cells) = row
        if not any(cells) or not origin:
            continue
        values[len(origins), : len(cells)] = numbers = travel_values(cells, style)
        origins.append(Text(origin, Location(table.source, line)))
        for at in np.flatnonzero(np.isnan(numbers)).tolist():
            if cells[at]:
                cell = style.plain(table.text(row, at + 1), faults)
                unreadable.add(origin, table.header[at + 1], cell)
    columns = [Text(cell, table.location) for cell in table.header[1:]]
    return MatrixData(
        location=table.location,
        unit=unit,
        origins=index_of(origins, "matrix row", faults),
        destinations=index_of(columns, "matrix column", faults),
        values=values[: len(origins)],
        unreadable=unreadable,
        row_locations={origin: origin.location for origin in origins},
    )


def _with_origins_first(table: Table, atoms: Collection[str]) -> Table:
    margin = _margin(table.rows)
    header, origins_at = table.header[margin:] or [""], 0
    if header[0] in atoms:
        widths = (len(cells) - margin for _, cells in table.rows)
        if next(widths, 0) > len(header) and all(width > len(header) for width in widths):
            header.insert(0, "")  # R leaves out the corner cell
        elif len(labels := set(header) - set(atoms)) == 1:
            origins_at = header.index(labels.pop())
            header.insert(0, header.pop(origins_at))
    if not margin and not origins_at:
        return replace(table, header=header)
    rows = _Rearranged(table.rows, margin, origins_at)
    return replace(table, header=header, rows=list(rows) if isinstance(table.rows, list) else rows)


def _margin(rows: Iterable[Row]) -> int:
    """The blank columns to the left of every row."""
    blanks = set()
    for _, cells in rows:
        if cells[0]:
            return 0
        blanks.add(next(at for at, cell in enumerate(cells) if cell))
    return min(blanks, default=0)


@dataclass(frozen=True)
class _Rearranged:
    rows: Iterable[Row]
    margin: int
    origins_at: int

    def __iter__(self) -> Iterator[Row]:
        for line, written in self.rows:
            cells = written[self.margin :]
            cells += [""] * (self.origins_at + 1 - len(cells))
            cells.insert(0, cells.pop(self.origins_at))
            yield line, cells
