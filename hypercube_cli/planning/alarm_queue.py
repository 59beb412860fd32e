"""The waits of alarms that take different numbers of companies, from a seeded sample.

An alarm takes the companies that are free, and gets the rest in its turn. No formula covers that,
but with no map each fleet needs only Kiefer and Wolfowitz's recursion (1955) over the same alarms.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np

from hypercube_cli.model.durations import draw
from hypercube_cli.model.simulation_settings import Duration
from hypercube_cli.planning.alarms import Alarm
from hypercube_cli.util.arrays import Flags, Floats, Ints, shares
from hypercube_cli.util.jit import helper, kernel

JOBS, SEED = 1_500_000, 1
# The sample is cut into batches. The first warms up, and the others show the sampling error.
BATCHES, STUDENTS_T = 21, 2.09
ROUGH, NOTICED_MINUTES = 0.2, 0.1
# With fewer waits than this in the sample, their mean length is not given.
LEAST_WAITS = 30


class Jobs(NamedTuple):
    """A job is one company's spell at an alarm. Those asked for together lie together."""

    asked: Floats  # minutes
    length: Floats
    company: Ints  # the alarm's first is 0
    type: Ints
    is_initial: Flags  # asked for when the alarm comes, and not at a later stage

    def rows(self, chosen: Flags | Ints) -> "Jobs":
        columns: list[Any] = list(self)
        return Jobs(*(column[chosen] for column in columns))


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
    """It stops after the first size at which a share below `enough` must wait."""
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
    """[alarm]: for its first company and for its last. It gets no more than the whole fleet."""
    if size <= jobs.company.max():
        jobs = jobs.rows(jobs.company < size)
    delays = np.empty(len(jobs.asked))
    _serve(jobs, detours, np.zeros(size), delays)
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


@kernel
def _serve(jobs: Jobs, detours: Floats, free_at: Floats, delays: Floats) -> None:
    """`free_at` is a heap of when each busy company is next free. A kernel cannot use `heapq`."""
    start, busy, size = 0, 0, len(free_at)
    while start < len(delays):
        now, end = jobs.asked[start], start
        while busy and free_at[0] <= now:
            busy -= 1
            _sink(free_at, busy, free_at[busy])
        free = size - busy
        # Jobs that are asked for together take different companies.
        while end < min(len(delays), start + size) and jobs.asked[end] == now:
            delays[end] = 0.0
            if end - start >= free:
                delays[end], busy = free_at[0] - now, busy - 1
                _sink(free_at, busy, free_at[busy])
            end += 1
        for job in range(start, end):
            choices = min(max(1, free - (job - start)), detours.shape[1])
            minutes = detours[jobs.type[job], choices - 1] + jobs.length[job]
            _rise(free_at, busy, now + delays[job] + minutes)
            busy += 1
        start = end


@helper
def _sink(heap: Floats, size: int, value: float) -> None:
    """Put a value in place of the least."""
    node, child = 0, 1
    while child < size:
        if child + 1 < size and heap[child + 1] < heap[child]:
            child += 1
        if heap[child] >= value:
            break
        heap[node] = heap[child]
        node, child = child, 2 * child + 1
    heap[node] = value


@helper
def _rise(heap: Floats, node: int, value: float) -> None:
    """Add a value at the end."""
    while node and heap[(node - 1) // 2] > value:
        heap[node] = heap[(node - 1) // 2]
        node = (node - 1) // 2
    heap[node] = value
