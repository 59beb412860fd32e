"""Solve a large chain by over-relaxed Gauss-Seidel sweeps, with no matrix and one vector.

After each sweep the levels (numbers of units busy) are reweighted so that the flows between them
balance, which removes the slowest part of the error.
"""

from dataclasses import dataclass

import numpy as np

from hypercube_cli.errors import NoResultError
from hypercube_cli.solvers.exact.chain import Chain, Equilibrium, error_per_residual
from hypercube_cli.solvers.exact.kernels.relax import FLOW_DOWN, FLOW_UP, IMBALANCE, MASS
from hypercube_cli.solvers.exact.sor_factor import Relaxation, best_factor
from hypercube_cli.solvers.exact.state_vector import StateVector
from hypercube_cli.solvers.options import SolveOptions
from hypercube_cli.util.arrays import Floats
from hypercube_cli.util.cores import available_cores
from hypercube_cli.util.front_end import option
from hypercube_cli.util.progress import share_done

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


@dataclass(frozen=True, eq=False)
class _Balance:
    """How far the vector is from the solution."""

    weight: Floats  # [level]
    all_busy: float
    residual: float
    error_bound: float
    excess: float  # the larger of the two errors, over its tolerance


def solve_iteratively(
    chain: Chain,
    digits: tuple[int, int],
    workload: Floats,
    backlog_factor: float,
    most_sweeps: int | None,
    options: SolveOptions,
) -> Equilibrium:
    """`workload` [pool] is a first guess. With a queue, `backlog_factor` is λ / (Σμ − λ)."""
    workload = np.clip(workload, 1e-6, 1 - 1e-6)
    log_odds = np.log(workload / (1 - workload))
    relaxation = Relaxation(_first_factor(chain, workload))
    most_sweeps = most_sweeps or MOST_SWEEPS
    polish = next_check = 0
    with StateVector(chain, *digits, options.threads or available_cores()) as vector:
        ratio, check = _start(vector, log_odds), False
        for sweeps in range(1, most_sweeps + 1):
            sums = vector.sweep(ratio, 0.0 if check else relaxation.factor)
            if not (np.isfinite(sums).all() and (sums[MASS] > 1e-100).all()):
                relaxation.retreat()
                ratio, check = _start(vector, log_odds), False
                continue
            balance = _balance(chain, ratio, sums, backlog_factor)
            if check and balance.excess <= 1:
                busy, sent = vector.measure(balance.weight)
                if polish == MOST_POLISHES or _pools_balance(chain, busy, sent):
                    errors = balance.residual, balance.error_bound
                    return Equilibrium(busy, sent, balance.all_busy, sweeps, *errors)
                polish, next_check = polish + 1, sweeps + SWEEPS_PER_POLISH
            ratio = sums[FLOW_UP, :-1] / sums[FLOW_DOWN, 1:]
            if not check and not polish:
                relaxation.observe(balance.excess)
            # A sweep measures each state before correcting it, so the vector is better than this.
            check = not check and balance.excess <= 1.5 and sweeps >= next_check
            options.progress("solving exactly", share_done(balance.excess * TOLERANCE, TOLERANCE))
    raise NoResultError(
        f"the exact solver did not converge in {most_sweeps} sweeps. "
        f"Raise max_iterations, or use {option('solver', 'approximate')}."
    )


def _start(vector: StateVector, log_odds: Floats) -> Floats:
    """Fill the vector, and give the first ratios of the levels: those of an M/M/N queue."""
    vector.fill(log_odds)
    chain = vector.chain
    rate = chain.sizes @ chain.service_per_hour / chain.sizes.sum()
    return chain.blocked_per_hour.sum() / (rate * np.arange(1, vector.levels))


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
    log_weight = np.r_[0, np.cumsum(np.log(ratio))]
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
