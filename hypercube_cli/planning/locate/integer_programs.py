"""The classic objectives as integer programs. A heuristic plan stands in if time runs out."""

from dataclasses import replace
from typing import Any

import numpy as np

from hypercube_cli.errors import NoResultError
from hypercube_cli.optimize.milp import Answer, Program
from hypercube_cli.optimize.time_budget import Budget
from hypercube_cli.planning.locate import swaps
from hypercube_cli.planning.locate.problem import Choice, Problem
from hypercube_cli.planning.locate.swaps import Cost, cost_of, nearest_minutes
from hypercube_cli.util.arrays import Flags, Ints

# The solver's tolerances are absolute, so shares of the calls are scaled up to stay clear of them.
SCALE = 1e4
# A program for smooth coverage with more variables than this is not attempted.
MOST_VARIABLES = 500_000


def median(problem: Problem, budget: Budget) -> Choice:
    """The least mean travel from the nearest station: Σ_k f_k min_j τ_jk.

    Each atom chooses among its nearest few candidates, or pays for the next. That bounds the cost
    from below, and is exact once no atom has to go further.
    """
    if problem.most_calls_per_hour:
        return _capacitated_median(problem, budget)
    cost, (atoms, count) = swaps.mean_travel(problem), problem.minutes.shape
    best, bound = swaps.searched(problem, cost, budget), -np.inf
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


def _capacitated_median(problem: Problem, budget: Budget) -> Choice:
    """Each atom goes whole to one station, and a unit takes at most so many calls."""
    assert problem.most_calls_per_hour
    assert problem.units
    atoms, count = problem.minutes.shape
    calls, most = problem.weights * problem.study.calls_per_hour, problem.most_calls_per_hour
    if (heavy := calls > most * min(problem.units, problem.most.max())).any():
        raise NoResultError(f"no station can take all the calls of {problem.atom_names(heavy)}.")
    program, plan = problem.program()
    goes = program.variables(SCALE * problem.weights[:, None] * problem.minutes, whole=True)
    each = np.arange(goes.size).reshape(goes.shape)
    program.rows(atoms, (np.arange(atoms)[:, None], goes, 1), low=1, high=1)
    program.rows(goes.size, (each, goes, 1), (each, plan, -1), high=0)
    program.rows(
        count, (np.arange(count), goes, calls[:, None] / most), (np.arange(count), plan, -1), high=0
    )
    answer = program.solve(budget)
    if answer.values is None:
        reason = "there is" if answer.proven else "the time allowed found"
        busiest = problem.atom_names(calls >= np.sort(calls)[-3:][0])
        raise NoResultError(
            f"{reason} no way to share {calls.sum():g} calls an hour among {problem.units} units "
            f"of {most:g} each. The busiest atoms are {busiest}."
        )
    station_of = answer.values[goes].argmax(axis=1)
    value = float(problem.weights @ problem.minutes[np.arange(atoms), station_of])
    return Choice(_counts(answer, plan), value, answer.bound / SCALE, station_of)


def center(problem: Problem, budget: Budget) -> Choice:
    """The least longest trip, by bisection on it: can the units cover every atom within that?"""
    cost = swaps.longest_travel(problem)
    best = swaps.improved(
        problem, swaps.searched(problem, swaps.mean_travel(problem), budget), cost, budget
    )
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
    return Choice(_polished(problem, best, cost, budget), cost_of(cost, best), float(radii[0]))


def cover(problem: Problem, budget: Budget) -> Choice:
    """The fewest units that can reach every atom in time."""
    reachable = problem.covers & (problem.most > 0)
    if (lonely := reachable.sum(axis=1) == 0).any():
        needed = problem.minutes[lonely].min(axis=1).max() + problem.minutes_before_travel
        target = problem.study.target_minutes
        raise NoResultError(
            f"no candidate reaches {problem.atom_names(lonely)} within {target:g} "
            f"minutes. Add candidates, or raise the target to {np.ceil(needed * 100) / 100:g}."
        )
    cost = swaps.uncovered(problem, np.ones(len(problem.weights)))
    free = replace(problem, units=None, most_moves=None)
    best = free.least.copy()
    while not (reachable @ best).all():
        best[np.where(best < free.most, cost(best), np.inf).argmin()] += 1
    program, plan = free.program(cost=1)
    _cover_all(program, plan, reachable)
    answer = program.solve(budget)
    if answer.values is not None and _counts(answer, plan).sum() <= best.sum():
        best = _counts(answer, plan)
    best = _polished(replace(free, units=int(best.sum())), best, cost, budget)
    if problem.units is not None and answer.bound > problem.units + 1e-6:
        most = _all_or_nothing_cover(replace(problem, given_busy=0.0), budget)
        raise NoResultError(
            f"reaching every atom in time takes {best.sum()} units. At best, {problem.units} leave "
            f"out {problem.atom_names(reachable @ most.plan == 0)}."
        )
    return Choice(best, float(best.sum()), float(np.ceil(answer.bound - 1e-6)))


def max_cover(problem: Problem, budget: Budget) -> Choice:
    """The largest share of calls with a unit in reach."""
    return expected_cover(replace(problem, given_busy=0.0), budget)


def expected_cover(problem: Problem, budget: Budget) -> Choice:
    solve = _smooth_cover if problem.study.has_real_service else _all_or_nothing_cover
    return solve(problem, budget)


def _smooth_cover(problem: Problem, budget: Budget) -> Choice:
    """The largest Σ_k f_k Σ_r (1 − q) q^r p_kr, where k's unit of rank r is in time with p_kr."""
    busy, worth = problem.busy, problem.weights[:, None] * problem.in_time
    cost, gains = swaps.late(problem, busy), (1 - busy) * busy ** np.arange(problem.units or 0)
    best, bound = swaps.searched(problem, cost, budget), None
    gains, (atom, candidate) = gains[gains > 1e-12], np.nonzero(worth > 1e-12)
    if 0 < len(atom) * len(gains) <= MOST_VARIABLES:
        program, plan = problem.program()
        # [pair of atom and candidate, rank]. Each rank takes one unit, and each unit one rank.
        goes = program.variables(-SCALE * np.outer(worth[atom, candidate], gains))
        ranks, each = atom[:, None] * len(gains) + np.arange(len(gains)), np.arange(len(atom))
        program.rows(len(worth) * len(gains), (ranks, goes, 1), high=1)
        program.rows(len(atom), (each[:, None], goes, 1), (each, plan[candidate], -1), high=0)
        answer = program.solve(budget)
        best, bound = _better(best, answer, plan, cost), min(1.0, -answer.bound / SCALE)
    best = _polished(problem, best, cost, budget)
    return Choice(best, 1 - cost_of(cost, best), bound)


def _all_or_nothing_cover(problem: Problem, budget: Budget) -> Choice:
    """The largest Σ_k f_k (1 − q^(units in reach of k)), where each is busy with chance q."""
    cost, busy = swaps.uncovered(problem, problem.weights, problem.busy), problem.busy
    best = swaps.searched(problem, cost, budget)
    gains = (1 - busy) * busy ** np.arange(problem.units or 0)
    program, plan = problem.program()
    # The nth unit in reach adds less than the one before, so the program takes them in order.
    layers = program.variables(-SCALE * np.outer(problem.weights, gains[gains > 1e-12]))
    atom, candidate = np.nonzero(problem.covers)
    every = np.arange(len(layers))[:, None]
    program.rows(len(layers), (every, layers, 1), (atom, plan[candidate], -1), high=0)
    answer = program.solve(budget)
    best = _polished(problem, _better(best, answer, plan, cost), cost, budget)
    return Choice(best, 1 - cost_of(cost, best), min(1.0, -answer.bound / SCALE))


def _cover_all(program: Program, plan: Any, covers: Flags) -> None:
    atom, candidate = np.nonzero(covers)
    program.rows(len(covers), (atom, plan[candidate], 1), low=1)


def _counts(answer: Answer, plan: Any) -> Ints:
    assert answer.values is not None
    return answer.values[plan].round().astype(int)


def _better(known: Ints, answer: Answer, plan: Any, cost: Cost) -> Ints:
    found = known if answer.values is None else _counts(answer, plan)
    return found if cost_of(cost, found) < cost_of(cost, known) - swaps.TIE else known


def _polished(problem: Problem, plan: Ints, cost: Cost, budget: Budget) -> Ints:
    """Many plans tie on a longest trip or a coverage; this seeks one with short trips too."""
    return swaps.improved(problem, plan, swaps.mean_travel(problem), budget, holding=cost)
