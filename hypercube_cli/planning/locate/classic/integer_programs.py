"""The classic objectives as integer programs, on dense tables. Values and bounds are costs."""

from typing import Any

import numpy as np

from hypercube_cli.optimize.milp import Answer, Program
from hypercube_cli.optimize.time_budget import Budget
from hypercube_cli.planning.locate.classic import swaps
from hypercube_cli.planning.locate.classic.swaps import Cost, cost_of, nearest_minutes
from hypercube_cli.planning.locate.problem import Choice, Problem
from hypercube_cli.util.arrays import Flags, Floats, Ints

# The solver's tolerances are absolute, so shares of the calls are scaled up to stay clear of them.
SCALE = 1e4
# Programs with more variables than these are not attempted.
MOST_RANKED_PAIRS, MOST_SHARED_PAIRS = 150_000, 40_000


def median(problem: Problem, best: Ints, budget: Budget) -> Choice:
    """Return the plan with the least mean minutes from the nearest station, given a good plan.

    Each atom chooses among its nearest few candidates, or pays for the next. That bounds the cost
    from below, and is exact once no atom has to go further.
    """
    cost, (atoms, count) = swaps.mean_travel(problem), problem.minutes.shape
    bound = 0.0
    order = np.argsort(problem.minutes, axis=1)
    ranked = np.take_along_axis(problem.minutes, order, 1)
    reach = (ranked <= nearest_minutes(problem, best)[:, None]).sum(axis=1)
    depth = np.minimum(count, np.maximum(2 * reach, 2 * count // (problem.units or 1)))
    while True:
        program, plan = problem.program()
        atom, rank = np.nonzero(
            (np.arange(count) < depth[:, None]) & (problem.weights[:, None] > 0)
        )
        goes = program.variables(SCALE * problem.weights[atom] * ranked[atom, rank])
        beyond = SCALE * problem.weights * ranked[np.arange(atoms), np.minimum(depth, count - 1)]
        further = program.variables(beyond, high=(depth < count) | (problem.weights == 0))
        program.rows(atoms, (atom, goes, 1), (np.arange(atoms), further, 1), low=1, high=1)
        each = np.arange(len(atom))
        program.rows(len(atom), (each, goes, 1), (each, plan[order[atom, rank]], -1), high=0)
        answer = program.solve(budget)
        best, bound = _better(best, answer, plan, cost), max(bound, answer.bound / SCALE)
        choice = Choice(best, cost_of(cost, best), bound)
        if not answer.proven or choice.gap == 0 or (depth == count).all():
            return choice
        depth = np.minimum(count, 2 * depth)


def can_share(problem: Problem) -> bool:
    """Return whether the problem is small enough for `limited_median`."""
    return len(problem.places) * len(problem.weights) <= MOST_SHARED_PAIRS


def limited_median(problem: Problem, share: float, budget: Budget) -> tuple[Choice | None, float]:
    """Return the best plan with at most `share` of the calls to a unit, and a bound in minutes.

    The plan is None if none was found. The bound is infinite if none exists.
    """
    atoms, count = problem.minutes.shape
    program, plan = problem.program()
    goes = program.variables(SCALE * problem.weights[:, None] * problem.minutes, whole=True)
    each = np.arange(goes.size).reshape(goes.shape)
    program.rows(atoms, (np.arange(atoms)[:, None], goes, 1), low=1, high=1)
    program.rows(goes.size, (each, goes, 1), (each, plan, -1), high=0)
    program.rows(
        count,
        (np.arange(count), goes, problem.weights[:, None] / share),
        (np.arange(count), plan, -1),
        high=0,
    )
    answer = program.solve(budget)
    if answer.values is None:
        return None, answer.bound / SCALE
    station_of = answer.values[goes].argmax(axis=1)
    value = float(problem.weights @ problem.minutes[np.arange(atoms), station_of])
    return Choice(_counts(answer, plan), value, station_of=station_of), answer.bound / SCALE


def center(problem: Problem, budget: Budget) -> Choice:
    """Return the plan with the shortest longest trip, in minutes.

    It bisects on the trip, asking each time whether the units can reach every atom within it.
    """
    cost = swaps.longest_travel(problem)
    best = swaps.improved(
        problem, swaps.searched(problem, swaps.mean_travel(problem), budget), cost, budget
    )
    best = min([best, *problem.todays_plans], key=lambda plan: cost_of(cost, plan))
    radii = np.unique(problem.minutes)
    radii = radii[(radii >= problem.minutes.min(axis=1).max()) & (radii <= cost_of(cost, best))]
    while len(radii) > 1:
        middle = (len(radii) - 1) // 2
        program, plan = problem.program()
        _cover_all(program, plan, problem.minutes <= radii[middle])
        answer = program.solve(budget)
        if answer.values is not None:
            best = _counts(answer, plan)
            radii = radii[radii <= cost_of(cost, best)]
        elif answer.proven:
            radii = radii[middle + 1 :]
        else:
            break
    return Choice(best, cost_of(cost, best), float(radii[0]))


def cover(problem: Problem, best: Ints, budget: Budget) -> Choice:
    """Return the plan with the fewest units that reach every atom in time, given one that does."""
    program, plan = problem.program(cost=1)
    _cover_all(program, plan, problem.covers)
    answer = program.solve(budget)
    if answer.values is not None and _counts(answer, plan).sum() <= best.sum():
        best = _counts(answer, plan)
    return Choice(best, float(best.sum()), max(1.0, float(np.ceil(answer.bound - 1e-6))))


def _gains(problem: Problem) -> Floats:
    """[rank]: the chance that an atom's unit of that rank is the first that is free."""
    gains = (1 - problem.busy) * problem.busy ** np.arange(problem.units or 0)
    return gains[gains > 1e-12]


def can_rank(problem: Problem) -> bool:
    """Return whether `least_late` has a program to solve, and one that is small enough."""
    pairs = int(np.count_nonzero(problem.in_time > 1e-12))
    return 0 < pairs * len(_gains(problem)) <= MOST_RANKED_PAIRS


def least_late(problem: Problem, best: Ints, budget: Budget) -> Choice:
    """Return the plan with the least share of calls late, given a good plan.

    That share is 1 − Σ_k f_k Σ_r (1 − q) q^r p_kr. Each unit is busy with chance q, and atom k's
    unit of rank r is in time with chance p_kr.
    """
    cost, gains = swaps.late(problem, problem.busy), _gains(problem)
    if not can_rank(problem):
        return Choice(best, cost_of(cost, best), 0.0)
    worth = problem.weights[:, None] * problem.in_time
    atom, candidate = np.nonzero(worth > 1e-12)
    program, plan = problem.program()
    # [pair of atom and candidate, rank]. Each rank takes one unit, and each unit one rank.
    goes = program.variables(-SCALE * np.outer(worth[atom, candidate], gains))
    ranks, each = atom[:, None] * len(gains) + np.arange(len(gains)), np.arange(len(atom))
    program.rows(len(worth) * len(gains), (ranks, goes, 1), high=1)
    program.rows(len(atom), (each[:, None], goes, 1), (each, plan[candidate], -1), high=0)
    return _least_missed(best, program.solve(budget), plan, cost)


def least_uncovered(problem: Problem, best: Ints, budget: Budget) -> Choice:
    """Return the plan with the least share of calls that find no free unit in reach.

    That share is Σ_k f_k q^(units in reach of k), where each unit is busy with chance q. `best` is
    a good plan to fall back on.
    """
    program, plan = problem.program()
    # The nth unit in reach adds less than the one before, so the program takes them in order.
    layers = program.variables(-SCALE * np.outer(problem.weights, _gains(problem)))
    atom, candidate = np.nonzero(problem.covers)
    every = np.arange(len(layers))[:, None]
    program.rows(len(layers), (every, layers, 1), (atom, plan[candidate], -1), high=0)
    return _least_missed(best, program.solve(budget), plan, swaps.uncovered(problem, problem.busy))


def _least_missed(known: Ints, answer: Answer, plan: Any, cost: Cost) -> Choice:
    best = _better(known, answer, plan, cost)
    return Choice(best, cost_of(cost, best), max(0.0, 1 + answer.bound / SCALE))


def _cover_all(program: Program, plan: Any, covers: Flags) -> None:
    atom, candidate = np.nonzero(covers)
    program.rows(len(covers), (atom, plan[candidate], 1), low=1)


def _counts(answer: Answer, plan: Any) -> Ints:
    assert answer.values is not None
    return answer.values[plan].round().astype(int)


def _better(known: Ints, answer: Answer, plan: Any, cost: Cost) -> Ints:
    found = known if answer.values is None else _counts(answer, plan)
    return found if cost_of(cost, found) < cost_of(cost, known) - swaps.TIE else known
