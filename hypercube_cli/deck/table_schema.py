"""The keys that name a table's file."""

from hypercube_cli.deck.numbers import DECIMAL_MARKS
from hypercube_cli.deck.spec import ID, Field, Keyword, MapOf, Record

FILE_OPTIONS = {
    "file": Field(ID, "a CSV, TSV, xlsx or GeoJSON file, relative to the deck", required=True),
    "columns": Field(MapOf(ID), "the file's header for each key, where the two differ"),
    "decimal": Field(Keyword(tuple(DECIMAL_MARKS)), "settles numbers such as 1,234"),
    "sheet": Field(ID, "the sheet of a workbook that has several"),
}
TABLE_FILE = Record(FILE_OPTIONS)
