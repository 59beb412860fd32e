"""The calls that a line selects, and the time that it judges for each."""

from dataclasses import dataclass

import numpy as np

from hypercube_cli.assessment.selection import chosen_runs, selectors
from hypercube_cli.logs.record import Record
from hypercube_cli.model.standards import LAST, Line
from hypercube_cli.util.arrays import Flags, Floats, Ints
from hypercube_cli.util.text import listed

# The times of a log that each interval needs.
NEEDED_TIMES: dict[str, tuple[str, ...]] = {
    "call_handling": ("received", "dispatched"),
    "turnout": ("dispatched", "en_route"),
    "travel": ("en_route", "arrived"),
    "arrival": ("dispatched", "arrived"),
    "response": ("received", "arrived"),
}


@dataclass(frozen=True, eq=False)
class Timed:
    """The calls that a line judges, with their minutes, and counts of those that it cannot."""

    run: Ints  # [timed call]: the row of the unit that is timed
    minutes: Floats  # [timed call]
    unreached: int = 0  # calls that were sent enough units, of which too few arrived
    untimed: int = 0  # calls whose unit lacks one of the two times, or has them out of order
    problem: str = ""  # why no call is timed


def timed(record: Record, line: Line) -> Timed:
    """Return the run that is judged, and its minutes, for each call that the line selects.

    Calls that too few units reached, or whose times are missing or out of order, are counted but
    not timed. If no call can be timed, `problem` says why.
    """
    if problem := _problem(record, line):
        return Timed(np.zeros(0, int), np.zeros(0), problem=problem)
    runs, chosen = record.runs, chosen_runs(record, line)
    sent = _completing(record, line, _in_order(record, chosen, runs.dispatched))
    if line.interval == "call_handling" or not runs.has_times("arrived"):
        run = sent
    else:
        run = _completing(record, line, arrivals(record, chosen))
    start, end = {
        "call_handling": (record.received, runs.dispatched),
        "turnout": (runs.dispatched, runs.en_route),
        "travel": (runs.en_route, runs.arrived),
        "arrival": (runs.dispatched, runs.arrived),
        "response": (record.received, runs.arrived),
    }[line.interval]
    minutes = (end[run] - start[run]) / 60
    known = minutes >= 0
    if not known.any():
        problem = "no call was sent such a force, or reached by it"
        problem = "no call has both of its times" if len(run) else problem
    return Timed(run[known], minutes[known], len(sent) - len(run), int((~known).sum()), problem)


def arrivals(record: Record, chosen: Flags) -> Ints:
    """Return the chosen rows that arrived, by call and then time, without zero-minute trips."""
    runs = record.runs
    return _in_order(record, chosen & ~runs.is_zero_trip, runs.arrived)


def _in_order(record: Record, chosen: Flags, times: Floats) -> Ints:
    """Return the chosen rows by call and then by time, with each unit once for each call."""
    rows, unit = np.flatnonzero(chosen & ~np.isnan(times)), record.runs.unit
    rows = rows[np.lexsort((record.runs.dispatched[rows], times[rows], record.call[rows]))]
    if not unit.names:
        return rows
    pair = record.call[rows].astype(np.int64) * len(unit.names) + unit.codes[rows]
    return rows[np.sort(np.unique(pair, return_index=True)[1])]


def _completing(record: Record, line: Line, rows: Ints) -> Ints:
    """Return each call's row that completes the units or people that the line asks for.

    `rows` must be in order of call and then of time.
    """
    call = record.call[rows]
    if line.arrival == LAST:
        return rows[np.diff(call, append=-1) != 0]
    brings = np.ones(len(rows)) if line.people is None else np.nan_to_num(record.crew[rows])
    opens, total = np.diff(call, prepend=-1) != 0, np.cumsum(brings)
    present = total - (total - brings)[opens][np.cumsum(opens) - 1]
    enough = rows[present >= float(line.people or line.arrival) - 1e-6]
    return enough[np.diff(record.call[enough], prepend=-1) != 0]


def _problem(record: Record, line: Line) -> str:
    source, runs = "deck" if record.is_modelled else "log", record.runs
    needs = NEEDED_TIMES[line.interval]
    if line.people or line.arrival != 1:
        needs = (*needs, "arrived")
    if lacking := [time for time in dict.fromkeys(needs) if not runs.has_times(time)]:
        return f"the log has no time for {' or '.join(lacking)}"
    if not runs.has_times(*(ends := NEEDED_TIMES[line.interval])):
        return f"the log does not give the time from {' to '.join(ends)}"
    if not record.is_modelled and runs.has_dates_only and set(ends) <= runs.headers.keys():
        return "the log has dates without times"
    for selector in selectors(record, line):
        if selector.words and not selector.matched:
            names = selector.column.names
            has = f"has {listed(names, 12)}" if any(names) else "gives none"
            return f"no {selector.noun} is {' or '.join(selector.words)}; the {source} {has}"
    chosen = chosen_runs(record, line)
    if not chosen.any():
        return "no call has all that the line selects"
    if line.people and np.isnan(record.crew[chosen]).all():
        return "no unit has a crew, so people cannot be counted"
    return ""
