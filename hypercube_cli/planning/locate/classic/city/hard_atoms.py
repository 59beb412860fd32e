"""`center` and `cover` for a city: reaching every atom within a radius.

Only the atoms that some plan has missed are kept, each with all its near candidates. A bound for
those atoms holds for the city (Chen and Chen 2009). Plans come from swaps that put ever more weight
on the atoms that stay uncovered (Zhang and others 2020).
"""

from dataclasses import replace

import numpy as np

from hypercube_cli.optimize.milp import Answer
from hypercube_cli.planning.locate.classic.city.lagrange import worthiest_plan
from hypercube_cli.planning.locate.classic.mover import Mover
from hypercube_cli.planning.locate.classic.pairs import Sparse, entries_of, stations_of
from hypercube_cli.planning.locate.problem import MOST_SLAB_ROWS, Problem
from hypercube_cli.util.arrays import Flags, Floats, Ints, slabs

ATOMS_ADDED = 25  # at a time, or one for each three units if that is more
PRICE_STEPS = 400


class HardAtoms:
    """The atoms that some plan has missed, each with the candidates within `radius` minutes."""

    def __init__(self, problem: Problem, mover: Mover, radius: float) -> None:
        self.problem, self.mover, self.budget = problem, mover, mover.budget
        self.radius = radius  # no larger one will be asked about
        self.near: dict[int, tuple[Ints, Floats]] = {}  # by atom: candidates, and their minutes
        self.weights, self._prices = np.zeros(0), np.zeros(0)  # [hard atom]

    def minutes_to(self, atoms: Ints) -> Floats:
        """[atom, candidate]; infinite for a candidate that holds no unit."""
        problem = self.problem
        minutes = problem.study.geography.travel.minutes(problem.places, atoms).T
        return np.where(problem.most > 0, minutes / problem.speed_factor, np.inf)

    def add(self, atom: int) -> Floats:
        """Count the atom as hard, and return [candidate]: the minutes to it."""
        minutes = self.minutes_to(np.array([atom]))[0]
        near = np.flatnonzero(minutes <= self.radius * (1 + 1e-9)).astype(np.int32)
        self.near[atom] = near, minutes[near]
        return minutes

    def least_minutes(self, atoms: Ints) -> Floats:
        """[atom], from any candidate; NaN for those that time did not allow."""
        least = np.full(len(atoms), np.nan)
        for part in slabs(len(atoms), 1, MOST_SLAB_ROWS):
            least[part] = self.minutes_to(atoms[part]).min(axis=1)
            if self.budget.is_spent():
                break
        return least

    def add_missed(self, plan: Ints, radius: float) -> bool:
        """Return whether the plan misses any atom, and add the farthest as hard atoms.

        Only one atom is added from each neighbourhood.
        """
        minutes = self.mover.rows.least(plan)
        missed = np.flatnonzero(minutes > radius)
        is_taken = np.zeros(len(plan), bool)
        room = max(ATOMS_ADDED, int(plan.sum()) // 3)
        is_candidate = np.isin(missed, self.problem.places)
        spots = np.where(is_candidate, np.searchsorted(self.problem.places, missed), -1)
        for at in np.argsort(-minutes[missed], kind="stable").tolist():
            if int(missed[at]) in self.near or (is_candidate[at] and is_taken[spots[at]]):
                continue
            is_taken |= self.add(int(missed[at])) <= radius
            if (room := room - 1) == 0 or self.budget.is_spent():
                break
        return len(missed) > 0

    def table(self, radius: float) -> Sparse:
        """[hard atom, candidate]: one where it is within the radius."""
        from scipy.sparse import csr_array

        rows = [near[minutes <= radius] for near, minutes in self.near.values()]
        starts = np.cumsum([0, *map(len, rows)])
        shape = len(rows), len(self.problem.places)
        return csr_array((np.ones(starts[-1]), np.concatenate(rows), starts), shape)

    def radii(self) -> Floats:
        return np.unique(np.concatenate([minutes for _, minutes in self.near.values()]))

    def search(self, problem: Problem, plan: Ints, radius: float, steps: int) -> Ints | None:
        """Return a plan of the same size that reaches every atom, or None after `steps` swaps."""
        while self.add_missed(plan, radius):
            plan, used = self._swapped(problem, plan, self.table(radius), steps)
            steps -= used + 1
            if steps < 0 or self.budget.is_spent():
                return None
        return plan

    def _swapped(self, problem: Problem, plan: Ints, table: Sparse, steps: int) -> tuple[Ints, int]:
        """Swap until the hard atoms are covered, and return the plan and the swaps made."""
        plan, rng, by_candidate = plan.copy(), self.mover.rng, table.T.tocsr()
        self.weights = weights = np.r_[self.weights, np.ones(table.shape[0] - len(self.weights))]
        counts, moved_at = table @ plan, np.full(len(plan), -10)

        def change(candidate: int, by: int, step: int) -> None:
            plan[candidate] += by
            moved_at[candidate] = step
            counts[_row(by_candidate, candidate)] += by

        for step in range(steps):
            if not len(missed := np.flatnonzero(counts == 0)):
                return plan, step
            options = _row(table, missed[rng.integers(len(missed))])
            if problem.least_kept and rng.random() < 0.1:  # a unit that goes home frees a move
                options = np.r_[options[:1], np.flatnonzero(plan < problem.current)]
                options = rng.permutation(options)[:1]
            options = options[plan[options] < problem.most[options]]
            if self.budget.is_spent():
                break
            if not len(options):
                continue
            at, sizes = entries_of(table, missed)
            gains = np.bincount(table.indices[at], np.repeat(weights[missed], sizes), len(plan))
            merits = gains[options] * (moved_at[options] < step - 2) + rng.random(len(options))
            change(int(options[merits.argmax()]), 1, step)
            stations = np.flatnonzero(_may_leave(problem, plan))
            at, sizes = entries_of(by_candidate, stations)
            sole = (weights * (counts == 1))[by_candidate.indices[at]]
            losses = np.bincount(np.repeat(np.arange(len(stations)), sizes), sole, len(stations))
            is_fresh = moved_at[stations] >= step - rng.integers(2)
            leaving = np.lexsort((moved_at[stations], losses, is_fresh))[0]
            change(int(stations[leaving]), -1, step)
            weights[counts == 0] += 1
        return plan, steps

    def without_one(self, plan: Ints, radius: float) -> Ints:
        """Return the plan without the unit that the fewest atoms depend on."""
        rows, stations = self.mover.rows, stations_of(plan > self.problem.least)
        counts = sum(plan[at] * (rows[at] <= radius) for at in stations_of(plan))
        plan = plan.copy()
        plan[min(stations, key=lambda at: ((rows[at] <= radius) & (counts == 1)).sum())] -= 1
        return plan

    def refutes(self, problem: Problem, radius: float) -> bool:
        """Whether prices on the hard atoms come to more than any allowed plan could collect."""
        table = self.table(radius)
        by_candidate = table.T.tocsr()
        prices = np.r_[self._prices, np.full(table.shape[0] - len(self._prices), 0.02)]
        direction, best, step = np.zeros(len(prices)), -np.inf, 0.5
        for done in range(1, PRICE_STEPS + 1):
            worth = by_candidate @ prices
            plan = worthiest_plan(problem, worth, counts_once=True)
            stations = np.flatnonzero(plan)
            excess = prices.sum() - worth[stations].sum()
            if excess > best:
                best, self._prices = excess, prices
            if excess > 1e-9 or self.budget.is_spent():
                break
            reached = by_candidate.indices[entries_of(by_candidate, stations)[0]]
            direction += 0.1 * (1 - np.bincount(reached, minlength=len(prices)) - direction)
            heading = direction * (prices + 0.03 * prices.mean())
            prices = np.maximum(0, prices + step * heading / (1 + done / 40))
            # Only their ratios matter, and the sum must not shrink to nothing.
            prices = prices * plan.sum() / max(prices.sum(), 1e-12)
        return bool(best > 1e-9)

    def solve(self, problem: Problem, radius: float) -> tuple[Answer, Ints | None]:
        """The fewest units that cover the hard atoms, and no more than the problem has."""
        table = self.table(radius)
        # Of candidates that cover the same atoms, one will do.
        marks = np.random.default_rng(0).integers(1 << 62, size=table.shape[0])
        _, distinct = np.unique(marks @ table.astype(np.int64), return_index=True)
        few = problem.restricted(distinct)
        few = replace(few, most=np.minimum(few.most, np.maximum(few.least + few.current, 1)))
        program, counts = few.program(cost=1, or_fewer=True)
        atom, candidate = table[:, np.searchsorted(problem.places, few.places)].nonzero()
        program.rows(table.shape[0], (atom, counts[candidate], 1), low=1)
        answer = program.solve(self.budget)
        if answer.values is None:
            return answer, None
        return answer, problem.plan_from(few, answer.values[counts].round().astype(int))


def _row(table: Sparse, row: int) -> Ints:
    return table.indices[table.indptr[row] : table.indptr[row + 1]]


def _may_leave(problem: Problem, plan: Ints) -> Flags:
    is_free = plan > problem.least
    if problem.least_kept and np.minimum(plan, problem.current).sum() <= problem.least_kept:
        return is_free & (plan > problem.current)
    return is_free
