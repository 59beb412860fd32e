"""Solve a large chain by over-relaxed Gauss-Seidel sweeps, with one vector.

After each sweep the levels (numbers of units busy) are reweighted so that the flows between them
balance, which removes the slowest part of the error.
"""

import math
from dataclasses import dataclass

import numpy as np

from hypercube_cli.errors import NoResultError
from hypercube_cli.solvers.exact.chain import Chain, Equilibrium, error_per_residual
from hypercube_cli.solvers.exact.sor_factor import Relaxation, best_factor
from hypercube_cli.solvers.exact.vector import FLOW_DOWN, FLOW_UP, IMBALANCE, MASS, Vector
from hypercube_cli.util.arrays import Floats
from hypercube_cli.util.front_end import option
from hypercube_cli.util.progress import Progress, share_done

# Proved for every workload, saturation and dispatch fraction; see `error_per_residual`.
TOLERANCE = 1e-8
# A unit that is almost never sent has measures that are ratios of tiny probabilities. So each
# level, however rare, must also balance to this share of its own flow.
LEVEL_TOLERANCE = 1e-7
# So must each pool's dispatches and completions, within a bounded amount of further work.
POOL_TOLERANCE, SWEEPS_PER_POLISH, MOST_POLISHES = 1e-6, 8, 20
# Rounding leaves about this share of the flow out of balance.
ROUNDING = 1e-14
MOST_SWEEPS = 5000
# Most of an over-relaxed vector's imbalance is its overshoot. So within this factor of the
# tolerance, one plain sweep usually finishes the work.
NEARLY_DONE = 8.0
# A sweep measures each state before correcting it, so the vector is better than its measure.
WORTH_A_CHECK = 1.5


@dataclass(frozen=True, eq=False)
class _Balance:
    """How far the vector is from the solution."""

    weight: Floats  # [level]
    all_busy: float
    residual: float
    error_bound: float
    excess: float  # the larger of the two errors, over its tolerance


class Sweeps:
    """A vector on its way to the solution. Each call goes on from where the last call stopped."""

    def __init__(
        self, vector: Vector, workload: Floats, most: int | None, progress: Progress
    ) -> None:
        """`workload` [pool] is a first guess, and `most` limits the sweeps of one call."""
        self.vector, self.most, self.progress = vector, most or MOST_SWEEPS, progress
        workload = np.clip(workload, 1e-6, 1 - 1e-6)
        self.log_odds = np.log(workload / (1 - workload))
        self.relaxation = Relaxation(_first_factor(vector.chain, workload))
        self.count = self.allowed = 0
        self._start()

    def solve(self, backlog_factor: float) -> Equilibrium:
        """Return the zero queue's equilibrium, with a proved bound on its error.

        `backlog_factor` is λ / (Σμ − λ) if a queue will be added, and otherwise 0.
        """
        self._begin_call()
        self._relax_until(NEARLY_DONE, backlog_factor)
        self._sweep(min(1.0, self.relaxation.factor), backlog_factor)
        polishes = 0
        while True:
            balance = self._sweep(0.0, backlog_factor)
            if balance is None or balance.excess > 1:
                self._relax_until(WORTH_A_CHECK, backlog_factor, adapt=not polishes)
                continue
            busy, sent = self.vector.measure(balance.weight)
            if polishes == MOST_POLISHES or _pools_balance(self.vector.chain, busy, sent):
                errors = balance.residual, balance.error_bound
                return Equilibrium(busy, sent, balance.all_busy, self.count, *errors)
            polishes += 1
            for _ in range(SWEEPS_PER_POLISH):
                self._sweep(self.relaxation.factor, backlog_factor)

    def estimate(self, slack: float) -> Equilibrium:
        """For a zero queue, to about `slack` times the tolerance. No bound is proved."""
        self._begin_call()
        balance = self._relax_until(slack, 0.0)
        busy, sent = self.vector.measure(balance.weight)
        return Equilibrium(busy, sent, balance.all_busy, self.count, balance.residual, math.inf)

    def _begin_call(self) -> None:
        self.allowed = self.count + self.most
        self.relaxation.forget()

    def _start(self) -> None:
        """Fill the vector, with the levels in the ratios of an M/M/N queue."""
        self.vector.fill(self.log_odds)
        chain = self.vector.chain
        units = chain.sizes.sum()
        rate = chain.sizes @ chain.service_per_hour / units
        self.ratio: Floats = chain.blocked_per_hour.sum() / (rate * np.arange(1, units + 1))

    def _relax_until(self, excess: float, backlog_factor: float, *, adapt: bool = True) -> _Balance:
        while True:
            balance = self._sweep(self.relaxation.factor, backlog_factor)
            if balance is None:
                continue
            if balance.excess <= excess:
                return balance
            if adapt:
                self.relaxation.observe(balance.excess)

    def _sweep(self, factor: float, backlog_factor: float) -> _Balance | None:
        """A factor of zero only measures. None means that the sweeps diverged and start again."""
        if self.count == self.allowed:
            raise NoResultError(
                f"the exact solver did not converge in {self.most} sweeps. "
                f"Raise max_iterations, or use {option('solver', 'pairwise')}."
            )
        self.count += 1
        sums = self.vector.sweep(self.ratio, factor)
        if not (np.isfinite(sums).all() and (sums[MASS] > 1e-100).all()):
            self.relaxation.retreat()
            self._start()
            return None
        balance = _balance(self.vector.chain, self.ratio, sums, backlog_factor)
        self.ratio = sums[FLOW_UP, :-1] / sums[FLOW_DOWN, 1:]
        self.progress("solving exactly", share_done(balance.excess * TOLERANCE, TOLERANCE))
        return balance


def _first_factor(chain: Chain, workload: Floats) -> float:
    """The slowest error is one unit's workload, which settles at about μ / (1 − ρ).
    A sweep advances the chain by about two events, out of a flow of twice the calls served.
    """
    settling = float((chain.service_per_hour / (1 - workload)).min())
    flow = 2 * float(workload * chain.sizes @ chain.service_per_hour)
    return best_factor((flow / (flow + settling)) ** 2)


def _pools_balance(chain: Chain, busy: Floats, sent: Floats) -> bool:
    completions = busy * chain.service_per_hour
    return np.allclose(chain.calls_per_hour @ sent, completions, rtol=POOL_TOLERANCE, atol=0)


def _balance(chain: Chain, ratio: Floats, sums: Floats, backlog_factor: float) -> _Balance:
    log_weight = np.append(0, np.log(ratio).cumsum())
    weight = np.exp(log_weight - np.logaddexp.reduce(log_weight + np.log(sums[MASS])))
    flow = sums[FLOW_UP] + sums[FLOW_DOWN]
    imbalance, all_busy = float(weight @ sums[IMBALANCE]), float(weight[-1] * sums[MASS, -1])
    # Adding a queue, or counting only the served calls, magnifies errors by at most this.
    magnified = (1 + backlog_factor) / (1 + backlog_factor * all_busy)
    if not backlog_factor:
        magnified = float(chain.blocked_per_hour.sum() / (weight @ sums[FLOW_UP]))
    bound = imbalance * error_per_residual(chain) * magnified
    residual = imbalance / float(weight @ flow)
    rarest = float((sums[IMBALANCE] / flow).max()) / LEVEL_TOLERANCE
    excess = max(min(bound / TOLERANCE, residual / ROUNDING), rarest)
    return _Balance(weight, all_busy, residual, bound, excess)
