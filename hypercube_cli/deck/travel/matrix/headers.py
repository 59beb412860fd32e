"""Telling from its header what kind of matrix a table is, and which column is which."""

import re
from collections.abc import Callable, Collection, Mapping
from functools import cache, lru_cache

from hypercube_cli.inputs.delimited import Row, Table
from hypercube_cli.inputs.field_types import AMOUNT, ID, Field, Record
from hypercube_cli.inputs.id_spelling import loose_form
from hypercube_cli.inputs.source import Text
from hypercube_cli.inputs.table.rows import header_form
from hypercube_cli.model.speed import MILES_PER, MINUTES_PER

LONG_FORM = Record(
    {
        "from": Field(
            ID,
            "the origin",
            required=True,
            headers=("origin", "origin_id", "from_id", "source", "site"),
        ),
        "to": Field(
            ID,
            "the destination",
            required=True,
            headers=("destination", "destination_id", "to_id", "atom"),
        ),
        "value": Field(AMOUNT, "the time or distance", required=True),
    }
)


FIRST_FEW = 10
_NAMES = {header_form(n) for key, item in LONG_FORM.fields.items() for n in (key, *item.headers)}
# The units that a word in a header allows. The first pattern that matches decides.
_UNIT_WORDS: dict[str, Collection[str]] = {
    "min|mins|minutes": ["minutes"],
    "s|sec|secs|seconds": ["seconds"],
    "h|hr|hrs|hours": ["hours"],
    "km|kilomet(er|re)s": ["km"],
    "m|met(er|re)s": ["m"],
    "mi|miles?": ["mile"],
    "ft|feet": ["ft", "100ft"],
    r"dist\w*|length": MILES_PER,
    r"\w*time|duration": MINUTES_PER,
}


def units_named(header: str) -> Collection[str]:
    """Return the units that the words of a header allow, or none if it names no unit."""
    words = re.findall(r"[a-z]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header).lower())
    for pattern, units in _UNIT_WORDS.items():
        if any(re.fullmatch(pattern, word) for word in words):
            return units
    return ()


def suits(header: str, unit: str) -> bool:
    """Whether a column with this header may be in `unit`. A header that names no unit suits all."""
    return unit in (units_named(header) or [unit])


def header_likeness(cells: list[str], atoms: Collection[str], starts: Collection[str]) -> int:
    """Return a score for a row as a matrix's header.

    It is above zero for a row of column names or of places, and zero for a title or values.
    """
    words = filter(re.compile(r"[^\W\d]").search, cells)  # a row may hold thousands of numbers
    names = sum(header_form(cell) in _NAMES or bool(units_named(cell)) for cell in words)
    if len(cells) >= 3 and names >= 2 and not any(cell in atoms for cell in cells):
        return 1000 * names
    places = len({cell for cell in cells[1:] if cell in atoms or cell in starts})
    if places < len(cells) - 1 and len(cells) > len(atoms) / 2:
        places = max(places, _respelled_places(cells[1:], _loose_forms(frozenset(atoms))))
    return places if places >= max(2, len(cells) // 2) and places > len(atoms) / 2 else 0


@lru_cache(maxsize=1)
def _loose_forms(ids: frozenset[str]) -> set[str]:
    return set(map(loose_form, ids))


def _respelled_places(cells: list[str], forms: set[str]) -> int:
    """Return how many cells are places in a looser spelling; 0 unless the `FIRST_FEW` all are."""
    if not all(loose_form(cell) in forms for cell in cells[:FIRST_FEW]):
        return 0
    return len(forms.intersection(map(loose_form, cells)))


def is_long(header: list[str], atoms: Collection[str], starts: Collection[str]) -> bool:
    """Whether the header is a long table's, with a few words, and not a wide table's, of places."""
    _, *names = header
    if not 3 <= len(list(filter(None, header))) <= 20:
        return False
    if any(name in atoms or name in starts or name.isdigit() for name in names):
        return False
    # Places in another spelling are still places, and the deck's check then names the difference.
    places = {loose_form(id) for id in (*atoms, *starts)}
    others = [name for name in names if header_form(name) not in _NAMES and not units_named(name)]
    return 2 * sum(loose_form(name) in places for name in others) < len(names)


def guess_columns(
    table: Table,
    rows: list[Row],
    unit: str,
    named: Mapping[Text, Text],
    atoms: Collection[str],
    starts: Collection[str],
    is_turned: bool = False,
) -> dict[Text, Text]:
    """Return the headers of `from`, `to` and `value`, as far as they can be told.

    The columns that the deck `named` are kept. Another is added only if a single header, or the
    contents of a single column in `rows`, fits it.
    """
    columns, headers = dict(named), [header for header in table.header if header]

    def settle(key: str, candidates: list[str]) -> None:
        candidates = [header for header in candidates if header not in columns.values()]
        if key not in columns and len(candidates) == 1:
            columns[Text(key, table.location)] = Text(candidates[0], table.location)

    def holding(ids: Collection[str], spelling: Callable[[str], str] = str) -> list[str]:
        ids = set(map(spelling, ids))
        return [
            header
            for at, header in enumerate(table.header)
            if header
            and not units_named(header)
            and any(at < len(cells) and spelling(cells[at]) in ids for _, cells in rows)
        ]

    for key, item in LONG_FORM.fields.items():
        forms = {header_form(name) for name in (key, *item.headers)}
        settle(key, [header for header in headers if header_form(header) in forms])
    if is_turned:  # only what the names say is reversed: contents show the true direction
        other = {"from": "to", "to": "from"}
        columns = {Text(other.get(key, key), key.location): name for key, name in columns.items()}
    settle("from", holding(set(starts) - set(atoms)))
    settle("to", holding(atoms))
    settle("from", holding(atoms))
    for key, ids in (("from", set(starts) - set(atoms)), ("to", atoms), ("from", atoms)):
        if key not in columns:
            settle(key, holding(ids, cache(loose_form)))
    settle("value", [header for header in headers if unit in units_named(header)])
    settle("value", [header for header in headers if units_named(header)])
    if len(columns) == 2:
        settle("value", headers)
    return columns
