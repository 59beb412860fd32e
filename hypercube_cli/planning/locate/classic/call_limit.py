"""`median` with a limit on each unit's calls. Each atom goes whole to one station."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from hypercube_cli.errors import NoResultError
from hypercube_cli.optimize.time_budget import Budget
from hypercube_cli.planning.locate.classic import integer_programs
from hypercube_cli.planning.locate.classic.city.lagrange import Ascent, worthiest_plan
from hypercube_cli.planning.locate.classic.city.search import quick_plan
from hypercube_cli.planning.locate.classic.mover import Mover
from hypercube_cli.planning.locate.classic.pairs import Sparse, entries_of, row_sums, with_entries
from hypercube_cli.planning.locate.classic.sharing import dealt, recentred, tolls
from hypercube_cli.planning.locate.classic.totals.nearest import NearestTotals
from hypercube_cli.planning.locate.problem import Choice, Problem
from hypercube_cli.util.arrays import Floats, Ints

STEPS, SHAKES = 80, 6  # in a round
FRUITLESS_ROUNDS = 25
TOLL_STEPS = 3
# With no more atoms than this, the integer program needs no search before it.
FEW_ATOMS = 30


class LimitedTotals(NearestTotals):
    """Totals that serve only for the bound.

    A toll on a candidate's calls stands for its limit, and any toll gives a true bound.
    """

    counts_once = False
    reach = 1.4

    def __init__(self, problem: Problem, plan: Ints, share: float) -> None:
        super().__init__(problem, plan)
        self.share = share

    def worth(self, table: Sparse, prices: Floats) -> Floats:
        return self._tolled(table, prices)[0]

    def pricing(self, prices: Floats) -> Callable[[Floats], Floats]:
        return lambda minutes: self.worth(self.entries(minutes), prices)

    def _tolled(self, table: Sparse, prices: Floats) -> tuple[Floats, Floats]:
        """Each candidate's worth, and its toll."""
        savings = prices.take(table.indices) - table.data
        table = with_entries(table, savings, savings > 0)
        weights, counts = self.problem.weights.take(table.indices), np.diff(table.indptr)
        toll, best_toll, least = np.zeros((3, len(counts)))
        least += np.inf
        for _ in range(TOLL_STEPS):
            left = np.maximum(table.data - np.repeat(toll, counts) * weights, 0)
            saved, load = row_sums(table, left), row_sums(table, weights * (left > 0)) + 1e-12
            worth = saved + toll * self.share
            best_toll, least = np.where(worth < least, toll, best_toll), np.minimum(worth, least)
            # On a plane the load goes as the square of the reach, and the mean saving is a third.
            toll = np.maximum(0, toll + 3 * saved / load * (1 - np.sqrt(self.share / load)))
        return least, best_toll

    def base(self, prices: Floats, plan: Ints) -> tuple[float, Floats]:
        stations = np.flatnonzero(plan)
        table = self.pairs.table[stations]
        _, toll = self._tolled(table, prices)
        _, counts = entries_of(table, np.arange(len(stations)))
        costs = table.data + np.repeat(toll, counts) * self.problem.weights[table.indices]
        units = np.repeat(plan[stations], counts) * (costs < prices[table.indices])
        return float(prices.sum()), 1.0 - np.bincount(table.indices, units, len(prices))


def limited_median(problem: Problem, budget: Budget) -> Choice:
    """Return the plan with the least mean travel found, with no unit over its calls an hour.

    The value is in minutes. Raises `NoResultError` if no way to share the calls is found.
    """
    assert problem.most_calls_per_hour
    assert problem.units
    calls, most = problem.weights * problem.study.calls_per_hour, problem.most_calls_per_hour
    if (heavy := calls > most * min(problem.units, problem.most.max())).any():
        raise NoResultError(f"no station can take all the calls of {problem.atom_names(heavy)}.")
    found, is_proven = None, calls.sum() > most * problem.units * (1 + 1e-9)
    if not is_proven:
        found, is_proven = LimitedSearch(problem, most / calls.sum(), budget).run()
    if found is None:
        reason = "there is" if is_proven else "the search found"
        busiest = problem.atom_names(calls >= np.sort(calls)[-3:][0])
        doubt = "" if is_proven else " There may be one: allow more time, or more calls."
        raise NoResultError(
            f"{reason} no way to share {calls.sum():g} calls an hour among {problem.units} units "
            f"of {most:g} each. The busiest atoms are {busiest}.{doubt}"
        )
    return found


class LimitedSearch:
    def __init__(self, problem: Problem, share: float, budget: Budget) -> None:
        """`share` is the most of the calls that a unit may take."""
        self.problem, self.share, self.budget = problem, share, budget
        self.mover = Mover(problem, budget)
        self.best: Choice | None = None
        self.bound = 0.0

    def run(self) -> tuple[Choice | None, bool]:
        """The best plan, and whether it is proven that there is none."""
        problem, budget = self.problem, self.budget
        with budget.part(0.2):
            start = quick_plan(problem, budget)
        with budget.part(0.3):
            for plan in (start, *problem.todays_plans):
                self._try(plan)
        if self.best is None:  # units that share a station pool their room
            self._try(worthiest_plan(problem, problem.most * 1.0, counts_once=False))
        if integer_programs.can_share(problem):
            with budget.part(0.5):
                self._improve(start, rounds=0 if len(problem.weights) <= FEW_ATOMS else 3)
            exact, bound = integer_programs.limited_median(problem, self.share, budget)
            if bound == np.inf and self.best is None:
                return None, True
            self.bound = max(self.bound, bound)
            if exact and (self.best is None or exact.value <= self.best.value + 1e-12):
                self.best = exact
        else:
            self._improve(start, rounds=40 * FRUITLESS_ROUNDS)
        return self.best and replace(self.best, bound=min(self.bound, self.best.value)), False

    def _is_over(self) -> bool:
        is_proven = self.best is not None and replace(self.best, bound=self.bound).gap == 0
        return is_proven or self.budget.is_spent()

    def _improve(self, start: Ints, rounds: int) -> None:
        budget, fruitless = self.budget, 0
        if not rounds or self._is_over():
            return
        totals = LimitedTotals(self.problem, self.best.plan if self.best else start, self.share)
        ascent = Ascent(totals)
        with budget.part(0.6):
            ascent.prices = self._bound_without_limit(start)
        for done in range(rounds):
            if fruitless == FRUITLESS_ROUNDS or self._is_over():
                return
            budget.progress("searching", budget.share_used)
            before = self.best
            if done == 0 or not totals.pairs.inside.all():
                with budget.part(0.5):
                    totals.load(np.lexsort((self.mover.any_order(), ascent.usage < 0.01)), budget)
            with budget.part(0.5):
                ascent.climb(STEPS, before.value if before else 2 * totals.cost, budget)
            if not totals.pairs.inside.all():
                ascent.price_all(budget)
            self.bound = max(self.bound, ascent.bound)
            if not self._is_over():
                self._try(ascent.plan)
            for _ in range(SHAKES):
                if not self._is_over():
                    self._try(self.mover.shaken(self.best.plan if self.best else start)[0])
            fruitless = fruitless + 1 if self.best is before else 0

    def _bound_without_limit(self, plan: Ints) -> Floats:
        """Set the bound to that of the problem without the limit, and return its prices.

        That bound holds here too, and rises far sooner.
        """
        totals = NearestTotals(self.problem, plan)
        totals.load(self.mover.any_order(), self.budget)
        ascent, has_all = Ascent(totals), totals.pairs.inside.all()
        with self.budget.part(1 if has_all else 0.4):
            ascent.climb(4 * STEPS, totals.cost, self.budget)
        if not has_all:
            ascent.price_all(self.budget)
        self.bound = ascent.bound
        return ascent.prices

    def _try(self, plan: Ints) -> None:
        """Share out the atoms and move the stations, in turn, while that helps."""
        last = np.inf
        while (found := self._shared(plan)) and found.value < last * (1 - 1e-4):
            assert found.station_of is not None
            if self.best is None or found.value < self.best.value:
                self.best = found
            moved, _ = recentred(self.problem, plan, found.station_of, 1, self.budget)
            if (moved == plan).all() or self.budget.is_spent():
                return
            plan, last = moved, found.value

    def _shared(self, plan: Ints) -> Choice | None:
        stations, weights = np.flatnonzero(plan), self.problem.weights
        minutes = np.column_stack([self.mover.rows[station] for station in stations.tolist()])
        room = self.share * plan[stations]
        costs = np.add(minutes, tolls(minutes, weights, room, self.budget), dtype=np.float32)
        chosen = dealt(costs, weights, room)
        if chosen is None:  # the large atoms first is the surer way to pack
            chosen = dealt(costs, weights, room, np.argsort(-weights, kind="stable"))
        if chosen is None:
            return None
        each = np.arange(len(weights))
        left = room - np.bincount(chosen, weights, len(room))
        # Tolls are rough, so some atoms can still go to a nearer station.
        savings = minutes[each, chosen] - minutes.min(axis=1)
        for atom in np.argsort(-savings, kind="stable")[: np.count_nonzero(savings)].tolist():
            left[chosen[atom]] += weights[atom]
            fits = left >= weights[atom]
            fits[chosen[atom]] = True
            chosen[atom] = np.where(fits, minutes[atom], np.inf).argmin()
            left[chosen[atom]] -= weights[atom]
        return Choice(plan, float(weights @ minutes[each, chosen]), station_of=stations[chosen])
