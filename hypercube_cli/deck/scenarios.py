"""A scenario is a change to the deck's values. The changed deck is then checked like any other."""

from collections.abc import Callable
from typing import Any

from hypercube_cli.deck.district_edits import (
    bare_atoms,
    districts_drawn,
    following_stations,
    with_districts,
    with_districts_pending,
)
from hypercube_cli.deck.frame import check_frame_kept, place_rows, settle_frame
from hypercube_cli.deck.joins.districts import with_units_in_districts
from hypercube_cli.deck.joins.files import names_a_file, rows_in_file
from hypercube_cli.deck.joins.stations import (
    POINT_KEYS,
    add_own_sites,
    check_matrix_rows,
    has_point,
)
from hypercube_cli.deck.lookups import (
    SERVICE_KEYS,
    as_group,
    district_of,
    needs_of,
    redraws,
    unit_kind,
)
from hypercube_cli.deck.new_units import like_its_kind, with_shifts_of_kind
from hypercube_cli.deck.parse import read_files
from hypercube_cli.deck.schema import ALTERNATIVES, EDITS, NESTED_SECTIONS, SECTIONS, SITE
from hypercube_cli.deck.schema.service import HOSPITAL_EDITS
from hypercube_cli.deck.service_edits import edit_hospitals, keep_hours, keep_turnout_differences
from hypercube_cli.deck.travel.network import changed_network
from hypercube_cli.inputs.diagnostics import Faults, check_known, quoted, suggestion
from hypercube_cli.inputs.field_types import ParsedRecord, rows_of
from hypercube_cli.inputs.limits import MOST_UNITS
from hypercube_cli.model.study import Study

VARIATIONS = ("scenarios", "sweep")


def apply_change(
    deck: ParsedRecord, change: ParsedRecord, faults: Faults, build: Callable[[ParsedRecord], Study]
) -> ParsedRecord:
    """Return the deck as one scenario, or one step of a sweep, changes it. It is not yet checked.

    `build` makes a deck's study, where districts have to be worked out.
    """
    base, settings = deck, change.changed({}, without=("name", *EDITS, *HOSPITAL_EDITS))
    draws = bool(change.keys() & {"districts", "reassign"})
    check_frame_kept(deck, change, faults)
    for section in SECTIONS:
        if section in settings and section in deck:
            merge = _merged_throughout if section in NESTED_SECTIONS else merged
            settings[section] = merge(deck[section], settings[section])
    deck = merged(deck, settings).changed({}, without=VARIATIONS)
    if "add_sites" in change:
        deck = _with_sites_added(deck, change, faults)
    deck = read_files(deck, faults, base)
    faults.check()
    deck = keep_turnout_differences(base, deck)
    if change.keys() & EDITS:
        deck = _edit_units(deck, change, faults)
        faults.check()
        if redraws(deck) and not draws:
            deck = with_districts_pending(base, deck)
        deck = _with_added_units_placed(deck, change, faults)
    if change.keys() & {"hospitals", *HOSPITAL_EDITS}:
        deck = edit_hospitals(base, deck, change, faults)
        faults.check()
    for key in change.keys() & SERVICE_KEYS:
        if all(unit.keys() & SERVICE_KEYS for unit in deck["units"]):
            problem = f"{key} changes nothing, because every unit has its own time"
            faults.error(change.at(key), problem, "Change each unit's, with change_units.")
            faults.stop()
    if "reassign" in change:
        deck = _reassign(
            deck if districts_drawn(deck) else with_districts(deck, build(deck)), change, faults
        )
    if draws or not change.keys() & {*EDITS, "units", "sites"}:
        return deck
    return following_stations(base, deck, change, build)


def merged(old: ParsedRecord, new: ParsedRecord) -> ParsedRecord:
    """Return `old` with the keys of `new`. A new key removes its `ALTERNATIVES`.

    For example, a new speed removes an old curve.
    """
    rivals = [key for group in ALTERNATIVES if group & new.keys() for key in group - new.keys()]
    both = old.changed(new, without=tuple(rivals))
    if "curve" in old and "curve" in new:
        both["curve"] = old["curve"].changed(new["curve"])
    if old.get("network") and "network" in new:
        both["network"] = changed_network(old["network"], new["network"])
    return both


def _merged_throughout(old: Any, new: Any) -> Any:
    if not (isinstance(old, dict) and isinstance(new, dict)):
        return new
    inner = {key: _merged_throughout(old.get(key), value) for key, value in new.items()}
    if isinstance(old, ParsedRecord) and isinstance(new, ParsedRecord):
        return merged(old, new.changed(inner))
    return old | inner


def without_units(deck: ParsedRecord, gone: set[str]) -> ParsedRecord:
    """Return the deck with the units `gone` taken out of the fleet, lists, shifts and breaks."""
    changes: dict[str, Any] = {"units": [unit for unit in deck["units"] if unit["id"] not in gone]}
    if preferences := deck.get("dispatch", {}).get("preferences"):
        lists = {
            atom: [
                kept for step in steps if (kept := [id for id in as_group(step) if id not in gone])
            ]
            for atom, steps in preferences.items()
        }
        remaining = {atom: steps for atom, steps in lists.items() if steps}
        changes["dispatch"] = deck["dispatch"].changed({"preferences": remaining})
    if section := deck.get("simulation"):
        changes["simulation"] = section.changed(_rosters_without(section, gone))
    return deck.changed(changes | _rosters_without(deck, gone))


def _rosters_without(section: ParsedRecord, gone: set[str]) -> dict[str, list[ParsedRecord]]:
    return {
        key: [
            row.changed({"units": kept})
            for row in rows
            if (kept := [id for id in row["units"] if id not in gone])
        ]
        for key, rows in section.items()
        if key in ("shifts", "breaks")
    }


def _with_sites_added(deck: ParsedRecord, change: ParsedRecord, faults: Faults) -> ParsedRecord:
    if names_a_file(sites := deck.get("sites", [])):
        sites = rows_in_file(sites, SITE, faults)
        faults.check()
    known, new = {site["id"]: site for site in sites}, []
    for site in change["add_sites"]:
        if (old := known.get(site["id"])) is None:
            new.append(site)
        elif any(site[axis] != old.get(axis) for axis in POINT_KEYS if axis in site):
            problem = f"the deck already has the site {quoted(site['id'])}, at another place"
            cure = "Give the new site another id. To move a station there, add move_units."
            faults.error(site.at("id"), problem, cure)
    if not new:
        return deck
    deck = deck.changed({"sites": sites + new})
    deck.origins["sites"] = None  # no file holds them all
    return deck


def _edit_units(deck: ParsedRecord, change: ParsedRecord, faults: Faults) -> ParsedRecord:
    known = [unit["id"] for unit in deck["units"]]
    edits = [
        ParsedRecord(id.location, id=id, at=at) for id, at in change.get("move_units", {}).items()
    ]
    edits += change.get("change_units", [])
    units = deck["units"]
    for edit in edits:
        check_known([edit["id"]], "unit", known, faults)
        units = [merged(unit, edit) if unit["id"] == edit["id"] else unit for unit in units]
    check_known(change.get("remove_units", []), "unit", known, faults)
    gone = {*change.get("remove_units", []), *_units_closed(deck, units, change, faults)}
    added = change.get("add_units", [])
    if redraws(deck):
        # A unit that is removed and added again is the same unit, with its own times and hours.
        back = {row["id"]: row for row in reversed(added) if row["id"] in gone}
        units = [
            _returned(unit, back[unit["id"]]) if unit["id"] in back else unit for unit in units
        ]
        gone -= back.keys()
        added = [
            like_its_kind(row, deck, faults) for row in added if back.get(row["id"]) is not row
        ]
    kinds_before, edited = set(map(unit_kind, deck["units"])), deck.changed({"units": units})
    staffed = with_shifts_of_kind(edited, added, change) if redraws(deck) else edited
    deck = without_units(staffed, gone)
    deck["units"] += added
    deck = keep_hours(edited, deck, change, gone, added)
    disbanded = kinds_before - set(map(unit_kind, deck["units"]))
    if "kinds" in deck:
        deck["kinds"] = {kind: own for kind, own in deck["kinds"].items() if kind not in disbanded}
    key = "remove_units" if "remove_units" in change else "close_stations"
    needed = {kind for row in rows_of(deck, "call_types") for kind in needs_of(row)}
    if not deck["units"]:
        faults.error(change.at(key), "no unit is left", "Keep at least one.")
    elif lacking := sorted(disbanded & needed):
        problem = (
            f"this leaves no unit of the kind {quoted(lacking[0])}, so no call that needs one "
            "would get it in time"
        )
        faults.error(change.at(key), problem, "Keep one, or give the scenario other call_types.")
    elif len(deck["units"]) > MOST_UNITS:
        problem = f"this makes {len(deck['units']):,} units, and the limit is {MOST_UNITS:,}"
        faults.error(change.at("add_units"), problem, "Add fewer, or remove others.")
    return deck


def _units_closed(
    deck: ParsedRecord, moved: list[ParsedRecord], change: ParsedRecord, faults: Faults
) -> list[str]:
    """Return the ids of the units at `close_stations`, less those that the scenario moves away."""
    closed = change.get("close_stations", [])
    stations = dict.fromkeys(unit["at"] for unit in deck["units"] if "at" in unit)
    homes = {unit["id"]: unit["at"] for unit in deck["units"] if "at" in unit}
    check_known(closed, "station", None, faults)
    for place in (place for place in closed if place not in stations):
        cure = suggestion(place, stations)
        if place in homes:
            cure = f"The unit {quoted(place)} waits at {quoted(homes[place])}."
        elif not stations:
            cure = "Every unit patrols. Use remove_units."
        faults.error(place.location, f"no unit waits at {quoted(place)}", cure, "unknown station")
    return [u["id"] for u in moved if u.get("at") in closed and u["at"] == homes.get(u["id"])]


def _returned(unit: ParsedRecord, added: ParsedRecord) -> ParsedRecord:
    return merged(unit.changed({}, without=("at", "patrol")) if has_point(added) else unit, added)


def _with_added_units_placed(
    deck: ParsedRecord, change: ParsedRecord, faults: Faults
) -> ParsedRecord:
    if any(map(has_point, deck["units"])):
        placed = {id(row) for row in place_rows(deck)}
        add_own_sites(deck, deck, faults)
        check_matrix_rows(deck, faults)
        settle_frame(deck, placed, [], faults)
        faults.check()
    return with_units_in_districts(deck, faults, coming=change.get("reassign", ()))


def _reassign(deck: ParsedRecord, change: ParsedRecord, faults: Faults) -> ParsedRecord:
    districts = districts_drawn(deck)
    staffed = {district_of(unit, districts) for unit in deck["units"]}
    # A new district is one that a unit belongs to; any other new name is a slip.
    check_known(change["reassign"], "district", {*districts, *filter(None, staffed)}, faults)
    moved = {atom for atoms in change["reassign"].values() for atom in atoms}
    districts = {name: [a for a in atoms if a not in moved] for name, atoms in districts.items()}
    for name, atoms in change["reassign"].items():
        districts[name] = districts.get(name, []) + atoms
    kept = {name: atoms for name, atoms in districts.items() if atoms or name in staffed}
    return deck.changed({"atoms": bare_atoms(deck), "districts": kept})
