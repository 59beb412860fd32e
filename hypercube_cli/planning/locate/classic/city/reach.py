"""The least radius for a city's fleet, and the least fleet for a radius."""

import math
from dataclasses import replace

import numpy as np

from hypercube_cli.optimize.time_budget import Budget
from hypercube_cli.planning.locate.classic.city.hard_atoms import HardAtoms
from hypercube_cli.planning.locate.classic.mover import Mover
from hypercube_cli.planning.locate.problem import Choice, Problem
from hypercube_cli.util.arrays import Ints

SWAPS = 1500  # in a first try. Each failure allows as many more.
FAILURES = 40
FAILURES_BEFORE_EXACT = 3
FIRST_CUT = 0.1  # the share by which the radius is cut, until that fails
# Until a try fails, each try drops one in this many of the units above the bound.
FIRST_DROP = 14
ROUNDING = 1e-9  # a road's length may differ this much when it is summed from the other end


def least_radius(problem: Problem, start: Ints, mover: Mover) -> Choice:
    """Return the best plan found from `start`, with its longest trip and a bound in minutes."""
    budget, best, rows = mover.budget, start, mover.rows
    radius, cut, failures = float(rows.least(start).max()), FIRST_CUT, 0
    hard = HardAtoms(problem, mover, radius)
    bound = float(hard.add(int(rows.least(start).argmax())).min())
    turns = Turns(budget)
    while bound < radius * (1 - 2 * ROUNDING) and failures < FAILURES and not budget.is_spent():
        just_less = radius * (1 - ROUNDING)
        aim = min(just_less, max(bound * (1 + ROUNDING / 2), radius * (1 - cut)))
        with budget.part(0.5):
            found = hard.search(problem, best, aim, SWAPS * (1 + failures))
        if found is None:
            cut, failures = cut / 3, failures + 1
        if found is None or turns.bound_is_due():
            with budget.part(0.4):
                bound = _raised_radius(hard, bound, radius)
        if found is None and failures % FAILURES_BEFORE_EXACT == 0:
            with budget.part(0.4):
                least, found = _exactly(hard, problem, just_less)
            bound = radius if least == math.inf else bound
        if found is not None:
            best = mover.filled(found)
            hard.radius = radius = float(rows.least(best).max())
    return Choice(best, radius, min(bound, radius))


class Turns:
    """A search that never fails before its time is up must still stop to find a bound."""

    def __init__(self, budget: Budget) -> None:
        self.budget, self.next_at = budget, budget.left / 2

    def bound_is_due(self) -> bool:
        self.budget.progress("searching", self.budget.share_used)
        if self.budget.left >= self.next_at:
            return False
        # The clock has changed the search's course, so it counts as cut short.
        self.next_at, self.budget.ran_out = self.budget.left / 3, True
        return True


def _raised_radius(hard: HardAtoms, bound: float, radius: float) -> float:
    """The least radius that cannot be refuted, to a part in 200."""
    radii = hard.radii()
    radii = np.r_[radii[(radii >= bound) & (radii < radius)], radius]
    while radii[-1] > radii[0] * 1.005 and not hard.budget.is_spent():
        middle = int(np.searchsorted(radii, (radii[0] + radii[-1]) / 2, side="right")) - 1
        is_refuted = hard.refutes(hard.problem, radii[middle])
        radii = radii[middle + 1 :] if is_refuted else radii[: middle + 1]
    return float(radii[0])


def _raised_fleet(hard: HardAtoms, bound: int, units: int) -> int:
    while bound < units and not hard.budget.is_spent():
        middle = (bound + units - 1) // 2
        if hard.refutes(replace(hard.problem, units=middle), hard.radius):
            bound = middle + 1
        else:
            units = middle
    return bound


def _exactly(hard: HardAtoms, problem: Problem, radius: float) -> tuple[float, Ints | None]:
    """A bound on the units needed, and a plan that reaches every atom if one was found."""
    least = 0.0
    while not hard.budget.is_spent():
        answer, plan = hard.solve(problem, radius)
        least, known = max(least, answer.bound), len(hard.near)
        if plan is not None and not hard.add_missed(plan, radius):
            return least, plan
        if len(hard.near) == known:
            break
    return least, None


def first_cover(hard: HardAtoms) -> Ints | None:
    """Return a plan that reaches every atom, or None if some atom is out of reach.

    It adds a unit for the farthest atom in turn, and ignores the time limit. Today's plan is
    returned if it is smaller and reaches every atom.
    """
    problem, rows = hard.problem, hard.mover.rows
    plan = problem.least.copy()
    minutes = rows.least(plan)
    while minutes.max() > hard.radius:
        atom = int(minutes.argmax())
        station = int(hard.add(atom).argmin())
        if problem.most[station] == 0 or rows[station][atom] > hard.radius:
            return None
        plan[station] += 1
        minutes = np.minimum(minutes, rows[station])
    today = problem.current
    is_fewer = problem.allows(today) and today.sum() < plan.sum()
    return today if is_fewer and rows.least(today).max() <= hard.radius else plan


def least_fleet(hard: HardAtoms, best: Ints) -> Choice:
    """Return the smallest plan found that reaches every atom within `hard.radius`, and a bound.

    Assumes that the plan `best` already reaches every atom.
    """
    problem, budget, radius = hard.problem, hard.budget, hard.radius
    bound, failures, turns = max(1, int(problem.least.sum())), 0, Turns(budget)
    while best.sum() > bound and failures < FAILURES and not budget.is_spent():
        fewer = best
        for _ in range(max(1, 0 if failures else (best.sum() - bound) // FIRST_DROP)):
            fewer = hard.without_one(fewer, radius)
        with budget.part(0.5):
            found = hard.search(problem, fewer, radius, SWAPS * (1 + failures))
        failures += found is None
        if found is None or turns.bound_is_due():
            with budget.part(0.4):
                bound = _raised_fleet(hard, bound, int(best.sum()))
        if found is None and best.sum() > bound and failures % FAILURES_BEFORE_EXACT == 0:
            with budget.part(0.4):
                least, found = _exactly(hard, problem, radius)
            bound = max(bound, math.ceil(least - 1e-6))
        if found is not None and found.sum() < best.sum():
            best = found
    return Choice(best, float(best.sum()), float(bound))
