"""First plans, descents and shakes that need only the rows of the open stations."""

from collections.abc import Iterable, Sequence

import numpy as np

from hypercube_cli.optimize.time_budget import Budget
from hypercube_cli.planning.locate.classic.pairs import Rows, stations_of
from hypercube_cli.planning.locate.classic.swaps import TIE, changed
from hypercube_cli.planning.locate.classic.totals import Totals
from hypercube_cli.planning.locate.problem import Problem
from hypercube_cli.util.arrays import Ints

NEIGHBOURS = 6  # the stations that are looked at again after a move near them
MOST_SHAKEN = 3


class Mover:
    """Makes and changes plans at random, with a fixed seed so that searches can be repeated."""

    def __init__(self, problem: Problem, budget: Budget) -> None:
        self.problem, self.budget = problem, budget
        self.rng, self.rows = np.random.default_rng(0), Rows(problem)
        self._nearest_atom: dict[int, int] = {}

    def any_order(self) -> Ints:
        return self.rng.permutation(len(self.problem.places))

    def filled(self, plan: Ints, *, by_calls: bool = True) -> Ints:
        """Return the plan filled up at random, where calls (or else atoms) are far from a unit."""
        problem, plan = self.problem, plan.copy()
        is_atom = problem.places < len(problem.weights)
        nearest = np.minimum(self.rows.least(plan), 1e6)
        while plan.sum() < (problem.units or 0):
            need = problem.weights * nearest if by_calls else (nearest / (nearest.max() or 1)) ** 30
            odds = np.where(is_atom, need[problem.places * is_atom], need.mean()) + 1e-12
            odds *= problem.may_add(plan) * np.where(plan > 0, 1e-9, 1)
            station = int(self.rng.choice(len(plan), p=odds / odds.sum()))
            plan[station] += 1
            nearest = np.minimum(nearest, self.rows[station])
        return plan

    def starts(self, *, by_calls: bool = True) -> list[Ints]:
        """Today's plan if it is allowed, and a scattered one if there is need or time."""
        today = self.problem.todays_plans
        if today and self.budget.is_spent():
            return today
        return [*today, self.filled(self.problem.least, by_calls=by_calls)]

    def around(self, candidate: int, plan: Ints) -> list[int]:
        """Return the plan's stations that are nearest to the candidate, at most NEIGHBOURS."""
        stations = stations_of(plan)
        for station in stations:
            if station not in self._nearest_atom:
                self._nearest_atom[station] = int(self.rows[station].argmin())
        minutes = self.rows[candidate][[self._nearest_atom[station] for station in stations]]
        return [stations[at] for at in np.argsort(minutes, kind="stable")[:NEIGHBOURS]]

    def descend(
        self, totals: Totals, holding: Sequence[Totals] = (), origins: Iterable[int] | None = None
    ) -> None:
        """Move units while that lowers the cost and raises none of those held.

        Given `origins`, it looks only at them, and at the stations near each move.
        """
        while True:
            before = totals.cost
            waiting = dict.fromkeys(stations_of(totals.plan) if origins is None else origins)
            while waiting and not self.budget.is_spent():
                del waiting[origin := next(iter(waiting))]
                if (to := self._move(origin, totals, holding)) is not None:
                    near = self.around(origin, totals.plan) + self.around(to, totals.plan)
                    waiting |= dict.fromkeys(near)
            if origins is not None or totals.cost >= before:
                return

    def _move(self, origin: int, totals: Totals, holding: Sequence[Totals]) -> int | None:
        plan, problem = totals.plan, self.problem
        if plan[origin] <= problem.least[origin]:
            return None
        short = changed(plan, origin, -1)
        allowed, limits = problem.may_add(short), [held.cost + TIE for held in holding]
        for held, limit in zip(holding, limits, strict=True):
            allowed &= held.after_moving(origin) <= limit
        costs = np.where(allowed, totals.after_moving(origin), np.inf)
        to, enough = int(costs.argmin()), totals.cost * (1 - 1e-9) - 10 * TIE
        if costs[to] >= enough:
            return None
        for each in (totals, *holding):
            each.go_to(changed(short, to, 1))
        if totals.cost < enough:
            return to
        for each in (totals, *holding):  # the estimate was too hopeful
            each.go_to(plan)
        return None

    def shaken(self, plan: Ints) -> tuple[Ints, list[int]]:
        """Return the plan with a few neighbouring units moved at random, and stations nearby."""
        problem = self.problem
        movable = np.flatnonzero(plan > problem.least)
        if not len(movable):
            return plan, []
        middle = int(self.rng.choice(movable))
        group = [middle, *(at for at in self.around(middle, plan) if at != middle)]
        group = [at for at in group if at in movable][: self.rng.integers(MOST_SHAKEN) + 1]
        near = problem.near(problem.places[middle], 8 + 3 * len(plan) // int(plan.sum()))
        ends = []
        for origin in group:
            plan = changed(plan, origin, -1)
        for _ in group:
            allowed = problem.may_add(plan)
            stays_near = allowed[near].any() and self.rng.random() < 0.8
            choices = near[allowed[near]] if stays_near else np.flatnonzero(allowed)
            ends.append(int(self.rng.choice(choices)))
            plan = changed(plan, ends[-1], 1)
        # The moved units come last, or each would simply go back.
        others = [at for end in (middle, *ends) for at in self.around(end, plan) if at not in ends]
        return plan, others + ends
