"""How many calls were in progress at once, and how busy each unit was."""

from dataclasses import dataclass

import numpy as np

from hypercube_cli.logs.busy import Spells
from hypercube_cli.logs.clock import Clock, Spans
from hypercube_cli.logs.record import Record
from hypercube_cli.util.arrays import Floats, Ints, ratio


@dataclass(frozen=True)
class Concurrency:
    """How often a given number of calls were in progress at once."""

    in_progress: int
    share: float  # of the time
    calls: int  # that came while `in_progress` other calls were in progress
    share_of_calls: float


@dataclass(frozen=True)
class Workload:
    """One unit's runs and busy time. Its workloads are shares of the hours observed."""

    id: str
    kind: str
    runs: int
    runs_without_end: int
    busy_hours: float
    workload: float
    by_period: dict[str, float]
    by_hour: dict[str, float]


def concurrency(record: Record, clock: Clock) -> list[Concurrency]:
    """Return a row for each number of calls in progress, from 0 to the most that was seen.

    A call is in progress from its receipt until its last unit clears.
    """
    start = record.runs.called[record.first_run]
    end = np.fmax(start, np.fmax.reduceat(record.busy.end, record.first_run))
    order = np.argsort(start, kind="stable")
    start, end = start[order], end[order]
    lasts = end > start
    others = np.cumsum(lasts) - lasts - np.searchsorted(np.sort(end[lasts]), start, "right")
    levels = clock.levels(clock.reading(start), clock.reading(end))
    size = max(others.max(), levels.group.max()) + 1
    shares = np.bincount(levels.group, levels.end - levels.start, size) / clock.total
    return [
        Concurrency(number, float(shares[number]), calls, calls / len(start))
        for number, calls in enumerate(np.bincount(others, minlength=size).tolist())
    ]


def spans_of(spells: Spells, clock: Clock) -> Spans:
    """Return the spells on the clock of the hours observed, by unit and then by time."""
    spans = Spans(spells.unit.astype(int), clock.reading(spells.start), clock.reading(spells.end))
    return clock.merged(spans)


def kinds_of_units(record: Record) -> Ints:
    """Return each unit's kind. It is -1 for a log's unit with no run in the record."""
    units, study = record.runs.unit, record.study
    kind = np.full(len(units.names), -1)
    if study and record.is_modelled:
        kind[:] = [record.kind.names.index(unit.kind) for unit in study.units]
    kind[units.codes[units.codes >= 0]] = record.kind.codes[units.codes >= 0]
    return kind


def workloads(record: Record, clock: Clock, seconds: Floats) -> list[Workload]:
    """Return each unit's workload, the busiest first.

    `seconds` is the busy time, [unit, hour of the day].
    """
    units, kind = record.runs.unit, kinds_of_units(record)
    named, count = units.codes >= 0, len(units.names)
    runs = np.bincount(units.codes[named], minlength=count)
    endless = np.bincount(units.codes[named & np.isnan(record.runs.cleared)], minlength=count)
    found = []
    for unit in np.flatnonzero(kind >= 0):
        whole, *by_period = clock.shares(seconds[unit]).tolist()
        by_hour = ratio(seconds[unit], clock.seconds).tolist()
        found.append(
            Workload(
                id=units.names[unit],
                kind=record.kind.names[kind[unit]],
                runs=int(runs[unit]),
                runs_without_end=int(endless[unit]),
                busy_hours=float(seconds[unit].sum() / 3600),
                workload=whole,
                by_period=dict(zip(clock.periods, by_period, strict=True)),
                by_hour={f"{hour:02}": share for hour, share in enumerate(by_hour)},
            )
        )
    return sorted(found, key=lambda unit: -unit.workload)
