"""Checks of the units, their districts, the dispatch rules and the load."""

from hypercube_cli.deck.lookups import (
    SERVICE_KEYS,
    Names,
    as_group,
    barred_atoms,
    district_of,
    service_of,
    types_give_every_time,
)
from hypercube_cli.inputs.diagnostics import Faults, check_known, quoted, suggestion
from hypercube_cli.inputs.field_types import ParsedRecord, rows_of
from hypercube_cli.model.simulation_settings import ANY_KIND
from hypercube_cli.model.study import PARTIAL_BACKUP, Study
from hypercube_cli.util.front_end import option
from hypercube_cli.util.text import listed


def check_fleet(deck: ParsedRecord, names: Names, faults: Faults) -> None:
    """Report faults in the units, districts, preferences, service times and priorities.

    A queue that would grow without end is one, where the deck's own numbers show it.
    """
    for unit in rows_of(deck, "units"):
        if unit["id"] is not None:
            _check_position(unit, names, faults)
            _check_district(unit, names, faults)
        if unit.get("kind") == ANY_KIND:
            faults.error(unit.at("kind"), f"'{ANY_KIND}' stands for every kind", "Choose another.")
    _check_districts(deck, names, faults)
    preferences = (deck.get("dispatch") or {}).get("preferences") or {}
    check_known(preferences, "atom", names.atoms, faults)
    rovers = {unit["id"] for unit in rows_of(deck, "units") if unit.get("patrol") == "region"}
    for groups in preferences.values():
        units = [id for group in groups or () for id in as_group(group)]
        check_known(units, "unit", names.units, faults)
        for id in (id for id in units if id in rovers):
            problem = f"unit {quoted(id)} roves, and is sent whenever it is the nearest"
            faults.error(id.location, problem, "Take it off the preference lists.")
    _check_calls(deck, faults)
    _check_service(deck, faults)
    _check_backup(deck, names, faults)
    _check_priorities(deck, faults)


def warn_of_rules_left_behind(
    before: Study, after: Study, change: ParsedRecord, faults: Faults
) -> None:
    """Warn where a scenario adds or moves a unit, but rules made for the old stations stay."""

    def homes(study: Study) -> dict[str, str]:
        ids = study.geography.place_ids
        return {unit.id: ids[unit.places[0]] for unit in study.units if not unit.patrols}

    old, rules, location = homes(before), after.dispatch, change.at("name")
    come = [id for id, place in homes(after).items() if old.get(id) != place]
    moved = [id for id in come if id in old]
    if rules.redraw:
        if come and rules.preferences and "preferences" not in change.get("dispatch", ()):
            problem = f"preference lists are not redrawn, and may hold back {listed(come)}"
            faults.warn(location, problem, "Give the scenario its own `dispatch.preferences`.")
    elif moved and rules.district_first and after.keys & {"districts", "atoms.district"}:
        edits = [key for unit in change.get("change_units", ()) for key in unit]
        if {*change, *edits}.isdisjoint(("districts", "reassign", "district", "units")):
            problem = f"{listed(moved)} will still be sent first to the old district after moving"
            cure = "Add `redraw: true` under `dispatch`, or give the new district with `reassign`."
            faults.warn(location, problem, cure)


def _check_position(unit: ParsedRecord, names: Names, faults: Faults) -> None:
    if ("at" in unit) == ("patrol" in unit):
        has = "both at and patrol" if "at" in unit else "no place"
        cure = "Give either `at: ID` (or x and y) for a fixed unit or `patrol:` for a moving one."
        faults.error(
            unit.at("id"), f"unit {quoted(unit['id'])} has {has}", cure, keys=["at", "patrol"]
        )
    check_known([unit.get("at")], "atom or site", names.places, faults)
    if isinstance(weights := unit.get("patrol"), dict):
        check_known(weights, "atom or site", names.places, faults)
        if None not in weights.values() and not any(weights.values()):
            problem = f"unit {quoted(unit['id'])} patrols nowhere"
            faults.error(unit.at("patrol"), problem, "Give at least one atom a positive weight.")


def _check_district(unit: ParsedRecord, names: Names, faults: Faults) -> None:
    if names.districts is None or unit.get("district", "") is None:
        return
    district, name = district_of(unit, names.districts), quoted(unit["id"])
    if district is not None and district not in names.districts:
        if "district" in unit:
            cure = "" if names.districts else "Add `districts:`, or a district to each atom."
            faults.unknown(unit["district"], "district", names.districts, cure)
            return
        if names.districts:
            cure = (
                f"{suggestion(district, names.districts)} Add `district: ID` or `district: none`."
            )
            problem = f"unit {name} has no district, and no district bears its id"
            faults.error(unit.at("id"), problem, cure, "unit without district", keys=["district"])
            return
    if unit.get("patrol") == "region":
        if district is not None:
            problem = f"unit {name} roves the whole region, so it cannot have a district"
            faults.error(unit.at("district"), problem, "Use `district: none`, or `patrol: calls`.")
    elif isinstance(unit.get("patrol"), str):
        atoms = names.districts.get(district or "", [])
        known = [names.atoms[id] for id in atoms if id in names.atoms] if names.atoms else []
        if not atoms:
            problem = f"unit {name} patrols its district, but has no district with atoms"
            faults.error(unit.at("patrol"), problem, "Give it one, or list the atoms it patrols.")
        elif unit["patrol"] == "calls" and known and all(atom["calls"] == 0 for atom in known):
            problem = f"unit {name} patrols by calls, but its district has none"
            faults.error(unit.at("patrol"), problem, "Use `patrol: uniform`.")


def _check_districts(deck: ParsedRecord, names: Names, faults: Faults) -> None:
    if not names.districts or not names.atoms:
        return
    location = deck.at("districts" if deck.get("districts") else "atoms")
    if deck.get("districts") and any("district" in atom for atom in names.atoms.values()):
        problem = "`districts:` replaces the districts given with the atoms"
        faults.warn(location, problem, "Remove one of the two.")
    covered = {atom for members in names.districts.values() for atom in members}
    if outside := [id for id in names.atoms if id not in covered]:
        cure = "Their calls all count as inter-district; add them to a district if unintended."
        faults.warn(location, f"some atoms are in no district: {listed(outside)}", cure)


def _check_calls(deck: ParsedRecord, faults: Faults) -> None:
    atoms = deck["atoms"]
    if atoms and all(atom is not None and atom["calls"] == 0 for atom in atoms):
        problem = f"there are no calls at all: the calls of all {len(atoms):,} atoms sum to 0"
        faults.error(deck.at("atoms"), problem, "Give at least one atom a positive weight.")


def _check_service(deck: ParsedRecord, faults: Faults) -> None:
    units = rows_of(deck, "units")
    for fields in (deck, *units):
        if all(key in fields for key in SERVICE_KEYS):
            problem = "service_minutes already includes the time on scene"
            faults.error(fields.at("on_scene_minutes"), problem, "Keep one of the two.")
    if not deck.keys() & SERVICE_KEYS and not types_give_every_time(deck):
        without = [unit["id"] or "?" for unit in units if not unit.keys() & SERVICE_KEYS]
        if without:
            problem = f"these units have no service time: {listed(without)}"
            faults.error(
                deck.at("units"),
                problem,
                "Add service_minutes to the deck or to each.",
                keys=["service_minutes"],
            )
    minutes = [service_of(unit, deck).minutes for unit in units]
    rate = deck["calls_per_hour"]
    if deck.get("queue", "infinite") != "infinite" or not rate or not units or None in minutes:
        return
    if "call_types" in deck:
        return  # each fleet's load is found as it is solved
    if deck.get("solver") == "simulation" and (deck.get("simulation") or {}).keys() & {
        "call_types",
        "replay",
    }:
        return  # the load is then known only as it runs
    capacity = sum(60 / value for value in minutes if value)
    if len(units) == len(deck["units"]) and rate >= capacity * (1 - 1e-12):
        faults.error(
            deck.at("calls_per_hour"),
            f"the queue would grow without end: {rate:g} calls an hour arrive, and the units can "
            f"serve at most {capacity:.6g}",
            "Add units, shorten the service time, or use `queue: zero`.",
        )


def _check_backup(deck: ParsedRecord, names: Names, faults: Faults) -> None:
    atoms, units = names.atoms or {}, rows_of(deck, "units")
    if not any(unit.keys() & {"never", "only"} for unit in units):
        return
    callers = {id for id, atom in atoms.items() if atom["calls"] != 0}
    unserved = set(atoms)
    for unit in units:
        location = unit.at("only" if "only" in unit else "never")
        for key in ("never", "only"):
            check_known(unit.get(key) or (), "atom", names.atoms, faults)
        barred = set(barred_atoms(unit, atoms))
        unserved &= barred
        if "never" in unit and "only" in unit:
            faults.error(location, "a unit cannot have both never and only", "Keep one of the two.")
        elif callers and callers <= barred:
            faults.error(location, "this unit may go to no atom that has calls", "Remove the unit.")
        elif barred and deck.get("queue") != "zero" and deck.get("solver") != "simulation":
            cure = f"Use `queue: zero`, or {option('solver', 'simulation')}."
            faults.error(location, PARTIAL_BACKUP, cure)
    if unserved:
        problem = f"no unit may go to {listed(id for id in atoms if id in unserved)}"
        faults.error(deck.at("units"), problem, "Allow one there, or remove the atoms.")


def _check_priorities(deck: ParsedRecord, faults: Faults) -> None:
    classes = rows_of(deck, "priorities")
    check_known((row["name"] for row in classes), "priority", None, faults)
    shares = [row["share"] for row in classes]
    if classes and None not in shares and abs(sum(shares) - 1) > 0.011:
        problem = f"the shares of the priorities add up to {sum(shares):g}"
        faults.error(deck.at("priorities"), problem, "Make them add up to 1.")
