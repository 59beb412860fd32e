"""A matrix with a row for each pair. One pass finds its ids, and a second fills in the values."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import NamedTuple

import numpy as np

from hypercube_cli.deck.travel.matrix.data import (
    MatrixData,
    UnreadableCells,
    allocate,
    check_size,
    travel_values,
)
from hypercube_cli.deck.travel.matrix.headers import LONG_FORM, guess_columns, suits
from hypercube_cli.inputs.delimited import SAMPLE_ROWS, Row, Table
from hypercube_cli.inputs.diagnostics import Faults, quoted
from hypercube_cli.inputs.field_types import ParsedRecord
from hypercube_cli.inputs.large.table import column_blocks, whole_rows
from hypercube_cli.inputs.source import Location, Text
from hypercube_cli.inputs.table.rows import find_columns
from hypercube_cli.util.arrays import Ints, slabs

# No travel value is negative, so this marks a pair that no row has given yet.
NOT_GIVEN = -1.0


class _Pairs(NamedTuple):
    lines: Sequence[int]
    starts: list[str]
    ends: list[str]
    cells: list[str]


@dataclass
class _Ids:
    origins: dict[str, int] = field(default_factory=dict)
    destinations: dict[str, int] = field(default_factory=dict)
    row_locations: dict[str, Location] = field(default_factory=dict)

    def places(self, pairs: _Pairs) -> tuple[Ints, Ints]:
        rows = np.fromiter(map(self.origins.__getitem__, pairs.starts), int)
        return rows, np.fromiter(map(self.destinations.__getitem__, pairs.ends), int)


def read_long(
    table: Table,
    options: ParsedRecord,
    atoms: Collection[str],
    starts: Collection[str],
    faults: Faults,
) -> MatrixData | None:
    """Return the matrix of a table with a row for each pair, or None if its columns are not found.

    A pair without a row is NaN. A pair with several rows is reported.
    """
    unit, named = options.get("unit", "minutes"), options.get("columns", {})
    is_turned = options.get("transpose", False)
    guesses = guess_columns(table, [], unit, named, atoms, starts, is_turned)
    if len(guesses) < len(LONG_FORM.fields):  # the headers alone do not tell
        rows = _telling_rows(table, atoms, starts)
        guesses = guess_columns(table, rows, unit, named, atoms, starts, is_turned)
    found = find_columns(table, LONG_FORM, guesses, faults)
    if found is None:
        return None
    header = table.header[found["value"]]
    if not suits(header, unit):
        problem = f"the column {quoted(header)} does not look like {unit}"
        cure = "Give its `unit:` beside `file:`, such as m or seconds."
        faults.error(table.location, problem, cure)
    ids = _find_ids(table, _pairs(table, found, faults))
    values = allocate(len(ids.origins), len(ids.destinations), table.location, NOT_GIVEN)
    style = table.number_style(c for pairs in _pairs(table, found, Faults()) for c in pairs.cells)
    unreadable, row_count = UnreadableCells(table.source), 0
    for pairs in _pairs(table, found, Faults()):
        values[ids.places(pairs)] = numbers = travel_values(pairs.cells, style)
        row_count += len(numbers)
        for at in np.flatnonzero(np.isnan(numbers)).tolist():
            if pairs.cells[at]:
                cell = Text(pairs.cells[at], Location(table.source, pairs.lines[at], field=header))
                unreadable.add(pairs.starts[at], pairs.ends[at], style.plain(cell, faults))
    pair_count = values.size
    for part in slabs(*values.shape):
        absent = values[part] == NOT_GIVEN
        values[part][absent] = np.nan
        pair_count -= int(absent.sum())
    if row_count > pair_count:
        _report_duplicates(table, ids, _pairs(table, found, Faults()), faults)
    return MatrixData(
        table.location, unit, ids.origins, ids.destinations, values, unreadable, ids.row_locations
    )


def _pairs(table: Table, found: dict[str, int], faults: Faults) -> Iterator[_Pairs]:
    for lines, cells in column_blocks(table, faults):
        yield _Pairs(lines, cells[found["from"]], cells[found["to"]], cells[found["value"]])


def _telling_rows(table: Table, atoms: Collection[str], starts: Collection[str]) -> list[Row]:
    """The first rows, and for each column one with an atom and one with a site, if any has."""
    if isinstance(table.rows, list):
        return table.whole_rows(Faults())
    rows = list(islice(whole_rows(table, Faults()), SAMPLE_ROWS))
    kinds = set(atoms), set(starts) - set(atoms)
    sought = [(at, ids) for at in range(len(table.header)) for ids in kinds if ids]
    for lines, cells in column_blocks(table, Faults()):
        for at, ids in list(sought):
            if not ids.isdisjoint(cells[at]):
                row = next(row for row, cell in enumerate(cells[at]) if cell in ids)
                rows.append((lines[row], [column[row] for column in cells]))
                sought.remove((at, ids))
    return rows


def _find_ids(table: Table, blocks: Iterator[_Pairs]) -> _Ids:
    ids = _Ids()
    for pairs in blocks:
        at = 0
        for start in dict.fromkeys(pairs.starts):
            if start not in ids.origins:
                at = pairs.starts.index(start, at)
                ids.origins[start] = len(ids.origins)
                ids.row_locations[start] = Location(table.source, pairs.lines[at])
        for end in dict.fromkeys(pairs.ends):
            ids.destinations.setdefault(end, len(ids.destinations))
        check_size(len(ids.origins), len(ids.destinations), table.location, so_far=True)
    return ids


def _report_duplicates(table: Table, ids: _Ids, blocks: Iterator[_Pairs], faults: Faults) -> None:
    lines = np.zeros((len(ids.origins), len(ids.destinations)), np.int32)
    for pairs in blocks:
        for line, start, end in zip(pairs.lines, pairs.starts, pairs.ends, strict=True):
            pair = ids.origins[start], ids.destinations[end]
            if first := int(lines[pair]):
                again = Text(f"{start} to {end}", Location(table.source, line))
                faults.duplicate(again, Location(table.source, first), "pair")
            lines[pair] = line
