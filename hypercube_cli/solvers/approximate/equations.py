"""The equations for the workloads, in each form."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from hypercube_cli.errors import NoResultError
from hypercube_cli.model.study import Study
from hypercube_cli.solvers.approximate.forms import Sampling, bounded_chances, larson_chances
from hypercube_cli.solvers.approximate.lists import Lists
from hypercube_cli.solvers.approximate.normalise import normalise
from hypercube_cli.solvers.fixed_point import Extrapolation
from hypercube_cli.solvers.options import SolveOptions
from hypercube_cli.solvers.solution import Solution, lost_share
from hypercube_cli.util.arrays import Floats
from hypercube_cli.util.progress import Progress, share_done

LARSON_ITERATIONS = 50
MOST_ITERATIONS = 500
# Larson's form is given up if, before normalising, an atom's chances add to MOST_EXCESS times the
# right total at the answer, or to HOPELESS_EXCESS times on the way to it.
MOST_EXCESS, HOPELESS_EXCESS = 1.35, 5.0
LEAST_WORKLOAD, MOST_WORKLOAD = 1e-100, 1 - 1e-12
# While iterating, a list is followed only as far as its chances are above this.
NEGLIGIBLE = 1e-14
TOLERANCE = 1e-10
# Further from the answer than this, plain steps are safer than extrapolated ones.
NEAR = 0.05


@dataclass(frozen=True, eq=False)
class FixedPoint:
    workload: Floats
    iterations: int
    change: float

    @property
    def converged(self) -> bool:
        return self.change <= TOLERANCE


def find_fixed_point(
    step: Callable[[Floats], Floats], workload: Floats, most: int, progress: Progress
) -> FixedPoint:
    """Repeat `step`, with Anderson's extrapolation from the last few results."""
    extrapolation = Extrapolation()
    for iteration in range(1, most + 1):
        result = step(workload)
        found = FixedPoint(result, iteration, float(np.abs(result - workload).max()))
        if found.converged:
            break
        progress("approximating", share_done(found.change, TOLERANCE))
        if found.change > NEAR:
            extrapolation.forget()
        workload = np.clip(
            extrapolation.next(result, result - workload), result / 2, (1 + result) / 2
        )
    return found


class BreakdownError(Exception):
    """Larson's form does not suit this deck."""


class _Equations:
    """What the two forms share: Larson's eq. 21, with a service rate for each unit."""

    def __init__(self, study: Study, lists: list[Lists], *, queues: bool) -> None:
        self.study, self.lists, self.queues = study, lists, queues
        self.rates = study.service_per_hour
        self.depths = [32] * len(lists)

    def chances(self, lists: Lists, workload: Floats, sampling: Sampling) -> Floats:
        raise NotImplementedError

    def step(self, workload: Floats) -> Floats:
        raise NotImplementedError

    def iterate(self, most: int, options: SolveOptions) -> FixedPoint:
        load = self.study.calls_per_hour / self.rates.sum()
        start = np.full(len(self.rates), max(LEAST_WORKLOAD, min(load, 0.99)))
        return find_fixed_point(self.step, start, most, options.progress)

    def sampling(self, workload: Floats) -> Sampling:
        # The mean service time follows from who takes the calls (Jarvis 1985).
        hours = workload.sum() / (workload @ self.rates)
        offered = workload.sum() if self.queues else self.study.calls_per_hour * hours
        return Sampling(offered, len(workload), queues=self.queues)

    def estimate(self, workload: Floats, sampling: Sampling) -> Floats:
        """New workloads, before they are scaled to the total that the units must carry."""
        taken = np.zeros(len(workload))
        for index, lists in enumerate(self.lists):
            while True:
                head = lists.head(self.depths[index])
                chances = self.chances(head, workload, sampling)
                whole = head.order.shape == lists.order.shape
                if whole or chances[:, -4:].max() < NEGLIGIBLE:
                    break
                self.depths[index] = self.depths[index] * 3 // 2
            chances *= self.study.geography.call_share[lists.atoms, None]
            taken += np.bincount(head.order.ravel(), chances.ravel(), len(workload))
        if self.queues:
            taken += sampling.saturation * self.rates / self.rates.sum()
        demand = self.study.calls_per_hour * taken / self.rates
        return demand / (1 - workload + demand)

    def carried_per_hour(self, sampling: Sampling) -> float:
        return self.study.calls_per_hour * (1 if self.queues else sampling.unsaturated)

    def solution(self, found: FixedPoint, method: int, **record: str | int) -> Solution:
        sampling = self.sampling(found.workload)
        immediate = np.empty(self.study.in_district.shape)
        for lists in self.lists:
            chances = self.chances(lists, found.workload, sampling)
            if method:
                chances = normalise(chances, lists, sampling.unsaturated, method)
            np.put_along_axis(immediate[lists.atoms], lists.order, chances, axis=1)
        progress = {"iterations": found.iterations, "residual": found.change}
        return Solution(
            workload=found.workload,
            immediate=immediate,
            saturation=sampling.saturation,
            record={"method": "approximate", **progress, **record},
        )


class Larson(_Equations):
    """Larson's own form of the equations, which gives up where its chances add to too much."""

    excess = 0.0

    def chances(self, lists: Lists, workload: Floats, sampling: Sampling) -> Floats:
        chances = larson_chances(lists, workload, sampling)
        self.excess = max(self.excess, chances.sum(axis=1).max() / sampling.unsaturated)
        if self.excess > HOPELESS_EXCESS:
            raise BreakdownError
        return chances

    def step(self, workload: Floats) -> Floats:
        self.excess = 0.0
        sampling = self.sampling(workload)
        estimate = self.estimate(workload, sampling)
        estimate *= self.carried_per_hour(sampling) / (estimate @ self.rates)  # his Γ
        return np.clip(estimate, LEAST_WORKLOAD, MOST_WORKLOAD)

    def solve(self, options: SolveOptions) -> Solution:
        found = self.iterate(min(LARSON_ITERATIONS, self.study.max_iterations or 10**9), options)
        if not found.converged or found.workload.max() >= MOST_WORKLOAD:
            raise BreakdownError
        if self.excess > MOST_EXCESS:
            raise BreakdownError
        method = self.study.normalisation
        return self.solution(found, method, form="larson", normalisation=method)


class Bounded(_Equations):
    """The bounded form, for a zero queue. The caller adds any queue, as for the exact model."""

    def chances(self, lists: Lists, workload: Floats, sampling: Sampling) -> Floats:
        chances = bounded_chances(lists, workload, sampling)
        return chances * (sampling.unsaturated / chances.sum(axis=1, keepdims=True))

    def step(self, workload: Floats) -> Floats:
        sampling = self.sampling(workload)
        estimate = np.clip(self.estimate(workload, sampling), LEAST_WORKLOAD, MOST_WORKLOAD)
        # Scale the odds, so that no workload passes one; Newton's method finds the factor.
        for _ in range(6):
            short = self.carried_per_hour(sampling) - estimate @ self.rates
            factor = np.exp(np.clip(short / ((estimate * (1 - estimate)) @ self.rates), -1, 1))
            estimate = factor * estimate / (1 - estimate + factor * estimate)
            estimate = np.clip(estimate, LEAST_WORKLOAD, MOST_WORKLOAD)
        return estimate

    def solve(self, options: SolveOptions) -> Solution:
        found = self.iterate(self.study.max_iterations or MOST_ITERATIONS, options)
        if not found.converged:
            raise NoResultError(
                f"the approximation did not converge in {found.iterations} iterations: workloads "
                f"still move by {found.change:.1e}, and {TOLERANCE:.0e} is needed. "
                "Raise max_iterations, or use another solver."
            )
        return self.solution(found, 0, form="bounded")


class PartialBackup(Bounded):
    """Each list ends at its last allowed unit. The calls lost are not known beforehand, so there
    is no total to scale to.
    """

    def chances(self, lists: Lists, workload: Floats, sampling: Sampling) -> Floats:
        allowed = np.arange(lists.order.shape[1]) < lists.length[:, None]
        return bounded_chances(lists, workload, sampling) * allowed

    def step(self, workload: Floats) -> Floats:
        estimate = self.estimate(workload, self.sampling(workload))
        return np.clip(estimate, LEAST_WORKLOAD, MOST_WORKLOAD)

    def solve(self, options: SolveOptions) -> Solution:
        solution = super().solve(options)
        return replace(solution, saturation=lost_share(self.study, solution.immediate))
