"""Call types' `places` from a table, with a row for each atom and a column for each type."""

from dataclasses import dataclass
from functools import partial
from typing import Any

from hypercube_cli.inputs.delimited import NumberStyle, Row, Table, read_table
from hypercube_cli.inputs.diagnostics import Faults, check_known, quoted, refuse, suggestion
from hypercube_cli.inputs.field_types import AMOUNT, ID, ParsedRecord, rows_of
from hypercube_cli.inputs.source import Text
from hypercube_cli.inputs.table.file import TableFile
from hypercube_cli.inputs.table.rows import header_form, table_file
from hypercube_cli.util.text import listed

ATOM_HEADERS = ("id", "atom", "atomid")


class _BareFile(TableFile):
    """`places` takes no `file:` with settings beside it, since a mapping there holds atoms."""

    def setting(self, key: str, value: str) -> str:
        return (
            "a copy that holds only that sheet" if key == "sheet" else super().setting(key, value)
        )


@dataclass(frozen=True)
class _Places:
    table: Table
    rows: list[Row]
    atoms: list[Text | None]  # [row]
    headers: dict[int, str]  # of the other columns, by position


def with_places_read(section: ParsedRecord, faults: Faults) -> ParsedRecord:
    """Return a deck or scenario with each `places` file replaced by its weight for each atom.

    The section itself is not changed, because a scenario may be used again.
    """
    inner = section.get("simulation")
    if inner and (filled_inner := with_places_read(inner, faults)) is not inner:
        section = section.changed({"simulation": filled_inner})
    rows = rows_of(section, "call_types")
    names = dict.fromkeys(row["places"] for row in rows if isinstance(row.get("places"), Text))
    if not names:
        return section
    tables = {name: faults.attempt(partial(_read, name, faults)) for name in names}

    def filled(row: Any) -> Any:
        if row is None or not isinstance(row.get("places"), Text):
            return row
        places = tables[row["places"]]
        weights = _weights(places, row["name"], faults) if places and row["name"] else None
        return row.changed({"places": weights})

    return section.changed({"call_types": list(map(filled, section["call_types"]))})


def _read(name: Text, faults: Faults) -> _Places | None:
    file = table_file(name)
    assert file is not None
    table = read_table(_BareFile(**vars(file)), lambda cells: len(_atom_columns(cells)), faults)
    if not (found := _atom_columns(table.header)):
        problem = f"no column holds the atoms; the header has {listed(table.header, 15)}"
        refuse(table.location, problem, "Head that column `id`.")
    atoms_at, *_ = found
    before, rows = faults.count, table.whole_rows(faults)
    if not rows and faults.count == before:
        refuse(table.location, "there are no rows below the header", "Add one for each atom.")
    atoms = [ID.read(table.text(row, atoms_at), "the atom", faults) for row in rows]
    check_known(atoms, "atom", None, faults)
    headers = {at: header for at, header in enumerate(table.header) if at != atoms_at}
    return _Places(table, rows, atoms, headers) if faults.count == before else None


def _atom_columns(header: list[str]) -> list[int]:
    forms = list(map(header_form, header))
    return [forms.index(name) for name in ATOM_HEADERS if name in forms]


def _weights(places: _Places, name: Text, faults: Faults) -> dict[Any, float | None] | None:
    table = places.table
    columns = [at for at, header in places.headers.items() if header == name]
    if not columns:
        problem = f"{table.source.name} has no column for the call type {quoted(name)}"
        hint = suggestion(name, list(places.headers.values()))
        faults.error(name.location, problem, f"A column is headed by its type's name. {hint}")
        return None
    if len(columns) > 1:
        problem = f"more than one column is headed {quoted(name)}"
        faults.error(table.location, problem, "Remove or rename one of them.")
        return None
    (column,) = columns
    cells = [table.text(row, column) for row in places.rows]
    style = table.number_style(cells)
    weights = (_weight(cell, style, faults) for cell in cells)
    return dict(zip(places.atoms, weights, strict=True))


def _weight(cell: Text, style: NumberStyle, faults: Faults) -> float | None:
    if doubt := style.problem(cell):
        problem, _ = doubt
        faults.error(cell.location, problem, "Write it as 1234 or 1.2340.")
        return None
    return AMOUNT.read(style.plain(cell, faults), "the weight", faults)
