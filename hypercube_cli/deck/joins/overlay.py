"""The joins that need the atoms in the deck's frame: their calls, and their districts."""

from hypercube_cli.deck.frame import deck_frame
from hypercube_cli.deck.joins.districts import (
    DrawnDistricts,
    drawn_districts,
    read_district_layer,
    with_units_in_districts,
)
from hypercube_cli.deck.joins.files import named_columns_of, names_a_file, rows_in_file
from hypercube_cli.deck.joins.ground import Ground
from hypercube_cli.deck.schema import ATOM
from hypercube_cli.inputs.diagnostics import Faults
from hypercube_cli.inputs.field_types import ParsedRecord, rows_of
from hypercube_cli.inputs.source import Text


def read_atoms(deck: ParsedRecord, faults: Faults) -> Text | ParsedRecord | None:
    """Replace the name of the atoms' file in the deck by its rows.

    Returns the second file that the atoms' calls are still to come from, if the deck names one.
    """
    if not names_a_file(given := deck.get("atoms")):
        return None
    if not (isinstance(given, ParsedRecord) and "calls" in given):
        deck["atoms"] = rows_in_file(given, ATOM, faults)
        return None
    for key in (key for key in named_columns_of(given) if key == "calls"):
        problem = "this column has no effect, since the calls come from a second file"
        faults.warn(key.location, problem, "Move it to the `columns` of `calls`, or remove it.")
    deck["atoms"] = rows_in_file(given, ATOM, faults, without=("calls",))
    for atom in rows_of(deck, "atoms"):
        atom["calls"] = None
    return given["calls"]


def with_overlays(
    deck: ParsedRecord,
    base: ParsedRecord | None,
    calls: Text | ParsedRecord | None,
    faults: Faults,
) -> ParsedRecord:
    """Return the deck with the file `calls` counted into its atoms, and its districts drawn.

    `base` is the deck before a scenario changed it. Nothing is laid over the atoms if there is
    already a fault, since they may be misplaced.
    """
    given, layer = deck.get("districts"), None
    has_new_atoms = base is None or deck["atoms"] is not base["atoms"]
    if names_a_file(given):
        deck["districts"] = None
        layer = faults.attempt(lambda: read_district_layer(given, faults))
    elif isinstance(given, DrawnDistricts) and has_new_atoms:
        layer = given.layer
    if faults.count:
        return deck
    ground = Ground(deck["atoms"], deck_frame(deck["travel"]))
    if calls is not None:
        _join_calls(calls, ground, faults)
    if layer:
        deck["districts"] = faults.attempt(lambda: drawn_districts(layer, ground, faults))
    if faults.count:
        return deck
    afresh = base is not None and (has_new_atoms or given is not base.get("districts"))
    return with_units_in_districts(deck, faults, afresh=afresh)


def _join_calls(given: Text | ParsedRecord, ground: Ground, faults: Faults) -> None:
    from hypercube_cli.deck.joins.calls import calls_of_atoms  # Polars is slow to load

    before = faults.count
    columns = faults.attempt(lambda: calls_of_atoms(given, ground, faults))
    if columns is not None and faults.count == before:
        for key, values in columns.items():
            for atom, value in zip(ground.atoms, values.tolist(), strict=True):
                atom[key] = value
