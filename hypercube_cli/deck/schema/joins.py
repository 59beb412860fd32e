"""The keys by which a deck takes calls, districts, stations and hospitals from other files."""

from dataclasses import replace
from typing import Any

from hypercube_cli.inputs.diagnostics import Faults
from hypercube_cli.inputs.field_types import (
    ID,
    Either,
    Field,
    ListOf,
    MapOf,
    Record,
    String,
    key_form,
)
from hypercube_cli.inputs.geometry import OUTLINE_FIELD, XY_FIELDS
from hypercube_cli.inputs.source import Entries, Node, Text
from hypercube_cli.inputs.table.rows import TABLE_FILE

_VALUE = String(blank=True)
ROWS_FILE = Record(
    {
        **TABLE_FILE.fields,
        "where": Field(
            MapOf(Either(_VALUE, ListOf(_VALUE, least=1))),
            "only the rows that have such a value in each of these columns",
        ),
    }
)
ATOMS_FILE = Record(
    {
        **ROWS_FILE.fields,
        "calls": Field(Either(ID, ROWS_FILE), "a second file: counts by id, or incident points"),
    }
)

# What a GIS numbers its features by. They name a row that has nothing better.
ROW_NUMBERS = ("index", "objectid", "fid")
STATION_HEADERS = ("station", "station_id", "station_name", *ROW_NUMBERS)
OWN_POINT = {
    axis: replace(item, help=f"for a site of its own: {item.help}")
    for axis, item in XY_FIELDS.items()
}

DISTRICT = Record(
    {
        "id": Field(
            ID,
            "the district's name",
            required=True,
            headers=("district", "district_id", "beat", "zone", "name", *ROW_NUMBERS),
        ),
        "outline": replace(OUTLINE_FIELD, help="its polygon, as WKT in a table"),
    }
)


class _ListsOrLayer(Either):
    """A district may be named `file`, but then it has a list."""

    def read(self, node: Node, name: str, faults: Faults) -> Any:
        if isinstance(node, Entries) and any(
            key_form(key) == "file" and isinstance(value, Text) for key, value in node.items()
        ):
            return ROWS_FILE.read(node, name, faults)
        return super().read(node, name, faults)


DISTRICTS = _ListsOrLayer(MapOf(ListOf(ID)), ID, ROWS_FILE)
