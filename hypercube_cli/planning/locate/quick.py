"""A good plan within a second or two, at any size. It proves nothing."""

import numpy as np

from hypercube_cli.optimize.time_budget import Budget
from hypercube_cli.planning.locate import swaps
from hypercube_cli.planning.locate.problem import Problem
from hypercube_cli.util.arrays import Ints


def quick_plan(problem: Problem, budget: Budget, busy: float | None = None) -> Ints:
    """For the least mean travel or, given the share of time `busy`, the most calls in time."""
    count = max(200, 2 * (problem.units or 0))
    few = problem.restricted(np.random.default_rng(0).permutation(len(problem.places))[:count])
    cost = swaps.mean_travel(few) if busy is None else swaps.late(few, busy)
    return problem.plan_from(few, swaps.searched(few, cost, budget))
