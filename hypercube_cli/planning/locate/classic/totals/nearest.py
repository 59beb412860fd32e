"""Objectives in which only an atom's best station counts.

The swaps are Whitaker's (1983), with the running gains of Resende and Werneck (2007). The bound
puts a price on serving each atom (Cornuéjols, Fisher and Nemhauser 1977).
"""

from collections.abc import Callable

import numpy as np

from hypercube_cli.optimize.time_budget import Budget
from hypercube_cli.planning.locate.classic.pairs import (
    Rows,
    Sparse,
    entries_of,
    row_sums,
    sparse_rows,
    with_entries,
)
from hypercube_cli.planning.locate.classic.totals import Totals
from hypercube_cli.planning.locate.problem import Problem
from hypercube_cli.util.arrays import Floats, Ints

# The loss that is added for an atom left with no station, while the only one moves.
STRANDED = 1e3


class NearestTotals(Totals):
    """Σ_k f_k min_j loss_jk. A pair is near if it costs less than the atom's highest price."""

    counts_once, first_step = True, 0.04
    reach = 1.1  # the highest price, as a multiple of the cost of the atom's second station

    def __init__(
        self, problem: Problem, plan: Ints, loss: Callable[[Floats], Floats] = np.asarray
    ) -> None:
        self.problem, self.loss, atoms = problem, loss, len(problem.weights)
        self.rows = Rows(problem, self._costs)
        self.plan = np.zeros_like(plan)
        self.first, self.second = np.full(atoms, np.inf), np.full(atoms, np.inf)
        self.station_of = np.zeros(atoms, int)
        self.highest_prices = np.zeros(atoms)
        self._by_atom: Sparse = None
        self.go_to(plan)

    def _costs(self, minutes: Floats) -> Floats:
        return self.loss(minutes) * self.problem.weights

    def load(self, order: Ints, budget: Budget, share: float = 1.0) -> None:
        self._by_atom = None
        worst = self._costs(np.full((1, len(self.first)), 1e9))[0]
        self.highest_prices = np.minimum(self.reach * self.second, worst)
        super().load(order, budget, share)
        self._by_atom = self.pairs.table.T.tocsr()
        self._gains = self.worth(self.pairs.table, self.first)

    def entries(self, minutes: Floats) -> Sparse:
        costs = self._costs(minutes)
        return sparse_rows(costs, costs < self.highest_prices)

    def go_to(self, plan: Ints) -> None:
        changed = np.flatnonzero((plan > 0) != (self.plan > 0)).tolist()
        stations, self.plan = np.flatnonzero(plan), plan
        if not changed:
            return
        touched = np.full(len(self.first), len(stations) <= len(changed))
        for station in changed:
            touched |= self.rows[station] <= self.second
        atoms = np.flatnonzero(touched)
        costs = np.array([self.rows[station][atoms] for station in stations.tolist()])
        best, each, before = costs.argmin(axis=0), np.arange(len(atoms)), self.first[atoms]
        first = costs[best, each]
        costs[best, each] += STRANDED * self.problem.weights[atoms]
        self.first[atoms], self.second[atoms] = first, costs.min(axis=0)
        self.station_of[atoms], self.cost = stations[best], float(self.first.sum())
        if self._by_atom is not None:
            differs = first != before
            self._gains += self._gain_between(atoms[differs], before[differs], first[differs])

    def _gain_between(self, atoms: Ints, old: Floats, new: Floats) -> Floats:
        """[candidate]: how much more it would save, were those atoms' costs new and not old."""
        at, counts = entries_of(self._by_atom, atoms)
        costs = self._by_atom.data[at]
        more = np.maximum(np.repeat(new, counts), costs) - np.maximum(np.repeat(old, counts), costs)
        return np.bincount(self._by_atom.indices[at], more, len(self.plan)).astype(float)

    def after_moving(self, origin: int) -> Floats:
        if self.plan[origin] > 1:
            return self.cost - self._gains
        own = np.flatnonzero(self.station_of == origin)
        first, second = self.first[own], self.second[own]
        lost = (second - first).sum()
        return self.cost + lost - self._gains - self._gain_between(own, first, second)

    def first_prices(self) -> tuple[Floats, Floats]:
        second = np.minimum(self.second, 2 * self.first + self.cost * self.problem.weights)
        return 0.7 * self.first + 0.3 * second, second

    def trimmed(self, prices: Floats) -> tuple[Sparse, Floats]:
        table = self.pairs.table
        kept = table.data < prices.take(table.indices)
        return with_entries(table, table.data, kept), np.minimum(prices, self.highest_prices)

    def worth(self, table: Sparse, prices: Floats) -> Floats:
        savings = prices.take(table.indices)
        savings -= table.data
        return row_sums(table, np.maximum(savings, 0, out=savings))

    def pricing(self, prices: Floats) -> Callable[[Floats], Floats]:
        return lambda minutes: np.maximum(prices - self._costs(minutes), 0).sum(axis=1)

    def base(self, prices: Floats, plan: Ints) -> tuple[float, Floats]:
        table = self.pairs.table
        at, _ = entries_of(table, np.flatnonzero(plan))
        atoms = table.indices[at]
        served = np.bincount(atoms, table.data[at] < prices[atoms], len(prices))
        return float(prices.sum()), 1.0 - served
