"""What a solver may use while it works, and what it hands back."""

import os
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from hypercube_cli.model.arrays import Floats
from hypercube_cli.model.progress import Progress, silent
from hypercube_cli.model.study import Study


def available_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


@dataclass(frozen=True)
class Effort:
    threads: int | None = None  # None is every core
    progress: Progress = silent
    # Gets the event log of a simulation's first replication, some columns of rows at a time.
    events: Callable[[dict[str, list[Any]]], None] | None = None


@dataclass(frozen=True, eq=False)
class Solution:
    """A solver's findings. `measures` turns them into everything that is reported."""

    workload: Floats  # [unit]
    immediate: Floats  # [atom, unit]: the chance that a call there is sent this unit at once
    saturation: float  # the chance that a call finds no unit to send
    record: dict[str, str | int | float]  # method, iterations, residual and the solver's own


def lost_share(study: Study, immediate: Floats) -> float:
    """With partial backup, a call is lost as soon as the units that may go to it are busy."""
    return max(0.0, 1 - float(study.geography.call_share @ immediate.sum(axis=1)))


def with_queue(study: Study, solution: Solution) -> Solution:
    """Turn the solution for a zero queue into the one for the study's own queue.

    A queue only lengthens each stay in the all-busy state, by a factor of 1 / (1 − λ/Σμ).
    """
    if not study.queues:
        return solution
    load = study.calls_per_hour / study.service_per_hour.sum()
    backlog = solution.saturation * load / (1 - load)
    return replace(
        solution,
        workload=(solution.workload + backlog) / (1 + backlog),
        immediate=solution.immediate / (1 + backlog),
        saturation=(solution.saturation + backlog) / (1 + backlog),
    )
