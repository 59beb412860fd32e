"""Response by call type, kind and order of arrival, and the spread of waits by priority."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from hypercube_cli.assessment.timing import arrivals
from hypercube_cli.assessment.verdicts import ROUNDING_MINUTES
from hypercube_cli.logs.busy import AT_ONCE, HANDLING
from hypercube_cli.logs.call_log import CallLog, Coded
from hypercube_cli.logs.record import Record
from hypercube_cli.logs.scoring import known_mean
from hypercube_cli.util.arrays import Floats, Ints

ALL, LAST, NOT_GIVEN = "all", "last", "not given"
FIXED_SHARE = 0.05  # of calls that take the least time
CLASS_MINUTES, CLASSES = 0.5, 61  # the last class has no upper end


@dataclass(frozen=True)
class Times:
    """The spread of some times. `histogram` counts them in classes of `CLASS_MINUTES`."""

    calls: int
    mean_minutes: float
    sd_minutes: float
    p50_minutes: float
    p90_minutes: float
    p99_minutes: float
    histogram: list[int]


@dataclass(frozen=True)
class Response:
    """The response times to one call type, for one kind of unit and order of arrival."""

    type: str
    kind: str
    arrival: str  # its order among the units of the kind
    times: Times


@dataclass(frozen=True)
class Waits:
    """The minutes from receipt to dispatch for one priority. `delayed` is a share of calls."""

    priority: str
    delayed_over_minutes: float
    delayed: float
    delayed_wait_minutes: float
    times: Times


def is_from_receipt(runs: CallLog) -> bool:
    """Return whether responses are timed from receipt, as they are if the log allows it."""
    return runs.has_times("received", "arrived") or runs.has_times("received", "dispatched")


def responses(record: Record) -> list[Response]:
    """Return the response times by call type, kind and order of arrival, commonest type first.

    They are minutes from receipt, or from dispatch in a log without times of receipt.
    """
    runs = record.runs
    rows = arrivals(record, np.ones(len(runs), bool))
    call, kind = record.call[rows], record.kind.codes[rows]
    start = runs.called if is_from_receipt(runs) else runs.dispatched
    minutes = (runs.arrived[rows] - start[rows]) / 60
    types = _of_calls(record, runs.type)
    fleets = [(ALL, np.arange(len(rows)))]
    if len(kinds := _commonest_first(kind)) > 1:
        fleets += [(record.kind.names[code], np.flatnonzero(kind == code)) for code in kinds]
    found = []
    for name, own in fleets:
        opens = np.diff(call[own], prepend=-1) != 0
        order = np.arange(len(own)) - np.flatnonzero(opens)[np.cumsum(opens) - 1]
        places = [(str(place + 1), own[at]) for place, at in _groups(order)]
        for arrival, chosen in [*places, (LAST, own[np.roll(opens, -1)])]:
            timed = chosen[minutes[chosen] >= 0]
            for type, values in _by_name(types, call[timed], minutes[timed]):
                found.append(Response(type, name, arrival, _times(values)))
    rank = {types.names[code]: at for at, code in enumerate(_commonest_first(types.codes))}
    return sorted(found, key=lambda row: rank.get(row.type, -1))


def waits(record: Record) -> list[Waits]:
    """Return the minutes from receipt to first dispatch, for all calls and for each priority."""
    runs = record.runs
    sent = np.fmin.reduceat(runs.dispatched, record.first_run)
    minutes = (sent - runs.called[record.first_run]) / 60
    call = np.flatnonzero(minutes >= 0)
    if not len(call):
        return []
    minutes, found = minutes[call], []
    # Handling can be told from a wait only where it is fixed, as in most simulations.
    is_simulated, least = not np.isnan(runs.preempted).all(), float(minutes.min() + AT_ONCE / 60)
    is_fixed = is_simulated and (minutes <= least).mean() >= FIXED_SHARE
    limit = least if is_fixed else HANDLING / 60
    for priority, values in _by_name(_of_calls(record, runs.priority), call, minutes):
        late = values[values > limit + ROUNDING_MINUTES]
        share = len(late) / len(values)
        found.append(Waits(priority, limit, share, known_mean(late), _times(values)))
    return found


def _of_calls(record: Record, column: Coded) -> Coded:
    codes = column.codes[record.first_run]
    return Coded(np.where(codes < 0, len(column.names), codes), [*column.names, NOT_GIVEN])


def _by_name(column: Coded, call: Ints, values: Floats) -> Iterator[tuple[str, Floats]]:
    """Yield all of the values, and then each name's if the calls have several names."""
    if len(values):
        yield ALL, values
    if column.codes.min() < column.codes.max():
        yield from ((column.names[code], values[at]) for code, at in _groups(column.codes[call]))


def _groups(codes: Ints) -> Iterator[tuple[int, Ints]]:
    """Yield each code in use, with its positions."""
    edges = np.append(0, np.cumsum(np.bincount(codes)))
    # Small integers are sorted by radix, several times quicker.
    order = np.argsort(codes.astype(np.min_scalar_type(len(edges))), kind="stable")
    for code, (start, end) in enumerate(pairwise(edges)):
        if end > start:
            yield code, order[start:end]


def _commonest_first(codes: Ints) -> list[int]:
    counts = np.bincount(codes)
    return [int(code) for code in np.argsort(-counts, kind="stable") if counts[code]]


def _times(minutes: Floats) -> Times:
    median, p90, p99 = np.quantile(minutes, [0.5, 0.9, 0.99]).tolist()
    classes = np.minimum((minutes + ROUNDING_MINUTES) / CLASS_MINUTES, CLASSES - 1).astype(int)
    spread = float(minutes.std(ddof=1)) if len(minutes) > 1 else np.nan
    histogram = np.bincount(classes).tolist()
    return Times(len(minutes), float(minutes.mean()), spread, median, p90, p99, histogram)
