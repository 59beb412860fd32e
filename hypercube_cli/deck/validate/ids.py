"""The ids that a deck defines, each of them once."""

from hypercube_cli.deck.lookups import Names, districts_of_atoms
from hypercube_cli.deck.validate.matrix import fits_only_turned
from hypercube_cli.inputs.diagnostics import Faults, check_known
from hypercube_cli.inputs.field_types import ParsedRecord, rows_of
from hypercube_cli.inputs.source import Text


def collect_names(deck: ParsedRecord, faults: Faults) -> Names:
    """Return the deck's atoms, sites, units, places and districts by id. Repeats are reported."""
    atoms = _by_id(deck, "atoms", "atom", faults)
    sites = _by_id(deck, "sites", "site", faults)
    travel = deck["travel"] or {}
    places = None
    if atoms is not None and sites is not None and travel.get("matrix", True) is not None:
        for id in sites.keys() & atoms.keys():
            faults.duplicate(sites[id]["id"], atoms[id].at("id"), "place")
        rows = travel["matrix"].origins if "matrix" in travel else ()
        if "matrix" in travel and fits_only_turned(deck, travel["matrix"], atoms):
            rows = travel["matrix"].destinations  # so that the one fault is reported once
        places = dict.fromkeys([*atoms, *sites, *rows])
    units = _by_id(deck, "units", "unit", faults)
    return Names(atoms, sites, units, places, _districts(deck, atoms, faults))


def _by_id(
    deck: ParsedRecord, key: str, what: str, faults: Faults
) -> dict[str, ParsedRecord] | None:
    if deck.get(key, ()) is None:
        return None
    rows: dict[str, ParsedRecord] = {}
    for row in rows_of(deck, key):
        if (id := row["id"]) in rows:
            faults.duplicate(id, rows[id].at("id"), what)
        elif id is not None:
            rows[str(id)] = row
    return rows


def _districts(
    deck: ParsedRecord, atoms: dict[str, ParsedRecord] | None, faults: Faults
) -> dict[str, list[Text]] | None:
    if deck.get("districts"):
        for members in deck["districts"].values():
            check_known(members or (), "atom", atoms, faults)
        return {
            str(id): [atom for atom in members or () if atom is not None]
            for id, members in deck["districts"].items()
        }
    if atoms is None or deck.get("districts", ()) is None:
        return None
    return {str(id): members for id, members in districts_of_atoms(atoms.values()).items()}
