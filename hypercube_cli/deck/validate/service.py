"""Checks of the top-level keys that describe service as it really runs."""

from hypercube_cli.deck.lookups import Names, hospital_id, unit_kind
from hypercube_cli.deck.schema.service import SHARED_KEYS
from hypercube_cli.deck.validate.call_types import check_call_types, check_duration
from hypercube_cli.deck.validate.hours import check_hours, check_numbers_on_duty, check_other_work
from hypercube_cli.inputs.diagnostics import Faults, check_known
from hypercube_cli.inputs.field_types import ParsedRecord, rows_of

ROUNDING = 1e-9


def check_service(deck: ParsedRecord, names: Names, faults: Faults) -> None:
    """Report faults in the top-level call types, hours, kinds and hospitals."""
    section = deck.get("simulation") or ParsedRecord(deck.location)
    for key in SHARED_KEYS:
        if deck.get(key) and section.get(key):
            problem = f"{key} is given both at the top level and under `simulation:`"
            cure = "Keep the one at the top level, which every solver follows."
            faults.error(section.at(key), problem, cure)
    check_call_types(deck, deck, names, faults)
    check_hours(deck, names, faults)
    check_numbers_on_duty(deck, faults)
    _check_turnout(deck, faults)
    _check_kinds(deck, faults)
    _check_hospitals(deck, names, faults)


def _check_kinds(deck: ParsedRecord, faults: Faults) -> None:
    kinds = deck.get("kinds") or {}
    if units := rows_of(deck, "units"):
        known = dict.fromkeys(filter(None, map(unit_kind, units)))
        check_known(kinds, "kind of unit", known, faults)
    for kind in filter(None, kinds.values()):
        check_other_work(kind, faults)
        _check_turnout(kind, faults)


def _check_turnout(holder: ParsedRecord, faults: Faults) -> None:
    if "turnout_minutes" in holder and "turnout_by_hour" in holder:
        problem = "turnout_minutes and turnout_by_hour are both given"
        faults.error(holder.at("turnout_by_hour"), problem, "Keep one of the two.")


def _check_hospitals(deck: ParsedRecord, names: Names, faults: Faults) -> None:
    hospitals = rows_of(deck, "hospitals")
    known = names.places
    for id in map(hospital_id, hospitals):
        if id and known is not None and id not in known:
            faults.unknown(id, "hospital", known, "A hospital is an atom, or one of the `sites:`.")
    check_known(map(hospital_id, hospitals), "hospital", None, faults)
    records = [row for row in hospitals if isinstance(row, ParsedRecord)]
    for row in records:
        check_duration(row.get("handover"), faults, needs_mean=True)
    shares = [row["share"] or 0 for row in records if "share" in row]
    if len(shares) < len(hospitals) and sum(shares) > 1 + ROUNDING:
        problem = f"the hospitals' shares add up to {sum(shares):g}, and others go by distance"
        cure = "Keep the sum to 1 at most, or give every hospital a share."
        faults.error(deck.at("hospitals"), problem, cure)
