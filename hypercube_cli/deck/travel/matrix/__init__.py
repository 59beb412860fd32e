"""Travel matrices, wide, long or JSON, from a file or written in the deck."""

from dataclasses import replace

from hypercube_cli.deck.travel.matrix.data import MatrixData, allocate, check_size, index_of
from hypercube_cli.deck.travel.matrix.headers import header_likeness, is_long
from hypercube_cli.deck.travel.matrix.long import read_long
from hypercube_cli.deck.travel.matrix.osrm import read_osrm
from hypercube_cli.deck.travel.matrix.places import DeckPlaces
from hypercube_cli.deck.travel.matrix.wide import read_wide
from hypercube_cli.inputs.diagnostics import Faults, quoted
from hypercube_cli.inputs.field_types import ParsedRecord
from hypercube_cli.inputs.large.table import open_table
from hypercube_cli.inputs.layers.choice import check_rows
from hypercube_cli.inputs.layers.reader import parquet_size
from hypercube_cli.inputs.limits import MOST_LAYER_ROWS
from hypercube_cli.inputs.routing_json import is_routing_json
from hypercube_cli.inputs.source import Location, Source, Text
from hypercube_cli.inputs.table.file import TableFile
from hypercube_cli.inputs.table.rows import READING_OPTIONS, table_file, warn_of_idle_options
from hypercube_cli.util.memory import require_memory

__all__ = ["MatrixData", "read_matrix"]

TEXT_CELL_BYTES = 80  # a cell of a Parquet file, once it is held as text


def read_matrix(
    given: Text | ParsedRecord, deck: ParsedRecord, faults: Faults
) -> MatrixData | None:
    """Return the matrix that `travel.matrix` names or holds, with origins as rows.

    Values stay in the matrix's own unit. The deck's places help to tell a file's rows from its
    columns. The result is None if a fault prevents reading it.
    """
    options = given if isinstance(given, ParsedRecord) else ParsedRecord(given.location, file=given)
    if ("file" in options) == ("rows" in options and "destinations" in options):
        cure = "Give either file, or destinations and rows."
        faults.error(given.location, "the matrix needs one source of values", cure)
        return None
    prefix = options.get("origin_prefix") or ""
    places = DeckPlaces(deck, prefix)
    if "file" not in options:
        warn_of_idle_options(options, READING_OPTIONS, "the matrix is written in the deck", faults)
        _refuse_origins(options, faults)
        matrix = _as_meant(_inline(options, faults), options)
    elif (file := table_file(options)) is None:
        return None
    elif is_routing_json(file.path):
        matrix = _as_meant(read_osrm(file, options, places, faults), options)
    else:
        _refuse_origins(options, faults)
        if "destinations" in options:
            problem = "destinations has no effect, since the table names its own columns"
            faults.warn(options.at("destinations"), problem, "Remove `destinations`.")
        matrix = _from_table(file, options, places, faults)
    if matrix is None:
        return None
    is_turned = bool(options.get("transpose"))
    matrix = replace(matrix, missing=options.get("missing"), is_turned=is_turned)
    return matrix.with_origin_prefix(prefix) if prefix else matrix


def _refuse_origins(options: ParsedRecord, faults: Faults) -> None:
    if "origins" in options:
        problem = "origins is for OSRM's JSON, and this matrix names its own rows"
        faults.error(options.at("origins"), problem, "Remove `origins`.")


def _as_meant(matrix: MatrixData | None, options: ParsedRecord) -> MatrixData | None:
    return matrix.transposed() if matrix and options.get("transpose") else matrix


def _from_table(
    file: TableFile, options: ParsedRecord, places: DeckPlaces, faults: Faults
) -> MatrixData | None:
    atoms, starts, is_turned = set(places.atoms), places.starts, options.get("transpose")

    def likeness(cells: list[str]) -> int:
        as_origins = header_likeness(cells, starts, ()) if is_turned else 0
        return max(as_origins, header_likeness(cells, atoms, starts))

    if size := parquet_size(file.path):
        check_rows(size.rows, MOST_LAYER_ROWS, file.path)
        check_size(size.rows, size.columns - 1, Location(Source(file.path)))
        work = f"a matrix of {size.rows:,} rows and {size.columns:,} columns in Parquet"
        require_memory(TEXT_CELL_BYTES * size.rows * size.columns, work, "Save it as CSV.")
    table = open_table(file, likeness, faults)
    if "columns" in options or is_long(table.header, atoms, starts):
        return read_long(table, options, atoms, starts, faults)
    across = atoms | starts if is_turned else atoms
    return _as_meant(read_wide(table, options.get("unit", "minutes"), across, faults), options)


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
