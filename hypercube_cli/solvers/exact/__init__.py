"""The exact hypercube model (Larson 1974; Dupre 1988, chapter 3)."""

from contextlib import closing
from dataclasses import replace

import numpy as np

from hypercube_cli.errors import NoResultError
from hypercube_cli.model.dispatch import Ranking, find_pools
from hypercube_cli.model.study import Study
from hypercube_cli.solvers.approximate import solve_bounded
from hypercube_cli.solvers.exact.chain import Chain, Equilibrium, build_chain, state_count
from hypercube_cli.solvers.exact.direct import is_small, solve_directly
from hypercube_cli.solvers.exact.iterative import Sweeps
from hypercube_cli.solvers.exact.layout import cell_count, choose_order
from hypercube_cli.solvers.exact.level_vector import LevelVector, is_middling
from hypercube_cli.solvers.exact.vector import Vector
from hypercube_cli.solvers.options import SolveOptions
from hypercube_cli.solvers.solution import Solution, lost_share, with_queue
from hypercube_cli.util.arrays import Floats, Ints
from hypercube_cli.util.cores import available_cores
from hypercube_cli.util.front_end import option
from hypercube_cli.util.memory import require_memory

# `auto` solves exactly up to AUTO_STATES of work, which takes under ten seconds on two cores. A
# state counts once more for each ATOMS_PER_EXTRA_STATE atoms, whose lists make the rates slower to
# build. It also counts once more for each UNITS_PER_EXTRA_STATE further units in the largest pool,
# since a long pool takes more sweeps.
AUTO_STATES = 1 << 24
ATOMS_PER_EXTRA_STATE = 1000
UNITS_PER_EXTRA_STATE = 5
MOST_STATES = 1 << 40
COMPILER_BYTES = 200 << 20
BYTES_PER_STEP_AND_POOL = 64


def is_surely_quick(units: int, atoms: int) -> bool:
    """Return whether this many units are within AUTO_STATES of work even if no two are alike."""
    return 2**units * (1 + atoms // ATOMS_PER_EXTRA_STATE) <= AUTO_STATES


def is_quick(study: Study, ranking: Ranking) -> bool:
    """Return whether the study is within AUTO_STATES of work, with identical units pooled."""
    sizes = np.bincount(find_pools(study, ranking.tiers()))
    work = min(state_count(sizes), MOST_STATES) * (1 + (sizes.max() - 1) / UNITS_PER_EXTRA_STATE)
    return work * (1 + study.geography.atom_count // ATOMS_PER_EXTRA_STATE) <= AUTO_STATES


def solve_exactly(study: Study, ranking: Ranking, options: SolveOptions) -> Solution:
    """Return the exact solution, with the study's queue. Service times are exponential."""
    with closing(ExactSolver(ranking, options)) as solver:
        return solver.solve(study)


class ExactSolver:
    """Solves studies that differ only in their service times, each from the last one's vector.

    How a chain is solved depends on the chain alone, and never on the compiler's cache.
    """

    def __init__(self, ranking: Ranking, options: SolveOptions) -> None:
        self.ranking, self.tiers, self.options = ranking, ranking.tiers(), options
        self._sweeps: Sweeps | None = None
        self._swept_pools: Ints = np.zeros(0, np.int64)

    def solve(self, study: Study) -> Solution:
        chain, pool_of, digits = self._chain(study)
        if is_small(chain):
            return _solution(study, chain, pool_of, solve_directly(chain))
        spare = study.service_per_hour.sum() - study.calls_per_hour
        backlog_factor = float(study.calls_per_hour / spare) if study.queues else 0.0
        equilibrium = self._sweeps_for(study, chain, pool_of, digits).solve(backlog_factor)
        return _solution(study, chain, pool_of, equilibrium)

    def estimate(self, study: Study, slack: float) -> Solution | None:
        """Return a solution to about `slack` times the tolerance, or None for a small chain.

        A small chain is solved in full just as quickly.
        """
        chain, pool_of, digits = self._chain(study)
        if is_small(chain):
            return None
        equilibrium = self._sweeps_for(study, chain, pool_of, digits).estimate(slack)
        return _solution(study, chain, pool_of, equilibrium)

    def close(self) -> None:
        if self._sweeps:
            self._sweeps.vector.close()
        self._sweeps = None

    def _chain(self, study: Study) -> tuple[Chain, Ints, tuple[int, int]]:
        """The chain, each unit's pool, and how many digits go to lanes and to a whole block."""
        pool_of = find_pools(study, self.tiers)
        sizes = np.bincount(pool_of)
        if state_count(sizes) > MOST_STATES:
            _require_room(study, sizes, min(state_count(sizes), 1 << 1000), 0)
        order, lane_digits, low_digits = choose_order(sizes)
        pool_of = np.argsort(order)[pool_of]
        return build_chain(study, self.tiers, pool_of), pool_of, (lane_digits, low_digits)

    def _sweeps_for(
        self, study: Study, chain: Chain, pool_of: Ints, digits: tuple[int, int]
    ) -> Sweeps:
        if self._sweeps and np.array_equal(pool_of, self._swept_pools):
            self._sweeps.vector.set_service(chain)
            return self._sweeps
        self.close()
        vector = _new_vector(study, chain, digits, self.options)
        guess = np.bincount(pool_of, _first_guess(study, self.ranking)) / chain.sizes
        self._sweeps = Sweeps(vector, guess, study.max_iterations, self.options.progress)
        self._swept_pools = pool_of
        return self._sweeps


def _solution(study: Study, chain: Chain, pool_of: Ints, equilibrium: Equilibrium) -> Solution:
    immediate = equilibrium.sent[chain.step_of, np.arange(len(chain.sizes))] / chain.sizes
    solution = Solution(
        workload=(equilibrium.busy / chain.sizes)[pool_of],
        immediate=immediate[:, pool_of],
        saturation=equilibrium.all_busy,
        record={
            "method": "exact",
            "iterations": equilibrium.iterations,
            "residual": equilibrium.residual,
            "error_bound": equilibrium.error_bound,
            "states": chain.states,
        },
    )
    if study.has_partial_backup:
        solution = replace(solution, saturation=lost_share(study, solution.immediate))
    return with_queue(study, solution)


def _require_room(study: Study, sizes: Ints, cells: int, steps: int) -> None:
    states = state_count(sizes)
    count = f"{states:,}" if states < 10**15 else f"about 2^{states.bit_length() - 1}"
    require_memory(
        8.0 * cells + BYTES_PER_STEP_AND_POOL * steps * len(sizes) + COMPILER_BYTES,
        f"the exact model of {len(study.units)} units has {count} states and",
        f"Use {option('solver', 'pairwise')}, or give units that share a station one service time.",
    )


def _first_guess(study: Study, ranking: Ranking) -> Floats:
    """The approximation's workloads give the sweeps their start and their first factor."""
    try:
        zero_queue = replace(study, queues=False, max_iterations=None)
        return solve_bounded(zero_queue, ranking, SolveOptions()).workload
    except NoResultError:
        return np.full(len(study.units), 0.5)


def _new_vector(
    study: Study, chain: Chain, digits: tuple[int, int], options: SolveOptions
) -> Vector:
    if is_middling(chain):
        return LevelVector(chain)
    _require_room(study, chain.sizes, cell_count(chain.sizes), len(chain.ahead))
    options.progress("loading the compiled solver", 0)
    from hypercube_cli.solvers.exact.state_vector import StateVector

    return StateVector(chain, *digits, options.threads or available_cores())
