"""The ids that a deck defines, and the check of every reference to one."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from hypercube_cli.deck.faults import Faults
from hypercube_cli.deck.located import Text
from hypercube_cli.deck.reading import rows_of
from hypercube_cli.deck.spec import Fields

NONE = "none"  # the district of a unit that has none


@dataclass(frozen=True)
class Names:
    """None stands for a list that could not be read; references to it are not judged."""

    atoms: dict[str, Fields] | None
    sites: dict[str, Fields] | None
    units: dict[str, Fields] | None
    places: dict[str, None] | None  # atoms, then sites, then the matrix's other rows
    districts: dict[str, list[Text]] | None


def collect_names(deck: Fields, faults: Faults) -> Names:
    atoms = _by_id(deck, "atoms", "atom", faults)
    sites = _by_id(deck, "sites", "site", faults)
    travel = deck["travel"] or {}
    places = None
    if atoms is not None and sites is not None and travel.get("matrix", True) is not None:
        for id in sites.keys() & atoms.keys():
            faults.duplicate(sites[id]["id"], atoms[id].at("id"), "place")
        rows = travel["matrix"].origins if "matrix" in travel else ()
        places = dict.fromkeys([*atoms, *sites, *rows])
    units = _by_id(deck, "units", "unit", faults)
    return Names(atoms, sites, units, places, _districts(deck, atoms, faults))


def check_known(
    ids: Iterable[Text | None], what: str, known: Collection[str] | None, faults: Faults
) -> None:
    """Refuse ids that are not defined, and ids that a list repeats."""
    seen: dict[str, Text] = {}
    for id in ids:
        if id is None:
            continue
        if id in seen:
            faults.duplicate(id, seen[id].place, what)
        elif known is not None and id not in known:
            faults.unknown(id, what, known)
        seen[id] = id


def district_of(unit: Fields, districts: Collection[str]) -> str | None:
    """The id of a unit's district, which need not exist. None if it has none."""
    given = unit.get("district")
    if given is not None and given not in districts and given.casefold() == NONE:
        return None
    return given or unit["id"]


def districts_of_atoms(atoms: Iterable[Mapping[str, Any]]) -> dict[Text, list[Text]]:
    """The districts that the atoms' own `district` keys draw."""
    districts: dict[Text, list[Text]] = {}
    for atom in atoms:
        if atom.get("district"):
            districts.setdefault(atom["district"], []).append(atom["id"])
    return districts


def _by_id(deck: Fields, key: str, what: str, faults: Faults) -> dict[str, Fields] | None:
    if deck.get(key, ()) is None:
        return None
    rows: dict[str, Fields] = {}
    for row in rows_of(deck, key):
        if (id := row["id"]) in rows:
            faults.duplicate(id, rows[id].at("id"), what)
        elif id is not None:
            rows[str(id)] = row
    return rows


def _districts(
    deck: Fields, atoms: dict[str, Fields] | None, faults: Faults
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
