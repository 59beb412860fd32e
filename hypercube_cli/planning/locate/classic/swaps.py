"""Quick costs of plans, and greedy search on them.

A cost function takes a plan that is one unit short, and gives the cost [candidate] of each way to
complete it. Lower is better.
"""

from collections.abc import Callable

import numpy as np

from hypercube_cli.optimize.time_budget import Budget
from hypercube_cli.planning.locate.problem import Problem
from hypercube_cli.util.arrays import Floats, Ints

Cost = Callable[[Ints], Floats]
TIE = 1e-12


def nearest_minutes(problem: Problem, plan: Ints) -> Floats:
    """Return [atom]: the minutes from the plan's nearest station, infinite for an empty plan."""
    return problem.minutes[:, plan > 0].min(axis=1, initial=np.inf)


def mean_travel(problem: Problem) -> Cost:
    """Return the cost function for the mean minutes from the nearest station, weighted by calls."""
    return lambda plan: (
        problem.weights @ np.minimum(problem.minutes, nearest_minutes(problem, plan)[:, None])
    )


def longest_travel(problem: Problem) -> Cost:
    """Return the cost function for the most minutes from any atom's nearest station."""
    return lambda plan: np.minimum(problem.minutes, nearest_minutes(problem, plan)[:, None]).max(
        axis=0
    )


def uncovered(problem: Problem, busy: float) -> Cost:
    """Return the cost function for the share of calls with no free unit in reach.

    Each unit is busy at random with chance `busy`, as in Daskin's MEXCLP.
    """
    covers = problem.covers * 1.0

    def cost(plan: Ints) -> Floats:
        missed = problem.weights * busy ** (covers @ plan)
        return missed.sum() - (1 - busy) * missed @ covers

    return cost


def late(problem: Problem, busy: float) -> Cost:
    """Return the cost function for the share of calls that no free unit reaches in time."""
    if not problem.study.has_real_service:
        return uncovered(problem, busy)
    misses = 1 - problem.in_time
    above_least = _expected_excess(misses, problem.weights, busy)
    least, rest = problem.weights @ misses.min(axis=1), problem.weights @ (1 - misses.max(axis=1))
    return lambda plan: least + above_least(plan) + rest * busy ** (plan.sum() + 1)


def _expected_excess(losses: Floats, weights: Floats, busy: float) -> Cost:
    """Of the best free unit's loss [atom, candidate], over the least there could be."""
    order = np.argsort(losses, axis=1)
    gaps = np.diff(np.take_along_axis(losses, order, 1)) * weights[:, None]

    def cost(plan: Ints) -> Floats:
        powers = busy ** np.arange(plan.sum() + 1)
        beyond = np.cumsum(
            (gaps * powers[np.cumsum(plan[order[:, :-1]], axis=1)])[:, ::-1], axis=1
        )[:, ::-1]
        saved = np.bincount(order[:, :-1].ravel(), beyond.ravel(), len(plan))
        return beyond[:, :1].sum() - (1 - busy) * saved

    return cost


def cost_of(cost: Cost, plan: Ints) -> float:
    """Return the cost of a whole plan, which must have at least one unit."""
    last = int(np.flatnonzero(plan)[0])
    return float(cost(changed(plan, last, -1))[last])


def changed(plan: Ints, candidate: int, by: int) -> Ints:
    """Return a copy of the plan with `by` more units at the candidate."""
    other = plan.copy()
    other[candidate] += by
    return other


def greedy(problem: Problem, cost: Cost) -> Ints:
    """Return a plan built from the pinned units by adding the cheapest allowed unit each time."""
    plan = problem.least.copy()
    while plan.sum() < (problem.units or 0):
        # Of equal choices, an empty station is the better.
        plan[np.where(problem.may_add(plan), cost(plan) + TIE * plan, np.inf).argmin()] += 1
    return plan


def searched(problem: Problem, cost: Cost, budget: Budget) -> Ints:
    """Return a greedy plan improved by swaps, or today's plan improved if today's beats that."""
    best = improved(problem, greedy(problem, cost), cost, budget)
    for today in problem.todays_plans:
        if cost_of(cost, today) < cost_of(cost, best) - TIE:
            best = improved(problem, today, cost, budget)
    return best


def improved(problem: Problem, plan: Ints, cost: Cost, budget: Budget) -> Ints:
    """Return the plan after moving one unit at a time for as long as that lowers the cost."""
    best = cost_of(cost, plan)
    moved = True
    while moved:
        moved = False
        for origin in np.flatnonzero(plan > problem.least).tolist():
            if budget.left == 0:
                return plan
            short = changed(plan, origin, -1)
            costs = np.where(problem.may_add(short), cost(short), np.inf)
            if costs.min() < best - 1e-9 * abs(best) - TIE:
                plan, best, moved = changed(short, int(costs.argmin()), 1), costs.min(), True
    return plan
