"""Maranzana's method and REDIST (NBS 1974, section 5): draw districts, move stations, repeat."""

from collections.abc import Callable

import numpy as np

from hypercube_cli.optimize.milp import Program
from hypercube_cli.optimize.time_budget import Budget
from hypercube_cli.planning.locate import swaps
from hypercube_cli.planning.locate.problem import Choice, Problem
from hypercube_cli.util.arrays import Floats, Ints


def maranzana(problem: Problem, budget: Budget) -> Choice:
    """Each atom goes to its nearest station, and the mean travel time is the cost."""

    def nearest(plan: Ints) -> Ints:
        return np.where(plan > 0, problem.minutes, np.inf).argmin(axis=1)

    plan, _, value = _alternate(problem, problem.minutes, nearest, budget)
    return Choice(plan, value)


def redist(problem: Problem, budget: Budget) -> Choice:
    """Each unit gets an equal share of the calls, and the mean squared time is the cost."""
    squares = problem.minutes**2

    def balanced(plan: Ints) -> Ints:
        """A transportation problem. The few atoms that it splits go whole to their larger share."""
        stations, program = np.flatnonzero(plan), Program()
        weights = len(squares) * problem.weights[:, None]
        goes = program.variables(np.maximum(weights, 1e-6) * squares[:, stations])
        program.rows(len(goes), (np.arange(len(goes))[:, None], goes, 1), low=1, high=1)
        due = len(squares) * plan[stations] / plan.sum()
        program.rows(
            len(stations), (np.arange(len(stations)), goes, weights), high=due * (1 + 1e-9)
        )
        values = program.solve().values
        assert values is not None
        return stations[values[goes].argmax(axis=1)]

    plan, station_of, value = _alternate(problem, squares, balanced, budget)
    return Choice(plan, value, station_of=station_of)


def _alternate(
    problem: Problem, costs: Floats, draw: Callable[[Ints], Ints], budget: Budget
) -> tuple[Ints, Ints, float]:
    """From today's stations, if they are as many as the units and allowed."""
    plan, atoms = problem.current, np.arange(len(costs))
    if plan.sum() != problem.units or not problem.allows(plan):
        plan = swaps.greedy(problem, swaps.mean_travel(problem))
    is_site, seen = problem.places >= len(atoms), set()
    while True:
        station_of = draw(plan)
        if plan.tobytes() in seen or budget.is_spent():
            return plan, station_of, float(problem.weights @ costs[atoms, station_of])
        seen.add(plan.tobytes())
        for station in np.flatnonzero(plan).tolist():
            district = station_of == station
            totals = problem.weights[district] @ costs[district]
            within = (is_site | np.isin(problem.places, atoms[district])) & (plan == 0)
            for better in np.argsort(totals)[
                : (totals < totals[station] * (1 - 1e-9)).sum()
            ].tolist():
                moved = swaps.changed(
                    swaps.changed(plan, better, plan[station]), station, -plan[station]
                )
                if within[better] and problem.allows(moved):
                    plan = moved
                    break
