"""Which of a log's units are regular, and when units are on duty, from when they run."""

from dataclasses import dataclass, field

import numpy as np

from hypercube_cli.calibration.deck_fit.history import History
from hypercube_cli.logs.call_log import hour_of
from hypercube_cli.solvers.erlang import erlang_c
from hypercube_cli.util.arrays import Flags, Floats, Ints, ratio
from hypercube_cli.util.clock import HOUR

# A unit was away during a silence of 6 times its usual wait for a run, counted in its fleet's runs.
SILENT_WAITS = 6
# A unit is off duty for a daily stretch of 4 hours or more if the runs expected of it then exceed
# 8, plus 20 for each run that it did make.
RUNS_DUE, STRAY_RUNS, SHORTEST_REST = 8, 0.05, 4
# A regular unit is present for half of its hours. If it has under 8 runs, and under a fifth of the
# usual number, it must also have made 40% of the runs near its own.
LEAST_PRESENCE, FEW_RUNS, SMALL_SHARE, OWN_GROUND = 0.5, 8, 0.2, 0.4
# A station stays staffed whoever is away, but a roving unit that is often away is one unit fewer.
ROVING_PRESENCE = 0.9
# If regular units do less than this share of the work, the ids say little, and a number stands in.
LEAST_REGULAR_WORK = 0.8
BLOCK_HOURS = 4
# A unit went home between runs that lie 4 of its fleet's usual gaps apart, kept to 3 to 8 hours.
GAPS_IN_A_SHIFT, SHIFT_GAP_HOURS = 4, (3, 8)
# A log shows a unit only when it works, so a count of them runs short. There must be enough for
# calls to wait no longer than the log allows, which is taken to be at least this.
LEAST_WAIT_MINUTES = 0.5


@dataclass
class Roster:
    """One kind's. It has regular units, or else numbers on duty."""

    kind: str
    code: int  # the log's, for the kind
    rows: Ints  # its runs, in order of dispatch
    regulars: dict[int, tuple[int, int] | None] = field(default_factory=dict)  # first and end hour
    reserves: list[int] = field(default_factory=list)
    on_duty: list[int] = field(default_factory=list)  # [hour of the day]

    @property
    def size(self) -> int:
        return len(self.regulars) or max(self.on_duty)

    def is_on_duty(self, unit: int, hours: Ints) -> Flags:
        if (span := self.regulars[unit]) is None:
            return np.ones(len(hours), bool)
        first, end = span
        return (hours - first) % 24 < (end - first) % 24


def roster_of(
    history: History, kind: int, stationed: set[int], peaks: Floats, *, roves: bool = False
) -> Roster:
    """Return the kind's regular units and their hours, or else its numbers on duty.

    `stationed` units are known to be regular. `peaks` is each hour's greatest relative rate.
    """
    rows = np.flatnonzero(history.kind.codes == kind)
    began = np.where(np.isnan(history.runs.began), history.runs.called, history.runs.began)
    rows = rows[np.argsort(began[rows], kind="stable")]
    roster, unit = Roster(history.kind.names[kind], kind, rows), history.runs.unit.codes[rows]
    hours, (units, counts) = (
        hour_of(history.runs.wall_clock[rows]),
        np.unique(unit, return_counts=True),
    )
    usual = np.median(np.repeat(counts, counts))  # the runs of the unit that made the usual run
    for code, count in zip(units.tolist(), counts.tolist(), strict=True):
        own = unit == code
        roster.regulars[code] = None if history.runs.made_units else _daily_span(hours, own)
        presence = _presence(own[roster.is_on_duty(code, hours)])
        is_regular = presence >= (ROVING_PRESENCE if roves else LEAST_PRESENCE)
        if count < min(FEW_RUNS, SMALL_SHARE * usual):
            is_regular = is_regular and _has_own_ground(history, rows, own)
        if not (is_regular or code in stationed):
            del roster.regulars[code]
            roster.reserves.append(code)
    if history.runs.made_units and len(history.kind.names) == 1:  # a given unit may have no run
        roster.regulars = dict.fromkeys(sorted(stationed))
    if np.isin(unit, list(roster.regulars)).mean() < LEAST_REGULAR_WORK and not stationed & {
        *units
    }:
        return pooled(history, roster, peaks)
    day = np.arange(24)
    if not np.any([roster.is_on_duty(code, day) for code in roster.regulars], axis=0).all():
        busiest = max(roster.regulars, key=lambda code: (unit == code).sum())
        roster.regulars[busiest] = None  # someone must answer at every hour
    return roster


def pooled(history: History, roster: Roster, peaks: Floats) -> Roster:
    """Return the fleet as a number on duty, in blocks of hours."""
    runs, rows = history.runs, roster.rows
    rows = rows[np.argsort(runs.unit.codes[rows], kind="stable")]
    start = runs.wall_clock[rows] + np.nan_to_num(runs.began - runs.called)[rows]
    end = start + 60 * history.busy_minutes[rows]
    gaps = np.where(np.diff(runs.unit.codes[rows]) == 0, start[1:] - end[:-1], np.inf)
    short = gaps[gaps < SHIFT_GAP_HOURS[1] * HOUR]
    longest = np.clip(
        GAPS_IN_A_SHIFT * np.mean(short if len(short) else 0) / HOUR, *SHIFT_GAP_HOURS
    )
    joins = gaps < longest * HOUR
    idle = (
        float(np.mean(gaps[joins])) if joins.any() else 0.0
    )  # before its first run, as between any
    on, off = np.sort(start[np.r_[True, ~joins]] - idle), np.sort(end[np.r_[~joins, True]])
    middles = history.record.exposure.starts + HOUR / 2
    present = np.searchsorted(on, middles) - np.searchsorted(off, middles)
    block = hour_of(middles) // BLOCK_HOURS
    blocks = 24 // BLOCK_HOURS
    seen = np.nan_to_num(
        ratio(np.bincount(block, present, blocks), np.bincount(block, None, blocks))
    )
    load = history.busy_minutes[rows].sum() / 60 / history.record.hours
    delays = (runs.dispatched - runs.called)[rows[np.isin(rows, history.firsts)]] / 60
    delays = delays[~np.isnan(delays)]
    wait = max(delays.mean() - np.median(delays) if len(delays) else 0.0, LEAST_WAIT_MINUTES)
    jobs_waited = wait / history.busy_minutes[rows].mean()
    needed = [_enough(load * rates.max(), jobs_waited) for rates in peaks.reshape(blocks, -1)]
    numbers = np.maximum(np.round(seen), needed).astype(int)
    return Roster(
        roster.kind, roster.code, roster.rows, on_duty=np.repeat(numbers, BLOCK_HOURS).tolist()
    )


def _enough(offered: float, jobs_waited: float) -> int:
    """The fewest units for which Erlang's mean wait is at most so many jobs' lengths."""
    units = int(offered) + 1
    while erlang_c(offered, units) > jobs_waited * (units - offered):
        units += 1
    return units


def _daily_span(hours: Ints, own: Flags) -> tuple[int, int] | None:
    """The hours outside the rest for which there is most evidence; None if there is too little."""
    fleet, runs = (np.tile(np.bincount(hours[rows], minlength=24), 2) for rows in (~own, own))
    best, span = float(RUNS_DUE), None
    for first in range(24):
        others, strays = np.cumsum(fleet[first:][:20]), np.cumsum(runs[first:][:20])
        due = (others + strays) * own.mean()
        # A run in the rest counts against it as heavily as the runs that it would allow for.
        evidence = np.where(np.arange(1, 21) >= SHORTEST_REST, due - strays / STRAY_RUNS, 0)
        if evidence.max() > best:
            best, span = evidence.max(), ((first + int(evidence.argmax()) + 1) % 24, first)
    return span


def _presence(own: Flags) -> float:
    """The share of the fleet's runs that did not fall in a silence of this unit."""
    missed = np.diff(np.r_[-1, np.flatnonzero(own), len(own)]) - 1
    between = missed[1:-1] if len(missed) > 2 else missed
    usual = np.median(between) / np.log(2) + 1
    for _ in range(3):
        silent = missed > SILENT_WAITS * usual
        usual = missed[~silent].mean() + 1 if not silent.all() else usual
    return float(1 - missed[silent].sum() / len(own))


def _has_own_ground(history: History, rows: Ints, own: Flags) -> bool:
    """Whether its few runs are most of those in its corner, as at an outlying station."""
    placed = history.atom[rows] >= 0
    if (own & placed).sum() < 3:
        return False
    if history.drawing is None:
        near = np.isin(history.atom[rows], history.atom[rows][own & placed])
        return bool(own[near].mean() >= OWN_GROUND)
    points = history.miles[rows]
    distance = np.abs(points - np.median(points[own & placed], axis=0)).sum(axis=1)
    return bool(own[np.argsort(distance)[: own.sum()]].mean() >= OWN_GROUND)
