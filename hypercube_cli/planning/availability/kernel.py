"""Compiled: a fleet serves a sample of jobs, first come first served."""

from typing import Any, NamedTuple

from hypercube_cli.util.arrays import Flags, Floats, Ints
from hypercube_cli.util.jit import helper, kernel


class Jobs(NamedTuple):
    """A job is one company's spell at an alarm. Jobs lie in the order that they are asked for."""

    asked: Floats  # minutes
    length: Floats
    company: Ints  # the alarm's first is 0
    type: Ints
    is_initial: Flags  # asked for when the alarm comes, and not at a later stage

    def rows(self, chosen: Flags | Ints) -> "Jobs":
        columns: list[Any] = list(self)
        return Jobs(*(column[chosen] for column in columns))


@kernel
def serve(jobs: Jobs, detours: Floats, free_at: Floats, delays: Floats) -> None:
    """Fill in `delays` [job]: the minutes that each job waits for a company.

    `free_at` has a slot for each company. It is used as a heap of the times at which the busy
    companies come free, since a kernel cannot use `heapq`.
    """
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
