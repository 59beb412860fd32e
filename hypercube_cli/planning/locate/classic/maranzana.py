"""Maranzana's method and REDIST (NBS 1974, section 5): draw districts, move stations, repeat."""

from collections.abc import Callable

import numpy as np

from hypercube_cli.optimize.milp import Program
from hypercube_cli.optimize.time_budget import Budget
from hypercube_cli.planning.locate.classic import swaps
from hypercube_cli.planning.locate.classic.city.search import quick_plan
from hypercube_cli.planning.locate.classic.pairs import Rows, stations_of
from hypercube_cli.planning.locate.classic.sharing import dealt, recentred, tolls
from hypercube_cli.planning.locate.problem import Choice, Problem
from hypercube_cli.util.arrays import Floats, Ints

# From the costs [atom, station] and the units [station], each atom's station.
Draw = Callable[[Floats, Ints], Ints]
# Past this many atoms × stations, tolls take the place of the linear program.
MOST_VARIABLES = 5000
MOST_ROUNDS = 200


def maranzana(problem: Problem, budget: Budget) -> Choice:
    """Return a locally best plan for the mean minutes, with each atom at its nearest station."""
    found = _alternate(problem, 1, lambda minutes, _: minutes.argmin(axis=1), budget)
    return Choice(found.plan, found.value)


def redist(problem: Problem, budget: Budget) -> Choice:
    """Return a locally best plan for the mean squared minutes, with calls shared about equally."""

    def balanced(squares: Floats, units: Ints) -> Ints:
        weights, due = problem.weights, units / units.sum()
        if squares.size <= MOST_VARIABLES:
            return _transported(squares, weights, due)
        # With room for one atom more than its due, some station can always take the next.
        costs = np.add(squares, tolls(squares, weights, due, budget), dtype=np.float32)
        chosen = dealt(costs, weights, due + weights.max())
        assert chosen is not None
        return chosen

    return _alternate(problem, 2, balanced, budget)


def _transported(squares: Floats, shares: Floats, due: Floats) -> Ints:
    """A transportation problem. The few atoms that it splits go whole to their larger share."""
    program, weights = Program(), len(squares) * shares[:, None]
    goes = program.variables(np.maximum(weights, 1e-6) * squares)
    program.rows(len(goes), (np.arange(len(goes))[:, None], goes, 1), low=1, high=1)
    most = len(squares) * due * (1 + 1e-9)
    program.rows(len(due), (np.arange(len(due)), goes, weights), high=most)
    return program.best_values()[goes].argmax(axis=1)


def _start(problem: Problem, budget: Budget) -> Ints:
    """Today's stations, if they are as many as the units and allowed."""
    if problem.todays_plans:
        return problem.current
    if problem.is_small:
        return swaps.greedy(problem, swaps.mean_travel(problem))
    with budget.part(0.5):
        return quick_plan(problem, budget)


def _alternate(problem: Problem, power: int, draw: Draw, budget: Budget) -> Choice:
    """The cost is the mean of the minutes to that power."""
    plan, rows, seen = _start(problem, budget), Rows(problem), set[bytes]()
    found = None
    while True:
        costs = np.column_stack([rows[station] for station in stations_of(plan)]) ** power
        chosen = draw(costs, plan[plan > 0])
        value = float(problem.weights @ costs[np.arange(len(costs)), chosen])
        station_of, is_settled = np.flatnonzero(plan)[chosen], plan.tobytes() in seen
        if found and not is_settled and budget.is_spent() and value > found.value:
            return found  # the last districts were drawn in haste
        found = Choice(plan, value, station_of=station_of)
        if is_settled or len(seen) == MOST_ROUNDS or budget.is_spent():
            return found
        seen.add(plan.tobytes())
        plan, _ = recentred(problem, plan, station_of, power, budget)
