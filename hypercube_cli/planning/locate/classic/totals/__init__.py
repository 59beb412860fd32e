"""An objective as a city's search sees it: running totals for swaps, and a Lagrangian bound."""

from abc import ABC, abstractmethod
from collections.abc import Callable

import numpy as np

from hypercube_cli.optimize.time_budget import Budget
from hypercube_cli.planning.locate.classic.pairs import Pairs, Sparse, gather
from hypercube_cli.planning.locate.problem import Problem
from hypercube_cli.util.arrays import Floats, Ints


class Totals(ABC):
    """A cost to lower. For any prices, it is at least `base` less the worth of the plan's units."""

    problem: Problem
    plan: Ints
    cost: float
    pairs: Pairs
    counts_once: bool  # whether a second unit at a station is worth nothing
    highest_prices: Floats
    first_step: float  # of the ascent, as a share of Polyak's step

    def load(self, order: Ints, budget: Budget, share: float = 1.0) -> None:
        """Take a new working set, which starts with the plan's stations."""
        order = np.r_[np.flatnonzero(self.plan), order[self.plan[order] == 0]]
        self.pairs = gather(self.problem, order, self.entries, share, budget)

    @abstractmethod
    def entries(self, minutes: Floats) -> Sparse:
        """The near pairs of some candidates, from their minutes [candidate, atom]."""

    @abstractmethod
    def go_to(self, plan: Ints) -> None:
        """Make this the current plan, and bring `cost` up to date."""

    @abstractmethod
    def after_moving(self, origin: int) -> Floats:
        """[candidate]: the cost with one unit moved there. Far pairs are taken to save nothing."""

    def true_cost(self, plan: Ints) -> float:
        self.go_to(plan)
        return self.cost

    def trimmed(self, prices: Floats) -> tuple[Sparse, Floats]:
        """A table that is enough up to those prices, and the highest prices that it allows."""
        return self.pairs.table, self.highest_prices

    @abstractmethod
    def first_prices(self) -> tuple[Floats, Floats]:
        """Prices that suit the plan, and the scale on which each may change."""

    @abstractmethod
    def worth(self, table: Sparse, prices: Floats) -> Floats:
        """Return [candidate]: what a unit there is worth at these prices."""

    @abstractmethod
    def pricing(self, prices: Floats) -> Callable[[Floats], Floats]:
        """Return a function that gives `worth` for any candidates' minutes [candidate, atom]."""

    @abstractmethod
    def base(self, prices: Floats, plan: Ints) -> tuple[float, Floats]:
        """The bound's first term, and the slope of the whole bound where the plan is worth most."""
