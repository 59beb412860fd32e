"""The balance equations of the workloads and correlations, for a zero queue."""

import numpy as np

from hypercube_cli.model.study import Study
from hypercube_cli.solvers.pairwise.erlang_shift import erlang_shift
from hypercube_cli.solvers.pairwise.lists import Lists, pool_means
from hypercube_cli.solvers.pairwise.walk import Guess, Walked
from hypercube_cli.solvers.solution import Solution, lost_share
from hypercube_cli.util.arrays import Floats

LEAST_WORKLOAD, MOST_WORKLOAD = 1e-30, 1 - 1e-9
# θ is set so that the share lost is Erlang's. Where fewer than FEW_LOST are, that says little, and
# θ is drawn toward the value that it usually takes.
USUAL_THETA, MOST_THETA, FEW_LOST, PULL = 0.65, 1.5, 1e-3, 0.02
# Erlang's B is exact only for equal service times. Where their logarithms have this variance, it
# counts for half, both in setting θ and in the share that is reported lost.
UNLIKE_VARIANCE = 0.05
THETA_WEIGHT = 0.1  # a change in θ counts as this much of one in a workload


class Equations:
    """The pairwise equations of one study.

    The unknowns are one vector: θ, the workloads, and the correlations above the diagonal. θ is the
    multiple of `erlang_shift` that is applied.
    """

    def __init__(self, study: Study, lists: Lists) -> None:
        self.study, self.lists, self.rates = study, lists, study.service_per_hour
        self.units = len(self.rates)
        self.above = np.triu(np.ones((self.units, self.units), bool), 1)
        self.lengths, self.length_row = np.unique(lists.length, return_inverse=True)
        self.unlike = float(np.log(self.rates).var()) / UNLIKE_VARIANCE
        self.whole = erlang_shift(study.utilization * self.units, self.units)

    def start(self) -> Floats:
        workload = max(self.study.utilization * (1 - self.whole.lost), LEAST_WORKLOAD)
        workloads = np.full(self.units, min(workload, MOST_WORKLOAD))
        return np.r_[USUAL_THETA * THETA_WEIGHT, workloads, np.zeros(self.above.sum())]

    def guess(self, unknowns: Floats) -> Guess:
        theta, workload = unknowns[0] / THETA_WEIGHT, unknowns[1 : self.units + 1]
        correlation = np.zeros(self.above.shape)
        correlation[self.above] = unknowns[self.units + 1 :]
        # The mean service time follows from who takes the calls (Jarvis 1985).
        offered = self.study.calls_per_hour * workload.sum() / (workload @ self.rates)
        self.whole = erlang_shift(offered, self.units)
        shifts = np.ones((len(self.lengths), self.units))
        for row, length in zip(shifts, self.lengths.tolist(), strict=True):
            # Under partial backup, the units on a list are taken as a fleet with the same load.
            own = (
                self.whole
                if length == self.units
                else erlang_shift(offered * length / self.units, length)
            )
            row[:length] = np.exp(theta * own.log_odds)
        return Guess(workload, correlation + correlation.T, shifts, self.length_row)

    def balanced(self, unknowns: Floats, guess: Guess, walked: Walked) -> Floats:
        """μ ρ = D and (μ_i + μ_j) C = H + Hᵀ, with g = D / (1 − ρ) added to each side."""
        workload, pool_of = guess.workload, self.lists.pool_of
        demand = pool_means(walked.dispatches, pool_of) / (1 - workload)
        following = np.clip(demand / (demand + self.rates), LEAST_WORKLOAD, MOST_WORKLOAD)
        variance = workload * (1 - workload)
        # A unit that is about to get far more work would otherwise seem to match another perfectly.
        deviation = np.sqrt(np.maximum(variance, following * (1 - following)))
        covariance = guess.correlation * np.sqrt(np.outer(variance, variance))
        covariance *= np.add.outer(demand, demand)
        covariance += _pair_means(walked.excess + walked.excess.T, pool_of)
        covariance /= np.add.outer(demand + self.rates, demand + self.rates)
        correlation = (covariance / np.outer(deviation, deviation))[self.above]
        theta = self._theta(unknowns[0] / THETA_WEIGHT, walked)
        return np.r_[THETA_WEIGHT * theta, following, np.clip(correlation, -1, 1)]

    def _theta(self, theta: float, walked: Walked) -> float:
        if self.study.has_partial_backup or self.units <= 2:
            return USUAL_THETA
        lost = max(0.0, 1 - walked.dispatches.sum() / self.study.calls_per_hour)
        wanted = self.whole.lost
        miss = np.log((wanted + FEW_LOST) / (lost + FEW_LOST))
        larger = max(lost, wanted)
        slope = self.whole.sensitivity * larger / (larger + FEW_LOST)
        pull = PULL + self.unlike * self.whole.sensitivity * wanted / (wanted + FEW_LOST)
        miss, slope = miss + pull * (USUAL_THETA - theta), slope + pull
        return float(np.clip(theta + np.clip(miss / max(slope, 1), -0.1, 0.1), 0, MOST_THETA))

    def within_bounds(self, tried: Floats, result: Floats) -> Floats:
        workloads = slice(1, self.units + 1)
        workload = np.clip(tried[workloads], result[workloads] / 2, (1 + result[workloads]) / 2)
        theta = np.clip(tried[0], 0, MOST_THETA * THETA_WEIGHT)
        return np.r_[theta, workload, np.clip(tried[self.units + 1 :], -1, 1)]

    def solution(self, immediate: Floats, passes: int, change: float) -> Solution:
        study = self.study
        saturation = lost_share(study, immediate)
        if not study.has_partial_backup:  # every atom loses the same share of its calls
            saturation = (self.whole.lost + self.unlike * saturation) / (1 + self.unlike)
            immediate *= (1 - saturation) / immediate.sum(axis=1, keepdims=True)
        workload = study.calls_per_hour * (study.geography.call_share @ immediate) / self.rates
        record: dict[str, str | int | float] = {
            "method": "approximate",
            "iterations": passes,
            "residual": change,
            "form": "pairwise",
        }
        return Solution(np.minimum(workload, 1), immediate, saturation, record)


def _pair_means(pairs: Floats, pool_of: np.ndarray) -> Floats:
    """The mean over all pairs from the same two pools. A unit does not pair with itself."""
    sizes = np.bincount(pool_of)[pool_of]
    if sizes.max() == 1:
        return pairs
    means = pool_means(pool_means(pairs, pool_of).T, pool_of)
    return np.where(pool_of[:, None] == pool_of, means * sizes / np.maximum(sizes - 1, 1), means)
