"""A bound that holds for every candidate, raised by subgradient steps."""

import numpy as np

from hypercube_cli.optimize.time_budget import Budget
from hypercube_cli.planning.locate.classic.totals import Totals
from hypercube_cli.planning.locate.problem import Problem
from hypercube_cli.util.arrays import Flags, Floats, Ints

LAST_STEP = 1e-4  # as a share of Polyak's step
PATIENCE = 15  # steps without a rise, before they shorten
DEFLECTION = 0.85  # the share of the last direction that is kept, which damps zigzags
# For STEPS_PER_TRIM steps a price may rise by only LEEWAY of its scale, so fewer pairs count.
STEPS_PER_TRIM, LEEWAY = 25, 0.08


def worthiest_plan(problem: Problem, worth: Floats, counts_once: bool) -> Ints:
    """Return the allowed plan whose units are worth most, by `worth` [candidate].

    Pinned units, and units that must stay, are placed first. With `counts_once`, a station gets a
    second unit only when no other has room for a first.
    """
    assert problem.units
    plan, is_open = problem.least.copy(), problem.most > problem.least
    # Sorting is most of the work, and only the best few and today's stations can be chosen.
    last = min(problem.units + int(np.count_nonzero(plan)), len(worth)) - 1
    enough = -np.partition(np.where(is_open, -worth, np.inf), last)[last]
    order = np.flatnonzero((worth >= enough) | (problem.current > 0))
    order = order[np.argsort(-worth[order], kind="stable")]

    def add(count: int, most: Ints) -> None:
        total = plan.sum() + count
        for limit in (np.minimum(most, 1), most) if counts_once else (most,):
            room = np.maximum(limit[order] - plan[order], 0)
            plan[order] += np.clip(total - plan.sum() - room.cumsum() + room, 0, room)

    if (short := problem.least_kept - np.minimum(plan, problem.current).sum()) > 0:
        add(short, np.minimum(problem.current, problem.most))
    add(problem.units - plan.sum(), problem.most)
    return plan


class Ascent:
    """Raises a lower bound on the cost of any plan, by changing the prices.

    `bound` holds for all candidates. So while the working set lacks some, it rises only in
    `price_all`.
    """

    def __init__(self, totals: Totals) -> None:
        self.totals, self.problem = totals, totals.problem
        self.prices, self.scales = totals.first_prices()
        self.bound, self.step = 0.0, totals.first_step
        self.worth: Floats = np.zeros(len(totals.plan))  # [candidate], at the prices of `bound`
        self.plan = totals.plan  # the worthiest at the best prices
        self.usage = np.zeros(len(totals.plan))  # [candidate]: its units in the latest such plans
        self._direction = np.zeros(len(self.prices))

    @property
    def has_settled(self) -> bool:
        return self.step < LAST_STEP

    def climb(self, steps: int, target: float, budget: Budget) -> None:
        """Take up to `steps` subgradient steps. `target` is the cost of the best plan known."""
        totals = self.totals
        prices = self.prices = np.minimum(self.prices, totals.highest_prices)
        best, stalled = -np.inf, 0
        for done in range(steps):
            if done % STEPS_PER_TRIM == 0:
                table, highest = totals.trimmed(prices + LEEWAY * self.scales)
            worth = totals.worth(table, prices)
            value, slope, plan = self._relaxed(prices, worth)
            self.usage += 0.03 * (plan - self.usage)
            if value > best:
                best, stalled, self.prices, self.plan = value, 0, prices, plan
                if totals.pairs.inside.all():
                    self._record(value, worth)
            elif (stalled := stalled + 1) == PATIENCE:
                self.step, stalled = 0.6 * self.step, 0
            self._direction += (1 - DEFLECTION) * (slope - self._direction)
            is_blocked = np.where(self._direction > 0, prices >= highest, prices <= 0)
            heading = np.where(is_blocked, 0, self._direction * self.scales)
            length = heading @ self._direction
            if length <= 0 or best >= target * (1 - 1e-9) or self.has_settled or budget.is_spent():
                break
            prices = np.clip(prices + self.step * (target - value) / length * heading, 0, highest)

    def price_all(self, budget: Budget) -> Floats | None:
        """The worth of every candidate, unless time runs out first."""
        worth, worth_of = np.zeros(len(self.worth)), self.totals.pricing(self.prices)
        for some, minutes in self.problem.slabs_from(np.arange(len(worth))):
            if budget.is_spent():
                return None
            worth[some] = worth_of(minutes)
        value, *_ = self._relaxed(self.prices, worth)
        self._record(value, worth)
        return worth

    def hopeful(self, cost: float) -> Flags:
        """[candidate]: whether a plan with a unit there could cost no more than that."""
        plan = worthiest_plan(self.problem, self.worth, self.totals.counts_once)
        is_free = plan > self.problem.least
        if not is_free.any() or (self.totals.counts_once and (plan[is_free] > 1).any()):
            return np.full(len(plan), True)
        displaced = self.worth[is_free].min()
        return (plan > 0) | (self.bound + displaced - self.worth <= cost + 1e-9)

    def _relaxed(self, prices: Floats, worth: Floats) -> tuple[float, Floats, Ints]:
        plan = worthiest_plan(self.problem, worth, self.totals.counts_once)
        base, slope = self.totals.base(prices, plan)
        counted = np.minimum(plan, 1) if self.totals.counts_once else plan
        return base - float(worth @ counted), slope, plan

    def _record(self, value: float, worth: Floats) -> None:
        if value > self.bound:
            self.bound, self.worth = value, worth
