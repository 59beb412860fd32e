"""A scenario's districts: written out in full, and following its stations."""

from collections.abc import Callable

from hypercube_cli.deck.joins.districts import FoundDistrict
from hypercube_cli.deck.lookups import NONE, districts_of_atoms, redraws
from hypercube_cli.inputs.field_types import ParsedRecord
from hypercube_cli.inputs.source import Text
from hypercube_cli.model.redraw import at_old_stations, redrawn
from hypercube_cli.model.study import NO_DISTRICT, Study


def districts_drawn(deck: ParsedRecord) -> dict[Text, list[Text]]:
    """Return the atoms of each district that the deck itself draws."""
    return deck.get("districts") or districts_of_atoms(deck["atoms"])


def with_districts(deck: ParsedRecord, study: Study) -> ParsedRecord:
    """The deck with the study's districts written out, for the atoms and for the units."""
    location, atoms = deck.at("districts"), study.geography.atom_ids
    names = [Text(district.id, location) for district in study.districts]
    districts = {
        name: [Text(atoms[atom], location) for atom in district.atoms]
        for name, district in zip(names, study.districts, strict=True)
    }
    units = [
        row.changed(
            {
                "district": Text(NONE, location)
                if unit.district == NO_DISTRICT
                else names[unit.district]
            }
        )
        for row, unit in zip(deck["units"], study.units, strict=True)
    ]
    return deck.changed({"atoms": bare_atoms(deck), "districts": districts, "units": units})


def bare_atoms(deck: ParsedRecord) -> list[ParsedRecord]:
    """Return the deck's atoms without their own `district` keys."""
    return [atom.changed({}, without=("district",)) for atom in deck["atoms"]]


def with_districts_pending(base: ParsedRecord, deck: ParsedRecord) -> ParsedRecord:
    """Return the deck with a district for each fixed unit that lacks one, until it is redrawn.

    That is the unit's district in `base`, or else `none`. `deck` is returned if none lacks one.
    """
    districts = districts_drawn(deck)
    old = {unit["id"]: unit.get("district") for unit in base["units"]}
    units = [
        unit
        if unit.keys() & {"district", "patrol"} or unit["id"] in districts
        else unit.changed({"district": old.get(unit["id"]) or FoundDistrict(NONE, unit.location)})
        for unit in deck["units"]
    ]
    return deck.changed({"units": units}) if districts and units != deck["units"] else deck


def following_stations(
    base: ParsedRecord,
    deck: ParsedRecord,
    change: ParsedRecord,
    build: Callable[[ParsedRecord], Study],
) -> ParsedRecord:
    """Return the deck with its districts redrawn, and with any move of no distance taken back.

    `deck` is `base` after `change`. Without `dispatch.redraw` it is returned as it is, unless it
    could not run because an added unit has no district.
    """
    pending = with_districts_pending(base, deck) if redraws(deck) or "add_units" in change else deck
    if pending is deck and not redraws(deck):
        return deck
    deck, before, draft = pending, build(base), build(pending)
    if districts_drawn(deck):
        after = redrawn(before, draft, _given_a_district(base, deck, change))
        if _districts_of(after) != _districts_of(draft):
            deck = with_districts(deck, after)
    else:
        after = at_old_stations(before, draft)
    units = list(deck["units"])
    for at, (row, unit) in enumerate(zip(units, after.units, strict=True)):
        if not unit.patrols and (place := after.geography.place_ids[unit.places[0]]) != row["at"]:
            units[at] = row.changed({"at": Text(place, row.at("at"))})
    return deck.changed({"units": units})


def _given_a_district(base: ParsedRecord, deck: ParsedRecord, change: ParsedRecord) -> set[str]:
    """The ids of the units whose district the scenario names, or that bear a district's name."""
    edits = (*change.get("add_units", ()), *change.get("change_units", ()))
    old = {unit["id"] for unit in base["units"]}
    new = (unit for unit in deck["units"] if unit["id"] not in old)
    return {row["id"] for row in edits if "district" in row} | {
        unit["id"] for unit in new if not isinstance(unit.get("district"), FoundDistrict)
    }


def _districts_of(study: Study) -> tuple[list[int], list[tuple[str, list[int]]]]:
    return study.unit_district.tolist(), [(d.id, d.atoms.tolist()) for d in study.districts]
