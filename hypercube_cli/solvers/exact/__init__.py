"""The exact hypercube model (Larson 1974; Dupre 1988, chapter 3)."""

from dataclasses import replace

import numpy as np

from hypercube_cli.errors import NoResultError
from hypercube_cli.model.dispatch import Ranking
from hypercube_cli.model.study import Study
from hypercube_cli.solvers.approximate import solve_bounded
from hypercube_cli.solvers.exact.chain import Chain, Equilibrium, build_chain, state_count
from hypercube_cli.solvers.exact.direct import is_small, solve_directly
from hypercube_cli.solvers.exact.layout import cell_count, choose_order
from hypercube_cli.solvers.options import SolveOptions
from hypercube_cli.solvers.pools import find_pools
from hypercube_cli.solvers.solution import Solution, lost_share, with_queue
from hypercube_cli.util.arrays import Floats, Ints
from hypercube_cli.util.front_end import option
from hypercube_cli.util.memory import require_memory

# `auto` solves exactly up to this work, which takes under ten seconds on two cores. A state counts
# once more for each so many atoms, whose lists make the rates slower to build, and for each so many
# units in the largest pool, whose length takes more sweeps.
AUTO_STATES = 1 << 24
ATOMS_PER_EXTRA_STATE = 1000
UNITS_PER_EXTRA_STATE = 5
MOST_STATES = 1 << 40
COMPILER_BYTES = 200 << 20
BYTES_PER_STEP_AND_POOL = 64


def is_surely_quick(units: int, atoms: int) -> bool:
    """Whatever the units are like."""
    return 2**units * (1 + atoms // ATOMS_PER_EXTRA_STATE) <= AUTO_STATES


def is_quick(study: Study, ranking: Ranking) -> bool:
    sizes = np.bincount(find_pools(study, ranking.tiers()))
    work = min(state_count(sizes), MOST_STATES) * (1 + (sizes.max() - 1) / UNITS_PER_EXTRA_STATE)
    return work * (1 + study.geography.atom_count // ATOMS_PER_EXTRA_STATE) <= AUTO_STATES


def solve_exactly(study: Study, ranking: Ranking, options: SolveOptions) -> Solution:
    tiers = ranking.tiers()
    pool_of = find_pools(study, tiers)
    sizes = np.bincount(pool_of)
    if state_count(sizes) > MOST_STATES:
        _require_room(study, sizes, min(state_count(sizes), 1 << 1000), 0)
    order, *digits = choose_order(sizes)
    pool_of = np.argsort(order)[pool_of]
    chain = build_chain(study, tiers, pool_of)
    if is_small(chain):
        equilibrium = solve_directly(chain)
    else:
        _require_room(study, sizes, cell_count(sizes), len(chain.ahead))
        guess = np.bincount(pool_of, _first_guess(study, ranking)) / chain.sizes
        equilibrium = _solve_compiled(study, chain, (digits[0], digits[1]), guess, options)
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
        f"Use {option('solver', 'approximate')}, or give units that share a station one service "
        "time.",
    )


def _first_guess(study: Study, ranking: Ranking) -> Floats:
    """The approximation's workloads give the sweeps their start and their first factor."""
    try:
        zero_queue = replace(study, queues=False, max_iterations=None)
        return solve_bounded(zero_queue, ranking, SolveOptions()).workload
    except NoResultError:
        return np.full(len(study.units), 0.5)


def _solve_compiled(
    study: Study, chain: Chain, digits: tuple[int, int], guess: Floats, options: SolveOptions
) -> Equilibrium:
    options.progress("loading the compiled solver", 0)
    from hypercube_cli.solvers.exact.iterative import solve_iteratively

    spare = study.service_per_hour.sum() - study.calls_per_hour
    backlog_factor = float(study.calls_per_hour / spare) if study.queues else 0.0
    return solve_iteratively(chain, digits, guess, backlog_factor, study.max_iterations, options)
