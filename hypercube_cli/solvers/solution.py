"""What a solver hands back."""

from dataclasses import dataclass, replace

from hypercube_cli.model.notes import Note
from hypercube_cli.model.study import Study
from hypercube_cli.util.arrays import Floats, shares


@dataclass(frozen=True, eq=False)
class Queue:
    """How waiting calls are served."""

    pickup: Floats  # [unit]: its share of them
    capacity_per_hour: float  # that of the single server whose waits are the same


@dataclass(frozen=True, eq=False)
class Solution:
    """A solver's findings. `measures` turns them into everything that is reported."""

    workload: Floats  # [unit]
    immediate: Floats  # [atom, unit]: the chance that a call there is sent this unit at once
    saturation: float  # the chance that a call finds no unit to send
    record: dict[str, str | int | float]  # method, iterations, residual and the solver's own
    queue: Queue | None = None  # if it is not served at the units' usual rates
    notes: tuple[Note, ...] = ()

    def queue_in(self, study: Study) -> Queue:
        rates = study.service_per_hour
        return self.queue or Queue(shares(rates), float(rates.sum()))


def lost_share(study: Study, immediate: Floats) -> float:
    """Return the share of calls that get no unit at once, from `immediate` [atom, unit].

    With partial backup, a call is lost as soon as the units that may go to it are busy.
    """
    return max(0.0, 1 - float(study.geography.call_share @ immediate.sum(axis=1)))


def with_queue(study: Study, solution: Solution) -> Solution:
    """Turn the solution for a zero queue into the one for the study's own queue.

    A queue only lengthens each stay in the all-busy state, by a factor of 1 / (1 − λ/Σμ).
    """
    if not study.queues:
        return solution
    load = study.utilization
    return with_backlog(solution, solution.saturation * load / (1 - load))


def with_backlog(solution: Solution, backlog: float) -> Solution:
    """Return the solution with `backlog` hours of all units busy added to each of its hours."""
    return replace(
        solution,
        workload=(solution.workload + backlog) / (1 + backlog),
        immediate=solution.immediate / (1 + backlog),
        saturation=(solution.saturation + backlog) / (1 + backlog),
    )
