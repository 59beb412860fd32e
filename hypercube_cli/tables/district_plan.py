"""A table or layer of atoms and their districts, as `district --against` reads it."""

from collections.abc import Collection
from dataclasses import replace

from hypercube_cli.inputs.delimited import Row, Table, read_table
from hypercube_cli.inputs.diagnostics import Faults, quoted, refuse
from hypercube_cli.inputs.id_spelling import spelling_hint, without_float_zeros
from hypercube_cli.inputs.layers.choice import Wanted
from hypercube_cli.inputs.source import Text
from hypercube_cli.inputs.table.file import TableFile
from hypercube_cli.inputs.table.rows import header_form
from hypercube_cli.util.text import listed

ATOM_HEADERS = ("id", "atom", "atomid")
DISTRICT_HEADERS = ("district", "beat")
# Our own CSV and GeoJSON hold more than atoms: the cells that mark an atom's row, and the column
# that then has its district.
OWN_REPORTS = (
    ({"block": "atoms", "measure": "district"}, "value"),
    ({"kind": "atom"}, "district"),
)


def read_districts(path: str, atom_ids: Collection[str]) -> tuple[list[tuple[Text, str]], str]:
    """Return each row's atom with its district, which may be blank, and a note on the columns.

    `atom_ids` serve to find the column of atoms. The rows are not checked against them.
    """
    faults = Faults()
    table = read_table(TableFile(path), _known_headers, faults, Wanted(has_columns=_has_districts))
    rows = table.whole_rows(faults)
    faults.settle()
    if not rows:
        refuse(table.location, "there are no rows below the header", "Add one for each atom.")
    own = _own_report(table, rows)
    rows = own[0] if own else rows
    table = replace(table, rows=rows)
    atom = _atom_column(table, atom_ids)
    district = own[1] if own else _district_column(table, atom)
    names = without_float_zeros([str(table.text(row, district)) for row in rows])
    ids = [_as_known(table.text(row, atom), atom_ids) for row in rows]
    atoms, districts = quoted(table.header[atom]), quoted(table.header[district])
    note = f"Its atoms are in the column {atoms}, and their districts in {districts}."
    return list(zip(ids, names, strict=True)), note


def _known_headers(cells: list[str]) -> int:
    return sum(header_form(cell) in ATOM_HEADERS or _has_districts([cell]) for cell in cells)


def _has_districts(header: list[str]) -> bool:
    return any(word in header_form(cell) for cell in header for word in DISTRICT_HEADERS)


def _own_report(table: Table, rows: list[Row]) -> tuple[list[Row], int] | None:
    """The atoms' rows and the column of their districts, if `district` wrote the file."""
    for marks, column in OWN_REPORTS:
        if {*marks, column} <= set(table.header):
            cells = {table.header.index(header): cell for header, cell in marks.items()}
            kept = [row for row in rows if all(table.text(row, at) == cells[at] for at in cells)]
            if kept:
                return kept, table.header.index(column)
    return None


def _as_known(id: Text, atom_ids: Collection[str]) -> Text:
    """Our CSV puts an apostrophe before an id that a spreadsheet would take for a formula."""
    bare = id.removeprefix("'")
    return Text(bare, id.location) if id not in atom_ids and bare in atom_ids else id


def _own_columns(table: Table) -> range:
    return range(len(table.layer.own if table.layer else table.header))


def _atom_column(table: Table, atom_ids: Collection[str]) -> int:
    """The column named for atoms if it holds any of ours, or else the one that holds the most."""
    columns = [at for at in _own_columns(table) if not _has_districts([table.header[at]])]
    cells = {at: tuple(table.text(row, at) for row in table.rows) for at in columns}
    held = {at: len(set(cells[at]).intersection(atom_ids)) for at in columns}
    named = [at for at in columns if held[at] and header_form(table.header[at]) in ATOM_HEADERS]
    most = max((held[at] for at in named or columns), default=0)
    if not most:
        hint = spelling_hint(atom_ids, (cell for column in cells.values() for cell in column))
        problem = f"no column holds the deck's atoms, such as {listed(atom_ids, 3)}"
        cure = "Give a deck, or a table with the columns `id` and `district`."
        refuse(table.location, problem, f"{hint} {cure}".strip())
    best = [at for at in named or columns if held[at] == most]
    if len({cells[at] for at in best}) > 1:
        problem = f"more than one column could be the atom: {_headers(table, best)}"
        refuse(table.location, problem, "Name the right one `id`, and the others something else.")
    return best[0]


def _district_column(table: Table, atom: int) -> int:
    others = [at for at in _own_columns(table) if at != atom and table.header[at]]
    named = [at for at in others if header_form(table.header[at]) in DISTRICT_HEADERS]
    likely = named or [at for at in others if _has_districts([table.header[at]])] or others
    if not likely:
        refuse(table.location, "no column holds the districts", "Add a column `district`.")
    if len(likely) > 1:
        problem = f"more than one column could be the district: {_headers(table, likely)}"
        refuse(table.location, problem, "Name the right one `district` or `beat`, and no other.")
    return likely[0]


def _headers(table: Table, columns: list[int]) -> str:
    return listed((quoted(table.header[at]) for at in columns), 15)
