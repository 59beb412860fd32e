"""Which columns of a file of calls hold the atom, the count, the place and the incident."""

from collections.abc import Iterable, Mapping

from hypercube_cli.inputs.diagnostics import refuse, suggestion
from hypercube_cli.inputs.source import Text
from hypercube_cli.inputs.table.row_filter import column_named
from hypercube_cli.inputs.table.rows import header_form
from hypercube_cli.logs.reading.header_words import named_columns, says_longitude

KEYS = ("id", "calls", "x", "y", "point", "incident")
SYNONYMS = {"atom": "id", "count": "calls", "weight": "calls"}
COUNT_HEADERS = (
    *("calls", "count", "call_count", "n_calls", "num_calls", "total_calls"),
    *("incidents", "incident_count", "weight"),
)
# A log's reader takes these for the incident, but they as often hold a level or an atom.
_NOT_SURELY_INCIDENTS = ("id", "alarm", "response")


def named_keys(columns: Mapping[Text, Text]) -> dict[str, Text]:
    """Return the deck's `columns`, with each synonym replaced by its key. Refuses unknown keys."""
    for key in columns:
        if key not in (*KEYS, *SYNONYMS):
            refuse(key.location, f"unknown key '{key}'", suggestion(key, KEYS))
    return {SYNONYMS.get(key, str(key)): header for key, header in columns.items()}


def header_likeness(cells: list[str], names: Iterable[str]) -> int:
    """Return how many of a row's cells are `names`, or usual headers of a file of calls."""
    known = set(map(header_form, (*names, *KEYS, *SYNONYMS, *COUNT_HEADERS)))
    return sum(
        header_form(cell) in known or any(named_columns([cell], axis) for axis in "xy")
        for cell in cells
    )


def find_call_columns(
    header: list[str], named: Mapping[str, Text], id_headers: list[str], *, is_on_earth: bool
) -> dict[str, int]:
    """Return the position in `header` of each of the `KEYS` that has a column.

    The columns that the deck `named` win. Next come `id_headers`, the headers of the ids in the
    atoms' own file.
    """
    forms = list(map(header_form, header))

    def headed(*names: str) -> list[int]:
        return [forms.index(form) for form in map(header_form, names) if form in forms]

    counts, plain_ids = headed(*COUNT_HEADERS), headed("id")
    worded = [*headed("geoid"), *named_columns(header, "atom")]
    # In a log, a plain `id` numbers the rows.
    ids = plain_ids + worded if counts or "calls" in named else worded + plain_ids
    incidents = named_columns(header, "incident")
    candidates = {
        "id": headed(*id_headers, "atom", "atom_id") + ids,
        "calls": counts,
        **{axis: named_columns(header, axis) for axis in ("x", "y", "point")},
        "incident": [at for at in incidents if forms[at] not in _NOT_SURELY_INCIDENTS],
    }
    if not is_on_earth:  # degrees are then of no use
        candidates["x"].sort(key=lambda at: says_longitude(header[at]))
        candidates["y"].sort(key=lambda at: "lat" in forms[at])
    found = {key: column_named(name, header) for key, name in named.items()}
    for key, columns in candidates.items():
        if key not in found and (free := [at for at in columns if at not in found.values()]):
            found[key] = free[0]
    return found
