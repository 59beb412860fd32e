"""Objectives in which every unit within reach counts, since each may be busy.

The chance of being in time is cut into levels. A unit that reaches a level of an atom covers it, as
in Daskin's model, and one that reaches part way covers that part. With one level it is that model.
"""

from collections.abc import Callable

import numpy as np

from hypercube_cli.optimize.time_budget import Budget
from hypercube_cli.planning.locate.classic.pairs import Rows, Sparse, sparse_rows, stations_of
from hypercube_cli.planning.locate.classic.totals import Totals
from hypercube_cli.planning.locate.problem import Problem
from hypercube_cli.util.arrays import Floats, Ints, slabs

# A smaller chance makes no near pair. Leaving those out costs no atom more than this.
NEGLIGIBLE = 1e-3
TINY = 1e-12


class CoverTotals(Totals):
    """The share of the weight that no free unit reaches in time."""

    first_step = 0.15

    def __init__(
        self,
        problem: Problem,
        plan: Ints,
        chance: Callable[[Floats], Floats],
        busy: float,
        levels: int = 1,
        weights: Floats | None = None,
    ) -> None:
        self.problem, self.chance, self.levels = problem, chance, levels
        self.weights = problem.weights if weights is None else weights
        self.busy, self.counts_once = min(max(busy, TINY), 1 - TINY), busy == 0
        self.rows, self.plan = Rows(problem, chance), np.zeros_like(plan)
        self._stakes = np.repeat(self.weights / levels, levels)  # [atom and level]
        self._log_missed = np.zeros(len(self._stakes))
        self.highest_prices = (1 - self.busy) * self._stakes
        self.go_to(plan)

    def load(self, order: Ints, budget: Budget, share: float = 1.0) -> None:
        # Every swap reads the whole table, and with levels that is slow.
        super().load(order, budget, share if self.levels == 1 else share / 2)

    def entries(self, minutes: Floats) -> Sparse:
        """A chance between two levels' tops is shared between them, so that sums interpolate."""
        from scipy.sparse import csr_array

        chance = self.chance(minutes)
        near = sparse_rows(chance, chance > NEGLIGIBLE)
        if self.levels == 1:
            return near
        heights = near.data * self.levels
        level = np.minimum(heights.astype(np.int32), self.levels - 1)
        top, part = near.indices * self.levels + level, heights - level
        shares = np.column_stack([(1 - part) * (level > 0), part]).ravel()
        columns = np.column_stack([top - (level > 0), top]).ravel()
        table = csr_array((shares, columns, 2 * near.indptr), (len(minutes), len(self._stakes)))
        table.eliminate_zeros()
        return table

    def _log_miss(self, station: int) -> Floats:
        """[atom and level], for one unit there."""
        heights = self.rows[station] * float(self.levels)
        atoms = np.flatnonzero(heights > NEGLIGIBLE * self.levels)
        parts = np.clip(heights[atoms, None] - np.arange(self.levels), 0, 1)
        logs = np.zeros((len(heights), self.levels))
        logs[atoms] = np.log(1 - parts + self.busy * parts)
        return logs.ravel()

    def go_to(self, plan: Ints) -> None:
        for station in stations_of(plan - self.plan):
            self._log_missed += (plan[station] - self.plan[station]) * self._log_miss(station)
        self.plan, self.cost = plan, float(self._stakes @ np.exp(self._log_missed))

    def after_moving(self, origin: int) -> Floats:
        missed = self._stakes * np.exp(self._log_missed - self._log_miss(origin))
        return missed.sum() - (1 - self.busy) * self.worth(self.pairs.table, missed)

    def true_cost(self, plan: Ints) -> float:
        """Without levels: each atom has the best of its free units."""
        if self.levels == 1:
            return super().true_cost(plan)
        rows = [self.rows[station] for station in np.repeat(np.arange(len(plan)), plan).tolist()]
        answers = (1 - self.busy) * self.busy ** np.arange(len(rows))[::-1]
        reached = sum(
            answers @ np.sort([row[part] for row in rows], axis=0) @ self.weights[part]
            for part in slabs(len(self.weights), len(rows), 1 << 20)
        )
        return float(self.weights.sum() - reached)

    def first_prices(self) -> tuple[Floats, Floats]:
        missed = np.exp(self._log_missed)
        if self.counts_once:
            return self.highest_prices * np.maximum(missed, min(0.5, 3 * self.cost)), self._stakes
        prices = self.highest_prices * np.minimum(1, missed / self.busy**0.5)
        return prices, prices + 0.01 * self.highest_prices

    def worth(self, table: Sparse, prices: Floats) -> Floats:
        return table @ prices.reshape(-1, self.levels).cumsum(axis=1).ravel()

    def pricing(self, prices: Floats) -> Callable[[Floats], Floats]:
        below = prices.reshape(-1, self.levels).cumsum(axis=1).ravel() - prices
        firsts = self.levels * np.arange(len(self.weights))

        def worth_of(minutes: Floats) -> Floats:
            heights = self.chance(minutes) * self.levels
            level = np.minimum(heights.astype(int), self.levels - 1)
            heights -= level
            level += firsts
            return (below.take(level) + heights * prices.take(level)).sum(axis=1)

        return worth_of if self.levels > 1 else lambda minutes: self.chance(minutes) @ prices

    def base(self, prices: Floats, plan: Ints) -> tuple[float, Floats]:
        """Each level buys units for as long as the next saves more than its price."""
        ratios = np.maximum(prices, 1e-300) / np.maximum(self.highest_prices, 1e-300)
        bought = np.clip(np.ceil(np.log(ratios) / np.log(self.busy)), 0, plan.sum())
        if self.counts_once:
            bought, plan = np.minimum(bought, 1), np.minimum(plan, 1)
        stations = np.flatnonzero(plan)
        tops = (plan[stations] @ self.pairs.table[stations]).reshape(-1, self.levels)
        there = tops[:, ::-1].cumsum(axis=1)[:, ::-1].ravel()
        missed = 1 - bought if self.counts_once else self.busy**bought
        slack = NEGLIGIBLE if self.levels > 1 else 0
        return float(self._stakes @ missed + prices @ bought) - slack, bought - there
