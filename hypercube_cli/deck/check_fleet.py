"""Checks of the units, their districts, the dispatch rules and the load."""

from hypercube_cli.deck.faults import Faults, listed, quoted, suggestion
from hypercube_cli.deck.located import Text
from hypercube_cli.deck.names import Names, check_known, district_of
from hypercube_cli.deck.reading import rows_of
from hypercube_cli.deck.spec import Fields


def check_fleet(deck: Fields, names: Names, faults: Faults) -> None:
    for unit in rows_of(deck, "units"):
        if unit["id"] is not None:
            _check_position(unit, names, faults)
            _check_district(unit, names, faults)
    _check_districts(deck, names, faults)
    preferences = (deck.get("dispatch") or {}).get("preferences") or {}
    check_known(preferences, "atom", names.atoms, faults)
    for groups in preferences.values():
        units = (id for group in groups or () for id in as_group(group))
        check_known(units, "unit", names.units, faults)
    _check_calls(deck, faults)
    _check_service(deck, faults)


def as_group(step: Text | list[Text]) -> list[Text]:
    """A step of a preference list: one unit, or several that tie."""
    return step if isinstance(step, list) else [step]


def _check_position(unit: Fields, names: Names, faults: Faults) -> None:
    if ("at" in unit) == ("patrol" in unit):
        has = "both at and patrol" if "at" in unit else "no place"
        cure = "Give either `at: ID` for a fixed unit or `patrol:` for a moving one."
        faults.error(unit.at("id"), f"unit {quoted(unit['id'])} has {has}", cure)
    check_known([unit.get("at")], "atom or site", names.places, faults)
    if isinstance(weights := unit.get("patrol"), dict):
        check_known(weights, "atom or site", names.places, faults)
        if None not in weights.values() and not any(weights.values()):
            problem = f"unit {quoted(unit['id'])} patrols nowhere"
            faults.error(unit.at("patrol"), problem, "Give at least one atom a positive weight.")


def _check_district(unit: Fields, names: Names, faults: Faults) -> None:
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
            faults.error(unit.at("id"), problem, cure, "unit without district")
            return
    if isinstance(unit.get("patrol"), str):
        atoms = names.districts.get(district or "", [])
        known = [names.atoms[id] for id in atoms if id in names.atoms] if names.atoms else []
        if not atoms:
            problem = f"unit {name} patrols its district, but has no district with atoms"
            faults.error(unit.at("patrol"), problem, "Give it one, or list the atoms it patrols.")
        elif unit["patrol"] == "calls" and known and all(atom["calls"] == 0 for atom in known):
            problem = f"unit {name} patrols by calls, but its district has none"
            faults.error(unit.at("patrol"), problem, "Use `patrol: uniform`.")


def _check_districts(deck: Fields, names: Names, faults: Faults) -> None:
    if not names.districts or not names.atoms:
        return
    place = deck.at("districts" if deck.get("districts") else "atoms")
    if deck.get("districts") and any("district" in atom for atom in names.atoms.values()):
        problem = "`districts:` replaces the districts given with the atoms"
        faults.warn(place, problem, "Remove one of the two.")
    covered = {atom for members in names.districts.values() for atom in members}
    if outside := [id for id in names.atoms if id not in covered]:
        cure = "Their calls all count as inter-district; add them to a district if unintended."
        faults.warn(place, f"some atoms are in no district: {listed(outside)}", cure)


def _check_calls(deck: Fields, faults: Faults) -> None:
    atoms = deck["atoms"]
    if atoms and all(atom is not None and atom["calls"] == 0 for atom in atoms):
        problem = f"there are no calls at all: the calls of all {len(atoms):,} atoms sum to 0"
        faults.error(deck.at("atoms"), problem, "Give at least one atom a positive weight.")


def _check_service(deck: Fields, faults: Faults) -> None:
    units = rows_of(deck, "units")
    if "service_minutes" not in deck:
        without = [unit["id"] or "?" for unit in units if "service_minutes" not in unit]
        if without:
            problem = f"these units have no service time: {listed(without)}"
            faults.error(deck.at("units"), problem, "Add service_minutes to the deck or to each.")
    minutes = [unit.get("service_minutes", deck.get("service_minutes")) for unit in units]
    rate = deck["calls_per_hour"]
    if deck.get("queue", "infinite") != "infinite" or not rate or not units or None in minutes:
        return
    capacity = sum(60 / value for value in minutes if value)
    if len(units) == len(deck["units"]) and rate >= capacity * (1 - 1e-12):
        faults.error(
            deck.at("calls_per_hour"),
            f"the queue would grow without end: {rate:g} calls an hour arrive, and the units can "
            f"serve at most {capacity:.6g}",
            "Add units, shorten the service time, or use `queue: zero`.",
        )
