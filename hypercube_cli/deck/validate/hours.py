"""Checks of call rates by hour, shifts, numbers on duty and other work."""

from hypercube_cli.deck.lookups import Names, duty_pools
from hypercube_cli.inputs.dates import read_clock
from hypercube_cli.inputs.diagnostics import Faults, check_known, quoted
from hypercube_cli.inputs.field_types import ParsedRecord, rows_of
from hypercube_cli.inputs.time_spans import read_days, read_hours
from hypercube_cli.util.clock import WEEK_HOURS
from hypercube_cli.util.text import counted, listed


def check_hours(section: ParsedRecord, names: Names, faults: Faults) -> None:
    """Report faults in the call rates, shifts, breaks and other work of a deck or `simulation:`."""
    for key in ("by_hour", "by_weekday"):
        if section.get(key) and None not in section[key] and not any(section[key]):
            faults.error(section.at(key), f"{key} has no calls", "Give a positive rate.")
    for row in (*rows_of(section, "shifts"), *rows_of(section, "breaks")):
        check_known(row["units"] or (), "unit", names.units, faults)
        for key, read, example in (
            ("hours", read_hours, "23-7"),
            ("days", read_days, "Mon-Fri"),
            ("at", read_clock, "12:30"),
        ):
            if row.get(key) and read(row[key]) is None:
                faults.error(row.at(key), f"{key} is {quoted(row[key])}", f"Write it as {example}.")
    check_other_work(section, faults)


def check_other_work(holder: ParsedRecord, faults: Faults) -> None:
    """Report an `other_work` that lacks `minutes`, or has not exactly one of its two rates."""
    if (other := holder.get("other_work")) is None:
        return
    if ("share" in other) == ("per_hour" in other):
        cure = "Give `share` of the time on duty, or `per_hour` of idle time."
        faults.error(holder.at("other_work"), "other_work needs one of share and per_hour", cure)
    if "minutes" not in other:  # a scenario may leave it to the deck
        cure = "Add minutes: the mean length."
        faults.error(holder.at("other_work"), "other_work has no minutes", cure)


def check_numbers_on_duty(deck: ParsedRecord, faults: Faults) -> None:
    """Report `on_duty` lists that have the wrong length, misfit the fleet, or clash with shifts."""
    shifts = [*rows_of(deck, "shifts"), *rows_of(deck.get("simulation") or deck, "shifts")]
    on_shift = {id: id.location for shift in shifts for id in shift["units"] or () if id}
    for pool in duty_pools(deck):
        numbers, location = pool.holder["on_duty"], pool.holder.at("on_duty")
        ids = [unit["id"] or "?" for unit in pool.units]
        if len(numbers) not in (24, WEEK_HOURS):
            cure = f"Give 24 from midnight, or {WEEK_HOURS} from midnight before Monday."
            faults.error(location, f"on_duty has {len(numbers)} numbers", cure)
        if None in numbers or not deck["units"]:
            continue
        if max(numbers) > len(ids):
            problem = f"on_duty rises to {max(numbers)}, but it covers {counted(len(ids), 'unit')}"
            cure = "Lower it, or add units. The deck's on_duty leaves out kinds with their own."
            faults.error(location, problem, cure)
        elif idle := ids[max(numbers) :]:
            problem = f"on_duty is at most {max(numbers)}, so these never work: {listed(idle)}"
            faults.warn(location, problem, "Raise it, or remove them.")
        for id in ids:
            if id in on_shift:
                problem = f"unit {quoted(id)} has a shift, and on_duty sets its hours too"
                cure = "Keep one of the two, or give on_duty under `kinds:` to other kinds only."
                faults.error(on_shift[id], problem, cure, "shift and on_duty")
