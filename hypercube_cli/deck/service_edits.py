"""A scenario's edits to hospitals, and what follows from its changes to the fleet and turnout."""

from collections.abc import Callable

from hypercube_cli.deck.lookups import (
    duty_pools,
    hospital_id,
    mean_turnout,
    redraws,
    turnout_holder,
    unit_kind,
)
from hypercube_cli.inputs.diagnostics import Faults, check_known, quoted
from hypercube_cli.inputs.field_types import ParsedRecord, rows_of
from hypercube_cli.inputs.source import Text


def edit_hospitals(
    base: ParsedRecord, deck: ParsedRecord, change: ParsedRecord, faults: Faults
) -> ParsedRecord:
    """Return the deck with the scenario's hospitals closed and its handover times changed.

    `deck` is `base` with the scenario's other settings applied. A hospital that a new list leaves
    out counts as closed too.
    """
    removed, handover = change.get("remove_hospitals", []), change.get("handover_minutes")
    check_known(removed, "hospital", _hospital_ids(deck), faults)
    if removed:
        kept = [row for row in deck.get("hospitals", ()) if hospital_id(row) not in removed]
        deck = deck.changed({"hospitals": kept})
        if not kept:
            faults.error(change.at("remove_hospitals"), "no hospital is left", "Keep at least one.")
    if closed := {*removed, *_hospital_ids(base)} - {*_hospital_ids(deck)}:
        deck = _with_transports(deck, lambda transport: _diverted(transport, closed, faults))
    if isinstance(handover, dict):
        check_known(handover, "hospital", _hospital_ids(deck), faults)
        return _with_own_handovers(deck, handover, faults)
    if handover:
        if not _transports(deck):
            cure = "Give a call type `transport`."
            faults.error(change.at("handover_minutes"), "no patient goes to hospital", cure)
        own = [row["id"] for row in _hospital_records(deck) if "handover" in row]
        deck = _with_own_handovers(deck, dict.fromkeys(own, handover), faults)
        return _with_transports(deck, lambda transport: _handing_over(transport, handover))
    return deck


def keep_hours(
    before: ParsedRecord,
    deck: ParsedRecord,
    change: ParsedRecord,
    gone: set[str],
    added: list[ParsedRecord],
) -> ParsedRecord:
    """Return the deck with its `on_duty` numbers adjusted for the units `gone` and `added`.

    The units that stay keep their hours. An added unit is always on duty, but under `redraw` not in
    hours that had no unit. Numbers that the scenario gives itself are left as written.
    """
    pools_before = {pool.kind: pool for pool in duty_pools(before)}
    for pool in duty_pools(deck):
        written = change if pool.kind is None else change.get("kinds", {}).get(pool.kind, {})
        if "on_duty" in written or pool.kind not in pools_before:
            continue
        stays = [unit["id"] not in gone for unit in pools_before[pool.kind].units]
        new = [unit for unit in pool.units if any(unit is row for row in added)]
        numbers = [
            n - stays[:n].count(False) + (len(new) if n or not redraws(deck) else 0)
            for n in pool.holder["on_duty"]
        ]
        if pool.kind is None:
            deck = deck.changed({"on_duty": numbers})
        else:
            own = {pool.kind: pool.holder.changed({"on_duty": numbers})}
            deck = deck.changed({"kinds": deck["kinds"] | own})
        # The first units are the first to be staffed.
        others = [unit for unit in deck["units"] if not any(unit is row for row in new)]
        deck = deck.changed({"units": new + others})
    return deck


def keep_turnout_differences(base: ParsedRecord, deck: ParsedRecord) -> ParsedRecord:
    """Return the deck with each unit's own turnout as far from its kind's as it is in `base`.

    This holds for the kinds whose turnout `base` gives by hour. A scenario's own list of units is
    left as written.
    """

    def shifted(unit: ParsedRecord) -> ParsedRecord:
        old, new = (turnout_holder(each, unit_kind(unit)) for each in (base, deck))
        if "turnout_minutes" not in unit or "turnout_by_hour" not in old:
            return unit
        rise = (mean_turnout(new, deck) or 0.0) - (mean_turnout(old, base) or 0.0)
        return unit.changed({"turnout_minutes": max(0.0, unit["turnout_minutes"] + rise)})

    if deck["units"] is not base["units"]:
        return deck
    units = list(map(shifted, deck["units"]))
    return deck if units == deck["units"] else deck.changed({"units": units})


def _hospital_ids(deck: ParsedRecord) -> list[Text]:
    return [hospital_id(row) for row in deck.get("hospitals", ())]


def _hospital_records(deck: ParsedRecord) -> list[ParsedRecord]:
    return [
        row if isinstance(row, ParsedRecord) else ParsedRecord(row.location, id=row)
        for row in deck.get("hospitals", ())
    ]


def _transports(deck: ParsedRecord) -> list[ParsedRecord]:
    types = rows_of(deck, "call_types") or rows_of(deck.get("simulation", deck), "call_types")
    return [row["transport"] for row in types if "transport" in row]


def _with_transports(
    deck: ParsedRecord, edited: Callable[[ParsedRecord], ParsedRecord]
) -> ParsedRecord:
    def within(section: ParsedRecord) -> ParsedRecord:
        types = [
            row.changed({"transport": edited(row["transport"])}) if "transport" in row else row
            for row in rows_of(section, "call_types")
        ]
        return section.changed({"call_types": types}) if types else section

    if "simulation" in deck:
        deck = deck.changed({"simulation": within(deck["simulation"])})
    return within(deck)


def _diverted(transport: ParsedRecord, closed: set[Text], faults: Faults) -> ParsedRecord:
    if "to" not in transport:
        return transport
    if still_open := [id for id in transport["to"] if id not in closed]:
        return transport.changed({"to": still_open})
    problem = "every hospital that takes these patients is closed, so they go to any other"
    faults.warn(transport.at("to"), problem, "If only some can take them, add those to `to`.")
    return transport.changed({}, without=("to",))


def _handing_over(holder: ParsedRecord, minutes: float) -> ParsedRecord:
    """A new mean, with the distribution as it was."""
    handover = holder.get("handover", ParsedRecord(holder.location))
    return holder.changed({"handover": handover.changed({"minutes": minutes})})


def _with_own_handovers(
    deck: ParsedRecord, minutes: dict[Text, float], faults: Faults
) -> ParsedRecord:
    """A hospital without a handover of its own takes the distribution of the call types'."""
    usual = [transport["handover"] for transport in _transports(deck) if "handover" in transport]
    shapes = [handover.changed({}, without=("minutes",)) for handover in usual]
    hospitals = []
    for row in _hospital_records(deck):
        if (id := row["id"]) not in minutes:
            hospitals.append(row)
            continue
        inherits = "handover" not in row and bool(shapes)
        if inherits and any(shape != shapes[0] for shape in shapes):
            problem = f"handovers differ in distribution, and {quoted(id)} takes the first type's"
            faults.warn(row.location, problem, "Give the hospital a handover of its own.")
        shaped = row.changed({"handover": shapes[0]}) if inherits else row
        hospitals.append(_handing_over(shaped, minutes[id]))
    return deck.changed({"hospitals": hospitals}) if minutes else deck
