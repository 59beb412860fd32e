"""Checks of the `simulation:` section."""

from hypercube_cli.deck.lookups import Names, has_own_times, relocation_rule
from hypercube_cli.deck.validate.call_types import check_call_types, check_duration
from hypercube_cli.deck.validate.hours import check_hours
from hypercube_cli.inputs.diagnostics import Faults
from hypercube_cli.inputs.field_types import ParsedRecord, rows_of


def check_simulation(deck: ParsedRecord, names: Names, faults: Faults) -> None:
    """Report faults in the `simulation:` section, and keys there that do not suit the deck."""
    section = deck.get("simulation") or ParsedRecord(deck.location)
    check_duration(section.get("service"), faults, needs_mean=False)
    check_call_types(section, deck, names, faults)
    check_hours(section, names, faults)
    if section.get("preempt") and len(deck.get("priorities") or ()) < 2:
        faults.error(section.at("preempt"), "preempt needs classes of call", "Add `priorities:`.")
    if relocation_rule(section) and any("at" not in unit for unit in rows_of(deck, "units")):
        problem = "relocation is between stations, and some units patrol"
        faults.error(section.at("relocation"), problem, "Give every unit `at`.")
    for holder in (deck, section):
        _check_busy_travel(holder, deck, faults)


def _check_busy_travel(holder: ParsedRecord, deck: ParsedRecord, faults: Faults) -> None:
    """Warn if the `busy_includes` of the deck or its section counts the trip twice, or never."""
    types = rows_of(holder, "call_types") or rows_of(deck, "call_types")
    on_scene = (
        any("on_scene_minutes" in row for row in (deck, *rows_of(deck, "units")))
        or "replay" in holder
        or (types and all(map(has_own_times, types)))
    )
    parts = holder.get("busy_includes") or ()
    if "travel" in parts and not on_scene:
        problem = "service_minutes already includes travel, which is now counted twice"
        faults.warn(holder.at("busy_includes"), problem, "Give on_scene_minutes in its place.")
    elif holder is deck and parts and "travel" not in parts and on_scene:
        problem = "busy_includes leaves out travel, so the trip to a call is not busy time"
        faults.warn(deck.at("busy_includes"), problem, "Add travel to the list.")
