"""A deck's large tables as the rows of files beside it, so that the deck itself stays short."""

from collections.abc import Callable, Iterator
from typing import Any

from hypercube_cli.deck.lookups import districts_of_atoms
from hypercube_cli.inputs.table.rows import TOTAL_LABEL

MOST_ROWS_INSIDE = 30
Deck = dict[str, Any]
Rows = list[list[Any]]
# Takes a table's name and rows. Returns its file's name, or None to leave it in the deck.
Keep = Callable[[str, Rows], str | None]


def with_tables_outside(deck: Deck, keep: Keep, atoms_layer: Deck | None = None) -> Deck:
    """Return a copy of a plain deck in which each large table is replaced by a file's name.

    `keep` writes the files. A table stays inside if a file would not read back the same.
    `atoms_layer` holds the keys of an existing file that has the atoms' ids and places.
    """

    def file_of(name: str, rows: Rows) -> str | None:
        return keep(name, rows) if _reads_back(rows) else None

    travel = _with_records_outside(deck["travel"], ("overrides", "pace"), file_of)
    if matrix := travel.get("matrix"):
        rows = [[origin, *values] for origin, values in matrix["rows"].items()]
        is_large = max(len(rows), len(matrix["destinations"])) > MOST_ROWS_INSIDE
        if is_large and (file := file_of("matrix", [[None, *matrix["destinations"]], *rows])):
            settings = {key: matrix[key] for key in ("unit", "missing") if key in matrix}
            travel["matrix"] = {"file": file, **settings} if settings else file
    tables: tuple[str, ...] = ("atoms", "sites", "units")
    if atoms_layer and (joined := _with_calls_joined(deck, atoms_layer, file_of)):
        deck, tables = joined, ("sites", "units")
    deck = _with_records_outside(deck, tables, file_of)
    return _with_places_outside(deck | {"travel": travel}, file_of)


def _with_calls_joined(deck: Deck, layer: Deck, keep: Keep) -> Deck | None:
    """The deck with its atoms in the layer, or None if that lacks the areas that were fitted."""
    if any("area" in atom and "outline" not in atom for atom in deck["atoms"]):
        return None
    header = [key for key in ("id", "calls", "access_minutes") if key in deck["atoms"][0]]
    rows = [[atom[key] for key in header] for atom in deck["atoms"]]
    if not (file := keep("calls", [header, *rows])):
        return None
    districts = districts_of_atoms(deck["atoms"])
    return (
        deck | {"atoms": layer | {"calls": file}} | ({"districts": districts} if districts else {})
    )


def _with_records_outside(section: Deck, keys: tuple[str, ...], keep: Keep) -> Deck:
    files = {}
    for key in keys:
        records = section.get(key, ())
        if len(records) > MOST_ROWS_INSIDE or any("outline" in record for record in records):
            header = list(dict.fromkeys(name for record in records for name in record))
            rows = [[record.get(name) for name in header] for record in records]
            files[key] = keep(key, [header, *rows]) or records
    return section | files


def _with_places_outside(deck: Deck, keep: Keep) -> Deck:
    places = {row["name"]: row["places"] for row in deck.get("call_types", ()) if "places" in row}
    atoms = dict.fromkeys(atom for weights in places.values() for atom in weights)
    if sum(map(len, places.values())) <= MOST_ROWS_INSIDE:
        return deck
    rows = [[atom, *(weights.get(atom, 0) for weights in places.values())] for atom in atoms]
    if not (file := keep("places", [["id", *places], *rows])):
        return deck

    def naming_file(section: Deck) -> Deck:
        types = [
            row | {"places": file} if row.get("places", ()) == places.get(row["name"]) else row
            for row in section.get("call_types", ())
        ]
        return section | {"call_types": types} if types else section

    scenarios = list(map(naming_file, deck.get("scenarios", ())))
    return naming_file(deck) | ({"scenarios": scenarios} if scenarios else {})


def _reads_back(rows: Rows) -> bool:
    """Whether the rows would be read back unchanged from a file.

    The reader trims cells, and skips a repeated header and a last row of totals.
    """
    header, *body = rows
    label, *_ = body[-1]
    if len(set(header)) < len(header) or TOTAL_LABEL.fullmatch(str(label)):
        return False
    if list(map(str, header)) in (list(map(str, row)) for row in body):
        return False
    is_flat = not any(isinstance(cell, dict | list) for row in rows for cell in row)
    return is_flat and all(text and text == text.strip() for text in texts_in(rows))


def texts_in(rows: Rows) -> Iterator[str]:
    """Return the cells that hold text."""
    return (cell for row in rows for cell in row if isinstance(cell, str))
