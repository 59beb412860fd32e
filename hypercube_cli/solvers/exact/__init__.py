"""The exact hypercube model (Larson 1974; Dupre 1988, chapter 3)."""

import numpy as np

from hypercube_cli.errors import NoResultError
from hypercube_cli.model.dispatch import Ranking
from hypercube_cli.model.study import Study
from hypercube_cli.solvers.effort import Effort, Solution, with_queue
from hypercube_cli.solvers.exact.chain import build_chain, count_states, find_pools, state_count
from hypercube_cli.solvers.exact.direct import solve_directly

AUTO_STATES = 1 << 15
MOST_STATES = 1 << 15


def is_quick(study: Study, ranking: Ranking) -> bool:
    return count_states(study, ranking) <= AUTO_STATES


def solve_exactly(study: Study, ranking: Ranking, effort: Effort) -> Solution:
    tiers = ranking.tiers()
    pool_of = find_pools(study, tiers)
    if state_count(np.bincount(pool_of)) > MOST_STATES:
        raise NoResultError("too many states for the exact solver. Use --solver approximate.")
    chain = build_chain(study, tiers, pool_of)
    equilibrium = solve_directly(chain)
    immediate = equilibrium.sent[chain.step_of, np.arange(len(chain.sizes))] / chain.sizes
    solution = Solution(
        workload=(equilibrium.busy / chain.sizes)[pool_of],
        immediate=immediate[:, pool_of],
        saturation=equilibrium.all_busy,
        record={
            "method": "exact",
            "iterations": equilibrium.iterations,
            "residual": equilibrium.residual,
            "states": chain.states,
        },
    )
    return with_queue(study, solution)
