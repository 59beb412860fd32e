"""Travel matrices, wide or long, from a file or written in the deck. Always matched by id."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from hypercube_cli.deck.schema import MATRIX_CELL
from hypercube_cli.deck.travel.matrix_headers import (
    LONG_FORM,
    guess_columns,
    header_likeness,
    is_long,
    suits,
)
from hypercube_cli.inputs.delimited import NumberStyle, Table, read_table
from hypercube_cli.inputs.diagnostics import Faults, quoted, refuse
from hypercube_cli.inputs.field_types import ParsedRecord
from hypercube_cli.inputs.limits import MOST_MATRIX_CELLS
from hypercube_cli.inputs.source import Location, Text
from hypercube_cli.inputs.table_rows import find_columns, table_file
from hypercube_cli.util.arrays import Floats


@dataclass(frozen=True, eq=False)
class MatrixData:
    location: Location
    unit: str
    origins: dict[str, int]
    destinations: dict[str, int]
    values: Floats  # [origin, destination], NaN where missing or unreadable
    # Unreadable cells are faults only in rows and columns that the deck uses.
    unreadable: Mapping[tuple[str, str], Text] = field(default_factory=dict)
    row_locations: Mapping[str, Location] = field(default_factory=dict)


def read_matrix(
    given: Text | ParsedRecord, atoms: Collection[str], starts: Collection[str], faults: Faults
) -> MatrixData | None:
    """`starts` are the places that the deck names, which help to tell a long table's columns."""
    options = given if isinstance(given, ParsedRecord) else ParsedRecord(given.location, file=given)
    if ("file" in options) == ("rows" in options and "destinations" in options):
        cure = "Give either file, or destinations and rows."
        faults.error(given.location, "the matrix needs one source of values", cure)
        return None
    if "file" not in options:
        return _inline(options, faults)
    file = table_file(options)
    if file is None:
        return None
    table = read_table(file, lambda cells: header_likeness(cells, atoms, starts))
    if "columns" in options or is_long(table.header, atoms, starts):
        return _long(table, options, atoms, starts, faults)
    return _wide(table, options.get("unit", "minutes"), atoms, faults)


def _inline(options: ParsedRecord, faults: Faults) -> MatrixData | None:
    destinations, rows = options["destinations"], options["rows"]
    if destinations is None or rows is None or None in destinations:
        return None
    _check_size(len(rows), len(destinations), options.location)
    values = np.ones((len(rows), len(destinations)))
    for index, (origin, row) in enumerate(rows.items()):
        if row is not None and len(row) != len(destinations):
            problem = f"row {quoted(origin)} has {len(row)} values for {len(destinations)} columns"
            faults.error(origin.location, problem, "Give one value for each destination.")
        elif row is not None and None not in row:
            values[index] = row
    return MatrixData(
        location=options.location,
        unit=options.get("unit") or "minutes",
        origins=_index(list(rows), "matrix row", faults),
        destinations=_index(destinations, "matrix column", faults),
        values=values,
        row_locations={origin: origin.location for origin in rows},
    )


def _wide(table: Table, unit: str, atoms: Collection[str], faults: Faults) -> MatrixData:
    rows = list(table.rows)
    if margin := min((next(at for at, c in enumerate(cells) if c) for _, cells in rows), default=0):
        table = replace(table, header=table.header[margin:] or [""])
        rows = [(line, cells[margin:]) for line, cells in rows]
    if rows and table.header[0] in atoms and all(len(c) > len(table.header) for _, c in rows):
        table.header.insert(0, "")  # R leaves out the corner cell
    elif table.header[0] in atoms and len(labels := set(table.header) - set(atoms)) == 1:
        at = table.header.index(labels.pop())  # the origins are not in the first column
        table.header.insert(0, table.header.pop(at))
        padded = [(line, cells + [""] * (at + 1 - len(cells))) for line, cells in rows]
        rows = [(line, [c[at], *c[:at], *c[at + 1 :]]) for line, c in padded]
    whole = replace(table, rows=rows).whole_rows(faults)
    rows = [(line, cells) for line, cells in whole if len(cells) > 1]
    width = len(table.header) - 1
    _check_size(len(rows), width, table.location)
    style = table.number_style(cell for _, cells in rows for cell in cells[1:])
    values = np.full((len(rows), width), np.nan)
    unreadable = {}
    for index, row in enumerate(rows):
        _, (origin, *cells) = row
        values[index, : len(cells)] = _numbers(cells, style)
        for at in np.flatnonzero(np.isnan(values[index, : len(cells)])).tolist():
            if cells[at]:
                cell = table.text(row, at + 1)
                unreadable[origin, table.header[at + 1]] = style.plain(cell, faults)
    origins = [Text(cells[0], Location(table.source, line)) for line, cells in rows]
    columns = [Text(cell, table.location) for cell in table.header[1:]]
    return MatrixData(
        location=table.location,
        unit=unit,
        origins=_index(origins, "matrix row", faults),
        destinations=_index(columns, "matrix column", faults),
        values=values,
        unreadable=unreadable,
        row_locations={origin: origin.location for origin in origins},
    )


def _long(
    table: Table,
    options: ParsedRecord,
    atoms: Collection[str],
    starts: Collection[str],
    faults: Faults,
) -> MatrixData | None:
    rows = table.whole_rows(faults)
    unit = options.get("unit", "minutes")
    guesses = guess_columns(table, rows, unit, options.get("columns", {}), atoms, starts)
    found = find_columns(table, LONG_FORM, guesses, faults)
    if found is None:
        return None
    header = table.header[found["value"]]
    if not suits(header, unit):
        problem = f"the column {quoted(header)} does not look like {unit}"
        faults.error(
            table.location, problem, "Give its `unit:` beside `file:`, such as m or seconds."
        )
    starts_at, ends_at, cells = (
        [c[found[key]] if found[key] < len(c) else "" for _, c in rows] for key in LONG_FORM.fields
    )
    origins = {id: index for index, id in enumerate(dict.fromkeys(starts_at))}
    destinations = {id: index for index, id in enumerate(dict.fromkeys(ends_at))}
    _check_size(len(origins), len(destinations), table.location)
    style = table.number_style(cells)
    numbers = _numbers(cells, style)
    values = np.full((len(origins), len(destinations)), np.nan)
    lines = np.zeros(values.shape, np.int32)
    unreadable, row_locations = {}, dict[str, Location]()
    for row, start, end, cell, number in zip(rows, starts_at, ends_at, cells, numbers, strict=True):
        line, _ = row
        pair = origins[start], destinations[end]
        if start not in row_locations:
            row_locations[start] = Location(table.source, line)
        if first := int(lines[pair]):
            again = Text(f"{start} to {end}", Location(table.source, line))
            faults.duplicate(again, Location(table.source, first), "pair")
        lines[pair], values[pair] = line, number
        if cell and np.isnan(number):
            unreadable[start, end] = style.plain(table.text(row, found["value"]), faults)
    return MatrixData(
        table.location, unit, origins, destinations, values, unreadable, row_locations
    )


def _numbers(cells: Sequence[str], style: NumberStyle) -> Floats:
    """The cells as travel values, with NaN for any that is not one."""
    values: Floats | None = None
    joined = "".join(cells)
    if joined.isascii() and "_" not in joined and (style.mark == "." or "." not in joined):
        try:
            values = np.array(cells, float)
        except ValueError:
            values = None
    if values is None:
        values = np.array([style.value(cell) for cell in cells], float)
    return np.where((values >= 0) & (values <= MATRIX_CELL.most), values, np.nan)


def _index(ids: Sequence[Text], what: str, faults: Faults) -> dict[str, int]:
    index: dict[str, int] = {}
    for position, id in enumerate(ids):
        if id in index:
            faults.duplicate(id, ids[index[id]].location, what)
        elif id:
            index[str(id)] = position
    return index


def _check_size(rows: int, columns: int, location: Location) -> None:
    if rows * columns > MOST_MATRIX_CELLS:
        refuse(
            location,
            f"{rows:,} origins by {columns:,} destinations is over the limit of "
            f"{MOST_MATRIX_CELLS:,} cells",
            "Keep only the rows of the units' places, or use coordinates.",
        )
