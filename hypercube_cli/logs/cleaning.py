"""Turn a log's rows into calls, and count every row that is dropped or has a gap."""

from collections.abc import Collection
from dataclasses import dataclass, replace

import numpy as np

from hypercube_cli.logs.accounting import (
    JOINED_LATE,
    LOOKS_REPEATED,
    NEVER_SENT,
    NO_STATION,
    NO_UNIT,
    UNREADABLE_TIME,
)
from hypercube_cli.logs.call_log import CallLog, Coded, hour_of, weekday_of
from hypercube_cli.util.arrays import Flags, Floats, Ints
from hypercube_cli.util.clock import DAY, HOUR

# Dupre 1988, 5.3: a unit that is free again within half a minute was turned back.
SHORTEST_SERVICE_MINUTES = 0.5
LONGEST_SERVICE = DAY
# Many systems start their incident numbers again each day or year.
NUMBER_REUSED_AFTER = 12 * HOUR
DISPATCHED, EN_ROUTE, ARRIVED, CLEARED = range(4)
# The stamps that a row out of order may lose. The first choice that leaves it in order is taken.
SUSPECTS = (
    *([EN_ROUTE], [CLEARED], [ARRIVED], [DISPATCHED]),
    *([EN_ROUTE, CLEARED], [EN_ROUTE, ARRIVED], [ARRIVED, CLEARED], [EN_ROUTE, ARRIVED, CLEARED]),
)
BAD_HOSPITAL_TIMES = "hospital times out of order"


@dataclass(frozen=True)
class Selection:
    """The runs that a user chose. None chooses all; hours and days are of the call's time."""

    units: Collection[str] | None = None
    types: Collection[str] | None = None
    priorities: Collection[str] | None = None
    hours: Collection[int] = range(24)
    days: Collection[int] = range(7)
    start: float | None = None  # on the wall clock
    end: float | None = None
    is_end_stated: bool = True  # by the user, who so vouches that the log was kept until then

    def holds(self, wall_clock: Floats) -> Flags:
        """Return which of these times fall in the chosen hours, days and period."""
        chosen = np.isin(hour_of(wall_clock), list(self.hours))
        chosen &= np.isin(weekday_of(wall_clock), list(self.days))
        if self.start is not None:
            chosen &= wall_clock >= self.start
        return chosen if self.end is None else chosen & (wall_clock < self.end)


def clean(log: CallLog) -> CallLog:
    """Return the log's runs in order of call, without unreadable rows and duplicates.

    Calls are numbered from 0, and each call's rows share its time. Cancelled runs stay, since
    they kept a unit busy, and are listed in `gaps`. A call that keeps no row is put in `runless`.
    """
    whole = log
    log = log.without(np.isnan(log.called), "no readable dispatch time")
    if log.unit.names:
        log = log.without(log.unit.codes < 0, NO_UNIT)
    elif log.station.names:
        log = log.without(log.station.codes < 0, NO_STATION)
    log = log.without(_never_sent(log), NEVER_SENT)
    if not len(log):
        return log
    log = replace(log, runless=_runless(whole, log))
    log = _with_sound_times(_without_duplicates(log))
    log = log.rows(np.lexsort((log.called, log.incident.codes)))
    cancelled = cancelled_runs(log)
    log = log.noting(cancelled, "cancelled")
    for name, missing in (
        ("dispatched", np.isnan(log.dispatched)),
        ("arrived", np.isnan(log.arrived) & ~cancelled),
        ("cleared", np.isnan(log.cleared)),
    ):
        if not np.isnan(getattr(log, name)).all():
            log = log.noting(missing, f"no usable {name} time")
    if log.atom.names and np.isnan(log.xy).all():
        unplaced = {f"place in '{log.headers['atom']}'": log.line[log.atom.codes < 0]}
        log = replace(log, unread=log.unread | unplaced)
    runs = _numbered(log.noting(log.is_zero_trip, "a trip of zero minutes"))
    return runs.noting(log.called > runs.called + HOUR, JOINED_LATE)


def _never_sent(log: CallLog) -> Flags:
    """The rows with no time of a run, in a log whose other rows have one.

    A call is closed even if no unit went, so a time of clearing shows a run only beside a unit.
    """
    has_times: Flags = ~np.isnan(np.fmax.reduce([log.began, log.transport, log.hospital]))
    if not has_times.any():
        return has_times
    has_times |= np.isin(log.line, log.gaps.get(UNREADABLE_TIME, ()))
    return np.asarray(~has_times & (np.isnan(log.cleared) | (log.unit.codes < 0)))


def _runless(whole: CallLog, kept: CallLog) -> CallLog:
    """A row for each call of the whole log that has none among those kept."""
    if len(kept) == len(whole):
        return kept.rows(slice(0))
    is_kept = np.isin(whole.line, kept.line)
    order = np.lexsort((whole.called, whole.incident.codes))
    log, is_kept = _numbered(whole.rows(order)), is_kept[order]
    is_named = (whole.incident.codes[order] >= 0) | ~np.isnan(log.called)
    if "dispatched" not in log.headers:  # it is only assumed, and does not show that a unit went
        log = replace(log, dispatched=np.full(len(log), np.nan))
    call = log.incident.codes
    return log.rows(
        (np.diff(call, prepend=-1) != 0) & is_named & (np.bincount(call, is_kept) == 0)[call]
    )


def _without_duplicates(log: CallLog) -> CallLog:
    """Of rows with one incident, unit and dispatch time, the most complete stays.

    None of the three may be blank. In a log without units, the rows must be alike in every cell.
    Other rows that look alike may be two calls or two units, so they stay and are noted.
    """
    times = [log.called, log.dispatched, log.en_route, log.arrived, log.cleared]
    sender = log.unit.codes if log.unit.names else log.row_hash
    assert sender is not None
    has_key = (log.incident.codes >= 0) & ~np.isnan(log.dispatched)
    missing = np.isnan(times[2:]).sum(axis=0)
    is_duplicate = has_key & _repeats([log.dispatched, sender, log.incident.codes], missing)
    in_doubt = np.flatnonzero(~(has_key & bool(log.unit.names)) & ~is_duplicate)
    if len(in_doubt) and not log.has_dates_only:  # a day's calls may well look alike
        texts = (log.incident, log.unit, log.station, log.kind, log.type, log.priority, log.atom)
        cells = [*times, *log.xy.T, *(text.codes for text in texts)]
        alike = in_doubt[_repeats([column[in_doubt] for column in cells], in_doubt)]
        log = log.noting(np.isin(np.arange(len(log)), alike), LOOKS_REPEATED)
    return log.without(is_duplicate, "duplicate")


def _repeats(keys: list[Floats | Ints], rank: Ints) -> Flags:
    """Which rows have the same keys as another row that ranks before them."""
    known = [np.nan_to_num(key) for key in keys]
    order = np.lexsort((rank, *known))
    repeats = np.zeros(len(rank), bool)
    repeats[order[1:]] = np.logical_and.reduce([np.diff(key[order]) == 0 for key in known])
    return repeats


def _with_sound_times(log: CallLog) -> CallLog:
    """The log without the fewest stamps that leave each row in order, and within a day."""
    times = np.stack([log.dispatched, log.en_route, log.arrived, log.cleared])
    too_long = times > log.dispatched + LONGEST_SERVICE
    times[too_long] = np.nan
    backwards = _is_backwards(times)
    # Of an arrival and an earlier clearing, the arrival is wrong if no sound row took so long.
    to_scene = times[ARRIVED] - times[DISPATCHED]
    is_stray = to_scene > np.fmax.reduce(to_scene[~backwards], initial=HOUR)
    times[ARRIVED, is_stray & (times[ARRIVED] > times[CLEARED])] = np.nan
    for suspects in SUSPECTS:
        rows = np.flatnonzero(backwards)[_is_backwards(times[:, backwards])]
        trial = times[:, rows]
        trial[suspects] = np.nan
        times[:, rows] = np.where(_is_backwards(trial), times[:, rows], trial)
    log = log.noting(backwards, "times out of order")
    log = log.noting(too_long.any(axis=0), "busy for over a day")
    dispatched, en_route, arrived, cleared = times
    log = replace(log, dispatched=dispatched, en_route=en_route, arrived=arrived, cleared=cleared)
    if np.isnan(log.transport).all() and np.isnan(log.hospital).all():
        return log
    times = np.stack([np.fmax(dispatched, arrived), log.transport, log.hospital, cleared])
    unsound = _is_backwards(times) | (times > dispatched + LONGEST_SERVICE).any(axis=0)
    transport, hospital = np.where(unsound, np.nan, [log.transport, log.hospital])
    return replace(log.noting(unsound, BAD_HOSPITAL_TIMES), transport=transport, hospital=hospital)


def _is_backwards(times: Floats) -> Flags:
    return np.asarray((times < np.fmax.accumulate(times)).any(axis=0))


def conveying_runs(log: CallLog) -> Flags:
    """Return which runs of a clean log took a patient, even if their hospital times were bad."""
    has_time = ~np.isnan(log.transport) | ~np.isnan(log.hospital)
    return has_time | np.isin(log.line, log.gaps.get(BAD_HOSPITAL_TIMES, ()))


def cancelled_runs(log: CallLog) -> Flags:
    """Return which runs were cancelled, by their marks or their times.

    In a log without marks, a run with no arrival was cancelled if it ended sooner than the median
    arrival; or sooner than 95% of arrivals, if another unit reached the call.

    A log that marks pre-emption says itself why a run was cut short, so nothing is guessed.
    """
    if not np.isnan(log.preempted).all():
        return log.marked_cancelled == 1
    cancelled = (log.marked_cancelled == 1) | (log.service_minutes < SHORTEST_SERVICE_MINUTES)
    to_scene = log.arrived - log.dispatched
    if not (log.marked_cancelled == 1).any() and not np.isnan(to_scene).all():
        half, nearly_all = np.nanquantile(to_scene, [0.5, 0.95])
        incident = log.incident.codes
        reached = (incident >= 0) & np.isin(incident, incident[~np.isnan(log.arrived)])
        soon = log.cleared - log.dispatched <= np.where(reached, nearly_all, half)
        cancelled |= np.isnan(log.arrived) & soon
    return cancelled


def _numbered(log: CallLog) -> CallLog:
    """The rows must be in order of incident and time."""
    codes = log.incident.codes
    opens = (np.diff(codes, prepend=-2) != 0) | (codes < 0)
    opens[1:] |= np.diff(log.called) > NUMBER_REUSED_AFTER
    number, first = np.cumsum(opens) - 1, np.flatnonzero(opens)
    return replace(
        log,
        incident=Coded(number, []),
        called=log.called[first][number],
        wall_clock=log.wall_clock[first][number],
    )
