"""A good plan within a second or two, at any size. It proves nothing."""

from hypercube_cli.optimize.time_budget import Budget
from hypercube_cli.planning.locate.classic.city.search import first_descent
from hypercube_cli.planning.locate.classic.mover import Mover
from hypercube_cli.planning.locate.classic.totals import Totals
from hypercube_cli.planning.locate.classic.totals.cover import CoverTotals
from hypercube_cli.planning.locate.classic.totals.nearest import NearestTotals
from hypercube_cli.planning.locate.problem import Problem
from hypercube_cli.util.arrays import Ints

LEVELS = 16  # of the chance of being in time


def quick_plan(problem: Problem, budget: Budget, busy: float | None = None) -> Ints:
    """For the least mean travel or, given the share of time `busy`, the most calls in time."""
    mover = Mover(problem, budget)
    starts = mover.starts()
    if busy is None:
        return first_descent(NearestTotals(problem, starts[0]), starts, mover)
    totals = late_totals(problem, starts[0], busy, problem.study.has_real_service)
    return first_descent(totals, starts, mover)


def late_totals(problem: Problem, plan: Ints, busy: float, is_smooth: bool) -> Totals:
    """The share of calls not reached in time: by each one's chance, or else by mean times."""
    if not is_smooth:
        return CoverTotals(problem, plan, lambda minutes: problem.in_reach(minutes) * 1.0, busy)
    if busy == 0:
        return NearestTotals(problem, plan, lambda minutes: 1 - problem.chance(minutes))
    return CoverTotals(problem, plan, problem.chance, busy, LEVELS)
