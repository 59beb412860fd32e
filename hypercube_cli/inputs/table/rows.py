"""A table's rows as records of the schema, so that files and inline rows are checked alike."""

import math
import re
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import islice
from typing import Any

from hypercube_cli.inputs.delimited import Table, read_table
from hypercube_cli.inputs.diagnostics import Faults, nearest, quoted
from hypercube_cli.inputs.field_types import (
    ID,
    Field,
    Keyword,
    ListOf,
    MapOf,
    Number,
    ParsedRecord,
    Record,
)
from hypercube_cli.inputs.layers.choice import Wanted
from hypercube_cli.inputs.layers.features import placed_features
from hypercube_cli.inputs.layers.layer import FEATURE_ID
from hypercube_cli.inputs.limits import MOST_ATOMS
from hypercube_cli.inputs.numbers import DECIMAL_MARKS, parse_number
from hypercube_cli.inputs.source import Entries, Items, Location, Text
from hypercube_cli.inputs.table.file import TableFile
from hypercube_cli.inputs.table.row_filter import filtered
from hypercube_cli.util.front_end import option
from hypercube_cli.util.text import listed

FILE_OPTIONS = {
    "file": Field(ID, "a table or a GIS layer, relative to the deck", required=True),
    "columns": Field(MapOf(ID), "the file's header for each key, where the two differ"),
    "decimal": Field(Keyword(tuple(DECIMAL_MARKS)), "settles numbers such as 1,234"),
    "sheet": Field(ID, "the sheet of a workbook that has several"),
    "layer": Field(ID, "the layer of a GeoPackage, geodatabase or archive that has several"),
    "crs": Field(ID, "the reference system of a file that declares none, such as EPSG:2264"),
}
TABLE_FILE = Record(FILE_OPTIONS)
READING_OPTIONS = tuple(key for key in FILE_OPTIONS if key != "file")
DBASE_NAME_LENGTH = 10
TOTAL_LABEL = re.compile(r"(?i)(grand )?(total|totaal|sum|summe|gesamt)s?:?")
# A header that begins so was probably meant for the key.
_HEADER_STEMS = {"service_minutes": "service", "on_scene_minutes": "onscene", "speed_mph": "speed"}
NO_COLUMN = "none"  # in `columns`, leaves an optional key unread


def table_file(given: Text | ParsedRecord) -> TableFile | None:
    """Return the file that a deck names, with its path taken from the deck's folder.

    `given` is a bare path or a file's options. The result is None if the options are faulty.
    """
    options: Mapping[str, Any] = given if isinstance(given, ParsedRecord) else {"file": given}
    if None in options.values() or None in options.get("columns", {}).values():
        return None
    where = {k: v if isinstance(v, list) else [v] for k, v in options.get("where", {}).items()}
    if any(None in values for values in where.values()):
        return None
    name = options["file"]
    folder = name.location.source.folder
    path = folder / name if (folder / name).exists() else folder / name.replace("\\", "/")
    return TableFile(
        path="./-" if str(path) == "-" else str(path),
        named_at=name.location,
        decimal=options.get("decimal"),
        sheet=options.get("sheet"),
        layer=options.get("layer"),
        crs=options.get("crs"),
        where=tuple(where.items()),
    )


@lru_cache(10_000)
def header_form(name: str) -> str:
    """Return one form for `Service Minutes`, `service_minutes` and `ServiceMinutes`."""
    return re.sub(r"[\W_]+", "", name.casefold())


def _without_unread(
    record: Record, columns: Mapping[Text, Text]
) -> tuple[Record, Mapping[Text, Text]]:
    optional = record.fields.keys() - record.required
    unread = {key for key, header in columns.items() if header == NO_COLUMN and key in optional}
    fields = {key: field for key, field in record.fields.items() if key not in unread}
    return Record(fields), {key: header for key, header in columns.items() if key not in unread}


def read_records(
    file: TableFile,
    record: Record,
    faults: Faults,
    columns: Mapping[Text, Text] | None = None,
    most: int = MOST_ATOMS,
) -> list[ParsedRecord] | None:
    """Return a record for each row, or None if the table as a whole is at fault.

    `columns` maps a key to the header that the user gave for it. A last row of totals is left out,
    with a warning. More than `most` rows is a fault.
    """
    record, columns = _without_unread(record, columns or {})
    table, found = open_columns(file, record, columns, faults)
    if found is None:
        return None
    before = faults.count
    # Reading stops one row past the limit.
    body = ((line, cells) for line, cells in filtered(table, faults).rows if cells != table.header)
    first = list(islice(body, most + 1))
    if len(first) > most:
        problem = f"the table has too many rows: the limit is {most:,}"
        faults.error(table.location, problem, "Merge or remove some of them.")
        return None
    rows = replace(table, rows=first).whole_rows(faults)
    if not rows:
        if faults.count == before:
            faults.error(table.location, "there are no rows below the header", "Add at least one.")
        return None
    numeric = {at for key, at in found.items() if isinstance(record.fields[key].spec, Number)}
    style = table.number_style(c[at] for _, c in rows for at in sorted(numeric) if at < len(c))
    keys = {key: Text(key, table.location) for key in found}
    records: list[ParsedRecord] = []
    for row in rows:
        line, (label, *_) = row
        entries = Entries(Location(table.source, line))
        for key, at in found.items():
            cell = table.text(row, at)
            if cell or record.fields[key].required:
                entries[keys[key]] = style.plain(cell, faults) if at in numeric else cell
            if cell and isinstance(record.fields[key].spec, ListOf):
                entries[keys[key]] = items = Items(cell.location)
                items += [Text(part.strip(), cell.location) for part in re.split("[;,|]", cell)]
        if row is rows[-1] and not table.source.is_layer and _is_total(label, entries, records):
            problem = f"the last row, {quoted(label)}, sums the others and is left out"
            faults.warn(entries.location, problem, "Delete it from the table.")
        else:
            records.append(record.convert(entries, "this row", faults))
    if table.layer is None:
        return records
    if "id" in found and not all(row.get("id") for row in records):
        _offer_feature_ids(table, found["id"], faults)
    placed = placed_features(records, table.layer, record, faults)
    return placed if placed and faults.count == before else None


def _offer_feature_ids(table: Table, column: int, faults: Faults) -> None:
    if table.source.is_layer:
        problem = f"the column {quoted(table.header[column])} does not name every feature"
        numbers = table.file.setting("columns", f"{{id: {FEATURE_ID}}}")
        faults.error(table.location, problem, f"Name another, or number them with {numbers}.")


def _is_total(label: str, row: Entries, above: list[ParsedRecord]) -> bool:
    if not above or not TOTAL_LABEL.fullmatch(label):
        return False
    numbers = {key: parse_number(str(cell)) for key, cell in row.items()}
    return any(
        math.isclose(number, sum(other.get(key) or 0 for other in above), rel_tol=1e-3)
        for key, number in numbers.items()
        if number and isinstance(above[0].get(key), float)
    )


def open_columns(
    file: TableFile, record: Record, columns: Mapping[Text, Text], faults: Faults
) -> tuple[Table, dict[str, int] | None]:
    """Return the open table, and what `find_columns` finds in it."""
    table = read_table(
        file, header_counter(record, columns), faults, _wanted_layer(record, columns)
    )
    found = find_columns(table, record, columns, faults)
    is_numbered = FEATURE_ID in columns.values()  # which answers a warning, if nothing else
    if columns and found and not is_numbered and found == find_columns(table, record, {}, Faults()):
        first, *_ = columns.values()
        problem = f"naming columns has no effect: {listed(columns)} would be found anyway"
        faults.warn(first.location, problem, "Name only the columns that are not recognised.")
    return table, found


def header_counter(record: Record, columns: Mapping[Text, Text]) -> Callable[[list[str]], int]:
    """Return a function that counts the record's headers, and those in `columns`, in a row."""
    names = [*columns.values(), *record.fields]
    names += [header for field in record.fields.values() for header in field.headers]
    wanted = set(map(header_form, names))
    return lambda cells: len(wanted & set(map(header_form, cells)))


def _wanted_layer(record: Record, columns: Mapping[Text, Text]) -> Wanted:
    """A layer needs no column for an id or a place, since its features have their own."""
    needed = [[str(header)] for header in columns.values() if header != FEATURE_ID]
    for key in set(record.required) - {"id", "x", "y", "outline", *columns}:
        needed.append(_with_truncations([key, *record.fields[key].headers]))

    def has_columns(header: list[str]) -> bool:
        forms = set(map(header_form, header))
        return all(forms & set(map(header_form, names)) for names in needed)

    if "outline" in record.fields:
        return Wanted("polygons", has_columns)
    return Wanted("points" if "x" in record.fields else "", has_columns)


def _with_truncations(names: list[str]) -> list[str]:
    """A Shapefile cuts its columns' names short, and layers made from one keep them so."""
    return [*names, *(name[:DBASE_NAME_LENGTH] for name in names)]


def warn_of_idle_options(
    options: ParsedRecord, keys: Iterable[str], why: str, faults: Faults
) -> None:
    """Warn that each of `keys` in a file's options has no effect, for the reason `why`."""
    for key in keys:
        if key in options:
            faults.warn(options.at(key), f"{key} has no effect, since {why}", f"Remove `{key}`.")


def find_columns(
    table: Table, record: Record, columns: Mapping[Text, Text], faults: Faults
) -> dict[str, int] | None:
    """Return the position of each of the record's keys that has a column; None after any fault.

    The headers in `columns` come first, then a layer's geometry, then each key's usual headers.
    """
    before = faults.count
    forms = [header_form(cell) for cell in table.header]
    found: dict[str, int] = {}
    drawn, beaten = (table.layer.drawn, table.layer.beaten) if table.layer else ({}, set())

    def look(key: str, names: Collection[str]) -> bool:
        wanted = {header_form(name) for name in names}
        matches = [at for at, cell in enumerate(table.header) if cell in names] or [
            at for at, form in enumerate(forms) if form and form in wanted
        ]
        if key not in columns:
            matches = [at for at in matches if at not in (*found.values(), *drawn.values())]
        elif drawn:  # a property may have the name of a column that the geometry gives
            own = [at for at, form in enumerate(forms) if form in wanted]
            own = [at for at in own if at not in drawn.values()]
            matches = [at for at in matches if at in own] or own or matches
        if len(matches) > 1:
            both = listed(quoted(table.header[at]) for at in matches)
            problem = f"more than one column could be {key}: {both}"
            faults.error(table.location, problem, f"Rename one, or {_mapping_cure(table, key)}")
        if matches:
            found[key] = matches[0]
        return bool(matches)

    for named, header in columns.items():
        if named not in record.fields:
            faults.unknown(named, "key", record.fields)
        elif not look(str(named), [header]):
            known = list(filter(None, table.header))
            faults.unknown(header, "column", known, f"It is not in {table.source.name}.")
    for key, field in record.fields.items():
        names = [key, *field.headers]
        if key in columns or (key in beaten and key not in drawn and not field.required):
            continue
        if key in drawn:
            found[key] = drawn[key]
        elif any(
            look(key, [name]) for name in (_with_truncations(names) if table.layer else names)
        ):
            continue
        elif key == "id" and field.required and table.source.is_layer and look(key, [FEATURE_ID]):
            problem = f"no column holds id, so the features go by their numbers, {FEATURE_ID}"
            cure = f"If one of {listed(table.header, 15)} does, {_mapping_cure(table, key)}"
            faults.warn(table.location, problem, cure)
        else:
            _report_absent(table, key, field.required, record, faults)
    return found if faults.count == before else None


def _report_absent(table: Table, key: str, required: bool, record: Record, faults: Faults) -> None:
    if required:
        problem = f"no column holds {key}; the header has {listed(table.header, 15)}"
        faults.error(table.location, problem, f"Rename its column, or {_mapping_cure(table, key)}")
        return
    stem = _HEADER_STEMS.get(key)
    known = {header_form(name) for field in record.fields.values() for name in field.headers}
    others = [
        cell
        for cell in table.header
        if header_form(cell) not in {*known, *map(header_form, record.fields)}
    ]
    begins = (cell for cell in others if stem and header_form(cell).startswith(stem))
    if len(key) > 3 and (near := nearest(key, others, 0.85) or next(begins, None)):
        cure = f"If it is {key}, {_mapping_cure(table, key)}"
        faults.warn(table.location, f"the column {quoted(near)} is not read", cure)


def _mapping_cure(table: Table, key: str) -> str:
    if table.file.named_at is None:
        return f"name it with {option('column', f'{key}=HEADER')}."
    return f"name it with {table.file.setting('columns', f'{{{key}: HEADER}}')}."


def check_all_or_none(rows: Sequence[ParsedRecord], key: str, faults: Faults) -> bool:
    """Whether the rows have the key. A blank among numbers is never taken as a default."""
    given = any(key in row for row in rows)
    for row in (row for row in rows if given and key not in row):
        faults.error(row.location, f"{key} is blank", "Fill it in, as in the other rows.", key)
    return given
