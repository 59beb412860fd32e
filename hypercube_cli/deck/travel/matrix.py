"""Travel matrices, wide or long, from a file or written in the deck. Always matched by id."""

from collections.abc import Collection

from hypercube_cli.deck.travel.matrix_data import MatrixData, allocate, index_of
from hypercube_cli.deck.travel.matrix_headers import header_likeness, is_long
from hypercube_cli.deck.travel.matrix_long import read_long
from hypercube_cli.deck.travel.matrix_wide import read_wide
from hypercube_cli.inputs.diagnostics import Faults, quoted
from hypercube_cli.inputs.field_types import ParsedRecord
from hypercube_cli.inputs.large_table import open_table
from hypercube_cli.inputs.source import Text
from hypercube_cli.inputs.table_rows import table_file

__all__ = ["MatrixData", "read_matrix"]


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
    table = open_table(file, lambda cells: header_likeness(cells, atoms, starts), faults)
    if "columns" in options or is_long(table.header, atoms, starts):
        return read_long(table, options, atoms, starts, faults)
    return read_wide(table, options.get("unit", "minutes"), atoms, faults)


def _inline(options: ParsedRecord, faults: Faults) -> MatrixData | None:
    destinations, rows = options["destinations"], options["rows"]
    if destinations is None or rows is None or None in destinations:
        return None
    values = allocate(len(rows), len(destinations), options.location, 1.0)
    for index, (origin, row) in enumerate(rows.items()):
        if row is not None and len(row) != len(destinations):
            problem = f"row {quoted(origin)} has {len(row)} values for {len(destinations)} columns"
            faults.error(origin.location, problem, "Give one value for each destination.")
        elif row is not None and None not in row:
            values[index] = row
    return MatrixData(
        location=options.location,
        unit=options.get("unit") or "minutes",
        origins=index_of(list(rows), "matrix row", faults),
        destinations=index_of(destinations, "matrix column", faults),
        values=values,
        row_locations={origin: origin.location for origin in rows},
    )
