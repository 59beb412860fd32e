"""A long table as one array for each key. A cell's place is worked out only if it is at fault."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain
from typing import Any

import numpy as np

from hypercube_cli.inputs.delimited import NumberStyle, Table
from hypercube_cli.inputs.diagnostics import MOST_SHOWN, Faults, refuse
from hypercube_cli.inputs.field_types import Number, ParsedRecord, Record
from hypercube_cli.inputs.large.table import column_blocks, open_table
from hypercube_cli.inputs.layers.layer import Layer
from hypercube_cli.inputs.numbers import number_text
from hypercube_cli.inputs.source import Location, Source, Text
from hypercube_cli.inputs.table.file import TableFile
from hypercube_cli.inputs.table.rows import find_columns, header_counter, header_form
from hypercube_cli.util.arrays import Flags, Floats, Ints

# Given the header, it returns a key and a position for each column that it knows by its own rules.
Claim = Callable[[list[str]], dict[str, int]]


@dataclass(frozen=True, eq=False)
class RowPlaces:
    """Where each row was written."""

    whole: Location
    lines: Ints  # [row], 0 where the file has no lines
    inline: Sequence[Location] = ()  # [row], for rows that a deck holds

    def __getitem__(self, row: int) -> Location:
        if self.inline:
            return self.inline[row]
        return Location(self.whole.source, int(self.lines[row]))

    def take(self, rows: Ints) -> "RowPlaces":
        inline = [self.inline[row] for row in rows] if self.inline else ()
        return RowPlaces(self.whole, self.lines[rows], inline)

    def report(self, is_faulty: Flags, problem: str, cure: str, faults: Faults) -> None:
        """Add an error for each row that `is_faulty`, up to `MOST_SHOWN`."""
        for row in np.flatnonzero(is_faulty)[:MOST_SHOWN].tolist():
            faults.error(self[row], problem, cure)


@dataclass(frozen=True, eq=False)
class KeyedColumns:
    """A table's columns by the keys of `record`. Cells are converted when they are asked for."""

    record: Record
    places: RowPlaces
    cells: Mapping[str, Any]  # [row] for each key that has a column: texts, or an array
    headers: Mapping[str, str] = field(default_factory=dict)  # of those keys
    others: Sequence[str] = ()  # the headers that no key has
    style: NumberStyle | None = None

    def __len__(self) -> int:
        return len(self.places.lines)

    def __contains__(self, key: str) -> bool:
        return key in self.cells

    def without(self, *keys: str) -> "KeyedColumns":
        return replace(self, cells={k: v for k, v in self.cells.items() if k not in keys})

    def at(self, row: int, key: str) -> Location:
        location = self.places[row]
        return location._replace(field=self.headers[key]) if key in self.headers else location

    def texts(self, key: str) -> list[str]:
        cells = self.cells.get(key)
        if cells is None:
            return [""] * len(self)
        return cells if isinstance(cells, list) else [value_text(cell) for cell in cells.tolist()]

    def ids(self, key: str, faults: Faults) -> list[str]:
        texts = self.texts(key)
        if "" in texts:
            for row in [row for row, text in enumerate(texts) if not text][:MOST_SHOWN]:
                faults.error(self.at(row, key), f"{key} is blank", f"Give {key} a value.")
        return texts

    def numbers(self, key: str, faults: Faults) -> Floats:
        """Return a column as numbers, with NaN for a blank. Bad cells are added to `faults`."""
        if key not in self:
            return np.full(len(self), np.nan)
        item, cells = self.record.fields[key], self.cells[key]
        assert isinstance(item.spec, Number)
        if isinstance(cells, np.ndarray) and cells.dtype.kind in "iuf":
            values = cells.astype(float)
            is_blank = np.isnan(values)
        else:
            cells = self.texts(key)
            values, is_blank = self._plain_numbers(cells), np.array([not cell for cell in cells])
        is_sound = (values >= item.spec.least) & (values <= item.spec.most)
        before = faults.count
        for row in np.flatnonzero(~is_sound & (item.required | ~is_blank)).tolist():
            cell = Text(value_text(cells[row]), self.at(row, key))
            cell = self.style.plain(cell, faults) if self.style and cell else cell
            value = item.spec.convert(cell, key, faults)
            values[row] = np.nan if value is None else value
            if faults.count > before + MOST_SHOWN:
                break
        return values

    def _plain_numbers(self, cells: list[str]) -> Floats:
        """Return the cells read quickly, or all NaN if they need reading one at a time."""
        style = self.style
        may_group = style and (style.mark == "," or (style.mark is None and style.continental))
        if not may_group and "_" not in "".join(cells):
            try:
                return np.array([float(cell or "nan") for cell in cells])
            except ValueError:
                pass
        return np.full(len(cells), np.nan)


def value_text(cell: Any) -> str:
    """Return a layer's or a record's value as text. None and NaN become an empty string."""
    if isinstance(cell, float):
        return "" if np.isnan(cell) else number_text(cell)
    return "" if cell is None else str(cell).strip()


def columns_of_records(
    rows: list[ParsedRecord], record: Record, location: Location
) -> KeyedColumns:
    """Return rows that are written in a deck as columns."""
    keys = {key for row in rows for key in row}
    cells = {key: [value_text(row.get(key)) for row in rows] for key in keys}
    places = RowPlaces(location, np.zeros(len(rows), int), [row.location for row in rows])
    return KeyedColumns(record, places, cells)


def columns_of_table(
    file: TableFile,
    record: Record,
    named: Mapping[Text, Text],
    most: int,
    faults: Faults,
    claim: Claim | None = None,
) -> KeyedColumns | None:
    """Return the record's columns from a table of at most `most` rows; None if they are not found.

    `named` maps a key to the header that the user gave for it.
    """
    table = open_table(file, header_counter(record, named), faults)
    if (found := _find(table, record, named, faults, claim)) is None:
        return None
    lines: list[int] = []
    cells: dict[str, list[str]] = {key: [] for key in found}
    for block in column_blocks(table, faults):
        lines += block.lines
        for key, at in found.items():
            cells[key] += block.cells[at]
        check_row_count(len(lines) or 1, most, table.location)
    check_row_count(len(lines), most, table.location)
    specs = {key: item.spec for key, item in record.fields.items()}
    numeric = (cells[key] for key in found if isinstance(specs.get(key), Number))
    columns = _keyed(table, record, found, cells, np.array(lines))
    return replace(columns, style=table.number_style(chain.from_iterable(numeric)))


def columns_of_layer(
    file: TableFile,
    layer: Layer,
    record: Record,
    named: Mapping[Text, Text],
    faults: Faults,
    claim: Claim | None = None,
) -> KeyedColumns | None:
    """Return the record's columns from a layer's properties; None if they are not found."""
    table = Table(file, layer.source, "", 0, [str(name) for name in layer.columns], [])
    if (found := _find(table, record, named, faults, claim)) is None:
        return None
    values = list(layer.columns.values())
    count = len(next(iter(values), ()) if layer.shapes is None else layer.shapes)
    cells = {key: values[at] for key, at in found.items()}
    return _keyed(table, record, found, cells, np.arange(1, count + 1))


def columns_of_texts(
    source: Source, lines: list[int], texts: Mapping[str, list[str]], record: Record
) -> KeyedColumns:
    """Return columns that are already under their keys, as in a format whose names are fixed."""
    return KeyedColumns(record, RowPlaces(Location(source), np.array(lines, int)), texts)


def check_row_count(count: int, most: int, location: Location) -> None:
    """Refuse a table that has no rows, or more than `most`."""
    if count > most:
        problem = f"the table has too many rows: the limit is {most:,}"
        refuse(location, problem, "Merge or remove some of them.")
    if not count:
        refuse(location, "there are no rows below the header", "Add at least one.")


def _find(
    table: Table, record: Record, named: Mapping[Text, Text], faults: Faults, claim: Claim | None
) -> dict[str, int] | None:
    claimed = claim(table.header) if claim else {}
    taken = {table.header[at] for at in claimed.values()}
    # A layer's geometry is found by its position, so there every column stays in place.
    rest = [at for at, cell in enumerate(table.header) if cell not in taken or table.layer]
    table = replace(table, header=[table.header[at] for at in rest])
    forms = set(map(header_form, taken))
    named = {key: header for key, header in named.items() if header_form(header) not in forms}
    found = find_columns(table, record, named, faults)
    if named and found is not None and found == find_columns(table, record, {}, Faults()):
        first, *_ = named.values()
        problem = f"naming columns has no effect: {', '.join(named)} would be found anyway"
        faults.warn(first.location, problem, "Name only the columns that are not recognised.")
    return None if found is None else {key: rest[at] for key, at in found.items()} | claimed


def _keyed(
    table: Table, record: Record, found: dict[str, int], cells: Mapping[str, Any], lines: Ints
) -> KeyedColumns:
    headers = {key: table.header[at] for key, at in found.items()}
    others = [header for header in table.header if header not in headers.values()]
    return KeyedColumns(record, RowPlaces(table.location, lines), cells, headers, others)
