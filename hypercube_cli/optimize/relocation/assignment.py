"""Stages 2 and 3 of relocation: which houses to fill, and with which companies."""

from dataclasses import dataclass
from itertools import groupby
from typing import NamedTuple

import numpy as np

from hypercube_cli.optimize.milp import Program
from hypercube_cli.util.arrays import Flags, Floats, Ints

# Up to this many empty houses, trying every set is far quicker than an integer program. The
# simulator asks many thousand times.
MOST_ENUMERATED = 8
# The solver's tolerances are absolute, so the largest cost is scaled to this.
SCALE = 1e4
Plan = tuple[Ints, Ints]  # the companies that leave, and the houses that are filled


class Assignment(NamedTuple):
    cost: float
    leaving: Ints
    houses: Ints


@dataclass(frozen=True, eq=False)
class Cover:
    """Which companies to move and which houses to fill, if any company may fill any house."""

    held: Ints  # [neighbourhood]: the companies in its houses
    guards: Flags  # [neighbourhood, movable company]
    fills: Flags  # [neighbourhood, empty house]
    costs: Floats  # [movable company, empty house]

    def best(self) -> Plan:
        """Return the best plan of those that uncover no neighbourhood.

        It leaves the fewest neighbourhoods uncovered, then makes the fewest moves, and then costs
        least.

        Several sets of houses may be as small, so the cost chooses among those too.
        """
        return self.by_sets() if self.fills.shape[1] <= MOST_ENUMERATED else self.by_program()

    def by_sets(self) -> Plan:
        count = self.fills.shape[1]
        sets = (np.arange(1 << count)[:, None] >> np.arange(count)) & 1
        held = self.held + sets @ self.fills.T
        ranks = (count + 1) * (held == 0).sum(axis=1) + sets.sum(axis=1)
        for _, equals in groupby(np.argsort(ranks, kind="stable"), ranks.__getitem__):
            best: Assignment | None = None
            for at in equals:
                houses, spare = np.flatnonzero(sets[at]), np.maximum(held[at] - 1, 0)
                free = ~self.guards[spare == 0].any(axis=0)
                best = self._assign(houses, spare, free, best.cost if best else np.inf) or best
            if best:
                return best.leaving, best.houses
        raise AssertionError("moving nobody is always possible")

    def _assign(self, houses: Ints, spare: Ints, free: Flags, limit: float) -> Assignment | None:
        """The cheapest assignment that costs less than `limit` and opens no gap, or None.

        If the cheapest opens a gap, each company that guarded the gap is tried as the one that
        stays.
        """
        from scipy.optimize import linear_sum_assignment

        companies = np.flatnonzero(free)
        if len(companies) < len(houses):
            return None
        costs = self.costs[companies][:, houses]
        rows, columns = linear_sum_assignment(costs)
        leaving, cost = companies[rows], costs[rows, columns].sum()
        if cost >= limit:
            return None
        gaps = self.guards[:, leaving].sum(axis=1) > spare
        if not gaps.any():
            return Assignment(cost, leaving, houses)
        best: Assignment | None = None
        for stays in leaving[self.guards[gaps.argmax(), leaving]]:
            others = free & (np.arange(len(free)) != stays)
            best = self._assign(houses, spare, others, best.cost if best else limit) or best
        return best

    def by_program(self) -> Plan:
        # Leaving one gap is worse than filling every house.
        worth = self.fills.shape[1] + 1
        counting, *_ = self._program(1, worth)
        fewest = round(counting.solve().bound)
        program, leaves, filled, left = self._program(0, 0)
        for variables, total in zip((left, filled), divmod(fewest, worth), strict=True):
            program.rows(1, (0, variables, 1), low=total, high=total)
        goes = program.variables(scaled(self.costs))
        each, every = np.arange(len(leaves)), np.arange(len(filled))
        program.rows(len(each), (each[:, None], goes, 1), (each, leaves, -1), low=0, high=0)
        program.rows(len(every), (every, goes, 1), (every, filled, -1), low=0, high=0)
        values = program.best_values()
        return np.flatnonzero(values[leaves] > 0.5), np.flatnonzero(values[filled] > 0.5)

    def _program(self, house_cost: float, gap_cost: float) -> tuple[Program, Ints, Ints, Ints]:
        program, gaps = Program(), np.flatnonzero(self.held == 0)
        leaves = program.variables(np.zeros(self.guards.shape[1]), whole=True)
        filled = program.variables(np.full(self.fills.shape[1], house_cost), whole=True)
        left = program.variables(np.full(len(gaps), gap_cost), whole=True)
        losing, company = np.nonzero(self.guards)
        gaining, house = np.nonzero(self.fills)
        terms = (losing, leaves[company], -1), (gaining, filled[house], 1), (gaps, left, 1)
        program.rows(len(self.held), *terms, low=1 - self.held)
        program.rows(1, (0, leaves, 1), (0, filled, -1), low=0, high=0)
        return program, leaves, filled, left


def scaled(costs: Floats) -> Floats:
    """Return the costs scaled so that the largest magnitude is SCALE."""
    return SCALE * costs / (np.abs(costs).max() or 1)
