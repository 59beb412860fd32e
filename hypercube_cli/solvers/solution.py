"""What a solver hands back."""

from dataclasses import dataclass, replace

from hypercube_cli.model.study import Study
from hypercube_cli.util.arrays import Floats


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
