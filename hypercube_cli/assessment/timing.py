"""The time that a line judges for each call that it selects, and its bounds where a log has gaps.

Times on the clock are in seconds. An array by call has an entry for the record's `every_call`.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from hypercube_cli.assessment.cases import Cases, Outcome
from hypercube_cli.assessment.needs import if_short, lacking_units, needed_units
from hypercube_cli.assessment.selection import chosen_calls, chosen_runs, selectors
from hypercube_cli.logs.cleaning import cancelled_runs, conveying_runs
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
    """Every call that a line selects. `run` and `minutes` are of the cases that have a time."""

    cases: Cases
    problem: str = ""  # why no call is judged

    @cached_property
    def run(self) -> Ints:
        """[timed case]: the row of the unit that stops the clock."""
        return self.cases.run[self.cases.outcome == Outcome.TIMED]

    @cached_property
    def minutes(self) -> Floats:
        """[timed case]. A force's clock starts with its first unit, not with the unit in `run`."""
        return self.cases.minutes[self.cases.outcome == Outcome.TIMED]

    @property
    def unserved(self) -> int:
        """How many cases are misses for never getting their unit or force. They have no `run`."""
        return self.cases.count(Outcome.UNSERVED)


def timed(record: Record, line: Line) -> Timed:
    """Return how the line counts each call that it selects, with the minutes that it judges.

    If no call can be judged, `problem` says why.
    """
    if problem := _problem(record, line):
        none = np.zeros(0, int)
        return Timed(Cases(none, none, none, *np.zeros((3, 0))), problem)
    chosen = chosen_runs(record, line)
    if line.interval == "turnout":
        cases = _turnouts(record, line, chosen)
    else:
        find = _dispatches if line.interval == "call_handling" else _arrivals
        cases = find(record, line, chosen).only(chosen_calls(record, line))
    if np.isnan(cases.minutes).all():
        was_sent = cases.count(Outcome.NOT_NEEDED, Outcome.PERHAPS_NEEDED) < len(cases.call)
        problem = "no call has both of its times" if was_sent else "no call was sent such a force"
    return Timed(cases, problem)


def arrivals(record: Record, chosen: Flags) -> Ints:
    """Return the chosen rows that arrived, by call and then time, without zero-minute trips."""
    runs = record.runs
    return _in_order(record, chosen & ~runs.is_zero_trip, runs.arrived)


def _turnouts(record: Record, line: Line, chosen: Flags) -> Cases:
    """A case for each unit that was sent, and in a deck for each that was needed and never came."""
    runs = record.runs
    rows = _in_order(record, chosen, runs.began)
    # In a trip of zero minutes, the crew may have marked its setting off only on arrival.
    minutes = np.where(runs.is_zero_trip, np.nan, runs.turnout_minutes)[rows]
    gone_by = np.fmin.reduce([runs.en_route, runs.arrived, runs.cleared])
    most = np.nan_to_num((gone_by - runs.dispatched)[rows] / 60, nan=np.inf)
    never_left = np.isnan(runs.arrived) & (cancelled_runs(runs) | (runs.preempted == 1))
    is_called_off = never_left[rows] | (np.isnan(runs.arrived[rows]) & (most <= line.least_limit))
    outcome = np.select(
        [~np.isnan(minutes), is_called_off, runs.is_zero_trip[rows]],
        [Outcome.TIMED, Outcome.CALLED_OFF, Outcome.ZERO_TRIP],
        Outcome.NO_TIME,
    )
    lacking = lacking_units(record, line) * chosen_calls(record, line)
    lost = np.repeat(np.arange(record.every_call), lacking)
    never = np.full(len(lost), np.inf)
    return _cases(
        np.r_[record.call[rows], lost],
        np.r_[rows, np.full(len(lost), -1)],
        np.r_[outcome, np.full(len(lost), Outcome.UNSERVED)],
        minutes=np.r_[minutes, never],
        least=np.r_[minutes, never],
        most=np.r_[most, never],
    )


def _dispatches(record: Record, line: Line, chosen: Flags) -> Cases:
    """A case for every call, timed from receipt to the first dispatch of the line's kinds."""
    row = _completing(record, _in_order(record, chosen, record.runs.began), 1)
    start, earliest = _receipts(record, sent := _at(record.runs.dispatched, row))
    minutes, most = (sent - start) / 60, (_at(record.runs.began, row) - earliest) / 60
    outcome = np.where(np.isnan(minutes), Outcome.NO_TIME, Outcome.TIMED)
    outcome = np.where(row < 0, if_short(record, line, (row >= 0) * 1.0), outcome)
    least = np.where(row < 0, np.nan, minutes)
    return _cases(np.arange(len(row)), row, outcome, minutes=minutes, least=least, most=most)


class _Scene(NamedTuple):
    """What a record says of the arrivals that could stop a line's clock. Each is [run]."""

    counts: Flags
    came: Floats  # NaN if the log does not say
    came_by: Floats  # the same, or else the latest that it can have come
    is_absent: Flags  # it counts, and may have come, but has no arrival


def _scene(record: Record, line: Line, chosen: Flags) -> _Scene:
    runs = record.runs
    came = np.where(runs.is_zero_trip, np.nan, runs.arrived)
    counts = chosen & ~(np.isnan(came) & (runs.preempted == 1))
    if line.conveying:
        conveys = counts & conveying_runs(runs)
        counts &= conveys | (np.bincount(record.call, conveys) == 0)[record.call]
    if record.needs is not None and runs.preempted.any():  # a relief is no further unit
        rows = _in_order(record, counts, came)
        place = np.arange(len(rows)) - np.searchsorted(record.call[rows], record.call[rows])
        counts = np.zeros(len(runs), bool)
        counts[rows] = place < needed_units(record, line)[record.call[rows]]
    unended = np.where(runs.marked_cancelled == 1, runs.began, np.inf)
    came_by = np.where(np.isnan(runs.arrived), runs.cleared, runs.arrived)
    came_by = np.where(np.isnan(came_by), unended, came_by)
    return _Scene(counts, came, came_by, counts & np.isnan(came))


def _arrivals(record: Record, line: Line, chosen: Flags) -> Cases:
    """A case for every call, timed to the arrival that completes what the line asks."""
    runs, scene = record.runs, _scene(record, line, chosen)
    crew = np.nan_to_num(record.crew) if line.people else np.ones(len(runs))
    rows = _in_order(record, scene.counts, scene.came)
    asked = _total(record, rows, crew) if line.arrival == LAST else line.asked
    row = _completing(record, rows, asked, crew)
    end = _at(scene.came, row)
    start, earliest, is_start_unsure = _starts(record, line, chosen, row, end)

    latest = _each_call(record, np.fmax, scene.came_by, scene.counts)
    absent_by = _each_call(record, np.fmax, scene.came_by, scene.is_absent)
    if line.arrival == LAST:  # a unit that stayed out past the limit may have been the last
        row = np.where((absent_by - earliest) / 60 > line.least_limit, -1, row)
    is_end_unsure = line.arrival == LAST or (line.conveying and not conveying_runs(runs).any())
    end_by = np.where(is_start_unsure, end, np.minimum(end, absent_by))
    most = (np.where((row < 0) | is_end_unsure, latest, end_by) - earliest) / 60
    minutes = np.where(row < 0, np.nan, end - start) / 60

    sent = _total(record, _in_order(record, scene.counts, runs.began), crew)
    is_short = sent < line.asked
    if line.arrival == LAST or line.conveying:
        was_conveyed = line.conveying & (_at(conveying_runs(runs), row) == 1)
        is_short |= (lacking_units(record, line) > 0) & ~was_conveyed
    has_zero_trip = _each_call(record, np.fmax, runs.is_zero_trip, scene.counts) == 1
    outcome = np.select(
        [is_short, ~np.isnan(minutes), row >= 0, has_zero_trip, most <= line.least_limit],
        [
            if_short(record, line, sent),
            *(Outcome.TIMED, Outcome.NO_TIME, Outcome.ZERO_TRIP, Outcome.CALLED_OFF),
        ],
        Outcome.NO_ARRIVAL,
    )
    least = np.fmin(minutes, _least_minutes(record, line, chosen, scene))
    if line.arrival == LAST or line.conveying:
        least = np.where(is_short, np.nan, np.fmax(least, (end - start) / 60))
    return _cases(np.arange(len(row)), row, outcome, minutes=minutes, least=least, most=most)


def _least_minutes(record: Record, line: Line, chosen: Flags, scene: _Scene) -> Floats:
    """By call: its minutes if each absent unit that was not cancelled came at once, and each unit
    without a crew had the largest. NaN if even that is not enough, or if the call has no such unit.
    """
    runs, is_open = record.runs, scene.is_absent & ~cancelled_runs(record.runs)
    crew, is_unsure = np.ones(len(runs)), is_open
    if line.people:
        crew = np.nan_to_num(record.crew, nan=float(np.nanmax(record.crew)))
        is_unsure = is_open | np.isnan(record.crew)
    came = np.where(is_open, np.fmax(runs.began, runs.en_route), scene.came)
    in_doubt = scene.counts & (np.bincount(record.call, scene.counts & is_unsure) > 0)[record.call]
    row = _completing(record, _in_order(record, in_doubt, came), line.asked, crew)
    start, *_ = _starts(record, line, chosen, row, end := _at(came, row))
    return np.where(row < 0, np.nan, np.fmax(end - start, 0) / 60)


def _starts(
    record: Record, line: Line, chosen: Flags, row: Ints, end: Floats
) -> tuple[Floats, Floats, Flags]:
    """By call: when its clock starts, the earliest that it could, and whether a time is missing.

    The clock starts with the first of the line's units, so a unit that is sent late gains nothing.
    """
    runs = record.runs
    if line.interval == "response":
        start, earliest = _receipts(record, end)
        return start, earliest, np.isnan(start)
    start = first_sent = _each_call(record, np.fmin, runs.dispatched, chosen)
    own = runs.dispatched
    if line.interval == "travel":
        own = np.where(runs.is_zero_trip, np.nan, runs.en_route)
        start = _each_call(record, np.fmin, own, chosen)
        if not line.is_force:  # the first unit's own trip, plus any delay in sending it
            delay = np.nan_to_num(_at(runs.dispatched, row) - first_sent)
            start = np.maximum(start, _at(own, row) - delay)
    before = np.where(np.isnan(runs.dispatched), runs.called, runs.dispatched)
    earliest = _each_call(record, np.fmin, np.where(np.isnan(own), before, own), chosen)
    is_unsure = _each_call(record, np.fmax, np.isnan(own), chosen & ~np.isnan(runs.arrived)) == 1
    return np.where(start <= end, start, np.nan), earliest, is_unsure


def _receipts(record: Record, end: Floats) -> tuple[Floats, Floats]:
    """By call: its receipt unless that is after `end`, and the earliest that it could be.

    A call without one is taken to have waited for dispatch no longer than the log's longest wait.
    """
    every = np.ones(len(record.runs), bool)
    received = _each_call(record, np.fmin, record.received, every)
    received[received > end] = np.nan
    sent = _each_call(record, np.fmin, record.runs.began, every)
    longest = np.fmax.reduce(sent - received, initial=0)
    return received, np.where(np.isnan(received), sent - longest, received)


def _cases(
    call: Ints, run: Ints, outcome: Ints, *, minutes: Floats, least: Floats, most: Floats
) -> Cases:
    """The cases, with the minutes and the bounds that follow from each outcome."""
    is_timed, is_unserved = outcome == Outcome.TIMED, outcome == Outcome.UNSERVED
    is_perhaps, is_left_out = outcome == Outcome.PERHAPS_NEEDED, outcome >= Outcome.CALLED_OFF
    minutes = np.select([is_timed, is_unserved], [minutes, np.inf], np.nan)
    least = np.where(np.isnan(least), np.where(is_unserved, np.inf, 0), least)
    most = np.where(is_timed, np.fmax(minutes, most), most)
    most[np.isnan(most) | is_unserved | is_perhaps] = np.inf
    least[is_left_out | is_perhaps] = most[is_left_out] = np.nan
    return Cases(call, np.where(is_timed, run, -1), outcome, minutes, least, most)


def _at(values: Floats | Flags, row: Ints) -> Floats:
    return np.where(row >= 0, values[row], np.nan)


def _each_call(record: Record, pick: np.ufunc, values: Floats | Flags, chosen: Flags) -> Floats:
    """By call: the least or the greatest value among its chosen runs, or NaN if there is none."""
    picked = pick.reduceat(np.where(chosen, values, np.nan), record.first_run)
    return np.r_[picked, np.full(len(record.runless), np.nan)]


def _total(record: Record, rows: Ints, crew: Floats) -> Floats:
    """By call: the units or people in these rows."""
    return np.round(np.bincount(record.call[rows], crew[rows], record.every_call), 6)


def _in_order(record: Record, chosen: Flags, times: Floats) -> Ints:
    """Return the chosen rows by call and then by time, with each unit once for each call."""
    rows, unit = np.flatnonzero(chosen & ~np.isnan(times)), record.runs.unit
    rows = rows[np.lexsort((record.runs.dispatched[rows], times[rows], record.call[rows]))]
    if not unit.names:
        return rows
    pair = record.call[rows].astype(np.int64) * len(unit.names) + unit.codes[rows]
    return rows[np.sort(np.unique(pair, return_index=True)[1])]


def _completing(
    record: Record, rows: Ints, asked: float | Floats, crew: Floats | None = None
) -> Ints:
    """By call: the row that brings its units, or the people of their crews, to `asked`; or -1.

    `rows` must be in order of call and then of time.
    """
    call, brings = record.call[rows], np.ones(len(rows)) if crew is None else crew[rows]
    opens, total = np.diff(call, prepend=-1) != 0, np.cumsum(brings)
    present = total - (total - brings)[opens][np.cumsum(opens) - 1]
    enough = rows[present >= np.broadcast_to(asked, record.every_call)[call] - 1e-6]
    enough = enough[np.diff(record.call[enough], prepend=-1) != 0]
    row = np.full(record.every_call, -1)
    row[record.call[enough]] = enough
    return row


def _problem(record: Record, line: Line) -> str:
    source, runs = "deck" if record.is_modelled else "log", record.runs
    ends = NEEDED_TIMES[line.interval]
    if lacking := [time for time in ends if not runs.has_times(time)]:
        return f"the log has no time for {' or '.join(lacking)}"
    if not runs.has_times(*ends):
        return f"the log does not give the time from {' to '.join(ends)}"
    if not record.is_modelled and runs.has_dates_only and set(ends) <= runs.headers.keys():
        return "the log has dates without times"
    for selector in selectors(record, line):
        if selector.words and not selector.matched:
            names = selector.column.names
            has = f"has {listed(names, 12)}" if any(names) else "gives none"
            return f"{selector.none_fits(selector.words)}; the {source} {has}"
    if not chosen_calls(record, line).any():
        return "no call has all that the line selects"
    crews = record.crew[chosen_runs(record, line)]
    if line.people and np.isnan(crews if len(crews) else record.crew).all():
        return "no unit has a crew, so people cannot be counted"
    return ""
