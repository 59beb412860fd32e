"""Why late calls were late."""

from enum import StrEnum

import numpy as np

from hypercube_cli.assessment.due_units import due_units, first_due_minutes
from hypercube_cli.assessment.timing import Timed
from hypercube_cli.assessment.usual_trips import (
    TURNOUT_MINUTES,
    came_straight,
    trip_minutes,
    usual_trips,
)
from hypercube_cli.assessment.verdicts import ROUNDING_MINUTES, is_late
from hypercube_cli.logs.busy import AT_ONCE, HANDLING, JUST_BEFORE
from hypercube_cli.logs.first_due import FirstDue
from hypercube_cli.logs.record import Record
from hypercube_cli.model.standards import Line
from hypercube_cli.util.arrays import Floats, Ints


class Cause(StrEnum):
    """The main reason why a call was late. The values are the JSON's names."""

    CALL_HANDLING = "call_handling"
    WAIT = "wait"
    TURNOUT = "turnout"
    FIRST_DUE_BUSY = "first_due_busy"
    TOO_FAR = "too_far"
    SLOW_TRIP = "slow_trip"
    UNKNOWN = "unknown"


NAMES = {
    Cause.CALL_HANDLING: "call handling",
    Cause.WAIT: "a wait for a unit",
    Cause.TURNOUT: "turnout",
    Cause.FIRST_DUE_BUSY: "the first-due unit busy",
    Cause.TOO_FAR: "too far from any station",
    Cause.SLOW_TRIP: "a slow trip",
    Cause.UNKNOWN: "cannot tell",
}
REMEDIES = {
    Cause.CALL_HANDLING: "a procedure: quicker call taking and dispatch",
    Cause.WAIT: "a unit: more on duty at those hours",
    Cause.TURNOUT: "a procedure: quicker alerting and turnout",
    Cause.FIRST_DUE_BUSY: "a unit: another at that station, or fewer runs for it",
    Cause.TOO_FAR: "a station: a new one, or one moved",
    Cause.SLOW_TRIP: "a procedure: routes, signals, and where units are when called",
    Cause.UNKNOWN: "a fuller log: units, places and every time of a run",
}
RULE = (
    "A late call's time is split into the parts that the line counts. Call handling and turnout "
    "are allowed a minute each, a wait for a unit nothing, and travel the rest of the limit; the "
    "part that is furthest over is the cause. If that is travel, the largest of three decides. "
    "Too far: where the usual trip from the first-due station is itself over the allowance, its "
    "excess over two thirds of that. First-due unit busy: the extra for coming from elsewhere "
    "while it was on another run. Slow trip: the time beyond what is usual for that trip. Where "
    "the record lacks what is needed, or units rove, the cause is 'cannot tell'."
)
IN_TIME = -1
# If nine trips in ten are within a limit, the usual trip takes about this share of the limit.
COMFORTABLE_SHARE = 2 / 3
PLACE = {cause: place for place, cause in enumerate(Cause)}


def causes_of(record: Record, line: Line, times: Timed, due: FirstDue) -> Ints:
    """Return each timed call's main cause of lateness, by `RULE`.

    A cause is given as its position in `Cause`. A call that was in time has `IN_TIME`.
    """
    cause, late = np.full(len(times.run), IN_TIME), is_late(line, times.minutes)
    if not late.any():
        return cause
    rows, limit = times.run[late], line.minutes or line.mean_minutes or 0.0
    over: dict[Cause, Floats] = {}
    allowance = limit
    if line.interval in ("call_handling", "response"):
        over |= _before_dispatch(record, rows, min(HANDLING / 60, limit))
        allowance -= HANDLING / 60
    if line.interval in ("turnout", "arrival", "response"):
        over[Cause.TURNOUT] = record.runs.turnout_minutes[rows] - TURNOUT_MINUTES
        allowance -= TURNOUT_MINUTES
    if line.interval in ("travel", "arrival", "response"):
        allowance = max(allowance, limit / 2)
        over[Cause.SLOW_TRIP] = trip_minutes(record, rows) - allowance
    found = _largest(over)
    if line.interval == "response":
        found[np.isnan(record.runs.dispatched[rows])] = PLACE[Cause.UNKNOWN]
    on_the_road = np.flatnonzero(found == PLACE[Cause.SLOW_TRIP])
    priorities = np.unique(record.runs.priority.codes[record.first_run[record.call[times.run]]])
    kind = record.kind.codes[rows[on_the_road]]
    for code in np.unique(kind).tolist():
        own = on_the_road[kind == code]
        found[own] = _of_travel(record, line, due, rows[own], allowance, tuple(priorities))
    cause[late] = found
    return cause


def _largest(parts: dict[Cause, Floats]) -> Ints:
    """Return each call's cause with the most minutes, or `UNKNOWN` if every part is NaN."""
    minutes = np.array(list(parts.values()))
    largest = np.nan_to_num(minutes, nan=-np.inf).argmax(axis=0)
    places = np.array([PLACE[cause] for cause in parts])
    return np.where(np.isnan(minutes).all(axis=0), PLACE[Cause.UNKNOWN], places[largest])


def _before_dispatch(record: Record, rows: Ints, allowed: float) -> dict[Cause, Floats]:
    delay = (record.runs.dispatched[rows] - record.runs.called[rows]) / 60
    study = record.study if record.is_modelled else None
    if study and not (study.handling_scatter and study.call_handling_minutes):
        wait: Floats = delay - study.call_handling_minutes
    elif record.spells:
        wait = _wait_minutes(record, rows, allowed)
    else:
        return {Cause.UNKNOWN: delay - allowed}
    wait = np.where(wait > ROUNDING_MINUTES, wait, np.nan)
    return {Cause.CALL_HANDLING: delay - np.nan_to_num(wait) - allowed, Cause.WAIT: wait}


def _wait_minutes(record: Record, rows: Ints, allowed: float) -> Floats:
    """Return the minutes from when each call should have been ready until its unit came free.

    The wait is zero unless the unit was sent just after it came free, or no unit of its kind was
    free when the call was ready.
    """
    runs, spells = record.runs, record.spells
    sent, ready = runs.dispatched[rows], runs.called[rows] + 60 * allowed
    freed = np.minimum(spells.last_end(runs.unit.codes[rows], sent), sent)
    waited = sent - freed <= (AT_ONCE if record.is_modelled else JUST_BEFORE)
    kind, in_doubt = record.kind.codes[rows], (freed > ready) & ~waited
    for code in np.unique(kind[in_doubt]):
        own = in_doubt & (kind == code)
        waited[own] = spells.free_units(code, ready[own]) <= 0
    return np.where(waited, (freed - ready) / 60, 0)


def _of_travel(
    record: Record,
    line: Line,
    due: FirstDue,
    rows: Ints,
    allowance: float,
    priorities: tuple[int, ...],
) -> Ints:
    """Return the cause for each run whose trip made it late. The runs must be of one kind."""
    runs, call, kind = record.runs, record.call[rows], int(record.kind.codes[rows[0]])
    if (wanted := due_units(record, line, due, rows, priorities)) is None:
        return np.full(len(rows), PLACE[Cause.UNKNOWN])
    trips, taken = usual_trips(record, kind, priorities), trip_minutes(record, rows)
    from_due, from_own = wanted.minutes, trips.minutes(call, runs.unit.codes[rows])
    # A unit has no usual trip if it came from another run, or seldom goes to the call's place.
    from_own = np.where(came_straight(record, rows) | np.isnan(from_own), taken, from_own)
    extra = np.where(wanted.came, 0, np.maximum(np.minimum(from_own, taken) - from_due, 0))
    far = np.where(from_due > allowance, from_due - COMFORTABLE_SHARE * allowance, np.nan)
    found = _largest(
        {
            Cause.TOO_FAR: far,
            Cause.SLOW_TRIP: taken - from_due - extra,
            Cause.FIRST_DUE_BUSY: np.where(wanted.was_busy, extra, np.nan),
            Cause.UNKNOWN: np.where(wanted.was_busy, np.nan, extra),
        }
    )
    if kind not in due.kinds:  # a station of another kind that the line accepts may be near
        is_near = ~(first_due_minutes(record, due, call, priorities) > allowance)
        found[is_near & (found == PLACE[Cause.TOO_FAR])] = PLACE[Cause.UNKNOWN]
    # Without an en-route time, a slow turnout cannot be told from a long or a slow trip.
    is_sure = found == PLACE[Cause.FIRST_DUE_BUSY]
    is_far = trips.is_given[wanted.unit] & (trips.yardstick(call, wanted.unit) > allowance)
    is_sure |= (found == PLACE[Cause.TOO_FAR]) & is_far
    return np.where(is_sure | ~np.isnan(runs.en_route[rows]), found, PLACE[Cause.UNKNOWN])
