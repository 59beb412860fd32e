"""Swaps, a Lagrangian bound and shakes in turn, over a working set of candidates."""

from collections.abc import Callable

import numpy as np

from hypercube_cli.optimize.time_budget import Budget
from hypercube_cli.planning.locate.classic.city.lagrange import Ascent, worthiest_plan
from hypercube_cli.planning.locate.classic.mover import Mover
from hypercube_cli.planning.locate.classic.totals import Totals
from hypercube_cli.planning.locate.classic.totals.nearest import NearestTotals
from hypercube_cli.planning.locate.problem import Choice, Problem
from hypercube_cli.util.arrays import Ints

# An integer program on a few candidates, from a plan. Its value and bound are costs.
Exact = Callable[[Problem, Ints, Budget], Choice]

FIRST_SHARE = 0.25  # of the room for pairs, for the first descent
STEPS, SHAKES = 300, 10  # in a round
# A search ends after FRUITLESS_ROUNDS in a row that each close less than LEAST_PROGRESS of the gap.
FRUITLESS_ROUNDS, LEAST_PROGRESS = 25, 0.01
ROUNDS_BEFORE_EXACT = 3


def first_descent(totals: Totals, starts: list[Ints], mover: Mover) -> Ints:
    """Return the best of the starts, improved by swaps among a sample of the candidates."""
    start = min(starts, key=totals.true_cost)
    totals.go_to(start)
    if not mover.budget.is_spent():
        with mover.budget.part(0.3):
            totals.load(mover.any_order(), mover.budget, FIRST_SHARE)
        mover.descend(totals)
    return min(start, totals.plan, key=totals.true_cost)


class CitySearch:
    """Improves a plan and raises a bound on its cost in turn, until they meet or stall."""

    def __init__(self, totals: Totals, plan: Ints, mover: Mover) -> None:
        self.totals, self.mover = totals, mover
        self.problem, self.budget = totals.problem, mover.budget
        self.best, self.cost, self.bound = plan, totals.true_cost(plan), 0.0
        totals.go_to(plan)
        self.ascent = Ascent(totals)

    @property
    def choice(self) -> Choice:
        return Choice(self.best, self.cost, min(self.cost, max(self.bound, self.ascent.bound)))

    def _is_over(self) -> bool:
        return self.choice.gap == 0 or self.budget.is_spent()

    def run(self, exact: Exact | None) -> Choice:
        order, fruitless, rounds = self.mover.any_order(), 0, 0
        while fruitless < FRUITLESS_ROUNDS and not self._is_over():
            before = self.choice
            self.budget.progress("searching", self.budget.share_used)
            # Which pairs are near depends on the plan, so they are found afresh as it settles.
            if rounds in (0, 2, 5) or not self.totals.pairs.inside.all():
                self._load(order)
            order = self._raise_bound(order)
            self._try(worthiest_plan(self.problem, self.ascent.usage, counts_once=True))
            if rounds:
                self._try(self.ascent.plan)
            self._shake(SHAKES * (8 if self.ascent.has_settled else 1))
            rounds += 1
            if exact and rounds % ROUNDS_BEFORE_EXACT == 0 and self._finish(exact):
                exact = None
            fruitless = 0 if self.choice.gap < (1 - LEAST_PROGRESS) * before.gap else fruitless + 1
        return self.choice

    def _load(self, order: Ints) -> None:
        self.totals.go_to(self.best)
        with self.budget.part(0.6):
            self.totals.load(order, self.budget)
        self.ascent.step = max(self.ascent.step, self.totals.first_step / 10)
        with self.budget.part(0.2):
            self._try(self.best)

    def _raise_bound(self, order: Ints) -> Ints:
        """Raise the bound, and return the order in which candidates join the next working set."""
        if self._is_over():
            return order
        has_all = self.totals.pairs.inside.all()
        with self.budget.part(0.6 if has_all else 0.3):
            self.ascent.climb(STEPS, self.cost, self.budget)
        if has_all or (worth := self.ascent.price_all(self.budget)) is None:
            return order
        # The worthiest all lie in one spot, so chance spreads the choice.
        luck = self.mover.rng.gumbel(size=len(worth)) * (0.5 * worth.std() + 1e-12)
        return np.lexsort((-(worth + luck), self.ascent.usage < 0.01))

    def _try(self, plan: Ints) -> None:
        if not self._is_over():
            self.totals.go_to(plan)
            self.mover.descend(self.totals)
            self._offer(self.totals.plan)

    def _offer(self, plan: Ints) -> None:
        if (cost := self.totals.true_cost(plan)) < self.cost:
            self.best, self.cost = plan, cost

    def _shake(self, count: int) -> None:
        if self._is_over():
            return
        totals = self.totals
        totals.go_to(self.best)
        plan, cost = totals.plan, totals.cost
        for _ in range(count):
            if self.budget.is_spent():
                break
            shaken, origins = self.mover.shaken(plan)
            totals.go_to(shaken)
            self.mover.descend(totals, origins=origins)
            if totals.cost <= cost:
                plan, cost = totals.plan, totals.cost
        self._offer(plan)

    def _finish(self, exact: Exact) -> bool:
        """Whether the candidates that the bound leaves were few enough for an integer program."""
        if self._is_over():
            return False
        hopeful = self.ascent.hopeful(self.cost) | (self.best > 0)
        few = self.problem.restricted(np.flatnonzero(hopeful))
        if few.is_large:
            return False
        with self.budget.part(0.7):
            found = exact(few, few.plan_from(self.problem, self.best), self.budget)
        self._offer(self.problem.plan_from(few, found.plan))
        self.bound = found.bound or 0.0
        return self.bound > 0


def quick_plan(problem: Problem, budget: Budget) -> Ints:
    """Return a plan with short mean travel, within a second or two. It proves nothing."""
    mover = Mover(problem, budget)
    starts = mover.starts()
    return first_descent(NearestTotals(problem, starts[0]), starts, mover)
