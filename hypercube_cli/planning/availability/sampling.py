"""The waits of alarms that take different numbers of companies, from a seeded sample.

An alarm takes the companies that are free, and gets the rest in its turn. No formula covers that,
but with no map each fleet needs only Kiefer and Wolfowitz's recursion (1955) over the same alarms.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby
from typing import NamedTuple

import numpy as np

from hypercube_cli.model.durations import draw
from hypercube_cli.model.simulation_settings import Duration
from hypercube_cli.planning.availability.alarms import Alarm
from hypercube_cli.planning.availability.kernel import Jobs, serve
from hypercube_cli.util.arrays import Floats, Ints, shares

JOBS, SEED = 1_500_000, 1
# The sample is cut into batches. The first warms up, and the others show the sampling error.
BATCHES, STUDENTS_T = 21, 2.09
# A mean wait over NOTICED_MINUTES is called rough if its 95% margin is over ROUGH of it.
ROUGH, NOTICED_MINUTES = 0.2, 0.1
# With fewer waits than this in the sample, their mean length is not given.
LEAST_WAITS = 30


class Row(NamedTuple):
    queued: float
    wait_minutes: float
    queued_wait_minutes: float
    waits_longer: float
    none_free: float
    first_wait_minutes: float


SWAMPED, AMPLE = Row(1, np.nan, np.nan, 1, 1, np.nan), Row(0, 0, np.nan, 0, 0, 0)


class Waits(NamedTuple):
    columns: dict[str, Floats]  # [size]
    alarms: int
    rough: list[int]  # sizes


def sample_waits(alarms: Sequence[Alarm], sizes: Ints, minutes: float, enough: float) -> Waits:
    """Return the waits of the same sampled alarms with each size of fleet, in minutes.

    `minutes` is the wait that `waits_longer` counts from. The sizes stop after the first at which
    the share of alarms that wait is below `enough`.
    """
    jobs = _sample(alarms)
    counted = int((jobs.company == 0).sum()) // BATCHES * (BATCHES - 1)
    detours = np.array([(*alarm.detours, 0.0) for alarm in alarms])
    rows, rough, ample = list[Row](), [], np.inf
    for size in sizes.tolist():
        if size >= ample or size <= _load(alarms, size) * (1 + 1e-12):
            rows.append(AMPLE if size >= ample else SWAMPED)
            continue
        first, last = (waits[-counted:] for waits in _waits(jobs, detours, size))
        waited, mean = np.count_nonzero(last), last.mean()
        rows.append(
            Row(
                queued=waited / counted,
                wait_minutes=mean,
                queued_wait_minutes=last.sum() / waited if waited >= LEAST_WAITS else np.nan,
                waits_longer=(last > minutes).mean(),
                none_free=(first > 0).mean(),
                first_wait_minutes=first.mean(),
            )
        )
        means = last.reshape(BATCHES - 1, -1).mean(axis=1)
        margin = STUDENTS_T * means.std(ddof=1) / len(means) ** 0.5
        if margin > ROUGH * mean and mean > NOTICED_MINUTES:
            rough.append(size)
        if waited < enough * counted:
            break
        if not waited and size > jobs.company.max():
            ample = size
    return Waits(dict(zip(Row._fields, np.array(rows, float).T, strict=True)), counted, rough)


def _load(alarms: Sequence[Alarm], size: int) -> float:
    """The companies that the alarms would keep busy if there were always a queue."""
    load = 0.0
    for alarm in alarms:
        work = sum(min(held, size) * minutes for held, minutes in alarm.stages)
        work += min(alarm.most_held, size) * max(alarm.detours, default=0)
        load += alarm.calls_per_hour * work / 60
    return load


def _waits(jobs: Jobs, detours: Floats, size: int) -> tuple[Floats, Floats]:
    """[alarm]: the wait for its first company, and for its last.

    An alarm that needs more companies than the fleet has gets the whole fleet.
    """
    if size <= jobs.company.max():
        jobs = jobs.rows(jobs.company < size)
    delays = np.empty(len(jobs.asked))
    serve(jobs, detours, np.zeros(size), delays)
    delays, starts = delays[jobs.is_initial], np.flatnonzero(jobs.company[jobs.is_initial] == 0)
    return delays[starts], np.maximum.reduceat(delays, starts)


def _sample(alarms: Sequence[Alarm]) -> Jobs:
    rng, rates = np.random.default_rng(SEED), [alarm.calls_per_hour for alarm in alarms]
    spells = [list(_spells(alarm)) for alarm in alarms]
    count = int(JOBS / (shares(rates) @ [len(own) for own in spells]))
    times = np.cumsum(rng.exponential(60 / sum(rates), count))
    type_of = rng.choice(len(alarms), count, p=shares(rates))
    parts = []
    for index, alarm in enumerate(alarms):
        comes = times[type_of == index]
        bounds = _stage_bounds(alarm, rng, len(comes))
        for company, start, end in spells[index]:
            labels = [np.full(len(comes), label) for label in (np.int8(company), index, start == 0)]
            parts.append(Jobs(comes + bounds[start], bounds[end] - bounds[start], *labels))
    jobs = Jobs(*map(np.concatenate, zip(*parts, strict=True)))
    return jobs.rows(np.argsort(jobs.asked, kind="stable"))


def _spells(alarm: Alarm) -> Iterator[tuple[int, int, int]]:
    """A company, the stage at which it is asked for, and that at which it is free."""
    for company in range(alarm.most_held):
        start = 0
        for is_held, run in groupby(held > company for held, _ in alarm.stages):
            end = start + len(list(run))
            if is_held:
                yield company, start, end
            start = end


def _stage_bounds(alarm: Alarm, rng: np.random.Generator, count: int) -> Floats:
    """[stage, alarm]: minutes from the alarm to the start of each stage, and to the last's end."""
    bounds, fixed = [np.zeros(count)], alarm.trip_minutes
    spreads = alarm.spreads or [Duration()] * len(alarm.stages)
    for (_, minutes), spread in zip(alarm.stages, spreads, strict=True):
        bounds.append(
            bounds[-1] + fixed + draw(replace(spread, minutes=minutes - fixed), rng, count)
        )
        fixed = 0.0
    return np.array(bounds)
