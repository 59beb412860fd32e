"""Units busy and free by region and period, and how often the first-due unit was free."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from hypercube_cli.assessment.operations.busy import kinds_of_units, spans_of
from hypercube_cli.assessment.operations.times import ALL
from hypercube_cli.logs.call_log import hour_of
from hypercube_cli.logs.clock import Clock, Spans
from hypercube_cli.logs.first_due import FirstDue, first_due
from hypercube_cli.logs.record import Record
from hypercube_cli.util.arrays import Flags, Floats, Ints, ratio

CITY, COMMAND, AREA = "city", "command", "first-due area"
MAIN_SHARE = 0.05  # of the runs
LEAST_RUNS, WINDOW_HOURS, LEAST_OF_EXPECTED = 30, 6, 0.25
# The longest of n random gaps is over ln n + 7 mean gaps about once in a thousand.
LONGEST_GAP = 7
TELLING_RUNS, USUAL_SHARE = 10, 0.75
STEADY_SHARE = 0.95  # of a region's busy time


@dataclass(frozen=True)
class Reliability:
    """The share of an area's calls that found a first-due unit of the kind free."""

    kind: str
    area: str
    calls: int  # for which the record shows whether the unit was free
    first_due_free: float


@dataclass(frozen=True)
class Availability:
    """A region's mean units busy and free in a period, and the share of time with none free."""

    kind: str
    by: str
    region: str
    period: str
    units: int
    busy: float
    free: float  # NaN, as is `none_free`, where the number on duty is not known
    none_free: float


def main_fleets(record: Record) -> dict[int, FirstDue]:
    """Return the first-due areas of each kind that made at least 5% of the runs.

    The kind with most runs comes first. A roving kind is included, but has no first-due units.
    """
    runs = np.bincount(record.kind.codes)
    main = [int(kind) for kind in np.argsort(-runs) if runs[kind] >= MAIN_SHARE * runs.sum()]
    return {kind: first_due(record, (record.kind.names[kind],)) for kind in main}


def reliability(record: Record, fleets: Mapping[int, FirstDue]) -> Iterator[Reliability]:
    """Yield a row for each kind's whole city, and then for its areas, least often free first."""
    for kind, due in fleets.items():
        known = ~np.isnan(due.was_free) & (due.area.codes >= 0)
        if not known.any():
            continue
        name, area, free = record.kind.names[kind], due.area.codes[known], due.was_free[known]
        calls = np.bincount(area)
        share = ratio(np.bincount(area, free), calls)
        yield Reliability(name, ALL, len(free), float(free.mean()))
        for at in np.argsort(share, kind="stable")[: np.count_nonzero(calls)]:
            yield Reliability(name, due.area.names[at], int(calls[at]), float(share[at]))


def availability(
    record: Record, clock: Clock, busy: Spans, seconds: Floats, fleets: Mapping[int, FirstDue]
) -> Iterator[Availability]:
    """Yield the units busy and free for each kind, region and period.

    `busy` has each unit's spans on a run, and `seconds` their sums, [unit, hour of the day]. A log
    has no roster, so its free units are counted only where they seem to work round the clock.
    """
    count = len(seconds)
    if record.is_modelled:
        is_known, away = np.ones(count, bool), spans_of(record.not_free, clock)
        away_seconds = clock.seconds_by_hour(away, count)
    else:
        is_known, away, away_seconds = _round_the_clock(record), busy, seconds
    edges = np.searchsorted(away.group, np.arange(count + 1))
    for kind, by, region, members in _regions(record, fleets):
        known, work = members[is_known[members]], seconds[members].sum(axis=0)
        free = none_free = np.full(24, math.nan)
        if len(known) and seconds[known].sum() >= STEADY_SHARE * work.sum():
            free = (len(known) * clock.seconds - away_seconds[known].sum(axis=0)).clip(min=0)
            none_free = away_seconds[known].sum(axis=0)
            if len(known) > 1:
                own = away.only(np.concatenate([np.arange(edges[u], edges[u + 1]) for u in known]))
                levels = clock.levels(own.start, own.end)
                full = levels.only(levels.group == len(known))
                none_free = clock.seconds_by_hour(full._replace(group=0 * full.group), 1).ravel()
        shares = clock.shares(np.array([work, free, none_free])).T.tolist()
        for period, figures in zip([ALL, *clock.periods], shares, strict=True):
            yield Availability(record.kind.names[kind], by, region, period, len(members), *figures)


def _regions(
    record: Record, fleets: Mapping[int, FirstDue]
) -> Iterator[tuple[int, str, str, Ints]]:
    """Yield each region as its kind, what it is grouped by, its name, and its units."""
    kind_of, runs = kinds_of_units(record), record.runs
    kinds = dict.fromkeys([*fleets, *np.unique(kind_of[kind_of >= 0]).tolist()])
    groupings = [(kind, CITY, [ALL], np.zeros(len(kind_of), int)) for kind in kinds]
    if len(names := runs.command.names) > 1:
        placed = (runs.command.codes >= 0) & (runs.unit.codes >= 0)
        cell = runs.unit.codes[placed].astype(int) * len(names) + runs.command.codes[placed]
        counts = np.bincount(cell, minlength=len(kind_of) * len(names)).reshape(-1, len(names))
        usual = np.where(counts.any(axis=1), counts.argmax(axis=1), -1)
        groupings += [(kind, COMMAND, names, usual) for kind in fleets]
    for kind, due in fleets.items():
        if due.areas:
            groupings.append((kind, AREA, due.areas.names, due.areas.of_unit))
    for kind, by, names, region in groupings:
        for at in np.unique(region[(kind_of == kind) & (region >= 0)]):
            yield kind, by, names[at], np.flatnonzero((kind_of == kind) & (region == at))


def _round_the_clock(record: Record) -> Flags:
    """Return which units seem always on duty: their runs show neither a shift nor an absence."""
    units, hour = record.runs.unit, hour_of(record.runs.wall_clock)
    named, count = units.codes >= 0, len(units.names)
    unit = units.codes[named].astype(int)
    by_hour = np.bincount(24 * unit + hour[named], minlength=24 * count).reshape(count, 24)
    window = (np.arange(24)[:, None] - np.arange(24)) % 24 < WINDOW_HOURS
    runs, pattern = by_hour.sum(axis=1), by_hour.sum(axis=0) @ window / len(unit)
    expected = np.outer(runs, pattern)
    is_lull = by_hour @ window <= LEAST_OF_EXPECTED * expected
    # Gaps are counted in the city's calls, so that a quiet night is not an absence.
    calls = record.call_count
    rank = np.argsort(np.argsort(record.runs.called[record.first_run]))
    firsts = np.arange(count) * calls
    marks = np.sort(np.concatenate([unit * calls + rank[record.call[named]], firsts]))
    gaps = np.diff(marks, append=count * calls)
    longest = np.maximum.reduceat(gaps, np.searchsorted(marks, firsts))
    stays = longest * runs <= (np.log(runs.clip(min=1)) + LONGEST_GAP) * calls
    is_shown = (runs >= LEAST_RUNS) & stays & ~is_lull.any(axis=1)
    # A unit with few runs is judged as most of its kind are, unless its runs show a shift or a gap.
    kind = record.kind.codes[named]
    is_usual = ratio(np.bincount(kind, is_shown[unit]), np.bincount(kind)) >= USUAL_SHARE
    has_shift = (is_lull & (expected >= TELLING_RUNS)).any(axis=1)
    follows = is_usual[kinds_of_units(record)] & (runs >= TELLING_RUNS) & stays & ~has_shift
    return is_shown | follows
